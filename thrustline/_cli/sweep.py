"""`thrustline sweep`."""

import os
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
from .terminal import fail_on, say, warn


def command(
    path: options.CaseFile,
    output: Annotated[Path, options.written("The results: .csv or .xlsx.")],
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
        typer.Option(help="The table's decimal mark, if its numbers leave it open."),
    ] = None,
    encoding: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="That of a CSV table that is not UTF-8, as cp1250."),
    ] = None,
) -> None:
    """Solve one design for each row of a table, or for each point of some ranges."""
    varied = options.pairs("--vary", vary)
    if table is None and not varied:
        raise InputError('give a TABLE, or a range such as --vary "span=40 m:80 m:5"')
    if len(varied) < len(vary or ()):
        raise InputError("--vary: a name is given twice")
    check_table_path(output)
    if plot and os.path.realpath(plot) == os.path.realpath(output):
        raise InputError(f"{plot}: the plot and the table need files of their own")
    request = options.case_request(path, assume, changes, units, combination)
    chosen = partial(options.chosen_results, typed=results, every=every)
    with open_sweep(request, chosen, table, varied, keep or (), Reading(sheet, encoding)) as sweep:
        for written in (output, plot):
            options.refuse_overwriting(written, table, *sweep.case.files)
        check_table_path(output, sweep.count)
        sample = Sample(plot, sweep.count) if plot else None
        with _progress(sweep.count) as advance:
            grades = sweep.write(output, MARKS.get(decimal or ""), advance, sample)
    warn(sweep.warnings)
    counts = ", ".join(f"{grades[grade]} {GRADES[grade]}" for grade in sorted(grades))
    say("\n".join([f"Wrote {output}: {counts}", *sweep.left_out]))
    if sample:
        warn(f"{plot}: {warning}" for warning in sample.draw(sweep.case))
        say(f"Wrote {plot}")
    if failed := sum(count for grade, count in grades.items() if grade >= CHECK_FAILED):
        fail_on([f"{output}: {failed} of {sweep.count} rows failed: see their status"])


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
