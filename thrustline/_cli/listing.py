"""`thrustline list`."""

from collections.abc import Iterator

from thrustline._base.sources import built_in_theories
from thrustline._base.spec import FieldSpec, InputSpec, ResultSpec, Spec, spell
from thrustline._base.units import DisplayUnits
from thrustline._files.cases.template import default_text
from thrustline._files.cases.values import range_text
from thrustline._solvers import solver_for

from . import options
from .terminal import say, table


def command(theory: options.OptionalTheory = None, assume: options.Assume = None) -> None:
    """List the theories; for one, its assumptions, inputs, loads and results."""
    if theory:
        say("\n\n".join(_description(options.open_theory(theory, assume).spec)))
        return
    options.refuse_assume_without_theory(assume)
    specs = {name: solver_for(source).spec for name, source in built_in_theories().items()}
    say(table([[name, spec.title] for name, spec in specs.items()], "<<"))


def tables(spec: Spec) -> list[tuple[str, list[str], list[list[str]]]]:
    """The caption, header and rows of each reference table of a theory."""
    assumptions = [
        ["" if number else name, spell(choice) + (" *" if choice == its.value else ""), sentence]
        for name, its in spec.assumptions.items()
        for number, (choice, sentence) in enumerate(zip(its.choices, its.sentences, strict=True))
    ]
    inputs = [
        [name, _unit(its), _default(its), _input_notes(its)]
        for name, its in spec.inputs.items()
        if not its.envelope
    ]
    loads = []
    for kind, load in spec.loads.items():
        loads.append([kind, "", "", "", _joined(load.meaning, _needs(spec, load.needs))])
        loads += [["", k, _unit(f), _default(f), f.meaning] for k, f in load.fields.items()]
    results = [[name, _unit(its), _result_notes(spec, its)] for name, its in spec.results.items()]
    found = [
        ("Assumptions", ["name", "choice (* in force)", "meaning"], assumptions),
        ("Inputs", ["name", "unit", "default", "meaning"], inputs),
        ("Loads", ["kind", "key", "unit", "default", "meaning"], loads),
        ("Results", ["name", "unit", "meaning"], results),
    ]
    return [(caption, header, rows) for caption, header, rows in found if rows]


def _description(spec: Spec) -> Iterator[str]:
    yield f"{spec.theory}: {spec.title}\n{spec.summary}".strip()
    for caption, header, rows in tables(spec):
        yield f"{caption}\n{table([header, *rows], '<' * len(header))}"
    if spec.limits:
        yield "\n".join(["Limits", *(f"- {limit}" for limit in spec.limits)])
    if spec.references:
        yield "\n".join(["Sources", *(f"- {citation}" for citation in spec.references.values())])


def _unit(spec: InputSpec | FieldSpec | ResultSpec) -> str:
    unit = spec.shown or spec.unit
    return "-" if unit == "1" else unit


def _default(spec: InputSpec | FieldSpec) -> str:
    if spec.default is not None:
        return default_text(spec)
    if isinstance(spec, FieldSpec):
        return {"start": "left end", "end": "right end"}.get(spec.role, "required")
    if spec.same_as:
        return f"as {spec.same_as}"
    if spec.length_of:
        return f"length of {spec.length_of}"
    return "required" if spec.required else "optional" if spec.used else "unused"


def _input_notes(spec: InputSpec) -> str:
    per = f"one value, or one per {spec.per}" if spec.per else ""
    return _joined(spec.meaning, per, range_text(spec, DisplayUnits(), most=1000))


def _result_notes(spec: Spec, its: ResultSpec) -> str:
    return _joined(
        its.meaning,
        f"one per {its.per}" if its.per else "",
        "a check, which fails above 1" if its.check else "",
        f"one of {', '.join(its.labels)}" if its.labels else "",
        "on request" if its.on_request else "",
        _needs(spec, its.needs),
    )


def _needs(spec: Spec, names: list[str]) -> str:
    needed = dict.fromkeys("[live_load]" if spec.inputs[name].envelope else name for name in names)
    return f"needs {', '.join(needed)}" if needed else ""


def _joined(*notes: str) -> str:
    return "; ".join(filter(None, notes))
