"""Lowering conditions and choices. A comparison with NaN is neither true nor false."""

import math
from dataclasses import replace
from functools import partial, reduce

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import ITE, BooleanAtom

from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.domains import may_be_undefined
from thrustline.codegen.analysis.rounding import is_exact

from .overflow import compared_wide
from .program import Operation, Value, call, value_of
from .scope import Scope, lower

_WITHIN_ROUNDING = {
    **{"==": "equal", "!=": "unequal", "<": "below"},
    **{"<=": "at_most", ">": "above", ">=": "at_least"},
}


@lower.register(sp.Piecewise)
def _piecewise(expr: sp.Piecewise, scope: Scope) -> Value:
    scope = replace(scope, guarded=True)
    branches = [(*_tested(scope, test), scope.value(value)) for value, test in expr.args]
    chosen = branches.pop()[-1] if expr.args[-1].cond == sp.true else value_of(math.nan)
    for holds, undecided, value in reversed(branches):
        chosen = call("where", holds, value, chosen)
        chosen = call("unless_nan", chosen, *undecided) if undecided else chosen
    # Without a float among them, the arithmetic would go on in integers.
    whole = all(scope.is_plain(value) for value, _ in expr.args)
    return value_of(1.0) * chosen if whole else chosen


def _tested(scope: Scope, test: sp.Basic) -> tuple[Value, list[Value]]:
    """Where `test` holds, and values that are NaN where it is undecided."""
    if isinstance(test, Relational) and not scope.growth.compares_exponentials(test):
        sides = [side for side in test.args if may_be_undefined(scope.model, side)]
        scope.notice_repeats(sides * 2)
        return scope.value(test), [scope.value(side) for side in sides]
    holds, fails = true_and_false(scope, test)
    return holds, [call("where", Operation("|", holds, fails), 0, math.nan)] if fails else []


def true_and_false(scope: Scope, test: sp.Basic) -> tuple[Value, Value | None]:
    """Where `test` holds, and where it fails, unless that is everywhere else."""
    if not may_be_undefined(scope.model, test) and not scope.growth.compares_exponentials(test):
        return scope.value(test), None
    scope.notice_repeats([side for part in test.atoms(Relational) for side in part.args] * 2)
    return _surely(scope, test, True), _surely(scope, test, False)


@lower.register(Relational)
@lower.register(sp.And)
@lower.register(sp.Or)
@lower.register(sp.Not)
@lower.register(ITE)
@lower.register(BooleanAtom)
def _condition(expr: sp.Basic, scope: Scope) -> Value:
    return _surely(scope, expr, True)


def _surely(scope: Scope, test: sp.Basic, truth: bool) -> Value:
    """True where `test` has this truth, and false where NaN leaves that open."""
    if isinstance(test, BooleanAtom):
        return value_of(bool(test) == truth)
    if isinstance(test, sp.Not):
        return _surely(scope, test.args[0], not truth)
    if isinstance(test, ITE):
        return _surely(scope, test.to_nnf(simplify=False), truth)
    if isinstance(test, sp.And | sp.Or):
        parts = (_surely(scope, x, truth) for x in sorted(test.args, key=sp.default_sort_key))
        operator = "&" if isinstance(test, sp.And) == truth else "|"
        return reduce(partial(Operation, operator), parts)
    if not isinstance(test, Relational):
        return lower.dispatch(object)(test, scope)
    test = test if truth else test.negated
    test = test.reversed if test.lhs.is_number else test
    if scope.growth.compares_exponentials(test):
        return compared_wide(_WITHIN_ROUNDING[test.rel_op], test, scope)
    if not is_exact(scope.model, test):
        return _rounded(scope, test)
    first, second = map(scope.value, test.args)
    if isinstance(test, sp.Ne) and may_be_undefined(scope.model, test):
        return Operation("|", Operation("<", first, second), Operation(">", first, second))
    return Operation(test.rel_op, first, second)


def _rounded(scope: Scope, test: Relational) -> Value:
    """A comparison that allows for rounding, with the slack taken where the values are fewest."""
    left, right = (free_variables(scope.model, side) for side in test.args)
    test = test.reversed if len(left) < len(right) else test
    first, second = map(scope.value, test.args)
    compare = _WITHIN_ROUNDING[test.rel_op]
    crossed = left and right and left != right and not isinstance(test, sp.Eq | sp.Ne)
    if crossed and all(sizes := [scope.sized(side) for side in test.args]):
        towards, away = "+-" if isinstance(test, sp.Lt | sp.Ge) else "-+"
        first = Operation(towards, first, call("slack", 0, *sizes[0]))
        return Operation(test.rel_op, first, Operation(away, second, call("slack", 0, *sizes[1])))
    return call(compare, first, second, *scope.sized(*test.args))
