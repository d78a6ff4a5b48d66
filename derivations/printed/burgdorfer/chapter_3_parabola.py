"""Chapter III § 4: closed forms and rules of thumb for the parabolic arch."""

from typing import TypedDict, Unpack

from sympy import Expr, Rational, oo

from thrustline.audit import Audit

from .chapter_3_laws import moment_of_w
from .notation import Book, load_symbols

# The arch for which the book gives its rules of thumb, with p l² = 1 and (d_s / f)² = 1e-4.
DEPTH = 0.01
SLAB = {
    "span": 1,
    "rise": 1,
    "section_ratio": 0.3,
    "crown_inertia": DEPTH**3 / 12,
    "crown_area": DEPTH,
}


class _Range(TypedDict):
    over: dict[Expr | str, tuple[Expr, Expr]]
    within: float


class _Difference(TypedDict, total=False):
    erratum: str
    not_reproduced: str
    corrected: str


def audit(a: Audit) -> None:
    b = Book(a.where({"m": 1}), symmetric=True)
    P, xi_m, t_0 = load_symbols(b.a)
    _denominators(b)
    _influence_lines(b, P, xi_m)
    _uniform_load(b)
    _rules_of_thumb(a)
    _slab(b, t_0)
    h = b.a.symbol("h_B", "m", between=(0.5, 2))
    a = b.under({"kind": "braking", "force": -P, "at": b.l / 2, "height": h}).where({"n": 1})
    X = P * (-Rational(1, 2) - 5 * h / (6 * b.f))
    a.limit("eq. III-38", X, b.X, to={"F_s": oo}, about="X")
    Y = P * (-3 * b.f / (4 * b.l) - 3 * h / (2 * b.l))
    a.formula("eq. III-38", Y, b.Y, about="Y, its two illegible numerators taken as 3")


def _denominators(b: Book) -> None:
    a, l, f, EJ = b.a, b.l, b.f, b.E * b.a["J_s"]
    n, r, N, mu = a["n", "r", "N_x", "mu"]
    slender = a["J_s"] / (b.F_s * f**2)
    a.formula("eq. III-21", (r + 5 * n) / (5 * (r + 5)) * l * f**2 / EJ, N, about="N")
    a.formula("eq. III-21", 5 * (r + 5) / (r + 5 * n) * slender, mu, about="μ")
    a.formula("eq. III-22", (r + 3 * n) / (12 * (r + 3)) * l**3 / EJ, b.d_yy)
    linear, square = a.where({r: 1}), a.where({r: 2})
    linear.formula("eq. III-21", (1 + 5 * n) / 30 * l * f**2 / EJ, N, about="N, r = 1")
    linear.formula("eq. III-21", 30 / (1 + 5 * n) * slender, mu, about="μ, r = 1")
    linear.formula("eq. III-22", (1 + 3 * n) / 48 * l**3 / EJ, b.d_yy, about="r = 1")
    square.formula("eq. III-21", (2 + 5 * n) / 35 * l * f**2 / EJ, N, about="N, r = 2")
    square.formula("eq. III-21", 35 / (2 + 5 * n) * slender, mu, about="μ, r = 2")
    a.where({n: 1}).formula("eq. III-21", 5 * slender, mu, about="μ, n = 1")


