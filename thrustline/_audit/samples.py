"""Seeded sample bridges, on which formulas are evaluated in high precision."""

import random
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from itertools import product
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from thrustline._base.dimensions import dimension_of_unit
from thrustline._base.spec import FieldSpec, InputSpec
from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.evaluate import At, Evaluator, Number
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._model import Model, Quantity

from .examples import example_of
from .memory import Memory

_SCATTER = 0.2
_LARGEST_COUNT = 5  # keeps exact elimination quick, and leaves a stencil its inner points
_POINTS_PER_BRIDGE = 2
_MOST_PLACES = 40


@dataclass(frozen=True)
class Setting:
    """A model with the audit's own notation, and the values or ranges that quantities are given."""

    model: Model
    where: Mapping[str, Any] = field(default_factory=dict)
    loads: Sequence[Mapping[str, Any]] | None = None
    notation: frozenset[str] = frozenset()  # declared by the audit, not by the derivation
    ranges: Mapping[str, tuple[Any, Any]] = field(default_factory=dict)  # of that notation

    def replacing(self, values: Mapping[str, Any]) -> "Setting":
        where = {**self.where, **values}
        return Setting(self.model, where, self.loads, self.notation, self.ranges)

    def spelled_out(self, given: Any) -> Any:
        """A formula, or a collection of them, without the source's abbreviations."""
        if isinstance(given, sp.Basic):
            steps = self.model.definitions.items()
            own = {symbol for symbol, step in steps if not step.origin.file}
            return self.model.expand(given, own - set(self.where))
        if isinstance(given, dict):
            return {key: self.spelled_out(value) for key, value in given.items()}
        nested = isinstance(given, list | tuple)
        return type(given)(map(self.spelled_out, given)) if nested else given

    def behind(self, *exprs: sp.Basic, through_systems: bool = True) -> list[Quantity]:
        """The quantities that these formulas rest on, in declared order."""
        model = self.model
        loaded = symbols_in(*formulas_in(self.loads))
        given = {s: loaded for s, quantity in model.quantities.items() if quantity.kind == "load"}
        given |= {s: set().union(*map(_symbols, formulas_in(x))) for s, x in self.where.items()}
        found = model.graph(solved=through_systems).replacing(given).behind(symbols_in(*exprs))
        return [quantity for symbol, quantity in model.quantities.items() if symbol in found]

    def integrates(self, *exprs: sp.Basic) -> bool:
        definitions = self.model.definitions
        steps = (definitions[q.symbol] for q in self.behind(*exprs) if q.symbol in definitions)
        return any(formula.has(sp.Integral) for formula in (*exprs, *(s.expr for s in steps)))

    def unknowns_in(self, *exprs: sp.Basic) -> list[Quantity]:
        behind = self.behind(*exprs, through_systems=False)
        return [q for q in behind if q.kind == "unknown" and q.symbol not in self.where]


@lru_cache(maxsize=4096)
def _symbols(formula: sp.Basic) -> set[str]:
    return symbols_in(formula)


def formulas_in(given: Any) -> list[sp.Basic]:
    """The SymPy formulas in a value, a range, a list or a load."""
    if isinstance(given, sp.Basic):
        return [given]
    items = given.values() if isinstance(given, Mapping) else given
    nested = isinstance(given, Mapping | list | tuple)
    return [formula for item in items for formula in formulas_in(item)] if nested else []


def _described(rule: Any) -> tuple[Hashable, set[str]]:
    """A mark that is equal for equal rules, and the symbols that the rule uses."""

    def frozen(part: Any) -> Hashable:
        if isinstance(part, Mapping):
            return frozen(list(part.items()))
        return (type(part), *map(frozen, part)) if isinstance(part, list | tuple) else part

    return frozen(rule), set().union(*map(_symbols, formulas_in(rule)))


