"""The audit and the trace as documents."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from thrustline._base import __version__
from thrustline._base.spec import spell
from thrustline.codegen.document.blocks import (
    Block,
    Document,
    Equation,
    Heading,
    Notice,
    Paragraph,
    Project,
    Step,
    Table,
)
from thrustline.codegen.document.language import numeral, say, sayable
from thrustline.codegen.document.maths import SPACE, Math, Word, row
from thrustline.codegen.document.symbols import GREEK, symbol
from thrustline.codegen.document.text import Mark, Marked, Text
from thrustline.codegen.report.messages import coverage, reworded, value_range
from thrustline.codegen.report.sentences import filled, listed
from thrustline.codegen.report.wording import prose

from ..findings import CAVEAT, SOLUTION, Finding, Outcome
from ..trace import Trace
from . import wording

_MARKS: dict[str, Mark] = {"agrees": "good", "erratum": "note", "unexplained": "bad"}
_MOST_COLUMNS = 13
# The words that findings hold.
sayable("agrees", "slip", "not reproduced", "unexplained", "meant", "symbolic", "generated code")
_BASE = rf"(?:Delta )?(?:{'|'.join(GREEK)}|[^\W\d_]{{1,2}})'*"
_INDEX = r"\[[\w +,-]{1,12}\]"
_SCRIPTED = rf"{_BASE}(?:_(?:\{{[\w=,]+\}}|[^\W_]{{1,4}}(?!\w|\.\w))(?:{_INDEX})?|{_INDEX})"
_PROGRAM = f"Thrustline {__version__}"


def audit_document(outcome: Outcome) -> Document:
    blocks: list[Block] = [
        Notice(wording.conclusion(outcome), "good" if outcome.passed else "bad"),
        *_counts(outcome, wording.summary_rows(outcome), "llrrrr"),
        *_counts(outcome, wording.dimension_rows(outcome), "lrrrr"),
        Paragraph(
            say(
                "A formula is proved by algebra where that is quick (symbolic), and otherwise "
                "evaluated at seeded points in high precision (numeric). Numbers are compared "
                "with the generated solver, within a tolerance tied to their printed digits. A "
                "slip is a recorded disagreement whose correction agrees."
            )
            + f" {say(CAVEAT)} {say(wording.MEASURED)}"
        ),
    ]
    for number, (theory, title) in enumerate(outcome.titles.items(), start=1):
        blocks.append(Heading(title, number=str(number)))
        blocks += [Paragraph(Marked(text, "quiet")) for text in outcome.references[theory]]
        for section in (_dimensions, _formulas, _tables, _numbers, _omissions):
            blocks += section(outcome, theory)
    title, theories = (
        say("Audit of printed formulas and tables"),
        "; ".join(outcome.titles.values()),
    )
    header = " · ".join(filter(None, [outcome.project.name, say("Audit")]))
    return Document(title, blocks, theories, (), header, _PROGRAM, outcome.project)


def trace_document(trace: Trace) -> Document:
    blocks: list[Block] = [
        Paragraph(filled("Lines are those of {command}.", command=Marked(trace.command, "code")))
    ]
    for number, link in enumerate(trace.links, start=1):
        step = link.equation
        blocks.append(Step(str(number), prose(trace.model, step.words or step.name), step.source))
        blocks += [Equation([formula]) for formula in step.typeset]
        lines: list[list[Text]] = [[str(n), Marked(code, "code")] for n, code in link.code.items()]
        if lines:
            blocks.append(
                Table(
                    [say("line"), say("generated from {origin}", origin=link.origin)],
                    lines,
                    "rl",
                    wide=True,
                )
            )
        else:
            blocks.append(Paragraph(Marked(f"{link.origin}. {reworded(link.note)}", "quiet")))
    specs = [trace.model.inputs[name] for name in trace.inputs]
    inputs: list[list[Text]] = [
        [prose(trace.model, spec.meaning), symbol(spec.symbol), Marked(name, "code")]
        for name, spec in zip(trace.inputs, specs, strict=True)
    ]
    blocks.append(Table([say("Input"), say("Symbol"), say("Name")], inputs, wide=True))
    blocks += [Paragraph(Marked(text, "quiet")) for text in trace.model.references.values()]
    subtitle = f"{trace.model.title.removesuffix('.')}. {trace.model.results[trace.result].meaning}"
    title = say("Trace of {result}", result=trace.result)
    return Document(title, blocks, subtitle, (), trace.model.title, _PROGRAM, Project())


def _typeset(text: str, symbols: Collection[str] = ()) -> Text:
    """With what is plainly a symbol typeset, as M_0 or EJ[m], and these where a value follows."""
    names = "|".join(map(re.escape, sorted(filter(None, symbols), key=len, reverse=True)))
    valued = rf"(?:{names or '(?!)'})(?= =)|(?:[a-zA-Z]|EJ|{'|'.join(GREEK)})(?= from [-−\d])"
    parts = re.split(rf"(?<![\w'/.\\])({_SCRIPTED}|{valued})", text)

    def one(name: str) -> Math:
        name, _, index = re.sub(r"[{}\]]", "", name).partition("[")
        return symbol(name, [symbol(index.replace(" ", ""))] if index.strip() else ())

    return [one(part) if place % 2 else part for place, part in enumerate(parts)]


def _named(key: str) -> Text:
    """A table's key, which is a symbol or some words."""
    words = all(len(word) > 2 and word.islower() for word in re.split("[_ ]", key))
    return key.replace("_", " ") if words and key not in GREEK else symbol(key)


