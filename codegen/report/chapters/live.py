"""The live load at its worst: envelopes, influence lines and the checks that it governs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from thrustline._base.extremes import SIDES
from thrustline._base.noise import cleared
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.charts import Chart, Curve
from thrustline.codegen.document.digits import column, number
from thrustline.codegen.document.display import Unit
from thrustline.codegen.document.language import say
from thrustline.codegen.document.symbols import symbol

from ..calculation.steps import Calculation
from ..curves import envelope_between
from ..design import Design
from ..listing import MOST_ROWS, Column, chosen_rows, columns_of, index_tables
from ..messages import placement, reworded
from ..sentences import filled
from ..solved import InfluenceLine, Live
from .figures import Captioned, captioned, in_pairs
from .summary import bounds, governing_peak, is_leading, peaks, place_of, shown_first, where
from .traced import foremost, placement_of, with_live_load


def live_blocks(
    designs: Sequence[Design], design: Design, calculation: Calculation | None
) -> Iterator[d.Block]:
    """The extremes of all `designs`, and the figures of the one that is worked."""
    specs, live = design.model.results, design.solved.live
    moving = next(each.solved.live for each in [design, *designs] if each.solved.live)
    yield d.Paragraph(
        say("{method} All values include the other loads.", method=reworded(moving.method)),
        leads=True,
    )
    first = [name for name in shown_first(designs) if name in moving.envelopes]
    if rows := [row for name in first for row in _extremes(designs, name)]:
        header = [say("Symbol"), "", say("Value"), say("Unit"), say("Where"), say("Live load")]
        caption = say(
            "The extremes of the first page that the live load makes, and where it stands."
        )
        yield d.Table(header, rows, "llrlll", caption, wide=True)
    if live:
        names = [name for name in live.envelopes if name in design.outcomes]
        names = [name for name in names if is_leading(design, name) and design.result(name).size]
        if len(designs) > 1:
            words = "The envelopes below are those of the combination {name} alone."
            yield d.Paragraph(say(words, name=design.solved.given.combination), leads=True)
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
        if not (placed := placement_of(peak, name)):
            continue
        if calculation:
            yield from with_live_load(calculation, name, peak, placed, stated)
        elif specs[name].check:
            words = "{check}: at its worst with {load}."
            stands = placement(placed.describe(design.display.units))
            yield d.Paragraph(filled(words, check=design.prose(specs[name].meaning), load=stands))


def _extremes(designs: Sequence[Design], name: str) -> Iterator[list[d.Text]]:
    spec, display = designs[0].model.results[name], designs[0].display
    unit = display.customary(spec.unit)
    for word, peak in zip(SIDES, peaks(designs, name), strict=True):
        if placed := placement_of(peak, name):
            yield [
                symbol(spec.symbol), word, display.number(unit.of(peak.value)), unit.label,
                where(peak, name), placement(placed.describe(display.units)),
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
        caption = say(
            "Envelopes at each {place}. Extremes are bold.",
            place=design.model.quantity(index).meaning,
        )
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
        x_label, [symbol(spec.symbol), " ", unit.heading()],
        say("Envelope: {meaning}", meaning=spec.meaning),
        "bars" if bars else "line", downward=bool(declared and declared.downward),
    )  # fmt: skip
    remark = say(" Between entries and extremes, the live load's share is interpolated.")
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
    unit = Unit(
        own.factor / force.factor, say("{unit} per {force}", unit=own.label or 1, force=force.label)
    )
    place = place_of(replace(peak, between=None), name)
    chart = Chart(
        [Curve("", length.of(line.x), unit.of(line.ordinate))],
        filled("position of the load {unit}", unit=length.heading()),
        [symbol(spec.symbol), " ", unit.heading()],
    )
    note = f" {reworded(line.method)}" if design.model.nonlinear else ""
    words = "Influence line: {meaning}, at {place}." if spec.per else "Influence line: {meaning}."
    caption = [filled(words, meaning=design.prose(spec.meaning), place=place), note]
    if not note and solved.live and solved.live.intensity:
        caption.append(_areas(design, line, solved.live.intensity, spec.unit))
    yield chart, caption


def _areas(design: Design, line: InfluenceLine, intensity: float, unit: str) -> d.Text:
    """What the uniform live load adds on either side of the line, for a check of the envelope."""
    shown = design.display.customary(unit)
    parts = (pick(line.ordinate, 0) for pick in (np.maximum, np.minimum))
    areas = cleared([np.diff(line.x) @ (part[1:] + part[:-1]) / 2 for part in parts])
    more, less = (shown.after(number(shown.of(intensity * area), 3)) for area in areas)
    load = design.display.quantity(intensity, "N/m")
    return filled(
        " Its areas times {load} are about {more} and {less}.", load=load, more=more, less=less
    )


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
        header += [[word, " ", unit.heading(power)], say("Live load")]
        columns += [
            digits,
            [
                d.Marked(placement(side.placements[k].describe(display.units)), "quiet")
                for k in rows
            ],
        ]
    caption: list[d.Text] = [
        filled(
            "Envelope of {symbol}, and where the live load stands for it.",
            symbol=symbol(spec.symbol),
        )
    ]
    if len(rows) < len(x):
        caption.append(
            say(
                " {shown} of {count} rows are shown, with the extremes.",
                shown=len(rows),
                count=len(x),
            )
        )
    return d.Table(header, list(zip(*columns, strict=True)), align, caption)
