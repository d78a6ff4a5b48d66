"""Solving placements in full, and keeping the worst for each value."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .bridge import Array, Bridge, point
from .notices import Notices
from .placement import Traffic, sorted_out
from .sampling import Lines

_BATCH_VALUES = 2**22
_BATCH_DESIGNS = 2**13
_NEAR_FAILURE = "a further 0.01 % of its weight leaves no solution"


class Record:
    """The worst placement so far for each target.

    The entries of all results stand in one row. Target k is the greatest value of entry k, and
    target k + size its least, with the sign turned so that more is always worse.
    """

    def __init__(
        self,
        bridge: Bridge,
        traffic: Traffic,
        results: Sequence[str],
        singles: Sequence[str],
        notices: Notices | None = None,
    ) -> None:
        self.bridge, self.traffic, self._singles = bridge, traffic, list(singles)
        base = bridge.solved(results, trial=notices is not None)
        ends = np.cumsum([np.size(base.results[name]) for name in results])
        self.entries = dict(zip(results, map(np.arange, [0, *ends[:-1]], ends), strict=True))
        self.size, self._starts = int(ends[-1]), np.append(0, ends[:-1])
        self._owners = np.tile(np.arange(len(ends)).repeat(ends - self._starts), 2)
        values = np.hstack([base.results[name] for name in results])
        self._single_entries = [self.entries[name][0] for name in singles]
        self.values = np.concatenate([values, -values])
        self.rows = traffic.rows(heading=np.zeros(2 * self.size))
        self._accompanying = np.tile(values[self._single_entries], (2 * self.size, 1))
        self.notices = notices or Notices(bridge, traffic, bridge.base, base)
        self._from_trial = np.zeros(2 * self.size, dtype=bool)
        self.mild = False  # whether a search found that influence lines place the load well

    def beside(self, bridge: Bridge, results: Sequence[str], singles: Sequence[str]) -> "Record":
        """A record of other results of the same design, which shares the warnings of this one."""
        return Record(bridge, self.traffic, results, singles, self.notices)

    def accompanying(self, targets: Array) -> dict[str, Array]:
        return dict(zip(self._singles, self._accompanying[targets].T, strict=True))

    def consider(self, rows: Array, targets: Array | None = None, *, trial: bool = False) -> Array:
        """Solve these placements, each of which must have a valid solution.

        Gives their values for `targets`, which has a row for each placement or one for all.
        A `trial` may raise no warnings, so those that prove the worst are to be confirmed.
        """
        targets = np.atleast_2d(np.empty(0, int) if targets is None else targets)
        found = np.empty((len(rows), targets.shape[1]))
        for batch, own, place in self._batches(rows, 1):
            solution = self.bridge.solve(self.entries, self.traffic.loads(batch), trial=trial)
            self.notices.heed(solution, batch)
            values = self._values(solution, self.entries)
            self._keep_worst(values, batch, trial)
            if len(targets) == 1:
                found[own] = values[targets[0] % self.size].T[place]
            else:
                found[own] = values[targets[own] % self.size, place[:, None]]
        found *= np.where(targets < self.size, 1, -1)
        return found

    def confirm(self, targets: Array | slice = slice(None)) -> None:
        """Solve the worst placements that come from trials again, for their warnings."""
        self.consider(self.rows[targets][self._from_trial[targets]])
        self._from_trial[targets] = False

    def tangents(self, rows: Array, targets: Array, x: Array) -> Lines:
        """The influence line of each target, for a small load added to its placement."""
        force = 1e-4 * self.traffic.weight
        probes = np.array([np.append(np.full(len(x), force), 0), np.append(x, 0)])
        y, entries = np.empty((len(targets), len(x) + 1)), targets % self.size
        for names, some in self._apart(entries):
            solved = np.concatenate([self.entries[name] for name in names])
            for batch, own, place in self._batches(rows[some], len(x) + 1):
                # The designs of one placement are neighbours, since the solver treats them alike.
                placed = batch.repeat(len(x) + 1, axis=0)
                loads = [*self.traffic.loads(placed), point(*np.tile(probes, len(batch)))]
                solution = self.bridge.solve(names, loads, trial=True)
                self._heed_near_failure(solution, placed)
                values = self._values(solution, names).reshape(len(solved), len(batch), -1)
                y[some[own]] = values[solved.searchsorted(entries[some[own]]), place]
        change = np.where(targets < self.size, 1, -1) * (y.T[:-1] - y.T[-1])
        return Lines(x, np.where(np.abs(change) > 1e-11 * np.abs(y.T[-1]), change / force, 0))

    def _apart(self, entries: Array) -> list[tuple[list[str], Array]]:
        """The results of these entries, with which of them each solution serves.

        A check is a search of its own, which costs more than the rest if results superpose.
        """
        names, owners = [*self.entries], self._owners[entries]
        used = np.unique(owners).tolist()
        if self.bridge.superposes:
            return [([names[k]], np.flatnonzero(owners == k)) for k in used]
        return [([names[k] for k in used], np.arange(len(entries)))] if used else []

    @cached_property
    def peaks(self) -> Array:
        """For each target, the greatest size so far of any value of its result."""
        return self._peaks(self.values)

    def _peaks(self, values: Array) -> Array:
        peaks = np.abs(values).reshape(2, -1).max(axis=0)
        return np.asarray(np.maximum.reduceat(peaks, self._starts)[self._owners])

    def _batches(self, rows: Array, designs_each: int) -> Iterator[tuple[Array, Array, Array]]:
        """The distinct placements in batches, each with the rows that it holds, and where."""
        if not len(rows):
            return
        distinct, order, place = sorted_out(self.traffic.tidied(rows))
        size = max(min(_BATCH_VALUES // self.size, _BATCH_DESIGNS) // designs_each, 1)
        if len(distinct) <= size:
            yield distinct, order, place
            return
        for start in range(0, len(distinct), size):
            own = slice(*place.searchsorted([start, start + size]))
            yield (
                self.traffic.trimmed(distinct[start : start + size]),
                order[own],
                place[own] - start,
            )

    def _values(self, solution: Any, names: Iterable[str]) -> Array:
        """A row for each entry, as the solver has them in memory."""
        designs = solution.status.size
        return np.concatenate([solution.results[k].reshape(designs, -1).T for k in names])

    def _keep_worst(self, values: Array, rows: Array, trial: bool) -> None:
        worst = np.concatenate([values.max(axis=1), -values.min(axis=1)])
        if not (worst > self.values + 1e-10 * self.peaks).any():
            return
        margin = 1e-10 * self._peaks(np.maximum(self.values, worst))
        if not len(worse := np.flatnonzero(worst > self.values + margin)):
            return
        signs = np.where(worse < self.size, 1, -1)[:, None]
        where = (values[worse % self.size] == signs * worst[worse, None]).argmax(axis=1)
        both = self.traffic.joined(self.rows, rows[where])
        both[worse] = both[len(worst) :]
        self.rows = both[: len(worst)]
        self.values[worse], self._from_trial[worse] = worst[worse], trial
        vars(self).pop("peaks", None)
        self._accompanying[worse] = values[self._single_entries][:, where].T

    def _heed_near_failure(self, solution: Any, rows: Array) -> None:
        """The small load of a tangent is no part of the live load, so its failure only warns."""
        if solution.status.any() and _NEAR_FAILURE not in self.notices.told:
            design = int(np.flatnonzero(solution.status)[0])
            where = self.traffic.placements(rows[[design]], {})[0].describe(self.bridge.units)
            notice = self.bridge.worded(next(x for x in solution.notices(design) if x.status))
            words = f"With the live load placed as {where}, {_NEAR_FAILURE}: {notice}"
            self.notices.told[_NEAR_FAILURE] = words
