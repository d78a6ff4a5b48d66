"""Rows of tables, labels and interpolations in a report."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.evaluate import At
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.digits import number
from thrustline.codegen.document.language import say
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._forms import Factors, Terms, as_written
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._steps import Definition, Step
from thrustline.vocabulary._tabular import Axis, Interpolation, Tabled, Tag

from .design import Design
from .formulas.acting import Acting
from .formulas.substitution import Substitution
from .listing import Column, columns_of, tables
from .sentences import filled
from .values import NO_VALUE

_FIGURES = 6
_MOST_CALLS = 8


def name_in(design: Design, quantity: Quantity) -> str:
    """The row or the label that a quantity stands for in this design."""
    place = design.value(quantity.reference, {})
    return say("none") if math.isnan(place) else quantity.names[round(place) - 1]


def _chooser(model: Model, step: Step) -> Quantity | None:
    """What chooses the row, if this step reads a column."""
    is_column = isinstance(step, Definition) and isinstance(step.expr, Tabled)
    if not is_column or step.name in model.within_interpolations:
        return None
    return model.quantity(step.formulas[0].args[0])


def is_shown_elsewhere(model: Model, step: Step) -> bool:
    """With the given data, or as a part of an interpolation."""
    if chooser := _chooser(model, step):
        return chooser.kind == "input"
    return bool(step.gives) and step.gives[0] in _parts(model)


def _parts(model: Model) -> set[str]:
    """The symbols that interpolations are made of."""
    found = set(model.within_interpolations)
    for its in model.interpolations.values():
        found |= {axis.share.name for axis in its.axes}
        found |= {its.arrays[1].name} if its.smooth is not None else set()
    return found


def given_row(design: Design, row: Quantity, typed: str, meaning: str) -> Iterator[list[d.Text]]:
    """The lines of the table of inputs for a look-up, and for its columns that are used."""
    model, name = design.model, name_in(design, row)
    yield [meaning, symbol(row.symbol), d.Marked(name, "strong"), "", d.Marked(typed, "quiet")]
    for step in model.steps:
        if _chooser(model, step) == row and step.name in design.plan.used:
            quantity = model.quantities[step.name]
            unit, value = design.display.customary(quantity.unit), design.value(quantity.handle, {})
            if quantity.names or math.isnan(value):
                shown: d.Text = say("none") if math.isnan(value) else name_in(design, quantity)
            else:
                shown = number(unit.of(value), max(design.display.figures, _FIGURES))
            origin = d.Marked(say("row {name}", name=name), "quiet")
            yield [design.prose(quantity.meaning), symbol(step.name), shown, unit.label, origin]


def has_own_working(model: Model, step: Step) -> bool:
    named = isinstance(step, Definition) and model.quantities[step.name].names
    return bool(named or _chooser(model, step) or step.name in model.interpolations)


def working(design: Design, step: Definition, sample: At | None) -> Iterator[d.Block]:
    """`sample` is where to work a function that no step calls at a single place."""
    model = design.model
    quantity = model.quantities[step.name]
    if step.name in model.interpolations:
        yield from _interpolation(design, step, model.interpolations[step.name], sample)
        return
    left, value = design.formula(quantity.handle), design.value(quantity.handle, {})
    if quantity.names or math.isnan(value):
        result: list[m.Math] = [m.Strong(m.Word(name_in(design, quantity)))]
    else:
        result = design.display.result(value, quantity.unit)
    if chooser := _chooser(model, step):
        row = m.row(design.formula(chooser.handle), m.EQUALS, m.Word(name_in(design, chooser)))
        yield d.Equation(
            [left, *result[:-1], m.row(result[-1], m.words(say("in the row for")), row)]
        )
        return
    form = as_written(step.stated, step.origin.written)
    cases = [design.formula(step.stated, step.origin.written)] if form.args else []
    yield d.Equation([left, *cases, *result])
    if reasons := list(_reasons(design, form)):
        yield d.Equation(
            [m.row(m.Word(say("since")), m.SPACE, m.joined(reasons, m.words(say("and"))))]
        )


def _reasons(design: Design, cases: sp.Basic) -> Iterator[m.Math]:
    """Each comparison up to the case that holds, the way that it came out."""
    tests: list[Relational] = []
    for _, condition in cases.args if isinstance(cases, sp.Piecewise) else ():
        tests += [
            x for x in sp.preorder_traversal(condition, keys=True) if isinstance(x, Relational)
        ]
        with suppress(*NO_VALUE):
            if design.values(condition):
                break
    for test in dict.fromkeys(test for test in tests if not test.has(Tag)):
        with suppress(*NO_VALUE):
            true = test if design.values(test) else test.negated
            if numbers := Substitution(design.noise, design.display, (), {}).deciding(true):
                yield m.row(design.formula(true.lhs), m.EQUALS, numbers)


def _places(design: Design, quantity: Quantity) -> list[At]:
    """The single places at which the steps call a function."""
    found: dict[tuple[float, ...], At] = {}
    formulas = sp.Tuple(*(formula for step in design.plan.steps for formula in step.formulas))
    for call in sp.preorder_traversal(formulas, keys=True):
        named = isinstance(call, AppliedUndef) and call.name == quantity.symbol
        if named and not free_variables(design.model, call):
            at = tuple(design.value(argument, {}) for argument in call.args)
            found[at] = dict(zip(quantity.of, at, strict=True))
    return list(found.values())


def _interpolation(
    design: Design, step: Definition, its: Interpolation, sample: At | None
) -> Iterator[d.Block]:
    quantity = design.model.quantities[step.name]
    places = (_places(design, quantity) or ([sample] if sample else [])) if quantity.of else [{}]
    model, written, shown = design.model, step.origin.written, set(design.shown)

    def in_piece(expr: sp.Expr) -> sp.Expr:
        """With the piece as an index, and the plainest terms first, as a checker reads it."""
        expr = expr.xreplace({axis.piece: axis.index for axis in its.axes})
        changes = {s for s in model.within_interpolations if s.startswith("Delta ")}
        terms = sorted(sp.Add.make_args(expr), key=sp.count_ops)
        if its.smooth is not None and len(terms) > 2:  # those of the second derivatives
            terms[2:] = [sp.factor_terms(sp.Add(*terms[2:]))]
        terms = [model.expand(term, changes) for term in terms]
        return Terms(*terms) if terms[1:] else terms[0]

    # Where no end value is held, the branches for that are left out.
    inside = {Acting(design.values).in_row(step.expr, at) for at in places}
    is_inside = len(inside) == 1 and all(x.has(a.share) for x in inside for a in its.axes)
    expr = in_piece(inside.pop() if is_inside and not design.in_full else step.expr)
    shares = {
        model.quantity(axis.share): in_piece(model.definitions[axis.share.name].expr)
        for axis in its.axes
        if expr.has(axis.share)
    }
    places = [at for at in places if math.isfinite(design.value(quantity.reference, at))]
    # Slopes, integrals and the points stand as their values. A spline is then worked halfway on.
    plain = [x for x in places if not design.in_full and (its.order or is_at_point(design, its, x))]
    places = [at for at in places if at not in plain]
    if its.smooth is not None and quantity.of and plain and not places:
        places = [_halfway(design, its.axes[0], plain[0])]
    for at in plain[:_MOST_CALLS]:
        result = design.display.result(design.value(quantity.reference, at), quantity.unit)
        yield d.Equation([design.at(quantity, at), *result])
    share = its.axes[0].share
    is_straight = len(its.axes) == 1 and isinstance(expr, Terms) and expr.count(share) == 1
    if is_straight:
        start, rise = expr.args
        expr, shares = Terms(start, Factors(shares[model.quantity(share)], rise / share)), {}
    # The numbers of a straight line speak for themselves.
    if has_formula := design.in_full or (not is_straight if places else not plain):
        lines = [(quantity, expr), *shares.items()]
        sides = [m.row(design.formula(q.reference), m.EQUALS, design.formula(x)) for q, x in lines]
        yield d.Equation([sides[0]])
        if sides[1:]:
            yield d.Equation(
                [m.row(m.Word(say("with")), m.SPACE, m.joined(sides[1:], m.COMMA, m.QUAD))]
            )
    rows = {round(design.values(its.axes[0].piece, at)) for at in plain}
    for at in places[:_MOST_CALLS]:
        starts = {axis.index: round(design.values(axis.piece, at)) for axis in its.axes}
        rows |= {starts[its.axes[0].index] + n for n in (0, 1)}
        where = (m.row(symbol(i.name), m.EQUALS, number(k, 9)) for i, k in starts.items())
        lead = [m.joined(where, m.COMMA, m.SPACE), m.Sign(":"), m.QUAD] * has_formula
        for part, formula in [*shares.items(), (quantity, expr)]:
            left, lead = [m.row(*lead, design.at(part, at))], []
            value = design.value(part.reference, at)
            yield from design.worked(left, formula, {**at, **starts}, value, part.unit, written)
    if its.smooth is not None and design.in_full:
        yield from _smoothness(design, its.smooth, its.axes[0].index, rows)
    if its.arrays and step.name not in design.lacking and not _shares_points(model, its):
        yield from _points(design, its, sorted(rows))
    own = {name for name in design.shown - shown if name.endswith("_")}
    design.shown -= own  # explained here, and not in the list of symbols


def is_at_point(design: Design, its: Interpolation, at: At) -> bool:
    """Whether the value stands in a table, which a slope does not."""
    return bool(its.arrays) and all(design.value(axis.share, at) in (0, 1) for axis in its.axes)


def _halfway(design: Design, axis: Axis, at: At) -> At:
    k = round(design.values(axis.piece, at))
    return {axis.variable: design.value((axis.points[k] + axis.points[k + 1]) / 2, {})}


def _shares_points(model: Model, its: Interpolation) -> bool:
    """Whether its abscissae are an array of the derivation's, which others may run over too."""
    return len(its.axes) == 1 and its.axes[0].points.name not in model.within_interpolations


