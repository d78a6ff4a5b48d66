"""What a calculation shows of an array besides its worked line: a table, or the entries in use."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import numpy as np
import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline.codegen.analysis.evaluate import At
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._model import Quantity
from thrustline.vocabulary._steps import Condition, Definition, Modes, Step

from ..design import Design
from ..formulas.acting import Acting
from ..listing import MOST_ROWS, Column, columns_of, index_tables
from ..places import uses
from ..sentences import filled, listed
from ..values import NO_VALUE

_FEW_ENTRIES = 8  # so many are always tabled
_MOST_QUOTED, _MOST_GIVEN = 3, 64


class Arrays:
    """`place` says where a quantity is worked, and `printed` which formulas a step shows."""

    def __init__(
        self,
        design: Design,
        steps: Sequence[Step],
        place: Callable[[Quantity], At | None],
        printed: Callable[[Step], Sequence[sp.Basic]],
    ) -> None:
        self._printed = printed
        self._design, self._model, self._steps, self._place = design, design.model, steps, place
        hidden = () if design.in_full else (s for s in self._model.steps if not s.worked)
        self._unworked = {name for step in hidden for name in step.gives}
        self._results = {design.quantity_of(name).symbol for name in design.tabled}
        self._results |= {quantity.symbol for quantity in design.positions.values()}
        self._read_whole: set[str] = set()
        self._read: dict[str, dict[tuple[float, ...], At]] = defaultdict(dict)
        for step in [*steps, *self._model.balances]:
            if isinstance(step, Definition):
                self._note_reads(step)
            elif not isinstance(step, Condition):
                self._read_whole |= symbols_in(*step.formulas)

    def tables(self, steps: Sequence[Step], *, every: bool) -> Iterator[d.Block]:
        """The arrays of these steps. Unless `every`, those that are no results and are needed."""
        design, quantities = self._design, self._model.quantities
        by_index: dict[sp.Symbol, list[Quantity]] = defaultdict(list)
        # Shapes have tables of their own.
        given = (step.gives[:1] if isinstance(step, Modes) else step.gives for step in steps)
        # An array that is not worked is tabled where it is first used.
        used = symbols_in(*(f for step in steps for f in self._printed(step))) & self._unworked
        self._unworked -= used
        lists = sorted(name for name in used if len(quantities[name].over) == 1)
        for quantity in (quantities[name] for names in (lists, *given) for name in names):
            name = quantity.symbol
            if not quantity.over or name in design.lacking | design.listed:
                continue
            wanted = name not in self._results and (name in lists or self._is_needed(quantity))
            if (every or wanted) and np.isfinite(design.entries(quantity)).any():
                by_index[quantity.over[0]].append(quantity)
        for index, arrays in by_index.items():
            yield from self._table(index, arrays)

    def quoted(self, step: Step, is_tabled: Callable[[Quantity, At], bool]) -> d.Text:
        """The values that other worked lines take from this step, if no table has them."""
        if not isinstance(step, Definition):
            return ""
        design, quantity = self._design, self._model.quantities[step.name]
        if step.name in self._results or (quantity.over and self._is_needed(quantity)):
            return ""
        unit, sides = design.display.working(quantity.unit), []
        places = [at for at in self._elsewhere(quantity) if not is_tabled(quantity, at)]
        for at in places[:_MOST_QUOTED]:
            value = design.display.value(design.value(quantity.reference, at), unit)
            sides.append(m.row(design.at(quantity, at), m.EQUALS, value))
        return filled(" Also used: {values}.", values=listed(sides)) if sides else ""

    def _note_reads(self, step: Definition) -> None:
        expr = self._design.without_absent_loads(step.expr)
        for part in expr.atoms(ExprWithLimits):
            counters = [v for v in part.variables if v.is_integer]
            whole = (x for x in part.atoms(sp.Indexed) if x.has(*counters))
            self._read_whole |= {x.base.name for x in whole}
        quantity, values = self._model.quantities[step.name], self._design.values
        if step.name not in self._design.lacking and (at := self._place(quantity)) is not None:
            with suppress(*NO_VALUE):
                for use in uses(values, Acting(values).at(expr, at), at):
                    self._read[use.quantity.symbol][_key(use.at)] = use.at

    def _elsewhere(self, quantity: Quantity) -> list[At]:
        """Where it is read, but not worked, and is no mere sign."""
        own = _key(self._place(quantity) or {})
        places = (at for key, at in self._read[quantity.symbol].items() if at and key != own)
        sizes = ((at, abs(self._design.value(quantity.reference, at))) for at in places)
        return [at for at, size in sizes if 0 < size < math.inf and (quantity.over or size != 1)]

    def _is_needed(self, quantity: Quantity) -> bool:
        """Whether a checker needs its table: it is solved for, summed over, or read all about."""
        few = len(self._design.values.range_of(quantity.over[0])) <= _FEW_ENTRIES
        whole = quantity.kind == "unknown" or quantity.symbol in self._read_whole
        return self._design.in_full or few or whole or len(self._elsewhere(quantity)) > _MOST_QUOTED

    def _table(self, index: sp.Symbol, quantities: Sequence[Quantity]) -> Iterator[d.Block]:
        design, place = self._design, self._model.quantity(index).meaning
        varying: list[Column] = []
        same: list[d.Text] = []
        for quantity in quantities:
            for c in columns_of(design, quantity, design.display.working(quantity.unit)):
                if len(c.values) < 2 or np.ptp(c.values) != 0:
                    varying.append(c)
                else:
                    same.append([c.name, "\xa0=\xa0", design.display.value(c.values[0], c.unit)])
        words = "The same at each {place}: {values}."
        remark = filled(words, place=place, values=listed(same)) if same else []
        caption = [filled("Values at each {place}. ", place=place), remark]
        worked = {int(at[index]) for at in map(self._place, quantities) if at}
        # A sum over values that are not worked can be retraced only from all of them.
        given = any(not getattr(self._model.giver(q.symbol), "worked", True) for q in quantities)
        most = _MOST_GIVEN if given else MOST_ROWS
        found = index_tables(design, index, varying, caption, marked=sorted(worked), most=most)
        yield from found
        if same and not found:
            yield d.Paragraph(remark)


def _key(at: At) -> tuple[float, ...]:
    return tuple(float(f"{x:.9g}") for x in at.values())
