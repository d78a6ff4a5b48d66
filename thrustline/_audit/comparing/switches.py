"""Where formulas change their branch, in themselves and in the definitions behind them."""

from collections import deque
from dataclasses import dataclass
from itertools import combinations

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.relational import Relational

from thrustline.codegen.analysis.checks import free_variables
from thrustline.vocabulary._formulas import REFERENCES, peel, substitute, symbol_of, symbols_in
from thrustline.vocabulary._steps import BoundaryValue, Linear, Loop

from .probe import python_of
from .samples import Space

SWITCHING = (
    sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.sign, sp.Heaviside, sp.KroneckerDelta,
    sp.floor, sp.ceiling, sp.Mod, sp.atan2, sp.SingularityFunction,
)  # fmt: skip
_MOST_BODIES, _MOST_BODIES_IF_LARGE = 300, 25
_Needs = tuple[sp.Basic, ...]


@dataclass(frozen=True)
class Switch:
    """It turns where `left` passes `right`. That of a staircase turns at each whole `left`."""

    left: sp.Expr
    right: sp.Expr | None

    @property
    def margin(self) -> sp.Expr:
        if self.right is None:
            return sp.sin(sp.pi * self.left, evaluate=False)
        return sp.Add(self.left, -self.right, evaluate=False)


class Switches:
    """`branches` gives, for the condition of each, the lists of conditions that lead into it."""

    def __init__(self, space: Space) -> None:
        self._space, self._model = space, space.model
        self.found: dict[Switch, None] = {}
        self.branches: dict[sp.Basic, list[_Needs]] = {}
        self._peaks: dict[sp.Expr, None] = {}  # each is zero where a smooth term may tower
        self._seen: set[object] = set()
        # What both sides take from the theory switches alike in both.
        printed, derived = ({q.symbol for q in space.setting.behind(x)} for x in space.pair)
        steps = (self._model.definitions.get(symbol) for symbol in printed ^ derived)
        formulas = sp.Tuple(space.pair, *(step.expr for step in steps if step))
        self.decisive = formulas.has(*SWITCHING)
        self._waiting = deque([(space.opened(space.pair, 0), True)])
        self._follow()
        self.complete = not self._waiting
        self.own = len(self.found)  # the rest are the edges of the valid range
        self.peaks = list(self._peaks)
        self._waiting += [(when, False) for when in space.checks if not space.large]
        self._follow()

    def _follow(self) -> None:
        most = _MOST_BODIES
        if self._space.large:
            most = _MOST_BODIES_IF_LARGE if self.decisive else 1
        while self._waiting and len(self._seen) < most:
            formula, named = self._waiting.popleft()
            loose = set(free_variables(self._model, formula)) - set(self._space.variables)
            if not loose:
                self._visit(formula, () if named else None)
            elif indices := sorted((x for x in loose if x.is_integer), key=str):
                ends = self._model.limits_of(indices[0])
                self._waiting += [(_at(formula, indices[0], end), False) for end in ends]

    def _visit(self, part: sp.Basic, needs: _Needs | None) -> None:
        """`needs` are the conditions under which this part counts; None where none is named."""
        if isinstance(part, ExprWithLimits):
            # A switch in the terms shows once it has passed the first or the last.
            term, (variable, *ends) = peel(part)
            for inner in (*ends, *(_at(term, variable, end) for end in ends)):
                self._visit(inner, None)
            return
        if isinstance(part, REFERENCES) and not python_of(part):
            self._open(part, needs is not None)
        for switch in _switches_of(part):
            mirrored = Switch(switch.right, switch.left) if switch.right is not None else None
            if symbols_in(switch.margin) and mirrored not in self.found:
                self.found[switch] = None
        if not self._space.costly:
            self._peaks |= dict.fromkeys(_peaks_of(part))
        arms = _arms_of(part)
        for value, conditions in arms:
            inner = None if needs is None else (*needs, *conditions)
            if inner is not None and conditions and value is not sp.nan:
                label = sp.And(*conditions, evaluate=False) if conditions[1:] else conditions[0]
                self.branches.setdefault(label, []).append(inner)
            if value is not None:  # Min and Max work out the loser too
                self._visit(value, inner if isinstance(part, sp.Piecewise) else needs)
        if isinstance(part, sp.Piecewise):
            for _, condition in part.args:
                self._visit(condition, needs)
        elif all(value is None for value, _ in arms):
            for argument in part.indices if isinstance(part, sp.Indexed) else part.args:
                self._visit(argument, needs)

    def _open(self, reference: sp.Expr, named: bool) -> None:
        symbol, space = symbol_of(reference), self._space
        step, given = self._model.giver(symbol), space.setting.where.get(symbol)
        key = step if isinstance(step, Linear | Loop | BoundaryValue) else reference
        if key in self._seen or symbol in space.free or not (step or given is not None):
            return
        self._seen.add(key)
        if given is not None:
            self._waiting += [(given, False)] if isinstance(given, sp.Basic) else []
        elif isinstance(step, Linear | Loop | BoundaryValue):
            sides = (x for f in step.formulas for x in (f.args if isinstance(f, sp.Eq) else [f]))
            self._waiting += [(side, False) for side in sides]
        else:
            quantity = self._model.quantity(reference)
            # At one fixed place, a function or an array takes one branch as a matter of course.
            roams = not (quantity.of or quantity.over) or reference.has(*space.roaming)
            try:
                self._waiting.append((self._model.body(reference), named and roams))
            except (TypeError, ValueError):  # it has no value at this end
                return


