"""The equations of a comparison, without the guards that act on neither side."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import sympy as sp

from thrustline._base.extremes import SIDES
from thrustline.codegen.analysis.evaluate import At
from thrustline.codegen.report.design import Design
from thrustline.codegen.report.formulas.acting import Acting
from thrustline.codegen.report.values import NO_VALUE
from thrustline.vocabulary._forms import as_written, computed
from thrustline.vocabulary._formulas import index_of, symbols_in
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Definition, FixedPoint

from .equations import Difference, Shown, steps_behind
from .results import Comparison


def without_guards(comparison: Comparison, equations: list[Difference]) -> list[Difference]:
    """Where both sides have an equation, a guard goes only if both lose the same one."""
    sides = _Side(comparison, 0), _Side(comparison, 1)
    found = []
    for pair in equations:
        (old, gone), (new, also) = sides[0].shorter(pair.old), sides[1].shorter(pair.new)
        differs = old and new and (gone != also or old.lines == new.lines)
        found.append(pair if differs else Difference(old, new))
    idle = _idle([x.old for x in equations], [x.old for x in found])
    idle |= _idle([x.new for x in equations], [x.new for x in found])
    return [x for x in found if (x.old and x.new) or x.either.name not in idle]


def _idle(whole: Sequence[Shown | None], shorter: Sequence[Shown | None]) -> set[str]:
    """The quantities that only guards read which are not shown."""
    pairs = [(a, b) for a, b in zip(whole, shorter, strict=True) if a and b and a is not b]
    if not pairs:
        return set()
    model = pairs[0][0].model
    lost = set().union(*(symbols_in(*a.formulas) for a, _ in pairs))
    needed = {spec.symbol for spec in model.results.values()}
    shown = {b.formulas: a.formulas for a, b in pairs}
    others = (x for x in steps_behind(model, needed) if tuple(x.written) not in shown.values())
    for step in others:
        needed |= symbols_in(*step.written, *step.formulas).difference(step.gives)
    return lost - needed.union(*(symbols_in(*formulas) for formulas in shown))


class _Side:
    def __init__(self, comparison: Comparison, side: int) -> None:
        self._pairs, self._side = list(comparison.pairs.values()), side

    @cached_property
    def _designs(self) -> list[Design]:
        """Each combination, also with the live load where the compared extremes have it."""
        found: list[Design] = []
        for pair in self._pairs:
            if (design := pair.designs[self._side]) is None:
                return []  # a guard may be the cause
            found += [design, *_loaded(design, {change.result for change in pair.changes})]
        return found

    def shorter(self, shown: Shown | None) -> tuple[Shown | None, set[sp.Basic]]:
        """With the limits and conditions that it has lost."""
        if not shown or not any(x.has(sp.Min, sp.Max, sp.Piecewise) for x in shown.formulas):
            return shown, set()
        steps = (x for x in shown.model.steps if isinstance(x, Definition | FixedPoint))
        step = next((x for x in steps if tuple(x.written) == shown.formulas), None)
        if step is None:
            return shown, set()
        bounds = [x for pair in getattr(step, "bounds", ()) for x in pair]
        whole = [as_written(x, shown.written) for x in shown.formulas]
        if not bounds and not any(_has_guard(shown.model, x) for x in whole):
            return shown, set()
        forms, gone = set(), set[sp.Basic]()
        for design in self._designs:
            guards = _Guards(design.values, bounds)
            forms.add(tuple(guards.throughout(x.rhs, index_of(x.lhs)) for x in whole))
            if not (gone := guards.gone) or len(forms) > 1:
                return shown, set()
        if not forms:
            return shown, set()
        sides = zip(whole, forms.pop(), strict=True)
        formulas = tuple(sp.Eq(x.lhs, rhs, evaluate=False) for x, rhs in sides)
        return replace(shown, formulas=formulas), gone


def _loaded(design: Design, names: set[str]) -> Iterator[Design]:
    if not (live := design.solved.live):
        return
    for name, both in {**live.envelopes, **live.checks}.items():
        for side, its in zip(SIDES, both, strict=True) if name in names else ():
            whole = live.extremes.get(name)
            placed = whole.side(side)[2] if whole else its.placements[0]
            if placed:
                yield replace(design, solved=live.under(name, placed))


def _is_token(model: Model, limit: sp.Basic) -> bool:
    """Whether it is a millionth of something or less, and so stands for 0."""
    if limit.is_Symbol and limit.name in model.definitions:
        limit = model.definitions[limit.name].expr
    return isinstance(limit, sp.Expr) and 0 < abs(computed(limit).as_coeff_Mul()[0]) <= 1.01e-6


def _tests_token(model: Model, test: sp.Basic) -> bool:
    if not isinstance(test, sp.Rel):
        return False
    sides = [computed(x) for x in test.args]
    is_vast = any(not x.is_number and abs(x.as_coeff_Mul()[0]) >= 10**6 for x in sides)
    return is_vast or any(_is_token(model, x) for x in sides)


def _has_guard(model: Model, formula: sp.Basic) -> bool:
    limits = (x for extreme in formula.atoms(sp.Min, sp.Max) for x in extreme.args)
    tests = formula.atoms(sp.Rel) - {formula}
    return any(_is_token(model, x) for x in limits) or any(_tests_token(model, x) for x in tests)


class _Guards(Acting):
    """Drops only what serves the arithmetic. A floor of 0 or a branch may be the assumption."""

    @cached_property
    def gone(self) -> set[sp.Basic]:
        return set()

    def _chosen(self, expr: sp.Basic, places: Sequence[At]) -> sp.Basic:
        if not isinstance(expr, sp.Min | sp.Max):
            return expr
        limits = {x for x in expr.args if computed(x) in self.bounds or _is_token(self.model, x)}
        others = [x for x in expr.args if x not in limits]
        if len(others) != 1 or any(a != b for a, b in self._each([expr, *others], places)):
            return expr
        self.gone.update(limits)
        return others[0]

    def _branch(self, expr: sp.Piecewise, places: Sequence[At], *, inside: bool) -> sp.Basic:
        formulas = [value for value, _ in expr.args if not value.is_number]
        test = expr.args[0].args[1]
        if len(expr.args) == 2 and len(formulas) == 1 and _tests_token(self.model, test):
            with suppress(*NO_VALUE):
                taken = {self.values.branch(expr, at) for at in self._distinct(test, places)}
                if taken == {formulas[0]}:
                    self.gone.add(test)
                    return formulas[0]
        return expr

    def _from_step(
        self, term: sp.Expr, limits: sp.Tuple, places: Sequence[At]
    ) -> tuple[sp.Expr, sp.Tuple]:
        return term, limits
