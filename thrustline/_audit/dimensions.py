"""Findings on dimensions: of every step under every assumption, and of printed formulas."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from thrustline._base.dimensions import dimension_of_unit
from thrustline._base.errors import InputError
from thrustline._base.sources import Source
from thrustline._base.spec import Choice
from thrustline._studies.compare.equations import place_of
from thrustline.codegen.analysis.dimensions import (
    DimensionMismatch,
    check_step,
    dimension_of,
    require,
)
from thrustline.vocabulary._formulas import REFERENCES, symbol_of, symbols_in
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Balance, Definition, Step
from thrustline.vocabulary._units import UnitSymbol

from .comparing.probe import calls_python
from .findings import Erratum, Finding, Omission
from .session import Session

EMPIRICAL = "It is an empirical formula in bare numbers, so it has no dimensions to check."


def audit_steps(session: Session, source: Source) -> list[Finding]:
    """One finding for each distinct step that any of the variants has."""
    findings: dict[object, Finding] = {}
    for model in _variants(session, source):
        assumptions = {n: a.value for n, a in model.assumptions.items() if a.value != a.choices[0]}
        steps: list[Step] = [*model.steps, *model.balances]
        for step in steps:
            if isinstance(step, Definition) and step.empirical:
                omission = Omission(session.theory, f"{step.name}, dimensions", EMPIRICAL)
                if omission not in session.outcome.omissions:
                    session.outcome.omissions.append(omission)
                continue
            formulas = tuple(step.formulas)
            units = [model.quantities[s].unit for s in sorted(symbols_in(*formulas))]
            key = (step.name, formulas, tuple(units), _unit(model, step))
            if key not in findings:
                findings[key] = _step_finding(session.theory, model, step, step.name, assumptions)
    return list(findings.values())


def printed_dimensions(
    model: Model, of: Finding, printed: sp.Basic, derived: sp.Basic | None, erratum: Erratum | None
) -> Finding:
    """The dimensions of a printed formula. Its erratum explains a misfit that it mends."""
    finding = Finding(
        theory=of.theory, kind="dimension", check="printed", source=of.source, about=of.about,
        printed=of.printed, derived="consistent", verdict="agrees", assumptions=of.assumptions,
    )  # fmt: skip
    if problem := _misfit(model, printed, derived):
        finding = replace(finding, derived=problem, problem=_sentence(problem))
        mended = bool(
            erratum and of.verdict == "erratum" and not _misfit(model, erratum.corrected, derived)
        )
        finding.verdict = "erratum" if mended else "unexplained"
        if mended:
            finding.reason, finding.corrected = of.reason, of.corrected
    return finding


def _misfit(model: Model, printed: sp.Basic, derived: sp.Basic | None) -> str | None:
    if calls_python(printed):  # its units are declared, and its terms are out of sight
        return None
    try:
        used = symbols_in(printed)
        for symbol, step in reversed(model.definitions.items()):
            if symbol in used and not step.origin.file:  # an abbreviation of the source
                require(model, step.expr, dimension_of_unit(model.quantities[symbol].unit))
                used |= symbols_in(step.expr)
        wanted = dimension_of(model, derived) if isinstance(derived, sp.Expr) else None
        if wanted is None:
            dimension_of(model, printed)
        else:
            require(model, printed, wanted)
    except DimensionMismatch as error:
        given = (
            model.definitions.get(symbol_of(derived)) if isinstance(derived, REFERENCES) else None
        )
        bare = given and given.empirical and not printed.has(UnitSymbol)
        return f"{error}; if it is in bare numbers, add empirical=True" if bare else str(error)
    return None


def _variants(session: Session, source: Source) -> list[Model]:
    """The models that the entries used, and as few more as bring in every value."""
    models = session.models
    wanted = [(n, c) for n, a in models.get(source).assumptions.items() for c in a.choices]
    while wanted := [
        (name, choice)
        for name, choice in wanted
        if all(_chosen(model).get(name) != choice for model in models.of(source))
    ]:
        session.progress("dimensions")
        name, choice = wanted.pop(0)
        company = {n: c for n, c in reversed(wanted) if n != name}
        known = models.get(source).assumptions
        pairs = [{n: c} for n, a in known.items() if n != name for c in a.choices[1:]]
        # The theory may refuse a value in this company, or on its own.
        for others in (company, {}, *pairs):
            with suppress(InputError):
                models.get(source, others | {name: choice})
                break
    return models.of(source)


def _chosen(model: Model) -> dict[str, Choice]:
    return {name: assumption.value for name, assumption in model.assumptions.items()}


def _unit(model: Model, step: Step) -> str:
    if not isinstance(step, Definition):
        return "consistent"
    quantity = model.quantities[step.name]
    return quantity.shown or quantity.unit


def _step_finding(
    theory: str, model: Model, step: Step, name: str, assumptions: dict[str, Choice]
) -> Finding:
    unit = _unit(model, step)
    finding = Finding(
        theory=theory, kind="dimension", check="step", about=name, printed=unit, derived=unit,
        source=getattr(step, "source", "") or name, verdict="agrees",
        assumptions=assumptions or None,
        origin=place_of(step.origin),
    )  # fmt: skip
    try:
        if isinstance(step, Balance):
            dimension_of(model, step.equation)
        else:
            check_step(model, step)
    except DimensionMismatch as error:
        finding.verdict, finding.problem = "unexplained", _sentence(str(error))
        finding.printed, finding.derived = str(error.wanted), str(error.found)
    return finding


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
