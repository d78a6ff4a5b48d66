"""Extremes over a coordinate, special functions, Macaulay brackets, and sums and integrals to ∞."""

import math

import numpy as np
import pytest
from scipy import special
from support import assert_close, assert_matches_exact, own_solver, write_derivation

from thrustline._base.errors import DerivationError
from thrustline._cli import main

PURE = """
k = t.input("k", "k", "1", "Factor", example=1.0)
x, y = (t.coordinate(s, "1", "Place") for s in "xy")
m, n = (t.index(s, 1, oo, "term") for s in "mn")
"""


def solver_of(folder, formulas):
    lines = [
        f't.result("r{i}", t.define("r_{i}", "1", "Value", {formula}), on_request=True)'
        for i, formula in enumerate(formulas)
    ]
    return own_solver(folder, PURE + "\n".join(lines))


def check(folder, cases, tolerance, exact_tolerance):
    """Each case is a formula, a value of k and the result, which is None for status 1."""
    formulas = list(dict.fromkeys(case[0] for case in cases))
    solver, wrong = solver_of(folder, formulas), []
    for formula, k, expected, *exact in cases:
        name = f"r{formulas.index(formula)}"
        found = solver.solve({"k": k}, (), [name])
        if expected is None:
            right = found.status == 1
        else:
            right = found.results[name] == pytest.approx(expected, rel=tolerance, abs=1e-15)
        wrong += [] if right else [(formula, k, expected, found.results[name])]
        if exact and right:
            assert_matches_exact(solver, {"k": k}, results=[name], tolerance=exact_tolerance)
    assert not wrong, "\n".join(map(str, wrong))


def test_extremes_are_global(tmp_path):
    layer, waves = "exp(-k * x) * sin(k * x), (x, 0, 1)", "sin(k * x) + x / 1e8, (x, 0, 1)"
    cusp = "x**0.3 + 2 / (1 + ((x - k) * 1e6)**2), (x, 0, 1)"
    last = (math.pi / 2 + 2 * math.pi * 159) / 1000
    crest = math.exp(-math.pi / 4) / 2**0.5
    cases = [
        *((f"Maximum({layer})", k, crest, "exact") for k in (3, 1e3, 1e6)),
        (f"MaximumAt({layer})", 1e3, math.pi / 4e3, "exact"),
        (f"Minimum({layer})", 1e3, -crest * math.exp(-math.pi)),
        (f"MaximumAt({waves})", 1001, last * 1000 / 1001),
        ("MaximumAt(sin(k * x), (x, 0, 1))", 100, math.pi / 200, "exact"),
        ("Maximum(x + 2 / (1 + ((x - 0.3) / k)**2), (x, 0, 1))", 1e-6, 2.3),
        ("Maximum(x + 2 * exp(-((x - 0.3) / k)**4), (x, 0, 0.3 + k))", 1e-13**0.5, 2.3 + 1.2e-9),
        ("Maximum(Piecewise((x, x < k), (0, True)), (x, 0, 1))", 0.7, 0.7, "exact"),
        ("MaximumAt(Min(x, k), (x, 0, 1))", 0.7, 0.7, "exact"),
        ("Maximum(Min(cos(x), x * k), (x, 0, 1))", 1, 0.7390851332151607, "exact"),
        ("Maximum(Mod(x, k), (x, 0, 1))", 0.3, 0.3),
        ("Maximum(abs(sin(x) - k), (x, 0, 6))", 0.5, 1.5),
        ("Minimum(x**2 * log(x) * k, (x, 0, 1))", 1, -1 / (2 * math.e)),
        ("Maximum(1 - x**(k / 7), (x, 0, 1))", 1, 1),
        *((f"Maximum({cusp})", k, 2 + k**0.3) for k in (0.1, 0.3)),
        ("MaximumAt(x**0.5 - x / k, (x, 0, 1))", 1e-3, 1e-6 / 4),
        ("Maximum(x - abs(x - 0.4)**k, (x, 0, 1))", 0.6, 0.4),
        ("MinimumAt(exp(-k * x), (x, 0, 1))", 100, 1),
        ("Maximum(x * k, (x, k, k))", 2, 4),
        ("1 + Maximum((x + k)**2 - x**2 - 2 * k * x - k**2, (x, 0, 1))", 0.7, 1),
        ("Maximum(sin(x) * sin(k * y) + x / 2, (x, 0, 3), (y, 0, 1))", 2, 0.75**0.5 + math.pi / 3),
        *(("Maximum(1 / (x - k), (x, 0, 1))", k, None) for k in (0, 0.3, 0.5, 1)),
        ("Maximum(-1 / (x - k)**2, (x, 0, 1))", 0.31, None),
        ("Maximum(tan(k * x), (x, 0, 1))", math.pi / 2, None),
        ("Maximum(tan(k * x), (x, 0, 1))", 2, None),
        ("Minimum(log(abs(cos(k * x))), (x, 0, 1))", 2, None),
        ("Maximum(sqrt(k - x), (x, 0, 1))", 0.9, None),
    ]
    check(tmp_path, cases, 1e-9, 1e-11)


