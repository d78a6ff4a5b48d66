"""The arguments of `Case.solve`: SI numbers, arrays, Pint quantities, or text with a unit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from thrustline._base.errors import InputError, concerning
from thrustline._base.spec import InputSpec, Spec, parameter
from thrustline._base.text import suggest
from thrustline._base.units.objects import real_numbers
from thrustline._base.units.reading import from_pint

from .loads import MOST_LOADS, factored, field_of, load_key
from .record import CaseData
from .values import doubts_about_points, pieces, read_input, scaled

Load = dict[str, Any]


def overridden(case: CaseData, overrides: Mapping[str, Any]) -> tuple[Any, Any, list[str]]:
    """The case's inputs and loads with these changes, and the warnings from reading them.

    In a combination a change takes the place of the file's value, so its factor applies.
    An array may still be the caller's own.
    """
    spec, factors = case.spec, case.applied
    # Copies, since results on request are computed later.
    inputs = {key: value[:] if type(value) is list else value for key, value in case.inputs.items()}
    loads = [load.copy() for load in case.loads]
    warnings: list[str] = []
    if "loads" in overrides:
        loads = _loads(spec, overrides["loads"], warnings)
    for name, given in overrides.items():
        its = spec.inputs.get(name)
        if its is not None and _is_read(given) and not (factors or its.envelope or its.rows):
            inputs[name] = given
        elif name == "loads":
            continue
        elif its is None and (place := load_key(name)):
            if case.whole and "loads" not in overrides:
                change = _field(case.whole.loads, place, given, spec, warnings)
                for entry, load in zip(case.entries, loads, strict=True):
                    if entry.number == place[0]:
                        load |= factored(change, factors[entry.load_case], spec)
            else:
                change = _field(loads, place, given, spec, warnings)
                loads[place[0] - 1] |= change
        else:
            name = name if its and not its.envelope else _input_name(spec, name)
            value = _in_si(name, given, spec.inputs[name], warnings)
            inputs[name] = scaled(value, factors[name]) if name in factors else value
    return inputs, loads, warnings


def position(given: Any) -> float:
    value = _in_si("at", given, InputSpec("", "m", ""), [])
    if np.ndim(value):
        raise InputError("at: give one position")
    return float(value)


def _input_name(spec: Spec, name: str) -> str:
    known = {parameter(key): key for key, its in spec.inputs.items() if not its.envelope}
    if name in known:
        return known[name]
    if name in spec.assumptions:
        raise InputError(f"{name}: is an assumption. Use case.assuming({name}=...).solve()")
    raise InputError(f"{name}: no such input. {suggest(name, known)}")


def _is_read(given: object) -> bool:
    """Whether a solver takes it as it is."""
    if type(given) is np.ndarray:
        return given.dtype == np.float64 and 0 < given.ndim < 30
    return type(given) is float or (type(given) is int and abs(given) < 2**53)


def _in_si(key: str, given: Any, spec: InputSpec, warnings: list[str]) -> Any:
    if spec.rows:  # the solver knows the names, and fails only the designs with a wrong one
        return np.array(given, dtype=object)[()]
    if _is_read(given):
        return given
    if type(given) is np.float64:
        return float(given)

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
    listed = spec.per and isinstance(given, list | tuple)
    return numbers.tolist() if listed or not numbers.ndim else numbers


def _field(
    loads: Sequence[Load], place: tuple[int, str], given: Any, spec: Spec, warnings: list[str]
) -> Load:
    """The kind of the load with this number, and the new value of its key."""
    number, typed = place
    kind = loads[number - 1]["kind"] if 1 <= number <= len(loads) else ""
    if kind and typed in spec.loads[kind].fields and _is_read(given):
        return {"kind": kind, typed: given}
    with concerning(f"loads[{number}].{typed}"):
        key, its = field_of(loads, number, typed, spec)
    value = _in_si(f"loads[{number}].{key}", given, its, warnings)
    return {"kind": kind, key: value}


def _loads(spec: Spec, given: Any, warnings: list[str]) -> list[Load]:
    if not isinstance(given, Sequence) or not all(isinstance(load, Mapping) for load in given):
        raise InputError("loads: give a list of dictionaries, each with its kind")
    if len(given) > MOST_LOADS:
        raise InputError(f"loads: there are {len(given)}, and the limit is {MOST_LOADS}")
    loads: list[Load] = []
    for number, load in enumerate(given, start=1):
        if str(load.get("kind")) not in spec.loads:
            kinds = ", ".join(spec.loads) or "none"
            raise InputError(f"loads[{number}].kind: must be one of: {kinds}")
        loads.append({"kind": str(load["kind"])})
        for key in load:
            if key != "kind":
                loads[-1] |= _field(loads, (number, str(key)), load[key], spec, warnings)
    return loads
