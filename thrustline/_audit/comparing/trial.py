"""Two formulas at one point: whether they differ there by more than rounding."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import sympy as sp

from thrustline.codegen.analysis.evaluate import At, Number, Unsolved

from .probe import DOUBLE, REWORKED, TooDear, value_of
from .samples import Bridge, Picks, Space
from .search import Sample

_TOLERANCE, _TOLERANCE_IF_COSTLY, _TOLERANCE_IF_HIDDEN = 1e-12, 1e-9, 1e-8
_TOLERANCE_IF_LARGE = _TOLERANCE_OF_LIMIT = 1e-6
_DIGITS, _DIGITS_OF_LIMIT = (DOUBLE, 2 * DOUBLE, 4 * DOUBLE), (60, 120)
_MOST_WORK = (15_000, 300_000, 600_000)  # for one point, by level
_STEEPEST, _STEEPEST_IF_COSTLY = 2000, 60


@dataclass(frozen=True)
class Point:
    bridge: Bridge
    at: At
    printed: Number  # None where the printed form has no value
    derived: Number
    scale: Number = 0  # of the values beside it, which says what is small

    @property
    def gap(self) -> Number:
        return float("inf") if self.printed is None else abs(self.printed - self.derived)

    @property
    def size(self) -> Number:
        return max(abs(self.printed or 0), abs(self.derived))


@dataclass(frozen=True)
class Reading:
    """The worst place of a sample. At a `hole`, the printed form lacks a value only just there."""

    sample: Sample
    point: Point
    verdict: Literal["same", "differs", "hole", "undecided"]
    places: int = 1


@dataclass
class Trial:
    """A limit has two `spaces`, the second nearer to its target. Residuals are `proportional`."""

    spaces: Sequence[Space]
    pair: sp.Tuple
    proportional: bool = False
    steps: int = 0  # along each coordinate, besides a sample's own place
    brief: bool = False  # stop at the first gross difference, and explain nothing
    patience: int = 1  # times the usual work for a point
    typed: frozenset[sp.Rational] | None = None  # the numbers of a form that is not shown in SI

    @property
    def space(self) -> Space:
        return self.spaces[0]

    def with_printed(self, printed: sp.Expr) -> "Trial":
        return replace(self, pair=sp.Tuple(printed, self.pair[1]))

    def points(self, picks: Picks, level: int = 0, digits: int | None = None) -> list[Point]:
        """Each level is worked out more exactly than the one before."""
        digits = digits or (_DIGITS_OF_LIMIT if self.spaces[1:] else _DIGITS)[level]
        space = self.spaces[min(level, len(self.spaces) - 1)]
        bridge = Bridge(space, picks, digits)
        other = bridge.redrawn() if self.proportional else None
        try:
            places = bridge.places(self.steps)
        except (ArithmeticError, ValueError):  # the structure has no extent here
            return []
        found = [point for at in places if (point := self.point(bridge, other, at))]
        scale = max((point.size for point in found), default=0)
        return [replace(point, scale=max(scale, point.scale)) for point in found]

    def point(self, bridge: Bridge, other: Bridge | None, at: At) -> Point | None:
        def values(on: Bridge) -> tuple[Number, Number]:
            printed, derived = on.space.opened(self.pair, on.draw)
            value = value_of(on.evaluator, derived, at)
            return None if value is None else value_of(
                on.evaluator, printed, at, blamed=True
            ), value

        try:
            printed, derived = values(bridge)
            if other is None or derived is None:
                return None if derived is None else Point(bridge, at, printed, derived)
            first, second = values(other)
        except (IndexError, Unsolved):  # the first where a stencil reaches past an array's end
            return None
        if not second:
            return None
        scaled = printed * second / first if first and printed is not None else None
        return Point(bridge, at, scaled, derived, abs(second))

    def read(self, sample: Sample) -> Reading | None:
        """None where the derived side has no value."""
        reading = self._settled(sample)
        if reading is None or reading.verdict != "differs":
            return reading
        point = reading.point
        if point.printed is None:
            beside = Trial._settled(replace(self, steps=0), Sample(self._nudged(point)))
            isolated = beside and beside.verdict != "differs"
            return replace(reading, verdict="hole") if isolated else reading
        if self.space.hidden and self._is_noise(point):
            return replace(reading, verdict="undecided")
        if self.space.hidden and not sample.exact:  # floats may fall on either side
            return replace(reading, verdict="same")
        if not self.space.large and self._is_last_digit(point):
            return replace(reading, verdict="same")
        around = (p.size for picks in sample.beside for p in self.points(picks)[:1])
        if point.size < 1e-4 * max(around, default=0):  # both pass through zero at the switch
            return replace(reading, verdict="same")
        return reading

    def _settled(self, sample: Sample) -> Reading | None:
        """Rounding shrinks with more digits, and a slip stays."""
        space, limit = self.space, bool(self.spaces[1:])
        meter, digits = space.memory.meter, None
        reading: Reading | None = None
        for level in range(2 if limit else 3):
            meter.steepest, earlier = 0, reading.point.gap if reading else math.inf
            try:
                with meter.at_most(
                    self.patience * _MOST_WORK[level + limit]
                    if sample.picks != space.usual
                    else math.inf
                ):
                    points = self.points(sample.picks, level, digits)
            except TooDear:
                return reading and replace(reading, verdict="undecided")
            if not points:
                if level or limit or space.costly:
                    return None
                continue  # it may only be beyond the range of floats
            worst = max(points, key=lambda point: point.gap / (point.scale or 1))
            reading = Reading(sample, worst, "differs", len(points))
            if (
                worst.gap <= self._tolerance(sample) * worst.scale
                or worst.gap < 1e-6 * earlier < math.inf
            ):
                return replace(reading, verdict="same")
            if not (level or limit) and (verdict := self._reworked(sample, worst)):
                return replace(reading, verdict=verdict)
            stays = abs(worst.gap - earlier) < 1e-3 * worst.gap
            if level == 1 and meter.steepest > DOUBLE and not limit:
                # Exponentials cancel to as many digits as they have, and then to a steady zero.
                if meter.steepest > (_STEEPEST_IF_COSTLY if space.costly else _STEEPEST):
                    steady = stays and worst.gap < 0.99 * worst.size
                    return reading if steady else replace(reading, verdict="undecided")
                digits = 50 * (2 + int(meter.steepest) // 50)
            elif stays:
                break
            elif level == 2 and worst.gap < 0.5 * earlier < math.inf and not digits:
                return replace(reading, verdict="undecided")
        return reading

    def _tolerance(self, sample: Sample) -> float:
        space = self.space
        if self.spaces[1:]:
            return _TOLERANCE_OF_LIMIT
        if space.large:
            return _TOLERANCE_IF_COSTLY if sample.picks == space.usual else _TOLERANCE_IF_LARGE
        if space.hidden:
            return _TOLERANCE_IF_HIDDEN
        return _TOLERANCE_IF_COSTLY if space.costly and sample.picks != space.usual else _TOLERANCE

    def _reworked(self, sample: Sample, point: Point) -> Literal["same", "differs"] | None:
        """A quick answer for a large entry: rounding is erratic, and a slip is steady."""
        space = self.space
        if not space.large or sample.beside or point.printed is None:
            return None
        picks = {
            key: pick * (1 + 1e-9) if axis.low < pick < axis.high and not axis.whole else pick
            for key, pick in picks_at(point).items()
            for axis in [space.axes[key]]
        }
        space.memory.meter.steepest = 0
        for other in replace(self, steps=0).points(picks, digits=REWORKED)[:1]:
            if other.printed is None or space.memory.meter.steepest > DOUBLE:
                return None
            change = abs(other.printed - other.derived - (point.printed - point.derived))
            if change < 1e-3 * point.gap and point.gap > 1e-6 * point.scale:
                return "differs"
            if change > point.gap / 2 and (0 in self.pair or point.gap < 1e-3 * point.scale):
                return "same"
        return None

    def _is_last_digit(self, point: Point) -> bool:
        """A constant that went through floats is off in its last digit, which shows near a zero."""
        moved = replace(self, steps=0).points(self._nudged(point))[:1]
        return any(point.gap < 1e-7 * abs(other.derived - point.derived) for other in moved)

    def _is_noise(self, point: Point) -> bool:
        """Whether the rounding inside a Python function is as large as the gap."""
        gaps = []
        for share in (1e-12, 1e-11, 1e-10, 1e-9):
            for other in replace(self, steps=0).points(self._nudged(point, share))[:1]:
                gaps += [] if other.printed is None else [other.printed - other.derived]
        own = point.printed - point.derived
        small = point.gap < 1e-3 * point.size or point.size < 1e-12 * self._usual_size
        return (
            small
            and any(abs(gap - own) > point.gap / 10 for gap in gaps)
            and (max(map(abs, gaps), default=0) > point.gap / 100)
        )

    @property
    def _usual_size(self) -> Number:
        return max((point.scale for point in self.points(self.space.usual)), default=0)

    def _nudged(self, point: Point, share: float = 1e-7) -> Picks:
        """A point next to this one, towards the usual values."""
        picks = picks_at(point)
        for number, (key, axis) in enumerate(self.space.axes.items(), 1):
            if not axis.whole:
                way = axis.usual - picks[key] or axis.usual
                step = min(abs(way), abs(picks[key]) or abs(way)) * share * number**0.5
                picks[key] += step if way > 0 else -step
        return picks


def picks_at(point: Point) -> dict[str, float]:
    """The picks of a bridge whose own place is that of this point."""
    bridge, picks = point.bridge, dict(point.bridge.picks)
    for variable, value in point.at.items():
        axis = bridge.space.axes.get(variable.name)
        if axis and axis.ends and value != bridge.place[variable]:
            low, high = (bridge.picked(axis, share) for share in (0, 1))
            picks[axis.key] = float((value - low) / (high - low))
    return picks
