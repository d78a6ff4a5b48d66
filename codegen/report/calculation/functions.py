"""Functions of a coordinate: where to work one, and which to tabulate."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import product

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from thrustline._base.digits import rounded
from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.evaluate import At
from thrustline.codegen.document.blocks import Block
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._formulas import references_in, symbols_in
from thrustline.vocabulary._functions import is_endless, is_search
from thrustline.vocabulary._model import Quantity
from thrustline.vocabulary._steps import BoundaryValue, Definition, Nonlinear, Root, Step, System

from ..design import Design
from ..formulas.noise import spread
from ..places import uses
from ..tabular import is_at_point
from ..values import NO_VALUE
from .ordinates import FEWEST_ROWS, Curve, integrands, ordinate_tables

_SHARES = (0.75, 0.25, 0.5, 0.3, 0.7)  # of its range


class Functions:
    """Knows the range of each coordinate, from how the steps use it."""

    def __init__(self, design: Design, steps: Sequence[Step]) -> None:
        self.design, self.model = design, design.model
        self.ranges: dict[str, tuple[float, float]] = {}
        self._integrated: set[str] = set()
        self._in_integrands: set[str] = set()
        for solving in (step for step in steps if isinstance(step, BoundaryValue)):
            self._widen(solving.variable, solving.between)
        definitions = [step for step in steps if isinstance(step, Definition)]
        for step in reversed(definitions):  # a formula uses only earlier functions
            self._note_uses(design.without_absent_loads(step.expr))
        # Each function is worked where a later step's worked line calls it, if one does.
        self._places: dict[str, At | None] = {}
        self._calls: dict[str, list[At]] = defaultdict(list)
        for step in reversed(definitions):
            quantity = self.model.quantities[step.name]
            with suppress(*NO_VALUE):
                if quantity.of and (at := self.sample(quantity)):
                    for use in uses(design.values, design.without_absent_loads(step.expr), at):
                        self._calls[use.quantity.symbol].append(use.at)

    def sample(self, quantity: Quantity) -> At | None:
        """A place at which to work a function: a call, unless it is trivial at each."""
        name, places = quantity.symbol, self.design.places
        if name not in self._places:
            tried = [*places.asked(quantity), *self._calls[name]]
            if all(v.is_integer or v.name in self.ranges for v in quantity.of):
                with suppress(*NO_VALUE):
                    tried += [{v: self._along(v, share) for v in quantity.of} for share in _SHARES]
            self._places[name] = places.most_telling(quantity, tried) if tried else None
        return self._places[name]

    def is_tabled(self, quantity: Quantity, at: At) -> bool:
        """Whether a function's value stands in its table, of points or along its coordinate."""
        if its := self.model.interpolations.get(quantity.symbol):
            return is_at_point(self.design, its, at)
        if quantity.symbol not in self._in_integrands or len(quantity.of) != 1:
            return False
        (x,) = quantity.of
        if x.name not in self._integrated & self.ranges.keys():
            return False
        return bool(np.isclose(np.linspace(*self.ranges[x.name], FEWEST_ROWS), at[x]).any())

    def tables(
        self, steps: Sequence[Step], numbers: Mapping[Step, str], *, every: bool
    ) -> Iterator[Block]:
        """The integrands of these steps, and the functions in integrands, or `every` like one."""
        curves: list[Curve] = []
        tabled = self._integrated & self.ranges.keys()
        for step in (step for step in steps if isinstance(step, Definition)):
            quantity = self.model.quantities[step.name]
            wanted = every or step.name in self._in_integrands
            if wanted and len(quantity.of) == 1 and (x := quantity.of[0]).name in tabled:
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

    def _note_uses(self, expr: sp.Expr) -> None:
        for part in sp.preorder_traversal(expr, keys=True):
            if isinstance(part, sp.Integral) and not is_endless(part):
                self._in_integrands |= symbols_in(part.function)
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
