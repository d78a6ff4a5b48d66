"""Matrices in a report: one that is defined, and a linear system of single unknowns."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from thrustline.codegen.analysis.linear import LinearForm, linear_form
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.language import say
from thrustline.codegen.document.measure import width
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._steps import System, Whole

from ..design import Design
from ..formulas.notation import summed
from ..formulas.shown import unit_of
from ..formulas.substitution import count_of_numbers
from ..values import NO_VALUE
from .systems import row_in_numbers

_ROOM = 44.0  # in ems
_MOST_ROWS = 16  # of a matrix that is printed whole
_Grid = Sequence[Sequence[m.Math]]


def is_shown_whole(step: System) -> bool:
    return len(step.unknowns) > 2 and all(unknown.is_Symbol for unknown in step.unknowns)


def pattern_blocks(design: Design, whole: Whole, shown: Collection[str]) -> Iterator[d.Block]:
    """Where each entry of a defined matrix stands. One that nothing needs is a dot."""
    if whole.entries is not None and 1 not in whole.entries.shape:
        known = {name for name, q in design.model.quantities.items() if q.kind != "defined"}
        known.update(shown)
        cells = [
            [design.formula(entry) if symbols_in(entry) <= known else m.TIMES for entry in row]
            for row in whole.entries.tolist()
        ]
        if _fits(line := m.row(symbol(whole.symbol), m.EQUALS, m.matrix(cells)), cells):
            yield d.Equation([line])


def matrix_system_blocks(design: Design, step: System) -> Iterator[d.Block]:
    """The system in symbols, each different entry worked once, in numbers, and its solution."""
    form, written = linear_form(design.model, step), step.origin.written
    rows = [
        [design.without_absent_loads(eq.terms.get(u, sp.S.Zero)) for u in step.unknowns]
        + [design.without_absent_loads(eq.right)]
        for eq in form.equations
    ]
    unknowns = [design.formula(unknown) for unknown in step.unknowns]
    names = _names(design, rows)
    formulas = [[design.formula(entry, written) for entry in row] for row in rows]
    if in_full := _fits(_equation(formulas, unknowns), rows):
        yield d.Equation([_equation(formulas, unknowns)])
    else:
        formulas = [[_named(design, names, entry) for entry in row] for row in rows]
        if _fits(_equation(formulas, unknowns), rows):
            yield d.Equation([_equation(formulas, unknowns)])
        else:
            yield from (
                d.Equation(_sparse(row, formulas[k], unknowns)) for k, row in enumerate(rows)
            )
    solved = all(map(design.values.has, step.gives))
    for entry, name in names.items():
        sides = [*([] if in_full else [name]), design.formula(entry, written)]
        if solved:
            value = design.value(entry, {})
            yield from design.worked(sides, entry, {}, value, None, written, details=False)
        elif not in_full:
            yield d.Equation(sides)
    if solved:
        with suppress(*NO_VALUE):
            yield from list(_solution(design, step, form, rows, unknowns))


def _solution(
    design: Design,
    step: System,
    form: LinearForm,
    rows: list[list[sp.Expr]],
    unknowns: list[m.Math],
) -> Iterator[d.Block]:
    model, display = design.model, design.display

    def in_numbers(entry: sp.Expr) -> m.Math:
        value = design.value(entry, {})
        return display.value(value, display.working(unit_of(model, entry) if value else None))

    equation = _equation([list(map(in_numbers, row)) for row in rows], unknowns)
    if _fits(equation, rows):  # else the rows below give the same numbers
        yield from (d.Paragraph(say("In numbers:"), leads=True), d.Equation([equation]))
    yield d.Paragraph(say("Solution of the {count} equations.", count=len(rows)), leads=True)
    results = []
    for unknown, name in zip(step.unknowns, unknowns, strict=True):
        result = display.result(design.value(unknown, {}), model.quantity(unknown).unit)
        results.append(m.joined([name, *result], m.EQUALS))
    for start in range(0, len(results), 3):
        yield d.Equation([m.joined(results[start : start + 3], m.COMMA, m.QUAD)])
    yield d.Paragraph(say("Put into each row, it gives the right side:"), leads=True)
    for number, own in enumerate(form.equations, start=1):
        row, check = row_in_numbers(design, form, own, {})
        label = m.row(m.Word(say("row")), m.SPACE, m.Digits(str(number)))
        yield from (replace(line, sides=[label, *line.sides]) for line in check or [row])


def _names(design: Design, rows: list[list[sp.Expr]]) -> dict[sp.Expr, m.Math]:
    """A name for each entry that needs working, and is not an earlier one but for its sign."""
    taken = {name.partition("_")[0] for name in design.model.quantities}
    left, right, *_ = [*(x for x in "abcdefgpqrs" if x not in taken), "a'", "b'"]
    names: dict[sp.Expr, m.Math] = {}
    for k, row in enumerate(rows, start=1):
        for column, entry in enumerate(row, start=1):
            plain = count_of_numbers(-entry if entry.could_extract_minus_sign() else entry) < 2
            if not plain and entry not in names and -entry not in names:
                names[entry] = symbol(
                    f"{left}_{k},{column}" if column < len(row) else f"{right}_{k}"
                )
    return names


def _named(design: Design, names: dict[sp.Expr, m.Math], entry: sp.Expr) -> m.Math:
    if -entry in names:
        return m.row(m.MINUS, names[-entry])
    return names.get(entry) or design.formula(entry)


def _sparse(row: list[sp.Expr], cells: list[m.Math], unknowns: list[m.Math]) -> list[m.Math]:
    """The two sides of one equation, without its zeros."""
    terms = zip(row, cells, unknowns, strict=False)
    left = [m.row(cell, m.THIN, unknown) for entry, cell, unknown in terms if entry != 0]
    return [summed(left) if left else m.Digits("0"), cells[-1]]


def _equation(cells: _Grid, unknowns: list[m.Math]) -> m.Math:
    """The last cell of each row is its right side."""
    factors, right = m.matrix(row[:-1] for row in cells), m.matrix(row[-1:] for row in cells)
    return m.row(factors, m.matrix([unknown] for unknown in unknowns), m.EQUALS, right)


def _fits(line: m.Math, rows: Sequence[object]) -> bool:
    return len(rows) <= _MOST_ROWS and width(line) <= _ROOM
