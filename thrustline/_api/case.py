"""A structure with its loads, ready to be solved."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from thrustline._base.errors import InputError, NoSolutionError, ThrustlineError
from thrustline._base.host import own_arithmetic
from thrustline._base.spec import Choice
from thrustline._base.units import DisplayUnits
from thrustline._base.units.numbers import quoted
from thrustline._files.cases.loads import Entry, LiveLoad, factored
from thrustline._files.cases.overrides import overridden, position, scaled
from thrustline._solvers import Solver

from .result import Result

if TYPE_CHECKING:
    from thrustline._files.cases.reading import Request
    from thrustline._studies.live import Envelopes, InfluenceLine

ErrorT = TypeVar("ErrorT", bound=ThrustlineError)


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A case file as `thrustline.load` read it. `inputs` and `loads` are in SI units."""

    path: Path
    title: str
    hash: str
    project: dict[str, str]
    inputs: dict[str, Any]
    loads: list[dict[str, Any]]
    live_load: LiveLoad | None
    warnings: list[str]
    _solver: Solver
    _request: "Request"
    _typed: dict[str, str]
    _entries: list[Entry]  # what the file says of each of `loads`
    _live_case: str
    _factors: dict[str, dict[str, float]]  # of each combination, by load case or input
    # A combination has its name, its own factors, and the case of the whole file.
    _combination: str = ""
    _applied: dict[str, float] = field(default_factory=dict)
    _whole: "Case | None" = None

    @property
    def theory(self) -> str:
        return self._solver.source.name

    @property
    def assumptions(self) -> dict[str, Choice]:
        """The choice in force for every assumption of the theory."""
        return self._solver.spec.chosen

    @cached_property
    def combinations(self) -> dict[str, "Case"]:
        """A case with the factored loads of each of the file's combinations."""
        return {name: self._combined(name, factors) for name, factors in self._factors.items()}

    def assuming(self, **assumptions: Choice) -> "Case":
        """The same case under other assumptions."""
        case = self._request.assuming(assumptions).case()
        return case._combined(self._combination, self._applied) if self._whole else case

    def solve(self, /, *, results: Iterable[str] | None = None, **overrides: Any) -> Result:
        """Solve the case, with any inputs replaced by SI numbers or Pint quantities.

        Arrays make a batch, in which a design that fails gets NaN and a status. A single design
        that fails raises NoSolutionError or InputError. `loads` replaces all loads, and a name
        such as `loads[1].intensity` one key. `results` names the only ones to compute at once.
        """
        if self._factors:
            raise self._choose_combination()
        try:
            inputs, loads, warnings = overridden(self, overrides)
        except InputError as error:
            raise self._located(error) from None
        return Result(self, inputs, loads, warnings, overrides, results)

    @own_arithmetic()
    def influence(
        self, result: str, at: Any = None, *, number: int | None = None, midway: bool = False
    ) -> "InfluenceLine":
        """The influence line of a result, or of its entry `at` a position or with a `number`.

        With `midway`, a nonlinear theory is linearised halfway to the case's loads.
        """
        from thrustline._studies.live import influence_line

        if not isinstance(midway, int | np.bool_ | np.integer | None):
            raise InputError(f"{self._where}: midway: give True or False, not {quoted(midway)}")
        if self._factors and midway:
            raise self._choose_combination()
        (result,) = self._names([result])
        loads, live_load = ([], None) if self._factors else (self.loads, self.live_load)
        try:
            if isinstance(number, bool | np.timedelta64) or not isinstance(
                number, int | np.integer | None
            ):
                raise InputError(f"number: must be a whole number, not {quoted(number)}")
            return influence_line(
                self._solver, self.inputs, result, at=None if at is None else position(at),
                number=number, loads=loads, live_load=live_load, midway=midway,
            )  # fmt: skip
        except (InputError, NoSolutionError) as error:
            raise self._located(error) from None

    def envelopes(self, *results: str) -> "Envelopes":
        """The greatest and least values of results, with the live load placed at its worst."""
        if self._factors:
            raise self._choose_combination()
        return self._envelopes(self.inputs, self.loads, self._names(results) or None)

    @own_arithmetic()
    def _envelopes(
        self, inputs: Mapping[str, Any], loads: list[dict[str, Any]], results: Iterable[str] | None
    ) -> "Envelopes":
        from thrustline._studies.live import envelopes

        try:
            return envelopes(self._solver, inputs, loads, self.live_load, results)
        except (InputError, NoSolutionError) as error:
            raise self._located(error) from None

    def _results(self, inputs: Iterable[str], *, derived: bool = True) -> list[str]:
        """The results that these inputs allow, with those `derived` from the envelopes."""
        spec, given = self._solver.spec, set(inputs)
        if derived and self.live_load:
            given |= {
                name
                for name, its in spec.inputs.items()
                if its.envelope and given.issuperset(spec.results[its.envelope[0]].needs)
            }
        return [name for name, its in spec.results.items() if given.issuperset(its.needs)]

    def _names(self, given: Iterable[str]) -> list[str]:
        """The names of results that a caller gave."""
        names = list(given) if np.iterable(given) else [given]
        for name in names:
            if not isinstance(name, str):
                raise InputError(f"{self._where}: results: give each by name, not {quoted(name)}")
        return names

    def _choose_combination(self) -> InputError:
        return InputError(
            f"{self.path}: combinations: each is solved by itself. Choose one, with "
            f"--combination or as case.combinations[{next(iter(self._factors))!r}]"
        )

    def _located(self, error: ErrorT) -> ErrorT:
        """The error with the file's name before each line."""
        return type(error)("\n".join(f"{self._where}: {line}" for line in str(error).split("\n")))

    def _cause(self, error: Exception) -> str:
        """A located error on one line, without the file's name."""
        return "; ".join(line.removeprefix(f"{self._where}: ") for line in str(error).split("\n"))

    @property
    def _units(self) -> DisplayUnits:
        """Those of the values in messages."""
        return self._request.units

    @property
    def _where(self) -> str:
        """How a message about this case starts."""
        return f"{self.path}: combination {self._combination}" if self._whole else str(self.path)

    def _combined(self, name: str, factors: Mapping[str, float]) -> "Case":
        spec = self._solver.spec
        entries = [entry for entry in self._entries if factors.get(entry.load_case)]
        load_cases = {self._live_case, *(entry.load_case for entry in self._entries)}
        on_inputs = {key: factors[key] for key in self.inputs if key in factors.keys() - load_cases}
        live_factor = factors.get(self._live_case)
        return replace(
            self,
            inputs=self.inputs | {k: scaled(self.inputs[k], f) for k, f in on_inputs.items()},
            loads=[factored(entry.values, factors[entry.load_case], spec) for entry in entries],
            live_load=self.live_load._times(live_factor)
            if self.live_load and live_factor
            else None,
            _typed=self._typed
            | {k: f"{f:g} × {self._typed[k]}" for k, f in on_inputs.items() if k in self._typed},
            _entries=entries,
            _factors={},
            _combination=name,
            _applied=dict(factors),
            _whole=self,
        )

    def __repr__(self) -> str:
        return f"<Case {self._where}: {self.theory}, {self.title!r}>"
