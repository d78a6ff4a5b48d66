"""The report and the JSON of `thrustline compare`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import filterfalse, islice, zip_longest
from typing import Any

import numpy as np

from thrustline._base import __version__
from thrustline._base.numbering import runs_down
from thrustline._base.spec import spell
from thrustline._base.units import DisplayUnits
from thrustline.codegen.document.blocks import (
    Block,
    Bullets,
    Document,
    Equation,
    Heading,
    Notice,
    Paragraph,
    Step,
    Table,
)
from thrustline.codegen.document.charts import Chart, Curve
from thrustline.codegen.document.display import Display
from thrustline.codegen.document.language import say, voice
from thrustline.codegen.document.maths import SPACE, Word, row
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.document.text import Marked, Text
from thrustline.codegen.report.chapters import given, summary
from thrustline.codegen.report.chapters.figures import Captioned, in_pairs
from thrustline.codegen.report.curves import between_entries, envelope_between
from thrustline.codegen.report.design import Design
from thrustline.codegen.report.messages import prefixed, reworded
from thrustline.codegen.report.sentences import filled
from thrustline.codegen.report.wording import prose
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._model import Model

from ..solved import derived
from .equations import Difference
from .guards import without_guards
from .results import Change, Comparison, Pair, has_live_load
from .table import SAME_PLACE, Row, legend, rows_of
from .unchecked import unchecked

_SHORT = 100  # characters of a formula as text


def comparison_document(
    comparison: Comparison, equations: list[Difference], model: Model, figures: int
) -> Document:
    case = comparison.old
    blocks: list[Block] = [Heading(say("Assumptions"), number="1"), _assumptions(comparison)]
    blocks.append(Heading(say("Results"), number="2"))
    if unmade := unchecked(comparison, figures):
        heading = Marked(say("Not checked").replace(" ", "\xa0"), "strong")
        blocks.append(Table([], [[heading, text] for text in unmade], wide=True))
    for name, pair in comparison.pairs.items():
        blocks += [Heading(say("Combination {name}", name=name), 2)] if name else []
        blocks += _results(comparison, pair, model, figures)
    if comparison.warnings:
        blocks += [
            Heading(say("Warnings"), 2),
            Bullets([_told(comparison, warning) for warning in comparison.warnings]),
        ]
    blocks.append(Heading(say("Equations that change"), number="3"))
    equations = without_guards(comparison, equations)
    blocks += _equations(equations) if equations else [Paragraph(say("None."))]
    chapters = ((name, [*part]) for name, part in _given(comparison, model, figures))
    for number, (name, part) in enumerate((x for x in chapters if x[1]), start=4):
        blocks += [Heading(name, number=str(number)), *part]
    fields = [(say("Combination"), case.combination)] if case.combination else []
    theory, subject = model.title.removesuffix("."), comparison.subject.replace("_", " ")
    subtitle = say(
        "Comparison of assumptions. {theory}: {subject}.", theory=theory, subject=subject
    )
    footer = say(
        "{program} · derivation {derivation} · case {case}",
        program=f"Thrustline {__version__}",
        derivation=model.source_hash,
        case=case.hash[:16],
    )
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


def _told(comparison: Comparison, message: str) -> str:
    if voice().is_default:
        return message  # and the theories need not be derived again
    return prefixed(message, *(derived(x.solver)[0] for x in (comparison.old, comparison.new)))


def _assumptions(comparison: Comparison) -> Table:
    old, new = (case.spec.assumptions for case in (comparison.old, comparison.new))
    rows: list[list[Text]] = []
    for name in old:
        sides: list[Text] = [
            [Marked(f"{spell(side[name].value)}: ", "strong"), side[name].sentence]
            for side in (old, new)
        ]
        same = old[name].value == new[name].value
        after = Marked(say("the same"), "quiet") if same else Marked(sides[1], "note")
        rows.append([name.replace("_", " ").capitalize(), sides[0], after])
    return Table([say("Assumption"), say("Old"), say("New")], rows, "lll", wide=True)


def _given(
    comparison: Comparison, model: Model, figures: int
) -> Iterator[tuple[str, Iterable[Block]]]:
    """What was solved, and by what. A side without a solution borrows the other's loads."""
    display, pairs = Display(comparison.old.units, figures), comparison.pairs.values()
    solved = [[replace(x, display=display) for x in pair.designs if x] for pair in pairs]
    if solved := [sides for sides in solved if sides]:
        designs = [sides[0] for sides in solved]
        factors = islice(summary.combinations(designs), int(len(pairs) > 1))
        first = designs[0].solved.given.combination
        named = [Heading(say("Loads of the combination {name}", name=first), 2)] * (len(pairs) > 1)
        loads = [*given.loads(designs[0]), *given.other_loads(designs, designs[0])]
        yield say("Loads"), [*factors, *named, *loads]
        yield say("Inputs"), _inputs(*max(solved, key=len))
    yield say("References"), given.references(model.references)
    yield say("Record"), [given.record(sides[0]) for sides in solved[:1]]


