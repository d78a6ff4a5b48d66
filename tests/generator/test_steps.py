"""Each kind of step and formula, against known answers and high-precision evaluation."""

import numpy as np
import pytest
from support import assert_close, assert_matches_exact, own_solver

from thrustline.codegen.backends.numpy.kernels.dense import _solve_stacked

SIZED = """
    n = t.input("n", "n", "1", "Size", integer=True, at_least=4, at_most=3000, default=5)
    c = t.input("c", "c", "1", "Parameter", default=1.5)
    i = t.index("i", 0, n, "point")
    j = t.index("j", 1, n, "panel")
    x = t.coordinate("x", "1", "Position")
    v = t.define("v", "1", "Values", sin(i) + c, over=i)
"""


def solved(tmp_path, body, loads=(), **inputs):
    """Solve one design and a large batch, and hold both against the exact evaluation."""
    solver = own_solver(tmp_path, SIZED + body)
    single = assert_matches_exact(solver, inputs, loads)
    batch = solver.solve(inputs | {"c": np.linspace(2.5, inputs.get("c", 1.5), 3000)}, loads)
    for name, value in single.results.items():
        assert_close(batch.results[name][-1], value, 1e-10, name)
    return single


ARRAYS = {
    "difference": "v[j] - v[j - 1]",
    "reversed": "v[n - j]",
    "reversed to the second": "v[n + 1 - j]",
    "every other": "Sum(v[2 * i - 1] * v[4 - 2 * i] * v[j], (i, 1, 2))",
    "fixed entry": "v[0] * v[n] + v[floor(n / 2)]",
    "running sum": "Sum(v[i] ** 2, (i, 0, j))",
    "running sum that starts empty": "Sum(v[i], (i, 1, j - 1))",
    "running sum of a constant": "Sum(c, (i, 0, j))",
    "sum to the end": "Sum(v[i], (i, j, n))",
    "sum with the outer index in its term": "Sum(v[i] * (j - i), (i, 0, j))",
    "sum over its own index": "v[j] / Sum(v[j], (j, 1, n))",
    "double sum": "Sum(v[i] * v[j], (i, 0, j), (j, 1, n))",
    "extremes": "Maximum(v[i], (i, 0, j)) - Minimum(v[i], (i, 0, n))",
    "ends in a branch": "Piecewise((0, Eq(j, n)), (v[j + 1], True))",
    "computed position": "v[floor(j * c) - floor(j * c / 2) - floor(j * c / 3)]",
    "integral with limits that vary": "Integral(exp(c * x) * v[j], (x, j, n - 1))",
    "integral with a kink that varies": "Integral(Max(x - j / c, 0) ** 2, (x, 0, n))",
    "sum of integrals": "Sum(Integral(x**i * j, (x, 0, c)), (i, 0, 2))",
    "integral of a sum": "Integral(Sum(v[i] * Abs(x - i), (i, 0, n)), (x, 0, j))",
    "table": "Integral(v[Sum(Piecewise((1, x > i), (0, True)), (i, 1, n))], (x, 0, j))",
    "count": "Integral(Sum(Piecewise((1, v[i] <= x), (0, True)), (i, 0, n)), (x, 0, j))",
    "cusp": "Integral(Abs(x) ** Rational(1, 8) * cosh(c * x), (x, -1, j / 5))",
    "many waves": "Integral(exp(-x) * cos(20 * x), (x, 0, 2 * c))",
    "jumps": "Heaviside(j - 2) + KroneckerDelta(j, 3) + sign(j - 4) + Mod(j, 2) + sech(c)",
}


@pytest.mark.parametrize("formula", ARRAYS.values(), ids=ARRAYS)
def test_array_formula(tmp_path, formula):
    body = f'    t.result("w", t.define("w", "1", "Result", {formula}, over=j))'
    assert solved(tmp_path, body).w.shape == (5,)


