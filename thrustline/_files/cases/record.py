"""A case as it was read: plain values beside the solver of its theory."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from thrustline._base.errors import InputError, ThrustlineError
from thrustline._base.spec import Spec
from thrustline._base.units import DisplayUnits
from thrustline._solvers import Solver

from .loads import Entry, LiveLoad, factored
from .mistakes import NO_FILE
from .notes import Note, image_path
from .values import scaled

ErrorT = TypeVar("ErrorT", bound=ThrustlineError)


@dataclass(frozen=True, eq=False, repr=False)
class Stated:
    """What a case file says. `inputs` and `loads` are in SI units."""

    path: Path | None
    title: str
    hash: str
    project: dict[str, str]
    inputs: dict[str, Any]
    loads: list[dict[str, Any]]
    live_load: LiveLoad | None
    warnings: list[str]


@dataclass(frozen=True, eq=False, repr=False)
class CaseData(Stated):
    """A whole case, or one combination of it."""

    solver: Solver
    units: DisplayUnits  # of the values in messages
    changes: dict[str, Any]  # the assumptions and inputs that replace the file's, as typed
    later: frozenset[str]  # the inputs that a sweep will give
    typed: dict[str, str]
    entries: list[Entry]  # what the file says of each of `loads`
    live_case: str
    factors: dict[str, dict[str, float]]  # of each combination, by load case or input
    notes: list[Note]
    folder: Path  # from which its paths start
    # A combination has its name, its own factors, and the case of the whole file.
    combination: str = ""
    applied: dict[str, float] = field(default_factory=dict)
    whole: "CaseData | None" = None

    @property
    def spec(self) -> Spec:
        return self.solver.spec

    @property
    def theory(self) -> str:
        return self.solver.source.name

    @property
    def name(self) -> str:
        return str(self.path or NO_FILE)

    @property
    def where(self) -> str:
        """How a message about this case starts."""
        return f"{self.name}: combination {self.combination}" if self.whole else self.name

    @property
    def files(self) -> list[Path]:
        """The case file, its images, and all that its derivation read."""
        return [*filter(None, [self.path]), *self.images.values(), *self.solver.readings.files]

    @property
    def images(self) -> dict[str, Path]:
        """By the keys that name them."""
        named = {"project.logo": str(self.project.get("logo", ""))}
        named |= {f"notes[{k}].image": note.image for k, note in enumerate(self.notes, start=1)}
        return {key: image_path(self.folder, typed) for key, typed in named.items() if typed}

    @cached_property
    def combinations(self) -> dict[str, "CaseData"]:
        return {name: self.combined(name, factors) for name, factors in self.factors.items()}

    def combined(self, name: str, factors: Mapping[str, float]) -> "CaseData":
        entries = [entry for entry in self.entries if factors.get(entry.load_case)]
        load_cases = {self.live_case, *(entry.load_case for entry in self.entries)}
        on_inputs = {key: factors[key] for key in self.inputs if key in factors.keys() - load_cases}
        live_load = None
        if self.live_load and (factor := factors.get(self.live_case)):
            axles = [(force * factor, offset) for force, offset in self.live_load.axles]
            live_load = LiveLoad(self.live_load.intensity * factor, axles)
        return replace(
            self,
            inputs=self.inputs | {k: scaled(self.inputs[k], f) for k, f in on_inputs.items()},
            loads=[factored(its.values, factors[its.load_case], self.spec) for its in entries],
            live_load=live_load,
            typed=self.typed
            | {k: f"{f:g} × {self.typed[k]}" for k, f in on_inputs.items() if k in self.typed},
            entries=entries,
            factors={},
            combination=name,
            applied=dict(factors),
            whole=self,
        )

    def available(self, *, derived: bool = True) -> list[str]:
        """The results that the inputs allow, with those `derived` from the envelopes."""
        placed = derived and self.live_load is not None
        return self.spec.results_from([*self.inputs, *self.later], live_load=placed)

    def usual(self) -> list[str]:
        """The results that a command gives unasked."""
        return [name for name in self.available() if self.spec.results[name].is_usual]

    def lacking(self, result: str) -> str:
        """What a result that is not available needs."""
        spec, given = self.spec, {*self.inputs, *self.later}
        needs = []
        for key in spec.results[result].needs:
            envelope = spec.inputs[key].envelope
            needs += spec.results[envelope[0]].needs if envelope else [key]
        return next((key for key in needs if key not in given), "a [live_load]")

    def require_one_combination(self) -> None:
        if self.factors:
            raise InputError(
                f"{self.name}: combinations: each is solved by itself. Choose one, with "
                f"--combination or as case.combinations[{next(iter(self.factors))!r}]"
            )

    def located(self, error: ErrorT) -> ErrorT:
        """The error with the file's name before each line."""
        told = type(error)("\n".join(f"{self.where}: {line}" for line in str(error).split("\n")))
        vars(told).update(vars(error))
        return told

    def cause(self, error: Exception) -> str:
        """A located error on one line, without the file's name."""
        return "; ".join(line.removeprefix(f"{self.where}: ") for line in str(error).split("\n"))
