"""One solved design, as the parts of a report read it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from thrustline._base.digits import figures_of_check
from thrustline._base.dimensions import Dimension, dimension_of_unit
from thrustline._base.noise import NOISE
from thrustline.codegen.analysis.endless import series_in
from thrustline.codegen.analysis.evaluate import At
from thrustline.codegen.analysis.ordering import Written
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.blocks import Equation, Text
from thrustline.codegen.document.digits import number
from thrustline.codegen.document.display import Display, as_declared
from thrustline.codegen.document.language import say
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.lower.program import passes_key
from thrustline.codegen.lower.schedule import Plan, optional_inputs
from thrustline.vocabulary._forms import as_written, computed, rebuilt
from thrustline.vocabulary._formulas import REFERENCES, peel, symbol_of, symbols_in
from thrustline.vocabulary._functions import Position, is_search
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._steps import Loop

from .formulas.empirical import BareSubstitution
from .formulas.noise import Noise, place_in
from .formulas.notation import Notation, negated, summed, told_apart
from .formulas.shown import unit_of
from .formulas.substitution import Substitution, count_of_numbers, is_number
from .places import Places, numbers_modes
from .solved import Solved
from .values import NO_VALUE, Values
from .wording import prose

_FIRST_TERMS = 4  # of a series, but for those that are 0
_SHORT = 12  # numbers in a formula


@dataclass(eq=False)
class Design:
    model: Model
    plan: Plan
    solved: Solved
    display: Display
    in_full: bool = False  # with the terms for kinds of load that the case lacks
    peers: Sequence["Design"] = ()  # all combinations of its report
    shown: set[str] = field(default_factory=set)  # the symbols of the formulas printed so far
    listed: set[str] = field(default_factory=set)  # the arrays that a step has tabled itself
    _shortened: dict[sp.Basic, sp.Basic] = field(default_factory=dict, init=False)

    @cached_property
    def noise(self) -> Noise:
        solved = self.solved
        loads = [{"kind": load.kind, **load.values} for load in solved.loads]
        values = Values(self.model, solved.inputs, loads, solved.variables)
        return Noise(values, self.plan.steps)

    @property
    def values(self) -> Values:
        return self.noise.values

    @cached_property
    def histories(self) -> dict[Any, list[Any]]:
        """The passes of each loop that ran."""
        keys = {step: passes_key(step) for step in self.plan.steps if isinstance(step, Loop)}
        variables = self.solved.variables
        return {step: variables[key] for step, key in keys.items() if key in variables}

    def entries(self, quantity: Quantity) -> np.ndarray:
        """All values of a number or an array, with NaN where there is none."""
        if quantity.symbol in self.values.solved:
            return self.values.solved[quantity.symbol]
        sizes = [len(self.values.range_of(index)) for index in quantity.over]
        places = self.values.grid(quantity.over)
        return np.reshape([self.value(quantity.reference, at) for at in places], sizes)

    def display_of(self, value: float) -> Display:
        """With more figures for the value of a check that only just fails, in whichever step."""
        figures = figures_of_check(value, self.display.figures)
        checks = (x for x in self.outcomes if self.model.results[x].check)
        if figures > self.display.figures and any(
            math.isclose(value - 1, float(self.result(x)) - 1, rel_tol=1e-3) for x in checks
        ):
            return replace(self.display, figures=figures)
        return self.display

    def result(self, name: str) -> np.ndarray:
        return self.entries(self.quantity_of(name))

    def quantity_of(self, result: str) -> Quantity:
        return self.model.quantities[self.model.results[result].symbol]

    def value(self, expr: sp.Basic, at: At) -> float:
        try:
            return self.noise.cleaned(expr, at)
        except NO_VALUE:
            return math.nan

    @cached_property
    def outcomes(self) -> list[str]:
        """The results that were computed, but for those that only give positions."""
        specs = self.model.results
        positions = {index.along for spec in specs.values() for index in spec.indices}
        return [name for name in specs if name in self.solved.results and name not in positions]

    @cached_property
    def tabled(self) -> list[str]:
        """The outcomes, but for arrays on request that only sample a function of the geometry."""
        model = self.model
        given = (x for x in model.quantities.values() if x.kind in ("input", "load"))
        forces = (x for x in given if x.kind == "load" or dimension_of_unit(x.unit).powers[0])
        loaded = model.graph().ahead(x.symbol for x in forces)

        def is_sample(name: str) -> bool:
            spec = model.results[name]
            step = model.definitions.get(spec.symbol)
            is_call = step is not None and isinstance(step.expr, AppliedUndef)
            return bool(is_call and spec.per and not spec.is_usual and spec.symbol not in loaded)

        return [name for name in self.outcomes if self.in_full or not is_sample(name)]

    @cached_property
    def positions(self) -> dict[sp.Symbol, Quantity]:
        """For an index, the array that says where its entries lie."""
        along = [x.along for spec in self.model.results.values() for x in spec.indices if x.along]
        found = (self.quantity_of(name) for name in reversed(along) if name in self.solved.results)
        return {quantity.over[0]: quantity for quantity in found}

    def numbers_modes(self, index: sp.Symbol) -> bool:
        return numbers_modes(self.model, index)

    @cached_property
    def places(self) -> Places:
        steps = [step for step in self.model.steps if step.worked or self.in_full]
        steps = [step for step in steps if not self.lacking.intersection(step.gives)]
        results = (self.model.results[name] for name in self.tabled)
        return Places(self.noise, steps, results, self.without_absent_loads)

    def station(self, index: sp.Symbol) -> int:
        return self.places.station(index)

    def place_of(self, quantity: Quantity) -> At | None:
        """Where an array is worked, if it has entries."""
        if not all(self.values.range_of(index) for index in quantity.over):
            return None
        return self.places.of_array(quantity) if quantity.over else {}

    def without_absent_loads(self, expr: sp.Basic) -> sp.Basic:
        """A formula without the terms that are 0 for lack of a load, or of an input."""
        if expr not in self._shortened:
            self._shortened[expr] = _without(expr, self.vanishing)
        return self._shortened[expr]

    @cached_property
    def vanishing(self) -> set[str]:
        """The counters of absent loads, inputs at their default of 0, and all that is 0 by them."""
        kinds = self.model.loads.keys() - {load.kind for load in self.solved.loads}
        found = {self.model.load_index(kind).name for kind in kinds}
        rigid: set[sp.Basic] = set()
        for name, spec in self.model.inputs.items():
            given = self.solved.inputs.get(name)
            if given is None and self.model.absent.get(name) == sp.oo:
                rigid.add(1 / self.model.quantities[spec.symbol].handle)
            elif spec.default == 0 and not np.any(given):
                found.add(spec.symbol)
        for name, step in self.model.definitions.items():
            # As the flexibility 1 / k of a rigid spring.
            if step.expr in rigid or (found & step.uses and _without(step.expr, found) == 0):
                found.add(name)
        return found

    @cached_property
    def lacking(self) -> set[str]:
        """The quantities that need an optional input which the case does not give."""
        names = optional_inputs(self.model, set(self.model.quantities))
        absent = (name for name in names if self.solved.inputs.get(name) is None)
        return self.model.depending_on({self.model.inputs[name].symbol for name in absent})

    @cached_property
    def _empirical(self) -> dict[sp.Basic, sp.Expr]:
        """For what an empirical step computes, the formula in bare numbers that is shown for it."""
        return {
            step.expr: step.stated for step in self.model.definitions.values() if step.empirical
        }

    def printed_form(self, expr: sp.Basic) -> sp.Basic:
        shorter = expr if self.in_full else self.without_absent_loads(expr)
        return expr if shorter in (0, sp.true, sp.false) else shorter

    def formula(self, expr: sp.Basic, written: Written = ()) -> m.Math:
        expr = self.printed_form(as_written(self._empirical.get(expr, expr), written))
        self.shown |= symbols_in(expr)
        return Notation(self.model, written)(expr)

    def at(self, quantity: Quantity, place: At) -> m.Math:
        """A quantity's symbol with the numbers of one place."""
        variables = quantity.over or quantity.of
        indices = [number(place[v], 9) for v in variables if v.is_integer]
        indices = told_apart(self.model, quantity.symbol, [place[v] for v in variables], indices)
        units = {v: self.display.working(self.model.quantity(v).unit) for v in variables}
        given = [
            units[v].after(self.display.number(units[v].of(place[v])))
            for v in variables
            if not v.is_integer
        ]
        arguments = [m.Fenced(m.joined(given, m.COMMA))] if given else []
        return m.row(symbol(quantity.symbol, indices), *arguments)

    def worked(
        self,
        sides: Sequence[m.Math],
        expr: sp.Expr,
        at: At,
        value: float,
        unit: str | Dimension | None,
        written: Written,
        *,
        details: bool = True,
    ) -> list[Equation]:
        """`sides` = numbers = result, then one term of each sum that is too long to write out."""
        dimension = unit or unit_of(self.model, self.without_absent_loads(expr))
        kind, its = Substitution, self.display.working(dimension)
        display = self.display_of(value)
        result = display.result(value, dimension)
        if expr in self._empirical and isinstance(unit, str):
            expr, kind, its = self._empirical[expr], BareSubstitution, as_declared(unit)
            further = [self.display.quantity(value, unit)] * (its != self.display.customary(unit))
            result = [m.Strong(display.value(value, its)), *further]
        form, expr = map(self.without_absent_loads, (as_written(expr, written), computed(expr)))
        for tried in dict.fromkeys((form, expr)):  # what cancels may be 0 / 0 as it is written
            substitution = kind(self.noise, display, written, at)
            numbers = (
                substitution.giving(tried, its.of(value), its) if math.isfinite(value) else None
            )
            if numbers is not None:
                break
        working = [] if numbers is None or is_number(numbers) or tried.is_Atom else [numbers]
        working = [line for line in working if m.plain(line) != m.plain(result[0])]
        untraced = numbers is None and math.isfinite(value)
        worked = "worked" if kind is Substitution else "worked in bare numbers"
        tag = worked if working else "no working found" if untraced else ""
        blocks = [Equation([*sides, *working, *result], tag)]
        for term, place in substitution.abridged[:4] if details and numbers else ():
            blocks += self._term(term, place, at, written)
        for part, place in substitution.sampled[:4] if details and numbers else ():
            with suppress(*NO_VALUE):
                blocks += self._behind(part, place, written)
        return blocks

    def both_sides(self, equation: sp.Eq, at: At, written: Written) -> Iterator[Equation]:
        """Each side of an equation that is not plainly 0, worked."""
        unit = next(filter(None, (unit_of(self.model, x) for x in equation.args)), None)
        for name, side in zip((say("left"), say("right")), equation.args, strict=True):
            if side != 0:
                yield from self.worked(
                    [m.Word(name)], side, at, self.value(side, at), unit, written
                )

    def _behind(self, part: ExprWithLimits, at: At, written: Written) -> list[Equation]:
        """An extreme's formula, worked at its position, or the first terms of a series."""
        if isinstance(part, sp.Sum):
            return self._first_terms(part, at, written)
        if isinstance(part, sp.Integral | Position):
            return []
        term, place, where = part, dict(at), []
        while is_search(term):
            found = self.values.extreme(term, place)[1]
            term, (variable, *_) = peel(term)
            place[variable], unit = found, self.model.quantity(variable).unit
            position = self.display.value(found, self.display.working(unit))
            where.append(m.row(symbol(variable.name), m.EQUALS, position))
        left = [m.Word(say("at")), m.SPACE, m.joined(where, m.COMMA, m.SPACE), m.Sign(":"), m.QUAD]
        value, name, its = self.value(term, place), self.formula(term, written), ""
        if isinstance(term, AppliedUndef) and (step := self.model.definitions.get(term.name)):
            place, its = place_in(self.values, term, place), self.model.quantity(term).unit
            term, written = step.expr, step.origin.written
        return self.worked(
            [m.row(*left, name)], term, place, value, its or None, written, details=False
        )

    def _first_terms(self, series: sp.Sum, at: At, written: Written) -> list[Equation]:
        terms: list[tuple[float, sp.Expr, At]] = []
        for term, firsts in series_in(series):
            counts = sorted(product(range(8), repeat=len(firsts)), key=sum)
            for count in counts[:40]:
                pairs = zip(firsts.items(), count, strict=True)
                place = {**at, **{i: int(self.values(first, at)) + k for (i, first), k in pairs}}
                terms.append((self.value(term, place), term, place))
        size = max(abs(value) for value, *_ in terms)
        terms = [term for term in terms if abs(term[0]) > NOISE * size][:_FIRST_TERMS]
        if not terms:
            return []
        unit = self.display.working(unit_of(self.model, series))
        shown = [self.display.value(abs(value), unit) for value, *_ in terms]
        signed = [negated(x) if term[0] < 0 else x for x, term in zip(shown, terms, strict=True)]
        total = self.display.value(self.value(series, at), unit)
        line = Equation([m.Word(say("series")), summed([*signed, m.DOTS]), total])
        return [line, *self._term(*terms[0][1:], at, written)]

    def _term(self, term: sp.Expr, place: At, outside: At, written: Written) -> list[Equation]:
        """The term that counts most in a sum or an extreme; an array's entry by its own formula."""
        value = self.value(term, place)
        if isinstance(term, sp.Indexed):
            quantity = self.model.quantity(term)
            entry = {
                i: int(self.values(k, place))
                for i, k in zip(quantity.over, term.indices, strict=True)
            }
            step = self.model.definitions.get(quantity.symbol)
            expr, written = (step.expr, step.origin.written) if step else (quantity.reference, ())
            left = [self.at(quantity, entry)]
            is_worked = step is not None and step.worked and entry == self.place_of(quantity)
            if is_worked or count_of_numbers(self.without_absent_loads(expr)) > _SHORT:
                expr = quantity.reference  # its own step has shown how
            return self.worked(left, expr, entry, value, quantity.unit, written, details=False)
        notation = Notation(self.model, ())
        where = [
            m.row(notation(v), m.EQUALS, number(k, 9))
            for v, k in place.items()
            if outside.get(v) != k
        ]
        left = [m.Scripts(m.Word(say("term")), m.joined(where, m.COMMA) if where else None)]
        return self.worked(left, term, place, value, None, written, details=False)

    def prose(self, sentence: str) -> Text:
        return prose(self.model, sentence)


def _without(expr: sp.Basic, zeros: set[str]) -> sp.Basic:
    def shortened(part: sp.Basic) -> sp.Basic:
        if isinstance(part, REFERENCES):
            if symbol_of(part) in zeros:
                return sp.S.Zero
            if not isinstance(part, AppliedUndef):
                return part
        if isinstance(part, ExprWithLimits):
            empty = isinstance(part, sp.Sum) and any(x[0].name in zeros for x in part.limits)
            term = sp.S.Zero if empty else shortened(part.function)
            if term == part.function:
                return part
            return (
                term
                if term == 0 and not isinstance(part, Position)
                else rebuilt(part, (term, *part.limits))
            )
        arguments = tuple(map(shortened, part.args))
        return part if arguments == part.args else rebuilt(part, arguments)

    try:
        shorter = shortened(expr)
    except TypeError:  # a comparison with 0 / 0, in a branch that is not taken
        return expr
    return expr if shorter.has(sp.nan, sp.zoo) else shorter
