"""The live load at its worst: envelopes, influence lines and the checks that it governs."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from thrustline._base.extremes import SIDES
from thrustline._base.noise import cleared
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.charts import Chart, Curve, drawing_of
from thrustline.codegen.document.digits import column, number
from thrustline.codegen.document.display import Unit
from thrustline.codegen.document.symbols import symbol

from ..calculation.retraced import Retraced
from ..design import Design
from ..listing import MOST_ROWS, Column, chosen_rows, columns_of, index_tables
from ..solved import InfluenceLine, Live
from .figures import figure_of
from .summary import bounds, governing_peak, is_leading, peaks, place_of


def live_blocks(design: Design, live: Live, numbers: Mapping[str, str] | None) -> Iterator[d.Block]:
    """`numbers` has the step that gives each symbol, and is None for a summary."""
    specs = design.model.results
    yield d.Paragraph(f"{live.method} All values include the other loads.", leads=True)
    names = [name for name in live.envelopes if name in design.outcomes]
    names = [name for name in names if is_leading(design, name) and design.result(name).size]
    if rows := [row for name in names for row in _extremes(design, live, name)]:
        header = ["Symbol", "", "Value", "Unit", "Where", "Live load"]
        caption = "The extremes, and where the live load stands for them."
        yield d.Table(header, rows, "llrlll", caption, wide=True)
    for name in names:
        if specs[name].per:
            yield _envelope(design, name)
        yield from influence_figure(design, name)
        if specs[name].per and design.in_full:
            yield _placements(design, live, name)
    if numbers is not None:
        yield from _tables(design, live, [] if design.in_full else names)
    stated: set[str] = set()
    for name, (greatest, _) in live.checks.items():
        spec, where = specs[name], greatest.placements[0].describe(design.display.units)
        if numbers is None:
            yield d.Paragraph([design.prose(spec.meaning), f": at its worst with {where}."])
            continue
        yield d.Heading(spec.meaning, 2)
        words = f" is greatest with this live load: {where}. "
        words += "These are the steps that lead to it and that the live load changes."
        yield d.Paragraph(["The utilisation ", symbol(spec.symbol), words], leads=True)
        placed = replace(design, solved=live.under(name, greatest.placements[0]))
        yield from Retraced(placed, design, numbers, stated).lines(design.quantity_of(name))


def _extremes(design: Design, live: Live, name: str) -> Iterator[list[d.Text]]:
    spec = design.model.results[name]
    unit, sides = design.display.customary(spec.unit), live.envelopes[name]
    for word, peak, side in zip(SIDES, peaks([design], name), sides, strict=True):
        placed = live.extremes[name].side(word)[2] if peak.between is not None else None
        describe = (placed or side.placements[peak.entry]).describe
        yield [
            symbol(spec.symbol) if word == "max" else "", word,
            design.display.number(unit.of(peak.value)), unit.label,
            place_of(peak, name), describe(design.display.units),
        ]  # fmt: skip


def _tables(design: Design, live: Live, names: Sequence[str]) -> Iterator[d.Block]:
    """The envelopes of these results, and those that steps of the calculation take."""
    by_index: dict[sp.Symbol, list[Column]] = defaultdict(list)
    for name in names:
        quantity = design.quantity_of(name)
        unit = design.display.customary(quantity.unit)
        for index in quantity.over:
            for word, values in zip(("max", "min"), bounds(design, name), strict=True):
                heading = m.row(m.Word(word), m.THIN, symbol(quantity.symbol))
                by_index[index].append(Column(heading, unit, values))
    for name in live.inputs:
        quantity = design.model.quantities[design.model.inputs[name].symbol]
        if quantity.over and quantity.symbol in design.shown:
            unit = design.display.working(quantity.unit)
            by_index[quantity.over[0]] += columns_of(design, quantity, unit)
    for index, columns in by_index.items():
        caption = f"Envelopes at each {design.model.quantity(index).meaning}. Extremes are bold."
        yield from index_tables(design, index, columns, caption, most=201, extremes=True)


def _abscissa(design: Design, name: str) -> tuple[np.ndarray, d.Text]:
    spec = design.model.results[name]
    if spec.along and spec.along in design.solved.results:
        unit = design.display.customary(design.model.results[spec.along].unit)
        return unit.of(design.result(spec.along)), [symbol("x"), " ", unit.heading()]
    return np.array(design.values.range_of(design.quantity_of(name).over[0])), spec.per or ""


def _envelope(design: Design, name: str) -> d.Figure:
    spec, (x, x_label) = design.model.results[name], _abscissa(design, name)
    unit, own = design.display.customary(spec.unit), design.quantity_of(name).reference
    # An envelope follows the style of the derivation's figure of its result.
    declared = next((f for f in design.model.figures if own in f.curves.values()), None)
    order = np.argsort(x, kind="stable")  # members that cross are not in the order of their places
    greatest, least = (unit.of(values[order]) for values in bounds(design, name))
    bars = len(x) < 4 or (declared and declared.style == "bars")
    curves = [Curve("max", x[order], greatest), Curve("min", x[order], least)]
    for side, peak in enumerate(peaks([design], name)):
        if peak.between is not None:
            at = design.display.customary(design.model.results[str(spec.along)].unit).of(
                peak.between
            )
            word, places, values = curves[side]
            k = int(np.searchsorted(places, at))
            curves[side] = Curve(
                word, np.insert(places, k, at), np.insert(values, k, unit.of(peak.value))
            )
    chart = Chart(
        curves,
        x_label, [symbol(spec.symbol), " ", unit.heading()], f"Envelope: {spec.meaning}",
        "bars" if bars else "line", downward=bool(declared and declared.downward),
    )  # fmt: skip
    remark = " Its values at the entries and at its extremes are joined straight." * spec.between
    return figure_of(design, chart, remark)


def influence_figure(design: Design, name: str) -> Iterator[d.Block]:
    """The line of a result, if it has one; for an array, at the entry of greatest magnitude."""
    solved, spec, display = design.solved, design.model.results[name], design.display
    peak = governing_peak([design], name)
    line = solved.influence_line(name, peak.entry + 1 if spec.per else None)
    if line is None:
        return
    own, force, length = (display.customary(unit) for unit in (spec.unit, "N", "m"))
    unit = Unit(own.factor / force.factor, f"{own.label or 1} per {force.label}")
    place: d.Text = [", at ", place_of(replace(peak, between=None), name)] if spec.per else []
    chart = Chart(
        [Curve("", length.of(line.x), unit.of(line.ordinate))],
        ["position of the load ", length.heading()],
        [symbol(spec.symbol), " ", unit.heading()],
    )
    note = f" {line.method}" if design.model.nonlinear else ""
    caption: list[d.Text] = ["Influence line: ", design.prose(spec.meaning), place, "." + note]
    if not note and solved.live and solved.live.intensity:
        caption += _areas(design, line, solved.live.intensity, spec.unit)
    yield d.Figure(drawing_of(chart, height=110, figures=display.figures), caption)


def _areas(design: Design, line: InfluenceLine, intensity: float, unit: str) -> list[d.Text]:
    """What the uniform live load adds on either side of the line, for a check of the envelope."""
    shown = design.display.customary(unit)
    parts = (pick(line.ordinate, 0) for pick in (np.maximum, np.minimum))
    areas = cleared([np.diff(line.x) @ (part[1:] + part[:-1]) / 2 for part in parts])
    more, less = (shown.after(number(shown.of(intensity * area), 3)) for area in areas)
    load = design.display.quantity(intensity, "N/m")
    return [" Its areas times ", load, " are about ", more, " and ", less, "."]


def _placements(design: Design, live: Live, name: str) -> d.Table:
    spec, display = design.model.results[name], design.display
    unit = display.customary(spec.unit)
    (x, x_label), both = _abscissa(design, name), bounds(design, name)
    rows = chosen_rows(len(x), MOST_ROWS, both)
    index = design.quantity_of(name).over[0]
    header: list[d.Text] = [symbol(index.name)]
    columns: list[Sequence[d.Text]] = [[number(design.values.range_of(index)[k], 9) for k in rows]]
    if spec.along in design.solved.results:
        header, columns = [*header, x_label], [*columns, [display.number(x[k]) for k in rows]]
    align = "r" * len(columns) + "rl" * 2
    for word, values, side in zip(("max", "min"), both, live.envelopes[name], strict=True):
        digits, power = column(unit.of(values[rows]).tolist(), display.figures)
        header += [[word, " ", unit.heading(power)], "Live load"]
        columns += [
            digits,
            [d.Marked(side.placements[k].describe(display.units), "quiet") for k in rows],
        ]
    ending = ", and where the live load stands for it."
    if len(rows) < len(x):
        ending += f" {len(rows)} of {len(x)} rows are shown, with the extremes."
    caption: d.Text = ["Envelope of ", symbol(spec.symbol), ending]
    return d.Table(header, list(zip(*columns, strict=True)), align, caption)
