"""A boundary-value problem in a report: its equations, its solution, and the check of that."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from thrustline._base.digits import rounded
from thrustline._base.noise import cleared
from thrustline.codegen.analysis.differential import ONE, Reader
from thrustline.codegen.analysis.exact_boundary import cuts_of
from thrustline.codegen.analysis.first_order import first_order
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.charts import Chart, Curve
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._primes import derivative, is_impulse, order_of
from thrustline.vocabulary._steps import BoundaryValue, Definition, Step

from ..chapters.figures import figure_of
from ..design import Design
from ..formulas.shown import unit_of
from ..formulas.substitution import count_of_numbers
from ..listing import Column, tables
from ..values import NO_VALUE

_PARTS, _MOST_ROWS, _PLOTTED = 10, 31, 200
_LONGEST_FACTOR = 30  # numbers in the formula of a factor that is worked


def boundary_blocks(design: Design, step: BoundaryValue) -> Iterator[d.Block]:
    written, x = step.origin.written, step.variable
    for equation in step.equations:
        yield d.Equation([design.formula(side, written) for side in equation.args])
    lower, upper = (design.formula(end, written) for end in step.between)
    extent = m.joined([lower, design.formula(x), upper], m.Sign("≤"))
    yield d.Paragraph(["It holds for ", extent, ", with these conditions:"], leads=True)
    conditions = [design.formula(condition, written) for condition in step.conditions]
    plain = all(map(_is_plain, step.conditions))
    for k in range(0, len(conditions), size := 4 if plain else 1):
        yield d.Equation([m.joined(conditions[k : k + size], m.COMMA, m.QUAD)])
    if all(map(design.values.has, step.gives)):
        with suppress(*NO_VALUE):
            yield from list(_solution(design, step))


def followers(design: Design, steps: Sequence[Step]) -> Iterator[d.Block]:
    """The functions among these steps that follow from a solved one, along its member."""
    model = design.model
    for solving in model.steps:
        if not isinstance(solving, BoundaryValue) or not design.values.has(solving.gives[0]):
            continue
        behind = model.depending_on(set(solving.functions)) - design.lacking
        named = (s.reference for s in steps if isinstance(s, Definition) and s.name in behind)
        calls = [call for call in named if call.args == (solving.variable,)]
        if calls:
            caption = ["Values along ", symbol(solving.variable.name), "."]
            yield from _table(design, solving, calls, caption)
            for call in () if model.figures else calls:
                yield from _figure(design, solving, call)


def _is_plain(condition: sp.Eq) -> bool:
    return isinstance(condition.lhs, AppliedUndef) and condition.rhs == 0


def _solution(design: Design, step: BoundaryValue) -> Iterator[d.Block]:
    form, x, written = first_order(design.model, step), step.variable, step.origin.written
    calls = [derivative(s, k)(x) for s, order in form.orders.items() for k in range(order + 1)]
    stations, reader = _stations(design, step), Reader(design.model, step)
    row = _telling_row(design, step, calls[-1], stations)
    at = {x: float(stations[row])}
    unit = design.display.working(design.model.quantity(x).unit)
    place = m.row(design.formula(x), m.EQUALS, design.display.value(at[x], unit))
    factors = [line for eq in step.equations for line in _factors(design, reader, eq, at)]
    if factors:
        yield d.Paragraph(["The factors, at ", place, ":"], leads=True)
        yield from factors
    caption: list[d.Text] = ["The solution, found numerically, and its derivatives."]
    if any(f.find(is_impulse) for f in map(reader.opened, step.equations)):
        caption.append(
            " Under a point load, they are those just before it; at an end, just outside."
        )
    yield from _table(design, step, calls, caption, [row])
    for unknown in step.unknowns:
        quantity = design.model.quantity(unknown)
        design.shown.add(quantity.symbol)
        if quantity.of:
            yield from _figure(design, step, unknown)
        else:
            result = design.display.result(design.value(unknown, {}), quantity.unit)
            yield d.Equation([design.formula(unknown), *result])
    for number, equation in enumerate(step.equations, start=1):
        name = f"equation {number}" if len(step.equations) > 1 else "the equation"
        yield d.Paragraph([f"Both sides of {name} at ", place, ", from the table:"], leads=True)
        yield from design.both_sides(reader.beside_jumps(equation), at, written)
    ends = [c for c in step.conditions if _is_plain(c) and c.lhs.name in step.functions]
    if ends:
        found = [
            m.row(design.formula(c.lhs), m.EQUALS, design.display.number(design.value(c.lhs, {})))
            for c in ends
        ]
        listed: list[d.Text] = [[", " if k else "", each] for k, each in enumerate(found)]
        yield d.Paragraph(["For the conditions, the solution gives ", listed, "."])
    for condition in step.conditions:
        if condition not in ends:
            formula = design.formula(condition, written)
            yield d.Paragraph(["The condition ", formula, ", with the solution:"], leads=True)
            yield from design.both_sides(condition, {}, written)


def _factors(
    design: Design, reader: Reader, equation: sp.Eq, at: Mapping[sp.Symbol, float]
) -> Iterator[d.Block]:
    """That of each derivative, worked. The right side is worked in the check."""
    terms, written = reader.condition(reader.beside_jumps(equation)), reader.step.origin.written
    along = [key for key in terms if key != ONE and key.at is None]
    for key in sorted(along, key=lambda key: (key.name, -key.order)):
        factor = design.without_absent_loads(terms[key])
        value = design.value(factor, at)
        if key.name in reader.step.functions and symbols_in(factor) and math.isfinite(value):
            call = design.formula(derivative(key.name, key.order)(reader.x))
            sides = [m.row(m.Word("factor of"), m.SPACE, call), design.formula(factor, written)]
            if count_of_numbers(factor) <= _LONGEST_FACTOR:
                yield from design.worked(sides, factor, at, value, None, written, details=False)


def _stations(design: Design, step: BoundaryValue) -> np.ndarray:
    """Tenths of the member, its breaks and conditions, and places in its boundary layers."""
    lower, upper = (float(design.values(end)) for end in step.between)
    unit = design.display.working(design.model.quantity(step.variable).unit)
    marks = [lower, upper, *_marks(design, step)]
    places = list(np.linspace(lower, upper, _PARTS + 1)[1:-1])
    decay = _decay_length(design, step)
    if decay * 30 < upper - lower:
        places += [mark + k * decay for mark in marks[:4] for k in (-5, -3, -2, -1, 1, 2, 3, 5)]
    # Each is the very number that is printed, so that a later line can be retraced from its row.
    greatest = rounded(unit.of(max(abs(lower), abs(upper))), design.display.figures).adjusted()
    decimals = design.display.figures - 1 - greatest
    inner = np.round(unit.of(np.array(places)), decimals) / unit.factor
    apart = abs(inner[:, None] - marks).min(axis=1) > 10.0**-decimals / unit.factor / 2
    return np.union1d(inner[apart & (lower < inner) & (inner < upper)], marks)


def _marks(design: Design, step: BoundaryValue) -> list[float]:
    form, values = first_order(design.model, step), design.values
    lower, upper = (float(values(end)) for end in step.between)
    found = [float(values(at)) for condition in form.conditions for at, _ in condition]
    found += map(float, cuts_of(values, step))
    near = 1e-9 * (upper - lower)
    return sorted({float(f"{x:.14g}") for x in found if lower + near < x < upper - near})


def _decay_length(design: Design, step: BoundaryValue) -> float:
    """The length in which a disturbance fades by the factor e, or turns by a radian."""
    lower, upper = (float(design.values(end)) for end in step.between)
    at, slopes = {step.variable: (lower + upper) / 2}, first_order(design.model, step).slopes
    factors = [[float(design.values(entry, at)) for entry in row[:-1]] for row in slopes]
    rate = abs(np.linalg.eigvals(factors)).max()
    return float(1 / rate) if rate else math.inf


def _telling_row(design: Design, step: BoundaryValue, top: sp.Expr, stations: np.ndarray) -> int:
    """Off the breaks, where the highest derivative is greatest."""
    marks = _marks(design, step)
    rows = [k for k in range(1, len(stations) - 1) if stations[k] not in marks] or [0]
    sizes = np.nan_to_num([abs(design.value(top, {step.variable: stations[k]})) for k in rows])
    return rows[int(np.argmax(sizes >= 0.999 * sizes.max()))]


def _table(
    design: Design,
    step: BoundaryValue,
    calls: Sequence[sp.Expr],
    caption: d.Text,
    marked: Sequence[int] = (),
) -> list[d.Table]:
    x, stations, working = step.variable, _stations(design, step), design.display.working
    columns = [
        Column(
            symbol(call.name, primes=order_of(call)),
            working(unit_of(design.model, call)),
            np.array([design.value(call, {x: place}) for place in stations.tolist()]),
        )
        for call in calls
    ]
    key = Column(symbol(x.name), working(design.model.quantity(x).unit), stations)
    return tables(design, [key], columns, caption, most=_MOST_ROWS, marked=marked)


def _figure(design: Design, step: BoundaryValue, call: sp.Expr) -> Iterator[d.Figure]:
    x, model = step.variable, design.model
    lower, upper = (float(design.values(end)) for end in step.between)
    decay = min(_decay_length(design, step), upper - lower)
    depths = np.append(decay * np.arange(1, 25) / 3, 1e-9 * (upper - lower))
    beside = np.add.outer([lower, *_marks(design, step), upper], np.append(depths, -depths))
    places = np.union1d(np.linspace(lower, upper, _PLOTTED + 1), np.clip(beside, lower, upper))
    found = cleared([design.value(call, {x: place}) for place in places.tolist()])
    if np.nan_to_num(found).any():
        across, up = (design.display.customary(model.quantity(q).unit) for q in (x, call))
        chart = Chart(
            [Curve(call.name, across.of(places), up.of(found))],
            [symbol(x.name), " ", across.heading()], [symbol(call.name), " ", up.heading()],
            model.quantity(call).meaning.removesuffix("."),
        )  # fmt: skip
        yield figure_of(design, chart)
