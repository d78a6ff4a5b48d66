"""Boundary-value problems, against closed forms and SciPy."""

import numpy as np
import pytest
from scipy.integrate import solve_bvp
from support import assert_close, assert_matches_exact, own_solver

from thrustline import DerivationError
from thrustline._cli import main

HEAD = """
l = t.input("length", "l", "m", "Length", above=0, default=10)
B = t.input("stiffness", "B", "N*m^2", "Stiffness", above=0, default=2e7)
q = t.input("load", "q", "N/m", "Load", default=5e3)
x = t.coordinate("x", "m", "Position")
w = t.unknown("w", "m", "Deflection", of=x)
i = t.index("i", 0, 8, "station")
def d(f, n, at): return f(x).diff(x, n).subs(x, at)
def along(name, unit, f): t.result(name, t.define(name + "_i", unit, name, f(l * i / 8), over=i))
def one(name, unit, value): t.result(name, t.define(name + "_0", unit, name, value))
pinned = [Eq(d(w, n, end), 0) for n in (0, 2) for end in (0, l)]
"""
TANK = """
beta = t.input("beta", "beta", "1/m", "Wave number", above=0, default=0.5)
M = t.define("M", "N*m", "Moment", B * w(x).diff(x, 2), of=x)
shell = Eq(B * w(x).diff(x, 4) + 4 * B * beta**4 * w(x), q * (1 - x / l))
ends = [Eq(w(0), 0), Eq(d(w, 1, 0), 0), Eq(M(l), 0), Eq(d(w, 3, l), 0)]
t.solve(w, [shell, *ends], between=(0, l))
along("deflection", "m", w)
one("moment", "N*m", M(0))
one("shear", "N", d(M, 1, 0))
one("fifth", "1/m^4", d(w, 5, 0))
one("carried", "N", Integral(4 * B * beta**4 * w(x), (x, 0, l)))
"""
STEPPED = """
point, uniform = t.point_loads(l), t.uniform_loads(l)
t.example_load({"kind": "point", "force": "10 kN", "at": "2 m"})
t.example_load({"kind": "uniform", "intensity": "3 kN/m", "from": "1 m", "to": "8 m"})
EI = t.define("EI", "N*m^2", "Stiffness", Piecewise((3 * B, x < l / 3), (B, True)), of=x)
R = t.unknown("R", "N", "Reaction")
M = t.define("M", "N*m", "Moment", -EI(x) * w(x).diff(x, 2), of=x)
V = t.define("V", "N", "Shear", M(x).diff(x), of=x)
spread = uniform.intensity * (Heaviside(x - uniform.from_) - Heaviside(x - uniform.to))
loads = point.sum(point.force * DiracDelta(x - point.at)) + uniform.sum(spread)
p = t.define("g", "N/m", "Load", loads - R * DiracDelta(x - 0.7 * l), of=x)
ends = [Eq(w(0), 0), Eq(M(0), 0), Eq(M(l), 0), Eq(V(l), 0), Eq(w(0.7 * l), 0)]
t.solve([w, R], [Eq(M(x).diff(x, 2), -p(x)), *ends], between=(0, l))
t.result("reaction", R)
along("moment", "N*m", M)
one("left", "N", V(0))
one("tip", "m", w(l))
"""


def solver(folder, body):
    return own_solver(folder, HEAD + body)


def test_wall_from_short_to_long(tmp_path):
    tank, (l, B, q) = solver(tmp_path, TANK), (10, 2e7, 5e3)
    beta = np.array([4, 30, 100, 1e4])
    long = tank.solve({"beta": beta})
    assert_close(long.moment * 2 * beta**2 / (q * (1 - 1 / (beta * l))), np.ones(4), 1e-10)
    assert_close(long.shear * 2 * beta**2 * l / (q * (1 - 2 * beta * l)), np.ones(4), 1e-10)
    assert_close(long.carried - long.shear, np.full(4, q * l / 2), 1e-10)
    assert_close(long.fifth, np.full(4, -q / (l * B)), 1e-5)
    short = tank.solve({"beta": 1e-4})
    found = short.moment / (q * l**2 / 6), short.deflection[-1] / (q * l**4 / (30 * B))
    assert_close(found, [1, 1], 1e-10)
    for beta in (0.5, 5):
        assert_matches_exact(tank, {"beta": beta}, results=["deflection", "moment", "shear"])


def test_steps_point_loads_and_an_inner_support(tmp_path):
    beam, l, s, B = solver(tmp_path, STEPPED), 10, 7, 2e7
    places = np.array([0, 2, l / 3, s, 9, l])
    loads = [{"kind": "point", "force": 1e4, "at": places}]
    found = beam.solve({}, loads)
    assert_close(found.reaction, 1e4 * places / s, 1e-11)
    assert_close(found.left, 1e4 * (1 - places / s), 1e-11)
    c = l - s
    tip = 1e4 * c**2 / (3 * B) * (c + s - 2 / 3 * (l / 3) ** 3 / s**2)
    assert_close(found.tip[-1], tip, 1e-11)
    loads = [{**loads[0], "at": 9}, {"kind": "uniform", "intensity": 3e3, "from": 1, "to": 8}]
    assert_close(assert_matches_exact(beam, {}, loads).reaction, (9e4 + 21e3 * 4.5) / s, 1e-11)
    (tmp_path / "case.toml").write_text(
        'theory = "own.py"\n[[loads]]\nkind = "point"\nforce = "10 kN"\nat = "2 m"', "utf-8"
    )
    assert main(["report", str(tmp_path / "case.toml"), "-o", str(tmp_path / "r.tex")]) == 0
    text = (tmp_path / "r.tex").read_text(encoding="utf-8")
    assert "The equation at" in text and "no working found" not in text


