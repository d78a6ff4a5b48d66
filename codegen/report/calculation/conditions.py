"""A condition in a report: the numbers that meet it or do not."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from string import Formatter

import sympy as sp
from sympy.core.relational import Relational

from thrustline.codegen.analysis.evaluate import At
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.digits import number
from thrustline.codegen.document.language import say
from thrustline.vocabulary._forms import applied, as_written, computed
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._steps import Condition
from thrustline.vocabulary._tabular import Tag

from ..design import Design
from ..formulas.acting import Acting, opposite
from ..formulas.substitution import Substitution, count_of_numbers
from ..messages import placement_in, without_placement
from ..places import uses
from ..sentences import filled, listed
from ..tabular import name_in
from ..values import NO_VALUE
from ..wording import ruled_out

_LONGEST = 8  # numbers in a test that is printed
_MOST_BREACHES = 3
_SLIGHT = 1e-5  # a share that only allows for rounding


def is_met(design: Design, step: Condition) -> bool:
    """The solver's word counts: what it refuses has no report, and it raises the warnings."""
    with suppress(*NO_VALUE):
        return not is_raised(design, step) or _holds_everywhere(design, opposite(step.when))
    return False


def is_raised(design: Design, step: Condition) -> bool:
    return bool(_warnings(design, step))


def _warnings(design: Design, step: Condition) -> list[str]:
    words = (re.escape(x) + ".*" * bool(key) for x, key, *_ in Formatter().parse(step.message.text))
    own = re.compile("(.*: )?" + "".join(words), re.DOTALL)
    raised = design.solved.warnings if step.kind == "warn" else ()
    return [warning for warning in raised if own.fullmatch(without_placement(warning))]


def breaches(design: Design, step: Condition) -> list[d.Text]:
    """The combinations and the placements of the live load that break a condition."""
    found: list[d.Text] = []
    for each in design.peers or [design]:
        name = each.solved.given.combination
        if not is_met(each, step):
            found.append(filled("in {name}", name=name))
            with suppress(*NO_VALUE):
                reasons = _reasons(each, opposite(required(each, step)), everywhere=False)
                found[-1] = listed([found[-1], *(numbers for _, numbers in reasons)])
        elif load := next(filter(None, map(placement_in, _warnings(each, step))), ""):
            words = (
                "in {name} with this live load: {load}" if name else "with this live load: {load}"
            )
            found.append(filled(words, name=name, load=load))
    return found


def _not_met(found: Sequence[d.Text]) -> d.Text:
    """The warnings name all combinations, and give the numbers under a live load."""
    more = "; …" * (len(found) > _MOST_BREACHES)
    places = [listed(found[:_MOST_BREACHES], "; "), more]
    return [d.Marked(say("Not met: "), "bad"), filled("{where}. See the warnings.", where=places)]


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


def verdict(design: Design, step: Condition) -> list[d.Block]:
    test, met = required(design, step), is_met(design, step)
    line = design.formula(test, step.origin.written)
    with suppress(*NO_VALUE):
        if reasons := list(_reasons(design, test if met else opposite(test), everywhere=met)):
            numbers = m.joined((numbers for _, numbers in reasons), m.words(say("and")))
            line = m.row(line, m.QUAD, m.Word(say("with")), m.SPACE, numbers)
    if not met:
        lines: list[d.Block] = []
        with suppress(*NO_VALUE):
            lines += _sides(design, step, opposite(test))
        return [d.Notice([d.Marked(say("Not met: "), "bad"), line], "bad"), *lines]
    if found := breaches(design, step):
        return [d.Equation([line]), d.Notice(_not_met(found), "bad")]
    return [d.Equation([m.row(line, m.QUAD, m.Strong(m.Word(say("met"))))])]


def _sides(design: Design, step: Condition, broken: sp.Basic) -> Iterator[d.Block]:
    """The sides of a broken test, worked, and the greatest value in them that has no step."""
    values, written = design.values, step.origin.written
    for relation, _ in _reasons(design, broken, everywhere=False):
        at = _deciding_place(design, relation, everywhere=False)
        for side in relation.args if at is not None and not relation.has(Tag) else ():
            if count_of_numbers(side) < 3:
                continue
            name, value = design.formula(side, written), design.value(side, at or {})
            yield from design.worked([name], side, at or {}, value, None, written, details=False)
            read = [
                (abs(design.value(use.quantity.reference, use.at)), use, its)
                for use in uses(values, side, at or {})
                if (its := design.model.definitions.get(use.quantity.symbol)) and not its.worked
            ]
            for size, (own, place, _), its in sorted(read, key=lambda x: -x[0])[:1]:
                expr, form = Acting(values).at(its.expr, place), its.origin.written
                sides = [design.at(own, place), design.formula(expr, form)]
                value = design.value(own.reference, place)
                if size:
                    yield from design.worked(
                        sides, expr, place, value, own.unit, form, details=False
                    )


def met_table(design: Design, steps: Sequence[Condition]) -> d.Table:
    """The comparisons by which these conditions are met here, unless other loads break them."""
    rows: list[list[d.Text]] = []
    for step in steps:
        lines: list[list[d.Text]] = []
        with suppress(*NO_VALUE):
            for test, numbers in _reasons(design, required(design, step), everywhere=True):
                if count_of_numbers(test) <= _LONGEST:
                    lines.append(["", design.formula(test, step.origin.written), numbers])
        lines = lines or [["", "", ""]]
        if found := breaches(design, step):
            test = design.without_absent_loads(required(design, step))
            is_short = count_of_numbers(test) <= _LONGEST and test != sp.true
            lines = [
                ["", design.formula(test, step.origin.written) if is_short else "", _not_met(found)]
            ]
        lines[0][0] = ruled_out(design.model, step)
        rows += lines
    caption = say("The theory's conditions, each where it is closest.")
    if name := design.solved.given.combination:
        caption += say(" The values are for the fixed loads of the combination {name}.", name=name)
    elif design.solved.live:
        caption += say(" The values are for the fixed loads.")
    if design.solved.live or design.peers[1:]:
        caption += say(" One that other loads of this report break is marked as not met.")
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
        if (at := _deciding_place(design, condition, everywhere=everywhere)) is None:
            return
        if numbers := Substitution(design.noise, design.display, (), at).deciding(condition):
            where = (
                m.row(m.words(say("at")), design.formula(i), m.EQUALS, number(k, 9))
                for i, k in at.items()
            )
            yield condition, m.row(numbers, *where)


def _deciding_place(design: Design, relation: Relational, *, everywhere: bool) -> At | None:
    values = design.values
    places = [at for at in values.places(relation) if values(relation, at)]
    gaps = [abs(values(relation.lhs, at) - values(relation.rhs, at)) for at in places]
    if not places:
        return None
    return places[gaps.index(min(filter(None, gaps), default=0) if everywhere else max(gaps))]
