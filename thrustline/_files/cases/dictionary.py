"""A case without a file: a dictionary written like one, or the arguments of `theory.case`."""

import json
import math
from collections.abc import Mapping
from copy import copy
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np

from thrustline._base.dimensions import shown_of
from thrustline._base.errors import InputError, concerning
from thrustline._base.readings import digest
from thrustline._base.sources import Source
from thrustline._base.spec import Spec
from thrustline._base.typed_text import folded, matching
from thrustline._base.units.objects import real_numbers
from thrustline._base.units.reading import is_pint, scale

from .document import Document
from .loads import LIVE
from .values import as_typed

_DEEPEST = 12
_AXLE = {"force": "N", "offset": "m"}


def document_of(given: Mapping[str, Any]) -> Document:
    """Its `theory` may be a `Source`. Paths in it start from the working folder."""
    tables = copied(given)

    def written(value: object) -> str:
        return value.name if isinstance(value, Source) else as_typed(value)

    return Document(
        None, Path.cwd(), digest(json.dumps(tables, default=written))[:16], tables, [], []
    )


def copied(given: object, depth: int = 0) -> Any:
    """In the containers that TOML gives, sharing nothing that the caller may change."""
    if depth > _DEEPEST:
        raise InputError("case: a value is too deeply nested, or holds itself")
    if isinstance(given, Mapping):
        return {str(key): copied(value, depth + 1) for key, value in given.items()}
    if isinstance(given, list | tuple):
        return [copied(item, depth + 1) for item in given]
    if isinstance(given, PathLike):
        return fspath(given)
    return copy(given) if hasattr(given, "ndim") or is_pint(given) else given


def with_units(tables: Mapping[str, Any], spec: Spec) -> dict[str, Any]:
    """The tables with its SI unit after each bare number. What is amiss is left to the reader."""
    found = copied(tables)
    for name, value in found["inputs"].items():
        its = spec.inputs.get(matching(name, spec.inputs) or "")
        several = isinstance(value, list) or getattr(value, "ndim", 0) > 0
        if its and several and not its.per:
            raise InputError(f"case: {name}: a case is one design. Give a batch to solve")
    _add_units(found["inputs"], {name: its.unit for name, its in spec.inputs.items()})
    for load in _listed(found.get("loads")):
        kind = next((value for key, value in load.items() if folded(key) == "kind"), None)
        if known := matching(str(kind), spec.loads):
            _add_units(load, {key: its.unit for key, its in spec.loads[known].fields.items()})
    for live in _listed(found.get(LIVE)):
        _add_units(live, {"intensity": "N/m"})
        for axle in _listed(live.get("axles")):
            _add_units(axle, _AXLE)
    return found


def _listed(given: object) -> list[dict[str, Any]]:
    return [x for x in (given if isinstance(given, list) else [given]) if isinstance(x, dict)]


def _add_units(table: dict[str, Any], units: Mapping[str, str]) -> None:
    for key, value in table.items():
        name = matching(key, units)
        if name and (units[name] not in ("1", "") or shown_of(units[name]) not in ("1", "")):
            with concerning(f"case: {key}"):
                table[key] = _with_unit(value, units[name])


def _with_unit(given: Any, unit: str) -> object:
    if isinstance(given, str | bool | dict | None) or is_pint(given):
        return given
    if isinstance(given, list) or np.ndim(given):
        return [_with_unit(item, unit) for item in given]
    number = float(real_numbers(given))
    if not math.isfinite(number):
        return number
    if unit == "1":  # and shown in per cent or the like, where a bare number would be queried
        unit = shown_of(unit)
        number = float(f"{number / scale(unit, '1').size:.15g}")
    short = f"{number:g}"
    return f"{short if float(short) == number else repr(number).removesuffix('.0')} {unit}"
