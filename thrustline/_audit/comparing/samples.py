"""The space of valid inputs of an entry, and the sample bridge at each point of it."""

import random
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from itertools import product
from typing import TypeVar

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.evaluate import At, Evaluator, Number
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._primes import order_of, primed
from thrustline.vocabulary._steps import Condition

from ..examples import example_of
from .memory import Memory, Shelves
from .probe import DOUBLE, calls_python
from .ranges import SCATTER, Axis, axes_of, loads_with, size_of
from .setting import Setting, formulas_in

Picks = Mapping[str, float]  # a value for each axis
_Formula = TypeVar("_Formula", bound=sp.Basic)
_MOST_ENTRIES, _MOST_ENTRIES_SOLVED = 101, 12
_MOST_PLACES = 30
_FEW_QUANTITIES = 15
_POWERS_IN_FLOATS = 3  # beyond, the rounding inside a Python function would pass for a slip


class Space:
    """All that two formulas rest on, and the conditions under which the theory holds.

    If `arbitrary`, every unknown may have any value. Otherwise only those may that the theory
    does not solve for. Conditions that rest on an `exempt` quantity are left out.
    """

    def __init__(
        self,
        setting: Setting,
        pair: sp.Tuple,
        memory: Memory,
        *,
        arbitrary: bool = False,
        exempt: frozenset[str] = frozenset(),
    ) -> None:
        self.setting, self.model, self.memory = setting, setting.model, memory
        self.pair = pair = setting.spelled_out(pair)
        model, near = self.model, setting.behind(pair, through_systems=False)
        self.free = {
            q.symbol: q
            for q in near
            if q.symbol not in setting.where
            and (q.kind == "unknown" and (arbitrary or not model.giver(q.symbol)))
            | (q.kind == "input" and bool(q.of))
        }
        self.variables = free_variables(model, pair)
        tied = symbols_in(*formulas_in([setting.where, setting.loads]))
        self.roaming = [x for x in self.variables if x.name not in tied or _is_index(model, x)]
        cut = setting.replacing(dict.fromkeys(self.free, sp.S.Zero))
        self.costly, self.hidden = cut.is_costly(pair), calls_python(pair)
        shapes = [x.limits or () for x in map(model.quantity, self.variables)]
        needed = {q.symbol for q in cut.behind(pair, *formulas_in(shapes))}
        self.small = len(needed) <= _FEW_QUANTITIES
        self.large = self.costly and not self.small
        self.axes = {axis.key: axis for axis in self._axes(needed, tied)}
        needed |= cut.symbols_behind(
            *symbols_in(*(x for a in self.axes.values() for x in a.ends or ()))
        )
        self.own = [axis.key for axis in self._axes(needed, tied)]  # those that the formulas feel
        self.checks, self.slow_checks = self._conditions(needed, exempt)
        self.varied = needed | {q.symbol for q in setting.behind(*self.checks)}
        self.axes = {axis.key: axis for axis in self._axes(self.varied, tied)}
        self.usual: Picks = {key: axis.usual for key, axis in self.axes.items()}
        self.indices = {c: free_variables(model, c) for c in (*self.checks, *self.slow_checks)}
        self._idle: dict[str, Axis | None] = {}
        self._opened: dict[tuple[sp.Basic, int], sp.Basic] = {}

    def _axes(self, symbols: set[str], tied: set[str]) -> list[Axis]:
        setting = self.setting
        found: list[Axis] = []
        most = _MOST_ENTRIES_SOLVED if self.costly else _MOST_ENTRIES
        for symbol, quantity in self.model.quantities.items():
            if symbol not in symbols:
                continue
            if quantity.kind in ("index", "coordinate"):
                chosen = quantity.handle in self.variables
                chosen |= symbol in tied and quantity.kind == "coordinate"
            else:
                chosen = quantity.kind in ("input", "load") or symbol in {
                    *setting.where,
                    *self.free,
                }
            if chosen:
                found += axes_of(setting, quantity, most if symbol in self._counts else None)
        if self.hidden or self.large:
            found = [replace(axis, powers=_POWERS_IN_FLOATS - self.costly) for axis in found]
        arrays = any(a.quantity and a.quantity.over and a.key == a.symbol for a in found)
        return [*found, Axis(SCATTER, None, 0, 0, 5, whole=True)] if arrays else found

    @cached_property
    def _counts(self) -> set[str]:
        """What says how long an array or a sum is."""
        limits = [q.limits for q in self.model.quantities.values() if q.limits]
        formulas = sp.Tuple(self.pair, *self._definitions)
        limits += [x[1:] for total in formulas.atoms(ExprWithLimits) for x in total.limits]
        used = any(q.over for q in self.setting.behind(self.pair)) or formulas.has(ExprWithLimits)
        used = used or any(_is_index(self.model, x) for x in self.variables)
        return self.setting.symbols_behind(*symbols_in(*formulas_in(limits))) if used else set()

    @property
    def _definitions(self) -> list[sp.Expr]:
        steps = (self.model.definitions.get(q.symbol) for q in self.setting.behind(self.pair))
        return [step.expr for step in steps if step]

    def _conditions(
        self, needed: set[str], exempt: frozenset[str]
    ) -> tuple[list[sp.Basic], list[sp.Basic]]:
        """Those that bear on these quantities: the quick ones, and those that need a solution."""
        steps = (step for step in self.model.steps if isinstance(step, Condition))
        quick: list[sp.Basic] = []
        slow: list[sp.Basic] = []
        behind = {s.when: self.setting.symbols_behind(*s.uses) for s in steps if s.kind != "warn"}
        while bearing := [when for when, used in behind.items() if used & needed]:
            for when in bearing:
                if not (used := behind.pop(when)) & exempt:
                    costly = len(used) > _FEW_QUANTITIES and self.setting.is_costly(when)
                    (slow if costly else quick).append(when)
                    needed = needed if costly else needed | used
        return quick, slow

    def axis_for(self, key: str, quantity: Quantity) -> Axis | None:
        """Also for a quantity that only a slow check needs, which keeps its usual value."""
        if key not in self.axes and key not in self._idle:
            found = axes_of(self.setting, quantity, _MOST_ENTRIES_SOLVED)
            self._idle |= {key: None, **{axis.key: axis for axis in found}}
        return self.axes.get(key) or self._idle[key]

    @cached_property
    def given(self) -> list[Quantity]:
        """The quantities whose values a bridge sets."""
        where = self.setting.where
        return [
            q
            for q in self.setting.behind(self.pair, *self.checks, *self.slow_checks, *self._others)
            if q.kind != "index"
            and (q.symbol in where or q.kind in ("input", "load", "coordinate"))
        ]

    @property
    def _others(self) -> list[sp.Expr]:
        model = self.model
        shapes = [q.reference for q in model.quantities.values() if q.kind == "index"]
        return [*shapes, *(model.quantities[symbol].reference for symbol in self.varied)]

    @cached_property
    def shelves(self) -> Shelves:
        axes = {key: axis.symbol for key, axis in self.axes.items()}
        symbols = [q.symbol for q in self.setting.behind(self.pair)]
        return self.memory.shelves(self.setting, symbols, axes)

    def shape(self, quantity: Quantity, draw: int) -> sp.Lambda:
        """An arbitrary function: smooth and positive, and none of its derivatives vanishes."""
        scales = tuple(2000 if self.model.quantity(x).unit == "m" else 50 for x in quantity.of)
        draw = draw if quantity.kind == "unknown" else 0
        return _wave(quantity.symbol, quantity.unit, quantity.of, scales, draw)

    def opened(self, expr: _Formula, draw: int) -> _Formula:
        """A formula with its derivatives taken."""
        if (expr, draw) not in self._opened:
            shapes = {s: self.shape(q, draw) for s, q in self.free.items() if q.of}
            for symbol, given in self.setting.where.items():
                if variables := self.model.quantities[symbol].of:
                    shapes[symbol] = sp.Lambda(variables, given)
            self._opened[expr, draw] = take_derivatives(self.model, expr, shapes)
        return self._opened[expr, draw]


