"""Extremes over a coordinate, series and endless integrals inside a formula, by the kernels.

A module hands back its quantities only, and a worked line needs the parts of their formulas.
"""

from collections.abc import Callable, Sequence
from types import SimpleNamespace

import numpy as np
from numpy.typing import NDArray

from thrustline._base.kernels.extremes import _extremes
from thrustline._base.kernels.infinite import _integrate_far, _series

Numbers = NDArray[np.float64]
Curve = Callable[[Numbers], Numbers]


def greatest(f: Curve, edges: Sequence[float]) -> tuple[float, float]:
    with np.errstate(all="ignore"):
        value, place = _extremes(_shaped(f), [0], edges[0], edges[-1], edges[1:-1])
    return _finite(value), _finite(place)


def integral(f: Curve, edges: Sequence[float]) -> float:
    with np.errstate(all="ignore"):
        (value,) = _integrate_far(
            SimpleNamespace(single=True), _shaped(f), edges[0], edges[-1], edges[1:-1]
        )
    return _finite(value)


def total(
    terms: Sequence[Callable[[Sequence[float], Numbers], Numbers]], firsts: Sequence[int]
) -> float:
    """A term and perhaps its size, each for values of the outer indices and a row of the last."""

    def sample(*indices: Numbers) -> tuple[Numbers, ...]:
        *outer, last = np.broadcast_arrays(*indices)
        rows = list(np.ndindex(last.shape[:-2]))
        found = (
            [term([x[row].item(0) for x in outer], last[row].ravel()) for row in rows]
            for term in terms
        )
        return tuple(np.reshape(values, last.shape) for values in found)

    with np.errstate(all="ignore"):
        return _finite(_series(sample, *firsts))


def _shaped(f: Curve) -> Callable[[Numbers], tuple[Numbers]]:
    return lambda x: (f(x.ravel()).reshape(x.shape),)


def _finite(value: Numbers) -> float:
    if not np.isfinite(value).all():
        raise ArithmeticError("it has no finite value")
    return float(value.item())
