"""Solve the implicit steps in high precision, by plain methods unlike those of the kernels.

Coefficients come from evaluating the stated equations, not from the generator's reading of them.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, Protocol

import mpmath
import sympy as sp

from thrustline.vocabulary._formulas import symbol_of
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import (
    Balance,
    BoundaryValue,
    Complementarity,
    Condition,
    Critical,
    Definition,
    FixedPoint,
    Linear,
    Loop,
    Modes,
    Nonlinear,
    Root,
    Statement,
    Step,
    System,
    for_each_kind,
)

from .exact_modes import modes
from .tangent import divisors

Values = dict[str, dict[tuple[int, ...], Any]]
_MOST_PASSES = 300


class Evaluating(Protocol):
    """What these solvers need of an evaluator."""

    model: Model
    mp: mpmath.MPContext

    def __call__(self, expr: sp.Basic, at: Mapping[sp.Symbol, int]) -> mpmath.mpf: ...
    def places(self, *exprs: sp.Basic) -> Iterator[dict[sp.Symbol, int]]: ...
    def assuming(self, known: Mapping[str, object]) -> "Evaluating": ...


def solve(evaluator: Evaluating, step: Linear | Loop) -> Values:
    """The values of what a step gives, by symbol and index."""
    solver = _SOLVERS[type(step)]
    assert solver is not None
    return solver(_Entries(evaluator, step.unknowns), step)


class _Entries:
    """The entries of all unknowns as one vector, without those that are held at zero."""

    def __init__(self, evaluator: Evaluating, unknowns: tuple[sp.Expr, ...]) -> None:
        self.evaluator, self.mp, self.unknowns = evaluator, evaluator.mp, unknowns
        self.places: list[tuple[int, dict[sp.Symbol, int]]] = []
        self._zeros: Values = {}
        for number, unknown in enumerate(unknowns):
            held = evaluator.model.quantity(unknown).zero_where
            runs = list(evaluator.places(unknown))
            self._zeros[symbol_of(unknown)] = {tuple(at.values()): self.mp.zero for at in runs}
            self.places += [(number, at) for at in runs if held is None or not evaluator(held, at)]

    def values(self, vector: list[Any]) -> Values:
        values = {symbol: dict(zeros) for symbol, zeros in self._zeros.items()}
        for (number, at), value in zip(self.places, vector, strict=True):
            values[symbol_of(self.unknowns[number])][tuple(at.values())] = value
        return values

    def evaluate(self, formulas: Any, vector: list[Any] | None = None, **also: Any) -> list[Any]:
        """Formula k at each entry of unknown k, with the unknowns at `vector`."""
        evaluator = self.evaluator
        if vector is not None:
            tables = self.values(vector).items()
            known = {symbol: (lambda *at, table=table: table[at]) for symbol, table in tables}
            evaluator = evaluator.assuming(known | also)
        return [evaluator(formulas[number], at) for number, at in self.places]


def _matrix(
    entries: _Entries, step: Linear, also: dict[str, Any]
) -> tuple[list[list[Any]], list[Any]]:
    residuals = [equation.lhs - equation.rhs for equation in step.equations]
    size = len(entries.places)
    base = entries.evaluate(residuals, [0] * size, **also)
    # A large unit keeps the coefficients' digits, whatever the size of the load terms.
    unit = entries.mp.mpf(2) ** 64
    columns = [
        entries.evaluate(residuals, [unit * (i == j) for i in range(size)], **also)
        for j in range(size)
    ]
    matrix = [[(column[i] - base[i]) / unit for column in columns] for i in range(size)]
    return matrix, [-value for value in base]


def _eliminate(matrix: list[list[Any]], right: list[Any]) -> list[Any]:
    """Gauss elimination with scaled pivoting; mpmath's own takes mixed units for singularity."""
    rows = [[*row, value] for row, value in zip(matrix, right, strict=True)]
    rows = [[value / scale for value in row] for row in rows for scale in [max(map(abs, row[:-1]))]]
    size = len(rows)
    for k in range(size):
        best = max(range(k, size), key=lambda i: abs(rows[i][k]))
        rows[k], rows[best] = rows[best], rows[k]
        for row in rows[k + 1 :]:
            if row[k]:
                factor = row[k] / rows[k][k]
                row[k:] = [
                    a - factor * b if b else a for a, b in zip(row[k:], rows[k][k:], strict=True)
                ]
    solution: list[Any] = []
    for k in reversed(range(size)):
        rest = sum(a * x for a, x in zip(rows[k][k + 1 : -1], solution, strict=True))
        solution.insert(0, (rows[k][-1] - rest) / rows[k][k])
    return solution


