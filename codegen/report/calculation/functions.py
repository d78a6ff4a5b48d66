"""Functions of a coordinate: where to work one, and which to tabulate."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import product

import numpy as np
import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from thrustline._base.digits import rounded
from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.document.blocks import Block
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._formulas import peel, references_in
from thrustline.vocabulary._functions import is_endless, is_search
from thrustline.vocabulary._model import Quantity
from thrustline.vocabulary._steps import BoundaryValue, Definition, Nonlinear, Root, Step, System

from ..design import Design
from ..formulas.noise import place_in, spread
from ..values import NO_VALUE
from .ordinates import Curve, integrands, ordinate_tables

_SAMPLE = 0.75


class Functions:
    """Knows the range of each coordinate, from how the steps use it."""

    def __init__(self, design: Design, steps: Sequence[Step]) -> None:
        self.design, self.model = design, design.model
        self.ranges: dict[str, tuple[float, float]] = {}
        self._integrated: set[str] = set()
        for solving in (step for step in steps if isinstance(step, BoundaryValue)):
            self._widen(solving.variable, solving.between)
        definitions = [step for step in steps if isinstance(step, Definition)]
        for step in reversed(definitions):  # a formula uses only earlier functions
            self._note_uses(design.without_absent_loads(step.expr))
        # Each function is worked where a later step's worked line calls it, if one does.
        self._calls: dict[str, dict[sp.Symbol, float]] = {}
        arrays = [step for step in definitions if self.model.quantities[step.name].over]
        singles = [s for s in reversed(definitions) if s.reference.is_Symbol]
        for step in (step for step in singles if isinstance(step.expr, AppliedUndef)):
            self._note_calls(step.expr, {})  # it has no working but that of its function
        for step in [*arrays, *singles, *reversed(definitions)]:
            quantity = self.model.quantities[step.name]
            with suppress(*NO_VALUE):
                if step in singles:
                    self._note_extremes(design.without_absent_loads(step.expr), {})
                stations = {index: design.station(index) for index in quantity.over}
                at = stations or self.sample(quantity)
                if at or (at is not None and self.model.solved_functions):
                    self._note_calls(design.without_absent_loads(step.expr), at)

    def sample(self, quantity: Quantity) -> dict[sp.Symbol, float] | None:
        """A place at which to work a function: a call, or a row of its table where it is not 0."""
        if quantity.symbol in self._calls:
            return self._calls[quantity.symbol]
        if not all(v.is_integer or v.name in self.ranges for v in quantity.of):
            return None
        with suppress(*NO_VALUE):
            shares = (_SAMPLE, 1 - _SAMPLE, 0.5)
            places = [{v: self._along(v, share) for v in quantity.of} for share in shares]
            filled = (at for at in places if abs(self.design.value(quantity.reference, at)) > 0)
            return next(filled, places[0])
        return None

    def tables(self, steps: Sequence[Step], numbers: Mapping[Step, str]) -> Iterator[Block]:
        """The integrands of these steps, and the functions that integrals may need."""
        curves: list[Curve] = []
        tabled = self._integrated & self.ranges.keys()
        for step in (step for step in steps if isinstance(step, Definition)):
            quantity = self.model.quantities[step.name]
            if len(quantity.of) == 1 and (x := quantity.of[0]).name in tabled:
                ends = self.ranges[x.name]
                curves.append(Curve(symbol(step.name), quantity.reference, x, ends, {}))
            curves += integrands(self.design, step, numbers.get(step, ""))
        for solving in (step for step in steps if isinstance(step, Nonlinear | Root | System)):
            curves += integrands(self.design, solving, numbers.get(solving, ""))
        return ordinate_tables(self.design, curves)

    def _along(self, variable: sp.Symbol, share: float) -> float:
        """A round number near this share of a coordinate's range; for an index, its station."""
        if variable.is_integer:
            return self.design.station(variable)
        low, high = self.ranges[variable.name]
        display = self.design.display
        unit = display.working(self.model.quantity(variable).unit)
        return float(rounded(unit.of(low + share * (high - low)), display.figures)) / unit.factor

    def _note_calls(self, expr: sp.Expr, at: Mapping[sp.Symbol, float]) -> None:
        for call in references_in(expr):
            if not isinstance(call, AppliedUndef) or call.name in self._calls:
                continue
            free = [v for v in free_variables(self.model, call) if v not in at]
            if all(v.is_integer for v in free):
                with suppress(*NO_VALUE):
                    place = {v: self.design.station(v) for v in free} | dict(at)
                    if abs(self.design.value(call, place)) > 0:
                        self._calls[call.name] = place_in(self.design.values, call, place)

    def _note_extremes(self, expr: sp.Basic, at: Mapping[sp.Symbol, float]) -> None:
        """The calls in an extreme over a coordinate, at the place that governs."""
        if is_search(expr):
            term, (variable, *_) = peel(expr)
            if all(call.name in self._calls for call in term.atoms(AppliedUndef)):
                return
            at = {**at, variable: self.design.values.extreme(expr, at)[1]}
            self._note_extremes(term, at)
            self._note_calls(term, at)
        elif not isinstance(expr, ExprWithLimits):
            for part in expr.args:
                self._note_extremes(part, at)

    def _note_uses(self, expr: sp.Expr) -> None:
        for part in sp.preorder_traversal(expr, keys=True):
            if isinstance(part, sp.Integral) and not is_endless(part):
                for variable, *ends in part.limits:
                    self._integrated.add(variable.name)
                    self._widen(variable, ends)
            elif is_search(part):
                for variable, *ends in part.limits:
                    self._widen(variable, ends)
        for call in references_in(expr):
            if isinstance(call, AppliedUndef):
                for variable, given in zip(self.model.quantity(call).of, call.args, strict=True):
                    if not variable.is_integer and variable.name not in self.ranges:
                        self._widen(variable, [given])

    def _widen(self, variable: sp.Symbol, exprs: Sequence[sp.Expr]) -> None:
        found = list(self.ranges.get(variable.name, ()))
        for expr in exprs:
            free = free_variables(self.model, expr)
            with suppress(*NO_VALUE):
                options = [
                    spread(self.design.values.range_of(v), 9)
                    if v.is_integer
                    else self.ranges[v.name]
                    for v in free
                ]
                for place in product(*options):
                    at = dict(zip(free, place, strict=True))
                    found.append(float(self.design.values(expr, at)))
        if found and np.isfinite(found).all():
            low, high = min(found), max(found)
            if low < high:
                self.ranges[variable.name] = (low, high)
            elif high:
                self.ranges[variable.name] = (min(low, 0), max(high, 0))
