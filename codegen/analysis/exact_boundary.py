"""Boundary-value problems in high precision: multiple shooting with Taylor series.

The arithmetic is decimal, which is many times quicker than mpmath's and leaves digits to spare.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from decimal import Context, Decimal, localcontext
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import mpmath
import numpy as np
import sympy as sp
from numpy.polynomial import chebyshev, polynomial
from numpy.typing import NDArray

from thrustline.vocabulary._steps import BoundaryValue

from .breaks import breaks_of
from .exact_solvers import Evaluating, _eliminate
from .first_order import Row, first_order

Decimals = NDArray[np.object_]
_SPARE_DIGITS = 25
_GROWTH = 16  # lengths of decay in a segment
_MOST_SEGMENTS, _MOST_TERMS = 150, 600


class _Segment(NamedTuple):
    """`series[k]` is the factor of u**k, with u from -1 to 1, in the states. It has a column for
    each constant of integration, and one for the load."""

    left: Decimal
    right: Decimal
    series: Decimals
    is_singular: bool = False

    def at(self, x: Decimal) -> Decimals:
        u = (2 * x - self.left - self.right) / (self.right - self.left)
        return np.asarray(polynomial.polyval(u, self.series))


class ExactFunctions:
    """The unknowns of one step. It raises `ArithmeticError` where it finds none.

    If it is `shaken`, each condition misses by some amount, which brings out a mode.
    """

    def __init__(self, evaluator: Evaluating, step: BoundaryValue, *, shaken: bool = False) -> None:
        self._evaluator, self._step, self._shaken = evaluator, step, shaken
        self._form = first_order(evaluator.model, step)
        self._digits = int(evaluator.mp.prec * math.log10(2))
        with self.decimals():
            self._tolerance = Decimal(10) ** -int(0.87 * self._digits)
            self._size = len(self._form.states)
            self._ends = lower, upper = [self._number(end) for end in step.between]
            self._near = (abs(lower) + abs(upper)) / 10**12
            cuts = map(_decimal, cuts_of(evaluator, step))
            inner = {x for x in cuts if lower + self._near < x < upper - self._near}
            if not lower < upper:
                raise self._failure("its member has no length")
            self.segments: list[_Segment] = []
            for left, right in pairwise([lower, *sorted(inner), upper]):
                self._cover(left, right)
            self.constants = self._matched()

    def __call__(self, symbol: str, x: mpmath.mpf | None = None, order: int = 0) -> mpmath.mpf:
        with self.decimals():
            place = self._ends[0] if x is None else _decimal(x)
            number = self._holding(place)
            states = self.segments[number].at(place) @ self.constants[number]
            row = self._row(self._form.row(symbol, order), x)
            return self._real(row[:-1] @ states + row[-1])

    def decimals(self) -> AbstractContextManager[Context]:
        return localcontext(Context(prec=self._digits + _SPARE_DIGITS))

    def _failure(self, cause: str) -> ArithmeticError:
        return ArithmeticError(f"{self._step.name}: {cause}")

    def _real(self, value: Decimal) -> mpmath.mpf:
        return self._evaluator.mp.mpf(str(value))

    def _number(self, expr: sp.Expr, x: mpmath.mpf | None = None) -> Decimal:
        return _decimal(self._evaluator(expr, {} if x is None else {self._step.variable: x}))

    def _row(self, row: Row, x: mpmath.mpf | None = None) -> Decimals:
        return np.array([self._number(entry, x) for entry in row])

    def _slopes(self, x: Decimal) -> Decimals:
        return np.array([self._row(row, self._real(x)) for row in self._form.slopes])

    def _holding(self, x: Decimal) -> int:
        if not self._ends[0] - self._near <= x <= self._ends[1] + self._near:
            raise self._failure(f"{x:.6g} lies off its member")
        return bisect_left(self.segments[:-1], x, key=lambda segment: segment.right)

    def _cover(self, left: Decimal, right: Decimal, usual: Decimals | None = None) -> None:
        """Add segments, on which polynomials stand for the coefficients."""
        nodes, transform = _chebyshev(self._digits + 8, self._digits + _SPARE_DIGITS)
        middle, half = (left + right) / 2, (right - left) / 2
        samples = np.array([self._slopes(middle + half * u) for u in nodes])
        series = np.tensordot(transform, samples, 1)
        if usual is None:
            usual = np.maximum(abs(samples[len(nodes) // 2]), abs(samples).max(axis=0) / 10**8)
        share = 2 * half / (self._ends[1] - self._ends[0])
        small = np.maximum(abs(samples).max(axis=0), usual) * self._tolerance
        if half <= self._near and (abs(samples).min(axis=0) > 10**9 * usual).any():
            raise self._failure(f"a coefficient is infinite at {middle:.6g}")
        if half > self._near and (abs(series[-3:]) * share > small).any():
            pole = next((x for x in (left, right) if self._is_pole(x)), None)
            if pole is not None and share < 0.2 and _rate(samples[len(nodes) // 2]) * half < 6:
                series = _collocated(nodes, samples * half, -1 if pole == right else 1)
                self.segments.append(_Segment(left, right, series, is_singular=True))
            else:
                self._cover(left, middle, usual)
                self._cover(middle, right, usual)
            return
        parts = 1 + int(_rate(abs(series).sum(axis=0)) * 2 * half / _GROWTH)
        if len(self.segments) + parts > _MOST_SEGMENTS:
            raise self._failure("its solution varies too fast to be followed in high precision")
        powers = {
            (i, j): chebyshev.cheb2poly(series[: kept[-1] + 1, i, j])
            for i, j in np.ndindex(small.shape)
            if len(kept := np.flatnonzero(abs(series[:, i, j]) > small[i, j] / 10))
        }
        for k in range(parts):
            centre, radius = Decimal(2 * k + 1) / parts - 1, half / parts
            own = {
                key: _shifted(p, centre, Decimal(1) / parts) * radius for key, p in powers.items()
            }
            start = left + 2 * k * radius
            self.segments.append(_Segment(start, start + 2 * radius, self._taylor(own)))

    def _is_pole(self, x: Decimal) -> bool:
        try:
            return x in self._ends and self._slopes(x) is None
        except ArithmeticError:
            return True

    def _taylor(self, powers: dict[tuple[int, int], Decimals]) -> Decimals:
        """The series of the states that start from each unit value in the middle."""
        size, quiet = self._size, 0
        series = np.zeros((_MOST_TERMS, size, size + 1), dtype=object)
        series[0, range(size), range(size)] = Decimal(1)
        peak, memory = series[0], max(map(len, powers.values()), default=0)
        for k in range(_MOST_TERMS - 1):
            for (i, j), factors in powers.items():
                if j < size:
                    series[k + 1, i] += factors[: k + 1] @ series[k::-1, j][: len(factors)]
                elif k < len(factors):
                    series[k + 1, i, j] += factors[k]
            series[k + 1] /= Decimal(k + 1)
            sizes = abs(series[k + 1])
            peak = np.maximum(peak, sizes)
            quiet = quiet + 1 if (sizes <= peak * (self._tolerance / 10**9)).all() else 0
            if quiet > memory:
                return series[: k + 2 - memory]
        raise self._failure("a series does not converge")

    def _matched(self) -> Decimals:
        """The constants with which the segments join and meet the conditions, each with a 1."""
        segments, size = self.segments, self._size
        matrix = np.zeros((len(segments), size, len(segments), size + 1), dtype=object)
        for k, (one, other) in enumerate(pairwise(segments)):
            matrix[k, :, k], matrix[k, :, k + 1] = one.at(one.right), -other.at(other.left)
        for number, condition in enumerate(self._form.conditions):
            for at, formulas in condition:
                x, row = self._number(at), self._row(formulas)
                k = self._holding(x)
                matrix[-1, number, k] += row[:-1] @ segments[k].at(x)
                shakes = self._shaken and not segments[k].is_singular
                matrix[-1, number, k, -1] += row[-1] + shakes * Decimal(math.cos(number**2 + k + 1))
        total = size * len(segments)
        factors, loads = matrix[..., :-1].reshape(total, -1), matrix[..., -1].sum(axis=2).ravel()
        solved = _eliminate((factors + Decimal(0)).tolist(), (Decimal(0) - loads).tolist())
        constants = np.array([[*solved[k : k + size], 1] for k in range(0, total, size)])
        for segment, own in zip(segments, constants, strict=True):
            if segment.is_singular:
                terms = abs(segment.series @ own)
                tails = terms[-2:].max(axis=0) / 2 ** (len(terms) - 3)
                level = terms[:4].max(axis=0)
                if (tails > (level + level.max() / 10**6) / 10**10).any():
                    raise self._failure(
                        "its solution is not smooth where a coefficient is infinite"
                    )
        return constants


def cuts_of(evaluator: Evaluating, step: BoundaryValue) -> Iterator[mpmath.mpf]:
    """Where a coefficient or the load has a kink, a jump or a peak."""
    coefficients = first_order(evaluator.model, step).coefficients
    for item in breaks_of(evaluator.model, coefficients, step.variable):
        for at in evaluator.places(item.at):
            with suppress(ZeroDivisionError, IndexError):  # flat, or in a branch not taken
                yield evaluator(item.at, at)


def _decimal(value: mpmath.mpf) -> Decimal:
    if not mpmath.isfinite(value):
        raise ArithmeticError("a coefficient has no finite value")
    if isinstance(value, int | float):
        return Decimal(value)
    return int(mpmath.sign(value)) * Decimal(int(value.man)) * Decimal(2) ** int(value.exp)


def _rate(slopes: Decimals) -> Decimal:
    """A bound on how fast the states grow or turn."""
    factors = abs(slopes[:, :-1]).astype(float)
    if not np.isfinite(factors).all():
        raise OverflowError("a coefficient is too large")
    return Decimal(float(abs(np.linalg.eigvals(factors)).max()))


@cache
def _chebyshev(size: int, digits: int) -> tuple[Decimals, Decimals]:
    """The nodes, and the matrix that turns values there into a series."""
    mp = mpmath.mp.clone()
    mp.dps = digits
    cosines = np.array([Decimal(str(mp.cospi(mp.mpf(k) / (2 * size)))) for k in range(4 * size)])
    waves = cosines[np.outer(np.arange(size), np.arange(1, 2 * size, 2)) % (4 * size)]
    nodes, transform = waves[1], waves * (Decimal(2) / size)
    transform[0] /= 2
    return nodes, transform


def _shifted(powers: Decimals, centre: Decimal, radius: Decimal) -> Decimals:
    """A polynomial at centre + radius * u, in powers of u."""
    result = powers[-1:]
    for factor in powers[-2::-1]:
        result = np.append(result * centre, 0) + np.append(factor, result * radius)
    return result


def _collocated(nodes: Decimals, slopes: Decimals, far: int) -> Decimals:
    """Beside a pole no series converges. These polynomials meet the equations at the nodes, and
    start from each unit value at the `far` end."""
    size, terms = slopes.shape[1], len(nodes) + 1
    values, unit = np.vander(nodes, terms, increasing=True), np.eye(size, dtype=int)
    rises = np.roll(values, 1, axis=1) * np.arange(terms)
    inner = (
        rises[:, None, :, None] * unit[:, None] - values[:, None, :, None] * slopes[:, :, None, :-1]
    )
    start = np.kron(far ** np.arange(terms), unit).astype(object) + Decimal(0)
    matrix = np.vstack([inner.reshape(-1, terms * size), start]).tolist()
    rights = np.zeros((terms * size, size + 1), dtype=object) + Decimal(0)
    rights[:-size, -1], rights[-size:, :-1] = slopes[:, :, -1].ravel(), unit + Decimal(0)
    columns = [_eliminate(matrix, right) for right in rights.T.tolist()]
    return np.array(columns).T.reshape(terms, size, size + 1)
