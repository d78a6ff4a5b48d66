"""One design as `solve` solves it: read from its text, and with the live load placed afresh."""

from collections.abc import Collection, Sequence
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

from ..combinations import Outcome, outcome, outcomes
from ..governing import governing
from ..live.bridge import Bridge
from ..live.envelope import why_no_line
from ..live.sampling import behaviour
from .conditions import Term
from .problem import EQUAL, Problem

BINDS = 1e-4  # within this share of its limit
_EQUAL_WHEN_PLACED = 1e-5  # as closely as the live load's search can tell


@dataclass(frozen=True)
class Value:
    """What a term comes to, in SI units, and where it does."""

    value: float
    unit: str
    combinations: list[str] = field(default_factory=list)  # all in which it is as bad
    at: float | None = None


@dataclass(frozen=True)
class Constraint:
    """A check or a condition at its worst. It fails by the share `excess`, if that is above 0."""

    name: str
    worst: Value
    limit: float
    excess: float

    def __str__(self) -> str:
        names = self.worst.combinations
        return f"{self.name} in {' and '.join(names)}" if names else self.name


class Design:
    """Made of each variable's SI value and text. `results` are as for `outcome`."""

    def __init__(
        self,
        problem: Problem,
        request: Request,
        results: Collection[str] | None,
        typed: Sequence[tuple[float, str]],
    ) -> None:
        self.problem, self._results = problem, results
        self.values = np.array([value for value, _ in typed])
        self.texts = {v.key: text for v, (_, text) in zip(problem.variables, typed, strict=True)}
        self.request = request.setting(self.texts)
        self.case = self.request.case()
        each = self.case.combinations or {"": self.case}
        self.solved = {name: self._solve(name, its) for name, its in each.items()}
        self.failures = [its.failure for its in self.solved.values() if its.failure]
        self.constraints: list[Constraint] = []
        self.cost = self.fault = np.inf
        if not self.failures:
            self._judge()

    def moved(self, values: Array) -> "Design":
        pairs = zip(self.problem.variables, values.tolist(), strict=True)
        typed = [next(iter(its.near(value, 12).items())) for its, value in pairs]
        return Design(self.problem, self.request, self.problem.wanted, typed)

    @cached_property
    def inputs(self) -> dict[str, float | str]:
        return {
            its.key: its.choices[x] if its.spec.rows else int(x) if its.whole else x
            for its, x in zip(self.problem.variables, self.values.tolist(), strict=True)
        }

    def value(self, term: Term, sign: int = 0, only: str | None = None) -> Value:
        """The greatest that a term comes to, or with -1 its least, or with 0 what governs."""
        factor = float(self.problem.factor(term, self.values[None])[0, 0])
        if not term.result:
            return Value(factor, term.unit)
        sense = self.problem.sense(term)
        if sign and not term.form:
            sense = "max" if sign * factor > 0 else "min"
        having = [x for x in self.solved.values() if term.result in x.values]
        having = having if only is None else [self.solved[only]]
        size, worst = abs if term.form == "abs" else float, governing(having, term.result, sense)
        names = [
            its.case.combination
            for its in (governing([one], term.result, sense) for one in having if one.case.whole)
            if abs(size(its.value) - size(worst.value)) <= BINDS * abs(worst.value)
        ]
        return Value(factor * size(worst.value), term.unit, names, worst.at)

    @own_arithmetic()
    def write(self, path: Path) -> None:
        """The case file with this design, which is read back and solved before it is in place."""
        check_writable(self.case, path)
        if self.failures:
            raise NoSolutionError(f"{path}: is not written, since no design passes")
        data = rewritten(self.request, self.case, path).encode("utf-8")
        with replacing(path) as file:
            case = Request(parsed(data, path.resolve()), {}, {}, self.case.units).case()
            errors = [x for its in outcomes(case, case.usual()).values() for x in its.errors]
            if errors or _stated(case) != _stated(self.case):
                cause = "\n".join(errors) or "it would not be the design that was found"
                raise NoSolutionError(f"{path}: is not written: {cause}")
            file.write(data)

    def _solve(self, combination: str, case: CaseData) -> Outcome:
        """The problem learns of a placement that leaves no solution."""
        loading = self.problem.loadings[combination]
        try:
            found = outcome(case, self._results)
            assert found.result is not None
            found.result.get(loading.names)  # which must not be left out
        except NoSolutionError as error:
            if error.placement:
                loading.hold_placed(case, [error.placement])
            return Outcome(case, failure=str(error))
        bridge = Bridge(case.solver, case.inputs, case.loads, case.units)
        for name in filter(found.lacks_live_load, loading.names):
            if behaviour(bridge, name) != "constant":
                cause = why_no_line(bridge, name, "envelope")
                raise InputError(f"{case.where}: {cause}. To limit any other, make it a t.check")
        return found

    def _judge(self) -> None:
        problem, case = self.problem, self.case
        values = {
            by: {k: np.reshape(x if np.size(x) else 0.0, (1, -1)) for k, x in its.worst.items()}
            for by, its in self.solved.items()
        }
        rows = problem.of_values(self.values[None], values)
        for its, own in zip(problem.conditions, rows.excess, strict=True):
            allowed = _EQUAL_WHEN_PLACED if case.live_load and its.has_result else EQUAL
            excess = float(own.max() if its.sign else abs(own).max() - allowed)
            worst = self.value(its.left, its.sign, its.only)
            limit = self.value(its.right, -its.sign, its.only).value
            self.constraints.append(new := Constraint(its.text, worst, limit, excess))
            if not excess <= 0:
                texts = [case.units.text(x, worst.unit, 8) for x in (worst.value, limit)]
                self.failures.append(f"{case.where}: {new}: fails, with {' against '.join(texts)}")
        self.cost = float(rows.cost.max())
        self.fault = float(np.max([its.excess for its in self.constraints], initial=0))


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
