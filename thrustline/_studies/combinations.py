"""Solving every combination of a case in full, and saying which governs each result."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from thrustline._base.digits import utilisation_text
from thrustline._base.errors import NoSolutionError
from thrustline._base.extremes import Extremes
from thrustline._base.governing import Sense, governing_place, sense_of
from thrustline._files.cases.record import CaseData

from .computing import Computed

if TYPE_CHECKING:
    from .live import Envelopes


@dataclass(frozen=True)
class Outcome:
    """One combination, solved: or else the `failure` that says why it has no valid solution.

    `values` are under the fixed loads, or made of the envelopes. `utilisations` are at their worst.
    """

    case: CaseData
    result: Computed | None = None
    values: dict[str, Any] = field(default_factory=dict)
    envelopes: "Envelopes | None" = None
    utilisations: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    failure: str = ""
    fixed_extremes: dict[str, Extremes] = field(default_factory=dict)  # without the live load

    @property
    def errors(self) -> list[str]:
        """Why it has no valid solution, or else the checks that fail."""
        if self.failure:
            return [self.failure]
        return [
            f"{self.case.where}: {name}: the check fails, with a utilisation of "
            + utilisation_text(utilisation, 7)
            for name, utilisation in self.utilisations.items()
            if utilisation > 1
        ]

    @property
    def extremes(self) -> dict[str, Extremes]:
        """Of the results along the structure, with any live load at its worst."""
        placed = {} if self.envelopes is None else self.envelopes.extremes
        return {name: placed.get(name, its) for name, its in self.fixed_extremes.items()}

    @property
    def worst(self) -> dict[str, Any]:
        """Each result at its worst: a utilisation, a (max, min), or its value."""
        enveloped = {name: (e.max, e.min) for name, e in (self.envelopes or {}).items()}
        whole = {name: (e.max, e.min) for name, e in self.extremes.items()}
        return self.values | enveloped | whole | self.utilisations

    def lacks_live_load(self, name: str) -> bool:
        """Whether it has a live load that is not in the `worst` of this result."""
        live = self.envelopes
        return live is not None and name not in {*live, *live.checks, *live.derived}


def outcomes(case: CaseData, results: Collection[str] | None = None) -> dict[str, Outcome]:
    """Each combination by its name, or under "" the case itself, which raises if it fails.

    Without `results`, all that the inputs allow are computed. Checks always are.
    """
    if not case.combinations:
        return {"": outcome(case, results)}
    return {name: attempt(its, results) for name, its in case.combinations.items()}


def attempt(case: CaseData, results: Collection[str] | None) -> Outcome:
    """As `outcome`, but with a `failure` where that raises for want of a valid solution."""
    try:
        return outcome(case, results)
    except NoSolutionError as error:
        return Outcome(case, failure=str(error))


def outcome(case: CaseData, results: Collection[str] | None = None) -> Outcome:
    result, specs = Computed(case, {}), case.spec.results
    result.enveloped = results
    envelopes = result.envelopes if case.live_load else None
    names = [n for n in result.available if results is None or n in results or specs[n].check]
    left_out = []
    try:
        values = result.get(names)
    except NoSolutionError:
        # A result that nobody asked for must not take the others with it.
        values = {}
        for name in names:
            try:
                values |= result.get([name])
            except NoSolutionError as error:
                if results is not None:
                    raise
                left_out.append(f"{name} is left out: {case.cause(error)}")
    utilisations = {name: value for name, value in values.items() if specs[name].check}
    extremes = result.extremes(values)
    warnings = result.read_warnings + result.solver_warnings() + left_out
    if envelopes is not None:
        utilisations |= {k: max(e.max, values[k]) for k, e in envelopes.checks.items()}
        warnings += envelopes.warnings
    warnings = list(dict.fromkeys(warnings))
    return Outcome(case, result, values, envelopes, utilisations, warnings, fixed_extremes=extremes)


def warnings_of(case: CaseData, solved: Mapping[str, Outcome]) -> list[str]:
    return case.warnings + [
        f"combination {name}: {warning}" if name else warning
        for name, its in solved.items()
        for warning in its.warnings
        if warning not in case.warnings
    ]


def governing_of(solved: Mapping[str, Outcome]) -> dict[str, str]:
    """The combination that governs each result. None does while one has no valid solution."""
    if any(its.failure for its in solved.values()):
        return {}
    extremes = {combination: its.worst for combination, its in solved.items()}
    specs = next(iter(solved.values())).case.spec.results
    moving = any(its.case.live_load for its in solved.values())
    found = {}
    for name in dict.fromkeys(name for values in extremes.values() for name in values):
        sense = sense_of(specs[name])
        peaks = {by: peak(its[name], sense) for by, its in extremes.items() if name in its}
        if specs[name].labels and (len({*peaks.values()}) > 1 or moving):
            continue  # no label is greater than another, and none has the live load in it
        place = governing_place([*peaks.values()], sense)
        found[name] = [*peaks][int(place)]
    return found


def peak(value: Any, sense: Sense = "magnitude") -> float:
    """The worst of the values, with its sign."""
    flat = np.ravel(value)
    return float(flat[governing_place(flat, sense)]) if flat.size else 0.0