def point_tables(design: Design, steps: Sequence[Step]) -> Iterator[d.Table]:
    """For each such array, one table of what the interpolations among these steps add to it."""
    model = design.model
    found: dict[sp.Basic, Interpolation] = {}
    for name in (step.name for step in steps if isinstance(step, Definition)):
        its = model.interpolations.get(name)
        if its and name not in design.lacking and _shares_points(model, its):
            first = found.get(its.axes[0].points, replace(its, arrays=()))
            new = (x for x in its.arrays if model.quantity(x).kind != "input")
            arrays = tuple(dict.fromkeys([*first.arrays, *new]))
            found[its.axes[0].points] = replace(first, arrays=arrays)
    yield from (table for its in found.values() if its.arrays for table in _points(design, its, ()))


def _smoothness(design: Design, rule: sp.Eq, j: sp.Symbol, near: set[int]) -> Iterator[d.Block]:
    yield d.Paragraph(
        say(
            "The second derivatives are equal at both ends of an end piece. At an inner "
            "point there is no kink:"
        ),
        leads=True,
    )
    yield d.Equation([design.formula(side) for side in rule.args])
    places = ({j: k} for k in [*sorted(near), *design.values.range_of(j)])
    for at in (at for at in places if math.isfinite(design.value(rule.rhs, at))):
        yield d.Paragraph(filled("At {place}:", place=[symbol(j.name), f" = {at[j]}"]), leads=True)
        yield from design.both_sides(rule, at, ())
        break


