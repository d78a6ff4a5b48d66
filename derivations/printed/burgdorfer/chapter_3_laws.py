"""Chapter III §§ 2, 3 and 5 to 8: the laws of axis and section, and arches that follow them."""

from sympy import Eq, Expr, Integral, Rational, S, acosh, atan, cos, cosh, log, sin, sinh, tan

from thrustline.audit import Audit

from .notation import Book, load_symbols, solid


def audit(a: Audit) -> None:
    _thrust_line(a.where({"e_v": 0, "g_a": 0}, loads=[]))
    _sections(a.where({"e_v": 0}))
    _quartic(Book(a.assuming(axis="quartic", axial_strain="none"), symmetric=True))
    _improved_axis(a.where({"g_a": 0}))
    skew = a.theory("unsymmetric-arch")
    _sloping_deck(skew.where({"e_v": 0, "g_a": 0}, loads=[]))
    _skew_arches(Book(skew.assuming(axial_strain="none"), symmetric=False))
    for source, reason in {
        "eq. III-1": "It defines m.",
        "eqs. III-9, 12, 35, 49 and 50": "They are not legible. A line next to each is audited.",
        "eqs. III-10, 28, 29, 37 and 47": "They are not legible.",
        "eq. III-22, r = 2 and n = 1": "These special cases are not legible.",
        "eq. III-31, least moment": "It is not legible.",
        "Plates I to VI": "They are drawings.",
    }.items():
        a.not_audited(source, reason)


def moment_of_w(a: Audit, power: int) -> Expr:
    """The book's recurring (r + p n) / (p (r + p))."""
    r, n = a["r", "n"]
    return (r + power * n) / (power * (r + power))


def _thrust_line(a: Audit) -> None:
    l, f, g_s, m, k, xi, y, H, y_s = a["l", "f", "g_s", "m", "k", "xi", "y", "H_s", "y_s"]
    a.formula("eq. III-2", g_s * (1 + y(xi) / f * (m - 1)), a["g"](xi))
    left = y_s(xi).diff(xi, 2) - (m - 1) / f * g_s / H * l**2 / 4 * y_s(xi)
    a.where({H: (1e6, 2e6)}).equation(
        "eq. III-3", Eq(left, g_s / H * l**2 / 4), a.stated("funicular curve")
    )
    a.formula("eq. III-4", f / (m - 1) * (cosh(xi * k) - 1), y(xi))
    a.formula("eq. III-5", acosh(m), k)
    a.formula("eq. III-6", g_s * l**2 / (8 * f) * 2 * (m - 1) / k**2, a["H_g"])
    a.formula("eq. III-7", g_s * l / 2 * sinh(k) / k, a["V_g"](1))
    slope = a["tan phi"](xi)
    a.formula("eq. III-8", 4 * f**2 / l**2 * k**2 / (m - 1) ** 2 * sinh(xi * k) ** 2, slope**2)
    quarter = y(S.Half) / f
    squared = Eq(m + 1, 2 * quarter**2 * (m - 1) ** 2 + 4 * quarter * (m - 1) + 2)
    a.equation("eq. III-9", squared, about="the line before it")
    a.limit("III § 2a", f * xi**2, y(xi), to={m: 1}, about="the parabola")
    a.limit("III § 2a", g_s * l**2 / (8 * f), a["H_g"], to={m: 1}, about="its thrust")
    a.limit("III § 2a", 16 * xi**2, (l / f * slope) ** 2, to={m: 1}, about="its slope")
    beta = 4 * quarter
    quartic = f / 3 * ((4 * beta - 1) * xi**2 - 4 * (beta - 1) * xi**4)
    about = "its divisor 3 read from eq. III-42"
    a.approximation("eq. III-11", quartic, y(xi), over={m: (1, 10)}, within=0.015, about=about)
    ritter = (5 + m) * g_s * l**2 / (48 * f)
    a.approximation("eq. III-33", ritter, a["H_g"], over={m: (1, 3.5)}, within=0.06)


def _sections(a: Audit) -> None:
    J_s, n, r, d_s, i, xi = a["J_s", "n", "r", "d_s", "i", "xi_s"]
    a = a.where({"n_s": 5, i: (0, 2)})
    J, cos_phi = a["J"], a["cos phi"]

    def ratio(at: Expr) -> Expr:
        return J_s / (J[at] * cos_phi(xi[at]))

    a.formula("eq. III-17", 1 - (1 - n) * xi[i] ** r, ratio(i))
    a.where({r: 2}).formula("eq. III-17a", 1 - (1 - n) * xi[i] ** 2, ratio(i))
    a.formula("eq. III-18", n, ratio(0))
    exponent = -log((1 - ratio(1)) / (1 - n)) / log(10) / 0.30103
    a.approximation("eq. III-19", exponent, r, over={r: (0.125, 2)}, within=1e-6)
    c = 1 / (1 - (1 - n) * xi[i] ** r) ** Rational(1, 3)
    steep = (1 + a["tan phi"](xi[i]) ** 2) ** Rational(1, 6)
    a.formula("eq. III-20", d_s * c * steep / a["b"][i] ** Rational(1, 3), a["d"][i])


