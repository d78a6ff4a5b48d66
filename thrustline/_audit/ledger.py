"""What each entry puts on the source's side, noted to compare two runs of the entries."""

import inspect
import linecache
import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeVar, cast

import sympy as sp

from thrustline.vocabulary._formulas import REFERENCES, references_in, symbol_of, symbols_in
from thrustline.vocabulary._model import Model

from .alteration import Alteration
from .comparing.samples import Setting
from .findings import Finding
from .loading import is_entry

_Results = TypeVar("_Results")


@dataclass(eq=False)
class Claim:
    """`sides` holds the printed side and the correction, each under its name."""

    finding: Finding
    sides: dict[str, object]
    derived: object
    determined: frozenset[str] = frozenset()  # what the derived side names, beyond given values
    holding: set[str] = field(default_factory=set)  # the sides that hold the derived quantity
    relates: bool = False  # the correction ties it to other results, as an equilibrium does
    unwritten: bool = False  # a correction that is the derived number, and stands in no file
    # In the second run: for each side in doubt, whether it still agrees, or None if unknown.
    agreeing: dict[str, bool | None] = field(default_factory=dict)
    model: Model | None = None  # that of a formula
    misfit: bool = False  # the printed form has wrong dimensions, so it is a slip in any case


def formula_claim(
    finding: Finding, sides: Mapping[str, object], derived: object, setting: Setting, own: set[str]
) -> Claim:
    """The sides are noted with the source's `own` abbreviations and the given values put in."""
    model = setting.model
    given = {
        model.quantities[symbol].handle: value
        for symbol, value in setting.where.items()
        if isinstance(value, sp.Expr) and not value.is_number
    }

    def opened(form: object) -> sp.Basic:
        if not isinstance(form, sp.Basic):
            return sp.S.Zero
        parts = sp.Tuple(*form.args) if isinstance(form, sp.Eq) else form
        return model.expand(model.expand(parts, own).xreplace(given), own)

    forms, target = {side: opened(form) for side, form in sides.items()}, opened(derived)
    claim = Claim(finding, dict(forms), target, model=model)
    if determined := {x for x in references_in(target) if model.giver(symbol_of(x))}:
        claim.determined = frozenset(map(symbol_of, determined))
        if "correction" in forms and claim.determined <= symbols_in(forms["correction"]):
            claim.holding.add("correction")
            others = symbols_in(forms["correction"]) - claim.determined
            claim.relates = any(map(model.giver, others))
        # A source may print a symmetry of the quantity, its limit, or a helper's formula in it.
        printed, quantity = forms["printed side"], target
        if isinstance(target, sp.Expr):
            quantity = target.as_coeff_Mul()[1]
        equal = finding.check == "formula" or printed == target
        if equal and quantity in determined and printed.has(quantity):
            claim.holding.add("printed side")
    for side, form in forms.items():
        if isinstance(form, sp.Tuple) and form[0] == form[1] and derived is None:
            claim.holding.add(side)  # an equation whose two sides are one
    return claim


def roundabout(finding: Finding, corrected: sp.Basic, derived: object, model: Model) -> list[str]:
    """A warning if a correction only undoes the steps that follow the derived quantity."""
    if not isinstance(derived, REFERENCES) or not model.giver(symbol := symbol_of(derived)):
        return []
    later = model.depending_on({symbol}) - {symbol}
    if (
        not later & symbols_in(corrected)
        or sp.cancel(model.expand(corrected, later) - derived) != 0
    ):
        return []
    return [
        f"{finding.theory}: {finding.source}: the correction agrees whatever {symbol} is, "
        "so it checks only the quantities that are defined by it"
    ]


@dataclass
class Ledger:
    """That of a second run has the `alteration` of the derivation, and the `first` run's ledger."""

    alteration: Alteration | None = None
    first: "Ledger | None" = None
    claims: dict[Hashable, list[Claim]] = field(default_factory=dict)
    solves: int = 0
    # By source and name, the values of each table that is not yet seen to use the derivation.
    detached: dict[tuple[str, str], list[float]] = field(default_factory=dict)
    _read: set[str] = field(default_factory=set)

    def note(self, claim: Claim) -> Claim | None:
        """Add a claim. In a second run, give the same entry's claim of the first."""
        finding = claim.finding
        cell = tuple((finding.cell or {}).values()) if finding.check == "cell" else ()
        key = (finding.check, finding.source, cell)
        alike = self.claims.setdefault(key, [])
        alike.append(claim)
        earlier = self.first.claims.get(key, []) if self.first else []
        return earlier[len(alike) - 1] if len(alike) <= len(earlier) else None

    def note_formula(self, claim: Claim, agrees: Callable[[str], bool]) -> None:
        """In a second run, compare anew each side that may have been made from the derivation."""
        if (first := self.note(claim)) is None or first.finding.verdict == "unexplained":
            return
        side = "correction" if first.finding.verdict == "erratum" else "printed side"
        holds = side in first.holding and claim.derived == first.derived
        if side not in claim.sides or not (holds or claim.sides[side] != first.sides[side]):
            return
        claim.agreeing[side] = None
        with suppress(Exception):  # a wrong derivation may have no solution, in any number of ways
            claim.agreeing[side] = agrees(side)

    def handed(self, results: _Results) -> _Results:
        """A solver's results, as the entries get them."""
        self.solves += 1
        if self.alteration is None or self.first is None:
            return results
        if self.solves > 3 * self.first.solves + 50:
            raise RuntimeError("the entries keep solving")
        path = str(self.solves) if self.alteration.strong else ""
        return cast(_Results, self.alteration.of_results(results, path))

    def note_read(self, rows: Iterable[dict[str, str]]) -> None:
        self._read.update(text for row in rows for text in row.values())

    def is_written(self, number: str) -> bool:
        """Whether a number stands in a table file that was read, or in the code that enters it."""
        frame, files = inspect.currentframe(), set()
        while frame:
            if is_entry(frame):
                files.add(frame.f_code.co_filename)
            frame = frame.f_back
        token = re.compile(rf"(?<![\w.]){re.escape(number)}(?![\w.])")
        lines = (line for file in files for line in linecache.getlines(file))
        return number in self._read or any(map(token.search, lines))
