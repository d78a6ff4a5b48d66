"""Writing a table as CSV or xlsx, so that text stays text and no half-written file is left."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from thrustline._base.atomic import replacing
from thrustline._base.errors import InputError

from . import Flagged

_MOST_XLSX_ROWS = 2**20 - 1
_FORMULA = re.compile(r"\s*[-=+@＝＋－＠]|[\t\r]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

# Takes some rows, column by column: a list of cells, or an array in which NaN is an empty cell.
Append = Callable[[Sequence[Any]], None]


def check_table_path(path: Path, rows: int = 0) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path}: the name of a table must end in .csv or .xlsx")
    if path.suffix.lower() == ".xlsx" and rows > _MOST_XLSX_ROWS:
        raise InputError(f"{path}: a sheet holds {_MOST_XLSX_ROWS} rows, not {rows}. Write CSV")


@contextmanager
def table_writer(path: Path, header: list[str]) -> Iterator[Append]:
    check_table_path(path)
    form = _workbook if path.suffix.lower() == ".xlsx" else _text
    with replacing(path) as file, form(file, header) as append:
        yield append


@contextmanager
def _text(file: BinaryIO, header: list[str]) -> Iterator[Append]:
    def append(columns: Sequence[Any]) -> None:
        text = io.StringIO()
        csv.writer(text).writerows(zip(*map(_texts, columns), strict=True))
        file.write(text.getvalue().encode("utf-8", "replace"))

    append([[name] for name in header])
    yield append


def _texts(column: Any) -> list[str]:
    if not isinstance(column, np.ndarray):
        return [_inert(str(cell)) for cell in column]
    texts = list(map("{:.12g}".format, column.tolist()))
    for place in np.flatnonzero(np.isnan(column)):
        texts[place] = ""
    return texts


def _inert(text: str) -> str:
    """A spreadsheet takes what follows an apostrophe as text."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


@contextmanager
def _workbook(file: BinaryIO, header: list[str]) -> Iterator[Append]:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet("Sweep")
    sheet.freeze_panes = "A2"
    for number, name in enumerate(header, start=1):
        sheet.column_dimensions[get_column_letter(number)].width = min(max(len(name) + 2, 12), 40)

    def cell(value: Any) -> Any:
        if isinstance(value, float) and not math.isfinite(value):
            return None
        if not isinstance(value, str | Flagged):
            return value
        text = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", str(value))[:32767] or None)
        text.data_type = "s"  # never a formula or an error code
        return text

    def append(columns: Sequence[Any]) -> None:
        lists = [its.tolist() if isinstance(its, np.ndarray) else its for its in columns]
        for row in zip(*lists, strict=True):
            sheet.append([cell(value) for value in row])

    try:
        append([[name] for name in header])
        yield append
    except BaseException:
        with suppress(Exception):
            sheet.close()
        raise
    book.save(file)
