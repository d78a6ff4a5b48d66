"""Placements on their way to the worst of a value, many at a time."""

from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from .bridge import Array
from .placement import Traffic
from .record import Record
from .sampling import Lines

_ZONES = 12
_MARKS = np.array([0.02, 0.18, 0.34, 0.5, 0.66, 0.82, 0.98])

Moves = list[tuple[Array, Array]]  # new placements, with the trial that each comes from


@dataclass
class Trials:
    """Placements, each with the target that it is meant for and its value there.

    Many may have the same placement, so each names its own by a number in the `pool`.
    """

    record: Record
    pool: Array
    numbers: Array
    targets: Array
    values: Array

    @classmethod
    def worst_so_far(cls, record: Record, targets: Array) -> "Trials":
        numbers = np.arange(len(targets))
        return cls(record, record.rows[targets], numbers, targets, record.values[targets])

    @classmethod
    def best_of_each_kind(
        cls, record: Record, rows: Array, targets: Array, lag: float = 2, *, trial: bool = False
    ) -> "Trials":
        kinds = _kinds(record.traffic, rows)
        order = kinds.argsort(kind="stable")
        rows, starts = rows[order], np.flatnonzero(_opens_a_run(kinds[order]))
        values = record.consider(rows, targets, trial=trial)
        best, found = starts[:, None].repeat(len(targets), axis=1), values[starts]
        for kind, (start, stop) in enumerate(pairwise([*starts.tolist(), len(rows)])):
            if stop - start > 1:
                best[kind] += values[start:stop].argmax(axis=0)
                found[kind] = values[start:stop].max(axis=0)
        kept = found >= (record.values - lag * record.peaks)[targets]
        return cls(
            record, rows, best[kept], np.broadcast_to(targets, kept.shape)[kept], found[kept]
        )

    def __getitem__(self, which: Array) -> "Trials":
        own = self.numbers[which], self.targets[which], self.values[which]
        return Trials(self.record, self.pool, *own)

    @property
    def rows(self) -> Array:
        return self.pool.take(self.numbers, axis=0)

    def effects(self, lines: Lines, own: Array) -> Array:
        """What each gives by the line that `own` names."""
        traffic, (corners, count) = self.record.traffic, lines.y.shape
        if len(own) < len(self.pool) * min(corners, count) or count < corners:
            return traffic.effects(lines, self.rows, own)
        # A placement gives any line's ordinates the same weights.
        units, each = Lines(lines.x, np.eye(corners)), np.arange(corners)[:, None]
        return np.asarray((traffic.effects(units, self.pool, each).T @ lines.y)[self.numbers, own])

    @property
    def peaks(self) -> Array:
        return np.asarray(np.maximum(self.record.peaks[self.targets], 1e-200))

    @property
    def lags(self) -> Array:
        """How far each is from the worst so far, as a share of its result's peak."""
        return np.asarray((self.record.values[self.targets] - self.values) / self.peaks)

    def joined(self, *others: "Trials") -> "Trials":
        parts = [self, *others]
        starts = accumulate((len(its.pool) for its in parts), initial=0)
        return Trials(
            self.record,
            self.record.traffic.joined(*(its.pool for its in parts)),
            np.concatenate(
                [its.numbers + start for its, start in zip(parts, starts, strict=False)]
            ),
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
        best = best[differs | _opens_a_run(self.targets[best])]
        targets = self.targets[best]
        return self[best[np.arange(len(best)) - np.searchsorted(targets, targets) < count]]

    def tried(self, moves: Moves) -> "Trials":
        rows = self.record.traffic.joined(*(rows for rows, _ in moves))
        targets = self.targets[np.concatenate([source for _, source in moves])]
        values = self.record.consider(rows, targets[:, None], trial=True)[:, 0]
        return Trials(self.record, rows, np.arange(len(rows)), targets, values)

    def advance(self, moves: Moves) -> tuple[Array, Array]:
        """Take the best move of each that gains. Gives each trial's gain, and each move's."""
        source, gains = np.concatenate([source for _, source in moves]), np.zeros(len(self.values))
        traffic, tried = self.record.traffic, self.tried(moves)
        changes = (tried.values - self.values[source]) / tried.peaks
        best = (changes > 1e-9).nonzero()[0]
        best = best[_firsts(source[best], changes[best])]
        moved, rows = source[best], traffic.joined(self.rows, tried.pool[best])
        gains[moved], self.values[moved] = changes[best], tried.values[best]
        rows[moved] = rows[len(gains) :]
        self.pool, self.numbers = traffic.tidied(rows[: len(gains)]), np.arange(len(gains))
        return gains, changes


def _firsts(groups: Array, values: Array) -> Array:
    """Where each group has its greatest value."""
    order = np.lexsort([-values, groups])
    return order[_opens_a_run(groups[order])]


def _opens_a_run(numbers: Array) -> Array:
    opens = np.empty(len(numbers), dtype=bool)
    opens[:1], opens[1:] = True, numbers[1:] != numbers[:-1]
    return opens


def _kinds(traffic: Traffic, rows: Array) -> Array:
    """A number that like placements share: where the train is, and which places are loaded."""
    loaded = traffic.covers(rows, _MARKS * traffic.length)
    zone = np.clip(rows[:, 1] / traffic.length * _ZONES, 0, _ZONES).astype(int)
    train = rows[:, 0].astype(int) % 3 * (_ZONES + 1) + zone
    return np.asarray(train * 2 ** len(_MARKS) + loaded @ 2 ** np.arange(len(_MARKS)))
