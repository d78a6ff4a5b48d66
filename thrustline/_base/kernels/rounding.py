"""An engineer's arithmetic: numbers that differ only by rounding are equal.

`size` is what the terms of the numbers come to if none cancels, where that is more than they do.
"""

import numpy as np

from .array import Array

# Two numbers are equal if they differ by no more than this share of their terms.
_EQUAL_WITHIN = 1e-13


def _slack(value: Array, size: Array = None) -> Array:
    """How far rounding may have moved `value`. It is finite, so infinities compare as usual."""
    slack = _EQUAL_WITHIN * abs(value if size is None else size)
    if type(slack) is np.ndarray:
        return np.where(slack < np.inf, slack, 0)
    return slack if slack < np.inf else 0


def _above(a: Array, b: Array, size: Array = None) -> Array:
    return a > b + _slack(b, size)


def _below(a: Array, b: Array, size: Array = None) -> Array:
    return a < b - _slack(b, size)


def _at_least(a: Array, b: Array, size: Array = None) -> Array:
    return a >= b - _slack(b, size)


def _at_most(a: Array, b: Array, size: Array = None) -> Array:
    return a <= b + _slack(b, size)


def _equal(a: Array, b: Array, size: Array = None) -> Array:
    slack = _slack(b, size)
    return (a >= b - slack) & (a <= b + slack)


def _unequal(a: Array, b: Array, size: Array = None) -> Array:
    return _below(a, b, size) | _above(a, b, size)


def _snapped(value: Array, mark: Array, size: Array = None) -> Array:
    """`value`, or `mark` where the two are equal."""
    chosen: Array = np.where(_equal(value, mark, size), mark, value)
    return chosen[()]


def _snapped_whole(value: Array, size: Array = None) -> Array:
    return _snapped(value, np.rint(value), size)


def _whole(position: Array, size: Array = None) -> Array:
    """A position such as n / 2, or NaN if it falls between two entries."""
    nearest = np.rint(position)
    return np.where(_equal(position, nearest, size), nearest, np.nan)


def _mod(a: Array, b: Array, size: Array = None) -> Array:
    rest: Array = np.where(_equal(a, np.rint(np.divide(a, b)) * b, size), 0.0, np.mod(a, b))
    return rest[()]


def _within(value: Array, least: float, most: float, size: Array = None) -> Array:
    """`value`, brought back where rounding took it out of a function's domain."""
    return _snapped(value, np.minimum(np.maximum(value, least), most), size)
