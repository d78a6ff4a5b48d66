"""SymPy objects that structural theories need and SymPy lacks."""

from typing import Any

import mpmath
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


class Kelvin(sp.Function):
    """A Kelvin function of order 0. A second argument says how often it is differentiated."""

    def __new__(cls, x: sp.Expr, derivative: int = 0, **options: bool) -> "Kelvin":
        if not (sp.S(derivative).is_Integer and derivative >= 0):
            raise ValueError(f"write {cls.__name__}(x), and its derivatives with .diff")
        return super().__new__(cls, x, derivative, **options)

    @classmethod
    def at(cls, mp: mpmath.MPContext, x: mpmath.mpf, derivative: int) -> mpmath.mpf:
        """From the Bessel functions I and K along the diagonal of the complex plane."""
        if not x and cls is kei and derivative < 2:
            return mp.zero if derivative else -mp.pi / 4
        turn, growing = mp.expjpi(0.25), cls in (ber, bei)
        if x <= 0 and not growing:
            raise ValueError(f"{cls.__name__} has no value at {x}")
        bessel, factor = (mp.besseli, turn / 2) if growing else (mp.besselk, -turn / 2)
        orders = range(derivative + 1)
        terms = (
            mp.binomial(derivative, k) * bessel(abs(derivative - 2 * k), x * turn) for k in orders
        )
        return (mp.re if cls in (ber, ker) else mp.im)(factor**derivative * mp.fsum(terms))

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return self.func(self.args[0], self.args[1] + 1)

    def _eval_evalf(self, precision: int) -> sp.Expr | None:
        if not (x := self.args[0].evalf(precision)).is_Number:
            return None
        with mpmath.workprec(precision + 10):
            value = self.at(mpmath.mp, mpmath.mpf(x), int(self.args[1]))
        return sp.Float(value, precision=precision)

    def _eval_is_extended_real(self) -> bool | None:
        return self.args[0].is_extended_real or None


class ber(Kelvin):
    """The real part of I_0(x √i)."""


class bei(Kelvin):
    """The imaginary part of I_0(x √i)."""


class ker(Kelvin):
    """The real part of K_0(x √i)."""


class kei(Kelvin):
    """The imaginary part of K_0(x √i)."""


class Extreme(ExprWithLimits):
    """The greatest (`sense` 1) or least value of an expression over an index or a coordinate."""

    sense = 1

    def __new__(cls, expr: sp.Expr, *limits: tuple[sp.Symbol, Any, Any]) -> "Extreme":
        if not limits or any(not isinstance(x, tuple | sp.Tuple) or len(x) != 3 for x in limits):
            raise ValueError(f"{cls.__name__} takes limits as Sum does: (index, first, last)")
        if isinstance(expr, sp.FunctionClass | sp.IndexedBase):
            at = f"[{limits[0][0]}]" if isinstance(expr, sp.IndexedBase) else f"({limits[0][0]})"
            raise ValueError(f"{cls.__name__} takes a formula: write {expr}{at} for {expr}")
        return sp.Expr.__new__(cls, sp.sympify(expr), *(sp.Tuple(*x) for x in limits))

    is_commutative = True
    is_number = False  # SymPy cannot evaluate it, and inputs may hide in its functions

    def _eval_is_extended_real(self) -> bool:
        return True


class Maximum(Extreme):
    """`Maximum(M[m], (m, 0, n))` is the greatest M[m]."""


class Minimum(Extreme):
    """`Minimum(M[m], (m, 0, n))` is the least M[m]."""

    sense = -1


class Position(Extreme):
    """Where an extreme lies; the first place, if several are equal."""

    def __new__(cls, expr: sp.Expr, *limits: tuple[sp.Symbol, sp.Expr, sp.Expr]) -> "Extreme":
        if len(limits) > 1:
            name = cls.__name__.removesuffix("At")
            raise ValueError(
                f"{name}At gives one position. For x, write {name}At({name}(f, (y, ...)), (x, ...))"
            )
        return super().__new__(cls, expr, *limits)

    @property
    def extreme(self) -> Extreme:
        return (Maximum if self.sense > 0 else Minimum)(*self.args)


class MaximumAt(Position):
    """`MaximumAt(M(x), (x, 0, l))` is the x at which M(x) is greatest."""


class MinimumAt(Position):
    """`MinimumAt(M(x), (x, 0, l))` is the x at which M(x) is least."""

    sense = -1


def is_search(expr: sp.Basic) -> bool:
    """Whether this is an extreme over a coordinate, or the position of one."""
    return isinstance(expr, Extreme) and not expr.limits[-1][0].is_integer


def holds_search(*formulas: sp.Basic) -> bool:
    """Whether any extreme in these formulas runs over a coordinate, among others or alone."""
    extremes = sp.Tuple(*formulas).atoms(Extreme)
    return any(not variable.is_integer for x in extremes for variable in x.variables)


def is_endless(expr: sp.Basic) -> bool:
    """Whether this is a sum or an integral whose outermost range is infinite."""
    return isinstance(expr, ExprWithLimits) and any(x.is_infinite for x in expr.limits[-1][1:])


def is_sampled(expr: sp.Basic) -> bool:
    """Whether a formula holds an integral, a search or a series, which take many values."""
    parts = expr.atoms(ExprWithLimits)
    return any(isinstance(x, sp.Integral) or is_search(x) or is_endless(x) for x in parts)


def is_one_value(expr: sp.Basic) -> bool:
    """Whether it has limits, but no list of terms that gives its value."""
    return isinstance(expr, Position) or is_search(expr) or is_endless(expr)


def without_bracket(expr: sp.SingularityFunction) -> sp.Expr:
    """Macaulay's bracket in plainer words. A force or a couple has no value at its own point."""
    x, a, order = expr.args
    if order.is_negative:
        return sp.Piecewise((0, sp.Ne(x, a)))
    if order.is_positive:
        return sp.Max(x - a, 0) ** order
    return sp.Piecewise((sp.Max(x - a, 0) ** order, x >= a), (0, True))


def without_cancellation(expr: sp.Expr) -> sp.Expr:
    """Rewrite cosh and sinh with `sinhc`, so that forms like (cosh u - 1) / u**2 hold at u = 0."""
    expr = expr.replace(sp.sech, lambda u: 1 / sp.cosh(u))
    expr = expr.replace(sp.csch, lambda u: 1 / sp.sinh(u))
    expr = expr.replace(sp.cosh, lambda u: 1 + u**2 * sinhc(u / 2) ** 2 / 2)
    return sp.factor(expr.replace(sp.sinh, lambda u: u * sinhc(u)))
