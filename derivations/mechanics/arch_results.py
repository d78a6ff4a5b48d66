"""From the redundants of an arch to its section forces, reactions, deflections and drawings."""

from dataclasses import dataclass

from sympy import Abs, Eq, Expr, Integral, Piecewise, S, Symbol

from thrustline.vocabulary import Maximum, Theory

from . import arch_spring, arch_stability
from .arch_actions import Forces
from .arch_analysis import Analysis, normal_force, shear_force
from .arch_stations import Stations


@dataclass(frozen=True)
class SectionForces:
    """Entries at a station. `depth` is that of the axis below G."""

    at: Stations
    depth: Expr
    H: Expr
    M: Expr
    N: Expr


def publish(t: Theory, solved: Analysis, i: Symbol, last: Expr) -> SectionForces:
    links = arch_stability.examine(t, solved)
    t.result("thrust", solved.redundants["x"])
    t.section("Section forces")
    forces = _section_forces(t, solved, Stations(t, solved.arch, i, last))
    t.result("hinge_shear", solved.redundants["y"])
    _reactions(t, solved)
    crown = _deflections(t, solved, forces)
    arch_stability.warn_of_deflection(links, crown)
    if solved.how.axial_strain == "thrust-only":
        arch_spring.warn_where_it_matters(t, solved, crown)
    t.result("thrust_denominator", solved.N, on_request=True)
    t.result("axial_ratio", solved.mu, on_request=True)
    _sketch(t, solved, forces.at)
    return forces


def _section_forces(t: Theory, solved: Analysis, at: Stations) -> SectionForces:
    arch, book, define, x, xi = solved.arch, solved.book, at.define, at.x, at.xi
    depth = define("y_G", "m", "Depth of the axis below the crown", arch.depth(xi))
    free = solved.actions.forces(xi)
    M_0 = define("M_c", "N*m", "Moment in the cantilever", free.M)
    final = solved.final(
        Forces(free.H, free.V, M_0), depth, arch.l / 2 - x if arch.arc else arch.arm(xi)
    )
    says = "The redundants add their moments to that in the cantilever."
    M = define("M", "N*m", "Moment", final.M, says=says, source=book("eq. I-15"))
    H = define("H", "N", "Horizontal force", final.H)
    V = define("V", "N", "Vertical shear", final.V)
    rising = "Slope of the axis, rising to the right"
    if arch.arc:  # whose tangent may be infinite
        slope = {"axis_angle": define("phi_s", "rad", rising, arch.arc.angle * xi)}
        sin_phi = arch.sin_phi(xi)
    else:
        slope = {"axis_slope": define("tan phi_s", "1", rising, arch.tan_phi(xi))}
        sin_phi = slope["axis_slope"] * arch.cos_phi(xi)
    resolved, source = (Forces(H, V, M), sin_phi, arch.cos_phi(xi)), book("I § 1")
    meaning = "Normal force, compression positive"
    along = normal_force(*resolved) - shear_force(*resolved) * solved.turn(xi)
    N = define("N", "N", meaning, along, source=source)
    across = shear_force(*resolved) + N * solved.turn(xi)
    Q = define("Q", "N", "Shear normal to the axis", across, source=source)
    height = define("z", "m", "Height of the axis above the left springing", arch.y_A - depth)
    line = define(
        "z_t",
        "m",
        "Height of the line of thrust; that of the axis where there is no thrust",
        height + Piecewise((M / H, 10**6 * Abs(H) * arch.l > Abs(M)), (0, True)),
        says="The resultant crosses the vertical of a station M / H above the axis.",
        source=book("II § 3"),
    )
    at.name(M, "N*m", "Moment")
    pressed = at.name(N, "N", "Normal force")
    t.result("x", x.base)
    at.publish("moment", M, on_request=False)
    further = {"normal_force": N, "shear": Q, "axis_height": height, **slope, "thrust_line": line}
    for name, entry in further.items():
        at.publish(name, entry)
    greatest = Maximum(Abs(pressed(arch.xi)), (arch.xi, -1, 1))
    greatest = t.define("N_max", "N", "Greatest normal force, in size", greatest)
    t.result("greatest_normal_force", greatest, on_request=True, listed=True)
    t.figure("Moment, sagging positive", x, {"Moment": M}, downward=True)
    t.figure("Normal force, compression positive", x, {"Normal force": N})
    t.figure("Shear", x, {"Shear": Q})
    return SectionForces(at, depth, H, M, N)


def _reactions(t: Theory, solved: Analysis) -> None:
    t.section("Reactions")
    found = []
    for side, end, up, forces in zip(
        ("left", "right"), "AB", (1, -1), solved.at_abutments, strict=True
    ):
        moment = 0 if solved.how.pinned else forces.M
        at = f"at the {side} springing"
        H = t.define(f"H_{end}", "N", f"Horizontal reaction {at}, inward", forces.H)
        V = t.define(f"V_{end}", "N", f"Vertical reaction {at}, upward", up * forces.V)
        M = t.define(f"M_{end}", "N*m", f"Moment in the abutment {at}", moment)
        for name, value in (("thrust", H), ("reaction", V), ("moment", M)):
            t.result(f"{side}_{name}", value, on_request=name != "reaction")
        found.append(Forces(H, V, M))
    _balances(t, solved, *found)


