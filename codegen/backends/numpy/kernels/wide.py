"""Numbers beyond the range of floats, for formulas that overflow only on the way."""

from collections.abc import Callable

import numpy as np

from thrustline._base.kernels.array import Array

from .run import _anywhere

# From here on cosh and sinh are exponentials to the last digit.
_EXPONENTIAL = 40.0
# As logarithms: what underflow may have cost a float, and the most of that which is passed over.
_UNDERFLOW = -740.0
_NEGLIGIBLE = -460.0


class _Wide:
    """The number `factor` * exp(`scale`). Moderate ones have no scale, and keep their digits.

    If it is made of a float that may have underflowed, it is uncertain by exp(`doubt`).
    """

    def __init__(self, factor: Array, scale: Array = 0.0, doubt: Array = -np.inf) -> None:
        self.factor, self.scale, self.doubt = factor + np.float64(0), scale, doubt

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
        return _Wide(a + b, scale, np.maximum(self.doubt, other.doubt))

    def __mul__(self, other: "_Wide") -> "_Wide":
        doubt = np.fmax(self._doubt_times(other), other._doubt_times(self))
        return _Wide(self.factor * other.factor, self.scale + other.scale, doubt)

    def __truediv__(self, other: "_Wide") -> "_Wide":
        doubt = (self * other**-1).doubt if self._doubtful() or other._doubtful() else -np.inf
        return _Wide(self.factor / other.factor, self.scale - other.scale, doubt)

    def __pow__(self, exponent: Array) -> "_Wide":
        size = np.log(abs(self.factor))
        far = np.isfinite(size) & (abs(size * exponent) > _EXPONENTIAL)
        factor = np.where(far, np.sign(self.factor), self.factor) ** exponent
        doubt = self.doubt + (exponent - 1) * self._reach() if self._doubtful() else -np.inf
        return _Wide(factor, (self.scale + np.where(far, size, 0)) * exponent, doubt)

    def __abs__(self) -> "_Wide":
        return _Wide(abs(self.factor), self.scale, self.doubt)

    def log(self) -> Array:
        return np.log(self.factor) + self.scale

    def value(self) -> Array:
        half = np.exp(self.scale / 2)
        value = self.factor * half * half
        if not self._doubtful():
            return value
        lost: Array = np.where(self.doubt > np.fmax(abs(self).log() - 25, _NEGLIGIBLE), np.nan, 0)
        return value + lost[()]

    def _doubtful(self) -> bool:
        return _anywhere(self.doubt > -np.inf)

    def _reach(self) -> Array:
        """The logarithm of the most that it may be."""
        return np.maximum(abs(self).log(), self.doubt)

    def _doubt_times(self, other: "_Wide") -> Array:
        return self.doubt + other._reach() if self._doubtful() else -np.inf


def _wide_sinhc(u: Array) -> _Wide:
    u = abs(u) + 1e-300
    return _Wide.of(np.sinh, u) / _Wide(u)


def _widened(value: Array) -> _Wide:
    """NaN in place of infinity, which as a divisor would give 0 whatever the truth."""
    tiny = abs(value) < 1e-300
    doubt = np.where(tiny, _UNDERFLOW, -np.inf) if _anywhere(tiny) else -np.inf
    return _Wide(np.where(np.isinf(value), np.nan, value), 0.0, doubt)


def _wide_comparison(compare: Callable[..., Array], a: _Wide, b: _Wide, *size: _Wide) -> Array:
    """Both sides, and the size of their terms, are compared on the scale of the greater."""
    unit = _Wide(1, (abs(a) + abs(b)).scale)
    scaled = (x / unit for x in (a, b, *size))
    # A plain 0 stays 0 however small the unit is.
    return compare(*(_Wide(x.factor, x.scale * (x.factor != 0), x.doubt).value() for x in scaled))
