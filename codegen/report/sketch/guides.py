"""What ties a drawing to the calculation: axes, numbers and redundants."""

import math
from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from textwrap import shorten

import numpy as np

from thrustline.codegen.document import maths as m
from thrustline.codegen.document.digits import number
from thrustline.codegen.document.drawing import WIDTH, Dot, Lines, Point, Shape, moved
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.document.text import Text

from ..design import Design
from .canvas import LINE, Canvas, arc, arrow, half_width, xy
from .placing import Placed, Scale

WAYS = {"right": 1, "left": -1, "up": 1j, "down": -1j}
AXIS_LANE = 15.0  # the width that an upright axis takes
_TURNS = {"anticlockwise": 1, "clockwise": -1}
_AXIS, _MOST_BESIDE, _COLOUR = 18.0, 24, "purple"


def level_axis(canvas: Canvas, name: str, way: str, x: float, unit: float, y: float) -> None:
    """From its origin at `x`. With a `unit`, it is ticked where it is 1 and −1."""
    sign = WAYS[way].real
    canvas.draw([*arrow([(x, y), (x + sign * _AXIS, y)], "ink", 0.5), Dot((x, y), 1.3)])
    canvas.label((x + sign * (_AXIS + 2), y), symbol(name), "ink", towards=sign)
    for value in (1, -1) if unit > 3 * _AXIS else ():
        at = x + value * sign * unit
        if 0 < at < WIDTH:
            canvas.draw([Lines([[(at, y - 3), (at, y + 3)]], "ink", 0.5)])
            text = m.row(symbol(name), m.EQUALS, number(value, 1))
            canvas.label((at, y), text, "ink", towards=-value * sign)


def upright_axis(canvas: Canvas, name: str, way: str, x: float, y: float) -> None:
    tip = y + WAYS[way].imag * _AXIS
    level = Lines([[(x - 4, y), (x + 6, y)]], "quiet", 0.4)
    canvas.draw([level, *arrow([(x, y), (x, tip)], "ink", 0.5), Dot((x, y), 1.3)])
    canvas.label((x, tip), symbol(name), "ink", towards=WAYS[way])


def _thinned(item: Placed) -> Iterator[list[tuple[m.Math, Point]]]:
    """All its numbers with their points, then ever fewer round ones, down to the first alone."""
    pairs = [(round(k), points[0]) for k, points in zip(item.values, item.points, strict=True)]
    for step in (size * 10**power for power in count() for size in (1, 2, 5)):
        chosen = [pair for pair in pairs if pair[0] % step == 0]
        if len(chosen) < 2:
            yield [(number(pairs[0][0], 9), pairs[0][1])]
            return
        yield [(number(k, 9), point) for k, point in chosen]


def ruler(canvas: Canvas, item: Placed, scale: Scale, y: float) -> None:
    """A row of numbers, each under a tick, with its index at the left."""
    for chosen in _thinned(item):
        shown = sorted(((scale(point)[0], text) for text, point in chosen), key=lambda x: x[0])
        if all(b - a > half_width(s) + half_width(t) + 4 for (a, s), (b, t) in pairwise(shown)):
            break
    last = scale(item.points[-1][0])[0], number(item.values[-1], 9)
    if last[0] - shown[-1][0] > half_width(last[1]) + half_width(shown[-1][1]) + 4:
        shown.append(last)
    xs = sorted(scale(points[0])[0] for points in item.points)
    ticks = [[(x, y + 5.5), (x, y + 9)] for x, _ in shown]
    if len(xs) > 1 and np.diff(xs).mean() > 3:
        ticks += [[(x, y + 7.5), (x, y + 9)] for x in xs]
    canvas.draw([Lines(ticks, "quiet", 0.35)])
    for x, text in shown:
        canvas.write((x, y), text, "quiet")
    name = symbol(str(item.element.value))
    canvas.label(
        (min(xs[0], shown[0][0] - half_width(shown[0][1])) - 2, y), name, "ink", towards=-1
    )


def numbered(canvas: Canvas, item: Placed, scale: Scale) -> Canvas:
    """With as many numbers beside their points as there is room for."""
    for chosen in (some for some in _thinned(item) if len(some) <= _MOST_BESIDE):
        trial = canvas.copy()
        trial.draw(Dot(scale(point), 0.8, "ink", "ink") for _, point in chosen)
        reach = 34 if len(chosen) > 6 else 160
        if all(trial.label(scale(at), k, "ink", towards=1, reach=reach) for k, at in chosen):
            return trial
    return canvas


