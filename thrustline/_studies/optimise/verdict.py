"""A design as `solve` solves it: whether it passes, what binds it, and what is in doubt."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from thrustline._base.atomic import refuse_overwriting, replacing
from thrustline._base.errors import InputError, NoSolutionError
from thrustline._base.host import own_arithmetic
from thrustline._base.kernels.array import Array
from thrustline._files.cases.document import parsed
from thrustline._files.cases.editing import rewritten
from thrustline._files.cases.reading import Request
from thrustline._files.cases.record import CaseData

from ..combinations import Outcome, outcomes
from ..governing import Loading, governing
from .conditions import Condition, Term
from .problem import EQUAL, Problem, Rows

_BINDS = 1e-4  # within this share of its limit, or of a range
_EQUAL_WHEN_PLACED = 1e-5  # as closely as the live load's search can tell


@dataclass(frozen=True)
class Design:
    """The variables' SI `values` and their `texts`, with each combination solved."""

    problem: Problem
    values: Array
    texts: dict[str, str]
    request: Request
    case: CaseData
    solved: dict[str, Outcome]

    @cached_property
    def rows(self) -> Rows | None:
        if any(its.failure for its in self.solved.values()):
            return None
        values = {
            by: {k: np.reshape(x if np.size(x) else 0.0, (1, -1)) for k, x in its.worst.items()}
            for by, its in self.solved.items()
        }
        return self.problem.of_values(self.values[None], values)

    @cached_property
    def excess(self) -> list[float]:
        """For each condition, the share by which it fails. It holds at 0 or less."""
        found = []
        for its, x in (
            zip(self.problem.conditions, self.rows.excess, strict=True) if self.rows else ()
        ):
            placed = self.case.live_load and (its.left.result or its.right.result)
            allowed = _EQUAL_WHEN_PLACED if placed else EQUAL
            found.append(float(abs(x).max() - allowed if its.relation == "=" else x.max()))
        return found

    @property
    def cost(self) -> float:
        return float(self.rows.cost.max()) if self.rows else np.inf

    @property
    def fault(self) -> float:
        return float(np.max(self.excess, initial=0)) if self.rows else np.inf

    @property
    def passes(self) -> bool:
        return self.fault == 0


@dataclass(frozen=True)
class Value:
    """What a result, an input or their product comes to, in SI units, and where it does."""

    name: str
    value: float
    unit: str
    combinations: list[str] = field(default_factory=list)  # all in which it is as bad
    at: float | None = None


@dataclass(frozen=True)
class Constraint:
    """A check, or a condition that was asked for, at its worst."""

    name: str
    value: Value
    limit: float
    holds: bool
    binds: bool


@dataclass(frozen=True)
class Optimum:
    """The best design that passes, or with `failures` the nearest. `binding` is in words."""

    design: Design
    objective: Value | None
    constraints: list[Constraint]
    binding: list[str]
    warnings: list[str]
    failures: list[str]

    @property
    def inputs(self) -> dict[str, float | int | str]:
        design, found = self.design, dict[str, float | int | str]()
        for its, x in zip(design.problem.variables, design.values.tolist(), strict=True):
            found[its.key] = its.choices[x] if its.spec.rows else int(x) if its.spec.integer else x
        return found

    @own_arithmetic()
    def write(self, path: Path) -> None:
        """The case file with this design, which is read back and solved before it is in place."""
        design = self.design
        check_writable(design.case, path)
        if self.failures:
            raise NoSolutionError(f"{path}: is not written, since no design passes")
        data = rewritten(design.request, design.case, path).encode("utf-8")
        with replacing(path) as file:
            case = Request(parsed(data, path.resolve()), {}, {}, design.case.units).case()

            errors = [
                error for its in outcomes(case, case.usual()).values() for error in its.errors
            ]
            if errors or _stated(case) != _stated(design.case):
                cause = "\n".join(errors) or "it would not be the design that was found"
                raise NoSolutionError(f"{path}: is not written: {cause}")
            file.write(data)


