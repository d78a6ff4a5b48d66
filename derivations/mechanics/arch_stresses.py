"""Kern moments, edge stresses, their checks, and the improved axis of an arch."""

from typing import Literal

from sympy import Abs, Expr, Max, Min, Ne, Piecewise, Symbol, sqrt

from thrustline.vocabulary import Maximum, Theory

from .arch_analysis import Analysis
from .arch_results import SectionForces
from .arch_stations import Stations

Allowed = tuple[Symbol, Symbol]  # compression and tension
PRESSED: dict[str, Literal["min"]] = {"upper_stress": "min", "lower_stress": "min"}
PULLED: dict[str, Literal["max"]] = {"upper_stress": "max", "lower_stress": "max"}

_GREATEST_UTILISATION = 1000  # in place of the pole where bending meets no normal force
_PARTS = 24  # between the sections at which tension is looked for
_UNCRACKED = "but its sections are taken as uncracked. Where they crack, its forces differ."


def allowed_stresses(t: Theory) -> Allowed:
    compression = "Allowable compressive stress"
    tension = "Allowable tensile stress; 0 asks for no tension"
    return (
        t.input(
            "allowable_stress", "sigma_c", "Pa", compression,
            above=0, optional=True, example="12 MPa",
        ),
        t.input(
            "allowable_tension", "sigma_t", "Pa", tension,
            at_least=0, optional=True, example="0 MPa",
        ),
    )  # fmt: skip


def tension_share(bending: Expr, mean: Expr, allowed: Expr, noise: Expr) -> Expr:
    """`bending` is the greater edge stress plus `mean`, the size of the mean stress."""
    return bending / Max(mean + allowed, bending / _GREATEST_UTILISATION, noise)


def can_crack(t: Theory, E: Expr) -> Expr:
    return t.define("E_m", "Pa", "Least modulus of a metal, which does not crack", "65 GPa") > E


def publish(t: Theory, solved: Analysis, forces: SectionForces, allowed: Allowed) -> None:
    t.section("Stresses")
    t.limit("Stresses are those of a straight beam whose centroid is at half its depth.")
    at, M, N, book = forces.at, forces.M, forces.N, solved.book
    F, J, d = solved.sections.real(at.xi)
    W = at.define("W", "m^3", "Section modulus", 2 * J / d)
    kern = at.define("k_W", "m", "Distance of the kern points from the axis", W / F)
    about, source = "Moment about the {} kern point", book("eq. I-15")
    M_o = at.define("M_ko", "N*m", about.format("upper"), M - N * kern, source=source)
    M_u = at.define("M_ku", "N*m", about.format("lower"), M + N * kern, source=source)
    edge, source = "Stress at the {}, tension positive", book("IV § 6")
    says = "The stress at an edge is the moment about the far kern point over W."
    upper = at.define("sigma_o", "Pa", edge.format("top"), -M_u / W, says, source)
    lower = at.define("sigma_u", "Pa", edge.format("bottom"), M_o / W, source=source)
    e = at.define(
        "e",
        "m",
        "Eccentricity of the normal force, upward",
        Piecewise((M / N, Ne(N, 0)), (0, True)),
    )
    t.figure("Line of thrust in the kern", at.x, {"Eccentricity": e}, band=("Kern", -kern, kern))
    t.figure("Edge stresses", at.x, {"Top": upper, "Bottom": lower})

    t.section("Checks")
    at.name(J, "m^4", "Inertia")
    at.name(d, "m", "Depth of the section")
    at.name(F, "m^2", "Area")
    at.name(W, "m^3", "Section modulus")
    for name, entry in {
        "section_depth": d,
        "upper_kern_moment": M_o,
        "lower_kern_moment": M_u,
    }.items():
        at.publish(name, entry)
    at.publish("upper_stress", upper, on_request=False)
    at.publish("lower_stress", lower, on_request=False)
    xi = solved.arch.xi
    edges = [
        t.define(f"{stress.base}a", "Pa", f"Stress at the {side} at ξ", at.at(stress, xi), of=xi)(
            xi
        )
        for stress, side in ((upper, "top"), (lower, "bottom"))
    ]
    noise = t.define("sigma_1", "Pa", "A stress too small to matter", 1)
    mean = t.define("sigma_m", "Pa", "Size of the mean stress", at.at(Abs(N) / F, xi), of=xi)
    _checks(t, xi, edges, mean(xi), noise, allowed)
    _warn_of_tension(t, solved, forces, edges, allowed[1])
    _improved_axis(t, solved, at, forces.H)


