"""Tables of ordinates, from which integrals can be checked by Simpson's rule."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from string import ascii_lowercase

import numpy as np
import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline._base.digits import rounded
from thrustline._base.noise import NOISE
from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.evaluate import At
from thrustline.codegen.analysis.ordering import Written
from thrustline.codegen.document.blocks import Block, Text
from thrustline.codegen.document.language import numeral, say
from thrustline.codegen.document.maths import Math
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._formulas import peel
from thrustline.vocabulary._functions import is_endless
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Definition, Step

from ..design import Design
from ..formulas.notation import Notation
from ..formulas.shown import unit_of
from ..listing import Column, tables
from ..sentences import filled
from ..values import NO_VALUE
from .reduced import reduced

FEWEST_ROWS, _MANY = 13, 25  # odd numbers of ordinates that hold the quarter points
_CLOSE = (0.1, 0.2, 0.5, 1)  # in per cent
_INSIDE = 1e-9  # of a range: an integrand may jump at its ends


@dataclass(frozen=True)
class Curve:
    """A formula along one variable. An integrand has the value of its `integral`."""

    name: Text
    expr: sp.Expr
    variable: sp.Symbol
    ends: tuple[float, float]
    at: At
    integral: float | None = None
    trimmed: bool = False

    def ordinates(self, design: Design, count: int) -> np.ndarray:
        def value(x: float) -> float:
            return design.value(self.expr, {**self.at, self.variable: x})

        found = np.array([value(x) for x in np.linspace(*self.ends, count).tolist()])
        if self.integral is not None:
            nudge, size = _INSIDE * (self.ends[1] - self.ends[0]), np.nan_to_num(abs(found)).max()
            for end, inside in ((0, self.ends[0] + nudge), (-1, self.ends[1] - nudge)):
                if abs(value(inside) - found[end]) > 0.01 * size:
                    found[end] = value(inside)
            found[abs(found) < _INSIDE * size] = 0  # the ends are rounded
        return found

    def by_simpson(self, ordinates: np.ndarray) -> float:
        total = ordinates[[0, -1]].sum() + 4 * ordinates[1::2].sum() + 2 * ordinates[2:-1:2].sum()
        return float(total * (self.ends[1] - self.ends[0]) / (len(ordinates) - 1) / 3)

    def miss(self, ordinates: np.ndarray) -> float:
        """By how many per cent Simpson's rule misses the integral, or for 0 the whole area."""
        if self.integral is None:
            return 0
        size = abs(self.integral or self.by_simpson(abs(ordinates)))
        share = abs(self.by_simpson(ordinates) - self.integral) / size if size else 0
        return 100 * share if math.isfinite(share) else math.inf


class _Integrals(Notation):
    """Notes the integrals of a formula in the order, and with the signs, that they are printed."""

    def __init__(self, model: Model, written: Written) -> None:
        super().__init__(model, written)
        self.found: list[sp.Integral] = []

    def with_limits(self, expr: ExprWithLimits) -> Math:
        if isinstance(expr, sp.Integral) and not is_endless(expr) and expr not in self.found:
            self.found.append(expr)
        return super().with_limits(expr)


def integrands(design: Design, step: Step, number: str) -> Iterator[Curve]:
    """Those of a step at its worked place, named by its number, where they are not 0."""
    at = design.place_of(design.model.quantities[step.gives[0]]) or {}
    printed = _Integrals(design.model, step.origin.written)
    for formula in (
        reduced(design, step).forms[-1:] if isinstance(step, Definition) else step.formulas
    ):
        for side in formula.args if isinstance(formula, sp.Eq) else [formula]:
            if side.has(sp.Integral):
                printed(design.without_absent_loads(side))
    integrals = [x for x in printed.found if set(free_variables(design.model, x)) <= set(at)]
    for letter, integral in zip(ascii_lowercase, integrals, strict=False):
        term, (variable, *_) = peel(integral)
        with suppress(*NO_VALUE):
            edges = design.values.edges(integral, at)
            # A piece beside a jump holds the sliver in which the two sides count as equal.
            pieces = abs(design.values.pieces(integral, at))
            filled = np.flatnonzero(~(pieces <= NOISE * pieces.max(initial=0)))
            if len(filled) and np.isfinite(edges).all():
                ends = (round(float(edges[k]), 10) + 0.0 for k in (filled[0], filled[-1] + 1))
                name = f"({number}{letter})" if len(integrals) > 1 else f"({number})"
                value = design.value(integral, at)
                trimmed = filled[-1] - filled[0] < len(edges) - 2
                yield Curve(name, term, variable, (next(ends), next(ends)), at, value, trimmed)


