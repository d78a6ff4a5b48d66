"""Linear boundary-value problems y' = A(x) y + f(x), by Gauss collocation on adaptive elements.

A row holds a factor for each state y, and then a constant. Each design has a mesh of its own.
"""

from collections.abc import Callable, Generator, Sequence
from functools import cache

import numpy as np

from thrustline._base.kernels.array import Array

from .quadrature import _edges

_Row = Sequence[Array]
_NODES = 16
_DEFECT = 1e-10  # of the size of each state
_MOST_UNKNOWNS = 4000
# Where elements end in a boundary layer, in lengths of decay.
_LAYER = (4.5, 10.0, 17.0, 27.0, 45.0)
# An element is solved for a mean of its end values, so that nothing grows across it. With equal
# shares, half a wave would have no such solution.
_FAR_SHARE = 0.4


class _Between:
    """The states that have these `slopes`, and for which the rows of each condition add to 0."""

    def __init__(
        self,
        slopes: Callable[[Array], Sequence[_Row]],
        ends: tuple[Array, Array],
        breaks: Sequence[Array],
        conditions: Sequence[Sequence[tuple[Array, _Row]]],
    ) -> None:
        terms = [(k, at, *row) for k, parts in enumerate(conditions) for at, row in parts]
        edges = _edges(*ends, [*breaks, *(term[1] for term in terms)], 1)[:-1]
        table, tried = _tabled(terms), _tabled(slopes(edges[:1]))
        count = max(table.shape[-1], tried.shape[-1], edges.shape[-1], np.size(ends[1]))
        edges = np.vstack([edges + np.zeros(count), ends[1] + np.zeros(count)])
        table = np.broadcast_to(table[:, :, 0], (*table.shape[:2], count))
        running = {k: _refined(edges[:, k], table[..., k]) for k in range(count)}
        solved: dict[int, tuple[Array, Array]] = {}
        samples: dict[int, Array] = dict.fromkeys(running)
        while samples:
            asked = {}
            for k, given in samples.items():
                try:
                    asked[k] = running[k].send(given)
                except StopIteration as stop:
                    solved |= {k: stop.value} if stop.value else {}
                except np.linalg.LinAlgError:
                    pass
            points = np.tile(edges[0], (max(map(len, asked.values()), default=0), 1))
            for k, own in asked.items():
                points[: len(own), k] = own
            found = _tabled(slopes(points), points.shape) if asked else tried
            samples = {k: found[:, :, : len(own), k] for k, own in asked.items()}
        self.failed = np.array([k not in solved for k in range(count)])
        most = max((len(mesh) for mesh, _ in solved.values()), default=2)
        self._ends, self._mesh = edges[[0, -1]], np.full((most, count), np.inf)
        self.series = np.full((len(conditions), _NODES + 1, most - 1, count), np.nan)
        self._last = np.zeros(count, dtype=int)
        for k, (mesh, series) in solved.items():
            self._mesh[: len(mesh), k], self._last[k] = mesh, len(series) - 1
            self.series[:, :, : len(series), k] = series.T

    def states(self, x: Array, states: Sequence[int]) -> list[Array]:
        """They are NaN beyond the ends."""
        (lower, upper), design = self._ends, np.arange(len(self._last))
        if len(design) == 1:
            element = self._mesh[1:, 0].searchsorted(x)
        else:
            element = sum(x > edge for edge in self._mesh[1:])
        element = np.minimum(element, self._last)
        left, right = self._mesh[element, design], self._mesh[element + 1, design]
        slack = 1e-12 * (abs(lower) + abs(upper))
        inside = (x >= lower - slack) & (x <= upper + slack)
        u = np.where(inside, np.clip(2 * (x - left) / (right - left) - 1, -1, 1), np.nan)
        series = (self.series[k][:, element, design] for k in states)
        return [np.polynomial.chebyshev.chebval(u, terms, tensor=False) for terms in series]


def _constant_of(solved: _Between, state: int) -> Array:
    return solved.series[state, 0, 0]


