"""Lowering numbers, operators and elementary functions."""

from functools import reduce
from operator import mul

import sympy as sp
from sympy.core.function import AppliedUndef

from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.domains import is_whole
from thrustline.codegen.analysis.growth import is_divisor
from thrustline.codegen.analysis.ordering import is_negated, ordered_factors, ordered_terms
from thrustline.codegen.analysis.rounding import domain_of
from thrustline.vocabulary import sinhc
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._functions import Kelvin, without_bracket
from thrustline.vocabulary._primes import order_of
from thrustline.vocabulary._printable import SPECIAL, for_each_function

from . import tables  # noqa: F401  (registers its nodes)
from .overflow import without_overflow
from .program import Operation, Value, call, value_of
from .scope import Scope, lower

_RECIPROCALS = {
    **{sp.cot: "tan", sp.sec: "cos", sp.csc: "sin"},
    **{sp.coth: "tanh", sp.sech: "cosh", sp.csch: "sinh"},
}
_OF_RECIPROCALS = {sp.acot: "atan", sp.asec: "acos", sp.acsc: "asin", sp.acoth: "atanh"}


@lower.register(sp.Number)
@lower.register(sp.NumberSymbol)
def _number(expr: sp.Expr, scope: Scope) -> Value:
    if expr.is_extended_negative:
        return -scope.value(-expr)
    if expr.is_Float and not expr.is_zero and float(expr) in (0, float("inf")):
        raise scope.mistake(
            f"{expr.n(3)} is beyond the range of floats. SymPy takes a decimal out of an "
            "exponent, so define the exponent in a step of its own"
        )
    if expr.is_Rational and 1 < expr.q <= 1000:
        return value_of(expr.p) / value_of(expr.q)
    return value_of(int(expr) if expr.is_Integer and expr < 2**53 else float(expr))


@lower.register(sp.Add)
def _sum(expr: sp.Add, scope: Scope) -> Value:
    terms = ordered_terms(expr, scope.step.origin.written)
    # Most kinds of load are absent, and their zeros are cheap to add until an array joins them.
    over_loads = [term for term in terms if _sums_loads(term, scope)]
    if len(over_loads) > 1:
        terms = over_loads + [term for term in terms if term not in over_loads]
    fixed = [term for term in terms if scope.is_invariant(term)]
    if 1 < len(fixed) < len(terms):
        terms = [sp.Add(*fixed), *(term for term in terms if term not in fixed)]
    first, *rest = terms
    total = -scope.value(-first) if is_negated(first) else scope.value(first)
    for term in rest:
        total = total - scope.value(-term) if is_negated(term) else total + scope.value(term)
    return total


def _sums_loads(term: sp.Expr, scope: Scope) -> bool:
    return any(scope.model.quantity(s.variables[0]).counts_loads for s in term.atoms(sp.Sum))


@lower.register(sp.Mul)
def _product(expr: sp.Expr, scope: Scope) -> Value:
    if scope.growth.may_overflow(expr):
        return without_overflow(expr, scope)
    if is_negated(expr) and not any(isinstance(f, sp.Add) for f in sp.Mul.make_args(-expr)[:1]):
        return -scope.value(-expr)
    factors = list(sp.Mul.make_args(expr))
    fixed = [factor for factor in factors if scope.is_invariant(factor)]
    if 1 < len(fixed) < len(factors):
        joined = sp.Mul(*fixed, evaluate=False)
        return _fraction([joined, *(f for f in factors if f not in fixed)], scope)
    if (narrow := _along_fewer_axes(factors, scope))[1:]:
        return _joined(narrow, [factor for factor in factors if factor not in narrow], scope)
    # Single numbers are multiplied together first, so that an array is passed over only once.
    arrays = [factor for factor in factors if free_variables(scope.model, factor)]
    singles = [factor for factor in factors if factor not in arrays]
    has_numerator = not all(map(is_divisor, singles))
    if arrays and has_numerator and len(factors) > 2 and not all(f.is_number for f in singles):
        return _joined(singles, arrays, scope)
    return _fraction(factors, scope)


def _along_fewer_axes(factors: list[sp.Expr], scope: Scope) -> list[sp.Expr]:
    """Of a matrix such as a[i] b[j] / d, the most factors that make only a row or a column."""
    axes = [set(free_variables(scope.model, factor)) for factor in factors]
    every = set().union(*axes)
    groups = (
        [factor for factor, its in zip(factors, axes, strict=True) if its <= own]
        for leader, own in zip(factors, axes, strict=True)
        if set() < own < every and not is_divisor(leader) and not scope.arguments
    )
    return max(groups, key=len, default=[])