class Bridge:
    """One point of a space, with evaluators for it."""

    def __init__(self, space: Space, picks: Picks, digits: int = DOUBLE, draw: int = 0) -> None:
        self.space, self.picks, self.draw, self._digits = space, picks, draw, digits
        self._setting, self._model = space.setting, space.model
        known = {q.symbol: partial(self._value, q) for q in space.given}
        shared = space.costly and digits == DOUBLE
        values = space.memory.values(space.shelves, picks, digits) if shared else {}
        self.solved = space.memory.probe(space.model, digits).remembering(known, values)
        self.evaluator = self._with_arbitrary() if space.free else self.solved
        space.memory.meter.work += 3

    def redrawn(self) -> "Bridge":
        """The same, with other values of the arbitrary unknowns."""
        return Bridge(self.space, self.picks, self._digits, draw=1)

    def _with_arbitrary(self) -> Evaluator:
        where, free = self._setting.where, self.space.free
        known: dict[str, Callable[..., Number]] = {
            symbol: partial(self._arbitrary, quantity) for symbol, quantity in free.items()
        }
        for symbol, given in where.items():
            if isinstance(given, sp.Basic) and free.keys() & self._setting.symbols_behind(symbol):
                known[symbol] = partial(self._follow, self._model.quantities[symbol])
        return self.solved.assuming(known)

    def _follow(self, quantity: Quantity, *at: Number) -> Number:
        return self.evaluator(*_taken(self._setting.where[quantity.symbol], quantity, at))

    def is_valid(self, checks: list[sp.Basic]) -> bool:
        """Whether the theory takes this bridge, as far as these conditions say."""
        try:
            return self._loads_in_order() and not any(map(self._fires, checks))
        except (ArithmeticError, ValueError):  # the solver would give no numbers either
            return False

    def _fires(self, when: sp.Basic) -> bool:
        indices = self.space.indices[when]
        for place in product(*map(self.solved.range_of, indices)):
            with suppress(LookupError):
                if self.solved(when, dict(zip(indices, place, strict=True))):
                    return True
        return False

    def _loads_in_order(self) -> bool:
        for load in self._model.loads.values():
            keys = {field.role: f"{field.symbol}[1]" for field in load.fields.values()}
            if self.picks.get(keys.get("start", ""), 0) >= self.picks.get(keys.get("end", ""), 1):
                return False
        return True

    @cached_property
    def place(self) -> At:
        """The free indices and coordinates, where the picks put them."""
        return {x: self._position(x) for x in self.space.variables}

    def places(self, steps: int) -> list[At]:
        """Its own place, then every index, and each coordinate in so many equal steps."""
        runs = []
        for x, own in self.place.items():
            axis, run = self.space.axes.get(x.name), [own]
            if axis and axis.ends and x in self.space.roaming and steps:
                low, high = map(self._number, axis.ends)
                if _is_index(self._model, x):
                    run += range(int(low), int(high) + 1)
                else:
                    run += [low + (high - low) * i / steps for i in range(steps)] + [high]
            runs.append(list(dict.fromkeys(run)))
        first, *rest = product(*runs)
        if len(rest) > (most := max(_MOST_PLACES, 5 * steps)):
            rest = [rest[0], rest[-1], *random.Random(len(rest)).sample(rest[1:-1], most)]
        return [dict(zip(self.place, place, strict=True)) for place in (first, *rest)]

    def _position(self, variable: sp.Symbol) -> Number:
        value = self._value(self._model.quantity(variable))
        return int(value) if _is_index(self._model, variable) else value

    def _value(self, quantity: Quantity, *at: Number) -> Number:
        if quantity.kind == "load":
            return self._load_value(quantity, *at)
        symbol = quantity.symbol
        given = self._setting.where.get(symbol)
        if isinstance(given, list) and quantity.over:
            given = given[int(at[0]) - self.solved.range_of(quantity.over[0]).start]
        if isinstance(given, tuple) and quantity.over and symbol not in self.space.axes:
            given = (given[0] + given[1]) / 2
        if isinstance(given, sp.Basic):
            return self.solved(*_taken(given, quantity, at))
        if quantity.of:
            return self._arbitrary(quantity, *at)
        if axis := self.space.axis_for(symbol, quantity):
            return self.picked(axis, self._entry(axis, quantity, at) if at else None)
        spec = self._model.inputs[quantity.name]
        if spec.same_as:
            return self.solved(
                self._model.quantities[self._model.inputs[spec.same_as].symbol].handle
            )
        counted = self._model.inputs[str(spec.length_of)]  # it counts the entries of a list
        listed = self._setting.where.get(counted.symbol) or example_of(counted)
        return len(listed) if isinstance(listed, list) else example_of(spec) or spec.at_least

    def picked(self, axis: Axis, pick: float | None = None) -> Number:
        """The value that an axis stands for here."""
        pick = self.picks.get(axis.key, axis.usual) if pick is None else pick
        if axis.choices:
            return self._number(axis.choices[int(pick)])
        value = pick if axis.whole else self.solved.mp.mpf(repr(float(pick)))
        if axis.ends and axis.quantity:
            low, high = map(self._number, axis.ends)
            value = high if pick == 1 else low + (high - low) * value
            if getattr(axis.quantity.handle, "is_integer", None) is True:
                return round(float(value))
        return value

    def _entry(self, axis: Axis, quantity: Quantity, at: tuple[Number, ...]) -> float:
        """The entries of an array lie near its pick, or at any size and sign if scattered."""
        pick, scatter = self.picks.get(axis.key, axis.usual), int(self.picks.get(SCATTER, 0))
        spec = self._model.inputs.get(quantity.name) if quantity.kind == "input" else None
        listed = example_of(spec) if spec and axis.key not in self._setting.where else None
        first, second = _chances(axis.key, scatter, *map(int, at))
        if isinstance(listed, list) and not scatter:  # often a geometry, which scatter would spoil
            place = int(at[0]) - self.solved.range_of(quantity.over[0]).start
            value = listed[place % len(listed)] * pick / axis.usual
        elif scatter:
            value = pick * 10 ** (2 * first - 1)
            value = -value if second < 0.5 and axis.admits(-value) else value
        else:
            value = pick * (0.6 + 0.8 * first)
        value = axis.tidy(value, 12 if isinstance(listed, list) else 4)
        return value if axis.admits(value) else pick

    def _load_value(self, quantity: Quantity, *at: Number) -> Number:
        loads = loads_with(self._setting, quantity)
        if not quantity.over:
            return len(loads)
        if axis := self.space.axis_for(f"{quantity.symbol}[{int(at[0])}]", quantity):
            return self.picked(axis)
        load = loads[int(at[0]) - 1]
        role = self._model.loads[str(load["kind"])].fields[quantity.name].role
        return self._number(load.get(quantity.name, self._model.length if role == "end" else 0))

    def _arbitrary(self, quantity: Quantity, *at: Number) -> Number:
        if quantity.of:
            shape = self.space.shape(quantity, self.draw)
            return self.solved(*_taken(shape.expr, quantity, at))
        held = quantity.zero_where
        if held is not None and self.solved(held, dict(zip(quantity.over, at, strict=True))):
            return 0
        axis = self.space.axes[quantity.symbol]
        if self.draw:
            return self.picked(axis, axis.usual * (1 + _chances(axis.key, *map(int, at))[0]))
        return self.picked(axis, self._entry(axis, quantity, at) if at else None)

    def _number(self, given: object) -> Number:
        return self.solved.mp.convert(self.solved(given))


