"""The worst of the whole structure: over all sections and all placements of the live load."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from thrustline._base.extremes import Extremes
from thrustline._base.spec import PEAKS

from ..between import AT_ENTRIES, Search, greatest
from .bridge import Array, Bridge, Load
from .placement import sorted_out
from .record import Record
from .search import coarse_spread, improve, moved, spread
from .sections import Sections, Sweep
from .trials import Trials

_FIRST_STEP, _LAST_STEP = 1 / 96, 1e-5  # of the length
_SIZES = np.array([1, -1, 1 / 3, -1 / 3, 1 / 9, -1 / 9])
_MOST_ROUNDS = 12
_FLAT, _FLAT_FACTOR = 2e-6, 1e-5  # of the peak
_UNSEEN = 1e-4  # of the peak: by which it may exceed the crests that were followed
_STARTS, _NEAR = 2, 0.01  # for each extreme, and within which share of it
_FAR = 0.05  # that share, where the starts are coarse
_MANY = 50  # placements for other results, which are as varied as a spread of patterns
_ENOUGH = 9  # entries, to show that influence lines place the load well
_LEADING = 6  # sections of each sign, for which a nonlinear theory is searched


class Whole:
    """Goes on from the record of the `linear` results' entries, and leaves that as it is."""

    def __init__(self, entries: Record, linear: Sequence[str], singles: Sequence[str]) -> None:
        self._entries, self._linear, self._singles = entries, linear, singles
        self._bridge, self._traffic = entries.bridge, entries.traffic
        self._sweep = Sweep(self._bridge.coarse, self._traffic)

    def record_of(self, results: Sequence[str]) -> Record:
        """For single results that are extremes themselves, as a check is.

        Most are worst where some result is, or near there. So are warnings, which this raises.
        """
        names = [*results, *self._singles] or [*self._entries.entries][:1]
        record = self._entries.beside(self._bridge, list(dict.fromkeys(names)), self._singles)
        specs = self._bridge.spec.results
        seeds = self._seeds(results)
        if not (results and self._traffic.weight):
            record.consider(seeds)
            return record
        sides = [self._both(record, name)[: 1 if specs[name].check else 2] for name in results]
        targets = np.concatenate(sides)
        # The seeds may all be far from the worst, since a check need follow no published result.
        starts = Trials.best_of_each_kind(record, self._with_spread(seeds), targets)
        improve(record, targets, self._sweep.tangent_corners, starts)
        _polish(Trials.worst_so_far(record, targets).joined(starts).leading(_STARTS, _NEAR))
        record.confirm()
        return record

    def least_of(self, results: Sequence[str], known: Record) -> Record:
        """For factors of safety that cost too much for a full search, as an eigenvalue does.

        They start from what is worst for the forces and the `known` extremes, and a coarse spread.
        """
        entries, specs = self._entries, self._bridge.spec.results
        record = entries.beside(self._bridge, [*results, *self._singles], self._singles)
        forces = [self._at_entries(name) for name in entries.entries if specs[name].unit == "N"]
        seeds = self._traffic.joined(known.rows, *forces, coarse_spread(self._traffic))
        targets = np.concatenate([record.entries[name] + record.size for name in results])
        _polish(
            Trials.best_of_each_kind(record, seeds, targets).leading(_STARTS, _FAR), _FLAT_FACTOR
        )
        record.confirm(targets)
        return record

    def _with_spread(self, seeds: Array) -> Array:
        traffic = self._traffic
        if not traffic.live.intensity:
            return seeds  # a train alone is swept
        varied = len(sorted_out(seeds)[0]) >= _MANY
        return traffic.joined(seeds, coarse_spread(traffic) if varied else spread(traffic))

    def _seeds(self, results: Sequence[str]) -> Array:
        """The worst placements of all results. Those that the entries had raise nothing new."""
        seeds = [self._traffic.rows(), *self._along.values()]
        rest = [name for name in self._linear if name not in self._along]
        placed = [name for name in rest if name in self._entries.entries]
        seeds += self._sweep.for_entries([name for name in rest if name not in placed])
        if any(self._bridge.spec.results[name].check for name in results):  # any entry may govern
            seeds += [self._entries.rows[self._both(self._entries, name)] for name in placed]
        elif results:
            seeds += map(self._at_some_entries, placed)
        return self._traffic.joined(*seeds)

    def extremes(self, results: Iterable[str]) -> dict[str, Extremes]:
        """Of those with a formula between their entries."""
        names = [name for name in results if name in self._along]
        if not self._bridge.superposes:
            return self._worst_of({name: self._searched(name) for name in names})
        crests = {name: self._sweep.closing_in(name, self._along[name]) for name in names}
        found, more = self._worst_of({name: rows for name, (rows, _) in crests.items()}), {}
        for name, (rows, heights) in crests.items():
            # A crest between the sections, as in a short weak piece, has had no placement.
            if max([found[name].max, -found[name].min] - heights) > _UNSEEN * np.abs(heights).max():
                starts = self._traffic.joined(rows, self._along[name])
                more[name] = self._traffic.joined(rows, self._for_peaks(name, starts))
        return found | self._worst_of(more)

    @cached_property
    def _along(self) -> dict[str, Array]:
        """For each result with a formula, the placements for sections all along it."""
        return self._sweep.all_along(list(filter(self._sweep.has_course, self._linear)))

    def _searched(self, result: str) -> Array:
        """Without superposition: the worst for the leading sections, then for the peak itself."""
        ((sections, _),) = Sections.all_along(self._sweep.bridge, [result])
        entries, record = self._entries, self._entries.beside(sections, [result], [])
        seeds = self._traffic.joined(self._along[result], self._at_some_entries(result))
        record.consider(seeds, trial=True)
        leading = self._leading(record)
        if self._traffic.weight and not (entries.mild and len(entries.entries[result]) >= _ENOUGH):
            starts = Trials.best_of_each_kind(record, self._with_spread(seeds), leading, trial=True)
            improve(record, leading, self._sweep.tangent_corners, starts)
        return self._for_peaks(result, record.rows[leading])

    def _for_peaks(self, result: str, starts: Array) -> Array:
        """The placements for the greatest and the least value, wherever these lie."""
        peaks = Peaks(self._bridge.solver, self._bridge.inputs, self._bridge.loads)
        top = self._entries.beside(peaks, [result], [])
        top.consider(self._traffic.joined(starts, self._at_entries(result)), trial=True)
        targets = np.array([0, 1 + top.size])
        _polish(Trials.worst_so_far(top, targets))
        return np.asarray(top.rows[targets])

    def _worst_of(self, found: Mapping[str, Array]) -> dict[str, Extremes]:
        """The extremes of each result under its own placements, which are all solved at once."""
        if not found:
            return {}
        bridge, traffic = self._bridge, self._traffic
        parts = [traffic.joined(traffic.rows(), x, self._at_entries(k)) for k, x in found.items()]
        rows, which = np.unique(traffic.tidied(traffic.joined(*parts)), axis=0, return_inverse=True)
        own = dict(zip(found, np.split(which.ravel(), np.cumsum([*map(len, parts)])), strict=False))
        alongs = [str(bridge.spec.results[name].along) for name in found]
        solved = bridge.solve([*found, *alongs, *self._singles], traffic.loads(rows))
        self._entries.notices.heed(solved, rows)
        peaks = {}
        for name, numbers in own.items():
            some = np.unique(numbers)
            loads = traffic.loads(traffic.tidied(rows[some]))
            its = bridge.solve([name + PEAKS], loads, trial=True).results[name + PEAKS]
            # The others borrow the greatest peaks, which only tell what counts as rounding.
            source = np.full(
                len(rows), np.abs(its[..., ::2]).reshape(len(some), -1).max(1).argmax()
            )
            source[some] = np.arange(len(some))
            peaks[name + PEAKS] = its[source]
        loads = [*bridge.loads, *traffic.loads(rows)]
        search = Search(bridge.solver, bridge.inputs, loads, lambda _: solved.results)
        placements = traffic.placements(rows, {k: solved.results[k] for k in self._singles})
        extremes = {}
        for name, each in search.extremes(list(found), peaks).items():
            numbers = own[name]
            both = np.stack([each.max[numbers], numbers, each.min[numbers], numbers], axis=-1)
            i, k = (int(greatest(both, sign)[1]) for sign in (1, -1))
            top, low = float(each.max[i]), float(each.min[k])
            left, right = float(each.max_at[i]), float(each.min_at[k])
            doubts = [text for text in search.doubts if text.startswith(f"{name}:")]
            self._entries.notices.told |= {doubt: doubt for doubt in doubts}
            doubt = AT_ENTRIES if doubts and AT_ENTRIES not in each.left_out else ""
            left_out = f"{each.left_out} {doubt}".strip()
            extremes[name] = Extremes(top, low, left, right, left_out, placements[i], placements[k])
        return extremes

    def _at_entries(self, result: str) -> Array:
        """The placements for the greatest and the least entry."""
        record = self._entries
        sides = np.split(self._both(record, result), 2)
        return np.asarray(record.rows[[own[record.values[own].argmax()] for own in sides]])

    def _at_some_entries(self, result: str) -> Array:
        """The placements for the worst entries of each sign, and for others all along."""
        record, some = self._entries, []
        for own in np.split(self._both(record, result), 2):
            some += [own[np.argsort(-record.values[own])[:_LEADING]], own[:: -(-len(own) // _MANY)]]
        return np.asarray(record.rows[np.concatenate(some)])

    @staticmethod
    def _both(record: Record, result: str) -> Array:
        return np.concatenate([record.entries[result], record.entries[result] + record.size])

    @staticmethod
    def _leading(record: Record) -> Array:
        """The sections at the highest crests of each sign, and the highest of all."""
        chosen = []
        for side, values in enumerate(record.values.reshape(2, -1)):
            padded, order = np.pad(values, 1, mode="reflect"), np.argsort(-values, kind="stable")
            crests = order[((values >= padded[:-2]) & (values >= padded[2:]))[order]]
            chosen.append(side * record.size + np.union1d(crests[:_LEADING], order[:_LEADING]))
        return np.concatenate(chosen)


@dataclass(frozen=True)
class Peaks(Bridge):
    """The design with the greatest and the least value of a result, in place of its entries."""

    def solve(
        self, results: Iterable[str] | None, more: Sequence[Load] = (), *, trial: bool = False
    ) -> Any:
        (name,) = results or ()
        solution = super().solve([name + PEAKS], more, trial=trial)
        rows = solution.results[name + PEAKS].reshape(*np.shape(solution.status), -1, 4)
        solution.results[name] = np.stack([greatest(rows, sign)[0] for sign in (1, -1)], axis=-1)
        return solution


def _polish(trials: Trials, flat: float = _FLAT) -> None:
    """The last digits of an extreme, which would else depend on where its search began."""
    traffic = trials.record.traffic
    steps = np.full(len(trials.rows), _FIRST_STEP * traffic.length)
    for _ in range(_MOST_ROUNDS):
        rows = trials.rows
        columns = np.arange(rows.shape[1])
        train = (columns == 1) & (rows[:, :1] != 0)
        # The end of a stretch may gain by leaving the end of the structure.
        edges = np.pad((rows[:, 2::2] < rows[:, 3::2]).repeat(2, axis=1), ((0, 0), (2, 0)))
        # Where an axle and an edge both stand at the worst section, they only gain together.
        axles = rows[:, 1:2] - rows[:, :1] * traffic.offsets
        at_axle = edges & (abs(rows[..., None] - axles[:, None]) < steps[:, None, None]).any(axis=2)
        ways = [(train | edges) & (columns == k) for k in columns[1:]]
        ways.append((train | at_axle) & at_axle.any(axis=1, keepdims=True))
        owns = [np.flatnonzero(way.any(axis=1)) for way in ways]
        source = np.concatenate([own for own in owns for _ in _SIZES])
        if not len(source):
            return
        sizes = np.concatenate([_SIZES.repeat(len(own)) for own in owns])
        along = np.concatenate(
            [np.tile(way[own], (len(_SIZES), 1)) for way, own in zip(ways, owns, strict=True)]
        )
        shifts = (sizes * steps[source])[:, None] * along
        gains, changes = trials.advance(moved(traffic, rows, [(shifts, source)]))
        sizes = np.abs(sizes)
        taken = (changes == gains[source]) & (changes > 0)
        shrink = np.full(len(rows), 1 / 27)
        shrink[source[taken]] = np.where(sizes < 1, sizes, 3)[taken]
        steps = steps * shrink
        # On a flat top, even the least move changes nothing of note.
        room = gains.copy()
        np.maximum.at(room, source, np.abs(changes) * (sizes == np.abs(_SIZES).min()))
        going = (steps > _LAST_STEP * traffic.length) & (room > flat + trials.lags / 10)
        trials, steps = trials[going], steps[going]
