"""Following a workbook's formula cell down to its input cells. Nothing in it is run."""

import math
import re
import warnings
from collections.abc import Mapping
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import sympy as sp
from openpyxl import Workbook, load_workbook
from openpyxl.utils.cell import get_column_letter, range_boundaries

from thrustline._base.errors import InputError, ThrustlineError
from thrustline._base.text import suggest
from thrustline._base.typed_text import one_of, unreadable

from .arithmetic import bounded, number, put_in, refusing_at
from .domains import Gap, guarded, note, with_gaps
from .excel import Area, Calculation, Text, Value, numeric, parse
from .ties import Reading, Tie

Changes = Mapping[str, str | float]

_CELLS = re.compile(r"(?i)\$?[A-Z]{1,3}\$?[1-9]\d*(:\$?[A-Z]{1,3}\$?[1-9]\d*)?")
_MOST_CELLS = 10_000


class _Cell(NamedTuple):
    sheet: str
    address: str

    def __str__(self) -> str:
        return f"{self.sheet}!{self.address}"


class _Located(ThrustlineError):
    """An error that names its cell, and passes those whose formulas led there."""


def read_cell(path: Path, cell: str, ties: Mapping[str, Tie], changes: Changes | str) -> Reading:
    """`changes` stand in for what cells hold; text alone, for the formula of `cell`."""
    try:
        typed, stored = _opened(path, path.stat().st_mtime_ns)
    except OSError as error:
        raise unreadable(path, error) from None
    try:
        with refusing_at(str(path)):
            changes = {cell: changes} if isinstance(changes, str) else changes
            return _Walk(path, typed, cell, ties, changes).reading(None if changes else stored)
    except _Located as error:
        raise InputError(str(error)) from None


@lru_cache(maxsize=1)
def _opened(path: Path, changed: int) -> tuple[Workbook, Workbook]:
    """The workbook with its formulas, and with the values that were saved for them."""
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        try:
            return load_workbook(file), load_workbook(file, data_only=True)
        except Exception as error:  # whatever a damaged part raises
            cause = f"cannot be read as an xlsx workbook ({type(error).__name__})"
            raise InputError(f"{path}: {cause}. Save it as xlsx, without a password") from None


