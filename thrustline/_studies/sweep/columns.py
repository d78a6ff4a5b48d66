"""What each column of a sweep varies, and its cells as SI numbers."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from thrustline._base.errors import InputError
from thrustline._base.spec import InputSpec, Spec, spell
from thrustline._base.typed_text import folded, matching, one_of
from thrustline._base.units import DisplayUnits
from thrustline._base.units.numbers import quoted, split_number
from thrustline._base.units.reading import is_unit, other_scale, scale
from thrustline._files.cases.loads import LIVE, field_of, load_key
from thrustline._files.cases.mistakes import Mistakes
from thrustline._files.cases.reading import typed_inputs
from thrustline._files.cases.record import CaseData
from thrustline._files.cases.values import in_range, range_fault, read_input, row_named
from thrustline._files.tables import Figures, Flagged
from thrustline._files.tables.headers import split_header

LIVE_INTENSITY = f"{LIVE}.intensity"
_PLAIN = re.compile(r"[-+0-9.eE \n]*")


@dataclass(frozen=True)
class Cells:
    """Some cells of a column. `values` are SI, and NaN in the rows that have a list or an error."""

    values: Any
    shown: Any  # for the output: as typed, but with numbers in one form
    lists: dict[int, list[float]]
    errors: dict[int, str]
    warning: str = ""


@dataclass(frozen=True, eq=False)
class Column:
    """A column that sets `name`, as `Case.solve` knows it. Its bare numbers are in `unit`."""

    header: str
    name: str
    spec: InputSpec
    unit: str

    def read(self, cells: Sequence[Any], decimal: str | None, units: DisplayUnits) -> Cells:
        numbers = self._plain_numbers(cells, decimal)
        with np.errstate(all="ignore"):
            if numbers is None:
                found = self._each(cells, decimal)
            else:
                found = Cells(numbers * scale(self.unit, self.spec.unit).size, numbers, {}, {})
            wrong = np.flatnonzero(~in_range(found.values, self.spec)).tolist()
        for row in wrong:
            if row not in found.errors:
                values = found.lists.get(row, found.values[row])
                if fault := range_fault(values, self.spec, units):
                    found.errors[row] = fault
        return found

    def _plain_numbers(self, cells: Sequence[Any], decimal: str | None) -> Any:
        """All cells at once, where they are bare numbers that can be read in only one way."""
        kinds = set(map(type, cells))
        if not self.unit and (self.spec.shown or self.spec.unit) != "1":
            return None
        if kinds == {str}:
            text = "\n".join(cells)
            if decimal and decimal[0] != "." and "." in text:
                return None
            text = text.replace(",", ".") if decimal and decimal[0] == "," else text
            if not _PLAIN.fullmatch(text) or text.count("\n") >= len(cells):
                return None
            cells = text.split("\n")
        elif not kinds <= {int, float}:
            return None
        with suppress(ValueError, OverflowError):
            numbers = np.array(list(map(float, cells)))
            return numbers if np.isfinite(numbers).all() else None
        return None

    def _each(self, cells: Sequence[Any], decimal: str | None) -> Cells:
        values, shown = np.full(len(cells), np.nan), list(cells)
        lists, errors, warning = {}, {}, ""
        known: dict[str, Any] = {}  # a column often holds few distinct texts
        for row, cell in enumerate(cells):
            key = repr(cell)
            try:
                if key not in known:
                    _check_filled(cell)
                    known[key] = self._one(cell, decimal)
                value, note, shown[row] = known[key]
            except InputError as error:
                errors[row] = str(error)
                continue
            warning = warning or note
            if isinstance(value, list):
                lists[row] = value
            else:
                values[row] = value
        return Cells(values, shown, lists, errors, warning)

    def _one(self, cell: Any, decimal: str | None) -> tuple[Any, str, Any]:
        decimal = "." if isinstance(cell, Figures) else decimal
        if type(cell) in (int, float):
            return *read_input(repr(cell), self.spec, ".", self.unit), cell
        if not isinstance(cell, str):
            raise InputError(f"the cell holds {cell}, which is no number")
        value, warning = read_input(cell, self.spec, decimal, self.unit)
        if not isinstance(value, list):
            number, unit = split_number(cell, decimal)
            if not unit:
                whole = abs(number) < 1e15 and number % 1 == 0
                return value, warning, int(number) if whole else number
        return value, warning, cell.strip()


@dataclass(frozen=True, eq=False)
class ChoiceColumn(Column):
    """A column that chooses the assumption `name`. Its values count `choices` from 1."""

    choices: list[str]

    @classmethod
    def of(cls, header: str, name: str, spec: Spec) -> "ChoiceColumn":
        choices = [str(spell(choice)) for choice in spec.assumptions[name].choices]
        return cls(header, name, InputSpec("", "1", ""), "", choices)

    def choice(self, cell: object) -> str | None:
        return matching(str(cell), self.choices)

    def _plain_numbers(self, cells: Sequence[object], decimal: str | None) -> None:
        return None

    def _one(self, cell: object, decimal: str | None) -> tuple[int, str, str]:
        if (choice := self.choice(cell)) is None:
            raise InputError(f"{quoted(str(cell))} is not one of: {', '.join(self.choices)}")
        return self.choices.index(choice) + 1, "", choice


@dataclass(frozen=True, eq=False)
class RowColumn(Column):
    """A column of a look-up's names. Its values count the rows from 1."""

    def _plain_numbers(self, cells: Sequence[object], decimal: str | None) -> None:
        return None

    def _one(self, cell: object, decimal: str | None) -> tuple[int, str, str]:
        rows = self.spec.rows or []
        name = row_named(cell, rows)
        return rows.index(name) + 1, "", name


