"""Assembling a generated module: header, `solve`, the steps, the kernels and their tables."""

import subprocess
import textwrap
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from ruff import find_ruff_bin

from thrustline._base.errors import ThrustlineError
from thrustline._base.sources import Source
from thrustline._base.spec import InputSpec, LoadSpec, ResultSpec, Spec, parameter, spell
from thrustline.codegen.lower.schedule import Plan
from thrustline.vocabulary._model import Model

from .library import kernels_for
from .steps import Body
from .text import LINE_LENGTH, in_docstring


def emit_module(model: Model, plan: Plan, spec: Spec, source: Source) -> str:
    """The text of the solver. It depends on the derivation, not on the machine or the path."""
    body = Body(model, plan)
    inputs = {name: item for name, item in spec.inputs.items() if item.used}
    changed = [
        f"{name}={spell(a.value)}"
        for name, a in spec.assumptions.items()
        if a.value != a.choices[0]
    ]
    theory = source.name if source.built_in else source.path.name
    theory = source.name if theory == "__init__.py" else theory
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"entry": _entry, "parameter": parameter, "spell": spell, "repr": repr}
    template = environment.get_template("module.py.jinja")
    values = {
        "spec": spec,
        "command": " --assume ".join([f"thrustline generate {theory}", *changed]),
        "inputs": inputs,
        "parameters": [_declared(parameter(name), item) for name, item in inputs.items()],
        "arguments": [
            f"{body.names.of[i.symbol]}: {'int' if i.integer else 'Array'}" for i in inputs.values()
        ],
        "steps": "\n".join(body.lines),
        "input_table": {name: _input_row(item) for name, item in inputs.items()},
        "load_table": {kind: _load_row(load) for kind, load in spec.loads.items()},
        "result_table": {
            n: _result_row(r, body.names.of[r.symbol]) for n, r in spec.results.items()
        },
    }
    imports, kernels = kernels_for(template.render(values, imports=[], kernels=[]))
    return _formatted(template.render(values, imports=imports, kernels=kernels))


def _entry(text: str, margin: int, hanging: int = 4) -> str:
    """A paragraph of a docstring."""
    first, rest = " " * margin, " " * (margin + hanging)
    return textwrap.fill(
        in_docstring(text), LINE_LENGTH - 4, initial_indent=first, subsequent_indent=rest,
        break_long_words=False, break_on_hyphens=False,
    )  # fmt: skip


def _declared(name: str, spec: InputSpec) -> str:
    kind = "int" if spec.integer else "ArrayLike"
    if spec.default is not None:
        return f"{name}: {kind} = {int(spec.default) if spec.integer else float(spec.default)!r}"
    return f"{name}: {kind}" if spec.required else f"{name}: {kind} | None = None"


def _call(name: str, first: object, **options: object) -> str:
    given = (f"{key}={value!r}" for key, value in options.items() if value is not None)
    return f"{name}({', '.join([repr(first), *given])})"


def _input_row(spec: InputSpec) -> str:
    bounds = {key: getattr(spec, key) for key in ("above", "at_least", "at_most", "below")}
    flags = {"integer": spec.integer or None, "listed": bool(spec.per) or None}
    return _call("_Input", spec.unit, **bounds, **flags, length_of=spec.length_of)


def _load_row(spec: LoadSpec) -> str:
    defaults = {key: f.default for key, f in spec.fields.items() if f.default is not None}
    roles = {key: field.role for key, field in spec.fields.items()}
    return _call("_Load", roles, defaults=defaults or None, needs=tuple(spec.needs) or None)


def _result_row(spec: ResultSpec, variable: str) -> str:
    flags = {"array": bool(spec.per) or None, "on_request": spec.on_request or None}
    return _call("_Result", variable, **flags, needs=tuple(spec.needs) or None)


def _formatted(code: str) -> str:
    options = [
        "--isolated",
        "--no-cache",
        f"--line-length={LINE_LENGTH}",
        "--target-version=py311",
    ]
    try:
        command = [find_ruff_bin(), "format", *options, "-"]
        done = subprocess.run(command, input=code.encode("utf-8"), capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise ThrustlineError(f"ruff lays out generated code, and cannot be run: {error}") from None
    return done.stdout.decode("utf-8").replace("\r\n", "\n")
