"""Dimensions as powers of newton, metre, kelvin and second."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

BASE_UNITS = ("N", "m", "K", "s")


@dataclass(frozen=True)
class Dimension:
    """One exponent for each of BASE_UNITS. Angles are pure numbers."""

    powers: tuple[Fraction, ...] = (Fraction(0),) * len(BASE_UNITS)

    def __mul__(self, other: "Dimension") -> "Dimension":
        return Dimension(tuple(a + b for a, b in zip(self.powers, other.powers, strict=True)))

    def __truediv__(self, other: "Dimension") -> "Dimension":
        return self * other**-1

    def __pow__(self, exponent: int | Fraction) -> "Dimension":
        return Dimension(tuple(power * exponent for power in self.powers))

    def __str__(self) -> str:
        def factors(sign: int) -> list[str]:
            sizes = [(u, sign * p) for u, p in zip(BASE_UNITS, self.powers, strict=True)]
            return [
                unit if size == 1 else f"{unit}^{size if size.denominator == 1 else f'({size})'}"
                for unit, size in sizes
                if size > 0
            ]

        return "/".join(["*".join(factors(1)) or "1", *factors(-1)])


PURE = Dimension()


class Unit(str):
    """A coherent SI unit such as "Pa", which remembers that it is `shown` as declared, in "MPa".

    So whatever converts for display needs only a quantity's `unit`. It equals the plain text.
    """

    shown: str

    def __new__(cls, si_unit: str, shown: str = "") -> "Unit":
        unit = super().__new__(cls, si_unit)
        unit.shown = shown
        return unit


def shown_of(unit: object) -> str:
    """A unit as it was declared, or "" where the reader's system decides."""
    return unit.shown if isinstance(unit, Unit) else ""


def with_power(unit: str, power: Fraction) -> str:
    if power.denominator == 1:
        return unit if power == 1 else f"{unit}^{power}"
    return f"{unit}^{float(power):g}" if 1000 % power.denominator == 0 else f"{unit}^({power})"


def _base(unit: str) -> Dimension:
    return Dimension(tuple(Fraction(name == unit) for name in BASE_UNITS))


_NAMED = {unit: _base(unit) for unit in BASE_UNITS} | {
    "1": PURE,
    "rad": PURE,
    "Pa": _base("N") / _base("m") ** 2,
    "kg": _base("N") * _base("s") ** 2 / _base("m"),
}


@cache
def dimension_of_unit(unit: str) -> Dimension:
    """Read a coherent SI unit as derivations declare it, such as `N*m^2` or `1/K`."""
    dimension = PURE
    for operator, factor in re.findall(r"([*/]|^)((?:\(.*?\)|[^*/])*)", unit.replace("**", "^")):
        match = re.fullmatch(r"\s*(\w+)(?:\^(-?\d+(?:\.\d+)?|\(-?\d+/[1-9]\d*\)))?\s*", factor)
        if not match or match[1] not in _NAMED:
            raise ValueError(
                f"cannot read the unit {unit!r}: write it in {', '.join(_NAMED)} "
                "with *, / and ^, as in 'N*m^2'"
            )
        power = Fraction((match[2] or "1").strip("()"))
        dimension *= _NAMED[match[1]] ** (-power if operator == "/" else power)
    return dimension
