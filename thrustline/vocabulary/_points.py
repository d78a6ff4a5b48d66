"""The points of an interpolation, however they were given, as lists in SI."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeAlias

import sympy as sp

from thrustline._base.dimensions import shown_of
from thrustline._base.errors import InputError

from ._table_data import Column, column_named, is_number

Cell: TypeAlias = float | sp.Expr | None
_FORMS = "give the points as {x: y}, as pairs, as two arrays, as a grid {x: {y: z}} or as a file"


@dataclass(frozen=True)
class Points:
    """A column for each variable and one of values, with a row for each point."""

    columns: list[Column]


def from_file(columns: list[Column], chosen: Sequence[str], variables: int) -> Points:
    first, *rest = columns
    if chosen:
        columns = [column_named(name, columns) for name in chosen]
    elif variables == 2 and all(is_number(column.name) for column in rest):  # a grid
        heads = [f"{column.name} {column.unit}" for column in rest for _ in first.cells]
        values = [cell for column in rest for cell in column.cells]
        columns = [replace(first, cells=[*first.cells] * len(rest))]
        columns += [
            Column(n, "", x, first.decimal) for n, x in (("head", heads), ("value", values))
        ]
    elif any(is_number(column.name) for column in columns):
        raise InputError("the file needs a header, with the names and units of its columns")
    if len(columns) != variables + 1:
        names = ", ".join(column.name for column in columns)
        raise InputError(f"name {variables + 1} `columns`, with the values last; here are {names}")
    return Points(columns)


def listed_points(points: object, units: Sequence[str]) -> list[list[Cell]]:
    """The ascending abscissae along each variable, and the values, row after row."""
    if not isinstance(points, Points):
        rows = _rows(points)
        if not rows or any(len(row) != len(units) for row in rows):
            raise InputError(_FORMS)
        names = [*"xy"[: len(units) - 1], "value"]
        points = Points(
            [Column(n, "", x) for n, x in zip(names, zip(*rows, strict=True), strict=True)]
        )
    *along, values = map(_cells, points.columns, units)
    if any(None in its for its in along):
        raise InputError("an abscissa is empty")
    if len(along) == 2:
        return _grid(along, values)
    (x,) = along
    numbers = [cell for cell in x if isinstance(cell, float)]
    if len(numbers) == len(x) > 0 and numbers[0] > numbers[-1]:
        x, values, numbers = x[::-1], values[::-1], numbers[::-1]
    ends = len(x) < 2 or x[0] == x[1] or x[-1] == x[-2]
    if ends or any(a > b for a, b in pairwise(numbers)):
        raise InputError(
            "give two or more points in order; only an inner one may repeat, for a step"
        )
    return [x, values]


def _rows(points: object) -> list[tuple[object, ...]]:
    if isinstance(points, Mapping):
        inner = {x: _rows(y) if isinstance(y, Mapping) else [(y,)] for x, y in points.items()}
        return [(x, *rest) for x, rows in inner.items() for rest in rows]
    rows = list(points) if isinstance(points, Iterable) else []
    return [
        tuple(row) if isinstance(row, Iterable) and not isinstance(row, str) else () for row in rows
    ]


def _cells(column: Column, unit: str) -> list[Cell]:
    """A bare number is in the unit as it was declared. A formula stays as it is."""
    cells = [float(c) if isinstance(c, sp.Expr) and c.is_number else c for c in column.cells]
    plain = replace(column, cells=[None if isinstance(c, sp.Expr) else c for c in cells])
    numbers = plain.numbers(unit, shown_of(unit) or unit)
    return [c if isinstance(c, sp.Expr) else x for c, x in zip(cells, numbers, strict=True)]


def _grid(along: list[list[Cell]], values: list[Cell]) -> list[list[Cell]]:
    if any(isinstance(cell, sp.Expr) for its in along for cell in its):
        raise InputError("the abscissae of a grid are numbers; or else give it as three arrays")
    x, y = (sorted({cell for cell in its if isinstance(cell, float)}) for its in along)
    known = dict(zip(zip(*along, strict=True), values, strict=True))
    if len(known) < len(values) or min(len(x), len(y)) < 2:
        raise InputError("a grid has two or more rows and columns, and each point once")
    return [[*x], [*y], [known.get((a, b)) for a in x for b in y]]
