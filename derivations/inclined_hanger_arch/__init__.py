"""The arch with inclined hangers that may go slack, after Nielsen (1932)."""

from thrustline.vocabulary import Theory

from . import hangers, results
from .chord import PinJointedChord
from .declarations import declare
from .drawing import draw


def derive(t: Theory) -> None:
    t.describe(
        "Arch with inclined hangers",
        "The force method, with the hangers that go slack found as Nielsen's active system.",
    )
    bridge = declare(t)
    if bridge.slack_hangers:
        t.nonlinear({"slack_hangers": False})

    layout = hangers.geometry(t, bridge)
    elasticity = PinJointedChord(t, bridge, layout)
    forces = elasticity.solve()
    arch = results.arch_forces(t, elasticity, forces)
    middle = results.publish(t, elasticity, forces, arch)
    results.first_slack(t, elasticity)
    draw(t, bridge, layout, forces, arch, middle)
