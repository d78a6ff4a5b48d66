"""Tell rounding from a small number, by the size of the terms that it is the remainder of."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import TypeVar

import numpy as np
import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline._base.noise import NOISE
from thrustline.codegen.analysis.endless import series_in
from thrustline.codegen.analysis.evaluate import At
from thrustline.codegen.analysis.linear import linear_form
from thrustline.codegen.analysis.rounding import size_of_terms
from thrustline.codegen.analysis.tangent import tangent_form
from thrustline.vocabulary import _steps as kinds
from thrustline.vocabulary._formulas import REFERENCES, index_of, peel, symbol_of
from thrustline.vocabulary._functions import Position, holds_search, is_endless, is_search
from thrustline.vocabulary._model import Quantity
from thrustline.vocabulary._primes import derivative, order_of
from thrustline.vocabulary._steps import Definition, Step

from ..values import NO_VALUE, Values

_SUSPECT = 1e-9
_SAMPLES = 6
Item = TypeVar("Item")


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most this many items, evenly spaced, with the first and the last."""
    if len(items) <= most:
        return list(items)
    return [items[round(k * (len(items) - 1) / (most - 1))] for k in range(most)]


def place_in(values: Values, reference: sp.Expr, at: At) -> dict[sp.Symbol, float]:
    """The indices or arguments of a quantity where a formula, taken at `at`, refers to it."""
    quantity = values.model.quantity(reference)
    given = (values(x, at) for x in (reference.indices if quantity.over else reference.args))
    pairs = zip(quantity.over or quantity.of, given, strict=True)
    return {variable: int(x) if variable.is_integer else x for variable, x in pairs}


class Noise:
    """Sets to zero what the steps left of terms that cancel, and remembers how large those were."""

    def __init__(self, values: Values, steps: Sequence[Step]) -> None:
        self.values, self.model = values, values.model
        self._cancelled: dict[str, np.ndarray] = {}
        self._sizes: dict[tuple[object, ...], float] = {}
        for step in steps:
            if not step.worked and holds_search(*step.formulas):
                continue  # to size it, the search would be run again
            for symbol in step.gives:
                if symbol in values.solved:
                    with suppress(*NO_VALUE):
                        self._clear(step, self.model.quantities[symbol])

    def cleaned(self, expr: sp.Basic, at: At) -> float:
        """The value of a formula, or 0 if that is only rounding."""
        value = float(self.values(expr, at))
        if isinstance(expr, sp.Symbol | sp.Indexed) and self.values.has(symbol_of(expr)):
            return value
        with suppress(*NO_VALUE):
            return 0.0 if value and abs(value) <= NOISE * self.size(expr, at) < math.inf else value
        return value

    def size(self, expr: sp.Basic, at: At) -> float:
        """What a formula would come to if none of its terms cancelled."""
        values = self.values
        if isinstance(expr, sp.Add):
            return sum(self.size(term, at) for term in expr.args)
        if isinstance(expr, sp.Mul):
            return math.prod(self.size(factor, at) for factor in expr.args)
        if isinstance(expr, sp.Pow) and expr.exp.is_Integer and expr.exp > 0:
            return self.size(expr.base, at) * abs(values(expr.base, at)) ** (int(expr.exp) - 1)
        if isinstance(expr, sp.Abs):
            return self.size(expr.args[0], at)
        if isinstance(expr, sp.Piecewise):
            return self.size(values.branch(expr, at), at)
        if isinstance(expr, sp.Max | sp.Min):
            return self.size(next(a for a in expr.args if values(a, at) == values(expr, at)), at)
        if isinstance(expr, sp.Sum) and is_endless(expr):
            term, firsts = series_in(expr)[0]
            first = {**at, **{index: int(values(x, at)) for index, x in firsts.items()}}
            return max(abs(values(expr, at)), values(size_of_terms(self.model, term) or 0, first))
        if isinstance(expr, Position) or is_endless(expr):
            return abs(values(expr, at))
        if is_search(expr):
            term, (variable, *_) = peel(expr)
            return self.size(term, {**at, variable: values.extreme(expr, at)[1]})
        if isinstance(expr, sp.Integral):
            term, (variable, *_) = peel(expr)
            pieces = list(pairwise(values.edges(expr, at).tolist()))
            some = spread(pieces, 2 * _SAMPLES)
            sizes = [abs(b - a) * self.size(term, {**at, variable: (a + b) / 2}) for a, b in some]
            return sum(sizes) * len(pieces) / max(len(some), 1)
        if isinstance(expr, ExprWithLimits):
            term, places = values.terms_of(expr, at)
            found = values.term_values(expr, at)
            if not isinstance(expr, sp.Sum):
                return self.size(term, places[int(abs(found - values(expr, at)).argmin())])
            tried = spread(places, _SAMPLES) + ([places[abs(found).argmax()]] if places else [])
            return max([float(abs(found).sum()), *(self.size(term, place) for place in tried)])
        if isinstance(expr, REFERENCES) and expr not in at:
            return self._size_of_quantity(expr, at)
        return abs(values(expr, at))

    def _size_of_quantity(self, expr: sp.Expr, at: At) -> float:
        values, quantity = self.values, self.model.quantity(expr)
        value, symbol = abs(values(expr, at)), quantity.symbol
        given = [values(a, at) for a in (expr.indices if quantity.over else expr.args)]
        if symbol in self.model.solved_functions and self.model.giver(symbol):
            peak = self._peak_of_solved(symbol, order_of(expr), *map(int, given[:-1]))
            return peak if value <= NOISE * peak else value
        if symbol in self._cancelled:
            pairs = zip(quantity.over, given, strict=True)
            entry = tuple(int(place) - values.range_of(index).start for index, place in pairs)
            return value or float(self._cancelled[symbol][entry])
        if symbol in self.model.definitions and symbol not in values.solved:
            key = (symbol, *given)
            if key not in self._sizes:
                inside = dict(zip(quantity.over or quantity.of, given, strict=True))
                self._sizes[key] = self.size(self.model.definitions[symbol].expr, inside)
            return self._sizes[key] if value <= NOISE * self._sizes[key] else value
        return value

    def _peak_of_solved(self, symbol: str, order: int, *mode: int) -> float:
        """A solver spreads its rounding along the member, and hands it on to each derivative."""
        step, key = self.model.giver(symbol), (symbol, "peak", order, *mode)
        assert isinstance(step, kinds.BoundaryValue)
        if key not in self._sizes:
            lower, upper = (float(self.values(end)) for end in step.between)
            call, near = derivative(symbol, order)(*mode, step.variable), np.geomspace(1e-6, 0.1, 6)
            shares = np.concatenate([near, np.linspace(0.13, 0.87, 11), 1 - near])
            places = ({step.variable: x} for x in (lower + shares * (upper - lower)).tolist())
            below = self._peak_of_solved(symbol, order - 1, *mode) if order else 0
            handed = below / (upper - lower) / 100
            self._sizes[key] = max(handed, *(abs(self.values(call, at)) for at in places))
        return self._sizes[key]

    def _clear(self, step: Step, quantity: Quantity) -> None:
        array = self.values.solved[quantity.symbol]
        magnitudes = np.where(np.isfinite(array), abs(array), 0)
        if not magnitudes.any():
            return

        def size_at(entry: tuple[int, ...]) -> float:
            pairs = zip(quantity.over, entry, strict=True)
            at = {index: self.values.range_of(index)[place] for index, place in pairs}
            size = _SIZES[type(step)](self, step, quantity, at)
            return size if math.isfinite(size) else 0

        peak = tuple(map(int, np.unravel_index(magnitudes.argmax(), array.shape)))
        scale = max(magnitudes.max(), size_at(peak))
        suspects = [
            tuple(x) for x in np.argwhere((magnitudes > 0) & (magnitudes < _SUSPECT * scale))
        ]
        sizes = np.zeros(array.shape)
        if isinstance(step, Definition):
            most = 10 * _SAMPLES if step.worked else 3  # what is not worked may be vast
            tried = {entry: size_at(entry) for entry in spread(suspects, most)}
            usual = float(np.median(list(tried.values()))) if tried else 0
            for entry in suspects:
                sizes[entry] = tried.get(entry, usual)
        else:
            sizes[...] = scale  # a solver spreads its rounding over all entries
        cancelled = (magnitudes > 0) & (magnitudes <= NOISE * sizes)
        if cancelled.any():
            array[cancelled] = 0
            self._cancelled[quantity.symbol] = np.where(cancelled, sizes, 0)
            self.values.forget(quantity.symbol)


