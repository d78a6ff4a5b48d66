"""Special functions, from SciPy. Those that leave the range of floats have a wide form too."""

import math

import numpy as np
from scipy import special

from thrustline._base.kernels.array import Array

from .wide import _Wide, _widened

_besseli = special.iv
_besselk = special.kv
_gamma = special.gamma
_loggamma = special.loggamma
_polygamma = special.polygamma
_erf = special.erf
_erfc = special.erfc
_erfinv = special.erfinv
_erfcinv = special.erfcinv
_elliptic_k = special.ellipk
_elliptic_f = special.ellipkinc
_Ei = special.expi


def _far_out(value: Array, order: Array, x: Array, turn: complex) -> Array:
    """SciPy's J or Y, but where it would lose its digits, the real part of `turn` (J + i Y)."""
    if not np.any(x > 1e6):
        return value
    series = 1.0 + 0j
    for k in range(16, 0, -1):  # Hankel's
        series = 1 + series * 1j * ((order * order - (k - 0.5) ** 2) / (2 * k) / x)
    wave = np.exp(1j * x) * np.exp(-0.5j * np.pi * (np.fmod(order, 4) + 0.5))
    far = (turn * series * wave).real * np.sqrt(2 / np.pi / x)
    return np.where(x > np.maximum(1e6, order * order), far, np.where(x > 1e8, np.nan, value))


def _besselj(order: Array, x: Array) -> Array:
    sign = np.where(x < 0, np.where(order % 1 == 0, 1 - 2 * (order % 2), np.nan), 1)
    return sign * _far_out(special.jv(order, np.abs(x)), order, np.abs(x), 1)


def _bessely(order: Array, x: Array) -> Array:
    regular = (x == 0) & (order < 0) & (order % 1 == 0.5)
    return np.where(regular, 0, _far_out(special.yv(order, x), order, x, -1j))


def _log_gamma_ratio(x: Array, y: Array, gap: Array) -> Array:
    """Of |gamma(y) / gamma(x)|, where y is x + gap. Stirling's series keeps its digits far out."""
    rest = (1 / y - 1 / x) / 12 - (y**-3.0 - x**-3.0) / 360
    far = (x - 0.5) * np.log1p(gap / x) + gap * (np.log(y) - 1) + rest
    return np.where((x > 1e3) & (y > 1e3), far, special.gammaln(y) - special.gammaln(x))


def _sin_pi(x: Array, whole: Array = 0) -> Array:
    """Of x + whole, with its zeros exact."""
    return np.sin(np.pi * (x - np.rint(x))) * (1 - 2 * ((np.rint(x) + whole) % 2))


def _binomial(n: Array, k: Array) -> Array:
    """By reflection where k or n - k is negative, since SciPy rounds away their fractions."""
    value, rest = special.binom(n, k), (k - np.rint(k)) - (n - np.rint(n))
    less, more = np.minimum(k, n - k), np.maximum(k, n - k)
    product = (k % 1 == 0) & (k < 20) & ((k < 0) | (rest == 0) | (np.abs(rest) > 0.01))
    reflected = (less < -0.5) & (-less > n) & ~product & ~np.isnan(value)
    if not np.any(reflected):
        return value
    sine = np.where(less == k, _sin_pi(-k), _sin_pi(rest, np.rint(k) % 2 + np.rint(n) % 2))
    size = special.gammaln(n + 1.0) + _log_gamma_ratio(more + 1.0, -less, -n - 1.0)
    sign = special.gammasgn(n + 1.0) * special.gammasgn(more + 1.0)
    return np.where(reflected, sign * sine / np.pi * np.exp(size), value)


def _airyai(x: Array) -> Array:
    return special.airy(x)[0]


def _airyaiprime(x: Array) -> Array:
    return special.airy(x)[1]


def _airybi(x: Array) -> Array:
    return special.airy(x)[2]


def _airybiprime(x: Array) -> Array:
    return special.airy(x)[3]


def _expint(order: Array, x: Array) -> Array:
    """SciPy would cut the order down to a whole one, and beyond 50 it can lose half the digits."""
    value, fraction = special.expn(np.int64(np.nan_to_num(order)), x), np.float64(0)
    if np.any(order > 50):
        for k in range(30, 0, -1):
            fraction = k * (order - 1 + k) / (x + order + 2 * k - fraction)
        value = np.where((order > 50) & (x >= 0), np.exp(-x) / (x + order - fraction), value)
    return np.where(order % 1 == 0, value, np.nan)


