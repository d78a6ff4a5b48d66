"""The rules for operators, functions, choices and whatever runs over an index."""

from collections.abc import Iterator

import sympy as sp
from sympy.core.relational import Relational

from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.domains import is_whole
from thrustline.codegen.analysis.rounding import is_of_squares
from thrustline.codegen.analysis.tangent import partial_derivative
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._functions import (
    Extreme,
    Maximum,
    Minimum,
    Position,
    sinhc,
    without_bracket,
)
from thrustline.vocabulary._printable import facts_of
from thrustline.vocabulary._tabular import Tabular

from .additions import chosen, over_range
from .nodes import Above, Fork, Hair, Rooted, Scaled, Switch, Taint, Where
from .rates import Rates, rate_of

_TIED = 1e-11  # of an extreme: entries that miss it by less are equal to it


def magnitude(expr: sp.Expr) -> sp.Expr:
    return sp.Abs(expr, evaluate=False)


@rate_of.register(sp.Add)
def _sum(expr: sp.Add, rates: Rates) -> sp.Expr:
    return sp.Add(*map(rates, expr.args))


@rate_of.register(sp.Mul)
def _product(expr: sp.Mul, rates: Rates) -> sp.Expr:
    parts = expr.args
    moving = [(place, rate) for place, part in enumerate(parts) if (rate := rates(part)) != 0]
    return sp.Add(*(sp.Mul(*parts[:place], rate, *parts[place + 1 :]) for place, rate in moving))


@rate_of.register(sp.Pow)
def _power(expr: sp.Pow, rates: Rates) -> sp.Expr:
    base, exponent = expr.args
    smooth = exponent.is_Number and exponent > 1
    if smooth and isinstance(base, sp.Max | sp.Min) and len(base.args) == 2 and 0 in base.args:
        own = rates(sp.Add(*base.args))  # the factor before it is 0 where it does not count
    else:
        own = rates(base)
    found = sp.S.Zero
    if own != 0:
        factor = exponent * base ** (exponent - 1)
        if exponent.is_negative and not rates.direction.work.endless.isdisjoint(symbols_in(base)):
            found = Scaled(own, factor)
        else:
            safe = smooth or exponent.is_Integer or _is_positive(base)
            found = factor * own if safe else Rooted(factor, own)
    if (rate := rates(exponent)) != 0:
        plain = _is_positive(base)
        found += sp.log(base) * expr * rate if plain else Scaled(sp.log(base), expr * rate)
    return found


def _is_positive(expr: sp.Expr) -> bool:
    terms = sp.Add.make_args(expr)
    return bool(expr.is_positive) or (is_of_squares(expr) and any(x.is_positive for x in terms))


@rate_of.register(sp.Function)
def _function(expr: sp.Function, rates: Rates) -> sp.Expr:
    terms = []
    for place, argument in enumerate(expr.args):
        if (rate := rates(argument)) != 0:
            factor = partial_derivative(expr, place)
            ends = facts_of(expr).domain or (
                isinstance(expr, sp.log) and not _is_positive(argument)
            )
            if factor is None:  # as by the order of a Bessel function
                terms.append(Scaled(sp.nan, rate))
            else:
                terms.append(Rooted(factor, rate) if ends else factor * rate)
    return sp.Add(*terms)


@rate_of.register(sinhc)
def _sinhc(expr: sinhc, rates: Rates) -> sp.Expr:
    (u,) = expr.args
    series = u * (1 + u**2 / 10 * (1 + u**2 / 28 * (1 + u**2 / 54))) / 3
    if (rate := rates(u)) == 0:
        return rate
    # As a product with the function itself, it is guarded against overflow as that is.
    return expr * Above(magnitude(u), 0.1, sp.coth(u) - 1 / u, series / expr) * rate


@rate_of.register(Tabular)
def _table(expr: Tabular, rates: Rates) -> sp.Expr:
    return rates(expr.args[0]) if is_whole(rates.model, expr.args[0]) else sp.S.Zero


@rate_of.register(sp.SingularityFunction)
def _bracket(expr: sp.SingularityFunction, rates: Rates) -> sp.Expr:
    return rates(without_bracket(expr))


def _crossing(first: sp.Expr, second: sp.Expr, rates: Rates) -> sp.Expr:
    """The fork where two values meet. That of a whole number is where it changes."""
    gap, rate = first - second, rates(first) - rates(second)
    if all(is_whole(rates.model, side) for side in (first, second)):
        return rates(first) + rates(second)
    return rates.fork(gap, rate, second)


@rate_of.register(sp.sign)
@rate_of.register(sp.Heaviside)
def _step(expr: sp.Function, rates: Rates) -> sp.Expr:
    return _crossing(expr.args[0], sp.S.Zero, rates)


@rate_of.register(sp.KroneckerDelta)
def _delta(expr: sp.KroneckerDelta, rates: Rates) -> sp.Expr:
    return _crossing(expr.args[0], expr.args[1], rates)


