"""The frame with all its n + 3 redundants: the thrust, and the arch's moment at every joint."""

from sympy import Eq

from ..mechanics import force_method as fm
from . import members, rule
from .bridge import Bridge
from .members import ends
from .solution import Bending, Solution


def solve(b: Bridge, *, stretch: bool) -> Solution:
    t, m, i, q, h = b.t, b.m, b.i, b.q, b.h

    t.section("Forces in terms of the redundants")
    H, piers = members.redundants(b)
    M_B = t.unknown("M_B", "N*m", "Moment in the arch", over=m)
    t.sketch.redundant(M_B[m], (b.x[m], b.y[m]), "anticlockwise", cut=True)
    M = members.joint_moment(b, H, piers)
    M_V = t.define("M_V", "N*m", "Moment in the girder", M[m] - M_B[m], over=m)
    S, N = members.hanger_and_arch_forces(b, M_B, H)

    t.section("Deformations")
    lengthening = members.hanger_stretch(b, S if stretch else None)
    arch = members.arch_rotations(b, M_B, N, lengthening)
    shared, alone = (members.bending_rotations(b, ends(X, q), b.J_V[q]) for X in (M_V, M))
    girder = members.girder_rotations(
        b, [b.under_arch(q, *formulas) for formulas in zip(shared, alone, strict=True)]
    )

    t.section("Elasticity equations")
    # A unit thrust, with a hinge at every joint of the arch.
    N_H = members.normal_force(b, members.vertical_force(b, (0, 0), 1), 1)
    shortening = fm.work({b.arch_shortening: N_H}, {b.arch_shortening: N[i]})
    beta = rule.langer_hanger_force(b)
    axial = t.sum(shortening, i) + H * members.tie_work(b) + members.thermal_gap(b, beta)
    if stretch:
        axial += members.hanger_work(b, beta, S[h])
    equations = [
        t.state(
            "joints",
            Eq(members.kink(b, arch), members.kink(b, girder)),
            says="Arch and girder bend alike at each hanger, and turn alike at the rigid ends.",
        ),
        t.state(
            "span condition",
            Eq(members.work_on_rotations(b, b.y, girder, i), axial),
            says="Bending spreads the springings by as much as the normal forces let it.",
            source=b.paper("eq. 7, with all normal forces"),
        ),
    ]
    for number, (unit, gap) in enumerate(
        zip(b.unit_moments, members.settlement_gaps(b), strict=True), start=1
    ):
        continuity = Eq(members.work_on_rotations(b, unit, girder, q) + gap, 0)
        says = "The girder has no kink over the pier."
        equations.append(t.state(f"continuity {number}", continuity, says=says))
    t.solve([M_B, H, *piers], equations, says="The force method, with every redundant.")

    t.section("Deflection")
    delta = members.deflection(b, girder)
    bending = Bending(b.J_V[q], members.girder_ends(b, M, M_V))
    return Solution(H, piers, M, M_V, M_B, S, N, delta, M_V[m], bending)
