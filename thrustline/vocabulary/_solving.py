"""The words of `Theory` that solve for unknowns."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from ._differential import Differential
from ._formulas import symbol_of
from ._matrices import flattened, scalar_equations
from ._steps import (
    Complementarity,
    Critical,
    FixedPoint,
    Message,
    Nonlinear,
    Root,
    System,
)
from ._units import is_bare, symbol_for


class Solving(Differential):
    """Each appends one step that gives unknowns."""

    def solve(
        self,
        unknowns: Any,
        equations: Any,
        *,
        start: Mapping[sp.Basic, object] | None = None,
        failure: str = "",
        between: tuple[sp.Expr | float, sp.Expr | float] | None = None,
        says: str = "",
        source: str = "",
    ) -> None:
        """Solve equations, one for each unknown and over the same index as it; or matrices of them.

        Nonlinear ones need a `start` for each unknown, from which Newton's method sets out.
        `failure` tells the user what it means if that finds no solution.
        Unknown functions take linear differential equations that hold `between` two ends, followed
        by their conditions.
        """
        if between is not None and start is not None:
            self._fail(
                "start", "differential equations must be linear. Close a loop with t.iterate"
            )
        if between is not None:
            along = self._boundary_value(unknowns, equations, between, says, source)
            return self._model.steps.append(along)
        system = self._linear(unknowns, equations, says, source)
        step = System(**system) if start is None else self._nonlinear(system, start, failure)
        self._model.steps.append(step)

    def complementarity(
        self,
        unknowns: Any,
        equations: Any,
        *,
        bounds: Sequence[tuple[Any, Any]],
        says: str = "",
        source: str = "",
    ) -> None:
        """Like `solve`, with each unknown kept between its two `bounds`, which may be infinite.

        An equation holds only where its unknown is inside them. Its left side is at least its
        right side at the lower bound, and at most at the upper one. The matrix must be positive
        definite, as flexibilities are.
        """
        common = self._linear(unknowns, equations, says, source)
        pairs = all(isinstance(pair, Sequence) and len(pair) == 2 for pair in bounds)
        if not pairs or len(bounds) != len(common["unknowns"]):
            self._fail(common["name"], "give a list with a pair for each unknown: bounds=[(0, oo)]")
        exact = tuple(tuple(self._computed(common["name"], x) for x in pair) for pair in bounds)
        self._model.steps.append(Complementarity(bounds=exact, **common))

    def critical(
        self,
        symbol: str,
        meaning: str,
        parameter: sp.Symbol,
        unknowns: Any,
        equations: Any,
        *,
        says: str = "",
        source: str = "",
    ) -> Any:
        """Define the least positive `parameter` at which unloaded equations have a solution.

        The equations are as for `solve`: a stencil, linear in `parameter` too.
        """
        common = self._linear(unknowns, equations, says, source)
        common["name"] = symbol
        varied = self._model.depending_on({parameter.name, *map(symbol_of, common["unknowns"])})
        opened = self._model.expand(
            sp.Tuple(*(x for e in common["equations"] for x in e.args)), varied
        )
        handle = self._declare(symbol, "unknown", self._model.quantity(parameter).unit, meaning)
        self._model.steps.append(Critical(parameter=parameter, opened=opened, **common))
        return handle

    def iterate(
        self,
        updates: Mapping[Any, Any],
        *,
        start: Mapping[Any, Any],
        bounds: Mapping[Any, tuple[object, object]] | None = None,
        scales: Mapping[sp.Expr, sp.Expr] | None = None,
        says: str = "",
        source: str = "",
        failure: str = "",
        **values: sp.Symbol,
    ) -> None:
        """Repeat the steps in between until each unknown equals its update, as in `{N: H}`.

        No pass takes an unknown beyond its `bounds`, and it rests at one if its update lies beyond.
        `scales` gives, for an unknown that may be 0, a quantity of its kind to measure it against.
        `failure` is the message if it never settles, with placeholders as for `refuse`.
        """
        unknowns = self._unknowns(list(updates))
        common = self._loop(unknowns, says, source, failure, values)
        if set(start) != set(updates):
            self._fail(common["name"], "give a start for each unknown, under the same key")
        given = dict.fromkeys(updates, (-sp.oo, sp.oo)) | dict(bounds or {})
        if len(given) > len(updates) or any(len(flattened(x)) != 2 for x in given.values()):
            self._fail(common["name"], "give bounds as pairs, under the same keys: {N: (0, oo)}")
        pairs = {key: tuple(self._value_for(key, x) for x in pair) for key, pair in given.items()}
        kept = {
            key: sp.Min(sp.Max(self._computed(common["name"], updates[key]), least), most)
            for key, (least, most) in pairs.items()
            if key in (bounds or ())
        }
        if not set(scales or ()) <= set(updates):
            self._fail(common["name"], "give scales under the same keys as the updates")
        sizes = [self._value_for(key, scales.get(key, 0)) for key in updates] if scales else []
        step = FixedPoint(
            scales=tuple(sizes),
            starts=tuple(self._of_entries(key, start[key]) for key in updates),
            updates=tuple(self._of_entries(key, x) for key, x in {**updates, **kept}.items()),
            bounds=tuple(pairs.values()) if bounds else (),
            **common,
        )
        self._model.steps.append(step)

    def root(
        self,
        unknown: Any,
        equation: sp.Eq,
        *,
        between: tuple[Any, Any],
        says: str = "",
        source: str = "",
        failure: str = "",
        **values: sp.Symbol,
    ) -> None:
        """Solve one equation of any kind for one unknown, between two values that bracket it."""
        unknowns = self._unknowns(unknown)
        failure = failure or f"No root is found for {symbol_of(unknowns[0])}."
        common = self._loop(unknowns, says, source, failure, values)
        lower, upper = (self._of_entries(unknowns[0], end) for end in between)
        sides = self._equation(common["name"], equation).args
        equation = sp.Eq(*(self._of_entries(unknowns[0], side) for side in sides), evaluate=False)
        self._model.steps.append(Root(equation=equation, starts=(lower, upper), **common))

    def _nonlinear(self, system: dict[str, Any], start: object, failure: str) -> Nonlinear:
        name, unknowns = system["name"], system["unknowns"]
        pairs = start.items() if isinstance(start, Mapping) else ()
        given = {unknown: value for key, value in pairs for unknown in self._unknowns(key)}
        if given.keys() != set(unknowns):
            example = ", ".join(f"{symbol_of(unknown)}: ..." for unknown in unknowns)
            self._fail(name, f"give a start for each unknown: start={{{example}}}")
        starts = tuple(self._value_for(unknown, given[unknown]) for unknown in unknowns)
        failure = failure or (
            f"No solution for {name} is found by Newton's method: there is none, or the start is "
            "too far from it."
        )
        return Nonlinear(starts=starts, failure=Message(failure), **system)

    def _value_for(self, unknown: sp.Expr, formula: object) -> sp.Expr:
        """A start or a bound. A bare number is in the unit of its unknown."""
        quantity = self._model.quantity(unknown)
        expr = self._computed(quantity.symbol, formula)
        in_unit = is_bare(expr, quantity.unit) and expr.is_finite and quantity.unit != "1"
        return expr * symbol_for(quantity.unit) if in_unit else expr

    def _of_entries(self, unknown: sp.Expr, formula: object) -> sp.Expr:
        """A formula of a loop, which is 0 where its unknown is held at zero."""
        quantity = self._model.quantities[symbol_of(unknown)]
        expr, where = self._computed(quantity.symbol, formula), quantity.zero_where
        return expr if where is None else sp.Piecewise((0, where), (expr, True))

    def _unknowns(self, given: Any) -> tuple[sp.Expr, ...]:
        unknowns = []
        for item in flattened(given):
            named = isinstance(item, sp.Symbol | sp.Indexed | sp.IndexedBase)
            quantity = self._model.quantities.get(symbol_of(item)) if named else None
            if getattr(self._model.quantities.get(getattr(item, "name", "")), "of", ()):
                self._fail(str(item), "find a function by t.solve or t.modes, with between=(0, l)")
            if quantity is None or quantity.kind != "unknown" or len(quantity.over) > 1:
                self._fail(str(item), "declare it with t.unknown, as a number or over one index")
            unknowns.append(quantity.reference)
        return tuple(unknowns)

    def _linear(self, unknowns: Any, equations: Any, says: str, source: str) -> dict[str, Any]:
        unknowns = self._unknowns(unknowns)
        name = ", ".join(map(symbol_of, unknowns))
        equations = list(scalar_equations(equations))
        if any(equation is sp.false for equation in equations):
            self._fail(name, "an equation is never true: its sides are other numbers or shapes")
        if len(equations) != len(unknowns):
            self._fail(name, f"{len(unknowns)} unknowns, but {len(equations)} equations")
        equations = tuple(self._equation(name, equation) for equation in equations)
        zeros = (self._model.quantity(unknown).zero_where for unknown in unknowns)
        held = tuple(sp.false if where is None else sp.S(where) for where in zeros)
        system = {"unknowns": unknowns, "equations": equations, "held": held}
        return self._common(name, says, source) | system

    def _loop(
        self, unknowns: tuple[sp.Expr, ...], says: str, source: str, failure: str, values: Any
    ) -> dict[str, Any]:
        name = ", ".join(map(symbol_of, unknowns))
        message = self._message(
            name, failure or f"The iteration for {name} does not converge.", values
        )
        return self._common(name, says, source) | {"unknowns": unknowns, "failure": message}
