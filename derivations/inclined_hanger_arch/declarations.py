"""The assumptions, inputs and loads of the arch with inclined hangers."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Eq, Expr, Max, Mod, Rational, Symbol, pi

from thrustline.vocabulary import LoadField, Loads, Theory

from ..mechanics import stability
from ..mechanics.arch_stresses import allowed_stresses

# The redundant X vanishes with the angle. This one moves no result by a millionth of its size.
_LEAST_ANGLE = Rational(1, 10**9)

SYSTEMS = {
    "tied": "The arch has two hinges, the chord is its tie, and the right support slides.",
    "three-hinged": "The arch has hinges at its crown and on two fixed abutments.",
    "two-hinged": "The arch has hinges on two fixed abutments.",
    "one-hinged": "The arch has a hinge at its crown, and is clamped in both abutments.",
    "fixed": "The arch has no hinge, and is clamped in both abutments.",
}
SLACK_HANGERS = {
    True: "Hangers take tension only, and go slack where they would push.",
    False: "Hangers may push, so that results superpose.",
}
CHORDS = {
    "by-system": "A tie is continuous; between fixed abutments the middle panel is cut.",
    "continuous": "The chord runs uncut from springing to springing.",
}
TIES = {
    "pin-jointed": "The chord has a hinge at every node, which loads reach by the lever rule.",
    "pinned-beam": "The chord is one uncut beam that carries the loads, pinned to the arch.",
    "rigid-beam": "The chord is one uncut beam that carries the loads, rigidly joined to the arch.",
}
HANGER_ANGLES = {
    "equal": "All hangers make the same angle with the vertical.",
    "separate": "Left and right hangers have their own angles, which may vary by node.",
}


@dataclass(frozen=True)
class Sections:
    """E serves arch and chord; z marks the chord and D a hanger."""

    E: Symbol
    J: Symbol
    F: Symbol
    F_z: Symbol
    E_D: Symbol
    F_D: Symbol
    J_z: Symbol
    d: Symbol


@dataclass(frozen=True)
class Imposed:
    """Changes of temperature, shrinkage, and movements of the supports."""

    alpha: Symbol
    warming: Loads
    hanger_warming: Loads
    shrinkage: Loads
    spread: Loads
    settlement: Loads
    rotation: Loads


@dataclass(frozen=True)
class Bridge:
    """The choices in force, the inputs and the loads."""

    paper: Callable[[str], str]
    system: str
    slack_hangers: bool
    cut_chord: bool
    tie: str
    second_order: bool
    l: Symbol
    f: Symbol
    n: Symbol
    m: Symbol  # a deck node
    i: Symbol  # a panel
    r: Symbol  # an inner node
    h: Symbol  # a hanger
    angles: tuple[Expr, Expr]  # of the left and the right hanger at node r
    sections: Sections
    g: Symbol
    stations: Symbol
    point: Loads
    uniform: Loads
    imposed: Imposed
    allowed: tuple[Symbol, Symbol]  # compression and tension

    @property
    def tied(self) -> bool:
        return self.system == "tied"

    @property
    def bending_tie(self) -> bool:
        return self.tie != "pin-jointed"

    @property
    def rigid_tie(self) -> bool:
        return self.tie == "rigid-beam"

    @property
    def crown_hinge(self) -> bool:
        return self.system in ("three-hinged", "one-hinged")

    @property
    def clamped(self) -> bool:
        return self.system in ("one-hinged", "fixed")


def declare(t: Theory) -> Bridge:
    paper = t.reference(
        "Nielsen 1932",
        "O. F. Nielsen, Bogenträger mit schräg gestellten Hängestangen, IABSE Publications 1 "
        "(1932), doi:10.5169/seals-728.",
    )
    system = t.assume("system", SYSTEMS, source=paper("Fig. 1 and the list of bridges"))
    slack_hangers = t.assume("slack_hangers", SLACK_HANGERS, source=paper("eqs. 2 and 3"))
    chord = t.assume("chord", CHORDS, source=paper("Fig. 1"))
    separate = t.assume("hanger_angles", HANGER_ANGLES, source=paper("Fig. 3")) == "separate"
    tie = t.assume("tie", TIES)
    _limits(t, tie)
    second_order = stability.order(t, {"slack_hangers": False} if slack_hangers else None)

    l = t.input("span", "l", "m", "Span", above=0, example="75 m")
    f = t.input("rise", "f", "m", "Rise of the arch", above=0, example="11.5 m")
    meaning = "Panels of the deck"
    n = t.input("panels", "n", "1", meaning, integer=True, at_least=2, at_most=200, example=13)
    m = t.index("m", 0, n, "deck node")
    i = t.index("i", 1, n, "panel")
    r = t.index("r", 1, n - 1, "inner node")
    h = t.index("h", 1, 2 * n - 2, "hanger")
    angles = _angles(t, r, separate=separate)
    sections = _sections(t)
    g = t.input("deck_load", "g", "N/m", "Weight of the deck", at_least=0, example="30 kN/m")
    t.action("weight of the deck", g)
    t.action("the arch's own weight, unless it is in deck_load")
    alpha = t.input(
        "thermal_expansion", "alpha_t", "1/K", "Coefficient of thermal expansion",
        at_least=0, optional=True, example="1.2e-5 /K",
    )  # fmt: skip
    stations = t.input(
        "stations", "n_j", "1", "Equally spaced stations on the arch, ends included",
        integer=True, at_least=2, at_most=5001, default=41,
    )  # fmt: skip

    allowed = allowed_stresses(t)

    cut_chord = chord == "by-system" and system != "tied" and tie == "pin-jointed"
    if cut_chord:
        t.reject(
            Eq(Mod(n, 2), 0),
            "panels",
            "the chord is cut in its middle panel, so their number must be odd. For an uncut "
            'chord, assume chord = "continuous"',
        )
    point = t.point_loads(l, symbols=("Q", "x_Q"))
    uniform = t.uniform_loads(l, symbols=("p", "x_1", "x_2"))
    t.example_load({"kind": "uniform", "intensity": "25 kN/m", "from": "0 m", "to": "37.5 m"})
    return Bridge(
        paper, system, slack_hangers, cut_chord, tie, second_order, l, f, n, m, i, r, h, angles,
        sections, g, stations, point, uniform, _imposed(t, alpha), allowed,
    )  # fmt: skip


def _imposed(t: Theory, alpha: Symbol) -> Imposed:
    def sides(symbol: str, unit: str, meaning: str, example: str) -> dict[str, LoadField]:
        return {
            side: LoadField(f"{symbol}_{end}", unit, meaning.format(side), "magnitude", example, 0)
            for side, end in (("left", "A"), ("right", "B"))
        }

    change = LoadField("t_D", "K", "Warming of the hangers alone", example="15 K")
    shortening = LoadField("epsilon_s", "1", "Shrinkage, shortening positive", example=0.0002)
    apart = LoadField("Delta l", "m", "Growth of the span", example="10 mm")
    sinking = sides("s", "m", "Settlement of the {} support, downward", "10 mm")
    tilting = sides("tau", "rad", "Tilt of the {} abutment towards the span", "1e-4 rad")
    further = "Further change of temperature in the hangers"
    return Imposed(
        alpha,
        t.temperature_loads(alpha),
        t.loads("hanger-temperature", further, {"change": change}, needs=[alpha]),
        t.loads("shrinkage", "Shrinkage of arch and chord", {"strain": shortening}),
        t.loads("spread", "The abutments move apart", {"distance": apart}),
        t.loads("settlement", "The supports settle", sinking),
        t.loads("rotation", "The abutments turn", tilting),
    )


def _limits(t: Theory, tie: str) -> None:
    t.limit("The arch is a smooth parabola of constant section; shear strain is left out.")
    if tie == "pin-jointed":
        t.limit("The deck is a pin-jointed chord, and loads reach its nodes by the lever rule.")
    t.limit("The chord is taken as uncracked. Its stresses, and the hangers', are not checked.")
    t.limit("All parts are free of stress before the deck's weight acts, and results include it.")
    t.limit("The arch's own weight is left out, unless it is added to that of the deck.")
    t.limit("Hangers and pin-jointed panels stay straight: they neither sag nor buckle singly.")
    t.limit("Stresses are for a centroid at half the depth.")
    t.not_covered("stresses in chord and hangers", "shear strength", "cracking", "creep", "fatigue")
    t.not_covered("buckling out of the plane", "imperfections", "connections and bearings")


def _angles(t: Theory, r: Symbol, *, separate: bool) -> tuple[Expr, Expr]:
    """The angles of the left and the right hanger at node r."""
    level = float(pi / 2)
    v = t.input(
        "hanger_angle", "v", "rad", "Angle of the hangers from the vertical",
        at_least=0, below=level, example="22 deg",
    )  # fmt: skip
    left, right = (
        t.input(
            f"{side}_hanger_angle",
            symbol,
            "rad",
            f"Angle of the {side} hanger from the vertical",
            at_least=0,
            below=level,
            over=r,
            example=example,
        )[r]
        for side, symbol, example in (("left", "v'", "18 deg"), ("right", "v''", "26 deg"))
    )
    if not separate:
        t.section("Geometry")
        v = t.define(
            "v_c", "rad", "Angle of the hangers in the calculation", Max(v, _LEAST_ANGLE),
            says="Vertical hangers are the limit of a pair that leans ever less.",
        )  # fmt: skip
        return v, v
    t.reject(left + right <= 0, "right_hanger_angle", "the two hangers of a node are both vertical")
    return left, right


def _sections(t: Theory) -> Sections:
    rows = [
        ("elastic_modulus", "E", "Pa", "Elastic modulus of arch and chord", "30 GPa"),
        ("arch_inertia", "J", "m^4", "Moment of inertia of the arch", "0.055 m^4"),
        ("arch_area", "F", "m^2", "Area of the arch", "1.04 m^2"),
        ("tie_area", "F_z", "m^2", "Area of the chord", "1.0 m^2"),
        ("hanger_modulus", "E_D", "Pa", "Elastic modulus of the hangers", "205 GPa"),
        ("hanger_area", "F_D", "m^2", "Area of one hanger", "36 cm^2"),
        ("tie_inertia", "J_z", "m^4", "Moment of inertia of a chord that is a beam", "0.02 m^4"),
    ]
    given = [t.input(*row, above=0, example=example) for *row, example in rows]
    meaning = "Depth of the arch's section, for stresses"
    depth = t.input("arch_depth", "d", "m", meaning, above=0, optional=True, example="0.8 m")
    return Sections(*[*given, depth])
