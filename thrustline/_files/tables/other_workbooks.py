"""The sheets of an ods or xls workbook, read by calamine, which gives values and no formats."""

from collections.abc import Generator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from . import MOST_COLUMNS, MOST_ROWS, Flagged, Remarks, Row
from .headers import split_header
from .sheets import Attributes, Change, Layout, Sheet, failed, per_cent, scan, unsaved


def other_sheets(path: Path, is_ods: bool, remarks: Remarks, stack: ExitStack) -> dict[str, Sheet]:
    book = stack.enter_context(CalamineWorkbook.from_filelike(stack.enter_context(path.open("rb"))))

    def rows(name: str) -> Generator[Row, None, None]:
        in_per_cent: set[int] = set()
        for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False):
            for column, cell in enumerate(row) if not is_ods else ():
                if isinstance(cell, str) and "%" in (cell.strip("[( )]"), split_header(cell)[1]):
                    in_per_cent.add(column)
            yield [_value(cell, column in in_per_cent) for column, cell in enumerate(row)]

    def layout(name: str) -> Layout:
        if is_ods:
            return _ods_layout(path, name)
        remarks.add(
            "this kind of workbook does not tell its hidden rows, error cells or number formats: "
            "if it has any, save it as xlsx"
        )
        areas = book.get_sheet_by_name(name).merged_cell_ranges or ()
        return Layout(merged=[(range(a[0], b[0] + 1), range(a[1], b[1] + 1)) for a, b in areas])

    return {
        sheet.name: Sheet(
            sheet.visible == SheetVisibleEnum.Visible,
            partial(rows, sheet.name),
            partial(layout, sheet.name),
        )
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    }


def _value(cell: object, in_per_cent: bool) -> object:
    if in_per_cent and type(cell) in (int, float):
        return Flagged(cell, "without its format, 0.3 % cannot be told from 30 %: save as xlsx")
    return int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15 else cell


def _ods_layout(path: Path, sheet: str) -> Layout:
    layout, inside, declared = Layout(), False, 0
    rows, columns = range(0), range(0)

    def start(name: str, prefixed: Attributes) -> None:
        nonlocal inside, declared, rows, columns
        given = {key.rpartition(":")[2]: value for key, value in prefixed.items()}
        hidden = given.get("visibility", "visible") != "visible"
        across = int(given.get("number-columns-repeated", 1))
        if name == "table":
            inside = given.get("name") == sheet
        elif inside and name == "table-column":
            if hidden:
                layout.hidden_columns.update(range(declared, declared + across)[:MOST_COLUMNS])
            declared += across
        elif inside and name == "table-row":
            rows = range(rows.stop, rows.stop + int(given.get("number-rows-repeated", 1)))
            columns = range(0)
            layout.hidden_rows.update(rows[:MOST_ROWS] if hidden else ())
        elif inside and name in ("table-cell", "covered-table-cell"):
            columns = range(columns.stop, columns.stop + across)
            high, wide = (int(given.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if high * wide > 1:
                spanned = range(columns.start, columns.start + min(wide, MOST_COLUMNS))
                layout.merged.append((range(rows.start, rows.start + high), spanned))
            if change := _ods_change(given):
                for row in rows[:MOST_ROWS]:
                    layout.changes[row].update(dict.fromkeys(columns[:MOST_COLUMNS], change))

    with ZipFile(path) as archive:
        scan(archive.open("content.xml"), start)
    return layout


def _ods_change(cell: Attributes) -> Change | None:
    if "formula" in cell and "value-type" not in cell:
        return unsaved
    if cell.get("value-type") == "error":
        return lambda value: failed(value if isinstance(value, str) else "")
    return per_cent if cell.get("value-type") == "percentage" else None