def _influence_lines(b: Book, P: Expr, s: Expr) -> None:
    a = b.under({"kind": "point", "force": P, "at": b.at(s)})
    n, r, mu = a["n", "r", "mu"]
    size, opening = P * b.f * b.l**2 / (48 * b.E * a["J_s"]), -a["delta_x0"]
    I = {power: moment_of_w(a, power) for power in (2, 3, 4)}
    general = s**4 / 12 - (1 - n) * s ** (r + 4) / ((r + 3) * (r + 4)) - I[3] * s + I[4]
    a.formula("eq. III-23", 12 * size * general, opening)
    general = s**3 / 6 - (1 - n) * s ** (r + 3) / ((r + 2) * (r + 3)) - I[2] * s + I[3]
    a.formula("eq. III-24", P * 3 * (r + 3) / (2 * (r + 3 * n)) * general, b.Y)

    case = a.where({r: 1})
    X = s**4 - 3 * (1 - n) * s**5 / 5 - (1 + 3 * n) * s + 3 * (1 + 4 * n) / 5
    Y = (s**3 - (1 - n) * s**4 / 2 - (1 + 2 * n) * s + (1 + 3 * n) / 2) / (1 + 3 * n)
    case.formula("eq. III-23", size * X, opening, about="r = 1")
    case.formula("eq. III-24", P * Y, b.Y, about="r = 1")

    case = a.where({r: 2})
    X = s**4 - 2 * (1 - n) * s**6 / 5 - 4 * (2 + 3 * n) * s / 5 + 1 + 2 * n
    Y = 1.25 * s**3 - 0.375 * (1 - n) * s**5 - 1.875 * (1 + n) * s + (2 + 3 * n) / 2
    case.formula("eq. III-23", size * X, opening, about="r = 2")
    case.formula("eq. III-24", P * Y / (2 + 3 * n), b.Y, about="r = 2")

    case = a.where({n: 1})
    X = 5 * b.l / (48 * b.f) * (s**4 - 4 * s + 3)
    case.formula("eq. III-23", P * X, b.X * (1 + mu), about="n = 1")
    case.formula("eq. III-24", P * (s**3 / 4 - 3 * s / 4 + Rational(1, 2)), b.Y, about="n = 1")


def _uniform_load(b: Book) -> None:
    l, f, p = b.l, b.f, b.a.symbol("p_v", "N/m", between=(1e4, 3e4))
    n, r, mu, J_s, M = b.a["n", "r", "mu", "J_s", "M"]
    K = (r + 3) * (r + 4 * n) / ((r + 4) * (r + 3 * n))
    half_X, half_Y = p * l**2 / (16 * f * (1 + mu)), 3 * K * p * l / 32

    whole = b.under({"kind": "uniform", "intensity": p})
    whole.formula("III § 4c", p * l**2 / (8 * f * (1 + mu)), b.X, about="X under full load")

    a = b.under({"kind": "uniform", "intensity": p, "to": l / 2}).where({"n_s": 2})
    a.formula("eq. III-25", half_X, b.X)
    a.formula("eq. III-26", half_Y, b.Y)
    correction = 5 * (r + 5) / (r + 5 * n) * J_s / (b.F_s * f**2)
    solid: _Range = {"over": {J_s: (0.05, 0.5)}, "within": 0.001}
    left, right = -(1 - 3 * K / 4 + correction), 1 - 3 * K / 4 - correction
    a.approximation("eq. III-27", left * p * l**2 / 16, M[0], about="left", **solid)
    a.approximation("eq. III-27", right * p * l**2 / 16, M[1], about="right", **solid)
    left, right = (1 + mu) ** 2 - 3 * K / 4 * (1 + mu), 1 - mu**2 - 3 * K / 4 * (1 + mu)
    for side, offset, moment in (("A", -f * left, M[0]), ("B", f * right, M[1])):
        about = f"offset of the thrust line at {side}"
        a.approximation("after eq. III-27a", offset, moment / b.X, about=about, **solid)

    a = b.under({"kind": "uniform", "intensity": p, "to": b.at(Rational(1, 5))})
    less = (r + 5) / (r + 5 * n) * ((r + 4 * n) / (r + 4) - 2 * (r + 3 * n) / (15 * (r + 3)))
    X = half_X - 5 * p * l**2 / (160 * f * (1 + mu)) * less
    Y = half_Y - p * l / 20 * (1 - 3 * (r + 3) * (r + 2 * n) / (20 * (r + 3 * n) * (r + 2)))
    about = "X, its doubtful divisor read as 160"
    a.approximation("eq. III-30", X, b.X, over={n: (0.1, 1)}, within=0.01, about=about)
    a.approximation("eq. III-30", Y, b.Y, over={n: (0.1, 1)}, within=0.01, about="Y")