def _near_whole(u: sp.Expr, rates: Rates) -> sp.Expr:
    if is_whole(rates.model, u) or rates(u) == 0:
        return rates(u)
    return rates.fork(u - sp.floor(u + sp.S.Half, evaluate=False), rates(u), u)


@rate_of.register(sp.floor)
@rate_of.register(sp.ceiling)
def _rounded(expr: sp.Function, rates: Rates) -> sp.Expr:
    return _near_whole(expr.args[0], rates)


@rate_of.register(sp.Mod)
def _remainder(expr: sp.Mod, rates: Rates) -> sp.Expr:
    u, period = expr.args
    return rates(u) - (u - expr) / period * rates(period) + _near_whole(u / period, rates)


@rate_of.register(sp.Abs)
def _magnitude(expr: sp.Abs, rates: Rates) -> sp.Expr:
    u, rate = expr.args[0], rates(expr.args[0])
    return rate if rate == 0 else Switch(u, 0, 1, -1) * rate + rates.fork(u, rate)


@rate_of.register(sp.Max)
@rate_of.register(sp.Min)
def _greatest(expr: sp.Expr, rates: Rates) -> sp.Expr:
    sense, (*others, last) = 1 if isinstance(expr, sp.Max) else -1, expr.args
    found = rates(last)
    if all(rates(part) == found for part in others):
        return found
    if len(others) == 1:
        gap, rate = others[0] - last, rates(others[0])
        return Switch(sense * gap, 0, rate, found) + rates.fork(gap, rate - found, last)
    for count, part in enumerate(others):
        so_far = expr.func(last, *others[:count], evaluate=False)
        found = Switch(sense * (part - so_far), 0, rates(part), found)
    return sp.Add(found, *(rates.fork(expr - x, found - rates(x), expr) for x in expr.args))


def _comparisons(test: sp.Basic) -> Iterator[Relational]:
    if isinstance(test, Relational):
        yield test
    else:
        yield from (found for part in test.args for found in _comparisons(part))


@rate_of.register(sp.Piecewise)
@rate_of.register(Where)
def _choice(expr: sp.Expr, rates: Rates) -> sp.Expr:
    pairs = expr.args
    if isinstance(expr, Where):
        pairs = ((expr.args[1], expr.args[0]), (expr.args[2], sp.true))
    tests = {x for _, test in pairs for x in _comparisons(test)}
    forks = sp.Add(*(_crossing(test.lhs, test.rhs, rates) for test in tests))
    # Where no branch holds, the value itself is NaN.
    found = [(rates(value), test) for value, test in pairs]
    return chosen([*found[:-1], (found[-1][0], sp.true)]) + forks


# The position of an extreme takes second derivatives, so these have rates too.
@rate_of.register(Above)
def _above(expr: Above, rates: Rates) -> sp.Expr:
    first, second = map(rates, expr.args[2:])
    return first if first == second else expr.func(*expr.args[:2], first, second)


@rate_of.register(Scaled)
def _scaled(expr: Scaled, rates: Rates) -> sp.Expr:
    factor, rate = expr.args
    pairs = ((rates(factor), rate), (factor, rates(rate)))
    return sp.Add(*(expr.func(*pair) for pair in pairs if 0 not in pair))


@rate_of.register(Fork)
@rate_of.register(Taint)
@rate_of.register(Hair)
def _marker(expr: sp.Expr, rates: Rates) -> sp.Expr:
    return sp.S.Zero


def _moving_ends(first: sp.Expr, last: sp.Expr, rates: Rates) -> sp.Expr:
    return sp.Add(*(_near_whole(end, rates) for end in (first, last)))


@rate_of.register(sp.Sum)
def _total(expr: sp.Sum, rates: Rates) -> sp.Expr:
    term, index, first, last = rates.opened(expr)
    rate = rates.over(index, first, last)(term)
    # Each product of matrices is summed by itself, which takes no array of all its terms.
    apart = term.is_Mul and len(free_variables(rates.model, term)) > 2
    parts = sp.Add.make_args(rate) if apart else [rate]
    total = sp.Add(*(over_range(sp.Sum, part, (index, first, last)) for part in parts))
    return total + _moving_ends(first, last, rates)


def among_entries(expr: Extreme, rates: Rates) -> sp.Expr:
    """Of an extreme over an index: that of the entries which reach it. They may fork."""
    term, index, first, last = rates.opened(expr)
    limits = index, first, last
    inner, ends = rates.over(*limits), _moving_ends(first, last, rates)
    if (rate := inner(term)) == 0:
        return ends
    term, rate = inner.named("entry", term), inner.named("rate", rate)
    best = rates.named("best", (Maximum if expr.sense > 0 else Minimum)(term, limits))
    reached = best - expr.sense * _TIED * magnitude(best)
    short = (reached, term)[:: expr.sense]
    most = rates.named("most", Maximum(Above(*short, -sp.oo, rate), limits))
    tie = sp.S.Zero
    if not rates.is_swept(expr):
        tie = rates.fork(tie, most - Minimum(Above(*short, sp.oo, rate), limits), best)
    return ends + tie + (0 if isinstance(expr, Position) else most)
