"""Empirical formulas, in which each quantity stands for its number in its declared unit."""

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from thrustline._base.units.declared import size_of_declared

from ._calculus import Slip
from ._formulas import REFERENCES, peel, references_in
from ._model import Model
from ._primes import Primed
from ._units import INVERSE_CIRCULAR, UnitSymbol, symbol_for

_OWN_STEP = "Give that part a step of its own, without empirical=True"


def with_units(model: Model, formula: sp.Expr, si_unit: str) -> sp.Expr:
    """The same as a formula of quantities, whose dimensions fit: √(200 / d) as √(200 mm / d)."""
    if formula.has(UnitSymbol):
        unit = min(formula.atoms(UnitSymbol), key=str)
        raise Slip(f"an empirical formula holds bare numbers, and no unit such as {unit}")
    if formula.has(sp.Derivative, Primed, sp.Limit, sp.Subs):
        raise Slip(f"an empirical formula holds no derivative or limit. {_OWN_STEP}")
    units = [si_unit, *(model.quantity(x).unit for x in references_in(formula))]
    if formula.has(*INVERSE_CIRCULAR) and any(map(_is_in_degrees, units)):
        raise Slip(f"an inverse circular function gives radians, here among degrees. {_OWN_STEP}")
    return in_numbers(model, formula) * symbol_for(si_unit)


def in_numbers(model: Model, expr: sp.Basic) -> sp.Basic:
    """A part of an empirical formula, with each quantity divided by its declared unit."""
    if isinstance(expr, sp.Symbol | sp.Indexed):
        return expr / symbol_for(model.quantity(expr).unit)
    if isinstance(expr, REFERENCES):
        quantity = model.quantity(expr)
        given = (_value_of(model, *pair) for pair in zip(quantity.of, expr.args, strict=True))
        return expr.func(*given) / symbol_for(quantity.unit)
    if isinstance(expr, ExprWithLimits):
        term, (variable, *ends) = peel(expr)
        limits = (variable, *(_value_of(model, variable, end) for end in ends))
        total = expr.func(in_numbers(model, term), limits)
        is_integral = isinstance(expr, sp.Integral)
        return total / symbol_for(model.quantity(variable).unit) if is_integral else total
    if takes_degrees(model, expr):
        return expr
    return expr.func(*(in_numbers(model, part) for part in expr.args)) if expr.args else expr


def takes_degrees(model: Model, expr: sp.Basic) -> bool:
    """Whether it is like sin(α) with α in degrees, where nobody means the sine of 30 radians."""
    if not isinstance(expr, TrigonometricFunction):
        return False
    if not any(_is_in_degrees(model.quantity(x).unit) for x in references_in(expr)):
        return False
    for term in sp.Add.make_args(expr.args[0]):
        share, angle = term.as_coeff_Mul()
        is_angle = isinstance(angle, sp.Symbol | sp.Indexed) and model.quantity(angle).unit == "rad"
        if not is_angle or abs(share) < 0.05:  # 0.01745 α is in radians already
            raise Slip(f"{expr} could be meant in degrees or in radians. {_OWN_STEP}")
    return True


def _is_in_degrees(si_unit: str) -> bool:
    return si_unit == "rad" and size_of_declared(si_unit) != 1


def _value_of(model: Model, variable: sp.Symbol, given: sp.Expr) -> sp.Expr:
    """An argument or a limit, which is a number in the unit of its variable."""
    own = model.quantity(variable).unit
    for part in references_in(given):
        its = model.quantity(part).unit
        if its == own and size_of_declared(its) != size_of_declared(own):
            raise Slip(f"{part} stands for {variable}, which has another unit. {_OWN_STEP}")
    return in_numbers(model, given) * symbol_for(own)
