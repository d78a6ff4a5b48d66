"""`thrustline compare`."""

from functools import partial
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Annotated

from thrustline._base.errors import InputError
from thrustline._base.spec import spell
from thrustline._files.cases.record import CaseData

from . import options
from .terminal import fail_on, say, say_json, table, warn

if TYPE_CHECKING:
    from thrustline._studies.compare.equations import Difference
    from thrustline._studies.compare.results import Comparison


def command(
    path: options.CaseFile,
    assume: Annotated[
        options.Repeated, options.repeatable("--assume", "An assumption of the new side.")
    ] = None,
    base: Annotated[
        options.Repeated,
        options.repeatable("--base", "An assumption to start from, in place of the file's."),
    ] = None,
    changes: options.Set = None,
    combination: options.Combination = None,
    results: options.Results = None,
    every: options.All = False,
    units: options.Units = "si",
    figures: options.Figures = 4,
    as_json: options.Json = False,
    output: Annotated[Path | None, options.written(f"A report: {options.DOCUMENTS}.")] = None,
    paper: options.Paper = "a4",
    engine: options.Engine = "auto",
    template: options.Template = None,
    language: options.Language = "en",
    decimal: options.Decimal = "point",
) -> None:
    """Show the equations that an assumption changes, and by how much each result moves."""
    from thrustline._studies.compare.document import comparison_document, comparison_json
    from thrustline._studies.compare.equations import differences
    from thrustline._studies.compare.guards import without_guards
    from thrustline._studies.compare.results import Comparison
    from thrustline._studies.destination import Destination
    from thrustline.codegen.document.options import Options

    old = options.case_request(path, base, changes, units, combination).case()
    if not assume:
        known = old.spec.assumptions
        choices = (f"{name}={'|'.join(map(spell, item.choices))}" for name, item in known.items())
        offer = f"Choose from: {', '.join(choices)}" if known else f"{old.theory} has none"
        raise InputError(f"--assume: name the assumption to change. {offer}")
    new = options.case_request(path, [*(base or ()), *assume], changes, units, combination).case()
    printing = Options(paper, engine, template, language, decimal)
    destination = Destination(output, printing, old) if output else None
    comparison = Comparison(old, new, _results(old, new, results, every or as_json))
    models = [case.solver.model() for case in (old, new)]
    equations = differences(*models)
    warnings = comparison.warnings
    if destination:
        make = partial(comparison_document, comparison, equations, models[1], figures)
        warnings += destination.write(make)
    if as_json:
        say_json(comparison_json(comparison, equations) | {"warnings": warnings})
    else:
        say(_as_text(comparison, [] if output else without_guards(comparison, equations), figures))
        warn(warnings)
    fail_on(comparison.failures)


def _results(old: CaseData, new: CaseData, typed: list[str] | None, every: bool) -> list[str]:
    """Those of either side."""
    names: list[str] = []
    errors = []
    for case in (old, new):
        try:
            names += options.chosen_results(case, typed, every)
        except InputError as error:
            errors.append(error)
    if len(errors) == 2:
        raise errors[0]
    return list(dict.fromkeys(names))


def _as_text(comparison: "Comparison", equations: "list[Difference]", figures: int) -> str:
    from thrustline._studies.compare.table import SAME_PLACE, legend, rows_of
    from thrustline._studies.compare.unchecked import unchecked
    from thrustline.codegen.document.text import as_plain

    case = comparison.old
    parts = [f"{case.title}\n{case.theory}: {comparison.subject}"]
    for difference in equations:
        step = difference.either
        about = f": {step.words.removesuffix('.')}" if step.words else ""
        lines = [step.name + about + (f" ({step.source})" if step.source else "")]
        for label, side in (("old", difference.old), ("new", difference.new)):
            lines += [f"  {label}  {text}" for text in (side.readable if side else ["none"])]
        parts.append("\n".join(lines))
    for name, pair in comparison.pairs.items():
        parts += [f"== {name or case.combination} =="] if name or case.whole else []
        rows = [["result", "old", "at", "new", "at", "unit", "change", "difference"]]
        for row in rows_of(pair):
            words = [row.change.result, "envelope" * bool(row.change.part), row.sense]
            named = f"  {SAME_PLACE}" if row.sense == SAME_PLACE else " ".join(filter(None, words))
            rows.append([named, *row.cells(case.units, figures)])
        parts.append(table(rows, "<><><<>>") if pair.changes else "Nothing to compare.")
    parts += [fill(f"Not checked: {as_plain(x)}", 88) for x in unchecked(comparison, figures)]
    notes = (note for pair in comparison.pairs.values() if pair.changes for note in legend(pair))
    return "\n\n".join(filter(None, [*parts, fill(" ".join(dict.fromkeys(notes)), 88)]))
