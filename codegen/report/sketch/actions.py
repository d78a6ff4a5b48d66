"""Loads of any other kind in the drawing, known only by the keys that their kind declares.

A magnitude stands at its load's position, or at an end support if its key is `left` or `right`.
If the kind has `left_end` and `right_end` too, those are the outer ends of a continuous girder.
It is an arrow if its meaning names a direction. Under the drawing, each kind has a line.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from thrustline._base.spec import FieldSpec
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.drawing import WIDTH, Dot, Label, Lines, Point, Shape, label_width
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.document.text import Text

from ..design import Design
from ..solved import Load

_STRAIGHT = {"downward": (0, -1), "upward": (0, 1), "to the right": (1, 0), "to the left": (-1, 0)}
_TURNING = {"anticlockwise": 1, "counterclockwise": 1, "clockwise": -1}
_COLOUR, _LENGTH, _RADIUS, _LINE, _MOST_MARKS = "teal", 22.0, 8.0, 10.5, 60


@dataclass(frozen=True)
class Axis:
    """The sketch's first line, on which the loads stand."""

    origin: float
    scale: float
    points: Sequence[Point]

    def at(self, position: float) -> Point:
        x = self.origin + self.scale * position
        return x, self.lowest(x, 0)

    def lowest(self, x: float, reach: float) -> float:
        return float(np.interp([x - reach, x, x + reach], *np.transpose(self.points)).min())


def boxed(at: Point, text: Text, colour: str) -> Iterator[Shape]:
    """A centred label on a white ground, kept inside the drawing."""
    half = 0.53 * label_width(text) + 1
    x, y = min(max(at[0], half), WIDTH - half), at[1]
    ground = [(x - half, y - 2.2), (x + half, y - 2.2), (x + half, y + 7), (x - half, y + 7)]
    yield Lines([ground], None, 0, "white")
    yield Label((x, y), text, colour=colour)


def actions(
    design: Design, loads: Sequence[Load], axis: Axis, supports: Sequence[Point], bottom: float
) -> Iterator[Shape]:
    marks: list[Shape] = []
    labels: list[tuple[Point, Text]] = []
    lines: list[Text] = []
    for kind, spec in design.model.loads.items():
        own = [load.values for load in loads if load.kind == kind]
        ends = _ends(spec.fields, sorted(supports))
        places = [key for key, field in spec.fields.items() if field.role == "position"]
        for load in own[:_MOST_MARKS]:
            for key, field in spec.fields.items():
                at = axis.at(load[places[0]]) if places else ends.get(key)
                if not (at and field.role == "magnitude" and load.get(key)):
                    continue
                (x, y), text = at, _valued(design, field, load[key])
                if places:
                    marks += _mark(at, field, load[key]) or [Dot(at, 2.2, _COLOUR, _COLOUR)]
                    y = min(y - 19, axis.lowest(x, 0.55 * label_width(text)) - 10)
                else:
                    arrow = _mark((x, y - 15), field, load[key])
                    marks += arrow
                    y -= 47 if arrow else 24
                _add_label(labels, (x, y), text)
        lines += [_line(design, kind, own)] if own else []
    yield from marks
    for at, label in labels:
        yield from boxed(at, label, _COLOUR)
    bottom = min([bottom, *(at[1] - 2 for at, _ in labels)])
    for count, line in enumerate(lines, start=1):
        yield from boxed((WIDTH / 2, bottom - 2 - count * _LINE), line, _COLOUR)


def _ends(keys: Collection[str], supports: Sequence[Point]) -> dict[str, Point]:
    if "left_end" in keys and len(supports) == 4:
        return dict(zip(("left_end", "left", "right", "right_end"), supports, strict=True))
    return {"left": supports[0], "right": supports[-1]} if supports else {}


def _valued(design: Design, field: FieldSpec, value: float) -> m.Math:
    return m.row(symbol(field.symbol), m.EQUALS, design.display.quantity(value, field.unit))


def _add_label(labels: list[tuple[Point, Text]], at: Point, text: Text) -> None:
    """Under any label that is in its way; in a crowd, not at all."""
    for y in (at[1], at[1] - _LINE, at[1] - 2 * _LINE):
        if all(
            abs(y - b) >= _LINE - 0.1
            or abs(at[0] - a) > 0.55 * (label_width(text) + label_width(other))
            for (a, b), other in labels
        ):
            return labels.append(((at[0], y), text))


def _line(design: Design, kind: str, loads: Sequence[Mapping[str, float]]) -> Text:
    spec = design.model.loads[kind]
    listed: list[Text] = [
        [", " if place else "; " if count else "", _valued(design, spec.fields[key], load[key])]
        for count, load in enumerate(loads[:3])
        for place, key in enumerate(key for key in spec.fields if key in load)
    ]
    for name in (spec.meaning, kind) if len(loads) <= 3 else ():
        if 1.06 * label_width([name, ": ", listed]) < WIDTH:
            return [name, ": ", listed]
    return f"{kind[:40]}: see the table of loads"


def _mark(at: Point, field: FieldSpec, value: float) -> list[Shape]:
    sign, (x, y) = math.copysign(1, value), at
    for words, turn in _TURNING.items():
        if words in field.meaning:
            angles = np.pi / 2 + sign * turn * np.linspace(-2.2, 2.2, 17)
            return _arrow([(x + _RADIUS * math.cos(a), y + _RADIUS * math.sin(a)) for a in angles])
    for words, (right, up) in _STRAIGHT.items():
        if words in field.meaning:
            across, rise = sign * right * _LENGTH, sign * up * _LENGTH
            if up:  # always under the point, since the vertical loads are above it
                return _arrow([(x, y - _LENGTH / 2 + side * rise / 2) for side in (-1, 1)])
            return _arrow([at, (x, y + 7), (x + across, y + 7)])  # clear of a flat member
    return []


def _arrow(path: Sequence[Point]) -> list[Shape]:
    tip = complex(*path[-1])
    along = (tip - complex(*path[-2])) / math.dist(*path[-2:])
    head = [tip + along * corner for corner in (1.5, -3.5 + 2j, -3.5 - 2j)]
    return [
        Lines([path], _COLOUR, 0.9),
        Lines([[(z.real, z.imag) for z in head]], None, 0, _COLOUR),
    ]
