"""Numbers beyond the range of floats, for formulas that overflow only on the way."""

from collections.abc import Callable

import numpy as np

from .arrays import Array

# From here on cosh and sinh are exponentials to the last digit.
_EXPONENTIAL = 40.0


class _Wide:
    """The number `factor` * exp(`scale`). Moderate ones have no scale, and keep their digits."""

    def __init__(self, factor: Array, scale: Array = 0.0) -> None:
        self.factor, self.scale = factor + np.float64(0), scale

    @staticmethod
    def of(function: Callable[[Array], Array], u: Array) -> "_Wide":
        """exp, cosh or sinh of u."""
        near = np.clip(u, -_EXPONENTIAL, _EXPONENTIAL)
        return _Wide(function(near), u - near if function is np.exp else abs(u - near))

    def __add__(self, other: "_Wide") -> "_Wide":
        scale = np.maximum(self.scale, other.scale)
        for one, rest in ((self, other), (other, self)):  # a zero must not swamp the other term
            scale = np.where((one.factor == 0) & (rest.factor != 0), rest.scale, scale)
        a, b = (x.factor * np.exp(np.minimum(x.scale - scale, 0)) for x in (self, other))
        return _Wide(a + b, scale)

    def __mul__(self, other: "_Wide") -> "_Wide":
        return _Wide(self.factor * other.factor, self.scale + other.scale)

    def __truediv__(self, other: "_Wide") -> "_Wide":
        return _Wide(self.factor / other.factor, self.scale - other.scale)

    def __pow__(self, exponent: Array) -> "_Wide":
        size = np.log(abs(self.factor))
        far = np.isfinite(size) & (abs(size * exponent) > _EXPONENTIAL)
        factor = np.where(far, np.sign(self.factor), self.factor) ** exponent
        return _Wide(factor, (self.scale + np.where(far, size, 0)) * exponent)

    def __abs__(self) -> "_Wide":
        return _Wide(abs(self.factor), self.scale)

    def log(self) -> Array:
        return np.log(self.factor) + self.scale

    def value(self) -> Array:
        half = np.exp(self.scale / 2)
        return self.factor * half * half


def _wide_sinhc(u: Array) -> _Wide:
    u = abs(u) + 1e-300
    return _Wide.of(np.sinh, u) / _Wide(u)


def _unless_overflown(value: Array) -> _Wide:
    """NaN in place of infinity, which as a divisor would give 0 whatever the truth."""
    return _Wide(np.where(np.isinf(value), np.nan, value))
