"""SymPy objects that structural theories need and SymPy lacks."""

from typing import Any

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits


class sinhc(sp.Function):
    """sinh(u) / u, which is 1 at u = 0."""

    @classmethod
    def eval(cls, u: sp.Expr) -> sp.Expr | None:
        if u.is_zero:
            return sp.S.One
        return cls(-u) if u.could_extract_minus_sign() else None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        (u,) = self.args
        return (sp.cosh(u) - self) / u

    def _eval_rewrite_as_sinh(self, u: sp.Expr, **hints: Any) -> sp.Expr:
        return sp.sinh(u) / u

    def _eval_evalf(self, precision: int) -> sp.Expr:
        return self.rewrite(sp.sinh)._eval_evalf(precision)  # noqa: SLF001 (SymPy's protocol)

    def _eval_is_extended_real(self) -> bool | None:
        return self.args[0].is_extended_real or None

    _eval_is_extended_positive = _eval_is_extended_real


class Extreme(ExprWithLimits):
    """The greatest or least value of an expression over a range of indices."""

    def __new__(cls, expr: sp.Expr, *limits: tuple[sp.Symbol, Any, Any]) -> "Extreme":
        if not limits or any(not isinstance(x, tuple | sp.Tuple) or len(x) != 3 for x in limits):
            raise ValueError(f"{cls.__name__} takes limits as Sum does: (index, first, last)")
        return sp.Expr.__new__(cls, sp.sympify(expr), *(sp.Tuple(*x) for x in limits))

    is_commutative = True

    def _eval_is_extended_real(self) -> bool:
        return True


class Maximum(Extreme):
    """`Maximum(M[m], (m, 0, n))` is the greatest M[m]."""


class Minimum(Extreme):
    """`Minimum(M[m], (m, 0, n))` is the least M[m]."""


def without_cancellation(expr: sp.Expr) -> sp.Expr:
    """Rewrite cosh and sinh with `sinhc`, so that forms like (cosh u - 1) / u**2 hold at u = 0."""
    expr = expr.replace(sp.sech, lambda u: 1 / sp.cosh(u))
    expr = expr.replace(sp.csch, lambda u: 1 / sp.sinh(u))
    expr = expr.replace(sp.cosh, lambda u: 1 + u**2 * sinhc(u / 2) ** 2 / 2)
    return sp.factor(expr.replace(sp.sinh, lambda u: u * sinhc(u)))
