"""Sums and integrals without end. One that diverges, or is not resolved, is NaN."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from .array import Array
from .quadrature import _VALUES_AT_ONCE, _Block, _integrate

_MOST_TERMS = 2**21
# The powers of 1 / N that the rest of a series after N terms may hold; twice, for a logarithm.
_TAILS = ((1, 2, 3, 4, 5, 6, 7), (0.5, 1.5, 2.5, 3.5, 4.5), (1, 1, 2, 2, 3, 3), (2, 2, 3, 3, 4, 4))


def _series(terms: Callable[..., tuple[Array, ...]], *firsts: Array, depth: int = 1) -> Array:
    """The sum of a term over indices from these on. `terms` may add its size if nothing cancels.

    The terms are faded out smoothly, which leaves nothing of a tail that oscillates. Any other
    tail goes with powers of the number of terms, and is extrapolated as that number doubles.
    """
    series = _Series(terms, firsts, depth)
    noise = 1e-14 * np.nan_to_num(series.sums(16, -1)[2], posinf=0)
    far, one_signed = series.envelope()
    masses = far * 2.0 ** np.arange(len(far)).reshape(-1, *[1] * (far.ndim - 1))
    vanishes = (far[-1] <= far[-11] / 2) | (far[-1] <= noise)
    # However small they are, terms of one sign that fall no faster than 1 / m have no sum.
    vanishes &= ~(one_signed & (masses[-1] > 0.9 * masses[-11]) & (masses[20] > noise))
    result, faded, octave = np.full(far.shape[1:], np.nan), [], 5
    pending = vanishes
    while pending.any() and (count := 2 ** (octave * len(firsts))) <= _MOST_TERMS:
        plain, smooth, size, late = series.sums(2**octave)
        faded.append(smooth)
        allowed = max(1e-12, 1e-14 * count) * size + noise
        # Terms far ahead must not rise again, nor drop out of a law that is extrapolated.
        counts = (masses[octave:] > 1e-12 * size) & (far[octave:] > noise)
        falls = ~(counts & (far[octave:] > 8 * late)).any(axis=0)
        bends = far[octave + 1 :] / far[octave:-1] < 1e-3 * far[octave:-1] / far[octave - 1 : -2]
        lawful = ~(bends & (masses[octave - 1 : -2] > 1e-7 * size)).any(axis=0)
        best, least = plain, np.where(counts.any(axis=0), np.inf, 10 * late * count)
        for value, error, extrapolated in _limits(faded):
            better = (error < least) & falls & (lawful | (not extrapolated))
            best, least = np.where(better, value, best), np.where(better, error, least)
        settled = (least <= allowed) & vanishes & np.isfinite(size)
        result = np.where(settled, best, result)
        pending, octave = pending & ~settled & np.isfinite(size), octave + 1
    return result


def _limits(sums: list[Array]) -> Iterator[tuple[Array, Array, bool]]:
    """Estimates by Richardson's rule, with errors. Two agree by chance more often than three."""
    for number, powers in enumerate(_TAILS):
        column = np.array(sums[-10:])
        for power in powers if number else (0, *powers):
            if power:
                column = column[1:] + (column[1:] - column[:-1]) / (2**power - 1)
            if len(column) < 3:
                break
            before, last = abs(np.diff(column[-3:], axis=0))
            yield column[-1], np.maximum(last, before / 300), bool(power)


