"""`Audit`, the object that a function `audit(a)` enters printed formulas and numbers in."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp

from thrustline._base.dimensions import shown_of
from thrustline._base.sources import locate
from thrustline._base.units import DisplayUnits
from thrustline._studies.compare.equations import as_text
from thrustline.codegen.report.formulas.notation import typeset
from thrustline.vocabulary._empirical import with_units
from thrustline.vocabulary._forms import Written, as_written
from thrustline.vocabulary._formulas import REFERENCES, symbol_of
from thrustline.vocabulary._pen import current_pen
from thrustline.vocabulary._sight import seeing_through
from thrustline.vocabulary._units import with_own_units

from . import cells
from .comparing.numeric import Comparison, NothingToCompare
from .dimensions import EMPIRICAL, printed_dimensions
from .findings import SOLUTION, Erratum, Finding, Omission
from .ledger import Claim, formula_claim, roundabout
from .loading import built_in_entries
from .notation import Notation, exact
from .table_files import read_file

_Compare = Callable[[Any], Comparison]
_NARROWED = (
    f"No tolerance is wider than {100 * cells.WIDEST:.0f} % of the value, "
    f"or {100 * cells.WIDEST_FOR_CORRECTION:.0f} % for a correction."
)


class Audit(Notation):
    """Compares what a source prints with what the derivation gives. See docs/auditing.md.

    `source` is the number of an equation or table, and `about` a few words on its subject. An
    `erratum` is the reason for a disagreement, and needs the `corrected` form, which must agree.
    """

    def formula(
        self,
        source: str,
        printed: Any,
        derived: Any,
        *,
        about: str = "",
        erratum: str = "",
        corrected: Any = None,
        empirical: bool = False,
    ) -> None:
        """Compare two expressions. Unknowns have the values that the theory solves for.

        If `empirical`, the printed and corrected forms are in the numbers of the declared units.
        """
        derived, setting = self._expression(derived), self._setting

        def compare(form: Any) -> Comparison:
            return self._session.comparer.equal(setting, self._expression(form), derived)

        self._enter(
            "formula", source, about, printed, derived, compare, erratum, corrected, empirical
        )

    def equation(
        self,
        source: str,
        printed: sp.Eq,
        derived: sp.Eq | None = None,
        *,
        about: str = "",
        erratum: str = "",
        corrected: sp.Eq | None = None,
    ) -> None:
        """Compare two equations up to a factor that holds no unknown.

        Without `derived`, the printed equation must hold for the theory's solution.
        """
        comparer, setting = self._session.comparer, self._setting
        if derived is not None and not setting.unknowns_in(self._equation(derived)):
            raise ValueError("the derived equation holds no unknown; compare with a.formula")

        def compare(form: Any) -> Comparison:
            left, right = self._equation(form).args
            if derived is None:
                return comparer.equal(setting, left, right)
            residual = exact(derived.lhs - derived.rhs)
            return comparer.proportional(setting, left - right, residual)

        self._enter("equation", source, about, printed, derived, compare, erratum, corrected)

    def limit(
        self,
        source: str,
        printed: Any,
        derived: Any,
        *,
        to: Mapping[Any, Any],
        about: str = "",
        erratum: str = "",
        corrected: Any = None,
    ) -> None:
        """Compare two expressions as quantities tend `to` values, which may be infinite."""
        derived, setting = self._expression(derived), self._setting
        targets = self._in_si(to)

        def compare(form: Any) -> Comparison:
            return self._session.comparer.limit(setting, self._expression(form), derived, targets)

        found = self._enter("limit", source, about, printed, derived, compare, erratum, corrected)
        found.where = (found.where or {}) | {s: f"→ {value}" for s, value in targets.items()}

    def approximation(
        self,
        source: str,
        printed: Any,
        derived: Any,
        *,
        over: Mapping[Any, tuple[Any, Any]],
        within: float,
        about: str = "",
        erratum: str = "",
        corrected: Any = None,
        empirical: bool = False,
    ) -> None:
        """Measure the error of a printed approximation `over` ranges. It must stay `within`."""
        derived, setting = self._expression(derived), self._setting
        ranges = self._in_si({key: tuple(ends) for key, ends in over.items()})

        def compare(form: Any) -> Comparison:
            form = self._expression(form)
            return self._session.comparer.approximate(setting, form, derived, ranges, allowed)

        if within >= 1:
            raise ValueError(f"within is a share below 1, such as 0.02 for 2 %, not {within}")
        widest = cells.WIDEST_FOR_CORRECTION if erratum else cells.WIDEST
        allowed = min(cells.bound("within", within), widest)
        found = self._enter(
            "approximation", source, about, printed, derived, compare, erratum, corrected, empirical
        )
        found.where = (found.where or {}) | self._described(ranges)
        found.tolerance = allowed
        _say_if_narrowed(found, within > allowed)

    def rows(
        self,
        file: str | Path,
        column: str = "printed",
        *columns: str,
        sheet: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> list[dict[str, str]]:
        """The rows of a table file as text, below the header that names these columns."""
        path, warnings = self._session.folder / file, self._session.outcome.warnings
        rows = read_file(path, (column, *columns), warnings, sheet, decimal, encoding)
        self._session.ledger.note_read(rows)
        return rows

    def table(
        self,
        source: str,
        rows: cells.Rows,
        compute: Callable[[dict[str, Any]], Any],
        *,
        units: float = 1,
        relative: float = 0,
        errata: cells.Rows = (),
        name: str = "",
        about: str = "",
    ) -> None:
        """Compare each cell of a table with what `compute` gives for the arrays of its keys.

        A cell agrees within so many `units` of its last digit, or within the share `relative`.
        """
        session = self._session
        name = name or (Path(rows).stem if isinstance(rows, str | Path) else source)
        session.progress(name)
        table = cells.read_rows(rows, session.folder, ("printed",), session.outcome.warnings)
        keys = [key for key in (table[0] if table else ()) if key not in cells.NOT_KEYS]
        if not keys:
            raise ValueError(f"{name} needs a key column and at least one row")
        recorded = cells.read_rows(
            errata, session.folder, (*keys, "corrected", "reason"), session.outcome.warnings
        )
        open_errata, ledger = cells.errata_by_cell(recorded, keys), session.ledger
        if isinstance(errata, str | Path):
            ledger.note_read(recorded)
        values = np.full(len(table), math.nan)
        first, solves = ledger.first, ledger.solves
        # A second run needs the derived values only to trace where they or a correction come from.
        if (
            not first
            or (source, name) in first.detached
            or not all(ledger.is_written(row["corrected"]) for row in recorded)
        ):
            values = np.asarray(compute(cells.columns_of(table, keys)), dtype=float)
        if values.shape != (len(table),):
            raise ValueError(f"{name} has {len(table)} cells, but compute gave {values.shape}")
        if not first and ledger.solves == solves:
            ledger.detached[source, name] = values.tolist()
        elif first and not np.array_equal(first.detached.get((source, name), []), values, True):
            first.detached.pop((source, name), None)
        printed, loose = cells.printed_digits(table, units, relative), []
        for row, digits, value in zip(table, printed, values.tolist(), strict=True):
            cell = {key: cells.key_of(row[key]) for key in keys}
            erratum = open_errata.pop(tuple(cell.values()), None)
            finding = self._number("cell", source, name, cell, digits.text, value)
            finding.about, finding.reading = about or None, row.get("reading") or None
            self._judge(finding, [digits], value, erratum)
            held = digits.corrected(erratum.corrected) if erratum else digits
            if finding.verdict != "unexplained" and held.is_loose(value, digits.scale):
                loose.append(f"{held.text} passes for {value:.4g} within ± {held.tolerance:.3g}")
        if loose:
            session.outcome.warnings.append(
                f"{session.theory}: {source}: in {len(loose)} of {len(table)} cells, agreement "
                f"rests on a tolerance of over {100 * cells.LOOSE:.0f} % of the table's largest "
                f"value: {loose[0]}"
            )
        for place, erratum in open_errata.items():
            cell = dict(zip(keys, place, strict=True))
            finding = self._number("cell", source, name, cell, "", math.nan)
            finding.reason = erratum.explanation
            finding.problem = "An erratum is recorded for a cell that the table does not have."

    def example(self, source: str, about: str, printed: Any, derived: Any, **options: Any) -> None:
        """Compare a number of a worked example. The options are those of `claim`."""
        self._single("example", "worked-examples", source, about, printed, derived, **options)

    def claim(self, source: str, about: str, printed: Any, derived: Any, **options: Any) -> None:
        """Compare a number that the text claims, or a range `("300", "500")`.

        The options are `units` and `relative` as for `table`, and `erratum` or `not_reproduced`
        with the `corrected` number. A `key` stands for `about` in the JSON's `cell`.
        """
        self._single("claim", "claims", source, about, printed, derived, **options)

    def not_audited(self, source: str, reason: str) -> None:
        """Name something that the source prints and the audit leaves out, and say why."""
        self._session.outcome.omissions.append(Omission(self._session.theory, source, reason))

    def include(self, theory: str) -> None:
        """Run the entries of a built-in theory against this derivation."""
        session = self._session
        entries, folder = built_in_entries(locate(theory, built_in_only=True))
        outer, session.folder = session.folder, folder
        try:
            entries(self)
        finally:
            session.folder = outer

    def _single(
        self,
        check: str,
        table: str,
        source: str,
        about: str,
        printed: Any,
        derived: Any,
        *,
        units: float = 1,
        relative: float = 0,
        erratum: str = "",
        not_reproduced: str = "",
        corrected: Any = None,
        key: str = "",
    ) -> None:
        value = float(derived)
        ends = [cells.Digits(end, units, relative) for end in np.ravel(np.array(printed, object))]
        text = " to ".join(end.text for end in ends)
        finding = self._number(check, source, table, {"quantity": key or about}, text, value)
        finding.about = about
        recorded = _erratum(erratum or not_reproduced, corrected, slip=not not_reproduced)
        self._judge(finding, ends, value, recorded)

    def _judge(
        self, finding: Finding, ends: list[cells.Digits], value: float, erratum: Erratum | None
    ) -> None:
        """Compare a printed number, or the `ends` of a range, and its correction."""
        ledger = self._session.ledger
        low, high = min(end.value for end in ends), max(end.value for end in ends)
        finding.tolerance = max(end.tolerance for end in ends)
        claim = Claim(finding, {"printed number": finding.printed}, value)
        right = None
        if erratum:
            right = max(ends, key=lambda end: end.decimals).corrected(erratum.corrected)
            claim.sides["correction"] = right.text
            claim.unwritten = right.is_rounded(value) and not ledger.is_written(right.text)
        claim.sides["tolerance"] = [end.asked for end in ends]
        ledger.note(claim)
        agrees = low <= value <= high or any(end.admits(value) for end in ends)
        finding.judge(agrees, erratum, bool(right and right.admits(value)))
        if right and not agrees and not right.admits(value):
            finding.problem = (
                f"{finding.problem} It is {right.text}, and is held to ± {right.tolerance:.3g}."
            )
        _say_if_narrowed(finding, any(x.tolerance < x.asked for x in [*ends, right] if x))
        if value and all(low <= value * factor <= high for factor in (1 / 3, 3)):
            self._session.outcome.warnings.append(
                f"{finding.theory}: {finding.source}: the range {finding.printed} shows little, "
                "since a third of the derived value and three times it would agree too"
            )

    def _number(
        self, check: str, source: str, table: str, cell: Any, printed: str, derived: float
    ) -> Finding:
        finding = Finding(
            theory=self._session.theory, kind="table", check=check, source=source, table=table,
            cell=cell, printed=printed, derived=derived + 0.0, verdict="unexplained",
            method="generated code",
        )  # fmt: skip
        self._session.outcome.findings.append(finding)
        return finding

    @seeing_through(None)
    def _enter(
        self,
        check: str,
        source: str,
        about: str,
        printed: Any,
        derived: Any,
        compare: _Compare,
        reason: str,
        corrected: Any,
        empirical: bool = False,
    ) -> Finding:
        session, model = self._session, self._model
        session.progress(source)
        for form in (printed, corrected):
            if form is derived and isinstance(form, (*REFERENCES, sp.Eq)):
                raise ValueError(f"{form} is compared with itself; write out the source's form")
        typed, printed = printed, self._formula(printed)
        # It is shown with its decimals, and compared as exact fractions.
        typed = with_own_units(sp.S(typed)) if exact(typed) == printed else printed
        erratum = _erratum(reason, None if corrected is None else self._formula(corrected))
        meant = erratum.corrected if erratum else None
        if empirical:
            printed = self._with_units(printed, derived)
            erratum = erratum and _erratum(reason, self._with_units(meant, derived))
        shown = printed if derived is None else self._opened(derived)
        written = Written((), pen.forms if (pen := current_pen()) else None)
        derived_text = as_text(as_written(_with_decimals(shown), written))
        finding = Finding(
            theory=session.theory, kind="formula", check=check, source=source, about=about or None,
            printed=as_text(typed), derived=derived_text, verdict="unexplained",
            assumptions=dict(self._assumptions) or None,
            where=self._described(self._where) or None,
        )  # fmt: skip
        finding.as_written = as_text(as_written(typed, written))
        if derived is None:
            finding.derived = SOLUTION
        finding.units = {s: q.unit for s, q in model.quantities.items() if q.shown}
        if isinstance(derived, REFERENCES) and symbol_of(derived) in finding.units:
            finding.units[""] = finding.units[symbol_of(derived)]
        sides = {"printed side": printed} | ({"correction": erratum.corrected} if erratum else {})
        claim = formula_claim(finding, sides, derived, self._setting, set(session.definitions))
        session.ledger.note_formula(claim, lambda side: compare(sides[side]).agrees)
        if session.ledger.first:
            return finding
        try:
            found = compare(printed)
            finding.method, finding.points = found.method, found.points
            finding.error, finding.counterexample = found.error, found.counterexample
            finding.covered, finding.unreached = found.covered, found.unreached
            finding.diagnosis = found.diagnosis
            mended = bool(erratum and not found.agrees and compare(erratum.corrected).agrees)
            finding.judge(found.agrees, erratum, mended)
        except NothingToCompare as error:
            finding.problem = str(error)
        if isinstance(corrected, sp.Basic) and corrected in written.forms:
            meant = corrected
        finding.corrected = as_text(as_written(meant, written)) if erratum else None
        if finding.verdict != "agrees" or check == "approximation":
            forms = {"printed": typed, "derived": None if derived is None else shown}
            forms["meant"] = meant
            finding.forms = {
                k: typeset(v if v in written.forms else _with_decimals(v), written, model)
                for k, v in forms.items()
                if v is not None
            }
        if erratum and finding.verdict == "erratum":
            session.outcome.warnings += roundabout(finding, erratum.corrected, derived, model)
        if empirical:
            session.outcome.findings.append(finding)
            self.not_audited(f"{source}, dimensions", EMPIRICAL)
            return finding
        dimensions = printed_dimensions(model, finding, printed, derived, erratum)
        claim.misfit = dimensions.verdict == "erratum"
        session.outcome.findings += [finding, dimensions]
        return finding

    def _described(self, values: Mapping[str, Any]) -> dict[str, str]:
        quantities = self._model.quantities
        return {
            s: _given(x, quantities[s].unit if s in quantities else "") for s, x in values.items()
        }

    def _opened(self, derived: Any) -> Any:
        """A bare quantity, or a multiple of one, tells a reader nothing. Show its formula too."""
        factors = sp.Mul.make_args(derived) if isinstance(derived, sp.Expr) else ()
        named = {symbol_of(factor) for factor in factors if isinstance(factor, REFERENCES)}
        defined = named & self._model.definitions.keys()
        if len(defined) != 1 or len(factors) > 3:
            return derived
        step = self._model.definitions[min(defined)]
        form = as_written(step.stated if step.empirical else step.expr, step.origin.written)
        if derived == step.reference:
            return sp.Eq(derived, form, evaluate=False)
        return sp.Eq(derived, self._model.expand(derived, defined), evaluate=False)

    def _with_units(self, form: sp.Expr, derived: sp.Expr) -> sp.Expr:
        if not isinstance(derived, REFERENCES):
            raise ValueError(
                "an empirical formula is compared with one quantity, whose unit it takes. "
                "Otherwise give it a unit with a.define(..., empirical=True)"
            )
        return with_units(self._model, form, self._model.quantity(derived).unit)

    def _expression(self, given: Any) -> sp.Expr:
        if isinstance(given, sp.Eq):
            raise TypeError("expected an expression; an Eq belongs in a.equation")
        return self._formula(given)

    def _equation(self, given: Any) -> sp.Eq:
        if not isinstance(equation := self._formula(given), sp.Eq):
            raise TypeError("expected Eq(left, right); an expression belongs in a.formula")
        return equation


def _erratum(reason: str, corrected: Any, *, slip: bool = True) -> Erratum | None:
    if bool(reason) != (corrected is not None):
        raise ValueError("a recorded disagreement needs both its reason and `corrected`")
    return Erratum(reason, corrected, slip) if reason else None


def _with_decimals(formula: sp.Basic) -> sp.Basic:
    """For a reader: the fractions that stand for decimals, such as 987/100, as decimals again."""
    decimals = {
        x: sp.Float(x)
        for x in formula.atoms(sp.Rational)
        if abs(x.p) > 1 and (x.q > 10**6 or (x.q % 25 == 0 and 10**6 % x.q == 0))
    }
    if isinstance(formula, sp.Eq):
        return sp.Eq(*(side.xreplace(decimals) for side in formula.args), evaluate=False)
    return formula.xreplace(decimals)


def _say_if_narrowed(finding: Finding, narrowed: bool) -> None:
    if narrowed and finding.verdict == "unexplained":
        finding.problem = " ".join(filter(None, [finding.problem, _NARROWED]))


def _given(value: Any, unit: str) -> str:
    if isinstance(value, tuple):
        return f"from {_given(value[0], unit)[2:]} to {_given(value[1], unit)[2:]}"
    if shown_of(unit) and isinstance(value, sp.Expr) and value.is_number and value.is_finite:
        return f"= {DisplayUnits().text(float(value), unit, 6)}"
    return f"= {float(value):.6g}" if isinstance(value, sp.Rational) else f"= {value}"