def check_writable(case: CaseData, path: Path) -> None:
    refuse_overwriting(path, *case.files)
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: the design is a case file, so its name must end in .toml")
    if case.path is None:
        raise InputError(f"{path}: only a case that was read from a file can be written")
    if case.whole:
        raise InputError(
            f"{path}: would hold all the loads, while the design is for {case.combination} alone. "
            "Optimise for all combinations"
        )


def _stated(case: CaseData) -> str:
    return repr([case.spec.chosen, case.inputs, case.loads, case.live_load, case.factors])


def optimum_of(
    problem: Problem, design: Design, found: Array, better: Array | None, remarks: list[str]
) -> Optimum:
    """`found` is the design before it was rounded, and `better` the next choice, which fails."""
    case, goal, constraints = design.case, problem.objective, []
    unrounded = problem.rows(found[None])
    close = problem.faults(unrounded)[:, 0] if unrounded else np.array(design.excess)
    for its, excess, before in zip(problem.conditions, design.excess, close, strict=False):
        sign = 0 if its.relation == "=" else 1 if "<" in its.relation else -1
        value = _value(design, its.left, sign, its.only)
        limit = _value(design, its.right, -sign, its.only).value
        binds = design.passes and bool(max(excess, before) > -_BINDS)
        constraints.append(Constraint(its.text, value, limit, excess <= 0, binds))
        remarks += (
            _other_sign(design, its.left, limit) if sign * limit > 0 and not its.check else ()
        )
    objective = _value(design, goal, 0) if goal and design.rows else None
    if goal and objective and goal.result and not goal.form and objective.value < 0:
        remarks.append(
            f"{goal.text} is taken with its sign. For its size, write abs({goal.result})"
        )
    binding = [_named(its.name, its.value.combinations) for its in constraints if its.binds]
    if design.passes:
        binding += [*_ends(problem, found), *_edges(design, found), *_next(design, better)]
    unchecked = [
        f"{name} is not checked, since it needs {case.lacking(name)}, which the case lacks"
        for name, its in case.spec.results.items()
        if its.check and name not in case.available()
    ]
    if not problem.conditions:
        unchecked.append("there is no check and no condition, so any valid solution passes")
    failures = [its.failure for its in design.solved.values() if its.failure] + [
        f"{case.where}: {_named(its.name, its.value.combinations)}: fails, with "
        + " against ".join(
            case.units.text(x, its.value.unit, 8) for x in (its.value.value, its.limit)
        )
        for its in constraints
        if not its.holds
    ]
    warnings = list(dict.fromkeys([*unchecked, *remarks, *_idle(problem, found)]))
    return Optimum(design, objective, constraints, binding, warnings, failures)


def _value(design: Design, term: Term, sign: int, only: str | None = None) -> Value:
    """The greatest that a term comes to, or with -1 its least, or with 0 what governs."""
    factor = float(design.problem.factor(term, design.values[None])[0, 0])
    if not term.result:
        return Value(term.text, factor, term.unit)
    sense = design.problem.sense(term)
    if sign and not term.form:
        sense = "max" if sign * factor > 0 else "min"
    having = [
        x for by, x in design.solved.items() if term.result in x.values and only in (None, by)
    ]
    worst = governing(having, term.result, sense)
    each = [governing([its], term.result, sense) for its in having]
    size = abs if term.form == "abs" else float
    alike = [x for x in each if abs(size(x.value) - size(worst.value)) <= _BINDS * abs(worst.value)]
    names = [its.case.combination for its in alike if its.case.whole]
    return Value(term.text, factor * size(worst.value), term.unit, names, worst.at)


def _named(name: str, combinations: list[str]) -> str:
    return f"{name} in {' and '.join(combinations)}" if combinations else name


def _other_sign(design: Design, term: Term, limit: float) -> Iterator[str]:
    if term.result and not term.form:
        other = _value(design, term, -1 if limit > 0 else 1).value
        if other / limit < -1:
            reach = design.case.units.text(other, term.unit)
            yield f"{term.text} also reaches {reach}. To limit both signs, write abs({term.result})"


