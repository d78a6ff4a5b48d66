"""What a sheet shows: its values, with hidden rows, merged cells and formats taken into account."""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from itertools import chain, repeat
from typing import IO
from xml.parsers import expat

from . import Figures, Flagged, Remarks, Row

RECALCULATE = "open the workbook in a spreadsheet program, recalculate it and save it"
Attributes = dict[str, str]
Change = Callable[[object], object]


@dataclass
class Layout:
    """What a library's values leave out. Rows and columns count from 0."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[tuple[range, range]] = field(default_factory=list)  # rows and columns
    changes: dict[int, dict[int, Change]] = field(default_factory=lambda: defaultdict(dict))


@dataclass(frozen=True)
class Sheet:
    visible: bool
    rows: Callable[[], Generator[Row, None, None]]
    layout: Callable[[], Layout]


def shown_rows(rows: Iterator[Row], layout: Layout) -> Iterator[Row]:
    """The rows with their changes, and with the value of a merged cell in each cell under it."""
    waiting = sorted(layout.merged, key=lambda area: -area[0].start)
    merged: list[tuple[range, range, object]] = []
    last = max(layout.changes, default=-1)  # a library may stop before cells that have no value
    for number, row in enumerate(chain(rows, repeat(None))):
        if row is None and number > last:
            return
        row = row or []
        for column, change in layout.changes.get(number, {}).items():
            row += [""] * (column + 1 - len(row))
            row[column] = change(row[column])
        while waiting and waiting[-1][0].start <= number:
            down, across = waiting.pop()
            value = row[across.start] if across.start < len(row) else ""
            # Text across several columns is a title, which would pass for a header if repeated.
            merged.append((down, across[:1] if type(value) is str else across, value))
        merged = [area for area in merged if number in area[0]]
        for _, across, value in merged:
            row += [""] * (across.stop - len(row))
            row[across.start : across.stop] = [value] * len(across)
        yield row


def visible_rows(
    rows: Iterator[Row], layout: Layout, header: int, remarks: Remarks
) -> Iterator[Row]:
    """Hidden rows are left empty, so that the others keep their numbers. The header stays."""
    for number, row in enumerate(rows):
        if number == header:
            for column in sorted(layout.hidden_columns):
                if column < len(row) and row[column]:
                    remarks.add("hidden columns are read like the others", row[column])
        elif number in layout.hidden_rows and any(cell != "" for cell in row):
            remarks.add("hidden or filtered rows are passed over", f"row {number + 1}")
            row = []
        yield row


def per_cent(value: object) -> object:
    return Figures(f"{value * 100:.15g} %") if isinstance(value, int | float) else value


def unsaved(value: object) -> Flagged:
    return Flagged("=?", f"the cell is a formula without a saved value: {RECALCULATE}")


def failed(value: object) -> Flagged:
    return Flagged(value or "#N/A", f"the cell holds the error {value or 'of a formula'}")


def scan(file: IO[bytes], start: Callable[[str, Attributes], None]) -> None:
    """Tell `start` of each XML element, by its name without a prefix."""
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda name, given: start(name.rpartition(":")[2], given)
    with file:
        parser.ParseFile(file)
