"""`Theory`, the object that a derivation's `derive(t)` writes its steps to."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Literal

import sympy as sp
from sympy.logic.boolalg import Boolean

from thrustline._base.dimensions import Unit
from thrustline._base.extremes import SIDES, Side
from thrustline._base.spec import NEGATIVE, Choice, InputSpec
from thrustline._base.text import suggest
from thrustline._base.units.declared import size_of_declared

from . import _brackets  # noqa: F401  (mends SymPy)
from ._calculus import held, released, shows_as_written, worked_out
from ._drawing import Figure, Sketch
from ._empirical import with_units
from ._entries import Entries
from ._formulas import symbols_in
from ._interpolating import Interpolating
from ._matrices import is_matrix, scalar_equations
from ._model import Model, Replacement
from ._modes import Modal
from ._origin import origin_of_call
from ._publishing import Publishing
from ._solving import Solving
from ._steps import (
    Balance,
    Condition,
    Definition,
    Statement,
    Whole,
)
from ._units import constant_in, with_own_units


class Theory(Entries, Modal, Solving, Publishing, Interpolating):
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
        unit: Any,
        meaning: str,
        formula: Any,
        *,
        over: Any = None,
        of: Any = None,
        says: str = "",
        source: str = "",
        closed_form: bool = False,
        stable: Any = None,
        empirical: bool = False,
    ) -> Any:
        """Define a number, an array `over` indices, or a function `of` coordinates.

        A bare number is a constant in `unit`. Derivatives are taken at once. Integrals are done by
        quadrature, or by SymPy with `closed_form`. `stable` is computed in place of the formula:
        an equal expression, or a function that rewrites it, such as `without_cancellation`.
        In an `empirical` formula, each quantity and the result are numbers in their declared units.
        A matrix has one `unit`, or a list for its rows, each a unit or a list of them.
        """
        if is_matrix(formula):
            if (over, of, stable) != (None, None, None):
                self._fail(symbol, "a matrix holds single numbers: it takes no over, of or stable")
            formula, its = self._step(symbol, formula, says, source)
            define = partial(self.define, closed_form=closed_form, empirical=empirical)
            define = partial(define, says=its["says"], source=its["source"])
            return self._define_entries(Whole(symbol, meaning), unit, formula, define)
        replaced = symbol in self._model.awaited
        unit = self._unit(symbol, unit)
        stated = self._in_unit(symbol, formula, unit)
        stated = stated if empirical else constant_in(unit, stated)
        stated, common = self._step(symbol, stated, says, source)
        stated = constant_in(unit, self._in_unit(symbol, stated, unit))
        empirical = empirical and not stated.is_number
        if empirical:
            self._check_defined(symbol, stated := released(stated))
        meant = with_units(self._model, stated, unit) if empirical else stated
        expr = self._computed(symbol, meant, closed_form=closed_form and not replaced)
        as_written = empirical or shows_as_written(self._model, stated, closed_form)
        stated = released(stated) if as_written else expr
        derived = expr
        if callable(stable) and not isinstance(stable, sp.Basic):
            expr = stable(expr)
        elif stable is not None and not replaced:
            stable = with_units(self._model, stable, unit) if empirical else stable
            expr = self._computed(symbol, stable)
        self._check_defined(symbol, expr)
        # What SymPy knows of a single value helps it to solve and integrate with the symbol.
        known = ("integer", "positive") if over is None and of is None else ()
        facts = {fact: True for fact in known if getattr(expr, f"is_{fact}")}
        handle = self._declare(symbol, "defined", unit, meaning, facts, over=over, of=of)
        reference = self._model.quantities[symbol].reference
        common["empirical"] = empirical
        step = Definition(reference=reference, stated=stated, derived=derived, expr=expr, **common)
        self._model.definitions[symbol] = step
        self._model.steps.append(step)
        return handle

    def state(self, name: str, equation: sp.Eq, *, says: str = "", source: str = "") -> sp.Eq:
        """State an equation to derive from, or to solve. Go on with the one that is returned."""
        equation, common = self._step(name, equation, says, source)
        if is_matrix(equation):
            state = partial(self.state, says=common["says"], source=common["source"])
            return self._state_rows(Whole(name, name[:1].upper() + name[1:]), equation, state)
        stated = self._equation(name, equation)
        if shows_as_written(self._model, equation, closed_form=True):
            stated = released(with_own_units(equation))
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

    def reject(self, when: Any, key: str, message: str, **values: sp.Symbol) -> None:
        """Call the input `key` bad where `when` holds, as for impossible geometry."""
        self._condition("reject", when, message, values, "", key=key)

    def refuse(self, when: Any, message: str, *, source: str = "", **values: sp.Symbol) -> None:
        """Give no numbers where `when` holds. `{name}` in the message shows `values[name]`."""
        self._condition("refuse", when, message, values, source)

    def warn(
        self,
        when: Any,
        message: str,
        *,
        source: str = "",
        unless_given: Sequence[sp.Expr] = (),
        **values: sp.Symbol,
    ) -> None:
        """Add a warning to the results where `when` holds; `True` always warns.

        A case that gives all the optional inputs in `unless_given` is spared it.
        """
        optional = {its.symbol for its in self._model.inputs.values() if its.optional}
        listed = unless_given if isinstance(unless_given, Sequence) else [unless_given]
        if wrong := [x for x in map(str, listed) if x not in optional]:
            self._fail("unless_given", f"{wrong[0]} is not an optional input")
        self._condition("warn", when, message, values, source, unless_given=tuple(map(str, listed)))

    def check(
        self, name: str, utilisation: sp.Expr, *, judges: Mapping[str, Side] | None = None
    ) -> None:
        """Publish a single quantity as a check, which fails above 1 and warns below 0.

        `judges` names the extremes of results that it is about, as {"stress": "max"}. A report
        gives them as unchecked where the case lacks an input of the check.
        """
        self._publish(name, utilisation, None, on_request=False, check=True)
        model = self._model
        if judges is not None:
            if not isinstance(judges, Mapping) or not all(x in SIDES for x in judges.values()):
                self._fail(name, 'give `judges` as {result: "max"} or {result: "min"}')
            for result in (result for result in judges if result not in model.results):
                self._fail(name, f"{result} is not a result. {suggest(result, model.results)}")
            model.judged[name] = dict(judges)
        value = model.quantities[model.results[name].symbol].handle
        if value.name in model.definitions and model.body(value).is_nonnegative:
            return
        message = (
            f"{NEGATIVE.format(name)}, {{value}}, so that check cannot fail. Mind "
            "the signs of the inputs; a derivation should check a size, as abs(M) / M_R."
        )
        with self.unworked():
            self.warn(value < -1e-6, message, value=value)  # beyond the rounding of a 0

    def _declare_input(self, name: str, spec: InputSpec, over: sp.Symbol | None) -> sp.Expr:
        handle = super()._declare_input(name, spec, over)
        if spec.symbol in self._model.counts:
            with self.unworked():
                broken = sp.Ne(handle, sp.floor(handle))
                self.reject(broken, name, "must be a whole number, not {value}", value=handle)
        return handle

    def balance(self, says: str, equation: sp.Eq) -> None:
        """Check each solution against an equation of equilibrium, and warn where it fails."""
        for row in scalar_equations(equation):
            equation = self._equation(says, row)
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

        To plot functions, give a coordinate with its range as `x`: `(x, 0, l)`.
        `band` is a label with a lower and an upper formula; `marks` is a label with a condition.
        A formula with a further index, as `shapes[r, j]`, gives a curve for each of its values.
        """
        if not isinstance(curves, Mapping):
            self._fail(title, 'give the curves with their labels, as {"Moment": M[i]}')
        exact = {label: self._computed(title, curve) for label, curve in curves.items()}
        x, *ends = (self._computed(title, part) for part in (x if isinstance(x, tuple) else [x]))
        origin = origin_of_call()
        band = band and (band[0], with_own_units(sp.S(band[1])), with_own_units(sp.S(band[2])))
        marks = marks and (marks[0], with_own_units(sp.S(marks[1])))
        self._model.figures.append(
            Figure(title, x, exact, downward, style, band, marks, origin, tuple(ends))
        )

    def _in_unit(self, symbol: str, given: object, unit: Unit) -> sp.Expr:
        """A formula as it is, and text such as "210 GPa" as its number in `unit`."""
        if isinstance(given, str):
            if given.strip()[:1].isalpha():
                self._fail(symbol, "expected a SymPy expression or a number with its unit")
            given = float(
                f"{(self._in_si(symbol, given, unit) or 0) / size_of_declared(unit):.15g}"
            )
        return with_own_units(self._formula(symbol, given))

    def _check_defined(self, symbol: str, formula: sp.Expr) -> None:
        declared = self._model.quantities
        for used in sorted(symbols_in(formula) - set(declared)):
            if used == symbol:
                self._fail(symbol, "a cycle: it is defined by itself. Use t.unknown and t.iterate")
            self._fail(symbol, f"{used} is not defined. {suggest(used, declared)}")

    def contour(self, title: str, x: Any, y: Any, field: Any) -> None:
        """Plot a formula over two indices by its contours, as `w[i, j]` over `x[i]` and `y[j]`."""
        x, y, field = (self._computed(title, formula) for formula in (x, y, field))
        figure = Figure(title, x, {title: field}, False, "line", None, None, origin_of_call(), y=y)
        self._model.figures.append(figure)

    def _condition(
        self, kind: Any, when: Any, text: str, values: Any, source: str, **details: Any
    ) -> None:
        name = f"{kind} where {when}"
        if not isinstance(when, bool | Boolean) or isinstance(when, sp.Symbol):
            self._fail(name, "expected a comparison, such as H <= 0")
        message = self._message(name, text, values)
        common = self._common(name, "", source)
        when = released(worked_out(self._model, sp.S(when)))
        if when != sp.false:
            self._model.steps.append(
                Condition(kind=kind, when=when, message=message, **details, **common)
            )
