"""A condition in a report: the numbers that meet it or do not."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp
from sympy.core.relational import Relational

from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.digits import number
from thrustline.vocabulary._forms import Written, applied, as_written
from thrustline.vocabulary._steps import Condition, Definition
from thrustline.vocabulary._tabular import Tag

from ..design import Design
from ..formulas.substitution import Substitution
from ..tabular import name_in
from ..values import NO_VALUE


def verdict(design: Design, step: Condition) -> d.Equation:
    when = as_written(step.when, step.origin.written)
    required = _negated(when)
    line = design.formula(required, step.origin.written)
    with suppress(*NO_VALUE):
        # The solver's word counts: what it refuses has no report, and it raises the warnings.
        opening = step.message.text.partition("{")[0]
        warned = step.kind == "warn" and any(opening in w for w in design.solved.warnings)
        met = not warned or _holds_everywhere(design, required)
        if reasons := list(_reasons(design, required if met else when, everywhere=met)):
            line = m.row(line, m.QUAD, m.Word("with"), m.SPACE, m.joined(reasons, m.words("and")))
        line = m.row(line, m.QUAD, m.Strong(m.Word("met" if met else "not met")))
    return d.Equation([line])


def choice(design: Design, step: Definition) -> Iterator[d.Equation]:
    """The comparisons by which a single value of a user's derivation takes its branch."""
    written = step.origin.written
    form = design.without_absent_loads(as_written(step.expr, written))
    if not isinstance(written, Written) or not isinstance(form, sp.Piecewise):
        return
    with suppress(*NO_VALUE):
        conditions = [condition for _, condition in form.args]
        taken = next(k for k, x in enumerate([*conditions, sp.true]) if design.values(x))
        told = [*map(_negated, conditions[:taken][-1:]), *conditions[taken : taken + 1]]
        told = [condition for condition in told if condition != sp.true]
        if reasons := [x for c in told for x in _reasons(design, c, everywhere=True)]:
            since = m.joined(map(design.formula, told), m.COMMA, m.SPACE)
            numbers = m.joined(reasons, m.words("and"))
            yield d.Equation(
                [m.row(m.Word("since"), m.SPACE, since, m.QUAD, m.words("with"), numbers)]
            )


def _holds_everywhere(design: Design, condition: sp.Basic) -> bool:
    return all(design.values(condition, at) for at in design.values.places(condition))


def _reasons(design: Design, condition: sp.Basic, *, everywhere: bool) -> Iterator[m.Math]:
    """The comparisons that make a condition true: at their closest, or else at their worst."""
    values, condition = design.values, design.without_absent_loads(condition)
    if isinstance(condition, sp.And | sp.Or):
        parts = [p for p in condition.args if not everywhere or _holds_everywhere(design, p)]
        for part in parts[: 1 if everywhere and isinstance(condition, sp.Or) else None]:
            yield from _reasons(design, part, everywhere=everywhere)
    elif isinstance(condition, Relational) and condition.has(Tag):
        (named,) = condition.free_symbols
        if values(condition):
            name = name_in(design, design.model.quantity(named))
            yield m.row(design.formula(named), m.EQUALS, m.Word(name))
    elif isinstance(condition, Relational):
        places = [at for at in values.places(condition) if values(condition, at)]
        gaps = [abs(values(condition.lhs, at) - values(condition.rhs, at)) for at in places]
        if not places:
            return
        at = places[gaps.index(min(filter(None, gaps), default=0) if everywhere else max(gaps))]
        if numbers := Substitution(design.noise, design.display, (), at).deciding(condition):
            where = (
                m.row(m.words("at"), design.formula(i), m.EQUALS, number(k, 9))
                for i, k in at.items()
            )
            yield m.row(numbers, *where)


def _negated(condition: sp.Basic) -> sp.Basic:
    if isinstance(condition, sp.And | sp.Or):
        opposite = sp.Or if isinstance(condition, sp.And) else sp.And
        return applied(opposite, *map(_negated, condition.args))
    return sp.Not(condition)
