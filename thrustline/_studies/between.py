"""The extremes of results along the structure, between their entries too."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from thrustline._base.dimensions import dimension_of_unit
from thrustline._base.errors import InputError
from thrustline._base.extremes import Extremes
from thrustline._base.kernels.array import Array
from thrustline._base.noise import NOISE, load_values, structure_sizes
from thrustline._base.spec import PEAKS, PLACES, SHARES, VALUES, Spec
from thrustline._solvers import Solver

AT_ENTRIES = "Only its entries count: what lies between them is left out."
_UNRESOLVED = "{}: its formula between the entries has no finite extreme. " + AT_ENTRIES
_MISSED = "{}: the formula of its t.extremes does not pass through its entries. " + AT_ENTRIES
_TRIED = 12  # entries, beside the greatest and the least
_FEW = 256  # designs, whose results can all be tried at once
_DRAWN = 480  # points of a curve
_MOST_JUMPS = 40
_AGREED = 1e-5  # of the peak


@dataclass
class Search:
    """Finds extremes for a design or a batch. `doubts` has the designs that each warning is for."""

    solver: Solver
    inputs: Mapping[str, Array]
    loads: Sequence[Mapping[str, Array]]
    results: Callable[[Iterable[str]], Mapping[str, Array]]
    doubts: dict[str, Array] = field(default_factory=dict)

    def extremes(
        self, names: Sequence[str], peaks: Mapping[str, Array] | None = None
    ) -> dict[str, Extremes]:
        """Of those of these results that have positions. The solver's `peaks` may be known."""
        specs = self.solver.spec.results
        along = {name: str(specs[name].along) for name in along_structure(self.solver.spec, names)}
        values = self.results([*along, *along.values()])
        entries = {name: (values[name], values[x]) for name, x in along.items()}
        entries = {name: pair for name, pair in entries.items() if pair[0].shape[-1]}
        searched = [name for name in entries if specs[name].between]
        known = [(specs[name].unit, value) for name, value in values.items()]
        sizes = structure_sizes([*known, *load_values(self.solver.spec, self.loads)])
        peaks = peaks or self._solve([name + PEAKS for name in searched])
        few = all(y[..., 0].size <= _FEW for y, _ in entries.values())
        groups = [searched] if few else [[name] for name in searched]
        near = chain.from_iterable(self._near({k: entries[k] for k in some}) for some in groups)
        found = {}
        for name, (y, x) in entries.items():
            rows, left_out = np.stack([y, x, y, x], axis=-1), specs[name].left_out
            if name in searched:
                between = peaks[name + PEAKS].reshape(*y.shape[:-1], -1, 4)
                noise = 100 * NOISE * sizes.get(dimension_of_unit(specs[name].unit), 0)
                unresolved = np.isnan(between).any(axis=(-2, -1)) & ~np.isnan(y[..., 0])
                allowed = _AGREED * np.abs(between[..., ::2]).max(axis=(-2, -1)) + noise
                missed = _missed(y, x, *next(near), allowed)
                for text, where in ((_UNRESOLVED, unresolved), (_MISSED, missed)):
                    if where.any():
                        self.doubts[text.format(name)] = where
                        between = np.where(where[..., None, None], np.nan, between)
                        left_out = f"{left_out} {AT_ENTRIES}".strip() if where.all() else left_out
                between = np.where(np.isnan(y[..., :1, None]), np.nan, between)
                rows = np.concatenate([between, rows], axis=-2)
            (top, top_at), (low, low_at) = (greatest(rows, sign) for sign in (1, -1))
            found[name] = Extremes(top, low, top_at, low_at, left_out)
        return found

    def _solve(self, names: list[str], shares: Array = 0.5) -> dict[str, Array]:
        if not names:
            return {}
        try:
            solution = self.solver.solve(
                {**self.inputs, SHARES: shares}, self.loads, names, trial=True
            )
        except InputError as error:
            raise InputError(f"{error}, for its extremes") from None
        if len(names) > 1 and np.all(solution.status):  # one must not take the others with it
            return {name: self._solve([name], shares)[name] for name in names}
        return dict(solution.results)

    def _near(
        self, entries: Mapping[str, tuple[Array, Array]]
    ) -> Iterator[tuple[Array, Array, Array]]:
        """For each result: some entries, and its formula's values and places around them."""
        grid, tried = np.linspace(0, 1, 65), {}
        for reach in (1e-3, 1e-5, 0):
            places, each, curved = self._solve([name + PLACES for name in entries], grid), [], False
            for name, (y, x) in entries.items():
                y, x = y.reshape(-1, y.shape[-1]), x.reshape(-1, y.shape[-1])
                panels = places[name + PLACES].reshape(len(y), -1, len(grid))
                first = int(np.argmax(np.isfinite(y[:, 0] + panels[:, 0, 0])))
                some = np.linspace(0, y.shape[1] - 1, _TRIED).astype(int)
                tried[name] = np.union1d(some, [y[first].argmax(), y[first].argmin()])
                each.append(_shares_at(x[first, tried[name]], grid, panels[first]))
                curved |= (
                    np.abs(np.diff(panels[first], 2)).max() > 1e-9 * np.abs(panels[first]).max()
                )
            shares = np.unique(np.concatenate(each))
            if not curved:
                break
            # Positions along a curve: close in on those of the entries.
            grid = np.union1d(grid, np.clip(shares[:, None] + [-reach, 0, reach], 0, 1))
        around = np.clip(shares[:, None] + [-1e-7, 0, 1e-7], 0, 1).ravel()
        found = self._solve([name + end for name in entries for end in (VALUES, PLACES)], around)
        return ((some, found[name + VALUES], found[name + PLACES]) for name, some in tried.items())


