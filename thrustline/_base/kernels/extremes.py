"""The greatest values of functions over a range, from polynomials that match them piece by piece.

Each design and each entry of an array is a lane, with intervals of its own.
"""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from .array import Array
from .quadrature import _VALUES_AT_ONCE, _edges

_DEGREE = 16
_MATCHED = 1e-12  # of the values, by a polynomial; peaks that differ by less are equal
_BESIDE = 1e-11  # of the range: a step from a jump that rounding does not take back
_CUSP = 1e-2  # of what an interval lacks to the best: the misfit that a cusp may leave
_MOST_LEVELS = 23  # each level quarters the intervals that are not matched
_MOST_INTERVALS = 4096


def _extremes(
    functions: Callable[[Array], tuple[Array, ...]],
    owners: Sequence[int],
    lower: Array,
    upper: Array,
    breaks: Sequence[Array] = (),
    depth: int = 1,
) -> list[Array]:
    """For each owner, the greatest value of its functions, and the first place where it is met.

    Both are NaN if a function has a pole or no value in the range, or cannot be resolved.
    """
    edges = _edges(lower, upper, breaks, depth)
    search = _Search(functions, np.array(owners), np.sort(edges, axis=0))
    return [x.reshape(search.shape) for pair in zip(*search.best(), strict=True) for x in pair]


@cache
def _rule() -> tuple[Array, Array, Array, Array, Array]:
    """Nodes in (0, 1), and what takes values there to a misfit, a grid and two derivatives.

    Beside Chebyshev's nodes there are probes close to the ends, which see boundary layers.
    """
    chebyshev = np.polynomial.chebyshev
    nodes, grid = (-np.cos(np.linspace(0, np.pi, n + 1)) for n in (_DEGREE, 3 * _DEGREE))
    probes = 2 * np.array([1e-7, 1e-4, 1 - 1e-4, 1 - 1e-7]) - 1
    series = np.pad(np.linalg.inv(chebyshev.chebvander(nodes, _DEGREE)), ((0, 0), (0, 4)))
    missed = chebyshev.chebvander(probes, _DEGREE) @ series - np.eye(_DEGREE + 5)[-4:]
    slope, bend = (np.pad(chebyshev.chebder(series, n), ((0, n), (0, 0))) for n in (1, 2))
    return (
        (np.append(nodes, probes) + 1) / 2,
        np.vstack([series[-3:], missed]),
        grid,
        chebyshev.chebvander(grid, _DEGREE) @ series,
        np.array([series, slope, bend]),
    )


