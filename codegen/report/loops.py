"""An iteration or a root in a report: its rule, its passes and where it settled."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import sympy as sp

from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.digits import number
from thrustline.codegen.document.language import say
from thrustline.vocabulary._steps import FixedPoint, Loop, Root

from .calculation.reduced import updates_of
from .design import Design
from .formulas.shown import unit_of
from .listing import Cells, folded
from .sentences import filled

_FIRST_PASSES, _LAST_PASSES = 9, 3
_FINER = 3  # more figures than elsewhere, so that the passes differ


def fixed_point_blocks(design: Design, step: FixedPoint) -> Iterator[d.Block]:
    written = step.origin.written
    updates = updates_of(design, step) if step in design.histories else step.updates
    for formulas in zip(step.unknowns, updates, step.starts, strict=True):
        name, update, start = (design.formula(x, written) for x in formulas)
        starting = m.row(m.Word(say("starting from")), m.SPACE, start)
        yield d.Equation([m.row(name, m.EQUALS, update, m.QUAD, starting)])
    if step not in design.histories:
        return
    places = [_largest_entry(design, unknown) for unknown in step.unknowns]
    columns = []
    for position, at in enumerate(places[:3]):
        tried, given = _passes(design, step, position, at)
        unit = design.display.working(design.model.quantity(step.unknowns[position]).unit)
        columns += [tried, Cells.of(say("gives"), unit, given, design.display.figures + _FINER)]
    plain = all(
        np.allclose(trial, outcome, rtol=1e-9, atol=0)
        for before, after in pairwise(design.histories[step])
        for trial, outcome in zip(after[0], before[1], strict=True)
    )
    remark = "" if plain else say(" Values tried are extrapolated from the passes before.")
    yield _history(design, step, columns, remark)
    for unknown, update, at in zip(step.unknowns, updates, places, strict=True):
        quantity, value = design.model.quantity(unknown), design.value(unknown, at)
        left = [design.at(quantity, at)]
        yield from design.worked(left, update, at, value, quantity.unit, written)


def root_blocks(design: Design, step: Root) -> Iterator[d.Block]:
    (unknown,), written = step.unknowns, step.origin.written
    lower, upper, name, *sides = (
        design.formula(x, written) for x in (*step.starts, unknown, *step.equation.args)
    )
    between = m.joined([lower, name, upper], m.Sign("≤"))
    yield d.Equation(
        [m.row(m.joined(sides, m.EQUALS), m.QUAD, m.Word(say("with")), m.SPACE, between)]
    )
    if step not in design.histories:
        return
    quantity, at = design.model.quantity(unknown), _largest_entry(design, unknown)
    tried, misses = _passes(design, step, 0, at)
    misses[abs(misses) < 1e-9 * abs(misses).max()] = 0
    unit = design.display.working(unit_of(design.model, step.equation.lhs - step.equation.rhs))
    yield _history(design, step, [tried, Cells.of(say("left − right"), unit, misses, 3)])
    result = design.display.result(design.value(unknown, at), quantity.unit)
    yield d.Equation([design.at(quantity, at), *result])
    yield from design.both_sides(step.equation, at, written)


def _largest_entry(design: Design, unknown: sp.Expr) -> dict[sp.Symbol, int]:
    return max(design.values.places(unknown), key=lambda at: abs(design.value(unknown, at)))


def _shown(count: int) -> list[int]:
    return [k for k in range(count) if k < _FIRST_PASSES or k >= count - _LAST_PASSES]


def _passes(
    design: Design, step: Loop, position: int, at: dict[sp.Symbol, int]
) -> tuple[Cells, np.ndarray]:
    """The column of the values tried for one unknown, and what came of each."""
    history, quantity = design.histories[step], design.model.quantity(step.unknowns[position])
    entry = next((design.values.range_of(index).index(k) for index, k in at.items()), 0)

    def picked(side: int) -> np.ndarray:
        passes = (np.ravel(history[k][side][position]) for k in _shown(len(history)))
        return np.array([flat[entry if flat.size > 1 else 0] for flat in passes], dtype=float)

    name: d.Text = filled("{symbol} tried", symbol=design.at(quantity, at))
    unit = design.display.working(quantity.unit)
    return Cells.of(name, unit, picked(0), design.display.figures + _FINER), picked(1)


def _history(design: Design, step: Loop, columns: list[Cells], remark: str = "") -> d.Table:
    count = len(design.histories[step])
    passes = [number(k + 1) for k in _shown(count)]
    words = "The iteration settles in {count} pass. All other steps show the last."
    if len(passes) < count:
        words = (
            "The iteration settles in {count} passes, not all shown. All other steps show the last."
        )
    elif count > 1:
        words = "The iteration settles in {count} passes. All other steps show the last."
    return folded([Cells(say("Pass"), passes), *columns], say(words, count=count) + remark)
