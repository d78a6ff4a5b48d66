"""The entries of `Audit` for text, Python functions and workbooks."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias, TypeVar

import sympy as sp
from sympy.core.function import AppliedUndef

from thrustline._base.errors import InputError
from thrustline._base.text import headed
from thrustline._base.typed_text import one_of, printable
from thrustline._studies.destination import picture_in
from thrustline.codegen.analysis.evaluate import Evaluator
from thrustline.codegen.document.blocks import Project
from thrustline.codegen.document.maths import Word
from thrustline.vocabulary._sight import seeing_through

from .. import entries
from ..comparing.numeric import NothingToCompare
from ..examples import example_of
from ..findings import Finding
from .python import failure_of, read_function
from .stand_ins import Function
from .text import read_text
from .ties import Reading, Tie, in_si, tie
from .workbook import Changes, read_cell

# A quantity with its unit, or a pure number alone.
Tied: TypeAlias = sp.Expr | float | tuple[sp.Expr, str]
_Ties = Mapping[str, Tie]
_Form = TypeVar("_Form")
_RESULT = "the result"


class Audit(entries.Audit):
    """Compares what a source prints, or an office uses, with what the derivation gives.

    See docs/auditing.md. `derived` and each of `given` is a quantity with the unit in which the
    text, function or workbook counts it, as `(l, "mm")`. A pure number needs no unit.
    """

    def project(self, *, logo: str | Path = "", **fields: object) -> None:
        """Fill the report's title block, with the keys of a case file's `[project]`."""
        keys = [key for key in vars(Project()) if key != "logo"]
        texts = {one_of(key, keys, "key"): str(value)[:1000] for key, value in fields.items()}
        picture = picture_in(self._session.folder / logo)[0] if logo else None
        self._session.outcome.project = Project(**texts, logo=picture)

    @seeing_through(None)
    def text(
        self,
        source: str,
        printed: str,
        derived: Tied,
        given: Mapping[str, Tied],
        *,
        about: str = "",
        erratum: str = "",
        corrected: str | None = None,
    ) -> None:
        """Compare a formula in plain text or LaTeX. `given` ties its names."""
        self._read(
            source, read_text, printed, derived, self._ties(given), about, erratum, corrected
        )

    @seeing_through(None)
    def function(
        self,
        source: str,
        printed: Function,
        derived: Tied,
        given: Mapping[str, Tied],
        *,
        about: str = "",
        erratum: str = "",
        corrected: Function | str | None = None,
    ) -> None:
        """Compare a Python function. `given` ties its arguments. A correction may be text."""
        if not callable(printed):
            raise InputError(f"expected a function, not {type(printed).__name__}")
        ties = self._ties(given)
        examples = {spec.symbol: example_of(spec) for spec in self._model.inputs.values()}
        usual = self._numbers(ties, examples)

        def read(form: Function | str, ties: _Ties) -> Reading:
            return (
                read_text(form, ties) if isinstance(form, str) else read_function(form, ties, usual)
            )

        for finding in self._read(source, read, printed, derived, ties, about, erratum, corrected):
            if (example := finding.counterexample) and example["printed"] is None:
                _add(finding, failure_of(printed, ties, self._numbers(ties, example["at"])))

    @seeing_through(None)
    def workbook(
        self,
        source: str,
        file: str | Path,
        cell: str,
        derived: Tied,
        given: Mapping[str, Tied],
        *,
        about: str = "",
        erratum: str = "",
        corrected: Changes | str | None = None,
    ) -> None:
        """Compare a formula cell of an xlsx file. `given` ties its input cells.

        A correction is the cell's formula, or what other cells should hold, as `{"B5": 1.5}`.
        """
        path = self._session.folder / file

        def read(changes: Changes | str, ties: _Ties) -> Reading:
            return read_cell(path, cell, ties, changes)

        about = ", ".join(filter(None, [about, path.name, cell]))
        self._read(source, read, {}, derived, self._ties(given), about, erratum, corrected)

    def _ties(self, given: Mapping[str, Tied]) -> dict[str, Tie]:
        if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
            raise InputError('tie each name, in quotes, to a quantity and a unit: {"l": (l, "mm")}')
        return {name: self._tie(name, tied) for name, tied in given.items()}

    def _tie(self, name: str, tied: Tied) -> Tie:
        quantity, *unit = tied if isinstance(tied, tuple | list) else (tied, "")
        if isinstance(quantity, str) or len(unit) != 1:
            raise InputError(f'{name}: give a quantity and its unit, as (a["l"], "mm")')
        made = tie(self._model, name, self._expression(quantity), *unit)
        self._session.outcome.warnings += filter(None, [made.warning])
        return made

    def _read(
        self,
        source: str,
        read: Callable[[_Form, _Ties], Reading],
        printed: _Form,
        derived: Tied,
        ties: _Ties,
        about: str,
        erratum: str,
        corrected: _Form | None,
    ) -> list[Finding]:
        outcome, result = self._session.outcome, self._tie(_RESULT, derived)
        reading = read(printed, ties)
        meant = None if corrected is None else read(corrected, ties)
        if meant and meant.formula.atoms(AppliedUndef):  # it might ask the solver
            raise InputError("the corrected function cannot be traced. Give its formula as text")
        mended = meant and in_si(meant.formula, ties, result)
        first = len(outcome.findings)
        formula = in_si(reading.formula, ties, result)
        with self._session.comparer.naming_only(_typed_numbers(reading)):
            self.formula(
                source, formula, result.quantity, about=about, erratum=erratum, corrected=mended
            )
        # Numbers in stated units have no dimensions to check, or sqrt(fck) would be accused.
        found = [finding for finding in outcome.findings[first:] if finding.kind == "formula"]
        outcome.findings[first:] = found
        outcome.warnings += (f"{source}: {warning}" for warning in reading.warnings)
        for finding in found:
            _show(finding, reading, meant, ties, result)
            if slips := list(self._unit_slips(reading.formula, ties, result, finding)):
                _add(finding, f"It would agree {', or '.join(slips)}.")
        return found

    def _numbers(self, ties: _Ties, known: Mapping[str, object]) -> dict[str, float]:
        """Each tied number, as far as it follows from these SI values."""
        model, numbers = self._model, {}
        evaluator = Evaluator(model, {}, known={s: x for s, x in known.items() if x is not None})
        for name, tied in ties.items():
            with suppress(ArithmeticError, LookupError, TypeError, ValueError):
                numbers[name] = float(evaluator(tied.quantity / tied.size))
        return numbers

    def _unit_slips(
        self, formula: sp.Expr, ties: _Ties, result: Tie, finding: Finding
    ) -> Iterator[str]:
        """Each single change of a unit that mends the counterexample, and then all the rest."""
        if not (example := finding.counterexample):
            return
        used = {name: tied for name, tied in ties.items() if formula.has(tied.number)}
        numbers = self._numbers(used, example["at"])
        if len(numbers) < len(used):
            return
        for name, tied in {**used, _RESULT: result}.items():
            for unit, size in tied.other_units().items():
                others = {**used, _RESULT: result, name: replace(tied, size=size)}
                other_result = others.pop(_RESULT)
                at = {t.number: numbers[n] * used[n].size / t.size for n, t in others.items()}
                with suppress(ArithmeticError, TypeError, ValueError, NothingToCompare):
                    value = float(other_result.size * formula.xreplace(at))
                    if (
                        math.isclose(value, example["derived"], rel_tol=1e-9)
                        and self._session.comparer.equal(
                            self._setting, in_si(formula, others, other_result), result.quantity
                        ).agrees
                    ):
                        yield f"if {name} were {_counted(unit)} and not {_counted(tied.unit)}"


def _typed_numbers(reading: Reading) -> frozenset[sp.Rational]:
    if reading.origin:  # a function, of which only the traced formula is known
        return frozenset(map(abs, reading.formula.atoms(sp.Rational)))
    text = " ".join([reading.text, *reading.constants.values()]).replace("{,}", ".")
    spellings = f"{text} {text.replace(',', '.')}"
    return frozenset(map(sp.Rational, re.findall(r"(?<![\w$.])[0-9]+(?:\.[0-9]+)?", spellings)))


def _counted(unit: str) -> str:
    return f"in {unit}" if unit not in ("", "1") else "a plain ratio"


def _add(finding: Finding, sentence: str) -> None:
    finding.diagnosis = " ".join(filter(None, [finding.diagnosis, printable(sentence)])) or None


def _show(
    finding: Finding, reading: Reading, meant: Reading | None, ties: _Ties, result: Tie
) -> None:
    """The formula as it was typed, with what its names stand for."""
    finding.printed, finding.origin = printable(reading.text), reading.origin
    finding.corrected = printable(meant.text) if meant else None
    used = {name: tied for name, tied in ties.items() if reading.formula.has(tied.number)}
    stated = {
        headed(name, t.unit): f"= {t.quantity}"
        for name, t in used.items()
        if t.unit or name != str(t.quantity)
    }
    stated |= {cell: f"= {held} (constant)" for cell, held in reading.constants.items()}
    stated |= {"result": f"in {result.unit}"} if result.unit else {}
    finding.where = stated | (finding.where or {}) or None
    if finding.forms:
        typed = {at or "typed": Word(printable(text)) for at, text in reading.typed.items()}
        finding.forms = {**typed, **finding.forms}
