"""Chapter I: the one-hinged arch of any shape, with normal and shear strain."""

from sympy import Eq, Expr, Rational, cos, sin, tan

from thrustline.audit import Audit

from ...mechanics import force_method
from . import elastic_weights
from .notation import Book, load_symbols


def audit(a: Audit) -> None:
    b = Book(a.theory("unsymmetric-arch").assuming(shear_strain=True), symmetric=False)
    P, xi_m, t_0 = load_symbols(b.a)
    _constants(b)
    _elastic_weights(a)
    _single_loads(b, P, xi_m)
    _dead_load_and_warmth(b, t_0)
    _abutments(b)
    for source, reason in {
        "eqs. I-5 to 7": "They name integrals, and place elastic weights at their antipoles.",
        "eqs. I-11, 23, 29a, 31 and 35": "Their final forms are not legible.",
        "eqs. I-12, 12a and 12b": "They read integrals from drawn funicular polygons.",
        "eqs. I-21 and 22": "They are audited in their symmetric form, eq. II-6.",
        "eq. I-30": "It is not legible. It links eqs. I-10 and 29, which are audited.",
        "ch. I, Tables 1 and 2": "They are not legible.",
    }.items():
        a.not_audited(source, reason)


def _constants(b: Book) -> None:
    a, E, x, y, phi, psi = b.a, b.E, b.x, b.y, b.phi, b.psi
    X, Y, d_xx, d_xy, d_yy = a["X", "Y", "delta_xx", "delta_xy", "delta_yy"]
    a.equation("eq. I-1", Eq(a["delta_x0"] + X * d_xx + Y * d_xy, 0), a.row(X), about="first line")
    a.equation("eq. I-1", Eq(a["delta_y0"] + X * d_xy + Y * d_yy, 0), a.row(Y), about="second line")
    mixed = a["y"](b.xi) * x / b.J - cos(phi) * sin(phi) * (1 / b.F - E / b.GF)
    square = b.along(x**2 / (E * b.J) + sin(phi) ** 2 / (E * b.F) + cos(phi) ** 2 / b.GF)
    a.formula("eq. I-3", b.along(mixed) / (E * square), tan(psi), about="conjugate axis")
    a.formula("eq. I-3a", d_xy / d_yy, tan(psi))
    along = y**2 / (E * b.J) + cos(phi - psi) ** 2 / (E * b.F) + sin(phi - psi) ** 2 / b.GF
    a.formula("eqs. I-2 and 4", b.along(along), b.d_xx, about="δ_xx")
    a.formula("eqs. I-2 and 4", square, d_yy, about="δ_yy")


def _elastic_weights(a: Audit) -> None:
    s_m, s_n = (a.symbol(name, "m") for name in ("s_m", "s_m+1"))
    J_m, J_n, J_o = (a.symbol(name, "m^4") for name in ("J_m", "J_m+1", "J_m+2"))
    before, here, after = (a.symbol(name, "m") for name in ("y_m-1", "y_m", "y_m+1"))
    first, second = force_method.bars(J_m, s_m), force_method.bars(J_n, s_n)
    derived = force_method.work(
        {first: (0, 1), second: (1, 0)}, {first: (before, here), second: (here, after)}
    )
    near, far = 2 * here + before, 2 * here + after
    a.formula("eq. I-13", s_n / (6 * J_n) * far + s_m / (6 * J_m) * near, derived)
    a.formula(
        "eq. I-14",
        s_n / J_o * far + s_m / J_m * near,
        6 * derived,
        about="with the weights as they are defined below it",
        erratum="The weight of panel m + 1 is given the inertia of panel m + 2.",
        corrected=s_n / J_n * far + s_m / J_m * near,
    )
    derived = elastic_weights.denominators(a)
    a.example("ch. I, Table 3", "6 E δ_xx", "72722", derived["X"], relative=0.005)
    a.example("ch. I, Table 4", "6 E δ_yy", "372400", derived["Y"], relative=0.005)


