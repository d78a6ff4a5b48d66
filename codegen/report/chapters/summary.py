"""The first page: the verdict, the warnings, the checks and the governing results."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from thrustline._base.digits import figures_of_check
from thrustline._base.dimensions import dimension_of_unit
from thrustline._base.extremes import Extremes, Side
from thrustline._base.governing import Sense, governing_place, sense_of
from thrustline._base.noise import NOISE, cleared, structure_sizes
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.digits import number
from thrustline.codegen.document.language import numeral, say, voice
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._steps import Modes

from ..design import Design
from ..listing import Cells, folded
from ..messages import reworded
from ..sentences import filled, listed

_ABREAST = 5  # columns of numbers in a table of combinations


@dataclass(frozen=True)
class Peak:
    """An extreme of a result: its value, its entry if it is an array, and the design it is in."""

    value: float
    entry: int
    design: Design
    between: float | None = None  # its position, if that is not the entry's


def whole(design: Design, name: str) -> Extremes | None:
    """The extremes of a result over all sections, with any live load at its worst."""
    live = design.solved.live
    return (live.extremes.get(name) if live else None) or design.solved.extremes.get(name)


def bounds(design: Design, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The greatest and least values of a result, with any live load at its worst."""
    live = design.solved.live
    found = (live.checks.get(name) or live.envelopes.get(name)) if live else None
    if found is None:
        return (np.ravel(design.result(name)),) * 2
    both = np.array([side.values for side in found])
    if design.model.results[name].check:  # the live load may also stay away
        both[0] = np.maximum(both[0], design.result(name))
    greatest, least = cleared(both)
    return greatest, least


def is_enveloped(design: Design, name: str) -> bool:
    """Whether a result has the live load in it."""
    live = design.solved.live
    return live is None or name in {*live.envelopes, *live.checks, *live.derived}


def is_leading(design: Design, name: str) -> bool:
    """Whether it is a usual result, or a factor of safety that the live load lowers."""
    spec, live = design.model.results[name], design.solved.live
    return spec.is_usual or bool(spec.least and live and name in live.envelopes)


def without_live_load(designs: Sequence[Design], name: str) -> d.Marked:
    enveloped = all(is_enveloped(design, name) for design in designs)
    return d.Marked("" if enveloped else say(" (without the live load)"), "quiet")


def peaks(designs: Sequence[Design], name: str) -> tuple[Peak, Peak]:
    """The greatest and the least value in all designs; of equals, the first."""
    return _peak(designs, name, "max"), _peak(designs, name, "min")


def _peak(designs: Sequence[Design], name: str, sense: Side) -> Peak:
    found = []
    for design in (design for design in designs if name in design.outcomes):
        greatest, least = bounds(design, name)
        values = greatest if sense == "max" else least
        entry = int(governing_place(np.round(values / (abs(values).max() or 1), 10), sense))
        found.append(Peak(float(values[entry]), entry, design))
        if its := whole(design, name):
            value, at, _ = its.side(sense)
            size = max(100 * abs(its.max), 100 * abs(its.min), size_beside(design, name))
            if abs(value - values[entry]) > NOISE * size:
                x = design.result(str(design.model.results[name].along))
                found[-1] = Peak(value, int(np.argmin(abs(x - at))), design, at)
    return _worst(found, sense)


def size_beside(design: Design, name: str) -> float:
    """The structure's own size in a result's unit, beside which rounding shows."""
    specs = design.model.results
    known = [(specs[k].unit, design.result(k)) for k in design.solved.results]
    return structure_sizes(known).get(dimension_of_unit(specs[name].unit), 0)


def left_out(designs: Sequence[Design]) -> Iterator[d.Block]:
    """What the governing results miss between the theory's points."""
    notes: dict[str, dict[str, None]] = {}
    for design in designs:
        for name, its in design.solved.extremes.items():
            if its.left_out and not design.model.results[name].on_request:
                notes.setdefault(its.left_out, {})[design.model.results[name].symbol] = None
    for note, symbols in notes.items():
        named = m.joined([symbol(name) for name in symbols], m.COMMA)
        yield d.Paragraph(
            filled(
                "Extremes of {symbols}: {note}",
                symbols=named,
                note=designs[0].prose(reworded(note)),
            )
        )


def _worst(found: Sequence[Peak], sense: Sense) -> Peak:
    return found[int(governing_place([peak.value for peak in found], sense))]


def governing_peak(designs: Sequence[Design], name: str) -> Peak:
    return _worst(peaks(designs, name), sense_of(designs[0].model.results[name]))


