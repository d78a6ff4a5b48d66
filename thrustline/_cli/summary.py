"""The tables that `solve` prints."""

from collections.abc import Iterator, Mapping, Sequence
from textwrap import fill
from typing import Any

import numpy as np

from thrustline._base.digits import figures_of_check, significant
from thrustline._base.dimensions import dimension_of_unit
from thrustline._base.extremes import SIDES, Extremes
from thrustline._base.governing import sense_of
from thrustline._base.noise import cleared, load_values, structure_sizes
from thrustline._base.numbering import grid_rows, numbers_of
from thrustline._base.spec import spell
from thrustline._base.text import headed
from thrustline._files.cases.record import CaseData
from thrustline._studies.combinations import Outcome, governing_of, peak

from .terminal import table

_ABREAST = 8  # columns of a result over two indices


def summary(case: CaseData, solved: Mapping[str, Outcome], names: list[str], figures: int) -> str:
    chosen = [f"{name} = {spell(choice)}" for name, choice in case.spec.chosen.items()]
    parts = [f"{case.title}\n{', '.join([case.theory, *chosen])}"]
    for its in solved.values():
        if its.case.whole:
            terms = [f"{factor:g} × {name}" for name, factor in its.case.applied.items()]
            parts.append(f"== {its.case.combination}: {' + '.join(terms) or 'no load case'} ==")
        parts += ["No valid solution."] if its.failure else _Tables(its, figures).all(names)
    if case.combinations and (governs := governing_of(solved)):
        rows = [["result", "peak", "", "combination", ""]]
        for name, by in governs.items():
            if name not in case.spec.positions:
                worst = peak(solved[by].worst[name], sense_of(case.spec.results[name]))
                lacks = any(its.lacks_live_load(name) for its in solved.values())
                cell = _Tables(solved[by], figures).cell(name, worst)
                rows.append([name, *cell, by, "without the live load" * lacks])
        parts += ["== Governing ==", table(rows, "<><<<")]
    return "\n\n".join(parts)


