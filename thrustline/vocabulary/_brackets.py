"""Calculus on Macaulay brackets, in place of that of SymPy 1.14. It is applied on import.

SymPy takes the first argument of ⟨x − a⟩ for the variable, whatever that is. So it integrates
⟨a − x⟩ with the wrong sign, and cannot differentiate it. As in `_nested_sums`, a host program's
SymPy behaves as it always did.
"""

from collections.abc import Callable
from functools import wraps

import sympy as sp
from sympy import SingularityFunction as Bracket
from sympy.integrals import singularityfunctions

from ._calculus import Slip
from ._nested_sums import is_for_us
from ._primes import is_impulse


def _slope(bracket: Bracket, argindex: int = 1) -> sp.Expr:
    x, a, n = bracket.args
    if argindex == 3 or not (n.is_number or (n - 1).is_nonnegative):
        raise Slip(f"{bracket} is differentiated only if its order is a number, or at least 1")
    if n.is_positive and (n - 1).is_negative:  # a negative order would be a point load
        slope = sp.Piecewise((n * (x - a) ** (n - 1), x > a), (0, True))
    else:
        slope = (n if n.is_positive else 1) * Bracket(x, a, n - 1)
    return slope if argindex == 1 else -slope


def _antiderivative(f: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """One bracket at a time, point loads first."""
    brackets = [part for part in f.atoms(Bracket) if part.has(x)]
    if not brackets:
        return None
    bracket = min(brackets, key=lambda part: (not is_impulse(part), sp.default_sort_key(part)))
    *sides, n = bracket.args
    gap, stand_in = sides[0] - sides[1], sp.Dummy()
    rate, factor = gap.diff(x), f.xreplace({bracket: stand_in}).diff(stand_in)
    known = n.is_nonnegative or (n.is_Integer and not factor.has(stand_in))
    if rate.has(x) or rate == 0 or n.has(x) or not known:
        raise Slip(
            f"{bracket} cannot be integrated in closed form here. "
            "Use an Integral between limits, without closed_form"
        )
    place, off = sp.expand(-gap.subs(x, 0) / rate), f.xreplace({bracket: sp.S.Zero})
    if n == -1:
        added = factor.subs(x, place) * Bracket(*sides, 0) / rate
    elif n.is_negative:
        raised = Bracket(*sides, n + 1) / rate
        added = factor * raised - sp.integrate(factor.diff(x) * raised, x)
    else:
        u = sp.Dummy(positive=True)
        on = (f.xreplace({bracket: u**n}) - off).xreplace({x: place + u / rate})
        terms = [term.as_coeff_exponent(u) for term in sp.Add.make_args(sp.expand(on))]
        if all(not size.has(u) and power.is_nonnegative for size, power in terms):
            added = sp.Add(*(c * Bracket(*sides, p + 1) / (p + 1) / rate for c, p in terms))
        else:
            whole = sp.integrate(f.xreplace({bracket: gap**n}) - off, x)
            start = whole.subs(x, place)
            if whole.has(sp.Integral) or start.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
                raise Slip(f"{f} has no closed form. Use an Integral, without closed_form")
            added = (whole - start) * Bracket(*sides, 0)
    return sp.integrate(off, x) + added


def _near_zero(bracket: Bracket, x: sp.Symbol, direction: int) -> sp.Expr:
    """What it equals beside x = 0."""
    gap, n = bracket.args[0] - bracket.args[1], bracket.args[2]
    side = sp.Dummy(positive=True)
    lead = gap.subs(x, -side if direction == -1 else side).leadterm(side)[0]
    return sp.S.Zero if n.is_negative else gap**n * Bracket(lead, 0, 0)


def _as_steps(bracket: Bracket, *_: object, **__: object) -> sp.Expr:
    x, a, n = bracket.args
    return sp.DiracDelta(x - a, -n - 1) if n.is_negative else (x - a) ** n * sp.Heaviside(x - a, 1)


def _as_pieces(bracket: Bracket, *_: object, **__: object) -> sp.Expr | None:
    """A point load stays, since an integral would pass over its one piece."""
    x, a, n = bracket.args
    return sp.Piecewise(((x - a) ** n, x - a >= 0), (0, True)) if n.is_nonnegative else None


def _mend(owner: object, name: str, ours: Callable[..., sp.Expr | None]) -> None:
    theirs = getattr(owner, name)

    @wraps(theirs)
    def either(*arguments: object, **options: object) -> sp.Expr | None:
        return (ours if is_for_us(__name__) else theirs)(*arguments, **options)

    setattr(owner, name, either)


_mend(singularityfunctions, "singularityintegrate", _antiderivative)
_mend(Bracket, "fdiff", _slope)
_mend(Bracket, "_eval_rewrite_as_Piecewise", _as_pieces)
_mend(Bracket, "_eval_rewrite_as_Heaviside", _as_steps)
_mend(Bracket, "_eval_rewrite_as_DiracDelta", _as_steps)
_mend(
    Bracket,
    "_eval_as_leading_term",
    lambda self, x, logx, cdir: _near_zero(self, x, cdir).as_leading_term(x, logx=logx, cdir=cdir),
)
_mend(
    Bracket,
    "_eval_nseries",
    lambda self, x, n, logx=None, cdir=0: _near_zero(self, x, cdir).nseries(x, n=n, logx=logx),
)