def _points(design: Design, its: Interpolation, marked: Sequence[int]) -> list[d.Table]:
    def columns(array: sp.IndexedBase) -> list[Column]:
        quantity = design.model.quantity(array)
        return list(columns_of(design, quantity, design.display.working(quantity.unit)))

    first, *others = its.axes
    numbers = design.values.range_of(first.index)
    (x,) = columns(first.points)
    keys = [Column(symbol(first.index.name), design.display.working("1"), np.array(numbers)), x]
    caption: list[d.Text] = [
        say("The points."),
        say(" Those used above are tinted.") if marked else "",
    ]
    if others:
        values = design.model.quantity(its.arrays[0])
        (y,), unit = columns(others[0].points), design.display.working(values.unit)
        heads = [y.unit.after(number(y.unit.of(at), _FIGURES)) for at in y.values.tolist()]
        heads = [m.row(symbol(values.symbol), m.Fenced(head)) for head in heads]
        body = [Column(h, unit, v) for h, v in zip(heads, design.entries(values).T, strict=True)]
        caption.append(
            filled(
                " Values of {symbol}, with a column for each {other}.",
                symbol=symbol(values.symbol),
                other=y.name,
            )
        )
    else:
        body = [column for array in its.arrays for column in columns(array)]
    rows = [numbers.index(k) for k in marked]
    return tables(design, keys, body, caption, marked=rows, figures=_FIGURES)
