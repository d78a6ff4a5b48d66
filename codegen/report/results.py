"""The results in tables, and the check of equilibrium."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from thrustline._base.kernels.balance import _unbalanced
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.digits import number
from thrustline.codegen.document.language import say
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.lower.program import misfit_key
from thrustline.vocabulary._steps import Balance

from .design import Design
from .formulas.noise import spread
from .glossary import Glossary
from .listing import Column, array_tables, columns_of, index_tables
from .sentences import filled
from .tabular import name_in
from .values import NO_VALUE


def result_tables(design: Design, told: Collection[str]) -> Iterator[d.Block]:
    """All arrays, and the single results whose symbols are not `told` with a value already."""
    specs, display = design.model.results, design.display
    live = design.solved.live
    singles: list[list[d.Text]] = []
    grids: list[d.Table] = []
    by_index: dict[sp.Symbol, list[str]] = defaultdict(list)
    for name in design.tabled:
        quantity, unit = design.quantity_of(name), display.customary(specs[name].unit)
        if len(quantity.over) == 2:
            remark = (
                say(" The extremes of each column are bold, without the live load.")
                if live
                else say(" The extremes of each column are bold.")
            )
            grids += array_tables(design, quantity, unit, remark, most=201, extremes=True)
        elif quantity.over:
            by_index[quantity.over[0]].append(name)
        elif quantity.symbol not in told:
            single = float(design.result(name))
            value = design.display_of(single).digits(single, unit)
            value = m.Word(name_in(design, quantity)) if quantity.names else value
            named = [design.prose(quantity.meaning), symbol(quantity.symbol)]
            singles.append([*named, value, unit.label, d.Marked(name, "code")])
    if singles:
        header = [say("Result"), say("Symbol"), say("Value"), say("Unit"), say("Name")]
        title = say("Single results, without the live load.") if live else say("Single results.")
        yield d.Table(header, singles, "llrll", title, wide=True)
    for index, names in by_index.items():
        quantities = list({q.symbol: q for q in map(design.quantity_of, names)}.values())
        columns: list[Column] = [
            c for q in quantities for c in columns_of(design, q, display.customary(q.unit))
        ]
        legend = [[" ", symbol(q.symbol), ": ", design.prose(q.meaning), "."] for q in quantities]
        words = (
            "Results at each {place}, without the live load. Extremes are bold."
            if live
            else "Results at each {place}. Extremes are bold."
        )
        caption = [say(words, place=design.model.quantity(index).meaning), legend]
        yield from index_tables(design, index, columns, caption, most=201, extremes=True)
    yield from grids


@dataclass(frozen=True)
class Weighed:
    """A balance at the place where it holds worst. `misfit` is a share of its terms."""

    balance: Balance
    at: dict[sp.Symbol, int]
    misfit: float

    @property
    def holds(self) -> bool:
        return not _unbalanced(np.float64(self.misfit))


def weighed(design: Design) -> Iterator[Weighed]:
    """The balances that the case's inputs allow, as the solver judged them."""
    for balance in design.model.balances:
        misfit = design.solved.variables.get(misfit_key(design.model, balance))
        if misfit is None:
            continue
        weighing, ranks = Weighed(balance, {}, float(np.ravel(misfit)[0])), []
        places = list(design.values.places(balance.equation))
        for at in spread(places, 60) if weighing.holds else places:
            with suppress(*NO_VALUE):
                left, right = (design.values(side, at) for side in balance.equation.args)
                ranks.append((abs(left if weighing.holds else left - right), at))
        if places:
            yield replace(weighing, at=max(ranks, key=lambda r: r[0], default=(0, places[0]))[1])


def equilibrium(design: Design, balances: list[Weighed], glossary: Glossary) -> Iterator[d.Block]:
    for count, item in enumerate(balances, start=1):
        balance, at, written = item.balance, item.at, item.balance.origin.written
        place: list[d.Text] = [
            filled(" Shown at {place}.", place=[design.formula(index), f" = {k}"])
            for index, k in at.items()
        ]
        passage: list[d.Block] = [
            d.Step(f"E{count}", [design.prose(balance.says.removesuffix(".") + "."), place]),
            d.Equation([design.formula(side, written) for side in balance.equation.args]),
            *design.both_sides(balance.equation, at, written),
        ]
        yield from glossary.introduced(passage, balance.formulas)
        if not item.holds:
            share = number(100 * item.misfit, 2)
            yield d.Notice(
                filled("The two sides differ by {share} % of their terms.", share=share), "bad"
            )
    if held := [f"(E{count})" for count, item in enumerate(balances, start=1) if item.holds]:
        words = (
            "The two sides agree to better than one part in a million of their terms in {steps}."
        )
        yield d.Notice(filled(words, steps=", ".join(held)), "good")
