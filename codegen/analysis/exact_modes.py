"""Eigenvalues and shapes in high precision: estimates by the QZ method, then Newton's method.

Each mode is then put into the equations as they were stated, which checks how they were read.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Protocol

import mpmath
import numpy as np
import sympy as sp

from thrustline._base.kernels.array import Array
from thrustline._base.kernels.shapes import _is_symmetric, _repeats, _unique_shapes, _unit_entries
from thrustline.vocabulary._formulas import index_of, symbol_of
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Modes

from .linear import LinearForm
from .pencil import leads, pencil_of, vibrates

_Entry = tuple[str, tuple[int, ...]]  # an unknown's symbol and its index
_Rows = list[dict[int, mpmath.mpf]]
_MOST_PASSES = 12


class _Evaluating(Protocol):
    model: Model
    mp: mpmath.MPContext

    def __call__(self, expr: sp.Basic, at: Mapping[sp.Symbol, int]) -> mpmath.mpf: ...
    def places(self, *exprs: sp.Basic) -> Iterator[dict[sp.Symbol, int]]: ...
    def assuming(self, known: Mapping[str, object]) -> "_Evaluating": ...


def modes(evaluator: _Evaluating, step: Modes) -> dict[str, dict[tuple[int, ...], mpmath.mpf]]:
    """The eigenvalues and the shapes, by symbol and index."""
    problem = _Problem(evaluator, step)
    numbers = [tuple(at.values()) for at in evaluator.places(step.over or sp.S.One)]
    shape_of = dict(zip(step.unknown_symbols, step.shapes, strict=True))
    found: dict[str, dict[tuple[int, ...], mpmath.mpf]] = {symbol: {} for symbol in step.gives}
    for number, (value, shape) in zip(numbers, problem.least(len(numbers)), strict=True):
        found[step.name][number] = value
        for (symbol, index), entry in shape.items():
            found[shape_of[symbol]][(*number, *index)] = entry
    return found


class _Problem:
    def __init__(self, evaluator: _Evaluating, step: Modes) -> None:
        self.evaluator, self.step, self.mp = evaluator, step, evaluator.mp
        forms = pencil_of(evaluator.model, step)
        self.entries: list[_Entry] = []
        self.free: list[tuple[sp.Expr, dict[sp.Symbol, int]]] = []
        for unknown in forms[0].unknowns:
            for at in evaluator.places(unknown):
                self.entries.append(_entry(unknown, at))
                if not evaluator(step.held[step.unknowns.index(unknown)], at):
                    self.free.append((unknown, at))
        self.columns = {_entry(*place): number for number, place in enumerate(self.free)}
        self.exact = [[self._row(form, *place) for place in self.free] for form in forms]
        self.stiffness, self.inertia = map(_in_floats, self.exact)

    def _row(
        self, form: LinearForm, unknown: sp.Expr, at: dict[sp.Symbol, int]
    ) -> dict[int, mpmath.mpf]:
        row: dict[int, mpmath.mpf] = {}
        for key, coefficient in form.equations[form.unknowns.index(unknown)].terms.items():
            column = form.columns.get(symbol_of(key))
            whole = column is not None and key.indices[0] == column
            for place in self.evaluator.places(column) if whole else [{}]:
                index = tuple(int(self.evaluator(i, at | place)) for i in index_of(key))
                number = self.columns.get((symbol_of(key), index))
                if number is not None and (value := self.evaluator(coefficient, at | place)):
                    row[number] = row.get(number, 0) + value
        return row

    def _fail(self, cause: str) -> ArithmeticError:
        return ArithmeticError(f"{self.step.name}: {cause}")

    def least(self, count: int) -> Iterator[tuple[mpmath.mpf, dict[_Entry, mpmath.mpf]]]:
        if not count:
            return
        with np.errstate(all="ignore"):
            rows, units = self._scales()
            inverses, shapes = self._estimates(rows, units, count)
            symmetric = _is_symmetric(self.stiffness) and _is_symmetric(self.inertia)
            runs = _repeats(inverses, count)
            for run in runs:
                shapes[run] = _unique_shapes(shapes[run], self.inertia if symmetric else None)
        leading = np.array([leads(self.evaluator.model, self.step, u) for u, _ in self.free])
        if not np.isfinite(shapes[:count]).all():
            raise self._fail("a repeated eigenvalue has too few shapes")
        for run in runs:
            for mode in range(run.start, min(run.stop, count)):
                p, x = self._refined(1 / inverses[mode], shapes[run], mode - run.start, rows, units)
                together = np.vstack([[float(entry) for entry in x], shapes])
                one = x[_unit_entries(together, leading, units)[0]]
                x = [entry / one for entry in x]
                value = self.mp.power(p, self.mp.mpf(self.step.power.q) / abs(self.step.power.p))
                shape = dict.fromkeys(self.entries, self.mp.zero)
                shape.update(zip(self.columns, x, strict=True))
                self._check(value, shape, float(p), rows)
                yield value, shape

    def _scales(self) -> tuple[Array, Array]:
        """Factors of the rows and of the columns that bring the entries of K near 1."""
        sizes = abs(self.stiffness)
        rows, units = np.ones(len(sizes)), np.ones(len(sizes))
        for _ in range(20):
            rows = 1 / (sizes @ units)
            units = 1 / (rows @ sizes)
        scaled = self.stiffness * rows[:, None] * units
        if not (len(sizes) and np.isfinite(scaled + self.inertia).all()):
            raise self._fail("a coefficient is undefined, or an equation is empty")
        if not np.linalg.cond(scaled) < 1e14:
            raise self._fail("0 is an eigenvalue")
        return rows, units

    def _estimates(self, rows: Array, units: Array, count: int) -> tuple[Array, Array]:
        """The positive reciprocals of eigenvalues from the greatest, and their shapes as rows."""
        from scipy.linalg import eig

        stiffness, inertia = (x * rows[:, None] * units for x in (self.stiffness, self.inertia))
        inverses, vectors = eig(inertia, stiffness)
        sizes = abs(inverses)
        unreal = abs(inverses.imag) > 1e-9 * sizes + 1e-11 * sizes.max()
        real = np.where(unreal | (sizes <= 1e-11 * sizes.max()), 0, inverses.real)
        order = np.argsort(-real)[: np.count_nonzero(real > 0)]
        if real.min() < -1e-7 * sizes.max() and vibrates(self.evaluator.model, self.step):
            raise self._fail("an eigenvalue is negative")
        if len(order) < count:
            raise self._fail("there are fewer positive eigenvalues than modes asked for")
        if (sizes[unreal] >= real[order[count - 1]]).any():
            raise self._fail("the least eigenvalues are complex")
        return real[order], (vectors.real + vectors.imag).T[order] * units

    def _refined(
        self, estimate: float, shapes: Array, own: int, rows: Array, units: Array
    ) -> tuple[mpmath.mpf, list[mpmath.mpf]]:
        """Residuals are exact, and corrections are in floats, across all `shapes` of this value."""
        from scipy.linalg import lu_factor, lu_solve

        mp, count = self.mp, len(shapes)
        shapes = shapes / abs(shapes / units).max(axis=1, keepdims=True)
        inner = (self.stiffness - estimate * self.inertia) * rows[:, None] * units
        border = -estimate * rows[:, None] * (self.inertia @ shapes.T)
        factors = lu_factor(np.block([[inner, border], [shapes / units, np.zeros((count, count))]]))
        p, x = mp.mpf(float(estimate)), [mp.mpf(entry) for entry in shapes[own].tolist()]
        for _ in range(_MOST_PASSES):
            k, m = ([mp.fdot((v, x[j]) for j, v in row.items()) for row in a] for a in self.exact)
            residual = rows * [float(p * b - a) for a, b in zip(k, m, strict=True)]
            change = lu_solve(factors, np.append(residual, np.zeros(count)))
            x = [a + b for a, b in zip(x, (change[:-count] * units).tolist(), strict=True)]
            p += float(change[own - count] * estimate)
            if abs(change).max() < 1000 * mp.eps:
                break
        return p, x

    def _check(
        self, value: mpmath.mpf, shape: dict[_Entry, mpmath.mpf], p: float, rows: Array
    ) -> None:
        step = self.step
        known: dict[str, Callable[..., mpmath.mpf]] = {
            symbol: partial(lambda name, *index: shape[name, index], symbol)
            for symbol in step.unknown_symbols
        }
        moved = self.evaluator.assuming({**known, step.parameter.name: value})
        gaps = {u: eq.lhs - eq.rhs for u, eq in zip(step.unknowns, step.equations, strict=True)}
        misses = np.array([float(moved(gaps[unknown], at)) for unknown, at in self.free])
        sizes = [abs(float(shape[entry])) for entry in self.columns]
        terms = (abs(self.stiffness) + p * abs(self.inertia)) @ sizes / (1 if step.power > 0 else p)
        if not abs(misses * rows).max() <= 1e-8 * (terms * rows).max():
            raise self._fail("a mode does not meet the equations")


def _entry(unknown: sp.Expr, at: Mapping[sp.Symbol, int]) -> _Entry:
    return symbol_of(unknown), tuple(at.values())


def _in_floats(rows: _Rows) -> Array:
    matrix = np.zeros((len(rows), len(rows)))
    for number, row in enumerate(rows):
        matrix[number, list(row)] = [float(value) for value in row.values()]
    return matrix