@pytest.mark.thorough
def test_tapered_beam_with_shear_and_a_spring(tmp_path):
    body = """
phi = t.unknown("phi", "1", "Rotation", of=x)
EI = t.define("EI", "N*m^2", "Stiffness", B * (2 - x / l) ** 3, of=x)
S = 30 * B / l**2
V = t.define("V", "N", "Shear", S * (w(x).diff(x) - phi(x)), of=x)
equations = [Eq(V(x).diff(x), -q * sin(3 * x / l)), Eq((EI(x) * phi(x).diff(x)).diff(x), -V(x))]
ends = [Eq(w(0), 0), Eq(phi(0), phi(l) / 4), Eq(d(phi, 1, l), 0), Eq(V(l), -9 * B / l**3 * w(l))]
t.solve([w, phi], equations + ends, between=(0, l))
along("deflection", "m", w)
along("shear", "N", V)
"""
    found = assert_matches_exact(solver(tmp_path, body), {})

    def slopes(x, y):  # in units of l, B and q
        return np.array([y[1] + y[3] / 30, y[2] / (2 - x) ** 3, -y[3], -np.sin(3 * x)])

    def ends(a, b):
        return np.array([a[0], a[1] - b[1] / 4, b[2], b[3] + 9 * b[0]])

    x = np.linspace(0, 1, 9)
    peer = solve_bvp(slopes, ends, x, np.zeros((4, 9)), tol=1e-10, max_nodes=10**4).sol(x)
    assert_close(found.deflection, peer[0] * 5e3 * 1e4 / 2e7, 1e-9)
    assert_close(found.shear, peer[3] * 5e4, 1e-9)


def test_buckling_load_mechanism_and_loop(tmp_path):
    body = """
N = t.input("force", "N", "N", "Axial force", default=0)
k = t.input("spring", "k", "N/m", "Spring", default=1e6)
T = t.unknown("T", "N", "Tension")
ends = [Eq(w(0), 0), Eq(d(w, 2, 0), 0), Eq(d(w, 2, l), 0), Eq(B * d(w, 3, l), k * w(l))]
t.solve(w, [Eq(B * w(x).diff(x, 4) + N * w(x).diff(x, 2), q), *ends], between=(0, l))
one("moment", "N*m", -B * d(w, 2, l / 2))
v = t.unknown("v", "m", "Cable", of=x)
t.solve(v, [Eq(T * v(x).diff(x, 2), -q), Eq(v(0), 0), Eq(v(l), 0)], between=(0, l))
t.iterate({T: B / l**3 * Integral(v(x).diff(x) ** 2 / 2, (x, 0, l))}, start={T: q * l})
t.result("tension", T)
"""
    euler = np.pi**2 * 2e7 / 100
    force = euler * np.array([-1e4, 0.5, 0.9999, 1, 0])
    found = solver(tmp_path, body).solve({"force": force, "spring": np.array([1e6] * 4 + [0])})
    assert found.status.tolist() == [0, 0, 0, 1, 1]
    assert "buckling load" in found.notices(3)[0].text
    k = np.sqrt(force[:3] / 2e7 + 0j)
    assert_close(found.moment[:3] / (5e3 * (1 / np.cos(5 * k) - 1) / k**2).real, np.ones(3), 1e-9)
    assert_close(found.tension[0], (2e7 * 5e3**2 / 24) ** (1 / 3), 1e-9)


@pytest.mark.thorough
def test_plate_spring_integral_and_a_second_problem(tmp_path):
    body = """
def laplace(f): return f.diff(x, 2) + f.diff(x) / x
ends = [Eq(d(w, 1, 0), 0), Eq(d(w, 3, 0), 0), Eq(w(l), 0), Eq(d(w, 1, l), 0)]
t.solve(w, [Eq(B * laplace(laplace(w(x))), q * cos(x / l)), *ends], between=(0, l))
one("plate", "m", w(0))
one("centre", "1/m", Minimum(w(x).diff(x) / x, (x, 0, l)) / 2 + d(w, 2, 0) / 2)
v, u = (t.unknown(s, "m", "Deflection", of=x) for s in "vu")
ends = [Eq(d(v, n, end), 0) for n in (0, 2) for end in (0, l)]
spring = 48 * B / l**3 * v(x) * DiracDelta(x - l / 2)
t.solve(v, [Eq(B * v(x).diff(x, 4) + spring, q), *ends], between=(0, l))
one("sprung", "m", v(l / 2))
level = Eq(Integral(u(x), (x, 0, l)), 0)
t.solve(u, [Eq(u(x).diff(x), v(x).diff(x)), level], between=(0, l))
one("mean", "m", v(0) - u(0))
one("area", "m", Integral(v(x), (x, 0, l)) / l)
"""
    found, unit = assert_matches_exact(solver(tmp_path, body), {}), 5e3 * 1e4 / 2e7
    terms = [(-1) ** k / np.prod(np.arange(1.0, 2 * k + 1)) for k in range(9)]
    plate = sum(c * (k + 1) / ((2 * k + 2) * (2 * k + 4)) ** 2 for k, c in enumerate(terms))
    assert_close(found.plate, plate * unit, 1e-10)
    bend = sum(c / ((2 * k + 2) ** 2 * (2 * k + 4)) for k, c in enumerate(terms))
    assert_close(found.centre, -bend * unit / 100, 1e-10)
    assert_close(found.sprung, 5 / 768 * unit, 1e-11)
    assert_close(found.mean, found.area, 1e-11)