def _conditions(finding: Finding) -> Text:
    chosen = (finding.assumptions or {}).items()
    return listed([
        *(f"{name.replace('_', ' ')}: {spell(choice)}" for name, choice in chosen),
        *([symbol(name), " ", value_range(given)] for name, given in (finding.where or {}).items()),
    ])  # fmt: skip


def _counts(outcome: Outcome, table: list[list[str]], alignment: str) -> Iterator[Block]:
    header, *rows = table
    marked: list[list[Text]] = [
        [outcome.titles.get(theory, ""), *rest, last if last == "0" else Marked(last, "bad")]
        for theory, *rest, last in rows
    ]
    if rows:
        yield Table(header, marked, alignment)


def _dimensions(outcome: Outcome, theory: str) -> Iterator[Block]:
    steps, printed = outcome.of(theory, "step"), outcome.of(theory, say("printed"))
    wrong = wording.differing([*steps, *printed])
    yield Heading(say("Dimensions"), 2)
    yield Paragraph(
        say(
            "Checked: {steps} steps under all values of the assumptions, and {formulas} "
            "printed formulas.",
            steps=len(steps),
            formulas=len(printed),
        )
        + (say(" These do not fit:") if wrong else say(" All fit.")),
    )
    if wrong:
        rows = [
            [wording.title(f), f.origin or say("printed"), f.problem or "", _verdict(f)]
            for f in wrong
        ]
        yield Table(
            [say("source"), say("in"), say("term"), say("verdict")], rows, "llll", wide=True
        )


