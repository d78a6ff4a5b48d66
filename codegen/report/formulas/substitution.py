"""A formula with its numbers put in, to as many figures as it takes to get the printed result."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from itertools import compress, groupby
from typing import Any

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.relational import Relational

from thrustline._base.digits import is_count, rounded
from thrustline._base.host import DECIMALS
from thrustline.codegen.analysis.domains import is_whole
from thrustline.codegen.analysis.evaluate import At
from thrustline.codegen.analysis.ordering import Written
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.digits import decimal, number
from thrustline.codegen.document.display import Display, Unit
from thrustline.vocabulary._forms import computed
from thrustline.vocabulary._formulas import REFERENCES
from thrustline.vocabulary._functions import Maximum, Minimum, is_one_value
from thrustline.vocabulary._units import UnitSymbol

from ..values import NO_VALUE
from .acting import Acting
from .noise import Noise
from .notation import RELATIONS, Notation, negated, summed
from .shown import unit_of

# A sum is written out while it has this few numbers, and else as the values of its terms.
_MOST_NUMBERS, _MOST_NUMBERS_OF_LOADS, _MOST_TERMS = 40, 160, 32
_MOST_RIVALS = 5  # of an extreme
_TYPED_FIGURES = 6
MOST_FIGURES = 16
_SWITCHES = (sp.Heaviside, sp.KroneckerDelta)  # stand as their values, as a chosen branch does


def kept(value: float, figures: int) -> Decimal:
    """`value` to these figures, or in full if it is as short as typed numbers are."""
    whole = rounded(value, max(figures, 12))
    is_short = len(whole.normalize(DECIMALS).as_tuple().digits) <= _TYPED_FIGURES
    return whole if is_short else rounded(value, figures)


def enough_figures(
    retyped: Callable[[int], float], result: float, size: Callable[[], float], least: int
) -> int | None:
    """The fewest figures with which a line gives `result` as that is printed, if any do.

    For a result of 0, the line must cancel to the last printed figure of its terms.
    """
    printed = rounded(result, least)
    slack = 0.5 * 10.0 ** (printed.adjusted() - least + 1) if printed else 0.05 * size() / 10**least
    for figures in range(least, MOST_FIGURES + 1):
        with suppress(*NO_VALUE):
            if abs(retyped(figures) - float(printed)) <= slack * (1 + 1e-9):
                return figures
    return None


class Substitution(Notation):
    """Prints numbers in working units for the quantities of a formula, at one place.

    `abridged` collects the sums whose terms stand as values only, each with its largest term.
    Where the units are not coherent, it is `labelled`: each number has its unit beside it.
    """

    def __init__(self, noise: Noise, display: Display, written: Written, at: At) -> None:
        super().__init__(noise.model, written)
        self.noise, self.values, self.display, self.at = noise, noise.values, display, at
        self.figures, self.labelled = display.figures, noise.model.shows_declared
        self._units: dict[m.Math, Unit] = {}  # those of the formula itself, as "1 mm"
        self.abridged: list[tuple[sp.Expr, At]] = []
        self.sampled: list[tuple[ExprWithLimits, At]] = []  # which stand as one value
        self._acting = Acting(self.values)
        self._terms: dict[tuple[object, ...], list[tuple[sp.Basic, At]]] = {}
        self._leaves: dict[tuple[Any, ...], list[float]] = {}

    def giving(self, expr: sp.Expr, result: float, unit: Unit | None = None) -> m.Math | None:
        """The line that gives `result`, a number of `unit` or of its own; None if no line does."""
        self.labelled |= expr.has(UnitSymbol)
        its = unit or self._unit(expr)
        scale = its.factor if self.labelled else 1

        def size() -> float:
            return its.of(self.noise.size(expr, self.at))

        with suppress(*NO_VALUE):
            line = self._acting.at(expr, self.at)
            figures = enough_figures(
                lambda n: scale * self.retyped(line, self.at, n), result, size, self.figures
            )
            if figures:
                self.figures = figures
                return _with_clear_dots(self(line))
        return None

    def deciding(self, relation: Relational) -> m.Math | None:
        """A comparison with the value of each side, to figures that bear it out."""
        with suppress(*NO_VALUE):
            unit = self._unit(relation.lhs - relation.rhs)
            sides = [unit.of(self.noise.cleaned(side, self.at)) for side in relation.args]
            for figures in range(self.figures, MOST_FIGURES):
                left, right = (rounded(side, figures) for side in sides)
                if self.values.apply(relation, [float(left), float(right)]):
                    sign = m.Sign(RELATIONS[relation.rel_op])
                    return m.row(unit.after(decimal(left)), sign, unit.after(decimal(right)))
        return None

    def reference(self, expr: sp.Expr) -> m.Math:
        return self._number(self._values(expr, self.at)[0], expr)

    def unit(self, expr: UnitSymbol) -> m.Math:
        unit = Unit(1, expr.label)
        self._units[one := unit.after(m.Digits("1"))] = unit
        return one

    def multiplied(self, factors: Sequence[m.Math]) -> m.Math:
        joined: list[m.Math] = []
        for factor in factors:
            if factor in self._units and joined and is_number(joined[-1]):
                joined[-1] = self._units[factor].after(joined[-1])
            else:
                joined.append(factor)
        return super().multiplied(joined)

    def piecewise(self, expr: sp.Piecewise) -> m.Math:
        return self(self.values.branch(expr, self.at))

    def function(self, expr: sp.Basic) -> m.Math:
        if isinstance(expr, _SWITCHES):
            return self._number(float(self.values(expr, self.at)))
        return super().function(expr)

    def with_limits(self, expr: ExprWithLimits) -> m.Math:
        if is_one_value(expr):
            self.sampled.append((computed(expr), self.at))
            return self.reference(expr)
        if self._is_written_out(expr, self.at):
            terms = [self._at(*term) for term in self._written_terms(expr, self.at)]
            if isinstance(expr, sp.Sum):
                terms = self._gathered(written for written in terms if written != m.Digits("0"))
        else:
            values = self._values(expr, self.at)
            terms = [self._number(value, expr) for value in values]
            if isinstance(expr, sp.Sum) and len(values) > 1:
                terms = self._gathered(
                    negated(self._number(-v, expr)) if v < 0 else self._number(v, expr)
                    for v in values
                )
            if not isinstance(expr, sp.Integral):
                term, places = self.values.terms_of(expr, self.at)
                each = self.values.term_values(expr, self.at)
                rank = {sp.Sum: abs(each), Maximum: each, Minimum: -each}[expr.func]
                if each.any() and not (term.is_Atom and isinstance(expr, sp.Sum)):  # else tabled
                    self.abridged.append((term, places[int(rank.argmax())]))
        if isinstance(expr, sp.Sum | sp.Integral) or len(terms) == 1:
            return summed(terms)
        name = m.Word("max" if isinstance(expr, Maximum) else "min")
        return m.row(name, m.Fenced(m.joined(terms, m.COMMA)))

    def before(self, factor: m.Math) -> m.Math:
        return m.TIMES

    def _written_terms(self, expr: ExprWithLimits, at: At) -> list[tuple[sp.Basic, At]]:
        """Each as it acts at its place; of a sum, only those that add to it."""
        key = (expr, *at.items())
        if key not in self._terms:
            term, places = self.values.terms_of(expr, at)
            if isinstance(expr, sp.Sum) and len(places) > 1:
                places = list(compress(places, self.values.term_values(expr, at)))
            self._terms[key] = [(self._acting.at(term, place), place) for place in places]
        return self._terms[key]

    def _gathered(self, terms: Iterable[m.Math]) -> list[m.Math]:
        """The terms of a sum, with three or more equal ones in a row as a product."""
        gathered: list[m.Math] = []
        for term, run in groupby(terms):
            count = len(list(run))
            gathered += (
                [self.multiplied([m.Digits(str(count)), term])] if count > 2 else [term] * count
            )
        return gathered

    def _at(self, expr: sp.Expr, at: At) -> m.Math:
        outer, self.at = self.at, at
        try:
            return self(expr)
        finally:
            self.at = outer

    def _number(self, value: float, of: sp.Basic = sp.S.One) -> m.Math:
        counted = not of.is_number and is_whole(self.values.model, of) and is_count(value)
        digits = number(value, whole=True) if counted else decimal(kept(value, self.figures))
        return self._unit(of).after(digits) if self.labelled and value else digits

    def _unit(self, expr: sp.Basic) -> Unit:
        return self.display.working(unit_of(self.values.model, expr))

    def _values(self, expr: sp.Expr, at: At) -> list[float]:
        """What stands for a quantity, an integral, or a sum that is not written out."""
        key = (expr, *at.items())
        if key not in self._leaves:
            parts: Sequence[tuple[sp.Expr, At]] = [(computed(expr), at)]
            if isinstance(expr, sp.Sum | Maximum | Minimum) and not is_one_value(expr):
                term, places = self.values.terms_of(expr, at)
                if isinstance(expr, sp.Sum):
                    places = list(compress(places, self.values.term_values(expr, at)))
                if 0 < len(places) <= _most_terms(expr):
                    parts = [(term, place) for place in places]
            found = [self._unit(expr).of(self.noise.cleaned(*part)) for part in parts]
            if not all(map(math.isfinite, found)):
                raise ArithmeticError(f"{expr} has no finite value")
            self._leaves[key] = found
        return self._leaves[key]

    def _is_written_out(self, expr: ExprWithLimits, at: At) -> bool:
        if isinstance(expr, sp.Integral) or is_one_value(expr):
            return False
        term, places = self.values.terms_of(expr, at)
        of_loads = self._counts_loads(expr.limits[-1][0])
        most = _MOST_NUMBERS_OF_LOADS if of_loads else _MOST_NUMBERS
        few = len(places) <= _most_terms(expr)
        few &= not term.has(ExprWithLimits) and not isinstance(term, sp.Indexed)
        return len(places) <= 1 or (few and len(places) * count_of_numbers(term) <= most)

    def retyped(self, expr: sp.Basic, at: At, figures: int) -> float:
        """What a calculator makes of the printed line: in SI if it is labelled."""
        terms: Iterable[float]
        if isinstance(expr, sp.Piecewise):
            return self.retyped(self.values.branch(expr, at), at, figures)
        if isinstance(expr, _SWITCHES):
            return float(self.values(expr, at))
        if isinstance(expr, ExprWithLimits) and self._is_written_out(expr, at):
            terms = (self.retyped(*term, figures) for term in self._written_terms(expr, at))
        elif isinstance(expr, (*REFERENCES, ExprWithLimits)):
            size = self._unit(expr).factor if self.labelled else 1
            terms = (float(kept(value, figures)) / size for value in self._values(expr, at))
        elif expr.args:
            return self.values.apply(expr, [self.retyped(a, at, figures) for a in expr.args])
        else:
            return self.values(expr)
        if isinstance(expr, (*REFERENCES, sp.Sum, sp.Integral)):
            return math.fsum(terms)
        return max(terms) if isinstance(expr, Maximum) else min(terms)


def _with_clear_dots(math: m.Math, depth: int = 0) -> m.Math:
    """Typesetters close up a fraction within a fraction, where 4·6.3 then reads as 46.3."""
    match math:
        case m.Fraction(above, below):
            return m.Fraction(*(_with_clear_dots(x, depth + 1) for x in (above, below)))
        case m.Row(items):
            return m.row(*(_with_clear_dots(item, depth) for item in items))
        case m.Fenced(body) | m.Radical(body):
            return replace(math, body=_with_clear_dots(body, depth))
    return m.row(m.THIN, math, m.THIN) if depth > 1 and math == m.TIMES else math


def is_number(math: m.Math) -> bool:
    return bool(re.fullmatch(r"−?[\d .]+(·10\^\(?−?\d+\)?)?", m.plain(math)))


def _most_terms(expr: ExprWithLimits) -> int:
    return _MOST_TERMS if isinstance(expr, sp.Sum) else _MOST_RIVALS


def count_of_numbers(expr: sp.Basic) -> int:
    """How many numbers stand in a formula once its quantities are put in."""
    if isinstance(expr, REFERENCES) or not expr.args:
        return 1
    if isinstance(expr, sp.Piecewise):
        return max(count_of_numbers(value) for value, _ in expr.args)
    return sum(map(count_of_numbers, expr.args))
