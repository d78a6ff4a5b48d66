"""Printed numbers: tables of them, and the tolerance that their digits imply."""

from collections.abc import Iterable, Mapping
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import numpy as np

from thrustline._base.errors import InputError
from thrustline._base.host import own_decimals
from thrustline._base.typed_text import matching

from .findings import Erratum
from .table_files import read_file

Row = dict[str, str]
Rows = str | Path | Iterable[Mapping[str, Any]]
NOT_KEYS = ("printed", "reading")

# No tolerance is wider than these shares of the value, or it would let a gross fault pass.
WIDEST, WIDEST_FOR_CORRECTION = 0.5, 0.2
LOOSE = 0.05  # a share of a table's largest value, beyond which a tolerance shows little


class Digits:
    """A number as printed, and how far from it a sound value may lie."""

    @own_decimals()
    def __init__(self, text: Any, units: float, relative: float) -> None:
        if not isinstance(text, str | int | Decimal):
            raise ValueError(f"give the printed number {text!r} as text, to keep its digits")
        try:
            number = Decimal(str(text).replace("−", "-"))
        except InvalidOperation:
            number = Decimal("nan")
        if not number.is_finite():
            raise ValueError(f"{text!r} is not a number; write it with a decimal point")
        self.text, self.value = str(text), float(number)
        self.decimals = -int(number.as_tuple().exponent)
        self.scale = abs(self.value)  # in a table, that of its largest cell
        self._figures, self._widest = len(number.as_tuple().digits), WIDEST
        self._units, self._relative = bound("units", units), bound("relative", relative)

    @property
    def asked(self) -> float:
        return max(self._units * 10.0**-self.decimals, self._relative * abs(self.value))

    @property
    def tolerance(self) -> float:
        one_unit = 10.0 ** -max(self.decimals, 0)
        return min(self.asked, max(one_unit, self._widest * self.scale))

    def corrected(self, text: object) -> "Digits":
        """A correction of this number. It cannot loosen the comparison by having fewer digits."""
        if isinstance(text, tuple | list):
            raise ValueError("a correction is one number, not a range")
        right = Digits(text, self._units, self._relative)
        # A decimal point that has slipped leaves as many figures, but fewer decimals.
        lacking = max(self._figures, 3) - right._figures
        needed = min(self.decimals, right.decimals + lacking) if right.value else self.decimals
        right.decimals, right._widest = max(right.decimals, needed), WIDEST_FOR_CORRECTION
        if self.scale > abs(self.value):
            right.scale = max(right.scale, min(self.scale, 50 * 10.0**-right.decimals))
        return right

    def is_rounded(self, value: float) -> bool:
        """Whether it is just what rounding `value` gives."""
        digit = 10.0 ** int(Decimal(self.text.replace("−", "-")).as_tuple().exponent)
        return bool(abs(value - self.value) <= digit / 2 * (1 + 1e-9))

    def is_loose(self, value: float, largest: float) -> bool:
        """Whether only a wide tolerance admits `value`, in a table with this `largest` cell."""
        gap, wide = abs(value - self.value) - 1e-9 * self.tolerance, LOOSE * largest
        return self.tolerance > wide and gap > min(wide, 10.0**-self.decimals / 2)

    def admits(self, value: float) -> bool:
        return bool(abs(value - self.value) <= self.tolerance * (1 + 1e-9))


def bound(name: str, value: float) -> float:
    if not value >= 0:
        raise ValueError(f"{name} must be 0 or more, not {value}")
    return value


def read_rows(
    given: Rows, folder: Path, columns: tuple[str, ...], warnings: list[str]
) -> list[Row]:
    """The rows of a file in `folder`, or of a list of dictionaries, with these columns."""
    if isinstance(given, str | Path):
        label, rows = str(folder / given), read_file(folder / given, columns, warnings)
    else:
        label = "the table"
        rows = [{str(key): _as_text(key, value) for key, value in row.items()} for row in given]
    for row in rows:
        for column in columns:
            if not row.get(column):
                raise InputError(f"{label}: {column}: missing in the row {','.join(row.values())}")
            if column in ("printed", "corrected"):
                try:
                    Digits(row[column], 0, 0)
                except ValueError as error:
                    raise InputError(f"{label}: {column}: {error}") from None
    return rows


def _as_text(column: str, value: Any) -> str:
    return Digits(value, 0, 0).text if column in ("printed", "corrected") else str(value)


def key_of(text: str) -> str | int | float:
    """A key as JSON shows it. `inf` stays text, as JSON has no such number."""
    try:
        number = float(text)
    except ValueError:
        return text
    if not np.isfinite(number):
        return text
    return int(number) if number.is_integer() else number


class _Columns(dict[str, object]):
    """A column is found in any letter case, as a sweep's is."""

    def __missing__(self, key: str) -> object:
        if (name := matching(key, self)) is None:
            raise KeyError(key)
        return self[name]


def columns_of(rows: list[Row], keys: list[str]) -> dict[str, Any]:
    """Each key column as an array: of floats if all of it is numbers, else of text."""
    columns = _Columns()
    for key in keys:
        texts = np.array([row[key] for row in rows])
        try:
            columns[key] = texts.astype(float)
        except ValueError:
            columns[key] = texts
    return columns


def errata_by_cell(rows: list[Row], keys: list[str]) -> dict[tuple[Any, ...], Erratum]:
    errata = {}
    for row in rows:
        cell = tuple(key_of(row[key]) for key in keys)
        if cell in errata:
            raise ValueError(f"two errata are recorded for the cell {cell}")
        errata[cell] = Erratum(row["reason"], row["corrected"])
    return errata


def printed_digits(rows: list[Row], units: float, relative: float) -> list[Digits]:
    """A bare 0 or 1 among decimals is exact, so it gets the table's usual last digit."""
    cells = [Digits(row["printed"], units, relative) for row in rows]
    decimals = [cell.decimals for cell in cells]
    usual = max(sorted(set(decimals)), key=decimals.count)
    largest = max(cell.scale for cell in cells)
    for cell in cells:
        cell.scale = largest
        if cell.decimals == 0:
            cell.decimals = max(usual, 0)
    return cells
