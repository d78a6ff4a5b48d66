"""`thrustline report`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from . import options
from .terminal import fail_on, say, warn

Detail = Annotated[
    Literal["summary", "calculation", "derivation"],
    options.choice("Results alone, each step with its numbers, or the equations behind them too."),
]


def command(
    path: options.CaseFile,
    output: Annotated[Path, options.written(f"The report: {options.DOCUMENTS}.")],
    assume: options.Assume = None,
    changes: options.Set = None,
    combination: options.Combination = None,
    detail: Detail = "calculation",
    units: options.Units = "si",
    figures: options.Figures = 4,
    paper: options.Paper = "a4",
    engine: options.Engine = "auto",
    template: options.Template = None,
    language: options.Language = "en",
    decimal: options.Decimal = "point",
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Add a chapter that ranks the inputs.")
    ] = False,
) -> None:
    """Write the calculation report of a case."""
    from thrustline._studies.reporting import write_report
    from thrustline.codegen.document.options import Options
    from thrustline.codegen.document.printers.output import check_output

    printing = Options(paper, engine, template, language, decimal)
    check_output(output, printing)
    case = options.case_request(path, assume, changes, units, combination).case()
    report = write_report(case, output, detail, units, figures, printing, sensitivity)
    say(f"Wrote {output}")
    warn(report.warnings)
    fail_on([f"{case.path}: {failure}" for failure in report.failures])