def _quartic(b: Book) -> None:
    P, s, _ = load_symbols(b.a)
    a, xi, l, f, EJ = b.a, b.xi, b.l, b.f, b.E * b.a["J_s"]
    beta, n, r, N = a["beta", "n", "r", "N_x"]
    A, B = 4 * beta - 1, beta - 1
    I = {power: moment_of_w(a, power) for power in range(3, 10)}
    a.formula("eq. III-11", f / 3 * (A * xi**2 - 4 * B * xi**4), a["y"](xi), about="as an axis")
    a.formula(
        "III § 5, heading",
        f * (A * xi**2 - 4 * B * xi**4),
        a["y"](xi),
        erratum="The divisor 3 is missing; eqs. III-39 and 40 have it.",
        corrected=f / 3 * (A * xi**2 - 4 * B * xi**4),
    )
    general = I[5] * A**2 - 8 * I[7] * A * B + 16 * I[9] * B**2
    a.formula("eq. III-39", l * f**2 / (9 * EJ) * general, N)
    linear = 3 * A**2 + 16 * B**2 - 90 * A * B / 7 + n * (15 * A**2 + 144 * B**2 - 90 * A * B)
    a.where({r: 1}).formula("eq. III-39", l * f**2 / (810 * EJ) * linear, N, about="r = 1")

    a = b.under({"kind": "point", "force": P, "at": b.at(s)})
    higher = A * s ** (r + 4) / ((r + 3) * (r + 4)) - 4 * B * s ** (r + 6) / ((r + 5) * (r + 6))
    general = A * s**4 / 12 - 2 * B * s**6 / 15 - (1 - n) * higher
    general += -s * (A * I[3] - 4 * B * I[5]) + A * I[4] - 4 * B * I[6]
    a.formula("eq. III-40", P * l**2 * f / (12 * EJ) * general, -a["delta_x0"])
    linear = 5 * A * s**4 - 8 * B * s**6 - (1 - n) * (3 * A * s**5 - 40 * B * s**7 / 7)
    linear += -s * (5 * A * (1 + 3 * n) - 8 * B * (1 + 5 * n))
    linear += 3 * A * (1 + 4 * n) - 40 * B * (1 + 6 * n) / 7
    a.where({r: 1}).formula(
        "eq. III-40", P * f * l**2 / (720 * EJ) * linear, -a["delta_x0"], about="r = 1"
    )


def _improved_axis(a: Audit) -> None:
    xi, f, l, e_v, n, r, m, i = a["xi", "f", "l", "e_v", "n", "r", "m", "i"]
    hogging, sagging = a["M_ko,min"][i], a["M_ku,max"][i]
    a = a.where(loads=[])
    a.formula("eq. III-41", (-hogging - sagging) / (2 * a["H"][i]), a["eta"][i])
    eta, eta_v = a["y"](xi) - f * a["S"](xi), e_v * f
    a.formula("eq. III-42", 16 * eta_v * xi**2 * (1 - xi**2) / 3, eta)
    a.formula("III § 6", 4 * eta_v / 3, eta.subs(xi, S.Half**S.Half), about="greatest η")

    # These are of first order in η, so they are held against the limit of ΔX / η_v.
    H, mu = a["H_g", "mu"]
    per_offset = (a["X"] - H / (1 + mu)) / eta_v
    size, share = -16 * H / (3 * f * (1 + mu)), 5 * (r + 7 * n) / (7 * (r + 5 * n) * (r + 7))
    a.where({m: 1}).approximation(
        "eq. III-43",
        size * (1 - share * (r + n)),
        per_offset,
        over={e_v: (1e-5, 1e-4)},
        within=1e-3,
        erratum="The last factor has r + n for r + 5; the numbers of eq. III-43a use r + 5.",
        corrected=size * (1 - share * (r + 5)),
    )
    stiff, _ = solid(a)
    stiff.where({m: 1, r: 1, n: 0.3}).approximation(
        "eq. III-43a", -1.8 * H / f, per_offset, over={e_v: (1e-4, 0.01)}, within=0.05
    )
    beta, N, EJ = 4 * a["S"](S.Half), a["N_x"], a["E"] * a["J_s"]
    bracket = (4 * beta - 1) * ((1 + 5 * n) / 30 - (1 + 7 * n) / 56)
    bracket -= 4 * (beta - 1) * ((1 + 7 * n) / 56 - (1 + 9 * n) / 90)
    # It rests on the quartic of eq. III-11, and is measured for the same m.
    a.where({r: 1, m: (1, 10)}).approximation(
        "eq. III-43a",
        -16 * H * f * l / (9 * EJ * N * (1 + mu)) * bracket,
        per_offset,
        over={e_v: (1e-4, 0.01)},
        within=0.05,
        about="the second of that number",
    )


