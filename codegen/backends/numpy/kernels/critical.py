"""The least positive parameter at which a stencil becomes singular.

With A + p B singular, 1 / p is an eigenvalue of -B / A, and the least p is the greatest real one.
"""

from copy import copy

import numpy as np

from thrustline._base.kernels.array import Array

from .banded import _solve_banded
from .dense import _probe
from .stencil import _DENSE_VALUES, _Stencil

_FEW_UNKNOWNS = 24  # up to here all eigenvalues cost less than Arnoldi's few, in any batch
_FEW_ENTRIES = 10_000  # and likewise up to this many entries in all matrices together
_FEW_DESIGNS = 8
_MOST_SHARED_MODES = 200
_ARNOLDI_STEPS = (14, 20, 30, 45, 70)  # after which to look at the estimates
_MODE_TOLERANCE = 1e-12


def _least_singular(constant: _Stencil, slope: _Stencil) -> Array:
    """The least p > 0 at which `constant` + p `slope` is singular; infinite if there is none."""
    designs, size = max(constant.designs, slope.designs), len(constant.held) + len(constant.corner)
    least = np.full(designs, np.nan)
    if designs > _FEW_DESIGNS and size <= _MOST_SHARED_MODES:
        least[:] = _least_between_modes(constant, slope)
    left = np.flatnonzero(np.isnan(least))
    if size > _FEW_UNKNOWNS and len(left) * size**2 > _FEW_ENTRIES:
        least[left] = _least_by_arnoldi(constant, slope, designs)[left]
        left = np.flatnonzero(np.isnan(least))
    if at_once := _DENSE_VALUES // size**2:
        for start in range(0, len(left), at_once):
            some = left[start : start + at_once]
            least[some] = _least_of_all(constant, slope, some)
    return least


def _greatest_real(values: Array) -> Array:
    real = abs(values.imag) <= 1e-9 * abs(values.real)
    return np.where(real & (values.real > 0), values.real, 0).max(axis=1)


def _least_of_all(constant: _Stencil, slope: _Stencil, designs: Array) -> Array:
    """From all eigenvalues, by LAPACK."""
    fixed, rate = constant.dense(designs)[:, :, :-1], slope.dense(designs)[:, :, :-1]
    rate[:, : len(slope.held)][:, slope.held] = 0
    rows = abs(fixed).max(axis=2, keepdims=True)  # pivoting needs them alike in size
    fixed, rate = fixed / rows, rate / -rows
    try:
        return 1 / _greatest_real(np.linalg.eigvals(np.linalg.solve(fixed, rate)))
    except np.linalg.LinAlgError:  # some design is singular or not finite
        least = np.full(len(designs), np.nan)
        sound = np.flatnonzero(np.isfinite(np.linalg.slogdet(fixed)[1]))
        matrices = np.linalg.solve(fixed[sound], rate[sound])
        finite = np.isfinite(matrices).all(axis=(1, 2))
        least[sound[finite]] = 1 / _greatest_real(np.linalg.eigvals(matrices[finite]))
        return least


def _least_between_modes(constant: _Stencil, slope: _Stencil) -> Array:
    """For designs that share the band but for a factor, from the band's own modes; else NaN.

    With one border that is free of p, the determinant vanishes with c + sum(r / (poles - p)).
    If c and all r have one sign, that has no root below the first pole, and one up to the second.
    """
    free = np.flatnonzero(~constant.held)
    bordered = slope.sides.any() or slope.weights.any() or slope.corner.any()
    if len(constant.corner) != 1 or len(free) < 2 or bordered:
        return np.nan
    (fixed, factor), (rate, rate_factor) = (_shared_band(x, free) for x in (constant, slope))
    try:
        inverses, modes = np.linalg.eig(np.linalg.solve(fixed, -rate))
        order = np.argsort(-inverses.real)
        poles, modes = 1 / inverses.real[order, None], modes.real[:, order]
        loading = np.linalg.inv(fixed @ modes)
    except np.linalg.LinAlgError:
        return np.nan
    if inverses.imag.any() or not inverses.real.min() > 0:
        return np.nan
    residues = (-poles * modes.T @ constant.weights[0, free]) * (loading @ constant.sides[0, free])
    offset, residues = constant.corner[0, 0] * factor / residues[0], residues / residues[0]
    scale = factor / rate_factor
    certain = (offset >= 0) & (residues.min(axis=0) > -1e-14) & (scale > 0)
    offset = np.where(certain, offset, np.nan)
    return scale * _secular_root(offset, np.maximum(residues, 0), poles)


