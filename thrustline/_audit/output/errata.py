"""The page docs/errata.md. Write it with `thrustline audit -o docs/errata.md`."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from thrustline.codegen.document.printers.markdown import web_formula

from ..findings import CAVEAT, DOUBT, Finding, Outcome, Standing
from . import wording

_Lister = Callable[[list[Finding]], Iterator[str]]


def errata_page(outcome: Outcome) -> str:
    cited = dict.fromkeys(text for texts in outcome.references.values() for text in texts)
    parts = [
        "# Errata",
        f"Where the sources disagree with the derivations. {wording.conclusion(outcome)}",
        "`thrustline audit -o errata.md` writes this page; [Auditing](auditing.md) gives the "
        "method. Its JSON and its report have a counterexample for each formula, and every number. "
        "`--coverage` lists what is not audited.",
    ]
    sections: list[tuple[str, str, Standing | None, _Lister]] = [
        ("Unexplained", "No recorded reason accounts for these.", "unexplained", _all_kinds),
        ("Slips in formulas", CAVEAT, "slip", _formulas),
        ("Slips in worked examples and claims", CAVEAT, "slip", _numbers),
        ("Slips in tables", f"{wording.SLIPPED_CELLS} {CAVEAT}", "slip", _cells),
        ("Figures not reproduced", f"{wording.PINNED} {DOUBT}", "not reproduced", _by_reason),
        ("Approximations", wording.MEASURED, None, _approximations),
        ("Branches not reached", wording.UNREACHED, None, _unreached),
    ]
    for heading, lead, standing, listed in sections:
        body = []
        for theory, title in outcome.titles.items():
            found = [f for f in outcome.of(theory) if standing in (None, f.standing)]
            if items := list(listed(found)):
                body += [f"### {_plain(title)}", *items]
        parts += [f"## {heading}", lead, *body] if body else []
    parts += ["## Sources", "\n".join(f"- {_plain(text)}" for text in cited)] if cited else []
    return "\n\n".join(parts) + "\n"


def _all_kinds(found: list[Finding]) -> Iterator[str]:
    for listed in (_formulas, _numbers, _cells):
        yield from listed(found)


def _formulas(found: list[Finding]) -> Iterator[str]:
    for finding in found:
        head = f"**{_plain(wording.title(finding))}.**"
        if finding.kind == "dimension" and finding.verdict == "unexplained":
            yield f"{head} {_plain(finding.problem or '')}"
        elif finding.kind == "dimension":  # it follows its formula
            yield "The printed form has wrong dimensions too."
        elif finding.kind == "formula":
            said = f"{wording.remark(finding)} {finding.diagnosis or ''}"
            yield f"{head} {_plain(said)}".strip()
            yield from _forms(finding)


def _forms(finding: Finding) -> Iterator[str]:
    labels = ("printed", "meant" if finding.verdict == "erratum" else "derived")
    texts = {"printed": finding.printed, "meant": finding.corrected, "derived": finding.derived}
    for label in labels:
        if label in finding.forms:
            yield f"$$\n\\text{{{label}:}}\\quad {web_formula(finding.forms[label]).strip()}\n$$"
        else:
            yield f"{label}: {_plain(str(texts[label]))}"


def _cells(found: list[Finding]) -> Iterator[str]:
    cells = (finding for finding in found if finding.check == "cell")
    for table in wording.grouped(cells, lambda f: (f.source, f.table)).values():
        yield f"**{_plain(wording.title(table[0]).rstrip('.'))}.**"
        rows = [[*map(str, (f.cell or {}).values()), *_values(f), wording.remark(f)] for f in table]
        yield from _table([*(table[0].cell or {}), "printed", "derived", "reason"], rows)


def _numbers(found: list[Finding]) -> Iterator[str]:
    rows = [
        [wording.title(f), *_values(f), wording.remark(f)]
        for f in found
        if f.check in wording.NUMBERS
    ]
    yield from _table(["figure", "printed", "derived", "reason"], rows)


def _by_reason(found: list[Finding]) -> Iterator[str]:
    """A reason that figures share stands once, above them."""
    for reason, alike in wording.sharing_reasons(found).items():
        if reason:
            yield _plain(reason)
            rows = [[wording.title(finding), *_values(finding)] for finding in alike]
            yield from _table(["figure", "printed", "derived"], rows)
        else:
            yield from _numbers(alike)


def _approximations(found: list[Finding]) -> Iterator[str]:
    yield from _table(["source", "range", "greatest error"], wording.approximations(found))


def _unreached(found: list[Finding]) -> Iterator[str]:
    yield from _table(["source", "branch"], wording.unreached(found))


def _values(finding: Finding) -> list[str]:
    return [text.replace("-", "−") for text in (finding.printed, wording.derived_number(finding))]


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    if body := list(rows):
        lines = [header, ["---"] * len(header), *body]
        yield "\n".join(f"| {' | '.join(map(_plain, line))} |" for line in lines)


def _plain(text: str) -> str:
    """Text that Markdown shows as typed. An underscore inside a word is no markup."""
    return re.sub(r"[\\`*|<\[$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))
