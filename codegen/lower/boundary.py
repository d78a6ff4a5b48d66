"""Lowering a boundary-value problem: its slopes as a function, the solution, and its unknowns."""

from collections.abc import Sequence

from thrustline.codegen.analysis.breaks import breaks_of
from thrustline.codegen.analysis.first_order import Row, first_order
from thrustline.vocabulary._steps import BoundaryValue

from .program import Do, Function, Name, Statement, call, value_of
from .sampled import place_of
from .scope import Scope


def lower_boundary(scope: Scope, step: BoundaryValue) -> list[Statement]:
    """It returns the refusal of the designs that have no solution."""
    form = first_order(scope.model, step)
    slopes = _function(scope, step, f"{scope.hint}_slopes", form.slopes)
    found = breaks_of(scope.model, form.coefficients, step.variable)
    breaks = dict.fromkeys(place_of(scope, item) for item in found if item.at not in step.between)
    conditions = [
        [(scope.value(at), list(map(scope.value, row))) for at, row in condition]
        for condition in form.conditions
    ]
    states, ends = scope.fresh(f"{scope.hint}_states"), tuple(map(scope.number, step.between))
    scope.let(states, call("Between", slopes, ends, list(breaks), conditions))
    for symbol in step.gives:
        name = scope.name(symbol)
        if symbol not in step.functions:
            scope.let(name, call("constant_of", states, form.row(symbol).index(1)))
            continue
        orders = [
            row.index(1)
            if [x for x in row if x != 0] == [1] and row[-1] == 0
            else _function(scope, step, f"{name.text}_order_{order}", [row], alone=True)
            for order, row in enumerate(form.derivatives(symbol))
        ]
        scope.let(name, call("function_of", states, *orders))
    words = (
        f"No solution is found for {step.name}: the conditions leave a mechanism, the load is a "
        "buckling load, a condition lies off the member, or a coefficient or the solution is "
        "not finite or varies too fast."
    )
    return [Do(call("refuse", call("failed", states), words))]


def _function(
    scope: Scope, step: BoundaryValue, wish: str, rows: Sequence[Row], *, alone: bool = False
) -> Name:
    x, name = scope.binding(step.variable), scope.fresh(wish)
    inner = scope.block(bound={step.variable: x}, arguments=(x,))
    inner.notice_repeats(entry for row in rows for entry in row)
    values = [list(map(inner.value, row)) for row in rows]
    result = value_of(values[0] if alone else values)
    scope.lines.append(Function(inner.lines, name.text, (x.text,), result))
    return name
