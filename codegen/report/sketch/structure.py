"""The structure to scale, with its supports and loads."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from thrustline.codegen.document import maths as m
from thrustline.codegen.document.drawing import WIDTH, Dot, Drawing, Lines, Point, Shape, thinned
from thrustline.codegen.document.language import say
from thrustline.codegen.document.symbols import symbol

from ..design import Design
from ..formulas.noise import spread
from . import guides
from .actions import Actions, Axis
from .canvas import Canvas
from .loads import DrawnLoads
from .placing import Placed, Scale, placed_elements

_SIDE, _TALLEST = 22.0, 145.0
_MOST_BARS = 150
_BODY = ("line", "bars", "support", "hinge")


def sketch(design: Design) -> tuple[Drawing, str] | None:
    """The drawing and a sentence on what it marks and omits; None if the theory draws nothing."""
    placed = placed_elements(design)

    def of(*kinds: str) -> list[Placed]:
        return [item for kind in kinds for item in placed if item.element.kind == kind]

    lowest = min((y for _, y in _points(of(*_BODY))), default=0)
    # A dimension under the structure goes below the rows of numbers, whatever its own level.
    below = [x for x in of("dimension") if all(y < lowest for _, y in _points([x]))]
    below = [x for x in below if len({y for _, y in _points([x])}) == 1]
    beside = [x for x in of("dimension") if x not in below]
    points = _points([*of(*_BODY), *beside]) + [(x, lowest) for x, _ in _points(below)]
    if not points or not np.ptp(points, axis=0).any():
        return None
    upright = [x for x in of("axis") if x.element.style in ("up", "down")]
    scale = _scale(points, guides.AXIS_LANE * len(upright))
    canvas, redundants = Canvas(), guides.Redundants(of("redundant"), scale)
    top = max(scale(point)[1] for point in points)
    deck = max([top, *(scale(point)[1] for point in _points(of("deck")))])
    # Among the members, loads and their labels would hide them.
    lifted = any(scale(point)[1] < top - 1 for point in _points(of("deck")))
    clear = 14 if any(x.element.style == "beside" for x in of("numbers")) else 5
    level = max(deck, top + clear) if lifted or of("redundant") else deck
    loads = DrawnLoads(design, canvas, (scale.origin[0], level), scale.factor, of("dead_load"))
    canvas.draw(shape for item in of(*_BODY) for shape in _shapes(item, scale))
    canvas.draw(redundants.rings())
    lines = [[scale(x[0]) for x in line.points] for line in of("line")]
    axis = Axis(scale.origin[0], scale.factor, sorted(lines[0]) if lines else [(0, deck)])
    actions = Actions(design, loads.others, axis, [*map(scale, _points(of("support")))])
    canvas.draw(actions.marks)
    measures = [x for item in beside for x in _dimensions(design, canvas, item, scale)]
    for item in of("numbers"):
        if item.element.style == "row":
            guides.ruler(canvas, item, scale, canvas.bottom - 10.5)
    for height in sorted({x.points[0][0][1] for x in below}, reverse=True):
        row = replace(scale, origin=(scale.origin[0], canvas.bottom - 13 - scale.factor * height))
        for item in (x for x in below if x.points[0][0][1] == height):
            for at, text, towards in list(_dimensions(design, canvas, item, row)):
                canvas.label(at, text, "ink", towards=towards)
    left = min(scale(point)[0] for point in points) - _SIDE + 2
    for lane, item in enumerate(upright):
        x, y = left - lane * guides.AXIS_LANE, scale(item.points[0][0])[1]
        guides.upright_axis(canvas, item.element.name, item.element.style, x, y)
    for item in (x for x in of("axis") if x not in upright):
        name, way, x = item.element.name, item.element.style, scale(item.points[0][0])[0]
        guides.level_axis(canvas, name, way, x, scale.factor * item.values[0], canvas.bottom - 6)
    if design.model.length is not None and not of("axis"):  # that of the loads' positions
        guides.level_axis(canvas, "x", "right", scale.origin[0], 0, canvas.bottom - 6)
    loads.label()
    redundants.name(canvas)
    for at, text, towards in measures:
        canvas.label(at, text, "ink", towards=towards)
    actions.label(canvas)
    for item in of("numbers"):
        if item.element.style == "beside":
            canvas = guides.numbered(canvas, item, scale)
    guides.under(canvas, [*guides.key(design, of("numbers", "redundant")), *redundants.details()])
    actions.describe(canvas)
    slack = sum(sum(item.slack) for item in placed)
    notes = {
        say("Dashed in red: {count} slack.", count=slack): slack,
        say("Vertical loads are drawn above the structure."): lifted and loads.level > level + 2,
        **dict.fromkeys(loads.notes, True),
        say("Redundants act at the rings, and are positive as the details show."): of("redundant"),
        say("Of a row of redundants, one is drawn."): any(x.points[1:] for x in of("redundant")),
        say("Only some of the bars are drawn."): any(
            len(x.points) > _MOST_BARS for x in of("bars")
        ),
    }
    return canvas.drawing(), " ".join(note for note, applies in notes.items() if applies)


def _points(items: Sequence[Placed]) -> list[Point]:
    return [point for item in items for instance in item.points for point in instance]


def _scale(points: Sequence[Point], margin: float) -> Scale:
    """As large as fits, with a further `margin` at the left."""
    low, size = np.min(points, axis=0).tolist(), np.ptp(points, axis=0).tolist()
    factor = 1 / max(size[0] / (WIDTH - 2 * _SIDE - margin), size[1] / _TALLEST)
    left = (WIDTH + margin - factor * size[0]) / 2
    return Scale(factor, (left - factor * low[0], -factor * low[1]))


def _shapes(item: Placed, scale: Scale) -> Iterator[Shape]:
    kind, style = item.element.kind, item.element.style
    instances = [[scale(point) for point in instance] for instance in item.points]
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


def _dimensions(
    design: Design, canvas: Canvas, item: Placed, scale: Scale
) -> Iterator[tuple[Point, m.Math, complex]]:
    """Draws their lines, and gives the place, the text and the side of each label."""
    quantity = design.model.quantities[item.element.style]
    for ends in spread(item.points, 24):
        value = math.dist(*ends) if quantity.over else design.value(quantity.reference, {})
        shown = design.display.quantity(value, quantity.unit)
        (a, b), (c, d) = drawn = [scale(point) for point in ends]
        ticks = [[(x - 2, y - 2), (x + 2, y + 2)] for x, y in drawn]
        canvas.draw([Lines([drawn, *ticks], "quiet", 0.45)])
        text = m.row(symbol(quantity.symbol), m.EQUALS, shown)
        yield ((a + c) / 2, (b + d) / 2), text, 1j if abs(c - a) > abs(d - b) else 1