def _ends(problem: Problem, found: Array) -> Iterator[str]:
    for its, value in zip(problem.variables, found, strict=True):
        for word, end in zip(("lower", "upper"), its.ends, strict=True):
            near = its.continuous and abs(its.share_of(value) - its.share_of(end)) < 1e-7
            if (near or value == end) and len(its.choices) > 1 and not its.spec.rows:
                yield f"{its.key} at the {word} end of its range, {its.choices[end]}"


def _edges(design: Design, found: Array) -> Iterator[str]:
    """Where a small step leaves no valid solution."""
    problem = design.problem
    for place, its in enumerate(problem.variables):
        for step in (-_BINDS, _BINDS) if its.continuous else ():
            beside = found.copy()
            beside[place] = its.at(np.array(its.share_of(found[place]) + step))
            if cause := _why_invalid(problem, beside):
                yield f"the edge of the valid solutions, with no reserve. Just beyond it, {cause}"
                return


def _next(design: Design, better: Array | None) -> Iterator[str]:
    if better is None:
        return
    problem = design.problem
    pairs = zip(problem.variables, better.tolist(), strict=True)
    name = ", ".join(f"{its.key} = {its.choices[x]}" for its, x in pairs)
    if rows := problem.rows(better[None]):
        faults = zip(problem.conditions, problem.faults(rows)[:, 0], strict=True)
        failed = dict.fromkeys(_where_worst(problem, its, better) for its, x in faults if x > 0)
        yield f"{', '.join(failed)}, which the next better choice fails: {name}"
    else:
        yield f"the next better choice, {name}, is not valid: {_why_invalid(problem, better)}"


def _where_worst(problem: Problem, condition: Condition, design: Array) -> str:
    names = []
    if condition.relation != "=" and condition.left.result and not condition.left.form:
        changes = problem.changes(design[None])
        for by, its in problem.loadings.items():
            values = {by: its.values(changes, 1)[0]}
            if by and condition.only in (None, by) and _has(values[by], condition):
                names += [by] * bool(problem.excess(condition, design[None], values).max() > 0)
    return _named(condition.text, names)


def _has(values: Mapping[str, Array], condition: Condition) -> bool:
    return {condition.left.result, condition.right.result} <= {"", *values}


def _why_invalid(problem: Problem, design: Array) -> str:
    loadings: list[Loading] = [*problem.loadings.values()]
    return next(filter(None, (its.failure(problem.changes(design[None])) for its in loadings)), "")


def _idle(problem: Problem, found: Array) -> Iterator[str]:
    """Warnings of what makes no difference, so that the design is only one of many."""
    if not (own := problem.rows(found[None])):
        return
    moved = []  # for each variable, whether the objective changes with it
    for place, its in enumerate(problem.variables):
        values = its.at(np.linspace(0, 1, 5)) if its.continuous else np.array([*its.choices])
        values = values[values != found[place]]
        designs = np.tile(found, (len(values), 1))
        designs[:, place] = values
        tried = [problem.rows(x[None]) for x in designs[:: -(-len(designs) // 8) or 1]]
        changes = [_changes(own, rows) for rows in tried if rows]
        moved.append(not changes or any(cost for cost, _ in changes))
        if tried and all(tried) and not np.any(changes):
            yield f"{its.key} changes neither the objective nor a condition: any value would do"
    if problem.objective and not any(moved):
        yield (
            f"{problem.objective.text} does not change with what is varied, so this design is "
            "only one of those that pass"
        )


def _changes(old: Rows, new: Rows) -> tuple[bool, bool]:
    """Whether the cost differs, and whether any condition does."""
    before, after = ([x.max() for x in (rows.cost, *rows.excess)] for rows in (old, new))
    differs = ~np.isclose(before, after, rtol=1e-11, atol=0)
    return bool(differs[0]), bool(differs[1:].any())
