"""The Langer girder and the bowstring arch: the limits of the sharing rule for k = ∞ and k = 0."""

from sympy import Expr, Limit, S, oo

from ..mechanics import force_method as fm
from . import members, rule, substitute
from .bridge import Bridge
from .members import ends
from .solution import Bending, Solution


def solve(b: Bridge, *, langer: bool, stretch: bool) -> Solution:
    t, m, i, q = b.t, b.m, b.i, b.q
    sharing = rule.derive(b)
    girder_share, arch_share = (
        Limit(moment.diff(sharing.M), sharing.k, oo if langer else 0).doit()
        for moment in (sharing.girder, sharing.arch)
    )
    J_V, J_B = (b.J_V[q], 0) if langer else (0, b.J_arch)
    J = sharing.of_section(sharing.inertia, J_V, J_B, b.cos[i])

    t.section("Thrust")
    H, piers = members.redundants(b)
    yielding, gap = _axial_terms(b, arch_share, langer=langer, stretch=stretch)
    substitute.solve(b, [H, *piers], J, yielding=yielding, gap=gap, loaded_panels=langer)

    t.section("Moments and forces")
    M = members.joint_moment(b, H, piers)
    says = (
        "As k grows without bound, the girder's share tends to 1 and the arch's to 0."
        if langer
        else "As k tends to 0, so does the girder's share, and the arch's tends to 1."
    )
    source = b.paper("case I" if langer else "case II")
    M_V = t.define(
        "M_V", "N*m", "Moment in the girder", girder_share * M[m], over=m, says=says, source=source
    )
    M_B = t.define("M_B", "N*m", "Moment in the arch", arch_share * M[m], over=m)
    force, N = members.hanger_and_arch_forces(b, M_B, H)

    t.section("Deflection")
    if langer:
        turns = members.girder_rotations(b, members.bending_rotations(b, ends(M, q), J))
    else:
        lengthening = members.hanger_stretch(b, force if stretch else None)
        turns = members.arch_rotations(b, M_B, N, lengthening)
    delta = members.deflection(b, turns)
    bending = Bending(J, ends(M, q)) if langer else None
    return Solution(H, piers, M, M_V, M_B, force, N, delta, M_V[m], bending)


def _axial_terms(b: Bridge, arch_share: Expr, *, langer: bool, stretch: bool) -> tuple[Expr, Expr]:
    """What the normal forces add to the thrust's flexibility, and to its load term.

    Only the Langer girder's hangers feel the thrust; a bowstring's carry their loads alone.
    """
    t, i = b.t, b.i

    def compression(moments: fm.Ends, H: Expr) -> Expr:
        V = members.vertical_force(b, (arch_share * moments[0], arch_share * moments[1]), H)
        return members.normal_force(b, V, H)

    under_thrust = compression((0, -b.a * b.tan[i]), 1)
    N_H = t.define("N_H", "1", "Compression in the arch under a unit thrust", under_thrust, over=i)
    beta = rule.langer_hanger_force(b) if langer else S.Zero
    unit, gap = {b.arch_shortening: N_H[i]}, members.thermal_gap(b, beta)
    if arch_share != 0:
        meaning = "Compression in the arch under the loads, with the tie cut"
        N_0 = t.define("N_0", "N", meaning, compression(ends(b.M_0, i), 0), over=i)
        gap += t.sum(fm.work(unit, {b.arch_shortening: N_0[i]}), i)
    yielding = t.sum(fm.work(unit, unit), i) + members.tie_work(b)
    if stretch and langer:
        yielding += members.hanger_work(b, beta, beta)
        gap += members.hanger_work(b, beta, -b.G[b.h])
    meaning = "Movement at the cut in the tie from the normal forces of a unit thrust"
    return t.define("delta_N", "m/N", meaning, yielding), gap
