"""The units and figures in which a report shows values."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from thrustline._base.dimensions import BASE_UNITS, Dimension, dimension_of_unit, shown_of
from thrustline._base.units import DisplayUnits
from thrustline._base.units.declared import size_of_declared
from thrustline._base.units.display import holds_mass, label_of

from . import maths as m
from .digits import number, power_of_ten
from .language import numeral
from .text import Marked, Text

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Unit:
    """A value in SI times `factor` is the value in this unit."""

    factor: float
    label: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "label", numeral(self.label))  # it may hold a power, as m^0.5

    def of(self, value: Any) -> Any:
        return value * self.factor

    def after(self, digits: m.Math) -> m.Math:
        gap = [] if self.label == "°" else [m.THIN]
        label = self.label.removeprefix("1")  # "2 /m", since "2 1/m" reads as a number
        return m.row(digits, *gap, m.Word(label)) if label else digits

    def heading(self, power: int = 0) -> Text:
        """As it stands over a column or beside an axis."""
        scale: list[Text] = [power_of_ten(power), " " if self.label else ""] if power else []
        return Marked(["[", *scale, self.label, "]"], "quiet") if scale or self.label else ""


@dataclass(frozen=True)
class Display:
    units: DisplayUnits
    figures: int = 4

    def working(self, unit: str | Dimension | None) -> Unit:
        """The unit made of the system's force, length and temperature alone.

        All numbers in a formula are in such units, so that it needs no factors of conversion.
        But a quantity's unit that is shown as declared stays so, and then stands by each number.
        A mass does not beside kips or tonnes-force, where it would hide a factor of g.
        """
        if isinstance(unit, str) and self._is_as_declared(unit):
            return Unit(*self.units.convert(1.0, unit))
        dimension = dimension_of_unit(unit) if isinstance(unit, str) else unit or Dimension()
        factor, above, below = 1.0, list[str](), list[str]()
        for base, power in zip(BASE_UNITS, dimension.powers, strict=True):
            if power:
                size, label = self.units.convert(1.0, base)
                factor *= size ** float(power)
                (above if power > 0 else below).append(label + _raised(abs(power)))
        label = "·".join(above)
        if below:
            divisor = below[0] if len(below) == 1 else f"({'·'.join(below)})"
            label = f"{label or 1}/{divisor}"
        return Unit(factor, "rad" if unit == "rad" else label)

    def customary(self, unit: str) -> Unit:
        """The unit in which `solve` shows a result, such as MPa."""
        own, working = Unit(*self.units.convert(1.0, unit)), self.working(unit)
        return working if math.isclose(own.factor, working.factor) else own

    def _is_as_declared(self, unit: str) -> bool:
        shown = shown_of(unit)
        return bool(shown) and (self.units.system == "si" or not holds_mass(shown))

    def number(self, value: float) -> m.Math:
        return number(value, self.figures)

    def digits(self, value: float, unit: Unit) -> m.Math:
        """A value in SI as a number of this unit. A count is never rounded."""
        return number(unit.of(value), self.figures, whole=not unit.label)

    def value(self, value: float, unit: Unit) -> m.Math:
        """A value in SI as a number of this unit, with the unit after it."""
        return unit.after(self.digits(value, unit))

    def quantity(self, value: float, unit: str) -> m.Math:
        return self.value(value, self.customary(unit))

    def result(self, value: float, unit: str | Dimension | None) -> list[m.Math]:
        """The last sides of a step: the value in working units, then in customary ones."""
        working = self.working(unit)
        sides: list[m.Math] = [m.Strong(self.value(value, working))]
        if isinstance(unit, str) and value and self.customary(unit) != working:
            sides.append(self.quantity(value, unit))
        return sides


def as_declared(unit: str) -> Unit:
    """The unit that a declaration names, whatever the reader's system."""
    name = shown_of(unit) or unit
    return Unit(1 / size_of_declared(unit), "" if name == "1" else label_of(name))


def _raised(power: Fraction) -> str:
    if power.denominator != 1:
        return f"^{float(power):g}"
    return "" if power == 1 else str(power).translate(_RAISED)
