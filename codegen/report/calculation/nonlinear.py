"""A nonlinear system in a report: its equations, start and solution, and the proof of that."""

from collections.abc import Iterator, Mapping

import sympy as sp

from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._formulas import index_of, symbol_of
from thrustline.vocabulary._steps import Nonlinear

from ..design import Design
from ..sentences import equation_at, equation_name, filled
from .systems import equation_blocks
from .whole import open_rows


def nonlinear_blocks(
    design: Design, step: Nonlinear, stated: Mapping[sp.Eq, str]
) -> Iterator[d.Block]:
    """`stated` has the numbers of the equations that are steps of their own."""
    written = step.origin.written
    yield from equation_blocks(design, step, stated, numbered=len(step.equations) > 1)
    starts = [
        m.row(design.formula(unknown), m.EQUALS, design.formula(start, written))
        for unknown, start in zip(step.unknowns, step.starts, strict=True)
    ]
    first = m.joined(starts, m.COMMA, m.QUAD)
    if step not in design.histories:
        yield d.Paragraph(filled("Solved by Newton's method, from {starts}.", starts=first))
        return
    passes = len(design.histories[step])
    words = "Solved by Newton's method, from {starts}, in {count} pass."
    if passes > 1:
        words = "Solved by Newton's method, from {starts}, in {count} passes."
    text = [filled(words, starts=first, count=str(passes))]
    if arrays := [symbol(symbol_of(unknown)) for unknown in step.unknowns if index_of(unknown)]:
        text.append(filled(" A table lists {symbols}.", symbols=m.joined(arrays, m.COMMA)))
    yield d.Paragraph(text, leads=True)
    checks: list[d.Block] = []
    for number, (unknown, equation) in enumerate(zip(step.unknowns, step.equations, strict=True)):
        quantity, rows = design.model.quantity(unknown), open_rows(design, unknown)
        # The row at which the steps in between are worked, so that a checker has their values.
        for at in [design.place_of(quantity) or {}] if rows else []:
            at = at if at in rows else rows[0]
            result = design.display.result(design.value(unknown, at), quantity.unit)
            yield d.Equation([design.at(quantity, at), *result])
            name = equation_name(number, len(step.equations), stated.get(equation))
            placed = equation_at(name, {design.formula(i): k for i, k in at.items()})
            checks.append(
                d.Paragraph(filled("{equation}, with the solution:", equation=placed), leads=True)
            )
            checks += design.both_sides(equation, at, written)
    yield from checks
