"""Edge stresses of the arch, their checks, and the warning of tension in concrete."""

from sympy import Abs, Expr, Max, sqrt

from thrustline.vocabulary import Theory

from ..mechanics.arch_stresses import PRESSED, PULLED, can_crack, tension_share
from .declarations import Bridge
from .statics import Pieces, Places, Stations


def publish(t: Theory, bridge: Bridge, stations: Stations, pieces: Pieces) -> None:
    t.section("Stresses in the arch")
    sections, j, (compression, tension) = bridge.sections, stations.j, bridge.allowed
    J, F, d = sections.J, sections.F, sections.d
    t.reject(
        d**2 * F < 4 * J, "arch_depth", "no section of this depth has that inertia and that area"
    )
    W = t.define("W", "m^3", "Section modulus", 2 * J / d)
    for name, symbol, edge, sign in (("upper", "o", "top", -1), ("lower", "u", "bottom", 1)):
        stress = t.define(
            f"sigma_{symbol}", "Pa", f"Stress at the {edge}, tension positive",
            sign * stations.M[j] / W - stations.N[j] / F, over=j,
        )  # fmt: skip
        t.result(f"{name}_stress", stress)
        between = sign * pieces.anywhere.M / W - pieces.anywhere.N / F
        t.extremes(f"{name}_stress", between, (pieces.tau, 0, 1), at=pieces.x)

    def edge_stress(places: Places, modulus: Expr, sign: int) -> Expr:
        return places.greatest(Abs(places.M) / modulus - sign * places.N / F)

    whole = pieces.anywhere if bridge.second_order else pieces.peaks
    pressed = Max(edge_stress(whole, W, -1), 0)
    pressed = t.define("sigma_D", "Pa", "Greatest compression in the arch", pressed)
    meaning = "Greatest compression over the allowable stress"
    t.check(
        "compression_check", t.define("u_D", "1", meaning, pressed / compression), judges=PRESSED
    )
    least = t.define("sigma_1", "Pa", "A stress too small to matter", 1)
    mean = whole.N / F
    share = tension_share(Abs(whole.M) / W + Abs(mean) - mean, Abs(mean), tension, least)
    meaning = "Greatest bending stress over that which causes the allowable tension"
    says = "With no tension allowed, this is the eccentricity over the kern distance."
    t.check(
        "tension_check",
        t.define("u_Z", "1", meaning, whole.greatest(share), says=says),
        judges=PULLED,
    )

    given = t.define(
        "sigma_Z", "Pa", "Greatest tension in the arch", edge_stress(pieces.peaks, W, 1)
    )
    meaning = "Greatest tension in the arch, if its section is a rectangle"
    guessed = t.define("sigma_R", "Pa", meaning, edge_stress(pieces.peaks, sqrt(J * F / 3), 1))
    concrete = can_crack(t, sections.E)
    cracks = "If it is of concrete it cracks, but the theory takes it as uncracked. Give"
    t.warn(
        concrete & (given > least),
        f"The arch has a tension of {{stress}}. {cracks} allowable_tension to check it.",
        stress=given, unless_given=[tension],
    )  # fmt: skip
    t.warn(
        concrete & (guessed > least),
        f"The arch has a tension of {{stress}}, as a rectangle. {cracks} arch_depth and "
        "allowable_tension to check it.",
        stress=guessed, unless_given=[d],
    )  # fmt: skip
