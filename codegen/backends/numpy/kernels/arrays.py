"""Indexing, sums and special functions."""

import math
from collections.abc import Callable, Iterable
from functools import reduce
from operator import is_
from typing import Any

import numpy as np

from thrustline._base.kernels.array import Array

_ZERO = np.float64(0)


def _index(first: int, last: int) -> Array:
    """The values of an index, as a column."""
    return np.arange(first, last + 1, dtype=float)[:, None]


def _spread(value: Array, *sizes: int) -> Array:
    """`value` with at least these lengths before its batch axis, even if it is constant."""
    if getattr(value, "shape", ())[:-1] == sizes:
        return value
    return value + np.zeros((*sizes, 1))


def _window(array: Array, start: int, size: int) -> Array:
    """`size` rows from `start`, with NaN for those that `array` lacks."""
    rows = np.empty((size, *array.shape[1:]))
    first = min(max(-start, 0), size)
    stop = max(min(len(array) - start, size), first)
    rows[:first] = rows[stop:] = np.nan
    rows[first:stop] = array[first + start : stop + start]
    return rows


def _take(array: Array, *positions: Array) -> Array:
    """The entries at computed positions, with NaN for those outside the array."""
    sizes = array.shape[:-1]
    if all(type(p) is int and 0 <= p < size for p, size in zip(positions, sizes, strict=True)):
        return array[positions]
    if len(positions) == 1 and np.shape(positions[0])[-1:] == (1,) and positions[0].size:
        (position,) = positions
        if position.min() >= 0 and position.max() < len(array):
            return array[position[..., 0].astype(np.intp)]
    inside = np.ones(1, dtype=bool)
    for position, size in zip(positions, sizes, strict=True):
        inside = inside & (position >= 0) & (position < size)
    whole = [np.where(inside, position, 0).astype(np.intp) for position in positions]
    if inside.shape[-1] == 1:
        values = array[tuple(position[..., 0] for position in whole)]
    else:
        values = array[(*whole, np.arange(array.shape[-1]))]
    return values if inside.all() else np.where(inside, values, np.nan)


def _unless_nan(choice: Array, *compared: Array) -> Array:
    """`choice`, but NaN where it was made by comparing with NaN."""
    for value in compared:
        if math.isnan(np.vdot(value, value)):  # the quickest way to see that there is any
            choice = np.where(np.isnan(value), np.nan, choice)
    return choice


def _total(terms: Iterable[Array]) -> Array:
    return sum(terms, _ZERO)


def _greatest(terms: Iterable[Array]) -> Array:
    return reduce(np.maximum, terms, -np.inf + _ZERO)


def _least(terms: Iterable[Array]) -> Array:
    return reduce(np.minimum, terms, np.inf + _ZERO)


def _sum_product(a: Array, b: Array) -> Array:
    """The sum of a * b over the first axis, without storing the products."""
    if a.ndim == b.ndim == 4 and a.shape[1] == b.shape[2] == 1:
        a, b = b, a
    if a.ndim == b.ndim == 4 and a.shape[2] == b.shape[1] == 1 and min(a.shape[1], b.shape[2]) > 12:
        rows, columns = a[:, :, 0].T.copy(), b[:, 0].transpose(2, 0, 1).copy()  # as BLAS needs them
        return (rows @ columns).transpose(1, 2, 0)
    if a.ndim == b.ndim == 3 and a.shape[1] == b.shape[2] == 1 and a.size * b.shape[1] > 50_000:
        return b[..., 0].T @ a[:, 0]  # one matrix for all designs
    return np.einsum("k...,k...->...", a, b)


def _count_below(entries: Array, value: Array, *, or_equal: bool = False) -> Array:
    """How many of the rows `entries` lie below `value`, as for the panel that holds a point."""
    if entries.shape[-1] == 1:
        return 1.0 * np.sort(entries[:, 0]).searchsorted(value, "right" if or_equal else "left")
    return _total(entry <= value if or_equal else entry < value for entry in entries)


def _running_sum(terms: Array, size: int, axis: int) -> Array:
    """The last `size` partial sums along an axis; those before the first term are 0."""
    terms = terms.swapaxes(0, axis)
    sums = np.zeros((max(size, len(terms)), *terms.shape[1:]))
    np.cumsum(terms, axis=0, out=sums[len(sums) - len(terms) :])
    return sums[len(sums) - size :].swapaxes(0, axis)


def _remembered(function: Callable[..., Array]) -> Callable[..., Array]:
    """Spare a function its work when it gets the very arrays that it got last."""
    last: list[Any] = [(), None]

    def call(*arguments: Array) -> Array:
        if not last[0] or not all(map(is_, arguments, last[0])):
            last[:] = arguments, function(*arguments)
        return last[1]

    return call


def _power(base: Array, exponent: int) -> Array:
    """By squaring: NumPy's own power is 25 times slower where the base is negative."""
    if exponent == 1:
        return base
    half = _power(base, exponent // 2)
    return half * half * base if exponent % 2 else half * half


def _sinhc(u: Array) -> Array:
    """sinh(u) / u, which is 1 at u = 0."""
    u = abs(u) + 1e-300
    return np.sinh(u) / u