def test_matrices_transpose_and_multiply(tmp_path):
    body = """
    k = t.index("k", 1, n, "column")
    A = t.define("A", "1", "Matrix", v[i] ** j, over=(i, j))
    G = t.define("G", "1", "Product", t.sum(A[i, j] * A[i, k] * v[i], i), over=(j, k))
    t.result("w", t.define("w", "1", "Rest", G[j, j] + t.sum(G[k, j] * k, k) + A[1, j], over=j))
    """
    v = np.sin(np.arange(6)) + 1.5
    A = v[:, None] ** np.arange(1, 6)
    G = A.T @ (v[:, None] * A)
    assert_close(solved(tmp_path, body).w, np.diag(G) + np.arange(1, 6) @ G + A[1], 1e-13)


def test_functions_hold_sums_integrals_and_derivatives(tmp_path):
    body = """
    s = t.coordinate("s", "1", "Inner position")
    f = t.define("f", "1", "Series", Sum(v[i] * x**i, (i, 0, n)), of=x)
    g = t.define("g", "1", "Integral", Integral(f(s) * (x - s), (s, 0, x)), of=x)
    h = t.define("h", "1", "Entry", v[i] * x**2, of=(i, x))
    slope = t.define("h'", "1", "Slope", h(i, x).diff(x), of=(i, x))
    t.result("w", t.define("w", "1", "Values", g(j / 5) + slope(j, c) + g(1), over=j))
    t.result("total", t.define("T", "1", "Total", Integral(g(x), (x, 0, 1))))
    """
    powers = np.arange(6)
    total = ((np.sin(powers) + 1.5) / ((powers + 1) * (powers + 2) * (powers + 3))).sum()
    assert solved(tmp_path, body).total == pytest.approx(total, rel=1e-12)


def test_quadrature_splits_at_load_edges(tmp_path):
    body = """
    l = t.input("l", "l", "m", "Span", default=10)
    z = t.coordinate("z", "m", "Position")
    point, uniform = t.point_loads(l), t.uniform_loads(l)
    strip = Max(z - uniform.from_, 0) - Max(z - uniform.to, 0)
    shear = point.sum(point.force * Heaviside(z - point.at))
    shear += uniform.sum(uniform.intensity * strip)
    V = t.define("V", "N", "Shear", shear, of=z)
    t.result("moment", t.define("M", "N*m", "Moment", Integral(V(z), (z, 0, l))))
    """
    loads = [
        {"kind": "point", "force": 3.0, "at": 1.7},
        {"kind": "point", "force": 2.0, "at": 10.0},
        {"kind": "uniform", "intensity": 5.0, "from": 2.0, "to": 6.0},
    ]
    assert solved(tmp_path, body, loads).moment == pytest.approx(3 * 8.3 + 20 * 6, rel=1e-12)


def test_an_integrand_of_rounding_noise_gives_zero(tmp_path):
    body = """
    a = t.define("a", "1", "One form", (x + c) ** 2, of=x)
    b = t.define("b", "1", "Another", x**2 + 2 * c * x + c**2, of=x)
    t.result("w", t.define("w", "1", "Nothing", Integral(a(x) - b(x), (x, 0, 3))))
    """
    assert abs(own_solver(tmp_path, SIZED + body).solve({"c": 1.1}).w) < 1e-13


def test_an_integral_that_does_not_converge_gives_no_number(tmp_path):
    body = '    t.result("w", t.define("w", "1", "Pole", Integral(1 / (x - c) ** 2, (x, 0, 2))))'
    solution = own_solver(tmp_path, SIZED + body).solve({"c": np.array([3.0, 1.3])})
    assert solution.status.tolist() == [0, 1]
    assert solution.w[0] == pytest.approx(2 / 3) and np.isnan(solution.w[1])


def test_single_unknowns_through_definitions_and_integrals(tmp_path):
    body = """
    X, Y = t.unknown("X", "1", "First"), t.unknown("Y", "1", "Second")
    r = t.define("r", "1", "Misfit", exp(c * x) - X - Y * x, of=x)
    t.solve([X, Y], [Eq(Integral(r(x) * x**p, (x, 0, 1)), 0) for p in (0, 1)])
    t.result("mean", t.define("mean", "1", "Mean", X + Y / 2))
    """
    assert solved(tmp_path, body).mean == pytest.approx(np.expm1(1.5) / 1.5, rel=1e-12)


