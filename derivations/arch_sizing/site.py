"""What is given: assumptions, geometry, loads and material."""

from sympy import Rational

from thrustline.vocabulary import Theory

from ..mechanics.arch_axis import burgdorfer

TONNE = Rational("9806.65")  # the book's unit of force, in newtons
MOST_M, LEAST_N, MOST_N = 50, Rational(1, 100), 2
SLIGHTLY = 1 + Rational(1, 10**6)  # a limit passed by less than this factor counts as met

DEPTHS = {
    "sized": "The depths are the least that keep the compression allowable.",
    "given": "The depths at the crown and the springing are given, and checked.",
}
COEFFICIENTS = {
    "book": "Moments are those of a parabola with n = 0.30, only the lower edge is sized, and the "
    "crown is 0.90 as deep as the sixth point.",
    "fitted": "Moments are those of the arch's own axis and section law, and both edges of the "
    "springing are sized.",
}
NO_TENSION = {
    False: "Tension is left to reinforcement, and only warned of.",
    True: "The sixth point and the springing are deep enough to have no tension.",
}
HINGES = {
    "steel": "The hinge is a steel rocker.",
    "bars": "The hinge is made of reinforcing bars that carry the whole thrust.",
    "lead": "The hinge is a plate of lead.",
}
COMPARISONS = {
    "none": "The arch is not compared with another.",
    "hingeless": "The cost is compared with a hingeless arch, sized by Strassner's rules.",
}


class Site:
    """Loads are per square metre of the crown's width, so forces are per metre of that width."""

    def __init__(self, t: Theory) -> None:
        self.book = book = burgdorfer(t)
        depths = t.assume("depths", DEPTHS, source=book("IV §§ 1 and 2"))
        coefficients = t.assume(
            "coefficients", COEFFICIENTS, source=book("III § 4 and eqs. IV-52, 53 and 57")
        )
        self.no_tension = t.assume("no_tension", NO_TENSION, source=book("eqs. IV-54 and 56"))
        self.hinge = t.assume("hinge", HINGES, source=book("eqs. IV-61 to 64"))
        comparison = t.assume("comparison", COMPARISONS, source=book("IV § 4"))
        self.sized, self.fitted = depths == "sized", coefficients == "fitted"
        self.compared = comparison != "none"
        _limits(t)

        self.l = t.input("span", "l", "m", "Span of the axis", above=0, example="46.7 m")
        self.f = t.input("rise", "f", "m", "Rise of the axis", above=0, example="12 m")
        self.b = t.input(
            "width", "b_s", "m", "Width of the arch at the crown", above=0, example="6.6 m"
        )
        meaning = "Width at the springing over that at the crown"
        self.beta = t.input("width_ratio", "beta", "1", meaning, at_least=1, at_most=3, default=1)
        names = ("d_s", "d_k") if depths == "given" else ("d_s,given", "d_k,given")
        self.given = (
            t.input("crown_depth", names[0], "m", "Depth at the crown", above=0, example="0.7 m"),
            t.input(
                "springing_depth", names[1], "m", "Depth at the springing", above=0, example="2.4 m"
            ),
        )
        meaning = "Weight on the arch at the {}, per area of the crown's width"
        self.g_0 = t.input(
            "deck_load", "g_0", "Pa", meaning.format("crown"), at_least=0, example="8.5 kN/m^2"
        )
        self.g_0k = t.input(
            "springing_deck_load",
            "g_0k",
            "Pa",
            meaning.format("springing"),
            at_least=0,
            example="55 kN/m^2",
        )
        meaning = "Unit weight of a fill as deep as the rise, added at the springing"
        self.gamma_E = t.input("fill_weight", "gamma_E", "N/m^3", meaning, at_least=0, default=0)
        self.gamma = t.input(
            "unit_weight", "gamma", "N/m^3", "Unit weight of the arch", above=0, example="24 kN/m^3"
        )
        meaning = "Uniform live load, per area of the crown's width"
        self.p = t.input("traffic_load", "p", "Pa", meaning, above=0, example="4.2 kN/m^2")
        self.sigma = t.input(
            "allowable_stress", "sigma_zul", "Pa", "Allowable compression", above=0, example="5 MPa"
        )
        E = t.input("elastic_modulus", "E", "Pa", "Elastic modulus", above=0, example="20 GPa")
        alpha = t.input(
            "thermal_expansion",
            "alpha",
            "1/K",
            "Thermal expansion",
            at_least=0,
            example="1.2e-5 /K",
        )
        change = t.input(
            "temperature_change",
            "t",
            "K",
            "Change of temperature, up and down",
            at_least=0,
            example="15 K",
        )
        t.action("weight of deck and fill", self.g_0, self.g_0k, self.gamma_E)
        t.action("change of temperature", change)
        if not self.no_tension:
            t.not_covered("tension")
        meaning = "Price of a kilogram of hinge over that of a cubic metre of arch"
        self.price_ratio = t.input(
            "price_ratio", "rho", "m^3/kg", meaning, at_least=0, example="0.02 m^3/kg"
        )
        self.xi = t.coordinate("xi", "1", "Distance from the crown over the half span")

        t.section("Dead load and axis")
        meaning = "Stress of a fully restrained change of temperature"
        self.sigma_t = t.define("sigma_t", "Pa", meaning, E * alpha * change)


def _limits(t: Theory) -> None:
    t.limit("The section is a solid rectangle by Strassner's law, which is Vieser's with r = 1.")
    t.limit("The sixth point lies a sixth of the span from the crown, at ξ = 1/3.")
    t.limit("This is a first sizing at two sections. Check the whole arch with the arch theory.")
    t.limit("Buckling, second-order moments, creep and axle loads are left out.")
    t.not_covered("sections other than sixth point and springing", "buckling", "axle loads")
    t.not_covered("second-order moments", "creep", "shear strength", "the foundations")
    t.limit(
        "The longest and shortest span keep the load ratio of the span given. Far from that "
        "span they can be off by 10 % and 30 %."
    )
    t.limit("Cost is that of the arch's concrete and its hinge, without abutments and falsework.")
