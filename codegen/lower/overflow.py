"""Lowering formulas whose exponentials may overflow on the way to a moderate value."""

from dataclasses import replace
from functools import reduce
from operator import add, mul, truediv

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.relational import Relational

from thrustline.codegen.analysis.growth import EXPONENTIALS, is_divisor
from thrustline.codegen.analysis.ordering import ordered_factors, ordered_terms
from thrustline.codegen.analysis.rounding import size_of_terms
from thrustline.vocabulary._formulas import REFERENCES, symbol_of

from .program import Kernel, Operation, Value, call, value_of
from .scope import Scope

_RECIPROCALS = {sp.sech: sp.cosh, sp.csch: sp.sinh}
_MOST_OPERATIONS = 30  # of a definition that is opened
_MOST_OPENED = 4  # definitions within definitions


def without_overflow(expr: sp.Expr, scope: Scope) -> Value:
    if isinstance(expr, sp.log):
        return call("wide_log", _wide(expr.args[0], scope))
    return call("wide_value", _wide(expr, scope))


def compared_wide(comparison: str, test: Relational, scope: Scope) -> Value:
    size = size_of_terms(scope.model, *test.args)
    parts = test.args if size is None else (*test.args, size)
    wide = [_wide(part, replace(scope, guarded=True)) for part in parts]
    return call("wide_comparison", Kernel(comparison), *wide)


def solved_by_division(right: sp.Expr, coefficient: sp.Expr, scope: Scope) -> Value:
    """An unknown has no formula to open later, so its coefficient must stay in range."""
    quotient = scope.number(right / coefficient)
    if not scope.growth.grows(coefficient):
        return quotient
    # Zero times infinity is NaN.
    return call("unless_nan", quotient, Operation("*", value_of(0), scope.value(coefficient)))


def _wide(expr: sp.Expr, scope: Scope, opened: int = 0) -> Value:
    """A number that carries its own scale. Operators and `Abs` take such numbers too."""

    def wide(part: sp.Expr) -> Value:
        return _wide(part, scope, opened)

    written = scope.step.origin.written
    if not scope.growth.grows(expr):
        return call("Wide", scope.value(expr))
    if expr.func in _RECIPROCALS:
        return wide(sp.S.One) / wide(_RECIPROCALS[expr.func](*expr.args))
    if isinstance(expr, EXPONENTIALS):
        return call(f"wide_{expr.func.__name__}", *map(scope.value, expr.args))
    if isinstance(expr, sp.Abs):
        return call("Abs", wide(expr.args[0]))
    if isinstance(expr, sp.Pow):
        return Operation("**", wide(expr.base), scope.value(expr.exp))
    if isinstance(expr, sp.Add):
        return reduce(add, map(wide, ordered_terms(expr, written)))
    if isinstance(expr, sp.Mul):
        factors = [f for f in ordered_factors(expr.args, written) if scope.growth.grows(f)]
        plain = sp.Mul(*(f for f in expr.args if f not in factors))
        above = [f for f in factors if not is_divisor(f)]
        above = above if above and plain == 1 else [plain, *above]
        below = (wide(f.base**-f.exp) for f in factors if is_divisor(f))
        return reduce(truediv, below, reduce(mul, map(wide, above)))
    defined = isinstance(expr, REFERENCES) and symbol_of(expr) in scope.model.definitions
    if defined and opened < _MOST_OPENED:
        body = scope.model.body(expr)
        if not body.has(ExprWithLimits, sp.Piecewise) and sp.count_ops(body) <= _MOST_OPERATIONS:
            return _wide(body, scope, opened + 1)
    return call("widened", scope.value(expr))