def _taken(formula: sp.Expr, quantity: Quantity, at: tuple[Number, ...]) -> tuple[sp.Expr, At]:
    """A formula for a quantity, and its place. A further argument is an order of derivative."""
    variables = quantity.over or quantity.of
    if len(at) > len(variables):
        formula = formula.diff(variables[-1], at[-1])
    return formula, dict(zip(variables, at, strict=False))


def _is_index(model: Model, variable: sp.Symbol) -> bool:
    return model.quantity(variable).kind == "index"


@lru_cache(maxsize=2**16)
def _chances(*key: object) -> tuple[float, float]:
    chance = random.Random(repr(key))
    return chance.random(), chance.random()


@lru_cache(maxsize=256)
def _wave(
    symbol: str, unit: str, variables: tuple[sp.Symbol, ...], scales: tuple[int, ...], draw: int
) -> sp.Lambda:
    pick = partial(random.Random(f"{symbol} {draw}").randint, 11, 99)
    angle = sp.Add(*(x * sp.Rational(pick(), s) for x, s in zip(variables, scales, strict=True)))
    wave = sp.sin(angle + sp.Rational(pick(), 30)) + 1 + sp.Rational(pick(), 50)
    return sp.Lambda(variables, sp.Rational(f"{size_of(unit):.3g}") * wave)


def take_derivatives(model: Model, expr: _Formula, shapes: Mapping[str, sp.Lambda]) -> _Formula:
    if not expr.has(sp.Derivative):
        return expr
    functions = {s for s in model.definitions if model.quantities[s].of and s not in shapes}

    def shaped(part: sp.Basic) -> bool:
        return isinstance(part, AppliedUndef) and part.name in shapes

    def opened(part: sp.Expr) -> sp.Expr:
        part = model.expand(part, functions)
        return part.replace(shaped, lambda call: opened(shape_of(call)(*call.args)))

    def shape_of(call: sp.Expr) -> sp.Lambda:
        shape = shapes[call.name]
        return sp.Lambda(shape.variables, shape.expr.diff(shape.variables[-1], order_of(call)))

    expr = expr.replace(sp.Derivative, lambda f, *by: sp.diff(opened(f), *by))
    expr = primed(expr, model.solved_functions)
    return expr.replace(sp.Subs, lambda f, old, new: f.subs(list(zip(old, new, strict=True))))
