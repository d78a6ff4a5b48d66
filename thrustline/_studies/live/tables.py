"""The parts of a table of plain text, for a terminal or a report."""

import math
from typing import Any, NamedTuple

import numpy as np

from thrustline._base.text import headed
from thrustline._base.units import DisplayUnits


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]


def number(value: float, size: float, figures: int = 4) -> str:
    """With the decimals that give these figures to a number of this size."""
    if not size or abs(value) < 1e-9 * size:
        return "0"
    decimals = max(figures - 1 - math.floor(math.log10(size)), 0)
    if decimals > figures + 4:
        return f"{value:.{figures - 1}e}"
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def column(values: Any, size: float | None = None, figures: int = 4) -> list[str]:
    values = np.atleast_1d(values)
    size = float(np.abs(values).max()) if size is None else size
    return [number(float(value), size, figures) for value in values]


def places(
    x: Any, count: int, per: str | None, units: DisplayUnits, figures: int
) -> dict[str, list[str]]:
    numbers = {per or "number": [str(k + 1) for k in range(count)]}
    if x is None:
        return numbers
    values, unit = units.convert(x, "m")
    return ({} if len(np.unique(x)) == count else numbers) | {
        headed("x", unit): column(values, figures=figures)
    }


def table_of(title: str, columns: dict[str, list[str]]) -> Table:
    return Table(title, list(columns), [list(row) for row in zip(*columns.values(), strict=True)])
