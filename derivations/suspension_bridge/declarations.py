"""The assumptions, inputs and loads of the suspension bridge."""

from typing import Any

from thrustline.vocabulary import Loads, Theory

from ..mechanics import three_term_chain as chain
from ..mechanics.three_term import cite

ORDERS = {
    "second": "Equilibrium is taken on the deflected cable.",
    "first": "Equilibrium is taken on the cable's shape under dead load.",
    "quasi-linear": chain.QUASI_LINEAR,
}
SPANS = {
    "single": "One span hangs from the cable, and the backstays are straight.",
    "three-hinged": "Three spans hang from the cable; the girder is hinged at the towers.",
    "three-continuous": "Three spans hang from the cable; the girder is continuous.",
}
CABLE_CONDITIONS = {
    "linear": "The cable's change of slope is small beside its slope.",
    "quadratic": "The square of the cable's change of slope takes up length too.",
}
HANGER_STRETCH = {
    False: "The hangers keep their length.",
    True: "Live load stretches the hangers.",
}
HANGER_TILTS: dict[Any, str] = {
    False: "The hangers stay vertical.",
    True: "The hangers tilt as the cable moves lengthwise over a girder that is held.",
    "as-printed": "The hangers tilt, by one pass of the paper's uncorrected formulas.",
}
STIFFNESS_STEPS = {
    False: "The girder's stiffness is constant in each panel.",
    True: "Segments of the girder, which may end inside panels, have their own stiffness.",
}
PRESTRESS = {
    False: "The cable carries the dead load alone, and the girder is then free of moment.",
    True: "The hangers are tightened to pull on the girder by more than the dead load.",
}
TOWERS = {
    "free": "The cable's saddles move freely along the bridge.",
    "fixed": "The towers are clamped at their feet, and bend as their saddles move.",
}


class Choices:
    """The assumptions in force."""

    def __init__(self, t: Theory) -> None:
        self.order = t.assume("order", ORDERS, source=cite("eq. 3"))
        self.spans = t.assume("spans", SPANS, source=cite("eq. 15"))
        condition = t.assume("cable_condition", CABLE_CONDITIONS, source=cite("eqs. 11 and 16"))
        self.stretch = t.assume("hanger_stretch", HANGER_STRETCH, source=cite("eq. 19"))
        tilt = t.assume("hanger_tilt", HANGER_TILTS, source=cite("eqs. 20 to 22"))
        self.steps = t.assume("stiffness_steps", STIFFNESS_STEPS, source=cite("Fig. 7"))
        self.prestress = t.assume("girder_prestress", PRESTRESS, source=cite("section 2"))
        towers = t.assume("towers", TOWERS, source=cite("section 5"))
        self.single, self.continuous = self.spans == "single", self.spans == "three-continuous"
        self.quadratic = condition == "quadratic"
        self.tilt, self.printed_tilt = tilt is True, tilt == "as-printed"
        self.fixed_towers = towers == "fixed"
        # Whether horizontal forces on the cable are part of the solution.
        self.restrained = self.tilt or self.fixed_towers
        self.needs_hanger_lengths = self.stretch or self.tilt or self.printed_tilt
        if self.printed_tilt and self.order == "first":
            t.unsupported(
                "hanger_tilt = as-printed divides by N (eq. 22), which is 0 in first order"
            )
        if self.order == "second":
            linear = {"order": "quasi-linear", "cable_condition": "linear"}
            t.nonlinear(linear, midway=("assumed_live_thrust", "live_thrust"))
        elif self.quadratic:
            t.nonlinear({"cable_condition": "linear"})