def outcomes(designs: Sequence[Design]) -> list[str]:
    """The results that are numbers."""
    specs = designs[0].model.results
    names = dict.fromkeys(n for design in designs for n in design.outcomes if not specs[n].labels)
    return [
        name for name in names if next(x for x in designs if name in x.outcomes).result(name).size
    ]


def checks(designs: Sequence[Design]) -> dict[str, Peak]:
    specs = designs[0].model.results
    return {name: peaks(designs, name)[0] for name in outcomes(designs) if specs[name].check}


def governing(designs: Sequence[Design]) -> tuple[Design, str]:
    """The design to work through, and why it is that one."""
    specs = designs[0].model.results
    if found := checks(designs):
        return _worst(list(found.values()), "max").design, say("the highest utilisation")
    names = sorted(
        outcomes(designs), key=lambda name: (specs[name].on_request, specs[name].unit != "N*m")
    )
    for name in names:
        if (peak := governing_peak(designs, name)).value:
            meaning = specs[name].meaning
            if voice().tag.startswith("en"):
                meaning = meaning[:1].lower() + meaning[1:]
            words = (
                "the least value of the {meaning}"
                if specs[name].least
                else "the greatest magnitude of the {meaning}"
            )
            return peak.design, say(words, meaning=meaning)
    return designs[0], say("the same results as the others")


def utilisation(value: float, figures: int) -> m.Math:
    """Never rounded down to 1 where the check fails."""
    return number(value, figures_of_check(value, figures))


def shown_first(designs: Sequence[Design]) -> list[str]:
    """The usual results, factors of safety, and single ones in a balance, as reactions are."""
    model = designs[0].model
    specs = model.results
    shapes = {x for step in model.steps if isinstance(step, Modes) for x in step.shapes}
    balanced = {name for balance in model.balances for name in balance.uses}

    def is_reaction(name: str) -> bool:
        single = not specs[name].per and specs[name].symbol in balanced
        return single and governing_peak(designs, name).value != 0

    names = [name for name in outcomes(designs) if not specs[name].check]
    main = [x for x in names if specs[x].is_usual or specs[x].least or is_reaction(x)]
    once = {specs[x].symbol: x for x in reversed(main) if specs[x].symbol not in shapes}
    return [x for x in main if x in once.values()] or names


def governing_results(designs: Sequence[Design]) -> Iterator[d.Table]:
    """Arrays and single values apart, since only arrays need room for their places."""
    first = designs[0]
    specs, display = first.model.results, first.display
    arrays: list[list[d.Text]] = []
    singles: list[list[d.Text]] = []
    solving = (
        step for step in first.model.steps if getattr(step, "spectrum", isinstance(step, Modes))
    )
    modes = {first.model.quantities[x].over[:1] for step in solving for x in step.gives[:1]} - {()}
    for name in shown_first(designs):
        spec, (greatest, least) = specs[name], peaks(designs, name)
        unit, both = display.customary(spec.unit), greatest.value != least.value
        leading = governing_peak(designs, name)
        if first.quantity_of(name).over in modes:  # the lowest mode governs
            leading = min(greatest, least, key=lambda peak: peak.entry)
        meaning = [first.prose(spec.meaning), without_live_load(designs, name)]
        rows = arrays if spec.per else singles
        rows.append([meaning, symbol(spec.symbol), unit.label])
        for peak in (greatest, least)[: 1 + both]:
            value = display.digits(peak.value, unit)
            shown = d.Marked(value, "strong") if peak.value == leading.value else value
            rows[-1] += [shown, where(peak, name) if both or not spec.per else say("everywhere")]
    singles += _labels(designs)
    live = any(design.solved.live for design in designs)
    caption = (
        say("Governing results, with the live load at its worst.")
        if live
        else say("Governing results.")
    )
    for rows, place in (
        (arrays, say("Where")),
        (singles, say("In") if combination_heading(first) else ""),
    ):
        values = [say("Max"), place, say("Min")] if any(row[5:] for row in rows) else [say("Value")]
        header = [say("Result"), say("Symbol"), say("Unit"), *values, place]
        kept = [column for column, name in enumerate(header) if name]
        if cells := [[[*row, "", ""][column] for column in kept] for row in rows]:
            align = "".join("lllrlrl"[column] for column in kept)
            yield d.Table([header[column] for column in kept], cells, align, caption, wide=True)
            caption = ""