BEAM = """
l = t.input("span", "l", "m", "Span", above=0, example="10 m")
point = t.point_loads(l)
x, s = (t.coordinate(name, "m", "Position") for name in "xs")
i = t.index("i", 1, 4, "panel")
def bent(at):
    return x * (l - at) / l - SingularityFunction(x, at, 1)
M = t.define("M", "N*m", "Moment", point.sum(point.force * bent(point.at)), of=x)
V = t.define("V", "N", "Shear", M(x).diff(x), of=x)
own = Maximum(M(x), (x, (i - 1) * l / 4, i * l / 4))
panels = t.define("M_p", "N*m", "Greatest in a panel", own, over=i)
t.result("panels", panels)
for name, unit, formula in [
    ("top", "N*m", Maximum(M(x), (x, 0, l))),
    ("place", "m", MaximumAt(M(x), (x, 0, l))),
    ("shear", "N", Maximum(abs(V(x)), (x, 0, l))),
    ("panel", "1", MaximumAt(panels[i], (i, 1, 4))),
    ("area", "N*m^2", Integral(M(x), (x, 0, l))),
]:
    t.result(name, t.define(name, unit, name.title(), formula))
moving = t.define("m", "m", "Moving load", Maximum(bent(s), (x, 0, l), (s, 0, l)))
t.result("moving", moving, on_request=True)
"""


def test_a_beam_under_many_loads_in_a_batch(tmp_path):
    solver, random = own_solver(tmp_path, BEAM), np.random.default_rng(1)
    at, force, spans = random.uniform(0, 10, 12), random.uniform(-1, 3, 12), np.linspace(10, 30, 7)
    loads = [{"kind": "point", "force": f, "at": a} for f, a in zip(force, at, strict=True)]
    found = solver.solve({"span": spans}, loads, ["top", "place", "shear", "moving"])
    left = (force * (1 - at / spans[:, None])).sum(axis=1)[:, None]
    moments = left * at - np.maximum(at[:, None] - at, 0) @ force
    shears = np.hstack([left, left - np.cumsum(force[at.argsort()])])
    assert_close(found.top, moments.max(axis=1), 1e-13)
    assert_close(found.place, at[moments.argmax(axis=1)], 1e-15)
    assert_close(found.shear, abs(shears).max(axis=1), 1e-13)
    assert_close(found.moving, spans / 4, 1e-12)
    assert_matches_exact(solver, {"span": 10}, loads[:3], tolerance=1e-12)


def test_special_functions(tmp_path):
    cases = [
        (
            "besseli(0, 0.999 * k) / besseli(0, k)",
            1e3,
            special.i0e(999) / special.i0e(1e3) / math.e,
        ),
        ("besselk(1, k) * besseli(1, k)", 1e3, special.k1e(1e3) * special.i1e(1e3)),
        ("exp(k**2) * erfc(k)", 40, special.erfcx(40)),
        ("gamma(k + 1.5) / gamma(k + 0.5)", 300, 300.5),
        ("ber(k).diff(k)", 3, special.berp(3)),
        ("kei(k).diff(k, 2)", 3, special.ker(3) - special.keip(3) / 3),
        ("kei(k)", 0, -math.pi / 4),
        ("(bei(k).diff(k, 2) + bei(k).diff(k) / k) / ber(k)", 2000, 1),
        ("elliptic_pi(0, k, 0.3)", 4, special.ellipkinc(4, 0.3)),
        ("elliptic_e(k, 0.3)", 4, special.ellipeinc(4, 0.3)),
        ("SingularityFunction(k, 0.3, 0)", 0.3, 1),
    ]
    cases = [(*case, "exact") for case in cases]
    undefined = [("bessely(0, k)", -1, None), ("SingularityFunction(k, 0.5, -1)", 0.5, None)]
    check(tmp_path, cases + undefined, 1e-10, 1e-10)


