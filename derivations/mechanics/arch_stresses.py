"""Kern moments, edge stresses, their checks, and the improved axis of an arch."""

from typing import Any

from sympy import Abs, Max, Piecewise

from thrustline.vocabulary import Maximum, Theory

from .arch_axis import Cite
from .arch_geometry import Sections
from .arch_results import Stations, per_station

Allowed = tuple[Any, Any]  # compression and tension


def allowed_stresses(t: Theory) -> Allowed:
    def stress(name: str, symbol: str, meaning: str, **rest: Any) -> Any:
        return t.input(name, symbol, "Pa", meaning, optional=True, **rest)

    compression = "Allowable compressive stress"
    tension = "Allowable tensile stress; 0 asks for no tension"
    return (
        stress("allowable_stress", "sigma_c", compression, above=0, example="12 MPa"),
        stress("allowable_tension", "sigma_t", tension, at_least=0, example="0 MPa"),
    )


def publish(t: Theory, book: Cite, sections: Sections, at: Stations, allowed: Allowed) -> None:
    t.section("Stresses")
    t.limit("Stresses are found at the stations only, for a centroid at half the depth.")
    i = at.i
    define = per_station(t, i)
    F, J, d = sections.real(at.xi)
    W = define("W", "m^3", "Section modulus", 2 * J / d)
    kern = define("k_W", "m", "Distance of the kern points from the axis", W / F)
    source = book("eq. I-15")
    M_o = define(
        "M_ko", "N*m", "Moment about the upper kern point", at.M - at.N * kern, source=source
    )
    M_u = define(
        "M_ku", "N*m", "Moment about the lower kern point", at.M + at.N * kern, source=source
    )
    cited = {"source": book("IV § 6")}
    says = "The stress at an edge is the moment about the far kern point over W."
    upper = define(
        "sigma_o", "Pa", "Stress at the top, tension positive", -M_u / W, says=says, **cited
    )
    lower = define("sigma_u", "Pa", "Stress at the bottom, tension positive", M_o / W, **cited)
    mean = define("sigma_m", "Pa", "Size of the mean stress", Abs(at.N) / F)
    t.result("section_depth", d.base, on_request=True)
    t.result("upper_kern_moment", M_o.base, on_request=True)
    t.result("lower_kern_moment", M_u.base, on_request=True)
    t.result("upper_stress", upper.base)
    t.result("lower_stress", lower.base)
    eccentricity = Piecewise((at.M / at.N, 10**6 * Abs(at.N) * d > Abs(at.M)), (0, True))
    e = define("e", "m", "Eccentricity of the normal force, upward", eccentricity)
    t.figure("Line of thrust in the kern", at.x, {"Eccentricity": e}, band=("Kern", -kern, kern))
    t.figure("Edge stresses", at.x, {"Top": upper, "Bottom": lower})

    _checks(t, i, (upper, lower), mean, allowed)
    _improved_axis(t, book, at)


def _checks(t: Theory, i: Any, edges: tuple[Any, Any], mean: Any, allowed: Allowed) -> None:
    t.section("Checks")
    compression, tension = allowed
    stations = (i, 0, t["stations"] - 1)
    pressed = Max(*(-stress for stress in edges), 0)
    pressed = t.define("sigma_D", "Pa", "Greater compression of the two edges", pressed, over=i)
    crushing = Maximum(pressed[i], stations) / compression
    meaning = "Greatest compression over the allowable stress"
    t.check("compression_check", t.define("u_D", "1", meaning, crushing))

    least = t.define("sigma_1", "Pa", "A stress too small to matter", 1)
    bending = t.define(
        "sigma_b", "Pa", "Greater edge stress plus the size of the mean", Max(*edges) + mean, over=i
    )
    share = t.define(
        "u_t",
        "1",
        "Bending stress over that which causes the allowable tension",
        bending[i] / Max(mean + tension, least),
        over=i,
        says="With no tension allowed, this is the eccentricity over the kern distance.",
    )
    meaning = "Greatest bending stress over that which causes the allowable tension"
    t.check("tension_check", t.define("u_Z", "1", meaning, Maximum(share[i], stations)))


def _improved_axis(t: Theory, book: Cite, at: Stations) -> None:
    t.section("Improved axis")
    hogging = t.envelope("M_ko,min", "upper_kern_moment", "min")[at.i]
    sagging = t.envelope("M_ku,max", "lower_kern_moment", "max")[at.i]
    shift = t.define(
        "eta",
        "m",
        "Lowering of the axis that evens out the edge stresses; 0 where there is no thrust",
        Piecewise((-(hogging + sagging) / (2 * at.H), at.H > 0), (0, True)),
        over=at.i,
        says="Lowering the axis by η adds the moment H η, until both edges are pressed alike.",
        source=book("eq. III-41"),
    )
    t.result("axis_shift", shift, on_request=True)
