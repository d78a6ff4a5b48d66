"""The modes of differential equations in high precision.

A Chebyshev pencil in floats tells them apart. Each is then a pole of the response by shooting.
"""

from decimal import Decimal
from itertools import pairwise

import mpmath
import numpy as np
import sympy as sp
from numpy.polynomial import chebyshev, polynomial
from numpy.typing import NDArray

from thrustline.vocabulary._steps import BoundaryValue

from .exact_boundary import ExactFunctions, cuts_of
from .exact_solvers import Evaluating
from .first_order import first_order
from .pencil import vibrates


class ExactModes:
    """The eigenvalues and shapes of one step. It raises `ArithmeticError` where it finds none."""

    def __init__(self, evaluator: Evaluating, step: BoundaryValue) -> None:
        assert step.spectrum
        self._evaluator, self._step, self._spectrum = evaluator, step, step.spectrum
        over = step.spectrum.over
        self._numbers = [at[over] for at in evaluator.places(over)] if over else [0]
        inverses = _inverses(evaluator, step, 30 + 5 * len(self._numbers))
        real = inverses.real[abs(inverses.imag) <= 1e-6 * abs(inverses)]
        self._estimates = 1 / np.sort(real[real > 0])[::-1][: len(self._numbers)]
        unstable = vibrates(evaluator.model, step.spectrum) and real.min() < -real.max() / 100
        if unstable or len(self._estimates) < len(self._numbers):
            raise ArithmeticError(f"{step.name}: its eigenvalues are not all positive")
        self._found: dict[int, tuple[mpmath.mpf, ExactFunctions, mpmath.mpf]] = {}

    def __call__(self, symbol: str, *arguments: mpmath.mpf) -> mpmath.mpf:
        number, *rest = arguments if self._spectrum.over else (mpmath.mpf(0), *arguments)
        if number not in self._numbers:
            raise IndexError(f"{symbol} has no mode {number}")
        if number not in self._found:
            self._found[number] = self._mode(self._estimates[self._numbers.index(number)])
        value, shape, crest = self._found[number]
        if symbol == self._step.name:
            return value
        return shape(self._step.unknown_symbols[self._spectrum.shapes.index(symbol)], *rest) / crest

    def _mode(self, estimate: float) -> tuple[mpmath.mpf, ExactFunctions, mpmath.mpf]:
        mp, step, spectrum = self._evaluator.mp, self._step, self._spectrum
        start = mp.convert(estimate ** float(1 / spectrum.power))

        def shaken(value: mpmath.mpf) -> ExactFunctions:
            trial = self._evaluator.assuming({spectrum.parameter.name: value})
            return ExactFunctions(trial, step, shaken=True)

        before, value = start * (1 + 1e-7), start
        earlier = 1 / self._crest(shaken(before))
        for _ in range(12):
            crest = self._crest(shape := shaken(value))
            change = (value - before) / (1 - earlier * crest)
            if abs(change) < value * mp.eps**0.85 and abs(value / start - 1) < 1e-4:
                return value, shape, crest
            before, earlier, value = value, 1 / crest, value - change
        raise ArithmeticError(f"{step.name}: an eigenvalue is not found")

    def _crest(self, shape: ExactFunctions) -> mpmath.mpf:
        """The first function's value of greatest magnitude; of two that are equal, the first."""
        lead, values = first_order(self._evaluator.model, self._step).lead, []
        with shape.decimals():
            for segment, constants in zip(shape.segments, shape.constants, strict=True):
                powers = segment.series[:, lead] @ constants
                slope = np.append(powers[1:] * np.arange(1, len(powers), dtype=object), 0)
                grid = np.array([Decimal(k) / 16 for k in range(-16, 17)])
                rises = polynomial.polyval(grid, slope) > 0
                turns = [_zero(slope, *grid[k : k + 2]) for k in np.flatnonzero(np.diff(rises))]
                values += [polynomial.polyval(u, powers) for u in (grid[0], *turns, grid[-1])]
            greatest = max(map(abs, values))
            first = next(x for x in values if abs(x) >= greatest * Decimal("0.99999"))
            return self._evaluator.mp.mpf(str(greatest.copy_sign(first)))


def _zero(powers: NDArray[np.object_], a: Decimal, b: Decimal) -> Decimal:
    rises = polynomial.polyval(a, powers) > 0
    for _ in range(45):
        middle = (a + b) / 2
        a, b = (middle, b) if (polynomial.polyval(middle, powers) > 0) == rises else (a, middle)
    return a


def _inverses(evaluator: Evaluating, step: BoundaryValue, degree: int) -> NDArray[np.complex128]:
    """One over each eigenvalue, with a polynomial for each state between two breaks."""
    form = first_order(evaluator.model, step)
    lower, upper = (float(evaluator(end, {})) for end in step.between)
    edges = np.union1d(
        [lower, upper], np.clip([*map(float, cuts_of(evaluator, step))], lower, upper)
    )
    edges = edges[np.diff(edges, prepend=-np.inf) > 1e-9 * (upper - lower)]
    size, pieces, unit = len(form.states), len(edges) - 1, np.eye(len(form.states))
    nodes, slopes = chebyshev.chebpts1(degree), list(map(form.pencil, form.slopes))
    values, ends = chebyshev.chebvander(nodes, degree), chebyshev.chebvander([-1, 1], degree)
    rises = chebyshev.chebvander(nodes, degree - 1) @ chebyshev.chebder(np.eye(degree + 1))

    def numbers(row: tuple[sp.Expr, ...], x: float) -> NDArray[np.float64]:
        at = {step.variable: evaluator.mp.convert(x)}
        return np.reshape([float(evaluator(entry, at)) for entry in row], (2, size))

    # By matrix; piece, node and state of the equation; piece, power and state of the unknown.
    both = np.zeros((2, pieces, degree + 1, size, pieces, degree + 1, size))
    for k, (left, right) in enumerate(pairwise(edges)):
        places = (left + right) / 2 + (right - left) / 2 * nodes
        factors = np.array([[numbers(row, x) for row in slopes] for x in places.tolist()])
        both[:, k, :-1, :, k] = np.einsum("nimj,np->mnipj", factors, values) * (right - left) / 2
        both[0, k, :-1, :, k] -= np.einsum("ij,np->nipj", unit, rises)
        if k + 1 < pieces:
            both[0, k, -1, :, k : k + 2] = np.einsum("ij,kp->ikpj", unit, [ends[1], -ends[0]])
    for number, condition in enumerate(form.conditions):
        for at, row in condition:
            x = float(evaluator(at, {}))
            k = min(int(edges[1:].searchsorted(x)), pieces - 1)
            u = 2 * (x - edges[k]) / (edges[k + 1] - edges[k]) - 1
            waves = chebyshev.chebvander(u, degree)[0]
            both[:, -1, -1, number, k] += np.einsum(
                "mj,p->mpj", numbers(form.pencil(row), x), waves
            )
    fixed, moved = both.reshape(2, -1, both[0, 0, 0, 0].size)
    scale = abs(fixed).max(axis=1, keepdims=True)
    try:
        return np.linalg.eigvals(np.linalg.solve(fixed / scale, -moved / scale)).astype(complex)
    except np.linalg.LinAlgError:
        raise ArithmeticError(f"{step.name}: the structure is a mechanism") from None
