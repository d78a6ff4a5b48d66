"""An arch given point by point: its axis, dead load and sections between the points."""

from dataclasses import dataclass
from functools import partial

from sympy import Abs, Eq, Expr, IndexedBase, Max, Min, Piecewise, Sum, Symbol, sqrt

from thrustline.vocabulary import Maximum, MaximumAt, Theory

from .arch_geometry import Along, Geometry, Sections
from .arch_sections import reject_too_shallow


@dataclass(frozen=True)
class Points:
    """Lists with one entry for each surveyed point `j`, up to `last`."""

    j: Symbol
    last: Expr
    x: IndexedBase
    height: IndexedBase
    dead_load: IndexedBase
    inertia: IndexedBase
    area: IndexedBase
    depth: IndexedBase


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

    def listed(name: str, symbol: str, unit: str, meaning: str) -> partial[IndexedBase]:
        return partial(t.input, f"survey_{name}", symbol, unit, meaning, over=j)

    def metres(*values: float) -> list[str]:
        return [f"{value} m" for value in values]

    along = metres(0, 7.5, 15, 22.5, 30, 37.5, 45, 52.5, 60)
    heights = metres(0, 6.1, 10.1, 12.4, 13.5, 13.2, 11.6, 8.3, 3)
    points = Points(
        j,
        count - 1,
        listed("x", "x_p", "m", "Position of a point, from 0 to the span; twice for a step")(
            example=along
        ),
        listed("height", "z_p", "m", "Height of the axis, above any datum")(example=heights),
        listed("dead_load", "g_p", "N/m", "Dead load")(at_least=0, default=0, example="250 kN/m"),
        listed("inertia", "J_p", "m^4", "Inertia")(above=0, example="0.7 m^4"),
        listed("area", "F_p", "m^2", "Area")(above=0, example="7 m^2"),
        listed("depth", "d_p", "m", "Depth, for stresses")(above=0, optional=True, example="1.1 m"),
    )
    t.action("dead load", points.dead_load)
    return points


class Panels:
    """The survey as curves along the span. A point belongs to the panel on its crown side."""

    def __init__(self, t: Theory, points: Points, xi: Symbol, l: Symbol, xi_G: Expr) -> None:
        self.t, self.points, self.xi, self.l = t, points, xi, l
        x, last = points.x, points.last
        # Positions that were typed to six digits may miss the ends.
        off = (Abs(x[0]) > l / 10**6) | (Abs(x[last] - l) > l / 10**6)
        t.reject(off, "survey_x", "must start at 0 and end at the span of {span}", span=l)
        along = t.coordinate("x_s", "m", "Distance from the left springing")
        self.x = t.define("x_a", "m", "Position of ξ in the survey", (1 - xi) * l / 2, of=xi)(xi)
        self.curve = partial(t.interpolate, of=along, outside="extend", side=(1 - xi_G) * l / 2)


def axis(panels: Panels, *, smooth: bool) -> tuple[Along, Along]:
    """The height above the left springing and the slope: a polygon, or a cubic spline."""
    t, points, xi = panels.t, panels.points, panels.xi
    z_p = points.height
    z = panels.curve("z^s", "m", "Surveyed axis", (points.x, z_p), spline=smooth, steps=False)
    if smooth:
        _warn_if_it_strays(panels, z, z.slope)
    height = z(panels.x) - z_p[0]
    return (
        t.define("z_a", "m", "Height of the axis above the left springing", height, of=xi),
        t.define("tan phi", "1", "Slope of the axis", z.slope(panels.x), of=xi),
    )


def _warn_if_it_strays(panels: Panels, z: Along, slope: Along) -> None:
    """An arch does not sag below a chord, and a narrow panel must not steer its wide neighbour."""
    t, x, z_p, last = panels.t, panels.points.x, panels.points.height, panels.points.last
    k, limits = t.index("k_p", 1, last, "panel"), (1, last)
    middle = (x[k - 1] + x[k]) / 2
    with t.unworked():
        h = t.define("h_p", "m", "Width of a panel", x[k] - x[k - 1], over=k)
        change = 24 * Abs((z_p[k] - z_p[k - 1]) / h[k] - slope(middle)) / h[k]  # of z″ in a panel
        widest = Max(h[Max(k - 1, 1)], h[k], h[Min(k + 1, last)])
        thrown = change * (widest**2 - 9 * h[k] ** 2 / 10) / 40
        sag = (z_p[k - 1] + z_p[k]) / 2 - z(middle)
        stray = Piecewise((0, Eq(x[k], x[k - 1])), (Max(sag, thrown), True))
        stray = t.define("s_p", "m", "Stray of the spline near a panel", stray, over=k)[k]
        meaning = "Greatest stray of the spline from the curve that its points suggest, roughly"
        greatest = t.define("s_max", "m", meaning, Maximum(stray, (k, *limits)))
        worst = t.define("k_max", "1", "Panel of that stray", MaximumAt(stray, (k, *limits)))
        where = t.define(
            "x_max",
            "m",
            "Middle of the panel in which the spline strays most",
            (x[worst - 1] + x[worst]) / 2,
        )
    t.warn(
        greatest > (z(panels.l / 2) - (z_p[0] + z_p[last]) / 2) / 300,
        "The spline may stray by {stray} from the arch near x = {x}, which gives false moments. "
        "For a step in section, give the same x and height twice, and not two close points. "
        'Otherwise check the heights there, add points, or take axis = "polygon" for a real kink.',
        stray=greatest,
        x=where,
    )


