"""What Stüssi (1936) prints on suspension bridges, model-transcribed from a machine reading.

The figures have not been seen. Integrals are taken over the polygons through the panel points.
"""

from collections.abc import Callable

from sympy import Eq, Expr, IndexedBase, Piecewise, Sum, sqrt

from thrustline.audit import Audit

_TF = 9806.65
_FIG_3 = {
    "span": 240.0,
    "sag": 25.0,
    "panels": 24,
    "girder_stiffness": 5.25e6 * _TF,
    "cable_modulus": 2.1e7 * _TF,
    "cable_area": 0.13,
    "cable_length": 487.64,
    "dead_load": 5.4 * _TF,
    "shortest_hanger": 2.5,
    "hanger_stiffness": (5.4 + 2.4) * _TF * 1400 / 4,
}
_HALF_LOAD = [{"kind": "uniform", "intensity": 2.4 * _TF, "to": 120.0}]


def audit(a: Audit) -> None:
    n, N = a["n", "N"]
    small = a.where({n: 3})
    fixed = small.where({N: (1.5e7, 2e7)})  # all but eq. 1 hold at any N, which spares the passes
    _whole_thrust(small)
    _stencil(fixed)
    first, eta, M_k = small.assuming(order="first"), a["eta"], a["M_k"]
    elastic = _eq_8(a, eta.__getitem__, M_k.__getitem__).subs(N, 0)
    first.equation("eq. 8, N = 0", elastic, first.stated("three-term equation"))
    _partial_states(fixed.assuming(hanger_tilt="as-printed"))
    _cable(fixed)
    _quadratic(fixed.assuming(cable_condition="quadratic"))
    _stretch(fixed.assuming(hanger_stretch=True))
    tilted = fixed.assuming(hanger_tilt=True)
    _tilt(tilted.where({tilted["R"]: (1e3, 1e4)}))
    _figure_3(a)
    a.not_audited("Figs. 1 to 8", "The figures have not been seen, so no ordinate is compared.")
    a.not_audited("Fig. 3, H_g and L_t", "Span and sag are inferred from these two numbers.")
    a.not_audited("Fig. 7", "No formula is printed. The steps are checked against a frame model.")
    a.not_audited("section 5, towers", "No formula is printed. They are checked against a frame.")


def _eq_8(a: Audit, eta: Callable[[Expr], Expr], moment: Callable[[Expr], Expr]) -> Eq:
    """The printed three-term equation, for two functions of the panel point."""
    m, U, i, N = a["m", "U", "i", "N"]
    return Eq(
        -(U - i[m] * N) * eta(m - 1)
        + 2 * (U + (i[m] + i[m + 1]) * N) * eta(m)
        - (U - i[m + 1] * N) * eta(m + 1),
        i[m] * (moment(m - 1) + 2 * moment(m)) + i[m + 1] * (2 * moment(m) + moment(m + 1)),
    )


def _work(a: Audit, first: Callable[[Expr], Expr], second: Callable[[Expr], Expr]) -> Expr:
    """The integral of the product of two polygons over EJ."""
    k, n, dx, EJ = a["k", "n", "Delta x", "EJ"]
    left = first(k - 1) * (2 * second(k - 1) + second(k))
    right = first(k) * (second(k - 1) + 2 * second(k))
    return Sum(dx * (left + right) / (6 * EJ[k]), (k, 1, n))


def _bend(a: Audit, line: IndexedBase, at: Expr) -> Expr:
    return (line[at - 1] - 2 * line[at] + line[at + 1]) / a["Delta x"] ** 2


def _whole_thrust(a: Audit) -> None:
    l, g, m, x, y, eta, M, M_0, total = a["l", "g", "m", "x", "y", "eta", "M", "M_0", "H_tot"]
    whole = M_0[m] + g * x[m] * (l - x[m]) / 2
    a.formula("eq. 1", whole - total * (y[m] + eta[m]), M[m], about="with the dead load in M_0")


