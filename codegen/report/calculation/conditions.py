"""A condition in a report: the numbers that meet it or do not."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy as sp
from sympy.core.relational import Relational

from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.digits import number
from thrustline.codegen.document.language import say
from thrustline.vocabulary._forms import applied, as_written, computed
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._steps import Condition
from thrustline.vocabulary._tabular import Tag

from ..design import Design
from ..formulas.acting import opposite
from ..formulas.substitution import Substitution, count_of_numbers
from ..tabular import name_in
from ..values import NO_VALUE
from ..wording import ruled_out

_LONGEST = 8  # numbers in a test that is printed
_SLIGHT = 1e-5  # a share that only allows for rounding


def is_met(design: Design, step: Condition) -> bool:
    """The solver's word counts: what it refuses has no report, and it raises the warnings."""
    with suppress(*NO_VALUE):
        return not is_raised(design, step) or _holds_everywhere(design, opposite(step.when))
    return False


def is_raised(design: Design, step: Condition) -> bool:
    opening = step.message.text.partition("{")[0]
    return step.kind == "warn" and any(opening in w for w in design.solved.warnings)


def required(design: Design, step: Condition) -> sp.Basic:
    """What a condition asks for; in the usual report, without its allowances for rounding."""
    when = as_written(step.when, step.origin.written)
    if not design.in_full:
        with suppress(*NO_VALUE):
            plain = _without_allowances(design, when)
            if all(
                design.values(plain, x) == design.values(when, x)
                for x in design.values.places(when)
            ):
                when = plain
    return opposite(when)


def verdict(design: Design, step: Condition) -> d.Block:
    test, met = required(design, step), is_met(design, step)
    line = design.formula(test, step.origin.written)
    with suppress(*NO_VALUE):
        if reasons := list(_reasons(design, test if met else opposite(test), everywhere=met)):
            numbers = m.joined((numbers for _, numbers in reasons), m.words(say("and")))
            line = m.row(line, m.QUAD, m.Word(say("with")), m.SPACE, numbers)
    if met:
        return d.Equation([m.row(line, m.QUAD, m.Strong(m.Word(say("met"))))])
    return d.Notice([d.Marked(say("Not met: "), "bad"), line], "bad")


def met_table(design: Design, steps: Sequence[Condition]) -> d.Table:
    """A line for each comparison by which these conditions are met, where it is closest."""
    rows: list[list[d.Text]] = []
    for step in steps:
        lines: list[list[d.Text]] = []
        with suppress(*NO_VALUE):
            for test, numbers in _reasons(design, required(design, step), everywhere=True):
                if count_of_numbers(test) <= _LONGEST:
                    lines.append(["", design.formula(test, step.origin.written), numbers])
        lines = lines or [["", "", ""]]
        lines[0][0] = ruled_out(design.model, step)
        rows += lines
    caption = say("The theory's conditions that this case meets, each where it is closest.")
    return d.Table(
        [say("What is ruled out"), say("Test"), say("Values")], rows, "lll", caption, wide=True
    )


def choice(design: Design, conditions: Sequence[sp.Basic]) -> Iterator[d.Equation]:
    """The conditions by which a formula has taken its branches, with their numbers."""
    if told := list(dict.fromkeys(conditions)):
        line = m.row(
            m.Word(say("since")), m.SPACE, m.joined(map(design.formula, told), m.COMMA, m.SPACE)
        )
        with suppress(*NO_VALUE):
            tests = [c for c in told if not c.has(Tag)]
            if reasons := [x for c in tests for _, x in _reasons(design, c, everywhere=True)]:
                line = m.row(
                    line, m.QUAD, m.words(say("with")), m.joined(reasons, m.words(say("and")))
                )
        yield d.Equation([line])


def _holds_everywhere(design: Design, condition: sp.Basic) -> bool:
    return all(design.values(condition, at) for at in design.values.places(condition))


def _without_allowances(design: Design, condition: sp.Basic) -> sp.Basic:
    if isinstance(condition, sp.And | sp.Or):
        return applied(condition.func, *(_without_allowances(design, x) for x in condition.args))
    if not isinstance(condition, Relational) or condition.has(Tag):
        return condition
    sides = list(condition.args)
    for k, (side, other) in enumerate((condition.args, condition.args[::-1])):
        factor, rest = computed(side).as_coeff_Mul()
        if 0 < abs(factor - 1) < _SLIGHT:
            sides[k] = rest
            continue
        (name, *more) = symbols_in(side) or {""}
        step = design.model.definitions.get(name)
        if more or not step or not step.reference.is_Symbol or side.is_Add:
            continue
        share, rest = step.expr.as_content_primitive()
        if 0 < abs(share - 1) < _SLIGHT:
            sides[k] = side.xreplace({step.reference: rest})
        elif share < _SLIGHT or step.expr.is_number:
            size = max(abs(design.values(other, at)) for at in design.values.places(other))
            slight = _SLIGHT if step.expr.is_number else 100 * _SLIGHT
            sides[k] = sp.S.Zero if abs(design.values(side)) < slight * size else side
    return applied(condition.func, *sides)


def _reasons(
    design: Design, condition: sp.Basic, *, everywhere: bool
) -> Iterator[tuple[sp.Basic, m.Math]]:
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
            yield condition, m.row(design.formula(named), m.EQUALS, m.Word(name))
    elif isinstance(condition, Relational):
        places = [at for at in values.places(condition) if values(condition, at)]
        gaps = [abs(values(condition.lhs, at) - values(condition.rhs, at)) for at in places]
        if not places:
            return
        at = places[gaps.index(min(filter(None, gaps), default=0) if everywhere else max(gaps))]
        if numbers := Substitution(design.noise, design.display, (), at).deciding(condition):
            where = (
                m.row(m.words(say("at")), design.formula(i), m.EQUALS, number(k, 9))
                for i, k in at.items()
            )
            yield condition, m.row(numbers, *where)
