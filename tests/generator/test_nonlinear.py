"""Nonlinear systems and roots, against closed forms, SciPy and the exact evaluator."""

import runpy
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import brentq, fsolve
from support import ROOT, assert_close, assert_matches_exact, own_solver

import thrustline
from thrustline._base.errors import DerivationError
from thrustline.codegen.backends.numpy.kernels.iteration import _Bracket
from thrustline.codegen.backends.numpy.kernels.newton import _Newton

ONE = """
c = t.input("c", "c", "1", "Constant", default=2)
x, y = t.unknown("x", "1", "First"), t.unknown("y", "1", "Second")
s = t.coordinate("s", "1", "Place")
t.result("x", x)
"""


def test_catenaries_from_taut_to_very_slack():
    benchmark = runpy.run_path(str(ROOT / "benchmarks" / "catenary.py"))
    path = benchmark["DERIVATION"]
    given = benchmark["designs"]()
    solution = thrustline.theory(path).solve(**given)
    assert not solution.status.any()
    assert (solution.thrust > 0).all()
    # The cable's ends, by integrating along it with H and V as they were found.
    l, h, L, w, EA = given.values()
    H, V = solution.thrust, solution.reaction
    span = H * L / EA + H / w * (np.arcsinh(V / H) + np.arcsinh((w * L - V) / H))
    drop = (V - w * L / 2) * L * (1 / EA + 2 / (np.hypot(H, V) + np.hypot(H, V - w * L)))
    assert (abs(span - l) < 1e-7 * L).all()
    assert (abs(drop - h) < 1e-7 * L).all()


def newton(function, slope, terms, start):
    with np.errstate(all="ignore"):
        iteration = _Newton(SimpleNamespace(single=False), [start], [None], [False], [])
        for (x,) in iteration:
            iteration.gives([function(x)], [terms(x)], [function(x) / slope(x)])
    return np.where(iteration.failed, np.nan, x)


STARTS = np.array([0.3, 2.5, 40, 300])


@pytest.mark.parametrize(
    ("function", "slope", "terms", "root"),
    [
        (lambda x: np.arctan(x - 1), lambda x: 1 / (1 + (x - 1) ** 2), lambda x: abs(x) + 1, 1),
        (lambda x: np.log(x) + 1, lambda x: 1 / x, lambda x: abs(np.log(x)) + 1, np.exp(-1)),
        (lambda x: x**3, lambda x: 3 * x**2, lambda x: abs(x) ** 3, 0),
        (lambda x: x + x**3, lambda x: 1 + 3 * x**2, lambda x: abs(x + x**3), 0),
        (lambda x: x**3 - 1e18, lambda x: 3 * x**2, lambda x: abs(x) ** 3 + 1e18, 1e6),
    ],
)
def test_damping_reaches_the_root_from_afar(function, slope, terms, root):
    assert newton(function, slope, terms, STARTS) == pytest.approx(root, rel=1e-12, abs=1e-20)


@pytest.mark.parametrize(
    ("function", "slope", "terms"),
    [
        (lambda x: x**2 + 1e-6, lambda x: 2 * x, lambda x: x**2 + 1e-6),
        (lambda x: np.exp(-x / 50), lambda x: -np.exp(-x / 50) / 50, lambda x: np.exp(-x / 50)),
        (lambda x: 1 / x, lambda x: -1 / x**2, lambda x: abs(1 / x)),
        (lambda x: np.hypot(x, 1) - x, lambda x: x / np.hypot(x, 1) - 1, lambda x: 2 * abs(x)),
        (lambda x: abs(x) ** 0.5 + 1, lambda x: abs(x) ** 0.5 / x / 2, lambda x: abs(x) ** 0.5 + 1),
        (lambda x: np.arctan(x) - 2, lambda x: 1 / (1 + x * x), lambda x: abs(x) + 2),
        (lambda x: x + np.sign(x), lambda x: 1 + 0 * x, lambda x: abs(x) + 1),
    ],
)
def test_a_hollow_an_asymptote_a_cusp_and_a_jump_are_no_roots(function, slope, terms):
    found = newton(lambda x: function(x) + 0 / x, slope, terms, STARTS)
    assert np.isnan(found).all()


