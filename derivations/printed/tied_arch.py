"""What Haviár (1948) prints, model-transcribed from a machine reading without the figures.

Only eight equations are numbered. The others are named by the numbered one or the figure nearest.
"""

from sympy import Eq, Expr, IndexedBase, Integral, Max, Min, Sum, cos, oo

from thrustline.audit import Audit

_SZEGED = {
    "span": 147.2,
    "rise": 21.0,
    "hangers": 15,
    "elastic_modulus": 210e9,
    "arch_inertia": 0.035,
    "arch_area": 0.12,
    "girder_inertia": 0.30,
    "girder_area": 0.14,
    "hanger_area": 0.006,
}
_NO_SECTIONS = (
    "It rests on the hangers' area and the girder's stiffness, and the text gives neither. "
    "Those of examples/szeged.toml are assumed."
)


def audit(a: Audit) -> None:
    _limiting_cases(a)
    _sharing_rule(a)
    _both_members(_weightless(a.assuming(method="exact")))
    _thrust(_even(a.assuming(arch_section="secant")))
    _rigid_hangers(_even(a.assuming(arch_section="secant")))
    _stretch(_even(a.assuming(arch_section="secant", hanger_stretch=True)))
    _szeged(a)
    a.not_audited("Figs. 1 to 20", "The figures have not been seen, so no ordinate is compared.")
    a.not_audited(
        "Figs. 9 and 10",
        "No equation is printed for side spans. The solver is checked against a frame model.",
    )
    a.not_audited("after Fig. 15, ν", "ν is never given. The derivation finds ν = k + 1.")
    a.not_audited("model tests", "The model's span, rise and measured ordinates are in figures.")


def _weightless(a: Audit) -> Audit:
    """The paper loads the girder alone."""
    return a.where({a["g_B"]: 0})


def _even(a: Audit) -> Audit:
    """A bridge with a constant k and like hangers, and one load at its second hanger."""
    J_B, J_V, F, l, n, g, g_B = a["J_B", "J_V", "F", "l", "n", "g", "g_B"]
    load = {"kind": "point", "force": 1000, "at": 2 * l / (n + 1)}
    return a.where({J_B: 0.012, J_V: 0.11, F: 0.0035, n: 4, g: 0, g_B: 0}, loads=[load])


def _jump(line: IndexedBase, at: Expr, spacing: Expr) -> Expr:
    """The slope of a line right of a hanger, less that left of it."""
    return (line[at + 1] - 2 * line[at] + line[at - 1]) / spacing


def _limiting_cases(a: Audit) -> None:
    langer = _weightless(a.assuming(method="langer"))
    l, f, m, h, x, y, H, M_0 = langer["l", "f", "m", "h", "x", "y", "H", "M_0"]
    spacing, M_V, S = langer["a", "M_V", "S"]
    langer.formula("case I, M", M_0[m] - H * y[m], M_V[m], about="Langer girder's moment")
    langer.formula(
        "case I, y", -4 * f / l**2 * x[m] * (l - x[m]), y[m], about="parabola",
        erratum="This y points downward, which gives Δ²y/Δx² = +8f/l² here and for M_λ. In "
        "M_0 - Hy and as a hanger's length, y is the height.",
        corrected=4 * f / l**2 * x[m] * (l - x[m]),
    )  # fmt: skip
    langer.formula("case I, S_L", 8 * f / l**2 * spacing * H, S[h], about="Langer hanger force")
    bowstring = a.assuming(method="bowstring")
    m, y, H, M_0, M_B = bowstring["m", "y", "H", "M_0", "M_B"]
    bowstring.formula("case II, M_B", M_0[m] - H * y[m], M_B[m], about="bowstring's moment")


def _sharing_rule(a: Audit) -> None:
    M_V, M_B, M, M_lambda, k = a["Mbar_V", "Mbar_B", "Mbar", "Mbar_lambda", "kbar"]
    E, J_V, J_B, phi = a["E", "Jbar_V", "Jbar_B", "phi"]
    girder, arch = (a.stated(f"{member} share").rhs for member in ("girder's", "arch's"))
    curvatures = a.stated("curvatures")
    a.formula("before eq. 1, k", E * J_V / (E * J_B * cos(phi)), a.stated("stiffness ratio").rhs)
    a.equation(
        "before eq. 1, curvatures", Eq(M_V / (E * J_V), M_B / (E * J_B * cos(phi))), curvatures,
        erratum="The hangers' term is missing, though the form printed beside it has it.",
        corrected=Eq(M_V / (E * J_V), M_B / (E * J_B * cos(phi)) + M_lambda / (E * J_V)),
    )  # fmt: skip
    a.formula("before eq. 1, M_V", k * arch + M_lambda, girder)
    a.formula("eq. 1", k / (k + 1) * M + M_lambda / (k + 1), girder, about="girder's share")
    a.formula("eq. 2", M / (k + 1) - M_lambda / (k + 1), arch, about="arch's share")
    girder, arch = girder.subs(M_lambda, 0), arch.subs(M_lambda, 0)
    a.formula("eq. 3", k / (k + 1) * M, girder, about="girder's share, rigid hangers")
    a.formula("eq. 4", M / (k + 1), arch, about="arch's share, rigid hangers")
    for case, target, shares in (("I", oo, (1, 0)), ("II", 0, (0, 1))):
        for member, share, moment in zip(("girder", "arch"), shares, (girder, arch), strict=True):
            a.limit(f"case {case}, {member}'s share", share, moment.diff(M), to={k: target})


