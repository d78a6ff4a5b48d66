"""A governing value that the calculation does not reach: between entries, or under other loads."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
import sympy as sp

from thrustline._base.extremes import SIDES, Placed, Side
from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.evaluate import At
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._functions import Maximum, Minimum
from thrustline.vocabulary._steps import Critical, Step

from ..calculation.retraced import Retraced
from ..calculation.steps import Calculation
from ..design import Design
from ..formulas.acting import Acting
from ..messages import placement
from ..places import precedence
from ..sentences import filled, listed
from .summary import Peak, checks, governing_peak, peaks, shown_first, where

_ALIKE = 1e-3  # an extreme so near to that of the entries needs no line of its own
_loaded: WeakKeyDictionary[Design, dict[str, Design]] = WeakKeyDictionary()


def foremost(designs: Sequence[Design], names: Sequence[str], *, every: bool) -> list[str]:
    """The results whose governing values are traced: the first, and factors of safety."""
    specs = designs[0].model.results
    ranked = sorted(names, key=lambda name: precedence(specs[name]))
    return [name for k, name in enumerate(ranked) if every or not k or specs[name].least]


def loaded_for_factors(designs: Sequence[Design]) -> Iterator[Design]:
    """With the live load where it makes each factor of safety least."""
    specs = designs[0].model.results
    for name in (name for name in shown_first(designs) if specs[name].least):
        if placed := placement_of(peak := governing_peak(designs, name), name):
            yield _under(peak.design, name, placed)


def _under(design: Design, name: str, placed: Placed) -> Design:
    """Kept, so that the check of a critical value is made once."""
    live, known = design.solved.live, _loaded.setdefault(design, {})
    assert live is not None
    if name not in known:
        known[name] = replace(design, solved=live.under(name, placed))
    return known[name]


def side_of(peak: Peak, name: str) -> Side:
    return "max" if peak.value == peaks([peak.design], name)[0].value else "min"


def placement_of(peak: Peak, name: str) -> Placed | None:
    """Where the live load stands for an extreme, unless that arises without it."""
    design, side = peak.design, side_of(peak, name)
    live = design.solved.live
    if not live or not (both := live.checks.get(name) or live.envelopes.get(name)):
        return None
    if peak.between is not None and (placed := live.extremes[name].side(side)[2]):
        return placed
    is_fixed = peak.value == np.ravel(design.result(name))[peak.entry]
    return None if is_fixed else both[SIDES.index(side)].placements[peak.entry]


def between_entries(calculation: Calculation) -> Iterator[d.Block]:
    """Without a live load, the foremost result at its extreme, if no entry has that."""
    design = calculation.design
    names = [] if design.solved.live else shown_first([design])
    for name in foremost([design], names, every=design.in_full):
        peak, quantity = governing_peak([design], name), design.quantity_of(name)
        if peak.between is None or name not in design.model.courses:
            continue
        if not math.isclose(peak.value, design.result(name)[peak.entry], rel_tol=_ALIKE):
            words = "The governing {symbol} lies between two entries, at {place}."
            opening = filled(words, symbol=symbol(quantity.symbol), place=where(peak, name))
            yield from _passage(calculation, design, name, peak, opening, set())


def in_other_combinations(calculation: Calculation, designs: Sequence[Design]) -> Iterator[d.Block]:
    """The checks and the foremost results, where another combination's fixed loads govern them."""
    worked, stated = calculation.design, set[str]()
    names = foremost(designs, shown_first(designs), every=worked.in_full)
    for name, peak in (checks(designs) | {x: governing_peak(designs, x) for x in names}).items():
        if peak.design is not worked and not placement_of(peak, name):
            design, quantity = replace(worked, solved=peak.design.solved), worked.quantity_of(name)
            words = (
                "The governing {symbol} ({place}) arises in another combination. "
                "These are the steps that lead to it and that differ from the calculation."
            )
            opening = filled(words, symbol=symbol(quantity.symbol), place=where(peak, name))
            yield d.Heading(quantity.meaning, 2)
            yield from _passage(calculation, design, name, peak, opening, stated)


