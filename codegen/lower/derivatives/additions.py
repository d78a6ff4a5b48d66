"""Adding hidden quantities and steps to a copy of a model."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Literal, TypedDict

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.ranges import is_fixed_count
from thrustline.vocabulary._formulas import (
    REFERENCES,
    parts_of,
    substitute,
    symbol_of,
    symbols_in,
)
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._origin import Origin
from thrustline.vocabulary._steps import Definition

from .nodes import Where

Variables = tuple[sp.Symbol, ...]
Ranges = Mapping[sp.Symbol, Sequence[sp.Expr]]  # the ends of the sums around a formula
Formula = Callable[..., sp.Expr]


class Heading(TypedDict):
    """What every step carries."""

    name: str
    says: str
    source: str
    section: str
    origin: Origin


class Additions:
    """`subject` is the quantity for whose sake they are made, and lends them its name."""

    def __init__(self, model: Model) -> None:
        self.model, self._given = model, frozenset(model.quantities)
        self.subject = next(iter(model.quantities.values()))
        self._defined: dict[tuple[sp.Expr, Variables, Variables], Quantity] = {}
        self._variables: dict[object, sp.Symbol] = {}
        self._behind: dict[str, frozenset[str]] = {}

    def heading(self, name: str, says: str = "") -> Heading:
        return Heading(name=name, says=says, source="", section="", origin=self.subject.origin)

    def declare(
        self,
        role: str,
        kind: Literal["defined", "unknown"],
        over: Variables = (),
        of: Variables = (),
        zero_where: sp.Basic | None = None,
    ) -> Quantity:
        stem = f".{role} {self.subject.symbol.lstrip('.')}"
        symbol = next(x for n in count() if (x := stem + "." * n) not in self.model.quantities)
        handle = (sp.IndexedBase if over else sp.Function if of else sp.Symbol)(symbol, real=True)
        quantity = self.model.quantities[symbol] = Quantity(
            symbol=symbol, kind=kind, unit="1", meaning=f"For the derivative of {stem[1:]}",
            handle=handle, origin=self.subject.origin, over=over, of=of, zero_where=zero_where,
        )  # fmt: skip
        return quantity

    def define(
        self, role: str, formula: sp.Expr, over: Variables = (), of: Variables = ()
    ) -> Quantity:
        """One that has this very formula is used again."""
        if (key := (formula, over, of)) not in self._defined:
            made = self._defined[key] = self.declare(role, "defined", over, of)
            step = self.model.definitions[made.symbol] = Definition(
                reference=made.reference, stated=formula, derived=formula, expr=formula,
                **self.heading(made.symbol),
            )  # fmt: skip
            self.model.steps.append(step)
        return self._defined[key]

    def variable(
        self, role: str, like: sp.Expr, beside: sp.Basic, limits: Sequence[sp.Expr] | None = None
    ) -> sp.Symbol:
        """A coordinate, or with `limits` an index, that is not in the formula `beside` it."""
        if (key := (role, like, limits and tuple(limits))) not in self._variables:
            original = self.model.quantity(like)
            symbol = f".{role} {original.symbol.lstrip('.')}" + "." * len(self._variables)
            handle = sp.Symbol(symbol, integer=True) if limits else sp.Symbol(symbol, real=True)
            self._variables[key] = handle
            self.model.quantities[symbol] = replace(
                original, symbol=symbol, handle=handle, name="", over=(), zero_where=None,
                kind="index" if limits else "coordinate",
                limits=(limits[0], limits[1]) if limits else None,
            )  # fmt: skip
        made = self._variables[key]
        return self.variable(f"{role} 2", like, beside, limits) if beside.has(made) else made

    def named(self, role: str, expr: sp.Expr, ranges: Ranges) -> sp.Expr:
        """As a number or an array of its own, if it can be one, so that it is computed once."""
        model, axes = self.model, {}
        if expr.is_Atom:
            return expr
        for variable in free_variables(model, expr):
            its = model.quantity(variable)
            ends = tuple(ranges.get(variable, its.limits or ()))
            if not ends or its.counts_loads or not all(is_fixed_count(model, x) for x in ends):
                return expr
            usual = variable == its.handle and ends == its.limits
            axes[variable] = variable if usual else self.variable("over", variable, expr, ends)
        made = self.define(role, substitute(expr, axes), over=tuple(axes.values()))
        return entry(made, *axes)

    def function(self, role: str, body: sp.Expr, *parameters: sp.Symbol) -> Formula:
        """A function of these, which is handed whatever else is free in its body."""
        if body == 0:
            return lambda *_: body
        model = self.model
        free = [x for x in free_variables(model, body) if x not in parameters]
        loads = {x for x in free if model.quantity(x).counts_loads}
        keys = {key: self.variable("of", key, body) for key in sorted(_keys(body, loads), key=str)}
        own = {
            x: x if x == its.handle else self.variable("of", x, body, its.limits)
            for x in (*parameters, *free)
            if x not in loads
            for its in [model.quantity(x)]
        }
        formula = substitute(_without_keys(body, keys), own)
        made = self.define(role, formula, of=(*own.values(), *keys.values()))
        others = [*list(own)[len(parameters) :], *keys]
        return lambda *arguments: made.handle(*arguments, *others)

    def originals(self, symbol: str) -> frozenset[str]:
        """The derivation's own quantities behind a hidden one; for one of those, itself."""
        if symbol in self._given:
            return frozenset({symbol})
        if symbol not in self._behind:
            step = self.model.giver(symbol)
            used = step.uses.union(step.gives) if step else frozenset()
            hidden = used.difference(self._given, step.gives if step else ())
            self._behind[symbol] = (used & self._given).union(*map(self.originals, hidden))
        return self._behind[symbol]

    def holds(self, expr: sp.Expr, kind: type, *, functions_only: bool = False) -> bool:
        """Whether a formula has such a node, or a hidden definition behind it has."""
        seen, waiting = set[str](), [expr]
        while waiting:
            if (formula := waiting.pop()).has(kind):
                return True
            for symbol in symbols_in(formula) - self._given - seen:
                seen.add(symbol)
                step = self.model.definitions.get(symbol)
                if step and (self.model.quantities[symbol].of or not functions_only):
                    waiting.append(step.expr)
        return False


