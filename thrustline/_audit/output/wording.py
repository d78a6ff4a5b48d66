"""The phrases and groupings that the terminal, the report and the errata page share."""

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from thrustline._base.digits import significant
from thrustline._base.spec import spell
from thrustline._base.units import DisplayUnits
from thrustline.codegen.document.language import numeral, say, sayable, separator, voice

from ..findings import CAVEAT, DOUBT, NOT_REPRODUCED, SOLUTION, Finding, Outcome, standings, tally

FORMULAS = ("formula", "equation", "limit", "approximation")
NUMBERS = ("example", "claim")
MEASURED = (
    "The errors of approximations are measured by the audit, over ranges that it sets. "
    "They are not claims of the sources."
)
PINNED = (
    "The derivation gives another value, and no slip of the source can be shown. The audit holds "
    "each to our own value, which shows that it has not changed, not that it is right."
)
UNREACHED = "The search found no valid input for these branches, so they are not compared."
SLIPPED_CELLS = (
    "A cell counts as a slip because the same calculation gives the rest of its table, even where "
    "no cause is apparent. Its correction is our own value."
)
_GROUPS = {
    sayable("formulas"): FORMULAS,
    sayable("table cells"): ("cell",),
    sayable("examples and claims"): NUMBERS,
}
_Key = TypeVar("_Key")


def summary_rows(outcome: Outcome) -> list[list[str]]:
    """The counts of printed formulas and numbers by theory, under a header row."""
    rows = [
        [
            say("theory"),
            say("compared"),
            say("agree"),
            say("slips"),
            say("not reproduced"),
            say("unexplained"),
        ]
    ]
    for theory in outcome.titles:
        groups = {name: outcome.of(theory, *checks) for name, checks in _GROUPS.items()}
        counts = [
            [say(name), *map(str, standings(found).values())]
            for name, found in groups.items()
            if found
        ]
        rows += [["" if number else theory, *row] for number, row in enumerate(counts)]
    return rows


def dimension_rows(outcome: Outcome) -> list[list[str]]:
    rows = [
        [
            say("theory"),
            say("dimension checks"),
            say("fit"),
            say("fail by a slip"),
            say("unexplained"),
        ]
    ]
    for theory in outcome.titles:
        found = outcome.of(theory, "step", say("printed"))
        rows.append([theory, str(len(found)), *map(str, tally(found).values())])
    return rows


def conclusion(outcome: Outcome) -> str:
    """Dimensions are counted apart: that they fit says nothing of a source."""

    def counted(count: int, one: str, many: str, **parts: str) -> str:
        english = voice().is_default
        digits = f"{count:,}".replace(",", "," if english else "\u202f")
        return say(one if count == 1 else many, count=digits, **parts)

    agree, slips, pinned, open_ = standings(outcome.compared).values()
    compared = [
        counted(agree, "{count} agrees", "{count} agree"),
        counted(slips, "{count} is a recorded slip", "{count} are recorded slips"),
        counted(pinned, "{count} is not reproduced", "{count} are not reproduced"),
        counted(open_, "{count} is unexplained", "{count} are unexplained"),
    ]
    fit, slips, open_ = tally(outcome.dimensions).values()
    checked = [counted(fit, "{count} fits", "{count} fit")]
    if slips:
        checked.append(
            counted(
                slips, "{count} fails by one of those slips", "{count} fail by one of those slips"
            )
        )
    if open_:
        checked.append(counted(open_, "{count} is unexplained", "{count} are unexplained"))
    printed = say("No printed formula or number is compared.")
    if outcome.compared:
        printed = counted(
            len(outcome.compared),
            "Of {count} printed formula or number, {outcomes}.",
            "Of {count} printed formulas and numbers, {outcomes}.",
            outcomes=", ".join(compared),
        )
    return f"{printed} " + counted(
        len(outcome.dimensions),
        "Of {count} dimension check, {outcomes}.",
        "Of {count} dimension checks, {outcomes}.",
        outcomes=", ".join(checked),
    )


def and_more(count: int) -> str:
    return f", and {count} more" if count else ""


def grouped(found: Iterable[Finding], key: Callable[[Finding], _Key]) -> dict[_Key, list[Finding]]:
    groups: dict[_Key, list[Finding]] = {}
    for finding in found:
        groups.setdefault(key(finding), []).append(finding)
    return groups


def differing(found: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in found if finding.verdict != "agrees"]


def approximations(found: Iterable[Finding]) -> list[list[str]]:
    """Source, range and greatest error of each approximation that stays within its bound."""
    return [
        [title(f), _ranges(f), percent(f.error)]
        for f in found
        if f.error is not None and f.verdict == "agrees"
    ]


def _ranges(finding: Finding) -> str:
    given = (finding.where or {}).items()
    return ", ".join(f"{symbol} {text}" for symbol, text in given if text.startswith("from "))


