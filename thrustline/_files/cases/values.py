"""The value of one input: read as typed, and held against its range."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from thrustline._base.errors import InputError
from thrustline._base.kernels.names import _not_among, _place_of
from thrustline._base.kernels.rounding import _above, _at_least, _at_most, _below
from thrustline._base.spec import InputSpec
from thrustline._base.typed_text import printable
from thrustline._base.units import DisplayUnits
from thrustline._base.units.numbers import (
    decimal_mark,
    pads_decimals,
    quoted,
    split_number,
    two_readings,
)
from thrustline._base.units.reading import is_pint, read_quantity

LONGEST_LIST = 100_000


def read_input(
    given: object, spec: InputSpec, decimal: str | None = None, unit: str = ""
) -> tuple[Any, str]:
    """The SI number or list for what was typed, and a warning or "". Bare numbers are in `unit`."""
    if spec.rows:
        return row_named(given, spec.rows), ""
    items = split_list(given, decimal) if spec.per and isinstance(given, str) else given
    if isinstance(items, Iterable) and getattr(items, "ndim", 0) == 1:
        items = list(items)
    if not isinstance(items, list | tuple):
        value, warning = read_quantity(_with_unit(items, unit, decimal), spec.unit, decimal)
        if spec.integer and not value.is_integer():
            raise InputError(f"must be a whole number, not {value:g}")
        return int(value) if spec.integer else value, warning
    if not spec.per:
        raise InputError("takes one value, not a list")
    if not 0 < len(items) <= LONGEST_LIST:
        raise InputError(f"a list holds from 1 to {LONGEST_LIST} values, not {len(items)}")
    values, warning, causes = [], "", []
    for number, item in enumerate(items, start=1):
        try:
            value, note = read_quantity(_with_unit(item, unit, decimal), spec.unit, decimal)
        except InputError as error:
            causes.append(f"value {number}: {error}")
        else:
            values.append(value)
            warning = warning or note
    if causes:
        more = [f"and {len(causes) - 3} more"] if len(causes) > 3 else []
        raise InputError("; ".join(causes[:3] + more))
    return values, warning


def row_named(given: object, rows: list[str]) -> str:
    if isinstance(given, list | tuple):
        raise InputError("takes one name, not a list")
    if not (place := _place_of(given, rows)):
        raise InputError(_not_among(given, rows))
    return rows[place - 1]


def scaled(value: Any, factor: float) -> Any:
    if isinstance(value, list):
        return [scaled(item, factor) for item in value]
    with np.errstate(all="ignore"):  # the solver refuses what overflows
        return value * factor


def in_range(value: Any, spec: InputSpec) -> Any:
    """Whether a number, or each of an array, is one that the input may take."""
    above, least = (-math.inf if b is None else b for b in (spec.above, spec.at_least))
    below, most = (math.inf if b is None else b for b in (spec.below, spec.at_most))
    inside = _above(value, above) & _below(value, below)
    inside &= _at_least(value, least) & _at_most(value, most)
    return inside & (value // 1 == value) if spec.integer else inside


def range_fault(values: Any, spec: InputSpec, units: DisplayUnits) -> str:
    """What is wrong with the first of these values that the input may not take, if there is one."""
    for number in () if spec.rows else np.ravel(values).tolist():
        if not in_range(number, spec):
            demand = range_text(spec, units) if math.isfinite(number) else "a finite number"
            whole = "a whole number, " if spec.integer else ""
            return f"must be {whole}{demand}, not {units.text(number, spec.unit, 7)}"
    return ""


def range_text(spec: InputSpec, units: DisplayUnits, most: int = 6) -> str:
    if rows := spec.rows:
        more = f" and {len(rows) - most} more" if rows[most:] else ""
        return f"one of {', '.join(rows[:most])}{more}"
    bounds = {
        "above": spec.above,
        "at least": spec.at_least,
        "at most": spec.at_most,
        "below": spec.below,
    }
    return " and ".join(
        f"{word} {units.text(bound, spec.unit, 7) if bound else 0}"
        for word, bound in bounds.items()
        if bound is not None
    )


def as_typed(given: Any) -> str:
    """The text of a value. That of NumPy's would follow the caller's print options."""
    if is_pint(given):
        return f"{as_typed(given.magnitude)} {given.units}"
    given = given.tolist() if hasattr(given, "tolist") else given
    if isinstance(given, list | tuple):
        return ", ".join(map(as_typed, given))
    return printable(" ".join(str(given).split()))


def _with_unit(item: object, unit: str, decimal: str | None) -> object:
    bare = unit and isinstance(item, str) and not split_number(item, decimal)[1]
    return f"{item} {unit}" if bare else item


def pieces(text: str) -> list[str]:
    """The text cut wherever a further number of a list may start."""
    return [piece.strip(" \"'") for piece in re.split(r"[;\[\]]|,\s|(?<=[^\d\s]),", text)]


def doubts_about_points(texts: list[str]) -> list[str]:
    """For each number, a warning if it is like 1.200 and so may be 1200, or else "".

    Beside a decimal comma, 1.234 is in doubt too. Beside 0.130, neither is. A plain 0.13 proves
    nothing, since a value is often pasted into a file that has other habits.
    """
    if comma := next((text for text in texts if decimal_mark(text) == ","), ""):
        cause = f"since {quoted(comma)} is written the other way"
        doubts = [two_readings(text, only_round=False) for text in texts]
        return [f"{doubt}, {cause}" if doubt else "" for doubt in doubts]
    padded = any(map(pads_decimals, texts))
    return ["" if padded else two_readings(text) for text in texts]


def split_list(text: str, decimal: str | None = None) -> str | list[str]:
    """The values in `1 m, 2 m`, `1 m; 2 m`, `["1 m", "2 m"]` or `[1, 2] m`; or the text if one."""
    bracketed = re.fullmatch(r"\s*\[(.*)\]([^\[\]]*)", text, re.DOTALL)
    inner, shared = bracketed.groups() if bracketed else (text, "")
    inner = inner.rstrip().removesuffix(",") if bracketed else inner
    if ";" in inner:
        items = inner.split(";")
    elif re.search(r",\s", inner):
        items = re.split(r",\s", inner)
    else:
        items = []
        for piece in inner.split(","):
            # A comma between digits, before any unit, belongs to the number.
            unfinished = items and re.fullmatch(r"""\s*["']?[-+−]?[\d.,' ]{0,40}\d""", items[-1])
            if unfinished and (not bracketed or re.search(r"""["']|\d\s+[^\d\s]""", inner[:200])):
                items[-1] += f",{piece}"
            else:
                items.append(piece)
    if len(items) == 1 and not bracketed:
        return text
    # A quotation mark that only ends an item stands for feet or inches.
    items = [re.sub(r"""(?s)^(["'])(.*?)\1?$""", r"\2", item.strip()) for item in items]
    items = items if items[-1] else items[:-1]
    return [str(_with_unit(item, shared.strip(), decimal)) for item in items]
