"""`Theory`, the object that a derivation's `derive(t)` writes its steps to."""

import string
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

import sympy as sp
from sympy.logic.boolalg import Boolean

from thrustline._base.spec import Choice
from thrustline._base.text import suggest

from ._calculus import held, released, shows_as_written, worked_out
from ._declarations import Declarations
from ._drawing import Figure, Sketch
from ._formulas import symbol_of, symbols_in
from ._model import Model, Replacement
from ._origin import Origin, origin_of_call
from ._steps import (
    Balance,
    Complementarity,
    Condition,
    Critical,
    Definition,
    FixedPoint,
    Message,
    Root,
    Statement,
    System,
)


class Theory(Declarations):
    """Collects one theory. Steps may use unknowns before the step that solves for them.

    Every step takes `says`, a sentence for the report, and `source`, its citation.
    """

    def __init__(
        self,
        model: Model,
        chosen: Mapping[str, Choice],
        built_in: Callable[[str], Callable[..., None]],
    ) -> None:
        super().__init__(model, chosen)
        self._built_in = built_in
        self._section = ""

    def section(self, heading: str) -> None:
        """Put the steps that follow under a heading."""
        self._section = heading

    def include(self, theory: str) -> None:
        """Take over all of a built-in theory, with the replacements made so far."""
        self._built_in(theory)(self)

    def replace(
        self, name: str, make: Callable[[Any], Any], *, says: str, source: str = ""
    ) -> None:
        """Replace a definition (by its symbol) or a stated equation (by its name) yet to come.

        `make` gets the old formula or equation and returns the new one, so that all that the
        theory derives from it follows.
        """
        if not callable(make):
            self._fail(name, "give the replacement as a function: lambda old: ...")
        self._model.awaited[name] = Replacement(make, says, source, origin_of_call())

    def define(
        self,
        symbol: str,
        unit: str,
        meaning: str,
        formula: Any,
        *,
        over: Any = None,
        of: Any = None,
        says: str = "",
        source: str = "",
        closed_form: bool = False,
        stable: Any = None,
    ) -> Any:
        """Define a number, an array `over` indices, or a function `of` coordinates.

        A bare number is a constant in `unit`. Derivatives are taken at once. Integrals are done by
        quadrature, or by SymPy with `closed_form`. `stable` is computed in place of the formula:
        an equal expression, or a function that rewrites it, such as `without_cancellation`.
        """
        replaced = symbol in self._model.awaited
        stated, common = self._step(symbol, self._formula(symbol, formula), says, source)
        stated = self._formula(symbol, stated)
        expr = self._computed(symbol, stated, closed_form=closed_form and not replaced)
        stated = released(stated) if shows_as_written(self._model, stated, closed_form) else expr
        derived = expr
        if callable(stable) and not isinstance(stable, sp.Basic):
            expr = stable(expr)
        elif stable is not None and not replaced:
            expr = self._computed(symbol, stable)
        declared = self._model.quantities
        for used in sorted(symbols_in(expr) - set(declared)):
            if used == symbol:
                self._fail(symbol, "a cycle: it is defined by itself. Use t.unknown and t.iterate")
            self._fail(symbol, f"{used} is not defined. {suggest(used, declared)}")
        # What SymPy knows of a single value helps it to solve and integrate with the symbol.
        known = ("integer", "positive") if over is None and of is None else ()
        facts = {fact: True for fact in known if getattr(expr, f"is_{fact}")}
        handle = self._declare(symbol, "defined", unit, meaning, facts, over=over, of=of)
        reference = declared[symbol].reference
        step = Definition(reference=reference, stated=stated, derived=derived, expr=expr, **common)
        self._model.definitions[symbol] = step
        self._model.steps.append(step)
        return handle

    def state(self, name: str, equation: sp.Eq, *, says: str = "", source: str = "") -> sp.Eq:
        """State an equation to derive from, or to solve. Go on with the one that is returned."""
        equation, common = self._step(name, equation, says, source)
        stated = self._equation(name, equation)
        if shows_as_written(self._model, equation, closed_form=True):
            stated = released(equation)
        self._model.steps.append(Statement(equation=stated, **common))
        return equation

    def expand(self, expr: Any, *quantities: Any) -> Any:
        """`expr` with the formulas of these defined quantities put in; of all, if none is named."""
        symbols = {quantity.name for quantity in quantities} or set(self._model.definitions)
        return self._model.expand(sp.S(expr), symbols)

    def hold(self, expr: sp.Expr, *quantities: sp.Basic) -> sp.Expr:
        """`expr` with these quantities held constant for calculus; all in it, if none is named.

        `t.hold(M, H).diff(f)` is the partial derivative at a fixed H. Steps take it as it is.
        """
        return held(self._model, sp.S(expr), {quantity.name for quantity in quantities})

    def sum(self, term: Any, index: sp.Symbol) -> sp.Expr:
        """The sum of `term` over the whole range of an index."""
        return sp.Sum(term, (index, *self._model.limits_of(index)))

    def solve(self, unknowns: Any, equations: Any, *, says: str = "", source: str = "") -> None:
        """Solve linear equations, one for each unknown and over the same index as it."""
        self._model.steps.append(System(**self._linear(unknowns, equations, says, source)))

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
        says: str = "",
        source: str = "",
        failure: str = "",
        **values: sp.Symbol,
    ) -> None:
        """Repeat the steps in between until each unknown equals its update, as in `{N: H}`.

        `failure` is the message if that never happens, with placeholders as for `refuse`.
        """
        unknowns = self._unknowns(list(updates))
        common = self._loop(unknowns, says, source, failure, values)
        if set(start) != set(updates):
            self._fail(common["name"], "give a start for each unknown, under the same key")
        step = FixedPoint(
            starts=tuple(self._of_entries(key, start[key]) for key in updates),
            updates=tuple(self._of_entries(key, update) for key, update in updates.items()),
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

    def reject(self, when: Any, key: str, message: str, **values: sp.Symbol) -> None:
        """Call the input `key` bad where `when` holds, as for impossible geometry."""
        self._condition("reject", when, message, values, "", key)

    def refuse(self, when: Any, message: str, *, source: str = "", **values: sp.Symbol) -> None:
        """Give no numbers where `when` holds. `{name}` in the message shows `values[name]`."""
        self._condition("refuse", when, message, values, source)

    def warn(self, when: Any, message: str, *, source: str = "", **values: sp.Symbol) -> None:
        """Add a warning to the results where `when` holds; `True` always warns."""
        self._condition("warn", when, message, values, source)

    def balance(self, says: str, equation: sp.Eq) -> None:
        """Check each solution against an equation of equilibrium, and warn where it fails."""
        equation = self._equation(says, equation)
        self._model.balances.append(Balance(equation=equation, **self._common(says, says, "")))

    @property
    def sketch(self) -> Sketch:
        """The scale drawing of the structure."""
        return self._model.sketch

    def figure(
        self,
        title: str,
        x: Any,
        curves: Mapping[str, Any],
        *,
        downward: bool = False,
        style: Literal["line", "bars"] = "line",
        band: tuple[str, Any, Any] | None = None,
        marks: tuple[str, Any] | None = None,
    ) -> None:
        """Plot labelled formulas over one index against `x`, positive `downward` if asked.

        `band` is a label with a lower and an upper formula; `marks` is a label with a condition.
        """
        if not isinstance(curves, Mapping):
            self._fail(title, 'give the curves with their labels, as {"Moment": M[i]}')
        exact = {label: self._computed(title, curve) for label, curve in curves.items()}
        x, origin = self._computed(title, x), origin_of_call()
        self._model.figures.append(Figure(title, x, exact, downward, style, band, marks, origin))

    def _step(self, name: str, content: Any, says: str, source: str) -> tuple[Any, dict[str, Any]]:
        origin = origin_of_call()
        if replacement := self._model.awaited.pop(name, None):
            content = replacement.make(content)
            says, source = replacement.says, replacement.source
            origin = Origin(replacement.origin.file, replacement.origin.line, origin.written)
        return content, self._common(name, says, source) | {"origin": origin}

    def _common(self, name: str, says: str, source: str) -> dict[str, Any]:
        return {
            "name": name,
            "says": says,
            "source": source,
            "section": self._section,
            "origin": origin_of_call(),
        }

    def _formula(self, name: str, formula: Any) -> sp.Expr:
        if isinstance(formula, sp.IndexedBase):
            self._fail(name, f"{formula} is an array and needs its index")
        if isinstance(formula, bool) or not isinstance(formula, int | float | sp.Expr):
            self._fail(name, f"expected a SymPy expression, not {type(formula).__name__}")
        return sp.S(formula)

    def _computed(self, name: str, formula: object, *, closed_form: bool = False) -> sp.Expr:
        expr = worked_out(self._model, self._formula(name, formula), closed_form=closed_form)
        if closed_form and expr.has(sp.Integral):
            self._fail(name, "SymPy finds no closed form; drop closed_form to use quadrature")
        if expr.has(sp.Order):
            self._fail(name, "a series ends in an order term; drop that with .removeO()")
        return released(expr)

    def _of_entries(self, unknown: sp.Expr, formula: object) -> sp.Expr:
        """A formula of a loop, which is 0 where its unknown is held at zero."""
        quantity = self._model.quantities[symbol_of(unknown)]
        expr, where = self._computed(quantity.symbol, formula), quantity.zero_where
        return expr if where is None else sp.Piecewise((0, where), (expr, True))

    def _equation(self, name: str, equation: object) -> sp.Eq:
        if not isinstance(equation, sp.Eq):
            self._fail(name, f"expected Eq(left, right), not {equation}")
        return sp.Eq(*(self._computed(name, side) for side in equation.args), evaluate=False)

    def _unknowns(self, given: Any) -> tuple[sp.Expr, ...]:
        unknowns = []
        for item in given if isinstance(given, list | tuple) else [given]:
            named = isinstance(item, sp.Symbol | sp.Indexed | sp.IndexedBase)
            quantity = self._model.quantities.get(symbol_of(item)) if named else None
            if quantity is None or quantity.kind != "unknown" or len(quantity.over) > 1:
                self._fail(str(item), "declare it with t.unknown, as a number or over one index")
            unknowns.append(quantity.reference)
        return tuple(unknowns)

    def _linear(self, unknowns: Any, equations: Any, says: str, source: str) -> dict[str, Any]:
        unknowns = self._unknowns(unknowns)
        name = ", ".join(map(symbol_of, unknowns))
        equations = equations if isinstance(equations, list | tuple) else [equations]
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

    def _message(self, name: str, text: str, values: Mapping[str, sp.Symbol]) -> Message:
        parts = [part[1:] for part in string.Formatter().parse(text) if part[1] is not None]
        if {part[0] for part in parts} != set(values) or any(any(part[1:]) for part in parts):
            self._fail(name, "give one value for each plain {placeholder} in the message")
        if not all(isinstance(value, sp.Symbol) for value in values.values()):
            self._fail(name, "a value in a message is a declared single quantity")
        return Message(text, dict(values))

    def _condition(
        self, kind: Any, when: Any, text: str, values: Any, source: str, key: str = ""
    ) -> None:
        name = f"{kind} where {when}"
        if not isinstance(when, bool | Boolean) or isinstance(when, sp.Symbol):
            self._fail(name, "expected a comparison, such as H <= 0")
        message = self._message(name, text, values)
        common = self._common(name, "", source)
        when = released(worked_out(self._model, sp.S(when)))
        if when != sp.false:
            self._model.steps.append(
                Condition(kind=kind, when=when, message=message, key=key, **common)
            )