def _function_of(solved: _Between, *orders: int | Callable[[Array], _Row]) -> Callable[..., Array]:
    """A function of place and order of derivative. Each order is a state, or has a row."""

    def value(x: Array, order: int = 0) -> Array:
        rule = orders[int(order)]
        if isinstance(rule, int):
            return solved.states(x, [rule])[0]
        *factors, rest = rule(x)
        used = [k for k, factor in enumerate(factors) if np.any(factor)] or [0]
        states = solved.states(x, used)
        return sum((factors[k] * y for k, y in zip(used, states, strict=True)), rest)

    return value


def _tabled(rows: Sequence[_Row], shape: tuple[int, ...] = ()) -> Array:
    """Rows as one array, with further axes for the points and the batch."""
    shape = shape or (1, max(np.size(entry) for row in rows for entry in row))
    table = np.empty((len(rows), len(rows[0]), *shape))
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            table[i, j] = entry
    return table


@cache
def _collocation() -> tuple[Array, ...]:
    """The Gauss points in (0, 1), and what slopes there give: the change across the element, the
    values at those points, the slopes at the ends, and the Chebyshev series of the values."""
    chebyshev = np.polynomial.chebyshev
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    slopes = np.linalg.inv(chebyshev.chebvander(nodes, _NODES - 1))
    series = chebyshev.chebint(slopes, lbnd=-1, scl=0.5)
    series[0] -= _FAR_SHARE * weights / 2
    inner = chebyshev.chebvander(nodes, _NODES) @ series
    at_ends = chebyshev.chebvander([-1, 1], _NODES - 1) @ slopes
    return (nodes + 1) / 2, weights / 2, inner, at_ends, series


def _refined(edges: Array, conditions: Array) -> Generator[Array, Array, Array]:
    """Solve one design. It yields the points at which it needs A and f, and returns its mesh with
    the series on each element, or None."""
    size, length = conditions.shape[1] - 3, edges[-1] - edges[0]
    near = 1e-12 * (abs(edges[0]) + abs(edges[-1]))
    off = abs(conditions[:, 1] - edges[0] - length / 2).max() - length / 2
    if not (length > 0 and off <= near and np.isfinite(conditions).all()):
        return None
    edges = np.concatenate([edges[:1], edges[1:][np.diff(edges) > near / 4]])
    nodes, _, _, at_ends, _ = _collocation()
    scales = None
    while len(edges) * size <= _MOST_UNKNOWNS:
        width = np.diff(edges)[:, None]
        # Two more points lie just inside the ends, where a jump or a peak would go unseen.
        inset = np.minimum(near, width * nodes[0] / 2)
        points = edges[:-1, None] + np.hstack([inset, width * nodes, width - inset])
        rows = (yield points.ravel()).transpose(2, 0, 1).reshape(*points.shape, size, size + 1)
        if not np.isfinite(rows[:, 1:-1]).all():
            return None
        rates = abs(np.linalg.eigvals(rows[:, [4, -5], :, :-1])).max(axis=2)
        typical = np.tensordot(width[:, 0] / length, abs(rows[:, 4:-4]).mean(axis=1), 1)
        if scales is None:
            reach = 1 / max(rates.max(), 1 / length)
            scales = _balanced(typical[:, :-1] * reach)
            depths = np.array(_LAYER) / rates[:, :, None]
            cuts = np.stack([edges[:-1, None] + depths[:, 0], edges[1:, None] - depths[:, 1]], 1)
            needed = (depths < 0.55 * width[:, :, None]) & (width * rates > _LAYER[0])[:, :, None]
            halved = (width * rates).max(axis=1) > _LAYER[0]
            if halved.any():
                middles = (edges[:-1] + width[:, 0] / 2)[halved & ~needed.any(axis=(1, 2))]
                edges = np.unique(np.concatenate([edges, cuts[needed], middles]))
                continue
        ends, slopes, series, sound = _collocated(edges, rows[:, 1:-1], conditions, scales)
        if not np.isfinite(series).all():
            return None
        # A state that is small against what drives it has the rounding of that.
        level = abs(series).sum(axis=1).max(axis=0)
        driven = level
        for _ in range(size):
            driven = np.maximum(driven, reach * (typical * np.append(driven, 1)).max(axis=1))
        beside = rows[:, [0, -1]]
        factors = beside[..., :-1] * np.stack([ends[:-1], ends[1:]], axis=1)[:, :, None]
        defect = abs(factors.sum(axis=3) + beside[..., -1] - at_ends @ slopes)
        defect -= (
            4
            * inset[:, :, None]
            * abs(np.diff(slopes, axis=1)).max(axis=1)[:, None]
            / (width[:, :, None] * nodes[1])
        )
        for end, inner in ((0, 1), (-1, -2)):  # a coefficient may be infinite at an end
            if not (abs(rows[end, end]) <= 1e3 * (abs(rows[end, inner]) + typical))[:, :-1].all():
                defect[end, end] = 0
        allowed = _DEFECT * (level + 1e-3 * driven) * (10 / width + rates.min(axis=1)[:, None])
        rough = ~(defect.max(axis=1) <= allowed).all(axis=1)
        if not rough.any():
            return (edges, series) if sound else None
        if width[rough].min() < near / 4:
            return None
        edges = np.sort(np.append(edges, (edges[:-1] + width[:, 0] / 2)[rough]))
    return None


