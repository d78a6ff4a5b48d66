"""Dimensional analysis of formulas and steps."""

from collections.abc import Iterable
from fractions import Fraction

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanAtom, BooleanFunction

from thrustline._base.dimensions import PURE, Dimension, dimension_of_unit
from thrustline.vocabulary._formulas import REFERENCES
from thrustline.vocabulary._functions import Position
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._primes import order_of
from thrustline.vocabulary._printable import facts_of
from thrustline.vocabulary._steps import Definition, Step
from thrustline.vocabulary._tabular import Tabular
from thrustline.vocabulary._units import UnitSymbol

from .bare_numbers import check_bare_numbers
from .doubts import EULER, has_euler_factor


class DimensionMismatch(Exception):
    """A term whose dimension does not fit where it stands."""

    def __init__(self, term: sp.Basic, found: Dimension, wanted: Dimension) -> None:
        has = "a pure number" if found == PURE else f"in {found}"
        needs = "a pure number" if wanted == PURE else wanted
        super().__init__(f"the term {term} is {has}, where {needs} is needed")
        self.term, self.found, self.wanted = term, found, wanted


def check_dimensions(model: Model) -> None:
    for step in (*model.steps, *model.balances):
        try:
            check_step(model, step)
        except DimensionMismatch as error:
            raise step.mistake(f"wrong dimensions: {error}{_remedy(step, error)}") from None
        check_bare_numbers(model, step)


def _remedy(step: Step, error: DimensionMismatch) -> str:
    """For the two ways in which a code's formula hides its units."""
    remedy = ""
    if error.term.has(sp.I) or has_euler_factor(error.term):
        return f". {EULER}"
    if error.term.is_Number:
        remedy = '. Give it a unit: 200 * unit("mm"), with unit from thrustline.vocabulary'
    if isinstance(step, Definition):
        remedy += ". If it is a formula in the numbers of the declared units, add empirical=True"
    return remedy


def check_step(model: Model, step: Step) -> None:
    """Raise `DimensionMismatch` at the first term of a step that does not fit."""
    slots = list(step.slots())
    if isinstance(step, Definition) and not step.empirical:
        slots.insert(0, slots[0]._replace(formula=step.stated))
    for formula, _, like in slots:
        if like is None:
            dimension_of(model, formula)
        else:
            require(model, formula, dimension_of_unit(model.quantity(like).unit))


def require(model: Model, expr: sp.Basic, wanted: Dimension) -> None:
    """Raise `DimensionMismatch` unless each term of `expr` has this dimension."""
    for term in sp.Add.make_args(expr):
        found = dimension_of(model, term)
        if found not in (None, wanted):
            raise DimensionMismatch(term, found, wanted)


def dimension_of(model: Model, expr: sp.Basic) -> Dimension | None:
    """The dimension of a formula, or None for zero and infinity, which fit any."""
    if isinstance(expr, REFERENCES):
        quantity = model.quantity(expr)
        for given, declared in zip(expr.args if quantity.of else (), quantity.of, strict=True):
            require(model, given, dimension_of_unit(model.quantity(declared).unit))
        for index in expr.indices if quantity.over else ():
            require(model, index, PURE)
        if order := order_of(expr):
            along = dimension_of_unit(model.quantity(quantity.of[-1]).unit)
            return dimension_of_unit(quantity.unit) / along**order
        return dimension_of_unit(quantity.unit)
    if isinstance(expr, sp.DiracDelta):
        gap = dimension_of(model, expr.args[0])
        return gap and gap ** -int(sp.Add(1, *expr.args[1:]))
    if isinstance(expr, UnitSymbol):
        return dimension_of_unit(expr.si_unit)
    if isinstance(expr, BooleanAtom) or expr.is_Atom:
        return None if expr in (sp.S.Zero, sp.oo, -sp.oo, sp.nan) or expr.is_zero else PURE
    if isinstance(expr, Tabular):
        return dimension_of_unit(expr.unit)
    if isinstance(expr, sp.Mul):
        product = PURE
        for factor in [dimension_of(model, factor) for factor in expr.args]:
            if factor is None:
                return None
            product *= factor
        return product
    if isinstance(expr, sp.Pow):
        require(model, expr.exp, PURE)
        if not (expr.exp.is_Rational or expr.exp.is_Float):
            require(model, expr.base, PURE)
            return PURE
        base = dimension_of(model, expr.base)
        return base and base ** Fraction(float(expr.exp)).limit_denominator(1000)
    if isinstance(expr, sp.SingularityFunction):
        x, a, order = expr.args
        if not order.is_number:
            return dimension_of(model, sp.Pow(x - a, order, evaluate=False))
        length = _common(model, [*sp.Add.make_args(x), *sp.Add.make_args(a)])
        return length and length ** Fraction(float(order)).limit_denominator(1000)
    if isinstance(expr, sp.Piecewise):
        for _, condition in expr.args:
            dimension_of(model, condition)
        return _common(model, [value for value, _ in expr.args])
    if isinstance(expr, sp.Add) or facts_of(expr).keeps_unit:
        return _common(model, expr.args)
    if isinstance(expr, Relational) or facts_of(expr).takes == "alike":
        _common(model, [term for side in expr.args for term in sp.Add.make_args(side)])
        return PURE
    if isinstance(expr, ExprWithLimits | sp.Derivative | sp.Subs):
        return _calculus(model, expr)
    for argument in expr.args:
        if isinstance(expr, BooleanFunction) or facts_of(expr).takes == "any":
            dimension_of(model, argument)
        else:
            require(model, argument, PURE)
    return PURE


def _common(model: Model, terms: Iterable[sp.Basic]) -> Dimension | None:
    """The dimension that most terms have; the first that differs is the one at fault."""
    found = [(term, d) for term in terms if (d := dimension_of(model, term)) is not None]
    dimensions = [dimension for _, dimension in found]
    usual = max(dimensions, key=dimensions.count, default=None)
    for term, dimension in found:
        if usual is not None and dimension != usual:
            raise DimensionMismatch(term, dimension, usual)
    return usual


def _calculus(model: Model, expr: sp.Expr) -> Dimension | None:
    result = dimension_of(model, expr.args[0])
    if isinstance(expr, sp.Derivative):
        scales = [(variable, -int(order)) for variable, order in expr.variable_count]
    elif isinstance(expr, sp.Subs):
        scales = []
    else:
        result = PURE if isinstance(expr, Position) else result
        scales = [(x[0], 1) for x in expr.limits if isinstance(expr, sp.Integral | Position)]
        for variable, *ends in expr.limits:
            for end in ends:
                require(model, end, dimension_of_unit(model.quantity(variable).unit))
    for variable, power in scales:
        result = result and result * dimension_of_unit(model.quantity(variable).unit) ** power
    return result
