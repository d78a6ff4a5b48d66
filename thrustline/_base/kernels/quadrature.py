"""Integrals by the tanh-sinh rule, which copes with cusps at the ends of each piece."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Protocol

import numpy as np

from .array import Array

# Halving the step squares the error, so two levels that agree this well leave about 1e-13.
_AGREEMENT = 3e-8
_FIRST_STEP = 1 / 9
_FINEST_LEVEL = 7
_VALUES_AT_ONCE = 2**16
_FEWEST_RUNNING = 8


class _Block(Protocol):
    single: bool  # one design, not a batch


def _integrate(
    run: _Block,
    integrands: Callable[[Array], tuple[Array, ...]],
    lower: Array,
    upper: Array,
    breaks: Sequence[Array] = (),
    depth: int = 1,
) -> list[Array]:
    """Integrals from `lower` to `upper`, split at `breaks`. One that does not converge is NaN.

    The integrands use arrays of up to `depth` axes; the points go on a new axis before those.
    """
    if running := _running(integrands, lower, upper, breaks, depth):
        edges, gathered = running
    else:
        edges, gathered = _edges(lower, upper, breaks, depth), np.asarray
        edges = _distinct(edges)[0] if breaks and edges.size > len(edges) else edges
    left, width = edges[:-1], edges[1:] - edges[:-1]
    fine, coarse, size = gathered(_weighted_sums(run, integrands, left, width, _nodes(0)))
    noise: Array = None
    for level in range(1, _FINEST_LEVEL + 2):
        open_ = abs(fine - coarse) > _AGREEMENT * abs(size) + (0 if noise is None else noise)
        if open_.any() and noise is None:
            noise = abs(gathered(_rounding_noise(run, integrands, left, width)))
            open_ = abs(fine - coarse) > _AGREEMENT * abs(size) + noise
        if not open_.any():
            return list(fine)
        if level <= _FINEST_LEVEL:
            added = gathered(_weighted_sums(run, integrands, left, width, _nodes(level)))
            fine, coarse, size = fine / 2 + added[0], fine, size / 2 + added[2]
    return list(np.where(open_, np.nan, fine))


def _running(
    integrands: Callable[[Array], tuple[Array, ...]],
    lower: Array,
    upper: Array,
    breaks: Sequence[Array],
    depth: int,
) -> tuple[Array, Callable[[Array], Array]] | None:
    """Where only one limit varies along an array, its integrals share the steps between them.

    Gives the ends of those steps, and what sums them outward from the fixed limit.
    """

    def entries(value: Array) -> int:
        return math.prod(np.shape(value)[:-1])

    fixed, moving, sign = (lower, upper, 1) if entries(lower) == 1 else (upper, lower, -1)
    count = entries(moving)
    if count < _FEWEST_RUNNING or not moving.size or any(entries(x) != 1 for x in (fixed, *breaks)):
        return None
    depth = max(depth, moving.ndim)
    if any(entries(x) != 1 for x in integrands(np.reshape(fixed, (*[1] * depth, -1)) + 0.0)):
        return None
    others = [np.ravel(x) for x in (fixed, *breaks)]
    cuts = np.empty((count + len(others), max(moving.shape[-1], *map(len, others))))
    cuts[:count], cuts[count:] = moving.reshape(count, -1), np.broadcast_arrays(*others)
    unknown = ~np.isfinite(cuts[:count] + cuts[count])
    cuts[:count] = np.where(unknown, cuts[count], cuts[:count])
    cuts = np.fmin(np.fmax(cuts, cuts[: count + 1].min(axis=0)), cuts[: count + 1].max(axis=0))
    order = np.argsort(cuts, axis=0)
    edges, places = _distinct(np.take_along_axis(cuts, order, axis=0))
    places = np.take_along_axis(places, np.argsort(order, axis=0)[: count + 1], axis=0)
    beyond = np.arange(len(edges) - 1)[:, None] >= places[count]

    def gathered(steps: Array) -> Array:
        steps = steps.reshape(*steps.shape[: -depth - 1], len(beyond), -1)
        sums = np.zeros((*steps.shape[:-2], len(edges), steps.shape[-1]))
        sums[..., 1:, :] = np.where(beyond, steps, 0).cumsum(axis=-2)
        sums[..., -2::-1, :] -= np.where(beyond, 0, steps)[..., ::-1, :].cumsum(axis=-2)
        own = np.where(unknown, np.nan, sign * sums[..., places[:count], range(sums.shape[-1])])
        return own.reshape(*own.shape[:-2], *[1] * (depth - moving.ndim), *moving.shape[:-1], -1)

    ends = np.array([edges[:-1], edges[1:]])
    return ends.reshape(2, len(beyond), *[1] * (depth - 1), -1), gathered


def _distinct(edges: Array) -> tuple[Array, Array]:
    """Ordered edges with their repeats moved to the end or dropped, and where each has gone."""
    places = np.zeros(edges.shape, dtype=int)
    np.cumsum(edges[1:] != edges[:-1], axis=0, out=places[1:])
    kept = edges[-1:].repeat(places.max(initial=1) + 1, axis=0)
    np.put_along_axis(kept, places, edges, axis=0)
    return kept, places


def _integrate_if(factor: Array, run: _Block, *arguments: Any, **options: Any) -> list[Array]:
    """One integral, which is spared if its `factor` is 0 in every design."""
    return _integrate(run, *arguments, **options) if np.any(factor) else [np.float64(0)]


def _depth(*arguments: Array) -> int:
    """How many axes the arguments of a function bring into an integral inside it."""
    return max(1, *map(np.ndim, arguments))


@cache
def _nodes(level: int) -> tuple[Array, Array]:
    """The points in (0, 1) that a level adds, with their weights there and one level coarser."""
    step, reach = _FIRST_STEP / 2**level, 28 * 2**level
    count = np.arange(-reach, reach + 1)[slice(1, None, 2) if level else slice(None)]
    stretched = np.pi / 2 * np.sinh(step * count)
    weights = step * np.pi / 4 * np.cosh(step * count) / np.cosh(stretched) ** 2
    return 1 / (1 + np.exp(-2 * stretched)), np.array([weights, 2 * weights * (count % 2 == 0)])


def _edges(lower: Array, upper: Array, breaks: Sequence[Array], depth: int) -> Array:
    cuts = [lower, *breaks, upper]
    if not any(type(cut) is np.ndarray for cut in cuts):
        inner = {cut for cut in breaks if lower < cut < upper or upper < cut < lower}
        edges = np.array([lower, *sorted(inner, reverse=bool(upper < lower)), upper], dtype=float)
    else:
        edges = np.array(np.broadcast_arrays(*cuts), dtype=float)
        if breaks:
            sign = np.where(edges[-1] < edges[0], -1, 1)
            edges = sign * edges
            edges[1:-1] = np.fmin(np.fmax(edges[1:-1], edges[0]), edges[-1])  # NaN is no break
            edges = sign * np.sort(edges, axis=0)
    return edges.reshape(len(edges), *[1] * (depth + 1 - edges.ndim), *edges.shape[1:])


def _weighted_sums(
    run: _Block,
    integrands: Callable[[Array], tuple[Array, ...]],
    left: Array,
    width: Array,
    nodes: tuple[Array, Array],
) -> Array:
    """For each integrand: its sum under both sets of weights, and the sum of its size."""
    fractions, weights = nodes
    count = len(left) * len(fractions)
    sums: list[Array] = []
    # In a batch, one point shows how many values each further point brings.
    start, chunk = 0, max(_VALUES_AT_ONCE // (left[0].size or 1), 1) if run.single else 1
    while start < count:
        piece, node = np.divmod(np.arange(start, min(start + chunk, count)), len(fractions))
        widths, both = width[piece], weights[:, node]
        points = left[piece] + widths * fractions[node].reshape(-1, *[1] * (left.ndim - 1))
        start += chunk
        for number, values in enumerate(integrands(points)):
            # A piece of no width may sit on a singular point.
            values = values * widths if widths.all() else np.where(widths, values * widths, 0)
            flat = values.reshape(len(node), -1)
            part = np.concatenate([both @ flat, both[:1] @ abs(flat)]).reshape(3, *values.shape[1:])
            if number == len(sums):
                sums.append(part)
                chunk = min(chunk if number else count, _VALUES_AT_ONCE // (flat.shape[1] + 1) + 1)
            else:
                sums[number] = sums[number] + part
    if len({part.shape for part in sums}) > 1:
        sums = list(np.broadcast_arrays(*sums))
    return np.array(sums).swapaxes(0, 1)


def _rounding_noise(
    run: _Block, integrands: Callable[[Array], tuple[Array, ...]], left: Array, width: Array
) -> Array:
    """How far rounding alone moves each integral, as when its terms cancel exactly."""

    def jitter(points: Array) -> tuple[Array, ...]:
        moved = integrands(points * (1 - 2.0**-43))
        return tuple(a - b for a, b in zip(integrands(points), moved, strict=True))

    fractions, weights = _nodes(0)
    inner = (fractions > 1e-3) & (fractions < 1 - 1e-3)
    noise = 4 * _weighted_sums(run, jitter, left, width, (fractions[inner], weights[:, inner]))[2]
    # Points this near the edge of a piece count as beyond its jump, which tells if it is narrow.
    inside, node = left + 0.382 * width, (np.zeros(1), np.ones((2, 1)))
    noise += _weighted_sums(run, integrands, inside, 1e-12 * inside * (width != 0), node)[2]
    # Those points may be all that is not 0.
    start, end = (1e-11 * abs(x) * np.sign(width) for x in (left, left + width))
    within = _weighted_sums(run, integrands, left + start, width - start - end, _nodes(0))[2]
    if within.all():
        return noise
    return noise + (within == 0) * 9 * _weighted_sums(run, integrands, left, width, _nodes(0))[2]