def dead_load(panels: Panels) -> tuple[Expr, Expr, Expr]:
    """The dead load at ξ, and the moment and shear there of all of it that lies to the left."""
    points = panels.points
    g = panels.curve("g^s", "N/m", "Surveyed dead load", (points.x, points.dead_load))
    return g(panels.x), -g.integral(panels.x, times=2), -g.integral(panels.x)


def sections(panels: Panels, arch: Geometry) -> Sections:
    t, points = panels.t, panels.points
    j, xi = points.j, arch.xi

    def along(symbol: str, unit: str, meaning: str, values: IndexedBase) -> Along:
        curve = panels.curve(f"{symbol}^s", unit, f"{meaning}, as surveyed", (points.x, values))
        function: Along = t.define(f"{symbol}_a", unit, meaning, curve(panels.x), of=xi)
        return function

    J, F = along("J", "m^4", "Inertia", points.inertia), along("F", "m^2", "Area", points.area)
    d = along("d", "m", "Depth of the section", points.depth)
    reject_too_shallow(t, "survey_depth", points.inertia[j], points.area[j], points.depth[j])

    def real(station: Expr) -> tuple[Expr, Expr, Expr]:
        (i,) = station.indices
        return (
            t.define("F", "m^2", "Area at a station", F(station), over=i)[i],
            t.define("J", "m^4", "Inertia at a station", J(station), over=i)[i],
            t.define("d", "m", "Depth of the section at a station", d(station), over=i)[i],
        )

    def gyration(xi: Expr) -> Expr:
        return sqrt(J(xi) / F(xi))

    return Sections(
        projected_inertia=lambda xi: J(xi) * arch.cos_phi(xi),
        projected_area=lambda xi: F(xi) * arch.cos_phi(xi),
        spring_area=lambda xi: F(xi) * arch.cos_phi(xi),
        relative_depth=lambda xi: gyration(xi) / gyration(arch.xi_G),
        depth=points.depth,
        real=real,
        graded=_graded(panels, arch.xi_G),
    )


def _graded(panels: Panels, xi_G: Expr) -> Along:
    """A buckled shape's waves are as long as √J. A fifth of the measure stays plain length."""
    t, l, x, J = panels.t, panels.l, panels.points.x, panels.points.inertia
    k, m = (t.index(name, 1, panels.points.last, "panel") for name in ("k_w", "m_w"))
    with t.unworked():
        h = t.define("h_w", "m", "Width of a panel", x[k] - x[k - 1], over=k)
        mean = 2 / (sqrt(J[k - 1]) + sqrt(J[k]))
        weak = t.define("r_w", "1/m^2", "Mean of 1 / √J over a panel", mean, over=k)[k]
        whole = t.define("R_w", "1/m", "Its integral over the span", t.sum(weak * h[k], k))
        weight = (1 + 4 * weak * l / whole) / 5
        rho = t.define("rho_w", "1", "Weight of a panel in placing links", weight, over=k)
        upto = Sum(rho[m] * h[m], (m, 1, k)) - rho[k] * h[k]
        before = t.define("u_w", "m", "Weighted length left of a panel", upto, over=k)[k]

        def within(length: Expr) -> Expr:
            return Min(Max(length, 0), h[k])

        left = t.sum(rho[k] * within((1 - xi_G) * l / 2 - x[k - 1]), k)
        u_G = t.define("u_wG", "m", "Weighted length left of the crown", left)

    def place(share: Expr) -> Expr:
        u = u_G - Max(share, 0) * u_G - Min(share, 0) * (l - u_G)
        return 1 - 2 * t.sum(within((u - before) / rho[k]), k) / l

    return place
