"""Lowering extremes over a coordinate. Those over one range share one search."""

from collections.abc import Iterable, Iterator
from itertools import product

import sympy as sp
from sympy.core.function import AppliedUndef

from thrustline.vocabulary._formulas import peel
from thrustline.vocabulary._functions import Extreme, Position
from thrustline.vocabulary._model import Model

from .program import Literal, Value, call
from .sampled import sampled
from .scope import Range, Scope

_MOST_BRANCHES = 8


def search_together(scope: Scope, extremes: Iterable[tuple[Extreme, str]]) -> None:
    """Search for these extremes and their positions. Each comes with a stem for its name."""
    groups: dict[tuple[sp.Tuple, bool], dict[sp.Expr, tuple[Extreme, str]]] = {}
    for extreme, stem in extremes:
        if _key(scope, extreme, "value") not in scope.stored:
            term, limits = peel(extreme)
            group = groups.setdefault((limits, scope.is_invariant(extreme)), {})
            group.setdefault(extreme.sense * term, (extreme, stem))
    for (limits, invariant), group in groups.items():
        where, run = scope.ahead_of_loop() if invariant else scope, Range(*limits)
        branches = [_branches(scope.model, term, run.variable) for term in group]
        owners = [owner for owner, terms in enumerate(branches) for _ in terms]
        names = []
        for (extreme, stem), what in product(group.values(), ("value", "place")):
            names.append(scope.fresh(f"{stem}_{what}"))
            scope.stored[_key(scope, extreme, what)] = names[-1]
        terms = [term for terms in branches for term in terms]
        function, ends, options = sampled(where, run, terms, "candidates")
        where.let(names, call("extremes", function, owners, *ends, **options))


def searched(extreme: Extreme, scope: Scope) -> Value:
    search_together(scope, [(extreme, scope.hint)])
    if isinstance(extreme, Position):
        return scope.stored[_key(scope, extreme, "place")]
    value = scope.stored[_key(scope, extreme, "value")]
    return value if extreme.sense > 0 else -value


def _key(scope: Scope, extreme: Extreme, what: str) -> Value:
    """Under which later steps find a search again."""
    term, limits = peel(extreme)
    return Literal((what, extreme.sense * term, limits, scope.axes), tuple)


def _branches(model: Model, term: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """Formulas whose greatest is `term`, without the kinks of its `Abs` and `Max`.

    A search must close in on each kink that it is not told of, which takes ten times as long.
    """

    def of(part: sp.Expr) -> list[sp.Expr]:
        found = list(opened(part)) if part.has(variable) else []
        return found if 1 < len(found) <= _MOST_BRANCHES else [part]

    def opened(part: sp.Expr) -> Iterator[sp.Expr]:
        if isinstance(part, sp.Abs):
            yield from (part.args[0], -part.args[0])
        elif isinstance(part, sp.Max):
            yield from (branch for argument in part.args for branch in of(argument))
        elif isinstance(part, AppliedUndef) and part.name in model.definitions:
            yield from of(model.body(part))
        elif isinstance(part, sp.Add) and len(part.args) <= _MOST_BRANCHES:
            yield from (sp.Add(*terms) for terms in product(*map(of, part.args)))
        elif isinstance(part, sp.Mul):
            factor, rest = part.as_independent(variable)
            if factor != 1 and factor.is_nonnegative:
                yield from (factor * branch for branch in of(rest))

    return of(term)
