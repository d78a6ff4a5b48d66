"""Influence lines from a solver: whether a result has any, their ordinates, kinks and jumps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from thrustline._base.errors import NoSolutionError

from .bridge import Array, Bridge, distinct, point

# As shares of the length: how far beside a jump a load stands, and the widest first interval.
BESIDE = 1e-8
_INTERVALS = 48
# As shares of the greatest ordinate: the error of a chord, and what counts as rounding.
_CHORD_ERROR = 1e-4
NOISE = 1e-8
_MOST_ADDED = 3000
_BATCH_VALUES = 2**22

Behaviour = Literal["linear", "constant", "nonlinear"]


def behaviour(bridge: Bridge, result: str) -> Behaviour:
    return behaviours(bridge, [result])[result]


def behaviours(bridge: Bridge, results: Sequence[str]) -> dict[str, Behaviour]:
    """Which of these results superpose."""
    specs = bridge.spec.results
    factors = [name for name in results if specs[name].least and not specs[name].per]
    curved = _curved(bridge, factors) if factors else []
    tried = [name for name in results if not specs[name].check and name not in curved]
    found = _under_pairs(bridge, tried) if tried else {}
    return {name: found.get(name, "nonlinear") for name in results}


def _curved(bridge: Bridge, results: Sequence[str]) -> list[str]:
    """Those that twice a load does not change twice as much, which is cheaper to see."""
    loads = [point(bridge.force_scale / 10 * np.arange(3), 0.382 * bridge.length)]
    found = bridge.solve(results, loads, trial=True).results
    y = np.array([found[name] for name in results]).T
    curved = np.abs(y[0] - 2 * y[1] + y[2]) > 1e-4 * np.abs(y[2] - y[0]) + NOISE * np.abs(y[0])
    return [name for name, its in zip(results, curved, strict=True) if its]


def _under_pairs(bridge: Bridge, results: Sequence[str]) -> dict[str, Behaviour]:
    """Try pairs of loads of either sign and of many sizes."""
    # Multiples of the golden ratio spread evenly and hit no station.
    places = bridge.length * (np.arange(1, 33) * 0.6180339887498949 % 1)
    first = np.arange(len(places))
    second = (first + 11) % len(places)
    sizes = bridge.force_scale * np.resize([1e-2, 1e-2, 1e-2, 1e-2, 1, 1, 1e2, 1e2], len(places))
    signs = np.resize([1, -1], len(places))
    forces = sizes * signs, 0.7 * sizes * np.resize([1, -1, -1], len(places))
    try:
        units = all_ordinates(bridge, results, places)
    except NoSolutionError:  # as of a ratio whose divisor can be zero
        return _one_by_one(bridge, results) if len(results) > 1 else {}
    loads = [point(forces[0], places), point(forces[1], places[second])]
    solution = bridge.solve(results, loads, trial=True)
    valid = solution.status == 0
    if len(results) > 1 and not valid.all():
        return _one_by_one(bridge, results)
    found: dict[str, Behaviour] = {}
    for name, base, unit in zip(results, bridge.values(results), units, strict=True):
        change = (solution.results[name].reshape(len(places), -1) - base)[valid]
        predicted = (forces[0][:, None] * unit + forces[1][:, None] * unit[second])[valid]
        rounding = 1e-9 * np.abs(base).max() * np.maximum(sizes / bridge.force_scale, 1)
        allowed = 1e-5 * np.abs(unit).max() * sizes + rounding
        if valid.any() and not (np.abs(change - predicted) > allowed[valid, None]).any():
            found[name] = "linear" if (np.abs(change) > rounding[valid, None]).any() else "constant"
    return found


def _one_by_one(bridge: Bridge, results: Sequence[str]) -> dict[str, Behaviour]:
    """A failure may be that of another result."""
    return {name: its for one in results for name, its in _under_pairs(bridge, [one]).items()}


def ordinates(bridge: Bridge, result: str, positions: Array, row: int | None = None) -> Array:
    """The change per newton for a load at each position: (positions, entries of the result)."""
    rows = slice(None) if row is None else slice(row, row + 1)
    return all_ordinates(bridge, [result], positions, rows)[0]


def all_ordinates(
    bridge: Bridge, results: Sequence[str], positions: Array, rows: slice = slice(None)
) -> list[Array]:
    """Those of several results, from the same solutions."""
    bases = bridge.values(results)
    found = [np.empty((len(positions), len(base[rows]))) for base in bases]
    size = max(_BATCH_VALUES // max(sum(map(len, bases)), 1), 1)
    for start in range(0, len(positions) if results else 0, size):
        part = positions[start : start + size]
        # A large load keeps rounding small, but a theory may refuse it, as when a cable goes slack.
        for force in bridge.force_scale * np.array([1e-1, 1e-3, 1e-6]):
            solution = bridge.solve(results, [point(force, part)], trial=True)
            if not solution.status.any():
                break
        else:
            failed = int(np.flatnonzero(solution.status)[0])
            raise NoSolutionError(
                f"With a load at {part[failed]:g} m: {bridge.worded(solution.notices(failed)[0])}"
            )
        for name, base, own in zip(results, bases, found, strict=True):
            values = solution.results[name].reshape(len(part), -1)
            own[start : start + size] = (values - base)[:, rows] / force
    return found


@dataclass(frozen=True)
class Lines:
    """Influence lines, one to a column of `y`, that are straight between the positions `x`."""

    x: Array
    y: Array

    def at(self, positions: Array, factor: float = 1.0) -> Array:
        """Their ordinates times a factor, which are zero off the structure."""
        right = self.x[1:-1].searchsorted(positions) + 1
        share = (positions - self.x[right - 1]) / (self.x[right] - self.x[right - 1])
        on = factor * (np.abs(positions / self.x[-1] - 0.5) <= 0.5 + BESIDE / 10)
        values: Array = self.y[right - 1]
        values *= (on * (1 - share))[:, None]
        values += self.y[right] * (on * share)[:, None]
        return values

    @property
    def jumps(self) -> Array:
        """The intervals across which some line jumps."""
        narrow = np.flatnonzero(np.diff(self.x) < 4 * BESIDE * self.x[-1])
        return narrow[_exceeds(self.y[narrow + 1] - self.y[narrow], _tolerance(self.y))]


def sample(bridge: Bridge, results: Sequence[str], row: int | None = None) -> Lines:
    """The lines of these results, at as many positions as it takes to follow them by chords.

    Those of several results are scaled to like peaks, which leaves their placements as they are.
    """
    rows = slice(None) if row is None else slice(row, row + 1)
    length, x = bridge.length, grid(bridge)
    first = all_ordinates(bridge, results, np.append(x, (x[:-1] + x[1:]) / 2), rows)
    peaks = [np.abs(own).max(initial=0) * (len(first) > 1) or 1 for own in first]
    scales = np.repeat(peaks, [own.shape[1] for own in first])

    def solved(positions: Array) -> Array:
        return np.asarray(np.hstack(all_ordinates(bridge, results, positions, rows)) / scales)

    y, halfway = np.split(np.hstack(first) / scales, [len(x)])
    tolerance = _tolerance(y)

    # A jump at a station takes the middle of an interval beside it a quarter as far off its chord.
    curved = _exceeds(halfway - (y[:-1] + y[1:]) / 2, tolerance / 4)
    near = np.union1d(np.flatnonzero(curved), np.flatnonzero(curved) + 1)
    near = near[np.isin(x[near], bridge.stations)]

    # A station at which a line jumps gives way to a position on either side of it.
    beside = np.clip(np.add.outer([-BESIDE * length, BESIDE * length], x[near]), 0, length)
    values = solved(beside.ravel()).reshape(2, len(near), y.shape[1])
    jumps = _exceeds(values[1] - values[0], tolerance)
    sides = np.stack([np.c_[x, y]] * 2)
    sides[:, near[jumps]] = np.concatenate([beside[..., None], values], axis=2)[:, jumps]
    points = np.vstack([sides[0], sides[1, near[jumps]]])
    intervals = np.stack([sides[1, :-1], np.c_[(x[:-1] + x[1:]) / 2, halfway], sides[0, 1:]])
    points = np.vstack([points, *_within(intervals[:, curved], solved, tolerance, length)])
    points = points[np.argsort(points[:, 0])]
    return _without_straight_points(points[:, 0], points[:, 1:])


def _within(
    intervals: Array, solved: Callable[[Array], Array], tolerance: Array, length: float
) -> list[Array]:
    """Further points of lines, each a position and its ordinates. An interval has three of them.

    Halving what is not straight also closes in on any kink or jump between stations.
    """
    found: list[Array] = []
    count = 0
    while intervals.size:
        left, middle, right = intervals
        bent = _exceeds((middle - (left + right) / 2)[:, 1:], tolerance)
        found.append(middle[bent])
        halved = bent & ((right - left)[:, 0] > 6 * BESIDE * length)
        if (count := count + halved.sum()) > _MOST_ADDED:
            break
        left, right = np.hstack([intervals[:2, halved], intervals[1:, halved]])
        x = (left + right)[:, 0] / 2
        intervals = np.stack([left, np.c_[x, solved(x)], right])
    return found


def grid(bridge: Bridge) -> Array:
    """The stations, with equal steps between those that are far apart."""
    stations = bridge.stations
    parts = np.ceil(np.diff(stations) / bridge.length * _INTERVALS - 1e-6).astype(int)
    parts = np.maximum(parts, 1)
    steps = np.arange(parts.sum()) - (parts.cumsum() - parts).repeat(parts)
    between = steps * (np.diff(stations) / parts).repeat(parts) + stations[:-1].repeat(parts)
    return distinct(np.append(between, stations[-1]), bridge.length)


def _tolerance(y: Array) -> Array:
    peaks = np.abs(y).max(axis=0)
    tolerance: Array = _CHORD_ERROR * np.maximum(peaks, 1e-2 * peaks.max())
    return tolerance


def _exceeds(errors: Array, tolerance: Array | float) -> Array:
    return np.asarray((np.abs(errors) > tolerance).any(axis=1))


def _without_straight_points(x: Array, y: Array) -> Lines:
    noise = NOISE * np.abs(y).max()
    share = ((x[1:-1] - x[:-2]) / (x[2:] - x[:-2]))[:, None]
    bent = _exceeds(y[1:-1] - y[:-2] * (1 - share) - y[2:] * share, noise / 100)
    kept = np.concatenate([[True], bent, [True]])
    return Lines(x[kept], np.where(np.abs(y) > noise, y, 0)[kept])
