"""One design under its fixed loads, to which a batch of further loads can be added."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thrustline._base.errors import InputError, NoSolutionError
from thrustline._base.spec import Spec, spell
from thrustline._base.text import suggest
from thrustline._base.units import DisplayUnits
from thrustline._files.cases.notices import worded
from thrustline._solvers import Solver, runs_of

Array = NDArray[Any]
Load = Mapping[str, Any]


@dataclass(frozen=True)
class Bridge:
    """A solver with the SI inputs and loads of one design."""

    solver: Solver
    inputs: Mapping[str, Any]
    loads: Sequence[Load] = ()
    units: DisplayUnits = field(default_factory=DisplayUnits)  # of the values in messages

    @property
    def spec(self) -> Spec:
        return self.solver.spec

    def worded(self, notice: Any) -> str:
        return worded(notice, self.spec, self.units)

    def solve(
        self, results: Iterable[str] | None, more: Sequence[Load] = (), *, trial: bool = False
    ) -> Any:
        return self.solver.solve(self.inputs, [*self.loads, *more], results, trial=trial)

    def solved(self, results: Iterable[str] | None, *, trial: bool = False) -> Any:
        """The valid solution under the fixed loads alone. That of a trial may hold more results."""
        names = None if results is None else tuple(results)
        if trial and names is not None:
            for known in self._solved.values():
                if known.results.keys() >= set(names) and not np.count_nonzero(known.status):
                    return known
        if (names, trial) not in self._solved:
            self._solved[names, trial] = self.solve(names, trial=trial)
        solution = self._solved[names, trial]
        if np.ndim(solution.status):
            raise InputError("a live load is placed on one design at a time, not on a batch")
        if solution.status:
            error = InputError if solution.status == 2 else NoSolutionError
            raise error(self.worded(solution.notices()[0]))
        return solution

    def values(self, results: Sequence[str]) -> list[Array]:
        """The entries of these results under the fixed loads alone."""
        found = self.solved(results, trial=True).results if results else {}
        return [np.ravel(found[name]) for name in results]

    @cached_property
    def _solved(self) -> dict[tuple[tuple[str, ...] | None, bool], Any]:
        return {}

    @cached_property
    def base(self) -> Any:
        return self.solved(None)

    @cached_property
    def length(self) -> float:
        """Loads lie between 0 and this."""
        self.require("point")
        length = runs_of(self.base)[0][1].length
        if length is None:
            raise InputError(f"no result of {self.spec.theory} depends on where a load stands")
        return float(np.ravel(length)[0])

    @cached_property
    def force_scale(self) -> float:
        """A force of the size that the structure carries."""
        results = self.base.results
        sizes = [np.max(np.abs(v)) for k, v in results.items() if self.spec.results[k].unit == "N"]
        return float(max(sizes, default=0)) or 1e4

    @cached_property
    def available(self) -> list[str]:
        """The results whose optional inputs are all given."""
        return self.spec.results_from(k for k, value in self.inputs.items() if value is not None)

    @cached_property
    def stations(self) -> Array:
        """Every position at which some result is given: where lines have their kinks and jumps."""
        alongs = {self.spec.results[name].along for name in self.available}
        found = self.values([name for name in self.available if name in alongs])
        return distinct(np.concatenate([[0, self.length], *found]), self.length)

    @cached_property
    def coarse(self) -> "Bridge":
        """The same design with no more than the usual `stations`, for what they do not change."""
        spec = self.spec.inputs.get("stations")
        if (
            spec
            and spec.integer
            and spec.default
            and self.inputs.get("stations", 0) > 4 * spec.default
        ):
            return replace(self, inputs={**self.inputs, "stations": int(spec.default)})
        return self

    def positions_of(self, result: str) -> Array | None:
        along = self.spec.results[result].along
        return self.solved([along], trial=True).results[along] if along else None

    def require(self, kind: str) -> None:
        if kind not in self.spec.loads:
            raise InputError(f"{self.spec.theory} takes no {kind} loads, so none can be placed")

    def check_name(self, result: str) -> None:
        if result not in self.spec.results:
            raise InputError(f"{result}: no such result. {suggest(result, self.spec.results)}")

    @property
    def superposes(self) -> bool:
        changed = self.spec.nonlinear.assumptions if self.spec.nonlinear else {}
        return changed.items() <= self.spec.chosen.items()

    @cached_property
    def linearised(self) -> "Bridge":
        """The same design under the assumptions that make its results superpose."""
        return self if self.superposes else replace(self, solver=self.solver.linearised)

    @property
    def linearising(self) -> str:
        """The assumptions of `linearised` as a user would type them."""
        changed = self.spec.nonlinear.assumptions if self.spec.nonlinear else {}
        return ", ".join(f"{name} = {spell(choice)}" for name, choice in changed.items())


def distinct(positions: Array, length: float) -> Array:
    """Those on the structure, in order, without the ones that only rounding tells apart."""
    ordered = np.sort(np.clip(positions, 0, length))
    kept: Array = ordered[np.diff(ordered, prepend=-np.inf) > 1e-6 * length]
    kept[-1] = ordered[-1]
    return kept


def point(force: Any, at: Any) -> Load:
    return {"kind": "point", "force": force, "at": at}
