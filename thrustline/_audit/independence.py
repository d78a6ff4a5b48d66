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
    first = session.ledger
    open_ = [
        (key, place, claim)
        for key, claims in first.claims.items()
        for place, claim in enumerate(claims)
        if claim.finding.verdict != "unexplained"
    ]
    cause = "they take another course, or have no value"
    for alteration in _ALTERATIONS:
        if not open_:
            return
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
            complete, cause = False, str(error)
        waiting, open_ = open_, []
        for key, place, claim in waiting:
            twins = again.ledger.claims.get(key, [])
            paired = len(twins) == len(first.claims[key]) if complete else place < len(twins)
            if not (paired and _settle(claim, twins[place], alteration.strong)):
                open_.append((key, place, claim))
    for _, _, claim in open_:
        if claim.unwritten:
            claim.finding.refuse(_UNWRITTEN)
    if sources := dict.fromkeys(claim.finding.source for _, _, claim in open_):
        session.outcome.warnings.append(
            f"{session.theory}: {', '.join(sources)}: not shown to be independent of the "
            f"derivation, since on an altered one the entries cannot be compared ({cause})"
        )


def _settle(claim: Claim, twin: Claim, strong: bool) -> bool:
    """Refuse the claim if it followed the derivation. False if this run cannot tell."""
    finding, told = claim.finding, True
    moved = [side for side, given in claim.sides.items() if twin.sides.get(side) != given]
    if finding.kind == "formula":
        # A formula may use one part of the derivation, if it is compared with another.
        moved = ["tolerance"] if twin.finding.tolerance != finding.tolerance else []
        for side, agrees in twin.agreeing.items():
            # A correction must notice a mere factor as well. A printed symmetry need not, and an
            # approximation cannot notice a slight one.
            by_factor = side == "correction" and finding.check != "approximation"
            if agrees and (strong or by_factor):
                moved.append(side)
            told = agrees is False and not (strong and by_factor)
    if moved:
        finding.refuse(_FOLLOWS.format(moved[0]))
    elif claim.unwritten and twin.derived == claim.derived:  # its value came past `a.solve`
        finding.refuse(_UNWRITTEN)
    return bool(moved) or told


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
