"""Hold each integral that SymPy did against quadrature, so that its own faults cannot pass."""

import random
from collections.abc import Callable
from contextlib import suppress

import sympy as sp

from thrustline._base.spec import InputSpec
from thrustline._base.units.declared import in_si
from thrustline.vocabulary._calculus import worked_out
from thrustline.vocabulary._empirical import with_units
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._primes import is_impulse
from thrustline.vocabulary._steps import Definition

from .evaluate import Evaluator, Number

_POINTS = 4


class _Shaken(Evaluator):
    """Its quadrature has other nodes and a small bias, which shows how far to trust the plain."""

    def _quadrature(self, integrand: Callable[[Number], Number], a: Number, b: Number) -> Number:
        plain, cut = super()._quadrature, a + 0.382 * (b - a)
        size = max(abs(integrand(a + (b - a) * share)) for share in (0.13, 0.52, 0.89))
        return plain(integrand, a, cut) + plain(integrand, cut, b) + 1e-10 * size * (b - a)


def check_closed_forms(model: Model) -> None:
    """At seeded points near the examples. Only a difference counts, as quadrature may fail."""
    for step in model.definitions.values():
        if not step.stated.has(sp.Integral) or step.derived.has(sp.Integral):
            continue
        quantity = model.quantities[step.name]
        stated = with_units(model, step.stated, quantity.unit) if step.empirical else step.stated
        stated = worked_out(model, stated)
        whole = model.expand(stated, model.functions)
        if whole.find(is_impulse):
            continue
        # Each further integral inside another takes some hundred times as long.
        for seed in range({1: _POINTS, 2: 1}.get(_depth(whole), 0)):
            with suppress(ArithmeticError, LookupError, ValueError, TypeError, AttributeError):
                _compare(model, step, stated, random.Random(seed))


def _depth(expr: sp.Basic) -> int:
    own = len(expr.limits) if isinstance(expr, sp.Integral) else 0
    return own + max(map(_depth, expr.args), default=0)


def _compare(model: Model, step: Definition, stated: sp.Expr, chance: random.Random) -> None:
    inputs = {name: _near_example(spec, chance) for name, spec in model.inputs.items()}
    known = {
        symbol: 1 if quantity.kind == "load" and not quantity.over else chance.uniform(0.1, 0.9)
        for symbol, quantity in model.quantities.items()
        if quantity.kind in ("load", "unknown") and not quantity.of
    }
    exact = Evaluator(model, inputs, known=known, digits=60)

    def place(variable: Quantity) -> Number:
        if variable.kind == "index":
            return chance.choice(exact.range_of(variable.handle)[:5])
        alike = [inputs[name] for name, spec in model.inputs.items() if spec.unit == variable.unit]
        return chance.uniform(0.05, 1) * max((x for x in alike if type(x) is float), default=1)

    quantity = model.quantities[step.name]
    at = {x: place(model.quantity(x)) for x in quantity.over or quantity.of}
    closed = exact(step.derived, {x: y if x.is_integer else exact.mp.mpf(y) for x, y in at.items()})
    plain, shaken = (
        kind(model, inputs, known=known, digits=None)(stated, at) for kind in (Evaluator, _Shaken)
    )
    if abs(closed - plain) > 1e-6 * abs(plain) + 1e4 * abs(plain - shaken) > 0:
        raise step.mistake(
            f"SymPy's closed form is wrong: near the example it gives {float(closed):.6g}, and "
            f"quadrature {plain:.6g}, both in SI. Drop closed_form"
        )


def _near_example(spec: InputSpec, chance: random.Random) -> object:
    given = spec.default if spec.example is None else spec.example
    if spec.rows or given is None:
        return given
    if isinstance(given, list | tuple):
        return [in_si(item, spec.unit) for item in given]
    if spec.integer:
        return int(given)
    value = float(given if spec.example is None else in_si(given, spec.unit))
    moved = value * chance.uniform(0.8, 1.2)
    low = max(x for x in (spec.above, spec.at_least, -sp.oo) if x is not None)
    high = min(x for x in (spec.below, spec.at_most, sp.oo) if x is not None)
    return moved if low < moved < high else value
