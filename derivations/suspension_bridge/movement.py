"""The cable's lengthwise movement, and the hangers and towers that resist it."""

from typing import Any

from sympy import Expr, Piecewise, Sum, sqrt

from thrustline.vocabulary import Theory

from ..mechanics import three_term_chain as chain
from ..mechanics.three_term import ThreeTerm, cite
from . import girder
from .declarations import Choices
from .layout import Layout


def cable_panels(t: Theory, layout: Layout) -> None:
    """The parts of L and L_t in each panel, and the rest, which lies in two equal backstays."""
    k, z, width = t["k"], t["z"], layout.girder.length(t["k"])
    dy = t.define("Delta y", "m", "Drop of the cable in a panel", z[k - 1] - z[k], over=k)
    s = t.define("s", "m", "Length of the cable in a panel", sqrt(width**2 + dy[k] ** 2), over=k)
    for whole, rest, part in zip(
        ("L", "L_t"), ("L_B", "L_tB"), chain.lengths(width, s[k]), strict=True
    ):
        share = t.define(f"Delta {whole}", "m", f"Part of {whole} in a panel", part, over=k)
        t.define(
            rest, "m", f"Part of {whole} in each backstay", (t[whole] - t.sum(share[k], k)) / 2
        )


def uneven_thrust(
    t: Theory, chosen: Choices, layout: Layout, R: Any, tag: str = ""
) -> tuple[Any, Any]:
    """How the forces `R` that hold the cable back vary its thrust.

    Gives the girder moment that follows, and the further stretch of the cable times its EF.
    """
    m, k, last, dL, L_B = t["m"], t["k"], layout.last, t["Delta L"], t["L_B"]
    meaning = "Restraining forces up to a panel point"
    total = t.define(f"S{tag}", "N", meaning, Sum(R[m], (m, 0, m)), over=m)
    weighted = t.sum(total[k - 1] * dL[k], k) + total[last] * L_B
    if chosen.tilt or tag:
        datum = t.define(f"S{tag}_0", "N", "Their mean along the cable", weighted / t["L"])
        stretch = 0
    else:
        datum = t.define("S_0", "N", "Their value in the main span", total[layout.towers[0]])
        stretch = weighted - datum * t["L"]
    meaning = "Excess of the thrust in a panel over H"
    dH = t.define(f"Delta H{tag}_k", "N", meaning, total[k - 1] - datum, over=k)
    meaning = "Moment of the excess thrust on the cable's drop"
    W = t.define(f"W{tag}", "N*m", meaning, Sum(dH[k] * t["Delta y"][k], (k, 1, m)), over=m)
    moment = W[last] * t["x"][m] / layout.length - W[m]
    if layout.hats:
        meaning = "Moment of the restraining forces in one beam over all spans"
        moment = layout.from_chords(t.define(f"W{tag}_B", "N*m", meaning, moment, over=m), m)
    dM = t.define(
        f"Delta M{tag}_0",
        "N*m",
        "Moment of the restraining forces in the simply supported span",
        moment,
        over=m,
        says="The cable takes them as a two-hinged arch of its own shape would.",
        source=cite("section 5"),
    )
    return dM, stretch


def movement(t: Theory, chosen: Choices, layout: Layout, eta_K: Any) -> Any:
    """The cable's movement to the right, summed from its left anchorage."""
    m, k, H, strain, EF = t["m"], t["k"], t["H"], t["epsilon_t"], t["E_k"] * t["F_k"]
    in_panel, in_backstay = (H + t["Delta H_k"][k], H - t["S_0"]) if chosen.restrained else (H, H)
    turning = chain.widening(
        layout.girder.length(k), t["Delta y"][k], 0, eta_K[k] - eta_K[k - 1], 0,
        quadratic=chosen.quadratic,
    )  # fmt: skip
    step = t.define(
        "Delta xi",
        "m",
        "Widening of the cable in a panel",
        in_panel * t["Delta L"][k] / EF + strain * t["Delta L_t"][k] + turning,
        over=k,
    )
    start = in_backstay * t["L_B"] / EF + strain * t["L_tB"]
    start = t.define("xi_B", "m", "Widening of the left backstay", start)
    return t.define(
        "xi",
        "m",
        "Movement of the cable to the right",
        start + Sum(step[k], (k, 1, m)),
        over=m,
        says="The sum keeps the term −y′η, which the printed formula lacks.",
        source=cite("eq. 20, corrected"),
    )


def hanger_pull(t: Theory, layout: Layout, xi: Any, load: Any) -> Any:
    """The horizontal force of the tilted hangers, which carry `load` per metre."""
    m = t["m"]
    return t.define(
        "Z_h",
        "N",
        "Horizontal force with which a tilted hanger holds the cable back",
        Piecewise(
            (0, layout.at_support), (load * layout.girder.length(m) * xi[m] / t["h"][m], True)
        ),
        over=m,
        source=cite("eq. 21"),
    )


def tilt_as_printed(
    t: Theory, chosen: Choices, layout: Layout, bending: ThreeTerm, eta_K: Any, N: Any, load: Any
) -> tuple[Any, Any, Any]:
    """The changes of thrust, moment and deflection by one pass of the printed eqs. 20 to 22."""
    t.section("Tilt of the hangers, as printed")
    t.warn(
        True,
        "The hanger tilt follows the printed eqs. 20 and 22, which overstate the relief of the "
        "deflection. Use hanger_tilt = true for design.",
    )
    m, k, H, H_g, kappa, y = (t[symbol] for symbol in ("m", "k", "H", "H_g", "kappa", "y"))
    width, EF = layout.girder.length(k), t["E_k"] * t["F_k"]
    L_x = t["L_B"] + Sum(t["Delta L"][k], (k, 1, m))
    L_tx = t["L_tB"] + Sum(t["Delta L_t"][k], (k, 1, m))
    area = Sum(width * (eta_K[k - 1] + eta_K[k]) / 2, (k, 1, m))
    xi = t.define(
        "xi'",
        "m",
        "Movement of the cable to the right, as printed",
        H * L_x / EF - kappa * area + t["epsilon_t"] * L_tx,
        over=m,
        source=cite("eq. 20"),
    )
    dM_0, _ = uneven_thrust(t, chosen, layout, hanger_pull(t, layout, xi, load), "'")
    meaning = "Change of deflection at constant thrust"
    d_eta_0 = t.define("Delta eta_0", "m", meaning, dM_0[m] / N, over=m, source=cite("eq. 22"))
    unit, _ = girder.side_state(t, layout, bending, "H", "from H_g y", H_g * y[m], N)
    dH = t.unknown("Delta H", "N", "Change of the thrust")
    meaning = "Change of deflection"
    d_eta = t.define("Delta eta", "m", meaning, d_eta_0[m] - dH * unit[m] / H_g, over=m)
    condition = chain.span_condition(chain.HANGING, dH * t["L"] / EF, 0, taken_up(t, layout, d_eta))
    t.solve(dH, condition, says="The cable condition gives the change of thrust.")
    dM = t.define("Delta M", "N*m", "Change of moment", N * d_eta[m] - dH * y[m], over=m)
    return dH, dM, d_eta


def taken_up(t: Theory, layout: Layout, eta: Any) -> Expr:
    """The length of cable that a deflection takes up, to first order: the integral of -y'' eta."""
    if not layout.hats:
        return t["kappa"] * t["Delta x"] * t.sum(eta[t["m"]], t["m"])
    return t["kappa"] * t.sum(layout.girder.length(t["k"]) * eta[t["k"]], t["k"])
