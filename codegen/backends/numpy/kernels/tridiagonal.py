"""The commonest stencil: one array in three-term equations, and at most one single unknown."""

from typing import NamedTuple

import numpy as np

from thrustline._base.kernels.array import Array

from .dense import _designs
from .run import _anywhere
from .stencil import _Border, _Row, _solve_pivoted, _Stencil

# A multiplier of Thomas's algorithm beyond this may leave fewer than ten digits.
_GREATEST_RATIO = 2e3
# A last pivot has no multiplier. This share of its shrinking stands in, to show a mechanism.
_SHRINKING = 2e-6


class _Line(NamedTuple):
    """The coefficient `start` + `trial` * `slope`, worked out once for rows that are alike."""

    start: Array
    trial: Array
    slope: Array


def _solve_tridiagonal(size: int, row: _Row, *borders: _Border) -> list[Array]:
    """The array, then the single unknown if there is one. A singular design is NaN."""
    given = [x for band in row.bands.values() for x in (band if type(band) is _Line else [band])]
    given += [x for border in borders for x in (*border.weights.values(), *border.singles)]
    designs = _designs(*given, *row.singles, row.right, *(border.right for border in borders))
    joined = np.empty((size + len(borders), designs))
    try:
        ratios = _sweep(size, row, borders, joined[:, 0] if designs == 1 else joined)
    except ZeroDivisionError:
        ratios = [np.inf]
    # The three-term equations alone may be indefinite or singular, though the whole is not.
    if not sum([r * r if type(r) is float else np.dot(r, r) for r in ratios]) < _GREATEST_RATIO**2:
        sound = sum(r * r for r in ratios) + np.zeros(designs) < _GREATEST_RATIO**2
        bands = {k: x[0] + x[1] * x[2] if type(x) is _Line else x for k, x in row.bands.items()}
        stencil = _Stencil(size, [row._replace(bands=bands)], borders)
        joined[:, ~sound] = _solve_pivoted(stencil, np.flatnonzero(~sound))
    return [joined[:size], *joined[size:]]


def _lanes(value: Array, size: int) -> list[Array]:
    """For each row its values over the batch, or a plain number where the designs agree."""
    if type(value) is _Line:
        if getattr(value.trial, "size", 1) == 1:
            return _lanes(value.start + value.trial * value.slope, size)
        starts, (trial,), slopes = map(_lanes, value, (size, 1, size))
        if not type(starts[0]) is type(slopes[0]) is float:
            return [start + trial * slope for start, slope in zip(starts, slopes, strict=True)]
        pairs = list(zip(starts, slopes, strict=True))
        distinct = {pair: pair[0] + trial * pair[1] for pair in set(pairs)}
        return [distinct[pair] for pair in pairs]
    if type(value) is not np.ndarray or value.size == 1:
        return [value.item() if type(value) is np.ndarray else float(value)] * size
    if value.size == value.shape[-1]:
        return [value.reshape(-1)] * size
    return value[:, 0].tolist() if value.shape[1] == 1 else list(value)


def _sweep(size: int, row: _Row, borders: tuple[_Border, ...], joined: Array) -> list[Array]:
    """Thomas's algorithm for the load and for a unit of the single unknown, then superposition.

    Fills `joined`, and returns the multipliers.
    """
    lower, own, upper = (_lanes(row.bands.get((0, shift), 0.0), size) for shift in (-1, 0, 1))
    held = _lanes(row.held, size)
    if _anywhere(not held[0] and lower[0]) or _anywhere(not held[-1] and upper[-1]):
        joined[...] = np.nan  # an equation that reaches past the end has no meaning
        return []
    free = [r for r in range(size) if not held[r]]
    ratio = [0.0] * (size + 1)
    parts = [_lanes(side, size) + [0.0] for side in (row.right, *row.singles)]
    for r in range(size):
        if held[r]:
            for part in parts:
                part[r] = 0.0
            continue
        inverse = 1 / (own[r] - lower[r] * ratio[r - 1])
        ratio[r] = upper[r] * inverse
        for part in parts:
            part[r] = part[r] - lower[r] * part[r - 1]
            part[r] *= inverse
    ends = [] if held[-1] else [size - 1]
    if type(upper[0]) is float and 0.0 in upper[:-1]:  # the array falls into pieces
        ends = [r for r in free if not upper[r]]
    shrunk = [_SHRINKING * own[r] / (own[r] - lower[r] * ratio[r - 1]) for r in ends]
    for r in reversed(free):
        for part in parts:
            part[r] -= ratio[r] * part[r + 1]
    single = 0.0
    for border in borders:
        weights, (corner,) = border.weights.get(0, 0.0), _lanes(border.singles[0], 1)
        loaded, unit = (_weighted(weights, part, free) for part in parts)
        pivot = corner - unit
        joined[size] = single = (_lanes(border.right, 1)[0] - loaded) / pivot
        shrunk.append(_SHRINKING * corner / pivot)
    if joined.ndim == 1:
        joined[:size] = [parts[0][r] - single * parts[-1][r] for r in range(size)]
    else:
        for r in range(size):
            np.subtract(parts[0][r], single * parts[-1][r] if borders else 0, out=joined[r])
    return ratio + shrunk


def _weighted(weights: Array, part: list[Array], rows: list[int]) -> Array:
    alike = getattr(weights, "ndim", 0) < 2
    lanes, total = _lanes(weights, len(part) - 1), 0.0
    for r in rows:
        total += part[r] if alike else lanes[r] * part[r]
    return total * lanes[0] if alike else total