def test_series_converge_or_fail(tmp_path):
    odd = "(2 * m - 1)"
    settled = f"1 - Sum(8 / ({odd} * pi)**2 * exp(-({odd} * pi / 2)**2 * k), (m, 1, oo))"
    plate = "sin(m * pi * k) * sin(n * pi / 2) / (m * n * (m**2 + n**2)**2)"
    cases = [
        ("Sum(m**-k, (m, 1, oo))", 2, math.pi**2 / 6, "exact"),
        ("Sum(m**-k, (m, 1, oo))", 1.5, special.zeta(1.5)),
        *(("Sum(m**-k, (m, 1, oo))", k, None) for k in (1, 0.5, 0, -1)),
        ("Sum(1 / m**2 + k / m, (m, 1, oo))", 1e-9, None),
        ("Sum((-1)**m / m**k, (m, 1, oo))", 1, -math.log(2), "exact"),
        *(("Sum((-1)**m / m**k, (m, 1, oo))", k, None) for k in (0, -1)),
        *(("Sum(sin(m * k) / m, (m, 1, oo))", k, (math.pi - k) / 2) for k in (0.01, 1, 3)),
        ("Sum(sin(m * k) / m, (m, 1, oo))", math.pi, 0),
        ("Sum(sin(m * k)**2 / m**2, (m, 1, oo))", 1, (math.pi - 1) / 2),
        *((settled, k, 2 * (k / math.pi) ** 0.5) for k in (1e-2, 1e-5, 1e-8)),
        (f"1 + {settled}", 0, 1),
        ("Sum(sin(m * k) / m, (m, 1, oo))", 1e-6, None),
        ("Sum(k**m / factorial(m), (m, 0, oo))", 300, math.exp(300), "exact"),
        ("Sum(1 / (m**2 + k**2), (m, -oo, oo))", 1, math.pi / math.tanh(math.pi)),
        ("Sum(exp(-(m - k)**2 / 1e4), (m, 1, oo))", 5000, 100 * math.pi**0.5),
        ("Sum(Piecewise((1 / m / (m + 1), m < k), (0, True)), (m, 1, oo))", 1e4, 1 - 1e-4),
        (
            f"1 / 3 - 64 / pi**5 / k * Sum(tanh({odd} * pi * k / 2) / {odd}**5, (m, 1, oo))",
            1,
            0.140577014955,
        ),
        (
            f"16 / pi**6 * Sum({plate} * sin(m * pi / 2)**2, (m, 1, oo), (n, 1, oo))",
            0.5,
            0.00406235266068,
        ),
        (
            "Sum(1 / (m**2 + n**2)**k, (m, 1, oo), (n, 1, oo))",
            2,
            special.zeta(2) * 0.915965594177219 - special.zeta(4),
        ),
        ("Sum(1 / (m**2 + n**2)**k, (m, 1, oo), (n, 1, oo))", 1, None),
    ]
    check(tmp_path, cases, 2e-9, 1e-10)


