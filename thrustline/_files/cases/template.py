"""The commented case file that `thrustline new` prints, made of a theory's own examples."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from thrustline._base.spec import FieldSpec, InputSpec, Spec, spell
from thrustline._base.units import DisplayUnits

from .values import range_text

_UNITS = DisplayUnits()
_PROJECT = """\
# [project]                             # for the title block of the report
# name = ""
# company = ""
# number = ""
# logo = ""
# author = ""
# checker = ""
# date = ""
# revision = \"\""""
_LIVE_LOAD = """\
# [live_load]                           # placed at its worst, for envelopes
# intensity = "10 kN/m"
# axles = [{ force = "100 kN", offset = "0 m" }, { force = "100 kN", offset = "1.2 m" }]"""
_COMBINATIONS = """\
# [combinations]                        # give each load a line such as: case = "traffic"
# service = { traffic = 1.0 }
# ultimate = { traffic = 1.5 }          # a dead load that is an input takes a factor by its name"""


def case_text(spec: Spec, theory: str) -> str:
    """A case that runs as it is. `theory` is the name or path that it is to hold."""
    parts = [
        [
            _comment(f"{spec.title}. {spec.summary}"),
            "format = 1",
            f"theory = {_toml(theory)}",
            f"title = {_toml(spec.title)}",
        ],
        [_PROJECT],
        list(_assumptions(spec)),
        list(_inputs(spec)),
        *(_load(spec, load) for load in spec.example_loads),
        *([f"# {line}" for line in _load(spec, load)] for load in _other_loads(spec)),
        [_LIVE_LOAD] if {"point", "uniform"} <= spec.loads.keys() else [],
        [_COMBINATIONS] if spec.loads else [],
    ]
    return "\n\n".join("\n".join(lines) for lines in parts if lines) + "\n"


def default_text(spec: InputSpec | FieldSpec) -> str:
    assert spec.default is not None
    if isinstance(spec.default, str):
        return spec.default
    return f"{_UNITS.convert(spec.default, spec.unit)[0]:.15g} {_UNITS.typed(spec.unit)}".strip()


def _assumptions(spec: Spec) -> Iterator[str]:
    if spec.assumptions:
        yield "[assumptions]"
    for name, its in spec.assumptions.items():
        yield _entry(name, its.value, " | ".join(map(spell, its.choices)))


def _inputs(spec: Spec) -> Iterator[str]:
    yield "[inputs]"
    needed = {name for load in spec.example_loads for name in spec.loads[load["kind"]].needs}
    for name, its in spec.inputs.items():
        if its.envelope or (_example(its) is None and not its.used):
            continue
        active = its.required or (its.used and name in needed)
        active |= its.used and its.default is not None and its.example is not None
        notes = [its.meaning]
        notes += [f"one value, or a list with one per {its.per}"] if its.per else []
        notes += [range_text(its, _UNITS)] if its.integer or its.rows else []
        notes += [] if its.used else ["unused under these assumptions"]
        notes += ["optional"] if its.optional and not active else []
        notes += [f"if left out, as {its.same_as}"] if its.same_as else []
        value = _example(its)
        value = f"... {_UNITS.typed(its.unit)}".strip() if value is None else value
        yield _entry(name if active else f"# {name}", value, "; ".join(notes))


def _load(spec: Spec, load: Mapping[str, Any]) -> list[str]:
    its = spec.loads[load["kind"]]
    meanings = {"kind": its.meaning} | {key: field.meaning for key, field in its.fields.items()}
    return ["[[loads]]", *(_entry(k, value, meanings.get(k, "")) for k, value in load.items())]


def _other_loads(spec: Spec) -> Iterator[dict[str, Any]]:
    """One of each kind that the example lacks."""
    for kind, its in spec.loads.items():
        if all(load["kind"] != kind for load in spec.example_loads):
            examples = {key: _example(field) for key, field in its.fields.items()}
            yield {"kind": kind} | {k: "..." if v is None else v for k, v in examples.items()}


def _example(spec: InputSpec | FieldSpec) -> Any:
    """As in a case file, even where the derivation gave a bare SI number."""
    if spec.example is None and spec.default is not None:
        return spec.default if (spec.shown or spec.unit) == "1" else default_text(spec)
    if isinstance(spec.example, int | float) and spec.unit != "1":
        return f"{spec.example} {spec.unit}"
    return spec.example


def _entry(key: str, value: Any, note: str) -> str:
    return f"{f'{key} = {_toml(value)}':<39} {_comment(note)}".rstrip("# ")


def _comment(text: str) -> str:
    return "# " + " ".join(text.split())


def _toml(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)  # TOML reads JSON's text, numbers and lists