def _size_in_system(noise: Noise, step: kinds.System, quantity: Quantity, at: At) -> float:
    """An unknown is rounding only if its term is so in every equation that holds it."""
    values, form, sizes = noise.values, linear_form(noise.model, step), []
    entry = at[quantity.over[0]] if quantity.over else None
    for number, (unknown, equation) in enumerate(zip(step.unknowns, form.equations, strict=True)):
        rows = list(values.places(unknown))
        if entry is not None and unknown == quantity.reference:
            rows = [dict(at)]
        coefficient = form.coefficient(number, quantity.reference)
        column = {form.columns[quantity.symbol]: entry} if quantity.over else {}
        terms = [
            sp.Sum(value * key, (key.indices[0], *noise.model.limits_of(key.indices[0])))
            if isinstance(key, sp.Indexed) and key.indices[0] in form.columns.values()
            else value * key
            for key, value in equation.terms.items()
        ]
        for row in spread(rows, _SAMPLES):
            with suppress(*NO_VALUE):
                whole = sum(noise.size(term, row) for term in (*terms, equation.right))
                sizes.append(whole / abs(values(coefficient, {**row, **column})))
    return min(filter(None, sizes), default=0)


def _size_in_update(noise: Noise, step: kinds.FixedPoint, quantity: Quantity, at: At) -> float:
    return noise.size(step.updates[step.gives.index(quantity.symbol)], at)


def _size_in_tangent(noise: Noise, step: kinds.Nonlinear, quantity: Quantity, at: At) -> float:
    """The change of an unknown that would upset an equation by as much as its terms."""
    form, sizes = tangent_form(noise.model, step, ()), []
    for unknown, equation in zip(step.unknowns, form.equations, strict=True):
        if quantity.reference in equation.terms and index_of(unknown) == quantity.over:
            with suppress(*NO_VALUE):
                slope = noise.values(equation.terms[quantity.reference], at)
                sizes.append(noise.size(equation.right, at) / abs(slope))
    return min(filter(None, sizes), default=0)


# The size of the terms from which each kind of step gives a quantity; 0 if it is no remainder.
_SIZES: Mapping[type[Step], Callable[..., float]] = kinds.for_each_kind({
    kinds.Definition: lambda noise, step, _, at: noise.size(step.expr, at),
    kinds.System: _size_in_system,
    kinds.Complementarity: _size_in_system,
    kinds.FixedPoint: _size_in_update,
    kinds.BoundaryValue: lambda *_: 0,
    kinds.Nonlinear: _size_in_tangent,
    **dict.fromkeys((kinds.Critical, kinds.Modes, kinds.Root), lambda *_: 0),
    **dict.fromkeys((kinds.Statement, kinds.Balance, kinds.Condition), lambda *_: 0),
})  # fmt: skip
