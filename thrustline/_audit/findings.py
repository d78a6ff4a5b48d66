"""What an audit finds, and how a verdict follows from a comparison."""

import math
from collections import Counter
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from thrustline._base.spec import Choice
from thrustline.codegen.document.blocks import Project
from thrustline.codegen.document.maths import Math

Verdict = Literal["agrees", "erratum", "unexplained"]
VERDICTS: tuple[Verdict, ...] = ("agrees", "erratum", "unexplained")
# What a reader is told: a figure that we cannot reproduce is no slip of the source.
Standing = Literal["agrees", "slip", "not reproduced", "unexplained"]
STANDINGS: tuple[Standing, ...] = ("agrees", "slip", "not reproduced", "unexplained")

CAVEAT = "The slip may be the author's, the printer's or the transcription's."
SOLUTION = "the theory's solution"  # the derived side of an equation that must just hold
NOT_REPRODUCED = "Cannot be reproduced."
DOUBT = "The printed figure may also be a slip of the transcription."


@dataclass(frozen=True)
class Erratum:
    """A recorded disagreement. Its `corrected` form must agree, so it hides no other fault."""

    reason: str
    corrected: Any
    slip: bool = True  # False for a figure that cannot be reproduced, with no one at fault

    @property
    def explanation(self) -> str:
        reason = self.reason.strip().rstrip(".") + "."
        return f"{reason} {CAVEAT}" if self.slip else f"{NOT_REPRODUCED} {reason} {DOUBT}"


@dataclass(kw_only=True)
class Finding:
    """One comparison. The fields are the keys of its JSON entry, where they have a value."""

    theory: str
    kind: Literal["dimension", "formula", "table"]
    source: str
    verdict: Verdict
    printed: str
    derived: str | float | None
    check: str  # step, printed; formula, equation, limit, approximation; cell, example, claim
    about: str | None = None
    assumptions: dict[str, Choice] | None = None
    where: dict[str, str] | None = None
    method: Literal["symbolic", "numeric", "generated code"] | None = None
    points: int | None = None
    covered: str | None = None  # the ranges and branches that were tried, as a sentence
    unreached: list[str] | None = None  # the conditions of branches that the search did not reach
    diagnosis: str | None = None  # how the two differ, as a sentence
    table: str | None = None
    cell: dict[str, Any] | None = None
    reading: str | None = None
    tolerance: float | None = None
    error: float | None = None
    counterexample: dict[str, Any] | None = None
    problem: str | None = None
    reason: str | None = None
    corrected: str | None = None
    reproduced: bool | None = None
    origin: str | None = None
    forms: dict[str, Math] = field(default_factory=dict, repr=False)  # typeset, by their labels
    as_written: str = field(default="", repr=False)  # `printed`, before SymPy worked on it
    # For a reader: by symbol, the units that are shown as declared; under "", that of the sides.
    units: dict[str, str] = field(default_factory=dict, repr=False)

    def judge(self, agrees: bool, erratum: Erratum | None, corrected_agrees: bool) -> "Finding":
        """Set the verdict. A recorded erratum counts only while the comparison bears it out."""
        self.verdict = "agrees" if agrees else "unexplained"
        if erratum is None:
            return self
        self.reason, self.corrected = erratum.explanation, str(erratum.corrected)
        if agrees:
            self.verdict = "unexplained"
            self.problem = "An erratum is recorded, but printed and derived no longer disagree."
        elif corrected_agrees:
            self.verdict = "erratum"
            self.reproduced = None if erratum.slip else False
        else:
            self.problem = "The recorded correction does not agree with the derivation either."
        return self

    def refuse(self, problem: str) -> None:
        """Take back a verdict that passed."""
        self.verdict, self.problem, self.reproduced = "unexplained", problem, None

    @property
    def standing(self) -> Standing:
        if self.verdict == "erratum":
            return "not reproduced" if self.reproduced is False else "slip"
        return self.verdict

    def as_json(self) -> dict[str, Any]:
        entry = {f.name: getattr(self, f.name) for f in fields(self) if f.repr}
        return {k: _finite(v) for k, v in entry.items() if v is not None or k == "derived"}


@dataclass(frozen=True)
class Omission:
    """Something in a source that is not audited."""

    theory: str
    source: str
    reason: str


@dataclass
class Outcome:
    """All that the audit of one or more theories gave."""

    titles: dict[str, str] = field(default_factory=dict)
    references: dict[str, list[str]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    omissions: list[Omission] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    project: Project = field(default_factory=Project)

    @property
    def passed(self) -> bool:
        return all(finding.verdict != "unexplained" for finding in self.findings)

    @property
    def compared(self) -> list[Finding]:
        """The printed formulas and numbers."""
        return [finding for finding in self.findings if finding.kind != "dimension"]

    @property
    def dimensions(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.kind == "dimension"]

    def of(self, theory: str, *checks: str) -> list[Finding]:
        return [
            f for f in self.findings if f.theory == theory and (not checks or f.check in checks)
        ]

    def omitted(self, theory: str) -> list[Omission]:
        return [omission for omission in self.omissions if omission.theory == theory]

    def as_json(self) -> dict[str, Any]:
        return {
            "findings": [finding.as_json() for finding in self.findings],
            "not_audited": [vars(omission) for omission in self.omissions],
            "summary": tally(self.findings),
            "counts": {
                "compared": standings(self.compared),
                "dimensions": standings(self.dimensions),
            },
        }


def tally(findings: list[Finding]) -> dict[str, int]:
    counts = Counter(finding.verdict for finding in findings)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def standings(findings: list[Finding]) -> dict[str, int]:
    counts = Counter(finding.standing for finding in findings)
    return {standing.replace(" ", "_"): counts[standing] for standing in STANDINGS}


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value