def _formulas(outcome: Outcome, theory: str) -> Iterator[Block]:
    found = outcome.of(theory, *wording.FORMULAS)
    shown = {
        say("Formulas that differ"): [f for f in wording.differing(found) if f.forms],
        say("Approximations"): [f for f in found if f.forms and f.verdict == "agrees"],
    }
    for heading, findings in shown.items():
        if findings:
            yield Heading(heading, 2)
        for number, finding in enumerate(findings, start=1):
            word = "" if finding.verdict == "agrees" else say(finding.standing)
            yield Step(str(number), Marked(_typeset(wording.title(finding)), "strong"), word)
            yield from _formula(finding)
    if constants := wording.rounded(found):
        yield Heading(say("Formulas that agree only with a rounded constant"), 2)
        yield Table([say("source"), say("constant")], constants, "ll")
    if branches := wording.unreached(found):
        yield Heading(say("Branches not reached"), 2)
        yield Paragraph(say(wording.UNREACHED), leads=True)
        yield Table([say("source"), say("branch")], [[*map(_typeset, x)] for x in branches], "ll")
    if found:
        yield Heading(say("All formulas"), 2)
        rows = [[f.source, _subject(f), wording.method(f), _verdict(f)] for f in found]
        yield Table(
            [say("source"), say("subject"), say("method"), say("verdict")], rows, "llll", wide=True
        )


def _subject(finding: Finding) -> Text:
    conditions = finding.assumptions or finding.where
    return [
        _typeset(finding.about or finding.check),
        Marked([" (", _conditions(finding), ")"] if conditions else "", "quiet"),
        Marked([" — ", _covered(finding.covered)] if finding.covered else "", "quiet"),
    ]


def _covered(text: str) -> Text:
    text = re.sub(r"(?<=m)\^([234])", lambda power: "²³⁴"[int(power[1]) - 2], coverage(text))
    return _typeset(text.replace("*", "·"))


def _formula(finding: Finding) -> Iterator[Block]:
    for label, form in finding.forms.items():
        yield Equation([row(Word(f"{say(label)}:"), SPACE, SPACE, form)])
    notes: list[Text] = [say("It is tried on the theory's solution.")] * (
        finding.derived == SOLUTION
    )
    if finding.check == "approximation":
        words, method = "With {conditions}: {method}.", wording.method(finding)
        notes.append(filled(words, conditions=_conditions(finding), method=method))
    if finding.verdict != "agrees" and finding.counterexample:
        words = (
            "Counterexample, in SI units where none is given: {values}."
            if finding.units
            else "Counterexample, in SI units: {values}."
        )
        sentence = say(words, values=wording.counterexample(finding))
        notes.append(_typeset(sentence, finding.counterexample["at"]))
    if notes:
        yield Paragraph(Marked(listed(notes, " "), "quiet"), leads=finding.verdict != "agrees")
    if finding.verdict != "agrees":
        reason = wording.remark(finding) or say("No reason is recorded.")
        said = " ".join(filter(None, [reason, finding.diagnosis]))
        yield Notice(_typeset(said), _MARKS[finding.verdict])


def _tables(outcome: Outcome, theory: str) -> Iterator[Block]:
    for name, cells in wording.grouped(outcome.of(theory, say("cell")), lambda f: f.table).items():
        wrong, first = wording.differing(cells), cells[0]
        yield Heading(f"{first.source} ({name})" if name != first.source else first.source, 2)
        about = f"{first.about[0].upper()}{first.about[1:].rstrip('.')}. " if first.about else ""
        words = (
            "As printed: {count} cells, {wrong} differing and marked."
            if wrong
            else "As printed: {count} cells, none differing."
        )
        yield Paragraph(
            [_typeset(about), say(words, count=len(cells), wrong=len(wrong))], leads=True
        )
        yield _grid([cell for cell in cells if cell.printed])
        if wrong:
            rows = [
                [_cell(f), *_values(f), _verdict(f), _typeset(wording.remark(f))] for f in wrong
            ]
            yield Table(
                [say("cell"), say("printed"), say("derived"), say("verdict"), say("reason")],
                rows,
                "lrrll",
                wide=True,
            )


def _cell(finding: Finding) -> Text:
    return listed(
        [[_named(key), f" {_entry(value)}"] for key, value in (finding.cell or {}).items()]
    )


