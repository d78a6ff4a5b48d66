"""Choosing the points of a comparison: over the whole range, then at and beside every switch."""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import pairwise, product, zip_longest

import sympy as sp

from .probe import TooDear, value_of
from .ranges import Axis
from .samples import Bridge, Picks, Space
from .switches import Switches

_Signs = tuple[int | None, ...]  # the side of each switch, or None where it has no value
_BESIDE = 1e-6
_DRAWS, _DRAWS_IF_HIDDEN, _STEPS_IF_HIDDEN = 60, 2000, 200
_MOST_ROWS_COMBINED = 2000
_LEAST_SAMPLES = 3  # however much they cost
# For the range, and as much again for the switches. It is most where the two sides can part.
_WORK, _WORK_IF_PLAIN, _WORK_IF_SMALL, _WORK_IF_DECISIVE = 1_000, 2_500, 6_000, 100_000
_SAMPLES_PER_CELL = 2
_MOST_WHOLES_IF_HIDDEN = 1000


@dataclass(frozen=True)
class Sample:
    picks: Picks
    beside: tuple[Picks, ...] = ()  # for a point on a switch, its two neighbours
    exact: bool = True  # False if it is on a switch only to the last digit or so


class Search:
    """A cell is where every switch stays on one side. It walks from each cell to the next."""

    def __init__(self, space: Space) -> None:
        self._space, self._meter = space, space.memory.meter
        self.switches = Switches(space)
        self._margins = [switch.margin for switch in self.switches.found]
        behind = [{q.symbol for q in space.setting.behind(m)} for m in self._margins]
        self._turning = {
            key: [n for n, used in enumerate(behind) if self._moves(axis, used)]
            for key, axis in space.axes.items()
        }
        self._unreached = dict(self.switches.branches)
        self._cells: Counter[_Signs] = Counter()
        self._waiting: list[tuple[Picks, _Signs, dict[sp.Basic, int]]] = []
        self._visits: Counter[object] = Counter()
        self._home: Picks | None = None
        self._limit = 0
        self.lost: list[Picks] = []  # valid points at which there was nothing to compare
        self.finished = True  # False if the work ran out before the cells did

    def _moves(self, axis: Axis, used: set[str]) -> bool:
        others = (x for a in self._space.axes.values() if a.symbol in used for x in a.ends or ())
        return axis.symbol in used | {q.symbol for q in self._space.setting.behind(*others)}

    @property
    def unreached(self) -> list[sp.Basic]:
        return list(self._unreached)

    def samples(self) -> Iterator[Sample]:
        """Valid points, as far as the quick checks tell."""
        space, seen, taken = self._space, set(), 0
        intricate = space.costly or self.switches.decisive
        work = (_WORK_IF_SMALL if intricate else _WORK_IF_PLAIN) if space.small else _WORK
        if space.hidden or (self.switches.decisive and not space.costly):
            work = _WORK_IF_DECISIVE if space.small or space.hidden else _WORK_IF_SMALL
        self._limit = self._meter.work + work
        for picks in self._spread():
            if taken >= _LEAST_SAMPLES and self._spent:
                break
            if (key := tuple(picks.values())) not in seen:
                seen.add(key)
                if self._enter(picks, always=True):
                    taken += 1
                    yield Sample(picks)
        for picks in self._rows():  # whatever the work
            if tuple(picks.values()) not in seen and self._enter(picks, always=True):
                yield Sample(picks)
        self._limit = self._meter.work + work
        for sample in self._seek():
            yield sample
            if space.large and self._spent:
                break
        self.finished = self.switches.complete and not (self._margins and self._spent)
        self._limit = self._meter.work + work
        yield from self._visit_peaks()

    def _visit_peaks(self) -> Iterator[Sample]:
        """Beside each peak, as on a pole only rounding is left. One is sought from the last."""
        space = self._space
        start = last = self._home or space.usual
        for peak in self.switches.peaks:
            used = {q.symbol for q in space.setting.behind(peak)}
            axes = [axis for axis in space.axes.values() if self._moves(axis, used)]
            for picks in (last, start) if last != start else (start,):
                for beside in self._beside_zeros(peak, picks, axes):
                    if Bridge(space, beside).is_valid(space.checks):
                        last = beside
                        yield Sample(beside)

    def _beside_zeros(self, expr: sp.Expr, start: Picks, axes: list[Axis]) -> Iterator[Picks]:
        def value(axis: Axis, x: float) -> float | None:
            return self._value(Bridge(self._space, {**start, axis.key: x}), expr)

        for axis in axes:
            if self._spent:
                return
            marks = sorted(axis.marks)
            scan = [(x, y) for x in marks[:-1:3] + marks[-1:] if (y := value(axis, x)) is not None]
            for low, high in pairwise(scan):
                if _sign(low[1]) != _sign(high[1]):
                    root = _root(partial(value, axis), axis, low, high)
                    step = 1 if axis.whole else _BESIDE * (abs(root) or abs(axis.usual))
                    near = [root - step, root + step, *([root] if axis.whole else [])]
                    yield from ({**start, axis.key: x} for x in near if axis.admits(x))

    def _seek(self) -> Iterator[Sample]:
        yield from self._walk()
        for number in range(len(self._margins)):
            yield from self._descend(number)
            yield from self._walk()

    @property
    def _spent(self) -> bool:
        return self._meter.work > self._limit

    def _spread(self) -> Iterator[Picks]:
        space = self._space
        yield space.usual
        axes = [space.axes[key] for key in space.own]
        runs = [[(axis.key, mark) for mark in self._marks(axis)] for axis in axes]
        sweeps = [pair for row in zip_longest(*runs) for pair in row if pair]
        draws = range(_DRAWS_IF_HIDDEN if space.hidden else _DRAWS)
        for seed, sweep in zip_longest(draws, sweeps):
            if seed is not None:
                yield self._drawn(seed)
            if sweep and not (space.costly and seed is not None and seed < _LEAST_SAMPLES - 1):
                yield {**(self._home or space.usual), sweep[0]: sweep[1]}
        for key, mark in sweeps:
            yield {**(self._home or space.usual), key: mark}

    def _rows(self) -> Iterator[Picks]:
        """Each row of each look-up; with each row of the others, while those are few."""
        space = self._space
        runs = [[(key, row) for row in space.axes[key].rows] for key in space.own]
        runs = list(filter(None, runs))
        few = runs and math.prod(map(len, runs)) <= _MOST_ROWS_COMBINED and not space.costly
        for rows in product(*runs) if few else ([row] for run in runs for row in run):
            yield {**(self._home or space.usual), **dict(rows)}

    def _marks(self, axis: Axis) -> list[float]:
        if not self._space.hidden:
            return axis.marks
        if axis.whole and axis.high - axis.low <= _MOST_WHOLES_IF_HIDDEN:
            return [*dict.fromkeys([*axis.marks, *range(int(axis.low), int(axis.high) + 1)])]
        # A threshold in code is mostly a round number.
        size = 10 ** int(f"{abs(axis.usual) or 1:e}".split("e")[1])
        near = [s * n * size * f for f in (0.1, 1, 0.01) for n in range(1, 101) for s in (1, -1)]
        if axis.high - axis.low < float("inf"):
            steps = range(_STEPS_IF_HIDDEN)
            near += [axis.low + (axis.high - axis.low) * i / _STEPS_IF_HIDDEN for i in steps]
        return [*axis.marks, *filter(axis.admits, dict.fromkeys(map(axis.tidy, near)))]

    def _drawn(self, seed: int) -> Picks:
        """Every axis at once. What the theory rejects is tried again with fewer of them moved."""
        space, powers = self._space, (1, 0.5, 2, 1, 3, 0.3)[seed % 6]
        picks = {}
        for key, axis in space.axes.items():
            picks[key] = axis.draw(random.Random(f"{key} {seed}"), powers)
            if seed < 2 and axis.admits(-axis.usual):  # so that even a few draws have both signs
                picks[key] = abs(picks[key] or axis.usual) * (1 if seed else -1)
                picks[key] = picks[key] if axis.admits(picks[key]) else -axis.usual
        for key in random.Random(seed).sample(list(picks), len(picks)) if self._home else ():
            if Bridge(space, picks).is_valid(space.checks):
                break
            picks[key] = (self._home or space.usual)[key]
        return picks

    def _enter(self, picks: Picks, *, always: bool = False, on: int | None = None) -> bool:
        """Note a point's cell and branches. False if it is invalid or tells nothing new."""
        bridge = Bridge(self._space, picks)
        if not bridge.is_valid(self._space.checks):
            return False
        self._home = self._home or picks
        signs = tuple(
            0 if number == on else _sign(self._margin(bridge, number))
            for number in range(len(self._margins))
        )
        self._cells[signs] += 1
        if self._cells[signs] <= _SAMPLES_PER_CELL:
            unmet = {label: self._unmet(bridge, ways) for label, ways in self._unreached.items()}
            self._unreached = {k: ways for k, ways in self._unreached.items() if unmet[k]}
            self._waiting.append((picks, signs, unmet))
        return always or self._cells[signs] <= _SAMPLES_PER_CELL

    def note(self, picks: Picks) -> None:
        """Tick off the branches of a point, once it is solved."""
        bridge = Bridge(self._space, picks)
        self._unreached = {k: x for k, x in self._unreached.items() if self._unmet(bridge, x)}

    def _unmet(self, bridge: Bridge, ways: list[tuple[sp.Basic, ...]]) -> int:
        return min(sum(not self._value(bridge, need) for need in needs) for needs in ways)

    def _margin(self, bridge: Bridge, number: int) -> float | None:
        return self._value(bridge, self._margins[number])

    def _value(self, bridge: Bridge, expr: sp.Basic) -> float | None:
        self._meter.work += 1
        allowed = self._meter.at_most(max(self._limit - self._meter.work, _WORK))
        with suppress(LookupError, ArithmeticError, TypeError, TooDear), allowed:
            return value_of(bridge.evaluator, expr, bridge.place)
        return None

    def _walk(self) -> Iterator[Sample]:
        def distance(cell: tuple[Picks, _Signs, dict[sp.Basic, int]]) -> tuple[int, int]:
            return min((cell[2][label] for label in self._unreached), default=0), cell[1].count(0)

        while self._waiting and not self._spent:
            nearest = min(self._waiting, key=distance)
            self._waiting.remove(nearest)
            for key, axis in self._space.axes.items():
                if self._turning[key] and not self._spent:
                    yield from self._cross(nearest[0], nearest[1], axis)

    def _cross(self, start: Picks, signs: _Signs, axis: Axis) -> Iterator[Sample]:
        """Along one axis: each switch that it meets, both sides of it, and what lies between."""

        def moved(value: float) -> Picks:
            return {**start, axis.key: value}

        def margins(value: float, numbers: list[int]) -> list[float | None]:
            if self._spent:
                return [None] * len(numbers)
            bridge = Bridge(self._space, moved(value))
            return [self._margin(bridge, number) for number in numbers]

        turning, always = self._turning[axis.key], not self._space.large
        others = tuple(sign for number, sign in enumerate(signs) if number not in turning)
        marks = sorted({*axis.marks[: None if self._space.small else 10], start[axis.key]})
        scan = [(mark, margins(mark, turning)) for mark in marks]
        for (low, before), (high, after) in pairwise(scan):
            sides = [tuple(map(_sign, values)) for values in (before, after)]
            if sides[0] == sides[1] or self._spent:
                continue
            self._visits[axis.key, others, *sides] += 1
            if self._visits[axis.key, others, *sides] > _SAMPLES_PER_CELL:
                continue
            roots = {}
            for number, a, b in zip(turning, before, after, strict=True):
                if a is not None and b is not None and _sign(a) != _sign(b):
                    along = lambda x, number=number: margins(x, [number])[0]  # noqa: E731
                    roots[_root(along, axis, (low, a), (high, b))] = number
            for root, number in roots.items():
                if self._spent:
                    return
                step = 1 if axis.whole else _BESIDE * (abs(root) or abs(axis.usual))
                beside = tuple(moved(x) for x in (root - step, root + step) if axis.admits(x))
                yield from (Sample(picks) for picks in beside if self._enter(picks, always=always))
                if self._enter(moved(root), always=always, on=None if axis.whole else number):
                    yield Sample(moved(root), beside, exact=root == axis.tidy(root, 6))
            for a, b in pairwise(sorted({low, *roots, high})):
                if self._enter(picks := moved(axis.tidy((a + b) / 2)), always=len(roots) > 1):
                    yield Sample(picks)

    def _descend(self, number: int) -> Iterator[Sample]:
        """For a switch that has kept to one side: go downhill, one axis after the other."""
        sides = {signs[number] for signs in self._cells} - {None, 0}
        if len(sides) != 1 or number >= self.switches.own or not self._home:
            return
        side, picks = sides.pop() or 1, self._home
        axes = [axis for key, axis in self._space.axes.items() if number in self._turning[key]]

        def height(axis: Axis, value: float) -> float:
            bridge = Bridge(self._space, {**picks, axis.key: value})
            margin = self._margin(bridge, number) if bridge.is_valid(self._space.checks) else None
            return float("inf") if margin is None else side * margin

        for _ in range(4):
            before = picks
            for axis in axes:
                if self._spent:
                    return
                best = lowest(partial(height, axis), axis, picks[axis.key])
                picks = {**picks, axis.key: best}
                if height(axis, best) <= 0:
                    if self._enter(picks, always=True):
                        yield Sample(picks)
                    return
            if picks == before:
                return


