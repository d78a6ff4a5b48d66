"""Influence lines from a solver: whether a result has any, their ordinates, kinks and jumps."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from thrustline._base.errors import NoSolutionError

from .bridge import Array, Bridge, Together, distinct, point

# As shares of the length: how far beside a jump a load stands, and the widest first interval.
BESIDE = 1e-8
_INTERVALS = 48
# As shares of the greatest ordinate: the error of a chord, and what counts as rounding.
_CHORD_ERROR = 1e-4
NOISE = 1e-8
_MOST_ADDED = 2000
_BATCH_VALUES = 2**22

Behaviour = Literal["linear", "constant", "nonlinear"]


def behaviour(bridge: Bridge, result: str) -> Behaviour:
    """Try whether a result superposes, with pairs of loads of either sign and of many sizes."""
    if bridge.spec.results[result].check:
        return "nonlinear"
    # Multiples of the golden ratio spread evenly and hit no station.
    places = bridge.length * (np.arange(1, 33) * 0.6180339887498949 % 1)
    try:
        base = np.atleast_1d(bridge.solved([result], trial=True).results[result])
        unit = ordinates(bridge, result, places)
    except NoSolutionError:
        return "nonlinear"  # as a ratio whose divisor can be zero
    first = np.arange(len(places))
    second = (first + 11) % len(places)
    sizes = bridge.force_scale * np.resize([1e-2, 1e-2, 1e-2, 1e-2, 1, 1, 1e2, 1e2], len(places))
    signs = np.resize([1, -1], len(places))
    forces = sizes * signs, 0.7 * sizes * np.resize([1, -1, -1], len(places))
    loads = [point(forces[0], places), point(forces[1], places[second])]
    solution = bridge.solve([result], loads, trial=True)
    valid = solution.status == 0
    change = (solution.results[result].reshape(len(places), -1) - base)[valid]
    predicted = (forces[0][:, None] * unit + forces[1][:, None] * unit[second])[valid]
    rounding = 1e-9 * np.abs(base).max() * np.maximum(sizes / bridge.force_scale, 1)[valid, None]
    allowed = 1e-5 * np.abs(unit).max() * sizes[valid, None] + rounding
    if not valid.any() or (np.abs(change - predicted) > allowed).any():
        return "nonlinear"
    return "linear" if (np.abs(change) > rounding).any() else "constant"


def behaviours(bridge: Bridge, results: Sequence[str]) -> dict[str, Behaviour]:
    tried = [name for name in results if not bridge.spec.results[name].check]
    together = Together(bridge.solver, bridge.inputs, bridge.loads, tried)
    return {name: behaviour(together, name) for name in results}


def ordinates(bridge: Bridge, result: str, positions: Array, row: int | None = None) -> Array:
    """The change per newton for a load at each position: (positions, entries of the result)."""
    base = np.ravel(bridge.solved([result], trial=True).results[result])
    rows = slice(None) if row is None else slice(row, row + 1)
    found = np.empty((len(positions), len(base[rows])))
    size = max(_BATCH_VALUES // len(base), 1)
    for start in range(0, len(positions), size):
        part = positions[start : start + size]
        # A large load keeps rounding small, but a theory may refuse it, as when a cable goes slack.
        for force in bridge.force_scale * np.array([1e-1, 1e-3, 1e-6]):
            solution = bridge.solve([result], [point(force, part)], trial=True)
            if not solution.status.any():
                break
        else:
            failed = int(np.flatnonzero(solution.status)[0])
            raise NoSolutionError(
                f"With a load at {part[failed]:g} m: {solution.notices(failed)[0]}"
            )
        values = solution.results[result].reshape(len(part), -1)
        found[start : start + size] = (values - base)[:, rows] / force
    return found


@dataclass(frozen=True)
class Lines:
    """Influence lines, one to a column of `y`, that are straight between the positions `x`."""

    x: Array
    y: Array

    def at(self, positions: Array) -> Array:
        """Their ordinates, which are zero off the structure."""
        right = np.clip(np.searchsorted(self.x, positions), 1, len(self.x) - 1)
        share = (positions - self.x[right - 1]) / (self.x[right] - self.x[right - 1])
        on = np.abs(positions / self.x[-1] - 0.5) <= 0.5 + BESIDE / 10
        values: Array = self.y[right - 1] * (on * (1 - share))[:, None]
        values += self.y[right] * (on * share)[:, None]
        return values

    @property
    def jumps(self) -> Array:
        """The intervals across which some line jumps."""
        narrow = np.flatnonzero(np.diff(self.x) < 4 * BESIDE * self.x[-1])
        return narrow[_exceeds(self.y[narrow + 1] - self.y[narrow], _tolerance(self.y))]


def sample(bridge: Bridge, result: str, row: int | None = None) -> Lines:
    """The lines of a result, at as many positions as it takes to follow them by chords."""
    length = bridge.length
    x = grid(bridge)
    y = ordinates(bridge, result, x, row)
    tolerance = _tolerance(y)

    # A jump at a station takes the middle of an interval beside it a quarter as far off its chord.
    halfway = ordinates(bridge, result, (x[:-1] + x[1:]) / 2, row)
    curved = _exceeds(halfway - (y[:-1] + y[1:]) / 2, tolerance / 4)
    straight = x[:-1][~curved]
    stations = np.intersect1d(bridge.stations, [x[:-1][curved], x[1:][curved]])

    # A station at which a line jumps gives way to a position on either side of it.
    beside = np.clip(np.add.outer([-BESIDE * length, BESIDE * length], stations), 0, length)
    left, right = np.split(ordinates(bridge, result, beside.ravel(), row), 2)
    jumps = _exceeds(right - left, tolerance)
    kept = ~np.isin(x, stations[jumps])
    x, y = _merged([x[kept], *beside[:, jumps]], [y[kept], left[jumps], right[jumps]])

    # Halving what is not straight also closes in on any kink or jump between stations.
    most = len(x) + _MOST_ADDED
    unsure = ~np.isin(x[:-1], straight)
    while len(x) < most and (unsure := unsure & (np.diff(x) > 3 * BESIDE * length)).any():
        start = np.flatnonzero(unsure)
        middle = (x[start] + x[start + 1]) / 2
        values = ordinates(bridge.alone, result, middle, row)
        bent = _exceeds(values - (y[start] + y[start + 1]) / 2, tolerance)
        x, y = _merged([x, middle[bent]], [y, values[bent]])
        added = np.isin(x, middle[bent])
        unsure = added[:-1] | added[1:]
    return _without_straight_points(x, y)


def grid(bridge: Bridge) -> Array:
    """The stations, with equal steps between those that are far apart."""
    stations = bridge.stations
    parts = np.ceil(np.diff(stations) / bridge.length * _INTERVALS - 1e-6).astype(int)
    between = map(np.linspace, stations[:-1], stations[1:], np.maximum(parts, 1) + 1)
    return distinct(np.concatenate(list(between)), bridge.length)


def _tolerance(y: Array) -> Array:
    peaks = np.abs(y).max(axis=0)
    tolerance: Array = _CHORD_ERROR * np.maximum(peaks, 1e-2 * peaks.max())
    return tolerance


def _exceeds(errors: Array, tolerance: Array | float) -> Array:
    return np.asarray((np.abs(errors) > tolerance).any(axis=1))


def _merged(xs: list[Array], ys: list[Array]) -> tuple[Array, Array]:
    x = np.concatenate(xs)
    order = np.argsort(x)
    return x[order], np.concatenate(ys)[order]


def _without_straight_points(x: Array, y: Array) -> Lines:
    noise = NOISE * np.abs(y).max()
    share = ((x[1:-1] - x[:-2]) / (x[2:] - x[:-2]))[:, None]
    bent = _exceeds(y[1:-1] - y[:-2] * (1 - share) - y[2:] * share, noise / 100)
    kept = np.concatenate([[True], bent, [True]])
    return Lines(x[kept], np.where(np.abs(y) > noise, y, 0)[kept])
