"""A theory under one set of assumptions: the record that solver, report and audit all read."""

from dataclasses import dataclass, field
from typing import Any, Literal

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from thrustline._base.readings import Readings
from thrustline._base.spec import AssumptionSpec, InputSpec, LoadSpec, NonlinearSpec, ResultSpec

from ._drawing import Figure, Sketch
from ._origin import Origin
from ._steps import Definition, Step, symbol_of

REFERENCES = (sp.Symbol, sp.Indexed, AppliedUndef)


@dataclass(frozen=True, kw_only=True)
class Quantity:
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

    @property
    def reference(self) -> sp.Expr:
        """The quantity as it stands on the left of its own equation."""
        if self.over:
            return self.handle[self.over]
        return self.handle(*self.of) if self.of else self.handle

    @property
    def counts_loads(self) -> bool:
        return self.kind == "index" and bool(self.name)


@dataclass(frozen=True, eq=False, kw_only=True)
class Balance(Step):
    """Two sides that equilibrium makes equal, against which each solution is checked."""

    equation: sp.Eq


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
    references: dict[str, str] = field(default_factory=dict)
    quantities: dict[str, Quantity] = field(default_factory=dict)
    inputs: dict[str, InputSpec] = field(default_factory=dict)
    loads: dict[str, LoadSpec] = field(default_factory=dict)
    example_loads: list[dict[str, Any]] = field(default_factory=list)
    length: sp.Symbol | None = None  # loads lie between 0 and this
    results: dict[str, ResultSpec] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)
    definitions: dict[str, Definition] = field(default_factory=dict)
    nonlinear: NonlinearSpec | None = None
    sketch: Sketch = field(default_factory=Sketch)
    figures: list[Figure] = field(default_factory=list)
    balances: list[Balance] = field(default_factory=list)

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

    def depending_on(self, symbols: set[str]) -> set[str]:
        """`symbols`, and every defined quantity whose formula leads to one of them."""
        found = set(symbols)
        for symbol, definition in self.definitions.items():  # a formula uses only earlier ones
            if found & symbols_in(definition.expr):
                found.add(symbol)
        return found


def references_in(expr: sp.Basic) -> list[sp.Expr]:
    """Every use of a quantity in `expr`, bound variables included, in a fixed order."""
    found: dict[sp.Expr, None] = {}

    def visit(part: sp.Basic) -> None:
        if isinstance(part, REFERENCES):
            found[part] = None
        for argument in part.indices if isinstance(part, sp.Indexed) else part.args:
            visit(argument)

    visit(expr)
    return list(found)


def symbols_in(*exprs: sp.Basic) -> set[str]:
    return {symbol_of(part) for expr in exprs for part in references_in(expr)}


def substitute(expr: sp.Basic, pairs: dict[sp.Symbol, sp.Expr]) -> sp.Basic:
    """Replace free variables all at once, renaming a bound one that would capture a new value."""
    pairs = {old: sp.sympify(new) for old, new in pairs.items() if old != new}
    if not pairs or not expr.has(*pairs):
        return expr
    if not expr.has(ExprWithLimits):
        return expr.xreplace(pairs)
    if not isinstance(expr, ExprWithLimits):
        return expr.func(*(substitute(argument, pairs) for argument in expr.args))
    term, (variable, *ends) = peel(expr)
    inner = {old: new for old, new in pairs.items() if old != variable}
    if any(new.has(variable) and term.has(old) for old, new in inner.items()):
        inner[variable] = variable = twin(variable, term, *inner.values())
    return expr.func(substitute(term, inner), (variable, *(substitute(e, pairs) for e in ends)))


def peel(expr: ExprWithLimits) -> tuple[sp.Expr, sp.Tuple]:
    """The term and the outermost limits of a sum, integral or extreme over several variables."""
    *inner, outermost = expr.limits
    return (expr.func(expr.function, *inner) if inner else expr.function), outermost


class Twin(sp.Symbol):
    """A second variable of the same name, for sums and integrals inside one another."""


def twin(variable: sp.Symbol, *avoid: sp.Basic) -> sp.Symbol:
    """A variable that stands for the same quantity, and occurs nowhere in `avoid`."""
    taken = {part for expr in avoid for part in references_in(expr)}
    copy = 1
    while True:
        # SymPy tells symbols of one name apart by their assumptions, known or not.
        kept = {"integer": True} if variable.is_integer else {"real": True}
        candidate = Twin(variable.name, **kept, **{f"copy{copy}": True})
        if candidate not in taken:
            return candidate
        copy += 1
