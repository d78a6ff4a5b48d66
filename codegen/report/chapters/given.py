"""What the calculation starts from: assumptions, inputs, loads, sources and files."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import sympy as sp

from thrustline._base.spec import LoadSpec, spell
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.digits import number
from thrustline.codegen.document.language import say
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.document.text import cited

from ..design import Design
from ..formulas.notation import load_counter
from ..listing import Cells, Column, columns_of, folded, index_tables
from ..messages import meaning_of
from ..sentences import filled, listed
from ..solved import Live
from ..tabular import given_row

_GIVEN_FIGURES = 6


def assumptions(design: Design) -> Iterator[d.Block]:
    model = design.model
    rows: list[list[d.Text]] = []
    for name, its in model.assumptions.items():
        source = d.Marked(f" [{cited(its.source)}]" if its.source else "", "quiet")
        choice = d.Marked(f"{name} = {spell(its.value)}", "code")
        rows.append([choice, [design.prose(its.sentence), source]])
    if rows:
        yield d.Table([say("Choice"), say("Assumption")], rows, wide=True)
    if model.limits:
        yield d.Bullets([design.prose(limit) for limit in model.limits])


def inputs(design: Design) -> Iterator[d.Block]:
    case, display = design.solved.given, design.display
    rows: list[list[d.Text]] = []
    lists: dict[sp.Symbol, list[Column]] = defaultdict(list)
    legends: dict[sp.Symbol, list[d.Text]] = defaultdict(list)
    unused = []
    for name, spec in case.inputs.items():
        origin = (
            say("as {name}", name=spec.same_as)
            if spec.same_as
            else say("counted")
            if spec.length_of
            else ""
        )
        if design.solved.inputs.get(name) is None and not (origin and spec.used):
            continue
        if spec.envelope and design.solved.live:
            continue  # no input to the reader: it is tabled with the live load
        if not spec.used:
            if name in case.typed:
                unused.append(name)
            continue
        quantity, unit = design.model.quantities[spec.symbol], display.working(spec.unit)
        values = design.entries(quantity)
        typed = case.typed.get(name, origin or say("default"))
        if spec.rows:
            rows += given_row(design, quantity, typed, spec.meaning)
            continue
        if values.size and np.ptp(values):
            lists[quantity.over[0]] += columns_of(design, quantity, unit)
            meaning = design.prose(spec.meaning.removesuffix("."))
            legend: d.Text = [" ", symbol(spec.symbol), ": ", meaning, "."]
            legends[quantity.over[0]].append(legend)
            continue
        value = _given(design, unit.of(values.flat[0])) if values.size else ""
        given = d.Marked(typed if len(typed) < 60 else "", "quiet")
        rows.append([design.prose(spec.meaning), symbol(spec.symbol), value, unit.label, given])
    if rows:
        yield d.Table(
            [say("Input"), say("Symbol"), say("Value"), say("Unit"), say("As given")],
            rows,
            "llrll",
            wide=True,
        )
    for index, columns in lists.items():
        noun = design.model.quantity(index).meaning
        caption = filled("Inputs for each {noun} {index}.", noun=noun, index=symbol(index.name))
        caption = [caption, legends[index]]
        yield from index_tables(design, index, columns, caption, most=501, figures=_GIVEN_FIGURES)
    if unused:
        names = d.Marked(", ".join(unused), "code")
        yield d.Paragraph(
            filled("Given, but of no effect under these assumptions: {names}.", names=names)
        )


def _given(design: Design, value: float) -> m.Math:
    return number(value, max(design.display.figures, _GIVEN_FIGURES))


def _cells(design: Design, name: d.Text, si_unit: str, values: Iterable[float]) -> Cells:
    figures = max(design.display.figures, _GIVEN_FIGURES)
    return Cells.of(name, design.display.working(si_unit), values, figures)


def loads(design: Design) -> Iterator[d.Block]:
    """For each kind of load, whatever its keys, a table; or a line if there is one load."""
    model, factors = design.model, design.solved.given.factors
    for kind, spec in model.loads.items():
        names = [load.load_case for load in design.solved.loads if load.kind == kind]
        if not names:
            continue
        if len(names) == 1:
            yield _one_load(design, spec, names[0])
            continue
        columns = [Cells(symbol(load_counter(model)), [number(k + 1) for k in range(len(names))])]
        legend: list[d.Text] = []
        for field in spec.fields.values():
            values = design.entries(model.quantities[field.symbol])
            columns.append(_cells(design, symbol(field.symbol), field.unit, values))
            legend.append([" ", symbol(field.symbol), ": ", design.prose(field.meaning), "."])
        align = "r" * len(columns)
        if any(names):
            cells: list[d.Text] = [
                [[_given(design, factors[n]), " × "] if n in factors else [], n] for n in names
            ]
            columns.append(Cells(say("Load case"), cells))
            align += "l"
        yield folded(columns, [d.Marked(f"{meaning_of(spec.meaning)}.", "strong"), legend], align)
    if design.solved.live:
        yield _live_load(design, design.solved.live)
    elif not design.solved.loads:
        yield d.Paragraph(say("No load acts besides any among the inputs."))


def other_loads(designs: Sequence[Design], worked: Design) -> Iterator[d.Block]:
    """The loads of as many further combinations as it takes to show each load case."""

    def cases(design: Design) -> set[str | None]:
        return {*(x.load_case for x in design.solved.loads), *[None] * bool(design.solved.live)}

    shown = cases(worked)
    for design in designs:
        if not cases(design) <= shown:
            shown |= cases(design)
            name = design.solved.given.combination
            yield d.Heading(say("Loads of the combination {name}", name=name), 2)
            yield from loads(design)


def _one_load(design: Design, spec: LoadSpec, load_case: str) -> d.Block:
    keys: list[d.Text] = []
    for field in spec.fields.values():
        unit = design.display.working(field.unit)
        (value,) = design.entries(design.model.quantities[field.symbol])
        given = m.row(symbol(field.symbol), m.EQUALS, unit.after(_given(design, unit.of(value))))
        keys.append([given, d.Marked([" (", design.prose(field.meaning), ")"], "quiet")])
    text: list[d.Text] = [d.Marked(f"{meaning_of(spec.meaning)}. ", "strong"), listed(keys), "."]
    if load_case:
        factor = design.solved.given.factors.get(load_case)
        times: list[d.Text] = [] if factor is None else [_given(design, factor), " × "]
        text.append(filled(" Load case: {name}.", name=[*times, load_case]))
    return d.Paragraph(text)


def _live_load(design: Design, live: Live) -> d.Block:
    text: list[d.Text] = [d.Marked(say("Live load, placed at its worst."), "strong")]
    if live.intensity:
        load = design.display.quantity(live.intensity, "N/m")
        text.append(filled(" {load} wherever it does harm.", load=load))
    if not live.axles:
        return d.Paragraph(text)
    forces, offsets = zip(*live.axles, strict=True)
    columns = [
        Cells(say("Axle"), [number(k + 1) for k in range(len(forces))]),
        _cells(design, say("Force"), "N", forces),
        _cells(design, say("Offset"), "m", offsets),
    ]
    return folded(columns, [*text, say(" These axles move in either direction.")])


def references(works: Mapping[str, str]) -> list[d.Block]:
    return [d.Paragraph([d.Marked(f"[{key}] ", "quiet"), work]) for key, work in works.items()]


def record(design: Design) -> d.Table:
    case = design.solved.given
    rows: list[list[d.Text]] = [
        [say("Program"), case.program],
        [
            say("Derivation"),
            filled(
                "{name}, hash {hash}",
                name=case.derivation,
                hash=d.Marked(design.model.source_hash, "code"),
            ),
        ],
        [
            say("Case file"),
            filled(
                "{name}, hash {hash}",
                name=case.file or say("None: given in Python"),
                hash=d.Marked(case.hash, "code"),
            ),
        ],
    ]
    if case.changes:
        label = say("Set apart from the file") if case.file else say("Set apart from the case")
        rows.append([label, "; ".join(case.changes)])
    return d.Table([], rows, wide=True)
