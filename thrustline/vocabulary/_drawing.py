"""What a report draws: the structure to scale, and figures of results.

Every coordinate is a formula. One with a free index gives a value for each value of that index.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import sympy as sp

from ._origin import Origin, origin_of_call
from ._units import with_own_units

Point = tuple[Any, Any]
Formula: TypeAlias = sp.Expr | float
Weight = Literal["heavy", "light"]
SupportKind = Literal["pin", "roller", "fixed"]
Way = Literal["right", "left", "up", "down"]
Sense = Literal[Way, "clockwise", "anticlockwise"]
Kind = Literal[
    "line", "bars", "support", "hinge", "dimension", "deck",
    "axis", "numbers", "redundant", "dead_load",
]  # fmt: skip


@dataclass(frozen=True)
class Element:
    """One thing in a sketch. `style` is a weight, a kind of support, a direction, or a symbol.

    `value` is an axis' unit of length, the index that is numbered, a redundant, or an intensity.
    """

    kind: Kind
    points: tuple[tuple[sp.Expr, sp.Expr], ...]
    style: str = ""
    slack: sp.Basic = sp.false
    origin: Origin = field(default=Origin("", 0), compare=False)
    value: sp.Expr = sp.S.Zero
    name: str = ""
    cut: bool = False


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

    def axis(self, name: sp.Symbol | str, origin: Point, way: Way, *, unit: Formula = 0) -> None:
        """A coordinate that grows this way from its origin. A pure one is 1 after a `unit`."""
        self._add("axis", [origin], way, value=unit, name=str(name))

    def numbers(self, index: sp.Symbol, x: Formula, y: Formula | None = None) -> None:
        """The values of an index: in a row under the structure, or beside the points (x, y)."""
        self._add(
            "numbers", [(x, 0 if y is None else y)], "row" if y is None else "beside", value=index
        )

    def redundant(
        self, force: sp.Expr, at: Point, sense: Sense, *, cut: bool = False, along: Point = (1, 0)
    ) -> None:
        """A redundant, as `X` or `X[r]`, which is positive in this sense.

        At a `cut` it is a pair, and `sense` is that on the left part: "right" for tension, and
        "anticlockwise" for a sagging moment. `along` turns "right" to a member's direction.
        """
        self._add("redundant", [at, along], sense, value=force, cut=cut)

    def dead_load(
        self, intensity: Formula, x: Formula, to: Formula | None = None, *, name: str = ""
    ) -> None:
        """A load that no case lists, from `x` to `to`, or through the points of a free index.

        `name` takes the place of the words "dead load".
        """
        ends = [(x, 0)] if to is None else [(x, 0), (to, 0)]
        self._add("dead_load", ends, value=intensity, name=name)

    def _add(
        self,
        kind: Kind,
        points: Sequence[Point],
        style: str = "",
        slack: Any = False,
        value: Formula = 0,
        name: str = "",
        cut: bool = False,
    ) -> None:
        exact = tuple((with_own_units(sp.S(x)), with_own_units(sp.S(y))) for x, y in points)
        slack, value = (with_own_units(sp.S(part)) for part in (slack, value))
        self.elements.append(Element(kind, exact, style, slack, origin_of_call(), value, name, cut))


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
