"""The assumptions, inputs and loads of the suspension bridge."""

from dataclasses import dataclass
from functools import partial

from sympy import IndexedBase, Symbol

from thrustline.vocabulary import Theory

from ..mechanics import three_term_chain as chain
from ..mechanics.three_term import cite

_SIDES = ("left", "right")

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
HANGER_TILTS: dict[bool | str, str] = {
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
        # Its choices mix truth values with a word, which `assume` is not typed for.
        tilt = t.assume("hanger_tilt", HANGER_TILTS, source=cite("eqs. 20 to 22"))  # type: ignore[type-var]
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


@dataclass(frozen=True)
class Segments:
    """Stretches of the girder with a stiffness of their own."""

    count: Symbol
    r: Symbol
    start: IndexedBase
    end: IndexedBase
    EJ: IndexedBase


@dataclass(frozen=True)
class Tower:
    """Each of the two, in `n` panels `k`."""

    height: Symbol
    n: Symbol
    k: Symbol
    EJ: IndexedBase
    backstay_slope: Symbol


class Given:
    """The inputs and loads. The whole girder has the `length`, and its points m run to `last`."""

    def __init__(self, t: Theory, chosen: Choices) -> None:
        self._spans(t, chosen)
        self._materials(t)
        meaning = "Length of a hanger at the main span's lowest point"
        self.h_0 = t.input("shortest_hanger", "h_0", "m", meaning, at_least=0, example="2.5 m")
        meaning = "Axial stiffness EA of the hangers per metre of span"
        self.k_h = t.input("hanger_stiffness", "k_h", "N/m", meaning, above=0, example="27000 kN/m")
        meaning = "Pull of the hangers beyond the dead load, which prestresses the girder"
        self.g_v = t.input("prestress_load", "g_v", "N/m", meaning, example="1 kN/m")
        self.H_N = chain.assumed_thrust(t)
        self.segments, self.tower = _segments(t), _tower(t)
        t.example_load({"kind": "uniform", "intensity": "24 kN/m", "from": "0 m", "to": "120 m"})
        self.point, self.uniform = t.point_loads(self.length), t.uniform_loads(self.length)
        self.warming = t.temperature_loads(self.alpha_t, self.L_t, symbol="t_j")

    def _spans(self, t: Theory, chosen: Choices) -> None:
        self.l = t.input("span", "l", "m", "Main span", above=0, example="240 m")
        meaning = "Sag of the cable in the main span"
        self.f = t.input("sag", "f", "m", meaning, above=0, example="25 m")
        count = partial(t.input, integer=True, at_most=10_000)
        self.n = count("panels", "n", "1", "Panels in the main span", at_least=2, example=24)
        l_s = t.input("side_span", "l_s", "m", "Each side span", above=0, example="90 m")
        meaning = "Panels in each side span"
        n_s = count("side_panels", "n_s", "1", meaning, at_least=1, example=9)
        self.side_spans = [
            t.input(
                f"{side}_side_span",
                f"l_s{side[0]}",
                "m",
                f"Side span on the {side}",
                above=0,
                absent=l_s,
            )
            for side in _SIDES
        ]
        self.side_panels = [
            count(
                f"{side}_side_panels", f"n_s{side[0]}", "1", f"Panels in the {side} side span",
                at_least=1, absent=n_s,
            )
            for side in _SIDES
        ]  # fmt: skip
        self.length, self.last = self.l, self.n
        if not chosen.single:
            t.section("Geometry")
            self.length = t.define(
                "l_tot", "m", "Length of the girder", self.l + sum(self.side_spans)
            )
            self.last = t.define(
                "n_tot", "1", "Panels in all spans", self.n + sum(self.side_panels)
            )
        self.m = t.index("m", 0, self.last, "panel point")
        self.k = t.index("k", 1, self.last, "panel")

    def _materials(self, t: Theory) -> None:
        self.EJ = t.input(
            "girder_stiffness",
            "EJ",
            "N*m^2",
            "Bending stiffness of the girder; 0 for an unstiffened cable",
            at_least=0,
            over=self.k,
            example="5e7 kN*m^2",
        )
        E = t.input(
            "cable_modulus", "E_k", "Pa", "Modulus of the cable", above=0, example="205 GPa"
        )
        F = t.input("cable_area", "F_k", "m^2", "Area of the cable", above=0, example="0.13 m^2")
        self.EF = E * F
        meaning = "Integral of dx / cos³α from anchor to anchor"
        self.L = t.input("cable_length", "L", "m", meaning, above=0, example="510 m")
        optional = partial(t.input, optional=True)
        meaning = "Integral of dx / cos²α from anchor to anchor"
        self.L_t = optional("thermal_length", "L_t", "m", meaning, above=0, example="488 m")
        meaning = "Thermal expansion of the cable"
        self.alpha_t = optional(
            "thermal_expansion", "alpha_t", "1/K", meaning, at_least=0, example="1.2e-5 1/K"
        )
        self.g = t.input("dead_load", "g", "N/m", "Dead load", above=0, example="53 kN/m")
        t.action("dead load", self.g)
        self.side_loads = [
            t.input(
                f"{side}_dead_load", f"g_s{side[0]}", "N/m", f"Dead load in the {side} side span",
                above=0, absent=self.g,
            )
            for side in _SIDES
        ]  # fmt: skip


def _segments(t: Theory) -> Segments:
    meaning = "Segments with a stiffness of their own"
    count = t.input(
        "segments", "n_r", "1", meaning,
        integer=True, at_least=1, at_most=200, length_of="segment_stiffness"
    )  # fmt: skip
    r = t.index("r", 1, count, "segment")
    each = partial(t.input, over=r)
    start = each("segment_from", "x_from", "m", "Start of a segment", at_least=0, example=["84 m"])
    end = each("segment_to", "x_to", "m", "End of a segment", above=0, example=["96 m"])
    meaning = "Bending stiffness of the girder in a segment"
    EJ = each("segment_stiffness", "EJ_r", "N*m^2", meaning, above=0, example=["8e7 kN*m^2"])
    return Segments(count, r, start, end, EJ)


def _tower(t: Theory) -> Tower:
    height = t.input("tower_height", "h_T", "m", "Height of a tower", above=0, example="40 m")
    n = t.input(
        "tower_panels",
        "n_T",
        "1",
        "Panels in a tower",
        integer=True,
        at_least=2,
        at_most=1000,
        default=12,
    )
    k = t.index("k_T", 1, n, "tower panel")
    meaning = "Bending stiffness of a tower, from its foot upward"
    EJ = t.input("tower_stiffness", "EJ_T", "N*m^2", meaning, above=0, over=k, example="2e7 kN*m^2")
    meaning = "Drop of a backstay per unit of its width"
    slope = t.input("backstay_slope", "s_B", "1", meaning, at_least=0, example=0.25)
    return Tower(height, n, k, EJ, slope)
