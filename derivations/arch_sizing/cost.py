"""The arch's volume, the mass of its hinge, and the cost against a hingeless arch (§ 4)."""

from collections.abc import Callable
from typing import NamedTuple

from sympy import Expr, Integral, Rational, Symbol, pi, sqrt

from thrustline.vocabulary import Theory

from .coefficients import Law
from .sections import Arch
from .site import TONNE, Site

_CM = Rational(1, 100)


class Body(NamedTuple):
    """The volume, its factor V / (b_s l d_s), and the depth over the crown's as a function of ξ."""

    volume: Symbol
    factor: Symbol
    depth: Callable[[Expr], Expr]


def body(t: Theory, arch: Arch, law: Law) -> Body:
    site, xi, bar = arch.site, arch.site.xi, arch.bar
    width = t.define(
        f"b{bar}",
        "1",
        "Width over the crown's, growing with the depth of the axis",
        1 + (site.beta - 1) * arch.axis.shape(xi),
        of=xi,
    )
    depth = t.define(
        f"c{bar}",
        "1",
        "Depth over the crown's",
        law.depth(t, arch.section_ratio, xi, arch.tan(xi), width(xi)),
        of=xi,
        source=site.book("eq. III-20"),
    )
    factor = t.define(
        f"v{bar}",
        "1",
        "Factor of the volume",
        Integral(width(xi) * depth(xi) / arch.cos(xi), (xi, 0, 1)),
        source=site.book("eq. IV-60"),
    )
    meaning = "Volume of the hingeless arch" if bar else "Volume of the arch"
    volume = t.define(f"V{bar}", "m^3", meaning, site.b * site.l * arch.d_s * factor)
    return Body(volume, factor, depth)


def hinge(t: Theory, arch: Arch) -> Symbol:
    """The mass of the whole hinge."""
    site = arch.site
    if site.hinge == "lead":
        density = t.define("rho_l", "kg/m^3", "Density of lead", 11370)
        breadth = t.define("a", "m", "Breadth of the plate", arch.d_s / 4)
        per_width, source = density * breadth * breadth / 12, "eq. IV-64"
    else:
        H = t.define(
            "H_h",
            "N/m",
            "Force on the hinge under full live load, per width",
            arch.H_g + site.p * site.l**2 / (8 * site.f),
        )
        density = t.define("rho_e", "kg/m^3", "Density of steel", 7850)
        stress = t.define("sigma_e", "Pa", "Allowable stress of steel, 1 tf/cm²", TONNE / _CM**2)
        if site.hinge == "steel":
            own, ties, source = _rocker(t, H, density, stress), Rational("0.28"), "eq. IV-61"
        else:
            own, ties, source = _bars(t, H, density, stress), Rational("0.56"), "eq. IV-62"
        rate = t.define(
            "c_G", "kg/N/m", f"Ties, {float(ties)} kg per tf and metre of depth", ties / TONNE
        )
        G_1 = t.define(
            "G_1", "kg/m", "Ties against splitting behind the hinge", rate * H * arch.d_s
        )
        per_width = own + G_1
    return t.define("G", "kg", "Mass of the hinge", site.b * per_width, source=site.book(source))


def _rocker(t: Theory, H: Expr, density: Expr, stress: Expr) -> Symbol:
    bearing = t.define(
        "sigma_b", "Pa", "Pressure under the rocker, 0.1 tf/cm²", TONNE / 10 / _CM**2
    )
    a = t.define("a", "m", "Breadth of the rocker's foot", H / bearing)
    M = t.define("M_h", "N", "Moment in the middle of the foot, per width", H / 2 * a / 4)
    h = t.define("h_h", "m", "Height of the rocker's foot", sqrt(6 * M / stress))
    cm = t.define("u_c", "m", "Unit of the rocker's fixed dimensions, 1 cm", _CM)
    area = t.define(
        "F_h",
        "m^2",
        "Section of the rocker",
        5 * cm * a + (a + 10 * cm) * (h - Rational("4.25") * cm) + 75 * cm**2,
        says="The outline is the book's.",
    )
    fittings = t.define("G_f", "kg/m", "Angles and bolts", Rational("24.5"))
    return t.define("G_0", "kg/m", "Rocker with its fittings", density * area + fittings)


def _bars(t: Theory, H: Expr, density: Expr, stress: Expr) -> Symbol:
    area = t.define("F_h", "m", "Section of the bars, per width", H / stress)
    diameter = t.define(
        "d_e",
        "m",
        "Diameter of bars that fill 0.9 of the width",
        4 * area / (pi * Rational("0.9")),
    )
    t.warn(
        diameter > t.define("d_e,max", "m", "Thickest bar", Rational("0.035")),
        "The hinge needs bars {diameter} thick, more than 35 mm.",
        diameter=diameter,
    )
    meaning = "Bars, anchored 45 diameters to each side"
    return t.define("G_0", "kg/m", meaning, density * area * 2 * 45 * diameter)


def compare(t: Theory, site: Site, own: Body, mass: Expr, rival: Expr) -> None:
    t.section("Cost")
    hinge_cost = t.define(
        "V_h", "m^3", "Concrete that costs as much as the hinge", site.price_ratio * mass
    )
    depth = t.define(
        "Delta d_s",
        "m",
        "Depth at the crown that costs as much as the hinge",
        hinge_cost / (own.factor * site.b * site.l),
        source=site.book("eq. IV-65"),
    )
    t.result("hinge_equivalent_depth", depth)
    meaning = "Cost with the hinge over the cost of the hingeless arch"
    t.result("cost_ratio", t.define("K", "1", meaning, (own.volume + hinge_cost) / rival))
