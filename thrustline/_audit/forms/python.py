"""A Python function as a formula: traced and confirmed on numbers, or else only called."""

import inspect
import io
import math
import numbers
import random
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout

import numpy as np
import sympy as sp
from sympy.utilities.lambdify import implemented_function

from thrustline._base.errors import InputError
from thrustline._studies.compare.equations import place_of
from thrustline.vocabulary._origin import Origin

from .stand_ins import Function, with_stand_ins
from .ties import Reading, Tie
from .tracing import Traced, Untraceable, formula_of

_SPREADS = (0.1, 0.5, 1, 3)  # in powers of ten around the example
_TRIALS = 50


class _NoValue(ValueError):
    """The function raises, or gives no real number."""


def read_function(
    function: Function, ties: Mapping[str, Tie], example: Mapping[str, float]
) -> Reading:
    """`example` holds usual arguments, around which the traced formula is confirmed."""
    name = _name(function)
    real = _on_numbers(function, ties)
    given = [tie.number for tie in ties.values()]
    reading = Reading(sp.nan, {"": f"{name}({', '.join(ties)})"})
    if code := getattr(function, "__code__", None):
        reading.origin = place_of(Origin(code.co_filename, code.co_firstlineno))
    try:
        call = _bound(function, with_stand_ins(function), ties)
        with _quietly():
            reading.formula = formula_of(lambda: call(*map(Traced, given)))
        _confirm(reading.formula, real, given, [example.get(name, 1.0) for name in ties])
    except Untraceable as reason:
        reading.formula = implemented_function(f"python_{name}", real)(*given)
        reading.warnings.append(
            f"{name} is compared on numbers alone, so a narrow branch of its own can be missed. "
            f"It cannot be traced: {reason}"
        )
    return reading


def failure_of(function: Function, ties: Mapping[str, Tie], at: Mapping[str, float]) -> str:
    """Why the function has no value there, if all its arguments are known."""
    try:
        if at.keys() == ties.keys():
            _on_numbers(function, ties)(*at.values())
    except _NoValue as error:
        place = ", ".join(f"{name} = {value:g}" for name, value in at.items())
        return f"For {place}, the function {error}".rstrip(". :") + "."
    return ""


def _on_numbers(function: Function, ties: Mapping[str, Tie]) -> Callable[..., float]:
    """The function of its tied arguments in their order. It raises nothing but `_NoValue`."""
    call = _bound(function, function, ties)
    kinds = [round if tie.number.is_integer else float for tie in ties.values()]

    def real(*given: float) -> float:
        try:
            with _quietly():
                result = call(*(kind(float(x)) for kind, x in zip(kinds, given, strict=True)))
        except (Exception, SystemExit) as error:
            raise _NoValue(f"raises {type(error).__name__}: {error}") from None
        if isinstance(result, np.ndarray | np.generic) and result.size == 1:
            result = result.item()
        if not isinstance(result, numbers.Real):
            raise _NoValue(f"gives a {type(result).__name__}, and not one real number")
        if not math.isfinite(result):
            raise _NoValue(f"gives {result}")
        return float(result)

    return real


def _name(function: Function) -> str:
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")


def _bound(function: Function, called: Function, ties: Mapping[str, Tie]) -> Function:
    """A call of `called` with the values of the ties, by the signature of `function`."""
    try:
        signature = inspect.signature(function)
        by_place = [n for n, p in signature.parameters.items() if p.kind is p.POSITIONAL_ONLY]

        def call(*values: object, target: Function = called) -> object:
            named = dict(zip(ties, values, strict=True))
            placed = [named.pop(name) for name in by_place if name in named]
            return target(*placed, **named)

        call(*ties, target=signature.bind)
    except (TypeError, ValueError) as error:
        raise InputError(f"{_name(function)}: tie each argument by its name: {error}") from None
    return call


def _confirm(
    formula: sp.Expr, real: Callable[..., float], given: Sequence[sp.Expr], example: list[float]
) -> None:
    """Tracing misleads where a function tests its arguments' types, or counts on NaN."""
    try:
        fast = sp.lambdify(given, formula, [{"ITE": lambda c, a, b: a if c else b}, "math"])
    except (NotImplementedError, KeyError) as error:
        raise Untraceable(str(error)) from None
    for point in _points(given, example):
        ours, theirs = _value(fast, point), _value(real, point)
        scale = abs(_value(real, [x * 1.01 for x in point]) or 0)
        if ours is None or theirs is None:
            fits = ours == theirs
        else:
            fits = math.isclose(ours, theirs, rel_tol=1e-9, abs_tol=1e-9 * scale)
        if not fits:
            place = ", ".join(f"{x.name} = {at:g}" for x, at in zip(given, point, strict=True))
            raise Untraceable(f"the traced formula gives {ours}, not {theirs}, at {place}")


def _points(given: Sequence[sp.Expr], example: list[float]) -> Iterator[list[float]]:
    draw = random.Random(0)
    for spread in _SPREADS * _TRIALS:
        point = [(x or 1) * 10 ** draw.uniform(-spread, spread) for x in example]
        point = [-x if spread == 1 and draw.random() < 0.3 else x for x in point]
        yield [round(at) if x.is_integer else at for x, at in zip(given, point, strict=True)]


def _value(function: Callable[..., float], point: Sequence[float]) -> float | None:
    try:
        value = float(function(*point))
    except (ArithmeticError, ValueError, TypeError):
        return None
    return value if math.isfinite(value) else None


@contextmanager
def _quietly() -> Iterator[None]:
    """What the function prints would spoil the audit's JSON."""
    with redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        yield
