"""`thrustline sweep`."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer

from thrustline._base.errors import InputError
from thrustline._files.tables.decimals import MARKS
from thrustline._files.tables.reading import Reading
from thrustline._files.tables.writing import check_table_path
from thrustline._studies.sweep.plot import Sample
from thrustline._studies.sweep.run import open_sweep
from thrustline._studies.sweep.solving import CHECK_FAILED, GRADES

from . import options
from .report import Detail
from .terminal import fail_on, say, warn


def command(
    path: options.CaseFile,
    output: Annotated[
        Path, options.written(f"A table (.csv or .xlsx), or a report: {options.DOCUMENTS}.")
    ],
    table: Annotated[
        Path | None,
        typer.Argument(
            metavar="TABLE", help='CSV, xlsx, xls or ods, with headers such as "span [m]".'
        ),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUES",
            help='A range FIRST:LAST:COUNT, as "sag=20 m:30 m:11", or a list. Several make a grid.',
        ),
    ] = None,
    assume: options.Assume = None,
    changes: options.Set = None,
    combination: options.Combination = None,
    results: options.Results = None,
    every: options.All = False,
    units: options.Units = "si",
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also draw the results: .png, .svg or .pdf.")
    ] = None,
    keep: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Only copy this column of the table. Repeatable."),
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet to read.")] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None,
        typer.Option(
            help="The decimal mark of a report, and of the table if its numbers leave it open."
        ),
    ] = None,
    encoding: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="That of a CSV table that is not UTF-8, as cp1250."),
    ] = None,
    detail: Detail = "calculation",
    figures: options.Figures = 4,
    paper: options.Paper = "a4",
    engine: options.Engine = "auto",
    template: options.Template = None,
    language: options.Language = "en",
) -> None:
    """Solve one design for each row of a table, or for each point of some ranges."""
    varied = options.pairs("--vary", vary)
    if table is None and not varied:
        raise InputError('give a TABLE, or a range such as --vary "span=40 m:80 m:5"')
    if len(varied) < len(vary or ()):
        raise InputError("--vary: a name is given twice")
    ending = output.suffix.lower()
    as_table = ending in (".csv", ".xlsx")
    if not as_table and ending not in re.findall(r"\.\w+", options.DOCUMENTS):
        raise InputError(
            f"{output}: the name of a table must end in .csv or .xlsx, and that of a report in "
            f"{options.DOCUMENTS}"
        )
    if as_table and (
        template
        or (detail, figures, paper, engine, language) != ("calculation", 4, "a4", "auto", "en")
    ):
        warn([f"{output}: a table takes none of a report's options, so they have no effect"])
    if plot and os.path.realpath(plot) == os.path.realpath(output):
        raise InputError(f"{plot}: the plot and the table need files of their own")
    request = options.case_request(path, assume, changes, units, combination)
    chosen = partial(options.chosen_results, typed=results, every=every)
    with open_sweep(request, chosen, table, varied, keep or (), Reading(sheet, encoding)) as sweep:
        for written in (output, plot):
            options.refuse_overwriting(written, table, *sweep.case.files)
        sample, doubts, errors = Sample(plot, sweep.count) if plot else None, [], list[str]()
        if as_table:
            check_table_path(output, sweep.count)
            with _progress(sweep.count) as advance:
                batches = sweep.batches(MARKS.get(decimal or ""), advance, sample)
                grades = sweep.write(output, batches)
        else:
            from thrustline._studies.destination import Destination
            from thrustline._studies.sweep.ranking import Ranking
            from thrustline._studies.sweep.report import write_sweep
            from thrustline.codegen.document.options import Options

            printing = Options(paper, engine, template, language, decimal or "point")
            destination, ranking = Destination(output, printing, sweep.case), Ranking(sweep)
            # The mark that is wished for the report must not overrule the table's own.
            marks = sweep.rows.marks if sweep.rows else None
            settling = MARKS.get(decimal or "") if marks and len(marks.proved) != 1 else None
            if marks and settling and marks.open:
                doubts.append(f"{table}: --decimal {decimal} also settles how {marks.open} is read")
            with _progress(sweep.count) as advance:
                for batch in sweep.batches(settling, advance, sample):
                    ranking.add(batch)
            grades = ranking.grades
            of_writing, errors = write_sweep(ranking, destination, detail, units, figures)
            doubts += of_writing
    warn([*sweep.warnings, *doubts])
    counts = ", ".join(f"{grades[grade]} {GRADES[grade]}" for grade in sorted(grades))
    say("\n".join([f"Wrote {output}: {counts}", *sweep.left_out]))
    if sample:
        warn(f"{plot}: {warning}" for warning in sample.draw(sweep.case))
        say(f"Wrote {plot}")
    if failed := sum(count for grade, count in grades.items() if grade >= CHECK_FAILED):
        errors.append(f"{output}: {failed} of {sweep.count} rows failed: see their status")
    fail_on(errors)


@contextmanager
def _progress(total: int) -> Iterator[Callable[[int], None]]:
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda rows: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task("", total=total)
        yield lambda rows: progress.advance(task, rows)
