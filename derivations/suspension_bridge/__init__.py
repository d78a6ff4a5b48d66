"""The anchored suspension bridge with a stiffening girder, after Stüssi (1936)."""

from sympy import Abs

from thrustline.vocabulary import Theory

from ..mechanics import three_term
from . import forces
from .declarations import Choices, Given
from .drawing import draw
from .equilibrium import Equilibrium, State
from .layout import Layout, Loading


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
    t.not_covered("stresses in cable, hangers, girder and towers", "fatigue", "torsion")
    t.not_covered("wind and vibration", "anchorages and foundations")
    t.limit(
        "The reactions are what the suspended spans put on each tower, through cable and girder. "
        "They and the greatest normal force leave out the backstays, and the towers' weight."
    )
    if not chosen.single:
        t.limit("The cable of each side span ends level with the lowest point of the main span's.")
    layout = Layout(t, chosen, Given(t, chosen))
    equilibrium = Equilibrium(t, layout, Loading(t, layout))
    state = equilibrium.solve()

    t.section("Shear")
    shear = forces.Shear(t, layout, state)
    _publish(t, layout, state, shear)
    if equilibrium.towers:
        equilibrium.towers.publish(t)
    forces.publish(t, equilibrium, state)
    forces.balance(t, equilibrium, state, shear)
    draw(t, layout, state, shear)


def _publish(t: Theory, layout: Layout, state: State, shear: forces.Shear) -> None:
    m = layout.given.m
    t.warn(
        state.q[m] < 0, "Some hangers are in compression. A rope would go slack, which is left out."
    )
    t.warn(
        Abs(state.eta[m]) > layout.given.f / 10,
        "The deflection exceeds a tenth of the sag, and the theory holds for small ones only.",
    )
    t.result("thrust", state.total)
    t.result("live_thrust", state.H)
    t.result("x", layout.x)
    t.result("girder_moment", state.M)
    t.result("deflection", state.eta)
    t.result("hanger_load", state.q, on_request=True)
    t.result("cable_movement", state.xi, on_request=True)
    t.result("panel_x", shear.x, on_request=True)
    t.result("shear", shear.Q, on_request=True)
    t.extremes("shear", left_out="The shear of the loads inside a panel is left out.")
