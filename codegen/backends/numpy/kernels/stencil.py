"""The equations of a stencil, bordered by a few single unknowns, as banded or dense matrices."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from thrustline._base.kernels.array import Array

from .dense import _designs, _solve_stacked


class _Row(NamedTuple):
    """One equation at every index.

    `bands[k, shift]` multiplies array k at the index plus `shift`, and `singles` multiply the
    single unknowns. Where `held` is true the equation is dropped, and its unknown is 0.
    """

    bands: Mapping[tuple[int, int], Array]
    singles: Sequence[Array] = ()
    right: Array = 0.0
    held: Array = False


class _Border(NamedTuple):
    """One single equation: `weights[k]` multiply the entries of array k."""

    weights: Mapping[int, Array]
    singles: Sequence[Array] = ()
    right: Array = 0.0


class _Stencil:
    """Arrays of `size` entries, interleaved index by index so that their matrix is banded.

    Entry (r, r + d) of that matrix is `band[reach + d, r]`. `sides` holds the columns of the
    single unknowns and then the right side, `weights` the border's rows, and `corner` the rest.
    """

    def __init__(self, size: int, rows: Sequence[_Row], borders: Sequence[_Border] = ()) -> None:
        self.arrays = arrays = len(rows)
        entries = {
            (k, shift * arrays + other - k): value
            for k, row in enumerate(rows)
            for (other, shift), value in row.bands.items()
        }
        self.reach = reach = max(abs(offset) for _, offset in entries)
        sides = [[*row.singles, row.right] for row in rows]
        self.band = np.zeros((2 * reach + 1, size * arrays, _designs(*entries.values())))
        self.sides = np.empty((len(borders) + 1, size * arrays, _designs(*sum(sides, []))))
        for (k, offset), value in entries.items():
            self.band[reach + offset, k::arrays] = value
        weights = [w for border in borders for w in border.weights.values()]
        self.weights = np.zeros((len(borders), size * arrays, _designs(*weights)))
        corner = [[*border.singles, border.right] for border in borders]
        self.corner = np.empty((len(borders), len(borders) + 1, _designs(*sum(corner, []))))
        for number, border in enumerate(borders):
            for k, value in border.weights.items():
                self.weights[number, k::arrays] = value
            for column, value in enumerate(corner[number]):
                self.corner[number, column] = value
        self.held = np.zeros(size * arrays, dtype=bool)
        for k, row in enumerate(rows):
            self.held[k::arrays, None] = row.held
            for column, value in enumerate(sides[k]):
                self.sides[column, k::arrays] = value
        self._hold(np.flatnonzero(self.held))

    def _hold(self, held: Array) -> None:
        band, reach = self.band, self.reach
        band[:, held] = self.sides[:, held] = self.weights[:, held] = 0
        band[reach, held] = 1
        for step in range(1, reach + 1):
            # An equation that reaches past the end of its array has no meaning.
            for beyond in (band[reach - step, :step], band[reach + step, -step:]):
                if np.count_nonzero(beyond):
                    band[reach][:, beyond.any(axis=0)] = np.nan

    @property
    def designs(self) -> int:
        return _designs(self.band, self.sides, self.weights, self.corner)

    def dense(self, designs: Array) -> Array:
        """The matrices of these designs with their right sides, of shape (batch, n, n + 1)."""
        band, sides, weights, corner = (
            (part if part.shape[-1] == 1 else part[..., designs]).transpose(2, 0, 1)
            for part in (self.band, self.sides, self.weights, self.corner)
        )
        count, total = len(self.held), len(self.held) + len(self.corner)
        matrix = np.zeros((len(designs), total, total + 1))
        flat = matrix.reshape(len(designs), -1)
        for offset in range(-self.reach, self.reach + 1):
            first, stop = max(-offset, 0), count - max(offset, 0)
            diagonal = flat[:, first * (total + 2) + offset :: total + 2]
            diagonal[:, : max(stop - first, 0)] = band[:, self.reach + offset, first : max(stop, 0)]
        matrix[:, :count, count:] = sides.swapaxes(1, 2)
        matrix[:, count:, :count], matrix[:, count:, count:] = weights, corner
        return matrix


_DENSE_VALUES = 2**20


def _solve_pivoted(stencil: _Stencil, designs: Array) -> Array:
    """All unknowns of these designs by LAPACK, whose time grows with the cube of their number."""
    total = len(stencil.held) + len(stencil.corner)
    joined = np.full((total, len(designs)), np.nan)
    places = np.arange(len(designs))
    if len(designs) > 1 or total**2 > _DENSE_VALUES:  # spare the work where a design is lost anyway
        finite = np.isfinite(stencil.band.sum(axis=(0, 1)) + stencil.sides.sum(axis=(0, 1)))
        places = places[np.broadcast_to(finite, stencil.designs)[designs]]
    at_once = max(_DENSE_VALUES // total**2, 1)
    for start in range(0, len(places), at_once):
        some = places[start : start + at_once]
        matrix = stencil.dense(designs[some])
        joined[:, some] = _solve_stacked(matrix[:, :, :-1], matrix[:, :, -1]).T
    joined[: len(stencil.held)][stencil.held] = 0
    return joined
