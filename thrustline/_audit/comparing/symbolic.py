"""Quick proofs by algebra. Failing to find one shows nothing, and numbers decide instead."""

import random
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import Any

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline.codegen.analysis.running.deadline import Overdue, deadline
from thrustline.vocabulary._formulas import references_in, substitute, symbol_of, symbols_in

from .setting import Setting

# Size decides what is tried, so the method reported is the same on every machine.
_MOST_PRODUCTS = 5000
_MOST_NODES = 500
_MOST_NODES_TO_GO_ON = 120  # what has swollen past this by opening hardly ever cancels later
_SAFETY_SECONDS = 3.0


def proves_equal(setting: Setting, printed: sp.Expr, derived: sp.Expr) -> bool:
    with suppress(Overdue), deadline(_SAFETY_SECONDS):
        return any(_vanishes(a - b) for a, b in _openings(setting, sp.Tuple(printed, derived)))
    return False


def proves_proportional(setting: Setting, printed: sp.Expr, derived: sp.Expr) -> bool:
    """Whether two residuals differ by a factor that holds no unknown."""
    with suppress(Overdue), deadline(_SAFETY_SECONDS):
        for a, b in _openings(setting, sp.Tuple(printed, derived)):
            unknown = {
                part: sp.Dummy()
                for part in references_in(sp.Tuple(a, b))
                if setting.unknowns_in(part)
            }
            if sp.Tuple(a, b).has(ExprWithLimits, sp.Derivative):
                if a != 0 and (a == b or a == -b):
                    return True
            elif unknown and _vanishes(a * b.xreplace(unknown) - b * a.xreplace(unknown)):
                return True
    return False


def _openings(setting: Setting, pair: sp.Tuple) -> Iterator[sp.Tuple]:
    """The pair with more and more definitions put in, the latest first."""
    model = setting.model
    pair = _with_given(setting, pair)
    for opened in count():
        size = sum(1 for _ in sp.preorder_traversal(pair))
        if size > _MOST_NODES:
            return
        yield pair
        present = symbols_in(pair) - set(setting.where)
        latest = next((s for s in reversed(model.definitions) if s in present), None)
        if latest is None or pair.has(sp.Integral) or (opened and size > _MOST_NODES_TO_GO_ON):
            return
        pair = _with_given(setting, model.expand(pair, {latest}))


def _with_given(setting: Setting, pair: sp.Tuple) -> sp.Tuple:
    if pair.has(sp.Derivative):
        return pair
    model, values = setting.model, {}
    for part in references_in(pair):
        quantity, given = model.quantity(part), setting.where.get(symbol_of(part))
        if isinstance(given, sp.Basic) and quantity.kind not in ("index", "coordinate"):
            at = getattr(part, "indices", part.args)
            values[part] = substitute(
                given, dict(zip(quantity.over or quantity.of, at, strict=True))
            )
    return pair.xreplace(values)


class _TooLarge(Exception):
    pass


def _vanishes(expr: sp.Expr) -> bool:
    """Whether `expr` is zero as a rational function of its parts."""
    if expr.has(sp.nan, sp.zoo, sp.oo):
        return False
    parts = list(dict.fromkeys(_parts(expr)))
    draw = random.Random(0)
    try:
        # One exact trial spares the expansion of most forms that do not vanish.
        if _fraction(expr, {part: draw.randint(2, 10**6) for part in parts}, 1)[0]:
            return False
        polynomials, *symbols = sp.ring([f"x{i}" for i in range(len(parts) + 1)], sp.ZZ)
        top, bottom = _fraction(expr, dict(zip(parts, symbols, strict=False)), polynomials.one)
    except _TooLarge:
        return False
    return bool(bottom) and not top


def _is_arithmetic(expr: sp.Expr) -> bool:
    return bool(
        expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) <= 12)
    )


def _parts(expr: sp.Expr) -> Iterator[sp.Expr]:
    if _is_arithmetic(expr):
        for argument in expr.args:
            yield from _parts(argument)
    elif not expr.is_Rational:
        yield expr


def _fraction(expr: sp.Expr, values: dict[sp.Expr, Any], one: Any) -> tuple[Any, Any]:
    """Numerator and denominator, as integers or as polynomials like `one`."""
    if expr.is_Rational:
        return one * expr.p, one * expr.q
    if not _is_arithmetic(expr):
        return values[expr], one
    if expr.is_Pow:
        base = _fraction(expr.base, values, one)[:: 1 if expr.exp > 0 else -1]
        terms = [base] * abs(int(expr.exp))
    else:
        terms = [_fraction(argument, values, one) for argument in expr.args]
    top, bottom = terms[0]
    for over, under in terms[1:]:
        if not expr.is_Add:
            top, bottom = _times(top, over), _times(bottom, under)
        elif under == bottom:
            top += over
        else:
            top, bottom = _times(top, under) + _times(over, bottom), _times(bottom, under)
    return top, bottom


def _times(a: Any, b: Any) -> Any:
    if not isinstance(a, int) and len(a) * len(b) > _MOST_PRODUCTS:
        raise _TooLarge
    return a * b
