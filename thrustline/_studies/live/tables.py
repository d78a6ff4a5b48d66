"""The parts of a table of plain text, for a terminal or a report."""

from typing import Any, NamedTuple

import numpy as np

from thrustline._base.digits import column
from thrustline._base.text import headed
from thrustline._base.units import DisplayUnits


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]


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
