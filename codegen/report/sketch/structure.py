"""The structure to scale, with its supports and loads."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from thrustline.codegen.document import maths as m
from thrustline.codegen.document.drawing import WIDTH, Dot, Drawing, Lines, Point, Shape, thinned
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.document.text import Text
from thrustline.vocabulary._drawing import Element

from ..design import Design
from ..formulas.noise import spread
from ..values import NO_VALUE
from .actions import Axis, actions, boxed
from .loads import DrawnLoads

_SIDE, _TALLEST = 22.0, 145.0
_MOST_BARS = 150


@dataclass(frozen=True)
class _Placed:
    """An element with the points of each of its instances, in metres."""

    element: Element
    points: list[list[Point]]
    slack: list[bool]


def sketch(design: Design) -> tuple[Drawing, str] | None:
    """The drawing and a sentence on what it marks and omits; None if the theory draws nothing."""
    placed = [p for element in design.model.sketch.elements if (p := _place(design, element))]
    points = np.array([p for item in placed for instance in item.points for p in instance])
    if not len(points) or not np.ptp(points, axis=0).any():
        return None
    low, size = points.min(axis=0), np.ptp(points, axis=0)
    scale = 1 / max(size[0] / (WIDTH - 2 * _SIDE), size[1] / _TALLEST)
    left = (WIDTH - scale * size[0]) / 2

    def onto(point: Point) -> Point:
        return float(left + scale * (point[0] - low[0])), float(scale * (point[1] - low[1]))

    def of(*kinds: str) -> list[list[list[Point]]]:
        return [item.points for item in placed if item.element.kind in kinds]

    decks = [points[0][0][1] for points in of("deck")]
    deck = onto((0, decks[0] if decks else low[1] + size[1]))
    top = max((onto(p)[1] for member in of("line", "bars") for x in member for p in x), default=0)
    # Among the members, loads and their labels would hide them.
    vertical = any(load.kind in ("point", "uniform") for load in design.solved.loads)
    lifted = bool(vertical or design.solved.live) and top > deck[1] + 1
    loads = DrawnLoads(design, (deck[0], top + 5) if lifted else deck, scale)
    parts = sorted(placed, key=lambda item: item.element.kind in ("support", "hinge"))
    structure = [shape for item in parts for shape in _shapes(design, item, onto)]
    shapes = [*loads.behind, *structure, *loads.in_front]
    lines = [[onto(x[0]) for x in line] for line in of("line")]
    supports = [onto(x[0]) for support in of("support") for x in support]
    axis = Axis(deck[0], scale, sorted(lines[0]) if lines else [deck])
    shapes += actions(design, loads.others, axis, supports, min(_heights(shapes), default=0))
    slack = sum(sum(item.slack) for item in placed)
    notes = [f"Dashed in red: {slack} slack."] if slack else []
    if lifted:
        notes.append("Vertical loads are drawn above the structure.")
    notes += loads.notes
    if any(len(bars) > _MOST_BARS for bars in of("bars")):
        notes.append("Only some of the bars are drawn.")
    return _cropped(shapes), " ".join(notes)


def _place(design: Design, element: Element) -> _Placed | None:
    values = design.values
    try:
        places = list(values.places(*(c for point in element.points for c in point), element.slack))
        points = [
            [(float(values(x, at)), float(values(y, at))) for x, y in element.points]
            for at in places
        ]
        slack = [bool(values(element.slack, at)) for at in places]
    except NO_VALUE:
        return None
    return _Placed(element, points, slack) if points and np.isfinite(points).all() else None


def _shapes(design: Design, item: _Placed, onto: Callable[[Point], Point]) -> Iterator[Shape]:
    kind, style = item.element.kind, item.element.style
    instances = [[onto(point) for point in instance] for instance in item.points]
    some = spread(instances, _MOST_BARS)
    weight = 1.6 if style == "heavy" else 0.9 if kind == "line" else 0.45
    if kind == "line":
        yield Lines([thinned([instance[0] for instance in instances])], "ink", weight)
    elif kind == "bars":
        pairs = list(zip(instances, item.slack, strict=True))
        pairs = pairs[:: math.ceil(len(pairs) / _MOST_BARS) | 1]  # odd, for bars that alternate
        if taut := [bar for bar, slack in pairs if not slack]:
            yield Lines(taut, "ink", weight if len(pairs) < _MOST_BARS / 3 else weight / 2)
        if loose := [bar for bar, slack in pairs if slack]:
            yield Lines(loose, "bad", 0.8, dashed=True)
    elif kind == "support":
        yield from (shape for (at,) in some for shape in _support(at, style))
    elif kind == "hinge":
        yield from (Dot(at, 2.2 if len(instances) < 40 else 1) for (at,) in some)
    elif kind == "dimension":
        for instance in some:
            quantity = design.model.quantities[style]
            value = (
                math.dist(*item.points[instances.index(instance)])
                if quantity.over
                else design.value(quantity.reference, {})
            )
            text = m.row(symbol(style), m.EQUALS, design.display.quantity(value, quantity.unit))
            yield from _dimension(instance[0], instance[1], text)


def _support(at: Point, kind: str) -> Iterator[Shape]:
    x, y = at
    ground = y - {"pin": 8, "roller": 10.5}.get(kind, 4)
    if kind == "fixed":
        block = [(x - 6, y + 1.5), (x + 6, y + 1.5), (x + 6, ground), (x - 6, ground)]
        yield Lines([block], "ink", 0.6, "quiet")
    else:
        yield Lines([[(x, y), (x - 5, y - 8), (x + 5, y - 8)]], "ink", 0.6, "white")
        yield Dot((x, y), 1.5)
    yield Lines([[(x - 8, ground), (x + 8, ground)]], "ink", 0.7)
    yield Lines([[(x + k, ground), (x + k - 3, ground - 3)] for k in range(-6, 9, 3)], "ink", 0.35)


def _dimension(start: Point, end: Point, text: Text) -> Iterator[Shape]:
    ticks = [[(x - 2, y - 2), (x + 2, y + 2)] for x, y in (start, end)]
    yield Lines([[start, end], *ticks], "quiet", 0.45)
    yield from boxed(((start[0] + end[0]) / 2, (start[1] + end[1]) / 2 - 2.5), text, "ink")


def _heights(shapes: Sequence[Shape]) -> list[float]:
    heights = [y for s in shapes if isinstance(s, Lines) for path in s.paths for _, y in path]
    return heights + [s.at[1] for s in shapes if not isinstance(s, Lines)]


def _cropped(shapes: Sequence[Shape]) -> Drawing:
    heights = _heights(shapes)
    low = min(heights, default=0) - 3

    def lifted(shape: Shape) -> Shape:
        if isinstance(shape, Lines):
            return replace(shape, paths=[[(x, y - low) for x, y in path] for path in shape.paths])
        return replace(shape, at=(shape.at[0], shape.at[1] - low))

    return Drawing(WIDTH, max(heights, default=0) - low + 3, [lifted(shape) for shape in shapes])
