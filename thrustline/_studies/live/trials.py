"""Placements on their way to the worst of a value, many at a time."""

from dataclasses import dataclass

import numpy as np

from .bridge import Array
from .placement import Traffic
from .record import Record

_ZONES = 12
_MARKS = np.array([0.02, 0.18, 0.34, 0.5, 0.66, 0.82, 0.98])

Moves = list[tuple[Array, Array]]  # new placements, with the trial that each comes from


@dataclass
class Trials:
    """Placements, each with the target that it is meant for and its value there."""

    record: Record
    rows: Array
    targets: Array
    values: Array

    @classmethod
    def worst_so_far(cls, record: Record, targets: Array) -> "Trials":
        return cls(record, record.rows[targets], targets, record.values[targets])

    @classmethod
    def best_of_each_kind(
        cls, record: Record, rows: Array, targets: Array, lag: float = 2, *, trial: bool = False
    ) -> "Trials":
        values, kinds = record.consider(rows, targets, trial=trial), _kinds(record.traffic, rows)
        groups = [np.flatnonzero(kinds == kind) for kind in np.unique(kinds)]
        best = np.array([own[values[own].argmax(axis=0)] for own in groups])
        found = np.take_along_axis(values, best, axis=0)
        kept = found >= (record.values - lag * record.peaks)[targets]
        return cls(record, rows[best[kept]], targets[np.nonzero(kept)[1]], found[kept])

    def __getitem__(self, which: Array | slice) -> "Trials":
        return Trials(self.record, self.rows[which], self.targets[which], self.values[which])

    @property
    def peaks(self) -> Array:
        return np.asarray(np.maximum(self.record.peaks[self.targets], 1e-200))

    @property
    def lags(self) -> Array:
        """How far each is from the worst so far, as a share of its result's peak."""
        return np.asarray((self.record.values[self.targets] - self.values) / self.peaks)

    def joined(self, *others: "Trials") -> "Trials":
        parts = [self, *others]
        return Trials(
            self.record,
            self.record.traffic.joined(*(its.rows for its in parts)),
            np.concatenate([its.targets for its in parts]),
            np.concatenate([its.values for its in parts]),
        )

    def leading(self, count: int, lag: float) -> "Trials":
        """For each target so many of the worst that lag by no more, no two of one kind."""
        near = self[self.lags <= lag]
        return near.ranked(count, near.lags)

    def ranked(self, count: int, ranks: Array) -> "Trials":
        """For each target so many of the lowest ranks, no two of one kind."""
        kinds = _kinds(self.record.traffic, self.rows)
        best = _firsts(self.targets * (kinds.max(initial=0) + 1) + kinds, -ranks)
        best = best[np.lexsort([ranks[best], self.targets[best]])]
        # Equal values are most often the same loads on the nodes, or a hanger that is slack.
        differs = np.abs(np.diff(self.values[best], prepend=np.inf)) > 1e-9 * self.peaks[best]
        best = best[differs | (np.diff(self.targets[best], prepend=-1) > 0)]
        targets = self.targets[best]
        return self[best[np.arange(len(best)) - np.searchsorted(targets, targets) < count]]

    def tried(self, moves: Moves) -> "Trials":
        rows = self.record.traffic.joined(*(rows for rows, _ in moves))
        targets = self.targets[np.concatenate([source for _, source in moves])]
        values = self.record.consider(rows, targets[:, None], trial=True)[:, 0]
        return Trials(self.record, rows, targets, values)

    def advance(self, moves: Moves) -> tuple[Array, Array]:
        """Take the best move of each that gains. Gives each trial's gain, and each move's."""
        traffic, tried = self.record.traffic, self.tried(moves)
        source = np.concatenate([source for _, source in moves])
        changes = (tried.values - self.values[source]) / tried.peaks
        best = _firsts(source, changes)
        best = best[changes[best] > 1e-9]
        gains, taken = np.zeros(len(self.rows)), np.arange(len(self.rows))
        gains[source[best]], self.values[source[best]] = changes[best], tried.values[best]
        taken[source[best]] = len(self.rows) + np.arange(len(best))
        self.rows = traffic.tidied(traffic.joined(self.rows, tried.rows[best])[taken])
        return gains, changes


def _firsts(groups: Array, values: Array) -> Array:
    """Where each group has its greatest value."""
    order = np.lexsort([-values, groups])
    return order[np.diff(groups[order], prepend=-1) > 0]


def _kinds(traffic: Traffic, rows: Array) -> Array:
    """A number that like placements share: where the train is, and which places are loaded."""
    loaded = traffic.covers(rows, _MARKS * traffic.length)
    zone = np.clip(rows[:, 1] / traffic.length * _ZONES, 0, _ZONES).astype(int)
    train = rows[:, 0].astype(int) % 3 * (_ZONES + 1) + zone
    return np.asarray(train * 2 ** len(_MARKS) + loaded @ 2 ** np.arange(len(_MARKS)))