class _Walk:
    def __init__(
        self, path: Path, book: Workbook, cell: str, ties: Mapping[str, Tie], changes: Changes
    ) -> None:
        self._path, self._book = path, book
        self._result = self._one(cell, book.sheetnames[0] if len(book.sheetnames) == 1 else "")
        home = self._result.sheet
        self._ties = {self._one(name, home): tie for name, tie in ties.items()}
        self._changes = {self._one(name, home): held for name, held in changes.items()}
        if len(self._ties) < len(ties):
            raise InputError("a cell is tied twice")
        self._values: dict[_Cell, Value] = {}
        self._gaps: dict[_Cell, list[Gap]] = {}
        self._formulas: dict[_Cell, str] = {}  # each after those that it uses
        self._constants: dict[str, str] = {}
        self._open: list[str] = []

    def reading(self, stored: Workbook | None) -> Reading:
        value = self._value(self._result)
        with refusing_at(str(self._result)):
            if self._result not in self._formulas:
                raise InputError("the cell is tied as an input, or holds no formula")
            formula = guarded(numeric(value), self._gaps[self._result])
        for cell in self._changes.keys() - self._values.keys():
            raise InputError(f"the correction changes {cell}, which the formula does not reach")
        typed = {self._short(cell): text for cell, text in reversed(self._formulas.items())}
        typed |= {self._short(cell): str(held) for cell, held in self._changes.items()}
        reading = Reading(formula, typed, self._constants)
        place = f"{self._path.name}, {self._result}"
        if self._constants:
            listed = ", ".join(f"{cell} = {held}" for cell, held in self._constants.items())
            reading.warnings.append(f"{place}: neither tied nor a formula, so constant: {listed}")
        if stored and not self._confirmed(stored):
            reading.warnings.append(f"{place}: no saved value confirms how its formula is read")
        return reading

    def _confirmed(self, stored: Workbook) -> bool:
        """Whether each formula gives its saved value. One that does not is an error."""
        saved = {
            cell: value
            for cell in (*self._ties, *self._formulas)
            if type(value := stored[cell.sheet][cell.address].value) in (int, float)
        }
        if not any(saved.get(cell) for cell in self._formulas):
            return False  # programs that do not calculate store 0, or nothing
        given = {t.number: number(repr(saved[c])) for c, t in self._ties.items() if c in saved}
        size = max(abs(value) for value in saved.values())
        confirmed = set()
        for cell in filter(saved.__contains__, self._formulas):
            with refusing_at(str(cell)):
                ours = put_in(numeric(self._values[cell]), given).n(20)
                if ours.free_symbols:
                    continue
                near = partial(math.isclose, rel_tol=1e-9, abs_tol=1e-15 * size)
                if not (ours.is_real and near(ours, saved[cell])):
                    raise InputError(
                        f"{self._formulas[cell]} is read as giving {ours.n(10)}, but the workbook "
                        f"holds {saved[cell]:.10g}. Recalculate and save it. If this stays, the "
                        "audit misreads the cell: tie it as an input"
                    )
                confirmed.add(cell)
        return self._result in confirmed

    def _value(self, cell: _Cell) -> Value:
        if cell not in self._values:
            try:
                with refusing_at(f"{self._path}, {cell}"):
                    tie = self._ties.get(cell)
                    found = (tie.number, []) if tie else with_gaps(partial(self._read, cell))
                    self._values[cell], self._gaps[cell] = found
            except InputError as error:
                raise _Located(error) from None
        note(self._gaps[cell])
        return self._values[cell]

    def _read(self, cell: _Cell) -> Value:
        found = self._book[cell.sheet][cell.address]
        held, kind = found.value, found.data_type
        if cell in self._changes:
            held = self._changes[cell]
            kind = "f" if isinstance(held, str) else "n"
        if kind == "f" and isinstance(held, str):
            value = self._calculated(str(cell), held, cell.sheet)
            self._formulas[cell] = held
            return value
        if kind == "f":
            raise InputError("an array formula or data table cannot be followed. Tie the cell")
        if held is None:
            return None
        if kind == "e" or not isinstance(held, str | int | float):
            raise InputError(f"the cell holds {held}, where a number is needed")
        self._constants[self._short(cell)] = repr(held)
        if isinstance(held, str):
            return Text(held, str(cell))
        return sp.S(held) if isinstance(held, bool) else number(str(held))

    def _calculated(self, name: str, formula: str, sheet: str) -> Value:
        if name in self._open:
            circle = [*self._open[self._open.index(name) :], name]
            raise InputError(f"a circular reference: {' → '.join(circle)}")
        self._open.append(name)
        value = Calculation(partial(self._area, sheet)).value(parse(formula.removeprefix("=")))
        self._open.pop()
        return value if isinstance(value, Text) else bounded(sp.S.Zero if value is None else value)

    def _area(self, sheet: str, reference: str) -> Area:
        if reference.upper() in ("TRUE", "FALSE"):
            return [[sp.S(reference.upper() == "TRUE")]]
        found = self._cells(reference, sheet)
        if isinstance(found, str):
            return [[self._calculated(reference, found, sheet)]]
        area = [[self._value(cell) for cell in row] for row in found]
        if area == [[None]]:
            self._constants[self._short(found[0][0])] = "empty"
        return area

    def _one(self, reference: str, sheet: str) -> _Cell:
        found = self._cells(str(reference), sheet)
        if isinstance(found, str) or len(found) * len(found[0]) > 1:
            raise InputError(f"{reference} is not one cell")
        return found[0][0]

    def _cells(self, reference: str, sheet: str) -> list[list[_Cell]] | str:
        """The cells of a reference or a defined name; or the formula that the name stands for."""
        title, _, address = reference.rpartition("!")
        if "[" in title:
            raise InputError(f"{reference} refers to another workbook")
        if title:
            title = title[1:-1].replace("''", "'") if title[0] == "'" else title
            sheet = one_of(title, self._book.sheetnames, "sheet")
        if not _CELLS.fullmatch(address):
            names = {
                **self._book.defined_names,
                **(self._book[sheet].defined_names if sheet else {}),
            }
            meant = {key.casefold(): name.value for key, name in names.items()}.get(
                address.casefold()
            )
            if meant is None:
                hint = suggest(address, names) if names else ""
                raise InputError(
                    f"{address} is no cell, range of cells or defined name. {hint}".strip()
                )
            cells = re.fullmatch(r"(?:'(?:[^']|'')+'|[\w.\[\]]+)!([\w$:]+)", meant)
            if cells and not re.fullmatch(r"(\$[A-Z]+\$\d+:?)+", cells[1]):
                raise InputError(f"the name {address} is {meant}, which is no fixed range of cells")
            return self._cells(meant, sheet) if cells else meant
        if not sheet:
            raise InputError(f"name the sheet, as in {self._book.sheetnames[0]}!{address}")
        left, top, right, bottom = (int(end or 0) for end in range_boundaries(address.upper()))
        rows = range(min(top, bottom), max(top, bottom) + 1)
        columns = range(min(left, right), max(left, right) + 1)
        if len(rows) * len(columns) > _MOST_CELLS:
            raise InputError(f"{address} has more than {_MOST_CELLS} cells")
        return [[_Cell(sheet, f"{get_column_letter(c)}{r}") for c in columns] for r in rows]

    def _short(self, cell: _Cell) -> str:
        return (
            cell.address if cell.sheet == self._result.sheet and cell != self._result else str(cell)
        )
