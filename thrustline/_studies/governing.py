"""What governs a result over combinations and the live load, and how that changes with the design.

A live load is held where it was worst, at shares of the length. To first order the worst value
changes as that of its placement does, so that gives its gradient too.

Values and their slopes travel together as complex numbers, value + i TINY slope, with a row for
each key. Sums, products and choices by the real part then give exact slopes.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thrustline._base.extremes import SIDES, Placed
from thrustline._base.governing import Sense, governing_place, sense_of
from thrustline._base.kernels.array import Array
from thrustline._base.spec import PEAKS
from thrustline._files.cases.overrides import overridden
from thrustline._files.cases.record import CaseData
from thrustline._solvers import runs_of

from .combinations import Outcome
from .derivatives import Direction, direction_of, slopes
from .live.bridge import Load, point
from .live.placement import Placement, Traffic
from .live.sampling import BESIDE
from .sweep.columns import LIVE_INTENSITY

TINY = 1e-30
_MOST_ANCHORS = 6
_LANE = ("intensity", "from", "to")
# By a key as in --set: a value for each design, or one for all.
Changes = Mapping[str, Array]


@dataclass(frozen=True)
class Governing:
    """The worst value of a result, with its sign, and what gives it."""

    result: str
    value: float
    case: CaseData  # the combination
    at: float | None = None
    placement: Placed | None = None
    entry: int = 0  # of an array without positions, flattened


def governing(solved: Iterable[Outcome], result: str, sense: Sense | None = None) -> Governing:
    """Over the whole structure, the live load's placements and these combinations."""
    found = [x for its in solved if result in its.values for x in _candidates(its, result)]
    sense = sense or sense_of(found[0].case.spec.results[result])
    return found[int(governing_place([its.value for its in found], sense))]


