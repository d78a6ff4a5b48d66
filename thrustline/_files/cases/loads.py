"""Reading the loads of a case file: fixed ones, the live load, and their combinations."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from thrustline._base.errors import InputError
from thrustline._base.spec import InputSpec, Spec
from thrustline._base.typed_text import folded, matching, one_of
from thrustline._base.units.numbers import quoted
from thrustline._base.units.reading import read_quantity

from .mistakes import Mistakes
from .values import as_typed

MOST_LOADS = 1000
MOST_AXLES = 200
MOST_COMBINATIONS = 200
LIVE = "live_load"


@dataclass(frozen=True)
class LiveLoad:
    """A load that is placed at its worst: N/m wherever it harms, and (N, m) of a train's axles."""

    intensity: float = 0.0
    axles: Sequence[tuple[float, float]] = field(default_factory=list)


@dataclass(frozen=True)
class Entry:
    """One of the file's [[loads]]: its number from 1, load case, SI values and text as typed."""

    number: int
    load_case: str
    values: dict[str, Any]
    typed: dict[str, str]


def load_key(name: str) -> tuple[int, str] | None:
    """The load's number and the key in a name such as `loads[1].intensity` or `loads.1.at`."""
    match = re.fullmatch(r"(?i)\s*loads?[ ._\[]*([0-9]{1,6})[ ._\]]+(\w+)\s*", name)
    return (int(match[1]), match[2]) if match else None


def read_loads(
    given: object, changes: Mapping[tuple[int, str], Any], spec: Spec, mistakes: Mistakes
) -> list[Entry]:
    """The loads without a mistake. `changes` replace keys of the loads with those numbers."""
    tables = [given] if isinstance(given, Mapping) else given
    if not isinstance(tables, list):
        mistakes.add("loads", f"start each load with the line [[loads]], not {quoted(given)}")
        return []
    if len(tables) > MOST_LOADS:
        mistakes.add("loads", f"there are {len(tables)}, and the limit is {MOST_LOADS}")
        return []
    for number, key in changes:
        if not 1 <= number <= len(tables):
            mistakes.add(f"loads[{number}].{key}", _no_such_load(len(tables)))
    entries = []
    for number, table in enumerate(tables, start=1):
        own = {key: value for (its, key), value in changes.items() if its == number}
        with mistakes.at(f"loads[{number}].kind"):
            entries.append(_entry(number, table, own, spec, mistakes))
    return entries


def _no_such_load(count: int) -> str:
    return f"no such load: the case has {count}, numbered from 1"


def _entry(
    number: int, given: object, changes: Mapping[str, Any], spec: Spec, mistakes: Mistakes
) -> Entry:
    name = f"loads[{number}]"
    table = mistakes.table(name, given)
    typed_kind = next((value for key, value in table.items() if folded(key) == "kind"), None)
    kind = matching(str(typed_kind), spec.loads)
    if kind is None:
        cause = "is missing" if typed_kind is None else f"{quoted(typed_kind)} is no kind of load"
        raise InputError(f"{cause}. This theory takes: {', '.join(spec.loads) or 'none'}")
    fields = spec.loads[kind].fields
    noun = f"key of a {kind} load"
    table = mistakes.known(name, table, dict.fromkeys([*fields, "kind", "case"]), noun)
    table |= mistakes.known(name, changes, fields, noun)
    values: dict[str, Any] = {"kind": kind}
    for key, its in fields.items():
        with mistakes.at(f"{name}.{key}"):
            if key in table:
                values[key] = None
                values[key], warning = read_quantity(table[key], its.unit)
                mistakes.warn(f"{name}.{key}", warning)
            elif its.default is not None:
                values[key] = its.default
            elif its.role not in ("start", "end"):
                values[key] = None
                raise InputError(f"is missing: {its.meaning} [{its.shown or its.unit}]")
    load_case = "" if "case" in fields else _name(f"{name}.case", table.get("case", ""), mistakes)
    typed = {k: as_typed(table[k]) for k in fields if k in table and values[k] is not None}
    return Entry(number, load_case, values, typed)


