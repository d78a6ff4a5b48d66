"""A number that records what a Python function does with it, on each of its paths."""

import numbers
import operator
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import NoReturn

import numpy as np
import sympy as sp

from thrustline._base.errors import InputError
from thrustline.codegen.analysis.running.deadline import Overdue, deadline

from ..notation import exact
from .arithmetic import (
    OF_ONE,
    OPERATORS,
    Operation,
    as_condition,
    as_number,
    bounded,
    power,
    truncated,
)
from .domains import needs

_MOST_PATHS = 200
_MOST_DECISIONS = 40
_LARGEST_CONDITION = 150  # nodes; that of an iteration grows with each pass
_SAFETY_SECONDS = 5.0


class Untraceable(BaseException):
    """No `Exception`, so that the function's own handlers let it pass."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        if path := _PATH.get(None):
            path.spoiled = self  # a bare `except` would hide it


@dataclass
class _Path:
    """One run. Beyond the `planned` decisions, each condition is taken to be false."""

    planned: Sequence[bool]
    decided: dict[sp.Basic, bool] = field(default_factory=dict)
    partial: dict[sp.Basic, sp.Expr] = field(default_factory=dict)  # what has no value, by where
    spoiled: Untraceable | None = None

    def decide(self, condition: sp.Basic) -> bool:
        known = _within(condition, _LARGEST_CONDITION).xreplace(
            {c: sp.S(taken) for c, taken in self.decided.items()}
        )
        if known in (sp.true, sp.false):
            return bool(known)
        step = len(self.decided)
        if step == _MOST_DECISIONS:
            raise Untraceable("it takes too many decisions, as an iteration does")
        self.decided[condition] = step < len(self.planned) and self.planned[step]
        return self.decided[condition]


_PATH: ContextVar[_Path] = ContextVar("path")


def formula_of(run: Callable[[], object]) -> sp.Expr:
    """What `run` gives on all its paths. It has no value on those where it raises."""
    budget = iter(range(_MOST_PATHS))

    def explore(planned: list[bool]) -> sp.Expr:
        if next(budget, None) is None:
            raise Untraceable(f"it has more than {_MOST_PATHS} paths")
        _PATH.set(path := _Path(planned))
        try:
            result = run()
        except (TypeError, AttributeError, RecursionError) as error:  # perhaps the tracing's fault
            raise Untraceable(f"{type(error).__name__}: {error}") from None
        except (Exception, SystemExit):
            result = None
        if path.spoiled:
            raise path.spoiled
        formula = sp.nan if result is None else _operand(result)
        for step, condition in reversed(list(enumerate(path.decided))[len(planned) :]):
            other = explore([*path.decided.values()][:step] + [True])
            part = path.partial.get(condition)
            if not (other is sp.nan and part is not None and needs(formula, part)):
                formula = bounded(sp.Piecewise((other, condition), (formula, True)))
        return formula

    try:
        with deadline(_SAFETY_SECONDS):
            return explore([])
    except Overdue:
        raise Untraceable("that takes too long") from None
    except (TypeError, ValueError) as error:
        raise Untraceable(str(error)) from None


def _within(formula: sp.Basic, nodes: int) -> sp.Basic:
    try:
        return bounded(formula, nodes)
    except InputError:
        raise Untraceable("its formula swells, as that of an iteration does") from None


def _raising(error: type[Exception], where: sp.Basic, part: sp.Expr) -> sp.Expr:
    """Python raises even if the value is not used, and the function may catch that."""
    path = _PATH.get()
    path.partial.setdefault(where, part)
    if path.decide(where):
        raise error
    return part


def _formula(value: object) -> sp.Basic:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, Traced):
        return value.formula
    if isinstance(value, bool | np.bool_):
        return sp.S(bool(value))
    if isinstance(value, numbers.Integral):
        return sp.Integer(int(value))
    if isinstance(value, numbers.Real):
        if np.isfinite(plain := float(value)):
            return {np.pi: sp.pi, np.e: sp.E}.get(plain) or exact(plain)
        return sp.S(plain)
    raise Untraceable(f"it works with a {type(value).__name__}")


def _operand(value: object) -> sp.Expr:
    return as_number(_formula(value))


def traced(operation: Operation) -> Callable[..., "Traced"]:
    return lambda *values: Traced(operation(*map(_operand, values)))


def _operator(operation: Operation, reflected: bool = False) -> Callable[..., object]:
    def method(self: "Traced", other: object) -> object:
        if isinstance(other, np.ndarray) and other.ndim:
            return np.frompyfunc(lambda item: method(self, item), 1, 1)(other)
        return traced(operation)(*((other, self) if reflected else (self, other)))

    return method


def _logical(operation: Operation) -> Callable[..., "Traced"]:
    def method(*values: object) -> "Traced":
        if any(isinstance(_formula(value), sp.Expr) for value in values):
            raise Untraceable("it works with bits")
        return Traced(operation(*map(_formula, values)))

    return method


def _quotient(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    return a * _raising(ZeroDivisionError, sp.Eq(b, 0), 1 / b)


def _raised(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    return _quotient(sp.S.One, power(a, -b)) if b.is_negative else power(a, b)


def _rounded(value: sp.Expr, digits: sp.Expr = sp.S.Zero) -> sp.Expr:
    """A half goes to the even neighbour."""
    x = value * 10**digits
    tie = sp.Eq(sp.Mod(x, 2), sp.S.Half)
    return sp.Piecewise((sp.floor(x), tie), (sp.floor(x + sp.S.Half), True)) / 10**digits


def _interpolated(x: object, places: Sequence[object], values: Sequence[object]) -> "Traced":
    at = _operand(x)
    points = [(_operand(p), _operand(v)) for p, v in zip(places, values, strict=True)]
    lines = [(u + (v - u) * (at - p) / (q - p), at < q) for (p, u), (q, v) in pairwise(points)]
    return Traced(sp.Piecewise((points[0][1], at < points[0][0]), *lines, (points[-1][1], True)))


def _clipped(x: object, low: object = None, high: object = None) -> object:
    x = x if low is None else traced(sp.Max)(x, low)
    return x if high is None else traced(sp.Min)(x, high)


def _selected(
    conditions: Sequence[object], values: Sequence[object], default: object = 0
) -> "Traced":
    pieces = zip(map(_operand, values), map(as_condition, map(_formula, conditions)), strict=True)
    return Traced(sp.Piecewise(*pieces, (_operand(default), True)))


class Traced:
    """Stands for a float, or for the truth of a condition."""

    def __init__(self, formula: sp.Basic) -> None:
        self.formula = _within(formula, 10 * _LARGEST_CONDITION)

    __add__ = __radd__ = _operator(operator.add)
    __mul__ = __rmul__ = _operator(operator.mul)
    __sub__, __rsub__ = _operator(operator.sub), _operator(operator.sub, True)
    __truediv__, __rtruediv__ = _operator(_quotient), _operator(_quotient, True)
    __pow__, __rpow__ = _operator(_raised), _operator(_raised, True)
    __mod__, __rmod__ = _operator(sp.Mod), _operator(sp.Mod, True)
    __floordiv__ = _operator(lambda a, b: sp.floor(_quotient(a, b)))
    __rfloordiv__ = _operator(lambda a, b: sp.floor(_quotient(a, b)), True)
    __lt__, __le__, __gt__, __ge__ = map(_operator, (sp.Lt, sp.Le, sp.Gt, sp.Ge))
    __eq__, __ne__ = _operator(sp.Eq), _operator(sp.Ne)  # type: ignore[assignment]
    __neg__, __pos__, __abs__ = traced(operator.neg), traced(operator.pos), traced(sp.Abs)
    __floor__, __ceil__, __trunc__ = map(traced, (sp.floor, sp.ceiling, truncated))
    __round__ = traced(_rounded)
    __and__ = __rand__ = _logical(sp.And)
    __or__ = __ror__ = _logical(sp.Or)
    __invert__ = _logical(sp.Not)

    def __bool__(self) -> bool:
        return _PATH.get().decide(as_condition(self.formula))

    def __float__(self) -> NoReturn:
        raise Untraceable("it needs a plain number, as range, a dictionary or compiled code does")

    __int__ = __index__ = __hash__ = __float__

    def __getattr__(self, name: str) -> NoReturn:
        if hasattr(float, name):
            raise Untraceable(f"it uses the {name} of a float")
        raise AttributeError(name)

    def __format__(self, _: str) -> str:
        return "a number"  # for the message of an exception

    def __array_ufunc__(
        self, ufunc: np.ufunc, method: str, *given: object, **options: object
    ) -> object:
        return _numpy(ufunc.__name__ if method == "__call__" else method, given, options)

    def __array_function__(
        self,
        function: Callable[..., object],
        _: object,
        given: Sequence[object],
        options: Mapping[str, object],
    ) -> object:
        return _numpy(function.__name__, given, options)


def _numpy(name: str, given: Sequence[object], options: Mapping[str, object]) -> object:
    if name not in _NUMPY:
        raise Untraceable(f"it calls NumPy's {name}")
    if name not in ("interp", "select") and any(
        isinstance(x, np.ndarray) and x.ndim for x in given
    ):
        boxed = [np.array([x], object) if isinstance(x, Traced) else x for x in given]
        return np.frompyfunc(_NUMPY[name], len(given), 1)(*boxed, **options)
    return _NUMPY[name](*given, **options)


def _logarithm(x: sp.Expr, base: sp.Expr = sp.E) -> sp.Expr:
    return _raising(ValueError, x <= 0, sp.log(x)) / sp.log(base)


_SHARED = OF_ONE | {
    "fabs": sp.Abs,
    "gamma": sp.gamma,
    "trunc": truncated,
    "hypot": lambda *sides: sp.sqrt(sum(side**2 for side in sides)),
    "copysign": lambda x, y: sp.Piecewise((-abs(x), y < 0), (abs(x), True)),
    "log1p": lambda x: sp.log(1 + x),
    "expm1": lambda x: sp.exp(x) - 1,
}
# Where NumPy gives NaN, math raises.
MATH: dict[str, Operation] = _SHARED | {
    "sqrt": lambda x: _raising(ValueError, x < 0, sp.sqrt(x)),
    "asin": lambda x: _raising(ValueError, abs(x) > 1, sp.asin(x)),
    "acos": lambda x: _raising(ValueError, abs(x) > 1, sp.acos(x)),
    "acosh": lambda x: _raising(ValueError, x < 1, sp.acosh(x)),
    "log": _logarithm,
    "log10": lambda x: _logarithm(x, sp.Integer(10)),
    "log2": lambda x: _logarithm(x, sp.Integer(2)),
    "pow": _raised,
    "lgamma": lambda x: sp.log(abs(sp.gamma(x))),
    "atan2": sp.atan2,
}
_UFUNCS: dict[str, Operation] = _SHARED | {
    **dict(
        zip(("add", "subtract", "multiply", "divide", "power"), OPERATORS.values(), strict=True)
    ),
    **{"less": sp.Lt, "less_equal": sp.Le, "greater": sp.Gt, "greater_equal": sp.Ge},
    **{"equal": sp.Eq, "not_equal": sp.Ne, "negative": operator.neg, "absolute": sp.Abs},
    **{"minimum": sp.Min, "maximum": sp.Max, "log": sp.log, "arctan2": sp.atan2},
    **{"deg2rad": OF_ONE["radians"], "rad2deg": OF_ONE["degrees"], "square": lambda x: x**2},
    **{"round": _rounded, "rint": _rounded, "remainder": sp.Mod},
    # Those of scipy.special.
    **{f"{x}v": getattr(sp, f"bessel{x}") for x in "jyik"},
    **{f"{x}{n}": partial(getattr(sp, f"bessel{x}"), n) for x in "jyik" for n in (0, 1)},
    **{"ellipk": sp.elliptic_k, "ellipkinc": sp.elliptic_f, "erfinv": sp.erfinv},
    **{"ellipe": sp.elliptic_e, "ellipeinc": sp.elliptic_e},
}
_NUMPY: dict[str, Callable[..., object]] = {
    **{name: traced(operation) for name, operation in _UFUNCS.items()},
    **{"logical_and": _logical(sp.And), "logical_or": _logical(sp.Or)},
    **{"logical_not": _logical(sp.Not), "clip": _clipped, "interp": _interpolated},
    **dict.fromkeys(("any", "all"), traced(as_condition)),
    "select": _selected,
    "where": lambda condition, a, b: _selected([condition], [a], b),
}
