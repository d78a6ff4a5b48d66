"""Telling a kink, a jump and an infinite slope by what lies just to either side."""

import numpy as np

from .array import Array

_ASIDE = 1e-7  # of an input: a step that leads clear of a kink
_SIDES = (0, 1, 2, -1, -2)  # in such steps


def _peak(values: Array) -> Array:
    return abs(values).max(axis=-1, keepdims=True)


def _one_side(own: Array, values: Array, rates: Array, step: Array) -> tuple[Array, Array]:
    """The derivative, and whether it is one-sided, from values and rates at the `_SIDES`.

    It is that for an increase, if there is one. `own` stands where neither side has a solution.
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
    side = np.where(np.isnan(_peak(sides[0])), sides[1], sides[0])
    found = np.where(_peak(middle - side) <= doubt, middle, side)
    found = np.where(np.isnan(_peak(side)) & ~steep.any(axis=0), own, found)
    return found, (((gap > doubt) & borne) | jumps | steep.any(axis=0)) & ~np.isnan(_peak(found))
