"""Turning typed quantities, and those of Pint, into SI numbers."""

import math
import re
from contextlib import suppress
from datetime import date, time
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from ..dimensions import PURE, Dimension, dimension_of_unit, shown_of
from ..errors import InputError
from ..host import own_arithmetic
from .known import AMBIGUOUS, GRAVITY, UNITS, WEIGHTS
from .numbers import LONGEST_TEXT, quoted, split_number, tidy
from .objects import real_numbers

_TOKEN = re.compile(
    r" ?(?:(?P<name>°?[A-Za-zµ_]+|[°%‰)]|1(?!\d))"
    r"(?: ?(?:\^|\*\*) ?\((?P<bracketed>[-+]?[1-9](?:/[1-9]|\.\d+)?|[-+]?0\.\d+)\)"
    r"| ?(?:\^|\*\*) ?(?P<decimal>[-+]?\d\.\d+)"
    r"|(?: ?(?:\^|\*\*) ?)?(?P<power>[-+]?[1-9])(?!\d))?"
    r"|(?P<operator>[/(])|[*·⋅∙•×.-](?= ?[A-Za-zµ°(]))"
)
_FOLDED = {name.lower(): name for name in UNITS}
_US_LENGTHS = {UNITS["ft"], UNITS["in"]}
_SCALE = re.compile(r"^(?:DEG(?:REE_)?|°)? ?([CFK])[A-Z]*$")
_ZEROS = {"K": 0, "C": 273.15, "F": 459.67 * 5 / 9}
_EXAMPLES = {
    "m": "a length, such as m, mm or ft",
    "m^2": "an area, such as m^2, cm^2 or in^2",
    "m^4": "a second moment of area, such as m^4, cm^4 or in^4",
    "N": "a force, such as kN, tf or kip",
    "N/m": "a force per length, such as kN/m, tf/m or klf",
    "N*m": "a moment, such as kN*m, tf*m or kip*ft",
    "N*m^2": "a bending stiffness, such as kN*m^2, tf*m^2 or kip*ft^2",
    "Pa": "a stress, such as MPa, N/mm^2 or ksi",
    "K": "a change of temperature, such as K, degC or degF",
    "1/K": "an expansion per degree, such as 1/K or 1/degF",
    "rad": "an angle, such as deg or rad",
}


class Scale(NamedTuple):
    """The SI value of one typed unit, and a warning if it was not taken at its word."""

    size: float
    warning: str = ""


def read_quantity(given: object, si_unit: str, decimal: str | None = None) -> tuple[float, str]:
    """The SI value of text such as "2.4 tf/m", a number or a Pint quantity, and a warning or ""."""
    if isinstance(given, bool | list | dict | date | time | None):
        wanted = "a number" if si_unit == "1" else f'a number with its unit, as "1 {si_unit}"'
        raise InputError(f"give {wanted}, not {quoted(given)}")
    if isinstance(given, str):
        number, unit = split_number(given, decimal)
    elif type(given) is int or type(given) is float:
        number, unit = float(given) if abs(given) < 1e308 else math.inf, ""
    else:
        numbers = real_numbers(given, lambda item: from_pint(item, si_unit))
        if numbers.ndim:
            raise InputError("takes one value, not a list")
        number, unit = float(numbers), si_unit if is_pint(given) and si_unit != "1" else ""
    if not unit and si_unit != "1" and math.isfinite(number):
        raise InputError(f"{number:g} has no unit. It needs that of {_wanted(si_unit)}")
    size, warning = scale(unit, si_unit) if math.isfinite(number) else Scale(1)
    if not math.isfinite(number * size):
        raise InputError("must be a finite number")
    shown = shown_of(si_unit)
    if number and not unit and shown not in ("", "1") and not is_pint(given):
        read = f"{number / scale(shown, si_unit).size:g} {shown}"
        warning = (
            f'{number:g} has no unit, and is read as {read}: write "{read}" or "{number:g} {shown}"'
        )
    if is_pint(given):
        return number + 0.0, other_scale(str(getattr(given, "units", "")), si_unit, number)
    return number * size + 0.0, warning or other_scale(unit, si_unit, number * size)


def other_scale(unit: str, si_unit: str, kelvins: float | None = None) -> str:
    """A warning where degC or degF is declared and another scale is given, as if for a level."""
    shown = shown_of(si_unit)
    if si_unit != "K" or not shown or "delta" in unit + shown:
        return ""
    given, own = (_SCALE.findall(text.upper()) for text in (unit, shown))
    if len(given) != 1 or len(own) != 1 or own in (given, ["K"]):
        return ""
    size, its = (5 / 9 if letter == ["F"] else 1 for letter in (own, given))
    kelvins = 100 * its if kelvins is None else kelvins
    level = (kelvins + _ZEROS[given[0]] - _ZEROS[own[0]]) / size
    return (
        f"{kelvins / its:g} {unit} is read as a change of temperature, of {kelvins / size:g} "
        f"{shown}. As a temperature it would be {level:g} {shown}. Give the one meant in {shown}"
    )


