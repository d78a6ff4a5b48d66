"""Solving a bordered stencil, in time and memory that grow linearly with its size."""

import numpy as np

from thrustline._base.kernels.array import Array

from .dense import _solve_stacked
from .stencil import _solve_pivoted, _Stencil

# LAPACK beats a loop over the rows while designs * unknowns^2 is below this.
_DENSE_WORK = 20_000
# A pivot that elimination shrinks or swells by more than this may have cost digits.
_PIVOT_CHANGE = 1e4
_BACKWARD_ERROR = 1e-12
# What is left of a pivot in a mechanism, whose huge solution satisfies the equations all the same.
_ROUNDING = 1e-11


def _solve_banded(stencil: _Stencil) -> list[Array]:
    """The arrays, then the single unknowns. A singular design is NaN."""
    count = len(stencil.held)
    if stencil.designs * count**2 <= _DENSE_WORK:
        joined = _solve_pivoted(stencil, np.arange(stencil.designs))
        arrays, singles = joined[:count], joined[count:]
    else:
        arrays, singles, doubtful = _superpose(stencil)
        if doubtful.any():
            # The band alone may be indefinite or singular though the whole system is not.
            wrong = doubtful & ~_satisfies(stencil, arrays, singles)
            joined = _solve_pivoted(stencil, np.flatnonzero(wrong))
            arrays[:, wrong], singles[:, wrong] = joined[:count], joined[count:]
    return [*(arrays[k :: stencil.arrays] for k in range(stencil.arrays)), *singles]


def _superpose(stencil: _Stencil) -> tuple[Array, Array, Array]:
    """Solve the band for the load and for each single unknown, then combine by the border."""
    band, reach, count = stencil.band.copy(), stencil.reach, len(stencil.held)
    parts = np.empty((*stencil.sides.shape[:2], stencil.designs))
    parts[...] = stencil.sides
    pivots = band[reach]
    for row in range(count - 1):
        for step in range(1, min(reach, count - 1 - row) + 1):
            factor = band[reach - step, row + step] / pivots[row]
            below = band[reach - step + 1 : 2 * reach - step + 1, row + step]
            below -= factor * band[reach + 1 :, row]
            parts[:, row + step] -= factor * parts[:, row]
    for row in range(count - 1, -1, -1):
        part = parts[:, row]
        for step in range(1, min(reach, count - 1 - row) + 1):
            part -= band[reach + step, row] * parts[:, row + step]
        part /= pivots[row]
    change = abs(pivots / stencil.band[reach])
    doubtful = ~((change.min(axis=0) > 1 / _PIVOT_CHANGE) & (change.max(axis=0) < _PIVOT_CHANGE))
    reduced = stencil.corner - np.einsum("irb,jrb->ijb", stencil.weights, parts)
    if len(reduced) > 1:
        singles = _solve_stacked(reduced[:, :-1].transpose(2, 0, 1), reduced[:, -1].T).T
    else:
        singles = reduced[:, -1] / reduced[:, 0]
    arrays = parts[-1]
    for single, part in zip(singles, parts[:-1], strict=True):
        arrays -= single * part
    vanished = change.min(axis=0) < _ROUNDING
    if len(reduced) == 1:
        vanished = vanished | (abs(reduced[0, 0]) < _ROUNDING * abs(stencil.corner[0, 0]))
    if vanished.any():
        arrays[:, np.broadcast_to(vanished, stencil.designs)] = np.nan
        doubtful = doubtful | vanished
    return arrays, singles, doubtful


def _satisfies(stencil: _Stencil, arrays: Array, singles: Array) -> Array:
    """For each design, whether every equation holds to the rounding of its terms."""
    reach, count = stencil.reach, len(arrays)
    padded = np.pad(arrays, ((reach, reach), (0, 0)))
    terms = [band * padded[at : at + count] for at, band in enumerate(stencil.band)]
    terms += [*(stencil.sides[:-1] * singles[:, None]), -stencil.sides[-1]]
    error, size = abs(sum(terms)), sum(abs(term) for term in terms)
    sound = np.all(error <= _BACKWARD_ERROR * size, axis=0)
    for weights, corner in zip(stencil.weights, stencil.corner, strict=True):
        terms = [weights * arrays, corner[:-1] * singles, -corner[-1:]]
        error = abs(sum(term.sum(axis=0) for term in terms))
        sound &= error <= _BACKWARD_ERROR * sum(abs(term).sum(axis=0) for term in terms)
    return sound