def test_derivatives_through_definitions_integrals_choices_and_inner_steps(tmp_path):
    body = """
    z, r = t.unknown("z", "1", "Inner"), t.unknown("r", "1", "Inner root")
    f = t.define("f", "1", "Law", Min(x * s, 1), of=s)
    area = t.define("A", "1", "Area", Integral(f(s), (s, 0, y)))
    t.solve(z, Eq((1 + x**2) * z, y))
    t.root(r, Eq(r**3 + r, x), between=(-50, 50))
    law = Piecewise((y * Abs(y), y > 0), (y, True))
    t.solve([x, y], [Eq(area + z, c), Eq(law, 3 + r)], start={x: 1.3, y: 1.8})
    t.result("y", y), t.result("z", z)
    """
    solver = own_solver(tmp_path, ONE + body.replace("\n    ", "\n"))

    def gaps(point):
        x, y = point
        r = brentq(lambda r: r**3 + r - x, -50, 50, xtol=1e-15)
        return [y - 1 / (2 * x) + y / (1 + x**2) - 2.25, y * y - 3 - r]

    solution = solver.solve_in_numpy({"c": 2.25})
    x, y = fsolve(gaps, [1.4, 2], xtol=1e-11)
    assert_close([solution.x, solution.y, solution.z], [x, y, y / (1 + x**2)], 1e-10)
    assert len(solution._steps["passes", "x"]) < 10  # as only the true derivatives allow


BEAM = """
n = t.input("n", "n", "1", "Panels", integer=True, at_least=4, at_most=500, default=8)
q = t.input("q", "q", "N/m", "Load", default=5e4)
k, r = t.input("k", "k", "Pa", "Bedding", default=2e6), t.define("r", "m", "Reach", 0.01)
EI, h = t.define("EI", "N*m^2", "Stiffness", 1e7), t.define("h", "m", "Panel", 0.5)
i = t.index("i", 0, n, "point")
ends = Eq(i, 0) | Eq(i, n)
w = t.unknown("w", "m", "Deflection", over=i, zero_where=ends)
M = t.unknown("M", "N*m", "Moment", over=i, zero_where=ends)
p = t.define("p", "N/m", "Pressure", k * r * tanh(w[i] / r), over=i)
bent = Eq(EI * (2 * w[i] - w[i - 1] - w[i + 1]), M[i] * h**2)
held = t.state("equilibrium", Eq((2 * M[i] - M[i - 1] - M[i + 1]) / h**2 + p[i], q))
t.solve([w, M], [bent, held], start={w: 0, M: 0})
t.result("w", w), t.result("p", p)
"""


def test_a_beam_on_yielding_springs(tmp_path):
    solver = own_solver(tmp_path, BEAM)
    assert_matches_exact(solver, {"n": 6})
    loads = np.array([0, 1, 1e4, 1.9e4, 5e4, -3e5])
    batch = solver.solve({"n": 60, "q": loads})
    second = (2 * np.eye(59) - np.eye(59, k=1) - np.eye(59, k=-1)) / 0.25
    w = batch.w[:, 1:-1]
    assert abs(1e7 * w @ second @ second + 2e4 * np.tanh(w / 0.01) - loads[:, None]).max() < 1e-2
    assert_close(batch.p, 2e4 * np.tanh(batch.w / 0.01), 1e-13)
    assert not batch.w[0].any()


def test_terms_that_come_late_and_a_load_beyond_the_strength(tmp_path):
    body = """
    z = t.unknown("z", "1", "Third")
    both = [Eq(tanh(x) + z / (1 + z**2) / 9, c), Eq(y, x**2), Eq(z * 0.7, y * x / 3)]
    t.solve([x, y, z], both, start={x: 0, y: 0, z: 0})
    """
    c = np.array([0, 0.3, 0.6, 0.9, 1.2, 50])
    batch = own_solver(tmp_path, ONE + body.replace("\n    ", "\n")).solve({"c": c})
    assert batch.status.tolist() == [0, 0, 0, 0, 1, 1]
    z = batch.x[:4] ** 3 / 2.1
    assert_close(np.tanh(batch.x[:4]) + z / (1 + z**2) / 9, c[:4], 1e-13)


