"""The arguments of `Case.solve`: SI numbers, arrays, Pint quantities, or text with a unit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from thrustline._base.errors import InputError, concerning
from thrustline._base.spec import InputSpec, parameter
from thrustline._base.text import suggest
from thrustline._base.units.objects import real_numbers
from thrustline._base.units.reading import from_pint

from .loads import MOST_LOADS, factored, field_of, load_key, no_such_load
from .record import CaseData
from .values import doubts_about_points, pieces, read_input, scaled


def overridden(case: CaseData, overrides: Mapping[str, Any]) -> tuple[Any, Any, list[str]]:
    """The case's inputs and loads with these changes, and the warnings from reading them.

    In a combination a change takes the place of the file's value, so its factor applies.
    """
    spec, factors = case.spec, case.applied
    # Copies, since results on request are computed later.
    inputs = {key: value[:] if type(value) is list else value for key, value in case.inputs.items()}
    loads = [load.copy() for load in case.loads]
    warnings: list[str] = []
    if "loads" in overrides:
        loads = _loads(case, overrides["loads"], warnings)
    for name, given in overrides.items():
        its = spec.inputs.get(name)
        if its is not None and type(given) is float and not factors and not its.envelope:
            inputs[name] = given
        elif its is None and (place := load_key(name)):
            loads = _with_field(case, loads, place, given, warnings, "loads" in overrides)
        elif name != "loads":
            name = name if its and not its.envelope else _input_name(case, name)
            value = _in_si(name, given, spec.inputs[name], warnings)
            inputs[name] = scaled(value, factors[name]) if name in factors else value
    return inputs, loads, warnings


def position(given: Any) -> float:
    value = _in_si("at", given, InputSpec("", "m", ""), [])
    if np.ndim(value):
        raise InputError("at: give one position")
    return float(value)


def _input_name(case: CaseData, name: str) -> str:
    spec = case.spec
    known = {parameter(key): key for key, its in spec.inputs.items() if not its.envelope}
    if name in known:
        return known[name]
    if name in spec.assumptions:
        raise InputError(f"{name}: is an assumption. Use case.assuming({name}=...).solve()")
    raise InputError(f"{name}: no such input. {suggest(name, known)}")


def _in_si(key: str, given: Any, spec: InputSpec, warnings: list[str]) -> Any:
    if type(given) is float or (type(given) is int and abs(given) < 2**53):
        return given

    def read(item: object, its: InputSpec) -> object:
        if not isinstance(item, str):
            return from_pint(item, its.unit)
        value, warning = read_input(item, its)
        for doubt in filter(None, [warning, *doubts_about_points(pieces(item))]):
            if f"{key}: {doubt}" not in warnings:
                warnings.append(f"{key}: {doubt}")
        return value

    with concerning(key):
        if isinstance(given, str):
            return read(given, spec)
        single = replace(spec, per=None)
        numbers = real_numbers(given, lambda item: read(item, single))
    # To a per-panel input, a list is not the same as an array.
    return numbers.tolist() if isinstance(given, list | tuple) or not numbers.ndim else numbers


def _field(
    case: CaseData, number: int, load: Mapping[str, Any], key: str, given: Any, warnings: list[str]
) -> dict[str, Any]:
    spec = case.spec
    with concerning(f"loads[{number}].{key}"):
        key = field_of(load, key, spec)
    its = InputSpec("", spec.loads[load["kind"]].fields[key].unit, "")
    value = _in_si(f"loads[{number}].{key}", given, its, warnings)
    return {key: np.array(value) if isinstance(value, list) else value}


def _loads(case: CaseData, given: Any, warnings: list[str]) -> list[dict[str, Any]]:
    if not isinstance(given, Sequence) or not all(isinstance(load, Mapping) for load in given):
        raise InputError("loads: give a list of dictionaries, each with its kind")
    if len(given) > MOST_LOADS:
        raise InputError(f"loads: there are {len(given)}, and the limit is {MOST_LOADS}")
    kinds, loads = case.spec.loads, []
    for number, load in enumerate(given, start=1):
        if str(load.get("kind")) not in kinds:
            raise InputError(f"loads[{number}].kind: must be one of: {', '.join(kinds) or 'none'}")
        loads.append({"kind": str(load["kind"])})
        for key in load:
            if key != "kind":
                loads[-1] |= _field(case, number, load, str(key), load[key], warnings)
    return loads


def _with_field(
    case: CaseData,
    loads: list[dict[str, Any]],
    place: tuple[int, str],
    given: Any,
    warnings: list[str],
    replaced: bool,
) -> list[dict[str, Any]]:
    number, key = place
    in_file = loads if replaced else (case.whole or case).loads
    if not 1 <= number <= len(in_file):
        raise InputError(f"loads[{number}].{key}: {no_such_load(len(in_file))}")
    change = _field(case, number, in_file[number - 1], key, given, warnings)
    if replaced or not case.whole:
        return [load | change if n == number else load for n, load in enumerate(loads, start=1)]
    change["kind"] = in_file[number - 1]["kind"]
    return [
        load | factored(change, case.applied[entry.load_case], case.spec)
        if entry.number == number
        else load
        for entry, load in zip(case.entries, loads, strict=True)
    ]
