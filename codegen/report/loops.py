"""An iteration or a root in a report: its rule, its passes and where it settled."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp

from thrustline.codegen.analysis.dimensions import dimension_of
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.digits import number
from thrustline.vocabulary._steps import FixedPoint, Loop, Root

from .design import Design
from .listing import Cells, folded

_FIRST_PASSES, _LAST_PASSES = 9, 3
_FINER = 3  # more figures than elsewhere, so that the passes differ


def loop_blocks(design: Design, step: Loop) -> Iterator[d.Block]:
    written = step.origin.written

    def formula(expr: sp.Expr) -> m.Math:
        return design.formula(expr, written)

    if isinstance(step, Root):
        lower, upper = map(formula, step.between)
        between = m.joined([lower, formula(step.unknowns[0]), upper], m.Sign("≤"))
        equation = m.joined(map(formula, step.equation.args), m.EQUALS)
        yield d.Equation([m.row(equation, m.QUAD, m.Word("with"), m.SPACE, between)])
    elif isinstance(step, FixedPoint):
        for unknown, start, update in zip(step.unknowns, step.starts, step.updates, strict=True):
            rule = m.row(formula(unknown), m.EQUALS, formula(update), m.QUAD)
            yield d.Equation([m.row(rule, m.Word("starting from"), m.SPACE, formula(start))])
    if step not in design.histories:
        return
    places = [_largest_entry(design, unknown) for unknown in step.unknowns]
    yield _history(design, step, places)
    for position, (unknown, at) in enumerate(zip(step.unknowns, places, strict=True)):
        quantity, value = design.model.quantity(unknown), design.value(unknown, at)
        left = [design.at(quantity, at)]
        if isinstance(step, FixedPoint):
            yield from design.worked(
                left, step.updates[position], at, value, quantity.unit, written
            )
        else:
            yield d.Equation([*left, *design.display.result(value, quantity.unit)])
    if isinstance(step, Root):
        yield from design.both_sides(step.equation, at, written)


def _largest_entry(design: Design, unknown: sp.Expr) -> dict[sp.Symbol, int]:
    return max(design.values.places(unknown), key=lambda at: abs(design.value(unknown, at)))


def _history(design: Design, step: Loop, places: list[dict[sp.Symbol, int]]) -> d.Table:
    history, display = design.histories[step], design.display
    passes = [
        k for k in range(len(history)) if k < _FIRST_PASSES or k >= len(history) - _LAST_PASSES
    ]
    columns = [Cells("Pass", [number(k + 1) for k in passes])]
    for position, (unknown, at) in list(enumerate(zip(step.unknowns, places, strict=True)))[:3]:
        quantity = design.model.quantity(unknown)
        entry = next((design.values.range_of(index).index(k) for index, k in at.items()), 0)

        def picked(values: Any, entry: int = entry) -> float:
            flat = np.ravel(values)
            return float(flat[entry if flat.size > 1 else 0])

        unit = outcome = display.working(quantity.unit)
        name: d.Text = "gives"
        if isinstance(step, Root):
            name = "left − right"
            outcome = display.working(
                dimension_of(design.model, step.equation.lhs - step.equation.rhs)
            )
        trials, given = (
            np.array([picked(history[k][side][position]) for k in passes]) for side in (0, 1)
        )
        figures = display.figures + _FINER
        columns.append(
            Cells(
                [design.at(quantity, at), " tried ", unit.heading()],
                [number(unit.of(v), figures) for v in trials],
            )
        )
        if isinstance(step, Root):
            shown = np.where(abs(given) < 1e-9 * abs(given).max(), 0, given)
            columns.append(
                Cells([name, " ", outcome.heading()], [number(outcome.of(v), 3) for v in shown])
            )
        else:
            columns.append(
                Cells(
                    [name, " ", outcome.heading()], [number(outcome.of(v), figures) for v in given]
                )
            )
    count = f"{len(history)} pass{'es' * (len(history) > 1)}"
    caption = f"The iteration settles in {count}" + ", not all shown" * (len(passes) < len(history))
    caption += ". All other steps show the last."
    if isinstance(step, FixedPoint) and not all(
        np.allclose(tried, given, rtol=1e-9, atol=0)
        for before, after in pairwise(history)
        for tried, given in zip(after[0], before[1], strict=True)
    ):
        caption += " Values tried are extrapolated from the passes before."
    return folded(columns, caption)