def _candidates(outcome: Outcome, name: str) -> Iterator[Governing]:
    case, live = outcome.case, outcome.envelopes
    if name in outcome.extremes:
        for side in SIDES:
            value, at, placed = outcome.extremes[name].side(side)
            yield Governing(name, float(value), case, float(at), placed)
    elif live is not None and name in live.checks:
        placed = live.checks[name].max_placement
        yield Governing(name, outcome.utilisations[name], case, None, placed)
    elif live is not None and name in live:
        its = live[name]
        places = [*np.ravel(its.max_placement), *np.ravel(its.min_placement)]
        values = np.ravel([its.max, its.min])
        for k in (int(values.argmax()), int(values.argmin())):
            yield Governing(name, float(values[k]), case, None, places[k], k % (len(values) // 2))
    else:
        values = np.ravel(outcome.values[name] if np.size(outcome.values[name]) else 0.0)
        for k in (int(values.argmax()), int(values.argmin())):
            yield Governing(name, float(values[k]), case, entry=k)


class _Held(NamedTuple):
    """Edges of the uniform load, and the place of the axle at `offset`, in shares of the length."""

    edges: tuple[float, ...] = ()
    heading: int = 0
    share: float = 0.0
    offset: float = 0.0


class Loading:
    """Some results of one combination, under each of the placements that it holds."""

    def __init__(self, case: CaseData, names: Collection[str]) -> None:
        specs, available = case.spec.results, case.available()
        self.case, self.names = case, [name for name in names if name in available]
        self.length: float | None = None  # if no change alters it
        needs = {key: case.spec.inputs[key] for name in self.names for key in specs[name].needs}
        self.fed = {key: its.envelope for key, its in needs.items() if its.envelope}
        self._derived = [name for name in self.names if self.fed.keys() & specs[name].needs]
        # The usual results are solved too, since a design fails with any of them.
        usual = [name for name in case.available(derived=False) if not specs[name].on_request]
        own = [*self.names, *(name for name, _ in self.fed.values()), *usual]
        self._direct = [name for name in dict.fromkeys(own) if name not in self._derived]
        self._held = {_Held(): None}
        if live := case.live_load:
            # A start, before any is known to be worst.
            train = int(bool(live.axles))
            for edges in ((0, 0.5), (0.5, 1), (0, 1)):
                self._held[_Held(edges, train, sum(edges) / 2)] = None

    def __len__(self) -> int:
        return len(self._held)

    def hold(self, outcome: Outcome) -> None:
        """Keep the placements that are worst for its results."""
        if (live := outcome.envelopes) is None:
            return
        names = [name for name in self.names if name in outcome.values]
        placed = [its.placement for name in names for its in _candidates(outcome, name)]
        for name, side in self.fed.values():
            placed += [*np.ravel(getattr(live[name], f"{side}_placement"))] if name in live else []
        self.hold_placed(outcome.case, placed)

    def hold_placed(self, design: CaseData, placed: Iterable[object]) -> None:
        """Keep these placements on this design."""
        assert design.live_load is not None
        length = self.length or float(self._lengths(design.inputs, design.loads, 1)[0])
        traffic = Traffic(design.live_load, length)
        for loads in (its.loads for its in placed if isinstance(its, Placement)):
            edges = tuple(x[key] / length for x in loads if "to" in x for key in ("from", "to"))
            axles = sorted((x for x in loads if "at" in x), key=lambda x: -abs(x["force"]))
            heading, lead = _train(traffic, loads)
            # Where the length changes, any axle may be the one that must stay on a peak.
            for axle in axles[: 1 if self.length else _MOST_ANCHORS]:
                offset = heading * (lead - axle["at"])
                self._held[_Held(edges, heading, axle["at"] / length, offset)] = None
            if not axles:
                self._held[_Held(edges)] = None

    def lengths(self, changes: Changes, count: int) -> Array:
        """On which each of these designs takes its loads."""
        return self._lengths(*self._arguments(changes), count)

    def values(self, changes: Changes, count: int) -> tuple[dict[str, Array], Array]:
        """By result, a row for each design with all that may govern; and which are valid."""
        inputs, loads = self._under_placements(changes, count)
        found, valid = self._solved(inputs, loads, self._direct, count * len(self))
        valid = valid.reshape(count, -1).all(axis=1)
        if self._derived:
            inputs, loads = self._arguments(changes)
            for key, (name, side) in self.fed.items():
                worst = getattr(found[name].reshape(count, len(self), -1), side)(axis=1)
                inputs[key] = worst if self.case.spec.inputs[key].per else worst[:, 0]
            made, also = self._solved(inputs, loads, self._derived, count)
            found, valid = found | made, valid & also
        return {name: self._rows(found, name).reshape(count, -1) for name in self.names}, valid

    def with_slopes(self, changes: Changes, keys: Sequence[str]) -> dict[str, Array]:
        """The rows of one design, once for each key. They are NaN where there is no derivative."""
        inputs, loads = self._under_placements(changes, 1)
        found, _ = self._solved(inputs, loads, self._direct, len(self))
        directions = [self._direction(changes, key) for key in keys]
        asked = [name for name in found if name.removesuffix(PEAKS) in self.names]
        solver = self.case.solver
        rates = slopes(solver, inputs, loads, asked, directions, careful=False) if asked else None
        rows = {name: np.full((len(keys), 1), np.nan + 0j) for name in self._derived}
        for name, each in rates.values.items() if rates else ():
            found[name] = np.concatenate(
                [found[name] + 1j * TINY * np.reshape(x, (-1, found[name].shape[1])) for x in each]
            )
        own_names = [name for name in self.names if name not in rows]
        return rows | {name: self._rows(found, name).reshape(len(keys), -1) for name in own_names}

    def _direction(self, changes: Changes, key: str) -> Direction:
        own = Direction() if key == LIVE_INTENSITY else direction_of(self.case, key)
        return Direction(own.inputs, {**own.loads, **self._moving(changes, key)})

    def _rows(self, found: Mapping[str, Array], name: str) -> Array:
        rows = found[name]
        if name + PEAKS not in found:
            return rows if rows.size else np.zeros((len(rows), 1))
        ends = np.hstack([chosen(rows, side) for side in SIDES])
        peaks = found[name + PEAKS][:, ::2]
        return np.hstack([ends, np.where(np.isnan(peaks.real), ends[:, :1], peaks)])

    def _solved(
        self, inputs: Changes, loads: list[Load], names: list[str], count: int
    ) -> tuple[dict[str, Array], Array]:
        solver = self.case.solver
        between = [n for n in self.names if n in names and solver.spec.results[n].between]
        peaks = [name + PEAKS for name in between if name not in self._derived]
        solution = solver.solve(inputs, loads, [*names, *peaks], trial=True)
        found, batch = dict(solution.results), np.size(solution.status)
        if peaks and np.any(solution.status):  # where a peak is not resolved, the entries count
            solution = solver.solve(inputs, loads, names, trial=True)
            found |= solution.results
        rows = {name: np.reshape(x, (batch, np.size(x) // batch)) for name, x in found.items()}
        rows = {name: np.broadcast_to(x, (count, x.shape[1])) for name, x in rows.items()}
        return rows, np.broadcast_to(solution.status == 0, count)

    def _arguments(self, changes: Changes) -> tuple[dict[str, Array], list[Load]]:
        specs = self.case.spec.inputs
        own = {
            key: x[:, None] if key in specs and specs[key].per and np.ndim(x) else x
            for key, x in changes.items()
            if key != LIVE_INTENSITY
        }
        return overridden(self.case, own)[:2]

    def _under_placements(self, changes: Changes, count: int) -> tuple[Changes, list[Load]]:
        """The solver's arguments, with the placements of each design side by side."""
        repeated = {k: np.repeat(x, len(self)) if np.ndim(x) else x for k, x in changes.items()}
        inputs, loads = self._arguments(repeated)
        if self.case.live_load:
            lengths = np.full(count, self.length) if self.length else self.lengths(changes, count)
            loads += self._placed(lengths, self._intensity(changes))
        return inputs, loads

    def _moving(self, changes: Changes, key: str) -> dict[tuple[int, str], Array]:
        """How fast the placed loads of one design change with a key."""
        if not self.case.live_load:
            return {}
        length = np.array([self.length]) if self.length else self.lengths(changes, 1)
        if not self.length and key != LIVE_INTENSITY:
            step = 1e-6 * (abs(changes[key]) or 1)
            beside = self.lengths({**changes, key: changes[key] + step * np.array([-1, 1])}, 2)
            length = length + 1j * TINY * np.diff(beside) / (2 * step)
        moved = {key: changes[key] + 1j * TINY} if key == LIVE_INTENSITY else changes
        placed = enumerate(self._placed(length, self._intensity(moved)), len(self.case.loads))
        rates = {(n, k): np.imag(x) / TINY for n, its in placed for k, x in [*its.items()][1:]}
        return {place: rate for place, rate in rates.items() if rate.any()}

    def _intensity(self, changes: Changes) -> Array:
        """None where there is only a train."""
        assert self.case.live_load is not None
        if LIVE_INTENSITY not in changes:
            return self.case.live_load.intensity or None
        return changes[LIVE_INTENSITY] * self.case.applied.get(self.case.live_case, 1)

    def _placed(self, lengths: Array, intensity: Array) -> list[Load]:
        assert self.case.live_load is not None
        held, length, loads = list(self._held), lengths[:, None], list[Load]()
        for k in range(0, 0 if intensity is None else max(len(its.edges) for its in held), 2):
            start, end = np.array([its.edges[k : k + 2] or (0, 1) for its in held]).T
            lane = np.reshape(intensity, (-1, 1)) * [k < len(its.edges) for its in held]
            parts = map(np.ravel, np.broadcast_arrays(lane, start * length, end * length))
            loads.append({"kind": "uniform", **dict(zip(_LANE, parts, strict=True))})
        heading, share, anchor = np.array([its[1:] for its in held]).T
        for force, offset in self.case.live_load.axles:
            at = share * length - heading * (offset - anchor)
            on = (heading != 0) & (np.abs((at / length).real - 0.5) <= 0.5 + BESIDE / 10)
            at = np.where(at.real < 0, 0, np.where(at.real > length.real, length, at))
            loads.append(point(np.ravel(on * force), at.ravel()))
        return loads

    def _lengths(self, inputs: Changes, loads: Sequence[Load], count: int) -> Array:
        solution = self.case.solver.solve_in_numpy(inputs, loads)  # C tells one for all designs
        runs = runs_of(solution)
        each = [np.broadcast_to(np.array(run.length, float), len(block)) for block, run in runs]
        return np.broadcast_to(np.concatenate(each), count)


def chosen(rows: Array, sense: Sense) -> Array:
    """Of each row, the value that governs, as a column."""
    return np.take_along_axis(rows, governing_place(rows.real.T, sense)[:, None], axis=1)


def _train(traffic: Traffic, loads: list[dict[str, Array]]) -> tuple[int, float]:
    """The heading and the lead of the train whose axles on the structure are these."""
    axles = [(x["force"], x["at"]) for x in loads if "at" in x]
    if not axles:
        return 0, 0.0
    headings = np.repeat([1, -1], len(traffic.offsets))
    leads = axles[0][1] + headings * np.tile(traffic.offsets, 2)
    misses = []
    for its in traffic.placements(traffic.rows(heading=headings, lead=leads), {}):
        own = [(x["force"], x["at"]) for x in its.loads]
        misses.append(np.abs(np.subtract(own, axles)).max() if len(own) == len(axles) else np.inf)
    return int(headings[np.argmin(misses)]), float(leads[np.argmin(misses)])
