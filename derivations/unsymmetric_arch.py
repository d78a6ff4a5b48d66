"""The arch of any shape, after Burgdorfer (1924), chapter I and chapter III §§ 2, 7 and 8."""

from dataclasses import dataclass, replace

from sympy import Abs, Expr, S, atan

from thrustline.vocabulary import Theory

from .mechanics import (
    arch_actions,
    arch_analysis,
    arch_axis,
    arch_geometry,
    arch_results,
    arch_sections,
    arch_stations,
    arch_stresses,
    arch_survey,
)

AXES = {
    "thrust-line": "The axis is the line of thrust of a dead load that follows the load law.",
    "spline": "The axis is a smooth curve through surveyed points, with a surveyed dead load.",
    "polygon": "The axis is straight between surveyed points, with a surveyed dead load.",
}
SECTIONS = {
    "law": "The section grows from mid-span by the section law.",
    "surveyed": "The sections are given at surveyed points.",
    "constant": arch_sections.LAWS["constant"],
}


@dataclass(frozen=True)
class _Curve:
    """Functions of ξ, then formulas in ξ: the dead load, and a moment and shear that carry it."""

    height: arch_geometry.Along
    tan_phi: arch_geometry.Along
    load: Expr
    moment: Expr
    shear: Expr


def derive(t: Theory) -> None:
    t.describe("Unsymmetric arch", "An arch of any shape, by laws or point by point.")
    book = arch_axis.burgdorfer(t)
    l = arch_geometry.span_input(t)
    f = t.input("rise", "f", "m", "Rise above the chord at mid-span", above=0, example="12 m")
    meaning = "Height of the right springing above the left"
    l_y = t.input("springing_difference", "l_y", "m", meaning, default=0, example="3 m")
    meaning = "Distance of the crown, where the arch is cut or hinged, to the right of mid-span"
    e_G = t.input("hinge_offset", "e_G", "m", meaning, default=0, example="1.5 m")
    g_s, m, offset = arch_geometry.dead_load_inputs(t)
    meaning = "Dead load at the left springing less that at the right, over twice the crown's"
    skew = t.input("load_skew", "q", "1", meaning, at_least=-1, at_most=1, default=0, example=0.1)
    how = arch_analysis.behaviour(t, book, axial_strain="full")
    axis = t.assume("axis", AXES, source=book("I § 1 and III § 2"))
    given = t.assume("sections", SECTIONS, source=book("I § 2 and III § 3"))
    section_law, points = arch_sections.law_inputs(t), arch_survey.inputs(t)
    kinds = arch_actions.declare(t, l)
    allowed = arch_stresses.allowed_stresses(t)
    stations = arch_stations.station_index(t)
    t.example_load({"kind": "uniform", "intensity": "25 kN/m", "from": "0 m", "to": "30 m"})

    t.section("Axis, dead load and sections")
    xi = arch_geometry.coordinate(t)
    arch_geometry.tolerance(t)
    xi_G = t.define("xi_G", "1", "Position of the crown as ξ", -2 * e_G / l)
    t.reject(Abs(e_G) >= l / 2, "hinge_offset", "must lie inside the span of {span}", span=l)
    if given == "surveyed" or axis != "thrust-line":
        panels = arch_survey.Panels(t, points, xi, l, xi_G)
    if axis == "thrust-line":
        curve = _by_law(t, book, arch_axis.DeadLoad(xi, l, f, g_s, m, skew), l_y, offset)
    else:
        height, tan_phi = arch_survey.axis(panels, smooth=axis == "spline")
        curve = _Curve(height, tan_phi, *arch_survey.dead_load(panels))
        sagging = 2 * height(0) <= height(-1)
        t.reject(sagging, "survey_height", "must lie above the chord at mid-span; it points upward")
        cause = "does not go with a surveyed axis; add the weight to survey_dead_load"
        t.reject(kinds.self_weight > 0, "self_weight", cause)
        kinds = replace(kinds, self_weight=S.Zero)
    arch = _from_the_crown(t, book, curve, xi, l, xi_G)
    if given == "surveyed":
        sections = arch_survey.sections(panels, arch)
    elif given == "constant":
        sections = arch_sections.constant(t, arch, section_law)
    else:
        sections = arch_sections.by_law(t, book, arch, section_law)

    actions = arch_actions.on_cantilevers(t, book, arch, kinds)
    solved = arch_analysis.Analysis(t, book, arch, sections, how, actions)
    psi = t.define(
        "psi",
        "rad",
        "Slope of the axis conjugate to the vertical, rising to the right",
        atan(solved.flexibility("x", "y") / solved.flexibility("y", "y")),
        says="A force at the crown in this direction does not shift the cut vertically.",
        source=book("eq. I-3"),
    )
    forces = arch_results.publish(t, solved, *stations)
    t.result("conjugate_angle", psi)
    arch_stresses.publish(t, solved, forces, allowed)
    t.sketch.dimension(arch.y_A, (arch.x_at(xi_G), 0), (arch.x_at(xi_G), arch.y_A))


