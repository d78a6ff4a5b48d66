"""What `t.solve` and `t.modes` do with differential equations."""

from dataclasses import fields, replace
from typing import TypeVar

import sympy as sp

from ._calculus import released
from ._primes import is_impulse, prime_forms, primed, without_impulses
from ._steps import BoundaryValue, Definition, Statement, Step
from ._units import with_own_units
from ._writing import Writing

StepT = TypeVar("StepT", bound=Step)


class Differential(Writing):
    """Makes the step that gives unknown functions."""

    def _boundary_value(
        self, unknowns: object, equations: object, between: object, says: str, source: str
    ) -> BoundaryValue:
        """The step. From here on, derivatives of its functions are calls, in earlier steps too."""
        model, found = self._model, []
        for item in unknowns if isinstance(unknowns, list | tuple) else [unknowns]:
            quantity = model.quantities.get(getattr(item, "name", ""))
            if quantity is None or quantity.kind != "unknown" or quantity.over:
                self._fail(str(item), "declare it with t.unknown, as a function of=x or a number")
            found.append(quantity)
        name = ", ".join(quantity.symbol for quantity in found)
        variables = {quantity.of for quantity in found if quantity.of}
        x, *others = [variable for of in variables for variable in of] or [None]
        if x is None or others or x.is_integer:
            self._fail(name, "`between` is for unknown functions of one and the same coordinate")
        if not isinstance(between, list | tuple) or len(between) != 2:
            self._fail(name, "give the two ends of the member, as between=(0, l)")
        lower, upper = (self._computed(name, end) for end in between)
        if lower.is_infinite or upper.is_infinite or (upper - lower).is_nonpositive:
            self._fail(name, "`between` takes the lower end, then the upper, and both are finite")
        along, conditions = [], []
        for given in equations if isinstance(equations, list | tuple) else [equations]:
            if not isinstance(given, sp.Eq):
                self._fail(name, f"expected Eq(left, right), not {given}")
            if x in given.free_symbols:  # its derivatives wait, since a jump in one counts
                sides = (released(with_own_units(self._formula(name, s))) for s in given.args)
                along.append(sp.Eq(*sides, evaluate=False))
            else:
                conditions.append(self._equation(name, given))
        functions = {quantity.symbol for quantity in found if quantity.of}
        if len(along) != len(functions):
            counts = f"{len(functions)} unknown functions, but {len(along)} equations in {x}"
            self._fail(name, f"{counts}. A condition is at one place: w(x).diff(x).subs(x, 0)")
        step = BoundaryValue(
            unknowns=tuple(quantity.reference for quantity in found), equations=tuple(along),
            conditions=tuple(conditions), variable=x, between=(lower, upper),
            **self._common(name, says, source),
        )  # fmt: skip
        model.solved_functions |= functions
        model.steps[:] = [_with_primes(earlier, functions) for earlier in model.steps]
        model.balances[:] = [_with_primes(balance, functions) for balance in model.balances]
        model.definitions |= {s.name: s for s in model.steps if isinstance(s, Definition)}
        for number, figure in enumerate(model.figures):
            curves = {label: primed(curve, functions) for label, curve in figure.curves.items()}
            model.figures[number] = replace(figure, curves=curves)
        return _with_primes(step, functions)


def _with_primes(step: StepT, functions: set[str]) -> StepT:
    """A step that was written before these functions were known to be solved for."""

    def changed(value: object) -> object:
        if type(value) is tuple:
            return tuple(map(changed, value))
        if not isinstance(value, sp.Basic) or (new := primed(value, functions)) == value:
            return value
        # SymPy makes an impulse of a Heaviside in a stiffness, where the force has none.
        is_spurious = isinstance(step, Definition) and not step.stated.find(is_impulse)
        return without_impulses(new) if is_spurious else new

    prime_forms(step.origin.written, functions)
    old = {field.name: getattr(step, field.name) for field in fields(step)}
    new = {name: changed(value) for name, value in old.items()}
    return step if new == old or isinstance(step, Statement) else replace(step, **new)  # type: ignore[arg-type]
