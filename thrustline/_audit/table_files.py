"""The rows of an audit's table files, as text in which each number keeps its digits."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

from thrustline._base.errors import InputError
from thrustline._base.typed_text import folded, matching
from thrustline._base.units.numbers import decimal_mark, split_number, tidy
from thrustline._files.tables import Flagged, FlaggedRow, Row
from thrustline._files.tables.decimals import MARKS, Marks
from thrustline._files.tables.reading import Reading, Table, open_table

_NUMBERS = ("printed", "corrected")
_WORDS = ("reading", "reason")


def read_file(
    path: Path,
    columns: Sequence[str],
    warnings: list[str],
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> list[dict[str, str]]:
    """The rows below the header that names `columns`, with decimal points and no grouping."""
    if decimal not in (None, *MARKS):
        raise InputError(f"{path}: decimal must be one of: {', '.join(MARKS)}")
    names = set(map(folded, columns))

    def score(texts: list[str]) -> int:
        return len(names.intersection(map(folded, texts)))

    try:
        with open_table(path, score, Reading(sheet, encoding, units=False, digits=True)) as table:
            if table is None:
                raise InputError(f"{path}: {', '.join(columns)}: missing in the header row")
            rows = list(table.rows)
    except InputError as error:
        raise InputError(_as_arguments(str(error))) from None
    by_name = _by_name(table, rows, [*columns, *_NUMBERS, *_WORDS])
    if lacking := [name for name in columns if name not in by_name]:
        raise InputError(f"{path}: {', '.join(lacking)}: missing in the header row")
    marks = MARKS[decimal] if decimal else _marks(table, by_name)
    texts = []
    for name, cells in by_name.items():
        try:
            texts.append(_texts(table, name, cells, marks))
        except InputError as error:
            raise InputError(f"{path}: {name}: {error}") from None
    warnings += map(_as_arguments, table.warnings())
    return [dict(zip(by_name, row, strict=True)) for row in zip(*texts, strict=True)]


def _as_arguments(message: str) -> str:
    """A sweep's options are arguments here."""
    return re.sub(r" --(sheet|encoding)\b", r" a.rows(\1=...)", message)


def _by_name(table: Table, rows: list[Row], known: list[str]) -> dict[str, Row]:
    for row in rows:
        if isinstance(row, FlaggedRow):
            raise InputError(f"{table.path}: {', '.join(map(str, row))}: {row.cause}")
    by_name: dict[str, Row] = {}
    for place, header in enumerate(table.header):
        name, cells = matching(header, dict.fromkeys(known)) or header, [r[place] for r in rows]
        if name in by_name:
            raise InputError(f"{table.path}: the header must name each column once")
        if name or any(str(cell).strip() for cell in cells):
            by_name[name] = cells
    return by_name


def _marks(table: Table, by_name: dict[str, Row]) -> str | None:
    marks = Marks(table.delimiter)
    cells = [cell for name, its in by_name.items() if name not in _WORDS for cell in its]
    marks.note(cell for name in _NUMBERS for cell in by_name.get(name, ()))
    if not marks.proved:  # only then, since a key such as 1,2 need not be a number
        marks.note(cell for cell in cells if not re.search(r"[^\W\d_eE]", str(cell)))
    if marks.decimal != "?" or marks.proved:
        return marks.decimal
    for cell in [cell for cell in cells if re.fullmatch(r"-?\d+\.\d{3}", str(cell).strip())][:1]:
        table.remarks.add("no number proves the decimal mark, and the point is taken for it", cell)
    return None


def _texts(table: Table, name: str, cells: Row, marks: str | None) -> list[str]:
    texts = []
    for cell in cells:
        if isinstance(cell, Flagged):
            if not cell.usable and name not in _WORDS:
                raise InputError(cell.cause)
            table.remarks.add(cell.cause, cell)
        text = f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()
        if not isinstance(cell, str | int | float | Flagged) and name not in _WORDS:
            raise InputError(f"the cell holds the date or time {cell}: enter it as text")
        typed = type(cell) is str and name not in _WORDS
        texts.append(_with_point(text, marks, name in _NUMBERS) if typed else text)
    bare = [n for n, cell in enumerate(cells) if type(cell) in (int, float)]
    if bare and name == "printed":
        # A spreadsheet drops the last zero of 8.40, which would widen the tolerance tenfold.
        decimals = [len(text.partition(".")[2]) for text in texts]
        usual = max(Counter(decimals).items(), key=lambda its: (its[1], its[0]))[0]
        for n in bare:
            if decimals[n] < usual:
                texts[n] = f"{Decimal(texts[n]):.{usual}f}"
        table.remarks.add(
            f"printed: numbers without a format of fixed decimals are held to at least {usual}. "
            "Enter them as text to keep their digits"
        )
    return texts


def _with_point(text: str, marks: str | None, is_number: bool) -> str:
    """A number with its own digits, in the form that Python reads. Other text stays as it is."""
    plain = tidy(text)
    if not re.fullmatch(r"[-+]?[.,]?\d[\d.,' ]*([eE][-+]?\d+)?", plain):
        return text
    try:
        value, rest = split_number(plain, marks)
    except InputError as error:
        if "ambiguous" in str(error):
            raise InputError(f"{text} is ambiguous: give a.rows the table's decimal mark") from None
        if is_number:
            raise
        return text
    if not is_number and marks and decimal_mark(plain) == "," and marks[0] == ".":
        return text
    for mark in (decimal_mark(plain) or (marks or ".")[0], ".", ","):
        digits = re.sub(rf"[^-+\deE{mark}]", "", plain).replace(mark, ".")
        with suppress(ValueError):
            if not rest and float(digits) == value:
                return digits
    return text
