"""One value worked again under other loads, from the first step that they change."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline.codegen.analysis.evaluate import At
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.vocabulary._formulas import REFERENCES, peel
from thrustline.vocabulary._functions import Maximum, Minimum, Position, is_endless, is_search
from thrustline.vocabulary._model import Quantity
from thrustline.vocabulary._steps import Linear

from ..design import Design
from ..formulas.acting import Acting
from ..formulas.noise import place_in
from ..values import NO_VALUE
from .conditions import choice
from .reduced import of_entry, reduced

_MOST_VALUES = 40


@dataclass
class Retraced:
    """Follows `design` back as far as it differs from `before`."""

    design: Design
    before: Design
    numbers: Mapping[str, str]  # of the steps of `before`, by the symbols that they give
    stated: set[str]  # the symbols whose formulas have been printed anew
    _seen: set[tuple[object, ...]] = field(default_factory=set)

    def lines(self, quantity: Quantity, at: At | None = None) -> Iterator[d.Block]:
        """The lines that lead to a value, and last its own."""
        design, at = self.design, at or {}
        self._seen.add((quantity.symbol, *at.values()))
        step = design.model.definitions.get(quantity.symbol)
        value = design.value(quantity.reference, at)
        number = self.numbers.get(quantity.symbol)
        label = [m.Word(f"({number})"), m.QUAD] if number else []
        left = m.row(*label, design.at(quantity, at))
        if step is None:
            system = design.model.giver(quantity.symbol)
            # One of single unknowns can be solved by hand.
            if isinstance(system, Linear) and all(u.is_Symbol for u in system.unknowns):
                for equation in system.equations:
                    yield from self._before(equation, at)
            yield d.Equation([left, *design.display.result(value, quantity.unit)])
            return
        (*_, expr), reasons = reduced(design, step, at)
        written = step.origin.written
        yield from self._before(Acting(design.values).at(expr, at), at)
        if not quantity.of and (local := of_entry(design, expr, at)) is not None:
            sides = [left, design.formula(local, written)]
            yield from design.worked(sides, local, at, value, quantity.unit, written, details=False)
            return
        # The calculation has left out the terms, branches and steps that only now act.
        formula, earlier = design.formula(expr, written), reduced(self.before, step, at).forms[-1]
        is_new = not number or formula != self.before.formula(earlier, written)
        is_new |= not quantity.of and of_entry(self.before, earlier, at) is not None
        if is_new and quantity.symbol not in self.stated:
            self.stated.add(quantity.symbol)
            yield d.Equation([m.row(*label, design.formula(quantity.reference)), formula])
            yield from choice(design, reasons)
        yield from design.worked([left], expr, at, value, quantity.unit, written, details=False)

    def _before(self, expr: sp.Basic, at: At) -> Iterator[d.Block]:
        design = self.design
        found: list[tuple[Quantity, At]] = []
        with suppress(*NO_VALUE):
            found += self._used(design.without_absent_loads(expr), at)
        # Unknowns last, after all that their system needs.
        for quantity, place in sorted(found, key=lambda item: item[0].kind == "unknown"):
            if (quantity.symbol, *place.values()) in self._seen or len(self._seen) >= _MOST_VALUES:
                continue
            now, then = (x.value(quantity.reference, place) for x in (design, self.before))
            is_known = quantity.symbol in self.numbers and math.isclose(now, then, rel_tol=1e-9)
            if math.isfinite(now) and not is_known:
                yield from self.lines(quantity, place)

    def _used(self, expr: sp.Basic, at: At) -> Iterator[tuple[Quantity, At]]:
        """The values in a formula: in the branch taken, the governing term, and the last load."""
        values = self.design.values
        if isinstance(expr, sp.Piecewise):
            yield from self._used(values.branch(expr, at), at)
        elif is_search(expr) or isinstance(expr, Position):
            term, (variable, *_) = peel(expr)
            yield from self._used(term, {**at, variable: values.extreme(expr, at)[1]})
        elif isinstance(expr, Maximum | Minimum):
            term, places = values.terms_of(expr, at)
            each, extreme = values.term_values(expr, at), values(expr, at)
            first = (abs(each - extreme) <= 1e-10 * abs(extreme)).argmax()
            yield from self._used(term, places[int(first)])
        elif isinstance(expr, sp.Sum) and not is_endless(expr):
            term, places = values.terms_of(expr, at)
            if places and self.design.model.quantity(expr.limits[-1][0]).counts_loads:
                yield from self._used(term, places[-1])
        elif isinstance(expr, REFERENCES):
            quantity = self.design.model.quantity(expr)
            if quantity.kind in ("defined", "unknown"):
                yield quantity, place_in(values, expr, at)
        elif not isinstance(expr, ExprWithLimits):
            for part in expr.args:
                yield from self._used(part, at)
