"""Rates through linear systems, complementarity and loops, by the implicit function theorem."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import sympy as sp

from thrustline.codegen.analysis.linear import Equation, LinearForm, linear_form, with_form
from thrustline.codegen.analysis.ranges import never_negative
from thrustline.codegen.analysis.tangent import tangent_form
from thrustline.vocabulary._formulas import index_of, symbol_of
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._steps import (
    Complementarity,
    Definition,
    FixedPoint,
    Loop,
    Message,
    Nonlinear,
    Root,
    Step,
    System,
)

from ..schedule import Task
from .additions import Formula, entry, over_range
from .formulas import magnitude
from .nodes import Above, Fork, Hair, Taint, Where
from .rates import Direction, Rates

_REACH = 1e-9  # of the unknown of a loop


def applied(
    model: Model,
    form: LinearForm,
    row: int,
    factor: Callable[[sp.Expr], sp.Expr],
    values: Mapping[str, Formula],
) -> sp.Expr:
    """The left side of an equation, with other coefficients and these values for its unknowns."""
    terms = []
    for key, coefficient in form.equations[row].terms.items():
        if (own := factor(coefficient)) == 0:
            continue
        terms.append(own * values[symbol_of(key)](*index_of(key)))
        for place in index_of(key):
            column = form.columns[symbol_of(key)]
            first, last = model.limits_of(column)
            if place == column:
                terms[-1] = over_range(sp.Sum, terms[-1], (column, first, last))
            elif (inside := _inside(model, form.unknowns[row], place, first, last)) != sp.true:
                terms[-1] = Where(inside, terms[-1], 0)
    return sp.Add(*terms)


def _inside(model: Model, row: sp.Expr, place: sp.Expr, first: sp.Expr, last: sp.Expr) -> sp.Basic:
    """Where an entry exists, as far as that must be tested: an equation may reach past the end."""
    corners = [{x: end} for x in index_of(row) for end in model.limits_of(x)] or [{}]
    return sp.And(*(
        margin >= 0
        for margin in (place - first, last - place)
        if not all(never_negative(model, margin.xreplace(corner)) for corner in corners)
    ))  # fmt: skip


def unknowns_like(direction: Direction, unknowns: Sequence[sp.Expr]) -> dict[str, Quantity]:
    made, work = {}, direction.work
    for its in map(direction.model.quantity, unknowns):
        with work.about(its):
            made[its.symbol] = work.additions.declare(
                direction.role, "unknown", its.over, zero_where=its.zero_where
            )
    return made


def formulas_of(quantities: Mapping[str, Quantity]) -> dict[str, Formula]:
    return {symbol: partial(entry, quantity) for symbol, quantity in quantities.items()}


def add_system(
    direction: Direction,
    form: LinearForm,
    made: Mapping[str, Quantity],
    bounds: Sequence[tuple[sp.Expr, ...]] = (),
) -> None:
    """A step that solves a form for the quantities in `made`, in place of its own unknowns."""

    def renamed(key: sp.Expr) -> sp.Expr:
        return entry(made[symbol_of(key)], *index_of(key))

    equations = tuple(
        Equation({renamed(key): value for key, value in its.terms.items()}, its.right)
        for its in form.equations
    )
    columns = {made[symbol].symbol: column for symbol, column in form.columns.items()}
    form = LinearForm(tuple(map(renamed, form.unknowns)), columns, equations, form.banded)
    held = (made[symbol].zero_where for symbol in made)
    name = ", ".join(made)
    kind = partial(Complementarity, bounds=tuple(bounds)) if bounds else System
    step = kind(
        unknowns=form.unknowns,
        equations=tuple(
            sp.Eq(sp.Add(*(key * value for key, value in x.terms.items())), x.right, evaluate=False)
            for x in equations
        ),
        held=tuple(sp.false if where is None else sp.S(where) for where in held),
        **direction.work.additions.heading(name, f"The equations of {name}, for the derivative"),
    )
    direction.model.steps.append(with_form(step, form))


def with_rights(form: LinearForm, rights: Sequence[sp.Expr]) -> LinearForm:
    pairs = zip(form.equations, rights, strict=True)
    return replace(form, equations=tuple(Equation(its.terms, right) for its, right in pairs))


def _own(model: Model, step: Step) -> dict[str, Formula]:
    return formulas_of({symbol: model.quantities[symbol] for symbol in step.gives})


def _driven(step: System, direction: Direction) -> LinearForm:
    """The same equations, driven by the change of their terms."""
    model, rates = direction.model, Rates(direction)
    form, own = linear_form(model, step), _own(model, step)
    rights = [
        rates(equation.right) - applied(model, form, row, rates, own)
        for row, equation in enumerate(form.equations)
    ]
    return with_rights(form, rights)


def definition(step: Definition, direction: Direction) -> None:
    direction.keep(direction.model.quantities[step.name], direction(step.expr))


def system(step: System, direction: Direction) -> None:
    form = _driven(step, direction)
    if all(equation.right == 0 for equation in form.equations):
        direction.known |= dict.fromkeys(step.gives)
        return
    made = unknowns_like(direction, step.unknowns)
    add_system(direction, form, made)
    direction.known |= formulas_of(made)


def _over_all(model: Model, term: sp.Expr, unknown: sp.Expr) -> sp.Expr:
    for index in index_of(unknown):
        term = over_range(sp.Sum, term, (index, *model.limits_of(index)))
    return term


def complementarity(step: Complementarity, direction: Direction) -> None:
    """What lies at a bound follows it, and the rest keeps to its equations."""
    model, rates, form = direction.model, Rates(direction), _driven(step, direction)
    made, primal = unknowns_like(direction, step.unknowns), linear_form(model, step)
    bounds, forks = [], []
    for row, (unknown, (least, most)) in enumerate(zip(step.unknowns, step.bounds, strict=True)):

        def by_state(free: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
            above, below, hair = unknown - least, most - unknown, Hair(unknown)  # noqa: B023
            return Above(above, hair, Above(below, hair, free, high), low)

        bounds.append(tuple(by_state(end, rates(least), rates(most)) for end in (-sp.oo, sp.oo)))
        gap, change = (
            applied(model, form, row, sp.S, values) - its.equations[row].right
            for values, its in ((_own(model, step), primal), (formulas_of(made), form))
        )
        rate, loosens = made[symbol_of(unknown)].reference, rates.fork(gap, change)
        reaches = (rates.fork(unknown - end, rate - rates(end), end) for end in (least, most))
        fork = Where(step.held[row], 0, by_state(sp.Add(*reaches), loosens, loosens))
        forks.append(_over_all(model, fork, unknown))
    add_system(direction, form, made, bounds)
    _keep_unless(direction, made, sp.Add(*forks))


def _keep_unless(direction: Direction, made: Mapping[str, Quantity], forks: sp.Expr) -> None:
    forks = direction.work.additions.named("forks", forks, {})
    for symbol, rate in made.items():
        direction.keep(direction.model.quantities[symbol], rate.reference + forks)


def _gaps(step: Loop) -> list[sp.Expr]:
    return [equation.lhs - equation.rhs for equation in step.written[: len(step.unknowns)]]


def _repeating(
    loop: Task, direction: Direction, known: Mapping[str, Formula | None], role: str
) -> Direction:
    """The direction of one pass, in which the loop's unknowns have these rates."""
    inner = direction.within(loop.gives, known, f"{direction.role} {role}")
    inner.opened.add(loop)
    return inner


