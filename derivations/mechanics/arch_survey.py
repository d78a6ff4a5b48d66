"""An arch given point by point: its axis, dead load and sections between the points."""

from dataclasses import dataclass
from typing import Any

from sympy import Abs, Expr, IndexedBase

from thrustline.vocabulary import Theory

from .arch_geometry import Geometry, Sections
from .arch_sections import reject_too_shallow


@dataclass(frozen=True)
class Points:
    """Lists with one entry for each surveyed point `j`, up to `last`."""

    j: Any
    last: Any
    x: Any
    height: Any
    dead_load: Any
    inertia: Any
    area: Any
    depth: Any


def inputs(t: Theory) -> Points:
    count = t.input(
        "survey_points",
        "n_p",
        "1",
        "Number of surveyed points",
        integer=True,
        at_least=3,
        at_most=301,
        length_of="survey_x",
    )
    j = t.index("j_p", 0, count - 1, "surveyed point")

    def listed(name: str, symbol: str, unit: str, meaning: str, **rest: Any) -> Any:
        return t.input(f"survey_{name}", symbol, unit, meaning, over=j, **rest)

    def metres(*values: float) -> list[str]:
        return [f"{value} m" for value in values]

    along = metres(0, 7.5, 15, 22.5, 30, 37.5, 45, 52.5, 60)
    heights = metres(0, 6.1, 10.1, 12.4, 13.5, 13.2, 11.6, 8.3, 3)
    return Points(
        j,
        count - 1,
        listed("x", "x_p", "m", "Position of a point, from 0 to the span", example=along),
        listed("height", "z_p", "m", "Height of the axis, above any datum", example=heights),
        listed("dead_load", "g_p", "N/m", "Dead load", at_least=0, default=0, example="250 kN/m"),
        listed("inertia", "J_p", "m^4", "Inertia", above=0, example="0.7 m^4"),
        listed("area", "F_p", "m^2", "Area", above=0, example="7 m^2"),
        listed("depth", "d_p", "m", "Depth, for stresses", above=0, optional=True, example="1.1 m"),
    )


class Panels:
    """The survey as curves along the span. A point belongs to the panel on its crown side."""

    def __init__(self, t: Theory, points: Points, xi: Any, l: Any, xi_G: Any, near: Any) -> None:
        self.t, self.points, self.xi, self._crown = t, points, xi, (1 - xi_G) * l / 2
        x, last = points.x, points.last
        k = t.index("k_p", 1, last, "panel")
        t.reject(x[k] <= x[k - 1], "survey_x", "must grow from each point to the next")
        off = (Abs(x[0]) > l / 10**6) | (Abs(x[last] - l) > l / 10**6)
        t.reject(off, "survey_x", "must start at 0 and end at the span of {span}", span=l)
        self._along = t.coordinate("x_s", "m", "Distance from the left springing")
        self.x = t.define("x_a", "m", "Position of ξ in the survey", (1 - xi) * l / 2, of=xi)(xi)

    def through(
        self, symbol: str, unit: str, meaning: str, values: IndexedBase, *, spline: bool = False
    ) -> Any:
        return self.t.interpolate(
            symbol, unit, meaning, (self.points.x, values),
            of=self._along, spline=spline, outside="extend", side=self._crown,
        )  # fmt: skip


def axis(panels: Panels, *, smooth: bool) -> tuple[Any, Any]:
    """The height above the left springing and the slope: a polygon, or a cubic spline."""
    t, z_p, xi = panels.t, panels.points.height, panels.xi
    z = panels.through("z^s", "m", "Surveyed axis", z_p, spline=smooth)
    height = z(panels.x) - z_p[0]
    return (
        t.define("z_a", "m", "Height of the axis above the left springing", height, of=xi),
        t.define("tan phi", "1", "Slope of the axis", z.slope(panels.x), of=xi),
    )


def dead_load(panels: Panels) -> tuple[Expr, Expr, Expr]:
    """The dead load at ξ, and the moment and shear there of all of it that lies to the left."""
    g = panels.through("g^s", "N/m", "Surveyed dead load", panels.points.dead_load)
    return g(panels.x), -g.integral(panels.x, times=2), -g.integral(panels.x)


def sections(panels: Panels, arch: Geometry) -> Sections:
    t, points = panels.t, panels.points
    j, xi = points.j, arch.xi

    def along(symbol: str, unit: str, meaning: str, values: IndexedBase) -> Any:
        curve = panels.through(f"{symbol}^s", unit, f"{meaning}, as surveyed", values)
        return t.define(f"{symbol}_a", unit, meaning, curve(panels.x), of=xi)

    J, F = along("J", "m^4", "Inertia", points.inertia), along("F", "m^2", "Area", points.area)
    d = along("d", "m", "Depth of the section", points.depth)
    reject_too_shallow(t, "survey_depth", points.inertia[j], points.area[j], points.depth[j])

    def real(station: Any) -> tuple[Expr, Expr, Expr]:
        (i,) = station.indices
        return (
            t.define("F", "m^2", "Area at a station", F(station), over=i)[i],
            t.define("J", "m^4", "Inertia at a station", J(station), over=i)[i],
            t.define("d", "m", "Depth of the section at a station", d(station), over=i)[i],
        )

    return Sections(lambda xi: J(xi) * arch.cos_phi(xi), lambda xi: F(xi) * arch.cos_phi(xi), real)
