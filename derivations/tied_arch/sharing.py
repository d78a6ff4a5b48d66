"""Haviár's method: one substitute arch gives the thrust, and the sharing rule the moments."""

from sympy import Dummy, Eq, Expr, IndexedBase, S, factor, sqrt

from ..mechanics import force_method as fm
from . import accuracy, members, rule, substitute
from .bridge import Bridge
from .members import UNIT_MOMENTS, ends
from .solution import Bending, Solution


def solve(b: Bridge, *, stretch: bool) -> Solution:
    t, m, i, q = b.t, b.m, b.i, b.q
    sharing = rule.derive(b)
    in_girder, in_arch = (moment.diff(sharing.M) for moment in (sharing.girder, sharing.arch))

    t.section("The substitute arch")
    both = sharing.of_section(sharing.inertia, b.J_V[i], b.J_arch, b.cos[i]).subs(i, q)
    J = t.define(
        "J", "m^4", "Inertia of the substitute, per horizontal length: J' cos φ",
        b.under_arch(q, both, b.J_V[q]), over=q,
        says="With this inertia, the whole moment bends one member as its share bends each.",
        source=b.paper("Fig. 6"),
    )  # fmt: skip
    k, J_V = _stiffness_ratio(b, sharing)
    H, piers = members.redundants(b)
    shortening = fm.work({b.arch_shortening: b.cos[i]}, {b.arch_shortening: 1})
    yielding = t.define(
        "delta_N", "m/N", "Movement at the cut in the tie from the normal forces of a unit thrust",
        t.sum(shortening, i) + members.tie_work(b),
        says="The arch's normal force is taken to be the thrust.", source=b.paper("eq. 7"),
    )  # fmt: skip
    free = b.actions.hanger_strain
    if stretch:
        free -= t.sum(b.G[b.h] / (b.E * b.F[b.h]), b.h) / b.n
    kappa_0 = t.define(
        "kappa_0", "1/m", "Curvature from the strain that the hangers have without a thrust",
        rule.curvature(b, free),
        says="A strain of the hangers lengthens them to a parabola, whose curvature gives M_λ."
        + " The arch's weight relieves them." * stretch,
    )  # fmt: skip
    panel = fm.bars(b.E * J[i], b.a)
    M_lambda, in_panels = b.E * J_V[m] * kappa_0, b.E * b.J_V[i] * kappa_0
    gap = members.thermal_gap(b, S.Zero)
    gap += kappa_0 * t.sum(fm.work({panel: ends(b.y, i)}, {panel: b.E * b.J_V[i]}), i)
    if stretch:
        epsilon, in_panel = _lever_arms(b, in_girder.subs(sharing.k, k[m]), J_V, J)
        yielding += t.define(
            "delta_epsilon", "m/N", "Movement at the cut in the tie from hanger stretch",
            t.sum(fm.work({panel: ends(b.y, i)}, {panel: in_panel[i]}), i),
            says="The thrust bends the arch with the lever arm y + ε.", source=b.paper("Fig. 11"),
        )  # fmt: skip
        M_lambda, in_panels = M_lambda + epsilon[m] * H, in_panels + in_panel[i] * H
    own = sharing.girder.diff(sharing.M_lambda).subs(sharing.k, sharing.ratio)
    own = factor(sharing.of_section(own, b.J_V[i], b.J_arch, b.cos[i]))
    curvature = (own * in_panels / (b.E * b.J_V[i])).subs(both.subs(q, i), J[i])
    substitute.solve(b, [H, *piers], J[q], yielding=yielding, gap=gap)

    t.section("Moments and forces")
    M = members.joint_moment(b, H, piers)
    here = {sharing.k: k[m], sharing.M: M[m], sharing.M_lambda: M_lambda}
    M_V = t.define(
        "M_V", "N*m", "Moment in the girder", sharing.girder.subs(here), over=m,
        says="The rule is applied at every hanger, and at both ends too.",
        source=b.paper("eq. 1" if stretch else "eqs. 1 and 3"),
    )  # fmt: skip
    M_B = t.define(
        "M_B", "N*m", "Moment in the arch", sharing.arch.subs(here), over=m,
        source=b.paper("eq. 2" if stretch else "eqs. 2 and 4"),
    )  # fmt: skip
    if stretch:
        meaning = "Moment in the arch if the hangers were rigid"
        rigid = t.define("M_r", "N*m", meaning, in_arch.subs(here) * M[m], over=m)
        force, N, extra = _elastic_hangers(b, rigid, H)
        balanced = M[m] - rigid[m] - extra[m]
    else:
        force, N = members.hanger_and_arch_forces(
            b, M_B, H,
            says="Where k is constant, this is k/(k + 1) of the Langer girder's hanger force and "
            "1/(k + 1) of the load at the hanger's foot.", source=b.paper("Figs. 7 and 8"),
        )  # fmt: skip
        balanced = M_V[m]

    t.section("Deflection")
    beam, turns = fm.bars(1, b.a), members.bending_rotations(b, ends(M, q), J[q])
    meaning = "Curvature of the girder from the stretch of the hangers"
    kappa = t.define("kappa", "1/m", meaning, b.under_arch(q, curvature.subs(i, q), 0), over=q)
    turns = [
        turn + fm.strain_work({beam: unit}, {beam: kappa[q]})
        for turn, unit in zip(turns, UNIT_MOMENTS.values(), strict=True)
    ]
    delta = members.deflection(b, members.girder_rotations(b, turns))
    accuracy.warn(t, k[m], b.actions.hanger_strain, continuous=b.continuous, stretch=stretch)
    bending = Bending(J[q], ends(M, q), kappa[q])
    return Solution(H, piers, M, M_V, M_B, force, N, delta, balanced, bending)


