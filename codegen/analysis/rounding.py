"""How large the terms are that a value is left of, which says how much of it can be rounding.

The sizes are formulas, so the generated module and the evaluator judge by the same numbers.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

import sympy as sp
from sympy.core.relational import Relational

from thrustline._base.kernels.rounding import (
    _above,
    _at_least,
    _at_most,
    _below,
    _equal,
    _unequal,
)
from thrustline.vocabulary._formulas import REFERENCES, index_of, peel, substitute, symbol_of
from thrustline.vocabulary._functions import Extreme, Maximum, Position, is_endless, is_search
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._printable import facts_of
from thrustline.vocabulary._steps import Balance, FixedPoint, Loop, System

from .domains import is_whole
from .linear import linear_form

COMPARISONS = {
    **{"==": _equal, "!=": _unequal, "<": _below},
    **{"<=": _at_most, ">": _above, ">=": _at_least},
}
_DEEPEST = 8  # definitions within definitions
_MOST_PARTS, _MOST_PARTS_OF_BALANCE = 40, 150


def size_of_terms(model: Model, *exprs: sp.Expr) -> sp.Expr | None:
    """What these formulas come to if no terms cancel; None if none can.

    Definitions are opened as deep as the result stays short.
    """
    return _Sizes(model).deepest(exprs, _MOST_PARTS)


def is_exact(model: Model, test: Relational) -> bool:
    """Whether rounding cannot decide a comparison."""
    if all(is_whole(model, side) for side in test.args):
        return True
    fixed = any(side == 0 or side in (sp.oo, -sp.oo) for side in test.args)
    return fixed and size_of_terms(model, *test.args) is None


def domain_of(model: Model, expr: sp.Basic) -> tuple[float, float] | None:
    """The range of a function's argument, if rounding can take a value at its edge outside."""
    if isinstance(expr, sp.Pow):
        rooted = not (expr.exp.is_integer or is_of_squares(expr.base))
        return (0, math.inf) if rooted and size_of_terms(model, expr.base) is not None else None
    return facts_of(expr).domain


def is_of_squares(expr: sp.Expr) -> bool:
    """Whether it is never negative. SymPy cannot tell that of 1 + (a / b)², as b may be 0."""
    if expr.is_nonnegative or isinstance(expr, sp.Abs) or (expr.is_Pow and expr.exp.is_even):
        return True
    return isinstance(expr, sp.Add | sp.Mul) and all(map(is_of_squares, expr.args))


def sizes_of_balance(model: Model, balance: Balance) -> list[sp.Expr]:
    """The size of a balance's own terms, and that of the terms behind them."""
    sides, sizes = balance.equation.args, _Sizes(model, unknowns=True)
    own = [size for side in sides if (size := sizes.of_all((side,), 0)) is not None]
    greater = sp.Max(*own, evaluate=False) if len(own) == 2 else sp.Add(*own)
    behind = sizes.deepest(sides, _MOST_PARTS_OF_BALANCE)
    return [greater] if behind in (None, sp.Add(*own)) else [greater, behind]


class _TooLong(Exception):
    """Opening definitions has passed the limit on work."""


def _parts(expr: sp.Basic) -> int:
    return 1 if isinstance(expr, sp.Indexed) else 1 + sum(map(_parts, expr.args))


def _magnitude(expr: sp.Expr) -> sp.Expr:
    if expr.is_number:
        return abs(expr)
    factor, rest = expr.as_coeff_Mul()
    return abs(factor) * (rest if rest.is_nonnegative else sp.Abs(rest, evaluate=False))


