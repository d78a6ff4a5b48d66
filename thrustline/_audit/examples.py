"""The examples that a derivation declares, as SI numbers."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from thrustline._base.errors import InputError
from thrustline._base.spec import FieldSpec, InputSpec, Spec
from thrustline._base.text import suggest
from thrustline._base.units.reading import read_quantity


def example_of(spec: InputSpec | FieldSpec) -> Any:
    """The example, else the default, else None."""
    if spec.example is None:
        return spec.default
    if isinstance(spec, InputSpec) and spec.rows:
        return spec.example
    if isinstance(spec.example, list | tuple):
        return [_in_si(item, spec.unit) for item in spec.example]
    return _in_si(spec.example, spec.unit)


def example_inputs(spec: Spec, given: Mapping[str, Any]) -> dict[str, Any]:
    """`given`, with its example for each required input that it lacks."""
    for name in sorted(given.keys() - spec.inputs.keys()):
        raise InputError(f"{name}: no such input. {suggest(name, spec.inputs)}")
    missing = {name: item for name, item in spec.inputs.items() if item.required}
    return {name: example_of(item) for name, item in missing.items()} | dict(given)


@cache
def _in_si(example: Any, unit: str) -> float:
    return example if isinstance(example, int | float) else read_quantity(example, unit)[0]