def test_failures_spoil_no_other_design_and_zeros_converge(tmp_path):
    body = """
    z = t.unknown("z", "1", "Third")
    root = t.define("root", "1", "Root", sqrt(x + c))
    both = [Eq(root + y, 2 + z), Eq(x * y + z * cos(x), 0), Eq(y * (1 + x**2), z / 3 + x * z)]
    t.solve([x, y, z], both, start={x: 1, y: 0.1, z: 0.1})
    t.result("y", y), t.result("root", root)
    """
    solver = own_solver(tmp_path, ONE + body.replace("\n    ", "\n"))
    c = np.array([2.9, -5, 3.05, 3, 2.95])
    batch = solver.solve({"c": c})
    assert batch.status.tolist() == [0, 1, 0, 0, 0]
    assert "At the start the equations are undefined" in str(batch.notices(1)[0])
    good = batch.status == 0
    assert_close(batch.x[good], 4 - c[good], 1e-12)
    assert_close(batch.root[good], [2] * 4, 1e-12)
    assert abs(batch.y[good]).max() < 1e-14


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("t.solve(x, Eq(x**2, c))", r"not linear .* start=\{x: ...\}"),
        ("t.solve([x, y], [Eq(x**2, c), Eq(y, x)], start={x: 1})", "a start for each unknown"),
        ("t.solve(x, Eq(Integral(Heaviside(x - s), (s, 0, 9)), c), start={x: 1})", "jumps where"),
        ("t.solve(x, Eq(x**2, c), start={x: x + 1})", "its start .*needs x"),
    ],
)
def test_mistakes_get_their_remedy(tmp_path, line, message):
    with pytest.raises(DerivationError, match=message):
        own_solver(tmp_path, ONE + line)


def test_a_root_stops_when_it_has_converged():
    c = np.random.default_rng(0).uniform(0.1, 5, 10_000)
    iteration, passes = _Bracket(SimpleNamespace(single=False), 0, 10), 0
    with np.errstate(all="ignore"):
        for x in iteration:
            iteration.gives(x**3 - c)
            passes += 1
    assert passes <= 16
    assert abs(x / np.cbrt(c) - 1).max() < 2e-15


def test_an_iteration_keeps_to_its_bounds(tmp_path):
    body = """
    z = t.unknown("z", "1", "Third")
    t.iterate({x: sqrt(1 - x) * c}, start={x: 0}, bounds={x: (0, 1)})
    t.iterate({y: c * sqrt(z - 1), z: 4 - y}, start={y: 0, z: 1}, bounds={z: (1, 2)})
    t.result("y", y), t.result("z", z)
    """
    solver = own_solver(tmp_path, ONE + body.replace("\n    ", "\n"))
    solution = assert_matches_exact(solver, {"c": 1.5})
    assert_close([solution.x, solution.y, solution.z], [0.75, 1.5, 2], 1e-11)


def test_a_dense_equation_that_reaches_past_its_array_warns(tmp_path):
    solver = own_solver(
        tmp_path,
        """
        i, j = t.index("i", 0, 3, "node"), t.index("j", 0, 3, "node")
        u = t.unknown("u", "1", "Value", over=i)
        t.solve(u, Eq(3 * u[i] - u[i + 1] + Sum(u[j], (j, 0, 3)), 1))
        t.result("u", u)
        """,
    )
    (notice,) = solver.solve({}).notices()
    assert "past the end" in notice.text


def test_a_long_resultant_that_has_a_name_is_measured_by_its_terms(tmp_path):
    body = """
    c, x = t.input("c", "c", "1", "Constant", default=2), t.unknown("x", "1", "Root")
    R = t.define("R", "1", "Resultant", sum(sin(x / k) / k for k in range(1, 13)) - c)
    t.solve(x, Eq(R, 0), start={x: c / 1.565})
    t.result("x", x)
    """
    c, k = np.geomspace(1e-7, 0.5, 60), np.arange(1, 13)
    solution = own_solver(tmp_path, body).solve({"c": c}, [], ["x"])
    assert not solution.status.any()
    assert np.sin(solution.x[:, None] / k) @ (1 / k) == pytest.approx(c, rel=1e-12)
