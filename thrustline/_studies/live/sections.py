"""The worst section of a result under a live load, whatever its stations are.

Taking turns between section and placement stalls under an axle. So each section gets its own worst
placement, and the search closes in on the crests of that envelope.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from thrustline._base.spec import PLACES, SHARES, VALUES

from .bridge import Array, Bridge, Load, Together, distinct
from .placement import Traffic
from .sampling import BESIDE, NOISE, Lines, ordinates

_SECTIONS, _LEAST_IN_PANEL = 48, 4
_LOAD_STEPS = 96
_MOST_KINKS = 256
_CRESTS = 3  # that are followed, of each sign
_FINER, _ZOOMS = 6, 6
_FLAT = 3e-7  # of the peak: what a crest may change to its neighbours when it is found


@dataclass(frozen=True)
class Sections(Bridge):
    """The design with its `result` at chosen sections, in place of its entries.

    The `shares` run from 0 to 1 along each panel. Of all those sections, only the `picked` count.
    """

    whole: Bridge = field(kw_only=True)
    result: str = field(kw_only=True)
    shares: Array = field(kw_only=True)
    picked: Array | slice = field(kw_only=True)

    @classmethod
    def of(cls, whole: Bridge, result: str, shares: Array, picked: Array | slice) -> "Sections":
        given = whole.solver, whole.inputs, whole.loads
        return cls(*given, whole=whole, result=result, shares=shares, picked=picked)

    @classmethod
    def all_along(cls, whole: Bridge, result: str) -> "Sections":
        panels = whole.solved([result + PLACES]).results[result + PLACES].size
        steps = max(-(-_SECTIONS // panels), _LEAST_IN_PANEL)
        return cls.of(whole, result, np.linspace(0, 1, steps + 1), slice(None))

    def solve(
        self, results: Iterable[str] | None, more: Sequence[Load] = (), *, trial: bool = False
    ) -> Any:
        own = {self.result: self.result + VALUES, self.result + PLACES: self.result + PLACES}
        names = [self.result] if results is None else list(results)
        inputs = {**self.inputs, SHARES: self.shares}
        solution = self.solver.solve(
            inputs, [*self.loads, *more], [own.get(k, k) for k in names], trial=trial
        )
        for name in own.keys() & names:
            values = solution.results.pop(own[name]).reshape(*np.shape(solution.status), -1)
            solution.results[name] = values[..., self.picked]
        return solution

    @cached_property
    def base(self) -> Any:
        return self.whole.base

    @cached_property
    def places(self) -> Array:
        found: Array = self.solved([self.result + PLACES]).results[self.result + PLACES]
        return found

    @cached_property
    def stations(self) -> Array:
        return distinct(np.r_[0, self.length, self.places], self.length)

    @cached_property
    def linearised(self) -> "Sections":
        linear = self.whole.linearised
        return (
            self if linear is self.whole else self.of(linear, self.result, self.shares, self.picked)
        )


class Sweep:
    """Places the live load for sections all along a bridge."""

    def __init__(self, bridge: Bridge, traffic: Traffic) -> None:
        self.bridge, self.traffic = bridge, traffic

    def has_course(self, result: str) -> bool:
        return all(
            its.spec.results[result].between for its in (self.bridge, self.bridge.linearised)
        )

    @cached_property
    def corners(self) -> Array:
        """Where lines are taken: at equal steps, and at points such as hangers, but no stations."""
        bridge, specs = self.bridge, self.bridge.spec.results
        alongs = {specs[name].along for name in bridge.available}
        alongs -= {its.along for its in specs.values() if its.between}
        found = bridge.solved(name for name in bridge.available if name in alongs).results.values()
        kinks = [x for x in found if len(x) <= _MOST_KINKS]
        steps = np.linspace(0, bridge.length, _LOAD_STEPS + 1)
        return distinct(np.concatenate([steps, *kinks]), bridge.length)

    @cached_property
    def tangent_corners(self) -> Array:
        """Fewer of them, since a tangent line takes a full solution for each."""
        share = self.corners / self.bridge.length * _LOAD_STEPS
        return self.corners[np.abs(share % 2 - 1) > 1e-4]

    def for_entries(self, results: Sequence[str]) -> list[Array]:
        """Rough placements for single results, or for some entries of arrays."""
        linear, found = self.bridge.linearised, []
        together = Together(linear.solver, linear.inputs, linear.loads, results)
        for y in (ordinates(together, name, self.corners) for name in results):
            some = np.unique(np.linspace(0, y.shape[1] - 1, _MOST_KINKS // 4).astype(int))
            found.append(self._worst(self.corners, y[:, some]))
        return found

    def all_along(self, results: Sequence[str]) -> dict[str, Array]:
        """By result, the placements for the greatest value at each section, then for the least."""
        each = [Sections.all_along(self.bridge, name) for name in results]
        linear, found = self.bridge.linearised, {}
        for count in dict.fromkeys(len(its.shares) for its in each):
            alike = [its for its in each if len(its.shares) == count]
            inputs = {**linear.inputs, SHARES: alike[0].shares}
            names = [its.result + VALUES for its in alike]
            together = Together(linear.solver, inputs, linear.loads, names)
            for its in alike:
                own = self._positions(its.places, self.corners)
                found[its.result] = self._worst(own, ordinates(together, its.result + VALUES, own))
        return found

    def _positions(self, places: Array, others: Array) -> Array:
        """For a load: on both sides of each section, where a line may jump, and at the others."""
        length = self.bridge.length
        beside = np.add.outer([-BESIDE * length, BESIDE * length], places).ravel()
        others = others[np.abs(np.subtract.outer(others, places)).min(axis=1) > 2 * BESIDE * length]
        return np.unique(np.clip(np.r_[0, length, beside, others], 0, length).round(12))

    def closing_in(self, result: str, rows: Array) -> tuple[Array, Array]:
        """The placements at the highest crests, from those `all_along`, and each sign's height."""
        sections = Sections.all_along(self.bridge, result)
        count = len(sections.shares)
        values, step = self._own_values(sections, rows), 1 / (count - 1)
        signs, panels = np.divmod(np.arange(len(values) // count), len(values) // count // 2)
        shares = np.tile(sections.shares, (len(signs), 1))
        values, rows = values.reshape(shares.shape), rows.reshape(*shares.shape, -1)
        found, size = [], np.abs(values).max()
        heights = np.full(2, -np.inf)
        for zoom in range(_ZOOMS + 1):
            line, crest, drop = _crests(values, signs, size)
            np.maximum.at(heights, signs[line], values[line, crest])
            at_end = (zoom > 1) & (shares[line, crest] % 1 == 0)
            done = (drop <= _FLAT * size) | at_end | (zoom == _ZOOMS)
            found.append(rows[line, crest][done])
            if done.all():
                break
            line, crest = line[~done], crest[~done]
            signs, panels, best = signs[line], panels[line], rows[line, crest]
            around = np.linspace(-step, step, 2 * _FINER + 1)
            shares = np.clip(shares[line, crest][:, None] + around, 0, 1)
            picked = np.arange(shares.size) + (panels * shares.size).repeat(len(around))
            sections = Sections.of(self.bridge, sections.result, shares.ravel(), picked)
            near = self._near(best, _FINER**-zoom / _SECTIONS)
            x = self._positions(sections.places, np.r_[self.corners, near])
            both = self._worst(x, ordinates(sections, result, x))
            own = np.arange(shares.size) + (signs * shares.size).repeat(len(around))
            values = self._own_values(sections, both[own], own).reshape(shares.shape)
            rows, step = both[own].reshape(*shares.shape, -1), step / _FINER
        return self.traffic.joined(*found), heights

    def _worst(self, x: Array, y: Array) -> Array:
        y = np.where(np.abs(y) > NOISE * np.abs(y).max(initial=0), y, 0)
        return self.traffic.worst(Lines(x, np.hstack([y, -y])))

    def _own_values(self, sections: Sections, rows: Array, targets: Array | None = None) -> Array:
        """What each placement gives at its own section, with more always worse."""
        distinct_rows, which = np.unique(rows, axis=0, return_inverse=True)
        solution = sections.solve([sections.result], self.traffic.loads(distinct_rows), trial=True)
        values = solution.results[sections.result]
        targets = np.arange(len(rows)) if targets is None else targets
        # One without a solution is the worst of all, and is named when it is solved again.
        own: Array = np.hstack([values, -values])[which.ravel(), targets]
        return np.nan_to_num(own, nan=1e300)

    def _near(self, rows: Array, reach: float) -> Array:
        """Positions around the axles of these placements."""
        axles = rows[:, [1]] - rows[:, [0]] * self.traffic.offsets
        around = reach * self.bridge.length * np.linspace(-1, 1, 9)
        return np.add.outer(np.unique(axles[rows[:, 0] != 0]), around).ravel()


def _crests(values: Array, signs: Array, size: float) -> tuple[Array, Array, Array]:
    """The crests that may yet be the highest of their sign: row, column and drop to a side."""
    padded = np.pad(values, ((0, 0), (1, 1)), mode="reflect")
    left, right = padded[:, :-2], padded[:, 2:]
    line, column = np.nonzero((values >= left) & (values >= right))
    tops = values[line, column]
    reach = 2 * tops - np.minimum(left, right)[line, column]
    noise, chosen = 1e-9 * size, []
    for sign in np.unique(signs):
        own = np.flatnonzero(signs[line] == sign)
        own = own[np.argsort(-np.round(tops[own] / (noise or 1)), kind="stable")]
        own = own[reach[own] >= tops[own[0]] - noise]
        # Mirror images are followed once. A crest at a panel's end is followed into both panels.
        unlike = [np.abs(np.diff(x[own], prepend=np.inf)) > noise for x in (tops, reach)]
        chosen.append(own[unlike[0] | unlike[1]][:_CRESTS])
    kept = np.concatenate(chosen)
    return line[kept], column[kept], (reach - tops)[kept]