class _Series:
    """The indices lie along new axes, before those of the arrays in the term."""

    def __init__(
        self, terms: Callable[..., tuple[Array, ...]], firsts: Sequence[Array], depth: int
    ) -> None:
        self.terms, self.firsts, self.depth = terms, firsts, depth
        self.shape = np.broadcast_shapes(*map(np.shape, self._at(np.zeros(1), np.zeros(1))))
        self.shape = np.broadcast_shapes(self.shape, (1,) * (len(firsts) + depth))[len(firsts) :]

    def _at(self, rows: Array, counts: Array) -> tuple[Array, ...]:
        axes = len(self.firsts) + self.depth
        indices = (
            first + (counts if k else rows).reshape(*[1] * k, -1, *[1] * (axes - k - 1))
            for k, first in enumerate(self.firsts)
        )
        return self.terms(*indices)

    def _blocks(self, counts: Array, which: int) -> Iterator[tuple[slice, Array]]:
        others = (len(counts),) * (len(self.firsts) - 1)
        rows = max(_VALUES_AT_ONCE // max(int(np.prod(others + self.shape)), 1), 1)
        for start in range(0, len(counts), rows):
            some = counts[start : start + rows]
            values = self._at(some, counts)[which]
            yield (
                slice(start, start + rows),
                np.broadcast_to(values, (len(some), *others, *self.shape)),
            )

    def sums(self, count: int, which: int = 0) -> tuple[Array, Array, Array, Array]:
        """The sum of so many terms: plain, faded and of their sizes; and the greatest late term."""
        bell = np.exp(-((11 * ((np.arange(count) + 1) / count - 0.5)) ** 2))
        fading = np.cumsum(bell[::-1])[::-1] / bell.sum()
        late = np.arange(count) >= count // 2
        plain = smooth = size = last = np.zeros(self.shape)
        inner = tuple(range(len(self.firsts)))
        for rows, values in self._blocks(np.arange(float(count)), which):
            sizes, faded = abs(values), values
            for axis in inner:
                faded = np.tensordot(fading if axis else fading[rows], faded, 1)
                chosen = sizes.compress(late if axis else late[rows], axis)
                last = np.maximum(last, chosen.max(axis=inner, initial=0))
            plain, smooth, size = plain + values.sum(inner), smooth + faded, size + sizes.sum(inner)
        return plain, smooth, size, last

    def envelope(self) -> tuple[Array, Array]:
        """For each octave, the greatest of some terms in it or beyond. Overflow is passed over.

        Also whether the farthest terms are all of one sign.
        """
        octaves, each = (48, 8) if len(self.firsts) == 1 else (24, 4)
        counts = np.floor(2 ** (np.arange(octaves * each) / each))
        counts += (np.arange(len(counts)) * 3 // 2 - counts) % 4 - 1  # even and odd ones alike
        found = np.zeros((len(counts), *self.shape))
        inner = tuple(range(len(self.firsts)))
        above = below = np.zeros(self.shape, dtype=bool)
        for rows, values in self._blocks(np.maximum(counts, 0), 0):
            late = values[counts[rows] > counts[-1] / 16]
            above, below = above | (late > 0).any(axis=inner), below | (late < 0).any(axis=inner)
            sizes = np.nan_to_num(abs(values), posinf=1e300)
            for axis in inner:
                part = slice(None) if axis else rows
                others = tuple(k for k in inner if k != axis)
                found[part] = np.maximum(found[part], sizes.max(axis=others))
        return np.maximum.accumulate(found[::-1])[::-1][::each], above != below


def _integrate_far(
    run: _Block,
    integrands: Callable[[Array], tuple[Array, ...]],
    lower: Array,
    upper: Array,
    breaks: Sequence[Array] = (),
    depth: int = 1,
) -> list[Array]:
    """One integral with an infinite limit: between its breaks as usual, and then its tails."""
    low, high = np.minimum(lower, upper), np.maximum(lower, upper)
    cuts = np.clip(np.broadcast_arrays(low, high, *breaks), low, high)
    cuts = np.where(np.isfinite(cuts), cuts, np.nan)
    start, end = (np.nan_to_num(f.reduce(cuts, axis=0)) for f in (np.fmin, np.fmax))
    (total,) = _integrate(run, integrands, start, end, breaks, depth)
    for limit, edge, side in ((low, start, -1), (high, end, 1)):
        if np.isinf(limit).any():  # it is NaN for a design whose other limit is
            total = total + _tail(run, lambda x: integrands(edge + side * x)[0], edge, total.ndim)  # noqa: B023
    return [np.where(lower <= upper, total, np.where(lower > upper, -total, np.nan))]


def _tail(run: _Block, f: Callable[[Array], Array], edge: Array, depth: int) -> Array:
    """The integral from 0 on, over the logarithm of the distance, at whatever scale it lives."""
    logarithms = np.arange(-83, 83, 0.25).reshape(-1, *[1] * depth)
    x = np.exp(logarithms)
    values = np.where(x > 4e-16 * abs(edge), f(x) * x, np.nan)
    known = np.logical_or.accumulate(np.isfinite(values))  # beside the edge it may be 0 / 0
    nearest_known = np.where(known, logarithms, 83).min(axis=0)
    values = np.nan_to_num(np.where(known, values, 0), posinf=1e300, neginf=-1e300)
    masses, logarithms = abs(values), logarithms + 0 * values
    peak = masses.max(axis=0)
    counts = masses > 1e-17 * peak
    last = np.where(counts, logarithms, -83).max(axis=0) + 0.25

    def up_to(end: Array) -> Array:
        own = np.where(logarithms <= end, masses, 0)
        least = own > 1e-17 * own.max(axis=0)
        first = np.where(least, logarithms, 83).min(axis=0) - 0.25
        hidden, first = first < nearest_known, np.minimum(np.maximum(first, nearest_known), end)
        cuts = [first + (end - first) * share for share in (0.4, 0.6, 0.7, 0.8, 0.9, 0.95)]
        (value,) = _integrate(run, lambda u: (f(np.exp(u)) * np.exp(u),), first, end, cuts, depth)
        # What lies closer to the edge than it looks, or than rounding allows, must not count.
        nearest = np.where(abs(logarithms - first - 0.5) < 0.4, own, 0).max(axis=0)
        return np.where(hidden & (nearest > 1e-7 * own.max(axis=0)), np.nan, value)

    waves = ((values[1:] * values[:-1] < 0) & counts[1:]).sum(axis=0) > 12
    ends = (masses[-8:].max(axis=0) <= 1e-9 * peak) & (nearest_known < 83)
    result = np.where(ends & ~waves, up_to(np.where(ends & ~waves, last, -84)), np.nan)
    # A function that jumps to 0 at the edge lasts as far as the rule for rounding reaches.
    stops = np.where(masses == peak, logarithms, -83).max(axis=0) + 0.25 == last
    result = np.where(stops & (last < np.log(1e-11 * abs(edge))), 0, result)
    if np.isnan(result).any():
        width = _wavelength(f, x[::3], peak)
        head = up_to(np.log(16 * width))
        rest = _series(lambda k: (_panel(f, k * width, width, 1e-10 + 1e-14 * k),), 16, depth=depth)
        result = np.where(np.isnan(result), head + rest, result)
    return result


@cache
def _gauss(count: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _panel(f: Callable[[Array], Array], left: Array, width: Array, allowed: Array) -> Array:
    """An integral by Gauss's rule, or NaN if a coarser one differs."""
    coarse, fine = (
        [weight * width * f(left + width * node) for node, weight in zip(*_gauss(n), strict=True)]
        for n in (8, 11)
    )
    agree = abs(sum(fine) - sum(coarse)) <= allowed * sum(map(abs, fine)) + 1e-290
    return np.where(agree, sum(fine), np.nan)


def _wavelength(f: Callable[[Array], Array], widths: Array, peak: Array) -> Array:
    """A width that holds less than a wave: a share of the least that is too wide for a panel."""
    rough = np.isnan(_panel(f, 40 * widths, widths, 1e-9))
    rough &= abs(f(40.5 * widths)) * widths > 1e-40 * peak
    both = np.array([a & b for a, b in pairwise(rough)])
    least = np.where(both, widths[:-1], np.inf).min(axis=0)
    return np.where(np.isfinite(least), least / 5, np.nan)