class _Search:
    """Arrays run over the functions, then over nodes, and last over lanes or their intervals."""

    def __init__(
        self, functions: Callable[[Array], tuple[Array, ...]], owners: Array, edges: Array
    ) -> None:
        self.functions, self.owners = functions, owners
        middle = edges[:1] + 0.382 * (edges[-1:] - edges[:1])
        self.shape = np.broadcast_shapes(middle.shape, *map(np.shape, functions(middle)))[1:]
        edges = np.broadcast_to(edges, (len(edges), *self.shape)).reshape(len(edges), -1)
        self.edges, self.lanes = edges, edges.shape[1]
        self.step = _BESIDE * np.maximum(abs(edges[0]), abs(edges[-1]))
        self.failed = np.zeros((len(owners), self.lanes), dtype=bool) | ~np.isfinite(self.step)
        self.scale = np.zeros(self.failed.shape)
        self.deep = self.failed.copy()  # where the search closed in on something
        self.floor = np.full((owners.max() + 1, self.lanes), -np.inf)  # which the best reaches
        # Of each peak: its owner, lane, value, the doubt in that, its place, and if it is inside.
        self.peaks: list[list[Array]] = []

    def best(self) -> tuple[Array, Array]:
        lane, piece = np.nonzero((np.diff(self.edges, axis=0) > 64 * self.step).T)
        start, end = self.edges[piece, lane], self.edges[piece + 1, lane]
        parts = np.ceil(4 * (end - start) / (self.edges[-1] - self.edges[0])[lane]).astype(int)
        inner = start + self.step[lane], end - start - 2 * self.step[lane]
        self._resolve(*_divided(lane, *inner, parts))
        self._look_at_edges(lane, piece)
        owner, lane, value, doubt, place, inside = map(
            np.concatenate, zip(*self.peaks, strict=True)
        )
        key, top = owner * self.lanes + lane, np.full(self.floor.size, -np.inf)
        np.fmax.at(top, key, value - doubt)
        equal = np.flatnonzero(value + doubt >= (top - _MATCHED * abs(top))[key])
        # An edge goes before a peak that lies at it but for rounding.
        order = equal[np.lexsort(((place + 1e3 * inside * self.step[lane])[equal], key[equal]))]
        first = order[np.diff(key[order], prepend=-1) > 0]
        found = np.full((3, top.size), np.nan)
        found[:, key[first]] = value[first], place[first], inside[first]
        values, places, inside = found.reshape(3, *self.floor.shape)
        if (inside == 1).any():  # the functions have the last word, not their polynomials
            there = self._sampled(np.where(inside == 1, places, self.edges[0]))
            own = [there[self.owners == k, k].max(axis=0) for k in range(len(values))]
            values = np.where(inside == 1, own, values)
        for number, owner in enumerate(self.owners):
            values[owner, self.failed[number]] = np.nan
        return values, np.where(np.isnan(values), np.nan, places)

    def _sampled(self, points: Array) -> Array:
        """The functions at rows of points, with one point in each row for each lane."""
        values = np.empty((len(self.owners), len(points), *self.shape))
        rows = max(_VALUES_AT_ONCE // max(self.lanes, 1), 1)
        for start in range(0, len(points), rows):
            some = points[start : start + rows]
            for number, value in enumerate(self.functions(some.reshape(len(some), *self.shape))):
                values[number, start : start + rows] = value
        return values.reshape(len(values), *points.shape)

    def _at(self, lane: Array, points: Array) -> Array:
        """The functions at columns of points, each in its lane. The lanes are in order."""
        counts = np.bincount(lane, minlength=self.lanes)
        slot = (np.arange(len(lane)) - (np.cumsum(counts) - counts)[lane]) * self.lanes + lane
        padded = np.empty((len(points), counts.max(initial=0), self.lanes))
        padded[:] = self.edges[0] + 0.382 * (self.edges[-1] - self.edges[0])
        padded.reshape(len(points), -1)[:, slot] = points
        values = self._sampled(padded.reshape(len(points) * padded.shape[1], self.lanes))
        return values.reshape(len(values), len(points), -1).take(slot, axis=2)

    def _by_lane(self, lane: Array, values: Array) -> Array:
        """The greatest among each lane's intervals."""
        starts = np.flatnonzero(np.diff(lane, prepend=-1))
        found = np.full(self.failed.shape, -np.inf)
        found[:, lane[starts]] = np.fmax.reduceat(values, starts, axis=1)
        return found

    def _resolve(self, lane: Array, left: Array, width: Array) -> None:
        nodes, misfits = _rule()[:2]
        before = coarse = self.scale
        for level in range(_MOST_LEVELS):
            if not len(lane):
                return
            points = left + width * nodes[:, None]
            values = self._at(lane, points)
            missed = abs(misfits @ values)
            top, misfit = values.max(axis=1), missed.max(axis=1)
            size = np.maximum(top, -values.min(axis=1))
            reach = self._by_lane(lane, np.where(np.isnan(size), np.inf, size))
            self.scale = np.maximum(self.scale, reach)
            before = reach if level == 10 else before
            # Closing in on a jump or a kink finds no greater values, as closing in on a pole does.
            self.failed |= reach == np.inf
            self.failed |= (level > 15) & (reach > 1.02 * before + 1e-6 * self.scale)
            np.fmax.at(self.floor, self.owners, self._by_lane(lane, top))
            lack = self.floor[self.owners][:, lane] - (top + (top - values.min(axis=1)) / 4)
            could_win = 10 * misfit >= lack
            allowed = _MATCHED * np.where(could_win, size, self.scale[:, lane]) + 1e-290
            if level:  # a cusp that lies far below the best is not closed in on
                allowed += _CUSP * lack * (self._has_cusp(lane, left, width, missed) & ~could_win)
            coarse = self._coarse_noise(lane, points, values) if level == 2 else coarse
            allowed, alive = allowed + coarse[:, lane], ~self.failed[:, lane]
            if level > 1 and (alive & (misfit > allowed)).any():  # it may be all rounding
                allowed = allowed + 4 * self._noise(lane, points, values)
            open_ = alive & (misfit > allowed)
            if 4 * len(lane) > _MOST_INTERVALS:
                counts = np.array([np.bincount(lane, row, self.lanes) for row in open_])
                self.failed |= 4 * counts > _MOST_INTERVALS
                open_ &= ~self.failed[:, lane]
            if level == 8:
                self.deep = self._by_lane(lane, 1.0 * open_) > 0
            split = open_.any(axis=0) & (level < _MOST_LEVELS - 1)
            chosen = ~self.failed[:, lane] & could_win & ~split
            self._polish(chosen & ~open_, lane, left, width, values, misfit / 4 + 1e-15 * size)
            number, k = np.nonzero(chosen & open_)  # at a jump that is as narrow as can be
            place = points[values[number, :, k].argmax(axis=1), k]
            self._note(number, lane[k], top[number, k], 0, place, inside=False)
            lane, left, width = _divided(lane, left, width, 4 * split)

    def _has_cusp(self, lane: Array, left: Array, width: Array, missed: Array) -> Array:
        """Whether an interval ends at an edge, and is missed there. A hidden peak shows inside."""
        ends = np.array([left, left + width])
        at_edge = (abs(ends[:, None] - self.edges[:, lane]) < 2 * self.step[lane]).any(axis=1)
        beside = np.maximum(missed[:, [3, 6]], missed[:, [4, 5]])
        return (at_edge & (5 * beside > missed.max(axis=1, keepdims=True))).any(axis=1)

    def _noise(self, lane: Array, points: Array, values: Array) -> Array:
        """What the last digits of the points change, or what is left of a fourth difference."""
        row = points[6] + (points[7] - points[6]) * 1e-3 * np.arange(12)[:, None]
        found = self._at(lane, np.vstack([points[1:_DEGREE:2] * (1 - 2.0**-49), row]))
        moved = np.sort(abs(found[:, :8] - values[:, 1:_DEGREE:2]), axis=1)[:, -3]
        rough = np.sort(abs(np.diff(found[:, 8:], 4, axis=1)), axis=1)[:, -5]
        return np.fmax(moved, np.fmin(rough, 1e-4 * self.scale[:, lane]))

    def _coarse_noise(self, lane: Array, points: Array, values: Array) -> Array:
        """That of a function whose terms all but cancel: it changes all over in a tiny step."""
        moved = abs(self._at(lane, points[1:8] * (1 - 1.1e-10)) - values[:, 1:8]).max(axis=1)
        rough = [np.bincount(lane, row, self.lanes) for row in moved > 3e-6 * self.scale[:, lane]]
        return np.where(np.array(rough) > 3, 8 * self._by_lane(lane, moved), 0)

    def _polish(
        self, chosen: Array, lane: Array, left: Array, width: Array, values: Array, doubt: Array
    ) -> None:
        """Newton's rule on the polynomials, from each crest on a fine grid."""
        grid, on_grid, derivatives = _rule()[2:]
        number, k = np.nonzero(chosen)
        if not len(k):
            return
        values = values[number, :, k]
        rises = np.diff(values @ on_grid.T, axis=1) > 0
        crests = np.ones((len(k), len(grid)), dtype=bool)
        crests[:, 1:] = rises
        crests[:, :-1] &= ~rises
        row, node = np.nonzero(crests)
        series = derivatives @ values[row].T
        low, high = grid[np.maximum(node - 1, 0)], grid[np.minimum(node + 1, len(grid) - 1)]
        u, orders = grid[node], np.arange(_DEGREE + 1)[:, None]
        for _ in range(40):
            value, slope, bend = (series * np.cos(orders * np.arccos(u))).sum(axis=1)
            move = np.clip(u - np.where(bend < 0, slope / bend, 0), low, high) - u
            u = u + move
            if not (abs(move * slope) > 1e-3 * doubt[number[row], k[row]]).any():
                break
        number, k = number[row], k[row]
        place = left[k] + width[k] * (u + 1) / 2
        self._note(number, lane[k], value, doubt[number, k], place, inside=True)

    def _look_at_edges(self, lane: Array, piece: Array) -> None:
        """The value at each edge, unless it is 0 / 0, and the limit from each side."""
        own = self._sampled(self.edges)
        self.failed |= np.isinf(own).any(axis=1)
        number, edge, k = np.nonzero(own >= (self.floor[self.owners] - 1e-9 * self.scale)[:, None])
        self._note(number, k, own[number, edge, k], 0, self.edges[edge, k], inside=False)
        if not len(lane):
            return
        lane, edge = lane.repeat(2), (piece[:, None] + [0, 1]).ravel()
        place, step = self.edges[edge, lane], self.step[lane] * np.tile([1, -1], len(piece))
        near, middle, far = self._at(lane, place + step * np.array([[1], [4], [16]])).swapaxes(0, 1)
        change, ratio = near - middle, (near - middle) / (middle - far)
        scale, own = self.scale[:, lane], own[:, edge, lane]
        steep = abs(change) > 1e-6 * scale
        beyond = 1.0 * (steep & (ratio > 0.95) & (abs(near) > 0.999 * abs(middle)))
        self.failed |= self.deep & (self._by_lane(lane, beyond) > 0)
        limit = near + change * np.where((ratio > 0) & (ratio < 0.95), ratio / (1 - ratio), 0)
        limit = np.where(abs(limit - own) <= abs(change) + 1e-15 * scale, own, limit)
        doubt = np.minimum(abs(change) / _BESIDE, scale) * 1e-13
        number, k = np.nonzero(limit >= self.floor[self.owners][:, lane] - 1e-9 * scale)
        self._note(number, lane[k], limit[number, k], doubt[number, k], place[k], inside=False)

    def _note(
        self, number: Array, lane: Array, value: Array, doubt: Array, place: Array, *, inside: bool
    ) -> None:
        zeros = np.zeros(len(lane))
        self.peaks.append([self.owners[number], lane, value, doubt + zeros, place, inside + zeros])


def _divided(lane: Array, left: Array, width: Array, parts: Array) -> tuple[Array, Array, Array]:
    """Each interval in so many equal parts."""
    k = np.arange(len(lane)).repeat(parts)
    width = width[k] / parts[k]
    return lane[k], left[k] + width * (np.arange(len(k)) - (np.cumsum(parts) - parts)[k]), width
