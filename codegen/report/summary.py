"""The first page: the verdict, the warnings, the checks and the governing results."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_UP, Decimal

import numpy as np

from thrustline._base.host import own_decimals
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.digits import decimal, rounded
from thrustline.codegen.document.symbols import symbol

from .design import Design
from .formulas.noise import NOISE
from .listing import Cells, folded

_ABREAST = 5  # columns of numbers in a table of combinations


@dataclass(frozen=True)
class Peak:
    """An extreme of a result: its value, its entry if it is an array, and the design it is in."""

    value: float
    entry: int
    design: Design


def bounds(design: Design, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The greatest and least values of a result, with any live load at its worst."""
    envelopes = design.solved.envelopes
    found = None if envelopes is None else envelopes.checks.get(name) or envelopes.get(name)
    if found is None:
        return (np.atleast_1d(design.result(name)),) * 2
    both = np.array([np.atleast_1d(found.max), np.atleast_1d(found.min)])
    if design.model.results[name].check:  # the live load may also stay away
        both[0] = np.maximum(both[0], design.result(name))
    both[abs(both) < NOISE * abs(both).max()] = 0
    return both[0], both[1]


def is_enveloped(design: Design, name: str) -> bool:
    """Whether a result has the live load in it."""
    found = design.solved.envelopes
    return found is None or name in {*found, *found.checks, *found.derived}


def peaks(designs: Sequence[Design], name: str) -> tuple[Peak, Peak]:
    """The greatest and the least value in all designs; of equals, the first."""
    found: list[list[Peak]] = [[], []]
    for design in designs:
        for side, values in enumerate(bounds(design, name) if name in design.outcomes else ()):
            shares = np.round(values / (abs(values).max() or 1), 10)
            entry = int(shares.argmin() if side else shares.argmax())
            found[side].append(Peak(float(values[entry]), entry, design))
    return max(found[0], key=lambda p: p.value), min(found[1], key=lambda p: p.value)


def governing_peak(designs: Sequence[Design], name: str) -> Peak:
    greatest, least = peaks(designs, name)
    is_check = designs[0].model.results[name].check
    return greatest if is_check or abs(greatest.value) >= abs(least.value) else least


def outcomes(designs: Sequence[Design]) -> list[str]:
    names = dict.fromkeys(name for design in designs for name in design.outcomes)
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
        return max(found.values(), key=lambda p: p.value).design, "the highest utilisation"
    names = sorted(
        outcomes(designs), key=lambda name: (specs[name].on_request, specs[name].unit != "N*m")
    )
    for name in names:
        if (peak := governing_peak(designs, name)).value:
            meaning = specs[name].meaning
            return peak.design, f"the greatest magnitude of the {meaning[:1].lower()}{meaning[1:]}"
    return designs[0], "the same results as the others"


@own_decimals()
def utilisation(value: float, figures: int) -> m.Math:
    """Never rounded down to 1 where the check fails."""
    shown = rounded(value, figures)
    if value > 1 >= shown:
        shown = Decimal(value).quantize(Decimal(10) ** (1 - max(figures, 2)), ROUND_UP)
    return decimal(shown)


def verdicts(designs: Sequence[Design], warnings: Sequence[str]) -> Iterator[d.Block]:
    first, found = designs[0], checks(designs)
    failed = sum(not peak.value <= 1 for peak in found.values())
    if failed:
        yield d.Notice(
            d.Marked(
                f"{failed} of {len(found)} checks fail{'s' * (failed == 1)}."
                if len(found) > 1
                else "The check fails.",
                "bad",
            ),
            "bad",
        )
    elif found:
        yield d.Notice(
            d.Marked("The check holds." if len(found) == 1 else "All checks hold.", "good"),
            "good",
        )
    for warning in warnings:
        yield d.Notice([d.Marked("Warning. ", "strong"), warning])
    rows: list[list[d.Text]] = []
    for name, peak in found.items():
        spec = first.model.results[name]
        verdict = d.Marked("holds", "good") if peak.value <= 1 else d.Marked("FAILS", "bad")
        rows.append(
            [
                first.prose(spec.meaning),
                symbol(spec.symbol),
                *_combination(peak),
                utilisation(peak.value, first.display.figures),
                verdict,
            ]
        )
    if rows:
        named = ["Combination"] * bool(first.solved.case.combination)
        yield d.Table(
            ["Check", "Symbol", *named, "Utilisation", "Verdict"],
            rows,
            f"ll{'l' * len(named)}rl",
            wide=True,
        )


