"""The one description of a chart, and its drawing for documents."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .digits import number
from .drawing import WIDTH, Dot, Drawing, Label, Lines, Point, Shape, label_width, thinned
from .text import Text

Values = Sequence[float] | NDArray[np.float64]
Style = Literal["line", "bars", "points", "joined points"]
_COLOURS = ("accent", "orange", "teal", "purple", "quiet", "good")
_LINE = 11.0


class Curve(NamedTuple):
    name: str
    x: Values
    y: Values


@dataclass(frozen=True)
class Chart:
    """Curves in display units. Values that are not finite are left out.

    At the places of the first curve, `band` shades between two edges and `marks` singles some out.
    """

    curves: Sequence[Curve]
    x_label: Text
    y_label: Text
    title: str = ""
    style: Style = "line"
    downward: bool = False
    band: tuple[str, Values, Values] | None = None
    marks: tuple[str, Sequence[bool]] | None = None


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
    chart: Chart, *, height: float = 135.0, figures: int = 4, label: Callable[[str], Text] = str
) -> Drawing:
    """As lines or bars, with the greatest and least value written in, and without the title.

    `label` typesets the names in the legend.
    """
    curves, band, marks, bars = chart.curves, chart.band, chart.marks, chart.style == "bars"
    x = [a for curve in curves for a in curve.x]
    y = [v for curve in curves for v in curve.y]
    shown = [*y, *band[1], *band[2]] if band else y
    y_axis = _Axis.over([0.0, *filter(math.isfinite, shown)], 6, 12 / (height - 62))
    x_axis = _Axis.over(
        list(filter(math.isfinite, x)) or [0.0], 10, 0.03 if bars else 0, all(a % 1 == 0 for a in x)
    )
    left = max(40, 5 + max(label_width(number(tick, 6)) for tick in y_axis.ticks))
    right, bottom, top = WIDTH - 12, 24.0, height - 14
    across = x_axis.onto(left, right)
    up = y_axis.onto(top, bottom) if chart.downward else y_axis.onto(bottom, top)

    def points(values: Values, curve: int = 0) -> list[Point]:
        pairs = zip(curves[curve].x, values, strict=True)
        return [(across(a), up(b)) for a, b in pairs if math.isfinite(a) and math.isfinite(b)]

    shapes: list[Shape] = []
    keys: list[tuple[Text, str, str]] = []
    if band and points(band[1]):
        outline = [*thinned(points(band[1])), *thinned(points(band[2]))[::-1]]
        shapes.append(Lines([outline], "rule", 0.4, "notetint"))
        keys.append((label(band[0]), "band", "notetint"))
    elif len(curves) == 1 and not bars and (line := thinned(points(curves[0].y))):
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
    for place, (name, _, values) in enumerate(curves):
        colour, line = _COLOURS[place % len(_COLOURS)], thinned(points(values, place))
        if bars:
            thickness = min(4.0, max(0.3, 160 / max(len(line), 1) / len(curves)))
            shift = (place - (len(curves) - 1) / 2) * thickness
            stems = [[(a + shift, up(0)), (a + shift, b)] for a, b in line]
            shapes += [Lines(stems, colour, thickness)] if stems else []
        elif len(line) > 1:
            shapes.append(Lines([line], colour, 1.1, dashed=place % 3 == 2))
        if len(curves) > 1 or band:
            keys.append((label(name), "dashed" if place % 3 == 2 else "line", colour))
    if marks and any(marks[1]):
        first = curves[0].y
        chosen = [v if marked else math.nan for v, marked in zip(first, marks[1], strict=True)]
        shapes += [Dot(point, 2.2, "bad") for point in thinned(points(chosen), 200)]
        keys.append((label(marks[0]), "dot", "bad"))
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
    return Drawing(WIDTH, max(height, highest), shapes + legend)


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
