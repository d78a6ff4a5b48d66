"""Which formulas grow or decay so fast that they may leave the range of floats."""

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.relational import Relational

from thrustline.vocabulary import sinhc
from thrustline.vocabulary._formulas import REFERENCES, symbol_of
from thrustline.vocabulary._functions import Kelvin
from thrustline.vocabulary._model import Model

from .ordering import is_negated

_SPECIAL = (sp.besseli, sp.besselk, Kelvin, sp.erfc, sp.gamma, sp.factorial, sp.binomial)
EXPONENTIALS = (sp.exp, sp.cosh, sp.sinh, sinhc, sp.sech, sp.csch, *_SPECIAL)
_LOGARITHMS = (sp.log, sp.asinh, sp.acosh)
_HIGH_POWER = 16


class Growth:
    """It looks through the definitions and remembers, so the model must not change meanwhile."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._known: dict[sp.Basic, bool] = {}

    def compares_exponentials(self, test: sp.Basic) -> bool:
        """Whether a condition holds a side that may leave the range of floats."""
        return any(self.is_exponential(x) for part in test.atoms(Relational) for x in part.args)

    def may_overflow(self, expr: sp.Basic) -> bool:
        """Whether the operation at the top of a formula can bring back what is out of range."""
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
        if (known := self._known.get(expr)) is None:
            known = self._known[expr] = self._is_exponential(expr)
        return known

    def _is_exponential(self, expr: sp.Basic) -> bool:
        if isinstance(expr, EXPONENTIALS):
            return isinstance(expr, _SPECIAL) or not self._is_logarithmic(expr.args[0])
        if isinstance(expr, REFERENCES):
            return self._behind(expr)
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
