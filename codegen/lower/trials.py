"""Trial solutions, of which a search for the worst load takes thousands.

Asking for the hidden result TRIAL spares the warnings, the balances, and those checks and extremes
that are not asked for. What a theory refuses, it refuses in a trial too.
"""

from dataclasses import replace

import sympy as sp

from thrustline._base.spec import TRIAL, ResultSpec
from thrustline.vocabulary._functions import Maximum, Minimum
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._steps import Condition, Definition

from .schedule import Plan, Task, graph_of


def with_trials(model: Model) -> Model:
    """A copy of the model that has that result, if a live load can be placed on it."""
    warns = any(isinstance(step, Condition) and step.kind == "warn" for step in model.steps)
    if "point" not in model.loads or not (warns or model.balances):
        return model
    own = ("quantities", "results", "steps", "definitions")
    model = replace(model, **{key: getattr(model, key).copy() for key in own})
    handle, origin = sp.Symbol(f".{TRIAL}", real=True), model.steps[0].origin
    meaning = "Asking for this spares warnings, balances and other checks"
    model.quantities[handle.name] = Quantity(
        symbol=handle.name, kind="defined", unit="1", meaning=meaning, handle=handle, origin=origin
    )
    model.definitions[handle.name] = Definition(
        name=handle.name, says="", source="", section="", origin=origin,
        reference=handle, stated=sp.S.One, derived=sp.S.One, expr=sp.S.One,
    )  # fmt: skip
    model.steps.append(model.definitions[handle.name])
    model.results[TRIAL] = ResultSpec(handle.name, "1", meaning, None, on_request=True)
    return model


def spared(model: Model, plan: Plan) -> tuple[list[str], set[Task], set[Task]]:
    """The checks and extremes, the tasks that a trial runs only for them, and those it omits."""
    if TRIAL not in model.results:
        return [], set(), set()
    searches = {name for name, step in model.definitions.items() if step.expr.has(Maximum, Minimum)}
    dear = [
        name
        for name, result in model.results.items()
        if result.check or (not result.per and searches & plan.rests_on[name])
    ]
    graph, fixed = graph_of(plan.tasks), set(filter(_is_never_spared, plan.tasks))
    needed = {*graph.behind({symbol for task in fixed for symbol in task.needs})}.union(
        *(symbols for name, symbols in plan.rests_on.items() if name not in dear)
    )
    rest = {task for task in plan.tasks if task not in fixed and not task.gives & needed}
    searched = set().union(*(plan.rests_on[name] for name in dear))
    for_dear = {task for task in rest if task.gives & searched}
    return dear, for_dear, rest - for_dear


def _is_never_spared(task: Task) -> bool:
    step = task.subject
    if isinstance(step, Quantity):
        return step.counts_loads
    return isinstance(step, Condition) and step.kind != "warn"
