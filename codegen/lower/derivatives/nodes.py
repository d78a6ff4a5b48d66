"""What the formulas of derivatives hold beside the vocabulary's functions, and its lowering."""

import math
from dataclasses import replace
from functools import reduce
from operator import add

import sympy as sp

from thrustline.vocabulary._printable import Printable

from ..program import Operation, Value, call, value_of
from ..scope import Scope, lower

# Of a value: a difference in rates that is less, over a `Fork`'s reach, is rounding.
_UNNOTICED = 1e-18
_HAIR = 2e-11  # well beyond the rule for rounding


class Node(sp.Expr):
    """SymPy neither evaluates one, nor moves it out of a sum, as it does a Piecewise."""

    is_commutative = is_extended_real = True
    is_number = False
    facts = Printable(helps=True)

    def __new__(cls, *parts: sp.Basic | float) -> "Node":
        return sp.Expr.__new__(cls, *map(sp.S, parts))


class Where(Node):
    """(test, a, b): a where the test holds by the rule for rounding, and else b."""


class Above(Node):
    """(u, margin, a, b): a where u exceeds the margin at all, and else b."""


class Switch(Above):
    """The same, where quadrature must be split."""

    facts = Printable(stepped=True, turns_at_zero=True, helps=True)


class Scaled(Node):
    """(factor, rate): their product, but 0 if the rate is, be the factor what it may."""


class Rooted(Scaled):
    """The same for a factor that is infinite where its function ends. Rounding counts as 0."""


class Fork(Node):
    """(u, rate, reach, size): NaN if u passes 0 within a step of that reach, and else 0."""


class Taint(Node):
    """(u): NaN unless u is finite, and else 0."""


class Hair(Node):
    """(places): a step that leads clear of a jump at any of them."""


def _guarded(scope: Scope, *parts: sp.Expr) -> list[Value]:
    return list(map(replace(scope, guarded=True).number, parts))


@lower.register(Where)
def _where(expr: Where, scope: Scope) -> Value:
    test = replace(scope, guarded=True).value(expr.args[0])
    return call("where", test, *_guarded(scope, *expr.args[1:]))


@lower.register(Above)
def _above(expr: Above, scope: Scope) -> Value:
    value, margin, *branches = _guarded(scope, *expr.args)
    return call("where", Operation(">", value, margin), *branches)


@lower.register(Scaled)
def _scaled(expr: Scaled, scope: Scope) -> Value:
    scope.notice_repeats([expr.args[1]] * 2)
    factor, rate = _guarded(scope, *expr.args)
    size = scope.sized(expr.args[1]) if isinstance(expr, Rooted) else []
    still = call("equal", rate, 0, *size) if size else Operation("==", rate, value_of(0))
    return call("where", still, 0, factor * rate)


@lower.register(Fork)
def _fork(expr: Fork, scope: Scope) -> Value:
    gap, rate, reach, size = _guarded(scope, *expr.args)
    gap = call("Abs", gap)
    if expr.args[3] != 0:
        gap += value_of(_UNNOTICED) * call("Abs", size)
    return call("where", Operation("<", gap, reach * call("Abs", rate)), math.nan, 0)


@lower.register(Taint)
def _taint(expr: Taint, scope: Scope) -> Value:
    return Operation("*", value_of(0), *_guarded(scope, *expr.args))


@lower.register(Hair)
def _hair(expr: Hair, scope: Scope) -> Value:
    return value_of(_HAIR) * reduce(add, (call("Abs", x) for x in _guarded(scope, *expr.args)))
