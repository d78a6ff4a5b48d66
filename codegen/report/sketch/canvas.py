"""A drawing in the making, which knows where there is still room for a label."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise, product

import numpy as np

from thrustline.codegen.document.drawing import (
    WIDTH,
    Dot,
    Drawing,
    Label,
    Lines,
    Point,
    Shape,
    label_width,
    moved,
)
from thrustline.codegen.document.text import Text

LINE = 10.5  # from one line of text to the next
_CELL, _HALF_HEIGHT, _BASELINE, _NEAR = 1.0, 4.8, 2.3, 5.0
_Cell = tuple[int, int]


class Canvas:
    """Labels keep clear of all that was drawn before them, so they come last."""

    def __init__(self) -> None:
        self.shapes: list[Shape] = []
        self._inked: set[_Cell] = set()
        self._written: set[_Cell] = set()

    @property
    def bottom(self) -> float:
        return _CELL * min((y for _, y in self._inked), default=0)

    @property
    def extent(self) -> tuple[float, float, float]:
        """Its left and its right edge, and its height."""
        xs, ys = zip(*self._inked or [(0, 0)], strict=True)
        return _CELL * min(xs), _CELL * max(xs), _CELL * (max(ys) - min(ys))

    def draw(self, shapes: Iterable[Shape]) -> None:
        for shape in shapes:
            self.shapes.append(shape)
            self._inked.update(_cells(shape))

    def write(
        self, middle: Point, text: Text, colour: str, *, boxed: bool = False, flush: bool = False
    ) -> bool:
        """Unless another label is in the way. A `boxed` one hides what is under it."""
        (x, y), half = middle, half_width(text)
        x = min(max(x, half), WIDTH - half)
        cells = set(_box((x, y), half, _HALF_HEIGHT))
        if not self._written.isdisjoint(cells):
            return False
        if boxed:
            corners = ((-half, -5.5), (half, -5.5), (half, 5.5), (-half, 5.5))
            self.shapes.append(Lines([[(x + a, y + b) for a, b in corners]], None, 0, "white"))
        at = x - half if flush else x, y - _BASELINE
        self.shapes.append(Label(at, text, "left" if flush else "center", colour))
        self._written |= cells
        self._inked |= cells
        return True

    def label(
        self, at: Point, text: Text, colour: str, *, towards: complex = -1j, reach: float = 200
    ) -> bool:
        """In the nearest free place within `reach`, with a leader if that is not close."""
        half = half_width(text)
        for gap, turn in _tried():
            if gap > reach:
                break
            way = turn * towards
            edge = complex(*at) + gap * way
            out = 1 / max(abs(way.real) / half, abs(way.imag) / _HALF_HEIGHT)
            middle = xy(edge + out * way)
            inside = half <= middle[0] <= WIDTH - half
            if inside and self._inked.isdisjoint(_box(middle, half, _HALF_HEIGHT)):
                leader = [Lines([[at, xy(edge - way)]], colour, 0.25)] * (gap > _NEAR)
                if all(self._written.isdisjoint(_cells(line)) for line in leader):
                    self.write(middle, text, colour)
                    self.draw(leader)
                    return True
        return False

    def copy(self) -> "Canvas":
        twin = Canvas()
        vars(twin).update({key: value.copy() for key, value in vars(self).items()})
        return twin

    def drawing(self) -> Drawing:
        return Drawing(WIDTH, self.extent[2] + 4, moved(self.shapes, 0, 2 - self.bottom))


def half_width(text: Text) -> float:
    return 0.53 * label_width(text) + 1


def xy(point: complex) -> Point:
    return point.real, point.imag


def arrow(path: Sequence[Point], colour: str, width: float = 0.9) -> list[Shape]:
    tip = complex(*path[-1])
    along = (tip - complex(*path[-2])) / math.dist(*path[-2:])
    head = [xy(tip + along * corner) for corner in (1.5, -3 + 1.7j, -3 - 1.7j)]
    return [Lines([path], colour, width), Lines([head], None, 0, colour)]


def arc(middle: Point, radius: float, start: float, end: float) -> list[Point]:
    return [xy(complex(*middle) + radius * np.exp(1j * a)) for a in np.linspace(start, end, 13)]


@cache
def _tried() -> list[tuple[float, complex]]:
    """Gaps, and turns from the direction that is preferred."""
    turns = [complex(np.exp(1j * np.pi * k / 6)) for k in (0, 6, 3, -3, 1, -1, 2, -2, 4, -4, 5, -5)]
    return list(product((2.5, 4.5, 7, *range(10, 60, 4), *range(60, 200, 10)), turns))


def _box(middle: Point, across: float, up: float) -> Iterator[_Cell]:
    xs, ys = (
        range(round((at - half) / _CELL), round((at + half) / _CELL) + 1)
        for at, half in zip(middle, (across, up), strict=True)
    )
    return product(xs, ys)


def _cells(shape: Shape) -> Iterator[_Cell]:
    if isinstance(shape, Dot):
        yield from _box(shape.at, shape.radius, shape.radius)
    elif isinstance(shape, Label):
        (x, y), half = shape.at, half_width(shape.text)
        yield from _box((x + half * (shape.align == "left"), y + _BASELINE), half, _HALF_HEIGHT)
    else:
        for path in shape.paths if shape.fill else ():
            low, high = np.min(path, axis=0), np.max(path, axis=0)
            yield from _box(tuple((low + high) / 2), *(high - low) / 2)
        for start, end in (pair for path in shape.paths for pair in pairwise(path)):
            points = np.linspace(start, end, 2 + int(math.dist(start, end) / _CELL)) / _CELL
            yield from map(tuple, points.round().astype(int).tolist())
