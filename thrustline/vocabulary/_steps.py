"""The kinds of step that a theory is made of. Quantities are referred to by their symbols."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, TypeVar

import sympy as sp

from thrustline._base.errors import DerivationError

from ._formulas import index_of, symbol_of, symbols_in
from ._origin import Origin
from ._units import is_bare

Handler = TypeVar("Handler")


class Slot(NamedTuple):
    """A formula in a step, the variables that may be free in it, and whose unit it must have."""

    formula: sp.Basic
    free: tuple[sp.Symbol, ...] | None = None  # None allows any index
    like: sp.Expr | None = None


@dataclass(frozen=True, eq=False)
class Whole:
    """The matrix of which some steps each define an entry, or state a row."""

    symbol: str
    meaning: str
    entries: sp.ImmutableMatrix | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Step:
    """What every step carries: a name for messages, its sentence and its citation."""

    name: str
    says: str
    source: str
    section: str
    origin: Origin
    whole: Whole | None = None
    worked: bool = True  # in the usual report

    @property
    def gives(self) -> tuple[str, ...]:
        """The symbols of the quantities that this step determines."""
        return ()

    def slots(self) -> Iterator[Slot]:
        """Each formula that is computed or checked."""
        yield from ()

    @property
    def written(self) -> list[sp.Basic]:
        """The step as the equations that a reader is shown."""
        return self.formulas

    @cached_property
    def formulas(self) -> list[sp.Basic]:
        return [slot.formula for slot in self.slots()]

    @cached_property
    def uses(self) -> frozenset[str]:
        """The symbols of the quantities that it is worked out from."""
        return frozenset(symbols_in(*self.formulas))

    def mistake(self, cause: str) -> DerivationError:
        return DerivationError(f"{self.origin}: {self.name}: {cause}")


@dataclass(frozen=True, eq=False, kw_only=True)
class Definition(Step):
    """A quantity by formula. `stated` is as it was written; `derived` has its calculus done.

    `expr` is what is computed: the same, or its stable form. If it is `empirical`, only `stated` is
    in bare numbers; the others hold the units that make it a formula of quantities.
    """

    reference: sp.Expr
    stated: sp.Expr
    derived: sp.Expr
    expr: sp.Expr
    empirical: bool = False

    @property
    def gives(self) -> tuple[str, ...]:
        return (self.name,)

    def slots(self) -> Iterator[Slot]:
        like = None if is_bare(self.stated) else self.reference  # a constant has any unit
        yield Slot(self.expr, index_of(self.reference) or self.reference.args, like)

    @property
    def written(self) -> list[sp.Basic]:
        return [sp.Eq(self.reference, self.stated, evaluate=False)]


@dataclass(frozen=True, eq=False, kw_only=True)
class Statement(Step):
    """An equation that other steps are derived from. It is checked and shown, not computed."""

    equation: sp.Eq

    def slots(self) -> Iterator[Slot]:
        yield Slot(self.equation)


@dataclass(frozen=True, eq=False, kw_only=True)
class Balance(Step):
    """Two sides that equilibrium makes equal, against which each solution is checked."""

    equation: sp.Eq

    def slots(self) -> Iterator[Slot]:
        yield Slot(self.equation)


@dataclass(frozen=True, eq=False, kw_only=True)
class Linear(Step):
    """Equations that are linear in `unknowns`: symbols, or arrays at their index, as `eta[m]`.

    Equation k runs over the index of unknown k, except where that is `held` at zero.
    """

    unknowns: tuple[sp.Expr, ...]
    equations: tuple[sp.Eq, ...]
    held: tuple[sp.Basic, ...]

    @property
    def unknown_symbols(self) -> tuple[str, ...]:
        return tuple(symbol_of(unknown) for unknown in self.unknowns)

    def bounds_of(self, number: int) -> tuple[sp.Expr, ...]:
        return ()

    def slots(self) -> Iterator[Slot]:
        for number, unknown in enumerate(self.unknowns):
            yield Slot(self.equations[number], index_of(unknown))
            yield from (Slot(x, index_of(unknown), unknown) for x in self.bounds_of(number))
            if self.held[number] != sp.false:
                yield Slot(self.held[number], index_of(unknown))

    @property
    def written(self) -> list[sp.Basic]:
        formulas = list(self.equations)
        for number, unknown in enumerate(self.unknowns):
            bounds = zip((sp.Ge, sp.Le), self.bounds_of(number), strict=False)
            formulas += [on(unknown, x, evaluate=False) for on, x in bounds if not x.is_infinite]
        return [*formulas, *_held_at_zero(self.unknowns, self.held)]


@dataclass(frozen=True, eq=False, kw_only=True)
class System(Linear):
    """A linear system, solved for its unknowns."""

    @property
    def gives(self) -> tuple[str, ...]:
        return self.unknown_symbols


@dataclass(frozen=True, eq=False, kw_only=True)
class Complementarity(System):
    """Each unknown stays within its bounds, and its equation holds where it is inside them.

    Left side less right side is at least 0 at a lower bound, and at most 0 at an upper one.
    """

    bounds: tuple[tuple[sp.Expr, ...], ...]

    def bounds_of(self, number: int) -> tuple[sp.Expr, ...]:
        return self.bounds[number]


@dataclass(frozen=True, eq=False, kw_only=True)
class Critical(Linear):
    """The least positive `parameter` at which the equations have a solution without load."""

    parameter: sp.Symbol
    opened: sp.Tuple  # the equations, with the definitions that lead to parameter or unknowns

    @property
    def gives(self) -> tuple[str, ...]:
        return (self.name,)

    @cached_property
    def uses(self) -> frozenset[str]:
        placeholders = {self.parameter.name, *self.unknown_symbols}
        return frozenset(symbols_in(self.opened, *self.held) - placeholders)


@dataclass(frozen=True, eq=False, kw_only=True)
class Modes(Critical):
    """The least such values, numbered by the index `over`, and the shape of each unknown."""

    power: sp.Rational  # of the parameter, in which the equations are linear
    over: sp.Symbol | None
    shapes: tuple[str, ...]

    @property
    def gives(self) -> tuple[str, ...]:
        return (self.name, *self.shapes)


@dataclass(frozen=True)
class Spectrum:
    """What makes an eigenvalue problem of differential equations. The fields are as in `Modes`."""

    parameter: sp.Symbol
    opened: sp.Tuple
    power: sp.Rational
    over: sp.Symbol | None
    shapes: tuple[str, ...]


Row = tuple[sp.Expr, ...]  # a factor for each state, and then a constant


class Reduced(NamedTuple):
    """Equations that come as `analysis/first_order.py` would make them."""

    slopes: list[Row]
    conditions: list[list[tuple[sp.Expr, Row]]]


@dataclass(frozen=True, eq=False, kw_only=True)
class BoundaryValue(Step):
    """Linear differential equations along `variable`, for unknown functions and single numbers.

    With a `spectrum`, it gives eigenvalues under its own name, and shapes. For derivatives it gives
    its `states` as functions too, and one that is `reduced` has nothing else.
    """

    unknowns: tuple[sp.Expr, ...]
    equations: tuple[sp.Eq, ...]
    conditions: tuple[sp.Eq, ...]
    variable: sp.Symbol
    between: tuple[sp.Expr, sp.Expr]
    spectrum: Spectrum | None = None
    states: tuple[str, ...] = ()
    reduced: Reduced | None = None

    @property
    def unknown_symbols(self) -> tuple[str, ...]:
        return tuple(map(symbol_of, self.unknowns))

    @property
    def gives(self) -> tuple[str, ...]:
        own = (self.name, *self.spectrum.shapes) if self.spectrum else self.unknown_symbols
        return (*own, *self.states)

    @cached_property
    def uses(self) -> frozenset[str]:
        if not self.spectrum:
            return frozenset(symbols_in(*self.formulas))
        placeholders = {self.spectrum.parameter.name, *self.unknown_symbols}
        return frozenset(symbols_in(self.spectrum.opened) - placeholders)

    @property
    def functions(self) -> set[str]:
        return {symbol_of(unknown) for unknown in self.unknowns if unknown.args}

    def slots(self) -> Iterator[Slot]:
        yield from (Slot(equation, (self.variable,)) for equation in self.equations)
        yield from (Slot(condition, ()) for condition in self.conditions)
        yield from (Slot(end, (), self.variable) for end in self.between)

    @property
    def written(self) -> list[sp.Basic]:
        ends = zip((sp.Ge, sp.Le), self.between, strict=True)
        extent = [on(self.variable, end, evaluate=False) for on, end in ends]
        return [*self.equations, *self.conditions, *extent]


@dataclass(frozen=True, eq=False, kw_only=True)
class Loop(Step):
    """A step that repeats the steps between its unknowns and its equations."""

    unknowns: tuple[sp.Expr, ...]
    starts: tuple[sp.Expr, ...]  # what is needed before the first pass
    failure: "Message"

    @property
    def gives(self) -> tuple[str, ...]:
        return tuple(symbol_of(unknown) for unknown in self.unknowns)


@dataclass(frozen=True, eq=False, kw_only=True)
class FixedPoint(Loop):
    """Each unknown equals its update, found by iteration from its start.

    If there are `bounds`, a pair for each unknown, the updates keep to them, and so do the trials.
    If there are `scales`, one for each unknown, an error that is rounding beside it is accepted.
    """

    updates: tuple[sp.Expr, ...]
    bounds: tuple[tuple[sp.Expr, ...], ...] = ()
    scales: tuple[sp.Expr, ...] = ()

    def slots(self) -> Iterator[Slot]:
        for unknown, *formulas in zip(self.unknowns, self.starts, self.updates, strict=True):
            yield from (Slot(formula, index_of(unknown), unknown) for formula in formulas)
        for unknown, scale in zip(self.unknowns, self.scales, strict=False):
            yield Slot(scale, index_of(unknown), unknown)
        for unknown, pair in zip(self.unknowns, self.bounds, strict=False):
            yield from (Slot(bound, index_of(unknown), unknown) for bound in pair)

    @property
    def written(self) -> list[sp.Basic]:
        pairs = zip(self.unknowns, self.updates, strict=True)
        return [sp.Eq(*pair, evaluate=False) for pair in pairs]


@dataclass(frozen=True, eq=False, kw_only=True)
class Root(Loop):
    """One unknown that satisfies `equation` between its two `starts`, which bracket it."""

    equation: sp.Eq

    def slots(self) -> Iterator[Slot]:
        (unknown,) = self.unknowns
        yield Slot(self.equation, index_of(unknown))
        yield from (Slot(end, index_of(unknown), unknown) for end in self.starts)

    @property
    def written(self) -> list[sp.Basic]:
        return [self.equation]


@dataclass(frozen=True, eq=False, kw_only=True)
class Nonlinear(Loop):
    """Equations of any kind, one for each unknown and over its index, solved from the `starts`."""

    equations: tuple[sp.Eq, ...]
    held: tuple[sp.Basic, ...]

    def slots(self) -> Iterator[Slot]:
        parts = zip(self.unknowns, self.equations, self.starts, self.held, strict=True)
        for unknown, equation, start, held in parts:
            yield from (Slot(equation, index_of(unknown)), Slot(start, index_of(unknown), unknown))
            if held != sp.false:
                yield Slot(held, index_of(unknown))

    @property
    def written(self) -> list[sp.Basic]:
        return [*self.equations, *_held_at_zero(self.unknowns, self.held)]


def _held_at_zero(unknowns: tuple[sp.Expr, ...], held: tuple[sp.Basic, ...]) -> Iterator[sp.Eq]:
    for unknown, where in zip(unknowns, held, strict=True):
        if where != sp.false:
            yield sp.Eq(unknown, sp.Piecewise((0, where), evaluate=False), evaluate=False)


@dataclass(frozen=True)
class Message:
    """Text whose `{placeholders}` stand for the values of single quantities."""

    text: str
    values: dict[str, sp.Symbol] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class Condition(Step):
    """Where `when` is true at any index: bad input (in `key`), no valid solution, or a warning."""

    kind: Literal["reject", "refuse", "warn"]
    when: sp.Basic
    message: Message
    key: str = ""
    unless_given: tuple[str, ...] = ()  # symbols; a case with all these inputs is not tested

    def slots(self) -> Iterator[Slot]:
        yield Slot(self.when)


KINDS = (
    Definition, Statement, Balance, System, Complementarity, Critical, FixedPoint, Root, Condition,
    Modes, BoundaryValue, Nonlinear,
)  # fmt: skip


def for_each_kind(handlers: Mapping[type[Step], Handler]) -> Mapping[type[Step], Handler]:
    """A consumer's handlers, to look up by `type(step)`. One that lacks a kind fails on import."""
    if missing := [kind.__name__ for kind in KINDS if kind not in handlers]:
        raise TypeError(f"no handler for {', '.join(missing)}")
    return handlers
