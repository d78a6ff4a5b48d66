"""`thrustline report`."""

from pathlib import Path
from typing import Annotated, Literal

from . import options
from .terminal import fail_on, say, warn

Detail = Annotated[
    Literal["summary", "calculation", "derivation"],
    options.choice("Results alone, each step with its numbers, or the equations behind them too."),
]
Engine = Annotated[
    Literal["auto", "tex", "typst"],
    options.choice("What makes a PDF: pdflatex if it is installed, and else the embedded Typst."),
]
Paper = Annotated[Literal["a4", "letter"], options.choice("The page size.")]


def command(
    path: options.CaseFile,
    output: Annotated[Path, options.written("A .pdf, .tex or .typ file.")],
    assume: options.Assume = None,
    changes: options.Set = None,
    combination: options.Combination = None,
    detail: Detail = "calculation",
    units: options.Units = "si",
    figures: options.Figures = 4,
    paper: Paper = "a4",
    engine: Engine = "auto",
) -> None:
    """Write the calculation report of a case."""
    from thrustline._studies.reporting import write_report
    from thrustline.codegen.document.printers.output import check_output

    check_output(output, engine, paper)
    case = options.case_request(path, assume, changes, units, combination).case()
    report = write_report(case, output, detail, units, figures, paper, engine)
    say(f"Wrote {output}")
    warn(report.warnings)
    fail_on([f"{case.path}: {failure}" for failure in report.failures])