def _at(formula: sp.Basic, variable: sp.Symbol, end: sp.Expr) -> sp.Basic:
    try:
        return substitute(formula, {variable: end}) if end.is_finite is not False else sp.S.Zero
    except (TypeError, ValueError):  # it has no value at this end
        return sp.S.Zero


def _switches_of(part: sp.Basic) -> list[Switch]:
    if not isinstance(part, (Relational, *SWITCHING)) or part.has(sp.nan, sp.zoo):
        return []
    if isinstance(part, Relational | sp.KroneckerDelta | sp.Min | sp.Max):
        sides = part.args[:2] if isinstance(part, sp.KroneckerDelta) else part.args
        return [Switch(a, b) for a, b in combinations(sides, 2) if isinstance(a, sp.Expr)]
    if isinstance(part, sp.Abs | sp.sign | sp.Heaviside):
        return [Switch(part.args[0], sp.S.Zero)]
    if isinstance(part, sp.SingularityFunction):
        return [Switch(*part.args[:2])]
    if isinstance(part, sp.atan2):
        return [Switch(argument, sp.S.Zero) for argument in part.args]
    if isinstance(part, sp.floor | sp.ceiling | sp.Mod):
        steps = part.args[0] / part.args[1] if isinstance(part, sp.Mod) else part.args[0]
        return [Switch(steps, None), Switch(steps, sp.S.Zero), Switch(steps, sp.S.One)]
    return []


def _peaks_of(part: sp.Basic) -> list[sp.Expr]:
    """What is zero at a pole, or at the top of a bell curve."""
    divides = part.is_Pow and part.exp.is_negative
    if not (part.is_Pow or isinstance(part, sp.exp | sp.cosh | sp.sech)):
        return []
    inner = part.exp if part.is_Pow and not divides else part.args[0]
    if not inner.has(sp.Add):
        return []
    found = [x.base for x in inner.atoms(sp.Pow) if x.exp.is_even and x.base.has(sp.Add)]
    for x in sorted(inner.atoms(sp.Symbol), key=str) if not found else ():
        if inner.has(x**2) and inner.is_polynomial(x):
            found.append(inner.diff(x))
    found += [] if isinstance(part, sp.exp) else [inner]
    return sorted(filter(symbols_in, found), key=sp.default_sort_key)


def _arms_of(part: sp.Basic) -> list[tuple[sp.Basic | None, _Needs]]:
    """The branches of a part: the formula of each, if it has its own, and its conditions."""
    if isinstance(part, sp.Piecewise):
        return [
            (value, _flat(condition, *(sp.Not(c) for _, c in part.args[:number])))
            for number, (value, condition) in enumerate(part.args)
        ]
    if isinstance(part, sp.Min | sp.Max):
        wins = sp.Le if isinstance(part, sp.Min) else sp.Ge
        return [
            (a, tuple(wins(a, b, evaluate=False) for b in part.args if b != a)) for a in part.args
        ]
    if isinstance(part, sp.SingularityFunction):
        return [(None, (side(*part.args[:2], evaluate=False),)) for side in (sp.Lt, sp.Gt)]
    if isinstance(part, sp.Abs | sp.sign | sp.Heaviside):
        return [(None, (side(part.args[0], 0, evaluate=False),)) for side in (sp.Lt, sp.Gt)]
    return []


def _flat(*conditions: sp.Basic) -> _Needs:
    return tuple(x for c in conditions for x in sp.And.make_args(c) if x != sp.true)