def _single_loads(b: Book, P: Expr, xi_m: Expr) -> None:
    E, x, y, phi, turned = b.E, b.x, b.y, b.phi, b.phi - b.psi
    at, arm, drop = b.at(xi_m), x - b.x_at(xi_m), y - b.y_at(xi_m)

    def check(a: Audit, source: str, about: str, size: Expr, of_X: Expr, of_Y: Expr) -> None:
        a.formula(source, size * b.along(of_X, xi_m) / (E * b.d_xx), b.X, about=f"X, {about}")
        a.formula(source, size * b.along(of_Y, xi_m) / (E * b.d_yy), b.Y, about=f"Y, {about}")

    a = b.under({"kind": "point", "force": P, "at": at})
    of_X = arm * y / b.J - sin(phi) * cos(turned) / b.F + cos(phi) * sin(turned) * E / b.GF
    of_Y = arm * x / b.J + sin(phi) ** 2 / b.F + cos(phi) ** 2 * E / b.GF
    check(a, "eqs. I-8 to 10", "vertical load", P, of_X, of_Y)
    i = a["i"]
    xi_k = a["xi_s"][i]
    a.formula("eq. I-15", a["M_c"][i] + b.X * b.y_at(xi_k) + b.Y * b.x_at(xi_k), a["M"][i])
    phi_A = phi.subs(b.xi, 1)
    shear = P * cos(phi_A) - b.X * sin(phi_A - b.psi) - b.Y * cos(phi_A)
    a.where({i: 0}).formula("eq. I-16", shear, a["Q"][i], about="shear, at A")

    a = b.under(
        {"kind": "horizontal", "force": -P * cos(b.psi), "at": at},
        {"kind": "point", "force": P * sin(b.psi), "at": at},
    )
    of_X = drop * y / b.J + cos(turned) ** 2 / b.F + sin(turned) ** 2 * E / b.GF
    of_Y = drop * x / b.J - cos(turned) * sin(phi) / b.F + cos(phi) * sin(turned) * E / b.GF
    check(a, "eqs. I-27 and 28", "load along the x axis", -P, of_X, of_Y)

    a = b.under({"kind": "moment", "moment": P * b.l, "at": at})
    check(a, "eq. I-29", "point moment", -P * b.l, y / b.J, x / b.J)


def _dead_load_and_warmth(b: Book, t_0: Expr) -> None:
    a, E, F_s, H = b.a, b.E, b.F_s, b.H_g
    l_y, f, sinking, gamma = a["l_y", "y_A", "w_G", "gamma"]
    l_x = b.l * cos(b.psi) + l_y * sin(b.psi)
    w_1, w_2 = b.along(b.x / b.J), b.along(b.y / b.J)
    # What the redundants have beyond the forces of the three-hinged arch.
    dX, dY = b.X - H / cos(b.psi), b.Y - H * (tan(b.psi) - a["tan phi"](b.xi_G))
    reach = f + l_x * b.X_PG - l_y * b.Y_PG
    a.formula("eq. I-17", -H * l_x / (E * b.d_xx * F_s), dX)
    a.formula("eq. I-18", H * l_y / (E * b.d_yy * F_s), dY)
    lost = -dX * b.X_PG * b.d_xx - dY * b.Y_PG * b.d_yy
    a.formula("eq. I-31a", H * f / F_s + E * lost, E * sinking)
    a.formula("eq. I-31b", H / F_s * reach, E * sinking)
    about = "the turn taken as ∫ M ds / EJ, in the sense opposite to eq. I-34"
    # The book writes sizes, with the signs of its own arch: here ΔX < 0 < ΔY, and Y < 0 < X below.
    a.formula("eq. I-32", dX * w_2 + dY * w_1, -E * gamma, about=about)

    a, strain = b.under({"kind": "temperature", "change": t_0}), a["alpha_t"] * t_0
    a.formula("eq. I-24", strain * l_x / b.d_xx, b.X, about="X")
    a.formula("eq. I-24", -strain * l_y / b.d_yy, b.Y, about="Y")
    lifted = -b.X * b.X_PG * b.d_xx - b.Y * b.Y_PG * b.d_yy
    ordinates = b.d_gx * b.X - b.Y_PG * b.d_yy * b.Y
    a.formula(
        "eq. I-33", -strain * f + ordinates, sinking, about="its unsigned factors given their signs"
    )
    a.formula("eq. I-33a", -strain * f + lifted, sinking)
    a.formula("eq. I-33b", -strain * reach, sinking)
    a.where({l_y: 0}).formula("eq. I-24a", 0, b.Y, about="Y, level springings")
    a.formula("eq. I-34", -b.X * w_2 - b.Y * w_1, E * gamma)

    shrinkage = Rational(25, 100_000)
    a = b.under({"kind": "shrinkage", "strain": shrinkage})
    a.formula("eq. I-25", -E * shrinkage * l_x / (E * b.d_xx), b.X, about="X")
    a.formula("eq. I-25", E * shrinkage * l_y / (E * b.d_yy), b.Y, about="Y")


def _abutments(b: Book) -> None:
    spread, sunk = (b.a.symbol(name, "m", between=(0.005, 0.02)) for name in ("Delta l_x", "delta"))
    left, right = (b.a.symbol(name, "1", between=(1e-4, 1e-3)) for name in ("tau_1", "tau_2"))
    a = b.under(
        {"kind": "spread", "distance": spread * cos(b.psi)},
        {"kind": "settlement", "left": sunk, "right": -spread * sin(b.psi)},
        {"kind": "rotation", "left": left, "right": right},
    )
    L_x = -spread - sunk * sin(b.psi) + b.y_at(1) * left + b.y_at(-1) * right
    L_y = spread * sin(b.psi) + sunk + b.x_at(1) * left + b.x_at(-1) * right
    a.formula("eqs. I-1a and 26", L_x / b.d_xx, b.X, about="X, yielding abutments")
    a.formula("eqs. I-1a and 26", L_y / b.d_yy, b.Y, about="Y, yielding abutments")
