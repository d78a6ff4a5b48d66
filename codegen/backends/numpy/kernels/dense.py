"""Dense linear systems, one for each design."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from thrustline._base.kernels.array import Array

# Beyond this condition number fewer than three digits are left: the structure is a mechanism.
_WORST_CONDITION = 1e13
# A probe may all but miss a mechanism. From this size on, its solution is probed in turn.
_DOUBTFUL_CONDITION = 1e5


def _solve_dense(
    blocks: Sequence[Sequence[Array]], rights: Sequence[Array], sizes: Sequence[int | None]
) -> list[Array]:
    """Solve for unknowns of these sizes, None being a single number. A singular design is NaN.

    A block has an axis for its equation's index and then its unknown's, where those are arrays.
    """
    matrix, right = _join_matrix(blocks, sizes), _join_vector(rights, sizes)
    return _split(_solve_stacked(matrix, right), sizes)


def _solve_pair(first: Sequence[Array], second: Sequence[Array]) -> list[Array]:
    """Two equations, each as its two coefficients and its right side, by Cramer's rule."""
    (a, b, p), (c, d, q) = first, second
    along, across = a * d, b * c
    determinant = along - across + np.float64(0)
    determinant = np.where(abs(determinant) * _WORST_CONDITION > abs(along), determinant, np.nan)
    return [(p * d - b * q) / determinant, (a * q - p * c) / determinant]


def _places(sizes: Sequence[int | None]) -> tuple[list[int | slice], int]:
    places: list[int | slice] = []
    total = 0
    for size in sizes:
        places.append(total if size is None else slice(total, total + size))
        total += 1 if size is None else size
    return places, total


def _designs(*values: Array) -> int:
    """The length of the batch axis that these values share."""
    return max([v.shape[-1] for v in values if type(v) is np.ndarray and v.ndim], default=1)


def _join_matrix(blocks: Sequence[Sequence[Array]], sizes: Sequence[int | None]) -> Array:
    """The matrices, of shape (batch, n, n)."""
    places, total = _places(sizes)
    matrix = np.empty((total, total, _designs(*(block for row in blocks for block in row))))
    for row, its_blocks in zip(places, blocks, strict=True):
        for column, block in zip(places, its_blocks, strict=True):
            matrix[row, column] = block
    return matrix.transpose(2, 0, 1)


def _join_vector(parts: Sequence[Array], sizes: Sequence[int | None], designs: int = 0) -> Array:
    """The vectors, of shape (batch, n)."""
    places, total = _places(sizes)
    vector = np.empty((total, designs or _designs(*parts)))
    for place, part in zip(places, parts, strict=True):
        vector[place] = part
    return vector.T


def _split(vectors: Array, sizes: Sequence[int | None]) -> list[Array]:
    joined = np.ascontiguousarray(vectors.T)
    return [joined[place] for place in _places(sizes)[0]]


@cache
def _probe(size: int) -> Array:
    """A right side with no symmetry, whose solution shows the condition number."""
    return np.cos(np.arange(size) ** 2 + 0.5)


def _solve_stacked(matrix: Array, right: Array) -> Array:
    """Solve matrices (batch, n, n) for vectors (batch, n); either batch may have length 1."""
    # Rows and columns come in mixed units, and pivoting needs them alike in size.
    rows = 1 / abs(matrix).max(axis=2)
    matrix = matrix * rows[:, :, None]
    columns = 1 / abs(matrix).max(axis=1)
    matrix *= columns[:, None, :]
    count, size = rows.shape
    sides = np.empty((count, size, len(right) + 1 if count == 1 else 2))
    sides[:, :, :-1] = (right * rows).T if count == 1 else (right * rows)[:, :, None]
    sides[:, :, -1] = _probe(size)
    solved = _solve_regular(matrix, sides)
    condition = abs(solved[:, :, -1]).max(axis=1, keepdims=True)
    if (doubtful := (condition > _DOUBTFUL_CONDITION)[:, 0]).any():
        weakest = solved[doubtful, :, -1:] / condition[doubtful, None]
        again = _solve_regular(matrix[doubtful].swapaxes(1, 2), weakest)
        condition[doubtful] = np.maximum(condition[doubtful], abs(again).max(axis=1))
    values = solved[0, :, :-1].T if count == 1 else solved[:, :, 0]
    return values * np.where(condition < _WORST_CONDITION, columns, np.nan)


def _solve_regular(matrix: Array, sides: Array) -> Array:
    """NaN where a pivot is 0. Both arguments may be overwritten."""
    try:
        return np.linalg.solve(matrix, sides)
    except np.linalg.LinAlgError:
        singular = ~np.isfinite(np.linalg.slogdet(matrix)[1])
        matrix[singular], sides[singular] = np.eye(matrix.shape[1]), np.nan
        return np.linalg.solve(matrix, sides)