class _Tables:
    """The results of one combination as text."""

    def __init__(self, outcome: Outcome, figures: int) -> None:
        self._outcome, self._figures = outcome, figures
        self._spec, self._units = outcome.case.spec, outcome.case.units
        assert outcome.result is not None
        known = [(self._spec.results[k].unit, v) for k, v in outcome.result.values.items()]
        self._sizes = structure_sizes([*known, *load_values(self._spec, outcome.case.loads)])

    def all(self, names: list[str]) -> Iterator[str]:
        outcome, specs = self._outcome, self._spec.results
        derived = outcome.envelopes.derived if outcome.envelopes is not None else {}
        shown = [
            n for n in names if n in outcome.values and n not in derived and not specs[n].check
        ]
        if outcome.envelopes is not None and shown:
            yield "Without the live load"
        if singles := [name for name in shown if not specs[name].per]:
            rows = [[n, *self.cell(n, outcome.values[n]), specs[n].meaning] for n in singles]
            yield table(rows, "<><<")
        groups: dict[tuple[str | None, range], list[str]] = {}
        for name in shown:
            if len(specs[name].indices) == 1:
                groups.setdefault((specs[name].per, self._numbers(name)[0]), []).append(name)
        for (per, numbers), group in groups.items():
            yield self._arrays(str(per), numbers, group)
        yield from (text for name in shown if specs[name].is_grid for text in self._grid(name))
        title = "Extremes of the whole structure"
        without = ", without the live load" * (outcome.envelopes is not None)
        yield from self._extremes(title + without, outcome.fixed_extremes, shown)
        if outcome.envelopes is not None:
            title += ", with the live load at its worst"
            tables = outcome.envelopes.tables(self._units, names, self._figures)
            whole = list(self._extremes(title, outcome.envelopes.extremes, shown))
            for its in tables:
                if its is tables[-1] and outcome.envelopes.checks:
                    yield from whole
                    whole = []
                align = "".join("<" if _is_text(c) else ">" for c in zip(*its.rows, strict=True))
                yield f"{its.title}\n{table([its.header, *its.rows], align)}"
            yield from whole
        elif outcome.utilisations:
            rows = [
                [name, self.cell(name, u)[0], "FAILS" if u > 1 else "holds", specs[name].meaning]
                for name, u in outcome.utilisations.items()
            ]
            yield table([["check", "utilisation", "verdict", ""], *rows], "<><<")

    def _extremes(
        self, title: str, found: Mapping[str, Extremes], names: list[str]
    ) -> Iterator[str]:
        rows, notes = [], dict[str, list[str]]()
        for name, its in ((name, found[name]) for name in names if name in found):
            texts, unit = self._column(name, [its.max, its.min])
            along = str(self._spec.results[name].along)
            places, length = self._column(along, [its.max_at, its.min_at])
            for side, text, place in zip(SIDES, texts, places, strict=True):
                placed = its.side(side)[2]
                where = f"at {along} = {place} {length}" if texts[0] != texts[1] else "everywhere"
                words = placed.describe(self._units) if placed else ""
                rows.append([name * (side == "max"), side, text, unit, where, words])
            if its.left_out:
                notes.setdefault(its.left_out, []).append(name)
        if rows:
            said = (fill(f"{', '.join(named)}: {note}", 100) for note, named in notes.items())
            yield "\n".join([title, table(rows, "<<><<<"), *said])

    def cell(self, name: str, value: Any) -> tuple[str, str]:
        if self._spec.results[name].labels:
            return self._spec.results[name].named(value), ""
        (text,), label = self._column(name, value)
        return text, label

    def _column(self, name: str, value: Any) -> tuple[list[str], str]:
        unit, values = self._spec.results[name].unit, np.ravel(value)
        size = self._sizes.get(dimension_of_unit(unit), 0)
        numbers, label = self._units.convert(cleared(values, size), unit)
        spec = self._spec.results[name]
        figures = figures_of_check(values.max(), self._figures) if spec.check else self._figures
        return [
            significant(number, figures, whole=spec.whole) for number in numbers.tolist()
        ], label

    def _numbers(self, name: str) -> list[range]:
        return numbers_of(self._spec, name, self._outcome.case.inputs, self._outcome.values[name])

    def _grid(self, name: str) -> Iterator[str]:
        spec, (texts, label) = (
            self._spec.results[name],
            self._column(name, self._outcome.values[name]),
        )
        key, *columns = zip(*grid_rows(spec, self._numbers(name), texts), strict=True)
        for start in range(0, len(columns) or 1, _ABREAST):
            some = [
                [top, *_on_the_point(cells)] for top, *cells in columns[start : start + _ABREAST]
            ]
            rows = table(zip(key, *some, strict=True), ">" * (1 + len(some)))
            yield f"{headed(name, label)}: {'continued' if start else spec.meaning}\n{rows}"

    def _arrays(self, per: str, numbers: range, names: list[str]) -> str:
        specs, values = self._spec.results, self._outcome.values
        positions = [along for name in names if (along := specs[name].along) in values]
        columns = [] if positions else [[per, *map(str, numbers)]]
        for name in dict.fromkeys([*positions, *names]):
            texts, label = self._column(str(name), values[str(name)])
            columns.append([headed(str(name), label), *_on_the_point(texts)])
        return table(zip(*columns, strict=True), ">" * len(columns))


def _on_the_point(texts: list[str]) -> list[str]:
    """Padded so that the decimal points stand in one line."""
    tails = [len(text) - len(text.partition(".")[0]) for text in texts]
    longest = max(tails, default=0)
    return [text + " " * (longest - tail) for text, tail in zip(texts, tails, strict=True)]


def _is_text(cells: Sequence[str]) -> bool:
    return any(cell.strip("0123456789.e+-") for cell in cells)
