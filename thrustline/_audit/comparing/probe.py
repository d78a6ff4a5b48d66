"""The evaluator of an audit. It calls Python functions, and keeps count of its own work."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef

from thrustline.codegen.analysis.evaluate import At, Evaluator, Number, Unsolved
from thrustline.vocabulary._model import Model, Quantity

DOUBLE = 15  # so many digits are worked in the machine's own floats
REWORKED = DOUBLE - 1  # floats again, with finer quadrature and nothing remembered
_EXPONENTIAL = (sp.exp, sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch)


@dataclass
class Meter:
    """Work is counted and not timed, so that every machine tries the same points."""

    work: int = 0
    ceiling: float = math.inf
    steepest: float = 0  # the greatest argument of an exponential, which says what can cancel

    @contextmanager
    def at_most(self, work: float) -> Iterator[None]:
        self.ceiling = self.work + work
        try:
            yield
        finally:
            self.ceiling = math.inf


class TooDear(Exception):
    """A point has taken more work than it is worth, as where an iteration does not settle."""


def python_of(part: sp.Basic) -> Callable[..., float] | None:
    """The Python function behind a call that `implemented_function` made."""
    return getattr(part, "_imp_", None) if isinstance(part, AppliedUndef) else None


def calls_python(expr: sp.Basic) -> bool:
    return any(map(python_of, expr.atoms(AppliedUndef)))


class Probe(Evaluator):
    def __init__(self, model: Model, digits: int, meter: Meter) -> None:
        super().__init__(model, {}, digits=None if digits <= DOUBLE else digits)
        self._meter, self._effort = meter, 1 if digits <= DOUBLE else 4
        if digits <= DOUBLE:
            self.mp.hypot = math.hypot  # which its eigenvalues need, and mpmath leaves out
        # More digits come with more nodes, so that an error of quadrature shrinks as rounding does.
        self._degree = {DOUBLE: 5, REWORKED: 6, 2 * DOUBLE: 6}.get(digits, 7)

    def _work_out(self, quantity: Quantity, arguments: tuple[Number, ...]) -> Number:
        self._meter.work += self._effort
        if self._meter.work > self._meter.ceiling:
            raise TooDear
        return super()._work_out(quantity, arguments)

    def _build(self, expr: sp.Basic) -> Callable[[Evaluator, At], Number]:
        if function := python_of(expr):
            parts = [(self._compile(x), int if x.is_integer else float) for x in expr.args]
            return lambda e, at: _real(e, function(*(kind(x(e, at)) for x, kind in parts)))
        if not isinstance(expr, _EXPONENTIAL):
            return super()._build(expr)
        argument, outer, meter = self._compile(expr.args[0]), self._function(expr), self._meter

        def exponential(e: Evaluator, at: At) -> Number:
            value = argument(e, at)
            meter.steepest = max(meter.steepest, abs(value))
            if abs(value) > 1e100:  # even the exponent would fill the memory
                raise OverflowError
            return outer(value)

        return exponential

    def _quadrature(self, integrand: Callable[[Number], Number], a: Number, b: Number) -> Number:
        def on_unit(u: Number) -> Number:
            self._meter.work += self._effort
            return integrand(a + (b - a) * u)

        size = max(abs(on_unit(share)) for share in (0.13, 0.52, 0.89)) or 1
        scaled = self.mp.quad(lambda u: on_unit(u) / size, [0, 1], maxdegree=self._degree)
        return scaled * size * (b - a)


def _real(evaluator: Evaluator, value: float | complex) -> Number:
    if isinstance(value, complex) or math.isnan(value):
        raise ArithmeticError("not a real number")
    return evaluator.mp.convert(float(value))


def value_of(
    evaluator: Evaluator, expr: sp.Basic, at: At, *, blamed: bool = False
) -> Number | None:
    """None where the formula has no finite real value.

    If it is `blamed` for that, a step that is not solved raises, as that is no fault of its own.
    """
    try:
        value = evaluator.mp.convert(evaluator(expr, at))
    except Unsolved:
        if blamed:
            raise
        return None
    except (ArithmeticError, ValueError):
        return None
    return value if evaluator.mp.isfinite(value) else None