def inputs(t: Theory, chosen: Choices) -> tuple[Any, Any]:
    """Declare the inputs, and get the length of the whole girder and its number of panels."""
    l = t.input("span", "l", "m", "Main span", above=0, example="240 m")
    t.input("sag", "f", "m", "Sag of the cable in the main span", above=0, example="25 m")
    n = _count(t, "panels", "n", "Panels in the main span", example=24)
    l_s = t.input("side_span", "l_s", "m", "Each side span", above=0, example="90 m")
    n_s = _count(t, "side_panels", "n_s", "Panels in each side span", 1, example=9)
    if not chosen.single:
        t.section("Geometry")
        l = t.define("l_tot", "m", "Length of the girder", l + 2 * l_s)
        n = t.define("n_tot", "1", "Panels in all spans", n + 2 * n_s)
    t.index("m", 0, n, "panel point")
    t.input(
        "girder_stiffness",
        "EJ",
        "N*m^2",
        "Bending stiffness of the girder; 0 for an unstiffened cable",
        at_least=0,
        over=t.index("k", 1, n, "panel"),
        example="5e7 kN*m^2",
    )
    t.input("cable_modulus", "E_k", "Pa", "Modulus of the cable", above=0, example="205 GPa")
    t.input("cable_area", "F_k", "m^2", "Area of the cable", above=0, example="0.13 m^2")
    along = "from anchor to anchor"
    t.input("cable_length", "L", "m", f"Integral of dx / cos³α {along}", above=0, example="510 m")
    thermal: dict[str, Any] = {"above": 0, "optional": True, "example": "488 m"}
    t.input("thermal_length", "L_t", "m", f"Integral of dx / cos²α {along}", **thermal)
    thermal = {"at_least": 0, "optional": True, "example": "1.2e-5 1/K"}
    t.input("thermal_expansion", "alpha_t", "1/K", "Thermal expansion of the cable", **thermal)
    t.input("dead_load", "g", "N/m", "Dead load", above=0, example="53 kN/m")
    _inputs_of_corrections(t)
    return l, n


def _inputs_of_corrections(t: Theory) -> None:
    meaning = "Length of a hanger at the main span's lowest point"
    t.input("shortest_hanger", "h_0", "m", meaning, at_least=0, example="2.5 m")
    meaning = "Axial stiffness EA of the hangers per metre of span"
    t.input("hanger_stiffness", "k_h", "N/m", meaning, above=0, example="27000 kN/m")
    meaning = "Pull of the hangers beyond the dead load, which prestresses the girder"
    t.input("prestress_load", "g_v", "N/m", meaning, example="1 kN/m")
    chain.assumed_thrust(t)

    meaning = "Segments with a stiffness of their own"
    count = _count(t, "segments", "n_r", meaning, 1, 200, length_of="segment_stiffness")
    r = t.index("r", 1, count, "segment")
    t.input(
        "segment_from", "x_from", "m", "Start of a segment", at_least=0, over=r, example=["84 m"]
    )
    t.input("segment_to", "x_to", "m", "End of a segment", above=0, over=r, example=["96 m"])
    meaning = "Bending stiffness of the girder in a segment"
    t.input("segment_stiffness", "EJ_r", "N*m^2", meaning, above=0, over=r, example=["8e7 kN*m^2"])

    t.input("tower_height", "h_T", "m", "Height of a tower", above=0, example="40 m")
    count = _count(t, "tower_panels", "n_T", "Panels in a tower", 2, 1000, default=12)
    t.input(
        "tower_stiffness",
        "EJ_T",
        "N*m^2",
        "Bending stiffness of a tower, from its foot upward",
        above=0,
        over=t.index("k_T", 1, count, "tower panel"),
        example="2e7 kN*m^2",
    )
    meaning = "Drop of a backstay per unit of its width"
    t.input("backstay_slope", "s_B", "1", meaning, at_least=0, example=0.25)


def _count(
    t: Theory, name: str, symbol: str, meaning: str, least: int = 2, most: int = 10_000, **rest: Any
) -> Any:
    return t.input(name, symbol, "1", meaning, integer=True, at_least=least, at_most=most, **rest)


def loads(t: Theory, length: Any) -> tuple[Loads, Loads, Loads]:
    t.example_load({"kind": "uniform", "intensity": "24 kN/m", "from": "0 m", "to": "120 m"})
    point, uniform = t.point_loads(length), t.uniform_loads(length)
    return point, uniform, t.temperature_loads(t["alpha_t"], t["L_t"], symbol="t_j")