def _inputs(old: Design, new: Design | None = None) -> Iterator[Block]:
    """Those of the old side, and then those that the new one adds, or takes with another value."""

    def used(design: Design) -> set[str]:
        return {name for name, spec in design.solved.given.inputs.items() if spec.used}

    def listed(design: Design, names: set[str]) -> list[Block]:
        case = design.solved.given
        some = replace(case, inputs={k: x for k, x in case.inputs.items() if k in names})
        return list(given.inputs(replace(design, solved=replace(design.solved, given=some))))

    new = new or old
    added = used(new) - used(old)
    yield from listed(old, old.solved.given.inputs.keys() - added)
    before, after = (
        {k: x for k, x in side.solved.inputs.items() if x is not None} for side in (old, new)
    )
    added |= {x for x in used(new) if not np.array_equal(before.get(x, ()), after.get(x, ()))}
    if further := listed(new, added):
        yield from (Heading(say("Inputs that are new or differ on the new side"), 2), *further)


def _results(comparison: Comparison, pair: Pair, model: Model, figures: int) -> Iterator[Block]:
    path = comparison.old.name
    for text in pair.failures:
        for name, spec in (comparison.old.spec.results | comparison.new.spec.results).items():
            text = text.replace(f": {name}: the check", f": {spec.meaning}: the check")
        text = _told(comparison, text.replace(f"{path}: ", ""))
        yield Notice(text[0].upper() + text[1:], "bad")
    if not pair.changes:
        return
    tables: dict[bool, list[list[Text]]] = {}
    for line in rows_of(pair):
        change = line.change
        live = any(has_live_load(side, change.result) for side in (pair.old, pair.new))
        cells = _cells(line, model, comparison.old.units, figures)
        tables.setdefault(live or bool(change.part), []).append(cells)
    at = say("at")
    header = [
        say("Result"),
        "",
        "",
        say("Old"),
        at,
        say("New"),
        at,
        say("Unit"),
        say("Change"),
        say("Difference"),
    ]
    for live, rows in sorted(tables.items()):
        caption = say("With the live load at its worst.") if live else say("Without the live load.")
        yield Table(header, rows, "lllrlrllrr", caption * bool(pair.old.case.live_load), wide=True)
    yield Paragraph(Marked(prose(model, " ".join(legend(pair))), "quiet"))
    drawn = [x for x in pair.changes if max(map(np.size, x.values)) > 1 and not x.unlike]
    charts = (_overlay(comparison, pair, _cut(x) if x.spec.is_grid else x, model) for x in drawn)
    yield from in_pairs(charts, figures)


def _cells(line: Row, model: Model, units: DisplayUnits, figures: int) -> list[Text]:
    change = line.change
    old, old_at, new, new_at, *rest = line.cells(units, figures)
    before_and_after: list[Text] = [
        Marked(text + say(" FAILS"), "bad")
        if spec.check and side and side.value > 1
        else _minus(text)
        for text, side, spec in zip((old, new), line.sides, change.specs, strict=True)
    ]
    named: list[Text] = ["", "", line.sense]
    if line.sense == SAME_PLACE:
        named = [Marked(say(SAME_PLACE), "quiet"), "", ""]
    elif line.leads and change.part != "min":
        before, after = (prose(model, spec.meaning) for spec in change.specs)
        same = before == after
        meaning = after if same else filled("Old: {old}. New: {new}", old=before, new=after)
        named[:2] = meaning, symbol(change.spec.symbol)
    first, second = before_and_after
    places = Marked(old_at, "quiet"), Marked(new_at, "quiet")
    return [*named, first, places[0], second, places[1], *map(_minus, rest)]


