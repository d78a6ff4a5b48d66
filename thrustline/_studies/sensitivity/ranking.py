"""How the governing value of each result changes with each input.

A slope is exact, with the live load held where it is worst. Each is held against small steps to
either side. That finds kinks and ties, and a placement that slips off a peak of its line. The
load then follows that peak, and the steps stand in for a slope that they do not bear out.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from thrustline._base.dimensions import dimension_of_unit
from thrustline._base.errors import InputError
from thrustline._base.governing import sense_of
from thrustline._base.kernels.array import Array
from thrustline._base.noise import NOISE, load_values, structure_sizes
from thrustline._base.spec import ResultSpec
from thrustline._files.cases.record import CaseData

from ..combinations import Outcome, attempt
from ..governing import TINY, Changes, Governing, governing
from ..live.placement import Placement
from .levers import STEP, WAYS, Lever, Moved, keys_of, movable

_CLOSE = 0.02  # of the governing value: a combination this near may take over within a step
_ROUNDING = 1e-9
_USUAL = {"1": 1, "rad": 1, "K": 100}
_SIGNED = "slope", "other", "jump"
# Per cent per per cent by which slope and steps may differ: without a live load, and with one.
_AGREED = 2e-4, 2e-3


@dataclass(frozen=True)
class Effect:
    """Slopes are in shares of the result for a step of the lever, and NaN if there is none."""

    lever: Lever
    slope: float
    exact: bool = True
    way: int = 0  # 1 if it holds only for an increase, -1 for a decrease
    other: float = np.nan  # the slope of the other way, if the design is valid there
    jump: float = 0.0  # of the result, at once on that way

    @property
    def weight(self) -> float:
        sizes = abs(np.array([self.slope, self.other, 100 * self.jump]))
        return np.inf if np.isnan(self.slope) else float(np.nanmax(sizes))


@dataclass(frozen=True)
class Ranking:
    """`effects` come by weight, with inputs that are 0 last. A value without size has none."""

    worst: Governing
    outcomes: list[Outcome]  # all that give it
    lacks_live_load: bool
    effects: list[Effect]

    @property
    def spec(self) -> ResultSpec:
        return self.worst.case.spec.results[self.worst.result]

    @property
    def combinations(self) -> list[str]:
        return [its.case.combination for its in self.outcomes if its.case.whole]

    def derivative(self, lever: Lever, slope: float) -> float:
        """In SI. That by a list is by a factor on all its entries."""
        return slope * self.worst.value / (lever.value or 1) + 0.0


def rankable(case: CaseData, names: Sequence[str]) -> list[str]:
    """Checks first, and no position, label or count."""
    specs, positions = case.spec.results, case.spec.positions
    own = [
        x for x in dict.fromkeys(names) if not (specs[x].labels or specs[x].whole or x in positions)
    ]
    return sorted(own, key=lambda name: not specs[name].check)


def needed(case: CaseData, names: Sequence[str]) -> list[str]:
    """With the results of whose envelopes some are made, since their placements are held."""
    keys = (case.spec.inputs[key] for name in names for key in case.spec.results[name].needs)
    return [*names, *(its.envelope[0] for its in keys if its.envelope)]


def rankings(
    case: CaseData, solved: Mapping[str, Outcome], names: Sequence[str], keys: Sequence[str] = ()
) -> list[Ranking]:
    """By all keys, unless some are given. All combinations must have a valid solution."""
    study = _Study(
        list(solved.values()), needed(case, names), *movable(case, keys or keys_of(case))
    )
    return [study.ranking(name) for name in names if any(name in x.values for x in solved.values())]


class _Study:
    def __init__(
        self, solved: list[Outcome], names: Sequence[str], levers: list[Lever], free: list[Lever]
    ) -> None:
        self.solved, self.names, self.levers, self.free = solved, names, levers, free
        self._rivals: dict[CaseData, list[Outcome]] = {}

    def ranking(self, name: str) -> Ranking:
        worst = _governing(self.solved, name)
        size, having = abs(worst.value), [its for its in self.solved if name in its.values]
        lags = [abs(abs(_governing([its], name).value) - size) for its in having]
        close = [its for its, lag in zip(having, lags, strict=True) if lag <= _CLOSE * size]
        tied = [its for its, lag in zip(having, lags, strict=True) if not lag > _ROUNDING * size]
        noise = NOISE * _size_in(worst.case.spec.results[name].unit, tied[0])
        effects: list[Effect] | None = None if size <= noise else []
        if effects is not None and np.isfinite(size) and self.levers:
            effects = self._effects(worst, close)
        if lacks := any(its.lacks_live_load(name) for its in having):
            effects = effects and [its for its in effects if its.lever.moves]
        return Ranking(
            replace(worst, value=0.0) if effects is None else worst,
            tied,
            lacks,
            sorted(effects or [], key=lambda its: (its.lever.value == 0, -round(its.weight, 9))),
        )

    def _nearby(self, its: Outcome) -> list[Outcome]:
        """A peak that ties may have a placement of its own. It governs one way or the other."""
        moved, keys = Moved(its.case, [], self.free), [x.key for x in self.free]
        steps = np.outer([STEP, -STEP], np.cos(np.arange(len(keys)) ** 2))
        found = []
        for each in steps:
            with suppress(InputError):
                found.append(attempt(moved.design(dict(zip(keys, each, strict=True))), self.names))
        return found

    def _loading(self, its: Outcome, name: str) -> Moved:
        if not its.case.live_load or its.lacks_live_load(name):
            return Moved(replace(its.case, live_load=None), [name], self.levers)
        loading = Moved(its.case, [name], self.levers)
        if its.case not in self._rivals:
            self._rivals[its.case] = self._nearby(its)
        for each in (its, *self._rivals[its.case]):
            loading.hold(each)
        if isinstance(placed := governing([its], name).placement, Placement):
            loading.hold_placed(its.case, [placed.mirrored(loading.lengths({}, 1)[0])])
        return loading

    def _effects(self, worst: Governing, close: list[Outcome]) -> list[Effect] | None:
        """None if the value moves as erratically as rounding error does."""
        name, sense = worst.result, sense_of(worst.case.spec.results[worst.result])
        worse = 1 if sense == "magnitude" or (sense == "max") == (worst.value > 0) else -1

        def excess(rows: Array) -> Array:
            """By what share each is worse than the governing value."""
            signs = np.sign(rows.real * worst.value) if sense == "magnitude" else 1
            return worse * (signs * rows / worst.value - 1)

        def follower(its: Moved) -> Callable[[Changes], float]:
            own = excess(its.values({}, 1)[0][name]).reshape(1 if its.fed else len(its), -1)
            start = int(own.max(axis=1, where=own < STEP, initial=-np.inf).argmax())
            score = partial(np.max, axis=1, where=own[start] < STEP, initial=-np.inf)
            return partial(its.follow, start=start, score=lambda rows: score(excess(rows)))

        loadings = [self._loading(its, name) for its in close]
        live = any(its.case.live_load for its in loadings)
        followers = [follower(its) for its in loadings if its.case.live_load and not its.fed]
        for follow in followers:
            follow({})  # an envelope may leave an axle just beside its peak
        held = [excess(its.values({}, 1)[0][name][0]) for its in loadings]
        counts = np.hstack(held) < STEP  # unlike a formula that `solve` has set aside
        top = np.hstack(held).max(where=counts, initial=-np.inf)
        if top < -STEP:  # no held placement gives the value
            return [Effect(lever, np.nan) for lever in self.levers]
        tied = zip(loadings, (abs(x - top) <= _ROUNDING for x in held), strict=True)
        rows = np.hstack([its.slopes_of(wanted) for its, wanted in tied])
        exact = np.where(np.isnan(rows), np.nan, excess(rows).imag / TINY)
        sizes = np.array([*map(self._size, self.levers, np.fmax.reduce(abs(exact), axis=1))])
        steps = sizes * [STEP if its.value != 0 else STEP / 100 for its in self.levers]
        found, valid = zip(*(its.beside(steps) for its in loadings), strict=True)
        beside = excess(np.concatenate(found, axis=2)).max(axis=2, where=counts, initial=-np.inf)
        beside, effects = np.where(np.all(valid, axis=0), beside - top, np.nan), []
        for k, (lever, step) in enumerate(zip(self.levers, steps, strict=True)):
            its = _judged(lever, exact[k], beside[k], step, _AGREED[live] / sizes[k])
            if followers and lever.value != 0 and (its.way or not its.exact):
                there = [max(x({lever.key: way * step}) for x in followers) - top for way in WAYS]
                there = np.maximum(beside[k], there)
                its = _judged(lever, exact[k], there, step, _AGREED[live] / sizes[k])
            effects.append(replace(its, **{x: worse * getattr(its, x) for x in _SIGNED}))
        sized = [its for its in effects if its.lever.value != 0 and its.weight]
        wild = sum(its.way and not its.exact and its.weight > 10 for its in sized)
        return None if wild > max(len(sized) / 2, 1) else effects

    def _size(self, lever: Lever, slope: float) -> float:
        """An input that is 0 goes by what would double the result, or else by its like."""
        if lever.value != 0:
            return 1.0
        like = [abs(its.value or 0) for its in self.free if its.spec.unit == lever.spec.unit]
        size = max(
            [*like, _USUAL.get(lever.spec.unit, 0), _size_in(lever.spec.unit, self.solved[0])]
        )
        # A slope that is rounding error would ask for a step without bounds.
        return 1 / slope if slope * (size or 1) > (1 if size else 1e-13) else size or 1


def _governing(solved: list[Outcome], name: str) -> Governing:
    """Of modes it is the first that governs, as in a report."""
    if solved[0].case.spec.results[name].per == "mode":
        solved = [replace(x, values={name: x.values[name][:1]}) for x in solved if name in x.values]
    return governing(solved, name)


def _judged(lever: Lever, exact: Array, beside: Array, step: float, doubt: float) -> Effect:
    """From the exact slopes of all that tie, and the changes at the `WAYS`. Any may be NaN."""
    # Each is a pair, for an increase and a decrease.
    near, far = beside[::2] / [step, -step], (beside[1::2] - beside[::2]) / [step, -step]
    slack, valid = doubt + 0.75 * np.nan_to_num(abs(near - far)), ~np.isnan(near)
    if not valid.any():
        return Effect(lever, np.nan, way=1)
    for side in (0, 1):
        if (fits := abs(exact - near[side]) <= slack[side]).any():
            slope = min(exact[fits], key=lambda x: abs(x - near[side]))
            break
    else:
        side = int(np.argmin(np.where(valid, slack, np.inf) * [0.1, 1]))
        if slack[side] > doubt + 0.1 * abs(near[side]) and np.isnan(exact).all():
            return Effect(lever, np.nan)  # as beside the 0 of a root
        slack = np.minimum(slack, doubt + 0.01 * abs(near))  # more is no mere curvature
        slope = near[side] + np.clip(np.nan_to_num(near - far) / 2, -slack, slack)[side]
    slope = 0.0 if abs(slope) < doubt * (1e-5 if fits.any() else 1e-2) else float(slope)
    near, other = near[1 - side], np.where(np.isnan(far), near, far)[1 - side]
    if abs(slope - near) <= slack[1 - side]:
        return Effect(lever, slope, bool(fits.any()))
    other = next(iter(exact[abs(exact - other) < 0.01 * abs(other - slope)]), other)
    # Across a kink a step lies between the two slopes, and across a jump it does not.
    jumps = abs(near - (slope + other) / 2) > 0.6 * abs(slope - other) + 20 * doubt
    jump = (near - other) * step * (2 * side - 1) if jumps else 0.0
    return Effect(lever, slope, bool(fits.any()), 1 - 2 * side, float(other), float(jump))


def _size_in(unit: str, outcome: Outcome) -> float:
    """The structure's own size, beside which `solve` tells rounding error; 0 if it has none."""
    assert outcome.result is not None
    spec = outcome.case.spec
    known = [(spec.results[name].unit, x) for name, x in outcome.result.values.items()]
    sizes = structure_sizes([*known, *load_values(spec, outcome.case.loads)])
    return sizes.get(dimension_of_unit(unit), 0)
