"""Refuse the jumps and point loads that a boundary-value problem would pass over in silence."""

import sympy as sp

from thrustline.vocabulary._primes import Primed
from thrustline.vocabulary._printable import facts_of
from thrustline.vocabulary._steps import BoundaryValue

from .breaks import breaks_of
from .first_order import FirstOrder


def check_jumps(form: FirstOrder) -> None:
    model, step = form.reader.model, form.reader.step
    for part in sp.preorder_traversal(model.expand(form.coefficients, model.functions), keys=True):
        switches = isinstance(part, sp.Rel) or facts_of(part).stepped
        if switches and part.has(step.variable) and not breaks_of(model, part, step.variable):
            raise step.mistake(
                f"it is not known where {part} jumps. Give each place, as in Heaviside(x - a), "
                "and sum over an index for many"
            )
    for user in (*model.steps, *model.balances) if form.reader.steps else ():
        spread: list[sp.Basic] = [*sp.Tuple(*user.formulas).atoms(sp.Integral)]
        if isinstance(user, BoundaryValue) and user is not step:
            spread += [x for eq in user.equations for x in eq.args if not x.has(sp.Derivative)]
        for call in sorted(model.expand(sp.Tuple(*spread), model.functions).atoms(Primed), key=str):
            names = [name for name in form.orders if form.given(name) == call.name]
            lower = (form.row(name, order) for name in names for order in range(call.order))
            if any(entry.has(*form.reader.steps) for row in lower for entry in row):
                raise user.mistake(
                    f"{call} is infinite under a point load, which would be lost here. "
                    "Use the loads themselves, or the shear at the two ends"
                )
