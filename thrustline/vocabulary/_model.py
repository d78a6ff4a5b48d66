"""A theory under one set of assumptions: the record that solver, report and audit all read."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import sympy as sp

from thrustline._base.extremes import Side
from thrustline._base.readings import Readings
from thrustline._base.spec import (
    AssumptionSpec,
    HasUnit,
    InputSpec,
    LoadSpec,
    NonlinearSpec,
    ResultSpec,
)

from ._courses import Course
from ._drawing import Figure, Sketch
from ._formulas import references_in, substitute, symbol_of, symbols_in
from ._graph import Graph
from ._origin import Origin
from ._steps import Balance, Definition, Step
from ._tabular import Interpolation


@dataclass(frozen=True, kw_only=True)
class Quantity(HasUnit):
    """Anything with a symbol. `handle` is the Symbol, IndexedBase or Function used in formulas."""

    symbol: str
    kind: Literal["input", "load", "index", "coordinate", "defined", "unknown"]
    unit: str
    meaning: str
    handle: Any
    origin: Origin
    name: str = ""  # an input's name, a load's key, or the kind of load that an index counts
    over: tuple[sp.Symbol, ...] = ()  # an array's indices
    of: tuple[sp.Symbol, ...] = ()  # a function's arguments
    limits: tuple[sp.Expr, sp.Expr] | None = None  # an index's first and last value
    zero_where: sp.Basic | None = None  # where an unknown array is held at zero
    names: tuple[str, ...] = ()  # of a row or a label, whose value is a place in these, from 1

    @property
    def reference(self) -> sp.Expr:
        """The quantity as it stands on the left of its own equation."""
        if self.over:
            return self.handle[self.over]
        return self.handle(*self.of) if self.of else self.handle

    @property
    def is_endless(self) -> bool:
        """Whether it is the index of an infinite series."""
        return any(limit.is_infinite for limit in self.limits or ())

    @property
    def some_limits(self) -> tuple[sp.Expr, sp.Expr]:
        """An index's limits; of one without end, those of its first values."""
        assert self.limits is not None
        first, last = self.limits
        first = first if first.is_finite else sp.S.Zero if last.is_infinite else last - 11
        return first, first + 11 if last.is_infinite else last

    @property
    def counts_loads(self) -> bool:
        return self.kind == "index" and bool(self.name)


@dataclass(frozen=True)
class Replacement:
    make: Callable[[sp.Basic], sp.Basic]
    says: str
    source: str
    origin: Origin


@dataclass(frozen=True)
class Change:
    """What a step `was` in the `original` theory. It may only `follow` from another change."""

    original: "Model | None" = field(compare=False)
    was: Step | None = field(compare=False)
    follows: bool


@dataclass
class Model:
    """Everything that a derivation declared, in the order in which it did."""

    name: str
    title: str = ""
    summary: str = ""
    source_hash: str = field(default="", compare=False)
    fingerprint: str = field(default="", compare=False)
    readings: Readings = field(default_factory=Readings, compare=False)
    assumptions: dict[str, AssumptionSpec] = field(default_factory=dict)
    limits: list[str] = field(default_factory=list)
    not_covered: list[str] = field(default_factory=list)
    actions: dict[str, list[str]] = field(default_factory=dict)  # the inputs that give each
    judged: dict[str, dict[str, Side]] = field(default_factory=dict)  # the results of each check
    references: dict[str, str] = field(default_factory=dict)
    quantities: dict[str, Quantity] = field(default_factory=dict)
    inputs: dict[str, InputSpec] = field(default_factory=dict)
    loads: dict[str, LoadSpec] = field(default_factory=dict)
    example_loads: list[dict[str, Any]] = field(default_factory=list)
    length: sp.Symbol | None = None  # loads lie between 0 and this
    absent: dict[str, sp.Expr] = field(default_factory=dict)  # what inputs left out count as
    results: dict[str, ResultSpec] = field(default_factory=dict)
    courses: dict[str, Course] = field(default_factory=dict)  # of results, between their entries
    # By the symbol of an array, the ends between which each of its entries holds.
    stretches: dict[str, tuple[sp.Expr, sp.Expr, Origin]] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)
    definitions: dict[str, Definition] = field(default_factory=dict)
    awaited: dict[str, Replacement] = field(default_factory=dict)  # for steps yet to come
    replaced: set[str] = field(default_factory=set)  # the names of those that came
    changes: dict[Step, Change] = field(default_factory=dict)
    nonlinear: NonlinearSpec | None = None
    sketch: Sketch = field(default_factory=Sketch)
    columns: dict[str, tuple[float | None, ...]] = field(default_factory=dict)  # of tables, in SI
    interpolations: dict[str, Interpolation] = field(default_factory=dict)
    within_interpolations: set[str] = field(default_factory=set)  # the definitions they are made of
    figures: list[Figure] = field(default_factory=list)
    balances: list[Balance] = field(default_factory=list)
    counts: set[str] = field(default_factory=set)  # whole inputs that size no array
    solved_functions: set[str] = field(default_factory=set)  # by boundary-value problems

    @property
    def functions(self) -> set[str]:
        """The symbols of the defined functions."""
        return {symbol for symbol in self.definitions if self.quantities[symbol].of}

    @property
    def shows_declared(self) -> bool:
        """Whether its units are not all coherent SI, so that each number is shown with its own."""
        return any(quantity.shown for quantity in self.quantities.values())

    def quantity(self, reference: sp.Expr) -> Quantity:
        return self.quantities[symbol_of(reference)]

    def limits_of(self, index: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
        limits = self.quantity(index).limits
        assert limits is not None
        return limits

    def load_index(self, kind: str) -> sp.Symbol:
        return next(q.handle for q in self.quantities.values() if q.counts_loads and q.name == kind)

    def body(self, reference: sp.Expr) -> sp.Expr:
        """The formula of a defined quantity, at the indices or arguments of `reference`."""
        quantity = self.quantity(reference)
        given = reference.indices if quantity.over else reference.args
        pairs = dict(zip(quantity.over or quantity.of, given, strict=True))
        return substitute(self.definitions[quantity.symbol].expr, pairs)

    def expand(self, expr: sp.Basic, symbols: set[str]) -> sp.Basic:
        """Replace the defined quantities among `symbols` by their formulas, to any depth."""
        found = [
            part
            for part in references_in(expr)
            if symbol_of(part) in symbols and symbol_of(part) in self.definitions
        ]
        if not found:
            return expr
        return self.expand(expr.xreplace({part: self.body(part) for part in found}), symbols)

    def giver(self, symbol: str) -> Step | None:
        """The step that determines a quantity."""
        solving = (step for step in self.steps if symbol in step.gives)
        return self.definitions.get(symbol) or next(solving, None)

    def graph(self, *, solved: bool = True) -> Graph[str]:
        """What each symbol uses: the formulas of its step, and the limits of its indices.

        Unless `solved`, only definitions count, and an unknown rests on nothing.
        """
        uses = {symbol: step.uses for symbol, step in self.definitions.items()}
        if solved:
            uses |= {symbol: step.uses for step in self.steps for symbol in step.gives}
            for symbol, quantity in self.quantities.items():
                shape = symbols_in(*quantity.over, *(quantity.limits or ()))
                uses[symbol] = uses.get(symbol, frozenset()) | shape
        return Graph(uses)

    def depending_on(self, symbols: set[str]) -> set[str]:
        """`symbols`, and every defined quantity whose formula leads to one of them."""
        return self.graph(solved=False).ahead(symbols)
