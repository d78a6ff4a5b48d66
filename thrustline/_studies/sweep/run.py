"""A whole sweep: from the table and ranges to the output file."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, NamedTuple

import numpy as np

from thrustline._base.errors import InputError, ThrustlineError
from thrustline._base.text import headed
from thrustline._base.typed_text import matching
from thrustline._files.cases.mistakes import Mistakes
from thrustline._files.cases.reading import Request, typed_inputs
from thrustline._files.cases.record import CaseData
from thrustline._files.tables.headers import split_header
from thrustline._files.tables.reading import Reading, open_table
from thrustline._files.tables.writing import table_writer

from .columns import Cells, ChoiceColumn, Column, columns_of, header_score, refuse_twice, target
from .designs import Choices, Range, Rows, blocks, count_designs, read_range
from .plot import Sample
from .solving import BAD_INPUT, NO_SOLUTION, Output, Solved, Variant, outputs_of, solve_block

# The case for each set of choices, or the cause why there is none.
Variants = dict[Choices, Variant | str]


class Batch(NamedTuple):
    """Some designs: each column as it is shown, those that are read, and the results."""

    shown: list[Sequence[object]]
    cells: dict[Column, Cells]
    solved: Solved


@dataclass(frozen=True)
class Sweep:
    """The designs to solve. `columns` has None for each of `headers` that is only copied."""

    request: Request
    case: CaseData
    variants: Variants
    headers: list[str]
    columns: list[Column | None]
    rows: Rows | None
    ranges: list[Range]
    count: int
    warnings: list[str]

    @property
    def valid(self) -> list[Variant]:
        return [its for its in self.variants.values() if isinstance(its, Variant)]

    @property
    def outputs(self) -> list[Output]:
        return list(dict.fromkeys(output for its in self.valid for output in its.outputs))

    @property
    def left_out(self) -> list[str]:
        """What the columns of extremes miss, by the theory's own word."""
        notes: dict[str, dict[str, None]] = defaultdict(dict)
        for variant in self.valid:
            for output in variant.outputs:
                if note := variant.case.spec.results[output.result].left_out:
                    notes[note][output.result] = None
        return [f"max and min of {', '.join(names)}: {note}" for note, names in notes.items()]

    def batches(
        self, decimal: str | None, advance: Callable[[int], None], sample: Sample | None
    ) -> Iterator[Batch]:
        """Solve all rows."""
        decimal = decimal or (self.rows.marks.decimal if self.rows else None)
        for block in blocks(self.rows, self.ranges):
            solved, shown, cells = Solved(self.outputs, len(block)), [], {}
            for column, typed in zip(self.columns, block.columns, strict=True):
                if column:
                    cells[column] = column.read(typed, decimal, self.case.units)
                shown.append(cells[column].shown if column else typed)
            for row, (grade, cause) in block.flags.items():
                solved.note(row, grade, cause)
            for column, its in cells.items():
                for row, cause in its.errors.items():
                    solved.note(row, BAD_INPUT, f"{column.name}: {cause}")
                if its.warning and not any(its.warning in known for known in self.warnings):
                    self.warnings.append(f"column {column.header}: {its.warning}")
            for rows in self._solve(cells, solved):
                advance(rows)
            if sample:
                sample.add(cells, solved)
            yield Batch(shown, cells, solved)

    def write(self, path: Path, batches: Iterable[Batch]) -> Counter[int]:
        """Write all rows as a table, and count those of each grade."""
        grades: Counter[int] = Counter()
        without = self._without_live_load(self.valid)
        remark = ["without the live load"] if without else []
        header = [*self.headers, *self._result_headers(self.outputs), *remark, "status"]
        with table_writer(path, header) as append:
            for shown, _, solved in batches:
                named = [[without] * len(solved.grades)] if without else []
                append([*shown, *self._result_columns(solved), *named, solved.statuses()])
                grades.update(solved.grades.tolist())
        return grades

    def _solve(self, cells: Mapping[Column, Cells], solved: Solved) -> Iterator[int]:
        """Solve each row that is not bad already under its own assumptions."""
        good = np.flatnonzero(solved.grades < BAD_INPUT).tolist()
        yield len(solved.grades) - len(good)
        chosen = [its.shown for column, its in cells.items() if isinstance(column, ChoiceColumn)]
        inputs = {c: its for c, its in cells.items() if not isinstance(c, ChoiceColumn)}
        groups: dict[Choices, list[int]] = defaultdict(list) if chosen else {(): good}
        for row in good if chosen else ():
            groups[tuple(its[row] for its in chosen)].append(row)
        for choices, rows in groups.items():
            variant = self.variants[choices]
            if isinstance(variant, Variant):
                yield from solve_block(variant, inputs, rows, solved)
            else:
                for row in rows:
                    solved.note(row, BAD_INPUT, variant)
                yield len(rows)

    @staticmethod
    def _without_live_load(variants: list[Variant]) -> str:
        """The columns that leave out the case's live load."""
        names: list[str] = []
        for its in (its for its in variants if its.case.live_load):
            fixed = set(its.case.available(derived=False)) - its.case.spec.positions
            plain = (output for output in its.outputs if not (output.envelope or output.check))
            names += [output.name for output in plain if output.result in fixed]
        return ", ".join(dict.fromkeys(names))

    def _names_combination(self, output: Output) -> bool:
        governed = not output.labels and output.result not in self.case.spec.positions
        return bool(self.case.combinations) and governed

    def _result_headers(self, outputs: list[Output]) -> Iterator[str]:
        for output in outputs:
            unit = self.case.units.typed(output.unit)
            yield headed(output.name, unit)
            if self._names_combination(output):
                yield f"{output.name} combination"

    def _result_columns(self, solved: Solved) -> Iterator[Any]:
        names = [*self.case.combinations, ""]
        for line, output in enumerate(solved.outputs):
            if output.labels:
                texts = ["differs between combinations", *output.labels, ""]
                yield [texts[int(n)] for n in np.nan_to_num(solved.values[line], nan=-1).tolist()]
                continue
            yield self.case.units.convert(solved.values[line], output.unit)[0]
            if self._names_combination(output):
                blank = (solved.grades >= NO_SOLUTION) | np.isnan(solved.values[line])
                yield [names[n] for n in np.where(blank, -1, solved.governing[line]).tolist()]


