"""`thrustline report`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from .options import (
    Assume,
    CaseFile,
    Combination,
    Figures,
    Set,
    System,
    Units,
    open_case,
    refuse_overwriting,
)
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
    path: CaseFile,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A .pdf, .tex or .typ file.")
    ],
    assume: Assume = None,
    changes: Set = None,
    combination: Combination = None,
    detail: Annotated[
        Detail,
        typer.Option(
            "--detail",
            case_sensitive=False,
            help="Results alone, each step with its numbers, or the equations behind them too.",
        ),
    ] = Detail.calculation,
    units: Units = System.si,
    figures: Figures = 4,
    paper: PaperOption = Paper.a4,
    engine: EngineOption = Engine.auto,
) -> None:
    """Write the calculation report of a case."""
    from thrustline._studies.solved import designs_of
    from thrustline.codegen.document.printers.output import check_output, write_document
    from thrustline.codegen.report.build import failures, report

    check_output(output, engine, paper)
    case = open_case(path, assume, changes, units, combination)
    refuse_overwriting(output, case)
    designs = designs_of(case, str(units), figures)
    document = report(designs, detail)
    warnings = [warning for design in designs for warning in design.solved.warnings]
    warnings += write_document(document, output, engine, str(paper))
    say(f"Wrote {output}")
    warn(dict.fromkeys(warnings))
    fail_on([f"{case.path}: {failure}" for failure in failures(designs)])
