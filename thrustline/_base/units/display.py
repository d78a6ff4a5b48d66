"""Showing SI values in the units and to the figures that a reader chose."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from ..digits import significant, trimmed
from ..dimensions import shown_of, with_power
from ..errors import InputError
from .known import UNITS
from .reading import factors_of, scale

_SYSTEMS = {
    "si": {"N": "kN", "Pa": "MPa"},
    "tf": {"N": "tf", "Pa": "kgf/cm^2"},
    "us": {"N": "kip", "m": "ft", "Pa": "ksi", "K": "degF", "kg": "lb"},
}
# What a system puts for the parts of a declared unit: a pattern of those it keeps, and the others'.
_IN_PLACE_OF = {
    "tf": ("kgf|kp|tf|Mp|[kdcm]?m|kg|t|K", {"N": "tf", "Pa": "(kgf/cm^2)", "m": "m", "mm": "cm"}),
    "us": (
        "in|ft|yd|lbf?|kips?|[pk](si|sf|lf|cf)|pci",
        {"N": "kip", "Pa": "ksi", "m": "ft", "mm": "in", "N/m": "klf", "K": "degF", "kg": "lb"},
    ),
}
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


@dataclass(frozen=True)
class DisplayUnits:
    """A system of units to show values in: "si" (kN, m), "tf" (tf, m) or "us" (kip, ft).

    All are coherent with the system's force and length, but for stresses in `Pa` and angles in
    `rad`, which take the customary unit. Ask for `N/m^2` and `1` to have those coherent too.
    A unit that is shown as declared stays so in "si". The others exchange its foreign parts.
    """

    system: str = "si"

    def __post_init__(self) -> None:
        if str(self.system) not in _SYSTEMS:
            raise InputError(f"units: {self.system!r} is not one of: {', '.join(_SYSTEMS)}")

    def convert(self, value: Any, si_unit: str) -> tuple[Any, str]:
        """A number or an array in this system, and its unit's label, such as "kN·m" or ""."""
        unit, size = _shown(self.system, si_unit, shown_of(si_unit))
        return value / size, label_of(unit)

    def typed(self, si_unit: str) -> str:
        """The unit in ASCII, as in a case file or a table's header: "kN*m"."""
        return _shown(self.system, si_unit, shown_of(si_unit))[0]

    def text(self, value: float, si_unit: str, figures: int = 4) -> str:
        """One value with its unit, for a sentence."""
        number, label = self.convert(value, si_unit)
        # A count has all its digits, but a round 1e7 loses none by its exponent.
        digits = trimmed(significant(number, figures))
        if not label and float(f"{number:.{figures}g}") != number:
            digits = trimmed(significant(number, figures, whole=True))
        return f"{digits}{'' if label in ('', '°') else ' '}{label}"


@cache
def label_of(unit: str) -> str:
    """A typed unit as it is printed."""
    plain = unit.replace("**", "^")
    label = re.sub(r"\^(-?\d++)(?!\.)", lambda power: power[1].translate(_RAISED), plain)
    return re.sub("deg(rees?)?", "°", label.replace("*", "·"))


@cache
def holds_mass(unit: str) -> bool:
    return unit != "1" and any("kg" in UNITS[name][1] for name, _ in factors_of(unit))


def _exchanged(system: str, unit: str) -> str:
    kept, others = _IN_PLACE_OF[system]

    def exchanged(name: str) -> str:
        size, kind = UNITS[name]
        kind = "mm" if kind == "m" and size < 0.2 else kind
        return name if re.fullmatch(kept, name) else others.get(kind, name)

    factors = factors_of(unit)
    # A temperature on a scale may be a level, which no factor converts.
    if re.fullmatch("(deg|°)[CF]", unit) or all(exchanged(name) == name for name, _ in factors):
        return unit
    above = "*".join(with_power(exchanged(name), p) for name, p in factors if p > 0)
    below = [with_power(exchanged(name), -p) for name, p in factors if p < 0]
    return re.sub(r"^\(([^()]*)\)$", r"\1", "/".join([above or "1", *below]))


@cache
def _shown(system: str, si_unit: str, declared: str) -> tuple[str, float]:
    if declared not in ("", "1"):
        unit = declared if system == "si" else _exchanged(system, declared)
        return unit, 1.0 if unit == si_unit else scale(unit, si_unit).size
    plain = si_unit.replace("**", "^").replace(" ", "")
    if plain == "1":
        return "", 1.0
    names = _SYSTEMS[system] | ({"rad": "deg"} if plain == "rad" else {})
    if plain != "Pa" and "/" in names["Pa"]:
        names["Pa"] = f"({names['Pa']})"
    unit = re.sub(r"[A-Za-z]+", lambda name: names.get(name[0], name[0]), plain)
    return unit, scale(unit, plain).size