def _bounded(entries: _Entries, step: Complementarity, matrix: Any, right: list[Any]) -> list[Any]:
    """Murty's least-index rule."""
    lower, upper = (entries.evaluate([pair[end] for pair in step.bounds]) for end in (0, 1))
    size, mp = len(right), entries.mp
    side = [0] * size
    for _ in range(_MOST_PASSES * size):
        rows = [
            [mp.mpf(i == j) for j in range(size)] if side[i] else matrix[i] for i in range(size)
        ]
        x = _eliminate(rows, [(right[i], upper[i], lower[i])[side[i]] for i in range(size)])
        for i in range(size):
            if not side[i] and not lower[i] <= x[i] <= upper[i]:
                side[i] = -1 if x[i] < lower[i] else 1
                break
            if side[i] * (mp.fdot(matrix[i], x) - right[i]) > 0 and lower[i] < upper[i]:
                side[i] = 0
                break
        else:
            return x
    raise ArithmeticError(f"{step.name}: the pivoting does not finish")


def _critical(entries: _Entries, step: Critical) -> Any:
    mp, name, unit = entries.mp, step.parameter.name, entries.mp.mpf(2) ** 32
    fixed, moved = (_matrix(entries, step, {name: value})[0] for value in (0, unit))
    size = len(fixed)
    columns = [
        _eliminate(fixed, [(fixed[i][j] - moved[i][j]) / unit for i in range(size)])
        for j in range(size)
    ]
    inverses = mp.eig(mp.matrix(columns), right=False)
    greatest = max(mp.re(z) for z in inverses if abs(mp.im(z)) <= 1e-9 * abs(z))
    return 1 / greatest if greatest > 0 else mp.inf


def _fixed_point(entries: _Entries, step: FixedPoint) -> list[Any]:
    """Substitution, relaxed by Aitken's rule."""
    mp, x = entries.mp, entries.evaluate(step.starts)
    sizes = [mp.zero] * len(step.unknowns)
    if step.scales:
        for (number, _), scale in zip(entries.places, entries.evaluate(step.scales), strict=True):
            sizes[number] = abs(scale) / 10**6
    relaxation, earlier = mp.one, None
    for _ in range(_MOST_PASSES):
        update = entries.evaluate(step.updates, x)
        for (number, _), old, new in zip(entries.places, x, update, strict=True):
            sizes[number] = max(sizes[number], abs(old), abs(new))
        scales = [sizes[number] or 1 for number, _ in entries.places]
        residual = [(new - old) / s for old, new, s in zip(x, update, scales, strict=True)]
        if max(map(abs, residual)) < mp.eps**0.7:
            return x
        if earlier:
            change = [a - b for a, b in zip(residual, earlier, strict=True)]
            relaxation *= -mp.fdot(earlier, change) / (mp.fdot(change, change) or 1)
            relaxation = relaxation if relaxation > 0 else mp.one
        x = [old + relaxation * (new - old) for old, new in zip(x, update, strict=True)]
        if step.bounds:
            least, most = (entries.evaluate(side) for side in zip(*step.bounds, strict=True))
            x = list(map(min, map(max, x, least), most))
        earlier = residual
    raise ArithmeticError(f"{step.name}: the iteration does not converge")


