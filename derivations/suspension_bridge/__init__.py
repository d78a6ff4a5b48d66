"""The anchored suspension bridge with a stiffening girder, after Stüssi (1936)."""

from itertools import pairwise
from typing import Any

from sympy import Abs, Eq, ceiling

from thrustline.vocabulary import Theory

from ..mechanics import three_term
from ..mechanics.three_term import cite
from . import declarations, towers
from .declarations import Choices
from .drawing import draw
from .equilibrium import Equilibrium
from .layout import Layout, simple_moment


def derive(t: Theory) -> None:
    t.describe(
        "Anchored suspension bridge",
        "A cable with a stiffening girder by the deflection theory, in three-term equations.",
    )
    t.reference(*three_term.PAPER)
    chosen = Choices(t)
    t.limit("The geometry is that under dead load, and the cable is a parabola in each span.")
    t.limit("Loads reach the panel points by the lever rule. Temperature acts on the cable only.")
    t.limit("The girder is elastic, has no shear strain, and is held down at its supports.")
    t.limit("Cable and girder move in their plane, and their slopes change little.")
    length, last = declarations.inputs(t, chosen)
    point, uniform, warming = declarations.loads(t, length)
    layout = Layout(t, chosen, length, last)

    t.section("Loads")
    g = t["g"]
    if chosen.prestress:
        t.reject(t["g_v"] <= -g, "prestress_load", "leaves the cable none of the dead load")
        g = t.define("g_K", "N/m", "Load on the cable in the initial state", g + t["g_v"])
    t.define("H_g", "N", "Thrust under dead load", g / t["kappa"])
    simple_moment(t, layout, point, uniform)
    strain = t["alpha_t"] * warming.sum(warming.change)
    t.define("epsilon_t", "1", "Thermal strain of the cable", strain)

    H, M, eta, q = Equilibrium(t, chosen, layout, g).solve()
    _publish(t, chosen, layout, H, M, eta, q)
    _balance(t, chosen, layout, q)
    draw(t, chosen, layout, M, eta, q)


def _publish(t: Theory, chosen: Choices, layout: Layout, H: Any, M: Any, eta: Any, q: Any) -> None:
    # The panels get a second index here, since M at the point k would read as the paper's M_k.
    m, x, b = t["m"], t["x"], t.index("b", 1, layout.last, "panel")
    t.section("Shear and checks")
    total = t["H_tot"]
    if chosen.printed_tilt:
        total = t.define("H'_tot", "N", "Whole thrust, with tilt", t["H_g"] + H)
        t.refuse(total <= 0, "The cable is slack: its thrust would be {thrust}.", thrust=total)
    middle = t.define("x_Q", "m", "Middle of a panel", (x[b - 1] + x[b]) / 2, over=b)
    shear = (M[b] - M[b - 1]) / layout.girder.length(b)
    Q = t.define("Q", "N", "Shear in the girder", shear, over=b, source=cite("section 2"))
    t.warn(q[m] < 0, "Some hangers are in compression. A rope would go slack, which is left out.")
    t.warn(
        Abs(eta[m]) > t["f"] / 10,
        "The deflection exceeds a tenth of the sag, and the theory holds for small ones only.",
    )
    t.result("thrust", total)
    t.result("live_thrust", H)
    t.result("x", x)
    t.result("girder_moment", M)
    t.result("deflection", eta)
    t.result("hanger_load", q, on_request=True)
    t.result("cable_movement", t["xi'" if chosen.printed_tilt else "xi"], on_request=True)
    t.result("panel_x", middle, on_request=True)
    t.result("shear", Q, on_request=True)
    if chosen.fixed_towers:
        towers.publish(t)


def _balance(t: Theory, chosen: Choices, layout: Layout, q: Any) -> None:
    k, Q, M_0, width = t["k"], t["Q"], t["M_0"], layout.girder.length
    loads, carried = t["g"] * layout.length, t.sum(q[k] * width(k), k)
    for first, last in pairwise(dict.fromkeys((0, *layout.towers, layout.last))):
        loads += (M_0[first + 1] + M_0[last - 1]) / width(last) - t["g"] * width(last)
        carried += Q[first + 1] - Q[last]
    says = "Hangers and the girder's end shears carry the loads on the inner panel points."
    t.balance(says, Eq(loads, carried))
    if chosen.order == "second" and not chosen.continuous and not chosen.restrained:
        point = layout.towers[0] + ceiling(t["n"] / 4)
        y, eta_K = t["y"][point], t["eta_K" if chosen.stretch else "eta"][point]
        t.balance(
            "Near the quarter point, the girder and the whole thrust on the deflected cable carry "
            "the simple beam's moment.",
            Eq(t["H_g"] * y + M_0[point], t["M"][point] + t["H_tot"] * (y + eta_K)),
        )
