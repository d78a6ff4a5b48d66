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
        str | None,
        typer.Option("--at", metavar="X", help='For a result along the span: where, as "15 m".'),
    ] = None,
    number: Annotated[
        int | None,
        typer.Option("--number", metavar="N", help="Or which of its values, counted from 1."),
    ] = None,
    midway: Annotated[
        bool,
        typer.Option("--midway", help="In second order, linearise at half the loads' thrust."),
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="Write .svg, .pdf, .png or .csv."),
    ] = None,
    assume: options.Assume = None,
    changes: options.Set = None,
    combination: options.Combination = None,
    units: options.Units = options.System.si,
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
    line = influence_of(case, name, None if at is None else _position(at), number, midway)
    warnings = case.warnings + line.warnings
    shown = case.units
    if output is not None:
        _write(line, shown, figures, output)
    if as_json:
        head = {"theory": case.theory, "assumptions": case.spec.chosen}
        say_json(head | line.as_json() | {"warnings": warnings})
        return
    if output is None:
        columns = _columns(line, shown)
        rows = zip(*(column(values, figures=figures) for values in columns.values()), strict=True)
        say(f"{_title(line, shown, figures)}\n\n{table([list(columns), *rows], '>>')}")
    warn(warnings)


def _position(text: str) -> float:
    with concerning(f"--at {text}"):
        return float(read_quantity(text, "m")[0])


def _title(line: InfluenceLine, units: DisplayUnits, figures: int) -> str:
    if line.at is not None:
        return f"{line.title} at x = {units.text(line.at, 'm', figures)}"
    return line.title if line.number is None else f"{line.title} number {line.number}"


def _columns(line: InfluenceLine, units: DisplayUnits) -> dict[str, Any]:
    x, length = units.convert(line.x, "m")
    newton, force = units.convert(1.0, "N")
    ordinate, unit = units.convert(line.ordinate / newton, line.unit)
    return {f"load at [{length}]": x, f"{line.result} [{unit or 1} per {force}]": ordinate}


def _write(line: InfluenceLine, units: DisplayUnits, figures: int, path: Path) -> None:
    columns = _columns(line, units)
    if path.suffix.lower() == ".csv":
        rows = [",".join(f"{v:.9g}" for v in row) for row in zip(*columns.values(), strict=True)]
        # The mark at the start tells spreadsheets that the units are in UTF-8.
        write_atomically(path, "\ufeff" + "\n".join([",".join(columns), *rows, ""]))
        return
    from thrustline.codegen.document.charts import Chart, Curve, drawing_of
    from thrustline.codegen.document.printers.output import write_figure

    (x_label, x), (y_label, y) = columns.items()
    title = _title(line, units, figures) + y_label.removeprefix(line.result)
    write_figure(drawing_of(Chart([Curve(line.result, x, y)], x_label, title), height=200), path)