def _joined(first: list[sp.Expr], rest: list[sp.Expr], scope: Scope) -> Value:
    if all(map(is_divisor, rest)):
        return _fraction(first, scope) / _fraction([1 / factor for factor in rest], scope)
    return Operation("*", _fraction(first, scope), _fraction(rest, scope))


def _fraction(factors: list[sp.Expr], scope: Scope) -> Value:
    above: list[Value] = []
    below: list[Value] = []
    for factor in ordered_factors(factors, scope.step.origin.written):
        if factor.is_Rational:
            for side, whole in ((above, factor.p), (below, factor.q)):
                if whole != 1:
                    side.append(scope.value(sp.S(whole)))
        elif is_divisor(factor):
            divisor = factor.base**-factor.exp
            below.append(scope.value(divisor) if divisor.is_nonzero else scope.number(divisor))
        else:
            above.append(scope.value(factor))
    top = reduce(mul, above or [value_of(1)])
    return top / reduce(mul, below) if below else top


@lower.register(sp.Pow)
def _power(expr: sp.Pow, scope: Scope) -> Value:
    if scope.growth.may_overflow(expr):
        return without_overflow(expr, scope)
    if is_divisor(expr):
        return _fraction([expr], scope)
    if expr.exp == sp.S.Half:
        return call("sqrt", _argument(expr, scope))
    often = free_variables(scope.model, expr.base) or scope.varying & symbols_in(expr.base)
    if expr.exp.is_Integer and expr.exp > 2 and often:
        return call("power", scope.value(expr.base), int(expr.exp))
    safe = expr.exp.is_Integer or expr.base.is_positive
    base = scope.value(expr.base) if safe else scope.number(expr.base)
    base = _argument(expr, scope) if domain_of(scope.model, expr) else base
    return Operation("**", base, scope.value(expr.exp))


def _argument(expr: sp.Expr, scope: Scope) -> Value:
    """The first argument, freed of rounding where the function has a step or ends."""
    argument = expr.args[0]
    value = scope.value(argument)
    if is_whole(scope.model, argument):
        return value
    if isinstance(expr, sp.floor | sp.ceiling):
        return call("snapped_whole", value, *scope.sized(argument))
    if isinstance(expr, sp.sign | sp.Heaviside) and (size := scope.sized(argument)):
        return call("snapped", value, 0.0, *size)
    if domain := domain_of(scope.model, expr):
        return call("within", value, *domain, *scope.sized(argument))
    return value


def _by_name(expr: sp.Expr, scope: Scope) -> Value:
    if scope.growth.may_overflow(expr):
        return without_overflow(expr, scope)
    arguments = [_argument(expr, scope), *map(scope.value, expr.args[1:])]
    if isinstance(expr, sp.Mod) and not is_whole(scope.model, expr):
        return call("mod", *arguments, *scope.sized(expr.args[0]))
    return call(expr.func.__name__, *arguments)


def _reciprocal(expr: sp.Expr, scope: Scope) -> Value:
    return value_of(1) / call(_RECIPROCALS[expr.func], scope.value(expr.args[0]))


def _of_reciprocal(expr: sp.Expr, scope: Scope) -> Value:
    # With 0 added, a negative zero does not turn acot(0) to -π / 2.
    argument = scope.number(expr.args[0]) + value_of(0.0)
    return call(_OF_RECIPROCALS[expr.func], value_of(1) / argument)


def _in_pairs(expr: sp.Expr, scope: Scope) -> Value:
    arguments = map(scope.value, ordered_factors(expr.args, scope.step.origin.written))
    return reduce(lambda a, b: call(expr.func.__name__, a, b), arguments)


_NAMED = (
    sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.asin, sp.acos, sp.atan, sp.atan2,
    sp.sinh, sp.cosh, sp.tanh, sp.asinh, sp.acosh, sp.atanh, sinhc,
    sp.Abs, sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.Mod,
)  # fmt: skip
_FUNCTIONS = {
    **dict.fromkeys(_NAMED, _by_name),
    **{f: without_overflow if issubclass(f, Kelvin) else _by_name for f in SPECIAL},
    sp.SingularityFunction: lambda expr, scope: scope.value(without_bracket(expr)),
    **dict.fromkeys(_RECIPROCALS, _reciprocal),
    **dict.fromkeys(_OF_RECIPROCALS, _of_reciprocal),
    **dict.fromkeys((sp.Max, sp.Min), _in_pairs),
    sp.KroneckerDelta: lambda expr, scope: value_of(1.0) * scope.value(sp.Eq(*expr.args[:2])),
}
for _function, _handler in for_each_function(_FUNCTIONS).items():
    lower.register(_function, _handler)


@lower.register(AppliedUndef)
def _applied(expr: AppliedUndef, scope: Scope) -> Value:
    order = [order_of(expr)] if order_of(expr) else []
    return call(scope.name(expr.name), *map(scope.number, expr.args), *order)
