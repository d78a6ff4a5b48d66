"""The one description of a chart, and its drawing for documents."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .digits import number
from .drawing import WIDTH, Dot, Drawing, Label, Lines, Point, Shape, label_width, moved, thinned
from .text import Text

Values = Sequence[float] | NDArray[np.float64]
Style = Literal["line", "bars", "points", "joined points"]
_COLOURS = ("accent", "orange", "teal", "purple", "quiet", "good")
_LINE = 11.0
HALF = WIDTH / 2 - 3  # the width of one of two charts side by side


class Curve(NamedTuple):
    name: str
    x: Values
    y: Values


@dataclass(frozen=True)
class Chart:
    """Curves in display units. Values that are not finite are left out.

    `band` shades between two edges under the name of the first, and `marks` singles out points.
    """

    curves: Sequence[Curve]
    x_label: Text
    y_label: Text
    title: str = ""
    style: Style = "line"
    downward: bool = False
    band: tuple[Curve, Curve] | None = None
    marks: Curve | None = None


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float
    ticks: list[float]

    @classmethod
    def over(cls, values: Values, count: int, margin: float, whole: bool = False) -> "_Axis":
        low, high = min(values), max(values)
        if high - low <= 1e-12 * abs(high):
            low, high = low - (abs(low) or 1), high + (abs(high) or 1)
        low, high = low - margin * (high - low), high + margin * (high - low)
        rough = (high - low) / count
        decade = 10.0 ** math.floor(math.log10(rough))
        step = decade * next(size for size in (1, 2, 2.5, 5, 10, 20) if size * decade >= rough)
        step = math.ceil(step) if whole else step
        first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
        return cls(low, high, [k * step for k in range(first, last + 1)])

    def onto(self, start: float, end: float) -> Callable[[float], float]:
        return lambda value: start + (end - start) * (value - self.low) / (self.high - self.low)


def drawing_of(
    chart: Chart,
    *,
    width: float = WIDTH,
    height: float = 135.0,
    figures: int = 4,
    label: Callable[[str], Text] = str,
) -> Drawing:
    """As lines or bars, with the greatest and least value written in, and without the title.

    `label` typesets the names in the legend.
    """
    curves, band, marks, bars = chart.curves, chart.band, chart.marks, chart.style == "bars"
    x = [a for curve in curves for a in curve.x]
    y = [v for curve in curves for v in curve.y]
    shown = [*y, *band[0].y, *band[1].y] if band else y
    y_axis = _Axis.over([0.0, *filter(math.isfinite, shown)], 6, 12 / (height - 62))
    finite, whole = list(filter(math.isfinite, x)) or [0.0], all(a % 1 == 0 for a in x)
    x_axis = _Axis.over(finite, round(width / 45), 0.03 if bars else 0, whole)
    left = max(30, 5 + max(label_width(number(tick, 6)) for tick in y_axis.ticks))
    right, bottom, top = width - 10, 21.0, height - 14
    across = x_axis.onto(left, right)
    up = y_axis.onto(top, bottom) if chart.downward else y_axis.onto(bottom, top)

    def points(curve: Curve) -> list[Point]:
        pairs = zip(curve.x, curve.y, strict=True)
        return [(across(a), up(b)) for a, b in pairs if math.isfinite(a) and math.isfinite(b)]

    shapes: list[Shape] = []
    keys: list[tuple[Text, str, str]] = []
    if band and points(band[0]):
        outline = [*thinned(points(band[0])), *thinned(points(band[1]))[::-1]]
        shapes.append(Lines([outline], "rule", 0.4, "notetint"))
        keys.append((label(band[0].name), "band", "notetint"))
    elif len(curves) == 1 and not bars and (line := thinned(points(curves[0]))):
        shapes.append(
            Lines([[(line[0][0], up(0)), *line, (line[-1][0], up(0))]], None, 0, "accenttint")
        )
    grid = [[(left, up(tick)), (right, up(tick))] for tick in y_axis.ticks]
    grid += [[(across(tick), bottom), (across(tick), top)] for tick in x_axis.ticks]
    frame = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
    shapes += [Lines(grid, "grid", 0.3), Lines([frame], "rule", 0.4)]
    shapes.append(Lines([[(left, up(0)), (right, up(0))]], "ink", 0.5))
    shapes += [Label((left - 3, up(t) - 2.6), number(t, 6), "right", "quiet") for t in y_axis.ticks]
    shapes += [Label((across(t), bottom - 10), number(t, 6), colour="quiet") for t in x_axis.ticks]
    shapes += [
        Label((right, 2), chart.x_label, "right"),
        Label((left, top + 5), chart.y_label, "left"),
    ]
    for place, curve in enumerate(curves):
        colour, line = _COLOURS[place % len(_COLOURS)], thinned(points(curve))
        dashed = place % 2 == 1 and not bars  # which tells two apart without colour
        if bars:
            thickness = min(4.0, max(0.3, width / 3 / max(len(line), 1) / len(curves)))
            shift = (place - (len(curves) - 1) / 2) * thickness
            stems = [[(a + shift, up(0)), (a + shift, b)] for a, b in line]
            shapes += [Lines(stems, colour, thickness)] if stems else []
        elif len(line) > 1:
            shapes.append(Lines([line], colour, 1.1, dashed=dashed))
        if len(curves) > 1 or band:
            keys.append((label(curve.name), "dashed" if dashed else "line", colour))
    if marks and points(marks):
        shapes += [Dot(point, 2.2, "bad") for point in thinned(points(marks), 200)]
        keys.append((label(marks.name), "dot", "bad"))
    drawn = [(v, a) for a, v in zip(x, y, strict=True) if math.isfinite(v) and math.isfinite(a)]
    size = max((abs(v) for v, _ in drawn), default=0)
    for sign in (1, -1) if size else ():
        value, at = max(drawn, key=lambda pair: round(sign * pair[0] / size, 9))
        if sign * value > 0:
            text = number(value, figures)
            half = label_width(text) / 2 + 2
            middle = min(max(across(at), left + half), right - half)
            shapes.append(Dot((across(at), up(value)), 1.2, "ink", "ink"))
            shapes.append(
                Label((middle, up(value) + (3.5 if (sign > 0) != chart.downward else -9)), text)
            )
    legend = list(_legend(keys, left, right, top + 5, label_width(chart.y_label) + 20))
    highest = max((shape.at[1] + 9 for shape in legend if isinstance(shape, Label)), default=height)
    return Drawing(width, max(height, highest), shapes + legend)


def abreast(left: Drawing, right: Drawing) -> Drawing:
    """Two charts of `HALF` the width, lettered (a) and (b)."""
    start = WIDTH - right.width
    letters = [Label((0, 2), "(a)", "left"), Label((start, 2), "(b)", "left")]
    shapes = [*left.shapes, *moved(right.shapes, start, 0), *letters]
    return Drawing(WIDTH, max(left.height, right.height), shapes)


def _legend(
    keys: Sequence[tuple[Text, str, str]], left: float, right: float, base: float, taken: float
) -> Iterator[Shape]:
    """The keys from the right, in as many lines above the frame as they need."""
    x, y = right, base
    for text, kind, colour in reversed(keys):
        size = 1.07 * label_width(text) + 18
        if x - size < left + (taken if y == base else 0):
            x, y = right, y + _LINE
        x = max(x - size, 0)
        if kind == "dot":
            yield Dot((x + 9, y + 2.5), 2.2, colour)
        elif kind == "band":
            yield Lines([[(x, y), (x + 14, y), (x + 14, y + 5), (x, y + 5)]], "rule", 0.4, colour)
        else:
            yield Lines([[(x, y + 2.5), (x + 14, y + 2.5)]], colour, 1.1, dashed=kind == "dashed")
        yield Label((x + 17, y), text, "left")
        x -= 8
