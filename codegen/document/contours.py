"""A field over two directions, drawn by its contours."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .charts import _Axis
from .digits import number
from .drawing import WIDTH, Dot, Drawing, Label, Lines, Point, Shape, label_width
from .text import Text

Grid = NDArray[np.float64]
_TALLEST, _LEAST_SIDE = 260.0, 45.0
_LEVELS = 12


@dataclass(frozen=True)
class Field:
    """Values at the points (x, y) of a grid, all in display units and of one shape.

    Cells with a corner that is not finite are left out. `alike` says that x and y have one unit.
    """

    x: Grid
    y: Grid
    values: Grid
    x_label: Text
    y_label: Text
    label: Text
    title: str = ""
    alike: bool = False

    @property
    def known(self) -> NDArray[np.bool_]:
        return np.isfinite(self.x) & np.isfinite(self.y) & np.isfinite(self.values)

    @property
    def levels(self) -> list[float]:
        """Round values strictly between the extremes; none for a constant field or a mere line."""
        values = self.values[self.known]
        if min(self.values.shape) < 2 or not values.size:
            return []
        low, high = values.min(), values.max()
        margin = 1e-9 * max(-low, high)
        ticks = _Axis.over([low, high], _LEVELS, 0).ticks
        return [level for level in ticks if low + margin < level < high - margin]

    @property
    def to_scale(self) -> bool:
        wide, tall = (np.ptp(x[self.known]) for x in (self.x, self.y))
        return self.alike and bool(wide and 0.1 <= tall / wide <= _TALLEST / _LEAST_SIDE)


def contour_drawing(field: Field, figures: int = 4) -> Drawing:
    """Each level with its value, negative ones dashed, and the extremes marked."""
    known = field.known
    spans = [(x[known].min(), x[known].max()) for x in (field.x, field.y)]
    wide, tall = WIDTH - 70, 200.0
    if field.to_scale:
        ratio = np.ptp(spans[1]) / np.ptp(spans[0])
        wide = min(wide, _TALLEST / ratio)
        tall = wide * ratio
    x_axis, y_axis = (
        _Axis.over(span, max(round(size / 40), 2), 0, bool((x[known] % 1 == 0).all()))
        for span, size, x in zip(spans, (wide, tall), (field.x, field.y), strict=True)
    )
    left, bottom = (WIDTH - wide) / 2 + 15, 24.0
    right, top = left + wide, bottom + tall
    across, up = x_axis.onto(left, right), y_axis.onto(bottom, top)
    x, y = (np.vectorize(onto)(grid) for onto, grid in ((across, field.x), (up, field.y)))
    ticks = [[(left - 2, up(t)), (left, up(t))] for t in y_axis.ticks]
    ticks += [[(across(t), bottom - 2), (across(t), bottom)] for t in x_axis.ticks]
    edges = [(x[k], y[k]) for k in (0, -1)] + [(x[:, k], y[:, k]) for k in (0, -1)]
    outline = [list(zip(*edge, strict=True)) for edge in edges if np.isfinite(edge).all()]
    shapes: list[Shape] = [
        Lines([[(left, top), (left, bottom), (right, bottom)], *ticks], "rule", 0.4),
        *(Lines([path], "ink", 0.7) for path in outline if len(path) > 1),
        *(Label((left - 4, up(t) - 2.6), number(t, 6), "right", "quiet") for t in y_axis.ticks),
        *(Label((across(t), bottom - 11), number(t, 6), colour="quiet") for t in x_axis.ticks),
        Label((right, 2), field.x_label, "right"),
        Label((left - 4, top + 7), field.y_label, "right"),
        Label((left + 10, top + 7), field.label, "left"),
    ]
    notes = _Notes(left, right, bottom, top)
    for pick in (np.nanargmax, np.nanargmin):
        peak = np.unravel_index(pick(np.where(known, field.values, np.nan)), known.shape)
        if field.values[peak] or not field.values[known].any():
            notes.mark((x[peak], y[peak]), number(field.values[peak], figures))
    for level, paths in _lines(field, x, y):
        colour = "accent" if level > 0 else "orange" if level else "quiet"
        shapes.append(Lines(paths, colour, 0.7, dashed=level < 0))
        for path in paths:
            notes.along(path, number(level, 9), colour)
    return Drawing(WIDTH, top + 18, shapes + notes.shapes)


def _lines(field: Field, x: Grid, y: Grid) -> Iterator[tuple[float, list[list[Point]]]]:
    if levels := field.levels:
        from contourpy import contour_generator

        values = np.ma.masked_where(~field.known, field.values)
        tracer = contour_generator(np.nan_to_num(x), np.nan_to_num(y), values)
        for level in levels:
            lines = [np.asarray(line).tolist() for line in tracer.lines(level)]
            if paths := [[(a, b) for a, b in line] for line in lines if len(line) > 1]:
                yield level, paths


class _Notes:
    """Numbers on a white ground, inside a frame and clear of each other."""

    def __init__(self, left: float, right: float, bottom: float, top: float) -> None:
        self._frame = left, right, bottom, top
        self._taken: list[tuple[Point, float]] = []
        self.shapes: list[Shape] = []

    def mark(self, at: Point, text: Text) -> None:
        (left, right, _, top), half = self._frame, label_width(text) / 2 + 2
        place = min(max(at[0], left + half), right - half), at[1] + (8 if at[1] < top - 14 else -8)
        if self._room(place, half) > 0:
            self._write(place, text, "ink")
            self.shapes.append(Dot(at, 1.5, "ink", "ink"))

    def along(self, path: list[Point], text: Text, colour: str) -> None:
        half = label_width(text) / 2 + 1
        middles = [
            ((a + c) / 2, (b + d) / 2) for (a, b), (c, d) in zip(path, path[1:], strict=False)
        ]
        place = max(middles, key=lambda point: round(self._room(point, half), 3))
        if self._room(place, half) > 0:
            self._write(place, text, colour)

    def _room(self, at: Point, half: float) -> float:
        (x, y), (left, right, bottom, top) = at, self._frame
        inside = min(x - half - left, right - x - half, y - 4 - bottom, top - y - 4) + 0.01
        gaps = (max(abs(x - a) - half - other, abs(y - b) - 9) for (a, b), other in self._taken)
        return min(10 * inside, min(gaps, default=math.inf))

    def _write(self, at: Point, text: Text, colour: str) -> None:
        (x, y), half = at, label_width(text) / 2 + 1
        ground = [(x - half, y - 4), (x + half, y - 4), (x + half, y + 4), (x - half, y + 4)]
        self.shapes += [Lines([ground], None, 0, "white"), Label((x, y - 2.6), text, colour=colour)]
        self._taken.append((at, half))
