"""The live load at its worst: envelopes, influence lines and the checks that it governs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from thrustline._base.extremes import SIDES, Placed
from thrustline._base.noise import cleared
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.charts import Chart, Curve
from thrustline.codegen.document.digits import column, number
from thrustline.codegen.document.display import Unit
from thrustline.codegen.document.symbols import symbol

from ..calculation.steps import Calculation
from ..curves import envelope_between
from ..design import Design
from ..listing import MOST_ROWS, Column, chosen_rows, columns_of, index_tables
from ..sentences import filled
from ..solved import InfluenceLine, Live
from .figures import Captioned, captioned, in_pairs
from .summary import Peak, bounds, governing_peak, is_leading, peaks, place_of, shown_first, where
from .traced import foremost, side_of, with_live_load


def live_blocks(
    designs: Sequence[Design], design: Design, calculation: Calculation | None
) -> Iterator[d.Block]:
    """The extremes of all `designs`, and the figures of the one that is worked."""
    specs, live = design.model.results, design.solved.live
    moving = next(each.solved.live for each in [design, *designs] if each.solved.live)
    yield d.Paragraph(f"{moving.method} All values include the other loads.", leads=True)
    first = [name for name in shown_first(designs) if name in moving.envelopes]
    if rows := [row for name in first for row in _extremes(designs, name)]:
        header = ["Symbol", "", "Value", "Unit", "Where", "Live load"]
        caption = "The extremes of the first page that the live load makes, and where it stands."
        yield d.Table(header, rows, "llrlll", caption, wide=True)
    if live:
        names = [name for name in live.envelopes if name in design.outcomes]
        names = [name for name in names if is_leading(design, name) and design.result(name).size]
        charts: list[Captioned] = []
        for name in sorted(names, key=lambda name: not specs[name].per):
            charts += [_envelope(design, name)] if specs[name].per else []
            charts += _influence(design, name)
        yield from in_pairs(charts, design.display.figures, design.prose)
        yield from (_placements(design, live, x) for x in names if specs[x].per and design.in_full)
        if calculation:
            yield from _tables(design, live, [] if design.in_full else names)
    stated: set[str] = set()
    for name in [*moving.checks, *foremost(designs, first, every=design.in_full)]:
        peak = peaks(designs, name)[0] if specs[name].check else governing_peak(designs, name)
        if not (placed := _placement(peak, name)):
            continue
        if calculation:
            yield from with_live_load(calculation, name, peak, placed, stated)
        elif specs[name].check:
            words, stands = (
                "{check}: at its worst with {load}.",
                placed.describe(design.display.units),
            )
            yield d.Paragraph(filled(words, check=design.prose(specs[name].meaning), load=stands))


def _placement(peak: Peak, name: str) -> Placed | None:
    """Where the live load stands for an extreme, unless that arises without it."""
    design, side = peak.design, side_of(peak, name)
    live = design.solved.live
    if not live or not (both := live.checks.get(name) or live.envelopes.get(name)):
        return None
    if peak.between is not None and (placed := live.extremes[name].side(side)[2]):
        return placed
    is_fixed = peak.value == np.ravel(design.result(name))[peak.entry]
    return None if is_fixed else both[SIDES.index(side)].placements[peak.entry]


def _extremes(designs: Sequence[Design], name: str) -> Iterator[list[d.Text]]:
    spec, display = designs[0].model.results[name], designs[0].display
    unit = display.customary(spec.unit)
    for word, peak in zip(SIDES, peaks(designs, name), strict=True):
        if placed := _placement(peak, name):
            yield [
                symbol(spec.symbol), word, display.number(unit.of(peak.value)), unit.label,
                where(peak, name), placed.describe(display.units),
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


def _envelope(design: Design, name: str) -> Captioned:
    spec, (x, x_label) = design.model.results[name], _abscissa(design, name)
    unit, own = design.display.customary(spec.unit), design.quantity_of(name).reference
    # An envelope follows the style of the derivation's figure of its result.
    declared = next((f for f in design.model.figures if own in f.curves.values()), None)
    order = np.argsort(x, kind="stable")  # members that cross are not in the order of their places
    length = design.display.customary(design.model.results[spec.along].unit if spec.along else "1")
    bars, curves = len(x) < 4 or (declared and declared.style == "bars"), []
    sides = zip(SIDES, (1, -1), bounds(design, name), peaks([design], name), strict=True)
    for word, sign, entries, peak in sides:
        places, values = x[order], entries[order]
        if found := envelope_between(design, name, entries, sign, (peak.between, peak.value)):
            bars, places, values = False, length.of(found[0]), found[1]
        curves.append(Curve(word, places, unit.of(values)))
    chart = Chart(
        curves,
        x_label, [symbol(spec.symbol), " ", unit.heading()], f"Envelope: {spec.meaning}",
        "bars" if bars else "line", downward=bool(declared and declared.downward),
    )  # fmt: skip
    remark = " Between entries and extremes, the live load's share is interpolated."
    return captioned(design, chart, remark * spec.between)


def influence_figure(design: Design, name: str) -> Iterator[d.Block]:
    return in_pairs(_influence(design, name), design.display.figures)


def _influence(design: Design, name: str) -> Iterator[Captioned]:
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
    yield chart, caption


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
