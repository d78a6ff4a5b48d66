"""The valid range of an entry, as one axis for each quantity that can be chosen freely."""

import math
import random
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from thrustline._base.dimensions import dimension_of_unit
from thrustline._base.spec import InputSpec
from thrustline.codegen.analysis.checks import free_variables
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._steps import BoundaryValue

from ..examples import example_of
from .setting import Setting

SCATTER = "~"  # the axis that seeds how the entries of arrays differ, and arbitrary shapes
_POWERS = (1, 3, 0.5, 2, 6, 4, 9)  # of ten, to either side of the usual value
_SHARES = (0.5, 0.1, 0.9, 0.25, 0.75, 0.01, 0.99, 0.4, 0.6, 1e-4, 1 - 1e-4)
_USUAL_COUNT = 5  # keeps elimination quick, and leaves a stencil its inner points
_GREATEST_WHOLE = 100_001
_PLACES = {"position": (0.05, 0.95), "start": (0.05, 0.3), "end": (0.4, 0.8)}


@dataclass(frozen=True)
class Axis:
    """The values from `low` to `high`, but for those `excluded`.

    With `ends`, which may rest on other axes, a value is a share of the way between them. With
    `choices`, it is a place in that list.
    """

    key: str
    quantity: Quantity | None
    usual: float
    low: float = -math.inf
    high: float = math.inf
    excluded: tuple[float, ...] = ()
    whole: bool = False
    ends: tuple[sp.Expr, sp.Expr] | None = None
    choices: tuple[sp.Expr, ...] = ()
    powers: float = max(_POWERS)  # how far an unbounded side is followed

    @property
    def symbol(self) -> str:
        return self.quantity.symbol if self.quantity else ""

    @property
    def rows(self) -> range:
        """Those of a look-up, all of which are tried."""
        named = self.quantity and self.quantity.names and self.whole
        return range(int(self.low), int(self.high) + 1) if named else range(0)

    def admits(self, value: float) -> bool:
        return self.low <= value <= self.high and value not in self.excluded

    @cached_property
    def marks(self) -> list[float]:
        """The values worth trying, the most telling first."""
        low, high, usual = self.low, self.high, self.usual
        found = [low, high, -usual, 0.0]
        if self.whole:
            found += [high - 1, usual + 1, *(max(low, -12) + step for step in range(25))]
            found += [sign * n for n in (50, 51, 100, 101, 1000, 1001) for sign in (1, -1)]
        else:
            for power in (p for p in _POWERS if p <= self.powers):
                for factor in (10**power, 10**-power):
                    found += [usual * factor, -usual * factor]
                    found += [end + (usual - end) * factor for end in self.excluded]
        if math.isfinite(high - low):
            found += [low + (high - low) * share for share in _SHARES]
        tidied = (x if x in (low, high) else self.tidy(x) for x in found if math.isfinite(x))
        return [x for x in dict.fromkeys(tidied) if self.admits(x)]

    def draw(self, chance: random.Random, powers: float) -> float:
        """Any value within so many powers of ten of the usual one, or an end."""
        ends = [x for x in (self.low, self.high) if math.isfinite(x) and self.admits(x)]
        if ends and chance.random() < 0.2:
            return chance.choice(ends)
        evenly = math.isfinite(self.high - self.low) and (self.ends or chance.random() < 0.5)
        for _ in range(20):
            factor = 10 ** (chance.uniform(-1, 1) * min(powers, self.powers))
            value = (self.usual or 1) * factor * chance.choice((-1, 1))
            value = self.tidy(chance.uniform(self.low, self.high) if evenly else value, 3)
            if self.admits(value):
                return value
        return self.usual

    def tidy(self, value: float, digits: int = 12) -> float:
        """With few digits, so that a counterexample can be retyped."""
        return round(value) if self.whole else float(f"{value:.{digits}g}") + 0.0