def _stencil(a: Audit) -> None:
    m, k, y, dx = a["m", "k", "y", "Delta x"]
    eta, H, N, M, M_0, M_k = a["eta", "H", "N", "M", "M_0", "M_k"]
    EJ, EJ_c, U, i, K = a["EJ", "EJ_c", "U", "i", "K"]
    curvature, M_x, EJ_x = a["eta''", "M_x", "EJ_x"]
    printed = Eq(M_x / EJ_x, -curvature)
    a.equation("eq. 2", printed, a.stated("elastic line"), about="elastic line, over EJ")
    a.formula("eq. 3", M_0[m] - H * y[m] - N * eta[m], M[m], about="H being the live thrust")
    a.equation("eq. 5a", Eq(curvature, -M_x / EJ_x), a.stated("elastic line"))
    polygon = Eq((eta[m - 1] - 2 * eta[m] + eta[m + 1]) / dx, K[m])
    a.equation("eq. 6", polygon, a.stated("funicular polygon of the girder"))
    load = dx / (6 * EJ_c) * (
        EJ_c / EJ[m] * (M[m - 1] + 2 * M[m]) + EJ_c / EJ[m + 1] * (2 * M[m] + M[m + 1])
    )  # fmt: skip
    a.formula(
        "eq. 7", load, a.stated("nodal load of the girder").rhs, about="nodal load",
        erratum="The minus of eq. 5a is missing. Eq. 8 has it.", corrected=-load,
    )  # fmt: skip
    a.formula("eq. 8, U", 6 * EJ_c / dx**2, U)
    a.formula("eq. 8, i", EJ_c / EJ[k], i[k])
    derived = a.stated("three-term equation")
    a.equation("eq. 8", _eq_8(a, eta.__getitem__, M_k.__getitem__), derived)
    a.formula("eq. 9", M_k[m] - N * eta[m], M[m])
    a.where({EJ: 0}).formula("eq. 8, U = 0", M_k[m] / N, eta[m], about="unstiffened cable")


def _partial_states(a: Audit) -> None:
    """The states 0 and H = 1. The printed hanger tilt solves for the second by itself."""
    m, n, y, dx, eta, H, H_g, N, M, M_0 = a[
        "m", "n", "y", "Delta x", "eta", "H", "H_g", "N", "M", "M_0"
    ]
    L, L_t, E, F, strain, kappa = a["L", "L_t", "E_k", "F_k", "epsilon_t", "kappa"]

    def eta_1(j: Expr) -> Expr:
        return a["eta_H"][j] / H_g

    def eta_0(j: Expr) -> Expr:
        return eta[j] + H * eta_1(j)

    def bar_0(j: Expr) -> Expr:
        return M_0[j] - N * eta_0(j)

    def bar_y(j: Expr) -> Expr:
        return y[j] - N * eta_1(j)

    def work(second: Callable[[Expr], Expr]) -> Expr:  # M_{H=1} = -y
        return _work(a, lambda j: -y[j], second)

    a.equation("eq. 4", _eq_8(a, eta_0, M_0.__getitem__), about="η_0 solves eq. 8 for M_0")
    a.equation("eq. 5", _eq_8(a, eta_1, y.__getitem__), about="η_{H=1} solves eq. 8 for y")
    a.formula("eq. 10", bar_0(m) - H * bar_y(m), M[m], about="with M_{H=1} = +y")
    w_0 = a.define("w_0", "m", work(bar_0))
    w_1 = a.define("w_1", "m/N", work(lambda j: -bar_y(j)))
    a.formula(
        "eq. 12", w_0 - H * w_1, -kappa * dx * Sum(eta[m], (m, 0, n)),
        about="w_0 and w_1 are the works of M_{H=1} on the barred M_0 and M_{H=1}",
        erratum="It sets M_{H=1} = -y, but keeps the minus of eq. 10, where M_{H=1} is +y.",
        corrected=w_0 + H * w_1,
    )  # fmt: skip
    a_11, a_10 = L / (E * F) + w_1, w_0
    a.equation("eq. 13", Eq(H * a_11 + strain * L_t, -a_10), about="elasticity condition")
    reciprocal = _work(a, lambda j: -bar_y(j), M_0.__getitem__)
    a.formula("eq. 13a", -(reciprocal + strain * L_t) / a_11, H, about="redundant thrust")
    a.formula("eq. 15", reciprocal, a_10, about="reciprocity at a fixed N")
    dH, d_eta_0, d_eta, dM = a["Delta H", "Delta eta_0", "Delta eta", "Delta M"]
    about = "as hanger_tilt = as-printed uses it"
    a.formula("after eq. 22, Δη", d_eta_0[m] - dH * eta_1(m), d_eta[m], about=about)
    a.formula("after eq. 22, ΔM", N * d_eta[m] - dH * y[m], dM[m], about=about)


def _cable(a: Audit) -> None:
    l, f, m, k, n, y, dx, eta, H, N = a["l", "f", "m", "k", "n", "y", "Delta x", "eta", "H", "N"]
    L, L_t, E, F, strain, total, q = a["L", "L_t", "E_k", "F_k", "epsilon_t", "H_tot", "q"]
    dL, dL_t, dy, xi, xi_B, M = a["Delta L", "Delta L_t", "Delta y", "xi", "xi_B", "M"]
    work = Sum(_bend(a, y, m) * eta[m] * dx, (m, 1, n - 1))
    a.equation("eq. 11", Eq(H * L / (E * F) + strain * L_t, -work), about="cable condition")
    cos = dx / sqrt(dx**2 + dy[k] ** 2)
    a.formula("after eq. 11, L", dx / cos**3, dL[k])
    a.formula("after eq. 11, L_t", dx / cos**2, dL_t[k])
    load = total * _bend(a, y, m) + N * _bend(a, eta, m)
    a.formula(
        "eq. 14", load, q[m], about="hanger load", corrected=-load,
        erratum="With y and η downward, a minus is missing: the hangers would push.",
    )  # fmt: skip
    a.formula("after eq. 14, Q", (M[k] - M[k - 1]) / dx, a["Q"][k], about="shear")
    # The backstay's share is taken as derived, and the slope is that of the panel to the right.
    printed = (
        xi_B
        + H * Sum(dL[k], (k, 1, m)) / (E * F)
        - 8 * f * dx / l**2 * Sum(eta[k], (k, 1, m))
        + strain * Sum(dL_t[k], (k, 1, m))
    )
    a.where({m: (1, 2)}).formula(
        "eq. 20", printed, xi[m], about="lengthwise movement",
        erratum="The boundary term -y'η of the integration by parts is missing. It vanishes only "
        "at the supports, where eq. 11 needs it.",
        corrected=printed - (y[m + 1] - y[m]) / dx * eta[m],
    )  # fmt: skip