def _balanced(couplings: Array) -> Array:
    """A unit for each state, in which its couplings to the others are near 1."""
    i, j = np.nonzero(couplings)
    unit = np.eye(len(couplings))
    return 2 ** np.rint(np.linalg.lstsq(unit[i] - unit[j], np.log2(couplings[i, j]))[0])


def _collocated(edges: Array, rows: Array, conditions: Array, scales: Array) -> tuple[Array, ...]:
    """The states at the edges, their slopes and series in each element, and whether they are sure."""
    _, weights, inner, _, to_series = _collocation()
    count, size, width = len(rows), len(scales), np.diff(edges)[:, None, None]
    rows = rows * (np.append(scales, 1) / scales[:, None])
    coupled = (width[..., None] * rows[..., :-1])[:, :, :, None] * inner[:, None, :, None]
    local = np.eye(_NODES * size) - coupled.reshape(count, _NODES * size, -1)
    responses = np.linalg.solve(local, rows.reshape(count, -1, size + 1)).reshape(rows.shape)
    responses *= rows.any(axis=(1, 3), keepdims=True)  # a constant stays one
    change = width * np.tensordot(weights, responses, (0, 1))
    # One block of rows joins the ends of each element, and the last holds the conditions.
    matrix, right = np.zeros((count + 1, size, count + 1, size)), np.zeros((count + 1, size))
    each = np.arange(count)
    matrix[each, :, each] = -np.eye(size) - (1 - _FAR_SHARE) * change[..., :-1]
    matrix[each, :, each + 1] = np.eye(size) - _FAR_SHARE * change[..., :-1]
    right[:-1] = change[..., -1]
    for term in conditions:
        matrix[-1, int(term[0]), abs(edges - term[1]).argmin()] += term[2:-1] * scales
        right[-1, int(term[0])] -= term[-1]
    terms = abs(matrix)  # what each entry would come to if nothing in it cancelled
    terms[each, :, each] += width * np.tensordot(weights, abs(responses[..., :-1]), (0, 1))
    ends, sound = _solve_shaken(*(x.reshape(right.size, -1) for x in (matrix, terms, right)))
    ends = ends.reshape(right.shape)
    means = ends[:-1] + _FAR_SHARE * np.diff(ends, axis=0)
    slopes = (responses[..., :-1] @ means[:, None, :, None])[..., 0] + responses[..., -1]
    series = width * (to_series @ slopes)
    series[:, 0] += means
    return ends * scales, slopes * scales, series * scales, sound


def _solve_shaken(matrix: Array, terms: Array, right: Array) -> tuple[Array, bool]:
    """The solution, which is sound if a change in the last digits of `terms` hardly moves it."""
    rows = abs(matrix).max(axis=1, keepdims=True)
    matrix /= rows
    sides = np.hstack([right / rows, np.cos(np.arange(len(right))[:, None] ** 2 + 0.5)])
    solved = np.linalg.solve(matrix, sides)
    solved += np.linalg.solve(matrix, sides - matrix @ solved)
    i, j = np.nonzero(terms)
    matrix[i, j] += 1e-13 * terms[i, j] / rows[i, 0] * np.cos(np.arange(len(i)) ** 2)
    moved = np.linalg.solve(matrix, sides[:, 1]) - solved[:, 1]
    return solved[:, 0], abs(moved).max() < 1e-5 * abs(solved[:, 1]).max()