def _by_law(
    t: Theory, book: arch_axis.Cite, load: arch_axis.DeadLoad, l_y: Expr, offset: Expr
) -> _Curve:
    xi, l, f = load.xi, load.l, load.f
    axis = arch_axis.thrust_line(t, book, load)
    shape = axis.shape(xi)
    zeta, steepness = arch_axis.define_shape(t, book, xi, shape, axis.derivative(xi), offset)
    height = t.define(
        "z_a",
        "m",
        "Height of the axis above the left springing",
        l_y * (1 - xi) / 2 + f * (1 - zeta(xi)),
        of=xi,
        says="With springings at different levels, the same ordinates stand on the sloping chord.",
        source=book("eq. III-4'"),
    )
    slope = l_y / l + 2 * f / l * steepness(xi)
    tan_phi = t.define("tan phi", "1", "Slope of the axis", slope, of=xi)
    return _Curve(height, tan_phi, load.at(shape), *axis.cantilever_forces(load))


def _from_the_crown(
    t: Theory, book: arch_axis.Cite, curve: _Curve, xi: Expr, l: Expr, xi_G: Expr
) -> arch_geometry.Geometry:
    """Measure the axis from G, and let the dead load start there."""
    z = curve.height
    y_A = t.define("y_A", "m", "Depth of the left springing below the crown", z(xi_G))
    y_B = t.define("y_B", "m", "Depth of the right springing below the crown", y_A - z(-1))
    y = t.define("y", "m", "Depth of the axis below the crown", y_A - z(xi), of=xi)
    M = t.define("M_f", "N*m", "Moment of the dead load, less any linear part", curve.moment, of=xi)
    V = t.define("V_f", "N", "Shear of the dead load, less any constant", curve.shear, of=xi)
    M_G = t.define("M_fG", "N*m", "Value of M_f at the crown", M(xi_G))
    V_G = t.define("V_fG", "N", "Value of V_f at the crown", V(xi_G))
    free_at_G = M(xi) - M_G + V_G * (xi - xi_G) * l / 2, V(xi) - V_G
    g, M_g, V_g = arch_axis.define_dead_load(t, book, xi, curve.load, *free_at_G)

    def above_chord(at: Expr) -> Expr:
        return z(at) - (y_A - y_B) * (1 - at) / 2

    return arch_geometry.Geometry(
        xi=xi,
        l=l,
        xi_G=xi_G,
        y=y,
        depth=y,
        y_A=y_A,
        y_B=y_B,
        tan_phi=curve.tan_phi,
        cos_phi=arch_geometry.cosine(t, xi, curve.tan_phi),
        relative_depth=lambda at: 1 - above_chord(at) / above_chord(0),
        dead_load=g,
        dead_moment=M_g,
        dead_shear=V_g,
    )
