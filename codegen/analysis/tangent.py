"""The linear system of a step of Newton's method: the derivatives of nonlinear equations."""

from collections.abc import Iterator, Sequence

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline.vocabulary._calculus import Slip, refuse_moving_jumps
from thrustline.vocabulary._formulas import (
    REFERENCES,
    index_of,
    peel,
    substitute,
    symbol_of,
    symbols_in,
    twin,
)
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._printable import facts_of
from thrustline.vocabulary._steps import FixedPoint, Nonlinear, Root, Step, System

from .linear import Equation, LinearForm, Reader, Terms, merged

_REMEDY = "Use t.root for one unknown, or t.iterate"


def tangent_form(model: Model, step: Nonlinear, inner: Sequence[Step]) -> LinearForm:
    """The system for what to take from each unknown, whose right sides are left less right.

    The unknowns of `inner` steps, which each pass solves anew, follow with their own equations.
    """
    unknowns, gaps = list(step.unknowns), [eq.lhs - eq.rhs for eq in step.equations]
    rights = list(gaps)
    for other in inner:
        if type(other) is System:
            opened = model.depending_on(set(other.gives))  # as its solver reads them
            gaps += [model.expand(eq.lhs - eq.rhs, opened) for eq in other.equations]
        elif isinstance(other, Nonlinear | Root | FixedPoint):
            gaps += [eq.lhs - eq.rhs for eq in other.written[: len(other.unknowns)]]
        else:
            raise step.mistake(f"Newton's method finds no derivative of {other.name}. {_REMEDY}")
        unknowns += other.unknowns
        rights += [sp.S.Zero] * len(other.unknowns)
    whole = System(
        name=step.name, says="", source="", section="", origin=step.origin,
        unknowns=tuple(unknowns), equations=(), held=(),
    )  # fmt: skip
    return _Tangent(model, whole).form(gaps, rights)


def divisors(model: Model, step: Nonlinear) -> list[bool]:
    """Whether the equations divide by each unknown or take its logarithm, and so end at its 0."""

    def bases(expr: sp.Basic) -> Iterator[sp.Basic]:
        if isinstance(expr, sp.log) or (isinstance(expr, sp.Pow) and expr.exp.is_negative):
            yield expr.args[0]
        if not isinstance(expr, sp.Piecewise):
            yield from (base for argument in expr.args for base in bases(argument))

    opened = model.depending_on(set(step.gives))
    sides = sp.Tuple(*(side for equation in step.equations for side in equation.args))
    found = {x for x in bases(model.expand(sides, opened)) if isinstance(x, REFERENCES)}
    return [symbol in map(symbol_of, found) for symbol in step.gives]


def partial_derivative(expr: sp.Expr, place: int) -> sp.Expr | None:
    """That of a function by one of its arguments, if SymPy has a formula for it."""
    x = sp.Dummy(real=True)
    slope = expr.func(*expr.args[:place], x, *expr.args[place + 1 :]).diff(x)
    unknown = slope.has(sp.Derivative, sp.Subs, sp.DiracDelta, sp.meijerg)
    return None if unknown else slope.xreplace({x: expr.args[place]})


def _product(factor: sp.Expr, value: sp.Expr) -> sp.Expr:
    """Multiplied out, if that cancels enough to make it shorter."""
    spread = sp.Add(*(factor * term for term in sp.Add.make_args(value)))
    return min(factor * value, spread, key=sp.count_ops) if value.is_Add else spread


class _Tangent(Reader):
    """Its terms are derivatives. They keep the symbols of definitions, which a pass computes."""

    def form(self, gaps: list[sp.Expr], rights: list[sp.Expr]) -> LinearForm:
        self._varying = self.model.depending_on(self.symbols)
        self._found: dict[sp.Expr, Terms] = {}
        arrays = [unknown for unknown in self.step.unknowns if index_of(unknown)]
        opened = [self.model.expand(gap, self._varying) for gap in gaps] if arrays else []
        self.columns = {symbol_of(array): twin(array.indices[0], *opened) for array in arrays}
        pairs = zip(map(self.terms, gaps), rights, strict=True)
        return self.assembled([Equation(terms, right) for terms, right in pairs])

    def terms(self, expr: sp.Expr) -> Terms:
        if expr not in self._found:
            moves = symbols_in(expr) & self._varying
            self._found[expr] = self._derived(expr) if moves else {}
        return self._found[expr]

    def _derived(self, expr: sp.Expr) -> Terms:
        if isinstance(expr, REFERENCES):
            if symbol_of(expr) in self.symbols:
                return {expr: sp.S.One}
            stays = isinstance(expr, sp.Indexed) and symbol_of(expr) not in self._varying
            return {} if stays else self.terms(self.model.body(expr))
        if isinstance(expr, sp.Piecewise):
            branches = [(self.terms(value), condition) for value, condition in expr.args]
            keys = dict.fromkeys(key for terms, _ in branches for key in terms)
            return {k: sp.Piecewise(*((terms.get(k, 0), c) for terms, c in branches)) for k in keys}
        if isinstance(expr, sp.Sum | sp.Integral):
            term, limits = peel(expr)
            pairs = [self.summed(expr, *pair, limits) for pair in self.terms(term).items()]
            if isinstance(expr, sp.Integral):
                self._refuse_jumps(expr)
                for sign, end in zip((-1, 1), limits[1:], strict=True):
                    for key, value in self.terms(end).items():
                        pairs.append((key, sign * substitute(term, {limits[0]: end}) * value))
            return merged(pairs)
        return merged([
            (key, _product(self._partial(expr, place), value))
            for place, argument in enumerate(expr.args)
            for key, value in self.terms(argument).items()
        ])  # fmt: skip

    def _partial(self, expr: sp.Expr, place: int) -> sp.Expr:
        """The derivative by one argument."""
        own, others = expr.args[place], expr.args[:place] + expr.args[place + 1 :]
        if isinstance(expr, sp.Add | sp.Mul):
            return sp.Mul(*others) if expr.is_Mul else sp.S.One
        if isinstance(expr, sp.Pow) and place == 0:
            return expr.exp * own ** (expr.exp - 1)  # SymPy's own divides by the base
        if isinstance(expr, sp.Mod):
            return -sp.floor(expr.args[0] / own) if place else sp.S.One
        if facts_of(expr).stepped:
            return sp.S.Zero
        slope = None if isinstance(expr, ExprWithLimits) else partial_derivative(expr, place)
        if slope is not None:
            return slope
        raise self.step.mistake(f"Newton's method finds no derivative of {expr}. {_REMEDY}")

    def _refuse_jumps(self, integral: sp.Integral) -> None:
        term = self.model.expand(integral.function, self.model.functions)
        for stepped in term.atoms(sp.Heaviside, sp.sign):
            above, below = (stepped.func(side) for side in (1, -1))
            choice = sp.Piecewise((above, stepped.args[0] > 0), (below, True))
            term = term.xreplace({stepped: choice})
        try:
            refuse_moving_jumps(self.model, sp.Integral(term, *integral.limits), self._varying)
        except Slip as slip:
            raise self.step.mistake(str(slip)) from None
