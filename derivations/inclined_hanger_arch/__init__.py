"""The arch with inclined hangers that may go slack, after Nielsen (1932)."""

from thrustline.vocabulary import Theory

from . import hangers, results, ritz, stresses
from .beam import BendingTie
from .chord import PinJointedChord
from .declarations import declare
from .drawing import draw
from .second_order import SecondOrder
from .statics import Statics, first_order


def derive(t: Theory) -> None:
    t.describe(
        "Arch with inclined hangers",
        "The force method, with the hangers that go slack found as Nielsen's active system.",
    )
    bridge = declare(t)
    layout = hangers.geometry(t, bridge)
    elasticity = (BendingTie if bridge.bending_tie else PinJointedChord)(t, bridge, layout)
    arch, forces = elasticity.arch, elasticity.solve()
    results.balance(t, bridge, forces, layout.pull[bridge.h])
    statics = Statics(t, bridge, layout, arch, first_order(bridge, layout, arch, forces))
    shapes, stiffness = ritz.buckling(statics)
    if bridge.second_order:
        loaded = SecondOrder(shapes, elasticity.strains, elasticity.P).solve(stiffness)
        statics = Statics(t, bridge, layout, arch, loaded)
    else:
        ritz.warn_if_slender(statics)

    forces, stations, pieces = statics.loaded.forces, statics.stations(), statics.pieces()
    middle = results.publish(t, bridge, layout, forces, stations)
    results.extremes(t, bridge, layout, forces, pieces)
    stresses.publish(t, bridge, stations, pieces)
    results.first_slack(t, elasticity)
    draw(t, bridge, layout, forces, stations, middle)
