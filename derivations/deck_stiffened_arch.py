"""The pin-jointed arch that a deck girder stiffens, after Stüssi (1936).

It is the suspension bridge upside down: the same equations, with the sign of N reversed.
"""

from collections.abc import Callable
from typing import Any

from sympy import (
    Abs,
    Dummy,
    Eq,
    Piecewise,
    Rational,
    S,
    cos,
    floor,
    integrate,
    oo,
    pi,
    sqrt,
)

from thrustline.vocabulary import Loads, Maximum, Theory

from .mechanics import simple_beam, three_term
from .mechanics import three_term_chain as chain

Cite = Callable[[str], str]

ORDERS = {
    "second": "Equilibrium is taken on the deflected arch.",
    "first": "Equilibrium is taken on the arch's shape under dead load.",
    "quasi-linear": chain.QUASI_LINEAR,
}


def derive(t: Theory) -> None:
    t.describe(
        "Deck-stiffened arch",
        "A pin-jointed arch under a stiffening girder, to second order, with its buckling thrust.",
    )
    paper = t.reference(
        "Stüssi 1936 (SBZ)",
        "F. Stüssi, Der Formänderungseinfluss beim versteiften Stabbogen, Schweizerische "
        "Bauzeitung 108 (1936), no. 6.",
    )
    order = t.assume("order", ORDERS, source=paper("eq. 2"))
    if order == "second":
        t.nonlinear({"order": "quasi-linear"}, midway=("assumed_live_thrust", "live_thrust"))
    t.limit("The geometry is that under dead load, which the arch carries alone.")
    t.limit("The arch is pin-jointed, with its nodes on a parabola, and its abutments are fixed.")
    t.limit("The girder is simply supported, on rigid pinned posts that stay vertical.")
    t.limit("Loads reach the panel points by the lever rule. Temperature acts on the arch only.")
    t.limit("The arch's lengthwise movement is left out, which overstates the buckling thrust.")
    t.limit("Buckling of a single bar between two posts, or out of the plane, is not checked.")

    point, uniform, warming = _inputs(t)
    _geometry(t, paper)
    t.section("Loads")
    l, m = t["l"], t["m"]
    t.define("H_g", "N", "Thrust under dead load", t["g"] / t["kappa"])
    moment = simple_beam.moment(t["x"][m], l, point, uniform)
    t.define("M_0", "N*m", "Moment of the loads in the simple beam", moment, over=m)
    strain = t["alpha_t"] * warming.sum(warming.change)
    t.define("epsilon_t", "1", "Thermal strain of the arch", strain)

    bending = _equilibrium(t, paper, order)
    _true_buckling(t, order)
    t.result("thrust", t["H_tot"])
    t.result("live_thrust", t["H"])
    t.result("x", t["x"])
    t.result("girder_moment", t["M"])
    t.result("deflection", t["eta"])
    t.result("buckling_thrust", t["N_cr"])
    moments = {"Moment": t["M"][m]}
    if order != "first":
        t.result("amplification", _amplification(t, bending), on_request=True)
        moments["First order"] = t["M_I"][m]
    _balance(t, order)
    _draw(t, moments)


def _inputs(t: Theory) -> tuple[Loads, Loads, Loads]:
    l = t.input("span", "l", "m", "Span", above=0, example="72 m")
    t.input("rise", "f", "m", "Rise of the arch", above=0, example="9 m")
    n = t.input("panels", "n", "1", "Panels", integer=True, at_least=2, at_most=10_000, example=12)
    t.index("m", 0, n, "panel point")
    t.input(
        "girder_stiffness",
        "EJ",
        "N*m^2",
        "Bending stiffness of the girder",
        above=0,
        over=t.index("k", 1, n, "panel"),
        example="5e6 kN*m^2",
    )
    t.input("arch_modulus", "E", "Pa", "Modulus of the arch", above=0, example="34 GPa")
    t.input("arch_area", "F", "m^2", "Area of the arch", above=0, example="1.8 m^2")
    thermal: dict[str, Any] = {"at_least": 0, "optional": True, "example": "1e-5 1/K"}
    alpha = t.input(
        "thermal_expansion", "alpha_t", "1/K", "Thermal expansion of the arch", **thermal
    )
    t.input("dead_load", "g", "N/m", "Dead load", at_least=0, example="115 kN/m")
    chain.assumed_thrust(t)
    t.example_load({"kind": "uniform", "intensity": "30 kN/m", "from": "0 m", "to": "36 m"})
    return t.point_loads(l), t.uniform_loads(l), t.temperature_loads(alpha, symbol="t_j")


