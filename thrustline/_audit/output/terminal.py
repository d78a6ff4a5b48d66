"""The findings as plain text."""

from collections.abc import Iterator

from ..findings import CAVEAT, Finding, Outcome
from . import wording

_MOST_CELLS = 20
_FEW_FORMULAS = 20


def details(outcome: Outcome) -> Iterator[str]:
    """What is recorded, in brief, and then in full what is unexplained."""
    for theory in outcome.titles:
        yield from _recorded(theory, outcome.of(theory))
    if any(finding.standing == "slip" for finding in outcome.findings):
        yield CAVEAT
    if any(finding.standing == "not reproduced" for finding in outcome.findings):
        yield f"Not reproduced: {wording.PINNED}"
    if wording.approximations(outcome.findings):
        yield wording.MEASURED
    for theory in outcome.titles:
        open_ = [finding for finding in outcome.of(theory) if finding.verdict == "unexplained"]
        yield from (_paragraph(finding) for finding in open_ if finding.check != "cell")
        yield from _tables(open_)


def covered(outcome: Outcome) -> Iterator[str]:
    """Where the formulas that agree were compared, if they are few."""
    for theory in outcome.titles:
        found = outcome.of(theory, *wording.FORMULAS)
        sound = [f for f in found if f.covered and f.verdict == "agrees"]
        if sound and len(found) <= _FEW_FORMULAS:
            lines = [f"  {wording.title(finding)}: {finding.covered}" for finding in sound]
            yield "\n".join([f"formulas that agree: {theory}", *lines])


def rounded(outcome: Outcome) -> Iterator[str]:
    for theory in outcome.titles:
        if rows := wording.rounded(outcome.of(theory)):
            lines = [f"  {title}: {constants}" for title, constants in rows]
            yield "\n".join([f"formulas that agree only with a rounded constant: {theory}", *lines])


def unreached(outcome: Outcome, listed: bool) -> Iterator[str]:
    if not listed:
        if count := sum(len(wording.unreached(outcome.of(theory))) for theory in outcome.titles):
            yield f"{count} branches were not reached, and so not compared; --coverage lists them."
        return
    for theory in outcome.titles:
        if rows := wording.unreached(outcome.of(theory)):
            lines = [f"  {title}: {branch}" for title, branch in rows]
            yield "\n".join([f"branches not reached, and so not compared: {theory}", *lines])


def _recorded(theory: str, found: list[Finding]) -> Iterator[str]:
    errata = [finding for finding in found if finding.verdict == "erratum"]
    yield from (_paragraph(finding) for finding in errata if finding.kind != "table")
    yield from _tables(errata)
    headings = {"slip": "slips in examples and claims", "not reproduced": "figures not reproduced"}
    for standing, heading in headings.items():
        lines = []
        numbers = (f for f in errata if f.check in wording.NUMBERS and f.standing == standing)
        for first, more in wording.by_reason(numbers):
            lines.append(f"  {wording.title(first)}: {_values(first)}{wording.and_more(more)}")
            lines.append(f"    {wording.remark(first)}")
        if lines:
            yield "\n".join([f"{heading}: {theory}", *lines])
    if rows := wording.approximations(found):
        lines = [f"  {title}: greatest error {error}, for {over}" for title, over, error in rows]
        yield "\n".join([f"approximations: {theory}", *lines])


def coverage(outcome: Outcome) -> Iterator[str]:
    """For each theory, what is audited and how, and what is not and why."""
    for theory in outcome.titles:
        lines = [f"{theory}: audited"]
        for finding in outcome.of(theory, *wording.FORMULAS):
            notes = filter(None, [wording.method(finding), wording.conditions(finding)])
            lines.append(f"  {wording.title(finding)}: {finding.standing} ({'; '.join(notes)})")
            lines += [f"    {text}" for text in (finding.diagnosis, finding.covered) if text]
        numbers = outcome.of(theory, "cell", *wording.NUMBERS)
        for (source, table), found in wording.grouped(
            numbers, lambda f: (f.source, f.table)
        ).items():
            differ = len(wording.differing(found))
            lines.append(f"  {source}: {table}, {len(found)} compared, {differ} differing")
        lines += ["  dimensions only"] * (len(lines) == 1)
        omitted = [f"  {item.source}: {item.reason}" for item in outcome.omitted(theory)]
        yield "\n".join([*lines, f"{theory}: not audited", *(omitted or ["  nothing is listed"])])


def _paragraph(finding: Finding) -> str:
    word = finding.standing.replace("unexplained", "UNEXPLAINED")
    kind = ", dimensions" if finding.kind == "dimension" else ""
    rows = {"in": finding.origin, "with": wording.conditions(finding)}
    if finding.kind == "table":
        rows |= {"printed": finding.printed, "derived": wording.derived_number(finding)}
    elif finding.kind == "formula":
        rows |= {"printed": finding.as_written or finding.printed, "derived": str(finding.derived)}
        rows |= {"meant": finding.corrected, "method": wording.method(finding)}
        rows |= {"example": wording.counterexample(finding), "covered": finding.covered}
    lines = [f"  {label + ':':<9}{text}" for label, text in rows.items() if text]
    dimension = finding.kind == "dimension"
    remark = finding.problem if dimension else wording.remark(finding)
    head = f"{word}: {finding.theory}, {wording.title(finding)}{kind}"
    return "\n".join([head, *(f"  {text}" for text in (remark, finding.diagnosis) if text), *lines])


def _tables(found: list[Finding]) -> Iterator[str]:
    cells = (finding for finding in found if finding.check == "cell")
    for table in wording.grouped(cells, lambda f: f.table).values():
        first = table[0]
        word = "UNEXPLAINED" if first.verdict == "unexplained" else "slips"
        lines = [f"{word}: {first.theory}, {first.source} ({first.table})"]
        for finding in table[:_MOST_CELLS]:
            remark = wording.remark(finding)
            lines.append(f"  {wording.cell(finding)}: {_values(finding)}. {remark}".rstrip())
        if len(table) > _MOST_CELLS:
            lines.append(f"  and {len(table) - _MOST_CELLS} more, which --json and -o list")
        yield "\n".join(lines)


def _values(finding: Finding) -> str:
    return f"printed {finding.printed or 'nothing'}, derived {wording.derived_number(finding)}"
