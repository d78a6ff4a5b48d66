"""What the calculation starts from: assumptions, inputs, loads and notation."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
import sympy as sp

from thrustline._base.spec import spell
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.digits import number
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.document.text import cited
from thrustline.vocabulary._model import Quantity

from ..calculation.steps import Calculation
from ..design import Design
from ..formulas.notation import is_indicator
from ..formulas.special import legend
from ..listing import Cells, Column, columns_of, folded, index_tables
from ..solved import Live
from ..tabular import given_row, is_shown_elsewhere

_GIVEN_FIGURES = 6
# What a checker may not know, by the name of its SymPy class.
_FUNCTIONS = {
    "sinhc": ("sinhc", "sinh(u)/u, and 1 at u = 0"),
    "Heaviside": ("step", "0 for u < 0 and 1 for u > 0"),
    "sign": ("sgn", "−1, 0 or 1, as the sign of u"),
}


def assumptions(design: Design) -> Iterator[d.Block]:
    model = design.model
    rows: list[list[d.Text]] = []
    for name, its in model.assumptions.items():
        source = d.Marked(f" [{cited(its.source)}]" if its.source else "", "quiet")
        choice = d.Marked(f"{name} = {spell(its.value)}", "code")
        rows.append([choice, [design.prose(its.sentence), source]])
    if rows:
        yield d.Table(["Choice", "Assumption"], rows, wide=True)
    if model.limits:
        yield d.Bullets([design.prose(limit) for limit in model.limits])


def inputs(design: Design) -> Iterator[d.Block]:
    case, display = design.solved.given, design.display
    rows: list[list[d.Text]] = []
    lists: dict[sp.Symbol, list[Column]] = defaultdict(list)
    unused = []
    for name, spec in case.inputs.items():
        origin = f"as {spec.same_as}" if spec.same_as else "counted" if spec.length_of else ""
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
        typed = case.typed.get(name, origin or "default")
        if spec.rows:
            rows += given_row(design, quantity, typed, spec.meaning)
            continue
        value: d.Text = "listed below"
        if values.size and np.ptp(values):
            lists[quantity.over[0]] += columns_of(design, quantity, unit)
            typed = typed if len(typed) < 30 else ""
        elif values.size:
            value = _given(design, unit.of(values.flat[0]))
        given = d.Marked(typed if len(typed) < 60 else "", "quiet")
        rows.append([design.prose(spec.meaning), symbol(spec.symbol), value, unit.label, given])
    yield d.Table(["Input", "Symbol", "Value", "Unit", "As given"], rows, "llrll", wide=True)
    for index, columns in lists.items():
        caption = f"Inputs for each {design.model.quantity(index).meaning}."
        yield from index_tables(design, index, columns, caption, most=501, figures=_GIVEN_FIGURES)
    if unused:
        names = d.Marked(", ".join(unused), "code")
        yield d.Paragraph(["Given, but of no effect under these assumptions: ", names, "."])


def _given(design: Design, value: float) -> m.Math:
    return number(value, max(design.display.figures, _GIVEN_FIGURES))


def _cells(design: Design, name: d.Text, si_unit: str, values: Iterable[float]) -> Cells:
    figures = max(design.display.figures, _GIVEN_FIGURES)
    return Cells.of(name, design.display.working(si_unit), values, figures)


def loads(design: Design) -> Iterator[d.Block]:
    """A table for each kind of load, whatever its keys."""
    model, factors = design.model, design.solved.given.factors
    for kind, spec in model.loads.items():
        names = [load.load_case for load in design.solved.loads if load.kind == kind]
        if not names:
            continue
        columns = [Cells(m.Letters("j"), [number(k + 1) for k in range(len(names))])]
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
            columns.append(Cells("Load case", cells))
            align += "l"
        yield folded(columns, [d.Marked(f"{spec.meaning}.", "strong"), legend], align)
    if design.solved.live:
        yield _live_load(design, design.solved.live)
    elif not design.solved.loads:
        yield d.Paragraph("No load acts besides any among the inputs.")


def _live_load(design: Design, live: Live) -> d.Block:
    text: list[d.Text] = [d.Marked("Live load, placed at its worst.", "strong")]
    if live.intensity:
        text += [" ", design.display.quantity(live.intensity, "N/m"), " wherever it does harm."]
    if not live.axles:
        return d.Paragraph(text)
    forces, offsets = zip(*live.axles, strict=True)
    columns = [
        Cells("Axle", [number(k + 1) for k in range(len(forces))]),
        _cells(design, "Force", "N", forces),
        _cells(design, "Offset", "m", offsets),
    ]
    return folded(columns, [*text, " These axles move in either direction."])


def notation(design: Design, calculation: Calculation) -> Iterator[d.Block]:
    """The symbols of the formulas that have been printed, in alphabetical order."""
    model, entries = design.model, dict[m.Math, list[d.Text]]()
    for quantity in (model.quantities[name] for name in sorted(design.shown) if name[-1] != "_"):
        if not quantity.counts_loads and not _is_listed(design, quantity):
            giver = calculation.givers.get(quantity.symbol)
            unit = design.display.working(quantity.unit).label
            step = f"({calculation.numbers[giver]})" if giver else ""
            entries[symbol(quantity.symbol)] = [_meaning(design, quantity), unit, step]
    if any(model.quantities[name].counts_loads for name in design.shown):
        row = entries.setdefault(symbol("j"), ["", "", ""])
        counts = "In a sum without limits, counts the loads of a kind"
        row[0] = [row[0], ". ", counts] if row[0] else counts
    names = sorted(entries, key=lambda name: (m.plain(name).lower(), m.plain(name)))
    rows = [[name, *entries[name]] for name in names]
    formulas = [design.printed_form(f) for s in calculation.steps for f in s.formulas]
    used = {part for formula in formulas for part in formula.atoms(sp.Function)}
    for key, (name, meaning) in _FUNCTIONS.items():
        if any(type(part).__name__ == key for part in used):
            rows.append([m.row(m.Word(name), m.Fenced(m.Letters("u"))), meaning, "", ""])
    rows += [[sign, meaning, "", ""] for sign, meaning in legend(used)]
    if any(map(is_indicator, used)):
        rows.append([m.Fenced(m.DOTS, "[]"), "1 where the condition in it holds, else 0", "", ""])
    if rows:
        caption = "Symbols other than those of the inputs and loads, which have their own tables."
        yield d.Table(["Symbol", "Meaning", "Unit", "Step"], rows, "lllr", caption, wide=True)


def _is_listed(design: Design, quantity: Quantity) -> bool:
    if quantity.symbol in design.model.columns and not quantity.over:
        return is_shown_elsewhere(design.model, design.model.definitions[quantity.symbol])
    if quantity.kind == "load":
        kinds = {load.kind for load in design.solved.loads}
        return not quantity.over or design.model.quantity(quantity.over[0]).name in kinds
    if design.solved.live and quantity.name in design.solved.live.inputs:
        return False
    return quantity.kind == "input" and design.solved.inputs.get(quantity.name) is not None


def _meaning(design: Design, quantity: Quantity) -> d.Text:
    if quantity.kind != "index":
        return design.prose(quantity.meaning)
    if quantity.is_endless:
        return f"Number of the {quantity.meaning}"
    numbers = design.values.range_of(quantity.handle)
    return f"Number of the {quantity.meaning}, {numbers.start} to {numbers.stop - 1}"
