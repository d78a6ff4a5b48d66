"""A boundary-value problem in a report: its equations, its solution, and the check of that."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from thrustline._base.digits import rounded
from thrustline._base.noise import cleared
from thrustline.codegen.analysis.differential import Reader
from thrustline.codegen.analysis.exact_boundary import cuts_of
from thrustline.codegen.analysis.first_order import first_order
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.charts import Chart, Curve
from thrustline.codegen.document.language import say
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._formulas import peel, references_in, symbol_of, symbols_in
from thrustline.vocabulary._primes import derivative, is_impulse, order_of
from thrustline.vocabulary._steps import BoundaryValue, Definition, Spectrum, Step

from ..chapters.figures import figure_of, searches
from ..design import Design
from ..formulas.shown import unit_of
from ..formulas.substitution import count_of_numbers
from ..listing import Column, tables
from ..sentences import equation_name, filled
from ..values import NO_VALUE

_PARTS, _MOST_ROWS, _PLOTTED = 10, 31, 200
_IN_A_LINE, _MOST_MODES = 5, 8
_LONGEST_FACTOR = 30  # numbers in the formula of a factor that is worked


def boundary_blocks(design: Design, step: BoundaryValue) -> Iterator[d.Block]:
    written, x = step.origin.written, step.variable
    for equation in step.equations:
        yield d.Equation([design.formula(side, written) for side in equation.args])
    lower, upper = (design.formula(end, written) for end in step.between)
    extent = m.joined([lower, design.formula(x), upper], m.Sign("≤"))
    yield d.Paragraph(
        filled("It holds for {range}, with these conditions:", range=extent), leads=True
    )
    conditions = [design.formula(condition, written) for condition in step.conditions]
    yield from _in_lines(conditions, _IN_A_LINE if all(map(_is_plain, step.conditions)) else 2)
    if all(map(design.values.has, step.gives)):
        with suppress(*NO_VALUE):
            spectrum = step.spectrum
            yield from list(_modes(design, step, spectrum) if spectrum else _solution(design, step))


def followers(design: Design, steps: Sequence[Step]) -> Iterator[d.Block]:
    """The functions among these steps that follow from a solved one, along its member."""
    model = design.model
    for solving in model.steps:
        if not isinstance(solving, BoundaryValue) or not design.values.has(solving.gives[0]):
            continue
        behind = (
            model.depending_on(model.solved_functions.intersection(solving.gives)) - design.lacking
        )
        named = (s.reference for s in steps if isinstance(s, Definition) and s.name in behind)
        calls = [call for call in named if call.args == (solving.variable,)]
        if calls:
            caption: d.Text = filled(
                "Values along {coordinate}.", coordinate=symbol(solving.variable.name)
            )
            yield from _table(design, solving, calls, caption)
            searched = {peel(search)[0] for _, search in searches(design)}  # plotted as results
            for call in () if model.figures else calls:
                yield from () if call in searched else _figure(design, solving, [call])


def _is_plain(condition: sp.Eq) -> bool:
    return isinstance(condition.lhs, AppliedUndef) and condition.rhs == 0


def _solution(design: Design, step: BoundaryValue) -> Iterator[d.Block]:
    form, x = first_order(design.model, step), step.variable
    calls = [derivative(s, k)(x) for s, order in form.orders.items() for k in range(order + 1)]
    stations, reader = _stations(design, step), Reader(design.model, step)
    row = _telling_row(design, step, calls[-1], stations)
    at = {x: float(stations[row])}
    equations = list(map(reader.beside_jumps, step.equations))
    yield from _factors(design, reader, equations, at)
    caption: list[d.Text] = [say("The solution, found numerically, and its derivatives.")]
    if any(equation.find(is_impulse) for equation in map(reader.opened, step.equations)):
        caption.append(
            say(" At a point load they are those just before it; at an end, just outside.")
        )
    yield from _table(design, step, calls, caption, [row])
    for unknown in step.unknowns:
        if unknown.args:
            yield from _figure(design, step, [unknown])
        else:
            yield _value(design, unknown)
    yield from _checks(design, step, equations, step.conditions, at)


def _modes(design: Design, step: BoundaryValue, spectrum: Spectrum) -> Iterator[d.Block]:
    model, form, x = design.model, first_order(design.model, step), step.variable
    numbered = [spectrum.over] if spectrum.over else []
    modes = [tuple(map(sp.Integer, at.values())) for at in design.values.grid(numbered)]

    def in_mode(name: str, mode: tuple[sp.Expr, ...], *place: sp.Expr, order: int = 0) -> sp.Expr:
        handle = model.quantities[name].handle
        return derivative(name, order)(*mode, *place) if place else handle[mode] if mode else handle

    words = "The least positive {parameter} at which {equations} can be met other than by zeros:"
    if numbered:
        words = (
            "The least positive values of {parameter} at which {equations} can be met other than "
            "by zeros:"
        )
    least = filled(words, parameter=design.formula(spectrum.parameter), equations=say("these"))
    yield d.Paragraph(least, leads=True)
    yield from (_value(design, in_mode(step.name, mode)) for mode in modes[:_MOST_MODES])
    orders = [(form.given(s), k) for s, order in form.orders.items() for k in range(order + 1)]
    calls = [in_mode(name, modes[0], x, order=k) for name, k in orders]
    stations, lead = _stations(design, step), form.given(form.states[form.lead].name)
    row = _telling_row(design, step, calls[-1], stations)
    caption: d.Text = filled(
        "The shape of the least mode. The greatest magnitude of {symbol} is +1.",
        symbol=symbol(lead),
    )
    yield from _table(design, step, calls, caption, [row])
    for shape in spectrum.shapes:
        if model.quantities[shape].of:
            yield from _figure(design, step, [in_mode(shape, mode, x) for mode in modes[:4]])
        else:
            yield _value(design, in_mode(shape, modes[0]))

    def put_in(equation: sp.Eq) -> sp.Eq:
        equation = form.reader.beside_jumps(form.reader.opened(equation))
        pairs = {
            part: in_mode(form.given(part.name), modes[0], *part.args, order=order_of(part))
            for part in references_in(equation)
            if symbol_of(part) in step.unknown_symbols
        }
        pairs[spectrum.parameter] = in_mode(step.name, modes[0])
        return sp.Eq(*(side.xreplace(pairs) for side in equation.args), evaluate=False)

    equations, conditions = (list(map(put_in, its)) for its in (step.equations, step.conditions))
    yield from _checks(design, step, equations, conditions, {x: float(stations[row])})


def _value(design: Design, single: sp.Expr) -> d.Equation:
    result = design.display.result(design.value(single, {}), design.model.quantity(single).unit)
    return d.Equation([design.formula(single), *result])


def _place(design: Design, at: Mapping[sp.Symbol, float]) -> m.Math:
    ((x, value),) = at.items()
    unit = design.display.working(design.model.quantity(x).unit)
    return m.row(design.formula(x), m.EQUALS, design.display.value(value, unit))


def _checks(
    design: Design,
    step: BoundaryValue,
    equations: Sequence[sp.Eq],
    conditions: Sequence[sp.Eq],
    at: Mapping[sp.Symbol, float],
) -> Iterator[d.Block]:
    written = step.origin.written

    def both_sides(equation: sp.Eq, at: Mapping[sp.Symbol, float]) -> Iterator[d.Block]:
        unit = next(filter(None, (unit_of(design.model, x) for x in equation.args)), None)
        for name, side in zip((say("left"), say("right")), equation.args, strict=True):
            if side != 0:
                value = design.value(side, at)
                yield from design.worked([m.Word(name)], side, at, value, unit, written)

    for number, equation in enumerate(equations, start=1):
        name = equation_name(number - 1, len(equations))
        placed = filled("{equation} at {place}", equation=name, place=_place(design, at))
        yield d.Paragraph(filled("{equation}, with the solution:", equation=placed), leads=True)
        yield from both_sides(equation, at)
    if plain := [condition.lhs for condition in conditions if _is_plain(condition)]:
        yield d.Paragraph(say("For the conditions, the solution gives:"), leads=True)
        numbers = (design.display.number(design.value(call, {})) for call in plain)
        found = [m.row(design.formula(x), m.EQUALS, y) for x, y in zip(plain, numbers, strict=True)]
        yield from _in_lines(found, _IN_A_LINE)
    for condition in conditions:
        if not _is_plain(condition):
            formula = design.formula(condition, written)
            yield d.Paragraph(
                filled("The condition {condition}, with the solution:", condition=formula),
                leads=True,
            )
            yield from both_sides(condition, {})


def _in_lines(formulas: Sequence[m.Math], size: int) -> Iterator[d.Equation]:
    for k in range(0, len(formulas), size):
        yield d.Equation([m.joined(formulas[k : k + size], m.COMMA, m.QUAD)])


def _factors(
    design: Design, reader: Reader, equations: Sequence[sp.Eq], at: Mapping[sp.Symbol, float]
) -> Iterator[d.Block]:
    """That of each derivative, worked. The right side is worked in the check."""
    written, functions = reader.step.origin.written, reader.step.functions
    for number, equation in enumerate(equations, start=1):
        terms = reader.condition(equation)
        keys = [key for key in terms if key.name in functions and key.at is None]
        factors = {key: design.without_absent_loads(terms[key]) for key in keys}
        keys = [key for key in keys if symbols_in(factors[key])]
        keys = [key for key in keys if count_of_numbers(factors[key]) <= _LONGEST_FACTOR]
        varies = any(factors[key].has(reader.x) for key in keys)
        if keys and (varies or len(equations) > 1):
            name: d.Text = (
                say("The factors of equation {number}", number=number)
                if equations[1:]
                else say("The factors")
            )
            if varies:
                name = filled("{equation} at {place}", equation=name, place=_place(design, at))
            yield d.Paragraph([name, ":"], leads=True)
        for key in sorted(keys, key=lambda key: (key.name, -key.order)):
            factor, call = factors[key], design.formula(derivative(*key[:2])(reader.x))
            sides = [
                m.row(m.Word(say("factor of")), m.SPACE, call),
                design.formula(factor, written),
            ]
            value = design.value(factor, at)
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
    at, form = {step.variable: (lower + upper) / 2}, first_order(design.model, step)
    slopes = list(map(form.pencil, form.slopes)) if step.spectrum else form.slopes
    factors = [[float(design.values(entry, at)) for entry in row[: len(slopes)]] for row in slopes]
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
    design.shown.update(call.name for call in calls)
    x, stations, working = step.variable, _stations(design, step), design.display.working
    columns = [
        Column(
            symbol(call.name, list(map(design.formula, call.args[:-1])), primes=order_of(call)),
            working(unit_of(design.model, call)),
            np.array([design.value(call, {x: place}) for place in stations.tolist()]),
        )
        for call in calls
    ]
    key = Column(symbol(x.name), working(design.model.quantity(x).unit), stations)
    return tables(design, [key], columns, caption, most=_MOST_ROWS, marked=marked)


def _figure(design: Design, step: BoundaryValue, calls: Sequence[sp.Expr]) -> Iterator[d.Figure]:
    x, model = step.variable, design.model
    lower, upper = (float(design.values(end)) for end in step.between)
    decay = min(_decay_length(design, step), upper - lower)
    depths = np.append(decay * np.arange(1, 25) / 3, 1e-9 * (upper - lower))
    beside = np.add.outer([lower, *_marks(design, step), upper], np.append(depths, -depths))
    places = np.union1d(np.linspace(lower, upper, _PLOTTED + 1), np.clip(beside, lower, upper))
    found = [cleared([design.value(call, {x: at}) for at in places.tolist()]) for call in calls]
    if np.nan_to_num(found).any():
        quantity = model.quantity(calls[0])
        across, up = map(design.display.customary, (model.quantity(x).unit, quantity.unit))
        nouns = [model.quantity(index).meaning for index in quantity.of[:-1]]
        names = [f"{nouns[0]} {call.args[0]}" if nouns else call.name for call in calls]
        chart = Chart(
            [Curve(k, across.of(places), up.of(y)) for k, y in zip(names, found, strict=True)],
            [symbol(x.name), " ", across.heading()], [symbol(quantity.symbol), " ", up.heading()],
            quantity.meaning.removesuffix("."),
        )  # fmt: skip
        yield figure_of(design, chart)