def lowest(height: Callable[[float], float], axis: Axis, start: float, passes: int = 25) -> float:
    """Where a function is least along an axis: at the best mark, or between its neighbours."""
    heights = {mark: height(mark) for mark in (start, *axis.marks)}
    for _ in range(passes):
        marks, best = sorted(heights), min(heights, key=heights.__getitem__)
        place = marks.index(best)
        halves = {axis.tidy((best + x) / 2) for x in marks[max(place - 1, 0) : place + 2]}
        heights |= {x: height(x) for x in sorted(halves - heights.keys()) if axis.admits(x)}
    return min(heights, key=heights.__getitem__)


def _sign(value: float | None) -> int | None:
    return None if value is None else (value > 0) - (value < 0)


def _root(
    margin: Callable[[float], float | None],
    axis: Axis,
    low: tuple[float, float],
    high: tuple[float, float],
) -> float:
    """By the Illinois rule, from two places with their margins."""
    (a, at_a), (b, at_b) = low, high
    small = 1e-15 * min(abs(at_a), abs(at_b))
    if not at_a or not at_b:
        return b if at_a else a
    for turn in range(100):
        halve = axis.whole or turn % 4 == 3
        x = (a + b) / 2 if halve else b - at_b * (b - a) / (at_b - at_a)
        x = round(x) if axis.whole else x
        if x in (a, b) and not halve:
            return axis.tidy(x, 14)
        if x in (a, b) or (at_x := margin(x)) is None:
            break
        a, at_a = (b, at_b) if at_x * at_b < 0 else (a, at_a / 2)
        b, at_b = x, at_x
        if abs(at_x) <= small or abs(a - b) <= 1e-15 * abs(b):
            break
    return min(max(axis.tidy(b, 14), low[0]), high[0])