def axes_of(setting: Setting, quantity: Quantity, most_entries: int | None) -> Iterator[Axis]:
    """`most_entries` caps a whole number that says how much there is to work out."""
    symbol, model = quantity.symbol, setting.model
    given = setting.where.get(symbol, setting.ranges.get(symbol))
    spec = model.inputs.get(quantity.name) if quantity.kind == "input" else None
    if quantity.kind == "load":
        yield from _load_axes(setting, quantity)
    elif isinstance(given, list) and not quantity.over:
        yield Axis(symbol, quantity, 0, 0, len(given) - 1, whole=True, choices=tuple(given))
    elif isinstance(given, tuple):
        axis = _between(symbol, quantity, given)
        if symbol in model.counts and not axis.ends:
            axis = replace(axis, whole=True, usual=round(axis.usual))
        yield _within(axis, spec) if spec and not axis.ends else axis
    elif given is not None or quantity.of or (spec and spec.same_as):
        return
    elif quantity.kind == "index":
        yield _between(symbol, quantity, quantity.some_limits)
    elif quantity.kind == "coordinate":
        yield _between(symbol, quantity, extent_of(model, quantity))
    elif spec is None:
        yield _unbounded(symbol, quantity, None)
    elif spec.rows:
        usual = spec.rows.index(example_of(spec)) + 1
        yield Axis(symbol, quantity, usual, 1, len(spec.rows), whole=True)
    elif (spec.integer and not spec.length_of) or symbol in model.counts:
        usual = example_of(spec) or _USUAL_COUNT
        usual = min(usual, _USUAL_COUNT) if most_entries else usual
        most = most_entries or (_GREATEST_WHOLE if spec.at_most is None else spec.at_most)
        most = max(most, usual, (spec.at_least or 0) + 3)
        yield _within(Axis(symbol, quantity, usual, -_GREATEST_WHOLE, most, whole=True), spec)
    elif not spec.integer:
        yield _within(_unbounded(symbol, quantity, example_of(spec)), spec)


def _unbounded(key: str, quantity: Quantity, example: float | list[float] | None) -> Axis:
    usual = max(example, key=abs) if isinstance(example, list) else example
    axis = Axis(key, quantity, usual or size_of(quantity.unit))
    # Off the example, whose round numbers may hide a slip, as 1 hides an exponent.
    return replace(axis, usual=axis.tidy(axis.usual * _chance(key).uniform(0.82, 0.97), 3))


def _between(key: str, quantity: Quantity, ends: tuple[sp.Expr, sp.Expr]) -> Axis:
    share = round(_chance(key).uniform(0.15, 0.85), 3)
    placed = quantity.kind in ("index", "coordinate")
    if placed or not all(end.is_number for end in ends):
        return Axis(key, quantity, share, 0, 1, ends=ends)
    low, high = sorted(map(float, ends))
    whole = isinstance(quantity.handle, sp.Symbol) and bool(quantity.handle.is_integer)
    axis = Axis(key, quantity, 0, low, high, (-math.inf, math.inf), whole)
    usual = low + (high - low) * share
    if not math.isfinite(usual):
        usual = min(
            max(size_of(quantity.unit), low + abs(low) / 2 if low > -math.inf else low), high
        )
    return replace(axis, usual=axis.tidy(usual, 4 if high - low > abs(usual) / 10 else 12))


def _within(axis: Axis, spec: InputSpec) -> Axis:
    low = max(x for x in (axis.low, spec.above, spec.at_least) if x is not None)
    high = min(x for x in (axis.high, spec.below, spec.at_most) if x is not None)
    excluded = tuple(x for x in (spec.above, spec.below) if x is not None)
    if axis.whole:
        low, high = math.ceil(low) + (low in excluded), math.floor(high) - (high in excluded)
        return replace(axis, low=low, high=high, usual=min(max(axis.usual, low), high))
    axis = replace(axis, low=low, high=high, excluded=excluded)
    if low < axis.usual < high:
        return axis
    step = min(abs(axis.usual) * 0.37, (high - low) * 0.37)
    return replace(axis, usual=axis.tidy(low + step if axis.usual <= low else high - step, 6))