def _missed(y: Array, x: Array, some: Array, values: Array, at: Array, allowed: Array) -> Array:
    """Where the formula misses an entry. At a jump, that may be either side, or between."""
    shape, count = y.shape[:-1], y.shape[-1]
    y, x = y.reshape(-1, count), x.reshape(-1, count)
    # Three in a row belong together.
    values, at = (np.moveaxis(its.reshape(len(y), -1, 3), 2, 0).copy() for its in (values, at))
    slack = 1e-12 * np.abs(x).max(axis=1, keepdims=True)
    left, right = at.min(axis=0) - slack, at.max(axis=0) + slack
    low, high = values.min(axis=0), values.max(axis=0)
    missed, allowed = np.zeros(len(y), dtype=bool), np.ravel(allowed)
    for entry in some:
        there = (left <= x[:, [entry]]) & (x[:, [entry]] <= right)
        below = y[:, entry] < low.min(axis=1, where=there, initial=np.inf) - allowed
        above = y[:, entry] > high.max(axis=1, where=there, initial=-np.inf) + allowed
        missed |= there.any(axis=1) & (below | above)
    return missed.reshape(shape)


def _shares_at(x: Array, grid: Array, panels: Array) -> Array:
    """Where these positions lie in any panel, whose own are known on a grid, and both ends."""
    found = [np.interp(x, np.sort(panel), grid[np.argsort(panel)]) for panel in panels]
    return np.unique(np.concatenate([[0.0, 1.0], *found]).round(12))


def along_structure(spec: Spec, names: Iterable[str]) -> list[str]:
    """Those of these results that have positions, and are none."""
    specs, positions = spec.results, spec.positions
    return [n for n in names if specs[n].along and not specs[n].labels and n not in positions]


def greatest(rows: Array, sign: int) -> tuple[Array, Array]:
    """Of rows like a module's peaks, the greatest value, or least, and the first of its places."""
    values, places = sign * rows[..., 1 - sign], rows[..., 2 - sign]
    top = np.fmax.reduce(values, axis=-1, keepdims=True)
    size = np.fmax.reduce(np.abs(values), axis=-1, keepdims=True)
    first = np.argmax(values >= top - 10 * NOISE * size, axis=-1, keepdims=True)
    value, place = sign * top[..., 0] + 0.0, np.take_along_axis(places, first, axis=-1)[..., 0]
    return (value, place) if np.ndim(value) else (float(value), float(place))


def _sampled(
    solver: Solver,
    inputs: Mapping[str, Array],
    loads: Sequence[Mapping[str, Array]],
    name: str,
    shares: Array,
) -> tuple[Array, Array]:
    """Positions and values of one design, with a row for each panel."""
    found = solver.solve({**inputs, SHARES: shares}, loads, [name + PLACES, name + VALUES]).results
    x, y = (found[name + end].reshape(-1, len(shares)) for end in (PLACES, VALUES))
    return x, y


def values_at(
    solver: Solver,
    inputs: Mapping[str, Array],
    loads: Sequence[Mapping[str, Array]],
    name: str,
    at: float,
) -> Array:
    """A result of one design just before and after a position, by its formula there."""
    shares = np.linspace(0, 1, 65)
    for reach in (1e-3, 1e-5, 1e-7):  # close in, since positions may lie along a curve
        places = solver.solve({**inputs, SHARES: shares}, loads, [name + PLACES]).results
        panels = places[name + PLACES].reshape(-1, len(shares))
        near = np.clip(_shares_at(np.array([at]), shares, panels)[:, None] + [-reach, reach], 0, 1)
        shares = np.union1d(shares, near)
    x, y = _sampled(solver, inputs, loads, name, np.unique(near))
    return y[np.abs(x - at) <= 1e-6 * np.ptp(panels)]


def course(
    solver: Solver,
    inputs: Mapping[str, Array],
    loads: Sequence[Mapping[str, Array]],
    name: str,
    extremes: Extremes | None,
) -> tuple[Array, Array] | None:
    """Positions and values to draw a result by, if its formula holds. They reach its extremes."""
    if extremes is None or not solver.spec.results[name].between or AT_ENTRIES in extremes.left_out:
        return None
    panels = np.size(solver.solve(inputs, loads, [name + PLACES]).results[name + PLACES])
    shares = np.linspace(0, 1, max(_DRAWN // panels, 12) + 1)
    for _ in range(4):
        x, y = _sampled(solver, inputs, loads, name, shares)
        if np.isnan(y).any():
            return None
        # Close in on each jump: a rise that shows, and that is far steeper than one beside it.
        rises = np.abs(np.diff(y))
        slopes = np.pad(rises / np.diff(shares), ((0, 0), (1, 1)), constant_values=np.inf)
        sudden = slopes[:, 1:-1] > 3 * np.minimum(slopes[:, :-2], slopes[:, 2:])
        sizes = np.where(sudden, rises, 0).max(axis=0)
        jumps = [k for k in np.argsort(-sizes)[:_MOST_JUMPS] if sizes[k] > 0.004 * np.ptp(y)]
        if not jumps or np.ptp(y) < _AGREED * np.abs(y).max():
            break
        shares = np.union1d(shares, [np.linspace(shares[k], shares[k + 1], 17) for k in jumps])
    order = np.argsort(x.mean(axis=1))
    x, y = x[order].ravel(), y[order].ravel()
    for value, at in ((extremes.max, extremes.max_at), (extremes.min, extremes.min_at)):
        # At a jump, a peak goes on the side of the neighbour that it is nearer to.
        left, right = np.searchsorted(x, at), np.searchsorted(x, at, side="right")
        before, after = y[max(left - 1, 0)], y[min(right, len(y) - 1)]
        place = left if abs(value - before) < abs(value - after) else right
        x, y = np.insert(x, place, at), np.insert(y, place, value)
    return x, y
