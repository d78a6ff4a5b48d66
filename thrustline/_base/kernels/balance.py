"""Checking a solution against an equation of equilibrium."""

import numpy as np

from .array import Array

_BALANCED = 1e-6  # of the terms; a solver's rounding stays far below it
_NOISE = 1e-11


def _misfit(left: Array, right: Array, size: Array = None, behind: Array = 0.0) -> Array:
    """The greatest gap between two sides, as a share of the greatest of them and their terms.

    `behind` is the size of the terms that those are left of, and counts as far as its rounding.
    A place without a value, as past the end of an array, is passed over.
    """
    gap, greatest = abs(left - right), abs(left)
    if size is not None:
        noise = np.where(behind < np.inf, _NOISE / _BALANCED * behind, 0)
        greatest = np.fmax(np.fmax(greatest, abs(right)), np.fmax(size, noise))

    def peak(x: Array) -> Array:
        return np.fmax.reduce(x, axis=tuple(range(x.ndim - 1)), initial=np.nan if x.size else 0)

    return peak(gap) / (peak(greatest) + 1e-300) if gap.ndim > 1 else gap / (greatest + 1e-300)


def _unbalanced(misfit: Array) -> Array:
    return ~(misfit <= _BALANCED)