def _shared_band(stencil: _Stencil, free: Array) -> tuple[Array, Array]:
    """The first design's band as a matrix, and each design's multiple of it, or NaN."""
    band = stencil.band[:, free]
    factor = band[stencil.reach, 0] / band[stencil.reach, 0, 0]
    alike = (abs(band - factor * band[..., :1]) <= 2e-15 * abs(band)).all(axis=(0, 1))
    matrix = stencil.dense(np.arange(1))[0]
    return matrix[free[:, None], free], np.where(alike, factor, np.nan)


def _secular_root(offset: Array, residues: Array, poles: Array) -> Array:
    """The root between the first two poles, whose first residue is 1.

    Each pass moves the far poles onto the second, keeping value and slope, and solves the
    quadratic that is left (Bunch, Nielsen and Sorensen 1978). That converges from one side.
    """
    gap, beyond = poles[1] - poles[0], poles[2:] - poles[1]
    below: Array = 0.0  # the root's distance from the second pole
    for _ in range(50):
        slopes = residues[2:] / (beyond + below) ** 2
        rest, near = offset + beyond[:, 0] @ slopes, residues[1] + slopes.sum(axis=0) * below**2
        middle = rest * gap - 1 - near
        spread = np.sqrt(middle**2 + 4 * rest * near * gap) + abs(middle) + 1e-300
        earlier, below = below, np.where(middle > 0, spread / (2 * rest), 2 * near * gap / spread)
        moving = abs(below - earlier) > 1e-14 * poles[0]
        if not moving.any():
            break
    return np.where(moving, np.nan, poles[1] - below)


def _least_by_arnoldi(constant: _Stencil, slope: _Stencil, designs: int) -> Array:
    """In linear time and memory, or NaN where it is not settled.

    Only `constant` is ever solved for, so it does not matter where the band alone is singular.
    The start has no symmetry, and the estimates approach the greatest eigenvalues first.
    """
    count, arrays = len(constant.held), constant.arrays
    size = count + len(constant.corner)
    vector = _mode_step(constant, slope, np.repeat(2 + _probe(size)[:, None], designs, axis=1))
    unit = abs(vector)  # the unknowns come in mixed units
    for k in range(arrays):
        unit[k:count:arrays] = unit[k:count:arrays].max(axis=0)
    unit[~(unit > 0)] = 1
    basis = [np.repeat(_probe(size)[:, None] / np.linalg.norm(_probe(size)), designs, axis=1)]
    projected = np.zeros((designs, _ARNOLDI_STEPS[-1] + 1, _ARNOLDI_STEPS[-1]))
    least, waiting = np.full(designs, np.nan), np.arange(designs)
    for step in range(1, min(_ARNOLDI_STEPS[-1], size) + 1):
        vector = _mode_step(constant, slope, basis[-1] * unit) / unit
        for number, earlier in 2 * list(enumerate(basis)):  # once leaves too much rounding
            share = np.einsum("rb,rb->b", earlier, vector)
            vector -= share * earlier
            projected[:, number, step - 1] += share
        norm = projected[:, step, step - 1] = np.linalg.norm(vector, axis=0)
        basis.append(vector / (norm + 1e-300))
        if step in _ARNOLDI_STEPS:
            waiting = waiting[np.isfinite(norm[waiting])]
            values, shapes = np.linalg.eig(projected[waiting, :step, :step])
            greatest = _greatest_real(values)[:, None]
            unsure = abs(shapes[:, -1]) * norm[waiting, None] > _MODE_TOLERANCE * greatest
            settled = (greatest[:, 0] > 0) & ~(unsure & (values.real >= greatest)).any(axis=1)
            least[waiting[settled]] = 1 / greatest[settled, 0]
            waiting = waiting[~settled]
            if not len(waiting):
                break
    return least


def _mode_step(constant: _Stencil, slope: _Stencil, vector: Array) -> Array:
    """Solve `constant` for -`slope` times a vector, of the arrays and then the single unknowns."""
    count, reach, designs = len(slope.held), slope.reach, vector.shape[1]
    arrays, singles = np.where(slope.held[:, None], 0, vector[:count]), vector[count:]
    padded = np.pad(arrays, ((reach, reach), (0, 0)))
    rows = sum(band * padded[at : at + count] for at, band in enumerate(slope.band))
    rows = rows + (slope.sides[:-1] * singles[:, None]).sum(axis=0)
    border = (slope.weights * arrays).sum(axis=1) + (slope.corner[:, :-1] * singles).sum(axis=1)
    loaded = copy(constant)
    loaded.sides = constant.sides + np.zeros(designs)
    loaded.corner = constant.corner + np.zeros(designs)
    loaded.sides[-1], loaded.corner[:, -1] = -rows, -border
    result = np.empty_like(vector)
    for k, part in enumerate(_solve_banded(loaded)):
        whole = k < constant.arrays
        result[slice(k, count, constant.arrays) if whole else count + k - constant.arrays] = part
    return result
