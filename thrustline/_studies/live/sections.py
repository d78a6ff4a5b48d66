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

from .bridge import Array, Bridge, Load, distinct
from .placement import Traffic, sorted_out
from .sampling import BESIDE, NOISE, Lines, all_ordinates, ordinates

_SECTIONS, _LEAST_IN_PANEL = 48, 4
_LOAD_STEPS = 96
_MOST_KINKS = 256
_CRESTS = 3  # that are followed, of each sign
_FINER, _ZOOMS = 10, 5
_FLAT = 4e-6  # of the peak: what a crest may drop to its neighbours, eight times what it may gain


@dataclass(frozen=True)
class Sections(Bridge):
    """The design with its results at chosen sections, in place of their entries.

    The `shares` run from 0 to 1 along each panel. Of all those sections, only the `picked` count.
    """

    whole: Bridge = field(kw_only=True)
    shares: Array = field(kw_only=True)
    picked: Array | slice = field(kw_only=True)

    @classmethod
    def of(cls, whole: Bridge, shares: Array, picked: Array | slice = slice(None)) -> "Sections":
        return cls(
            whole.solver, whole.inputs, whole.loads, whole=whole, shares=shares, picked=picked
        )

    @classmethod
    def all_along(cls, whole: Bridge, results: Sequence[str]) -> list[tuple["Sections", list[str]]]:
        """Sections all along these results, with those that share them."""
        groups: dict[int, list[str]] = {}
        for name, panels in zip(results, whole.values([x + PLACES for x in results]), strict=True):
            steps = max(-(-_SECTIONS // len(panels)), _LEAST_IN_PANEL)
            groups.setdefault(steps, []).append(name)
        return [(cls.of(whole, np.linspace(0, 1, n + 1)), names) for n, names in groups.items()]

    def solve(
        self, results: Iterable[str] | None, more: Sequence[Load] = (), *, trial: bool = False
    ) -> Any:
        own = {name: name if name.endswith(PLACES) else name + VALUES for name in results or ()}
        inputs = {**self.inputs, SHARES: self.shares}
        solution = self.solver.solve(inputs, [*self.loads, *more], own.values(), trial=trial)
        for name, hidden in own.items():
            values = solution.results.pop(hidden).reshape(*np.shape(solution.status), -1)
            solution.results[name] = values[..., self.picked]
        return solution

    @cached_property
    def base(self) -> Any:
        return self.whole.base

    @cached_property
    def force_scale(self) -> float:
        return self.whole.force_scale

    def places(self, results: Sequence[str]) -> Array:
        """Of all their sections. The values there come with them, since lines will need those."""
        return np.concatenate(
            self.values([*results, *(x + PLACES for x in results)])[len(results) :]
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
        found = bridge.values([name for name in bridge.available if name in alongs])
        kinks = [x for x in found if len(x) <= _MOST_KINKS]
        steps = np.linspace(0, bridge.length, _LOAD_STEPS + 1)
        return distinct(np.concatenate([steps, *kinks]), bridge.length)

    @cached_property
    def tangent_corners(self) -> Array:
        """Fewer of them, since a tangent line takes a full solution for each."""
        if len(self.corners) > 2 * _LOAD_STEPS:
            return np.linspace(0, self.bridge.length, _LOAD_STEPS // 2 + 1)
        share = self.corners / self.bridge.length * _LOAD_STEPS
        return self.corners[np.abs(share % 2 - 1) > 1e-4]

    def for_entries(self, results: Sequence[str]) -> list[Array]:
        """Rough placements for single results, or for some entries of arrays."""
        found = []
        for y in all_ordinates(self.bridge.linearised, results, self.corners):
            some = np.unique(np.linspace(0, y.shape[1] - 1, _MOST_KINKS // 4).astype(int))
            found.append(self._worst(self.corners, y[:, some]))
        return found

    def all_along(self, results: Sequence[str]) -> dict[str, Array]:
        """By result, the placements for the greatest value at each section, then for the least."""
        found = {}
        for sections, names in Sections.all_along(self.bridge, results):
            linear = Sections.of(self.bridge.linearised, sections.shares)
            if linear.whole is not self.bridge:  # these only start a search, so some will do
                step = len(linear.places(names[:1])) // _MOST_KINKS * len(sections.shares) + 1
                linear = Sections.of(linear.whole, linear.shares, slice(None, None, step))
            x = self._positions(linear.places(names), self.corners)
            for name, y in zip(names, all_ordinates(linear, names, x), strict=True):
                found[name] = self._worst(x, y)
        return found

    def _positions(self, places: Array, others: Array) -> Array:
        """For a load: on both sides of each section, where a line may jump, and at the others."""
        length, places = self.bridge.length, np.unique(places)
        beside = np.add.outer([-BESIDE * length, BESIDE * length], places).ravel()
        others = others[np.abs(np.subtract.outer(others, places)).min(axis=1) > 2 * BESIDE * length]
        return np.unique(np.clip(np.r_[0, length, beside, others], 0, length).round(12))

    def closing_in(self, result: str, rows: Array) -> tuple[Array, Array]:
        """The placements at the highest crests, from those `all_along`, and each sign's height."""
        ((sections, _),) = Sections.all_along(self.bridge, [result])
        count = len(sections.shares)
        values = self._own_values(sections, result, rows)
        signs, panels = np.divmod(np.arange(len(values) // count), len(values) // count // 2)
        shares = np.tile(sections.shares, (len(signs), 1))
        values, rows = values.reshape(shares.shape), rows.reshape(*shares.shape, -1)
        found, size = [], np.abs(values).max()
        heights = np.full(2, -np.inf)
        for zoom in range(_ZOOMS + 1):
            line, crest, drop = _crests(values, signs, size)
            np.maximum.at(heights, signs[line], values[line, crest])
            # A crest at an end stays there, but a train's place takes one more zoom to settle.
            at_end = (zoom > bool(self.traffic.live.axles)) & (shares[line, crest] % 1 == 0)
            done = (drop <= _FLAT * size) | at_end | (zoom == _ZOOMS)
            found.append(rows[line, crest][done])
            if done.all():
                break
            line, crest = line[~done], crest[~done]
            signs, panels, best = signs[line], panels[line], rows[line, crest]
            shares = _around(shares[line], crest)
            count = shares.shape[1]
            picked = np.arange(shares.size) + (panels * shares.size).repeat(count)
            sections = Sections.of(self.bridge, shares.ravel(), picked)
            near = self._near(best, _FINER**-zoom / _SECTIONS)
            x = self._positions(sections.places([result]), np.r_[self.corners, near])
            y = ordinates(sections, result, x) * (-1) ** signs.repeat(count)
            rows = self._worst(x, y, (1,))
            own = np.arange(shares.size) + (signs * shares.size).repeat(count)
            values = self._own_values(sections, result, rows, own).reshape(shares.shape)
            rows = rows.reshape(*shares.shape, -1)
        return self.traffic.joined(*found), heights

    def _worst(self, x: Array, y: Array, signs: tuple[int, ...] = (1, -1)) -> Array:
        y = np.where(np.abs(y) > NOISE * np.abs(y).max(initial=0), y, 0)
        return self.traffic.worst(Lines(x, y), signs)

    def _own_values(
        self, sections: Sections, result: str, rows: Array, targets: Array | None = None
    ) -> Array:
        """What each placement gives at its own section, with more always worse."""
        distinct_rows, order, place = sorted_out(rows)
        solution = sections.solve([result], self.traffic.loads(distinct_rows), trial=True)
        values = solution.results[result]
        targets = np.arange(len(rows)) if targets is None else targets
        # One without a solution is the worst of all, and is named when it is solved again.
        own: Array = np.hstack([values, -values])[place[order.argsort()], targets]
        return np.nan_to_num(own, nan=1e300)

    def _near(self, rows: Array, reach: float) -> Array:
        """Positions around the axles of these placements."""
        axles = rows[:, [1]] - rows[:, [0]] * self.traffic.offsets
        around = reach * self.bridge.length * np.linspace(-1, 1, _FINER + 3)
        return np.add.outer(np.unique(axles[rows[:, 0] != 0]), around).ravel()


def _around(shares: Array, crests: Array) -> Array:
    """Finer shares between the neighbours of each crest. At an end they crowd towards it."""
    columns = np.clip(crests[:, None] + [-1, 0, 1], 0, shares.shape[1] - 1)
    left, top, right = np.take_along_axis(shares, columns, axis=1).T[..., None]
    steps = np.linspace(-1, 1, 2 * _FINER + 1)
    around = top + steps * np.where(steps < 0, top - left, right - top)
    around = np.where(top == 0, right * (1 + steps) ** 2 / 4, around)
    return np.where(top == 1, 1 - (1 - left) * (1 - steps) ** 2 / 4, around)


def _crests(values: Array, signs: Array, size: float) -> tuple[Array, Array, Array]:
    """The crests that may yet be the highest of their sign: row, column and drop to a side."""
    padded = np.hstack([values[:, 1:2], values, values[:, -2:-1]])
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
