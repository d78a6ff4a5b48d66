"""What can be proven of a formula's value through the definitions: that it exists, or is whole."""

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline.vocabulary._formulas import REFERENCES, parts_of, symbol_of
from thrustline.vocabulary._functions import Position, is_endless, is_search
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._printable import facts_of
from thrustline.vocabulary._tabular import Tabled, Tabular, Tag


def may_be_undefined(model: Model, expr: sp.Basic, seen: set[str] | None = None) -> bool:
    """Whether valid inputs could make it NaN: a singular system, a negative root, 0 / 0."""
    seen = set() if seen is None else seen
    if isinstance(expr, REFERENCES) and symbol_of(expr) not in seen:
        quantity = model.quantity(expr)
        seen.add(quantity.symbol)
        step = model.definitions.get(quantity.symbol)
        if quantity.kind == "unknown" or (step and may_be_undefined(model, step.expr, seen)):
            return True
    if _is_partial(expr):
        return True
    return any(may_be_undefined(model, part, seen) for part in parts_of(expr))


def _is_partial(expr: sp.Basic) -> bool:
    if isinstance(expr, sp.Pow):
        base, exponent = expr.args
        rooted = not (exponent.is_integer or base.is_nonnegative)
        return rooted or not (exponent.is_nonnegative or base.is_nonzero)
    if isinstance(expr, Tabular):
        return not isinstance(expr, Tabled) or None in expr.column
    if isinstance(expr, sp.log):
        return not expr.args[0].is_positive
    if isinstance(expr, sp.Piecewise):
        return bool(expr.args[-1].cond != sp.true)
    if isinstance(expr, sp.Indexed):
        return not all(index.is_integer for index in expr.indices)
    sampled = isinstance(expr, sp.Integral) or is_search(expr) or is_endless(expr)
    return sampled or facts_of(expr).partial or bool(facts_of(expr).domain)


def is_whole(model: Model, expr: sp.Basic) -> bool:
    if expr.is_integer or isinstance(expr, sp.floor | sp.ceiling | Tag):
        return True
    if isinstance(expr, REFERENCES):
        step = model.definitions.get(symbol_of(expr))
        return step is not None and is_whole(model, step.expr)
    if isinstance(expr, sp.Piecewise):
        return all(is_whole(model, value) for value, _ in expr.args)
    if isinstance(expr, Position):
        return not is_search(expr)
    if isinstance(expr, ExprWithLimits):
        return not isinstance(expr, sp.Integral) and is_whole(model, expr.function)
    closed = isinstance(expr, sp.Add | sp.Mul | sp.Max | sp.Min | sp.Abs | sp.Mod)
    return closed and all(is_whole(model, part) for part in expr.args)


def counts(model: Model, quantity: Quantity) -> bool:
    """Whether it is a pure, whole number, which is shown in full and without decimals."""
    return (
        quantity.unit == "1" and quantity.shown in ("", "1") and is_whole(model, quantity.reference)
    )