def read_live_load(
    given: object, changes: Mapping[str, Any], mistakes: Mistakes
) -> tuple[LiveLoad, str]:
    """The live load, and the name of its load case."""

    def quantity(key: str, value: object, unit: str) -> float:
        with mistakes.at(key):
            if value is None:
                raise InputError("is missing")
            number, warning = read_quantity(value, unit)
            mistakes.warn(key, warning)
            return number
        return math.nan

    table = mistakes.known(LIVE, given, ["intensity", "axles", "case"], "key of the live load")
    table |= mistakes.known(LIVE, changes, ["intensity"], "key that can be set")
    listed = table.get("axles", [])
    if not isinstance(listed, list) or len(listed) > MOST_AXLES:
        form = '[{ force = "100 kN", offset = "0 m" }, ...]'
        mistakes.add(f"{LIVE}.axles", f"must be a list of at most {MOST_AXLES} axles: {form}")
        listed = []
    elif not listed and "intensity" not in table:
        mistakes.add(LIVE, "needs an intensity, axles, or both")
    axles = []
    for number, item in enumerate(listed, start=1):
        name = f"{LIVE}.axles[{number}]"
        axle = mistakes.known(name, item, ["force", "offset"], "key of an axle")
        force = quantity(f"{name}.force", axle.get("force"), "N")
        offset = axle.get("offset", "0 m" if number == 1 else None)
        axles.append((force, quantity(f"{name}.offset", offset, "m")))
    intensity = quantity(f"{LIVE}.intensity", table.get("intensity", "0 N/m"), "N/m")
    return LiveLoad(intensity, axles), _name(f"{LIVE}.case", table.get("case", LIVE), mistakes)


def read_combinations(
    given: object, load_cases: list[str], inputs: list[str], mistakes: Mistakes
) -> dict[str, dict[str, float]]:
    """The factors of each combination, by load case or by input, such as a dead load."""
    tables = []
    with mistakes.at("combinations"):
        tables = _undotted(mistakes.table("combinations", given), [*load_cases, *inputs])
    if len(tables) > MOST_COMBINATIONS:
        mistakes.add(
            "combinations", f"there are {len(tables)}, and the limit is {MOST_COMBINATIONS}"
        )
        return {}
    combinations: dict[str, dict[str, float]] = {}
    for typed, table in tables:
        key = f"combinations.{typed}"
        name = _name(key, typed, mistakes)
        if not name or name in combinations:
            mistakes.add(key, "each combination needs a name of its own")
        factors = combinations[name] = {}
        known = mistakes.known(key, table, [*load_cases, *inputs], "load case or input")
        for target, factor in known.items():
            with mistakes.at(f"{key}.{target}"):
                if target in load_cases and target in inputs:
                    raise InputError("names both a load case and an input: rename the load case")
                factors[target] = read_quantity(factor, "1")[0]
    return combinations


def _undotted(tables: Mapping[str, Any], targets: list[str]) -> list[tuple[str, Any]]:
    """TOML nests a table at each dot, as in `6.10a = { Q.1 = 1.5 }`. Here a dot is in a name."""
    known = set(map(folded, targets))
    found: dict[tuple[str, ...], Any] = {}
    pending: list[tuple[tuple[str, ...], Any]] = [((k,), v) for k, v in reversed([*tables.items()])]
    while pending:
        path, value = pending.pop()
        if isinstance(value, dict) and value:
            pending += [((*path, key), inner) for key, inner in reversed(value.items())]
        elif isinstance(value, dict) or len(path) == 1:
            found[path] = {} if value == {} else value
        else:
            cuts = (n for n in range(1, len(path)) if folded(".".join(path[n:])) in known)
            cut = next(cuts, len(path) - 1)
            factors, target = found.setdefault(path[:cut], {}), ".".join(path[cut:])
            if target in factors:
                raise InputError(f"{'.'.join(path)[:100]} is given twice")
            factors[target] = value
    return [(".".join(path), factors) for path, factors in found.items()]


def factored(load: Mapping[str, Any], factor: float, spec: Spec) -> dict[str, Any]:
    fields = spec.loads[load["kind"]].fields
    return {
        key: value * factor if key in fields and fields[key].role == "magnitude" else value
        for key, value in load.items()
    }


def field_of(
    loads: Sequence[Mapping[str, Any]], number: int, typed: str, spec: Spec
) -> tuple[str, InputSpec]:
    """The key that was meant of the load with this number, and what it takes."""
    if not 1 <= number <= len(loads):
        raise InputError(_no_such_load(len(loads)))
    kind = loads[number - 1]["kind"]
    key = one_of(typed, spec.loads[kind].fields, f"key of a {kind} load")
    return key, InputSpec("", spec.loads[kind].fields[key].unit, "")


def _name(key: str, given: object, mistakes: Mistakes) -> str:
    if isinstance(given, bool) or not isinstance(given, str | int | float) or len(str(given)) > 100:
        mistakes.add(key, f"must be a name of at most 100 characters, not {quoted(given)}")
        return "?"
    return as_typed(given)
