"""The symmetric arch with no to three hinges, after Burgdorfer (1924), chapters II and III."""

from sympy import Expr, S

from thrustline.vocabulary import Theory

from .mechanics import (
    arch_actions,
    arch_analysis,
    arch_axis,
    arch_circle,
    arch_geometry,
    arch_results,
    arch_sections,
    arch_stations,
    arch_stresses,
)

AXES = {
    "thrust-line": "The axis is the line of thrust of the dead load.",
    "quartic": "The axis is the quartic through the quarter points of that line of thrust.",
    "parabola": "The axis is a parabola.",
    "circle": "The axis is an arc of a circle, up to a semicircle.",
}


def derive(t: Theory) -> None:
    t.describe("Symmetric arch", "An arch with up to three hinges, by the force method.")
    book = arch_axis.burgdorfer(t)
    l = arch_geometry.span_input(t)
    f = t.input("rise", "f", "m", "Rise", above=0, example="12 m")
    g_s, m, offset = arch_geometry.dead_load_inputs(t)
    how = arch_analysis.behaviour(t, book, axial_strain="thrust-only")
    law = t.assume("axis", AXES, source=book("eqs. III-4 and 11"))
    growing = t.assume("section_law", arch_sections.LAWS, source=book("eq. III-17")) == "burgdorfer"
    section_law = arch_sections.law_inputs(t)
    kinds = arch_actions.declare(t, l)
    allowed = arch_stresses.allowed_stresses(t)
    stations = arch_stations.station_index(t)
    t.example_load({"kind": "uniform", "intensity": "25 kN/m", "from": "0 m", "to": "30 m"})

    t.section("Axis, dead load and sections")
    load = arch_axis.DeadLoad(arch_geometry.coordinate(t, on_arc=law == "circle"), l, f, g_s, m)
    arch_geometry.tolerance(t)
    if law == "circle":
        arch = arch_circle.geometry(t, book, load, offset)
    else:
        arch = _geometry(t, book, load, law, offset)
    if growing:
        sections = arch_sections.by_law(t, book, arch, section_law)
    else:
        sections = arch_sections.constant(t, arch, section_law)
    actions = arch_actions.on_cantilevers(t, book, arch, kinds)
    meaning, source = "Thrust of the dead load with three hinges", book("eq. III-6")
    H_g = t.define("H_g", "N", meaning, -actions.dead.M(1) / f, source=source)
    solved = arch_analysis.Analysis(t, book, arch, sections, how, actions)
    arch_stresses.publish(t, solved, arch_results.publish(t, solved, *stations), allowed)
    t.result("dead_thrust", H_g, on_request=True)
    t.sketch.dimension(f, (l / 2, 0), (l / 2, f))


def _geometry(
    t: Theory, book: arch_axis.Cite, load: arch_axis.DeadLoad, law: str, offset: Expr
) -> arch_geometry.Geometry:
    xi, l, f = load.xi, load.l, load.f
    if law == "thrust-line":
        axis = arch_axis.thrust_line(t, book, load)
        shape, derivative = axis.shape(xi), axis.derivative(xi)
        moment, shear = axis.cantilever_forces(load)
    else:
        shape = arch_axis.quartic(t, book, load) if law == "quartic" else xi**2
        derivative = shape.diff(xi)
        moment, shear = arch_axis.cantilever_forces(load, shape)
    g, M_g, V_g = arch_axis.define_dead_load(t, book, xi, load.at(shape), moment, shear)
    zeta, steepness = arch_axis.define_shape(t, book, xi, shape, derivative, offset)
    y = t.define("y", "m", "Depth of the axis below the crown", f * zeta(xi), of=xi)
    tan_phi = t.define(
        "tan phi",
        "1",
        "Slope of the axis",
        2 * f / l * steepness(xi),
        of=xi,
        source=book("eq. III-8"),
    )
    return arch_geometry.Geometry(
        xi=xi,
        l=l,
        xi_G=S.Zero,
        y=y,
        depth=lambda at: f * zeta(at),
        y_A=f,
        y_B=f,
        tan_phi=tan_phi,
        cos_phi=arch_geometry.cosine(t, xi, tan_phi),
        relative_depth=zeta,
        dead_load=g,
        dead_moment=M_g,
        dead_shear=V_g,
        symmetric=True,
    )
