"""The report of a sweep: the governing design worked through, with a table of all."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from thrustline._base import __version__
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.display import Display
from thrustline.codegen.document.language import numeral, say, voice
from thrustline.codegen.document.printers.page import abridged
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.report.calculation.eigenvalues import disagreements
from thrustline.codegen.report.chapters.summary import utilisation
from thrustline.codegen.report.listing import Cells, folded
from thrustline.codegen.report.messages import reworded, status
from thrustline.codegen.report.sentences import filled, listed

from ..destination import Destination
from ..reporting import prepared_report
from ..solved import derived
from .ranking import Leader, Ranking, Row
from .solving import BAD_INPUT, CHECK_FAILED, GRADES, NO_SOLUTION, OK, WARNING, Output

_ROOM, _WIDEST = 52.0, 16.0  # ems across a table, and in a column that can wrap
_FIRST_PAGE = 8  # lines of failures
_VERDICTS = {
    OK: "ok",
    WARNING: "warning",
    CHECK_FAILED: "FAILS",
    NO_SOLUTION: "NO SOLUTION",
    BAD_INPUT: "BAD INPUT",
}
_COUNTED = {
    CHECK_FAILED: "Designs that fail a check: {count} of {all}.",
    NO_SOLUTION: "Designs with no valid solution: {count} of {all}.",
    BAD_INPUT: "Designs with bad input, which are not solved: {count} of {all}.",
}


def write_sweep(
    ranking: Ranking, destination: Destination, detail: str, units: str, figures: int
) -> tuple[list[str], list[str]]:
    """Returns the warnings of writing it, and what only the report finds wrong with its design."""
    leader, make, wrong = ranking.leader, None, []
    if leader:
        make, designs = prepared_report(
            ranking.case_of(leader), destination, detail, units, figures
        )
        wrong = [f"design {leader.row.number}: {cause}" for cause in disagreements(designs)]
    warnings = destination.write(
        lambda: _document(ranking, make and make(), destination.hash, figures)
    )
    return warnings, wrong


def _document(ranking: Ranking, worked: d.Document | None, digest: str, figures: int) -> d.Document:
    case, leader = ranking.sweep.case, ranking.leader
    display = Display(case.units, figures)
    opening = [d.Heading(say("Sweep")), *_outcome(ranking, leader, display)]
    closing = [d.Heading(say("All designs"), 1, "A"), *_all_designs(ranking, leader, display)]
    if not (leader and worked):
        footer = say("Thrustline {version} · case {case}", version=__version__, case=digest)
        return d.Document(case.title, opening + closing, say("Sweep."), footer=footer)
    subtitle = say(
        "Sweep, with design {number} worked through. {subtitle}",
        number=leader.row.number,
        subtitle=worked.subtitle,
    )
    return replace(worked, blocks=[*opening, *worked.blocks, *closing], subtitle=subtitle)


def _outcome(ranking: Ranking, leader: Leader | None, display: Display) -> Iterator[d.Block]:
    grades, sweep, total = ranking.grades, ranking.sweep, str(ranking.sweep.count)
    failed: list[d.Text] = [
        filled(_COUNTED[grade], count=str(grades[grade]), all=total)
        for grade in _COUNTED
        if grades[grade]
    ]
    checked = all(any(output.check for output in its.outputs) for its in sweep.valid)
    if failed:
        yield d.Notice(d.Marked(listed(failed, " "), "bad"), "bad")
    else:
        words = "Designs solved: all {all}. Not all of them are checked."
        if checked:
            words = "Designs solved: all {all}. None fails a check that is made."
        elif not any(output.check for output in ranking.outputs):
            words = "Designs solved: all {all}. Nothing is checked."
        yield d.Notice(d.Marked(filled(words, all=total), "strong"))
    if grades[WARNING]:
        words = "Other designs with a warning: {count}. See appendix A."
        words = words if failed else "Designs with a warning: {count}. See appendix A."
        yield d.Notice(filled(words, count=str(grades[WARNING])))
    yield from (d.Notice([d.Marked(say("Warning. "), "strong"), text]) for text in sweep.warnings)
    if leader:
        yield d.Paragraph(_why(ranking, leader, display))
    # One of each kind comes first, so that a long run of one does not hide another.
    causes = _causes(ranking, [row for row in ranking.rows if row.grade >= CHECK_FAILED])
    firsts = list({row[1]: row for row in reversed(causes)}.values())
    shown = [*firsts[::-1], *(row for row in causes if row not in firsts)][:_FIRST_PAGE]
    caption = say("The designs that fail.")
    if len(shown) < len(causes) or len(ranking.rows) < sweep.count:
        caption = say("Some of the designs that fail. Appendix A has more.")
    if shown:
        yield d.Table(
            [say("Design"), say("Verdict"), say("Cause")], shown, "lll", caption, wide=True
        )


def _why(ranking: Ranking, leader: Leader, display: Display) -> d.Text:
    spec, output = ranking.specs[leader.output.result], leader.output
    words = (
        "Of all that are solved, it has the greatest magnitude of {symbol} ({meaning}): {value}."
    )
    value = display.quantity(leader.value, output.unit)
    if output.check:
        words = (
            "Of all that are solved, it has the highest utilisation, {symbol} ({meaning}): {value}."
        )
        value = utilisation(leader.value, display.figures)
    elif spec.least:
        words = "Of all that are solved, it has the least {symbol} ({meaning}): {value}."
    pairs = zip(ranking.sweep.headers, leader.row.typed, strict=True)
    given = "; ".join(f"{abridged(header, 60)} = {_text(cell)}" for header, cell in pairs)
    meaning = spec.meaning.removesuffix(".")
    return listed([
        d.Marked(filled("Design {number} governs.", number=str(leader.row.number)), "strong"),
        filled(words, symbol=symbol(spec.symbol), meaning=meaning, value=value),
        filled("Its row has {given}.", given=abridged(given, 500)),
        say("The summary and the calculation that follow are of this design alone."),
    ], " ")  # fmt: skip


def _verdict(grade: int) -> d.Text:
    word = say(_VERDICTS[grade]).replace(" ", "\xa0")
    return d.Marked(word, "bad" if grade >= CHECK_FAILED else "note") if grade else word


def _causes(ranking: Ranking, rows: Sequence[Row]) -> list[list[d.Text]]:
    """Each status once, with the runs of designs that have it."""
    runs: dict[tuple[int, str], list[list[int]]] = {}
    for row in rows:
        own = runs.setdefault((row.grade, row.status.removeprefix(f"{GRADES[row.grade]}: ")), [])
        if own and own[-1][-1] == row.number - 1:
            own[-1][1:] = [row.number]
        else:
            own.append([row.number])
    return [
        [
            ", ".join("–".join(map(str, run)) for run in own[:12]) + ", …" * (len(own) > 12),
            _verdict(grade),
            abridged(_cause(ranking, cause), 600),
        ]
        for (grade, cause), own in runs.items()
    ]


def _cause(ranking: Ranking, words: str) -> str:
    if voice().is_default:
        return words  # and the theory need not be derived
    return status(words, derived(ranking.sweep.case.solver)[0])


def _all_designs(ranking: Ranking, leader: Leader | None, display: Display) -> Iterator[d.Block]:
    rows, sweep = ranking.rows, ranking.sweep
    notes: list[d.Text] = [say("The number of the governing design is bold.")] * bool(leader)
    if len(rows) < sweep.count:
        words = (
            "{shown} of the {all} designs are listed: an even choice, the first that fail, and the "
            "governing one. A sweep to .csv or .xlsx lists all."
        )
        yield d.Notice(filled(words, shown=str(len(rows)), all=str(sweep.count)))
    if sweep.case.combinations:
        notes.append(say("Each value is that of the combination which governs it."))
    if sweep.case.live_load:
        notes.append(say("The live load is in the envelopes, the checks and what is made of them."))
    outputs = {k: x for k, x in enumerate(ranking.outputs) if x.result not in ranking.positions}
    specs = [ranking.specs[name] for name in dict.fromkeys(x.result for x in outputs.values())]
    notes += [
        [symbol(x.symbol), ": ", x.meaning.removesuffix("."), ". ", reworded(x.left_out)]
        for x in specs
    ]
    yield d.Paragraph(listed(notes, " "))
    governs = leader.row.number if leader else 0
    numbers = [
        d.Marked(str(governs), "strong") if x.number == governs else str(x.number) for x in rows
    ]
    columns = [(Cells(say("Verdict"), [_verdict(row.grade) for row in rows]), "l")]
    for k, header in enumerate(sweep.headers):
        cells = Cells(abridged(header, 80), [_text(row.typed[k]) for row in rows])
        columns.append((cells, "r" if sweep.columns[k] else "l"))
    for k, output in sorted(outputs.items(), key=lambda its: not its[1].check):
        values = [_value(output, row.values[k], display) for row in rows]
        columns.append((Cells(_heading(ranking, output, display), values), "r"))
    parts: list[list[tuple[Cells, str]]] = []
    room = 0.0
    for cells, side in columns:
        width = max(cells.least_width, min(replace(cells, heading="").width, _WIDEST))
        if width > room:
            parts, room = [*parts, []], _ROOM - 4
        parts[-1].append((cells, side))
        room -= width
    for count, part in enumerate(parts, start=1):
        words = "The designs, part {part} of {parts}." if parts[1:] else "The designs."
        caption = filled(words, part=str(count), parts=str(len(parts)))
        own, sides = zip(*part, strict=True)
        yield folded([Cells(say("Design"), numbers), *own], caption, "r" + "".join(sides))
    if causes := _causes(ranking, [row for row in rows if row.grade]):
        yield d.Table(
            [say("Design"), say("Verdict"), say("Cause")],
            causes,
            "lll",
            say("Warnings and failures."),
            wide=True,
        )


def _heading(ranking: Ranking, output: Output, display: Display) -> d.Text:
    side = [m.Word(output.extreme), m.THIN] if output.extreme else []
    name = m.row(*side, symbol(ranking.specs[output.result].symbol))
    return [name, say(" envelope") * output.envelope, " ", display.customary(output.unit).heading()]


def _value(output: Output, value: float, display: Display) -> d.Text:
    if math.isnan(value):
        return ""
    if output.labels:
        return [say("differs between combinations"), *output.labels][int(value)]
    if output.check:
        shown = utilisation(value, display.figures)
        return d.Marked(shown, "bad") if value > 1 else shown
    return display.digits(value, display.customary(output.unit))


def _text(cell: object) -> str:
    return numeral(f"{cell:.7g}") if isinstance(cell, float) else abridged(str(cell), 120)
