"""Read differential equations as terms, keeping apart the derivatives of whatever may jump."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from thrustline.vocabulary._calculus import worked_out
from thrustline.vocabulary._formulas import (
    peel,
    references_in,
    substitute,
    symbol_of,
    symbols_in,
)
from thrustline.vocabulary._functions import Extreme
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._primes import is_impulse, order_of, primed, without_impulses
from thrustline.vocabulary._printable import facts_of
from thrustline.vocabulary._steps import BoundaryValue
from thrustline.vocabulary._tabular import Tabular

from .checks import free_variables


class Key(NamedTuple):
    """An unknown or its derivative: along the member, or `at` one place."""

    name: str
    order: int = 0
    at: sp.Expr | None = None


ONE = Key("")
Terms = dict[Key, sp.Expr]  # the factor of each key; they add up


def added(*parts: Terms) -> Terms:
    total: Terms = {}
    for key, factor in (pair for terms in parts for pair in terms.items()):
        total[key] = total.get(key, sp.S.Zero) + factor
    return {key: factor for key, factor in total.items() if factor != 0}


def scaled(factor: sp.Expr | int, terms: Terms) -> Terms:
    return {key: factor * value for key, value in terms.items()}


def _jumps(part: sp.Basic) -> bool:
    return isinstance(part, sp.Piecewise | sp.SingularityFunction) or facts_of(part).stepped


class Reader:
    """A coefficient that is not smooth, and each derivative of it, gives way to a stand-in."""

    def __init__(self, model: Model, step: BoundaryValue) -> None:
        self.model, self.step, self.x = model, step, step.variable
        self.stand_ins: dict[sp.Dummy, tuple[sp.Expr, int]] = {}
        self.steps: set[sp.Expr] = set()  # those whose derivatives are the point loads
        self.integrands: dict[str, Terms] = {}  # of the states that integrate an unknown
        loaded = {s for s, its in model.definitions.items() if its.expr.find(is_impulse)}
        varied = [*step.unknown_symbols, *([step.spectrum.parameter.name] if step.spectrum else [])]
        self._loaded = model.depending_on(loaded)
        self._opened = model.depending_on({*varied, *loaded}) & model.definitions.keys()

    def equation(self, equation: sp.Eq) -> Terms:
        return self._apart(self._terms(self.opened(equation.lhs - equation.rhs), 0))

    def condition(self, equation: sp.Eq) -> Terms:
        """Its terms, with every derivative taken between the jumps."""
        gap = worked_out(self.model, self.opened(equation.lhs - equation.rhs))
        if any(integral.find(is_impulse) for integral in gap.atoms(sp.Integral)):
            raise self.step.mistake("a condition integrates a point load. Sum those loads instead")
        return self._terms(without_impulses(gap), math.inf)

    def beside_jumps(self, equation: sp.Eq) -> sp.Eq:
        """An equation that can be worked at a place where no point load acts."""
        sides = (self.model.expand(side, self._loaded) for side in equation.args)
        return sp.Eq(*(without_impulses(worked_out(self.model, x)) for x in sides), evaluate=False)

    def derivative(self, terms: Terms) -> Terms:
        parts = []
        for key, factor in terms.items():
            inside = (c for c in self.stand_ins.copy() if factor.has(c))
            chained = [factor.diff(c) * self.neighbour(c, 1) for c in inside]
            parts.append({key: sp.Add(factor.diff(self.x), *chained)})
            if key.name in self.step.functions and key.at is None:
                parts.append({key._replace(order=key.order + 1): factor})
        return added(*parts)

    def neighbour(self, stand_in: sp.Dummy, by: int) -> sp.Dummy:
        """The stand-in for a higher or a lower derivative."""
        coefficient, order = self.stand_ins[stand_in]
        return self._stand_in(coefficient, order + by)

    def restored(self, factor: sp.Expr) -> sp.Expr:
        """A factor as a formula that can be computed."""
        pairs = {c: self.slope(*its) for c, its in self.stand_ins.items() if factor.has(c)}
        return worked_out(self.model, factor.xreplace(pairs))

    def slope(self, expr: sp.Expr, order: int = 1) -> sp.Expr:
        """A derivative between the jumps."""
        if not order or not expr.has(self.x):
            return sp.S.Zero if order else expr
        return without_impulses(worked_out(self.model, sp.Derivative(expr, (self.x, order))))

    def _stand_in(self, coefficient: sp.Expr, order: int) -> sp.Dummy:
        known = (c for c, its in self.stand_ins.items() if its == (coefficient, order))
        found = next(known, None) or sp.Dummy(f"c{len(self.stand_ins)}", real=True)
        self.stand_ins[found] = coefficient, order
        return found

    def opened(self, expr: sp.Basic) -> sp.Basic:
        """Put in the definitions that hide an unknown or a point load, with no derivative taken."""
        model, bodies = self.model, {}
        for part in references_in(expr):
            if symbol_of(part) in self._opened:
                own, stated = model.quantity(part).of, model.definitions[symbol_of(part)].stated
                along = len(own) == 1 and part.args == (self.x,)
                bodies[part] = substitute(stated, {own[0]: self.x}) if along else model.body(part)
        return (
            self.opened(expr.xreplace(bodies)) if bodies else primed(expr, model.solved_functions)
        )

    def _holds_unknown(self, expr: sp.Basic) -> bool:
        return not symbols_in(expr).isdisjoint(self.step.unknown_symbols)

    def _terms(self, expr: sp.Expr, outer: float) -> Terms:
        """`outer` counts the derivatives that are yet to be taken of `expr`."""
        x, holds = self.x, self._holds_unknown
        if isinstance(expr, sp.Derivative) and set(expr.variables) == {x} and holds(expr):
            count = int(expr.derivative_count)
            terms = self._apart(self._terms(expr.expr, outer + count))
            for _ in range(count):
                terms = self.derivative(terms)
            return terms
        if not holds(expr):
            return {ONE: expr}
        if isinstance(expr, sp.Symbol):
            return {Key(expr.name): sp.S.One}
        if isinstance(expr, AppliedUndef) and not any(map(holds, expr.args)):
            return {self._key(expr.name, order_of(expr), expr.args[0]): sp.S.One}
        if isinstance(expr, sp.Add):
            return added(*(self._terms(term, outer) for term in expr.args))
        if isinstance(expr, sp.Mul) and len(inside := list(filter(holds, expr.args))) == 1:
            factor = sp.Mul(*(part for part in expr.args if not holds(part)))
            return self._unless_lost(factor, scaled(factor, self._terms(inside[0], outer)), outer)
        if isinstance(expr, sp.Piecewise) and not any(holds(test) for _, test in expr.args):
            arms = [(self._terms(value, outer), test) for value, test in expr.args]
            keys = dict.fromkeys(key for terms, _ in arms for key in terms)
            chosen = {k: sp.Piecewise(*((t.get(k, 0), test) for t, test in arms)) for k in keys}
            return self._unless_lost(expr, chosen, outer)
        if isinstance(expr, sp.Sum) and not holds(expr.limits[-1]) and not expr.has(sp.Derivative):
            term, limits = peel(expr)
            return {key: sp.Sum(v, limits) for key, v in self._terms(term, outer).items()}
        if isinstance(expr, sp.Integral) and not holds(expr.limits[-1]):
            term, (variable, *ends) = peel(expr)
            if (variable == x or not term.has(x)) and not term.find(is_impulse):
                name = f"∫{len(self.integrands)}"
                self.integrands[name] = {}
                self.integrands[name] = self._terms(substitute(term, {variable: x}), 0)
                lower, upper = (self._key(name, 0, end) for end in ends)
                return added({upper: sp.S.One}, {lower: sp.S.NegativeOne})
        raise self.step.mistake(
            f"{expr} is not linear in the unknowns. Give what makes it so a trial value, such as "
            "an unknown axial force, and close the loop with t.iterate or t.root"
        )

    def _key(self, name: str, order: int, at: sp.Expr) -> Key:
        if at != self.x and free_variables(self.model, at):
            raise self.step.mistake(
                f"an unknown function is taken at {self.x} or at one fixed place, not at {at}"
            )
        return Key(name, order, None if at == self.x else at)

    def _unless_lost(self, factor: sp.Expr, terms: Terms, outer: float) -> Terms:
        """SymPy differentiates a jump branch by branch, and leaves no trace of having done so."""
        if any(key.order > outer and key.at is None for key in terms):
            for part in sp.preorder_traversal(factor, keys=True):
                tests = [c for _, c in part.args] if isinstance(part, sp.Piecewise) else [part]
                if _jumps(part) and not is_impulse(part) and sp.Tuple(*tests).has(self.x):
                    raise self.step.mistake(
                        f"a factor of a derivative jumps, in {part}, and SymPy loses a jump "
                        "that it differentiates. Give that factor a symbol with "
                        f"t.define(..., of={self.x})"
                    )
        return terms

    def _apart(self, terms: Terms) -> Terms:
        """With stand-ins, and with each point load as the derivative of a step."""
        parts = []
        for key, factor in terms.items():
            for size, impulse, limits in self._impulses(factor):
                if impulse is None:
                    parts.append({key: self._with_stand_ins(size)})
                else:
                    parts.append(self._concentrated(key, size, impulse, limits))
        return added(*parts)

    def _impulses(self, expr: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr | None, sp.Tuple]]:
        """Each term as a factor, its impulse if it has one, and the sums around that."""
        inside = [part for part in expr.args if part.find(is_impulse)]
        if is_impulse(expr):
            yield sp.S.One, expr, sp.Tuple()
        elif not inside:
            yield expr, None, sp.Tuple()
        elif isinstance(expr, sp.Add):
            yield from (found for term in expr.args for found in self._impulses(term))
        elif isinstance(expr, sp.Mul) and len(inside) == 1:
            factor = sp.Mul(*(part for part in expr.args if part is not inside[0]))
            yield from ((factor * size, at, sums) for size, at, sums in self._impulses(inside[0]))
        elif isinstance(expr, sp.Sum):
            for size, impulse, limits in self._impulses(expr.function):
                whole = (sp.Sum(size, *expr.limits), None, limits)
                yield (size, impulse, limits + expr.limits) if impulse is not None else whole
        else:
            raise self.step.mistake(f"write a point load as a term P * DiracDelta(...), not {expr}")

    def _concentrated(self, key: Key, size: sp.Expr, impulse: sp.Expr, limits: sp.Tuple) -> Terms:
        x, upper = self.x, self.step.between[1]
        if isinstance(impulse, sp.DiracDelta):
            gap, order = impulse.args[0], int(sp.Add(*impulse.args[1:]))
        else:
            gap, order = impulse.args[0] - impulse.args[1], -1 - int(impulse.args[2])
        size, slope = self.restored(size), gap.diff(x)
        follows = key.name in self.step.functions and key.at is None
        if slope == 0 or slope.has(x) or (order and (follows or size.has(x))):
            raise self.step.mistake(
                f"write {impulse} with {x} less its place, and a couple with a constant factor"
            )
        at = -substitute(gap, {x: sp.S.Zero}) / slope
        # At an end it acts on the member, so the conditions there hold just outside it.
        past = sp.Piecewise((1, (x > at) | ((x >= upper) & (at <= upper))), (0, True))
        self.steps.add(past)
        step = substitute(size, {x: at}) / (abs(slope) * slope**order) * past
        key = self._key(key.name, key.order, at) if follows else key
        return {key: self._stand_in(sp.Sum(step, *limits) if limits else step, order + 1)}

    def _with_stand_ins(self, expr: sp.Expr) -> sp.Expr:
        if not self._is_rough(expr):
            return expr
        if isinstance(expr, sp.Add | sp.Mul | sp.Pow):
            return expr.func(*map(self._with_stand_ins, expr.args))
        if isinstance(expr, sp.Derivative) and set(expr.variables) == {self.x}:
            terms = {ONE: self._with_stand_ins(expr.expr)}
            for _ in range(expr.derivative_count):
                terms = self.derivative(terms)
            return terms.get(ONE, sp.S.Zero)
        if expr.has(*self.stand_ins) or expr.has(sp.Derivative, sp.Subs):
            raise self.step.mistake(
                f"{expr} holds the derivative of a jump. Differentiate the whole by {self.x}"
            )
        return self._stand_in(expr, 0)

    def _is_rough(self, expr: sp.Expr) -> bool:
        whole = self.model.expand(expr, self.model.functions) if expr.has(self.x) else sp.S.One
        kinked = (sp.Abs, sp.Max, sp.Min, AppliedUndef, sp.Indexed, Tabular, Extreme)
        parts = sp.preorder_traversal(whole)
        return any(
            (_jumps(part) or isinstance(part, kinked)) and part.has(self.x) for part in parts
        )
