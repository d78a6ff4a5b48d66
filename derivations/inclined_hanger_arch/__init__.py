"""The arch with inclined hangers that may go slack, after Nielsen (1932)."""

from thrustline.vocabulary import Theory

from . import arch, hangers, results
from .declarations import Bridge
from .drawing import draw
from .elasticity import Elasticity, solve_active_system


def derive(t: Theory) -> None:
    t.describe(
        "Arch with inclined hangers",
        "The force method, with the hangers that go slack found as Nielsen's active system.",
    )
    bridge = Bridge(t)
    if bridge.slack_hangers:
        t.nonlinear({"slack_hangers": False})

    hangers.geometry(t, bridge)
    hangers.node_equilibrium(t, bridge)
    elasticity = Elasticity(t, bridge, arch.flexibilities(t, bridge))
    gaps = solve_active_system(t, elasticity)
    results.member_forces(t, elasticity)
    results.arch_forces(t, elasticity)
    results.deflections(t, elasticity)
    results.balances(t, elasticity)

    t.result("thrust", t["H_c"])
    t.result("x", t["x_S"])
    t.result("arch_moment", t["M"])
    t.result("arch_normal_force", t["N"], on_request=True)
    t.result("head_x", t["x_head"])
    t.result("head_moment", t["M_head"])
    t.result("hanger_force", t["D"])
    t.result("hanger_slack", t["Delta s"])
    t.result("slack_count", t["n_s"])
    t.result("panel_x", t["x_mid"])
    t.result("tie_force", t["S"])
    t.result("abutment_thrust", t["H_R"], on_request=True)
    t.result("node_x", t["x_D"])
    t.result("deflection", t["eta"])

    results.first_slack(t, elasticity, gaps)
    draw(t, bridge)
