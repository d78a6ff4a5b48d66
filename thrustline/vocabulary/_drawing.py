"""What a report draws: the structure to scale, and figures of results.

Every coordinate is a formula. One with a free index gives a value for each value of that index.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import sympy as sp

from ._origin import Origin, origin_of_call
from ._units import with_own_units

Point = tuple[Any, Any]
Weight = Literal["heavy", "light"]
SupportKind = Literal["pin", "roller", "fixed"]


@dataclass(frozen=True)
class Element:
    """One thing in a sketch. `style` is a weight, a kind of support, or a dimension's label."""

    kind: Literal["line", "bars", "support", "hinge", "dimension", "deck"]
    points: tuple[tuple[sp.Expr, sp.Expr], ...]
    style: str = ""
    slack: sp.Basic = sp.false
    origin: Origin = field(default=Origin("", 0), compare=False)


@dataclass
class Sketch:
    """The structure to scale, with x from the left support and y upward."""

    elements: list[Element] = field(default_factory=list)

    def line(self, x: Any, y: Any, *, weight: Weight = "heavy") -> None:
        """A member through the points (x, y), in the order of their index."""
        self._add("line", [(x, y)], weight)

    def bars(
        self, start: Point, end: Point, *, weight: Weight = "light", slack: Any = False
    ) -> None:
        """A straight member for each value of the index, marked where `slack` is true."""
        self._add("bars", [start, end], weight, slack)

    def support(self, x: Any, y: Any, kind: SupportKind = "pin") -> None:
        self._add("support", [(x, y)], kind)

    def hinge(self, x: Any, y: Any) -> None:
        self._add("hinge", [(x, y)])

    def dimension(self, quantity: sp.Symbol, start: Point, end: Point) -> None:
        """A dimension line between two points, labelled with a quantity and its value."""
        self._add("dimension", [start, end], quantity.name)

    def deck(self, y: Any) -> None:
        """The level on which the loads are drawn."""
        self._add("deck", [(0, y)])

    def _add(self, kind: Any, points: Sequence[Point], style: str = "", slack: Any = False) -> None:
        exact = tuple((with_own_units(sp.S(x)), with_own_units(sp.S(y))) for x, y in points)
        self.elements.append(
            Element(kind, exact, style, with_own_units(sp.S(slack)), origin_of_call())
        )


@dataclass(frozen=True)
class Figure:
    """Curves of one unit against `x`, perhaps inside a band, with some points marked."""

    title: str
    x: sp.Expr
    curves: dict[str, sp.Expr]
    downward: bool
    style: Literal["line", "bars"]
    band: tuple[str, sp.Expr, sp.Expr] | None
    marks: tuple[str, sp.Basic] | None
    origin: Origin = field(default=Origin("", 0), compare=False)
    span: tuple[sp.Expr, ...] = ()  # the range of x, if that is a coordinate
    y: sp.Expr | None = None  # with it, the one curve is a field over x and y
