"""Order the steps by what they need, gather loops, and drop what no result needs."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from thrustline._base.errors import DerivationError
from thrustline._base.spec import NEGATIVE
from thrustline.codegen.analysis.first_order import first_order
from thrustline.codegen.analysis.linear import linear_form
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._graph import Graph
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._steps import (
    Balance,
    BoundaryValue,
    Complementarity,
    Condition,
    Critical,
    FixedPoint,
    Linear,
    Loop,
    Modes,
    Statement,
    Step,
)


@dataclass(eq=False)
class Task:
    """A step, or the setting up of an index, a list input or a kind of load.

    A loop holds its `body`. A `further` task serves only results that are not always computed.
    """

    subject: Step | Quantity
    gives: set[str]
    needs: set[str]
    body: list["Task"] = field(default_factory=list)
    further: bool = False

    def walk(self) -> Iterator["Task"]:
        """The tasks of the body to any depth, then this one."""
        for task in self.body:
            yield from task.walk()
        yield self


@dataclass(frozen=True)
class Plan:
    """The tasks in the order of computing, and for each result the symbols that it rests on.

    `for_balances` names the inputs that only balances need. A case may leave them out.
    """

    tasks: list[Task]
    rests_on: dict[str, set[str]]
    for_balances: list[str]

    @property
    def steps(self) -> list[Step]:
        """The steps that are computed, each loop after its body."""
        subjects = (inner.subject for task in self.tasks for inner in task.walk())
        return [subject for subject in subjects if isinstance(subject, Step)]

    @property
    def used(self) -> set[str]:
        """The symbols of all quantities that are read or computed."""
        asked = (step.unless_given for step in self.steps if isinstance(step, Condition))
        return _used(self.tasks).union(*self.rests_on.values(), *asked)


def schedule(model: Model) -> Plan:
    tasks = [
        *_setups(model),
        *(_task(model, s) for s in model.steps if not isinstance(s, Statement)),
        *(_task(model, balance) for balance in model.balances),
    ]
    loops = [task for task in tasks if isinstance(task.subject, Loop)]
    for number, loop in enumerate(loops):
        tasks = _gather(loop, loops[number + 1 :], tasks)
    givers = _givers(tasks)
    behind = {name: _behind([result.symbol], givers) for name, result in model.results.items()}
    rests_on = {name: {model.results[name].symbol} | _used(found) for name, found in behind.items()}
    roots = [t for t in tasks if isinstance(t.subject, Condition) or _is_load(t)]
    for name in (name for name, result in model.results.items() if result.check):
        # Its own warning must not make a check run where it is not asked for.
        own = {task for task in roots if warns_of_sign(task.subject, name)}
        behind[name] |= own
        roots = [task for task in roots if task not in own]
    always = {*roots, *_behind(_needs(roots), givers)}
    for name, result in model.results.items():
        if not result.on_request and not optional_inputs(model, rests_on[name]):
            always |= behind[name]
    read = _needs(always).union(*rests_on.values())
    balances = [task for task in tasks if isinstance(task.subject, Balance)]
    weighed = {*balances, *_behind(_needs(balances), givers)}
    extra = _needs(weighed) - read
    for_balances = [
        name
        for name, spec in model.inputs.items()
        if spec.symbol in extra and spec.default is None and not spec.integer
    ]
    always |= weighed
    needed = always.union(*behind.values())
    live = [task for task in tasks if task in needed]
    for symbol in sorted(_needs(live).union(*rests_on.values()) - givers.keys()):
        quantity = model.quantities[symbol]
        if quantity.kind == "unknown":
            raise DerivationError(
                f"{quantity.origin}: {symbol}: the results need it, but no step solves for it"
            )
    # Setting up comes just before its first use, and what always runs before what may not.
    live.sort(key=lambda task: (task not in always, isinstance(task.subject, Quantity)))
    first = [task for task in live if _is_load(task)]
    ordered = _in_order([*first, *live], givers)
    for task in ordered:
        task.further = task not in always
    return Plan(ordered, rests_on, for_balances)


def optional_inputs(model: Model, symbols: set[str]) -> list[str]:
    """The inputs among `symbols` without which a result is left out."""
    harmless = {name for load in model.loads.values() for name in load.needs} | set(model.absent)
    return [
        name
        for name, spec in model.inputs.items()
        if spec.optional and spec.symbol in symbols and name not in harmless
    ]


def warns_of_sign(step: Step | Quantity, check: str) -> bool:
    return isinstance(step, Condition) and step.message.text.startswith(NEGATIVE.format(check))


def _is_load(task: Task) -> bool:
    return isinstance(task.subject, Quantity) and task.subject.counts_loads


def _setups(model: Model) -> Iterator[Task]:
    for quantity in model.quantities.values():
        if quantity.counts_loads:
            load = model.loads[quantity.name]
            gives = {quantity.symbol, *(f.symbol for f in load.fields.values())}
            gives |= symbols_in(*model.limits_of(quantity.handle))
            needs = set() if model.length is None else {model.length.name}
            yield Task(quantity, gives, needs | {model.inputs[name].symbol for name in load.needs})
        elif quantity.kind == "index":
            yield Task(quantity, {quantity.symbol}, symbols_in(*model.limits_of(quantity.handle)))
        elif quantity.kind == "input" and quantity.over:
            yield Task(quantity, {quantity.symbol}, symbols_in(*quantity.over))


def _task(model: Model, step: Step) -> Task:
    if isinstance(step, Linear):
        formulas = linear_form(model, step).formulas()
        held = (model.quantity(unknown).zero_where for unknown in step.unknowns)
        formulas += [where for where in held if where is not None]
        formulas += [i for unknown in step.unknowns for i in model.quantity(unknown).over]
        if isinstance(step, Complementarity):
            formulas += [bound for pair in step.bounds for bound in pair]
    elif isinstance(step, BoundaryValue):
        formulas = first_order(model, step).formulas()
    else:
        formulas = list(step.formulas)
    needs = symbols_in(*formulas)
    needs |= {index.name for symbol in step.gives for index in model.quantities[symbol].over}
    if isinstance(step, Critical):
        needs.discard(step.parameter.name)
    if isinstance(step, Condition):
        needs |= symbols_in(*step.message.values.values())
    if isinstance(step, Loop):
        needs |= symbols_in(*step.failure.values.values())
    if isinstance(step, Modes) and not _is_read(model, step.shapes):
        return Task(step, {step.name}, needs)
    return Task(step, set(step.gives), needs)


def _is_read(model: Model, symbols: tuple[str, ...]) -> bool:
    steps = (*model.steps, *model.balances)
    read = [{result.symbol for result in model.results.values()}, *(step.uses for step in steps)]
    return not all(some.isdisjoint(symbols) for some in read)


def _needs(tasks: Iterable[Task]) -> set[str]:
    return {symbol for task in tasks for symbol in task.needs}


def _used(tasks: Iterable[Task]) -> set[str]:
    return {symbol for task in tasks for symbol in task.needs | task.gives}


def _givers(tasks: Iterable[Task]) -> dict[str, Task]:
    return {symbol: task for task in tasks for symbol in task.gives}


def graph_of(tasks: Iterable[Task]) -> Graph[str]:
    return Graph({symbol: task.needs for task in tasks for symbol in task.gives})


def _behind(symbols: Iterable[str], givers: dict[str, Task]) -> set[Task]:
    """The tasks that give these symbols, and those that they need in turn."""
    return {givers[s] for s in graph_of(givers.values()).behind(symbols) if s in givers}


def _gather(loop: Task, later: list[Task], tasks: list[Task]) -> list[Task]:
    """Move the tasks between a loop's unknowns and its equations into its body.

    Of two loops that need each other, the one declared first is the inner one.
    """
    step = loop.subject
    assert isinstance(step, Loop)
    givers = _givers(task for task in tasks if task is not loop and task not in later)
    candidates = _behind(loop.needs, givers)
    varying = graph_of(candidates).ahead(loop.gives)
    limits = (*step.bounds, step.scales) if isinstance(step, FixedPoint) else ()
    starts = symbols_in(*step.starts, *(x for some in limits for x in some))
    for symbol in sorted(starts & varying):
        raise DerivationError(
            f"{step.origin}: {step.name}: a cycle: its start or bound needs {symbol}"
        )
    body = [task for task in tasks if task in candidates and task.gives <= varying]
    loop.body = _in_order(body, _givers(body))
    loop.needs = _needs([loop, *body]) - varying
    loop.gives = varying
    return [task for task in tasks if task not in body]


def _in_order(tasks: list[Task], givers: dict[str, Task]) -> list[Task]:
    """The given order, except that a task's needs are moved before it."""
    ordered: dict[Task, None] = {}
    rank = {task: number for number, task in reversed(list(enumerate(tasks)))}

    def place(task: Task, path: list[Task]) -> None:
        if task in path:
            names = [", ".join(sorted(t.gives)) for t in [*path[path.index(task) :], task]]
            raise DerivationError(
                f"{task.subject.origin}: {names[0]}: a cycle: {' needs '.join(names)}. "
                "Solve these together in one t.solve, or close the cycle with t.iterate"
            )
        if task not in ordered:
            for needed in sorted(
                {givers[s] for s in task.needs if s in givers}, key=rank.__getitem__
            ):
                place(needed, [*path, task])
            ordered[task] = None

    for task in tasks:
        place(task, [])
    return list(ordered)
