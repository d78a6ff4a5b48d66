"""Lowering formulas whose exponentials may overflow on the way to a moderate value."""

from dataclasses import replace
from functools import reduce
from operator import add, mul, truediv

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.relational import Relational

from thrustline.codegen.analysis.ordering import is_negated, ordered_factors, ordered_terms
from thrustline.codegen.analysis.rounding import size_of_terms
from thrustline.vocabulary import sinhc
from thrustline.vocabulary._formulas import REFERENCES, symbol_of
from thrustline.vocabulary._functions import Kelvin
from thrustline.vocabulary._model import Model

from .program import Kernel, Operation, Value, call, value_of
from .scope import Scope

_SPECIAL = (sp.besseli, sp.besselk, Kelvin, sp.erfc, sp.gamma, sp.factorial, sp.binomial)
_EXPONENTIALS = (sp.exp, sp.cosh, sp.sinh, sinhc, sp.sech, sp.csch, *_SPECIAL)
_RECIPROCALS = {sp.sech: sp.cosh, sp.csch: sp.sinh}
_LOGARITHMS = (sp.log, sp.asinh, sp.acosh)
_HIGH_POWER = 16
_MOST_OPERATIONS = 30  # of a definition that is opened
_MOST_OPENED = 4  # definitions within definitions


def may_overflow(model: Model, expr: sp.Basic) -> bool:
    """Whether the operation at the top of a formula can bring back what is out of range."""
    return _Growth(model).is_undone(expr)


def without_overflow(expr: sp.Expr, scope: Scope) -> Value:
    growth = _Growth(scope.model)
    if isinstance(expr, sp.log):
        return call("wide_log", _wide(expr.args[0], scope, growth))
    return call("wide_value", _wide(expr, scope, growth))


def compares_exponentials(model: Model, test: sp.Basic) -> bool:
    """Whether a condition holds a side that may leave the range of floats."""
    growth = _Growth(model)
    return any(growth.is_exponential(x) for part in test.atoms(Relational) for x in part.args)


def compared_wide(comparison: str, test: Relational, scope: Scope) -> Value:
    growth, size = _Growth(scope.model), size_of_terms(scope.model, *test.args)
    parts = test.args if size is None else (*test.args, size)
    wide = [_wide(part, replace(scope, guarded=True), growth) for part in parts]
    return call("wide_comparison", Kernel(comparison), *wide)


def solved_by_division(right: sp.Expr, coefficient: sp.Expr, scope: Scope) -> Value:
    """An unknown has no formula to open later, so its coefficient must stay in range."""
    quotient = scope.number(right / coefficient)
    if not _Growth(scope.model).grows(coefficient):
        return quotient
    # Zero times infinity is NaN.
    return call("unless_nan", quotient, Operation("*", value_of(0), scope.value(coefficient)))


