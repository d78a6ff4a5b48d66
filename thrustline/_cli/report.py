"""`thrustline report`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from . import options
from .terminal import fail_on, say, warn


class Detail(StrEnum):
    summary = "summary"
    calculation = "calculation"
    derivation = "derivation"


class Engine(StrEnum):
    auto = "auto"
    tex = "tex"
    typst = "typst"


class Paper(StrEnum):
    a4 = "a4"
    letter = "letter"


EngineOption = Annotated[
    Engine,
    typer.Option(
        "--engine",
        case_sensitive=False,
        help="What makes a PDF: pdflatex if it is installed, and else the embedded Typst.",
    ),
]
PaperOption = Annotated[Paper, typer.Option("--paper", case_sensitive=False, help="The page size.")]


def command(
    path: options.CaseFile,
    output: Annotated[Path, options.written("A .pdf, .tex or .typ file.")],
    assume: options.Assume = None,
    changes: options.Set = None,
    combination: options.Combination = None,
    detail: Annotated[
        Detail,
        typer.Option(
            "--detail",
            case_sensitive=False,
            help="Results alone, each step with its numbers, or the equations behind them too.",
        ),
    ] = Detail.calculation,
    units: options.Units = options.System.si,
    figures: options.Figures = 4,
    paper: PaperOption = Paper.a4,
    engine: EngineOption = Engine.auto,
) -> None:
    """Write the calculation report of a case."""
    from thrustline._studies.solved import designs_of
    from thrustline.codegen.document.printers.output import check_output, write_document
    from thrustline.codegen.report.build import failures, report

    check_output(output, engine, paper)
    case = options.case_request(path, assume, changes, units, combination).case()
    options.refuse_overwriting(output, *case.files)
    designs = designs_of(case, str(units), figures)
    document = report(designs, detail)
    warnings = [warning for design in designs for warning in design.solved.warnings]
    warnings += write_document(document, output, engine, str(paper))
    say(f"Wrote {output}")
    warn(dict.fromkeys(warnings))
    fail_on([f"{case.path}: {failure}" for failure in failures(designs)])