def _LambertW(x: Array, branch: Array = 0) -> Array:  # noqa: N802 (SymPy's name)
    value = special.lambertw(x, np.int64(branch), tol=1e-13)
    return np.where(value.imag == 0, value.real, np.nan)


def _factorial(n: Array) -> Array:
    return special.gamma(n + 1.0)


def _elliptic_e(*arguments: Array) -> Array:
    return (special.ellipe if len(arguments) == 1 else special.ellipeinc)(*arguments)


def _elliptic_pi(n: Array, *arguments: Array) -> Array:
    """By Carlson's forms, for an amplitude of any size."""
    angle, m = arguments if len(arguments) == 2 else (np.pi / 2, *arguments)

    def up_to(sine: Array, cosine: Array) -> Array:
        x = np.where(abs(cosine) < 1e-15, 0, cosine**2)  # a quarter turn, but for rounding
        y, p = x + (1 - m) * sine**2, x + (1 - n) * sine**2
        third = special.elliprj(x, y, 1, np.where(p > 0, p, np.nan))
        return sine * special.elliprf(x, y, 1) + n * sine**3 / 3 * third

    turns = np.rint(angle / np.pi)
    rest = angle - turns * np.pi
    return up_to(np.sin(rest), np.cos(rest)) + np.where(turns, 2 * turns * up_to(1, 0), 0)


def _ber_bei(x: Array, order: int) -> Array:
    """A derivative of ber + i bei, over exp(|x| / √2)."""
    turn = np.exp(0.25j * np.pi)
    terms = (
        math.comb(order, k) * special.ive(abs(order - 2 * k), x * turn) for k in range(order + 1)
    )
    return (turn / 2) ** order * sum(terms)


def _ker_kei(x: Array, order: int) -> Array:
    """A derivative of ker + i kei, times exp(x / √2)."""
    turn = np.exp(0.25j * np.pi)
    z = np.where(x < 0, np.nan, x) * turn
    terms = (math.comb(order, k) * special.kve(order - 2 * k, z) for k in range(order + 1))
    return (-turn / 2) ** order * sum(terms) * np.exp(-1j * z.imag)


def _wide_ber(x: Array, order: int) -> _Wide:
    return _Wide(_ber_bei(x, order).real, abs(x) / 2**0.5)


def _wide_bei(x: Array, order: int) -> _Wide:
    return _Wide(_ber_bei(x, order).imag, abs(x) / 2**0.5)


def _wide_ker(x: Array, order: int) -> _Wide:
    return _Wide(_ker_kei(x, order).real, -x / 2**0.5)


def _wide_kei(x: Array, order: int) -> _Wide:
    factor = _ker_kei(x, order).imag
    if order < 3:  # near 0 the pole of ker would swamp it
        slope = special.keip(x)
        near = (special.kei(x), slope, special.ker(x) - slope / x)[order]
        factor = np.where(x < 1, near * np.exp(x / 2**0.5), factor)
    return _Wide(factor, -x / 2**0.5)


def _wide_besseli(order: Array, x: Array) -> _Wide:
    return _widened(special.ive(order, x)) * _Wide(1, abs(x))


def _wide_besselk(order: Array, x: Array) -> _Wide:
    return _widened(special.kve(order, x)) * _Wide(1, -x)


def _wide_erfc(x: Array) -> _Wide:
    return _Wide(np.where(x > 5, special.erfcx(x), special.erfc(x)), np.where(x > 5, -x * x, 0))


def _wide_gamma(x: Array) -> _Wide:
    far = abs(x) > 30
    factor = np.where(far, special.gammasgn(x), special.gamma(x))
    return _Wide(factor, np.where(far, special.gammaln(x), 0))


def _wide_factorial(n: Array) -> _Wide:
    return _wide_gamma(n + 1.0)


def _wide_binomial(n: Array, k: Array) -> _Wide:
    plain = _binomial(n, k)
    far = np.isinf(plain) & (k > 0) & (n > k)
    size = -np.log(n + 1.0) - special.betaln(n - k + 1.0, k + 1.0)
    return _widened(np.where(far, 1, plain)) * _Wide(1, np.where(far, size, 0))