def _rules_of_thumb(a: Audit) -> None:
    """Each rule is M = ± p l² / A - p (d l / f)² / B, and the book states A and B."""

    def divisors(station: int, n: float, start: float, end: float) -> tuple[float, float, float]:
        inputs = SLAB | {"section_ratio": n}
        loads = [{"kind": "uniform", "intensity": 1, "from": start, "to": end}]
        rigid = a.solve(inputs | {"crown_area": 1e9}, loads)
        moment = rigid.moment[station]
        lost = moment - a.solve(inputs, loads).moment[station]
        return 1 / abs(moment), DEPTH**2 / lost, 1 / rigid.thrust

    def claim(
        source: str, about: str, printed: str, derived: float, **rest: Unpack[_Difference]
    ) -> None:
        a.claim(source, about, printed, derived, units=0.5, relative=0.025, **rest)

    moment, shortening, thrust = divisors(0, 0.2, 0, 1 / 2)
    claim("after eq. III-27a", "divisor of the thrust line's offset", "3", moment / thrust)
    claim("eq. III-27a", "divisor of the moment under half load", "49", moment)
    claim("eq. III-27a", "divisor of its correction", "13", shortening)
    moment, shortening, thrust = divisors(0, 0.3, 2 / 5, 1)
    claim("eq. III-31", "divisor of the greatest springing moment", "43", moment)
    claim("eq. III-31", "divisor of its correction", "11", shortening)
    claim("eq. III-31", "divisor of the thrust with it", "11", thrust)
    moment, shortening, thrust = divisors(8, 0.3, 0, 5 / 12)
    claim("eq. III-32", "divisor of the greatest moment at the sixth point", "108", moment)
    claim("eq. III-32", "divisor of its correction", "235", shortening)
    claim("eq. III-32", "divisor of the thrust with it", "26.1", thrust)
    moment, shortening, _ = divisors(8, 0.3, 5 / 12, 1)
    claim("eq. III-32", "divisor of the least moment there", "108", moment)
    claim(
        "eq. III-32",
        "divisor of the least moment's correction",
        "235",
        shortening,
        erratum="It repeats the greatest moment's correction, but the thrust that goes with the "
        "least moment is 2.3 times as large.",
        corrected="104",
    )


def _slab(b: Book, t_0: Expr) -> None:
    """A rectangular section of the width b_0, with n = 0.3."""
    d_s, J_s, H, i, alpha = b.a["d_s", "J_s", "H_g", "i", "alpha_t"]
    f, width = b.f, b.a.symbol("b_0", "m", between=(1, 2))
    slab = {"n": 0.3, "r": 1, J_s: width * d_s**3 / 12, b.F_s: width * d_s, "beta_b": 1}
    # The book drops μ, which is about (d_s / f)², beside 1.
    thin: _Range = {"over": {d_s: (f / 30, f / 10)}, "within": 0.02}
    b.a.where(slab).approximation("eq. III-34", -((d_s / f) ** 2) * H, b.X - H, **thin)
    warmth = {"kind": "temperature", "change": t_0}
    X_t = b.E * alpha * t_0 * width * d_s**3 / f**2
    about = "as the line after it has it"
    b.under(warmth).where(slab).approximation("eq. III-35", X_t, b.X, about=about, **thin)

    a = b.a.where(slab | {"n_s": 7}, loads=[warmth])
    d, bending = a["d"][i], (a["sigma_o"][i] - a["sigma_u"][i]) / 2
    excess = H / b.F_s - b.E * alpha * t_0
    # Unlike at the springing, the book leaves out cos φ here, as suits a flat arch.
    a.where({i: 2, f: (b.l / 12, b.l / 6)}).approximation(
        "eq. III-36", d / (2 * f) * excess, bending, over=thin["over"], within=0.05, about="sixth"
    )
    springing = 1.8 * d * a["cos phi"](1) / f * excess
    a.where({i: 0}).approximation("eq. III-36", springing, bending, about="springing", **thin)
