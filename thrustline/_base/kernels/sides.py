"""Telling a kink, a jump and an infinite slope by what lies just to either side."""

import numpy as np

from .array import Array

_ASIDE = 1e-7  # of an input: a step that leads clear of a kink
_SIDES = (0, 1, 2, -1, -2)  # in such steps
_RUNGS = 10.0 ** np.arange(13)  # longer steps, for a formula that cancels beside its guard


def _peak(values: Array) -> Array:
    return abs(values).max(axis=-1, keepdims=True)


def _one_side(own: Array, values: Array, rates: Array, step: Array) -> list[Array]:
    """The derivative, and whether it is one-sided, from values and rates at the `_SIDES`.

    It is that for an increase, if there is one. `own` stands where neither side has a solution.
    Last comes whether the rates are so blurred by rounding that they must be seen `_from_afar`.
    """
    middle, near, far = rates[0], rates[1::2], rates[2::2]
    sides, drift = 2 * near - far, _peak(near - far)
    rises = values[2::2] - values[1::2]
    chords, size = rises / np.array([step, -step]), np.fmax.reduce(_peak(values))
    # As beside the 0 of a root, the rate grows without bound, and the values show it.
    steep = (_peak(near) > 1.05 * _peak(far)) & (abs(_peak(chords) / _peak(far) - 1.2) < 0.25)
    sides = np.where(steep, np.nan, sides)
    scale = np.fmax.reduce(_peak(rates)) + 1e-3 * size * _ASIDE / step
    doubt = 1e-6 * scale + 4 * np.nan_to_num(np.where(steep, 0, drift)).sum(axis=0)
    gap = _peak(sides[0] - sides[1])
    # The values must bear it out, which rounding error does not.
    borne = (_peak(chords - sides) <= 0.3 * gap + 1e-10 * size / step).all(axis=0)
    leap = _peak(values[1] - values[3] - step * near.sum(axis=0))
    jumps = leap > 1e-6 * size + 100 * _peak(rises).sum(axis=0)
    side = np.where(np.isnan(_peak(near[0] + far[0])), sides[1], sides[0])
    found = np.where(_peak(middle - side) <= doubt, middle, side)
    found = np.where(np.isnan(_peak(side)) & ~steep.any(axis=0), own, found)
    kinks = (((gap > doubt) & borne) | jumps | steep.any(axis=0)) & ~np.isnan(_peak(found))
    # Cancellation blurs a rate by what it does a value, over the step. Plain noise is far less.
    blurred = (drift > 1e-6 * scale) & (_peak(chords) < 1e3 * drift) & (size > 0)
    blurred &= _peak(chords - (near + far) / 2) > 0.02 * drift
    return [found, kinks, blurred.any(axis=0) & np.isnan(_peak(own))]


def _from_afar(rates: Array, found: Array, kinks: Array) -> list[Array]:
    """The same from rates [rung, side, near or far], at the first rung that the next bears out."""
    sides = 2 * rates[:, :, 0] - rates[:, :, 1]
    misses = np.nan_to_num(_peak(np.diff(sides, axis=0)) / _peak(rates[1:, :, 1]), nan=np.inf)
    rung = np.maximum(misses, 1e-8).argmin(axis=0)[None]
    (best,), (miss,) = (np.take_along_axis(x, rung, axis=0) for x in (sides, misses))
    best = np.where(miss < 1e-4, best, np.nan)
    side = np.where(np.isnan(_peak(rates[0, 0, 0])) | ~(miss[0] < np.inf), best[1], best[0])
    apart = _peak(best[0] - best[1]) > 1e-3 * _peak(side)
    # The rate of a result that is all rounding does not fall as the step grows. It stands.
    sizes = np.fmax.reduce(_peak(rates), axis=(1, 2))
    idle = np.isnan(_peak(side)) & (sizes[0] < 100 * np.fmax.reduce(sizes[3:]))
    return [np.where(idle, found, side), np.where(idle, kinks, apart)]
