"""Derivatives of a solved function as calls, such as w''(0), which take any argument."""

from collections.abc import Collection, Sequence
from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from ._forms import Form, rebuilt
from ._formulas import substitute


class Primed(AppliedUndef):
    """A derivative of a solved function by its last argument. Its `name` is the function's."""

    order: int

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex != len(self.args):
            return super().fdiff(argindex)
        return derivative(self.name, self.order + 1)(*self.args)


@cache
def derivative(symbol: str, order: int) -> type[AppliedUndef]:
    if not order:
        return sp.Function(symbol, real=True)
    function = UndefinedFunction(symbol + "'" * order, bases=(Primed,), real=True, order=order)
    function.name = symbol
    return function


def order_of(call: sp.Basic) -> int:
    return call.order if isinstance(call, Primed) else 0


def primed(expr: sp.Basic, symbols: Collection[str]) -> sp.Basic:
    """`expr` with calls in place of SymPy's derivatives of these functions."""
    if not symbols or not expr.has(sp.Derivative):
        return expr
    parts = tuple(primed(part, symbols) for part in expr.args)
    call = parts[0]
    is_solved = isinstance(call, AppliedUndef) and call.name in symbols
    if is_solved and isinstance(expr, sp.Derivative) and set(expr.variables) == {call.args[-1]}:
        return derivative(call.name, order_of(call) + int(expr.derivative_count))(*call.args)
    if isinstance(expr, sp.Subs) and not parts[0].has(sp.Derivative):
        return substitute(parts[0], dict(zip(*expr.args[1:], strict=True)))
    if parts == expr.args:
        return expr
    if isinstance(expr, sp.Eq):
        return sp.Eq(*parts, evaluate=False)
    return rebuilt(expr, parts) if expr.has(Form) else expr.func(*parts)


def prime_forms(written: Sequence[str], symbols: Collection[str]) -> None:
    """Keep the form in which a formula was written, once it has these calls."""
    forms = getattr(written, "forms", {}) if symbols else {}
    forms |= {primed(expr, symbols): primed(form, symbols) for expr, form in forms.items()}


def is_impulse(part: sp.Basic) -> bool:
    """Whether it is a point load or a couple."""
    bracket = isinstance(part, sp.SingularityFunction) and part.args[2].is_negative
    return bool(bracket) or isinstance(part, sp.DiracDelta)


def without_impulses(expr: sp.Basic) -> sp.Basic:
    """What a formula is beside the places where those act."""
    return expr.replace(is_impulse, lambda _: sp.S.Zero)
