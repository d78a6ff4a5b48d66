"""Solving placements in full, keeping the worst, and looking for worse ones near them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from thrustline._base.errors import NoSolutionError
from thrustline._solvers import runs_of

from .bridge import Array, Bridge, point
from .placement import Traffic
from .sampling import Lines

_BATCH_VALUES = 2**21
_CELLS = 12
_TRAIN_STEPS = 400
_ROUNDS = 4
_FINEST_STEP = 2**-9


class Record:
    """The worst placement so far for each target.

    The entries of all results stand in one row. Target k is the greatest value of entry k, and
    target k + size its least, with the sign turned so that more is always worse.
    """

    def __init__(
        self, bridge: Bridge, traffic: Traffic, results: Sequence[str], singles: Sequence[str]
    ) -> None:
        self.bridge, self.traffic, self._singles = bridge, traffic, list(singles)
        base = bridge.solved(results)
        ends = np.cumsum([np.size(base.results[name]) for name in results])
        self.entries = dict(zip(results, map(np.arange, [0, *ends[:-1]], ends), strict=True))
        self.size = int(ends[-1])
        values = np.hstack([base.results[name] for name in results])
        self._single_entries = [self.entries[name][0] for name in singles]
        self.values = np.concatenate([values, -values])
        self.rows = traffic.rows(heading=np.zeros(2 * self.size))
        self._accompanying = np.tile(values[self._single_entries], (2 * self.size, 1))
        self.warnings: list[str] = []
        self._warned = {notice.text for notice in base.notices()}

    def accompanying(self, targets: Array) -> dict[str, Array]:
        return dict(zip(self._singles, self._accompanying[targets].T, strict=True))

    def consider(self, rows: Array) -> None:
        """Solve these placements, each of which must have a valid solution."""
        rows = np.unique(self.traffic.tidied(rows), axis=0)
        # Each stretch costs the solver time, so like goes with like.
        stretches = (rows[:, 2::2] < self.traffic.length).sum(axis=1)
        for count in np.unique(stretches):
            alike = rows[stretches == count, : 2 + 2 * count]
            for part in self._batches(len(alike), 1):
                solution = self.bridge.solve(self.entries, self.traffic.loads(alike[part]))
                self._heed(solution, alike[part])
                self._keep_worst(self._values(solution), alike[part])

    def tangents(self, targets: Array, x: Array) -> Lines:
        """The influence line of each target for a small load added to its worst placement."""
        force = 1e-4 * self.traffic.weight
        y = np.empty((len(x), len(targets)))
        rows, which = np.unique(self.rows[targets], axis=0, return_inverse=True)
        which = which.ravel()
        for part in self._batches(len(rows), len(x)):
            loads = [*self.traffic.loads(self.traffic.tidied(rows[part])), point(force, x[:, None])]
            values = self._values(self.bridge.solve(self.entries, loads))
            values = values.reshape(len(x), len(part), self.size)
            own = np.isin(which, part)
            signs = np.where(targets[own] < self.size, 1, -1)
            found = values[:, which[own] - part[0], targets[own] % self.size]
            y[:, own] = signs * found - self.values[targets[own]]
        noise = 1e-11 * np.abs(self.values[targets])
        return Lines(x, np.where(np.abs(y) > noise, y, 0))

    def _batches(self, count: int, designs_each: int) -> list[Array]:
        size = max(_BATCH_VALUES // (self.size * designs_each), 1)
        return [np.arange(start, min(start + size, count)) for start in range(0, count, size)]

    def _values(self, solution: Any) -> Array:
        results = solution.results
        return np.hstack([results[k].reshape(-1, len(own)) for k, own in self.entries.items()])

    def _keep_worst(self, values: Array, rows: Array) -> None:
        noise = np.empty(self.size)
        peaks = np.abs(values).max(axis=0)
        for entries in self.entries.values():
            known = np.abs(self.values[[entries, entries + self.size]]).max()
            noise[entries] = 1e-10 * max(peaks[entries].max(), known)
        where = np.concatenate([values.argmax(axis=0), values.argmin(axis=0)])
        worst = np.concatenate([values.max(axis=0), -values.min(axis=0)])
        worse = worst > self.values + np.tile(noise, 2)
        both = self.traffic.joined(self.rows, rows[where])
        self.rows = np.where(worse[:, None], both[len(worse) :], both[: len(worse)])
        self.values[worse] = worst[worse]
        self._accompanying[worse] = values[:, self._single_entries][where[worse]]

    def _heed(self, solution: Any, rows: Array) -> None:
        for design, notice in _first_notices(solution):
            if notice.status or notice.text not in self._warned:
                where = self.traffic.placements(rows[design : design + 1], {})[0].describe()
                text = f"With the live load placed as {where}: {notice}"
                if notice.status:
                    raise NoSolutionError(text)
                self._warned.add(notice.text)
                self.warnings.append(text)


def _first_notices(solution: Any) -> list[tuple[int, Any]]:
    """Each notice of a batch with the first design that has it."""
    designs = {
        block.start + int(np.argmax(where))
        for block, run in runs_of(solution)
        for where, _ in run.notices
    }
    return [(design, notice) for design in sorted(designs) for notice in solution.notices(design)]


def improve(record: Record, targets: Array, corners: Array) -> None:
    """Look for worse placements than influence lines give, where results do not superpose.

    `corners` are the positions at which to take tangent influence lines.
    """
    traffic = record.traffic
    record.consider(_spread(traffic, corners))
    active = targets
    for _ in range(_ROUNDS):
        before = record.values.copy()
        record.consider(traffic.worst(record.tangents(active, corners)))
        record.consider(_leaps(traffic, np.unique(record.rows[active], axis=0)))
        active = targets[_gained(record, before, 1e-3)[targets]]
        if not len(active):
            break
    steps = np.full(len(record.values), 0.25 / _CELLS)
    for _ in range(4 * _ROUNDS):
        active = targets[steps[targets] >= _FINEST_STEP]
        if not len(active):
            break
        before = record.values.copy()
        record.consider(_nudges(traffic, record.rows[active], steps[active] * traffic.length))
        steps[~_gained(record, before, 1e-4)] /= 3


def _gained(record: Record, before: Array, share: float) -> Array:
    """Which targets got worse by this share of the width of their envelope."""
    width = np.tile(record.values[: record.size] + record.values[record.size :], 2)
    return np.asarray(record.values - before > share * width)


def _trains(traffic: Traffic, count: int) -> tuple[Array, Array]:
    """Headings and leads that take the train over the structure in both directions."""
    if not traffic.live.axles:
        return np.zeros(1), np.zeros(1)
    offsets = traffic.offsets
    leads = np.linspace(offsets.min(), traffic.length + offsets.max(), count + 1)
    return np.repeat([1, -1], count + 1), np.concatenate([leads, traffic.length - leads])


def _spread(traffic: Traffic, corners: Array) -> Array:
    """Placements that owe nothing to any line: each stretch, each gap, and the train alone."""
    parts = [traffic.rows((), *_trains(traffic, _TRAIN_STEPS))]
    # An effect often peaks sharply, with an axle on a corner.
    for way in (1, -1) if traffic.live.axles else ():
        parts.append(traffic.rows((), way, np.add.outer(corners, way * traffic.offsets).ravel()))
    if traffic.live.intensity:
        pairs = np.transpose(np.triu_indices(_CELLS + 1, 1)) * traffic.length / _CELLS
        parts += [
            traffic.rows(pairs),
            traffic.rows(np.c_[pairs, np.tile([0, np.inf], (len(pairs), 1))]),
        ]
    return traffic.joined(*parts)


def _leaps(traffic: Traffic, rows: Array) -> Array:
    """Each placement with one cell loaded or cleared, and with its train somewhere else."""
    parts = [rows]
    if traffic.live.intensity:
        for cell in range(_CELLS):
            # Two more edges turn what lies between them into its opposite.
            ends = np.tile(np.array([cell, cell + 1]) * traffic.length / _CELLS, (len(rows), 1))
            parts.append(traffic.rows(np.c_[rows[:, 2:], ends], rows[:, 0], rows[:, 1]))
    if traffic.live.intensity and traffic.live.axles:
        stretches = np.unique(rows[:, 2:], axis=0)
        parts += [
            traffic.rows(stretches, *train) for train in zip(*_trains(traffic, _CELLS), strict=True)
        ]
    return traffic.joined(*parts)


def _nudges(traffic: Traffic, rows: Array, steps: Array) -> Array:
    """Each placement with its train, or one edge of its uniform load, a step to either side."""
    parts = [rows]
    for column in range(1, rows.shape[1]):
        present = rows[:, 0] != 0 if column == 1 else rows[:, column - column % 2] < traffic.length
        for way in (-1, 1) if present.any() else ():
            moved = rows[present]
            moved[:, column] += way * steps[present]
            parts.append(traffic.rows(moved[:, 2:], moved[:, 0], moved[:, 1]))
    return traffic.joined(*parts)
