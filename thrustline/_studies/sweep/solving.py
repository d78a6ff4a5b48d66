"""Solving a block of designs, and reducing their results to the columns of the output."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from thrustline._base.errors import InputError, NoSolutionError
from thrustline._base.governing import Sense, governing_place, sense_of
from thrustline._files.cases.overrides import overridden
from thrustline._files.cases.record import CaseData

from ..combinations import outcome
from ..computing import Computed
from .columns import LIVE_INTENSITY, Cells, Column

# A row's grade, from good to bad, and how its status starts.
OK, WARNING, CHECK_FAILED, NO_SOLUTION, BAD_INPUT = range(5)
GRADES = ["ok", "warning", "check failed", "no solution", "bad input"]

# The first batch of a group shows how long its arrays are; later ones hold this many values.
_FIRST_BATCH = 64
_BATCH_VALUES = 2**21


@dataclass(frozen=True)
class Output:
    """A column of results: a single one, or an extreme of an array or of an `envelope`."""

    result: str
    unit: str
    extreme: Literal["", "max", "min"] = ""
    envelope: bool = False
    check: bool = False
    labels: tuple[
        str, ...
    ] = ()  # its values count these from 1, and are 0 where combinations differ
    governs: Sense = "magnitude"  # of a single result

    @property
    def name(self) -> str:
        envelope = "envelope" if self.envelope else ""
        return " ".join(filter(None, [self.result, envelope, self.extreme]))

    @property
    def sense(self) -> Sense:
        return self.extreme or self.governs


def outputs_of(case: CaseData, results: list[str]) -> list[Output]:
    specs = case.spec.results
    names = list(dict.fromkeys([*results, *(n for n in case.available() if specs[n].check)]))
    extremes: list[Literal["max", "min"]] = ["max", "min"]
    found = [
        Output(n, its.unit, check=its.check, labels=tuple(its.labels or ()), governs=sense_of(its))
        for n in names
        if not (its := specs[n]).per
    ]
    found += [Output(n, specs[n].unit, e) for n in names if specs[n].per for e in extremes]
    if case.live_load:
        moved = set(case.available(derived=False)) - case.spec.positions
        moved = {name for name in moved if not (specs[name].is_grid or specs[name].labels)}
        placed = [name for name in names if name in moved and not specs[name].check]
        found += [Output(n, specs[n].unit, e, envelope=True) for n in placed for e in extremes]
    return found


@dataclass(frozen=True)
class Variant:
    """The case under one set of assumptions, and the outputs that it has."""

    case: CaseData
    outputs: list[Output]


class Solved:
    """The SI values of a block, by output and then by design, and each design's status."""

    def __init__(self, outputs: list[Output], size: int) -> None:
        self.outputs = outputs
        self.values = np.full((len(outputs), size), np.nan)
        self.governing = np.zeros((len(outputs), size), dtype=int)  # the combination's place
        self.grades = np.zeros(size, dtype=int)
        self._notes: dict[int, list[tuple[int, str]]] = defaultdict(list)

    def note(self, row: int, grade: int, text: str) -> None:
        self.grades[row] = max(self.grades[row], grade)
        self._notes[row].append((grade, text))

    def statuses(self) -> list[str]:
        texts = [GRADES[OK]] * len(self.grades)
        for row, notes in self._notes.items():
            worst = self.grades[row]
            least = worst if worst >= NO_SOLUTION else WARNING
            said = [text for grade, text in sorted(notes, key=lambda n: -n[0]) if grade >= least]
            texts[row] = f"{GRADES[worst]}: {'; '.join(dict.fromkeys(said))}"
        return texts