def _geometry(t: Theory, paper: Cite) -> None:
    l, f, n, m, k = (t[symbol] for symbol in "lfnmk")
    t.section("Geometry")
    dx = t.define("Delta x", "m", "Panel length", l / n)
    kappa = t.define("kappa", "1/m", "Curvature of the arch, which is −y″", 8 * f / l**2)
    x = t.define("x", "m", "Position of a panel point", m * dx, over=m)
    y = t.define("y", "m", "Height of the arch", kappa * (x[m] * (l - x[m])) / 2, over=m)
    s = t.define("s", "m", "Length of a bar", sqrt(dx**2 + (y[k] - y[k - 1]) ** 2), over=k)
    elastic, thermal = chain.lengths(dx, s[k])
    t.define("L", "m", "Elastic length of the arch", t.sum(elastic, k), source=paper("eq. 6"))
    t.define("L_t", "m", "Thermal length of the arch", t.sum(thermal, k), source=paper("eq. 6"))


def _state(t: Theory, tag: str, which: str, N: Any, source: str = "") -> tuple[Any, Any, Any, Eq]:
    """Deflection, live thrust and moment at a fixed N, with their span condition."""
    m, n = t["m"], t["n"]
    ends = Eq(m, 0) | Eq(m, n)
    eta = t.unknown(f"eta{tag}", "m", f"Deflection{which}", over=m, zero_where=ends)
    H = t.unknown(f"H{tag}", "N", f"Thrust from live load and temperature{which}")
    moment = t["M_0"][m] - H * t["y"][m]
    if N != 0 or not tag:
        moment = t.define("M_k", "N*m", "Moment before the girder deflects", moment, over=m)[m]
    moment = chain.girder_moment(chain.STANDING, moment, N, eta[m])
    M = t.define(f"M{tag}", "N*m", f"Moment in the girder{which}", moment, over=m, source=source)
    condition = chain.span_condition(
        chain.STANDING,
        H * t["L"] / (t["E"] * t["F"]),
        t["epsilon_t"] * t["L_t"],
        t["kappa"] * t["Delta x"] * t.sum(eta[m], m),
    )
    return eta, H, M, condition


def _equilibrium(t: Theory, paper: Cite, order: str) -> three_term.ThreeTerm:
    m, k, n, H_g = t["m"], t["k"], t["n"], t["H_g"]
    t.section("Girder and arch")
    girder = three_term.bar(t, "girder", t["EJ"], k, n, t["Delta x"])
    meaning = "Thrust that acts on the deflection"
    if order == "quasi-linear":
        N = t.define("N", "N", meaning, H_g + t["H_N"])
    else:
        N = t.unknown("N", "N", meaning) if order == "second" else S.Zero
    eta, H, M, condition = _state(t, "", "", N, paper("eq. 2"))
    bending = three_term.ThreeTerm(t, girder, three_term.curvature(t), m, eta, M, "K")
    equation = t.state(
        "three-term equation",
        bending.equation(eta, M),
        says="Together these give one equation at each inner panel point.",
        source=paper("eq. 5"),
    )
    condition = t.state(
        "span condition",
        condition,
        says="The abutments stay put, so the widths of the bars change by nothing in all.",
        source=paper("eq. 6, summed"),
    )
    says = "At a fixed N the equations are linear, and give the deflections and the thrust."
    t.solve([eta, H], [equation, condition], says=says, source=paper("eq. 5"))
    total = t.define("H_tot", "N", "Whole thrust", H_g + H)

    t.section("Buckling")
    trial = N
    if order != "second":
        trial = t.unknown("N'", "N", "Any thrust that acts on the deflection")
        moment = chain.girder_moment(chain.STANDING, t["M_k"][m], trial, eta[m])
        equation = bending.equation(eta, t.define("M'", "N*m", "Moment with N'", moment, over=m))
    says = "The least thrust at which girder and arch can deflect without load."
    N_cr = t.critical("N_cr", "Buckling thrust", trial, [eta, H], [equation, condition], says=says)
    _refuse_buckled(t, order, N, N_cr, total)
    return bending


def _refuse_buckled(t: Theory, order: str, N: Any, N_cr: Any, total: Any) -> None:
    H_g, buckles = t["H_g"], "The arch buckles: "
    if order == "first":
        text = (
            "The thrust of {thrust} is past the buckling thrust of {critical}, which first order "
        )
        t.warn(total >= N_cr, text + "does not show.", thrust=total, critical=N_cr)
        return
    text = "its dead load alone gives a thrust of {thrust}, and its buckling thrust is {critical}."
    t.refuse(H_g >= N_cr, buckles + text, thrust=H_g, critical=N_cr)
    reached = total >= N_cr
    if order == "second":
        # Past buckling the equations have solutions again, which the passes must not settle on.
        meaning = "Greatest thrust that the passes try"
        most = t.define("N_max", "N", meaning, N_cr * (1 - Rational(1, 10**6)))
        t.iterate(
            {N: total},
            start={N: H_g},
            bounds={N: (-oo, most)},
            says="Repeat until N is the whole thrust.",
            failure=buckles + "no equilibrium is found below its buckling thrust of {critical}.",
            critical=N_cr,
        )
        # A slightly unsymmetric arch can shed thrust by a boundless deflection, just below N_cr.
        collapsed = (Rational(97, 100) * N_cr < N) & (Abs(t["eta"][t["m"]]) > t["f"])
        reached = (total >= most) | collapsed
    else:
        reached |= N_cr <= N
    text = "under these loads its thrust reaches the buckling thrust of {critical}."
    t.refuse(reached, buckles + text, critical=N_cr)


