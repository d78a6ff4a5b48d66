"""What an entry is compared under: a model, the source's notation, and given values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp

from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._functions import is_sampled
from thrustline.vocabulary._graph import Graph
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._steps import BoundaryValue, Linear, Loop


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
        found = self._graphs[through_systems].behind(set().union(*map(_symbols, exprs)))
        return [quantity for symbol, quantity in self.model.quantities.items() if symbol in found]

    def symbols_behind(self, *symbols: str) -> set[str]:
        return self._graphs[True].behind(symbols)

    @cached_property
    def _graphs(self) -> dict[bool, Graph[str]]:
        model = self.model
        loaded = symbols_in(*formulas_in([self.loads, model.length]))
        given = {s: loaded for s, quantity in model.quantities.items() if quantity.kind == "load"}
        given |= {
            x.symbol: {model.inputs[x.same_as].symbol} for x in model.inputs.values() if x.same_as
        }
        for symbol, rule in {**self.ranges, **self.where}.items():
            shape = (*model.quantities[symbol].over, *(model.quantities[symbol].limits or ()))
            given[symbol] = set().union(*map(_symbols, formulas_in([rule, shape]))) - {symbol}
        return {solved: model.graph(solved=solved).replacing(given) for solved in (True, False)}

    @property
    def chosen_loads(self) -> Sequence[Mapping[str, Any]]:
        return [{"kind": kind} for kind in self.model.loads] if self.loads is None else self.loads

    def integrates(self, *exprs: sp.Basic) -> bool:
        definitions = self.model.definitions
        steps = (definitions[q.symbol] for q in self.behind(*exprs) if q.symbol in definitions)
        return any(is_sampled(formula) for formula in (*exprs, *(s.expr for s in steps)))

    def is_costly(self, *exprs: sp.Basic) -> bool:
        """Whether a value of these takes a quadrature or a solution."""
        given = self.where
        steps = (self.model.giver(q.symbol) for q in self.behind(*exprs) if q.symbol not in given)
        solving = Linear | Loop | BoundaryValue
        return self.integrates(*exprs) or any(isinstance(step, solving) for step in steps)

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
