"""Lowering a boundary-value problem: its slopes as a function, the solution, and its unknowns."""

from collections.abc import Callable, Sequence

import sympy as sp

from thrustline.codegen.analysis.breaks import breaks_of
from thrustline.codegen.analysis.first_order import FirstOrder, first_order
from thrustline.codegen.analysis.jumps import check_jumps
from thrustline.codegen.analysis.pencil import vibrates
from thrustline.codegen.analysis.ranges import size_of
from thrustline.vocabulary._steps import BoundaryValue, Row, Spectrum

from .program import Do, Function, Name, Operation, Statement, call, value_of
from .sampled import place_of
from .scope import Scope

_UNSOLVED = (
    "no solution is found. The conditions leave a mechanism, the load is a buckling load, a "
    "condition lies off the member, or a coefficient or the solution is not finite or varies too "
    "fast."
)
_NO_MODES = (
    "the modes are not found. The structure is a mechanism or unstable, its eigenvalues are "
    "complex or too few are positive, or a shape is not finite or varies too fast."
)
_REVERSES = (
    "some eigenvalues are negative: the reversed load buckles it too, or the unloaded structure is "
    "unstable. Only positive ones are given."
)


def lower_boundary(scope: Scope, step: BoundaryValue) -> list[Statement]:
    """Returns the statements that refuse and warn."""
    form, states = first_order(scope.model, step), scope.fresh(f"{scope.hint}_states")
    if not step.reduced:
        check_jumps(form)
    if step.spectrum:
        return _modes(scope, form, step.spectrum, states)
    scope.let(states, call("Between", *_problem(scope, form, tuple)))
    for number, symbol in enumerate(step.states):
        scope.let(scope.name(symbol), call("function_of", states, number))
    for symbol in step.unknown_symbols:
        if symbol in step.functions:
            value = call("function_of", states, *_orders(scope, form, symbol, [step.variable]))
        else:
            value = call("constant_of", states, form.row(symbol).index(1))
        scope.let(scope.name(symbol), value)
    return [Do(call("refuse", call("failed", states), f"{step.name}: {_UNSOLVED}"))]


def _modes(scope: Scope, form: FirstOrder, spectrum: Spectrum, states: Name) -> list[Statement]:
    model, step, over = scope.model, form.reader.step, spectrum.over
    count = 1 if over is None else scope.count(size_of(model, over))
    first = None if over is None else scope.count(model.limits_of(over)[0])
    options = count, form.lead, float(spectrum.power), vibrates(model, spectrum)
    scope.let(states, call("ModesBetween", tuple(_problem(scope, form, form.pencil)), *options))
    scope.let(scope.name(step.name), call("values_of", states, over is not None))
    for number, symbol in enumerate(step.states):
        scope.let(scope.name(symbol), call("shape_of", states, first, number))
    for symbol, shape in zip(step.unknown_symbols, spectrum.shapes, strict=True):
        if symbol in step.functions:
            orders = _orders(scope, form, symbol, [step.variable, spectrum.parameter])
            value = call("shape_of", states, first, *orders)
        else:
            value = call("values_of", states, over is not None, form.row(symbol).index(1))
        scope.let(scope.name(shape), value)
    reverses = Operation(">", call("constant_of", states, -1), value_of(0))
    return [
        Do(call("refuse", call("failed", states), f"{step.name}: {_NO_MODES}")),
        Do(call("warn", reverses, f"{step.name}: {_REVERSES}")),
    ]


def _problem(scope: Scope, form: FirstOrder, entries: Callable[[Row], Row]) -> list[object]:
    """The slopes, the ends, the breaks and the conditions."""
    step = form.reader.step
    slopes = _function(scope, [step.variable], f"{scope.hint}_slopes", [*map(entries, form.slopes)])
    found = breaks_of(scope.model, form.coefficients, step.variable)
    breaks = dict.fromkeys(place_of(scope, item) for item in found if item.at not in step.between)
    conditions = [
        [(scope.value(at), list(map(scope.value, entries(row)))) for at, row in condition]
        for condition in form.conditions
    ]
    return [slopes, tuple(map(scope.number, step.between)), list(breaks), conditions]


def _orders(scope: Scope, form: FirstOrder, symbol: str, of: list[sp.Symbol]) -> list[int | Name]:
    """For each derivative of a function, its state or else a function that gives its row."""
    return [
        row.index(1)
        if [entry for entry in row if entry != 0] == [1] and row[-1] == 0
        else _function(scope, of, f"{scope.names.of[symbol]}_order_{order}", [row], alone=True)
        for order, row in enumerate(form.derivatives(symbol))
    ]


def _function(
    scope: Scope, of: list[sp.Symbol], wish: str, rows: Sequence[Row], *, alone: bool = False
) -> Name:
    bound, name = {variable: scope.binding(variable) for variable in of}, scope.fresh(wish)
    inner = scope.block(bound=bound, arguments=tuple(bound.values()))
    inner.notice_repeats(entry for row in rows for entry in row)
    values = [list(map(inner.value, row)) for row in rows]
    parameters = tuple(argument.text for argument in inner.arguments)
    result = value_of(values[0] if alone else values)
    scope.lines.append(Function(inner.lines, name.text, parameters, result))
    return name
