"""y' = A(x) y + f(x) for one design, by Gauss collocation on elements.

`rows` hold A and then f, by element and point. A term of a condition holds its number, its place,
a factor for each state y and then a constant; the terms of one number add to 0.
"""

from collections.abc import Generator
from functools import cache
from typing import NamedTuple

import numpy as np

from thrustline._base.kernels.array import Array

_GAUSS_POINTS = 16
_DEFECT = 1e-10  # of the size of each state
# Where elements end in a boundary layer, in lengths of decay.
_LAYER = (4.5, 10.0, 17.0, 27.0, 45.0)
# An element is solved for a mean of its end values, so that nothing grows across it. With equal
# shares, half a wave would have no such solution.
_FAR_SHARE = 0.4


class _Collocated(NamedTuple):
    """The states at the edges, and in each element their slopes and their Chebyshev series."""

    ends: Array
    slopes: Array
    series: Array


@cache
def _gauss_rule() -> tuple[Array, ...]:
    """The points in (0, 1), and what slopes there give: the change across the element, the values
    at those points, the slopes at the ends, and the series of the values."""
    chebyshev = np.polynomial.chebyshev
    nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    slopes = np.linalg.inv(chebyshev.chebvander(nodes, _GAUSS_POINTS - 1))
    series = chebyshev.chebint(slopes, lbnd=-1, scl=0.5)
    series[0] -= _FAR_SHARE * weights / 2
    inner = chebyshev.chebvander(nodes, _GAUSS_POINTS) @ series
    at_ends = chebyshev.chebvander([-1, 1], _GAUSS_POINTS - 1) @ slopes
    return (nodes + 1) / 2, weights / 2, inner, at_ends, series


@cache
def _anchoring() -> Array:
    """From a series to its value at u = -1, and that of its gain from there, over 1 + u."""
    units = np.eye(_GAUSS_POINTS + 1)
    parts: Array = [np.polynomial.chebyshev.chebdiv(unit, [1, 1]) for unit in units]
    return np.array(
        [np.pad([*rest, *gain], (0, _GAUSS_POINTS - len(gain))) for gain, rest in parts]
    ).T


def _nearness(edges: Array) -> Array:
    """Places that are closer than this are one."""
    return 1e-12 * (abs(edges[0]) + abs(edges[-1]))


def _rows_on(edges: Array) -> Generator[Array, Array, Array]:
    """Ask for the rows at the Gauss points, and just inside the ends, where a jump could hide."""
    nodes, width = _gauss_rule()[0], np.diff(edges)[:, None]
    inset = np.minimum(_nearness(edges), width * nodes[0] / 2)
    points = edges[:-1, None] + np.hstack([inset, width * nodes, width - inset])
    found = yield points.ravel()
    if not np.isfinite(found.reshape(-1, *points.shape)[..., 1:-1]).all():
        raise ArithmeticError
    return found.transpose(2, 0, 1).reshape(*points.shape, *found.shape[:2])


def _rates_of(rows: Array) -> Array:
    """How fast the solutions of y' = A y grow and turn, in each half of each element."""
    return np.linalg.eigvals(rows[:, [4, -5], :, : rows.shape[2]])


def _graded(edges: Array, rates: Array) -> Array:
    """With short elements in the boundary layers at both ends of each."""
    width = np.diff(edges)[:, None]
    depths = np.array(_LAYER) / rates[:, :, None]
    cuts = np.stack([edges[:-1, None] + depths[:, 0], edges[1:, None] - depths[:, 1]], axis=1)
    needed = depths < 0.45 * width[:, :, None]
    middles = (edges[:-1] + width[:, 0] / 2)[(width * rates).max(axis=1) > _LAYER[0]]
    return np.unique(np.concatenate([edges, cuts[needed], middles]))


def _halved(edges: Array, chosen: Array) -> Array:
    width = np.diff(edges)[chosen]
    if width.min() < _nearness(edges) / 4:
        raise ArithmeticError
    return np.sort(np.append(edges, edges[:-1][chosen] + width / 2))


def _per_decay(edges: Array, rows: Array, rates: Array) -> Array:
    """The usual size of a row, times the length in which the states change."""
    typical = np.tensordot(np.diff(edges), abs(rows[:, 4:-4]).mean(axis=1), 1)
    return typical / max(rates.max() * (edges[-1] - edges[0]), 1)


