"""The cells of a derivation's table, from a file or a dictionary, and its columns as numbers."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from thrustline._base.errors import InputError, concerning
from thrustline._base.text import one_line, suggest
from thrustline._base.units.declared import declared
from thrustline._base.units.numbers import quoted, split_number
from thrustline._base.units.reading import is_unit, read_quantity
from thrustline._files.tables import Figures, Flagged, FlaggedRow
from thrustline._files.tables.decimals import Marks
from thrustline._files.tables.headers import split_header

from ._origin import origin_of_call

File = str | PathLike[str]
MOST_ROWS = 5000
_EMPTY = ("", "-", "–", "—", "n/a")


@dataclass(frozen=True)
class Column:
    """`unit` is that of the header, and `decimal` the mark that the file's numbers prove."""

    name: str
    unit: str
    cells: Sequence[object]
    decimal: str | None = None

    @property
    def texts(self) -> list[str | None]:
        """None for an empty cell."""
        return [None if _is_empty(cell) else text_of(cell) for cell in self.cells]

    @property
    def word(self) -> str | None:
        """The first cell that is no number, if no unit says that all must be."""
        words = (c for c in self.cells if not _is_empty(c) and _unit_in(c) is None)
        return None if self.unit else next(map(text_of, words), None)

    @property
    def own_unit(self) -> str:
        """That of the header, or else of the first cell that has one."""
        return self.unit or next(filter(None, map(_unit_in, self.cells)), "1")

    def numbers(self, unit: str, bare: str = "") -> list[float | None]:
        """In SI. A bare number is in the header's unit, or else in `bare`."""
        found: list[float | None] = []
        for row, cell in enumerate(self.cells, start=1):
            with concerning(f"column {self.name}, row {row}"):
                found.append(None if _is_empty(cell) else self._number(cell, unit, bare))
        return found

    def _number(self, cell: object, unit: str, bare: str) -> float:
        if isinstance(cell, Flagged):
            raise InputError(cell.cause)
        typed = isinstance(cell, str) and not isinstance(cell, Figures)
        number, own = split_number(text_of(cell), self.decimal if typed else ".")
        own = own or self.unit or bare
        value = read_quantity(f"{number!r} {own if own != '1' else ''}", declared(unit), ".")[0]
        return float(f"{value:.15g}")


def text_of(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else one_line(str(cell))


def _is_empty(cell: object) -> bool:
    missing = cell is None or (isinstance(cell, float) and math.isnan(cell))
    return missing or str(cell).strip().lower() in _EMPTY


def _unit_in(cell: object) -> str | None:
    """What follows the number in a cell; None if the cell is no number."""
    match = re.fullmatch(r"[-+−]?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?\s*(.*)", text_of(cell))
    return match[1] if match and (not match[1] or is_unit(match[1])) else None


def is_number(cell: object) -> bool:
    return _unit_in(cell) is not None


def column_named(name: str, columns: Sequence[Column]) -> Column:
    """Case counts, since d and D are two columns. W_pl_y also finds W_pl,y."""
    found = [c for c in columns if c.name == name]
    found = found or [c for c in columns if re.sub(r"\W+", "_", c.name).strip("_") == name]
    if len(found) > 1:
        raise InputError(f"the table has {len(found)} columns named {name}")
    if not found:
        raise InputError(f"there is no column {name}. {suggest(name, [c.name for c in columns])}")
    return found[0]


def columns_of_rows(rows: Mapping[object, object]) -> list[Column]:
    """The keys, and then a column for each key of the rows."""
    filled = [row for row in rows.values() if isinstance(row, Mapping)]
    if not rows or len(filled) < len(rows):
        raise InputError('give each row by name with its columns, as {"S235": {"f_y": "235 MPa"}}')
    keys = dict.fromkeys(key for row in filled for key in row)
    others = (Column(*split_header(text_of(k)), [row.get(k) for row in filled]) for k in keys)
    return [Column("name", "", list(rows)), *others]


def columns_of_file(file: File, sheet: str | None) -> tuple[list[Column], list[str]]:
    """The columns of a file beside the derivation, and the reader's doubts about it."""
    from thrustline._files.tables.reading import Reading, open_table

    caller = Path(origin_of_call().file)
    is_cell = not caller.is_file() or caller.parent.name.startswith("ipykernel")
    path = Path(file) if is_cell else caller.parent / file
    with open_table(path, _header_score, Reading(sheet, units=False)) as table:
        rows = list(table.rows) if table else []
    if table is None or not 0 < len(rows) <= MOST_ROWS:
        raise InputError(f"{path}: a table has a header, and from 1 to {MOST_ROWS} rows below it")
    for row in rows:
        if isinstance(row, FlaggedRow):
            raise InputError(f"{path}: {quoted(str(row[0]))}: {row.cause}")
    named = [split_header(text) for text in table.header]
    below = [split_header(f"_ [{text_of(cell).strip('[]()')}]")[1] for cell in rows[0]]
    labelled = any(
        name and not is_unit(its) for its, (name, _) in zip(below[:1], named, strict=False) if its
    )
    if any(below[1:]) and not labelled and all(is_unit(unit) for unit in below[1:] if unit):
        named = [(name, unit or its) for (name, unit), its in zip(named, below, strict=True)]
        del rows[0]  # a row of units
    marks = Marks(table.delimiter)
    marks.note(cell for row in rows for cell in row[1:] if is_number(cell))
    columns = [Column(*its, [r[n] for r in rows], marks.decimal) for n, its in enumerate(named)]
    columns = [column for column in columns if column.name or any(column.texts)]
    return columns, [text.replace(str(path), path.name) for text in table.warnings()]


def _header_score(texts: list[str]) -> float:
    """The first row with the most words. A cell alone scores nothing, as rows hold words too."""
    words = sum(not (_is_empty(text) or is_number(text)) for text in texts[1:])
    return 1 + words if sum(map(bool, texts)) > 1 else 0


def names_in(column: Column) -> list[str]:
    """The cells of a column that names the rows."""
    names = [text_of(cell) for cell in column.cells]
    if "" in names:
        raise InputError(f"row {names.index('') + 1} has no name in the first column")
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} rows are named {quoted(name)}")
    return names