def _balances(t: Theory, solved: Analysis, A: Forces, B: Forces) -> None:
    arch, kinds = solved.arch, solved.actions.kinds
    point, strip, push, brake = kinds.point, kinds.uniform, kinds.horizontal, kinds.braking
    xi, l = arch.xi, arch.l

    def dead(power: int, symbol: str, unit: str, meaning: str) -> Expr:
        lever, start = arch.x_at(xi) ** power * arch.run(xi), t.coordinate(f"xi_{power}", "1", "ξ")
        whole = Integral(arch.dead_load(xi) * lever, (xi, -1, 1))
        if kinds.self_weight is S.Zero:
            return whole
        # As a function of its own, this is spared where there is no self-weight.
        own = Integral(kinds.self_weight / arch.cos_phi(xi) * lever, (xi, start, 1))
        with t.unworked():
            return whole + t.define(symbol, unit, meaning, own, of=start)(-1)

    def height(x: Expr) -> Expr:
        return arch.y_A - arch.y(arch.xi_at(x))

    weight = strip.intensity * (strip.to - strip.from_)
    carried = dead(0, "G_a", "N", "Self-weight left of ξ")
    t.balance(
        "The vertical reactions carry all the loads.",
        Eq(A.V + B.V, carried + point.sum(point.force) + strip.sum(weight)),
    )
    t.balance(
        "The horizontal forces balance.",
        Eq(B.H, A.H + push.sum(push.force) + brake.sum(brake.force)),
    )
    overturning = (
        dead(1, "M_Ga", "N*m", "Moment of the self-weight left of ξ about the left springing")
        + point.sum(point.force * point.at)
        + strip.sum(weight * (strip.from_ + strip.to) / 2)
        + push.sum(push.force * height(push.at))
        + brake.sum(brake.force * (height(brake.at) + brake.height))
        - kinds.moment.sum(kinds.moment.moment)
        + solved.couples
    )
    t.balance(
        "The moments about the left springing balance.",
        Eq(B.V * l + B.H * (arch.y_A - arch.y_B) + B.M - A.M, overturning),
    )


def _deflections(t: Theory, solved: Analysis, forces: SectionForces) -> Expr:
    t.section("Deflections")
    book, says = solved.book, "A unit load on the cantilever gives the deflection by its work."
    sinking = solved.movement("g")
    crown = t.define(
        "w_G", "m", "Deflection of the crown", sinking, says=says, source=book("I § 8")
    )
    t.result("crown_deflection", crown)
    if solved.how.crown_hinge:
        meaning = "Turn in the crown hinge, opening at the bottom"
        turn = t.define("gamma", "rad", meaning, -solved.movement("z"), source=book("eq. I-32"))
        t.result("hinge_rotation", turn, on_request=True)
    at, formula = forces.at, solved.deflection(forces.at.xi, forces.depth)
    line = at.define("w_s", "m", "Deflection", formula, source=book("I § 8"))
    xi_w = t.coordinate("xi_w", "1", "Position of a deflection as ξ")
    at.publish("deflection", line, by=xi_w, restated=solved.from_springings)
    t.figure("Deflection", at.x, {"Deflection": line}, downward=True)
    return crown


def _sketch(t: Theory, solved: Analysis, at: Stations) -> None:
    arch, sketch = solved.arch, t.sketch
    xi = 1 - t.index("i_d", 0, 96, "point of the drawing") / 48
    sketch.line(arch.x_at(xi), arch.y_A - arch.y(xi))
    for x, height in ((0, 0), (arch.l, arch.y_A - arch.y_B)):
        sketch.support(x, height, "pin" if solved.how.pinned else "fixed")
    if solved.how.crown_hinge:
        sketch.hinge(arch.x_at(arch.xi_G), arch.y_A)
    below = (arch.y_A - arch.y_B - Abs(arch.y_A - arch.y_B)) / 2 - arch.l / 12
    sketch.dimension(arch.l, (0, below), (arch.l, below))
    top = arch.y_A - arch.y(0) + Abs(arch.y_A - arch.y_B) / 4
    sketch.deck(top + arch.l / 30)
    sketch.dead_load(arch.dead_load(xi), arch.x_at(xi))
    sketch.dead_load(solved.actions.kinds.self_weight, 0, arch.l, name="per metre of arc:")
    sketch.numbers(at.i, at.x)
    sketch.axis("x", (0, 0), "right")
    sketch.axis(arch.xi, (arch.l / 2, 0), "left", unit=arch.l / 2)
    sketch.axis("z", (0, 0), "up")
    sketch.axis("y", (0, arch.y_A), "down")
    cut, forces = (arch.x_at(arch.xi_G), arch.y_A), solved.redundants
    sketch.redundant(forces["x"], cut, "left", cut=True)
    sketch.redundant(forces["y"], cut, "up", cut=True)
    if "z" in forces:
        sketch.redundant(forces["z"], cut, "anticlockwise", cut=True)