@pytest.mark.parametrize(
    ("equation", "rest", "words"),
    [
        ("B * w(x).diff(x, 4)", "pinned[1:]", "need 4 conditions, but have 3"),
        ("B * w(x).diff(x, 4) + q * w(x) ** 2 / l**2", "pinned", "not linear"),
        ("B * w(x).diff(x, 4) + q * Heaviside(w(x))", "pinned", "not linear"),
        ("B * w(x).diff(x, 4) + q * w(l - x) / l", "pinned", "one fixed place"),
        (
            "B * w(x).diff(x, 4)",
            "[Eq(w(0), l * Integral(DiracDelta(x - l / 2), (x, 0, l)))]",
            "Sum",
        ),
        ("B * w(x).diff(x, 4) + q * floor(9 * x / l)", "pinned", "not known where"),
        ("B * w(x).diff(x, 4) + q * l * DiracDelta(x - l / 2)", "pinned", "would be lost"),
        (
            "(Piecewise((B, x < l / 2), (2 * B, True)) * w(x).diff(x, 2)).diff(x, 2)",
            "pinned",
            "Give that factor a symbol",
        ),
    ],
)
def test_refusals(tmp_path, equation, rest, words):
    body = f"t.solve(w, [Eq({equation}, q), *{rest}], between=(0, l))\n"
    body += 'one("load", "N", Integral(B * w(x).diff(x, 4), (x, 0, l)))'
    with pytest.raises(DerivationError, match=words):
        solver(tmp_path, body)


def test_no_calculus_by_an_input(tmp_path):
    body = "t.solve(w, [Eq(B * w(x).diff(x, 4), q), *pinned], between=(0, l))\nw(l / 2).diff(q)"
    with pytest.raises(DerivationError, match="changes with this variable"):
        solver(tmp_path, body)


def test_modes_of_a_beam_and_of_a_tapered_column(tmp_path):
    body = """
m = t.input("mass", "m", "kg/m", "Mass", above=0, default=300)
N = t.input("force", "N", "N", "Axial force", default=0)
omega, P = t.unknown("omega", "1/s", "Frequency"), t.unknown("P", "N", "Load")
r = t.index("r", 1, 6, "mode")
motion = Eq(B * w(x).diff(x, 4) + N * w(x).diff(x, 2), m * omega**2 * w(x))
values, shape = t.modes("Omega", "Frequency", omega, w, [motion, *pinned], over=r, between=(0, l))
t.result("frequency", values)
along("second", "1", lambda at: shape(2, at))
t.result("curved", t.define("c", "1/m^4", "Fourth", shape(r, x).diff(x, 4).subs(x, l / 20), over=r))
v = t.unknown("v", "m", "Sway", of=x)
EI = t.define("EI", "N*m^2", "Stiffness", B * (1 + x / l) ** 4, of=x)
column = Eq((EI(x) * v(x).diff(x, 2)).diff(x, 2) + P * v(x).diff(x, 2), 0)
ends = [Eq(d(v, n, end), 0) for n in (0, 2) for end in (0, l)]
least, bow = t.modes("P_cr", "Buckling load", P, v, [column, *ends], between=(0, l))
t.result("buckling", least)
one("crest", "1", Maximum(bow(x), (x, 0, l)))
"""
    beam, k = solver(tmp_path, body), np.arange(1, 7) * np.pi / 10
    force = np.array([0, 0.9, -1e4, 1.1])[:, None] * 2e7 * k[0] ** 2
    found = beam.solve({"force": force[:, 0]})
    assert found.status.tolist() == [0, 0, 0, 1]
    assert_close(found.frequency[:3], np.sqrt((2e7 * k**4 - force[:3] * k**2) / 300), 1e-11)
    assert_close(found.second[0], np.sin(np.arange(9) * np.pi / 4), 1e-10)
    assert_close(found.curved[0], k**4 * np.sin(k / 2), 1e-9)
    assert_close(found.buckling[0], 4 * np.pi**2 * 2e7 / 100, 1e-11)
    assert_close(found.crest[0], 1, 1e-11)
    assert_matches_exact(beam, {}, results=["second"])
