"""Trial solutions, for a search or a large batch.

Asking for the hidden result TRIAL spares the warnings and the balances. What a theory refuses, it
refuses in a trial too, unless a step fails that serves only a warning.
"""

import sympy as sp

from thrustline._base.spec import TRIAL
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Condition

from .courses import copy_of, publish
from .schedule import warns_of_sign


def with_trials(model: Model) -> Model:
    """A copy of the model that has that result, if there is anything to spare."""
    checks = [name for name, result in model.results.items() if result.check]
    warnings = (x for x in model.steps if isinstance(x, Condition) and x.kind == "warn")
    if not model.balances and all(any(warns_of_sign(x, k) for k in checks) for x in warnings):
        return model
    model, meaning = copy_of(model), "Asking for this spares warnings and balances"
    publish(model, TRIAL, sp.S.One, (), "1", meaning, [*model.steps, *model.balances][0].origin)
    return model