def _both_members(a: Audit) -> None:
    l, n, m, h, x, y, H, M_0 = a["l", "n", "m", "h", "x", "y", "H", "M_0"]
    M_V, M_B, S = a["M_V", "M_B", "S"]
    M_S = Sum(S[h] * Min(x[m], x[h]) * (l - Max(x[m], x[h])) / l, (h, 1, n))
    right, left = x[m] / l, (l - x[m]) / l
    reason = "x runs from the left. If A is the left end, the end moments' factors are exchanged."
    for source, moment, rest in (("eq. 5", M_V, M_0[m] - M_S), ("eq. 6", M_B, M_S - H * y[m])):
        a.formula(
            source, rest + moment[0] * right + moment[n + 1] * left, moment[m],
            erratum=reason, corrected=rest + moment[0] * left + moment[n + 1] * right,
        )  # fmt: skip
    a.formula("after eq. 6", M_0[m] - H * y[m], M_V[m] + M_B[m], about="sum of the moments")


class _Arch:
    """The paper's integrals from A to B, over the straight panels of a secant arch."""

    def __init__(self, a: Audit) -> None:
        self.i, self.n, self.spacing, c, E = a["i", "n", "a", "c", "E"]
        J_B, F_B, F_V, y, M_0, k = a["J_B", "F_B", "F_V", "y", "M_0", "k"]
        self.u = a.coordinate("t", "1", between=(0, 1))
        self.cos, self.k = c[self.i], k[self.i]
        self.EJ_B, self.y, self.M_0 = E * J_B[self.i] / self.cos, self.line(y), self.line(M_0)
        self.shortening = a.define("w_B", "m/N", self.over_ds(self.cos**2 / (E * F_B[self.i])))
        self.tie = a.define("w_V", "m/N", self.over_ds(self.cos / (E * F_V[self.i])))

    def line(self, array: IndexedBase) -> Expr:
        return array[self.i - 1] * (1 - self.u) + array[self.i] * self.u

    def over_ds(self, term: Expr) -> Expr:
        in_panel = Integral(term, (self.u, 0, 1)) if term.has(self.u) else term
        return Sum(in_panel * self.spacing / self.cos, (self.i, 1, self.n + 1))


def _thrust(a: Audit) -> None:
    H, M_B, J, J_B, J_V, i = a["H", "M_B", "J", "J_B", "J_V", "i"]
    arch = _Arch(a)
    sign = "The arch's shortening has the wrong sign: it closes the span."
    bending = a.define("w_M", "m", arch.over_ds(arch.line(M_B) * arch.y / arch.EJ_B))
    a.equation(
        "eq. 7", Eq(bending + H * arch.shortening, arch.tie),
        about="w_M = ∫ M_B y ds/EJ_B, w_B = ∫ cos φ ds/EF_B, w_V = ∫ dx/EF_V",
        erratum=f"The right side lacks H. {sign}",
        corrected=Eq(bending - H * arch.shortening, H * arch.tie),
    )  # fmt: skip
    shared = (arch.M_0 - H * arch.y) / (arch.k + 1)
    bending = a.define("w_0", "m", arch.over_ds(shared * arch.y / arch.EJ_B))
    a.equation(
        "eq. 8", Eq(bending + H * arch.shortening, H * arch.tie),
        about="w_0 is w_M with M_B = (M_0 - Hy)/(k + 1)",
        erratum=sign, corrected=Eq(bending - H * arch.shortening, H * arch.tie),
    )  # fmt: skip
    printed = J_B[i] / arch.cos + J_V[i] / arch.cos
    a.formula("after eq. 8, J'", printed, J[i] / arch.cos, about="inertia of the substitute arch")


def _rigid_hangers(a: Audit) -> None:
    l, f, h, y, H, k, spacing = a["l", "f", "h", "y", "H", "k", "a"]
    M_0, M_V, S, P = a["M_0", "M_V", "S", "P_S"]
    S_L = 8 * f / l**2 * spacing * H
    a.formula("Fig. 7, shear", -P[h], _jump(M_0, h, spacing), about="jump of the beam's shear")
    a.formula("Fig. 7, slope", -S_L, H * _jump(y, h, spacing), about="jump of the arch's slope")
    a.formula("Fig. 7, equilibrium", _jump(M_V, h, spacing) + P[h], S[h], about="a hanger's foot")
    a.formula("Fig. 7, S", k[h] / (k[h] + 1) * S_L + P[h] / (k[h] + 1), S[h], about="hanger force")


