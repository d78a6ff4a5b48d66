"""The numbers of one solved design: the generated module's own, and what follows from them."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache, cached_property, partial, reduce
from typing import Any

import numpy as np
import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from thrustline._base.kernels.rounding import _snapped_whole
from thrustline.codegen.analysis.endless import Series
from thrustline.codegen.analysis.evaluate import At, Evaluator, Number, is_stepped
from thrustline.codegen.analysis.rounding import size_of_terms
from thrustline.vocabulary._formulas import peel
from thrustline.vocabulary._functions import Maximum, Minimum, is_endless
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._primes import order_of

from .formulas import sampled

# What a formula raises where it has no value: at a pole, or without an optional input.
NO_VALUE = (ArithmeticError, LookupError)

# The tanh-sinh rule on (0, 1), which is at home with cusps at the ends of a piece.
_STEPS = np.arange(-24, 25) / 8
_NODES = 1 / (1 + np.exp(-np.pi * np.sinh(_STEPS)))
_WEIGHTS = np.pi / 8 * np.cosh(_STEPS) * _NODES * _NODES[::-1]
_LEAST_PIECES, _MANY_TERMS = 8, 12
_GROWING = (sp.exp, sp.cosh, sp.sinh, sp.besseli, sp.besselk, sp.gamma, sp.factorial)
_MOST_BEYOND_FLOATS = 1024  # terms of a series
_OVER_ARRAYS: dict[Any, Any] = {
    **{sp.Add: np.add, sp.Mul: np.multiply, sp.Pow: np.power},
    **{sp.sin: np.sin, sp.exp: np.exp, sp.cos: np.cos, sp.tanh: np.tanh},
    **{sp.Max: np.maximum, sp.Min: np.minimum, sp.And: np.logical_and, sp.Or: np.logical_or},
}


class Values(Evaluator):
    """Evaluates in floating point, with each quantity from the module's `variables` if there."""

    def __init__(
        self,
        model: Model,
        inputs: Mapping[str, Any],
        loads: Sequence[Mapping[str, Any]],
        variables: Mapping[str, Any],
    ) -> None:
        super().__init__(model, inputs, loads, digits=None)
        self._variables = variables
        self.solved: dict[str, np.ndarray] = {}  # with one axis for each index
        self._functions: dict[str, Callable[..., Any]] = {}
        self._ranges: dict[sp.Symbol, range] = {}
        self._terms: dict[tuple[Any, ...], np.ndarray] = {}
        self._found: dict[tuple[object, ...], Any] = {}
        self._holds = cache(sp.Basic.has)
        self.as_solved = self  # the limit of an index may be rounded, and nothing is cleared yet
        for symbol, quantity in model.quantities.items():
            if quantity.kind not in ("defined", "unknown") or symbol not in variables:
                continue
            if quantity.of:
                self._functions[symbol] = variables[symbol]
                self._known[symbol] = self._one_value(variables[symbol])
            else:
                sizes = [len(self.range_of(index)) for index in quantity.over]
                given = np.array(
                    np.broadcast_to(variables[symbol], (*sizes, 1))[..., 0], dtype=float
                )
                self._known[symbol] = self.solved[symbol] = given
        del self.as_solved

    @cached_property
    def as_solved(self) -> "Values":
        """These values before any was cleared of rounding, which is how the module chose."""
        twin = Values(self.model, self._inputs, self._loads, self._variables)
        twin.as_solved = twin
        return twin

    def _build(self, expr: sp.Basic) -> Callable[[Any, At], Number]:
        if is_stepped(expr) and self.as_solved is not self:
            return lambda _, at: self.as_solved(expr, at)
        plain = super()._build(expr)
        if not (isinstance(expr, sp.Mul) and expr.has(*_GROWING)):
            return plain

        def beyond_floats(values: "Values", at: At) -> Number:
            with suppress(OverflowError):
                if math.isfinite(value := plain(values, at)):
                    return value
            return float(self._exact(expr, at))

        return beyond_floats

    @cached_property
    def _exact(self) -> Evaluator:
        return self.assuming({})

    def has(self, symbol: str) -> bool:
        """Whether the module computed this quantity."""
        return symbol in self.solved or symbol in self._functions

    def forget(self, symbol: str) -> None:
        self._memory.pop(symbol, None)
        self._terms.clear()
        self._found.clear()

    def range_of(self, index: sp.Symbol) -> range:
        if index not in self._ranges:
            self._ranges[index] = super().range_of(index)
        return self._ranges[index]

    def terms_of(self, expr: ExprWithLimits, at: At) -> tuple[sp.Expr, list[dict[sp.Symbol, Any]]]:
        """The term of a sum or an extreme, and each place at which it is taken."""
        term, (variable, first, last) = peel(expr)
        counted = self.between(first, last, at)
        return term, [{**at, variable: number} for number in counted]

    def branch(self, expr: sp.Piecewise, at: At) -> sp.Expr:
        return next((value for value, condition in expr.args if self(condition, at)), sp.nan)

    def apply(self, expr: sp.Basic, arguments: Sequence[Number]) -> Number:
        """The operation at the top of `expr`, on other arguments."""
        return self._function(expr)(*arguments)

    @staticmethod
    def _one_value(function: Callable[..., Any]) -> Callable[..., float]:
        def call(*arguments: Number) -> float:
            with np.errstate(all="ignore"):
                return float(np.ravel(function(*map(np.float64, arguments)))[0])

        return call

    def _entry(self, quantity: Quantity, given: Any, arguments: tuple[Number, ...]) -> Number:
        if isinstance(given, np.ndarray) and not given.ndim:
            given = float(given)
        return super()._entry(quantity, given, arguments)

    def term_values(self, expr: ExprWithLimits, at: At) -> np.ndarray:
        """The value of each term of a sum or an extreme."""
        key = (expr, *((v, x) for v, x in at.items() if self._holds(expr, v)))
        if key not in self._terms:
            term, places = self.terms_of(expr, at)
            variable, found = expr.limits[-1][0], None
            if len(places) >= _MANY_TERMS:
                found = self.at_each(
                    term, variable, np.array([p[variable] for p in places], float), at
                )
            if found is None or not np.isfinite(found).all():  # one by one, to learn the cause
                found = np.array([self(term, place) for place in places], dtype=float)
            self._terms[key] = found
        return self._terms[key]

    def edges(self, integral: sp.Integral, at: At) -> np.ndarray:
        """The ends of the pieces in which an integrand is smooth."""
        cuts = list(self._cuts(integral, at))
        ends = [float(self(limit, at)) for limit in integral.limits[-1][1:]]
        low, high = sorted(ends)
        edges = np.union1d(np.linspace(low, high, _LEAST_PIECES + 1), np.clip(cuts, low, high))
        return edges if ends[0] <= ends[1] else edges[::-1]

    def assuming(self, known: Mapping[str, Any]) -> Evaluator:
        """For a system or loop that the module did not need: the exact evaluator solves it."""
        solved = {symbol: array.tolist() for symbol, array in self.solved.items()}
        return Evaluator(self.model, self._inputs, self._loads, known=solved).assuming(known)

    def _with_limits(self, expr: ExprWithLimits) -> Callable[[Any, At], Number]:
        if isinstance(expr, sp.Integral):
            return lambda _, at: float(self.pieces(expr, at).sum())
        combine: Any = {sp.Sum: math.fsum, Maximum: max, Minimum: min}[expr.func]
        return lambda _, at: combine(self.term_values(expr, at).tolist())

    def _greatest(
        self, term: sp.Expr, variable: sp.Symbol, edges: list[Number], at: At
    ) -> tuple[Number, Number]:
        key = (term, variable, *edges, *((v, x) for v, x in at.items() if self._holds(term, v)))
        if key not in self._found:
            self._found[key] = sampled.greatest(
                lambda x: self.at_each(term, variable, x, at), edges
            )
        found: tuple[float, float] = self._found[key]
        return found

    def total(self, series: Series, at: At) -> Number:
        (term, firsts), (*outer, last) = series, series.firsts

        def row(expr: sp.Expr, others: Sequence[float], x: np.ndarray) -> np.ndarray:
            place = {**at, **dict(zip(outer, others, strict=True))}
            found = self.at_each(expr, last, x, place)
            if expr is term and len(x) <= _MOST_BEYOND_FLOATS:
                for k in np.flatnonzero(np.isnan(found)):
                    found[k] = self._or_nan(self, expr, {**place, last: int(x[k])})
            return found

        starts = [int(self(first, at)) for first in firsts.values()]
        key = (term, *starts, *((v, x) for v, x in at.items() if self._holds(term, v)))
        if key not in self._found:
            exprs = [term, *filter(None, [size_of_terms(self.model, term)])]
            self._found[key] = sampled.total([partial(row, expr) for expr in exprs], starts)
        return self._found[key]

    def far_integral(self, expr: sp.Integral, at: At) -> Number:
        term, (variable, first, last) = peel(expr)
        value = sampled.integral(
            lambda x: self.at_each(term, variable, x, at), self._edges(expr, at)
        )
        return value if self(first, at) < self(last, at) else -value

    def places_along(self, expr: ExprWithLimits, at: At) -> list[float]:
        """Where to plot what an extreme runs over: closely at the ends, and beside each break."""
        edges = np.array(self._edges(expr, at), dtype=float)
        beside = (edges[-1] - edges[0]) * np.array([1e-9, *(0.005 / 1.6 ** np.arange(10))])
        near = (edges[:, None] + [*beside, *-beside][:: 1 if len(edges) < 12 else 11]).ravel()
        found = np.union1d(np.linspace(edges[0], edges[-1], 201), near)
        return [float(x) for x in found if edges[0] <= x <= edges[-1]]

    def pieces(self, expr: sp.Integral, at: At) -> np.ndarray:
        """The integral between each two of its `edges`."""
        key = (expr, *((v, x) for v, x in at.items() if self._holds(expr, v)))
        if key not in self._terms:
            (term, (variable, *_)), edges = peel(expr), self.edges(expr, at)
            x = edges[:-1, None] + np.diff(edges)[:, None] * _NODES
            y = self.at_each(term, variable, x.ravel(), at).reshape(x.shape)
            # At a node that rounds onto an end, a cusp may give no number.
            y = np.where(np.isfinite(y) | (_WEIGHTS > 1e-9), y, 0)
            self._terms[key] = np.diff(edges) * (y @ _WEIGHTS)
        return self._terms[key]

    def at_each(self, expr: sp.Basic, variable: sp.Symbol, x: np.ndarray, at: At) -> np.ndarray:
        """A formula at many values of one variable at once, with NaN where it has no value."""
        with np.errstate(all="ignore"):
            return np.broadcast_to(self._over(expr, variable, x, at), x.shape).astype(float)

    def _over(self, expr: sp.Basic, variable: sp.Symbol, x: np.ndarray, at: At) -> Any:
        def each(parts: Iterable[sp.Basic]) -> list[Any]:
            return [self._over(part, variable, x, at) for part in parts]

        if not self._holds(expr, variable):
            return self._or_nan(self, expr, at)
        if expr == variable:
            return x
        if is_stepped(expr) and self.as_solved is not self:
            return self.as_solved._over(expr, variable, x, at)  # noqa: SLF001 (its own class)
        if rounded := self._rounded_in(expr):
            size = size_of_terms(self.model, *rounded)
            function = self._function(expr)
            if not isinstance(expr, Relational):
                function = np.vectorize(partial(self._or_nan, function), otypes=[float])
            return function(*each(expr.args), **({"size": each([size])[0]} if size else {}))
        if expr.func in _OVER_ARRAYS:
            operation, parts = _OVER_ARRAYS[expr.func], each(expr.args)
            return reduce(operation, parts) if parts[1:] else operation(*parts)
        if isinstance(expr, sp.Piecewise):
            tests = [np.broadcast_to(test, x.shape) != 0 for test in each(c for _, c in expr.args)]
            return np.select(tests, each(value for value, _ in expr.args), np.nan)
        if isinstance(expr, sp.Indexed):
            name = expr.base.name
            indices = [_snapped_whole(np.broadcast_to(i, x.shape)) for i in each(expr.indices)]
            if name in self.solved:
                pairs = list(
                    zip(indices, map(self.range_of, self.model.quantity(expr).over), strict=True)
                )
                if all(((k >= r.start) & (k < r.stop) & (k % 1 == 0)).all() for k, r in pairs):
                    return self.solved[name][tuple(k.astype(int) - r.start for k, r in pairs)]
            entries = zip(*(index.tolist() for index in indices), strict=True)
            return np.array([self._or_nan(self.value, name, entry) for entry in entries])
        if isinstance(expr, AppliedUndef) and expr.name in self._functions:
            given = (
                np.reshape(a, (-1, 1)) if np.ndim(a) else np.float64(a) for a in each(expr.args)
            )
            order = [order_of(expr)] if order_of(expr) else []
            return np.ravel(self._functions[expr.name](*given, *order))
        if isinstance(expr, AppliedUndef) and expr.name in self.model.definitions:
            return self._over(self.model.body(expr), variable, x, at)
        if isinstance(expr, sp.Sum) and not any(
            is_endless(expr) or self._holds(limits, variable) for limits in expr.limits
        ):
            term, places = self.terms_of(expr, at)
            if len(places) <= len(x):
                return sum(self._over(term, variable, x, place) for place in places)
        elif isinstance(expr, sp.Function) and not isinstance(expr, AppliedUndef):
            function = np.vectorize(partial(self._or_nan, self._function(expr)), otypes=[float])
            return function(*each(expr.args))
        return np.array([self._or_nan(self, expr, {**at, variable: point}) for point in x.tolist()])

    @staticmethod
    def _or_nan(function: Callable[..., Number], *arguments: Any, **size: Number) -> np.float64:
        try:
            return np.float64(function(*arguments, **size))
        except NO_VALUE:
            return np.float64(np.nan)