class Redundants:
    """Each is ringed and named where it acts. A detail under the drawing shows how."""

    def __init__(self, items: Sequence[Placed], scale: Scale) -> None:
        self._groups: dict[tuple[Point, complex, bool, int], list[tuple[m.Math, str]]] = {}
        for item in items:
            entry = len(item.points) // 3
            (at, along), place = item.points[entry], item.places[entry]
            value = item.element.value
            indices = [number(int(i.subs(place)), 9) for i in getattr(value, "indices", ())]
            name = symbol(getattr(value, "base", value).name, indices)
            x, y = scale(at)
            way = complex(*along) / (math.hypot(*along) or 1) or 1
            key = (round(x, 1), round(y, 1)), way, item.element.cut, 0
            while any(item.element.style == its for _, its in self._groups.get(key, ())):
                key = *key[:3], key[3] + 1  # two that act alike get a detail each
            self._groups.setdefault(key, []).append((name, item.element.style))

    def rings(self) -> Iterator[Shape]:
        for at, *_ in self._groups:
            yield Lines([arc(at, 4, 0, 2 * np.pi)], _COLOUR, 0.9)

    def name(self, canvas: Canvas) -> None:
        named: dict[Point, list[m.Math]] = {}
        for (at, *_), group in self._groups.items():
            named.setdefault(at, []).extend(name for name, _ in group)
        for at, names in named.items():
            canvas.label(at, m.joined(names, m.COMMA), _COLOUR, towards=1j)

    def details(self) -> list[Canvas]:
        return [_detail(group, way, cut) for (_, way, cut, _), group in self._groups.items()]


def _detail(group: Sequence[tuple[m.Math, str]], along: complex, cut: bool) -> Canvas:
    """The two faces of a cut with a pair of each redundant, or else a point with one."""
    canvas, middle, labels = Canvas(), complex(WIDTH / 2, 0), []
    # From a face into the gap: forces across the member, moments, and forces along it.
    widths = {"up": 7.0, "down": 7.0, "left": 17.0, "right": 17.0} | dict.fromkeys(_TURNS, 9.0)
    group = sorted(group, key=lambda its: widths[its[1]])
    gap = 2 + sum(widths[way] for _, way in group)
    for side in (1, -1) if cut else ():
        stub = [xy(middle - side * along * (gap + k)) for k in (0, 14)]
        face = [xy(middle - along * (side * gap + k)) for k in (3j, -3j)]
        canvas.draw([Lines([stub], "ink", 1.6), Lines([face], "ink", 0.6)])
    if not cut:
        canvas.draw([Dot(xy(middle), 1.6, "ink", "ink")])
    for name, way in group:
        if way in _TURNS:
            radius, shift = (8, -gap - 2) if cut else (8, 0)
            ends = _TURNS[way] * np.array([-1.1, 1.1]) * (1 if cut else 2)
            path = [complex(*point) + shift for point in arc((0, 0), radius, *ends)]
        elif cut:
            centre = -gap + widths[way] / 2
            path = [centre + k * WAYS[way] for k in (-6, 5.5)]
        else:
            path = [k * WAYS[way] for k in (3, 20)]
        # The other face has the opposite force, and the mirrored moment.
        other = [-z.conjugate() if way in _TURNS else -z for z in path]
        for drawn in (path, other) if cut else (path,):
            canvas.draw(arrow([xy(middle + along * z) for z in drawn], _COLOUR))
        upper = max(path, key=lambda z: z.imag)
        at = sum(path) / 2 if way in ("left", "right") else upper
        labels.append((xy(middle + along * at), name))
        gap -= widths[way]
    for point, name in labels:
        canvas.label(point, name, _COLOUR, towards=1j * along)
    return canvas


def key(design: Design, items: Sequence[Placed]) -> list[Canvas]:
    """What the numbers count, and what the redundants are."""
    canvas = Canvas()
    quantities = {
        its.symbol: its for its in (design.model.quantity(x.element.value) for x in items)
    }
    for line, (name, its) in enumerate(quantities.items()):
        text: Text = [symbol(name), ": ", design.prose(shorten(its.meaning, 70, placeholder="…"))]
        canvas.write((half_width(text), -line * (LINE + 0.5)), text, "quiet", flush=True)
    return [canvas] if items else []


def under(canvas: Canvas, parts: Sequence[Canvas]) -> None:
    """Set small drawings side by side under all else, in as many rows as they need."""
    rows: list[list[tuple[Sequence[Shape], float, float]]] = []
    for part in parts:
        left, right, height = part.extent
        width = right - left + 16
        if not rows or width + sum(its[1] for its in rows[-1]) > WIDTH:
            rows.append([])
        centred = moved(part.shapes, -(left + right) / 2, -part.bottom - height / 2)
        rows[-1].append((centred, width, height))
    for row in rows:
        x = (WIDTH - sum(width for _, width, _ in row)) / 2
        y = canvas.bottom - 4 - max(height for *_, height in row) / 2
        for shapes, width, _ in row:
            canvas.draw(moved(shapes, x + width / 2, y))
            x += width
