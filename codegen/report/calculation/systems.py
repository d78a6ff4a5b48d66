"""A linear system in a report: its equations, a typical row of each, and its solution."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from thrustline._base.host import own_decimals
from thrustline.codegen.analysis.evaluate import At
from thrustline.codegen.analysis.linear import Equation, LinearForm, linear_form
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.digits import decimal
from thrustline.codegen.document.display import Unit
from thrustline.codegen.document.language import say, sayable
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._steps import Critical, Linear, Nonlinear, System

from ..design import Design
from ..formulas.acting import Acting
from ..formulas.noise import place_in
from ..formulas.notation import negated, summed
from ..formulas.shown import unit_of
from ..formulas.substitution import count_of_numbers, enough_figures, kept
from ..sentences import equation_at, equation_name, filled, least_positive
from ..values import NO_VALUE
from .critical import retraced_blocks
from .whole import column_of, is_idle, keys_of, open_rows, system_tables

_MOST_TERMS = 32
_LONGEST_FACTOR = 30  # numbers in the formula of a factor that is worked
_MOST_ROWS = 2  # of a system with arrays; its other equations are checked as stated
_Parts = list[tuple[sp.Expr | None, sp.Expr]]


@dataclass(frozen=True)
class _Term:
    """A factor times an unknown, each as a number of its unit."""

    factor: float
    name: m.Math
    value: float
    units: tuple[Unit, Unit]


def system_blocks(design: Design, step: System, stated: Mapping[sp.Eq, str]) -> Iterator[d.Block]:
    """`stated` has the numbers of the equations that are steps of their own."""
    form = linear_form(design.model, step)
    yield from equation_blocks(design, step, stated, numbered=_has_numbers(form))
    if all(map(design.values.has, step.gives)):
        with suppress(*NO_VALUE):
            yield from list(solution(design, step, stated))


def critical_blocks(
    design: Design, step: Critical, stated: Mapping[sp.Eq, str]
) -> Iterator[d.Block]:
    yield from equation_blocks(
        design, step, stated, numbered=_has_numbers(linear_form(design.model, step))
    )
    words = sayable(
        "The least positive {parameter} at which {equations} can be met without load, other than "
        "by zeros:"
    )
    least = least_positive(words, design.formula(step.parameter), step.equations, stated)
    yield d.Paragraph(least, leads=True)
    quantity = design.model.quantities[step.name]
    sides = [design.formula(quantity.reference)]
    if design.values.has(step.name):
        sides += design.display.result(design.value(quantity.reference, {}), quantity.unit)
    yield d.Equation(sides)
    yield from retraced_blocks(design, step)


def _has_numbers(form: LinearForm) -> bool:
    return len(form.equations) > 1 and bool(form.columns)


def equation_blocks(
    design: Design, step: Linear | Nonlinear, stated: Mapping[sp.Eq, str], *, numbered: bool
) -> Iterator[d.Block]:
    """Those equations that are no steps of their own, and what holds or bounds the unknowns."""
    for number, (unknown, equation) in enumerate(zip(step.unknowns, step.equations, strict=True)):
        if equation not in stated:
            left, right = (design.formula(side, step.origin.written) for side in equation.args)
            label = [m.Word(f"{number + 1}:"), m.QUAD] if numbered else []
            yield d.Equation([m.row(*label, left), right])
        if (held := design.model.quantity(unknown).zero_where) is not None:
            zero = m.row(
                design.formula(unknown), m.EQUALS, m.Digits("0"), m.QUAD, m.Word(say("where"))
            )
            yield d.Equation([m.row(zero, m.SPACE, design.formula(sp.S(held)))])
        if isinstance(step, Linear) and (bounds := step.bounds_of(number)):
            yield from _bounds(design, unknown, bounds)


def typical_parts(design: Design, step: Linear, near: At) -> Iterator[tuple[sp.Expr, At]]:
    """The factors and right sides that `solution` works, each with its row."""
    form = linear_form(design.model, step)
    for number, equation in enumerate(form.equations):
        if (at := _typical_row(design, step, number, near)) is not None:
            yield from ((expr, at) for _, expr in _parts(design, form, equation, at))


def solution(
    design: Design, step: Linear, stated: Mapping[sp.Eq, str], near: At | None = None
) -> Iterator[d.Block]:
    """A system that is solved again, under other loads, is worked `near` the entry wanted."""
    form = linear_form(design.model, step)
    (first, *others), written = step.unknowns, step.origin.written
    if not others and isinstance(first, sp.Symbol) and not step.bounds_of(0):
        expr = form.equations[0].right / form.equations[0].terms[first]
        sides = [design.formula(first), design.formula(expr, written)]
        unit = design.model.quantity(first).unit
        yield from design.worked(sides, expr, {}, design.value(first, {}), unit, written)
        return
    rows = [_typical_row(design, step, number, near or {}) for number in range(len(step.unknowns))]
    if near is None and is_idle(design, step):
        yield from _zeros(design, step, form, rows)
        return
    tables = system_tables(design, step, alone=near is not None)
    design.listed.update(step.gives[number] for number in tables)
    checks: list[d.Block] = []
    as_stated: list[d.Block] = []
    for number, (at, equation) in enumerate(zip(rows, form.equations, strict=True)):
        if at is None:
            yield from tables.get(number, ())
            continue
        own = step.equations[number]
        name = equation_name(number, len(step.unknowns), stated.get(own))
        placed = equation_at(name, {design.formula(index): k for index, k in at.items()})
        parts = _parts(design, form, equation, at)
        longest = max(count_of_numbers(expr.as_coeff_Mul()[1]) for _, expr in parts)
        has_row = design.in_full or not form.columns or number < _MOST_ROWS or bool(tables)
        traceable = has_row and longest <= _LONGEST_FACTOR * (3 if design.in_full else 1)
        if has_row:
            factors = list(_factors(design, step, form, parts, at)) if traceable else []
            if factors or at or form.columns:
                yield d.Paragraph(
                    filled("{equation}, ordered by its unknowns:", equation=placed), leads=True
                )
            row, check = row_in_numbers(design, form, equation, at)
            yield from (*factors, row, *tables.get(number, ()))
            checks += check if traceable else []
        if not traceable:  # a row proves nothing without its factors
            as_stated += [
                d.Paragraph(
                    filled("{equation} as stated, with the solution:", equation=placed), leads=True
                ),
                *design.both_sides(own, at, written),
            ]
    count = sum(len(open_rows(design, unknown)) for unknown in step.unknowns)
    arrays = [symbol(name) for name in form.columns]
    heading: list[d.Text] = [
        say("Solution of the {count} equations.", count=count) if count > 1 else say("Solution.")
    ]
    if arrays and not tables and near is None:
        heading.append(filled(" A table lists {symbols}.", symbols=m.joined(arrays, m.COMMA)))
    yield d.Paragraph(heading, leads=True)
    for unknown, at in zip(step.unknowns, rows, strict=True):
        quantity = design.model.quantity(unknown)
        design.shown.add(quantity.symbol)
        if at is not None:
            result = design.display.result(design.value(unknown, at), quantity.unit)
            yield d.Equation([design.at(quantity, at), *result])
    yield from _at_bounds(design, step)
    if checks:
        yield d.Paragraph(say("Put into the rows above, it gives their right sides:"), leads=True)
        yield from checks
    yield from as_stated


def _zeros(
    design: Design, step: Linear, form: LinearForm, rows: Sequence[At | None]
) -> Iterator[d.Block]:
    for equation, at in zip(form.equations, rows, strict=True):
        if at is not None:
            yield from _factors(design, step, form, _parts(design, form, equation, at)[-1:], at)
    unknowns = m.joined(map(design.formula, step.unknowns), m.COMMA, m.SPACE)
    words = "Under these loads each right side is 0, and so is the solution: {symbols} = 0."
    yield d.Paragraph(filled(words, symbols=unknowns))


def _is_inside(design: Design, step: Linear, number: int, at: At) -> bool:
    if not (bounds := step.bounds_of(number)):
        return True
    lower, upper = (design.values(bound, at) for bound in bounds)
    return bool(lower < design.values(step.unknowns[number], at) < upper)


def _typical_row(design: Design, step: Linear, number: int, near: At) -> At | None:
    """The row whose equation holds, nearest to where its unknown is wanted."""
    rows = open_rows(design, step.unknowns[number])
    rows = [at for at in rows if _is_inside(design, step, number, at)]
    own = {**(design.place_of(design.model.quantity(step.unknowns[number])) or {}), **near}
    return min(rows, key=lambda at: sum(abs(k - own[i]) for i, k in at.items()), default=None)


def _parts(design: Design, form: LinearForm, equation: Equation, at: At) -> _Parts:
    """Each unknown with its factor, then None with the right side."""
    parts = [
        *((key, equation.terms[key]) for key in keys_of(form, equation)),
        (None, equation.right),
    ]
    acting = Acting(design.values)
    return [(key, acting.in_row(design.without_absent_loads(x), at)) for key, x in parts]


def _factors(
    design: Design, step: Linear, form: LinearForm, parts: _Parts, at: At
) -> Iterator[d.Block]:
    """The factors and the right side, worked, where they are more than a symbol."""
    written = step.origin.written
    for key, expr in parts:
        if count_of_numbers(expr.as_coeff_Mul()[1]) < 2:
            continue
        column = None if key is None else column_of(form, key)
        if column is not None and not at and not expr.has(column):  # the same for each entry
            key = design.model.quantity(key).reference
        left = (
            m.Word(say("right side"))
            if key is None
            else m.row(m.Word(say("factor of")), m.SPACE, design.formula(key))
        )
        sides = [left, design.formula(expr, written)]
        if column is not None and expr.has(column):
            yield d.Equation(sides)
        elif math.isfinite(value := design.value(expr, at)):
            yield from design.worked(sides, expr, at, value, None, written, details=False)


def _terms(design: Design, form: LinearForm, equation: Equation, at: At) -> list[_Term]:
    model, values, working = design.model, design.values, design.display.working
    terms: dict[m.Math, _Term] = {}
    for key in keys_of(form, equation):
        coefficient, quantity, column = (
            equation.terms[key],
            model.quantity(key),
            column_of(form, key),
        )
        factor, unit = working(unit_of(model, coefficient)), working(quantity.unit)
        places = [at]
        if column is not None and coefficient.has(column):
            places = [{**at, column: k} for k in values.range_of(column)]
        for place in places:
            if not (size := factor.of(float(values(coefficient, place)))):
                continue
            if column is not None and column not in place:
                total = sp.Sum(quantity.reference, (*quantity.over, *model.limits_of(column)))
                name, value = design.formula(total), design.value(total, {})
            else:
                entry = place_in(values, key, place)
                name, value = design.at(quantity, entry), design.value(key, place)
            earlier = terms[name].factor if name in terms else 0
            terms[name] = _Term(earlier + size, name, unit.of(value), (factor, unit))
    return list(terms.values())


def row_in_numbers(
    design: Design, form: LinearForm, equation: Equation, at: At
) -> tuple[d.Equation, list[d.Equation]]:
    """One row in numbers, and the same with the solution put in."""
    display, terms = design.display, _terms(design, form, equation, at)
    key, coefficient = next(iter(equation.terms.items()))
    dimension = unit_of(design.model, key * coefficient)
    value = design.value(equation.right, at)
    unit = display.working(dimension)
    right = unit.of(value)
    if not all(math.isfinite(x) for t in terms for x in (right, t.factor, t.value)):
        raise ArithmeticError("the row has no finite value")

    # Declared units are not coherent, so each then stands beside its number.
    labelled = design.model.shows_declared

    def beside(digits: m.Math, its: Unit) -> m.Math:
        return its.after(digits) if labelled else digits

    def scale(term: _Term) -> float:
        return unit.factor / term.units[0].factor / term.units[1].factor if labelled else 1

    @own_decimals()
    def retyped(n: int) -> float:
        return math.fsum(float(kept(t.factor, n) * kept(t.value, n)) * scale(t) for t in terms)

    size = sum(abs(term.factor * term.value) * scale(term) for term in terms)
    abridged = len(terms) > _MOST_TERMS
    found = None if abridged else enough_figures(retyped, right, lambda: size, display.figures)
    figures = found or display.figures

    def product(term: _Term, between: m.Math, unknown: m.Math) -> m.Math:
        digits = beside(decimal(kept(abs(term.factor), figures)), term.units[0])
        both = m.row(digits, m.TIMES if labelled else between, unknown)
        return negated(both) if term.factor < 0 else both

    def put_in(term: _Term) -> m.Math:
        digits = beside(decimal(kept(term.value, figures)), term.units[1])
        return product(term, m.TIMES, m.Fenced(digits) if term.value < 0 else digits)

    shown = sorted(terms, key=lambda term: -abs(term.factor))[:8] if abridged else terms
    left = summed([product(term, m.THIN, term.name) for term in terms if term in shown])
    left = m.row(left, m.PLUS, m.DOTS) if abridged else left
    row = d.Equation([m.row(left, m.EQUALS, beside(display.number(right), unit))])
    if not found or not size:
        return row, []
    check = m.row(summed([put_in(t) for t in terms]), m.EQUALS, *display.result(value, dimension))
    return row, [d.Equation([check], "worked")]


def _bounds(design: Design, unknown: sp.Expr, bounds: Sequence[sp.Expr]) -> Iterator[d.Block]:
    lower, upper = ([design.formula(b)] if b.is_finite is not False else [] for b in bounds)
    limits = m.joined([*lower, design.formula(unknown), *upper], m.Sign("≤"))
    if lower or upper:
        yield d.Paragraph(
            filled(
                "{limits}. Its equation holds only where it is inside these bounds.", limits=limits
            ),
            leads=True,
        )


def _at_bounds(design: Design, step: Linear) -> Iterator[d.Block]:
    for number, unknown in enumerate(step.unknowns):
        held = [at for at in open_rows(design, unknown) if not _is_inside(design, step, number, at)]
        names = [design.at(design.model.quantity(unknown), at) for at in held[:60]]
        if held:
            words = "At a bound: {names} and {count} more." if held[60:] else "At a bound: {names}."
            text = filled(words, names=m.joined(names, m.COMMA), count=str(len(held) - 60))
            yield d.Paragraph(text, leads=True)
