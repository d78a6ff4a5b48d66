"""The formula that a report prints for a definition or an update, with only what acts."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline.codegen.analysis.evaluate import At
from thrustline.vocabulary._forms import as_written
from thrustline.vocabulary._formulas import index_of
from thrustline.vocabulary._functions import Maximum, Minimum, is_search
from thrustline.vocabulary._steps import Definition, FixedPoint, Step

from ..design import Design
from ..formulas.acting import Acting

_SAMPLES = 49


class Reduced(NamedTuple):
    """Equal forms, of which the last is worked, and the conditions under which they hold."""

    forms: Sequence[sp.Basic]
    reasons: Sequence[sp.Basic] = ()


def reduced(design: Design, step: Definition, at: At | None = None) -> Reduced:
    """With the place `at` which it is worked, a stable form gives way to the stated one."""
    if design.in_full or step.empirical or step.name in design.lacking:
        return Reduced((step.stated, step.expr))
    expr = step.expr
    if (
        at is not None
        and step.stated == step.derived != expr
        and not step.derived.has(ExprWithLimits)
    ):
        stated, stable = (design.value(form, at) for form in (step.derived, expr))
        expr = step.derived if math.isclose(stated, stable, rel_tol=1e-10) else expr
    whole = _printed(design, step, expr)
    # A limit that is the whole formula is what the step is about.
    acting = Acting(design.values, floors=not isinstance(whole, sp.Min | sp.Max))
    shorter = acting.throughout(whole, index_of(step.reference) or step.reference.args)
    if shorter.has(sp.Min, sp.Max) and (samples := _samples(design, step)):
        shorter = acting.without_guards(shorter, samples)
    if shorter == whole or (shorter.is_number and not acting.reasons):
        return Reduced((step.stated, expr))
    return Reduced((step.stated, shorter) if step.stated != expr else (shorter,), acting.reasons)


def of_entry(design: Design, expr: sp.Basic, at: At) -> sp.Basic | None:
    """For a formula that is mostly limits, as a lever rule is: what it comes to at one entry."""
    acting = Acting(design.values)
    if design.in_full or not acting.is_mostly_limits(expr):
        return None
    return acting.of_entry(design.without_absent_loads(expr), at)


def updates_of(design: Design, step: FixedPoint) -> Sequence[sp.Basic]:
    """Without the bounds, unless a pass has met one."""
    if design.in_full:
        return step.updates
    updates = list(step.updates)
    for k, unknown in enumerate(step.unknowns):
        bounds = step.bounds[k] if step.bounds else ()
        given = np.concatenate([np.ravel(outcomes[k]) for _, outcomes in design.histories[step]])
        if not np.isclose(given[:, None], [design.value(x, {}) for x in bounds], atol=0).any():
            whole = _printed(design, step, updates[k])
            updates[k] = Acting(design.values, bounds).throughout(whole, index_of(unknown))
    return updates


def _samples(design: Design, step: Definition) -> list[At]:
    """Places all along a function's coordinate, if a search for an extreme gives its range."""
    variables = design.model.quantities[step.name].of
    parts = (
        x for its in design.model.definitions.values() for x in its.expr.atoms(Maximum, Minimum)
    )
    searched = (limit for x in parts if is_search(x) for limit in x.limits)
    ends = [design.value(end, {}) for x, *its in searched if (x,) == variables for end in its]
    if not ends or not np.isfinite(ends).all():
        return []
    return [{variables[0]: x} for x in np.linspace(min(ends), max(ends), _SAMPLES).tolist()]


def _printed(design: Design, step: Step, expr: sp.Basic) -> sp.Basic:
    return design.printed_form(as_written(expr, step.origin.written))
