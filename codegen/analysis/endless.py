"""Infinite sums, as the solver, the evaluator and the report all take them."""

from typing import NamedTuple

import sympy as sp

from thrustline.vocabulary._formulas import peel, substitute
from thrustline.vocabulary._functions import is_endless


class Series(NamedTuple):
    """The sum of `term` as each index runs upward from its first value."""

    term: sp.Expr
    firsts: dict[sp.Symbol, sp.Expr]


def series_in(expr: sp.Sum) -> list[Series]:
    """Those that make up an infinite sum. Sums inside one another are summed as one."""
    term, (index, first, last) = peel(expr)
    if first == -sp.oo:
        mirrored = substitute(term, {index: -index})
        if last != sp.oo:
            return series_in(sp.Sum(mirrored, (index, -last, sp.oo)))
        halves = (sp.Sum(term, (index, 0, sp.oo)), sp.Sum(mirrored, (index, 1, sp.oo)))
        return [series for half in halves for series in series_in(half)]
    first = first if first.is_integer else sp.ceiling(first)
    factors = sp.Mul.make_args(term)
    inner = [f for f in factors if isinstance(f, sp.Sum) and is_endless(f)]
    if len(inner) == 1:
        rest = sp.Mul(*(f for f in factors if f not in inner))
        variable, *ends = inner[0].limits[-1]
        if (
            variable != index
            and not rest.has(*inner[0].variables)
            and not sp.Tuple(*ends).has(index)
        ):
            return [Series(rest * x.term, {index: first} | x.firsts) for x in series_in(inner[0])]
    return [Series(term, {index: first})]
