"""Loads of any other kind in the drawing, known only by the keys that their kind declares.

A magnitude stands at its load's position, or at an end support if its key is `left` or `right`.
If the kind has `left_end` and `right_end` too, those are the outer ends of a continuous girder.
It is an arrow if its meaning names a direction. Under the drawing, each kind has a line.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from thrustline._base.spec import FieldSpec
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.drawing import WIDTH, Dot, Point, Shape, label_width
from thrustline.codegen.document.language import say, separator
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.document.text import Text

from ..design import Design
from ..messages import meaning_of
from ..solved import Load
from .canvas import Canvas, arc, arrow

_STRAIGHT = {"downward": (0, -1), "upward": (0, 1), "to the right": (1, 0), "to the left": (-1, 0)}
_TURNING = {"anticlockwise": 1, "counterclockwise": 1, "clockwise": -1}
_COLOUR, _LENGTH, _RADIUS, _MOST_MARKS = "teal", 16.0, 8.0, 60


@dataclass(frozen=True)
class Axis:
    """The sketch's first line, on which the loads stand."""

    origin: float
    scale: float
    points: Sequence[Point]

    def at(self, position: float) -> Point:
        x = self.origin + self.scale * position
        return x, float(np.interp(x, *np.transpose(self.points)))


class Actions:
    """The `marks` of these loads, their labels, and a line for each kind."""

    def __init__(
        self, design: Design, loads: Sequence[Load], axis: Axis, supports: Sequence[Point]
    ) -> None:
        self.marks: list[Shape] = []
        self._labels: list[tuple[Point, Text]] = []
        self._lines: list[Text] = []
        for kind, spec in design.model.loads.items():
            own = [load.values for load in loads if load.kind == kind]
            ends = _ends(spec.fields, sorted(supports))
            places = [key for key, field in spec.fields.items() if field.role == "position"]
            for load in own[:_MOST_MARKS]:
                for key, field in spec.fields.items():
                    at = axis.at(load[places[0]]) if places else ends.get(key)
                    if not (at and field.role == "magnitude" and load.get(key)):
                        continue
                    at = at if places else (at[0], at[1] - 15)
                    dot = [Dot(at, 2.2, _COLOUR, _COLOUR)] * bool(places)
                    self.marks += _mark(at, field, load[key]) or dot
                    self._labels.append((at, _valued(design, field, load[key])))
            self._lines += [_line(design, kind, own)] if own else []

    def label(self, canvas: Canvas) -> None:
        """In a crowd, some go without."""
        for at, text in self._labels:
            canvas.label(at, text, _COLOUR, reach=40)

    def describe(self, canvas: Canvas) -> None:
        for line in self._lines:
            canvas.write((WIDTH / 2, canvas.bottom - 6), line, _COLOUR)


def _ends(keys: Collection[str], supports: Sequence[Point]) -> dict[str, Point]:
    if "left_end" in keys and len(supports) == 4:
        return dict(zip(("left_end", "left", "right", "right_end"), supports, strict=True))
    return {"left": supports[0], "right": supports[-1]} if supports else {}


def _valued(design: Design, field: FieldSpec, value: float) -> m.Math:
    return m.row(symbol(field.symbol), m.EQUALS, design.display.quantity(value, field.unit))


def _line(design: Design, kind: str, loads: Sequence[Mapping[str, float]]) -> Text:
    spec = design.model.loads[kind]
    listed: list[Text] = [
        [
            separator() if place else "; " if count else "",
            _valued(design, spec.fields[key], load[key]),
        ]
        for count, load in enumerate(loads[:3])
        for place, key in enumerate(key for key in spec.fields if key in load)
    ]
    for name in (meaning_of(spec.meaning), kind) if len(loads) <= 3 else ():
        if 1.06 * label_width([name, ": ", listed]) < WIDTH:
            return [name, ": ", listed]
    return say("{kind}: see the table of loads", kind=kind[:40])


def _mark(at: Point, field: FieldSpec, value: float) -> list[Shape]:
    sign, (x, y) = math.copysign(1, value), at
    for words, turn in _TURNING.items():
        if words in field.meaning:
            reach = 2.2 * sign * turn
            return arrow(arc(at, _RADIUS, np.pi / 2 - reach, np.pi / 2 + reach), _COLOUR)
    for words, (right, up) in _STRAIGHT.items():
        if words in field.meaning:
            across, rise = sign * right * _LENGTH, sign * up * _LENGTH
            if up:  # always under the point, since the vertical loads are above it
                ends = [(x, y - _LENGTH / 2 + side * rise / 2) for side in (-1, 1)]
                return arrow(ends, _COLOUR)
            return arrow([at, (x, y + 7), (x + across, y + 7)], _COLOUR)  # clear of a flat member
    return []
