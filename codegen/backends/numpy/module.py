"""Assembling a generated module: header, `solve`, the steps, the kernels and their tables."""

import textwrap
from functools import cache

from jinja2 import Template

from thrustline._base.function_source import FunctionSource
from thrustline._base.sources import Source
from thrustline._base.spec import (
    InputSpec,
    LoadSpec,
    ResultSpec,
    Spec,
    facts_for_rates,
    parameter,
    spell,
)
from thrustline.codegen.backends.templating import templates_beside
from thrustline.codegen.lower import program as p
from thrustline.codegen.lower.program import Value, call, value_of
from thrustline.codegen.lower.schedule import Plan
from thrustline.vocabulary._model import Model

from .layout import laid_out
from .library import FEATURES, kernels_for
from .printer import code, lines_of
from .text import LINE_LENGTH, in_docstring


def emit_module(model: Model, plan: Plan, spec: Spec, source: Source, program: p.Program) -> str:
    """The text of the solver. It depends on the derivation, not on the machine or the path."""
    inputs = {name: item for name, item in spec.inputs.items() if item.used}
    changed = [
        f"{name}={spell(a.value)}"
        for name, a in spec.assumptions.items()
        if a.value != a.choices[0]
    ]
    theory = source.name if source.built_in else source.path.name
    theory = source.name if theory == "__init__.py" else theory
    labels = {name: item.labels for name, item in spec.results.items() if item.labels}
    with_rates = " --derivatives" * bool(spec.most_modes)
    values = {
        "spec": spec,
        "command": "theory.generate(path), in Python"
        if isinstance(source, FunctionSource)
        else " --assume ".join([f"thrustline generate {theory}{with_rates}", *changed]),
        "inputs": inputs,
        "parameters": [_declared(parameter(name), item) for name, item in inputs.items()],
        "arguments": [
            f"{program.names[i.symbol]}: {'int' if i.integer else 'Array'}" for i in inputs.values()
        ],
        "steps": laid_out(lines_of(program.body)),
        "input_table": code(value_of({name: _input_row(item) for name, item in inputs.items()})),
        "load_table": code(value_of({kind: _load_row(load) for kind, load in spec.loads.items()})),
        "facts_table": _facts_table(spec) if spec.most_modes else "",
        "label_table": code(value_of(labels)) if labels else "",
        "result_table": code(value_of({n: _result_row(item) for n, item in spec.results.items()})),
    }
    bare = _template().render(values, imports=[], kernels="")
    imports, kernels = kernels_for(bare, _features(model, plan, spec, program))
    return _template().render(values, imports=imports, kernels=kernels)


@cache
def _template() -> Template:
    environment = templates_beside(__file__)
    environment.filters |= {"entry": _entry, "parameter": parameter, "spell": spell}
    environment.filters["laid_out"] = lambda text: laid_out(text.splitlines())
    return environment.get_template("module.py.jinja")


def _features(model: Model, plan: Plan, spec: Spec, program: p.Program) -> frozenset[str]:
    """Which of the marked lines of the kernels this theory needs."""
    nodes = list(p.walk(program.body))
    called = {node.function for node in nodes if isinstance(node, p.Call)}
    inputs = [item for item in spec.inputs.values() if item.used]
    optional = any(item.default is None and not item.required for item in inputs)
    optional |= bool({"has", "lacks"} & called) or any(load.needs for load in spec.loads.values())
    optional |= any(result.needs for result in spec.results.values())
    gated = "wants" in called
    needed = {
        "arrays": any(model.quantities[symbol].kind == "index" for symbol in plan.used),
        "bounds": any(item.at_least is not None or item.at_most is not None for item in inputs),
        "boundaries": "Between" in called,
        "checks": "expect" in called,
        "followers": any(item.same_as for item in inputs),
        "functions": any(isinstance(node, p.Function) for node in nodes),
        "integers": any(item.integer for item in inputs),
        "lists": any(item.per for item in inputs),
        "loads": bool(spec.loads),
        "options": optional,
        "requests": optional or gated or any(item.on_request for item in spec.results.values()),
        "rows": any(item.rows for item in inputs),
        "tables": bool({"looked_up", "covered"} & called),
        "warnings": "warn" in called,
    }
    return frozenset(feature for feature in FEATURES if needed[feature])


def _entry(text: str, margin: int, hanging: int = 4) -> str:
    """A paragraph of a docstring."""
    first, rest = " " * margin, " " * (margin + hanging)
    return textwrap.fill(
        in_docstring(text), LINE_LENGTH - 4, initial_indent=first, subsequent_indent=rest,
        break_long_words=False, break_on_hyphens=False,
    )  # fmt: skip


def _declared(name: str, spec: InputSpec) -> str:
    kind = "int" if spec.integer else "ArrayLike"
    if spec.rows and spec.default is not None:
        return f"{name}: {kind} = {code(value_of(spec.default))}"
    if spec.default is not None:
        return f"{name}: {kind} = {int(spec.default) if spec.integer else float(spec.default)!r}"
    needed = spec.required and not spec.lends
    return f"{name}: {kind}" if needed else f"{name}: {kind} | None = None"


def _row(kind: str, first: object, **options: object) -> Value:
    return call(p.Name(kind), first, **{key: x for key, x in options.items() if x is not None})


def _input_row(spec: InputSpec) -> Value:
    bounds = {key: getattr(spec, key) for key in ("above", "at_least", "at_most", "below")}
    flags = {"integer": spec.integer or None, "listed": bool(spec.per) or None}
    ties = {"length_of": spec.length_of, "same_as": spec.same_as, "lends": bool(spec.lends) or None}
    return _row("_Input", spec.unit, **bounds, **flags, **ties, rows=spec.rows)


def _load_row(spec: LoadSpec) -> Value:
    defaults = {key: f.default for key, f in spec.fields.items() if f.default is not None}
    roles = {key: field.role for key, field in spec.fields.items()}
    return _row("_Load", roles, defaults=defaults or None, needs=tuple(spec.needs) or None)


def _facts_table(spec: Spec) -> str:
    rows = {name: call(p.Name("_Facts"), *its) for name, its in facts_for_rates(spec).items()}
    return code(value_of(rows))


def _result_row(spec: ResultSpec) -> Value:
    flags = {"array": bool(spec.per) or None, "on_request": spec.on_request or None}
    return _row("_Result", spec.symbol, **flags, needs=tuple(spec.needs) or None)