def by_reason(found: Iterable[Finding]) -> list[tuple[Finding, int]]:
    """Differing numbers. Of those not reproduced for one reason, the first and how many follow."""
    groups = grouped(differing(found), lambda f: f.reason if f.reproduced is False else id(f))
    return [(first, len(rest)) for first, *rest in groups.values()]


def sharing_reasons(found: Iterable[Finding]) -> dict[str, list[Finding]]:
    """Findings under the reason that they share; first, under "", those that share none."""
    groups = grouped(found, remark)
    alone = [alike[0] for reason, alike in groups.items() if len(alike) == 1 and reason]
    shared = {reason: alike for reason, alike in groups.items() if len(alike) > 1 and reason}
    return {key: its for key, its in ({"": alone + groups.get("", [])} | shared).items() if its}


def title(finding: Finding) -> str:
    named = finding.about and finding.about != finding.source
    return f"{finding.source}: {finding.about}" if named else finding.source


def unreached(found: Iterable[Finding]) -> list[list[str]]:
    """Source and condition of each branch at which nothing could be compared."""
    return [[title(finding), branch] for finding in found for branch in finding.unreached or ()]


def rounded(found: Iterable[Finding]) -> list[list[str]]:
    """Source and constants of each formula that agrees only if these count as rounded."""
    return [[title(f), f.diagnosis] for f in found if f.diagnosis and f.verdict == "agrees"]


def conditions(finding: Finding) -> str:
    """The assumptions and the values under which a comparison was made."""
    chosen = [f"{name} = {spell(choice)}" for name, choice in (finding.assumptions or {}).items()]
    return ", ".join([*chosen, *(f"{k} {v}" for k, v in (finding.where or {}).items())])


def method(finding: Finding) -> str:
    if finding.error is not None and finding.tolerance is not None:
        words = "measured error {error}"
        if finding.verdict == "unexplained":
            words = "measured error {error}, where the audit allows {allowed}"
        return say(words, error=percent(finding.error), allowed=percent(finding.tolerance))
    if count := finding.points:
        return say(
            "numeric, {count} points" if count > 1 else "numeric, {count} point", count=count
        )
    return say(finding.method or "")


def percent(share: float) -> str:
    if 0 < share < 1e-5:
        return say("under {share} %", share=numeral("0.001"))
    return numeral(f"{100 * share:.3g} %") if math.isfinite(share) else say("no bound")


def counterexample(finding: Finding) -> str:
    """The two values and where they arise, in SI units unless others were declared."""
    if not finding.counterexample:
        return ""
    printed, derived, at = (
        finding.counterexample[key] for key in (say("printed"), say("derived"), "at")
    )
    figures = 6 if printed is None or _value(printed, 6) != _value(derived, 6) else 14
    labels = (say("printed"), say("derived"))
    if finding.derived == SOLUTION:
        labels = (say("left side"), say("right side"))
    elif finding.check == "equation":
        labels = (say("printed residual, scaled to agree elsewhere,"), say("derived residual"))

    def shown(value: str | float | list[float] | None, figures: int, symbol: str = "") -> str:
        if value is None or isinstance(value, str) or symbol not in finding.units:
            return _value(value, figures)
        size, label = DisplayUnits().convert(1.0, finding.units[symbol])
        numbers = [x and x * size for x in value] if isinstance(value, list) else value * size
        return f"{_value(numbers, figures)} {label}".strip()

    place = separator().join(
        f"{symbol} = {shown(value, 6, symbol)}" for symbol, value in at.items()
    )
    values = separator().join(
        f"{label} {shown(x, figures)}" for label, x in zip(labels, (printed, derived), strict=True)
    )
    return say("{values} at {place}", values=values, place=place) if place else values


def cell(finding: Finding) -> str:
    return ", ".join(f"{key} = {value}" for key, value in (finding.cell or {}).items())


def derived_number(finding: Finding) -> str:
    """The derived value, with one digit more than was printed."""
    if not isinstance(finding.derived, float) or not math.isfinite(finding.derived):
        return say("no value")
    value = float(f"{finding.derived:.11g}")  # so that a tie rounds alike on every machine
    mantissa, _, exponent = finding.printed.split(" ")[0].lower().partition("e")
    if exponent or not float(mantissa.replace("−", "-") or 0):
        return significant(value if exponent or abs(value) > 1e-12 else 0)
    return f"{value:z.{len(mantissa.partition('.')[2]) + 1}f}"


def remark(finding: Finding) -> str:
    """What is wrong, and the recorded reason without the caveat, which the caller states once."""
    reason = (finding.reason or "").removeprefix(NOT_REPRODUCED)
    reason = reason.removesuffix(CAVEAT).removesuffix(DOUBT).strip()
    return " ".join(filter(None, [finding.problem, reason]))


def _value(value: Any, figures: int) -> str:
    if isinstance(value, str):  # the name of a row
        return value
    if isinstance(value, list):
        return f"[{separator().join(_value(item, figures) for item in value)}]"
    return say("undefined") if value is None else numeral(f"{value:z.{figures}g}")
