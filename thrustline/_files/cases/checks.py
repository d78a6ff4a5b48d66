"""What can be wrong between the parts of a case file, though each reads well by itself."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from thrustline._base.errors import InputError
from thrustline._base.spec import Spec
from thrustline._base.typed_text import folded
from thrustline._base.units import DisplayUnits
from thrustline._solvers import Solver

from .loads import Entry
from .mistakes import Mistakes
from .notices import raised, rejections
from .values import doubts_about_points, pieces


def check_idle(given: set[str], spec: Spec, mistakes: Mistakes) -> None:
    """Warn of an optional input that gives no result, lest a check be thought to have held."""
    present = given | {name for name, its in spec.inputs.items() if its.envelope}
    for name, its in spec.inputs.items():
        if name in given and its.lends and given.issuperset(its.lends):
            mistakes.warn(f"inputs.{name}", f"has no effect beside {' and '.join(its.lends)}")
        if name in given and its.optional and all(name not in k.needs for k in spec.loads.values()):
            lacking = {
                result: [key for key in wanted.needs if key not in present]
                for result, wanted in spec.results.items()
                if name in wanted.needs
            }
            if lacking and all(lacking.values()):
                result = min(lacking, key=lambda r: (not spec.results[r].check, len(lacking[r])))
                text = f"{result} is not computed, since it also needs {', '.join(lacking[result])}"
                mistakes.warn(f"inputs.{name}", text)


def check_missing(given: set[str], entries: list[Entry], spec: Spec, mistakes: Mistakes) -> None:
    for name, its in spec.inputs.items():
        if its.required and name not in given and not given.issuperset(its.lends or [name]):
            unit = f" [{its.shown or its.unit}]".replace(" [1]", "")
            mistakes.add(f"inputs.{name}", f"is missing: {its.meaning}{unit}")
    for kind in dict.fromkeys(entry.values["kind"] for entry in entries):
        for name in spec.loads[kind].needs:
            if name not in given and spec.inputs[name].used and spec.inputs[name].default is None:
                mistakes.add(f"inputs.{name}", f"is missing, and a {kind} load needs it")


def check_combined(
    entries: list[Entry],
    load_cases: list[str],
    factors: Mapping[str, Mapping[str, float]],
    mistakes: Mistakes,
) -> None:
    if not factors:
        if len({entry.load_case for entry in entries}) > 1:
            mistakes.warn(
                "loads", "with no [combinations], all load cases act together, unfactored"
            )
        return
    for entry in entries:
        if not entry.load_case:
            cause = "is missing: with [combinations], each load names its load case"
            mistakes.add(f"loads[{entry.number}].case", cause)
    for name in load_cases:
        if not any(name in combination for combination in factors.values()):
            mistakes.warn("combinations", f"none includes the load case {name}, so it never acts")


def check_decimal_marks(tables: Mapping[str, Any], mistakes: Mistakes) -> None:
    found = [
        (key, piece)
        for name, table in tables.items()
        for key, text in _texts(name, table)
        for piece in pieces(text)
    ]
    doubts = doubts_about_points([piece for _, piece in found])
    for key, doubt in dict.fromkeys(zip((key for key, _ in found), doubts, strict=True)):
        mistakes.warn(key, doubt)


def _texts(key: str, given: object) -> Iterator[tuple[str, str]]:
    if isinstance(given, str):
        yield key, given
    elif isinstance(given, Mapping):
        for name, value in given.items():
            if folded(name) != "case":
                yield from _texts(f"{key}.{name}", value)
    elif isinstance(given, list | tuple):
        for number, value in enumerate(given, start=1):
            yield from _texts(f"{key}[{number}]", value)


def further_mistakes(
    solver: Solver, inputs: Mapping[str, Any], entries: list[Entry], units: DisplayUnits
) -> list[str]:
    """What only the solver can find, such as a load off the span, in a file with other mistakes.

    A value that is lacking goes in as NaN, so that nothing which depends on it is held against it.
    """
    specs = solver.spec.inputs
    filled = {name for name, its in specs.items() if its.envelope or its.same_as}
    lacking = [name for name in specs if name not in inputs and name not in filled]
    counts = {n: specs[n].at_least for n in lacking if specs[n].integer and not specs[n].length_of}
    trial = {name: math.nan for name in lacking if not specs[name].integer} | counts | dict(inputs)
    guessed = any(specs[name].used for name in counts)
    whole = [entry for entry in entries if None not in entry.values.values()]
    try:
        solution = solver.solve(trial, [entry.values for entry in whole])
    except InputError as error:
        return [] if guessed or str(error).split(":")[0] in lacking else [f"inputs.{error}"]
    numbers = [entry.number for entry in whole]
    return [
        notice.text(0)
        for notice in rejections(raised(solution, solver.spec, numbers, units))
        if notice.key not in lacking
        and (notice.key.startswith("loads[") or (notice.values(0) and not guessed))
        and all(map(math.isfinite, notice.values(0).values()))
    ]
