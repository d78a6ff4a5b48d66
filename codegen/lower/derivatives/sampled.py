"""The rules for integrals and for extremes over a coordinate, whose ends and jumps may move."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import sympy as sp

from thrustline.codegen.analysis.breaks import Break, jumps_of
from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.growth import Growth
from thrustline.codegen.analysis.ranges import is_fixed_count
from thrustline.vocabulary._formulas import substitute, twin
from thrustline.vocabulary._functions import (
    Extreme,
    MaximumAt,
    MinimumAt,
    Position,
    is_search,
)

from .additions import Formula, over_range
from .formulas import among_entries, magnitude
from .nodes import Above, Hair, Rooted, Scaled, Switch
from .rates import Direction, Rates, rate_of

_WINDOW = 50  # hairs, within which a search finds its peak
_MOST_MISSED = 2000  # such windows, on a crest so flat that their values are equal
_Each = Callable[[sp.Expr, sp.Expr], sp.Expr]  # of the place of a jump, and its rate
_Limits = tuple[sp.Symbol, sp.Expr, sp.Expr]


class Jumps:
    """The places between two ends at which a term may jump, each with its rate."""

    def __init__(self, rates: Rates, term: sp.Basic, x: sp.Symbol, ends: Sequence[sp.Expr]) -> None:
        self.rates, self.ends, model = rates, ends, rates.model
        around = sp.Tuple(term, *ends, *rates.ranges, *rates.moves.values())
        breaks = (item for item in jumps_of(model, term, x) if item.at not in ends)
        self.found = [self._with_rate(item, around) for item in breaks]
        self.finite = [end for end in ends if not end.is_infinite]
        self.place, self.rate = (rates.additions.variable(k, x, around) for k in ("at", "d at"))
        self.hair = Hair(*self.finite) if len(self.finite) == 2 else Hair(self.place, *self.finite)
        if not self.finite:  # and the place may be 0
            self.hair = Hair(self.place, 1e7 * rates.direction.work.near * self.rate)
        if any(rates.is_swept(item.at) for item, _ in self.found):
            self.rates = replace(rates, swept=rates.swept | {self.place})

    def _with_rate(self, item: Break, around: sp.Tuple) -> tuple[Break, sp.Expr]:
        model, rates, at, within = self.rates.model, self.rates, item.at, []
        for index, *ends in item.within:
            own = twin(index, around, at) if index in free_variables(model, around) else index
            if not all(is_fixed_count(model, end) for end in ends):
                ends = list(model.limits_of(index))
            at, rates = substitute(at, {index: own}), rates.over(own, *ends)
            within.append(sp.Tuple(own, *ends))
        return Break(at, tuple(within)), rates(at)

    @property
    def move(self) -> bool:
        return any(rate != 0 for _, rate in self.found)

    def _terms(self, each: _Each, ends: bool) -> Iterator[sp.Expr]:
        yield from (each(end, self.rates(end)) for end in self.finite if ends)
        for item, rate in self.found:
            term = each(item.at, rate)
            for limits in reversed(item.within):
                term = over_range(sp.Sum, term, limits)
            yield term

    def total(self, each: _Each) -> sp.Expr:
        """The sum of a formula of place and rate over the jumps."""
        return sp.Add(*self._terms(each, ends=False))

    def beside(self, role: str, each: _Each, *, ends: bool = False) -> Formula:
        """That sum as a function of `place` and `rate`. Other terms have the same jumps, and share
        its parts."""
        function, own = self.rates.additions.function, (self.place, self.rate)
        terms = self._terms(each, ends)
        parts = (function(role, x, *own)(*own) if x.has(sp.Sum) else x for x in terms)
        return function(role, sp.Add(*parts), *own)

    def forks(self, *, ends: bool = False) -> Formula:
        """Where a place that has some rate meets any of them."""
        fork, place, rate = self.rates.fork, self.place, self.rate
        return self.beside("forks", lambda at, its: fork(place - at, rate - its, at), ends=ends)

    def swept_out(self, term: sp.Expr, x: sp.Symbol, drift: sp.Expr = sp.S.Zero) -> Formula:
        """What a jump adds to the integral of a term, as it moves past points that `drift`.

        Jumps at one place are measured together, so each takes its share.
        """
        additions, place, rate, hair = self.rates.additions, self.place, self.rate, self.hair
        count = self.beside("count", lambda at, _: Above(hair, magnitude(place - at), 1, 0))
        crowd = count(place, rate) + self.forks()(place, rate)
        before, after = (substitute(term, {x: place + side * hair}) for side in (-1, 1))
        added = Scaled((before - after) / crowd, rate - substitute(drift, {x: place}))
        sense, forks = _sense(*self.ends), []
        added *= sense
        for side, end in zip((1, -1), self.ends, strict=True):
            if end in self.finite:
                inward = side * sense * (place - end)
                # In an outer integral this is a jump, at which that must be split.
                added = Above(inward, hair, added, 0) * Switch(place - end, 0, 1, 1)
                forks.append(self.rates.fork(place - end, rate - self.rates(end), end))
        return additions.function("jump", sp.Add(added, *forks), place, rate)


def _sense(first: sp.Expr, last: sp.Expr) -> sp.Expr:
    """1 if a range runs upward, and else -1."""
    if first.is_infinite or last.is_infinite:
        return sp.S.One if first == -sp.oo or last == sp.oo else sp.S.NegativeOne
    return sp.S.One if (last - first).is_nonnegative else Above(first, last, -1, 1)


@rate_of.register(sp.Integral)
def _integral(expr: sp.Integral, rates: Rates) -> sp.Expr:
    term, x, first, last = rates.opened(expr)
    model, limits = rates.model, (x, first, last)
    fixed = [part for part in sp.Mul.make_args(term) if x not in free_variables(model, part)]
    idle = {its.symbol for its in model.inputs.values() if its.default == 0}
    if switch := next((part for part in fixed if part.is_Symbol and part.name in idle), None):
        rest = _without(term, [switch])
        return _switched(rates(switch), rest, limits, rates) + _under(rest, limits, rates, switch)
    if not fixed or Growth(model).may_overflow(term):
        return _under(term, limits, rates)
    # Few directions then reach the integral, and the others spare it.
    factor, rest = sp.Mul(*fixed), _without(term, fixed)
    found = factor * rates.named("rate", _under(rest, limits, rates))
    if rates(factor) != 0:
        found += rates(factor) * rates.named("integral", over_range(sp.Integral, rest, limits))
    return found


def _without(term: sp.Expr, factors: Sequence[sp.Expr]) -> sp.Expr:
    return sp.Mul(*(part for part in sp.Mul.make_args(term) if part not in factors))


def _switched(switch: sp.Expr, term: sp.Expr, limits: _Limits, rates: Rates) -> sp.Expr:
    """As a function of its own, an integral is spared while an input that is its factor is 0."""
    whole = over_range(sp.Integral, switch * term, limits)
    if switch == 1 or not free_variables(rates.model, whole):
        return whole
    return rates.additions.function("switched", whole)()


def _under(term: sp.Expr, limits: _Limits, rates: Rates, held: sp.Expr = sp.S.One) -> sp.Expr:
    """The rate of an integral, times a factor that is `held`."""
    x, first, last = limits
    inside, moves = rates.along(x)(term), (rates(first), rates(last))
    jumps, drift, at_ends = Jumps(rates, term, x, (first, last)), sp.S.Zero, sp.S.Zero
    ends_move = moves != (0, 0)
    if ends_move and rates.additions.holds(inside, Rooted, functions_only=True):
        # The term may be steep without bound at an end, as a circle is: the points move along.
        drift, stretch, width = moves[0] + moves[1], moves[1] - moves[0], last - first
        if len(jumps.finite) == 2:
            drift = moves[0] + (x - first) * stretch / width
            start = substitute(term, {x: first})
            at_ends = stretch * Above(
                magnitude(width), jumps.hair, over_range(sp.Integral, term, limits) / width, start
            )
        rate = rates.additions.variable("drift", x, sp.Tuple(term, *limits, *rates.moves.values()))
        inside = substitute(rates.along(x, rate)(term), {rate: drift})
    else:
        for side, end, rate in zip((-1, 1), (first, last), moves, strict=True):
            if rate != 0:
                inward = side * _sense(first, last) * Hair(*jumps.finite) if jumps.found else 0
                at_ends += side * Scaled(substitute(term, {x: end - inward}), rate)
    if jumps.move or (ends_move and jumps.found):
        at_ends += jumps.total(jumps.swept_out(term, x, drift))
    return _switched(held, inside, limits, rates) + held * at_ends


def slope_of(term: sp.Expr, x: sp.Symbol, rates: Rates) -> sp.Expr:
    """The derivative by a coordinate alone, between the jumps."""
    work = rates.direction.work
    work.still = work.still or Direction(work, "slope", sp.S.Zero, own=frozenset())
    return Rates(work.still, {x: sp.S.One}, ranges=rates.ranges)(term)


@rate_of.register(Extreme)
def _extreme(expr: Extreme, rates: Rates) -> sp.Expr:
    if not is_search(expr):
        return among_entries(expr, rates)
    term, x, first, last = rates.opened(expr)
    jumps = Jumps(rates, term, x, (first, last))
    if rates.along(x)(term) == 0 and not jumps.move and rates(first) == rates(last) == 0:
        return sp.S.Zero
    peak, at = _Peak(rates, jumps, term, x, expr.sense), MaximumAt if expr.sense > 0 else MinimumAt
    place = rates.named("place", at(term, (x, first, last)))
    rate, tie = rates.named("first", peak.rate(place)), sp.S.Zero
    if rates.direction.reach != 0 and not rates.is_swept(expr):
        # Of equal peaks a search takes the first, so the mirror image shows the last.
        other = -rates.named("mirrored", at(substitute(term, {x: -x}), (x, -last, -first)))
        tie = rates.fork(tie, rate - peak.rate(other), peak.value(place))
    return tie + (peak.shift()(place) if isinstance(expr, Position) else rate)


class _Peak:
    """An extreme at a given place: at an end or a jump, which it follows, or free between them."""

    def __init__(self, rates: Rates, jumps: Jumps, term: sp.Expr, x: sp.Symbol, sense: int) -> None:
        self.rates, self.jumps, self.x, self.sense = rates, jumps, x, sense
        function, place = rates.additions.function, jumps.place
        self.window = _WINDOW * jumps.hair

        def near(at: sp.Expr, value: sp.Expr) -> sp.Expr:
            return value if value == 0 else Above(magnitude(place - at), self.window, 0, value)

        self.count = jumps.beside("count", lambda at, _: near(at, 1), ends=True)(place, 0)
        moves = jumps.beside("near", near, ends=True)(place, 0)
        moves /= sp.Max(self.count, 1, evaluate=False)
        self.follows = function("follows", moves, place)
        self.value = function("value", term, x)
        self.slope_term = slope_of(term, x, rates)
        self.slope = function("slope", self.slope_term, x)
        own = jumps.rate if moves != 0 else moves
        self.change = function("change", rates.along(x, own)(term), x, jumps.rate)
        self.rate = function("peak", self._rate(), place)

    def _rate(self) -> sp.Expr:
        place, follows = self.jumps.place, self.follows(self.jumps.place)
        held = self.change(self._best_side(), follows)
        # At a kink, the mean in which the slopes cancel is what does not depend on its motion.
        (left, right), (before, after) = self._beside(self.slope), self._beside(self.change, 0)
        weight = sp.S.Half
        if left != right:
            # On a smooth crest it also makes up for a place that the search has just missed.
            share = left / (left - right)
            share = Above(magnitude(share), _MOST_MISSED, weight, share)
            weight = Above(self.sense * (left - right), 0, share, weight)
        free = Above(*self._step(), sp.nan, before + weight * (after - before))
        forks = self.jumps.forks(ends=True)(place, follows)
        if self.jumps.found:  # the two sides of a jump may be equal, and then part
            sides = [self._inside(side, self.jumps.hair) for side in (-1, 1)]
            (one, other), changes = map(self.value, sides), [self.change(x, follows) for x in sides]
            forks += self.rates.fork(one - other, changes[0] - changes[1], one)
        return Above(self.count, 0, held + forks, free)

    def shift(self) -> Formula:
        """The rate of the place itself."""
        rates, x, place = self.rates, self.x, self.jumps.place
        function = rates.additions.function
        bend = function("bend", slope_of(self.slope_term, x, rates), x)(place)
        tilt = function("tilt", rates.along(x)(self.slope_term), x)(place)
        (left, right), (before, after) = self._beside(self.slope), self._beside(self.change, 0)
        kink = (before - after) / (right - left) if left != right else sp.nan
        found = Above(self.count, 0, self.follows(place), Above(*self._step(), sp.nan, kink))
        if bend != 0:
            level = 1e4 * self.window * magnitude(bend), magnitude(left) + magnitude(right)
            found = Above(*level, Above(*self._step(), found, -tilt / bend), found)
        return function("shift", found, place)

    def _inside(self, side: int, step: sp.Expr) -> sp.Expr:
        """A step to one side, unless the range ends there."""
        place, (first, last) = self.jumps.place, self.jumps.ends
        moved = place + side * step
        return Above((moved - first) * (last - moved), 0, moved, place)

    def _beside(self, function: Formula, *others: float) -> list[sp.Expr]:
        return [function(self._inside(side, self.window), *others) for side in (-1, 1)]

    def _step(self) -> tuple[sp.Expr, sp.Expr]:
        """By how much the sides differ, and how much of that is no jump."""
        (first, last), (before, after) = self.jumps.ends, self._beside(self.value)
        steep = 10 * self.window * sp.Add(*map(magnitude, self._beside(self.slope)))
        sizes = magnitude(before) + magnitude(self.value(0.618 * first + 0.382 * last))
        return magnitude(before - after), steep + 1e-7 * sizes

    def _best_side(self) -> sp.Expr:
        place, sense = self.jumps.place, self.sense
        sides = [self._inside(side, self.jumps.hair) for side in (-1, 1)]
        left, right, own = (sense * self.value(at) for at in (*sides, place))
        # A comparison with NaN fails, so a place where the term is 0 / 0 is never taken.
        side = Above(left, right, sides[0], Above(right, -sp.oo, sides[1], sides[0]))
        there = sense * self.value(side)
        return Above(own, there - 1e-8 * magnitude(there) - 1e-300, place, side)
