"""Burgdorfer 1924, chapter IV: its formulas, its table of volumes and its worked examples."""

import numpy as np
from sympy import Eq, Integral, Max, Rational, sqrt

from thrustline.audit import Audit

from .burgdorfer import examples
from .burgdorfer.example_parts import CONCRETE, TONNE, steps


def audit(a: Audit) -> None:
    given = a.assuming(depths="given")
    # With the load ratio fixed, no formula waits for the iteration.
    fixed = given.where({given["m"]: 3.5, given["beta"]: 1})
    _depths(fixed)
    _coefficients(given)
    _spans(fixed)
    _cost(fixed)
    _hinges(a)
    a.table("IV § 4, volumes", "burgdorfer/volume.csv", lambda c: _volume(given, c), units=7)
    examples.audit(a)
    a.not_audited(
        "eqs. IV-53 and 55, hingeless arch",
        "Strassner's coefficients are quoted without derivation, and are used as they stand.",
    )
    a.not_audited(
        "eqs. IV-54, 55, 56 and 59a",
        "Their closed forms are not legible. The equation that each solves is audited.",
    )
    a.not_audited("Plates VII to X", "They are drawings.")


def _depths(a: Audit) -> None:
    l, d, d_s, d_k, cos, cos_k = a["l", "d", "d_s", "d_k", "cos phi", "cos phi_k"]
    c_1, c_2, c_3, sigma_0, allowed = a["c_1", "c_2", "c_3", "sigma_0", "sigma_zul"]
    stress = c_1 * l**2 / (d * cos) + c_2 * l**2 / d**2 + c_3 * d_s**3 / d**2
    a.formula("eq. IV-A", stress, a["sigma"])
    root = sqrt(1 + 4 * sigma_0 * c_2 * cos**2 / (c_1**2 * l**2))
    a.formula("eq. IV-51", c_1 * l**2 / (2 * sigma_0 * cos) * (1 + root), a["d_req"])
    # Our floor only keeps a pass finite where no depth exists, so the book has none.
    left = a.expand(sigma_0, sigma_0).replace(Max, lambda *x: next(y for y in x if y.has(c_3)))
    a.formula("eq. IV-51", allowed - c_3 * (d_s / d) ** 3 * d, left, about="σ_0")
    free = a["d'"]
    tension = Eq(c_1 * l**2 / (free * cos), c_2 * l**2 / free**2 + c_3 * d_s**3 / free**2)
    a.equation("eq. IV-54", tension, about="the equation that it solves")

    c_1, c_2, c_3, free = a["c_1k", "c_2k", "c_3k", "d'_k"]
    needed = a["d_k,req"]
    pressure = Eq(allowed * needed**2, c_1 * l**2 * needed / cos_k + c_2 * l**2 + c_3 * d_s**3)
    a.equation("eq. IV-55", pressure, about="the equation that it solves")
    tension = Eq(c_1 * l**2 / (free * cos_k), c_2 * l**2 / free**2 + c_3 * d_s**3 / free**2)
    a.equation("eq. IV-56", tension, about="the equation that it solves")
    by_law = d_s * a["c"](Rational(1, 3))
    a.formula("eq. IV-57", 2 / (3 / (by_law**3 * cos) - 1 / (d_k**3 * cos_k)), d_s**3)

    f, m = a["f", "m"]
    a.where({f: l / 6}).approximation(
        "IV § 5", 1 / sqrt(1 + 25 * (f / l) ** 2), cos_k, over={m: (2.5, 3.5)}, within=0.02,
        about="cos φ_k under an open spandrel",
    )  # fmt: skip


def _coefficients(a: Audit) -> None:
    """The book's rounded constants, against those derived for its parabola with n = 0.30."""
    unit = {"span": 1, "rise": 1, "crown_depth": 0.01, "springing_depth": 0.02, "traffic_load": 1}
    got = steps(a, unit | CONCRETE | {"temperature_change": 1})
    live = got["c_H"] * got["g_s"]
    thermal = got["sigma_t"] / TONNE
    for source, about, printed, derived in [
        ("eq. IV-53", "c_2 / p", "0.0555", got["c_2"]),
        ("eq. IV-53", "temperature in c_3", "16", got["r_4"] * thermal),
        ("eq. IV-53", "shortening in c_3", "0.66", got["r_4"]),
        ("eq. IV-55", "temperature in c_3", "144", got["r_k"] * thermal),
        ("eq. IV-55", "shortening in c_3", "6.0", got["r_k"]),
    ]:
        a.claim(source, about, printed, derived, relative=0.02)
    a.claim(
        "eq. IV-53", "live thrust in c_1", "0.085", got["c_1"] - live, corrected="0.087",
        not_reproduced="III § 4 has 1/8 - 1/26.1 = 0.087.",
    )  # fmt: skip
    a.claim(
        "eq. IV-55", "live thrust in c_1", "0.032", got["c_1k"] - live, corrected="0.034",
        not_reproduced="The digits are doubtful; III § 4 has 1/8 - 1/11 = 0.034.",
    )  # fmt: skip
    flat = _arch_with(3.5, 0.3, rise := 1e-3)
    depth = a.solve(flat, results=["depth"]).depth
    kappa = depth[12] / depth[8]
    a.claim("eq. IV-52", "(d_s / d)³", "0.760", kappa**3, relative=0.02)
    a.claim("eq. IV-52", "d_s / d", "0.90", kappa, relative=0.02)
    got = steps(a, flat | {"traffic_load": 1e-9})
    share = got["c_2"] / got["c_1"] * got["g_s"] / (1e-9 * rise)
    a.claim("eq. IV-54a", "p f / (g_s d') without the small terms", "3", 1 / share, units=0.1)


