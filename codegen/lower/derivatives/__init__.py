"""Derivatives, as further steps of a model: what each result does when the inputs move.

Each real input and key of a load gets a rate as a further input, and each result its rate as a
further result. One direction is one design, so a batch takes as many as are wanted. Where a
direction meets a kink, the rate is NaN, and the caller looks to either side.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import sympy as sp

from thrustline._base.kernels.rates import (
    _FOLLOWS,
    _LENGTH,
    _MODES,
    _NEAR_KINK,
    _RATE,
    _REACH,
    _SEED,
    _WARY,
)
from thrustline._base.spec import PEAKS, PLACES, VALUES, FieldSpec, InputSpec
from thrustline.vocabulary import _steps as kinds
from thrustline.vocabulary._functions import Position
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._steps import BoundaryValue, Loop, Step

from ..courses import copy_of, is_hidden, publish
from ..schedule import Task, schedule
from . import modes, systems
from .additions import Additions, Formula, entry
from .boundary import Problem, boundary, with_states
from .nodes import Above, Hair, Taint
from .rates import Direction, Work


def with_derivatives(model: Model, most_modes: int) -> Model:
    """A copy of the model with those rates. Of modes that an input counts, so many have them."""
    model = replace(copy_of(model), loads=dict(model.loads))
    model.solved_functions = set(model.solved_functions)
    additions, results = Additions(model), dict(model.results)
    model.steps[:] = [
        with_states(additions, x) if isinstance(x, BoundaryValue) else x for x in model.steps
    ]
    plan, problems = schedule(model), dict[Step, Problem]()
    seeds = dict(_seeds_of_inputs(model))
    near = _input(model, _NEAR_KINK, "A kink counts as met within a step this long", _REACH).handle
    wary = _input(
        model, _WARY, "1 for NaN at a kink, and 0 for one side's rate or a blend", 1
    ).handle
    work = Work(additions, _solvers(problems), _loops(plan.tasks), near, wary, most_modes)
    problems |= {x: Problem(work, x) for x in plan.steps if isinstance(x, BoundaryValue)}
    direction = Direction(work, "d", near * wary, seeds)
    _seed_loads(model, direction)
    # In their order, so that no long chain of steps is followed by recursion.
    needed = set[str]().union(*plan.rests_on.values())
    for step in plan.steps:
        for its in map(model.quantities.__getitem__, filter(needed.__contains__, step.gives)):
            if not (its.of or is_hidden(its.symbol)):
                direction.of(its.symbol)
    for name, result in results.items():
        quantity = model.quantities[result.symbol]
        if not (result.labels or name.endswith((VALUES, PLACES))):
            with work.about(quantity):
                rate = _of_result(name, quantity, direction) + Taint(quantity.reference)
            meaning = f"The rate of {name}"
            publish(model, name + _RATE, rate, quantity.over, result.unit, meaning, quantity.origin)
    origin = additions.subject.origin
    if model.length is not None:
        publish(model, _LENGTH, model.length, (), "m", "Where loads end at the latest", origin)
    if work.mode_counts:
        publish(model, _MODES, sp.Max(*work.mode_counts), (), "1", "The number of modes", origin)
    return model


def _of_result(name: str, quantity: Quantity, direction: Direction) -> sp.Expr:
    if not name.endswith(PEAKS):
        return direction(quantity.reference)
    # Only the values of peaks have rates. Those of their positions are left at 0.
    listed = direction.model.definitions[quantity.symbol].expr
    pairs = [(0 if value.has(Position) else value, test) for value, test in listed.args]
    return direction(sp.Piecewise(*pairs, evaluate=False))


def _solvers(problems: Mapping[Step, Problem]) -> Mapping[type[Step], Callable[..., None]]:
    return kinds.for_each_kind(
        {
            kinds.Definition: systems.definition,
            kinds.System: systems.system,
            kinds.Complementarity: systems.complementarity,
            kinds.Critical: modes.critical,
            kinds.Modes: modes.modes,
            kinds.BoundaryValue: partial(boundary, problems),
            kinds.FixedPoint: systems.one_unknown,
            kinds.Root: systems.one_unknown,
            kinds.Nonlinear: systems.nonlinear,
            # These give nothing.
            **dict.fromkeys((kinds.Statement, kinds.Balance, kinds.Condition), lambda *_: None),
        }
    )


def _loops(tasks: list[Task]) -> dict[str, list[Task]]:
    found: dict[str, list[Task]] = {}
    for task in (inner for outer in tasks for inner in outer.walk()):
        for symbol in task.gives if isinstance(task.subject, Loop) else ():
            found.setdefault(symbol, []).insert(0, task)
    return found


def _input(
    model: Model, name: str, meaning: str, default: float, like: Quantity | None = None
) -> Quantity:
    symbol, over = f"d.{like.symbol}" if like else f"d.{name}", like.over if like else ()
    unit, per = (like.unit, model.inputs[like.name].per) if like else ("1", None)
    model.inputs[name] = InputSpec(symbol, str(unit), meaning, default=default, per=per)
    made = model.quantities[symbol] = Quantity(
        symbol=symbol, kind="input", unit=unit, meaning=meaning, name=name, over=over,
        handle=(sp.IndexedBase if over else sp.Symbol)(symbol, real=True),
        origin=next(iter(model.quantities.values())).origin,
    )  # fmt: skip
    return made


def _seeds_of_inputs(model: Model) -> Iterator[tuple[str, Formula | None]]:
    for name, its in list(model.inputs.items()):
        if not (its.integer or its.rows or its.symbol in model.counts or is_hidden(its.symbol)):
            like = model.quantities[its.symbol]
            seed = _input(model, _SEED.format(name), f"The rate of {name}", 0, like)
            yield its.symbol, partial(entry, seed)


def _seed_loads(model: Model, direction: Direction) -> None:
    for kind, load in model.loads.items():
        fields = dict(load.fields)
        model.loads[kind] = replace(load, fields=fields)
        for key, its in load.fields.items():
            like = model.quantities[its.symbol]
            rate = _key(model, fields, _SEED.format(key), like, 0)
            direction.known[its.symbol] = rate
            if its.role == "end":
                follows = _key(model, fields, _FOLLOWS.format(key), like, 1)
                direction.known[its.symbol] = partial(_of_end, direction, like, rate, follows)


def _key(
    model: Model, fields: dict[str, FieldSpec], key: str, like: Quantity, default: float
) -> Formula:
    symbol = f"{key.partition('_')[0]}.{like.symbol}"
    handle = sp.IndexedBase(symbol, real=True)
    fields[key] = FieldSpec(symbol, "1" if default else str(like.unit), key, "other", None, default)
    model.quantities[symbol] = replace(like, symbol=symbol, handle=handle)
    return handle.__getitem__


def _of_end(
    direction: Direction, end: Quantity, rate: Formula, follows: Formula, load: sp.Expr
) -> sp.Expr:
    """A load whose end is left out ends with the structure, wherever that does."""
    length = direction.model.length
    with_it = Above(length - end.handle[load], Hair(length), 0, follows(load))
    return rate(load) + with_it * direction(length)
