"""The rows of the sheet that holds a workbook's table."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import chain, islice
from pathlib import Path
from zipfile import ZipFile

from thrustline._base.errors import InputError, ThrustlineError, concerning
from thrustline._base.typed_text import one_of

from . import Remarks, Row, Score
from .headers import ROWS_ABOVE_HEADER, best_score, header_place
from .sheets import Sheet, shown_rows, visible_rows

ZIPPED, OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LARGEST_UNPACKED = 2000 * 10**6
_LARGEST_IN_MEMORY = 50 * 10**6  # of the parts of a workbook that cannot be streamed


def workbook_rows(
    path: Path, score: Score, chosen: str | None, digits: bool, remarks: Remarks, stack: ExitStack
) -> Iterator[Row]:
    """Those of the `chosen` sheet, or else of the visible one with the best header."""
    with _as_input_error(path):
        sheets = _sheets(path, digits, remarks, stack)
        name = _choose(path, sheets, score, chosen, remarks)
        if name is None:
            return iter(())
        layout = sheets[name].layout()
    rows = _guarded(path, shown_rows(stack.enter_context(closing(sheets[name].rows())), layout))
    head = list(islice(rows, ROWS_ABOVE_HEADER))
    header = header_place(head, score, Remarks()) or 0
    return visible_rows(chain(head, rows), layout, header, remarks)


def _sheets(path: Path, digits: bool, remarks: Remarks, stack: ExitStack) -> dict[str, Sheet]:
    sizes = {}
    with path.open("rb") as file:
        if file.read(4) == ZIPPED:
            sizes = {part.filename: part.file_size for part in ZipFile(file).infolist()}
    held = ("Strings.xml", "styles.xml", "content.xml")
    in_memory = sum(size for name, size in sizes.items() if name.endswith(held))
    if sum(sizes.values()) > _LARGEST_UNPACKED or in_memory > _LARGEST_IN_MEMORY:
        raise InputError(f"{path}: the workbook is too large once unpacked. Save it as CSV")
    if "[Content_Types].xml" in sizes and "xl/workbook.bin" not in sizes:
        from .xlsx import xlsx_sheets

        return xlsx_sheets(path, digits, stack)
    from .other_workbooks import other_sheets

    return other_sheets(path, "content.xml" in sizes, remarks, stack)


def _choose(
    path: Path, sheets: dict[str, Sheet], score: Score, chosen: str | None, remarks: Remarks
) -> str | None:
    if chosen is not None:
        with concerning(f"{path}: --sheet {chosen}"):
            return one_of(chosen, sheets, "sheet")
    scores = {}
    for name, sheet in sheets.items():
        with closing(sheet.rows()) as rows:
            if best := best_score(islice(rows, ROWS_ABOVE_HEADER), score):
                scores[name] = best
    found = max((n for n in scores if sheets[n].visible), key=scores.__getitem__, default=None)
    others = [n if sheets[n].visible else f"{n} (hidden)" for n in scores if n != found]
    if others and found is None:
        raise InputError(f"{path}: no visible sheet has a header. --sheet chooses: {others[0]}")
    for other in others:
        remarks.add(f"the sheet {found} is read; --sheet chooses another", other)
    return found


def _guarded(path: Path, rows: Iterator[Row]) -> Iterator[Row]:
    while True:
        with _as_input_error(path):
            some = list(islice(rows, 1000))
        if not some:
            return
        yield from some


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        # Warnings of styles and extensions do not matter here.
        with warnings.catch_warnings(action="ignore"):
            yield
    except (ThrustlineError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # of a damaged part; calamine's panic is no Exception
        cause = f"cannot be read as an xlsx, xls or ods workbook ({type(error).__name__})"
        raise InputError(f"{path}: {cause}. Save it again, without a password") from None
