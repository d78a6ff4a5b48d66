"""The page docs/errata.md. Write it with `thrustline audit -o docs/errata.md`."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from . import wording
from .findings import CAVEAT, Finding, Outcome

_Lister = Callable[[list[Finding]], Iterator[str]]


def errata_page(outcome: Outcome) -> str:
    cited = dict.fromkeys(text for texts in outcome.references.values() for text in texts)
    parts = [
        "# Errata",
        f"Where the sources disagree with the derivations. {CAVEAT}",
        "`thrustline audit -o errata.md` writes this page; [Auditing](auditing.md) gives the "
        "method. Its JSON and its report have a counterexample for each formula, and every number. "
        "`--coverage` lists what is not audited.",
    ]
    sections: list[tuple[str, str, _Lister]] = [
        ("Formulas", "", _formulas),
        ("Table cells", "Each cell is given as `keys: printed → derived`.", _cells),
        ("Worked examples and claims", "", _numbers),
        ("Approximations", wording.MEASURED, _approximations),
    ]
    for heading, lead, listed in sections:
        body = []
        for theory, title in outcome.titles.items():
            if items := list(listed(outcome.of(theory))):
                body += [f"### {_plain(title)}", *items]
        parts += [f"## {heading}", *filter(None, [lead]), *body] if body else []
    parts += ["## Sources", "\n".join(f"- {_plain(text)}" for text in cited)] if cited else []
    return "\n\n".join(parts) + "\n"


def _formulas(found: list[Finding]) -> Iterator[str]:
    for finding in wording.differing(found):
        head = f"**{_plain(wording.title(finding))}.**"
        if finding.kind == "dimension" and finding.verdict == "unexplained":
            yield f"{head} Unexplained. {_plain(finding.problem or '')}"
        elif finding.kind == "dimension":  # it follows its formula
            yield "The printed form has wrong dimensions too."
        elif finding.kind == "formula":
            right = ("meant", finding.corrected)
            label, form = right if finding.verdict == "erratum" else ("derived", finding.derived)
            yield f"{head} {_plain(_reason(finding))}"
            yield f"```text\nprinted: {finding.printed}\n{label + ':':<9}{form}\n```"


def _cells(found: list[Finding]) -> Iterator[str]:
    wrong, rows = wording.differing(f for f in found if f.check == "cell"), []
    for table in wording.grouped(wrong, lambda f: f.table).values():
        name = f"{table[0].table} ({', '.join(table[0].cell or {})})"
        for reason, cells in wording.grouped(table, _reason).items():
            rows.append([name, "; ".join(map(_cell, cells)), reason])
            name = ""
    yield from _table(["table", "cells", "reason"], rows)


def _cell(finding: Finding) -> str:
    keys = ", ".join(map(str, (finding.cell or {}).values()))
    return f"{keys}: {finding.printed} → {wording.derived_number(finding)}"


def _numbers(found: list[Finding]) -> Iterator[str]:
    rows = [
        [
            wording.title(first) + wording.and_more(more),
            first.printed,
            wording.derived_number(first),
            _reason(first),
        ]
        for first, more in wording.by_reason(f for f in found if f.check in wording.NUMBERS)
    ]
    yield from _table(["source", "printed", "derived", "reason"], rows)


def _approximations(found: list[Finding]) -> Iterator[str]:
    yield from _table(["source", "range", "greatest error"], wording.approximations(found))


def _reason(finding: Finding) -> str:
    unexplained = "Unexplained. " if finding.verdict == "unexplained" else ""
    return (unexplained + wording.remark(finding, caveat=False)).strip()


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    if body := list(rows):
        lines = [header, ["---"] * len(header), *body]
        yield "\n".join(f"| {' | '.join(map(_plain, line))} |" for line in lines)


def _plain(text: str) -> str:
    """Text that Markdown shows as typed. An underscore inside a word is no markup."""
    return re.sub(r"[\\`*|<\[$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))