@pytest.mark.thorough
def test_integrals_to_infinity(tmp_path):
    cases = [
        *(
            ("Integral(exp(-x / k) * cos(x / k), (x, 0, oo))", k, k / 2, "exact")
            for k in (1e-6, 1e6)
        ),
        ("Integral(exp(-x / k) * cos(x), (x, 0, oo))", 300, 300 / (1 + 300**2)),
        ("Integral(exp(-(x - k)**2), (x, 0, oo))", 1e5, math.pi**0.5),
        ("Integral(exp(-(x - k)**2), (x, -oo, oo))", -1e5, math.pi**0.5, "exact"),
        ("Integral(exp(-abs(x - k)), (x, oo, -oo))", 7, -2, "exact"),
        ("Integral(x**-k, (x, 1, oo))", 1.5, 2, "exact"),
        *(("Integral(x**-k, (x, 1, oo))", k, None) for k in (1, 0.5, 0)),
        ("Integral(exp(-x) / x**k, (x, 0, oo))", 0.5, math.pi**0.5, "exact"),
        ("Integral(exp(-x) / x**k, (x, 0, oo))", 1, None),
        *(("Integral(sin(k * x) / x, (x, 0, oo))", k, math.pi / 2) for k in (1e-3, 1, 1e3)),
        ("Integral(sin(k * x)**2 / x**2, (x, 0, oo))", 1, math.pi / 2),
        ("Integral(cos(k * x) / (1 + x**2), (x, 0, oo))", 2, math.pi / 2 / math.e**2, "exact"),
        ("Integral(besselj(0, k * x), (x, 0, oo))", 2, 0.5),
        ("Integral(x**k / (exp(x) - 1), (x, 0, oo))", 3, math.pi**4 / 15),
        ("Integral(sqrt(-k) * exp(-x), (x, 0, oo))", 1, None),
        ("Integral(sin(k * x), (x, 0, oo))", 1, None),
    ]
    check(tmp_path, cases, 1e-9, 1e-9)


@pytest.mark.parametrize(
    ("formula", "remedy"),
    [
        ("Maximum(sin(k * x), (x, 0, 1)).diff(k)", "derivative of a jump or an extreme"),
        ("Integral(SingularityFunction(x, k, -1), (x, 0, 1))", "closed_form=True"),
        ("MaximumAt(x * y, (x, 0, 1), (y, 0, 1))", "gives one position"),
        ("Maximum(exp(-x), (x, 0, oo))", "finite limits"),
    ],
)
def test_refusals(tmp_path, formula, remedy):
    with pytest.raises(DerivationError, match=remedy):
        solver_of(tmp_path, [formula])


PLATE = """
a = t.input("side", "a", "m", "Side", above=0, example="4 m", default=4)
q = t.input("load", "q", "kN/m^2", "Load", default=10)
x = t.coordinate("x", "m", "Position")
m, n = (t.index(s, 1, oo, "term") for s in "mn")
c = t.define("c", "kN/m^2", "Coefficient", 2 * q * (1 - (-1)**m) / (m * pi), over=m)
wave = sin(m * pi * x / a)
strip = t.define("M_s", "kNm/m", "Moment in a strip", t.sum(c[m] * (a / m / pi)**2 * wave, m), of=x)
both = sin(m * pi / 2) * sin(n * pi / 2) / (m * n * (m**2 + n**2)**2)
w = t.define("w", "1", "Deflection", 16 / pi**6 * Sum(both, (m, 1, oo), (n, 1, oo)))
bent = q * (a * x / 4 - SingularityFunction(x, a / 2, 2) * 2 + SingularityFunction(x, a / 4, 1) * a)
shaped = bent * besseli(0, x / a) + q * a**2 * ber(x / a).diff(x) * a
M = t.define("M", "kNm/m", "Moment", shaped, of=x)
t.result("w", w)
t.result("strip", t.define("M_m", "kNm/m", "Moment at midspan", strip(a / 2)))
t.result("greatest", t.define("M_max", "kNm/m", "Greatest moment", Maximum(M(x), (x, 0, a))))
t.result("place", t.define("x_m", "m", "Its position", MaximumAt(M(x), (x, 0, a))))
t.result("reach", t.define("r", "m", "Reach", Integral(exp(-x / a), (x, 0, oo))))
t.figure("Moment in a strip", (x, 0, a), {"M_s": strip(x)})
"""


@pytest.mark.thorough
def test_the_report_shows_positions_and_first_terms(tmp_path):
    write_derivation(tmp_path, PLATE)
    case, report = tmp_path / "case.toml", tmp_path / "report.tex"
    case.write_text('theory = "own.py"', encoding="utf-8")
    assert main(["report", str(case), "-o", str(report)]) == 0
    text = report.read_text(encoding="utf-8")
    assert "no working found" not in text
    for part in ("\\langle", "\\infty", "\\cdots", "20.64", "3.358", "Kelvin function", "extreme"):
        assert part in text