def _checks(
    t: Theory, xi: Symbol, edges: list[Expr], mean: Expr, noise: Expr, allowed: Allowed
) -> None:
    compression, tension = allowed
    pressed = Max(*(-stress for stress in edges), 0)
    pressed = t.define("sigma_D", "Pa", "Greater compression of the two edges", pressed, of=xi)
    crushing = Maximum(pressed(xi), (xi, -1, 1)) / compression
    meaning = "Greatest compression over the allowable stress"
    t.check("compression_check", t.define("u_D", "1", meaning, crushing), judges=PRESSED)

    # Edge by edge, which spares the search a kink wherever the moment changes its sign.
    shares = (tension_share(edge + mean, mean, tension, noise) for edge in edges)
    share = t.define(
        "u_t",
        "1",
        "Bending stress over that which causes the allowable tension",
        Max(*shares, evaluate=False),
        of=xi,
        says="With no tension allowed, this is the eccentricity over the kern distance.",
    )
    meaning = "Greatest bending stress over that which causes the allowable tension"
    # On its line of thrust an arch has only rounding for bending, whose peak no search can find.
    greatest = Maximum(1 + share(xi), (xi, -1, 1)) - 1
    says = "The 1 that is added and taken off again only steadies the search."
    t.check("tension_check", t.define("u_Z", "1", meaning, greatest, says=says), judges=PULLED)


def _in_tension(t: Theory, solved: Analysis, edges: list[Expr], k: Symbol) -> Expr:
    """A strain of 1e-5 is about a tenth of that which cracks concrete."""
    arch, kinds, xi = solved.arch, solved.actions.kinds, solved.arch.xi
    if not arch.symmetric:  # then the section may have steps anywhere
        return Maximum(Max(*edges), (xi, -1, 1)) > solved.how.E / 10**5
    excess = Max(*(edge - solved.how.E / 10**5 for edge in edges), 0, evaluate=False)
    with t.unworked():
        excess = t.define("sigma_Z", "Pa", "Tension beyond E / 100,000", excess, of=xi)
    strip, hair = kinds.uniform, arch.l / 10**9
    places = [(strip, x) for x in (strip.from_, (strip.from_ + strip.to) / 2, strip.to)]
    places += [(kind, kind.at) for kind in (kinds.point, kinds.horizontal)]
    for kind in (kinds.moment, kinds.braking):  # at which the moment jumps
        places += [(kind, Max(kind.at - hair, 0)), (kind, Min(kind.at + hair, arch.l))]
    under_loads = sum(kind.sum(excess(arch.xi_at(x))) for kind, x in places)
    return t.sum(excess(1 - 2 * k / _PARTS), k) + under_loads > 0


def _warn_of_tension(
    t: Theory, solved: Analysis, forces: SectionForces, edges: list[Expr], tension: Symbol
) -> None:
    t.limit(
        "Tension that is not checked warns only above E / 100,000, and never for a modulus of "
        "65 GPa or more, which is taken for a metal."
    )
    sections, at, k = solved.sections, forces.at, t.index("k_Z", 0, _PARTS, "section")
    cracks = can_crack(t, solved.how.E)
    t.warn(
        cracks & _in_tension(t, solved, edges, k),
        f"The arch has tension at an edge, {_UNCRACKED} See upper_stress and lower_stress, and "
        "give allowable_tension to check them.",
        unless_given=[tension],
    )
    # No kern reaches beyond the radius of gyration. A case without weight is only part of a load.
    xi, V_0 = 1 - 2 * k / _PARTS, solved.actions.dead.V
    gyration = sqrt(sections.projected_inertia(xi) / sections.projected_area(xi))
    excess = Max(at.at(Abs(forces.M) - forces.N * gyration, xi), 0, evaluate=False)
    with t.unworked():
        meaning = "Moment beyond the normal force times the radius of gyration"
        outside = t.sum(t.define("M_Z", "N*m", meaning, excess, over=k)[k], k) > 0
    t.warn(
        cracks & (V_0(1) > V_0(-1)) & outside,
        "The line of thrust leaves the kern of any section with this area and inertia. So the arch "
        f"has tension, {_UNCRACKED} Give its depth and allowable_tension to check that.",
        unless_given=[sections.depth],
    )


def _improved_axis(t: Theory, solved: Analysis, at: Stations, H: Expr) -> None:
    t.section("Improved axis")
    hogging = t.envelope("M_ko,min", "upper_kern_moment", "min")[at.i]
    sagging = t.envelope("M_ku,max", "lower_kern_moment", "max")[at.i]
    shift = at.define(
        "eta",
        "m",
        "Lowering of the axis that evens out the edge stresses; 0 where there is no thrust",
        Piecewise((-(hogging + sagging) / (2 * H), H > 0), (0, True)),
        says="Lowering the axis by η adds the moment H η, until both edges are pressed alike.",
        source=solved.book("eq. III-41"),
    )
    t.result("axis_shift", shift.base, on_request=True)
