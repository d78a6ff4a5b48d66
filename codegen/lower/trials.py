"""Trial solutions, of which a search for the worst load takes thousands.

Asking for the hidden result TRIAL spares the warnings, the balances, and whatever serves only
checks, extremes and results on request that are not asked for. What a theory refuses, it refuses in
a trial too.
"""

import sympy as sp

from thrustline._base.spec import TRIAL
from thrustline.vocabulary._functions import Maximum, Minimum
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._steps import Condition

from .courses import copy_of, publish
from .schedule import Plan, Task, graph_of


def with_trials(model: Model) -> Model:
    """A copy of the model that has that result, if a live load can be placed on it."""
    warns = any(isinstance(step, Condition) and step.kind == "warn" for step in model.steps)
    if "point" not in model.loads or not (warns or model.balances):
        return model
    model, meaning = copy_of(model), "Asking for this spares warnings, balances and other checks"
    publish(model, TRIAL, sp.S.One, (), "1", meaning, model.steps[0].origin)
    return model


def spared(model: Model, plan: Plan) -> dict[Task, tuple[str, ...]]:
    """The tasks that a trial runs only if it asks for one of some results, with those results."""
    if TRIAL not in model.results:
        return {}
    searches = {name for name, step in model.definitions.items() if step.expr.has(Maximum, Minimum)}
    dear = {
        name
        for name, result in model.results.items()
        if result.check or (not result.per and searches & plan.rests_on[name])
    }
    usual = [name for name, its in model.results.items() if name not in dear and not its.on_request]
    graph, fixed = graph_of(plan.tasks), set(filter(_is_never_spared, plan.tasks))
    needed = {*graph.behind({symbol for task in fixed for symbol in task.needs})}.union(
        *(plan.rests_on[name] for name in usual)
    )
    found: dict[Task, tuple[str, ...]] = {}
    lacking: set[str] = set()
    for task in plan.tasks:
        wanted = tuple(name for name, symbols in plan.rests_on.items() if task.gives & symbols)
        if task.further:  # a cheap one is not worth a test of its own
            spare = not task.wanted_by and (task.needs & lacking or dear.issuperset(wanted))
        else:
            spare = task not in fixed and not task.gives & needed
        if spare:
            found[task] = wanted
            lacking |= task.gives
    return found


def _is_never_spared(task: Task) -> bool:
    step = task.subject
    if isinstance(step, Quantity):
        return step.counts_loads
    return isinstance(step, Condition) and step.kind != "warn"
