"""Showing SI values in the units and to the figures that a reader chose."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from ..digits import significant, trimmed
from ..errors import InputError
from .reading import scale

_SYSTEMS = {
    "si": {"N": "kN", "Pa": "MPa"},
    "tf": {"N": "tf", "Pa": "kgf/cm^2"},
    "us": {"N": "kip", "m": "ft", "Pa": "ksi", "K": "degF", "kg": "lb"},
}
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


@dataclass(frozen=True)
class DisplayUnits:
    """A system of units to show values in: "si" (kN, m), "tf" (tf, m) or "us" (kip, ft).

    All are coherent with the system's force and length, but for stresses in `Pa` and angles in
    `rad`, which take the customary unit. Ask for `N/m^2` and `1` to have those coherent too.
    """

    system: str = "si"

    def __post_init__(self) -> None:
        if str(self.system) not in _SYSTEMS:
            raise InputError(f"units: {self.system!r} is not one of: {', '.join(_SYSTEMS)}")

    def convert(self, value: Any, si_unit: str) -> tuple[Any, str]:
        """A number or an array in this system, and its unit's label, such as "kN·m" or ""."""
        unit, size = _shown(self.system, si_unit)
        label = re.sub(r"\^(-?\d+)", lambda power: power[1].translate(_RAISED), unit)
        return value / size, label.replace("*", "·").replace("deg", "°")

    def typed(self, si_unit: str) -> str:
        """The unit in ASCII, as in a case file or a table's header: "kN*m"."""
        return _shown(self.system, si_unit)[0]

    def text(self, value: float, si_unit: str, figures: int = 4) -> str:
        """One value with its unit, for a sentence."""
        number, label = self.convert(value, si_unit)
        digits = trimmed(significant(number, figures))
        return f"{digits}{'' if label in ('', '°') else ' '}{label}"


@cache
def _shown(system: str, si_unit: str) -> tuple[str, float]:
    plain = si_unit.replace("**", "^").replace(" ", "")
    if plain == "1":
        return "", 1.0
    names = _SYSTEMS[system] | ({"rad": "deg"} if plain == "rad" else {})
    if plain != "Pa" and "/" in names["Pa"]:
        names["Pa"] = f"({names['Pa']})"
    unit = re.sub(r"[A-Za-z]+", lambda name: names.get(name[0], name[0]), plain)
    return unit, scale(unit, plain).size
