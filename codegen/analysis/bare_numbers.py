"""Bare numbers beside quantities in % or degrees, which the check of dimensions cannot see.

In `Min(rho, 2)`, the author may mean 2 % while the formula says 200 %.
"""

from collections.abc import Iterator
from itertools import combinations

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from thrustline._base.dimensions import PURE, dimension_of_unit, shown_of
from thrustline._base.units.declared import size_of_declared
from thrustline.vocabulary._forms import as_written, computed
from thrustline.vocabulary._formulas import REFERENCES, parts_of, references_in
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._printable import facts_of
from thrustline.vocabulary._steps import Definition, Step
from thrustline.vocabulary._units import UnitSymbol, is_bare, symbol_for


def check_bare_numbers(model: Model, step: Step) -> None:
    if not model.shows_declared:
        return
    empirical = isinstance(step, Definition) and step.empirical
    for formula in [step.stated] if isinstance(step, Definition) else step.formulas:
        for form in (as_written(formula, step.origin.written), formula):
            _check_conversions(model, step, form, empirical)
    if empirical:
        return
    for formula, _, like in step.slots():
        unit = _scaled(model.quantity(like).unit) if like is not None else None
        if unit and _converts(model, formula, unit):
            raise step.mistake(
                f"the formula gives a pure number, which is then shown in {shown_of(unit)}. Drop "
                f'the factor that converts it, or multiply by unit("{shown_of(unit)}")'
            )
        doubts = [*_doubts(model, formula), *(_bare_in(formula, unit) if unit else ())]
        for number, its in doubts:
            name, text = shown_of(its), f"{float(number):.12g}"
            converted = f"{float(number / symbol_for(its).size):.4g} {name}"
            raise step.mistake(
                f"the bare number {text} could mean {text} {name} or {converted}. Give it its "
                f'unit, as in {text} * unit("{name}") with unit from thrustline.vocabulary'
                + (", or add empirical=True" if isinstance(step, Definition) else "")
            )


def _check_conversions(model: Model, step: Step, form: sp.Basic, empirical: bool) -> None:
    """Refuse a factor that converts what is converted already: φ π / 180, or 100 ρ if empirical."""
    for product in (part for part in sp.preorder_traversal(form) if isinstance(part, sp.Mul)):
        factors = list(_factors(product))
        numbers = [abs(x) for x in factors if x.is_number and x.is_finite and x.is_real]
        if not numbers or any(number.has(UnitSymbol) for number in numbers):
            continue
        shares = [sp.Mul(*numbers), *numbers, *(a * b for a, b in combinations(numbers, 2))]
        for factor in factors:
            if not (unit := scaled_unit_of(model, factor)):
                continue
            name, size = shown_of(unit), size_of_declared(unit)
            if empirical and any(_is_conversion(share, unit) for share in shares):
                raise step.mistake(
                    f"in an empirical formula {factor} is its number in {name} already, so "
                    f"{product} converts it twice. Drop the factor {1 / size:.4g}; if it is no "
                    "conversion, define it as a constant"
                )
            twice = any(share and _is_conversion(1 / share, unit) for share in shares)
            if unit == "rad" and size > 0.01:  # as π φ / 360, or φ / 90
                alone = len(factors) == len(numbers) + 1
                twice |= shares[0].has(sp.pi) and float(shares[0]) < 0.06
                twice |= alone and 1 / shares[0] in (30, 45, 60, 90, 180, 360)
            if twice and not empirical:
                enters = "an angle, in radians" if unit == "rad" else "a pure number"
                raise step.mistake(
                    f"{factor} is declared in {name} and enters a formula as {enters}, so "
                    f"{product} converts it twice. Drop the conversion, or give a number its "
                    f'unit, as in 90 * unit("{name}")'
                )


def _factors(form: sp.Basic) -> Iterator[sp.Expr]:
    if isinstance(form, sp.Mul):
        for part in form.args:
            yield from _factors(part)
    else:
        yield computed(form)


def scaled_unit_of(model: Model, expr: sp.Basic) -> str | None:
    """The unit, such as % or deg, that a reader takes a pure formula to be in; else None."""
    if isinstance(expr, REFERENCES):
        return _scaled(model.quantity(expr).unit)
    if isinstance(expr, sp.Mul):
        share, rest = expr.as_coeff_Mul()
        unit = None if share == 1 else scaled_unit_of(model, rest)
        # 100 ρ and 57.3 α are conversions, and so plain numbers.
        return unit if unit and not _is_conversion(share, unit) else None
    if isinstance(expr, sp.Add) and any(term in (1, -1) for term in expr.args):
        return None
    return next(filter(None, (scaled_unit_of(model, part) for part in _alike(expr))), None)


def _scaled(unit: str) -> str | None:
    return unit if size_of_declared(unit) != 1 and dimension_of_unit(unit) == PURE else None


def _alike(expr: sp.Basic) -> list[sp.Basic]:
    """The parts that have the unit of the whole."""
    if isinstance(expr, sp.Piecewise):
        return [value for value, _ in expr.args]
    if isinstance(expr, ExprWithLimits):
        return [] if isinstance(expr, sp.Integral) else [expr.function]
    return list(expr.args) if isinstance(expr, sp.Add) or facts_of(expr).keeps_unit else []


def _doubts(model: Model, expr: sp.Basic) -> Iterator[tuple[sp.Expr, str]]:
    peers = list(expr.args) if expr.is_Relational else _alike(expr)
    if unit := next(filter(None, (scaled_unit_of(model, part) for part in peers)), None):
        for part in peers if expr.is_Relational else [expr]:
            yield from _bare_in(part, unit)
    places: list[tuple[sp.Symbol, sp.Expr]] = []
    if isinstance(expr, AppliedUndef):
        places += zip(model.quantity(expr).of, expr.args, strict=True)
    if isinstance(expr, ExprWithLimits):
        places += [(variable, end) for variable, *ends in expr.limits for end in ends]
    for variable, given in places:
        if unit := _scaled(model.quantity(variable).unit):
            yield from _bare_in(given, unit)
    for part in parts_of(expr):
        yield from _doubts(model, part)


def _bare_in(expr: sp.Basic, unit: str) -> Iterator[tuple[sp.Expr, str]]:
    if is_bare(expr, unit) and expr.is_finite and not expr.is_zero:
        yield expr, unit
    elif not expr.is_number:
        whole = (1, -1) if isinstance(expr, sp.Add) and unit != "rad" else ()  # as in 1 - n
        for part in _alike(expr):
            if part not in whole:
                yield from _bare_in(part, unit)


def _converts(model: Model, formula: sp.Basic, unit: str) -> bool:
    """Whether it is like 100 A_s / A in %, or 180 atan(u) / π or 30 k in degrees."""
    if not isinstance(formula, sp.Mul) or formula.is_number:
        return any(_converts(model, part, unit) for part in _alike(formula))
    share = sp.Mul(*(factor for factor in formula.args if factor.is_number))
    if share.has(UnitSymbol):
        return False
    units = {model.quantity(part).unit for part in references_in(formula)}
    turns = unit == "rad" and is_bare(share, unit) and units == {"1"}
    return _is_conversion(share, unit) or bool(turns and abs(share) > 2 * sp.pi)


def _is_conversion(share: sp.Expr, unit: str) -> bool:
    return abs(abs(float(share)) * size_of_declared(unit) - 1) < 1e-3
