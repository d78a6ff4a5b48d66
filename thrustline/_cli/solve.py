"""`thrustline solve`."""

from collections.abc import Mapping
from typing import Any

from thrustline._base.extremes import SIDES
from thrustline._base.governing import governing_place
from thrustline._files.cases.record import CaseData
from thrustline._studies.combinations import Outcome, governing_of, outcomes, warnings_of

from . import options
from .summary import summary
from .terminal import fail_on, say, say_json, warn

_WITHOUT = {"without_live_load": True}


def command(
    path: options.CaseFile,
    assume: options.Assume = None,
    changes: options.Set = None,
    combination: options.Combination = None,
    results: options.Results = None,
    every: options.All = False,
    units: options.Units = "si",
    figures: options.Figures = 4,
    as_json: options.Json = False,
) -> None:
    """Solve a case, and print its results as tables or as JSON."""
    case = options.case_request(path, assume, changes, units, combination).case()
    names = options.chosen_results(case, results, every or as_json)
    specs = case.spec.results
    positions = [along for name in names if (along := specs[name].along)]
    solved = outcomes(case, None if (every or as_json) and not results else {*names, *positions})
    warnings = warnings_of(case, solved)
    if as_json:
        say_json(json_of(case, solved) | {"warnings": warnings})
    else:
        say(summary(case, solved, names, figures))
        warn(warnings)
    unsolved_first = sorted(solved.values(), key=lambda its: not its.failure)
    fail_on([error for its in unsolved_first for error in its.errors])


def json_of(case: CaseData, solved: Mapping[str, Outcome]) -> dict[str, Any]:
    head: dict[str, Any] = {"theory": case.theory, "assumptions": case.spec.chosen}
    if not case.combinations:
        return head | ({"combination": case.combination} if case.whole else {}) | _one(solved[""])
    each: dict[str, dict[str, Any]] = {
        name: {"factors": its.case.applied} | _one(its) for name, its in solved.items()
    }
    # At the top, each entry is that of the combination which governs it.
    head["results"] = {}
    for name, combination in governing_of(solved).items():
        for part in ("results", "envelopes", "checks"):
            if entry := each[combination].get(part, {}).get(name):
                head.setdefault(part, {})[name] = entry | {"combination": combination}
    head["extremes"] = _over_all(solved) if head["results"] else {}
    for part in ("results", "extremes"):
        for name, entry in head[part].items():
            if any(its.lacks_live_load(name) for its in solved.values()):
                entry |= _WITHOUT
    return head | {"combinations": each}


def _over_all(solved: Mapping[str, Outcome]) -> dict[str, dict[str, object]]:
    """Each extreme from the combination in which it is worst."""
    found: dict[str, dict[str, object]] = {}
    for name in dict.fromkeys(name for its in solved.values() for name in its.extremes):
        each = {by: its.extremes[name] for by, its in solved.items() if name in its.extremes}
        entry = found[name] = {}
        for side in SIDES:
            by = [*each][governing_place([its.side(side)[0] for its in each.values()], side)]
            own = each[by].as_json().items()
            entry |= {key: x for key, x in own if key.startswith((side, "left_out"))}
            entry[f"{side}_combination"] = by
    return found


def _one(outcome: Outcome) -> dict[str, Any]:
    if outcome.failure:
        return {"error": outcome.failure}
    specs = outcome.case.spec.results
    values = {name: specs[name].named(value) for name, value in outcome.values.items()}
    found: dict[str, Any] = {
        "results": {name: {"value": values[name], "unit": specs[name].unit} for name in values},
        "extremes": {name: its.as_json() for name, its in outcome.extremes.items()},
    }
    checks = {name: {"value": u, "holds": bool(u <= 1)} for name, u in outcome.utilisations.items()}
    if outcome.envelopes is not None:
        live = outcome.envelopes.as_json()
        found["envelopes"] = {k: entry for k, entry in live["envelopes"].items() if k in values}
        for name in values.keys() - outcome.envelopes.derived.keys():
            found["results"][name] |= _WITHOUT
        for name in filter(outcome.lacks_live_load, found["extremes"]):
            found["extremes"][name] |= _WITHOUT
        found["envelope_method"] = live["method"]
        checks = {name: live["checks"].get(name, {}) | check for name, check in checks.items()}
    return found | ({"checks": checks} if checks else {})