def _spans(a: Audit) -> None:
    l, f, d, cos, kappa, k, p = a["l", "f", "d", "cos phi", "kappa", "c_H", "p"]
    c_0, growth, c_1, c_2, c_3 = a["c_0", "c'_1", "c_1", "c_2", "c_3"]
    sigma_0 = a["sigma"] - kappa**3 * c_3 * d
    at_allowable = a.where({a["sigma_zul"]: a["sigma"]})
    at_allowable.formula("eq. IV-58", d * sqrt(sigma_0 / (c_1 * d / cos + c_2)), a["l_d"])
    a.formula("eq. IV-59a", a["gamma"] * k / f * Rational("0.90"), growth, about="c_1'")
    a.approximation(
        "eq. IV-59a", (a["g_0"] * k + Rational("0.085") * p) / f, c_0,
        over={p: (2e3, 1e4), a["g_0"]: (5e3, 3e4)}, within=0.01, about="c_0",
    )  # fmt: skip

    # The book's c_3 does not grow with the span, as ours does not without shortening.
    held = a.where({a["e_0"]: 0, a["e_1"]: 0})
    u = a["d_min"]
    held.formula("eq. IV-59a", growth * u**2 + c_0 * u - c_2 * cos, a["q"] * cos, about="the pole")
    least = -c_0 / growth * (1 - sqrt(1 + 3 * c_2 * growth * cos / c_0**2))
    held.formula("eq. IV-59b", least, u)
    span = u * sqrt(a["e_t"] * u / ((c_0 + growth * u) * u / cos - c_2))
    held.formula("eq. IV-59", span, a["l_min"])


def _cost(a: Audit) -> None:
    l, f, xi, n, d_s, b = a["l", "f", "xi", "n_d", "d_s", "b_s"]
    tan = 2 * f / l * a["S'"](xi)
    c = (1 - (1 - n) * xi) ** Rational(-1, 3)
    factor = Integral(c * (1 + tan**2) ** Rational(2, 3), (xi, 0, 1))
    a.formula("eq. IV-60", b * l * d_s * factor, a["V"])
    a = a.assuming(depths="sized", comparison="hingeless")
    G, v, b, l, ratio = a["G", "v", "b_s", "l", "rho"]
    a.formula("eq. IV-65", G / b / (v * l) * ratio, a["Delta d_s"])


def _hinges(a: Audit) -> None:
    """For a force H in tf per metre of width, and masses in kg per metre of width."""

    def hinge(kind: str, symbol: str, force: float = 0) -> float:
        made = a.assuming(hinge=kind)
        known = {made["b_s"]: 1, made["d_s"]: 1} | ({made["H_h"]: force * TONNE} if force else {})
        formula = made[symbol]
        while open_ := formula.free_symbols - set(known):
            formula = made.expand(formula, *open_)
        return float(formula.subs(known))

    rocker = {force: hinge("steel", "G_0", force) for force in (50, 100, 150, 250)}
    bars = {force: hinge("bars", "G_0", force) for force in (50, 100, 250)}
    a.claim(
        "IV § 4", "breadth of the rocker in mm at H = 100", "100", 1000 * hinge("steel", "a", 100)
    )
    a.claim("IV § 4", "H over its height in cm", "36", 1 / hinge("steel", "h_h", 100))
    square, linear, constant = np.polyfit(list(rocker), list(rocker.values()), 2)
    a.claim("eq. IV-61", "factor of H", "0.28", linear)
    a.claim("eq. IV-61", "divisor of H²", "465", 1 / square, relative=0.01)
    a.claim("eq. IV-61", "constant", "50", constant)
    a.claim("eq. IV-62", "divisor of H²", "100", 100**2 / bars[100])
    a.claim(
        "eq. IV-63", "divisor of H² for bars", "166", 100**2 / bars[100], corrected="100",
        erratum="Eq. IV-62 has 100, and the price ratios that follow were computed with 100.",
    )  # fmt: skip
    ratio = {force: bars[force] / (rocker[force] - constant) for force in bars}
    about = "price ratio of equal cost at H = {}".format
    a.claim("eq. IV-63", about(250), "3.07", ratio[250], relative=0.015)
    a.claim("eq. IV-63", about(100), "2.02", ratio[100], relative=0.015)
    a.claim(
        "eq. IV-63", about(50), "1.24", ratio[50], relative=0.015, corrected="1.31",
        erratum="The book's formula gives 25 / (14 + 5.4) = 1.29, or 1.31 without rounding.",
    )  # fmt: skip
    a.claim("eq. IV-64", "factor of d_s²", "60", hinge("lead", "G"), relative=0.015)


def _arch_with(
    m: np.ndarray | float, n: np.ndarray | float, rise: np.ndarray | float
) -> dict[str, object]:
    """Inputs for a unit span with nearly no weight of its own, whose cos φ_k is taken as 1."""
    loads = {"unit_weight": 1e-9, "deck_load": 1, "springing_deck_load": m}
    depths = {"crown_depth": 0.01, "springing_depth": 0.01 / n ** (1 / 3)}
    return {"span": 1, "rise": rise, "width": 1, **loads, **depths}


def _volume(a: Audit, cells: dict[str, np.ndarray]) -> np.ndarray:
    m, n = cells["m"], cells["n"]
    rise = np.maximum(1 / np.asarray(cells["span_to_rise"], dtype=float), 1e-6)
    # A first solve shows the cos φ_k with which the springing gets the section ratio n.
    cos_k = n / a.solve(_arch_with(m, n, rise), results=["section_ratio"]).section_ratio
    return a.solve(_arch_with(m, n * cos_k, rise), results=["volume_factor"]).volume_factor