@contextmanager
def open_sweep(
    request: Request,
    results: Callable[[CaseData], list[str]],
    path: Path | None,
    varied: Mapping[str, str],
    kept: Collection[str],
    reading: Reading,
) -> Iterator[Sweep]:
    """Read the case, the table at `path` and the ranges, and refuse what no row could get past."""
    spec = request.spec()
    mistakes = Mistakes(path or request.document.path)
    with ExitStack() as stack:
        table, rows = None, None
        if path:
            table = stack.enter_context(
                open_table(path, lambda row: header_score(row, spec), reading)
            )
            if table is None:
                raise InputError(
                    f"{path}: no row near the top is a header. Head columns like span [m] or "
                    f"loads[1].force [kN]. The inputs are: {', '.join(typed_inputs(spec))}"
                )
        headers = table.header if table else []
        # The case file may lack the inputs that the sweep gives.
        later = (matching(split_header(h)[0], typed_inputs(spec)) for h in [*headers, *varied])
        request = replace(request, later=frozenset(filter(None, later)))
        case = request.case()
        columns = columns_of(headers, case, kept, mistakes)
        ranges: list[Range] = []
        for name, text in varied.items():
            with mistakes.at(f"--vary {name}"):
                found = read_range(name, text, case, mistakes)
                refuse_twice(found.column, [*columns, *(its.column for its in ranges)])
                ranges.append(found)
        if table:
            try:
                rows = Rows(table, columns, stack.enter_context(TemporaryFile()), mistakes)
            except OSError as error:
                raise InputError(f"{path}: cannot read the table: {error.strerror}") from None
        choices = _row_choices(columns, rows, kept, mistakes)
        columns += [its.column for its in ranges]
        if not any(columns) and not mistakes.errors:
            mistakes.add("", "no column is left that varies the design")
        _check_given_once(columns, request, case, mistakes)
        mistakes.raise_any()
        count = count_designs(rows, ranges)
        variants = _variants(columns, choices, ranges, request, case, results)
        cases = [its.case for its in variants.values() if isinstance(its, Variant)]
        for column in filter(None, columns):
            specs = [its.spec.inputs.get(column.name) for its in cases]
            if specs and all(its and not its.used for its in specs):
                mistakes.warn(column.name, "has no effect under these assumptions")
        of_cases = dict.fromkeys(warning for its in cases for warning in its.warnings)
        yield Sweep(
            request,
            case,
            variants,
            [*headers, *(its.column.header for its in ranges)],
            columns,
            rows,
            ranges,
            count,
            [*of_cases, *(table.warnings() if table else []), *mistakes.warnings],
        )


def _row_choices(
    columns: list[Column | None], rows: Rows | None, kept: Collection[str], mistakes: Mistakes
) -> list[Choices]:
    """The sets of choices in the table. A kept column without any is made one that is copied."""
    found, used = rows.choices if rows else {}, []
    choosing = [column for column in columns if isinstance(column, ChoiceColumn)]
    for place, column in enumerate(choosing):
        is_kept = matching(column.header, kept)
        if is_kept and not any(choices[place] for choices in found):
            columns[columns.index(column)] = None
            continue
        used.append(place)
        if is_kept:
            mistakes.warn(f"column {column.header}", "chooses the assumption, in spite of --keep")
    return list(dict.fromkeys(tuple(its[place] for place in used) for its in found)) or [()]


def _check_given_once(
    columns: list[Column | None], request: Request, case: CaseData, mistakes: Mistakes
) -> None:
    changed = set()
    for name in request.inputs:
        with suppress(InputError):  # --set has keys that no column can have
            changed.add(target(name.removeprefix("inputs."), case)[0])
    for column in filter(None, columns):
        if isinstance(column, ChoiceColumn):
            option = "--assume" if matching(column.name, request.assumptions) else ""
        else:
            option = "--set" if column.name in changed else ""
        if option:
            mistakes.add(column.header, f"{column.name} is given twice: here and by {option}")


def _variants(
    columns: list[Column | None],
    of_rows: list[Choices],
    ranges: list[Range],
    request: Request,
    case: CaseData,
    results: Callable[[CaseData], list[str]],
) -> Variants:
    names = [column.name for column in columns if isinstance(column, ChoiceColumn)]
    lists = [its.numbers.tolist() for its in ranges if isinstance(its.column, ChoiceColumn)]
    variants: Variants = {}
    for own, *more in product([its for its in of_rows if None not in its], *lists):
        choices = (*own, *more)
        try:
            its = request.assuming(dict(zip(names, choices, strict=True))).case() if names else case
            variants[choices] = Variant(its, outputs_of(its, results(its)))
        except ThrustlineError as error:
            if not names:
                raise
            variants[choices] = case.cause(error)
    return variants
