"""Finding the entries that would pass whatever the derivation said.

The entries are run again on an altered derivation. What a source prints stays as it was, so a
side that changes with the derivation was made from it, by whatever route.
"""

import io
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache

import sympy as sp

from thrustline._base.errors import ThrustlineError
from thrustline._base.sources import Source
from thrustline._base.spec import Choice
from thrustline.vocabulary._model import Model

from .alteration import Alteration
from .findings import Outcome
from .leaning import judge_leaning
from .ledger import Claim, Ledger
from .session import Models, Session

# The first shows even in one rounded digit. The second is for what that leaves open, such as
# entries that assert.
_ALTERATIONS = Alteration(sp.Rational(5, 4), True), Alteration(sp.Rational(1, 200), False)
_FOLLOWS = (
    "The {} is made from the derivation and changes with it, so it would hide a fault there. "
    "Write it out."
)
_UNWRITTEN = (
    "The correction is the derived value, and is not written in the entry's file or in a table "
    "of errata. Write it out."
)
_read_only = ContextVar("read_only", default=False)


@dataclass(kw_only=True)
class _AlteredModels(Models):
    real: Models
    alteration: Alteration
    _altered: dict[int, Model] = field(default_factory=dict)

    def get(self, source: Source, assumptions: Mapping[str, Choice] | None = None) -> Model:
        model = self.real.get(source, assumptions)
        if id(model) not in self._altered:
            self._altered[id(model)] = self.alteration.of_model(model)
        return self._altered[id(model)]


def refuse_dependent(session: Session, run_entries: Callable[[Session], None]) -> None:
    """Make each finding unexplained that passed only because its sides share their origin."""
    first, causes = session.ledger, ["they take another course, or have no value"]

    def twins_under(alteration: Alteration) -> dict[Claim, Claim]:
        session.progress("independence of the entries")
        again = Session(
            session.theory, Outcome(), _AlteredModels(real=session.models, alteration=alteration),
            lambda _: None, session.folder, ledger=Ledger(alteration, first),
        )  # fmt: skip
        complete = True
        try:
            with _without_effect():
                run_entries(again)
        except ThrustlineError as error:
            complete = False
            causes.append(str(error))
        return {
            claim: twin
            for key, twins in again.ledger.claims.items()
            if len(twins) == len(first.claims.get(key, ())) or not complete
            for claim, twin in zip(first.claims.get(key, ()), twins, strict=False)
        }

    claims = (claim for alike in first.claims.values() for claim in alike)
    open_ = [claim for claim in claims if claim.finding.verdict != "unexplained"]
    suspects: list[Claim] = []
    for alteration in _ALTERATIONS:
        twins = twins_under(alteration) if open_ else {}
        waiting, open_ = open_, []
        for claim in waiting:
            if claim not in twins or not _settle(claim, twin := twins[claim], alteration.strong):
                open_.append(claim)
            elif twin.agreeing.get("correction") is False and twin.derived == claim.derived:
                suspects += [] if claim.relates and twin.sides == claim.sides else [claim]
    for claim in open_:
        if claim.unwritten:
            claim.finding.refuse(_UNWRITTEN)
    if sources := dict.fromkeys(claim.finding.source for claim in open_):
        session.outcome.warnings.append(
            f"{session.theory}: {', '.join(sources)}: not shown to be independent of the "
            f"derivation, since on an altered one the entries cannot be compared ({causes[-1]})"
        )
    # A correction that notices a fault elsewhere may still follow the very quantity it is about.
    for only in dict.fromkeys(claim.determined for claim in suspects if claim.determined):
        twins = twins_under(Alteration(sp.Rational(1, 3), True, only))
        for claim in suspects:
            if claim.determined == only and twins.get(claim, claim).agreeing.get("correction"):
                claim.finding.refuse(_FOLLOWS.format("correction"))
    session.outcome.warnings += judge_leaning([c for alike in first.claims.values() for c in alike])
    passing = {(f.source, f.table) for f in session.outcome.findings if f.verdict != "unexplained"}
    session.outcome.warnings += (
        f"{session.theory}: {source}: compute does not call a.solve, and its values do not change "
        "with the derivation, so the table does not check it"
        for source, name in first.detached
        if (source, name) in passing
    )


def _settle(claim: Claim, twin: Claim, strong: bool) -> bool:
    """Refuse the claim if it followed the derivation. False if this run cannot tell."""
    finding = claim.finding
    moved = [side for side, given in claim.sides.items() if twin.sides.get(side) != given]
    if finding.kind == "formula":
        if twin.agreeing and finding.check == "approximation" and not strong:
            return False  # the alteration stays within the error that is allowed
        # A formula may use one part of the derivation, if it is compared with another.
        moved = [side for side, agrees in twin.agreeing.items() if agrees]
        moved += ["tolerance"] if twin.finding.tolerance != finding.tolerance else []
    if moved:
        finding.refuse(_FOLLOWS.format(moved[0]))
    elif claim.unwritten and twin.derived == claim.derived:  # its value came past `a.solve`
        finding.refuse(_UNWRITTEN)
    return bool(moved) or None not in twin.agreeing.values()


@contextmanager
def _without_effect() -> Iterator[None]:
    """What the entries would print or save now is false."""
    _guard_files()
    token = _read_only.set(True)
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            yield
    finally:
        _read_only.reset(token)


@cache
def _guard_files() -> None:
    def guard(event: str, details: tuple[object, ...]) -> None:
        if event == "open" and _read_only.get():
            path, _, flags = details
            if isinstance(flags, int) and flags & (os.O_WRONLY | os.O_RDWR):
                raise PermissionError(f"{path} is not written a second time")

    sys.addaudithook(guard)