def ordinate_tables(design: Design, curves: Sequence[Curve]) -> Iterator[Block]:
    """One table for each range, with more rows only where that brings Simpson's rule close."""
    groups: dict[tuple[str, tuple[float, float]], list[Curve]] = defaultdict(list)
    for curve in curves:
        groups[curve.variable.name, curve.ends].append(curve)
    working = design.display.working
    for (coordinate, ends), group in groups.items():
        rows = [curve.ordinates(design, FEWEST_ROWS) for curve in group]
        if rough := _count_rough(group, rows):
            finer = [curve.ordinates(design, _MANY) for curve in group]
            rows = finer if _count_rough(group, finer) < rough else rows
        shown = [
            (curve, Column(curve.name, working(unit_of(design.model, curve.expr)), row))
            for curve, row in zip(group, rows, strict=True)
            if np.nan_to_num(row).any()
        ]
        unit = working(design.model.quantities[coordinate].unit)
        key = Column(symbol(coordinate), unit, np.linspace(*ends, len(rows[0])))
        caption = [
            filled("Values along {coordinate}.", coordinate=key.name),
            *_closeness(design, key, shown),
        ]
        yield from tables(design, [key], [column for _, column in shown], caption)


def _count_rough(curves: Sequence[Curve], rows: Sequence[np.ndarray]) -> int:
    return sum(curve.miss(row) > _CLOSE[-1] for curve, row in zip(curves, rows, strict=True))


def _closeness(design: Design, key: Column, shown: Sequence[tuple[Curve, Column]]) -> list[Text]:
    """How near a checker will come with the ordinates as they are printed."""
    misses: list[float] = []
    rough: list[Text] = []
    for curve, column in shown:
        if curve.integral is None:
            continue
        printed = _as_printed(column, design.display.figures)
        if (miss := curve.miss(printed)) <= _CLOSE[-1]:
            misses.append(miss)
            continue
        unit = design.display.working(unit_of(design.model, curve.expr * curve.variable))
        values = (curve.by_simpson(printed), curve.integral)
        gives, true = (design.display.number(unit.of(value)) for value in values)
        if design.model.shows_declared:
            gives, true = unit.after(gives), unit.after(true)
        rough.append(
            filled(
                " For {step} it is only rough, and gives {rough} for {true}.",
                step=curve.name,
                rough=gives,
                true=true,
            )
        )
    if not misses and not rough:
        return []
    width = design.display.value(key.values[1] - key.values[0], key.unit)
    text = say(" A step's number stands for its integrand.")
    if any(curve.trimmed for curve, _ in shown):
        text = say(" A step's number stands for its integrand, which is 0 beyond these rows.")
    if not misses:
        return [text, filled(" Simpson's rule has the interval {width}.", width=width), *rough]
    bound = next(bound for bound in _CLOSE if max(misses) <= bound)
    words = " Simpson's rule, with the interval {width}, gives each integral within {share}."
    if rough:
        words = " Simpson's rule, with the interval {width}, gives most integrals within {share}."
    return [text, filled(words, width=width, share=numeral(f"{bound}\xa0%")), *rough]


def _as_printed(column: Column, figures: int) -> np.ndarray:
    """In SI, rounded at the last figure of the largest."""
    shown = column.unit.of(column.values)
    top = rounded(float(np.nan_to_num(abs(shown), posinf=0).max()), figures).adjusted()
    return np.round(shown, figures - 1 - top) / column.unit.factor
