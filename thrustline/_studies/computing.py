"""The results of one case, computed when they are asked for: of one design, or of a batch."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from thrustline._base.errors import InputError, NoSolutionError
from thrustline._base.extremes import Extremes
from thrustline._base.host import own_arithmetic
from thrustline._files.cases.notices import Raised, portable, raised, rejections
from thrustline._files.cases.overrides import overridden, position
from thrustline._files.cases.record import CaseData
from thrustline._files.cases.values import in_range, range_fault
from thrustline._solvers import backend_of

from .between import Search
from .keeping import copies_of

if TYPE_CHECKING:
    from .live import Envelopes, InfluenceLine


class Computed:
    """`values` holds the results so far: at first the named ones, or all that are not on request.

    One design that fails raises. In a batch it has NaN, and a `status` other than 0.
    The warnings of a batch are computed when they are first read, unless it is `warned` at once.
    """

    def __init__(
        self,
        case: CaseData,
        overrides: Mapping[str, Any],
        results: Collection[str] | None = None,
        *,
        warned: bool = False,
    ) -> None:
        case.require_one_combination()
        try:
            self.inputs, self.loads, warnings = overridden(case, overrides)
        except InputError as error:
            raise case.located(error) from None
        self.case, self.read_warnings = case, case.warnings + warnings
        self.values: dict[str, Any] = {}
        self.status: Any = 0
        self.enveloped: Collection[str] | None = None  # the only results that need an envelope
        self._overridden = tuple(overrides)
        self._solutions: list[Any] = []
        self._out_of_range: dict[str, Any] = {}
        self._extremes: dict[str, Extremes] = {}
        self._doubts: dict[str, Any] = {}  # about extremes, with the designs that they are for
        holders = (self.inputs, *self.loads) if overrides else ()
        lent = [(its, key) for its in holders for key, x in its.items() if _is_of_floats(x)]
        self._unwarned = bool(lent) and not warned and case.spec.warnings_can_wait
        self._compute(None if results is None else [x for x in results if x not in self._derived])
        if lent:
            self._part_with(lent)
        if results is not None:
            self.get(results)

    def _part_with(self, lent: list[tuple[dict[str, Any], str]]) -> None:
        """Keep nothing of the caller's arrays, which a module's notices may show too."""
        for (its, key), own in zip(lent, copies_of([x[key] for x, key in lent]), strict=True):
            its[key] = own
        if self.backend == "numpy":
            self._solutions = list(map(portable, self._solutions))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_solutions": list(map(portable, self._solutions))}

    @cached_property
    def available(self) -> list[str]:
        placed = self.case.live_load is not None and not np.ndim(self.status)
        return self.case.spec.results_from(self.inputs, live_load=placed)

    @cached_property
    def envelopes(self) -> "Envelopes":
        return envelopes_of(self.case, self.inputs, self.loads, among=self.enveloped)

    def get(self, names: Iterable[str]) -> dict[str, Any]:
        """These results, with those not yet known computed in one pass."""
        names = list(names)
        if any(name in self._derived for name in names if name not in self.values):
            self.values |= self.envelopes.derived
        if lacking := [name for name in names if name not in self.values]:
            self._compute(lacking)
        return {name: self.values[name] for name in names}

    def extremes(self, names: Collection[str]) -> dict[str, Extremes]:
        """Of those of these results that run along the structure, without the live load."""
        search = Search(self.case.solver, self.inputs, self.loads, self.get, self._doubts)
        try:
            self._extremes |= search.extremes([n for n in names if n not in self._extremes])
        except InputError as error:
            raise self.case.located(error) from None
        return {name: self._extremes[name] for name in names if name in self._extremes}

    def solver_warnings(self) -> list[str]:
        """Each once, for the first design that has it."""
        if not (notices := self._raised()):
            return list(self._doubts)
        status, shape = np.ravel(self.status), np.shape(self.status)
        found: dict[tuple[str, str], str] = {}
        for notice in notices:
            if not notice.status and notice.kind not in found:
                for number in notice.designs[status[notice.designs] == 0][:1]:
                    place = shape and ", ".join(map(str, np.unravel_index(number, shape)))
                    text = notice.text(number)
                    found[notice.kind] = f"first in design {place}: {text}" if place else text
        return [*found.values(), *self._doubts]

    def notices_at(self, place: tuple[int, ...]) -> list[str]:
        """Why the design at this place in the batch failed, or else its warnings."""
        shape = np.shape(self.status)
        for name, values in self._out_of_range.items():
            own = np.broadcast_to(values, (*shape, values.shape[-1]))[place]
            if demands := self._range_demands({name: own}):
                return demands
        number = int(np.ravel_multi_index(place, shape)) if shape else 0
        return self.notices(number).get(number, [])

    def notices(self, only: int | None = None) -> dict[int, list[str]]:
        """The notices of the designs that have any, by their number in the flattened batch."""
        status = np.ravel(self.status)
        found: dict[int, list[str]] = {}
        for notice in self._raised(only):
            for number in notice.designs[status[notice.designs] == notice.status].tolist():
                texts = found.setdefault(number, [])
                if not (texts and notice.status) and (text := notice.text(number)) not in texts:
                    texts.append(text)
        for text, where in self._doubts.items():
            for number in np.flatnonzero(np.ravel(where) & (status == 0)).tolist():
                found.setdefault(number, []).append(text)
        return found

    def _raised(self, only: int | None = None) -> list[Raised]:
        given = self.case.spec, self._load_numbers, self.case.units
        first, *later = ([*raised(solution, *given, only)] for solution in self._solutions)
        if self._unwarned and not np.all(
            self.status if only is None else np.ravel(self.status)[only]
        ):
            warnings = (its for its in raised(self._warnings, *given, only) if not its.status)
            first = sorted([*warnings, *first], key=lambda notice: notice.start)
        return [*chain(first, *later)]

    @cached_property
    def _warnings(self) -> object:
        """A solution with those that a trial spares."""
        return portable(self.case.solver.solve(self.inputs, self.loads, []))

    @cached_property
    def _derived(self) -> list[str]:
        """The results that the theory makes of the live load's envelopes."""
        spec = self.case.spec
        filled = {name for name, its in spec.inputs.items() if its.envelope}
        return [name for name, its in spec.results.items() if filled.intersection(its.needs)]

    @property
    def _load_numbers(self) -> list[int]:
        if self.case.whole and "loads" not in self._overridden:
            return [entry.number for entry in self.case.entries]
        return list(range(1, len(self.loads) + 1))

    def _compute(self, names: Iterable[str] | None) -> None:
        case, trial = self.case, self._unwarned or bool(self._solutions)
        try:
            solution = case.solver.solve(self.inputs, self.loads, names, trial=trial)
        except InputError as error:
            raise case.located(error) from None
        status, specs = solution.status, case.solver.spec.inputs
        for name in self._overridden:
            if name in specs and not specs[name].used and not specs[name].rows:
                status = self._check_unused(name, status)
        if type(status) is int:
            if status:
                raise case.located(self._failure(solution, status))
        elif status is not solution.status or self._solutions:
            # A design that fails in any way has no results at all.
            status = np.maximum(status, self.status).astype(np.int8)
            for values in solution.results.values():
                values[status != 0] = np.nan
            if (failed := (status != 0) & (self.status == 0)).any():
                self._withdraw(failed)
        self.status = status
        if not self._solutions:
            self.backend = backend_of(solution)
        self._solutions.append(solution)
        self.values |= solution.results

    def _withdraw(self, failed: Any) -> None:
        """Blank these designs in what is known, in copies: the caller may hold the originals."""

        def blanked(values: Any) -> Any:
            values = np.copy(values)
            values[failed] = np.nan
            return values

        for name, values in self.values.items():
            self.values[name] = blanked(values)
        for name, its in self._extremes.items():
            arrays = {key: blanked(getattr(its, key)) for key in ("max", "min", "max_at", "min_at")}
            self._extremes[name] = replace(its, **arrays)

    def _check_unused(self, name: str, status: Any) -> Any:
        """The solver never sees an input that its assumptions leave out, so check its range."""
        spec = self.case.spec.inputs[name]
        values = np.asarray(self.inputs[name], dtype=float)
        ends = (float(values.min()), float(values.max())) if values.size else ()
        if not (spec.integer and values.ndim) and all(in_range(end, spec) for end in ends):
            return status
        values = values.reshape(-1) if spec.per else values[..., None]
        with np.errstate(invalid="ignore"):
            wrong = ~in_range(values, spec).all(axis=-1)
        if not wrong.any():
            return status
        self._out_of_range[name] = values.copy()
        return 2 if type(status) is int else np.where(wrong, 2, status)

    def _range_demands(self, inputs: Mapping[str, Any]) -> list[str]:
        specs = self.case.spec.inputs
        return [
            f"{name}: {fault}"
            for name, value in inputs.items()
            if (fault := range_fault(value, specs[name], self.case.units))
        ]

    def _failure(self, solution: Any, status: int) -> InputError | NoSolutionError:
        found = raised(solution, self.case.spec, self._load_numbers, self.case.units)
        if status == 1:
            return NoSolutionError(next(notice.text(0) for notice in found if notice.status))
        # A value out of range is the cause of whatever else the solver rejects.
        causes = self._range_demands(self.inputs) or [n.text(0) for n in rejections(found)]
        return InputError("\n".join(causes))


def _is_of_floats(value: object) -> bool:
    return type(value) is np.ndarray and value.dtype.kind == "f"


@own_arithmetic()
def envelopes_of(
    case: CaseData,
    inputs: Mapping[str, Any],
    loads: list[dict[str, Any]],
    results: Iterable[str] | None = None,
    among: Collection[str] | None = None,
) -> "Envelopes":
    from .live import envelopes

    case.require_one_combination()
    try:
        return envelopes(case.solver, inputs, loads, case.live_load, results, among, case.units)
    except (InputError, NoSolutionError) as error:
        raise case.located(error) from None


@own_arithmetic()
def influence_of(
    case: CaseData, result: str, at: object, number: int | None, midway: bool
) -> "InfluenceLine":
    from .live import influence_line

    if midway:
        case.require_one_combination()
    loads, live_load = ([], None) if case.factors else (case.loads, case.live_load)
    try:
        return influence_line(
            case.solver, case.inputs, result, at=None if at is None else position(at),
            number=number, loads=loads, live_load=live_load, midway=midway, units=case.units,
        )  # fmt: skip
    except (InputError, NoSolutionError) as error:
        raise case.located(error) from None
