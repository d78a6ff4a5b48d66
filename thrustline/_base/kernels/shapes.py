"""The rules that make the shape of a mode unique, for solvers and the exact evaluator alike."""

import numpy as np

from .array import Array

_REPEATED = 1e-9  # eigenvalues that differ by no more than this share count as one
_TIED = 1e-7  # and likewise the entries of a shape


def _is_symmetric(matrices: Array) -> Array:
    root = np.sqrt(abs(matrices.diagonal(axis1=-2, axis2=-1)))
    size = root[..., None] * root[..., None, :] + abs(matrices)
    return (abs(matrices - matrices.swapaxes(-1, -2)) <= 1e-12 * size).all(axis=(-2, -1))


def _first_greatest(sizes: Array) -> Array:
    """Along the last axis."""
    return (sizes >= (1 - _TIED) * sizes.max(axis=-1, keepdims=True)).argmax(axis=-1)


def _repeats(values: Array, count: int) -> list[slice]:
    """The runs of equal values, in an ordered row, that reach into its first `count`."""
    ends = [*np.flatnonzero(~(abs(np.diff(values)) <= _REPEATED * values[1:])) + 1, len(values)]
    return [slice(a, b) for a, b in zip([0, *ends], ends, strict=False) if a < count]


def _unique_shapes(shapes: Array, inertia: Array | None) -> Array:
    """Rows that span the same space as these, and do not depend on which were given.

    They are orthogonal, through `inertia` if there is one, and each in turn moves one entry as far
    as it can. They are NaN if the given ones are not independent.
    """
    products = shapes @ (shapes if inertia is None else shapes @ inertia).T
    scale = 1 / np.sqrt(abs(products.diagonal()))
    sizes, turn = np.linalg.eigh(np.nan_to_num(products * scale * scale[:, None]))
    if not abs(sizes).min() > 1e-10:
        return shapes * np.nan
    if sizes[0] * sizes[-1] < 0:  # equations that were written with opposite signs
        return _unique_shapes(shapes, None)
    left, found = (turn * scale[:, None] / np.sqrt(abs(sizes))).T @ shapes, []
    for _ in shapes:
        weights = left[:, _first_greatest(np.linalg.norm(left, axis=0))]
        weights = weights / np.linalg.norm(weights)
        found.append(weights @ left)
        left = left - np.outer(weights, found[-1])
    return np.array(found)


def _unit_entries(shapes: Array, leading: Array, units: Array) -> Array:
    """For each of all shapes [..., mode, entry], the entry that is to be +1.

    That is the greatest of the `leading` ones, unless they are at rest in this mode. `units` are
    sizes in which the entries can be compared.
    """
    sizes = abs(shapes)
    share = (sizes * leading).max(axis=-1) / (sizes / units).max(axis=-1)
    share = np.nan_to_num(share)[..., None]
    at_rest = share < 1e-9 * share.max(axis=-2, keepdims=True)
    return _first_greatest(sizes * (leading | at_rest))
