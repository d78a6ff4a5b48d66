"""What a report keeps of a sweep's designs as they stream by, and which of them governs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from thrustline._base.kernels.array import Array
from thrustline._base.spec import ResultSpec
from thrustline._base.units.reading import scale
from thrustline._files.cases.record import CaseData
from thrustline.codegen.report.places import precedence

from .columns import Cells, ChoiceColumn, Column
from .run import Batch, Sweep
from .solving import CHECK_FAILED, NO_SOLUTION, Output

MOST_CELLS, _FEWEST_ROWS = 60_000, 50


class Row(NamedTuple):
    number: int  # from 1
    typed: list[object]
    values: Array  # in SI, for each output
    grade: int
    status: str


@dataclass(frozen=True)
class Leader:
    """The design that is worst in one output, and the cells that make it."""

    row: Row
    output: Output
    value: float
    badness: float
    choices: dict[str, str]
    inputs: dict[str, object]


class Ranking:
    """Keeps all `rows`; of too many, an even choice and the first that fail."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep, self.outputs = sweep, sweep.outputs
        self.specs: dict[str, ResultSpec] = {
            name: spec for its in sweep.valid for name, spec in its.case.spec.results.items()
        }
        self.positions = {name for its in sweep.valid for name in its.case.spec.positions}
        self.grades: Counter[int] = Counter()
        self._rows: dict[int, Row] = {}
        self._leaders: dict[Output, Leader] = {}
        most = max(MOST_CELLS // (len(sweep.headers) + len(self.outputs) + 2), _FEWEST_ROWS)
        self._stride = 1 if sweep.count <= most else -(-2 * sweep.count // most)
        self._spare = dict.fromkeys(range(CHECK_FAILED, CHECK_FAILED + 3), most // 6)

    def add(self, batch: Batch) -> None:
        solved, start = batch.solved, self.grades.total()
        statuses = solved.statuses()

        def row(k: int) -> Row:
            typed = [cells[k] for cells in batch.shown]
            values, grade = solved.values[:, k].copy(), int(solved.grades[k])
            return Row(start + k + 1, typed, values, grade, statuses[k])

        kept = list(range(-start % self._stride, len(statuses), self._stride))
        for grade, spare in self._spare.items():
            failed = np.flatnonzero(solved.grades == grade)[:spare].tolist()
            kept, self._spare[grade] = kept + failed, spare - len(failed)
        self._rows |= {start + k + 1: row(k) for k in kept}
        for output, values in zip(self.outputs, solved.values, strict=True):
            least = self.specs[output.result].least
            badness = values if output.check else -values if least else np.abs(values)
            badness = np.where(solved.grades < NO_SOLUTION, badness, np.nan)
            if np.isnan(badness).all():
                continue
            k, before = int(np.nanargmax(badness)), self._leaders.get(output)
            if before is None or badness[k] > before.badness:
                given = _given(batch.cells, k)
                self._leaders[output] = Leader(row(k), output, values[k], badness[k], *given)
        self.grades.update(solved.grades.tolist())

    @property
    def leader(self) -> Leader | None:
        """By the highest utilisation, or else by the result that a report puts first."""

        def rank(leader: Leader) -> tuple[object, ...]:
            name, check = leader.output.result, leader.output.check
            idle = (
                name in self.positions or bool(leader.output.labels) or not (check or leader.value)
            )
            order = 0 if check else [output.result for output in self.outputs].index(name)
            return (
                idle,
                precedence(self.specs[name])[: 1 if check else None],
                order,
                -leader.badness,
            )

        return min(self._leaders.values(), key=lambda x: (*rank(x), x.row.number), default=None)

    @property
    def rows(self) -> Sequence[Row]:
        leading = {leader.row.number: leader.row for leader in filter(None, [self.leader])}
        return [row for _, row in sorted((self._rows | leading).items())]

    def case_of(self, leader: Leader) -> CaseData:
        request = self.sweep.request.assuming(leader.choices).setting(leader.inputs)
        return replace(request, later=frozenset()).case()


def _given(cells: Mapping[Column, Cells], row: int) -> tuple[dict[str, str], dict[str, object]]:
    """A row's assumptions and inputs, as a case file would have them."""
    choices: dict[str, str] = {}
    inputs: dict[str, object] = {}
    for column, its in cells.items():
        if isinstance(column, ChoiceColumn):
            choices[column.name] = str(its.shown[row])
        elif column.spec.rows:
            inputs[column.name] = str(its.shown[row])
        elif row in its.lists:
            inputs[column.name] = [_typed(column, value) for value in its.lists[row]]
        else:
            inputs[column.name] = _typed(column, float(its.values[row]))
    return choices, inputs


def _typed(column: Column, value: float) -> object:
    if column.spec.integer:
        return round(value)
    unit = column.unit or column.spec.shown or str(column.spec.unit)
    number = float(f"{value / scale(unit, column.spec.unit).size:.15g}")
    return number if unit == "1" else f"{number:.15g} {unit}"
