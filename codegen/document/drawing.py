"""Vector drawings, in points from the lower left corner. Colours are keys of `text.COLOURS`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from .measure import text_width
from .text import Text

Point = tuple[float, float]
WIDTH = 470.0  # fits between the margins of A4 and Letter
LABEL_SIZE = 8.0


@dataclass(frozen=True)
class Lines:
    """Polylines in one style. With a `fill` each is closed."""

    paths: Sequence[Sequence[Point]]
    stroke: str | None = "ink"
    width: float = 0.5
    fill: str | None = None
    dashed: bool = False


@dataclass(frozen=True)
class Dot:
    at: Point
    radius: float = 2.0
    stroke: str = "ink"
    fill: str = "white"


@dataclass(frozen=True)
class Label:
    """One line of text, whose baseline passes through `at`."""

    at: Point
    text: Text
    align: Literal["left", "center", "right"] = "center"
    colour: str = "ink"


Shape = Lines | Dot | Label


@dataclass(frozen=True)
class Drawing:
    width: float
    height: float
    shapes: Sequence[Shape]


def label_width(text: Text) -> float:
    return LABEL_SIZE * text_width(text)


def moved(shapes: Sequence[Shape], right: float, up: float) -> list[Shape]:
    return [
        replace(shape, paths=[[(x + right, y + up) for x, y in path] for path in shape.paths])
        if isinstance(shape, Lines)
        else replace(shape, at=(shape.at[0] + right, shape.at[1] + up))
        for shape in shapes
    ]


def short(length: float) -> str:
    """A length as all printers write it."""
    return f"{round(length, 2) + 0.0:g}"


def thinned(points: Sequence[Point], most: int = 600) -> list[Point]:
    """No more points than print can show, with every peak and trough kept."""
    if len(points) <= most:
        return list(points)
    kept, stride = {0, len(points) - 1}, -(-2 * len(points) // most)
    for start in range(0, len(points), stride):
        group = range(start, min(start + stride, len(points)))
        kept |= {pick(group, key=lambda i: points[i][1]) for pick in (min, max)}
    return [points[i] for i in sorted(kept)]