def with_live_load(
    calculation: Calculation, name: str, peak: Peak, placed: Placed, stated: set[str]
) -> Iterator[d.Block]:
    """A governing value worked again, in its own combination and with the live load in place."""
    worked, solved = calculation.design, _under(peak.design, name, placed).solved
    design, quantity = replace(worked, solved=solved), worked.quantity_of(name)
    words = (
        "The governing {symbol}{place} arises with this live load: {load}. "
        "These are the steps that lead to it and that differ from the calculation."
    )
    place: d.Text = [" (", at, ")"] if (at := where(peak, name)) else ""
    stands = placement(placed.describe(design.display.units))
    opening = filled(words, symbol=symbol(quantity.symbol), place=place, load=stands)
    yield d.Heading(quantity.meaning, 2)
    yield from _passage(calculation, design, name, peak, opening, stated)


def _passage(
    calculation: Calculation,
    design: Design,
    name: str,
    peak: Peak,
    opening: d.Text,
    stated: set[str],
) -> list[d.Block]:
    model, quantity, side = design.model, design.quantity_of(name), side_of(peak, name)
    givers = calculation.givers.items()
    numbers = {x: calculation.numbers[step] for x, step in givers if x not in calculation.twins}
    retraced = Retraced(design, calculation.design, numbers, stated, calculation.stated)
    passage: list[d.Block] = [d.Paragraph(opening, leads=True)]
    if steps := _from_critical(calculation, name):
        again = Calculation(replace(design, listed=set()))
        again.numbers, again.givers = calculation.numbers, calculation.givers
        for step in steps:
            passage += calculation.glossary.introduced(again.step(step))
        return [*passage, *again.tables(steps, every=False)]
    if peak.between is None or name not in model.courses:
        passage += retraced.lines(quantity, list(design.values.grid(quantity.over))[peak.entry])
    else:
        formula, at = model.courses[name].formula, _place_of_extreme(design, name, side)
        left = [m.row(m.Word(side), m.THIN, symbol(quantity.symbol)), design.formula(formula)]
        value = design.value(formula, at)
        passage += retraced.leading_to(Acting(design.values).at(formula, at), at)
        passage.append(d.Paragraph(filled("At {place}:", place=_stated(design, at)), leads=True))
        passage += design.worked(left, formula, at, value, quantity.unit, (), details=False)
    return calculation.glossary.introduced([*passage, *retraced.sources()])


def _from_critical(calculation: Calculation, name: str) -> list[Step]:
    """The worked steps from a critical value to a factor of safety, which hold its check."""
    model, graph = calculation.model, calculation.model.graph()
    spec = model.results[name]
    critical = {x for step in model.steps if isinstance(step, Critical) for x in step.gives}
    between = (graph.ahead(critical) | critical) & {spec.symbol, *graph.behind({spec.symbol})}
    return [step for step in calculation.steps if spec.least and between.intersection(step.gives)]


def _place_of_extreme(design: Design, name: str, side: Side) -> At:
    """The panel, if there are any, and the coordinate at which a result is greatest or least."""
    course, values = design.model.courses[name], design.values
    kind, pick = (Maximum, max) if side == "max" else (Minimum, min)
    search = kind(course.formula, (course.coordinate, course.first, course.last))
    panels = [v for v in free_variables(design.model, sp.Tuple(*course.parts)) if v.is_integer]
    at = pick(values.grid(panels), key=lambda panel: values(search, panel))
    return {**at, course.coordinate: values.extreme(search, at)[1]}


def _stated(design: Design, at: At) -> d.Text:
    display, quantity = design.display, design.model.quantity
    values = (display.value(x, display.working(quantity(v).unit)) for v, x in at.items())
    return listed([m.row(design.formula(v), m.EQUALS, x) for v, x in zip(at, values, strict=True)])