def _true_buckling(t: Theory, order: str) -> None:
    """Rayleigh's quotient for a full sine wave, in which a bar turns by eta' (1 + y'^2)^(1/2)."""
    u = Dummy("u")
    # In x / l, y' is f / l times the slope, and twice the wave's squared slope is 1 + cos(4 pi u).
    square, wave = (4 * (1 - 2 * u)) ** 2, 4 * pi
    by_parts = square.diff(u) * cos(wave * u) / wave**2  # the terms with a sine vanish at both ends
    weight = integrate(square.expand(), (u, 0, 1)) + by_parts.subs(u, 1) - by_parts.subs(u, 0)
    true = t.define(
        "N_true",
        "N",
        "Estimate of the buckling thrust with the arch's lengthwise movement",
        t["N_cr"] / (1 + weight * (t["f"] / t["l"]) ** 2),
        says="The bars also move lengthwise, so the thrust does 1 + y′² times the work. This is "
        "Rayleigh's quotient for a full sine wave.",
    )
    excess = floor(100 * (1 - true / t["N_cr"]) + S.Half)
    excess = t.define("d", "1", "Shortfall of the estimate, in whole per cent", excess)
    t.warn(
        True,
        "The buckling thrust is on the unsafe side, as the theory leaves out the arch's lengthwise "
        "movement. The true one is about {percent} % lower, near {estimate}, and lower still if "
        "short posts can tilt.",
        percent=excess,
        estimate=true,
    )
    t.warn(
        t["H_tot"] > Rational(4, 5) * true,
        "The thrust of {thrust} is near or past the true buckling thrust of about {estimate}. "
        "Moments and deflections are then far larger than these, or the arch fails.",
        thrust=t["H_tot"],
        estimate=true,
    )
    t.warn(
        Abs(t["eta"][t["m"]]) > t["f"] / 10,
        "The deflection exceeds a tenth of the rise, and the theory holds for small ones only.",
    )


def _amplification(t: Theory, bending: three_term.ThreeTerm) -> Any:
    m, n = t["m"], t["n"]
    t.section("Amplification over first order")
    eta, H, M, condition = _state(t, "_I", " in first order", S.Zero)
    t.solve([eta, H], [bending.equation(eta, M), condition], says="The same equations with N = 0.")
    second, first = (
        t.define(symbol, "N*m", f"Greatest moment{which}", Maximum(Abs(of[m]), (m, 0, n)))
        for symbol, which, of in (("M_max", "", t["M"]), ("M_I,max", " in first order", M))
    )
    ratio = Piecewise((second / first, first > 0), (1, True))
    return t.define("mu", "1", "Greatest moment over that in first order", ratio)


def _balance(t: Theory, order: str) -> None:
    l, g, n, dx, y, eta = (t[symbol] for symbol in ("l", "g", "n", "Delta x", "y", "eta"))
    M_0, M, total = t["M_0"], t["M"], t["H_tot"]
    acting = 0 if order == "first" else total if order == "second" else t["N"]

    def ends(array: Any) -> Any:
        return (array[1] + array[n - 1]) / dx

    t.balance(
        "The arch's end bars and the girder's end shears carry the loads on the inner points.",
        Eq(g * (l - dx) + ends(M_0), total * ends(y) - acting * ends(eta) + ends(M)),
    )


def _draw(t: Theory, moments: dict[str, Any]) -> None:
    l, f, m, x, y = (t[symbol] for symbol in "lfmxy")
    deck = f * Rational(9, 8)
    t.sketch.line(x[m], y[m])
    t.sketch.line(x[m], deck)
    t.sketch.bars((x[m], y[m]), (x[m], deck))
    t.sketch.hinge(x[m], y[m])
    for end in (0, l):
        t.sketch.support(end, 0, "pin")
    t.sketch.dimension(l, (0, -l / 14), (l, -l / 14))
    t.sketch.dimension(f, (l * Rational(15, 14), 0), (l * Rational(15, 14), f))
    t.sketch.deck(deck)
    t.figure("Girder moment, sagging positive", x[m], moments, downward=True)
    t.figure("Deflection", x[m], {"Deflection": t["eta"][m]}, downward=True)
