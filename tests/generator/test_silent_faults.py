"""Ways in which a well-formed derivation could give a wrong number with status 0."""

import math

import numpy as np
import pytest
from compiled import needs_compiler
from support import assert_matches_exact, own_solver

START = """
a = t.input("a", "a", "1", "Value", default=1)
n = t.input("n", "n", "1", "Panels", integer=True, at_least=1, at_most=999, default=4)
i, j = t.index("i", 0, n, "node"), t.index("j", 0, n, "node")
s, v = t.coordinate("s", "1", "Position"), t.define("v", "1", "Values", a * i, over=i)
def publish(name, formula, **options): t.result(name, t.define(name, "1", "", formula, **options))
"""


def solver_of(folder, *lines):
    return own_solver(folder, START + "\n".join(lines))


def test_limits_of_sums(tmp_path):
    solver = solver_of(
        tmp_path,
        'publish("half", Sum(v[j], (j, 0, n / 2)))',
        'publish("upper", Sum(v[j], (j, n / 2, n)))',
        'publish("beyond", Sum(j, (j, 0, 2 * i)), over=i)',
        'publish("window", Sum(j, (j, i - 1, i + 1)), over=i)',
        'publish("none", a + Sum(Integral(s * j, (s, 0, v[j])), (j, 4, n - 2)))',
    )
    found = assert_matches_exact(solver, {"n": 3})
    assert (found.half, found.upper, found.none) == (1, 5, 1)
    assert (found.beyond.tolist(), found.window.tolist()) == ([0, 3, 10, 21], [0, 3, 6, 9])
    assert_matches_exact(solver, {"n": 5})


def test_an_empty_sum_that_runs_backwards(tmp_path):
    solver = solver_of(tmp_path, 'publish("r", Sum(v[n - j], (j, 2, n)))')
    assert [solver.solve({"n": n}).r for n in (1, 4)] == [0, 3]


def test_a_computed_limit_beyond_its_index(tmp_path):
    found = solver_of(tmp_path, 'publish("r", Sum(j, (j, 0, a)))').solve({"a": np.array([3.5, 6])})
    assert (found.r[0], found.status.tolist()) == (6, [0, 1])


def test_an_index_between_two_entries(tmp_path):
    solver = solver_of(tmp_path, 'publish("middle", v[n / 2])')
    assert (solver.solve({"n": 4}).middle, solver.solve({"n": 5}).status) == (2, 1)


@pytest.mark.parametrize(
    "line",
    [
        'publish("r", Piecewise((1, root > 3), (0, True)))',
        'publish("r", Piecewise((0, ~((root > 3) & Ne(root, 5))), (1, True)))',
        'publish("r", 0); t.refuse(root > 3, "Too large.")',
    ],
)
def test_a_comparison_with_an_undefined_value(tmp_path, line):
    solver = solver_of(tmp_path, 'root = t.define("root", "1", "Root", sqrt(a))', line)
    found = solver.solve({"a": np.array([4.0, -4.0])})
    assert (found.r[0], found.status.tolist()) == (0, [0, 1])


def test_conditions_on_an_absent_optional_input(tmp_path):
    solver = solver_of(
        tmp_path,
        'b, u = t.input("b", "b", "1", "Optional", optional=True), t.unknown("u", "1", "Root")',
        't.root(u, Eq(u**3, b), between=(0, 9)); t.refuse(u > 2, "Too large.")',
        't.warn(Ne(b, 1), "Unusual."); publish("r", a)',
    )
    assert solver.solve({}).notices() == []
    assert [str(notice) for notice in solver.solve({"b": 27.0}).notices()] == ["Too large."]


@pytest.mark.parametrize("further", ["0", "Piecewise((u[i + 2] - u[i], Eq(i, 0)), (0, True))"])
def test_a_stencil_without_a_support(tmp_path, further):
    solver = solver_of(
        tmp_path,
        'u = t.unknown("u", "1", "Displacement", over=i)',
        "left = Piecewise((sqrt(i + 1) * (u[i] - u[i - 1]), i > 0), (a * u[i], True))",
        "right = Piecewise((sqrt(i + 2) * (u[i] - u[i + 1]), i < n), (0, True))",
        f't.solve(u, Eq(left + right - {further}, 1)); t.result("u", u)',
    )
    for n in (5, 7, 150):
        assert solver.solve({"a": np.array([1.0, 0.0]), "n": n}).status.tolist() == [0, 1]
        assert solver.solve({"a": 0.0, "n": n}).status == 1


