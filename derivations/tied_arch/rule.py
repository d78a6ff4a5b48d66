"""Haviár's rule, derived at any one section: how arch and girder share a moment."""

from dataclasses import dataclass

from sympy import Dummy, Eq, Expr, cos, factor, solve

from .bridge import Bridge


@dataclass(frozen=True)
class Rule:
    """Formulas in the quantities of one section, which the methods put their own values into.

    `girder` and `arch` are the members' moments, in `k`, their sum `M` and `M_lambda`. `ratio` is
    k and `inertia` that of one beam that bends like both, each in `J_V`, `J_B` and `cos_phi`.
    """

    k: Expr
    M: Expr
    M_lambda: Expr
    J_V: Expr
    J_B: Expr
    cos_phi: Expr
    girder: Expr
    arch: Expr
    ratio: Expr
    inertia: Expr

    def of_section(self, formula: Expr, J_V: Expr, J_B: Expr, cos_phi: Expr) -> Expr:
        return formula.subs({self.J_V: J_V, self.J_B: J_B, self.cos_phi: cos_phi})


def derive(b: Bridge) -> Rule:
    t, paper, E = b.t, b.paper, b.E
    t.section("How arch and girder share a moment")
    k = t.coordinate("kbar", "1", "Stiffness ratio of girder to arch, at any section")
    M_V = t.unknown("Mbar_V", "N*m", "Girder's moment at any section")
    M_B = t.unknown("Mbar_B", "N*m", "Arch's moment at that section")
    M = t.unknown("Mbar", "N*m", "Sum of both moments")
    M_lambda = t.unknown("Mbar_lambda", "N*m", "Moment from the stretch of the hangers")
    J_V = t.unknown("Jbar_V", "m^4", "Girder's moment of inertia at that section")
    J_B = t.unknown("Jbar_B", "m^4", "Arch's moment of inertia at that section")
    phi = t.unknown("phi", "rad", "Slope of the arch at that section")
    curvatures = t.state(
        "curvatures",
        Eq(M_V / (E * J_V), M_B / (E * J_B * cos(phi)) + M_lambda / (E * J_V)),
        says="Closely spaced hangers give the girder the arch's curvature, but for their stretch.",
        source=paper("before eq. 1"),
    )
    ratio = t.state("stiffness ratio", Eq(k, J_V / (J_B * cos(phi)))).rhs
    in_k = curvatures.subs(J_B, solve(Eq(k, ratio), J_B)[0])
    found = solve([in_k, Eq(M_V + M_B, M)], [M_V, M_B])
    girder, arch = (
        sum(factor(found[member].diff(cause)) * cause for cause in (M, M_lambda))
        for member in (M_V, M_B)
    )
    says = "Solved together with the sum of both moments."
    girder = t.state("girder's share", Eq(M_V, girder), says=says, source=paper("eq. 1")).rhs
    arch = t.state("arch's share", Eq(M_B, arch), source=paper("eq. 2")).rhs
    inertia = factor((J_V / girder.diff(M)).subs(k, ratio))
    return Rule(k, M, M_lambda, J_V, J_B, cos(phi), girder, arch, ratio, inertia)


def langer_hanger_force(b: Bridge) -> Expr:
    """β, the force in every hanger under a unit thrust in a pin-jointed arch."""
    x, a = Dummy(), b.a
    before, own, after = (b.parabola((x + step) / b.l) for step in (-a, 0, a))
    return b.t.define(
        "beta", "1", "Hanger force of the Langer girder under a unit thrust",
        factor((own - before) / a - (after - own) / a),
        says="A hanger takes up the change in the slope of the arch.", source=b.paper("Fig. 3"),
    )  # fmt: skip


def lever_arm(b: Bridge, beta: Expr, share: Expr, J_V: Expr, F: Expr) -> Expr:
    """ε, the moment M_λ under a unit thrust, where the girder takes this `share` of a moment."""
    return factor(b.E * J_V * curvature(b, share * beta / (b.E * F)))


def curvature(b: Bridge, strain: Expr) -> Expr:
    """That of the line of the hangers' feet, if all hangers take this strain."""
    x = Dummy()
    return -strain * factor(b.parabola(x / b.l).diff(x, 2))