def _check_filled(cell: object) -> None:
    if isinstance(cell, Flagged):
        raise InputError(cell.cause)
    if isinstance(cell, str) and not cell.strip():
        raise InputError("the cell is empty")


def assumption_named(name: str, spec: Spec) -> str | None:
    if matching(name, spec.inputs):
        return None
    return matching(re.sub(r"(?i)^assumptions\.", "", name), spec.assumptions)


def header_score(headers: list[str], spec: Spec) -> float:
    """How many inputs a row names, so that a title or a note above the header is passed over."""
    known = {*map(folded, typed_inputs(spec)), LIVE_INTENSITY}
    assumptions = {
        folded(f"{table}{name}") for name in spec.assumptions for table in ("", "assumptions.")
    }
    score = 0.0
    for name, unit in map(split_header, headers):
        if folded(name) in known or load_key(name):
            score += 1.5 if unit else 1
        elif not unit and folded(name) in assumptions:
            score += 1
        elif is_unit(unit):
            score += 0.1  # a misspelt name, perhaps
        elif re.match(r"[-+]?\d", name):
            score -= 0.01
    return max(score, 0)


def columns_of(
    headers: list[str], case: CaseData, kept: Collection[str], mistakes: Mistakes
) -> list[Column | None]:
    """A column for each header, or None for one that is only copied to the output."""
    columns: list[Column | None] = [None] * len(headers)
    for place, header in enumerate(headers):
        with mistakes.at(f"column {header[:100]}"):
            column = _column(header, case, kept, mistakes)
            refuse_twice(column, columns)
            columns[place] = column
    return columns


def refuse_twice(column: Column | None, others: list[Column | None]) -> None:
    if column and any(other and other.name == column.name for other in others):
        raise InputError(f"{column.name} is given twice")


def target(name: str, case: CaseData) -> tuple[str, InputSpec]:
    """The input, or the key of a load, that was typed as `name`."""
    spec = case.spec
    if place := load_key(name):
        key, its = field_of((case.whole or case).loads, *place, spec)
        return f"loads[{place[0]}].{key}", its
    if folded(name) == LIVE_INTENSITY:
        if not (case.whole or case).live_load:
            raise InputError("the case has no [live_load]")
        return LIVE_INTENSITY, InputSpec("", "N/m", "")
    if not matching(name, spec.inputs):
        if key_alone := _key_of_a_load(name, spec):
            raise InputError(f"say which load is meant, as in loads[1].{key_alone}")
        if near := get_close_matches(folded(name), spec.assumptions, 1, 0.8):
            raise InputError(f"no such input or assumption. Did you mean {near[0]}?")
    name = one_of(name, typed_inputs(spec), "input")
    return name, spec.inputs[name]


def _column(
    header: str, case: CaseData, kept: Collection[str], mistakes: Mistakes
) -> Column | None:
    name, unit = split_header(header)
    if folded(header) == "status":
        raise InputError("the output has a column of this name, so rename it")
    if not unit and (assumption := assumption_named(name, case.spec)):
        return ChoiceColumn.of(header, assumption, case.spec)
    if matching(header, kept) or matching(name, kept) or not header:
        return None
    if _is_label(name, unit, case.spec):
        mistakes.warn(f"column {header}", "is no input, so it is only copied")
        return None
    try:
        name, spec = target(name, case)
    except InputError as error:
        raise InputError(f"{error} (--keep copies a column that is no input)") from None
    if unit:
        mistakes.warn(
            f"column {header}", scale(unit, spec.unit).warning or other_scale(unit, spec.unit)
        )
    return (RowColumn if spec.rows else Column)(header, name, spec, unit)


def _is_label(name: str, unit: str, spec: Spec) -> bool:
    """Whether nothing suggests that the column was meant to change the design."""
    known = [folded(other) for other in [*spec.inputs, *spec.assumptions, LIVE]]
    plain = folded(name[:100])
    alike = get_close_matches(plain, known, n=1, cutoff=0.7)
    starts = any(re.match(rf"{re.escape(other)}[\W_]", plain) for other in known)
    return not (is_unit(unit) or load_key(name) or _key_of_a_load(name, spec) or alike or starts)


def _key_of_a_load(name: str, spec: Spec) -> str | None:
    return matching(name, {key for load in spec.loads.values() for key in load.fields})
