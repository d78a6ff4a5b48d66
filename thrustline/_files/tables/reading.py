"""The header and rows of a table, however a spreadsheet saved it."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from thrustline._base.errors import InputError
from thrustline._base.typed_text import printable, too_large, unreadable

from . import LARGEST_FILE, MOST_COLUMNS, Remarks, Row, Score
from .headers import ROWS_ABOVE_HEADER, Body, header_place, texts_of
from .text import text_rows
from .workbooks import OLD_WORKBOOK, ZIPPED, workbook_rows


@dataclass(frozen=True)
class Reading:
    """How to read a table, where the file leaves it open."""

    sheet: str | None = None
    encoding: str | None = None
    units: bool = True  # a row of units may stand below the header
    digits: bool = False  # a workbook's numbers keep the decimals that their format shows


@dataclass(frozen=True)
class Table:
    """`rows` are those below the header, each as wide as it. A workbook has no `delimiter`."""

    path: Path
    header: list[str]
    rows: Iterator[Row]
    delimiter: str
    remarks: Remarks

    def warnings(self) -> list[str]:
        """Complete once the rows have been read."""
        return [printable(f"{self.path}: {text}") for text in self.remarks.texts()]


@contextmanager
def open_table(path: Path, score: Score, reading: Reading) -> Iterator[Table | None]:
    """The table under the row that `score` takes for its header, or None if there is none."""
    with ExitStack() as stack:
        remarks, delimiter = Remarks(), ""
        if _start(path) in (ZIPPED, OLD_WORKBOOK):
            rows = workbook_rows(path, score, reading.sheet, reading.digits, remarks, stack)
        elif reading.sheet is not None:
            raise InputError(f"{path}: --sheet is for workbooks, and this is a text file")
        else:
            rows, delimiter = text_rows(path, score, reading.encoding, remarks, stack)
        head = list(islice(rows, ROWS_ABOVE_HEADER))
        place = header_place(head, score, remarks)
        if place is None:
            yield None
            return
        header = texts_of(head[place])
        if len(header) > MOST_COLUMNS:
            raise InputError(f"{path}: there are more columns than the limit, {MOST_COLUMNS}")
        if delimiter and len(header) == 1:
            delimiter = ","  # nothing is parted, and so nothing hints at the decimal mark
        below = enumerate(chain(head[place + 1 :], rows), start=place + 2)
        body = Body(header, below, score, delimiter, reading.units, remarks)
        yield Table(path, body.header, iter(body), delimiter, remarks)


def _start(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file() and not path.is_dir():
            raise InputError(f"{path}: a table must be a file, not a pipe or device")
        with path.open("rb") as file:
            if os.fstat(file.fileno()).st_size > LARGEST_FILE:
                raise too_large(path, LARGEST_FILE)
            return file.read(4)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