def governing_results(designs: Sequence[Design]) -> d.Table:
    first = designs[0]
    specs, display = first.model.results, first.display
    names = [name for name in outcomes(designs) if not specs[name].check]
    rows: list[list[d.Text]] = []
    for name in [name for name in names if not specs[name].on_request] or names:
        spec, (greatest, least) = specs[name], peaks(designs, name)
        unit, both = display.customary(spec.unit), greatest.value != least.value
        without = not all(is_enveloped(design, name) for design in designs)
        for word, peak in [("max", greatest), ("min", least)][: 1 + both]:
            value = display.number(unit.of(peak.value))
            meaning = [
                first.prose(spec.meaning),
                d.Marked(" (without the live load)" * without, "quiet"),
            ]
            rows.append([
                *([meaning, symbol(spec.symbol)] if word == "max" else ["", ""]), word * both,
                d.Marked(value, "strong") if peak == governing_peak(designs, name) else value,
                unit.label, place_of(peak, name) if both else "everywhere" * bool(spec.per),
                *_combination(peak),
            ])  # fmt: skip
    named = ["Combination"] * bool(first.solved.case.combination)
    live = any(design.solved.envelopes is not None for design in designs)
    caption = "Governing results" + ", with the live load at its worst" * live + "."
    return d.Table(
        ["Result", "Symbol", "", "Value", "Unit", "Where", *named],
        rows,
        "lllrlll",
        caption,
        wide=True,
    )


def _combination(peak: Peak) -> list[d.Text]:
    name = peak.design.solved.case.combination
    return [name] if name else []


def place_of(peak: Peak, name: str) -> d.Text:
    design, spec = peak.design, peak.design.model.results[name]
    if not spec.per:
        return ""
    entry = f"{spec.per} {design.values.range_of(design.quantity_of(name).over[0])[peak.entry]}"
    if not spec.along or spec.along not in design.solved.results:
        return entry
    position = design.display.quantity(
        float(design.result(spec.along)[peak.entry]), design.model.results[spec.along].unit
    )
    return [m.row(m.Letters("x"), m.EQUALS, position), d.Marked(f", {entry}", "quiet")]


def combinations(designs: Sequence[Design]) -> Iterator[d.Block]:
    """The factors, and each result at its greatest magnitude in each combination."""
    first, cases = designs[0], [design.solved.case for design in designs]
    sums = [
        " ".join(
            f"{'−' if f < 0 else '+'} {abs(f):g} × {name}" for name, f in case.applied.items() if f
        ).removeprefix("+ ")
        for case in cases
    ]
    rows = [[case.combination, text or "no load"] for case, text in zip(cases, sums, strict=True)]
    yield d.Table(
        ["Combination", "Factors"],
        rows,
        caption="Each combination is solved whole, with its factored loads.",
        wide=True,
    )
    headings: list[d.Text] = []
    grid: list[list[d.Text]] = []
    for name in outcomes(designs):
        spec, governs = first.model.results[name], governing_peak(designs, name).design
        unit = first.display.customary(spec.unit)
        shown = [
            first.display.number(unit.of(governing_peak([x], name).value))
            if name in x.outcomes
            else ""
            for x in designs
        ]
        if spec.check or len(set(shown)) > 1:
            meaning: d.Text = [first.prose(spec.meaning), ", "] if len(designs) <= _ABREAST else ""
            headings.append([meaning, symbol(spec.symbol), " ", unit.heading()])
            grid.append([
                d.Marked(d.Marked(cell, "strong"), "note") if design is governs else cell
                for cell, design in zip(shown, designs, strict=True)
            ])  # fmt: skip
    names = [case.combination for case in cases]
    caption = "Each result that differs, at its greatest magnitude. The tinted value governs."
    if grid and len(designs) <= _ABREAST:
        lines = [[heading, *cells] for heading, cells in zip(headings, grid, strict=True)]
        yield d.Table(["Result", *names], lines, "l" + "r" * len(names), caption, wide=True)
        return
    for start in range(0, len(grid), _ABREAST):
        pairs = zip(headings[start:], grid[start : start + _ABREAST], strict=False)
        columns = [Cells("Combination", list(names)), *(Cells(*pair) for pair in pairs)]
        yield folded(columns, "" if start else caption, "l" + "r" * (len(columns) - 1))
