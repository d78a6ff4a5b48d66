"""Linear equations whose unknowns are bounded, as where hangers go slack."""

from collections.abc import Sequence

import numpy as np

from thrustline._base.kernels.array import Array

from .arrays import _sum_product
from .dense import _WORST_CONDITION, _join_matrix, _join_vector, _split

# A bound or a gap that is missed by this share of the solution is met, but for rounding.
_SLACK_TOLERANCE = 1e-13
# How many block steps in a row may fail to make the wrong unknowns fewer.
_PATIENCE = 3


def _solve_bounded(
    blocks: Sequence[Sequence[Array]],
    rights: Sequence[Array],
    sizes: Sequence[int | None],
    lower: Sequence[Array],
    upper: Sequence[Array],
) -> list[Array]:
    """Solve a positive definite system with each unknown free between its bounds, or at one.

    A design is NaN if its bounds cross, or if its matrix is not positive definite: it might then
    have several solutions.
    """
    matrix = _join_matrix(blocks, sizes).transpose(1, 2, 0)
    right, least, most = (_join_vector(parts, sizes).T for parts in (rights, lower, upper))
    # Powers of two bring mixed units to one size, and leave the bounds exact.
    scale = np.ldexp(1.0, -(np.frexp(matrix.diagonal().T)[1] // 2))
    matrix *= scale[:, None]
    matrix *= scale
    definite = _is_definite(matrix)
    if not definite.all():
        matrix[..., ~definite] = np.eye(len(matrix))[..., None]
    right = np.where(definite & (least <= most).all(axis=0), right * scale, np.nan)
    solution = _pivot(matrix, *np.broadcast_arrays(right, least / scale, most / scale)) * scale
    return _split(np.where(np.isfinite(solution).all(axis=0), solution, np.nan).T, sizes)


def _pivot(matrix: Array, right: Array, least: Array, most: Array) -> Array:
    """Block principal pivoting (Judice and Pires, Comput. Oper. Res. 21, 1994, 587-596).

    All wrong unknowns change sides at once while that makes them fewer, which it can do only
    `size` times. Otherwise only the first does (Murty's rule), and that finishes, by induction:
    the last unknown moves only when all others are right. Its gap then grows with its value, so it
    moves at most twice, from a bound to free to the other bound.
    """
    size, count = right.shape
    solution = np.full((size, count), np.nan)
    designs = np.arange(count)
    side = np.zeros((size, count), dtype=np.int8)  # -1 at the lower bound, 1 at the upper
    fewest, patience = np.full(count, size + 1), np.full(count, _PATIENCE)
    # The proof does not cover rounding, nor promise haste. What is left after this stays NaN.
    for _ in range(1000 + 100 * size):
        free = side == 0
        target = np.where(free, right, np.where(side < 0, least, most))
        trial = np.where(free, _solve_free(matrix, target, free), target)
        gap = _sum_product(trial[:, None], matrix.swapaxes(0, 1)) - right
        margin = _SLACK_TOLERANCE * abs(trial).sum(axis=0)
        move = (trial > most + margin).astype(np.int8) - (trial < least - margin)
        wrong = (move != 0) | ((side * gap > margin) & (least < most))
        wrongs = wrong.sum(axis=0)
        done = wrongs == 0
        finished = np.count_nonzero(done)
        if finished:
            solution[:, designs[done]] = np.minimum(np.maximum(trial, least), most)[:, done]
            if finished == len(done):
                break
        patience = np.where(wrongs < fewest, _PATIENCE, patience - 1)
        fewest = np.minimum(fewest, wrongs)
        if patience.min() <= 0:
            wrong &= (patience > 0) | (wrong.cumsum(axis=0) == 1)
        side = np.where(wrong, move, side)
        if finished:
            rest = np.flatnonzero(~done)
            state = (designs, side, fewest, patience, right, least, most)
            designs, side, fewest, patience, right, least, most = (x.take(rest, -1) for x in state)
            matrix = matrix.take(rest, -1) if matrix.shape[-1] > 1 else matrix
    return solution


def _solve_free(matrix: Array, target: Array, free: Array) -> Array:
    """Solve the equations of the free unknowns, with the others at `target`."""
    size, count = target.shape
    if matrix.shape[-1] == 1 < count and size > 24:
        return _solve_alike(matrix[..., 0], target, free)
    rows = np.empty((size, size + 1, count))
    np.multiply(matrix, free[:, None], out=rows[:, :-1])
    rows.reshape(-1, count)[:: size + 2] += ~free
    rows[:, -1] = target
    if count < 32 or size > 24:  # LAPACK is faster, but for many small systems
        stacked = rows.transpose(2, 0, 1)
        return np.linalg.solve(stacked[..., :-1], stacked[..., -1:])[..., 0].T
    _eliminate(rows)
    values = rows[:, -1]
    for k in range(size - 1, 0, -1):
        values[:k] -= rows[:k, k] * values[k]
    return values


def _solve_alike(matrix: Array, target: Array, free: Array) -> Array:
    """For one large matrix: the designs that have the same free unknowns share its factors."""
    groups: dict[bytes, list[int]] = {}
    for design, pattern in enumerate(free.T):
        groups.setdefault(pattern.tobytes(), []).append(design)
    values = (target - matrix @ np.where(free, 0, target)).T.copy()
    for some in groups.values():
        own = np.flatnonzero(free[:, some[0]])
        entries = np.array(some)[:, None], own
        values[entries] = np.linalg.solve(matrix[own][:, own], values[entries].T).T
    return values.T


def _eliminate(rows: Array) -> None:
    """Gauss elimination in place, which a definite matrix allows without exchanging rows.

    The pivots are left on the diagonal, and each row beyond it is divided by its pivot.
    """
    for k in range(len(rows)):
        row = rows[k, k + 1 :]
        row /= rows[k, k]
        rows[k + 1 :, k + 1 :] -= rows[k + 1 :, k, None] * row


def _is_definite(matrix: Array) -> Array:
    """Whether each matrix, with a diagonal near 1, is positive definite by more than rounding."""
    symmetric = matrix + matrix.swapaxes(0, 1)
    _eliminate(symmetric)
    return symmetric.diagonal().min(axis=1) > 1 / _WORST_CONDITION
