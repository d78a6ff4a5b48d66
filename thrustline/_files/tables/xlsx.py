"""The sheets of an xlsx workbook, streamed by openpyxl."""

import re
from collections.abc import Generator
from contextlib import ExitStack, closing
from functools import lru_cache, partial
from pathlib import Path
from typing import IO
from zipfile import ZipFile

from openpyxl.cell import Cell
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.worksheet.cell_range import CellRange

from thrustline._base.units.reading import is_unit

from . import MOST_COLUMNS, Figures, Flagged, Row
from .sheets import RECALCULATE, Attributes, Change, Layout, Sheet, failed, scan, unsaved

_YES = ("1", "true")
# Shown: text in quotes, after a backslash, or as a currency with its locale, as in [$cm-407].
_LITERAL = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]]*?)(?:-[\dA-F]+|-[a-z]{2,3}-[A-Z][\w-]*)?\]|[_*].|\[[^\]]*\]'
)


def xlsx_sheets(path: Path, digits: bool, stack: ExitStack) -> dict[str, Sheet]:
    file = stack.enter_context(path.open("rb"))  # openpyxl would judge a path by its ending
    reader = ExcelReader(file, read_only=True, data_only=True)
    reader.read()
    book = stack.enter_context(closing(reader.wb))
    stale = _is_stale(reader.archive.open(reader.parser.workbook_part_name))
    parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}

    def rows(title: str) -> Generator[Row, None, None]:
        page = book[title]
        page.reset_dimensions()  # some programs write a wrong size, which would cut the table short
        for row in page.iter_rows():
            yield ["" if cell.value is None else _value(cell, digits) for cell in row]

    return {
        page.title: Sheet(
            page.sheet_state == "visible",
            partial(rows, page.title),
            partial(_layout, reader.archive, parts[page.title], stale),
        )
        for page in book.worksheets
    }


def _is_stale(workbook: IO[bytes]) -> bool:
    """Whether the program that saved the workbook says that it did not calculate the formulas."""
    said: Attributes = {}
    scan(workbook, lambda name, given: said.update(given if name == "calcPr" else {}))
    return (
        said.get("fullCalcOnLoad") in _YES
        or said.get("calcCompleted", "1") not in _YES
        or (said.get("calcMode") == "manual" and said.get("calcOnSave", "1") not in _YES)
    )


def _layout(archive: ZipFile, part: str, stale: bool) -> Layout:
    layout, row, column, is_text = Layout(), -1, -1, False

    def start(name: str, given: Attributes) -> None:
        nonlocal row, column, is_text
        if name == "c":
            column = coordinate_to_tuple(given["r"])[1] - 1 if "r" in given else column + 1
            is_text = given.get("t") == "str"
        elif name == "row":
            row, column = int(float(given.get("r", row + 2))) - 1, -1
            if given.get("hidden") in _YES or float(given.get("ht", 1)) == 0:
                layout.hidden_rows.add(row)
        elif name == "f" and (stale or not is_text):  # empty text is a saved value
            change: Change = _uncalculated if stale else _saved
            layout.changes[row][column] = change
            down, across = _area(given["ref"]) if given.get("t") == "array" else ((), ())
            for number in down:
                layout.changes[number].update(dict.fromkeys(across, change))
        elif name == "col" and given.get("hidden") in _YES:
            layout.hidden_columns.update(
                range(int(given["min"]) - 1, int(given["max"]))[:MOST_COLUMNS]
            )
        elif name == "mergeCell":
            layout.merged.append(_area(given["ref"]))

    scan(archive.open(part), start)
    return layout


def _area(reference: str) -> tuple[range, range]:
    left, top, right, bottom = CellRange(reference).bounds
    return range(top - 1, bottom), range(left - 1, right)[:MOST_COLUMNS]


def _saved(value: object) -> object:
    return unsaved(value) if value == "" else value


def _uncalculated(value: object) -> Flagged:
    """Programs that write formulas without calculating them store 0, or nothing."""
    if isinstance(value, Flagged):
        return value
    if not value or re.fullmatch(r"0(\.0*)?( .*)?", str(value)):
        return unsaved(value)
    return Flagged(value, f"the formula's saved value may be stale: {RECALCULATE}", usable=True)


def _value(cell: Cell, digits: bool) -> object:
    value = cell.value
    if cell.data_type == "e":
        return failed(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or not cell.has_style:
        return value
    factor, unit, decimals = _format(cell.number_format, value < 0)
    if digits and decimals is not None:
        return Figures(f"{value * factor:.{decimals}} {unit}".strip())
    if unit:
        return Figures(f"{value * factor:.15g} {unit}")
    if factor != 1:
        return Flagged(value, f"the cell holds {value}, and its format shows {value * factor:g}")
    return value


@lru_cache(maxsize=256)
def _format(code: str, negative: bool) -> tuple[float, str, str | None]:
    """What a number format multiplies by, the unit that it shows, and its decimals, as `2f`."""
    sections = re.findall(r'(?:"[^"]*"|\\.|[^;])+', code) or [""]
    section = sections[1 if negative and len(sections) > 1 else 0]
    bare = _LITERAL.sub("", section)
    words = "".join(map("".join, _LITERAL.findall(section)))
    unit = "%" if "%" in bare else words.strip(" ()-+")
    thousands = re.search(r"[0#?](,+)(?![,0#?])", bare)
    factor = 100 ** bare.count("%") / 1000 ** len(thousands[1] if thousands else "")
    fixed = re.search(r"0(?:\.(0*))?(?![.0#?,])([eE])?", bare)
    decimals = f"{len(fixed[1] or '')}{'e' if fixed[2] else 'f'}" if fixed else None
    return factor, unit if is_unit(unit) else "", decimals
