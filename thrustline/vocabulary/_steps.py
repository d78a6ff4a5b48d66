"""The kinds of step that a theory is made of. Quantities are referred to by their symbols."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import sympy as sp

from ._origin import Origin

NAMED = (sp.Symbol, sp.core.function.AppliedUndef)


@dataclass(frozen=True, eq=False, kw_only=True)
class Step:
    """What every step carries: a name for messages, its sentence and its citation."""

    name: str
    says: str
    source: str
    section: str
    origin: Origin

    @property
    def gives(self) -> tuple[str, ...]:
        """The symbols of the quantities that this step determines."""
        return ()

    @cached_property
    def mentions(self) -> set[str]:
        """The symbols in its formulas."""
        parts = sp.flatten(
            [x for name, x in vars(self).items() if name not in ("stated", "derived")], cls=tuple
        )
        found = (x for part in parts if isinstance(part, sp.Basic) for x in part.atoms(*NAMED))
        return {part.name for part in found}


@dataclass(frozen=True, eq=False, kw_only=True)
class Definition(Step):
    """A quantity by formula. `stated` is as it was written; `derived` has its calculus done.

    `expr` is what is computed: the same, or its stable form.
    """

    stated: sp.Expr
    derived: sp.Expr
    expr: sp.Expr

    @property
    def gives(self) -> tuple[str, ...]:
        return (self.name,)


@dataclass(frozen=True, eq=False, kw_only=True)
class Statement(Step):
    """An equation that other steps are derived from. It is checked and shown, not computed."""

    equation: sp.Eq


@dataclass(frozen=True, eq=False, kw_only=True)
class Linear(Step):
    """Equations that are linear in `unknowns`: symbols, or arrays at their index, as `eta[m]`.

    Equation k runs over the index of unknown k.
    """

    unknowns: tuple[sp.Expr, ...]
    equations: tuple[sp.Eq, ...]

    @property
    def unknown_symbols(self) -> tuple[str, ...]:
        return tuple(symbol_of(unknown) for unknown in self.unknowns)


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

    bounds: tuple[tuple[sp.Expr, sp.Expr], ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Critical(Linear):
    """The least positive `parameter` at which the equations have a solution without load."""

    parameter: sp.Symbol

    @property
    def gives(self) -> tuple[str, ...]:
        return (self.name,)


@dataclass(frozen=True, eq=False, kw_only=True)
class Loop(Step):
    """A step that repeats the steps between its unknowns and its equations."""

    unknowns: tuple[sp.Expr, ...]
    failure: "Message"

    @property
    def gives(self) -> tuple[str, ...]:
        return tuple(symbol_of(unknown) for unknown in self.unknowns)


@dataclass(frozen=True, eq=False, kw_only=True)
class FixedPoint(Loop):
    """Each unknown equals its update, found by iteration from its start."""

    starts: tuple[sp.Expr, ...]
    updates: tuple[sp.Expr, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Root(Loop):
    """One unknown that satisfies `equation` between two values that bracket it."""

    equation: sp.Eq
    between: tuple[sp.Expr, sp.Expr]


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


def symbol_of(reference: sp.Expr) -> str:
    """The symbol of the quantity in `H`, `eta[m]` or `y(x)`."""
    return str(reference.base.name if isinstance(reference, sp.Indexed) else reference.name)
