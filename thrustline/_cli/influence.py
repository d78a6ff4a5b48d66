"""`thrustline influence`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from thrustline._base.atomic import write_atomically
from thrustline._base.digits import column
from thrustline._base.errors import InputError, concerning
from thrustline._base.typed_text import one_of
from thrustline._base.units import DisplayUnits
from thrustline._base.units.reading import read_quantity
from thrustline._studies.computing import influence_of
from thrustline._studies.live import InfluenceLine

from . import options
from .terminal import say, say_json, table, warn

_ENDINGS = (".svg", ".pdf", ".png", ".csv")


def command(
    path: options.CaseFile,
    result: Annotated[str, typer.Argument(metavar="RESULT", help="The name of a result.")],
    at: Annotated[
        str | None, typer.Option(metavar="X", help='For a result along the span: where, as "15 m".')
    ] = None,
    number: Annotated[
        int | None, typer.Option(metavar="N", help="Or which of its values, counted from 1.")
    ] = None,
    midway: Annotated[
        bool, typer.Option("--midway", help="In second order, linearise at half the loads' thrust.")
    ] = False,
    output: Annotated[Path | None, options.written("Write .svg, .pdf, .png or .csv.")] = None,
    assume: options.Assume = None,
    changes: options.Set = None,
    combination: options.Combination = None,
    units: options.Units = "si",
    figures: options.Figures = 4,
    as_json: options.Json = False,
) -> None:
    """Give the influence line of a result, as numbers or as a figure."""
    case = options.case_request(path, assume, changes, units, combination).case()
    options.refuse_overwriting(output, *case.files)
    if output is not None and output.suffix.lower() not in _ENDINGS:
        raise InputError(f"{output}: the ending must be one of: {', '.join(_ENDINGS)}")
    with concerning(f"{case.path}: {result}"):
        name = one_of(result, case.spec.results, "result")
    with concerning(f"--at {at}"):
        position = None if at is None else read_quantity(at, "m")[0]
    line = influence_of(case, name, position, number, midway)
    warnings = case.warnings + line.warnings
    title, columns = _title(line, case.units, figures), _columns(line, case.units)
    if output is not None:
        _write(line.result, title, columns, output)
    if as_json:
        head = {"theory": case.theory, "assumptions": case.spec.chosen}
        say_json(head | line.as_json() | {"warnings": warnings})
        return
    if output is None:
        rows = zip(*(column(values, figures=figures) for values in columns.values()), strict=True)
        say(f"{title}\n\n{table([list(columns), *rows], '>>')}")
    warn(warnings)


def _title(line: InfluenceLine, units: DisplayUnits, figures: int) -> str:
    if line.at is not None:
        return f"{line.title} at x = {units.text(line.at, 'm', figures)}"
    return (
        line.title if line.number is None else f"{line.title} number {line.number}, at {line.entry}"
    )


def _columns(line: InfluenceLine, units: DisplayUnits) -> dict[str, Any]:
    x, length = units.convert(line.x, "m")
    newton, force = units.convert(1.0, "N")
    ordinate, unit = units.convert(line.ordinate / newton, line.unit)
    return {f"load at [{length}]": x, f"{line.result} [{unit or 1} per {force}]": ordinate}


def _write(result: str, title: str, columns: dict[str, Any], path: Path) -> None:
    if path.suffix.lower() == ".csv":
        rows = [",".join(f"{v:.9g}" for v in row) for row in zip(*columns.values(), strict=True)]
        # The mark at the start tells spreadsheets that the units are in UTF-8.
        write_atomically(path, "\ufeff" + "\n".join([",".join(columns), *rows, ""]))
        return
    from thrustline.codegen.document.charts import Chart, Curve, drawing_of
    from thrustline.codegen.document.printers.output import write_figure

    (x_label, x), (y_label, y) = columns.items()
    title += y_label.removeprefix(result)
    write_figure(drawing_of(Chart([Curve(result, x, y)], x_label, title), height=200), path)