class _Growth:
    """Which formulas grow or decay exponentially, through the definitions."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._known: dict[sp.Basic, bool] = {}

    def is_undone(self, expr: sp.Basic) -> bool:
        if isinstance(expr, sp.Mul):
            growing = [factor for factor in expr.args if self.grows(factor)]
            return len(growing) > 1 or any(
                is_divisor(f) and self.is_exponential(f) for f in growing
            )
        rooted = isinstance(expr, sp.Pow) and not expr.exp.is_Integer
        return (rooted or isinstance(expr, sp.log)) and self.is_exponential(expr.args[0])

    def grows(self, expr: sp.Basic) -> bool:
        return self.is_exponential(expr) or self._powered(expr)

    def _powered(self, expr: sp.Basic) -> bool:
        """Whether it holds a power that may be high, or is defined as one."""
        if isinstance(expr, REFERENCES):
            step = self._model.definitions.get(symbol_of(expr))
            return step is not None and any(map(_is_high_power, sp.Mul.make_args(step.expr)))
        passes_on = isinstance(expr, sp.Add | sp.Mul | sp.Pow | sp.Abs)
        return _is_high_power(expr) or (passes_on and any(map(self._powered, expr.args)))

    def is_exponential(self, expr: sp.Basic) -> bool:
        if isinstance(expr, _EXPONENTIALS):
            return isinstance(expr, _SPECIAL) or not self._is_logarithmic(expr.args[0])
        if isinstance(expr, REFERENCES):
            if expr not in self._known:
                self._known[expr] = self._behind(expr)
            return self._known[expr]
        if isinstance(expr, sp.Piecewise):
            return any(self.is_exponential(value) for value, _ in expr.args)
        if isinstance(expr, ExprWithLimits | sp.Pow):
            return self.is_exponential(expr.args[0])
        passes_on = sp.Add | sp.Mul | sp.Abs | sp.Max | sp.Min | sp.asinh | sp.acosh
        return isinstance(expr, passes_on) and any(map(self.is_exponential, expr.args))

    def _behind(self, reference: sp.Expr) -> bool:
        model = self._model
        if symbol_of(reference) not in model.definitions:
            return False

        def passes_on(formula: sp.Expr) -> bool:
            terms = sp.Add.make_args(formula)
            return any(self.is_exponential(term) and not self._is_ratio(term) for term in terms)

        grows = passes_on(model.definitions[symbol_of(reference)].expr)
        if model.quantity(reference).of and (
            grows or any(map(self.is_exponential, reference.args))
        ):
            return passes_on(model.body(reference))
        return grows

    def _is_ratio(self, term: sp.Expr) -> bool:
        """Whether exponentials stand above and below, so that what follows may take its value."""
        return len({is_divisor(f) for f in sp.Mul.make_args(term) if self.is_exponential(f)}) == 2

    def _is_logarithmic(self, argument: sp.Expr) -> bool:
        """Whether it is at most the logarithm of a float, times a place along the structure."""
        model = self._model
        if isinstance(argument, REFERENCES) and symbol_of(argument) in model.definitions:
            return self._is_logarithmic(model.body(argument))
        if isinstance(argument, sp.Mul):
            rest = [f for f in argument.args if not self._is_share(f)]
            return len(rest) == 1 and self._is_logarithmic(rest[0])
        return isinstance(argument, _LOGARITHMS) and not self.grows(argument.args[0])

    def _is_share(self, factor: sp.Expr) -> bool:
        if factor.is_Symbol:
            quantity = self._model.quantity(factor)
            return quantity.kind == "coordinate" and quantity.unit == "1"
        return bool(factor.is_Number and abs(factor) <= 1)


def _is_high_power(expr: sp.Basic) -> bool:
    if not isinstance(expr, sp.Pow) or expr.base == -1:
        return False
    return bool(not expr.exp.is_number or abs(expr.exp) > _HIGH_POWER)


def is_divisor(factor: sp.Expr) -> bool:
    return isinstance(factor, sp.Pow) and is_negated(factor.exp)


def _wide(expr: sp.Expr, scope: Scope, growth: _Growth, opened: int = 0) -> Value:
    """A number that carries its own scale. Operators and `Abs` take such numbers too."""

    def wide(part: sp.Expr) -> Value:
        return _wide(part, scope, growth, opened)

    written = scope.step.origin.written
    if not growth.grows(expr):
        return call("Wide", scope.value(expr))
    if expr.func in _RECIPROCALS:
        return wide(sp.S.One) / wide(_RECIPROCALS[expr.func](*expr.args))
    if isinstance(expr, _EXPONENTIALS):
        return call(f"wide_{expr.func.__name__}", *map(scope.value, expr.args))
    if isinstance(expr, sp.Abs):
        return call("Abs", wide(expr.args[0]))
    if isinstance(expr, sp.Pow):
        return Operation("**", wide(expr.base), scope.value(expr.exp))
    if isinstance(expr, sp.Add):
        return reduce(add, map(wide, ordered_terms(expr, written)))
    if isinstance(expr, sp.Mul):
        factors = [f for f in ordered_factors(expr.args, written) if growth.grows(f)]
        plain = sp.Mul(*(f for f in expr.args if f not in factors))
        above = [f for f in factors if not is_divisor(f)]
        above = above if above and plain == 1 else [plain, *above]
        below = (wide(f.base**-f.exp) for f in factors if is_divisor(f))
        return reduce(truediv, below, reduce(mul, map(wide, above)))
    defined = isinstance(expr, REFERENCES) and symbol_of(expr) in scope.model.definitions
    if defined and opened < _MOST_OPENED:
        body = scope.model.body(expr)
        if not body.has(ExprWithLimits, sp.Piecewise) and sp.count_ops(body) <= _MOST_OPERATIONS:
            return _wide(body, scope, growth, opened + 1)
    return call("widened", scope.value(expr))