def _stretch(a: Audit) -> None:
    l, f, m, h, y, H, k, spacing, E = a["l", "f", "m", "h", "y", "H", "k", "a", "E"]
    J_V, F_V, F, M_0, M_B, P = a["J_V", "F_V", "F", "M_0", "M_B", "P_S"]
    epsilon, S_r, S_lambda, X = a["epsilon", "S_r", "S_lambda", "X"]
    share, S_L, curvature = k[h] / (k[h] + 1), 8 * f * spacing / l**2 * H, 8 * f / l**2
    even_stretch = share * S_L * -_jump(y, h, spacing) / spacing / (E * F[h])
    about = "with the downward y of case I"
    a.formula("Fig. 11, M_λ from λ", E * J_V[h] * even_stretch, epsilon[h] * H, about=about)
    area = "The area is the hanger's, F, and not the girder's."
    a.formula(
        "Fig. 11, M_λ", share * curvature**2 * spacing * J_V[h] / F_V[h] * H, epsilon[h] * H,
        erratum=area, corrected=share * curvature**2 * spacing * J_V[h] / F[h] * H,
    )  # fmt: skip
    a.formula(
        "Fig. 11, ε", k[h] * curvature**2 * spacing * J_V[h] / F_V[h], epsilon[h],
        erratum=f"The factor is k/(k + 1), as in the line before. {area}",
        corrected=share * curvature**2 * spacing * J_V[h] / F[h],
    )  # fmt: skip
    a.formula("Fig. 11, M_B", (M_0[m] - H * (y[m] + epsilon[m])) / (k[m] + 1), M_B[m])
    arch = _Arch(a)
    arm, stiffness = arch.y + epsilon[arch.i], (1 + arch.k) * arch.EJ_B
    misplaced = a.define("w_p", "m", arch.over_ds((arch.M_0 - H) * arm / stiffness))
    bending = a.define("w_e", "m", arch.over_ds((arch.M_0 - H * arm) * arch.y / stiffness))
    a.equation(
        "Fig. 11, thrust", Eq(misplaced + arch.shortening, H * arch.tie),
        erratum="The first integral, w_p, has (M_0 - H)(y + ε) where w_e has [M_0 - H(y + ε)] y. "
        "The second lacks H, and has the wrong sign as in eq. 8.",
        corrected=Eq(bending - H * arch.shortening, H * arch.tie),
    )  # fmt: skip
    per_force = y[h] / (E * F[h])
    a.formula(
        "Fig. 13, λ", per_force * share + per_force / (k[h] + 1), per_force * S_r[h],
        erratum="The first term lacks S_L. The second lacks P, which the text takes as 1 t.",
        corrected=per_force * share * S_L + per_force / (k[h] + 1) * P[h],
    )  # fmt: skip
    a.formula(
        "Fig. 13, λ'", per_force * share * S_r[h], per_force * (S_r[h] - P[h] / (k[h] + 1)),
        erratum="The force is the Langer girder's, S_L, and not the rigid hanger's.",
        corrected=per_force * share * S_L,
    )  # fmt: skip
    a.formula(
        "Fig. 13, S_λ", -_jump(X, h, spacing), S_lambda[h], about="jump of the girder's shear"
    )


def _szeged(a: Audit) -> None:
    hangers = range(_SZEGED["hangers"])  # type: ignore[call-overload]
    spacing = _SZEGED["span"] / (_SZEGED["hangers"] + 1)
    loads = [{"kind": "point", "force": 1.0, "at": [spacing * (h + 1) for h in hangers]}]
    rigid, elastic, langer = (
        variant.solve(_SZEGED, loads).hanger_force.diagonal()
        for variant in (a, a.assuming(hanger_stretch=True), a.assuming(method="langer"))
    )
    excess = 100 * (rigid / langer - 1)
    # The text speaks of the hangers that it examined, and names only this one.
    a.claim(
        "Szeged, hanger 6", "Excess of its greatest ordinate over the Langer girder's, in %",
        "45", excess[5], corrected="107",
        not_reproduced="The number of hangers is not given, and 15 are assumed. The paper's own "
        "formula for S, with its k of 8 to 10, gives 55 % or more for any number from 10 to 20. "
        "As a share of the hanger's own ordinate, which may be what is meant, ours is 52 %.",
    )  # fmt: skip
    a.claim(
        "Szeged, Fig. 15", "Relief of hanger 6 by its stretch, under a load at its foot, in %",
        "10", 100 * (1 - elastic[5] / rigid[5]), not_reproduced=_NO_SECTIONS, corrected="24",
    )  # fmt: skip
    stresses = "Stresses need the arch's section modulus, which is not given."
    a.not_audited("Szeged, arch stresses 10 % and 1 %", stresses)
    a.not_audited("Vásárosnamény, arch stresses 10 %", stresses)
    a.not_audited("Szeged, span", "The text gives 147.20 m and the summaries 146 m.")
