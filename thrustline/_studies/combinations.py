"""Solving every combination of a case in full, and saying which governs each result."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from thrustline._api.case import Case
from thrustline._api.result import WITHOUT_LIVE_LOAD, Result
from thrustline._base.errors import NoSolutionError

if TYPE_CHECKING:
    from .live import Envelopes


@dataclass(frozen=True)
class Outcome:
    """One combination, solved: or else the `failure` that says why it has no valid solution.

    `values` are under the fixed loads, or made of the envelopes. `utilisations` are at their worst.
    """

    case: Case
    result: Result | None = None
    values: dict[str, Any] = field(default_factory=dict)
    envelopes: "Envelopes | None" = None
    utilisations: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    failure: str = ""

    @property
    def failed_checks(self) -> list[str]:
        return [name for name, utilisation in self.utilisations.items() if utilisation > 1]

    @property
    def extremes(self) -> dict[str, Any]:
        """Each result at its worst: a utilisation, an envelope's (max, min), or its value."""
        enveloped = {name: (e.max, e.min) for name, e in (self.envelopes or {}).items()}
        return self.values | enveloped | self.utilisations


def outcomes(case: Case, results: Collection[str] | None = None) -> dict[str, Outcome]:
    """Each combination by its name, or under "" the case itself, which raises if it fails.

    Without `results`, all that the inputs allow are computed. Checks always are.
    """
    if not case.combinations:
        return {"": outcome(case, results)}
    found = {}
    for name, combination in case.combinations.items():
        try:
            found[name] = outcome(combination, results)
        except NoSolutionError as error:
            found[name] = Outcome(combination, failure=str(error))
    return found


def outcome(case: Case, results: Collection[str] | None = None) -> Outcome:
    result, specs = case.solve(), case._solver.spec.results
    envelopes = result._envelopes if case.live_load else None
    names = [n for n in result._available if results is None or n in results or specs[n].check]
    left_out = []
    try:
        values = result._get(names)
    except NoSolutionError:
        # A result that nobody asked for must not take the others with it.
        values = {}
        for name in names:
            try:
                values |= result._get([name])
            except NoSolutionError as error:
                if results is not None:
                    raise
                left_out.append(f"{name} is left out: {case._cause(error)}")
    utilisations = {name: value for name, value in values.items() if specs[name].check}
    warnings = [warning for warning in result.warnings if warning != WITHOUT_LIVE_LOAD] + left_out
    if envelopes is not None:
        utilisations |= {k: max(e.max, values[k]) for k, e in envelopes.checks.items()}
        warnings += envelopes.warnings
    return Outcome(case, result, values, envelopes, utilisations, list(dict.fromkeys(warnings)))


def governing_of(solved: Mapping[str, Outcome]) -> dict[str, str]:
    """The combination that governs each result. None does while one has no valid solution."""
    if any(its.failure for its in solved.values()):
        return {}
    # A check is worst where it is greatest, even if it is negative elsewhere.
    least = min((u for its in solved.values() for u in its.utilisations.values()), default=0)
    return governing(
        {
            name: its.extremes | {k: u - min(least, 0) for k, u in its.utilisations.items()}
            for name, its in solved.items()
        }
    )


def governing(values: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
    """For each result, the combination in which it has the greatest magnitude; the first of equals.

    `values` holds the results of each combination: numbers, arrays, or (max, min) pairs of them.
    """
    names = dict.fromkeys(name for results in values.values() for name in results)
    return {
        name: max(
            (combination for combination in values if name in values[combination]),
            key=lambda combination: abs(peak(values[combination][name])),
        )
        for name in names
    }


def peak(value: Any) -> float:
    """The value of greatest magnitude, with its sign."""
    flat = np.ravel(value)
    return float(flat[np.argmax(abs(flat))]) if flat.size else 0.0
