"""The numbers, operators and functions that text, Python and workbooks have in common."""

import math
import operator
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from decimal import Decimal
from itertools import islice

import sympy as sp

from thrustline._base.errors import InputError

from .domains import lacking

Operation = Callable[..., sp.Expr]

_MOST_DIGITS = 400
_MOST_NODES = 20_000
_HIGHEST_ROOT = 20  # SymPy would take 24^0.66667 for a root of a vast integer


def number(digits: str) -> sp.Rational:
    if abs(Decimal(digits).adjusted()) > _MOST_DIGITS:
        raise InputError(f"the number {digits} is out of range")
    return sp.Rational(*Decimal(digits).as_integer_ratio())


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if exponent.is_integer:
        return _power(base, exponent)
    broken = sp.true if exponent.is_number else sp.Ne(exponent, sp.floor(exponent))
    return lacking(_power(base, exponent), lambda: sp.And(base < 0, broken))


def logarithm(x: sp.Expr, base: sp.Expr | int = sp.E) -> sp.Expr:
    return lacking(sp.log(x), lambda: x <= 0) / sp.log(base)


def _quotient(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """Only a divisor with steps or branches can be zero at more than single points."""
    if b.has(sp.Piecewise, sp.Min, sp.Max, sp.floor, sp.ceiling):
        lacking(1 / b, lambda: sp.Eq(b, 0))
    return a / b


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    factor, rest = base.as_coeff_Mul()
    if not (exponent.is_Rational and factor.is_Rational and factor):
        return base**exponent
    if abs(exponent) * math.log10(max(abs(factor.p), factor.q)) > 10 * _MOST_DIGITS:
        raise InputError("a power is out of range")
    if exponent.q > _HIGHEST_ROOT:
        size = sp.Rational(str(sp.Float(abs(factor), 25) ** exponent))
        return size * (sp.sign(factor) * rest) ** exponent
    return base**exponent


def put_in(formula: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """As `xreplace`, with the care that `power` takes."""
    if not formula.args:
        return values.get(formula, formula)
    # A branch that is not taken may compare what has no value.
    if isinstance(formula, sp.ITE) and (test := put_in(formula.args[0], values)) in (True, False):
        return put_in(formula.args[1 if test else 2], values)
    if isinstance(formula, sp.And | sp.Or):
        deciding = sp.true if isinstance(formula, sp.Or) else sp.false
        for part in formula.args:
            with suppress(TypeError):
                if put_in(part, values) == deciding:
                    return deciding
    build = power if formula.is_Pow else formula.func
    return build(*(put_in(argument, values) for argument in formula.args))


def root(radicand: sp.Expr, degree: sp.Expr) -> sp.Expr:
    if degree.is_odd:
        return sp.sign(radicand) * power(abs(radicand), 1 / degree)
    return power(radicand, 1 / degree)


def truncated(value: sp.Expr) -> sp.Expr:
    return sp.sign(value) * sp.floor(abs(value))


def as_number(value: sp.Basic) -> sp.Expr:
    """A condition counts as 1 or 0."""
    return value if isinstance(value, sp.Expr) else sp.Piecewise((1, value), (0, True))


def as_condition(value: sp.Basic) -> sp.Basic:
    return sp.Ne(value, 0) if isinstance(value, sp.Expr) else value


def bounded(formula: sp.Basic, most: int = _MOST_NODES) -> sp.Basic:
    """A value that is used twice is written out twice, so a chain of them can swell."""
    if next(islice(sp.preorder_traversal(formula), most, None), None) is not None:
        raise InputError("the formula is too large. Tie some of its parts, and audit them apart")
    return formula


@contextmanager
def refusing_at(place: str) -> Iterator[None]:
    """Say where a formula cannot be read. SymPy itself refuses to compare what is not real."""
    try:
        yield
    except RecursionError:
        raise InputError(f"{place}: the formula is nested too deeply") from None
    except (TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"{place}: {error}") from None


_NAMED_ALIKE = (
    "exp", "sin", "cos", "tan", "cot", "sec", "csc", "asin", "acos", "atan",
    "sinh", "cosh", "tanh", "coth", "sech", "asinh", "acosh", "atanh", "sign", "erf", "erfc",
)  # fmt: skip
_OUTSIDE: dict[str, Operation] = {
    **dict.fromkeys(("asin", "acos"), lambda x: abs(x) > 1),
    "acosh": lambda x: x < 1,
    "atanh": lambda x: abs(x) >= 1,
}


def _named(name: str) -> Operation:
    function: Operation = getattr(sp, name)
    outside = _OUTSIDE.get(name)
    return (lambda x: lacking(function(x), lambda: outside(x))) if outside else function


OF_ONE: dict[str, Operation] = {
    **{name: _named(name) for name in _NAMED_ALIKE},
    **{f"arc{name[1:]}": _named(name) for name in _NAMED_ALIKE if name[0] == "a"},
    "sqrt": lambda x: power(x, sp.S.Half),
    "cbrt": lambda x: root(x, sp.Integer(3)),
    "abs": sp.Abs,
    "ln": lambda x: logarithm(x),
    "log10": lambda x: logarithm(x, 10),
    "log2": lambda x: logarithm(x, 2),
    "floor": sp.floor,
    "ceil": sp.ceiling,
    "radians": lambda x: x * sp.pi / 180,
    "degrees": lambda x: x * 180 / sp.pi,
}
OPERATORS: dict[str, Operation] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    "^": power,
}
RELATIONS: dict[str, Operation] = {
    "<": sp.Lt,
    "<=": sp.Le,
    ">": sp.Gt,
    ">=": sp.Ge,
    "=": sp.Eq,
    "<>": sp.Ne,
}