def solve_block(
    variant: Variant, cells: Mapping[Column, Cells], good: list[int], solved: Solved
) -> Iterator[int]:
    """Fill the `good` rows of `solved`. Yields how many rows each step took."""
    case = variant.case
    groups: dict[tuple[float, ...], list[int]] = defaultdict(list)
    # A batch has arrays of one size, so rows are grouped by their integers and lengths of lists.
    sizes = [its.values.tolist() for column, its in cells.items() if column.spec.integer]
    lists = [its.lists for its in cells.values() if its.lists]
    if sizes or lists:
        for row in good:
            groups[
                (*(its[row] for its in sizes), *(len(its.get(row, ())) for its in lists))
            ].append(row)
    elif good:
        groups[()] = good
    for group in groups.values():
        start, size = 0, 1 if case.live_load else _FIRST_BATCH
        while start < len(group):
            rows = np.array(group[start : start + size])
            per_design = _solve_rows(variant, cells, rows, solved)
            start += len(rows)
            if per_design and not case.live_load:
                size = max(_BATCH_VALUES // per_design, _FIRST_BATCH)
            yield len(rows)
    solved.values[:, solved.grades >= NO_SOLUTION] = np.nan


def _solve_rows(variant: Variant, cells: Mapping[Column, Cells], rows: Any, solved: Solved) -> int:
    """Solve these rows in every combination. Returns the number of values that one design has."""
    overrides = {column.name: _values(column, its, rows) for column, its in cells.items()}
    case, per_design = variant.case, 0
    unplaced = []  # a combination without the live load must not stand in for their envelopes
    for place, (name, its) in enumerate((case.combinations or {"": case}).items()):
        prefix = name and f"combination {name}: "
        try:
            solve = _one_with_live_load if its.live_load else _batch
            values, notes, count = solve(its, overrides, len(rows), variant.outputs)
        except (InputError, NoSolutionError) as error:
            grade = BAD_INPUT if isinstance(error, InputError) else NO_SOLUTION
            for row in rows.tolist():
                solved.note(row, grade, prefix + its.cause(error))
            continue
        per_design = max(per_design, count)
        for number, grade, text in notes:
            solved.note(int(rows[number]), grade, prefix + text)
        for output, new in zip(variant.outputs, values, strict=True):
            line = solved.outputs.index(output)
            for number in np.flatnonzero(new > 1).tolist() if output.check else ():
                solved.note(
                    int(rows[number]), CHECK_FAILED, f"{prefix}{output.result} is {new[number]:.7g}"
                )
            if output.envelope and its.live_load and np.isnan(new).all():
                unplaced.append(line)
            if output.labels:
                old = solved.values[line, rows]
                solved.values[line, rows] = np.where(abs(old - new) > 0, 0, np.fmax(old, new))
                continue
            worse = governing_place([solved.values[line, rows], new], output.sense) == 1
            solved.values[line, rows[worse]] = new[worse]
            solved.governing[line, rows[worse]] = place
    for line in unplaced:
        solved.values[line, rows] = np.nan
    return per_design


def _values(column: Column, cells: Cells, rows: Any) -> Any:
    if column.spec.rows:
        return np.array(column.spec.rows)[cells.values[rows].astype(int) - 1]
    if int(rows[0]) in cells.lists:
        return np.array([cells.lists[row] for row in rows.tolist()])
    return cells.values[rows, None] if column.spec.per else cells.values[rows]


Notes = list[tuple[int, int, str]]


def _batch(
    case: CaseData, overrides: Mapping[str, Any], size: int, outputs: list[Output]
) -> tuple[Any, Notes, int]:
    # A combination without the live load has its own results for envelopes, and nothing derived.
    names = {output.result for output in outputs}.intersection(case.available())
    changes = {name: value for name, value in overrides.items() if name != LIVE_INTENSITY}
    result = Computed(case, changes, names, warned=True)
    values = np.full((len(outputs), size), np.nan)
    extremes = result.extremes(names)
    for line, output in enumerate(outputs):
        if output.result in extremes:
            values[line] = getattr(extremes[output.result], output.extreme)
        elif output.result in names:
            value = result.values[output.result]
            rank = len(case.spec.results[output.result].indices)
            values[line] = _extreme(value, output.extreme, rank) if rank else value
    status = np.broadcast_to(result.status, size)
    notices = result.notices()
    if not np.ndim(result.status):  # no column has any effect here
        notices = dict.fromkeys(range(size), notices.get(0, []))
    grades = [WARNING, NO_SOLUTION, BAD_INPUT]
    notes = [(n, grades[status[n]], text) for n, texts in notices.items() for text in texts]
    return values, notes, 1 + sum(map(np.size, result.values.values())) // np.size(result.status)


def _one_with_live_load(
    case: CaseData, overrides: Mapping[str, Any], size: int, outputs: list[Output]
) -> tuple[Any, Notes, int]:
    changes = {name: values[0].tolist() for name, values in overrides.items()}
    specs, live_load = case.spec.inputs, case.live_load
    for name, value in changes.items():
        if name in specs and (specs[name].integer or (specs[name].per and len(value) == 1)):
            changes[name] = int(value) if specs[name].integer else value[0]
    if live_load and LIVE_INTENSITY in changes:
        factor = case.applied.get(case.live_case, 1)
        live_load = replace(live_load, intensity=factor * changes.pop(LIVE_INTENSITY))
    inputs, loads, _ = overridden(case, changes)
    design = replace(case, inputs=inputs, loads=loads, live_load=live_load, warnings=[])
    found = outcome(design, {output.result for output in outputs})
    envelopes: Mapping[str, Any] = found.envelopes or {}
    values = np.full((len(outputs), size), np.nan)
    for line, output in enumerate(outputs):
        extremes = found.extremes if output.envelope else found.fixed_extremes
        if output.result in extremes and (output.result in envelopes or not output.envelope):
            values[line] = getattr(extremes[output.result], output.extreme)
        elif not output.envelope:
            value = found.utilisations.get(output.result, found.values[output.result])
            values[line] = _extreme(np.ravel(value), output.extreme) if output.extreme else value
        elif output.result in envelopes:
            side = getattr(envelopes[output.result], output.extreme)
            values[line] = _extreme(np.atleast_1d(side), output.extreme)
    return values, [(0, WARNING, warning) for warning in found.warnings], 1


def _extreme(array: Any, extreme: str, rank: int = 1) -> Any:
    """Over the last `rank` axes."""
    return getattr(np, extreme)(array, axis=tuple(range(-rank, 0))) if np.size(array) else np.nan
