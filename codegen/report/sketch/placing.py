"""Where the elements of a sketch lie in one design."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from thrustline.codegen.document.drawing import Point
from thrustline.vocabulary._drawing import Element

from ..design import Design
from ..values import NO_VALUE


@dataclass(frozen=True)
class Placed:
    """An element's instances, each with its points in metres, its value and its indices."""

    element: Element
    points: list[list[Point]]
    slack: list[bool]
    values: list[float]
    places: list[dict[sp.Symbol, int]]


@dataclass(frozen=True)
class Scale:
    """From metres to the drawing. `origin` is where the point (0, 0) is drawn."""

    factor: float
    origin: Point

    def __call__(self, point: Point) -> Point:
        return self.origin[0] + self.factor * point[0], self.origin[1] + self.factor * point[1]


def placed_elements(design: Design, *kinds: str) -> list[Placed]:
    """Those that the case has values for, of these kinds or of all."""
    elements = [x for x in design.model.sketch.elements if not kinds or x.kind in kinds]
    return [found for element in elements if (found := _place(design, element))]


def _place(design: Design, element: Element) -> Placed | None:
    values, coordinates = design.values, [c for point in element.points for c in point]
    try:
        places = list(values.places(*coordinates, element.slack, element.value))
        points = [
            [(float(values(x, at)), float(values(y, at))) for x, y in element.points]
            for at in places
        ]
        slack = [bool(values(element.slack, at)) for at in places]
        # A redundant is only named, so it need not have been solved for.
        named = element.kind == "redundant"
        sizes = [0.0 if named else float(values(element.value, at)) for at in places]
    except NO_VALUE:
        return None
    known = points and np.isfinite(points).all() and np.isfinite(sizes).all()
    return Placed(element, points, slack, sizes, places) if known else None
