"""Exact derivatives of results, from the second solver that each theory has for them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from thrustline._base.errors import InputError
from thrustline._base.kernels.array import Array
from thrustline._base.kernels.rates import _MODES, Derivatives, _Along, _Key
from thrustline._base.spec import facts_for_rates
from thrustline._base.text import suggest
from thrustline._files.cases.loads import load_key
from thrustline._files.cases.overrides import overridden
from thrustline._files.cases.record import CaseData
from thrustline._solvers import Solver

from .computing import Computed

_LONGEST_LIST = 1000  # a longer array is taken for a batch, without a solve to make sure
WITHOUT_LIVE_LOAD = "live_load: is not in these derivatives; `thrustline sensitivity` places it"


@dataclass(frozen=True)
class Direction:
    """How fast each value changes, in SI. A load goes by its place, from 0, and its key."""

    inputs: Mapping[str, ArrayLike] = field(default_factory=dict)
    loads: Mapping[tuple[int, str], ArrayLike] = field(default_factory=dict)


@dataclass(frozen=True)
class Slopes:
    """By result, for each direction. `kinks` tells of each design whether one side was given.

    `values` are shaped like the result, and NaN where the design fails or has no derivative.
    """

    values: dict[str, list[Array]]
    kinks: dict[str, list[Array]]


def slopes(
    solver: Solver,
    inputs: Mapping[str, object],
    loads: Sequence[Mapping[str, object]],
    results: Sequence[str],
    directions: Sequence[Direction],
    *,
    careful: bool = True,
) -> Slopes:
    """Unless `careful`, even a few designs are seen from both sides only where the steps ask."""
    if not (results and directions):
        return Slopes({name: [] for name in results}, {name: [] for name in results})
    moves: list[dict[_Key, ArrayLike]] = [
        dict([*x.inputs.items(), *x.loads.items()]) for x in directions
    ]

    def along(rates: Solver) -> _Along:
        solve = partial(rates.solve, trial=True)
        try:
            return _Along(solve, facts_for_rates(rates.spec), inputs, loads, moves)
        except ValueError as error:
            solver.solve(inputs, loads, results)  # which words what is wrong
            raise InputError(str(error)) from None

    rates = solver.with_derivatives()
    if rates.spec.counts_modes:
        count = np.fmax.reduce(along(rates).values([_MODES])[_MODES], axis=None, initial=0)
        rates = solver.with_derivatives(int(count))
    found = along(rates).slopes(list(dict.fromkeys(results)), careful)
    return Slopes(*({name: list(each) for name, each in its.items()} for its in found))


def derivatives_of(
    case: CaseData,
    results: Sequence[str],
    by: Sequence[str] | None,
    overrides: Mapping[str, object],
) -> Derivatives:
    """Of the usual results if none are named, and by all real values unless `by` names some."""
    case.require_one_combination()
    try:
        inputs, loads, warnings = overridden(case, overrides)
        case_now = replace(
            case, inputs=inputs, loads=loads, whole=case.whole if "loads" not in overrides else None
        )
        keys = list(dict.fromkeys(real_keys(case_now) if by is None else by))
        directions = [direction_of(case, key, overrides) for key in keys]
        names = _differentiable(case_now, results)
        flat = (key for key, x in inputs.items() if type(x) is np.ndarray and x.ndim == 1)
        if any(case.spec.inputs[key].per and len(inputs[key]) <= _LONGEST_LIST for key in flat):
            case.solver.solve(inputs, loads, [], trial=True)  # which refuses what may be a list
        found = slopes(case.solver, inputs, loads, names, directions)
    except InputError as error:
        raise case.located(error) from None
    made = Derivatives(keys, found.values, found.kinks)
    warnings = case.warnings + warnings + [WITHOUT_LIVE_LOAD] * bool(case.live_load)
    if not any(np.ndim(x) for its in found.kinks.values() for x in its):
        # One design that fails raises here.
        warnings += Computed(case, overrides, names, warned=True).solver_warnings()
    made.warnings[:0] = warnings
    return made


def _differentiable(case: CaseData, results: Sequence[str]) -> list[str]:
    specs, available = case.spec.results, case.available(derived=False)
    for name in results:
        if name not in specs:
            raise InputError(f"{name}: no such result. {suggest(name, specs)}")
        if specs[name].labels:
            raise InputError(f"{name}: is a label, which has no derivative")
        if name in case.available() and name not in available:
            raise InputError(f"{name}: is made of envelopes, which have no derivative here")
        if name not in available:
            raise InputError(f"{name}: needs {case.lacking(name)}")
    return list(results) or [x for x in available if specs[x].is_usual and not specs[x].labels]


def direction_of(
    case: CaseData, key: str, overrides: Mapping[str, object] | None = None
) -> Direction:
    """That of a value named as in --set, or of one entry of a list, as in `stiffness[3]`.

    It is the value in the file that changes, so in a combination its factor applies.
    """
    entry = None if load_key(key) else re.fullmatch(r"(.+)\[(\d{1,9})\]", key)
    name, kept = entry[1] if entry else key, dict(overrides or {})
    if name == "loads":
        raise InputError(f"{key}: name a key of one load, as in loads[1].intensity")
    own = {"loads": kept["loads"]} if "loads" in kept and load_key(name) else {}
    (inputs, loads, _), (before, unmoved, _) = (
        overridden(case, own | {name: x}) for x in (2.0, 1.0)
    )
    if load_key(name):
        pairs = enumerate(zip(loads, unmoved, strict=True))
        moved = {
            (place, k): x - old[k]
            for place, (new, old) in pairs
            for k, x in new.items()
            if x is not old[k] and np.ndim(x) == 0 and x != old[k]
        }
        return Direction(loads=moved)
    name = name if name in inputs else name.removesuffix("_")
    its = case.spec.inputs[name]
    given = cast("ArrayLike | None", kept.get(name, case.inputs.get(name)))
    if its.integer or its.rows or its.symbol in case.spec.counts:
        kind = "the name of a row" if its.rows else "a whole number"
        raise InputError(f"{key}: is {kind}, so there is no derivative by it")
    if given is None and its.default is None and not its.same_as and its.used:
        raise InputError(f"{key}: is not given, so there is no derivative by it")
    rate = inputs[name] - before[name]
    if not entry:
        return Direction({name: rate})
    shape = () if given is None else np.shape(given)
    count = shape[-1] if its.per and (isinstance(given, list | tuple) or len(shape) > 1) else 0
    if not 1 <= int(entry[2]) <= count:
        has = f"has the entries 1 to {count}" if count else "is not given as a list"
        raise InputError(f"{key}: {name} {has}")
    return Direction({name: [rate * (k == int(entry[2])) for k in range(1, count + 1)]})


def real_keys(case: CaseData) -> list[str]:
    """The values of a case that have an effect and a derivative, named as in --set."""
    spec = case.spec
    names = [
        name
        for name, its in spec.inputs.items()
        if its.used and (name in case.inputs or its.default is not None) and not its.envelope
        if not (its.integer or its.rows or its.symbol in spec.counts)
    ]
    numbers = (
        [entry.number for entry in case.entries] if case.whole else range(1, len(case.loads) + 1)
    )
    for number, load in zip(numbers, case.loads, strict=True):
        names += [f"loads[{number}].{key}" for key in load if key != "kind"]
    return names