class Bridge:
    """One sample. A value depends only on the seed and the quantity's symbol."""

    def __init__(self, setting: Setting, seed: int, memory: Memory) -> None:
        self.setting, self.model, self.seed = setting, setting.model, seed
        self._loads = self._chosen_loads()
        known: dict[str, Any] = {}
        for symbol, quantity in self.model.quantities.items():
            if quantity.kind != "index" and (
                symbol in setting.where or symbol in setting.notation or quantity.kind == "input"
            ):
                known[symbol] = partial(self._value, quantity)
            elif quantity.kind == "load":
                known[symbol] = partial(self._load_value, quantity)
        self.solved = memory.evaluator(seed, known, dict(self._given(known)))

    def _given(self, known: Iterable[str]) -> Iterator[tuple[str, tuple[Hashable, set[str]]]]:
        """For each value that is more than a plain sample: how it is set, and what that uses."""
        setting, model = self.setting, self.model
        loading = _described([setting.loads, model.length])
        for symbol in known:
            quantity = model.quantities[symbol]
            rule = setting.where.get(symbol, setting.ranges.get(symbol))
            spec = model.inputs.get(quantity.name) if quantity.kind == "input" else None
            if rule is None and quantity.kind == "load":
                yield symbol, loading
                continue
            if rule is None and quantity.kind == "coordinate":
                rule = self._reach(quantity)
            elif rule is None and spec and spec.length_of:
                rule = setting.where.get(model.inputs[spec.length_of].symbol)
            if rule is not None or symbol in setting.notation:
                yield symbol, _described([rule, quantity.unit])

    def view(self, exprs: sp.Tuple, draw: int | None) -> tuple[Evaluator, sp.Tuple]:
        """An evaluator for these formulas, which come back with their derivatives taken.

        With a `draw` every unknown is given arbitrary values. Without, only those are that the
        theory does not solve for.
        """
        model = self.model
        solved = {symbol for step in model.steps for symbol in step.gives}
        known: dict[str, Any] = {}
        shapes: dict[str, sp.Lambda] = {}
        for quantity in self.setting.behind(exprs, through_systems=False):
            symbol = quantity.symbol
            free = quantity.kind == "unknown" and (draw is not None or symbol not in solved)
            if symbol in self.setting.where:
                if quantity.of:
                    shapes[symbol] = sp.Lambda(quantity.of, self.setting.where[symbol])
            elif quantity.of and (free or quantity.kind == "input"):
                shapes[symbol] = self._shape(quantity, draw if free else None)
                known[symbol] = partial(self._call, shapes[symbol])
            elif free:
                known[symbol] = cache(partial(self._arbitrary, quantity, draw))

        def follow(quantity: Quantity, *at: Number) -> Number:
            variables = dict(zip(quantity.over or quantity.of, at, strict=True))
            return evaluator(self.setting.where[quantity.symbol], variables)

        for symbol, given in self.setting.where.items():
            if isinstance(given, sp.Basic) and any(
                q.symbol in known for q in self.setting.behind(given)
            ):
                known[symbol] = partial(follow, model.quantities[symbol])
        evaluator = self.solved.assuming(known) if known else self.solved
        return evaluator, take_derivatives(model, self.setting.spelled_out(exprs), shapes)

    def places(self, exprs: sp.Basic, steps: int | None = None) -> Iterator[At]:
        """Values of the free indices and coordinates: seeded, or in so many equal `steps`."""
        variables = free_variables(self.model, exprs)
        every = list(product(*(self._positions(variable, steps) for variable in variables)))
        if steps is None and len(every) > _MOST_PLACES:
            every = self._random("places").sample(every, _MOST_PLACES)
        return (dict(zip(variables, place, strict=True)) for place in every)

    def _positions(self, variable: sp.Symbol, steps: int | None) -> Sequence[Number]:
        quantity, given = self.model.quantity(variable), self.setting.where.get(variable.name)
        if quantity.kind == "index":
            if given is None:
                return self.solved.range_of(variable)
            first, last = given if isinstance(given, tuple) else (given, given)
            return range(int(self.solved(first)), int(self.solved(last)) + 1)
        tied = symbols_in(*formulas_in([self.setting.where, self.setting.loads]))
        if variable.name in tied or not isinstance(given, tuple | None):
            return [self._value(quantity)]
        low, high = map(self._number, given or self._reach(quantity))
        if steps is not None:
            return [low + (high - low) * i / steps for i in range(steps + 1)]
        draw, count = self._random(variable.name), _POINTS_PER_BRIDGE
        cuts = [low + (high - low) * i / count for i in range(count + 1)]
        return [self._between(draw, cuts[i], cuts[i + 1]) for i in range(count)]

    def _reach(self, coordinate: Quantity) -> tuple[Any, Any]:
        along = coordinate.unit == "m" and self.model.length is not None
        return self.setting.ranges.get(coordinate.symbol) or (0, self.model.length if along else 1)

    def _value(self, quantity: Quantity, *at: Number) -> Number:
        symbol, draw = (
            quantity.symbol,
            self._random(quantity.symbol, *map(int, at[: len(quantity.over)])),
        )
        given = self.setting.where.get(symbol, self.setting.ranges.get(symbol))
        if given is None and quantity.kind == "coordinate":
            given = self._reach(quantity)
        if isinstance(given, list):
            given = given[int(at[0]) - self.solved.range_of(quantity.over[0]).start]
        if isinstance(given, tuple):
            low, high = map(self._number, given)
            whole = isinstance(quantity.handle, sp.Symbol) and quantity.handle.is_integer
            return draw.randint(int(low), int(high)) if whole else self._between(draw, low, high)
        if given is not None:
            return self.solved(given, dict(zip(quantity.over or quantity.of, at, strict=True)))
        if symbol in self.setting.notation:
            return self._near(draw, size_of(quantity.unit))
        return self._input(self.model.inputs[quantity.name], draw, at, quantity)

    def _input(
        self, spec: InputSpec, draw: random.Random, at: tuple[Number, ...], quantity: Quantity
    ) -> Number:
        usual = example_of(spec)
        if spec.integer:
            if spec.length_of:
                given = self.setting.where.get(self.model.inputs[spec.length_of].symbol)
                listed = given or example_of(self.model.inputs[spec.length_of])
                return len(listed) if isinstance(listed, list) else usual or spec.at_least
            return max(min(usual or _LARGEST_COUNT, _LARGEST_COUNT), spec.at_least or 0)
        if isinstance(usual, list):  # as likely a geometry as not, which scatter would spoil
            return usual[(int(at[0]) - self.solved.range_of(quantity.over[0]).start) % len(usual)]
        usual = usual or size_of(spec.unit)
        lows = [x for x in (spec.above, spec.at_least) if x is not None]
        highs = [x for x in (spec.below, spec.at_most) if x is not None]
        low = max([usual - abs(usual) * _SCATTER, *lows])
        high = min([usual + abs(usual) * _SCATTER, *highs])
        if low >= high:
            low, high = max(lows, default=high - abs(usual)), min(highs, default=low + abs(usual))
        return self._between(draw, low, high)

    def _chosen_loads(self) -> Sequence[Mapping[str, Any]]:
        given = self.setting.loads
        return [{"kind": kind} for kind in self.model.loads] if given is None else given

    def _load_value(self, quantity: Quantity, *at: Number) -> Number:
        kind = self.model.quantity(quantity.over[0]).name if quantity.over else quantity.name
        loads = [load for load in self._loads if load["kind"] == kind]
        if not quantity.over:
            return len(loads)
        load, spec = loads[int(at[0]) - 1], self.model.loads[kind].fields[quantity.name]
        given = load.get(quantity.name)
        draw = self._random(quantity.symbol, int(at[0]))
        if given is None:
            given = self._usual_field(spec, whole=self.setting.loads is not None)
        if isinstance(given, tuple):
            return self._between(draw, *map(self._number, given))
        return self._number(given)

    def _usual_field(self, spec: FieldSpec, *, whole: bool) -> Any:
        length: Any = self.model.length
        if spec.role == "position":
            return length / 20, length * 19 / 20
        if spec.role == "start":
            return 0 if whole else (length / 20, length * 3 / 10)
        if spec.role == "end":
            return length if whole else (length * 4 / 10, length * 8 / 10)
        usual = example_of(spec) or size_of(spec.unit)
        return usual * (1 - _SCATTER), usual * (1 + _SCATTER)

    def _arbitrary(self, quantity: Quantity, draw: int | None, *at: Number) -> Number:
        held = quantity.zero_where
        if held is not None and self.solved(held, dict(zip(quantity.over, at, strict=True))):
            return 0
        pick = self._random(quantity.symbol, draw, *map(int, at))
        size = size_of(quantity.unit) * (pick.choice((-1, 1)) if self.seed else 1)
        return self._between(pick, size / 3, size)

    def _shape(self, quantity: Quantity, draw: int | None) -> sp.Lambda:
        """A smooth positive function, none of whose derivatives vanishes."""
        pick = partial(self._random(quantity.symbol, draw).randint, 11, 99)
        scale = {x: 2000 if self.model.quantity(x).unit == "m" else 50 for x in quantity.of}
        angle = sp.Add(*(x * sp.Rational(pick(), scale[x]) for x in quantity.of))
        wave = sp.sin(angle + sp.Rational(pick(), 30)) + 1 + sp.Rational(pick(), 50)
        return sp.Lambda(quantity.of, sp.nsimplify(size_of(quantity.unit), rational=True) * wave)

    def _call(self, shape: sp.Lambda, *at: Number) -> Number:
        return self.solved(shape.expr, dict(zip(shape.variables, at, strict=True)))

    def _number(self, given: Any) -> Number:
        return self.solved.mp.convert(self.solved(given))

    def _near(self, draw: random.Random, usual: float) -> Number:
        return self._between(draw, usual * (1 - _SCATTER), usual * (1 + _SCATTER))

    def _between(self, draw: random.Random, low: Number, high: Number) -> Number:
        """A value strictly inside, with few digits so that a counterexample can be retyped."""
        value = float(low + (high - low) * draw.uniform(0.03, 0.97))
        texts = (f"{value:.{digits}g}" for digits in range(3, 18))
        inside = (text for text in texts if min(low, high) < float(text) < max(low, high))
        return self.solved.mp.mpf(next(inside, value))

    def _random(self, *key: Any) -> random.Random:
        return random.Random(repr((self.seed, *key)))  # a text seed is the same on every platform


def size_of(unit: str) -> float:
    """A usual size, so that no term of a sum is lost beside the others."""
    newtons, metres, kelvins, _ = dimension_of_unit(unit).powers
    warmth = 1e-5 if kelvins < 0 else 10.0**kelvins  # what is per kelvin is an expansion
    return float(1e5**newtons * 2.0**metres * warmth) * 0.7


def take_derivatives(model: Model, expr: Any, shapes: Mapping[str, sp.Lambda]) -> Any:
    if not expr.has(sp.Derivative):
        return expr
    functions = {s for s in model.definitions if model.quantities[s].of and s not in shapes}

    def shaped(part: sp.Basic) -> bool:
        return isinstance(part, AppliedUndef) and part.name in shapes

    def opened(part: sp.Expr) -> sp.Expr:
        part = model.expand(part, functions)
        return part.replace(shaped, lambda call: opened(shapes[call.name](*call.args)))

    expr = expr.replace(sp.Derivative, lambda f, *by: sp.diff(opened(f), *by))
    return expr.replace(sp.Subs, lambda f, old, new: f.subs(list(zip(old, new, strict=True))))