def loads_with(setting: Setting, quantity: Quantity) -> list[dict[str, object]]:
    """The loads of the kind that this key or count belongs to."""
    kind = setting.model.quantity(quantity.over[0]).name if quantity.over else quantity.name
    return [dict(load) for load in setting.chosen_loads if load["kind"] == kind]


def _load_axes(setting: Setting, quantity: Quantity) -> Iterator[Axis]:
    for number, load in enumerate(loads_with(setting, quantity) if quantity.over else (), 1):
        key, given = f"{quantity.symbol}[{number}]", load.get(quantity.name)
        field = setting.model.loads[str(load["kind"])].fields[quantity.name]
        if isinstance(given, tuple):
            yield _between(key, quantity, given)
        elif given is None and field.role not in _PLACES:
            yield _unbounded(key, quantity, example_of(field))
        elif given is None and (field.role == "position" or setting.loads is None):
            usual = round(_chance(key).uniform(*_PLACES[field.role]), 3)
            yield Axis(key, quantity, usual, 0, 1, ends=(sp.S.Zero, setting.model.length))


def extent_of(model: Model, coordinate: Quantity) -> tuple[sp.Expr, sp.Expr]:
    """The whole structure: as long as its loads say, or else as far as the derivation goes."""
    for step in model.steps:
        if isinstance(step, BoundaryValue) and step.variable == coordinate.handle:
            return step.between
    if coordinate.unit == "m" and model.length is not None:
        return sp.S.Zero, model.length
    formulas = sp.Tuple(*(step.stated for step in model.definitions.values()))
    limits = (x for integral in formulas.atoms(ExprWithLimits) for x in integral.limits)
    ends = {end for x, *both in limits if x.name == coordinate.symbol for end in both}
    ends = {end for end in ends if not end.is_infinite}
    if coordinate.unit == "1":
        ends |= {sp.S.One}
    else:
        for call in formulas.atoms(AppliedUndef):
            pairs = zip(model.quantity(call).of, call.args, strict=False)
            ends |= {value for x, value in pairs if x == coordinate.handle}
        alike = [q for q in model.quantities.values() if q.unit == coordinate.unit and not q.over]
        given = [q for q in alike if q.kind == "input"]
        spans = [q for q in given if re.search("span|length", f"{q.name} {q.meaning}".lower())]
        ends |= {q.handle for q in spans or given}
        bodies = (model.definitions[q.symbol].expr for q in alike if q.symbol in model.definitions)
        ends |= {body for body in bodies if body.is_Add and set(body.args) <= ends}
    examples = {
        model.quantities[spec.symbol].handle: example_of(spec) or size_of(spec.unit)
        for spec in model.inputs.values()
        if not model.quantities[spec.symbol].over and not spec.rows
    }
    sizes = {sp.S.Zero: 0.0}
    # An end that runs with an index has no one size, and may take seconds to open.
    fixed = (end for end in ends if not free_variables(model, end))
    for end in sorted(fixed, key=sp.default_sort_key):
        opened = model.expand(end, set(model.definitions))
        if symbols_in(opened) <= {handle.name for handle in examples}:
            size = sp.S(opened.xreplace(examples))
            if size.is_real:
                sizes[end] = float(size)
    low, high = min(sizes, key=sizes.__getitem__), max(sizes, key=sizes.__getitem__)
    return (low, high) if low != high else (sp.S.Zero, sp.S.One)


def size_of(unit: str) -> float:
    """A usual size, so that no term of a sum is lost beside the others."""
    newtons, metres, kelvins, _ = dimension_of_unit(unit).powers
    warmth = 1e-5 if kelvins < 0 else 10.0**kelvins  # what is per kelvin is an expansion
    return float(1e5**newtons * 2.0**metres * warmth) * 0.7


def _chance(key: str) -> random.Random:
    return random.Random(key)  # a text seed is the same on every platform