def _labels(designs: Sequence[Design]) -> Iterator[list[d.Text]]:
    """No label governs, so each that occurs has a line, with the combinations that give it."""
    for name, spec in designs[0].model.results.items():
        found: dict[str, list[str]] = {}
        for design in (design for design in designs if spec.labels and name in design.outcomes):
            label = spec.named(design.result(name))
            found.setdefault(label, []).append(design.solved.given.combination)
        for label, names in found.items():
            meaning: d.Text = [designs[0].prose(spec.meaning), without_live_load(designs, name)]
            yield [meaning, symbol(spec.symbol), "", d.Marked(label, "strong"), ", ".join(names)]


def combination_heading(design: Design) -> list[str]:
    return [say("Combination")] if design.solved.given.combination else []


def combination_of(peak: Peak) -> list[d.Text]:
    name = peak.design.solved.given.combination
    return [name] if name else []


def where(peak: Peak, name: str) -> d.Text:
    """Its place and its combination."""
    return listed([x for x in (place_of(peak, name), *combination_of(peak)) if x])


def place_of(peak: Peak, name: str) -> d.Text:
    design, spec = peak.design, peak.design.model.results[name]
    if not spec.per:
        return ""
    place = np.unravel_index(peak.entry, design.result(name).shape)
    indices = zip(spec.indices, design.quantity_of(name).over, place, strict=True)
    entry = ", ".join(f"{its.noun} {design.values.range_of(i)[k]}" for its, i, k in indices)
    if not spec.along or spec.along not in design.solved.results:
        return entry
    at = float(design.result(spec.along)[peak.entry]) if peak.between is None else peak.between
    position = design.display.quantity(at, design.model.results[spec.along].unit)
    remark = f", {entry}" if peak.between is None and not spec.between else ""
    return [m.row(m.Letters("x"), m.EQUALS, position), d.Marked(remark, "quiet")]


def combinations(designs: Sequence[Design]) -> Iterator[d.Block]:
    """The factors, and each result at its worst in each combination."""
    first, cases = designs[0], [design.solved.given for design in designs]
    sums = [
        " ".join(
            numeral(f"{'−' if f < 0 else '+'} {abs(f):g} × ") + name
            for name, f in case.factors.items()
            if f
        ).removeprefix("+ ")
        for case in cases
    ]
    rows = [
        [case.combination, text or say("no load")] for case, text in zip(cases, sums, strict=True)
    ]
    caption = say("Each combination is solved whole, with its factored loads.")
    caption += say(" A report with the option --combination works through any one of them.")
    yield d.Table([say("Combination"), say("Factors")], rows, caption=caption, wide=True)
    headings: list[d.Text] = []
    grid: list[list[d.Text]] = []
    for name in outcomes(designs):
        spec, governs = first.model.results[name], governing_peak(designs, name).design
        unit = first.display.customary(spec.unit)
        values = (governing_peak([x], name).value if name in x.outcomes else None for x in designs)
        shown = [
            "" if x is None
            else utilisation(x, first.display.figures) if spec.check
            else first.display.digits(x, unit)
            for x in values
        ]  # fmt: skip
        if spec.check or len(set(shown)) > 1:
            meaning: d.Text = [first.prose(spec.meaning), ", "] if len(designs) <= _ABREAST else ""
            headings.append(
                [
                    meaning,
                    symbol(spec.symbol),
                    " ",
                    unit.heading(),
                    without_live_load(designs, name),
                ]
            )
            grid.append([
                d.Marked(d.Marked(cell, "strong"), "note") if design is governs else cell
                for cell, design in zip(shown, designs, strict=True)
            ])  # fmt: skip
    names = [case.combination for case in cases]
    least = any(first.model.results[name].least for name in outcomes(designs))
    caption = say("Each result that differs, at its greatest magnitude. The tinted value governs.")
    if least:
        caption = say(
            "Each result that differs, at its greatest magnitude, or its least where less "
            "is worse. The tinted value governs."
        )
    if grid and len(designs) <= _ABREAST:
        lines = [[heading, *cells] for heading, cells in zip(headings, grid, strict=True)]
        yield d.Table([say("Result"), *names], lines, "l" + "r" * len(names), caption, wide=True)
        return
    for start in range(0, len(grid), _ABREAST):
        pairs = zip(headings[start:], grid[start : start + _ABREAST], strict=False)
        columns = [Cells(say("Combination"), names), *(Cells(*pair) for pair in pairs)]
        yield folded(columns, "" if start else caption, "l" + "r" * (len(columns) - 1))