class _Sizes:
    """`unknowns` also looks behind what systems and loops solve for."""

    def __init__(self, model: Model, *, unknowns: bool = False) -> None:
        self._model, self._unknowns = model, unknowns
        self._allowed, self._stopped = math.inf, False
        self._bodies: dict[sp.Expr, sp.Expr] = {}

    def deepest(self, exprs: tuple[sp.Expr, ...], most_parts: int) -> sp.Expr | None:
        """The size at the greatest depth that takes no more than so many further parts."""
        found = None
        with suppress(_TooLong):
            for depth in range(_DEEPEST + 1):
                self._allowed, self._stopped = most_parts if depth else math.inf, False
                found = self.of_all(exprs, depth)
                if not self._stopped:
                    break
        return found

    def of_all(self, exprs: tuple[sp.Expr, ...], depth: int) -> sp.Expr | None:
        sizes = [size for expr in exprs if (size := self._cancelling(expr, depth)) is not None]
        return sp.Add(*sizes) if sizes else None

    def _size(self, expr: sp.Expr, depth: int) -> sp.Expr:
        return self._cancelling(expr, depth) or _magnitude(expr)

    def _cancelling(self, expr: sp.Expr, depth: int) -> sp.Expr | None:
        if expr.is_number or expr.is_integer:
            return None
        if isinstance(expr, REFERENCES):
            if symbol_of(expr) not in self._model.quantities:  # as a Python function in an audit
                return None
            self._stopped |= not depth and self._model.quantity(expr).kind in ("defined", "unknown")
            return self._behind(expr, depth - 1) if depth else None
        if isinstance(expr, sp.Add | sp.Mul):
            inner = [self._cancelling(part, depth) for part in expr.args]
            alike = isinstance(expr, sp.Mul) or all(part.is_nonnegative for part in expr.args)
            if alike and not any(inner):
                return None
            return expr.func(*(s or _magnitude(p) for s, p in zip(inner, expr.args, strict=True)))
        if isinstance(expr, sp.Pow) and expr.exp.is_Integer and expr.exp > 0:
            base = self._cancelling(expr.base, depth)
            return base and base * _magnitude(expr.base) ** (expr.exp - 1)
        if isinstance(expr, sp.Abs):
            return self._cancelling(expr.args[0], depth)
        if isinstance(expr, sp.Mod | sp.sin):
            return None if is_whole(self._model, expr) else self._size(expr.args[0], depth)
        if isinstance(expr, sp.cos):
            return sp.S.One
        if is_endless(expr) or isinstance(expr, Position):
            return None
        if is_search(expr):  # by samples, which spare a second search
            (variable, a, b), term = expr.limits[-1], self._cancelling(peel(expr)[0], depth)
            places = (a + (b - a) * sp.Rational(k, 7) for k in (1, 4))
            return term and sp.Add(*(substitute(term, {variable: x}) for x in places)) / 2
        if isinstance(expr, sp.Sum) or (self._unknowns and isinstance(expr, sp.Integral)):
            return self._summed(expr, depth)
        if isinstance(expr, sp.Piecewise):
            return self._chosen(expr, depth)
        if isinstance(expr, sp.Max | sp.Min) and len(expr.args) == 2 and 0 in expr.args:
            return self.of_all(expr.args, depth)
        if isinstance(expr, Extreme) and (term := self._cancelling(expr.function, depth)):
            return expr.func(term, *expr.limits)
        return None

    def _summed(self, expr: sp.Sum | sp.Integral, depth: int) -> sp.Expr | None:
        if isinstance(expr, sp.Integral):  # by samples: the kinks of a magnitude stall quadrature
            if len(expr.limits) > 1 or expr.function.has(sp.Integral, sp.Sum):
                return None
            (variable, a, b), term = expr.limits[0], self._size(expr.function, 0)
            places = (a + (b - a) * sp.Rational(k, 7) for k in (1, 4))
            samples = sp.Add(*(substitute(term, {variable: x}) for x in places))
            return _magnitude(expr) + _magnitude(b - a) * samples / 2
        if is_whole(self._model, expr) or expr.function.is_nonnegative:
            return None
        return sp.Sum(self._size(expr.function, depth), *expr.limits)

    def _chosen(self, expr: sp.Piecewise, depth: int) -> sp.Expr | None:
        inner = [self._cancelling(value, depth) for value, _ in expr.args]
        if not any(inner):
            return None
        sizes = [(s or _magnitude(v), test) for s, (v, test) in zip(inner, expr.args, strict=True)]
        return sp.Piecewise(*sizes, evaluate=False)

    def _behind(self, reference: sp.Expr, depth: int) -> sp.Expr | None:
        model, symbol = self._model, symbol_of(reference)
        if symbol in model.definitions:
            self._allowed -= _parts(model.definitions[symbol].expr)
            if self._allowed < 0:
                raise _TooLong
            if reference not in self._bodies:
                self._bodies[reference] = model.body(reference)
            return self._cancelling(self._bodies[reference], depth)
        step = model.giver(symbol) if self._unknowns else None
        if not isinstance(step, System | Loop):
            return None
        # A solver spreads its rounding over all that it solves for.
        unit, number = model.quantities[symbol].unit, step.gives.index(symbol)
        own = step.unknowns[number]
        peers = [
            self._peak(_magnitude(u), u) for u in step.unknowns if model.quantity(u).unit == unit
        ]
        if isinstance(step, System):
            driving = list(self._driving(step, own, depth))
        else:
            given = [step.updates[number]] if isinstance(step, FixedPoint) else step.starts
            driving = [self._peak(self._size(formula, 0), own) for formula in given]
        return sp.Add(*peers, *driving)

    def _driving(self, step: System, own: sp.Expr, depth: int) -> Iterator[sp.Expr]:
        """What the terms of an equation that holds an unknown would make of it."""
        equations = linear_form(self._model, step).equations
        for unknown, equation, held in zip(step.unknowns, equations, step.held, strict=True):
            if own in equation.terms and index_of(unknown) == index_of(own):
                others = [value * key for key, value in equation.terms.items() if key.is_Symbol]
                terms = self._size(equation.right, depth) + sp.Add(*map(_magnitude, others))
                coefficient = self._size(equation.terms[own], 0)
                idle = sp.Eq(coefficient, 0) | held
                yield self._peak(sp.Piecewise((0, idle), (terms / coefficient, True)), own)

    def _peak(self, size: sp.Expr, unknown: sp.Expr) -> sp.Expr:
        limits = [(index, *self._model.limits_of(index)) for index in index_of(unknown)]
        return Maximum(size, *limits) if limits else size