def _at_point(b: Bridge, J: IndexedBase) -> Expr:
    """The inertia at a point: the two panels beside it bend in series under its moment."""
    before, after = J[b.m], J[b.m + 1]
    return b.at_joints(after, 2 / (1 / before + 1 / after), before)


def _stiffness_ratio(b: Bridge, sharing: rule.Rule) -> tuple[IndexedBase, IndexedBase]:
    """k at each point of the arch, and the girder's inertia there."""
    t, m = b.t, b.m
    J_V = t.define(
        "I_V", "m^4", "Girder's inertia at a point", _at_point(b, b.J_V), over=m,
        says="Where the section changes, the panels on both sides bend in series.",
    )  # fmt: skip
    J_B = t.define("I_B", "m^4", "Arch's inertia at a point", _at_point(b, b.J_B), over=m)
    share = Dummy()
    slope = factor(b.parabola(share).diff(share) / b.l).subs(share, b.xi[m])
    cos = t.define("c_t", "1", "cos φ of the parabola's tangent", 1 / sqrt(1 + slope**2), over=m)
    ratio = sharing.of_section(sharing.ratio, J_V[m], J_B[m] / (cos[m] if b.secant else 1), cos[m])
    return t.define("k", "1", "Stiffness ratio of girder to arch", ratio, over=m), J_V


def _lever_arms(
    b: Bridge, share: Expr, J_V: IndexedBase, J: IndexedBase
) -> tuple[IndexedBase, IndexedBase]:
    """ε at the points of the arch, and in its panels."""
    t, m, i = b.t, b.m, b.i
    beta = rule.langer_hanger_force(b)
    nearest = b.at_joints(b.F[1], b.F[m - b.first], b.F[b.n])
    F = t.define("F_S", "m^2", "Area of the hanger nearest to a point", nearest, over=m)
    at_point = t.define(
        "epsilon", "m", "Lever arm that the stretch of the hangers adds to the thrust",
        rule.lever_arm(b, beta, share, J_V[m], F[m]), over=m,
        says="The girder's share of the Langer hanger force stretches the hangers to a parabola. "
        "Its curvature gives the moment ε H.", source=b.paper("Fig. 11, with ε corrected"),
    )  # fmt: skip
    left, right = (rule.lever_arm(b, beta, b.J_V[i] / J[i], b.J_V[i], area) for area in ends(F, i))
    in_panel = t.define(
        "epsilon'", "m", "Lever arm from the stretch, in a panel",
        factor(left / right + 1).expand() * right / 2, over=i, source=b.paper("Fig. 12"),
    )  # fmt: skip
    return at_point, in_panel


def _elastic_hangers(
    b: Bridge, rigid: IndexedBase, H: Expr
) -> tuple[IndexedBase, IndexedBase, IndexedBase]:
    """The hanger forces, the arch's normal force, and the arch's moment that corrects them."""
    t, m, i, h = b.t, b.m, b.i, b.h
    t.section("Hanger forces, corrected for stretch")
    V_r = t.define(
        "V_r", "N", "Vertical force in the arch if the hangers were rigid",
        members.vertical_force(b, ends(rigid, i), H), over=i,
    )  # fmt: skip
    S_r = t.define(
        "S_r", "N", "Force in a rigid hanger", members.hanger_force(b, V_r[i]) - b.G[h], over=h,
        source=b.paper("Figs. 7 and 8"),
    )  # fmt: skip
    X = t.unknown("X", "N*m", "Moment that the stretch moves from the girder to the arch", over=m)
    t.sketch.redundant(X[m], (b.x[m], b.y[m]), "anticlockwise", cut=True)
    V_X = members.vertical_force(b, ends(X, i), 0)
    correction = t.define(
        "S_lambda", "N", "Correction of a hanger's force for stretch",
        factor(members.hanger_force(b, V_X)), over=h,
        says="Stretch leaves the sum of both moments alone, so it bends arch and girder against "
        "each other. They act in series, as one clamped beam of inertia J_V/(k + 1) on the "
        "hangers as springs.", source=b.paper("Figs. 13 and 14, with ν = k + 1"),
    )  # fmt: skip
    force = t.define("S", "N", "Force in a hanger", S_r[h] + correction[h], over=h)
    stretch = members.hanger_stretch(b, force)
    girder = fm.bars(b.E * b.J_V[i], b.a)

    def opposed(moments: fm.Ends) -> fm.State:
        return {b.arch_bending: moments, girder: (-moments[0], -moments[1])}

    gaps = [
        fm.work(opposed(unit), opposed(ends(X, i))) + members.stretch_work(b, unit, stretch)
        for unit in UNIT_MOMENTS.values()
    ]
    says = "The work equation, for a unit moment moved from the girder to the arch."
    turns = members.rotations(b, "X", "of the arch against the girder", i, gaps, says)
    t.solve(X, Eq(members.kink(b, turns), 0), says="Arch and girder stay joined at every point.")
    N = members.normal_force(b, V_r[i] + V_X, H)
    return force, t.define("N", "N", "Compression in the arch", N, over=i), X