def test_single_unknowns_one_by_one_and_together(tmp_path):
    body = """
    A, B, C, D, F = (t.unknown(symbol, "1", "Unknown") for symbol in "ABCDF")
    together = [Eq(C + D + c * F, A), Eq(C - D + F, B), Eq(c * C + 2 * D + 3 * F, 1)]
    t.solve([A, B, C, D, F], [*together, Eq(A + B, 5), Eq(c * B, 3)])
    t.result("first", A)
    t.result("last", F)
    """
    expected = np.linalg.solve([[1, 1, 1.5], [1, -1, 1], [1.5, 2, 3]], [3, 2, 1])
    solution = solved(tmp_path, body)
    assert (solution.first, solution.last) == pytest.approx((3, expected[2]))


def test_dense_system_with_a_single_unknown(tmp_path):
    body = """
    X, Y = t.unknown("X", "1", "Array", over=j), t.unknown("Y", "1", "Single")
    k = t.index("k", 1, n, "column")
    rows = Eq(t.sum(X[k] / (c + Abs(j - k)), k) + X[j] + X[1] - Y, v[j])
    t.solve([X, Y], [rows, Eq(Sum(X[k + 1], (k, 1, n - 1)), 1)])
    t.result("array", X)
    """
    assert solved(tmp_path, body).array[1:].sum() == pytest.approx(1)


def test_a_singular_design_does_not_spoil_the_batch(tmp_path):
    body = """
    X, Y = t.unknown("X", "1", "First"), t.unknown("Y", "1", "Second")
    t.solve([X, Y], [Eq(X + Y, 1), Eq(X + c * Y, 2)])
    t.result("second", Y)
    """
    solution = own_solver(tmp_path, SIZED + body).solve({"c": np.array([2, 1, 1 + 2e-16, 3])})
    assert solution.status.tolist() == [0, 1, 1, 0]
    assert solution.second[[0, 3]] == pytest.approx([1, 0.5])


def test_no_mechanism_escapes_the_probe():
    """Of four bars in a ring, about one in a thousand moves almost square to it."""
    corners = np.random.default_rng(0).uniform(0, 10, (10_000, 4, 2))
    ends = np.eye(4)[[1, 2, 3, 0, 2]] - np.eye(4)[[0, 1, 2, 3, 0]]  # the last bar is a diagonal
    stretch = (ends[:, :, None] * (ends @ corners)[:, :, None]).reshape(-1, 5, 8)[:, :, 3:]
    for bars in (4, 5):
        with np.errstate(all="ignore"):
            moved = _solve_stacked(
                stretch[:, :bars].swapaxes(1, 2) @ stretch[:, :bars], np.eye(1, 5)
            )
        assert np.isfinite(moved).mean() == (bars == 5)


STENCIL = """
    u = t.unknown("u", "1", "Array", over=i, zero_where=Eq(i, 0) | Eq(i, n))
    X = t.unknown("X", "1", "Single")
    rows = Eq(-u[i - 1] + c * u[i] - u[i + 1] + X, v[i])
    t.solve([u, X], [rows, Eq(t.sum(u[i], i), X / 10)])
    t.result("array", u)
"""


@pytest.mark.parametrize("c", [2.5, 0.0, 1.0, 2 * np.cos(np.pi / 8), 2 * np.cos(np.pi / 8) + 1e-9])
def test_bordered_stencil_where_pivots_vanish_or_the_band_is_singular(tmp_path, c):
    solution = solved(tmp_path, STENCIL, n=8 if c else 7, c=float(c))
    assert solution.array[0] == solution.array[-1] == 0


