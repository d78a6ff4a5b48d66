"""The report and the JSON of `thrustline compare`."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import filterfalse, zip_longest
from typing import Any

import numpy as np

from thrustline._base.numbering import runs_down
from thrustline._base.spec import spell
from thrustline._base.text import headed
from thrustline.codegen.document.blocks import (
    Block,
    Bullets,
    Document,
    Equation,
    Figure,
    Heading,
    Notice,
    Paragraph,
    Step,
    Table,
)
from thrustline.codegen.document.charts import Chart, Curve, drawing_of
from thrustline.codegen.document.maths import SPACE, Word, row
from thrustline.codegen.document.text import Marked, Text
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._model import Model

from .equations import Difference
from .results import Change, Comparison, Pair

_SHORT = 100  # characters of a formula as text


def comparison_document(
    comparison: Comparison, equations: list[Difference], model: Model, figures: int
) -> Document:
    case = comparison.old
    blocks: list[Block] = [Heading("Assumptions", number="1"), _assumptions(comparison)]
    blocks.append(Heading("Results", number="2"))
    for name, pair in comparison.pairs.items():
        blocks += [Heading(f"Combination {name}", 2)] if name else []
        blocks += _results(comparison, pair, model, figures)
    if comparison.warnings:
        blocks += [Heading("Warnings", 2), Bullets(comparison.warnings)]
    blocks.append(Heading("Equations that change", number="3"))
    blocks += _equations(equations) if equations else [Paragraph("None.")]
    fields = [("Combination", case.combination)] if case.combination else []
    subtitle = f"{model.title}: {comparison.subject}"
    footer = f"{case.path.name if case.path else 'No case file'} · {case.hash}"
    return Document(case.title, blocks, subtitle, fields, header=case.title, footer=footer)


def comparison_json(comparison: Comparison, equations: list[Difference]) -> dict[str, Any]:
    old, new = comparison.old, comparison.new
    found = {
        "theory": old.theory,
        "assumptions": {"old": old.spec.chosen, "new": new.spec.chosen},
        "equations": [difference.as_json() for difference in equations],
    }
    if not old.combinations:
        named = {"combination": old.combination} if old.whole else {}
        return found | named | comparison.pairs[""].as_json()
    each = {name: pair.as_json() for name, pair in comparison.pairs.items()}
    return found | {"combinations": each, "errors": comparison.failures}


def _assumptions(comparison: Comparison) -> Table:
    old, new = (case.spec.assumptions for case in (comparison.old, comparison.new))
    rows: list[list[Text]] = []
    for name in old:
        sides: list[Text] = [
            [Marked(f"{spell(side[name].value)}: ", "strong"), side[name].sentence]
            for side in (old, new)
        ]
        same = old[name].value == new[name].value
        rows.append(
            [name, sides[0], Marked("the same", "quiet") if same else Marked(sides[1], "note")]
        )
    return Table(["assumption", "old", "new"], rows, "lll", wide=True)


def _results(comparison: Comparison, pair: Pair, model: Model, figures: int) -> Iterator[Block]:
    path = comparison.old.name
    yield from (Notice(text.replace(f"{path}: ", ""), "bad") for text in pair.failures)
    if not pair.changes:
        return
    header, *rows = pair.rows(comparison.old.units, figures)
    yield Table(header, [[cell.replace("-", "−") for cell in line] for line in rows], "lrrlrr")
    yield Paragraph(Marked(pair.legend, "quiet"))
    for change in pair.changes:
        if any(np.size(values) > 1 for values in (change.old, change.new)):
            yield _overlay(comparison, _cut(change) if change.spec.is_grid else change, model)


def _cut(change: Change) -> Change:
    """Of a result over two indices, the line along the longer one where it differs most."""
    sides = [side for side in (change.old, change.new) if np.ndim(side) == 2 and side.size]
    alike = len(sides) == 2 and change.numbers[0] == change.numbers[1]
    sizes = abs(sides[1] - sides[0] if alike and not np.array_equal(*sides) else sides[0])
    down = runs_down(sizes.shape)
    own = change.numbers[sides[0] is not change.old][1 - down]
    at = own[int(np.unravel_index(sizes.argmax(), sizes.shape)[1 - down])]
    old, new = (
        side.take(its[1 - down].index(at), 1 - down)
        if len(its) == 2 and at in its[1 - down]
        else None
        for side, its in zip((change.old, change.new), change.numbers, strict=True)
    )
    along, across = change.spec.indices[down], change.spec.indices[1 - down]
    meaning = f"{change.spec.meaning}, at {across.noun} {at}"
    spec = replace(change.spec, meaning=meaning, per=along.noun, indices=[along])
    numbers = tuple(its[down : down + 1] for its in change.numbers)
    return Change(change.result, change.part, spec, old, new, numbers=numbers)


def _overlay(comparison: Comparison, change: Change, model: Model) -> Figure:
    """Both curves over the positions of both. Each is straight between its own points."""
    units = comparison.old.units
    sides = [
        (label, values, np.array(numbers[0], float) if x is None else units.convert(x, "m")[0])
        for label, values, x, numbers in zip(
            comparison.labels,
            (change.old, change.new),
            (change.old_x, change.new_x),
            change.numbers,
            strict=True,
        )
        if np.ndim(values) == 1
    ]
    placed = change.old_x is not None or change.new_x is not None
    x, same = sides[0][2], all(np.array_equal(side[2], sides[0][2]) for side in sides)
    x = np.sort(x) if same else np.unique(np.concatenate([side[2] for side in sides]))
    curves = []
    for label, values, own in sides:
        order = np.argsort(own, kind="stable")
        values = values[order] if same else np.interp(x, own[order], values[order], np.nan, np.nan)
        curves.append(Curve(label, x, units.convert(values, change.spec.unit)[0]))
    like = [f for f in model.figures if change.spec.symbol in symbols_in(*f.curves.values())]
    unit = units.convert(0, change.spec.unit)[1]
    chart = Chart(
        curves,
        f"x [{units.convert(0, 'm')[1]}]" if placed else str(change.spec.per),
        headed(change.name, unit),
        downward=bool(like) and like[0].downward,
        style="bars" if not placed or (like and like[0].style == "bars") else "line",
    )
    return Figure(
        drawing_of(chart), change.spec.meaning + (f", {change.part}" if change.part else "")
    )


def _equations(equations: list[Difference]) -> Iterator[Block]:
    """Old beside new where both fit half the page, and else old above new."""

    def is_short(difference: Difference) -> bool:
        lines = [line for side in (difference.old, difference.new) if side for line in side.lines]
        return all(len(line) < _SHORT and "Piecewise" not in line for line in lines)

    if rows := [line for pair in equations if is_short(pair) for line in _rows(pair)]:
        yield Table(["", "old", "new"], rows, "lll", wide=True)
    for number, pair in enumerate(filterfalse(is_short, equations), start=1):
        yield Step(str(number), pair.either.words or pair.either.name, pair.either.source)
        for label, side in (("old", pair.old), ("new", pair.new)):
            for formula in side.typeset if side else [Word("none")]:
                yield Equation([row(Word(f"{label}:"), SPACE, SPACE, formula)])


def _rows(difference: Difference) -> Iterator[list[Text]]:
    step = difference.either
    source = f" {step.source}" if step.source else ""
    about: Text = [step.words or step.name, Marked(source, "quiet")]
    old, new = (
        side.typeset if side else [Marked("none", "quiet")]
        for side in (difference.old, difference.new)
    )
    yield from map(list, zip_longest([about], old, new, fillvalue=""))