def one_unknown(loop: Task, direction: Direction, wanted: Quantity) -> None:
    """A root or a fixed point. A pass is linear in the rate of its unknown, so two tell all."""
    step, work = loop.subject, direction.work
    assert isinstance(step, Root | FixedPoint)
    if isinstance(step, FixedPoint) and (len(step.unknowns) > 1 or index_of(step.unknowns[0])):
        _iterated(loop, step, direction)
        return
    (unknown,), (gap,), (symbol,) = step.unknowns, _gaps(step), step.gives
    if loop not in direction.passes:
        if loop not in work.unit_passes:
            size = magnitude(unknown) if unknown.is_Symbol else sp.S.Zero
            unit = Direction(work, "per", work.wary * (_REACH * size + 1e-300), own=frozenset())
            unit.opened = direction.opened
            work.unit_passes[loop] = _repeating(loop, unit, {symbol: lambda *_: sp.S.One}, symbol)
        held = direction.passes[loop] = _repeating(loop, direction, {symbol: None}, "held")
        slope = work.additions.named("slope", work.unit_passes[loop](gap), {})
        direction.keep(direction.model.quantities[symbol], -held(gap) / slope)
    if index_of(unknown):  # each entry has a root of its own
        direction.opened.add(loop)
    elif wanted.symbol != symbol:
        held, unit = direction.passes[loop], work.unit_passes[loop]
        direction.keep(wanted, held(wanted.reference) + unit(wanted.reference) * direction(unknown))


def _iterated(loop: Task, step: FixedPoint, direction: Direction) -> None:
    """The rates are a fixed point too, which draws the passes in as the values' own does."""
    made, model = unknowns_like(direction, step.unknowns), direction.model
    direction.known |= formulas_of(made)
    direction.opened.add(loop)
    updates, per = tuple(map(direction, step.updates)), _REACH / direction.work.near
    sizes = zip(step.unknowns, step.scales or (0,) * len(made), strict=True)
    model.steps.append(
        FixedPoint(
            unknowns=tuple(its.reference for its in made.values()),
            starts=(sp.S.Zero,) * len(made),
            updates=updates,
            scales=tuple((magnitude(unknown) + size) * per for unknown, size in sizes),
            failure=Message(f"The derivative of {step.name} does not converge."),
            **direction.work.additions.heading(step.name, f"The derivative of {step.name}"),
        )
    )


def nonlinear(loop: Task, direction: Direction, _: Quantity) -> None:
    """One more step of Newton's method, which the change of the equations drives."""
    step, model = loop.subject, direction.model
    assert isinstance(step, Nonlinear)
    within = [task.subject for task in loop.walk()][:-1]
    inner = [x for x in within if isinstance(x, Step) and not isinstance(x, Definition)]
    form, gaps = tangent_form(model, step, inner), _gaps(step)
    held = _repeating(loop, direction, dict.fromkeys(step.gives), "held")
    rights = [-held(gap) for gap in gaps] + [sp.S.Zero] * (len(form.unknowns) - len(gaps))
    made = unknowns_like(direction, form.unknowns)
    add_system(direction, with_rights(form, rights), made)
    own = {symbol: made[symbol] for symbol in step.gives}
    # The matrix took one side of each kink, so the equations are followed once more to find them.
    again, forks = _repeating(loop, direction, formulas_of(own), "again"), []
    for gap, unknown, is_held in zip(gaps, step.unknowns, step.held, strict=True):
        if direction.work.additions.holds(rate := again(gap), Fork):
            forks.append(_over_all(model, Where(is_held, 0, Taint(rate)), unknown))
    _keep_unless(direction, own, sp.Add(*forks))
    direction.opened.add(loop)