def test_stencil_of_two_arrays(tmp_path):
    body = """
    ends = Eq(i, 0) | Eq(i, n)
    u, M = (t.unknown(s, "1", s, over=i, zero_where=ends) for s in ("u", "M"))
    bending = Eq(u[i - 1] - 2 * u[i] + u[i + 1], -M[i])
    t.solve([u, M], [bending, Eq(M[i - 1] - 2 * M[i] + M[i + 1], c * u[i] - 1)])
    t.result("array", u)
    """
    array = solved(tmp_path, body, n=8).array
    assert_close(array, array[::-1], 1e-13)


def test_critical_value_is_the_discrete_euler_load(tmp_path):
    body = """
    u = t.unknown("u", "1", "Shape", over=i, zero_where=Eq(i, 0) | Eq(i, n))
    p = t.unknown("p", "1", "Load")
    rows = Eq(c * (u[i - 1] - 2 * u[i] + u[i + 1]) + p * u[i], 0)
    t.result("load", t.critical("p_cr", "Buckling load", p, u, rows))
    """
    assert solved(tmp_path, body).load == pytest.approx(1.5 * 4 * np.sin(np.pi / 10) ** 2)


def test_complementarity_keeps_its_bounds(tmp_path):
    body = """
    X = t.unknown("X", "1", "Force", over=j)
    k = t.index("k", 1, n, "column")
    gap = t.define("g", "1", "Gap", t.sum(X[k] / (c + Abs(j - k)), k) - cos(j), over=j)
    t.complementarity(X, Eq(gap[j], 0), bounds=[(0, 1)])
    t.result("force", X)
    t.result("gap", gap)
    """
    solution = solved(tmp_path, body, n=8)
    force, gap = solution.force, solution.gap
    inside = (force > 0) & (force < 1)
    assert inside.any() and (force == 0).any() and (force == 1).any()
    assert abs(gap[inside]).max() < 1e-14
    assert (gap[force == 0] > 0).all() and (gap[force == 1] < 0).all()


def test_fixed_points_of_numbers_and_arrays(tmp_path):
    body = """
    a, b, u = t.unknown("a", "1", "a"), t.unknown("b", "1", "b"), t.unknown("u", "1", "u", over=j)
    t.iterate({a: cos(a) + b / 10}, start={a: 0})
    t.iterate({b: a * c / 3, u: sqrt(u[j] + b + j)}, start={b: 1, u: 1})
    t.result("first", a)
    t.result("array", u)
    """
    solution = solved(tmp_path, body)
    assert solution.first == pytest.approx(np.cos(solution.first) + solution.first / 20)


def test_an_iteration_without_fixed_point_fails_alone(tmp_path):
    body = """
    a = t.unknown("a", "1", "Unknown")
    t.iterate({a: a**2 + c}, start={a: 0}, failure="No root at {value}.", value=c)
    t.result("root", a)
    """
    solution = own_solver(tmp_path, SIZED + body).solve({"c": np.array([0.24, 0.26])})
    assert solution.root[0] == pytest.approx(0.4, rel=1e-10)  # the lower of 0.4 and 0.6
    assert solution.status.tolist() == [0, 1]
    assert str(solution.notices(1)[0]) == "No root at 0.26."


def test_roots_entry_by_entry(tmp_path):
    body = """
    r = t.unknown("r", "1", "Root", over=j)
    cube = t.define("q", "1", "Cube", r[j] ** 3, over=j)
    t.root(r, Eq(cube[j], c * j), between=(0, 10))
    t.result("root", r)
    """
    assert_close(solved(tmp_path, body).root, np.cbrt(1.5 * np.arange(1, 6)), 1e-14)


@pytest.mark.parametrize("equation", ["Eq(r**2, -c)", "Eq(1 / (r - c), r / 100)"])
def test_no_root_and_a_pole_are_refused(tmp_path, equation):
    body = f"""
    r = t.unknown("r", "1", "Root")
    t.root(r, {equation}, between=(0, 3.7))
    t.result("root", r)
    """
    assert own_solver(tmp_path, SIZED + body).solve({}).status == 1
