"""Numbers in stated units, and the quantities that they stand for."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import sympy as sp

from thrustline._base.errors import InputError
from thrustline._base.units.reading import Scale, scale
from thrustline.codegen.analysis.dimensions import dimension_of
from thrustline.vocabulary._formulas import REFERENCES
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._units import exact_size

from .arithmetic import put_in

_NO_UNIT = ("", "1", "-")
_SLIPS = ("N", "kN", "MN", "tf", "kip"), ("m", "cm", "mm", "ft", "in")


@dataclass(frozen=True)
class Tie:
    """`number` is the quantity as counted in `unit`, whose SI value is `size`."""

    quantity: sp.Expr
    unit: str
    si_unit: str
    size: sp.Expr
    number: sp.Expr
    warning: str = ""

    def other_units(self) -> dict[str, sp.Expr]:
        """The sizes of the units that could have been taken for this one."""
        units = [
            self.si_unit.replace("m", length).replace("N", force)
            for force in _SLIPS[0]
            for length in _SLIPS[1]
        ]
        sizes: dict[sp.Expr, str] = {self.size: self.unit}
        for unit in (*units, "kPa", "MPa", "GPa", "kN/cm^2", "psi", "ksi", "deg", "%", "‰"):
            with suppress(InputError):
                sizes.setdefault(exact_size(_scale(unit, self.si_unit).size), unit)
        return {unit: size for size, unit in sizes.items() if size != self.size}


@dataclass
class Reading:
    """A formula in the `number` of each tie, and what a finding says of its origin."""

    formula: sp.Expr
    typed: dict[str, str]  # by the cell that holds it, if any
    constants: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    origin: str | None = None

    @property
    def text(self) -> str:
        return "; ".join(f"{at}: {text}" if at else text for at, text in self.typed.items())


def tie(model: Model, name: str, quantity: sp.Expr, unit: str) -> Tie:
    if not isinstance(unit, str):
        raise InputError(f'{name}: a unit is text, such as "kN/m"')
    unit = "" if unit.strip() in _NO_UNIT else unit
    if isinstance(quantity, REFERENCES):
        si_unit = model.quantity(quantity).unit
    else:
        si_unit = str(dimension_of(model, quantity) or "1")
        if si_unit == "1" and any(angle in unit for angle in ("deg", "°", "rad", "gon")):
            si_unit = "rad"
    if not unit and si_unit != "1":
        raise InputError(f'{name}: state the unit in which it counts {quantity}, as "{si_unit}"')
    try:
        size, warning = Scale(1) if quantity == 0 else _scale(unit, si_unit)
    except InputError as error:
        raise InputError(f"{name}, tied to {quantity}: {error}") from None
    kind = {"integer": True} if quantity.is_integer and size == 1 else {"real": True}
    number = sp.Dummy(name, **kind)
    return Tie(quantity, unit, si_unit, exact_size(size), number, warning and f"{name}: {warning}")


def in_si(formula: sp.Expr, ties: Mapping[str, Tie], result: Tie) -> sp.Expr:
    numbers = {tied.number: tied.quantity / tied.size for tied in ties.values()}
    return result.size * put_in(formula, numbers).xreplace({sp.I: sp.nan, sp.zoo: sp.nan})


def _scale(unit: str, si_unit: str) -> Scale:
    return Scale(1) if unit in _NO_UNIT and si_unit == "1" else scale(unit, si_unit)