def entry(quantity: Quantity, *places: sp.Expr) -> sp.Expr:
    """A number, or an array or function at these places."""
    if quantity.over:
        return quantity.handle[places]
    return quantity.handle(*places) if quantity.of else quantity.handle


def over_range(kind: type[ExprWithLimits], term: sp.Expr, limits: Sequence[sp.Expr]) -> sp.Expr:
    """A sum or an integral. SymPy would multiply out the choices in its term."""
    return term if term == 0 else kind(_without_piecewise(term), tuple(limits))


def _without_piecewise(expr: sp.Basic) -> sp.Basic:
    if isinstance(expr, ExprWithLimits | sp.Indexed) or not expr.has(sp.Piecewise):
        return expr
    if not isinstance(expr, sp.Piecewise):
        parts = map(_without_piecewise, expr.args)
        return expr.func(*parts, evaluate=False) if expr.is_Relational else expr.func(*parts)
    return chosen([tuple(map(_without_piecewise, pair)) for pair in expr.args])


def chosen(branches: Sequence[Sequence[sp.Basic]]) -> sp.Expr:
    """What a Piecewise of these values and tests gives."""
    found = branches[-1][0] if branches[-1][1] == sp.true else sp.nan
    for value, test in reversed(branches):
        found = found if value == found else Where(test, value, found)
    return found


def _keys(expr: sp.Basic, counters: set[sp.Symbol]) -> set[sp.Indexed]:
    """The keys of loads at these counters, where no sum binds them."""

    def found(part: sp.Basic, free: set[sp.Symbol]) -> Iterator[sp.Indexed]:
        if isinstance(part, sp.Indexed) and part.indices[0] in free:
            yield part
        for inner in parts_of(part) if free else ():
            bound = part.variables if isinstance(part, ExprWithLimits) else ()
            yield from found(inner, free.difference(bound))

    return set(found(expr, counters))


def _without_keys(expr: sp.Basic, keys: Mapping[sp.Indexed, sp.Symbol]) -> sp.Basic:
    if isinstance(expr, ExprWithLimits):
        keys = {key: x for key, x in keys.items() if key.indices[0] not in expr.variables}
    if not keys or not expr.has(*keys):
        return expr
    if isinstance(expr, REFERENCES) and symbol_of(expr) in map(symbol_of, keys):
        return keys[expr]
    return expr.func(*(_without_keys(part, keys) for part in expr.args))
