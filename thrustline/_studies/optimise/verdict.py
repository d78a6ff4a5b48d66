"""What binds the design that was found, and what its user should know of it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from thrustline._base.errors import InputError
from thrustline._base.kernels.array import Array

from ..combinations import warnings_of
from .design import BINDS, Constraint, Design, Value
from .problem import Problem


@dataclass(frozen=True)
class Optimum:
    """The best design that passes, or else the nearest. `binding` tells all that `binds` it."""

    design: Design
    objective: Value | None
    binds: list[Constraint]
    binding: list[str]
    warnings: list[str]


def optimum_of(design: Design, found: Array, better: Array | None, remarks: list[str]) -> Optimum:
    """`found` is the design before it was rounded, and `better` the next choice, which fails."""
    problem, case = design.problem, design.case
    objective = (
        design.value(problem.objective) if problem.objective and design.cost < np.inf else None
    )
    idle, flat = _without_effect(problem, found)
    binds, binding = [], []
    if not design.failures:
        # A constraint may also bind by a jump, which a small step shows.
        beside = [(x, problem.rows(x[None])) for x in _steps_from(problem, found)]
        faults = [problem.faults(rows)[:, 0] for _, rows in beside if rows]
        worst = np.max([[its.excess for its in design.constraints], *faults], axis=0)
        binds = [its for its, x in zip(design.constraints, worst, strict=True) if x > -BINDS]
        binding = [*map(str, binds), *_ends(problem, found, idle)]
        if invalid := [x for x, rows in beside if not rows]:
            cause = _why_not(design, invalid[0])
            binding.append(f"the edge of the valid solutions, with no reserve. Beyond it: {cause}")
        if better is not None:
            pairs = zip(problem.variables, better.tolist(), strict=True)
            name = ", ".join(f"{its.key} = {its.choices[x]}" for its, x in pairs)
            binding.append(f"the next better choice is {name}, but {_why_not(design, better)}")
    warnings = warnings_of(case, design.solved) + [
        f"{name} is not checked, since it needs {case.lacking(name)}, which the case lacks"
        for name, its in case.spec.results.items()
        if its.check and name not in case.available()
    ]
    if not problem.conditions:
        warnings.append("there is no check and no condition, so any valid solution passes")
    warnings += [f"{key} changes neither the objective nor a constraint" for key in idle]
    if problem.objective and flat:
        cause = "does not change with what is varied, so this is only one design that passes"
        warnings.append(f"{problem.objective.text} {cause}")
    warnings = list(dict.fromkeys([*warnings, *remarks, *_signs(design, objective)]))
    return Optimum(design, objective, binds, binding, warnings)


def _steps_from(problem: Problem, found: Array) -> Iterator[Array]:
    yield found
    for place, its in enumerate(problem.variables):
        step = BINDS / 10 * (abs(found[place]) or np.ptp(its.ends))
        for value in (found[place] - step, found[place] + step) if its.continuous else ():
            yield problem.with_one(found, place, value)


def _ends(problem: Problem, found: Array, idle: list[str]) -> Iterator[str]:
    for its, value in zip(problem.variables, found, strict=True):
        for word, end in zip(("lower", "upper"), its.ends, strict=True):
            at_end = abs(value - end) <= 1e-7 * abs(end) + 1e-12 * np.ptp(its.ends)
            if at_end and len(its.choices) > 1 and not its.spec.rows and its.key not in idle:
                yield f"{its.key} at the {word} end of its range, {its.choices[end]}"


def _why_not(design: Design, values: Array) -> str:
    try:
        failures = design.moved(values).failures
    except InputError as error:
        failures = [str(error)]
    causes = "; ".join(x.replace(f"{design.case.name}: ", "") for x in failures)
    return causes or "a placement of the live load makes it fail"


def _signs(design: Design, objective: Value | None) -> Iterator[str]:
    """Where a result was taken with its sign, though its size may have been meant."""
    goal = design.problem.objective
    if goal and objective and goal.result and not goal.form and objective.value < 0:
        yield f"{goal.text} is taken with its sign. For its size, write abs({goal.result})"
    for its, met in zip(design.problem.conditions, design.constraints, strict=False):
        if its.left.result and not (its.left.form or its.check) and its.sign * met.limit > 0:
            other = design.value(its.left, -its.sign).value
            if other / met.limit < -1:
                reach = f"{its.left.text} reaches {design.case.units.text(other, its.left.unit)}"
                yield f"{reach}, which {its.text} allows. Write abs({its.left.result}) for its size"


def _without_effect(problem: Problem, found: Array) -> tuple[list[str], bool]:
    """The variables that change nothing here, and whether none changes the objective."""

    def summed_up(design: Array) -> list[float] | None:
        rows = problem.rows(design[None])
        return [x.max() for x in (rows.cost, *rows.excess)] if rows else None

    idle, flat, own = [], True, summed_up(found)
    for place, its in enumerate(problem.variables):
        values = its.at(np.linspace(0, 1, 6)) if its.continuous else np.array([*its.choices])
        values = values[values != found[place]]
        tried = [
            summed_up(problem.with_one(found, place, value))
            for value in values[:: 1 + len(values) // 8]
        ]
        same = [np.isclose(own, x, rtol=1e-11, atol=0) for x in tried if own and x]
        flat &= bool(same) and all(x[0] for x in same)
        if tried and len(same) == len(tried) and np.all(same):
            idle.append(its.key)
    return idle, flat