def _collocated(edges: Array, rows: Array, conditions: Array, couplings: Array) -> _Collocated:
    """Rows and conditions may end in several loads, for which the results have a last axis."""
    _, weights, inner, _, to_series = _gauss_rule()
    count, size, width = len(rows), rows.shape[2], np.diff(edges)[:, None, None]
    # Each state gets a unit in which its couplings to the others are near 1.
    (i, j), unit = np.nonzero(couplings[:, :size]), np.eye(size)
    scales = 2 ** np.rint(np.linalg.lstsq(unit[i] - unit[j], np.log2(couplings[i, j]))[0])[:, None]
    rows = rows[:, 1:-1] / scales
    rows[..., :size] *= scales.T
    coupled = (width[..., None] * rows[..., :size])[:, :, :, None] * inner[:, None, :, None]
    local = np.eye(_GAUSS_POINTS * size) - coupled.reshape(count, _GAUSS_POINTS * size, -1)
    responses = np.linalg.solve(local, rows.reshape(*local.shape[:2], -1)).reshape(rows.shape)
    responses *= rows.any(axis=(1, 3), keepdims=True)  # a constant stays one
    change = width * np.tensordot(weights, responses, (0, 1))
    # One block of rows joins the ends of each element, and the last holds the conditions.
    matrix, each = np.zeros((count + 1, size, count + 1, size)), np.arange(count)
    matrix[each, :, each] = -unit - (1 - _FAR_SHARE) * change[..., :size]
    matrix[each, :, each + 1] = unit - _FAR_SHARE * change[..., :size]
    right = np.concatenate([change[..., size:], np.zeros_like(change[:1, :, size:])])
    for term in conditions:
        matrix[-1, int(term[0]), abs(edges - term[1]).argmin()] += term[2 : 2 + size] * scales[:, 0]
        right[-1, int(term[0])] -= term[2 + size :]
    terms = abs(matrix)  # what each entry would come to if nothing in it cancelled
    terms[each, :, each] += width * np.tensordot(weights, abs(responses[..., :size]), (0, 1))
    ends = _solve_shaken(*(x.reshape(len(right) * size, -1) for x in (matrix, terms, right)))
    ends = ends.reshape(right.shape)
    means = ends[:-1] + _FAR_SHARE * np.diff(ends, axis=0)
    slopes = responses[..., :size] @ means[:, None] + responses[..., size:]
    series = width * (to_series @ slopes.reshape(count, _GAUSS_POINTS, -1))
    series = series.reshape(count, -1, *means.shape[1:])
    series[:, 0] += means
    return _Collocated(ends * scales, slopes * scales, series * scales)


def _solve_shaken(matrix: Array, terms: Array, right: Array) -> Array:
    """The solution, unless a change in the last digits of `terms` would move it."""
    rows = abs(matrix).max(axis=1, keepdims=True)
    matrix /= rows
    sides = np.hstack([right / rows, np.cos(np.arange(len(right))[:, None] ** 2 + 0.5)])
    solved = np.linalg.solve(matrix, sides)
    solved += np.linalg.solve(matrix, sides - matrix @ solved)
    i, j = np.nonzero(terms)
    matrix[i, j] += 1e-13 * terms[i, j] / rows[i, 0] * np.cos(np.arange(len(i)) ** 2)
    moved = abs(np.linalg.solve(matrix, sides) - solved).max(axis=0)
    watched = [0, -1] if right.shape[1] == 1 else [-1]
    if not (moved <= 1e-5 * abs(solved).max(axis=0))[watched].all() or np.isinf(solved).any():
        raise ArithmeticError
    return solved[:, :-1]


def _unresolved(edges: Array, rows: Array, rates: Array, found: _Collocated) -> Array:
    """The elements at whose ends a solution, for one load, misses its equations."""
    nodes, _, _, at_ends, _ = _gauss_rule()
    width, couplings = np.diff(edges)[:, None], _per_decay(edges, rows, rates)
    # A state that is small against what drives it has the rounding of that.
    driven = level = abs(found.series).sum(axis=1).max(axis=0)
    for _ in level:
        driven = np.maximum(driven, (couplings * np.append(driven, 1)).max(axis=1))
    beside, ends = rows[:, [0, -1]], np.stack([found.ends[:-1], found.ends[1:]], axis=1)
    wanted = (beside[..., :-1] * ends[:, :, None]).sum(axis=3) + beside[..., -1]
    defect = abs(wanted - at_ends @ found.slopes)
    for end, inner in ((0, 1), (-1, -2)):  # a coefficient may be infinite at an end
        usual = abs(rows[end, inner]) + couplings / (edges[-1] - edges[0])
        if not (abs(rows[end, end]) <= 1e3 * usual)[:, :-1].all():
            defect[end, end] = 0
    allowed = _DEFECT * (level + 1e-3 * driven) * (10 / width + rates.min(axis=1)[:, None])
    inset = np.minimum(_nearness(edges) / width, 1e-6)  # by which the rows were taken inside
    allowed += 4 * inset / nodes[1] * abs(np.diff(found.slopes, axis=1)).max(axis=1)
    return ~(defect.max(axis=1) <= allowed).all(axis=1)