def _quadratic(a: Audit) -> None:
    m, n, y, dx, eta, H, M = a["m", "n", "y", "Delta x", "eta", "H", "M"]
    L, L_t, E, F, strain = a["L", "L_t", "E_k", "F_k", "epsilon_t"]
    work = Sum((_bend(a, y, m) + _bend(a, eta, m) / 2) * eta[m] * dx, (m, 1, n - 1))
    stretch = H * L / (E * F) + strain * L_t
    a.equation("eq. 16", Eq(stretch, -work), about="quadratic cable condition")
    by_parts = Sum((y[m] + eta[m] / 2) * _bend(a, eta, m) * dx, (m, 1, n - 1))
    a.formula("eq. 17", by_parts, -stretch)
    a.formula("eq. 18", _work(a, lambda j: -(y[j] + eta[j] / 2), M.__getitem__), -stretch)


def _stretch(a: Audit) -> None:
    m, y, eta, dh, H, N, M_0, M = a["m", "y", "eta", "Delta h", "H", "N", "M_0", "M"]
    a.formula("eq. 19", M_0[m] - H * y[m] - N * (eta[m] - dh[m]), M[m], about="hanger stretch")


def _tilt(a: Audit) -> None:
    m, n, dx, q, xi, h, Z_h = a["m", "n", "Delta x", "q", "xi", "h", "Z_h"]
    pull = Piecewise((0, Eq(m, 0) | Eq(m, n)), (q[m] * dx * xi[m] / h[m], True))
    a.formula("eq. 21", pull, Z_h[m], about="pull of a tilted hanger")
    eta, M_k, N = a["eta", "M_k", "N"]
    d_eta, dM = a.unknown("d eta", "m", over=m), a.unknown("d M", "N*m", over=m)
    points = m - 1, m, m + 1
    change = {eta[j]: d_eta[j] for j in points} | {M_k[j]: dM[j] for j in points}
    a.equation(
        "eq. 22", Eq(d_eta[m], dM[m] / N), a.stated("three-term equation").xreplace(change),
        erratum="It holds only without a girder. ΔM_0 belongs in eq. 8, like any other moment.",
        corrected=_eq_8(a, d_eta.__getitem__, dM.__getitem__),
    )  # fmt: skip


def _figure_3(a: Audit) -> None:
    plain = a.solve(_FIG_3, _HALF_LOAD)

    def relief(**assumptions: str | bool) -> tuple[float, float]:
        other = a.assuming(**assumptions).solve(_FIG_3, _HALF_LOAD)
        moment = other.girder_moment.max() / plain.girder_moment.max()
        return 100 * (1 - moment), 100 * (1 - other.deflection.max() / plain.deflection.max())

    moment, deflection = relief(cable_condition="quadratic")
    a.claim("Fig. 3, eq. 16, M", "Relief of the greatest moment, in %", "0.5", moment)
    a.claim("Fig. 3, eq. 16, η", "Relief of the deflection, in %", "2", deflection, units=0.5)
    a.claim(
        "Fig. 3, eq. 19, M", "Growth of the greatest moment by hanger stretch, in %",
        "1", -relief(hanger_stretch=True)[0], units=0.5, corrected="0.48",
        not_reproduced="The paper says about 1 %, and does not give the hangers' lengths. The "
        "shortest is assumed to be 2.5 m; with 1 to 10 m the growth is 0.4 to 0.8 %.",
    )  # fmt: skip
    printed, sound = relief(hanger_tilt="as-printed"), relief(hanger_tilt=True)
    reason = "It rests on eqs. 20 and 22 as printed."
    for number, (symbol, claimed, right) in enumerate((("M", "5", "4.3"), ("η", "8", "3.7"))):
        source, about = f"Fig. 3, tilt, {symbol}", f"Relief of {symbol} by hanger tilt, in %"
        a.claim(f"{source}, as printed", about, claimed, printed[number], units=0.5)
        a.claim(source, about, claimed, sound[number], units=0.5, erratum=reason, corrected=right)