def test_a_jump_is_no_root_however_steep_the_ends(tmp_path):
    solver = solver_of(
        tmp_path,
        'u = t.unknown("u", "1", "Root"); t.result("u", u)',
        "t.root(u, Eq(sinh(u - 1) + a * sign(u - 1) + 0.5, 0), between=(-40, 50))",
    )
    found = solver.solve({"a": np.array([0.0, 1.0])})
    assert found.status.tolist() == [0, 1]
    assert found.u[0] == pytest.approx(1 - math.asinh(0.5), rel=1e-13)


def test_narrow_features_of_an_integrand(tmp_path):
    found = solver_of(
        tmp_path,
        'publish("bell", Integral(1 + exp(-((s - a) ** 2) * 10**6), (s, 0, 7)) - 7)',
        'publish("cap", Integral(Max(0, 1 - (s - a) ** 2 * 10**4), (s, 0, 7)))',
    ).solve({"a": np.array([3.2, 3.7])})
    assert found.bell == pytest.approx(math.sqrt(math.pi) / 1000, rel=1e-8)
    assert found.cap == pytest.approx(4 / 300, rel=1e-8)


def test_an_iteration_that_starts_far_off(tmp_path):
    found = solver_of(
        tmp_path,
        'u, w, z = (t.unknown(name, "1", "Trial") for name in "uwz")',
        "t.iterate({u: (u + 2 / u) / 2, w: u}, start={u: 1e-12, w: 0})",
        "t.iterate({z: sqrt(z + 1)}, start={z: 1e13})",
        "y = t.unknown('y', '1', 'Zero'); t.iterate({y: (sin(y + a) - sin(a)) / 2}, start={y: 1})",
        't.result("u", u); t.result("z", z); t.result("y", y)',
    ).solve({})
    assert abs(found.y) < 1e-14
    assert (found.u, found.z) == pytest.approx((math.sqrt(2), (1 + math.sqrt(5)) / 2), rel=1e-5)


def test_a_function_whose_argument_hides_an_index(tmp_path):
    solver = solver_of(
        tmp_path,
        'publish("r", sin(a * i) + sin(a * i) ** 2, over=i)',
        'f = t.define("f", "1", "Function", sin(a * i) - sin(a * i) ** 2, of=i)',
        'publish("q", f(2 * i), over=i)',
    )
    assert_matches_exact(solver, {})


@pytest.mark.parametrize(
    "line", ["t.iterate({u: u[i] / 2 + a}, start={u: 1})", "t.root(u, Eq(u[i], 2), between=(1, 9))"]
)
def test_an_entry_that_is_held_at_zero_in_a_loop(tmp_path, line):
    unknown = 'u = t.unknown("u", "1", "Trial", over=i, zero_where=Eq(i, 0)); t.result("u", u)'
    assert assert_matches_exact(solver_of(tmp_path, unknown, line), {}).u == pytest.approx(
        [0, 2, 2, 2, 2]
    )


@pytest.mark.parametrize("backend", ["numpy", pytest.param("c", marks=needs_compiler)])
def test_what_quadrature_could_pass_over(tmp_path, monkeypatch, backend):
    monkeypatch.setenv("THRUSTLINE_BACKEND", backend)
    solver = solver_of(
        tmp_path,
        'publish("patch", Integral(Piecewise((1, sin(3 * s) > a), (0, True)), (s, 0, 1)))',
        'publish("peak", Integral(1000 / (1 + (1000 * (s - a / 5))**2)**3 + 1, (s, 0, 1)))',
        'publish("tail", Integral(exp(-s) * Heaviside(s - a), (s, -0.57, oo)))',
        't.warn(t.define("J", "1", "", Integral(sign(sin(9 * s)), (s, 0, a))) > 0, "Large.")',
    )
    found = solver.solve({"a": np.array([0.995, 0.9999, 2])}, results=["patch"])
    assert found.status.tolist() == [1, 1, 0]
    found = solver.solve({"a": 1.12}, results=["peak", "tail"])
    assert found.tail == pytest.approx(math.exp(-1.12), rel=1e-9)
    assert found.peak == pytest.approx(1 + 3 * math.pi / 8, rel=1e-9)
    assert [x.text[:24] for x in found.notices()] == ["J: a value is not finite"]
