"""One value worked again under other loads, from the first step that they change."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import sympy as sp

from thrustline.codegen.analysis.evaluate import At
from thrustline.codegen.analysis.linear import linear_form
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.language import say
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._model import Quantity
from thrustline.vocabulary._steps import FixedPoint, Linear, Step, System

from ..design import Design
from ..formulas.acting import Acting
from ..listing import columns_of, index_tables
from ..places import Use, uses
from ..sentences import filled, listed
from ..values import NO_VALUE
from .conditions import choice
from .ordinates import Curve, integrands, ordinate_tables
from .reduced import of_entry, reduced, updates_of
from .systems import solution, typical_parts

_MOST_VALUES = 40


@dataclass
class Retraced:
    """Follows `design` back as far as it differs from `before`."""

    design: Design
    before: Design
    numbers: Mapping[str, str]  # of the steps of `before`, by the symbols that they give
    stated: set[str]  # the symbols whose formulas have been printed anew
    equations: Mapping[sp.Eq, str] = field(default_factory=dict)  # the numbers of those stated
    _solved: list[Step] = field(default_factory=list)  # the systems and loops met so far
    _most: int = _MOST_VALUES
    _seen: set[tuple[object, ...]] = field(default_factory=set)
    _unchanged: list[d.Text] = field(default_factory=list)
    _integrands: list[Curve] = field(default_factory=list)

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
                yield from self._solution(system, label)
                return
            solved: list[d.Block] = []
            if system is not None and system not in self._solved:
                self._solved.append(system)
                solved = self._rows(system, at) if isinstance(system, System) else []
            yield from solved
            line = [design.at(quantity, at), *design.display.result(value, quantity.unit)]
            if d.Equation(line) not in solved:
                yield d.Equation([left, *line[1:]])
            return
        if number and not at:
            self._integrands += integrands(design, step, number)
        (*_, expr), reasons = reduced(design, step, at)
        written = step.origin.written
        yield from self.leading_to(Acting(design.values).at(expr, at), at)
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

    def sources(self) -> Iterator[d.Block]:
        """Where the numbers in the lines so far come from that have no line of their own."""
        for loop in self._solved:
            if isinstance(loop, FixedPoint) and loop in self.design.histories:
                yield from self._settled(loop)
        if self._unchanged:
            words = "Also used, by the formulas of the calculation: {values}."
            yield d.Paragraph(d.Marked(filled(words, values=listed(self._unchanged)), "quiet"))
        yield from ordinate_tables(self.design, self._integrands)

    def _rows(self, system: System, near: At) -> list[d.Block]:
        """A system of arrays: what its typical rows read, its rows, and the solution put in."""
        design, count = self.design, len(self._seen)
        blocks: list[d.Block] = []
        self._most += _MOST_VALUES
        with suppress(*NO_VALUE):
            for expr, at in typical_parts(design, system, near):
                blocks += self.leading_to(expr, at)
            rows = list(solution(design, system, self.equations, near))
            blocks += self._arrays(system) if any(isinstance(x, d.Table) for x in rows) else []
            blocks += rows
        self._most -= max(_MOST_VALUES - (len(self._seen) - count), 0)
        return blocks

    def _arrays(self, system: System) -> Iterator[d.Block]:
        """Those that the other rows read, if they differ from the calculation's."""
        design, model = self.design, self.design.model
        equations = linear_form(model, system).equations
        parts = [x for its in equations for x in (its.right, *its.terms.values())]
        read = symbols_in(*map(design.without_absent_loads, parts))
        arrays = [
            x
            for name, x in model.quantities.items()
            if name in read and x.kind in ("defined", "unknown") and len(x.over) == 1
            if not np.allclose(design.entries(x), self.before.entries(x), rtol=1e-9, atol=0)
        ]
        for index in dict.fromkeys(x.over[0] for x in arrays):
            own = (x for x in arrays if x.over[0] == index)
            columns = [
                c for x in own for c in columns_of(design, x, design.display.working(x.unit))
            ]
            caption = say("Values at each {place}.", place=model.quantity(index).meaning)
            yield from index_tables(design, index, columns, caption)

    def _settled(self, loop: FixedPoint) -> Iterator[d.Block]:
        """An iteration's single values, which the lines above have taken as known, given back."""
        design, written = self.design, loop.origin.written
        for unknown, update in zip(loop.unknowns, updates_of(design, loop), strict=True):
            if unknown.is_Symbol and (unknown.name,) in self._seen:
                yield d.Paragraph(say("The iteration has settled:"), leads=True)
                yield from self.leading_to(update, {})
                sides = [design.formula(unknown), design.formula(update, written)]
                value, unit = design.value(unknown, {}), design.model.quantity(unknown).unit
                yield from design.worked(sides, update, {}, value, unit, written, details=False)

    def _solution(self, system: Linear, label: Sequence[m.Math]) -> Iterator[d.Block]:
        """All unknowns, and each equation with them put in."""
        design, written = self.design, system.origin.written
        self._seen.update((name,) for name in system.gives)
        for equation in system.equations:
            yield from self.leading_to(equation, {})
        for unknown in system.unknowns:
            unit = design.model.quantity(unknown).unit
            result = design.display.result(design.value(unknown, {}), unit)
            yield d.Equation([m.row(*label, design.formula(unknown)), *result])
        for equation in system.equations:
            for side in (side for side in equation.args if not side.is_Atom):
                left = m.row(*label, design.formula(side, written))
                value = design.value(side, {})
                yield from design.worked([left], side, {}, value, None, written, details=False)

    def leading_to(self, expr: sp.Basic, at: At) -> Iterator[d.Block]:
        """The lines that lead to the values in a formula."""
        design = self.design
        found: list[Use] = []
        with suppress(*NO_VALUE):
            found += uses(design.values, design.without_absent_loads(expr), at)
        # Unknowns last, after all that their system needs.
        for quantity, place, summed in sorted(
            found, key=lambda use: use.quantity.kind == "unknown"
        ):
            if summed:
                continue
            if (quantity.symbol, *place.values()) in self._seen or len(self._seen) >= self._most:
                continue
            now, then = (x.value(quantity.reference, place) for x in (design, self.before))
            is_known = quantity.symbol in self.numbers and math.isclose(now, then, rel_tol=1e-9)
            is_switch = quantity.of and quantity.symbol not in self.numbers and now in (-1, 0, 1)
            if is_known and place and now:
                self._quote(quantity, place, now)
            elif math.isfinite(now) and not is_known and not is_switch:
                yield from self.lines(quantity, place)

    def _quote(self, quantity: Quantity, at: At, value: float) -> None:
        display = self.design.display
        shown = display.value(value, display.working(quantity.unit))
        step = f"\xa0({self.numbers[quantity.symbol]})"
        text: d.Text = [m.row(self.design.at(quantity, at), m.EQUALS, shown), step]
        if text not in self._unchanged:
            self._unchanged.append(text)
