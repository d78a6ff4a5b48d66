"""Which tasks run only where they are wanted, by some results or by the warnings.

Whatever can refuse a design, and is behind an ordinary result, always runs. So the results that are
asked for decide no status, but by being finite.
"""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import sympy as sp

from thrustline._base.spec import TRIAL
from thrustline.vocabulary._functions import holds_search, is_sampled
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._steps import (
    Balance,
    BoundaryValue,
    Condition,
    Definition,
    Loop,
    Modes,
)

from .courses import is_hidden
from .integrals import integrals_in
from .program import Value, call
from .schedule import Plan, Task, optional_inputs, warns_of_sign

# These two stand among the names of results.
_WARNINGS, _ALL = "(warnings)", "(all)"
_WORTH_A_GATE = 200  # parts of formulas, which count tenfold for each index or sum
_MANY = 5  # results. No gate names so many ordinary ones, if they are most of them


class Gate(NamedTuple):
    """It opens for any that it `serves`. One that is `further` stands after the early stop."""

    further: bool
    serves: frozenset[str]

    def test(self, model: Model) -> Value:
        results = [name for name in model.results if name in self.serves]
        if _WARNINGS not in self.serves:
            return call("wants", *results)
        return call("wants_not_or", TRIAL, *results) if results else call("wants_not", TRIAL)


FOR_WARNINGS = Gate(further=False, serves=frozenset([_WARNINGS]))


def gates_of(model: Model, plan: Plan) -> dict[Task, Gate]:
    """A task's gate is open only if those of its needs are."""
    groups: dict[Gate, list[Task]] = {}
    for task, serves in _served(model, plan).items():
        if _ALL not in serves:
            groups.setdefault(Gate(task.further, serves), []).append(task)
    gates: dict[Task, Gate] = {}
    given: dict[str, Gate] = {}
    for gate in sorted(groups, key=lambda gate: (gate.further, -len(gate.serves))):
        tasks = groups[gate]
        if sum(_cost(model, task) for task in tasks) < _WORTH_A_GATE:
            before = {given[x] for task in tasks for x in task.needs if x in given}
            if not before:
                continue
            narrowest = (x for x in before if all(x.serves <= y.serves for y in before))
            gate = next((x for x in narrowest if x.further == gate.further), gate)
        gates |= dict.fromkeys(tasks, gate)
        given |= {symbol: gate for task in tasks for symbol in task.gives}
    return gates


def warnings_can_wait(model: Model, plan: Plan) -> bool:
    """Whether a trial has all the statuses of a full solution."""
    if TRIAL not in model.results:
        return False
    return all(
        _ALL in serves or (isinstance(task.subject, Modes) and serves == FOR_WARNINGS.serves)
        for task, serves in _served(model, plan).items()
        if _may_refuse(task) and not task.further
    )


def _served(model: Model, plan: Plan) -> dict[Task, frozenset[str]]:
    givers = {symbol: task for task in plan.tasks for symbol in task.gives}
    served = {task: set(_own_purpose(model, task)) for task in plan.tasks}
    for name, result in model.results.items():
        if result.symbol in givers:
            served[givers[result.symbol]].add(name)

    def hand_down() -> None:
        for task in reversed(plan.tasks):
            for needed in {givers[symbol] for symbol in task.needs if symbol in givers}:
                served[needed] |= served[task]

    hand_down()
    ordinary = {
        name
        for name, result in model.results.items()
        if not result.on_request and not optional_inputs(model, plan.rests_on[name])
    }
    # Integrals over one range share their points, and extremes of one formula their search.
    shared: dict[Hashable, list[Task]] = {}
    for task in plan.tasks:
        if isinstance(step := task.subject, Definition) and served[task] & ordinary:
            quantity = model.quantities[step.name]
            for part in () if quantity.over or quantity.of else integrals_in(step.expr):
                key = part.limits if isinstance(part, sp.Integral) else part.args
                shared.setdefault(key, []).append(task)
    for tasks in shared.values():
        together = set[str]().union(*map(served.__getitem__, tasks))
        served |= {task: set(together) for task in tasks}
    hand_down()
    for task, serves in served.items():
        count = len(serves & ordinary)
        most = count == len(ordinary) or (count >= _MANY and 2 * count > len(ordinary))
        if count and (most or _may_refuse(task)):
            serves.add(_ALL)
    hand_down()
    return {task: frozenset(serves) for task, serves in served.items()}


def _own_purpose(model: Model, task: Task) -> Iterable[str]:
    step = task.subject
    if isinstance(step, Quantity):
        return [_ALL] * (step.counts_loads or (_is_list(step) and not task.further))
    if isinstance(step, Condition) and step.kind != "warn":
        return [_ALL]
    if isinstance(step, Condition | Balance):
        checks = (name for name, its in model.results.items() if its.check)
        return [name for name in checks if warns_of_sign(step, name)] or [_WARNINGS]
    return ()


def _is_list(quantity: Quantity) -> bool:
    """Setting one up checks its length."""
    return quantity.kind == "input"


def _may_refuse(task: Task) -> bool:
    return isinstance(task.subject, Loop | Modes | BoundaryValue)


def _cost(model: Model, task: Task) -> int:
    """A task that may raise a notice gets a gate whatever it costs."""
    step = task.subject
    if isinstance(step, Quantity):
        return _WORTH_A_GATE * _is_list(step)
    if not isinstance(step, Definition) or is_hidden(step.name):
        return _WORTH_A_GATE
    quantity = model.quantities[step.name]
    applies = not quantity.of and not step.uses.isdisjoint(model.functions)
    if applies or is_sampled(step.expr) or holds_search(step.expr):
        return _WORTH_A_GATE
    loops = len(quantity.over) + (not quantity.of and step.expr.has(sp.Sum))
    return int(10**loops * sum(1 for _ in sp.preorder_traversal(step.expr)))