@lru_cache(maxsize=256)
def scale(unit: str, si_unit: str) -> Scale:
    """How to bring a number in the typed `unit` to `si_unit`."""
    factors = factors_of(unit)
    wanted = dimension_of_unit(si_unit)
    masses = [name for name, _ in factors if UNITS[name][1] == "kg"]
    turns = any(UNITS[name][1] == "rad" for name, _ in factors)
    for weighed in (False, True):
        size, dimension = _product(factors, weighed)
        if dimension == wanted and _angles_fit(turns, si_unit) and 0 < size < math.inf:
            readings = [f"{name} is read as {WEIGHTS[UNITS[name][0]]}" for name in masses]
            return Scale(size, ", ".join(readings) if weighed else "")
    # American drawings write k for kip. Beside feet or inches, it is no slip for kN.
    others = {UNITS[name] for name, _ in factors if name != "K"}
    if ("K", 1) in factors and (others or unit.strip() == "k") and others <= _US_LENGTHS:
        size, dimension = _product([("kip" if n == "K" else n, p) for n, p in factors], False)
        if dimension == wanted:
            return Scale(size, "" if others else "k is read as kip (1000 lbf)")
    if si_unit == "1":
        raise InputError(f"is a pure number, and takes no unit such as {quoted(unit)}")
    raise InputError(f"the unit {quoted(unit)} does not fit. It needs that of {_wanted(si_unit)}")


def is_unit(text: str) -> bool:
    try:
        return bool(factors_of(text))
    except InputError:
        return False


def is_pint(given: object) -> bool:
    return hasattr(type(given), "m_as")


def from_pint(given: Any, si_unit: str) -> object:
    """The SI magnitude of a Pint quantity of any registry, where a temperature is a change.

    Any other object comes back as it is.
    """
    if not is_pint(given):
        return given
    with own_arithmetic(), suppress(TypeError, ValueError, AttributeError, ArithmeticError):
        roots = dict(type(given)(1, given.units).to_root_units().unit_items())
        # A quantity without any unit is a plain SI number, and so may be an angle.
        if _angles_fit("radian" in roots, si_unit) or not given.unit_items():
            change = given - type(given)(0, given.units) if si_unit == "K" else given
            return change.m_as("" if si_unit == "1" else si_unit)
    wanted = "no unit" if si_unit == "1" else f"that of {_wanted(si_unit)}"
    raise InputError(f"the unit '{given.units}' does not fit. It needs {wanted}")


def _angles_fit(turns: bool, si_unit: str) -> bool:
    """An angle is a pure number, yet 30 deg is no ratio and 1 Hz is not 1 rad/s."""
    return turns == ("rad" in si_unit) or dimension_of_unit(si_unit).powers[0] != 0


def _wanted(si_unit: str) -> str:
    return _EXAMPLES.get(si_unit, f"a quantity in {si_unit}")


def _product(factors: list[tuple[str, Fraction]], weighed: bool) -> tuple[float, Dimension]:
    product, dimension = 1.0, PURE
    for name, power in factors:
        size, si_unit = UNITS[name]
        if weighed and si_unit == "kg":
            size, si_unit = size * GRAVITY, "N"
        product *= float(size) ** float(power)
        dimension *= dimension_of_unit(si_unit) ** power
    return product, dimension


def factors_of(unit: str) -> list[tuple[str, Fraction]]:
    """The known units in `unit`, each with its power. A slash divides by the next factor."""
    unreadable = InputError(f"cannot read the unit {quoted(unit)}: write it like kN*m^2 or kN/m")
    text = re.sub(r"(?i)(°|\bdeg) (?=[CFK]\b)", r"\1", tidy(unit))
    text = re.sub(r"(?i)\bper\b", "/", text)
    groups: list[tuple[int, list[tuple[str, Fraction]]]] = [(1, [])]  # one for each open bracket
    position, sign = 0, 1
    while position < len(text):
        token = _TOKEN.match(text, position)
        if not token or len(text) > LONGEST_TEXT:
            raise unreadable
        position, name = token.end(), token["name"]
        power = Fraction(token["power"] or token["bracketed"] or token["decimal"] or 1)
        if token["operator"] == "(":
            groups.append((sign, []))
        elif name == ")":
            if len(groups) == 1 or sign < 0:
                raise unreadable
            outer_sign, inner = groups.pop()
            groups[-1][1].extend((n, p * power * outer_sign) for n, p in inner)
        elif name == "1":
            if not text[token.end("name") :].lstrip().startswith("/") or groups[-1][1]:
                raise unreadable
        elif name:
            *first, last = _names(name)
            groups[-1][1].extend([*((n, Fraction(sign)) for n in first), (last, sign * power)])
        elif sign < 0:
            raise unreadable
        sign = -1 if token["operator"] == "/" else 1
        if any(abs(p) > 12 for _, p in groups[-1][1]):
            raise unreadable
    if len(groups) > 1 or sign < 0:
        raise unreadable
    return groups[0][1]


def _names(word: str) -> list[str]:
    """The unit that `word` names, or the force and the length run together in it, as in kNm."""
    if word in UNITS:
        return [word]
    if reason := AMBIGUOUS.get(word) or (
        word.lower().startswith("ton") and AMBIGUOUS.get(word.lower())
    ):
        raise InputError(f"the unit {word} is ambiguous, since {reason}")
    if word.lower() in _FOLDED:
        return [_FOLDED[word.lower()]]
    for cut in range(len(word) - 1, 0, -1):
        force, length = (_FOLDED.get(part.lower(), "") for part in (word[:cut], word[cut:]))
        if force and length and UNITS[force][1] in ("N", "kg") and UNITS[length][1] == "m":
            return [*_names(word[:cut]), *_names(word[cut:])]
    raise InputError(f"{quoted(word)} is not a known unit")