def _grid(cells: list[Finding]) -> Table:
    """The table with one key across: that with the most values which fit the page."""
    keys = list(cells[0].cell or {})
    values = {key: list(dict.fromkeys(_key(cell, key) for cell in cells)) for key in keys}
    fitting = [key for key in reversed(keys) if 1 < len(values[key]) <= _MOST_COLUMNS]
    across = max(fitting, key=lambda key: len(values[key]), default=None)
    down = [key for key in keys if key != across]
    columns = values[across] if across else [say("printed")]
    if across and all(isinstance(value, int | float) for value in columns):
        columns.sort(reverse=columns[0] > columns[1])
    rows = []
    for place, line in wording.grouped(cells, lambda f: tuple(_key(f, k) for k in down)).items():
        by_column = wording.grouped(line, lambda f: _key(f, across) if across else say("printed"))
        for repeat in range(max(map(len, by_column.values()))):  # a cell may be printed twice
            entries = [by_column.get(column, [])[repeat : repeat + 1] for column in columns]
            rows.append(
                [*map(_entry, place), *(_printed(*found) if found else "" for found in entries)]
            )
    caption = filled("Columns: {key}", key=_named(across)) if across else ""
    header = [*map(_named, down), *map(_entry, columns)]
    return Table(header, rows, "l" * len(down) + "r" * len(columns), caption)


def _numbers(outcome: Outcome, theory: str) -> Iterator[Block]:
    found = outcome.of(theory, *wording.NUMBERS)
    headings = {
        "unexplained": say("Worked examples and claims that are unexplained"),
        "slip": say("Slips in worked examples and claims"),
        "not reproduced": say("Figures not reproduced"),
    }
    for standing, heading in headings.items():
        if wrong := [finding for finding in found if finding.standing == standing]:
            yield Heading(heading, 2)
            if standing == "not reproduced":
                yield Paragraph(say(wording.PINNED), leads=True)
            yield from _by_reason(wrong)
    if sound := [finding for finding in found if finding.verdict == "agrees"]:
        yield Heading(say("Worked examples and claims that agree"), 2)
        rows = [[_typeset(wording.title(finding)), *_values(finding)] for finding in sound]
        yield Table([say("source"), say("printed"), say("derived")], rows, "lrr", wide=True)


def _by_reason(found: list[Finding]) -> Iterator[Block]:
    for reason, alike in wording.sharing_reasons(found).items():
        header = [
            say("source"),
            say("printed"),
            say("derived"),
            *([] if reason else [say("reason")]),
        ]
        rows = [
            [_typeset(wording.title(f)), *_values(f), _typeset(wording.remark(f))][: len(header)]
            for f in alike
        ]
        if reason:
            yield Paragraph(_typeset(reason), leads=True)
        yield Table(header, rows, "lrrl"[: len(header)], wide=True)


def _omissions(outcome: Outcome, theory: str) -> Iterator[Block]:
    if omitted := outcome.omitted(theory):
        yield Heading(say("Not audited"), 2)
        yield Table(
            [say("source"), say("why")],
            [[o.source, _typeset(o.reason)] for o in omitted],
            "ll",
            wide=True,
        )


def _values(finding: Finding) -> list[Text]:
    return [_printed(finding), _minus(wording.derived_number(finding))]


def _key(finding: Finding, key: str) -> Any:
    return (finding.cell or {}).get(key, "")


def _entry(key: object) -> str:
    return numeral(str(key)) if isinstance(key, float) else str(key)


def _minus(number: str) -> str:
    return numeral(number).replace("-", "−")


def _printed(finding: Finding) -> Text:
    text = _minus(finding.printed)
    return text if finding.verdict == "agrees" else _marked(text, finding)


def _verdict(finding: Finding) -> Text:
    word = say(finding.standing)
    return word if finding.standing == "agrees" else _marked(word, finding)


def _marked(text: str, finding: Finding) -> Text:
    """A slip is bold as well as tinted, for print without colour."""
    mark = _MARKS[finding.verdict]
    return Marked(Marked(text, "strong") if mark == "note" else text, mark)
