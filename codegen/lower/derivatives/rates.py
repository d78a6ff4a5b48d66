"""The rates at which quantities and formulas change, when the inputs move in one direction."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, singledispatch

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from thrustline.codegen.analysis.checks import free_variables
from thrustline.vocabulary._formulas import index_of, peel, substitute, symbol_of, twin
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._steps import Step

from ..schedule import Task
from .additions import Additions, Formula, Ranges, entry
from .nodes import Fork


@dataclass
class Work:
    """What all directions share."""

    additions: Additions
    solvers: Mapping[type[Step], Callable[..., None]]  # each fills in `Direction.known`
    loops: dict[str, list[Task]]  # those around each quantity, from the outermost
    near: sp.Symbol
    wary: sp.Symbol
    most_modes: int
    mode_counts: list[sp.Expr] = field(default_factory=list)  # those that an input sets
    still: "Direction | None" = None  # in which only coordinates move
    unit_passes: dict[Task, "Direction"] = field(default_factory=dict)  # only the unknown moves
    # By a solved function: the rate of a call, in terms of the states of its problem.
    calls: dict[str, Callable[[sp.Expr, "Rates"], sp.Expr]] = field(default_factory=dict)

    @cached_property
    def endless(self) -> set[str]:
        """What may be infinite, as a spring is that is left out, and so is rigid."""
        model = self.additions.model
        rigid = {model.inputs[name].symbol for name, its in model.absent.items() if its.is_infinite}
        return model.depending_on(rigid)

    @contextmanager
    def about(self, quantity: Quantity) -> Iterator[None]:
        before, self.additions.subject = self.additions.subject, quantity
        yield
        self.additions.subject = before


@dataclass(eq=False)
class Direction:
    """`known` gives the rate of a quantity at its indices, or is None if that is 0.

    Only what rests on the symbols in `own` is worked out here; the rest is the `parent`'s, or 0.
    A kink counts as met within a step of `reach`. The `opened` loops have their rates known.
    """

    work: Work
    role: str
    reach: sp.Expr
    known: dict[str, Formula | None] = field(default_factory=dict)
    own: frozenset[str] | None = None
    parent: "Direction | None" = None
    opened: set[Task] = field(default_factory=set)
    passes: dict[Task, "Direction"] = field(default_factory=dict)  # with the unknown held
    _functions: dict[tuple[object, ...], Formula] = field(default_factory=dict)

    @property
    def model(self) -> Model:
        return self.work.additions.model

    def __call__(self, expr: sp.Expr) -> sp.Expr:
        return Rates(self)(expr)

    def within(self, own: set[str], known: Mapping[str, Formula | None], role: str) -> "Direction":
        """This direction, but with other rates for some quantities and what follows from them."""
        return Direction(
            self.work, role, self.reach, dict(known), frozenset(own), self, set(self.opened)
        )

    def of(self, symbol: str) -> Formula | None:
        if symbol in self.known:
            return self.known[symbol]
        if not self._owns(symbol):
            return self.parent.of(symbol) if self.parent else None
        quantity = self.model.quantities[symbol]
        loops = (x for x in self.work.loops.get(symbol, ()) if x not in self.opened)
        loop, step = next(loops, None), self.model.giver(symbol)
        with self.work.about(quantity):
            if loop and not quantity.of:
                self.work.solvers[type(loop.subject)](loop, self, quantity)  # type: ignore[index]
                return self.of(symbol)
            if step:
                self.work.solvers[type(step)](step, self)
        return self.known.setdefault(symbol, None)

    def keep(self, quantity: Quantity, rate: sp.Expr) -> None:
        """Define the rate of a number or an array."""
        if rate == 0:
            self.known[quantity.symbol] = None
            return
        with self.work.about(quantity):
            made = self.work.additions.define(self.role, rate, over=quantity.over)
        self.known[quantity.symbol] = lambda *places: entry(made, *places)

    def function(self, symbol: str, moving: Sequence[bool], swept: Sequence[bool]) -> Formula:
        """The rate of a defined function, of its arguments and the rates of those that move."""
        if self.parent and not self._owns(symbol):
            return self.parent.function(symbol, moving, swept)
        if (key := (symbol, *moving, *swept)) not in self._functions:
            additions, quantity = self.work.additions, self.model.quantities[symbol]
            pairs = list(zip(quantity.of, moving, swept, strict=True))
            taken = sp.Tuple(*quantity.of)
            moves = {x: additions.variable("d", x, taken) for x, its, _ in pairs if its}
            # An argument is no index of an array, so nothing that holds one is named.
            ranges = dict.fromkeys(quantity.of, ())
            rates = Rates(self, moves, frozenset(x for x, _, its in pairs if its), ranges)
            with self.work.about(quantity):
                body = rates(self.model.definitions[symbol].expr)
                made = additions.function(self.role, body, *quantity.of, *moves.values())
            self._functions[key] = made
        return self._functions[key]

    def _owns(self, symbol: str) -> bool:
        return self.own is None or not self.own.isdisjoint(self.work.additions.originals(symbol))


@dataclass(frozen=True)
class Rates:
    """Differentiates formulas. Coordinates have the rates in `moves`, or none.

    A `swept` coordinate runs through a range, so passing a kink is nothing special for it.
    """

    direction: Direction
    moves: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    swept: frozenset[sp.Symbol] = frozenset()
    ranges: Ranges = field(default_factory=dict)
    _found: dict[sp.Basic, sp.Expr] = field(default_factory=dict, init=False)

    @property
    def model(self) -> Model:
        return self.direction.model

    @property
    def additions(self) -> Additions:
        return self.direction.work.additions

    def __call__(self, expr: sp.Basic) -> sp.Expr:
        if expr not in self._found:
            self._found[expr] = rate_of(expr, self)
        return self._found[expr]

    def along(self, x: sp.Symbol, rate: sp.Expr = sp.S.Zero) -> "Rates":
        return replace(self, moves={**self.moves, x: rate}, swept=self.swept | {x})

    def over(self, index: sp.Symbol, first: sp.Expr, last: sp.Expr) -> "Rates":
        return replace(self, ranges={**self.ranges, index: (first, last)})

    def opened(self, expr: ExprWithLimits) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
        """The term, the variable and the ends, with a variable that means nothing outside."""
        term, (x, first, last) = peel(expr)
        outside = sp.Tuple(first, last, *self.moves, *self.ranges)
        own = twin(x, expr, outside) if x in free_variables(self.model, outside) else x
        return substitute(term, {x: own}), own, first, last

    def named(self, role: str, expr: sp.Expr) -> sp.Expr:
        return self.additions.named(role, expr, self.ranges)

    def is_swept(self, expr: sp.Basic) -> bool:
        return bool(self.swept) and not self.swept.isdisjoint(free_variables(self.model, expr))

    def fork(self, gap: sp.Expr, rate: sp.Expr, size: sp.Expr = sp.S.Zero) -> sp.Expr:
        """NaN where a gap closes in this direction, so that the two sides may differ. Else 0."""
        endless = gap.is_infinite or any(
            x.is_infinite for x in sp.Add.make_args(gap) if x.is_Number
        )
        if rate == 0 or self.direction.reach == 0 or endless or self.is_swept(gap):
            return sp.S.Zero
        return Fork(gap, rate, self.direction.reach, size)


@singledispatch
def rate_of(expr: sp.Basic, rates: Rates) -> sp.Expr:
    """That of one node. The modules beside this one register the kinds that they know."""
    return sp.S.Zero  # a number or a unit


@rate_of.register(sp.Symbol)
@rate_of.register(sp.Indexed)
def _reference(expr: sp.Expr, rates: Rates) -> sp.Expr:
    if expr in rates.moves:
        return rates.moves[expr]
    own = rates.direction.of(symbol_of(expr))
    # An index that is computed has no rate, but a fork where it changes.
    return sp.Add(own(*index_of(expr)) if own else 0, *map(rates, index_of(expr)))


@rate_of.register(AppliedUndef)
def _call(expr: AppliedUndef, rates: Rates) -> sp.Expr:
    direction = rates.direction
    if solved := direction.work.calls.get(expr.name):
        return solved(expr, rates)
    moves = list(map(rates, expr.args))
    counts = [x.is_integer for x in rates.model.quantity(expr).of]
    moving = [rate != 0 and not count for rate, count in zip(moves, counts, strict=True)]
    function = direction.function(expr.name, moving, list(map(rates.is_swept, expr.args)))
    given = [rate for rate, its in zip(moves, moving, strict=True) if its]
    forks = [rate for rate, count in zip(moves, counts, strict=True) if count]
    return sp.Add(function(*expr.args, *given), *forks)