def _nonlinear(entries: _Entries, step: Nonlinear) -> list[Any]:
    """Newton's method by finite differences. A step is halved until it leaves less to correct."""
    mp, x = entries.mp, list(map(entries.mp.convert, entries.evaluate(step.starts)))
    gaps = [equation.lhs - equation.rhs for equation in step.equations]
    one_sided = divisors(entries.evaluator.model, step)
    owners, small = [number for number, _ in entries.places], mp.eps**0.6

    def sizes_at(*points: list[Any]) -> list[Any]:
        greatest = [mp.zero] * len(gaps)
        for number, *values in zip(owners, *points, strict=True):
            greatest[number] = max(greatest[number], *map(abs, values))
        return [max(greatest[number], mp.eps**0.3) for number in owners]

    def length(vector: list[Any], sizes: list[Any]) -> Any:
        return mp.norm([value / size for value, size in zip(vector, sizes, strict=True)])

    for _ in range(_MOST_PASSES):
        gap, columns = entries.evaluate(gaps, x), []
        if not any(gap):
            return x
        for k, size in enumerate(sizes_at(x)):
            nudge = size * mp.eps**0.4
            moved = entries.evaluate(gaps, [*x[:k], x[k] + nudge, *x[k + 1 :]])
            columns.append([(b - a) / nudge for a, b in zip(gap, moved, strict=True)])
        matrix = [list(row) for row in zip(*columns, strict=True)]
        excess = _eliminate(matrix, gap)
        full = [a - b for a, b in zip(x, excess, strict=True)]
        sizes = sizes_at(x, full)
        if length(excess, sizes) < small:
            return full
        for halvings in range(40):
            trial = [a - b / 2**halvings for a, b in zip(x, excess, strict=True)]
            pairs = zip(owners, x, trial, strict=True)
            trial = [a / 5 if one_sided[k] and b / a < 0.2 else b for k, a, b in pairs]
            with suppress(ArithmeticError):
                left = length(_eliminate(matrix, entries.evaluate(gaps, trial)), sizes)
                if left < length(excess, sizes) or (halvings > 20 and mp.isfinite(left)):
                    break
        x = trial
    raise ArithmeticError(f"{step.name}: Newton's method does not converge")


def _root(entries: _Entries, step: Root, number: int) -> Any:
    """Bisection."""
    at, symbol = entries.places[number][1], symbol_of(step.unknowns[0])

    def gap(x: Any) -> Any:
        return entries.evaluator.assuming({symbol: x})(step.equation.lhs - step.equation.rhs, at)

    mp = entries.mp
    a, b = (mp.convert(entries.evaluator(end, at)) for end in step.starts)
    at_a, at_b = gap(a), gap(b)
    if not at_a * at_b <= 0:
        ends = (f"{mp.nstr(y, 6)} at {mp.nstr(x, 6)}" for x, y in ((a, at_a), (b, at_b)))
        raise ArithmeticError(f"{step.name}: no change of sign in its bracket: {', '.join(ends)}")
    for count in range(mp.prec):
        if not at_a or not at_b:
            return b if at_a else a
        if count <= mp.prec // 4:
            wide = abs(at_a - at_b)
        middle = (a + b) / 2
        try:
            found = gap(middle)
        except ZeroDivisionError:
            at_a = at_b = mp.inf
            break
        if found * at_a > 0:
            a, at_a = middle, found
        else:
            b, at_b = middle, found
    if min(abs(at_a), abs(at_b)) > wide / 1000:  # about a root, the values shrink with the bracket
        raise ArithmeticError(f"{step.name}: a pole or a jump at {mp.nstr(a, 6)} is no root")
    return a


_SOLVERS: Mapping[type[Step], Callable[..., Values] | None] = for_each_kind(
    {
        System: lambda e, step: e.values(_eliminate(*_matrix(e, step, {}))),
        Complementarity: lambda e, step: e.values(_bounded(e, step, *_matrix(e, step, {}))),
        Critical: lambda e, step: {step.name: {(): _critical(e, step)}},
        Modes: lambda e, step: modes(e.evaluator, step),
        FixedPoint: lambda e, step: e.values(_fixed_point(e, step)),
        Nonlinear: lambda e, step: e.values(_nonlinear(e, step)),
        Root: lambda e, step: e.values([_root(e, step, k) for k in range(len(e.places))]),
        BoundaryValue: None,  # see exact_boundary.py
        **dict.fromkeys((Definition, Statement, Balance, Condition)),  # these solve for nothing
    }
)
