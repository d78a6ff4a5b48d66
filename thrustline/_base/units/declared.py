"""The units of declarations: coherent SI to compute in, and as they were typed to show."""

from contextlib import suppress

from ..dimensions import Unit, dimension_of_unit, shown_of, with_power
from ..errors import InputError
from .known import UNITS
from .numbers import split_number
from .reading import factors_of, read_quantity, scale


def declared(unit: str) -> Unit:
    """Any unit of a case file. Here t and kg are masses, whatever is meant to be weighed."""
    if isinstance(unit, Unit):
        return unit
    if not isinstance(unit, str) or not unit.strip():
        raise InputError('give its unit as text, such as "kN/m", or "1" for a pure number')
    if is_coherent(unit):
        return Unit(unit, unit)
    above, below = list[str](), list[str]()
    for name, power in factors_of(unit):
        # The head of a group is itself made of units, as N/m^3 is.
        for base, inner in factors_of(UNITS[name][1]) if UNITS[name][1] != "1" else ():
            (above if power * inner > 0 else below).append(with_power(base, abs(power * inner)))
    return Unit("/".join(["*".join(above) or "1", *below]), " ".join(unit.split()))


def is_coherent(unit: str) -> bool:
    with suppress(ValueError):
        return bool(dimension_of_unit(unit))
    return False


def size_of_declared(unit: str) -> float:
    """The SI value of one of the unit as it was declared."""
    shown = shown_of(unit)
    return 1.0 if shown in ("", unit) else scale(shown, unit).size


def in_si(given: float | str, unit: str) -> float:
    """A value in a declaration: a number in the declared unit, or text with its own."""
    if isinstance(given, str):
        number, its = split_number(given)
        if its:
            return float(f"{read_quantity(given, unit)[0]:.15g}")
        given = number
    size = size_of_declared(unit)
    # 1.2 % is 0.012, and not the number beside it.
    return given if size == 1 else float(f"{given * size:.15g}")


def with_unit(example: object, unit: str) -> object:
    """An example as a case file would hold it."""
    if isinstance(example, list | tuple):
        return type(example)(with_unit(item, unit) for item in example)
    bare = isinstance(example, int | float) and shown_of(unit) not in ("", unit)
    return f"{example} {shown_of(unit)}" if bare else example
