"""The `derivatives` of a module that stands alone."""

import keyword
import re
from collections.abc import Callable, Container, Mapping, Sequence
from typing import Any

from thrustline._base.kernels.rates import Derivatives, _Along, _Facts, _Key

from .run import BadInput


def _derivatives(
    solver: Callable[..., Any],
    facts: Mapping[str, _Facts],
    used: Container[str],
    results: Sequence[str],
    by: Sequence[str],
    inputs: Mapping[str, Any],
    loads: Sequence[Mapping[str, Any]],
) -> Derivatives:
    def solved(given: dict[str, Any], placed: list[dict[str, Any]], asked: list[str]) -> Any:
        named = {key + "_" * keyword.iskeyword(key): x for key, x in given.items() if key in used}
        return solver(**named, loads=placed, results=asked)

    def key_of(name: str) -> _Key:
        if load := re.fullmatch(r"loads\[(\d+)\]\.(\w+)", name):
            place = int(load[1]) - 1
            if place in range(len(loads)) and f"{loads[place]['kind']}.{load[2]}" in facts:
                return place, load[2]
        elif name in used and name in facts and facts[name].real:
            its = facts[name]
            if inputs.get(name, its.usual) is not None or its.same_as:
                return name
        raise BadInput("by", f"{name} is no real input that is given, and no key of a load")

    solver(**inputs, loads=loads, results=results)  # which refuses what is wrong with these
    inputs = {key if key in facts else key[:-1]: x for key, x in inputs.items()}
    by = [by] if isinstance(by, str) else list(by)
    if not (results and by):
        raise BadInput("results, by", "name at least one of each")
    along = _Along(solved, facts, inputs, loads, [{key_of(name): 1.0} for name in by])
    return Derivatives(by, *along.slopes(results, careful=True))
