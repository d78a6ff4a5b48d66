"""Chapter II: the symmetric one-hinged arch."""

from sympy import Expr, Rational

from thrustline.audit import Audit

from .notation import Book, load_symbols, solid


def audit(a: Audit) -> None:
    b = Book(a, symmetric=True)
    P, xi_m, t_0 = load_symbols(b.a)
    full = Book(a.assuming(axial_strain="full"), symmetric=True)
    _dead_load(b, full)
    _single_loads(b, P, xi_m)
    _braking(full, P)
    _imposed(b, t_0)
    a.not_audited("eq. II-10", "It is not legible. Eq. I-31b, of which it is a case, is audited.")


def _dead_load(b: Book, full: Book) -> None:
    a, E, l, f, H = b.a, b.E, b.l, b.f, b.H_g
    N, mu, e_v, i = a["N_x", "mu", "e_v", "i"]
    dX, w_2 = b.X - H, b.along(b.y / b.J, 0)
    a.formula("eq. II-1", 2 * b.along(b.y**2 / b.J, 0) + l / b.F_s, E * b.d_xx)
    a.formula("eq. II-2", 2 * b.along(b.x**2 / b.J, 0), E * b.d_yy, about="bending only")
    a.formula("eq. I-19", l / (b.F_s * E * N), mu)
    a.formula("eq. I-20", -mu / (1 + mu) * H, dX)
    a.formula("eq. II-5", -H * l / (E * b.F_s * N * (1 + mu)), dX)
    stiff, small = solid(a)
    stiff.approximation("eq. I-17a", -mu * H, dX, over=small, within=0.02, about="solid arches")
    below = a["z"][i] - a["z_t"][i]
    about = "thrust line at A, which is exactly μ f off the axis"
    stiff.where({i: 0}).approximation(
        "II § 3", mu / (1 - mu) * f, below, over=small, within=0.02, about=about
    )
    a.formula("eq. II-15", -dX * 2 * w_2, E * a["gamma"])

    off = a.where({e_v: (0.005, 0.02)})
    eta = f * (a["zeta"](b.xi) - a["S"](b.xi))
    from_offset = -2 * H / (E * N * (1 + mu)) * b.along(eta * b.y / b.J, 0)
    off.formula("eq. II-6", from_offset, dX + mu / (1 + mu) * H)

    full.a.approximation(
        "eq. II-11",
        H * f / b.F_s + dX * E * b.d_gx - H * b.along(eta * b.x / b.J, 0),
        E * a["w_G"],
        over={e_v: (-0.005, 0)},
        within=0.02,
    )


def _single_loads(b: Book, P: Expr, xi_m: Expr) -> None:
    E, x, y, arm = b.E, b.x, b.y, b.x - b.x_at(xi_m)
    N, mu, gamma = b.a["N_x", "mu", "gamma"]
    w_2 = b.along(y / b.J, 0)
    a = b.under({"kind": "point", "force": P, "at": b.at(xi_m)})
    for_X = b.along(arm * y / b.J, xi_m)
    a.formula("eq. II-3", P / (E * N * (1 + mu)) * for_X, b.X)
    a.formula("eq. II-4", P / (E * b.d_yy) * b.along(arm * x / b.J, xi_m), b.Y)
    far = b.under({"kind": "point", "force": P, "at": b.at(-xi_m)})
    sinking = -abs(b.d_gx) * b.X + b.d_yy * abs(b.Y) / 2
    far.formula("eq. II-14", sinking, a["w_G"], about="all factors unsigned")
    X_pi, straight = 2 * w_2 / (E * b.d_xx), b.along(arm / b.J, xi_m)
    about = "the turn taken in the sense opposite to eqs. II-15 to 17"
    a.formula("eq. II-18", P * (X_pi * for_X - straight), -E * gamma, about=about)


def _braking(b: Book, P: Expr) -> None:
    E, w_1, w_2 = b.E, b.along(b.x / b.J, 0), b.along(b.y / b.J, 0)
    h = b.a.symbol("h_B", "m", between=(0.5, 2))
    a = b.under({"kind": "braking", "force": -P, "at": b.l / 2, "height": h})
    a.formula("eq. II-8", P * (-Rational(1, 2) - h / (E * b.d_xx) * w_2), b.X)
    a.formula("eq. II-9", P * (-b.X_PG * b.d_xx / b.d_yy - h / (E * b.d_yy) * w_1), b.Y)


def _imposed(b: Book, t_0: Expr) -> None:
    sinking, gamma, alpha = b.a["w_G", "gamma", "alpha_t"]
    w_2 = b.along(b.y / b.J, 0)
    a = b.under({"kind": "temperature", "change": t_0})
    a.formula("eq. II-7", alpha * t_0 * b.l / b.d_xx, b.X)
    a.formula("eq. II-12", -alpha * t_0 * (b.f + b.l * b.X_PG), sinking)
    a.formula("eq. II-16", -2 * alpha * t_0 * b.l / b.d_xx * w_2, b.E * gamma)

    spread = b.a.symbol("Delta l_x", "m", between=(0.005, 0.02))
    a = b.under({"kind": "spread", "distance": spread})
    a.formula("eq. II-13", spread * b.X_PG, sinking)
    a.formula("eq. II-17", 2 * spread / b.d_xx * w_2, b.E * gamma)