def _sloping_deck(a: Audit) -> None:
    l, f, g_s, m, k, q, xi, l_y = a["l", "f", "g_s", "m", "k", "q", "xi", "l_y"]
    below_chord = f - a["z_a"](xi) + l_y * (1 - xi) / 2
    load = g_s * (1 + q * xi + below_chord / f * (m - 1))
    a.formula("eq. III-12", load, a["g"](xi), about="as the line after it has it")
    odd = sinh(xi * k) / sinh(k) - xi
    a.formula("eq. III-13", f / (m - 1) * (cosh(xi * k) - 1 + q * odd), below_chord)
    shift = below_chord - f * a["S"](xi)
    a.formula("eq. III-14", q * f / (m - 1) * odd, shift)
    a.limit("eq. III-13a", f * (xi**2 + q * xi * (xi**2 - 1) / 3), below_chord, to={m: 1})
    cubic = 8 * shift.subs(xi, S.Half) * xi * (1 - xi**2) / 3
    a.approximation("eq. III-15", cubic, shift, over={m: (1, 10)}, within=0.15)

    rigid = a.assuming(axial_strain="none")
    thrust = g_s * l**2 / (8 * f) * 2 * (m - 1) / k**2
    rigid.formula("eq. III-13", thrust, rigid["X"], about="the second of that number")

    a = a.where({q: 0})
    x = xi * l / 2
    below_crown = a["z_a"](0) - a["z_a"](xi)
    a.formula("eq. III-4'", x * l_y / l + f / (m - 1) * (cosh(xi * k) - 1), below_crown)
    slope = l_y / l + 2 * f * k / (l * (m - 1)) * sinh(xi * k)
    a.formula("III § 2c", slope, a["tan phi"](xi), about="slope")
    a = a.assuming(axial_strain="none")
    alpha = atan(l_y / l)
    oblique = g_s * (l / cos(alpha)) ** 2 / (8 * f) * 2 * (m - 1) / k**2 * cos(alpha)
    a.formula("eq. III-16", oblique, a["X"] / cos(alpha))
    a.formula("eq. III-16a", thrust, a["X"])


def _skew_arches(b: Book) -> None:
    P, xi_m, _ = load_symbols(b.a)
    l, f, EJ, psi = b.l, b.f, b.E * b.a["J_s"], b.psi
    q, l_y, n, m, d_xx, d_xy, d_yy = b.a["q", "l_y", "n", "m", "delta_xx", "delta_xy", "delta_yy"]
    I = {power: moment_of_w(b.a, power) for power in (3, 5, 7)}
    a = b.under({"kind": "point", "force": P, "at": b.at(xi_m)}).where({"e_G": 0, q: 0})
    a.formula("III § 7", l_y / l, tan(psi), about="the chord is the conjugate axis")
    # The level arch has the sloping span, and the same elastic weights ds / J.
    level_y, level_arm = b.a["y"](b.xi) - b.x * tan(psi), (b.x - b.x_at(xi_m)) / cos(psi)
    level_xx, level_mx = b.along(level_y**2 / b.J), -P * b.along(level_arm * level_y / b.J, xi_m)
    a.formula("eq. III-44", cos(psi) ** 2 * level_xx / b.E, b.d_xx, about="δ_xx")
    a.formula("eq. III-44", cos(psi) ** 2 * level_mx / b.E, -b.X * b.d_xx, about="δ_mx")
    a.where({m: 1, n: 1}).formula(
        "eq. III-45",
        P * 5 * l / cos(psi) / (48 * f) * (xi_m**4 - 4 * xi_m + 3),
        b.X,
        about="X as in a level arch with the sloping span",
    )
    a.formula(
        "eq. III-45",
        -a["delta_y0"] / a.define("deltabar_xx", "m/N", b.d_xx),
        b.Y,
        about="Y",
        erratum="Its denominator is δ_yy, not δ_xx.",
        corrected=-a["delta_y0"] / d_yy,
    )

    # With m = 1 the cubic of eq. III-15 is exact.
    a = b.a.where({"e_G": 0, l_y: 0, m: 1})
    dy_v = q * f * a["U"](S.Half)
    dN = 64 * dy_v**2 * l / (9 * EJ) * (I[3] - 2 * I[5] + I[7])
    a.formula("eq. III-46", I[5] * l * f**2 / EJ + dN, d_xx)
    a.formula("eq. III-48", I[3] * l**3 / (4 * EJ), d_yy)
    xi, r = b.xi, a["r"]
    mixed = xi * l / 2 * 8 * dy_v / 3 * (xi - xi**3) * l / 2 * (1 - (1 - n) * xi**r) / EJ
    a.formula("eq. III-49", 2 * Integral(mixed, (xi, 0, 1)), d_xy, about="the line before it")
    a.where({n: 1}).formula("eq. III-50", 32 * dy_v / (15 * l), tan(psi), about="n = 1")
    squares = d_xx * cos(psi) ** 2 + d_yy * sin(psi) ** 2
    a.formula(
        "III § 8, last formula",
        squares - d_xy * sin(psi) * cos(psi),
        b.d_xx,
        erratum="The mixed term lacks its factor 2.",
        corrected=squares - 2 * d_xy * sin(psi) * cos(psi),
    )