def _minus(text: str) -> str:
    return re.sub("^-", "−", text)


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
    meaning = say(
        "{meaning}, at {noun} {number}", meaning=change.spec.meaning, noun=across.noun, number=at
    )
    spec = replace(change.spec, meaning=meaning, per=along.noun, indices=[along])
    numbers = tuple(its[down : down + 1] for its in change.numbers)
    return Change(change.result, change.part, (spec, spec), old, new, numbers=numbers)


def _overlay(comparison: Comparison, pair: Pair, change: Change, model: Model) -> Captioned:
    """Both sides as their reports draw them, over the positions of the new one."""
    display, spec = Display(comparison.old.units), change.spec
    unit, length = display.customary(spec.unit), display.customary(change.along_unit)
    placed = all(
        x is not None for x, y in zip(change.positions, change.values, strict=True) if np.ndim(y)
    )
    like = [f for f in model.figures if spec.symbol in symbols_in(*f.curves.values())]
    bars, curves = not placed or bool(like and like[0].style == "bars"), []
    for side, (label, y) in enumerate(zip(comparison.labels, change.values, strict=True)):
        if np.ndim(y) != 1:
            continue
        x = change.positions[side] if placed else np.array(change.numbers[side][0], float)
        order, design = np.argsort(x, kind="stable"), None if bars else pair.designs[side]
        x, y = (design and _course(design, change, side)) or (x[order], y[order])
        x = length.of(x + (0 if side else change.shift or 0)) if placed else x
        curves.append(
            Curve(
                label.replace("_", " ") if comparison.changed else say("new" if side else "old"),
                x,
                unit.of(y),
            )
        )
    downward = bool(like) and like[0].downward
    chart = Chart(
        curves,
        [symbol("x"), " ", length.heading()] if placed else str(spec.per),
        [change.part, " ", symbol(spec.symbol), " ", unit.heading()],
        downward=downward,
        style="bars" if bars else "line",
    )
    words = "{meaning}: {side} with the live load." if change.part else "{meaning}."
    caption = filled(words, meaning=prose(model, spec.meaning.removesuffix(".")), side=change.part)
    return chart, [caption, say(" Positive values are drawn downward.") * downward]


def _course(design: Design, change: Change, side: int) -> tuple[np.ndarray, np.ndarray] | None:
    name, entries, whole = change.result, change.values[side], change.extremes[side]
    if name not in design.solved.results or whole is None:
        return None
    if change.part:
        sign, peak = (
            (1, (whole.max_at, whole.max))
            if change.part == "max"
            else (-1, (whole.min_at, whole.min))
        )
        return envelope_between(design, name, entries, sign, peak)
    x = design.quantity_of(str(change.specs[side].along)).reference
    return between_entries(design, x, design.quantity_of(name).reference, entries)


def _equations(equations: list[Difference]) -> Iterator[Block]:
    """Old beside new where both fit half the page, and else old above new."""

    def is_short(difference: Difference) -> bool:
        lines = [line for side in (difference.old, difference.new) if side for line in side.lines]
        return all(len(line) < _SHORT and "Piecewise" not in line for line in lines)

    if rows := [line for pair in equations if is_short(pair) for line in _rows(pair)]:
        yield Table(["", say("Old"), say("New")], rows, "lll", wide=True)
    for number, pair in enumerate(filterfalse(is_short, equations), start=1):
        yield Step(str(number), _about(pair), pair.either.source)
        for label, side in ((say("old"), pair.old), (say("new"), pair.new)):
            for formula in side.typeset if side else [Word(say("none"))]:
                yield Equation([row(Word(f"{label}:"), SPACE, SPACE, formula)])


def _about(difference: Difference) -> Text:
    step = difference.either
    return prose(step.model, reworded(step.words or step.name))


def _rows(difference: Difference) -> Iterator[list[Text]]:
    step = difference.either
    source = f" {step.source}" if step.source else ""
    about: Text = [_about(difference), Marked(source, "quiet")]
    old, new = (
        side.typeset if side else [Marked(say("none"), "quiet")]
        for side in (difference.old, difference.new)
    )
    yield from map(list, zip_longest([about], old, new, fillvalue=""))
