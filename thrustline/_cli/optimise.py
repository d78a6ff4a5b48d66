"""`thrustline optimise`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from thrustline._base.digits import figures_of_check
from thrustline._base.errors import InputError
from thrustline._files.cases.record import CaseData
from thrustline._studies.optimise.design import Value, check_writable
from thrustline._studies.optimise.run import optimise
from thrustline._studies.optimise.verdict import Optimum

from . import options
from .solve import json_of
from .summary import summary
from .terminal import fail_on, say, say_json, table, warn

_VARY = 'A range, as "rise=3 m:20 m", a list, or the name of a look-up.'
_CONDITION = 'A condition, as "thrust <= 1200 kN". One with = seeks a goal.'
_MEASURES = {"abs": "greatest magnitude", "max": "greatest value", "min": "least value"}


def _aim(word: str, text: str) -> object:
    return typer.Option(f"--{word}ise", f"--{word}ize", metavar="NAME", help=text)


def command(
    path: options.CaseFile,
    vary: Annotated[options.Repeated, options.repeatable("--vary", _VARY, "NAME=LOW:HIGH")] = None,
    minimise: Annotated[options.Repeated, _aim("minim", "A result or an input.")] = None,
    maximise: Annotated[options.Repeated, _aim("maxim", "Likewise.")] = None,
    subject_to: Annotated[
        options.Repeated, options.repeatable("--subject-to", _CONDITION, "CONDITION")
    ] = None,
    output: Annotated[Path | None, options.written("Write the design as a case file.")] = None,
    digits: Annotated[
        int,
        typer.Option(min=1, max=15, help="Round the design to these, or more if it needs them."),
    ] = 7,
    assume: options.Assume = None,
    changes: options.Set = None,
    combination: options.Combination = None,
    results: options.Results = None,
    every: options.All = False,
    units: options.Units = "si",
    figures: options.Figures = 4,
    as_json: options.Json = False,
) -> None:
    """Search some ranges for the best design that passes every check."""
    if not vary:
        raise InputError('say what to vary, as in --vary "rise=3 m:20 m"')
    aims = [*(minimise or ()), *(maximise or ())]
    if len(aims) > 1:
        raise InputError("give one --minimise or --maximise, and limit the rest by --subject-to")

    def wanted(case: CaseData) -> list[str] | None:
        names = options.chosen_results(case, results, every)
        positions = [along for name in names if (along := case.spec.results[name].along)]
        return None if (every or as_json) and not results else [*names, *positions]

    found = optimise(
        options.case_request(path, assume, changes, units, combination),
        [(name.strip(), text.strip()) for name, _, text in (x.partition("=") for x in vary)],
        aims[0] if aims else None,
        bool(maximise),
        subject_to or [],
        digits,
        wanted,
        lambda case: check_writable(case, output) if output else None,
    )
    design = found.design
    case, failures = design.case, design.failures
    if output and not failures:
        design.write(output)
    if as_json:
        say_json(json_of(case, design.solved) | _as_json(found))
    else:
        shown = summary(case, design.solved, options.chosen_results(case, results, every), figures)
        written = [f"Wrote {output}"] if output and not failures else []
        say("\n\n".join([shown, *_tables(found, figures), *written]))
        warn(found.warnings)
    if failures:
        unwritten = [f"{output}: is not written"] if output else []
        fail_on([f"{case.name}: no design was found that passes", *failures, *unwritten])


def _as_json(found: Optimum) -> dict[str, object]:
    constraints = [
        {"name": its.name, **asdict(its.worst), "limit": its.limit}
        | {"holds": its.excess <= 0, "binds": its in found.binds}
        for its in found.design.constraints
    ]
    search = {
        "holds": not found.design.failures,
        "objective": found.objective and asdict(found.objective),
        "constraints": constraints,
        "binding": found.binding,
    }
    return {"inputs": found.design.inputs, "optimum": search, "warnings": found.warnings}


def _tables(found: Optimum, figures: int) -> list[str]:
    design, units = found.design, found.design.case.units
    title = (
        "No design was found that passes. The nearest"
        if design.failures
        else "The best design found"
    )
    rows = [[key, text, ""] for key, text in design.texts.items()]

    def where(value: Value) -> str:
        at = [] if value.at is None else [f"at {units.text(value.at, 'm')}"]
        return ", ".join([*at, *(f"in {name}" for name in value.combinations)])

    if (aim := design.problem.objective) and (best := found.objective):
        word = "maximised" if design.problem.maximise else "minimised"
        note = ", ".join(filter(None, [word, _MEASURES.get(aim.form), where(best)]))
        if aim.text in design.texts:
            rows[[*design.texts].index(aim.text)][2] = note
        else:
            rows.append([aim.text, units.text(best.value, best.unit, figures), note])
    parts = [f"== {title} ==", table(rows, "<<<")]
    rows = [["constraint", "value", "limit", "verdict", ""]]
    for its in design.constraints:
        value, fails = its.worst, its.excess > 0
        verdict = "FAILS" if fails else "binds" if its in found.binds else "holds"
        own = figures_of_check(1 + its.excess, figures)
        texts = [units.text(x, value.unit, own) for x in (value.value, its.limit)]
        rows.append([its.name, *texts, verdict, where(value)])
    parts += [table(rows, "<>><<")] if design.constraints else []
    if not design.failures:
        lines = "".join(f"\n  {line}" for line in found.binding)
        parts.append(f"What binds:{lines}" if lines else "No constraint and no range binds.")
    return parts
