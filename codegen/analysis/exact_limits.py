"""Extremes, series and endless integrals for the exact evaluator, by other means than the kernels.

Each raises `ArithmeticError` where it finds no value.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import pairwise, product
from typing import TypeAlias

import mpmath

Real: TypeAlias = mpmath.mpf
Function = Callable[[Real], Real]


def greatest(mp: mpmath.MPContext, f: Function, edges: Sequence[Real]) -> tuple[Real, Real]:
    """The greatest value and its first place: golden sections from each crest of a scan."""
    step = mp.mpf(1e-12) * max(abs(edges[0]), abs(edges[-1]))
    f, peaks = cache(f), []
    for edge in edges:
        with suppress(ZeroDivisionError):
            peaks.append((f(edge), edge))
    for a, b in pairwise(edges):
        if b - a > 100 * step:
            peaks += _peaks(mp, f, a, b, step)
    peaks = [peak for peak in peaks if not mp.isnan(peak[0])]
    if not peaks or not all(mp.isfinite(value) for value, _ in peaks):
        raise ArithmeticError("an extreme has no finite value")
    top = max(value for value, _ in peaks)
    return top, min(place for value, place in peaks if value >= top - 1e-13 * abs(top))


def _peaks(
    mp: mpmath.MPContext, f: Function, a: Real, b: Real, step: Real
) -> Iterator[tuple[Real, Real]]:
    layers = [x for k in range(5, 30) if (x := (b - a) / 2**k) > 4 * step]
    near_ends = {*(a + x for x in (step, *layers)), *(b - x for x in (step, *layers))}
    crests: list[int] = []
    for count in (24 * 2**level for level in range(10)):  # until it finds no further crests
        x = sorted({a + (b - a) * k / count for k in range(1, count)} | near_ends)
        y = list(map(f, x))
        if not all(map(mp.isfinite, y)):
            raise ArithmeticError("a function has no value inside the range of its extreme")
        size, before = max(map(abs, y)), len(crests)
        rises = [q - p > 1e-22 * size + 10 * mp.eps * size for p, q in pairwise(y)]
        crests = [k for k in range(1, len(rises)) if rises[k - 1] and not rises[k]]
        if count > 24 and len(crests) <= before < count / 8:
            break
    for end, inward in ((a, step), (b, -step)):
        near, middle, far = (f(end + k * inward) for k in (1, 2, 4))
        if abs(near - middle) > max(0.98 * abs(middle - far), 1e-6 * size):
            raise ArithmeticError("an extreme lies at a pole")
        yield 2 * near - middle, end
    for k in crests:
        if 3 * y[k] - y[k - 1] - y[k + 1] >= max(y):
            yield _golden(mp, f, x[k - 1], x[k], x[k + 1])


def _golden(mp: mpmath.MPContext, f: Function, a: Real, x: Real, b: Real) -> tuple[Real, Real]:
    values = []
    for _ in range(70):
        trial = x + 0.382 * (b - x if b - x > x - a else a - x)
        if f(trial) > f(x):
            a, x, b = (x, trial, b) if trial > x else (a, trial, x)
        else:
            a, b = (a, trial) if trial > x else (trial, b)
        values.append(f(x))
    if values[-1] - values[40] > 1e-2 * max(abs(values[40]), abs(values[0])) > 0 < values[40]:
        raise ArithmeticError("an extreme lies at a pole")
    return f(x), x


def series(mp: mpmath.MPContext, term: Callable[..., Real], dimensions: int = 1) -> Real:
    """The sum over all counts from 0: plainly, or faded out and then by Wynn's algorithm.

    Fading damps what oscillates. What it leaves falls by a fixed ratio as the terms double.
    """
    term, means, limits = cache(term), [], []
    for size in (8 * 2**level for level in range(12 if dimensions == 1 else 8 // dimensions + 2)):
        terms = {counts: term(*counts) for counts in product(range(size), repeat=dimensions)}
        scale = mp.fsum(map(abs, terms.values()))
        late = [abs(x) for counts, x in terms.items() if 2 * max(counts) >= size]
        if size > 16 and mp.fsum(late) <= 1e-17 * scale:
            return mp.fsum(terms.values())
        weights = _fading(size)
        means.append(
            mp.fsum(x * mp.fprod(weights[k] for k in counts) for counts, x in terms.items())
        )
        limits.append(_wynn(means[-9:]))
        if len(means) > 3 and max(late) <= 0.8 * max(map(abs, terms.values())):
            steps = [abs(q - p) for p, q in pairwise(means[-3:])]
            if steps[1] <= 1e-15 * scale:
                return means[-1]
            settled = abs(limits[-1] - limits[-2]) <= 1e-16 * size**dimensions * 100 * scale
            if settled and steps[1] < 0.9 * steps[0]:
                return limits[-1]
    raise ArithmeticError("a series does not converge")


def _fading(size: int) -> list[float]:
    """The weights of the terms, which fall from 1 to 0 as smoothly as can be."""
    return [math.erfc(12 * ((k + 0.5) / size - 0.5)) / 2 for k in range(size)]


def _wynn(values: list[Real]) -> Real:
    before, column, best = [0] * len(values), values, values[-1]
    for number in range(1, len(values)):
        if any(p == q for p, q in pairwise(column)):
            break
        steps = zip(before[1:], pairwise(column), strict=False)
        before, column = column, [x + 1 / (q - p) for x, (p, q) in steps]
        best = best if number % 2 else column[-1]
    return best


def tail(mp: mpmath.MPContext, f: Function) -> Real:
    """The integral from 0 to infinity: over the octaves that count, or wave by wave."""
    masses = {}
    for k in range(-120, 121):
        with suppress(ArithmeticError):
            masses[k] = f(mp.mpf(2) ** k * 1.1) * mp.mpf(2) ** k
    size = max(map(abs, masses.values()), default=0)
    if not size:
        return mp.zero
    counting = [k for k, mass in masses.items() if abs(mass) > 1e-19 * size]

    def over(a: Real, b: Real) -> tuple[Real, Real]:
        return mp.quad(lambda u: f(a + (b - a) * u) * (b - a) / size, [0, 1], error=True)

    low = min(k for k in counting if abs(masses[k]) > 1e-4 * size or k == counting[-1])
    total, start = over(0, mp.mpf(2) ** low)[0], mp.mpf(2) ** low
    if abs(masses.get(-120, 0)) > 1e-7 * size:
        raise ArithmeticError("an integral does not converge")
    while start < mp.mpf(2) ** (counting[-1] + 2):
        signs = [f(start * (1 + mp.mpf(k) / 64)) for k in range(65)]
        turns = sum((q - p) * (r - q) < 0 for p, q, r in zip(signs, signs[1:], signs[2:]))  # noqa: B905
        if turns > 12:
            return size * (total + _waves(mp, f, start, start / turns) / size)
        part, error = over(start, 2 * start)
        if error > 1e-12:
            break
        total, start = total + part, 2 * start
    else:
        if abs(masses.get(120, 0)) <= 1e-9 * size:
            return total * size
    raise ArithmeticError("an integral does not converge")


def _waves(mp: mpmath.MPContext, f: Function, start: Real, width: Real) -> Real:
    nodes = mpmath.calculus.quadrature.GaussLegendre(mpmath.mp).calc_nodes(3, 100)

    def panel(k: int) -> Real:
        return mp.fsum(w * f(start + width * (k + (mp.convert(x) + 1) / 2)) for x, w in nodes)

    return series(mp, panel) * width / 2
