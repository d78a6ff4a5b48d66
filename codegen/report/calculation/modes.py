"""An eigenvalue problem in a report: its equations, its modes, and one of them put in."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import sympy as sp

from thrustline.codegen.analysis.evaluate import At
from thrustline.codegen.analysis.pencil import leads
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.language import say, sayable
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._formulas import index_of, references_in, symbol_of, symbols_in
from thrustline.vocabulary._model import Quantity
from thrustline.vocabulary._steps import Modes

from ..chapters.figures import plain_figures
from ..design import Design
from ..listing import Cells, array_tables, folded
from ..sentences import equation_at, equation_name, filled, least_positive
from .systems import equation_blocks
from .whole import open_rows

_MOST_MODES = 8


def modes_blocks(design: Design, step: Modes, stated: Mapping[sp.Eq, str]) -> Iterator[d.Block]:
    model = design.model
    yield from equation_blocks(design, step, stated, numbered=len(step.equations) > 1)
    words = sayable(
        "The least positive {parameter} at which {equations} can be met other than by zeros:"
    )
    if step.over is not None:
        words = sayable(
            "The least positive values of {parameter} at which {equations} can be met other than "
            "by zeros:"
        )
    least = least_positive(words, design.formula(step.parameter), step.equations, stated)
    yield d.Paragraph(least, leads=True)
    values = model.quantities[step.name]
    design.shown.update(step.gives)
    modes = list(design.values.grid(values.over)) if design.values.has(step.name) else []
    if not modes:
        yield d.Equation([design.formula(values.reference)])
        return
    for at in modes[:_MOST_MODES]:
        result = design.display.result(design.value(values.reference, at), values.unit)
        yield d.Equation([design.at(values, at), *result])
    shapes = [model.quantities[name] for name in step.shapes]
    anywhere = next(design.values.grid(shapes[0].over), None)
    if anywhere is not None and math.isfinite(design.value(shapes[0].reference, anywhere)):
        yield from _shapes(design, step, shapes, modes)
        yield from _check(design, step, modes[0], stated)


def _shapes(
    design: Design, step: Modes, shapes: list[Quantity], modes: list[dict[sp.Symbol, int]]
) -> Iterator[d.Block]:
    model, pairs = design.model, list(zip(step.unknowns, shapes, strict=True))
    leading = [symbol(x.symbol) for unknown, x in pairs if leads(model, step, unknown)]
    published = {design.quantity_of(name).symbol for name in design.outcomes}
    arrays = [shape for unknown, shape in pairs if index_of(unknown)]
    later = [symbol(shape.symbol) for shape in arrays if shape.symbol in published]
    scaled = filled(
        "The solution in a mode is its shape, scaled so that the entry of greatest "
        "magnitude in {symbols} is +1.",
        symbols=m.joined(leading, m.COMMA),
    )
    results = (
        filled(" The results list {symbols}.", symbols=m.joined(later, m.COMMA)) if later else ""
    )
    yield d.Paragraph([scaled, results], leads=True)
    if singles := [shape for unknown, shape in pairs if not index_of(unknown)]:
        yield _table_of_singles(design, singles, modes[:_MOST_MODES])
    drawn = symbols_in(*(curve for figure in model.figures for curve in figure.curves.values()))
    for shape in arrays:
        if shape.symbol not in published:
            yield from array_tables(design, shape, design.display.working(shape.unit))
        if shape.symbol not in (drawn if model.figures else published):
            yield from plain_figures(design, shape)


def _table_of_singles(
    design: Design, shapes: list[Quantity], modes: list[dict[sp.Symbol, int]]
) -> d.Table:
    display = design.display
    units = [display.working(shape.unit) for shape in shapes]
    names = [[symbol(x.symbol), " ", unit.heading()] for x, unit in zip(shapes, units, strict=True)]
    columns = [Cells("", names)]
    for at in modes:
        heading = [f"{design.model.quantity(index).meaning} {k}" for index, k in at.items()]
        entries = [
            unit.of(design.value(x.reference, at)) for x, unit in zip(shapes, units, strict=True)
        ]
        columns.append(Cells(heading or say("shape"), [display.number(entry) for entry in entries]))
    return folded(columns, say("The shapes of the modes."), "l" + "r" * len(modes))


def _check(design: Design, step: Modes, mode: At, stated: Mapping[sp.Eq, str]) -> Iterator[d.Block]:
    """An equation that holds the parameter, where the least mode moves most."""
    model = design.model
    shape_of = dict(zip(step.unknown_symbols, step.shapes, strict=True))
    numbers = tuple(map(sp.Integer, mode.values()))

    def in_mode(name: str, *indices: sp.Expr) -> sp.Expr:
        handle = model.quantities[name].handle
        return handle[(*numbers, *indices)] if numbers or indices else handle

    found = (x for x in references_in(step.opened) if symbol_of(x) in shape_of)
    put_in = {x: in_mode(shape_of[symbol_of(x)], *index_of(x)) for x in found}
    put_in[step.parameter] = in_mode(step.name)
    for place, unknown in enumerate(step.unknowns):
        sides = step.opened[2 * place : 2 * place + 2]
        rows = open_rows(design, unknown)
        if not rows or not sp.Tuple(*sides).has(step.parameter):
            continue
        entry = in_mode(step.shapes[place], *index_of(unknown))
        sizes = [abs(design.value(entry, at)) for at in rows]
        if not max(sizes) > 0:
            continue
        inner = slice(1, -1) if any(sizes[1:-1]) else slice(None)
        at = rows[inner][int(np.argmax(np.round(sizes[inner], 9)))]
        left, right = (side.xreplace(put_in) for side in sides)
        own = step.equations[place]
        name = equation_name(place, len(step.equations), stated.get(own))
        placed = equation_at(name, {design.formula(index): k for index, k in at.items()})
        yield d.Paragraph(
            filled("{equation}, with the least mode put in:", equation=placed), leads=True
        )
        yield from design.both_sides(sp.Eq(left, right, evaluate=False), at, step.origin.written)
        return
