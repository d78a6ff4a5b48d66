"""The results of a case, for one design or a batch."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from thrustline._base.errors import InputError, NoSolutionError
from thrustline._base.host import own_arithmetic
from thrustline._base.text import suggest
from thrustline._files.cases.notices import Raised, portable, raised, rejections
from thrustline._files.cases.values import in_range, range_demand

if TYPE_CHECKING:
    from .case import Case

WITHOUT_LIVE_LOAD = "live_load: is not in these results, but in their envelopes"


class Result:
    """Each result of the theory is an attribute, in SI units, with the batch's axes first.

    `status` is 0 for a solved design, 1 where there is no valid solution and 2 for bad input.
    """

    def __init__(
        self,
        case: "Case",
        inputs: Mapping[str, Any],
        loads: list[dict[str, Any]],
        warnings: list[str],
        overridden: Iterable[str],
        results: Iterable[str] | None,
    ) -> None:
        self._case, self._inputs, self._loads = case, inputs, loads
        self._read_warnings, self._overridden = warnings, tuple(overridden)
        self._values: dict[str, Any] = {}
        self._solutions: list[Any] = []
        self._out_of_range: dict[str, Any] = {}
        self.status: Any = 0
        if results is None:
            self._compute(None)
        else:
            names = case._names([results] if isinstance(results, str) else results)
            self._compute([name for name in names if name not in self._derived])
            self._get(names)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._values:
            specs = self._case._solver.spec.results
            if name not in specs:
                raise AttributeError(f"{name}: no such result. {suggest(name, specs)}")
            self._get([name])
        return self._values[name]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_solutions": list(map(portable, self._solutions))}

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._available]

    @property
    def results(self) -> dict[str, Any]:
        """Every result that the case's inputs allow, by name."""
        return self._get(self._available)

    @property
    def warnings(self) -> list[str]:
        """Those of the file and of the solver. A batch has each once, for its first design."""
        status = np.ravel(self.status)
        found: dict[tuple[str, str], str] = {}
        for notice in self._raised():
            if not notice.status and notice.kind not in found:
                for number in notice.designs[status[notice.designs] == 0][:1]:
                    place = ", ".join(map(str, np.unravel_index(number, np.shape(self.status))))
                    found[notice.kind] = (place and f"first in design {place}: ") + notice.text(
                        number
                    )
        live = [WITHOUT_LIVE_LOAD] if self._case.live_load else []
        return [*self._case.warnings, *self._read_warnings, *live, *found.values()]

    def notices(self, *design: int) -> list[str]:
        """Why the design at this place in the batch failed, or else its warnings."""
        shape = np.shape(self.status)
        if len(design) != len(shape):
            raise IndexError(f"give one index for each axis of the batch, whose shape is {shape}")
        design = tuple(range(size)[index] for index, size in zip(design, shape, strict=True))
        for name, values in self._out_of_range.items():
            own = np.broadcast_to(values, (*shape, values.shape[-1]))[design]
            if demands := self._range_demands({name: own}):
                return demands
        number = int(np.ravel_multi_index(design, shape)) if shape else 0
        return self._notices(number).get(number, [])

    @own_arithmetic()
    def plot(self, *results: str, units: str = "si") -> Any:
        """A Matplotlib figure of these results, or else of the theory's own figures."""
        from .plot import plot

        return plot(self, self._case._names(results), units)

    @own_arithmetic()
    def explain(self, name: str, *, units: str = "si") -> Any:
        """The step that gives a result or a symbol, with its numbers, for Jupyter to typeset."""
        from .notebook import explain

        return explain(self, str(name), units)

    @own_arithmetic()
    def _repr_html_(self) -> str:
        from .notebook import result_html

        return result_html(self)

    def _notices(self, only: int | None = None) -> dict[int, list[str]]:
        """The notices of the designs that have any, by their number in the flattened batch."""
        status = np.ravel(self.status)
        found: dict[int, list[str]] = {}
        for notice in self._raised(only):
            for number in notice.designs[status[notice.designs] == notice.status].tolist():
                texts = found.setdefault(number, [])
                if not (texts and notice.status) and (text := notice.text(number)) not in texts:
                    texts.append(text)
        return found

    def _raised(self, only: int | None = None) -> list[Raised]:
        numbers, units = self._load_numbers, self._case._units
        return [n for solution in self._solutions for n in raised(solution, numbers, units, only)]

    @cached_property
    def _derived(self) -> list[str]:
        """The results that the theory makes of the live load's envelopes."""
        spec = self._case._solver.spec
        filled = {name for name, its in spec.inputs.items() if its.envelope}
        return [name for name, its in spec.results.items() if filled.intersection(its.needs)]

    @cached_property
    def _available(self) -> list[str]:
        return self._case._results(self._inputs, derived=not np.ndim(self.status))

    @cached_property
    def _envelopes(self) -> Any:
        return self._case._envelopes(self._inputs, self._loads, None)

    @property
    def _load_numbers(self) -> list[int]:
        if self._case._whole and "loads" not in self._overridden:
            return [entry.number for entry in self._case._entries]
        return list(range(1, len(self._loads) + 1))

    def _get(self, names: Iterable[str]) -> dict[str, Any]:
        """These results, with those not yet known computed in one pass."""
        names = list(names)
        lacking = [name for name in names if name not in self._values]
        if any(name in self._derived for name in lacking):
            self._values |= self._envelopes.derived
        if lacking := [name for name in lacking if name not in self._values]:
            self._compute(lacking)
        return {name: self._values[name] for name in names}

    def _compute(self, names: Iterable[str] | None) -> None:
        case = self._case
        try:
            solution = case._solver.solve(self._inputs, self._loads, names)
        except InputError as error:
            raise case._located(error) from None
        status, specs = solution.status, case._solver.spec.inputs
        for name in self._overridden:
            if name in specs and not specs[name].used:
                status = self._check_unused(name, status)
        if type(status) is int:
            if status:
                raise case._located(self._failure(solution, status))
        elif status is not solution.status or self._solutions:
            # A design that fails in any way has no results at all.
            status = np.maximum(status, self.status).astype(np.int8)
            for values in [*self._values.values(), *solution.results.values()]:
                values[status != 0] = np.nan
        self.status = status
        self._solutions.append(solution)
        self._values |= solution.results

    def _check_unused(self, name: str, status: Any) -> Any:
        """The solver never sees an input that its assumptions leave out, so check its range."""
        spec = self._case._solver.spec.inputs[name]
        values = np.asarray(self._inputs[name], dtype=float)
        values = values.reshape(-1) if spec.per else values[..., None]
        with np.errstate(invalid="ignore"):
            wrong = ~in_range(values, spec).all(axis=-1)
        if not wrong.any():
            return status
        self._out_of_range[name] = values
        return 2 if type(status) is int else np.where(wrong, 2, status)

    def _range_demands(self, inputs: Mapping[str, Any]) -> list[str]:
        specs = self._case._solver.spec.inputs
        return [
            f"{name}: {range_demand(number, specs[name], self._case._units)}"
            for name, value in inputs.items()
            for number in [n for n in np.ravel(value).tolist() if not in_range(n, specs[name])][:1]
        ]

    def _failure(self, solution: Any, status: int) -> InputError | NoSolutionError:
        found = raised(solution, self._load_numbers, self._case._units)
        if status == 1:
            return NoSolutionError(next(notice.text(0) for notice in found if notice.status))
        # A value out of range is the cause of whatever else the solver rejects.
        causes = self._range_demands(self._inputs) or [n.text(0) for n in rejections(found)]
        return InputError("\n".join(causes))

    def __repr__(self) -> str:
        batch = f", batch of shape {self.status.shape}" if np.ndim(self.status) else ""
        return f"<Result of {self._case._where}{batch}: {', '.join(self._available)}>"
