"""The least positive eigenvalues p of K u = p M u, and their shapes.

Their reciprocals are the greatest eigenvalues of M / K, so M may be singular or indefinite.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from thrustline._base.kernels.array import Array
from thrustline._base.kernels.shapes import (
    _REPEATED,
    _is_symmetric,
    _repeats,
    _unique_shapes,
    _unit_entries,
)

from .dense import _WORST_CONDITION, _join_matrix, _join_vector, _places
from .stencil import _DENSE_VALUES, _Stencil

# A fault is numbered by its place in `_judged`. From `_DOUBTFUL` on, a design keeps its numbers.
_TOO_FEW = 5
_DOUBTFUL = 6
_UNSETTLED = 8


class _Pencil(NamedTuple):
    """`matrices` gives K and M of some designs, for the entries that are `free` to move."""

    matrices: Callable[[Array], list[Array]]
    designs: int
    sizes: Sequence[int | None]
    free: Array


class _Spectrum(NamedTuple):
    """All reciprocals of each design, with their shapes [design, mode, entry] if asked for."""

    inverses: Array
    shapes: Array
    units: Array  # of the entries, in which the matrices are well scaled
    noise: Array  # a reciprocal below this is 0
    condition: Array
    definite: bool = False  # whether K is proven so


def _stencil_pencil(stiffness: _Stencil, inertia: _Stencil) -> _Pencil:
    count, arrays, singles = len(stiffness.held), stiffness.arrays, len(stiffness.corner)
    order = np.append(np.arange(count).reshape(-1, arrays).T, count + np.arange(singles))
    free = ~np.append(stiffness.held, np.zeros(singles, dtype=bool))[order]
    kept = order[free]

    def matrices(some: Array) -> list[Array]:
        return [part.dense(some)[:, kept[:, None], kept] for part in (stiffness, inertia)]

    sizes = [count // arrays] * arrays + [None] * singles
    return _Pencil(matrices, max(stiffness.designs, inertia.designs), sizes, free)


def _dense_pencil(
    stiffness: Sequence[Sequence[Array]],
    inertia: Sequence[Sequence[Array]],
    sizes: Sequence[int | None],
    held: Sequence[Array],
) -> _Pencil:
    free = _join_vector(held, sizes)[0] == 0
    parts = np.broadcast_arrays(*(_join_matrix(blocks, sizes) for blocks in (stiffness, inertia)))
    kept = slice(None) if free.all() else free

    def matrices(some: Array) -> list[Array]:
        return [part[some][:, kept][:, :, kept] for part in parts]

    return _Pencil(matrices, len(parts[0]), sizes, free)


def _eigenvalues(pencil: _Pencil, count: int | None, *, vibrates: bool) -> list[Array]:
    """The fault of each design, and its `count` least eigenvalues; for None, the least alone."""
    number = 1 if count is None else count
    faults, values = (
        np.full(pencil.designs, _TOO_FEW * (number > 0)),
        np.empty((number, pencil.designs)),
    )
    for some, stiffness, inertia, finite in _in_portions(pencil, number):
        spectrum = _spectrum(stiffness, inertia, shapes=False)
        faults[some], least, _ = _judged(spectrum, stiffness, inertia, finite, number, vibrates)
        values[:, some] = 1 / least[:, :number].T
    values[:, (faults > 0) & (faults < _DOUBTFUL)] = np.nan
    return [faults, values[0] if count is None else values]


def _eigenshapes(
    pencil: _Pencil, count: int | None, leading: Sequence[bool], *, vibrates: bool
) -> list[Array]:
    """The same, then the shapes of each unknown. The greatest entry of `leading` ones is +1."""
    number, free = 1 if count is None else count, pencil.free
    faults = np.full(pencil.designs, _TOO_FEW * (number > 0))
    found = np.zeros((number, 1 + len(free), pencil.designs))  # the eigenvalue, then its shape
    lead = _join_vector(leading, pencil.sizes)[0, free] != 0
    for some, stiffness, inertia, finite in _in_portions(pencil, number):
        spectrum = _spectrum(stiffness, inertia, shapes=True)
        fault, least, order = _judged(spectrum, stiffness, inertia, finite, number, vibrates)
        shapes = np.take_along_axis(spectrum.shapes, order[..., None], 1) * (least > 0)[..., None]
        near = least[:, : number + 1]
        repeated = (-np.diff(near) <= _REPEATED * near[:, 1:]).any(axis=1)
        for design in np.flatnonzero(repeated & ((fault == 0) | (fault >= _DOUBTFUL))):
            symmetric = _is_symmetric(stiffness[design]) and _is_symmetric(inertia[design])
            fault[design] = fault[design] or (0 if symmetric else _UNSETTLED)
            for run in _repeats(least[design], number):
                weights = inertia[design] if symmetric else None
                shapes[design, run] = _unique_shapes(shapes[design, run], weights)
        entries = _unit_entries(shapes, lead, spectrum.units[:, None])[:, :number, None]
        shapes = shapes[:, :number] / np.take_along_axis(shapes[:, :number], entries, 2)
        faults[some], found[:, 0, some] = fault, 1 / least[:, :number].T
        found[:, 1 + np.flatnonzero(free)[:, None], some] = shapes.transpose(1, 2, 0)
    found[..., (faults > 0) & (faults < _DOUBTFUL)] = np.nan
    parts = [found[:, 0], *(found[:, 1:][:, place] for place in _places(pencil.sizes)[0])]
    return [faults, *(part[0] if count is None else part for part in parts)]


def _in_portions(pencil: _Pencil, count: int) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Designs, their K and M, and whether those were finite. Nothing if they are too small."""
    size = int(pencil.free.sum())
    at_once = max(_DENSE_VALUES // max(size, 1) ** 2, 1)
    for start in range(0, pencil.designs if 0 < count <= size else 0, at_once):
        some = np.arange(start, min(start + at_once, pencil.designs))
        stiffness, inertia = pencil.matrices(some)
        finite = np.isfinite(stiffness.sum(axis=(1, 2)) + inertia.sum(axis=(1, 2)))
        stiffness[~finite] = inertia[~finite] = np.eye(size)
        yield some, stiffness, inertia, finite


def _spectrum(stiffness: Array, inertia: Array, *, shapes: bool) -> _Spectrum:
    if _is_symmetric(stiffness).all() and _is_symmetric(inertia).all():
        with suppress(np.linalg.LinAlgError):
            return _definite_spectrum(stiffness, inertia, shapes)
    # Rows and columns come in mixed units, and pivoting needs them alike in size.
    rows = 1 / abs(stiffness).max(axis=2, keepdims=True)
    units = 1 / abs(stiffness * rows).max(axis=1, keepdims=True)
    stiffness, inertia = stiffness * rows * units, inertia * rows * units
    singular = ~np.isfinite(np.linalg.slogdet(stiffness)[1] + inertia.sum(axis=(1, 2)))
    stiffness[singular] = inertia[singular] = np.eye(rows.shape[1])
    flexibility = np.linalg.inv(stiffness)
    condition = np.where(singular, np.inf, abs(flexibility).sum(axis=2).max(axis=1))
    noise = (abs(flexibility) * abs(inertia).swapaxes(1, 2)).sum(axis=(1, 2))
    matrix = np.nan_to_num(flexibility @ inertia, posinf=0, neginf=0)
    if not shapes:
        return _Spectrum(np.linalg.eigvals(matrix), None, None, noise, condition)
    inverses, vectors = np.linalg.eig(matrix)
    # Rounding can make a complex pair of a repeated eigenvalue, whose two parts are its shapes.
    vectors = (vectors.real + vectors.imag).swapaxes(1, 2) * units
    return _Spectrum(inverses, vectors, units[:, 0], noise, condition)


def _definite_spectrum(stiffness: Array, inertia: Array, shapes: bool) -> _Spectrum:
    """By Cholesky's factor of K, which raises unless K or -K is positive definite."""
    diagonal = stiffness.diagonal(axis1=1, axis2=2)
    if not diagonal.all():
        raise np.linalg.LinAlgError
    units = 1 / np.sqrt(abs(diagonal))
    scale = np.sign(diagonal[:, :1, None]) * units[:, None] * units[..., None]
    turn, inertia = np.linalg.inv(np.linalg.cholesky(stiffness * scale)), inertia * scale
    flexible = (turn**2).sum(axis=1, keepdims=True)
    noise = (np.sqrt(flexible) @ abs(inertia) @ np.sqrt(flexible).swapaxes(1, 2))[:, 0, 0]
    matrix, vectors = turn @ inertia @ turn.swapaxes(1, 2), None
    if shapes:
        inverses, vectors = np.linalg.eigh(matrix)
        vectors = vectors.swapaxes(1, 2) @ turn * units[:, None]
    else:
        inverses = np.linalg.eigvalsh(matrix)
    return _Spectrum(inverses, vectors, units, noise, flexible.sum(axis=(1, 2)), definite=True)


def _judged(
    spectrum: _Spectrum, stiffness: Array, inertia: Array, finite: Array, count: int, vibrates: bool
) -> tuple[Array, Array, Array]:
    """The faults, the positive reciprocals from the greatest and then zeros, and their places."""
    inverses, sizes = spectrum.inverses, abs(spectrum.inverses)
    noise = np.maximum(1e-11 * sizes.max(axis=1), 1e-15 * spectrum.noise)[:, None]
    unreal = abs(inverses.imag) > np.maximum(_REPEATED * sizes, noise)
    real = np.where((sizes > noise) & ~unreal, inverses.real, 0)
    order = np.argsort(-real, axis=1)
    least = np.maximum(np.take_along_axis(real, order, 1), 0)
    last, negative = least[:, count - 1], real.min(axis=1) < 0
    unstable, doubtful = negative & vibrates, np.zeros_like(negative)
    if not spectrum.definite:
        symmetric = _is_symmetric(stiffness) & _is_symmetric(inertia)
        asked = np.flatnonzero(negative | symmetric)
        shaky = asked[~_has_one_sign(stiffness[asked], 0)]
        coupled = shaky[~symmetric[shaky] & (spectrum.condition[shaky] < _WORST_CONDITION)]
        shaky = np.setdiff1d(shaky, coupled[_yields_one_way(stiffness[coupled], inertia[coupled])])
        one_way = symmetric[shaky] & _has_one_sign(inertia[shaky], 1e-9)
        unstable[shaky] |= negative[shaky] & one_way
        # An unstable part without mass has no eigenvalue. Constraints put a 0 on the diagonal.
        unconstrained = stiffness[shaky].diagonal(axis1=1, axis2=2).all(axis=1)
        doubtful[shaky] = np.where(one_way, unconstrained, not vibrates)
    causes = [
        ~finite,
        ~(spectrum.condition < _WORST_CONDITION),
        unstable,
        (unreal & (sizes >= last[:, None])).any(axis=1),
        last == 0,
        doubtful,
        unreal.any(axis=1) & vibrates,
    ]
    return np.where(np.any(causes, axis=0), np.argmax(causes, axis=0) + 1, 0), least, order


def _yields_one_way(stiffness: Array, inertia: Array) -> Array:
    """Whether K is definite once the unknowns that the parameter does not touch are eliminated."""
    touched = inertia.any(axis=1)
    flexibility = np.linalg.inv(stiffness) * touched[:, None] * touched[..., None]
    sign = np.sign(flexibility.trace(axis1=1, axis2=2))[:, None, None]
    return _has_one_sign(flexibility + sign * np.eye(touched.shape[1]) * ~touched[:, None], 0)


def _has_one_sign(matrices: Array, slack: float) -> Array:
    """Positive or negative definite, whatever the scales of their rows; with `slack`, semi."""
    diagonal = matrices.diagonal(axis1=1, axis2=2)
    alike = (diagonal >= 0).all(axis=1) | (diagonal <= 0).all(axis=1)
    idle = (diagonal != 0) | ~matrices.any(axis=2)
    scaled = matrices / np.where(diagonal == 0, 1, diagonal)[..., None]
    least = np.linalg.eigvals(np.nan_to_num(scaled, posinf=0, neginf=0)).real.min(axis=1)
    return alike & idle.all(axis=1) & (least > -slack)
