"""Eigenvalue problems, against closed forms and SciPy."""

import numpy as np
import pytest
from scipy.linalg import eigh
from support import assert_close, assert_matches_exact, own_solver

from thrustline import DerivationError
from thrustline.codegen.backends.numpy.library import FEATURES, library

STOREYS = """
n = t.input("storeys", "n", "1", "Storeys", integer=True, at_least=1, at_most=200, example=5)
count = t.input("modes", "n_r", "1", "Modes", integer=True, at_least=0, at_most=9, default=3)
m = t.input("mass", "m", "kg", "Mass", example="200 t")
k = t.input("stiffness", "k", "N/m", "Stiffness", example="300 MN/m")
j, r = t.index("j", 0, n, "floor"), t.index("r", 1, count, "mode")
u = t.unknown("u", "m", "Sway", over=j, zero_where=Eq(j, 0))
w = t.unknown("omega", "1/s", "Circular frequency")
above = Piecewise((k * (u[j + 1] - u[j]), j < n), (0, True))
motion = Eq(k * (u[j] - u[j - 1]) - above, w**2 * m * u[j])
values, shapes = t.modes("Omega", "Frequency", w, u, motion, over=r)
share = t.sum(shapes[r, j], j) ** 2 / t.sum(shapes[r, j] ** 2, j) / n
t.result("frequency", values)
t.result("shape", shapes)
t.result("share", t.define("mu", "1", "Effective share of the mass", share, over=r))
"""


def test_a_shear_building_has_its_closed_form(tmp_path):
    solver = own_solver(tmp_path, STOREYS)
    for n in (4, 7, 200):  # with 4 and 7 storeys, entries of opposite sign tie
        found = assert_matches_exact(solver, {"storeys": n, "mass": 2e5, "stiffness": 3e8})
        angles = np.array([1, 3, 5]) * np.pi / (2 * n + 1)
        assert_close(found.frequency, 2 * np.sqrt(1500) * np.sin(angles / 2), 1e-10)
        shapes = np.sin(np.outer(angles, np.arange(n + 1)))
        first = np.argmax(np.round(abs(shapes), 10), axis=1)
        assert_close(found.shape, shapes / shapes[range(3), first][:, None], 1e-9)
    inputs = {"storeys": 4, "modes": 4, "mass": 2e5, "stiffness": 3e8}
    one = solver.solve(inputs)
    assert one.share.sum() == pytest.approx(1)
    batch = solver.solve(inputs | {"stiffness": np.array([[3e8, 0.0], [-3e8, 12e8]])})
    assert batch.status.tolist() == [[0, 1], [1, 0]]
    assert batch.shape.shape == (2, 2, 4, 5)
    assert_close(batch.shape[1, 1], one.shape, 1e-12)
    assert_close(batch.frequency[1, 1], 2 * one.frequency, 1e-12)
    assert "rigid body" in str(batch.notices(0, 1)[0])
    assert "negative" in str(batch.notices(1, 0)[0])
    assert "fewer" in str(solver.solve(inputs | {"modes": 5}).notices()[0])
    assert solver.solve(inputs | {"modes": 0}).shape.shape == (0, 5)


DENSE = """
n = t.input("size", "n", "1", "Size", integer=True, at_least=1, at_most=60, example=2)
count = t.input("modes", "n_r", "1", "Modes", integer=True, at_least=1, at_most=9, default=2)
e, i, j = t.index("e", 0, n * n - 1, "entry"), *(t.index(x, 0, n - 1, "row") for x in "ij")
K, G = (t.input(x, x, "1", "Matrix", over=e, example=1) for x in "KG")
r = t.index("r", 1, count, "mode")
u, p = t.unknown("u", "1", "Motion", over=i), t.unknown("p", "1", "Factor")
equation = Eq(t.sum(K[n * i + j] * u[j], j), p * t.sum(G[n * i + j] * u[j], j))
values, shapes = t.modes("P", "Buckling factor", p, u, equation, over=r)
t.result("factor", values)
t.result("shape", shapes)
t.result("least", t.modes("P_1", "Least factor", p, u, equation)[0], on_request=True)
"""


@pytest.fixture(scope="module")
def dense(tmp_path_factory):
    return own_solver(tmp_path_factory.mktemp("dense"), DENSE)


def pencil(stiffness, geometric, modes=2):
    flat = {"K": np.ravel(stiffness).tolist(), "G": np.ravel(geometric).tolist()}
    return {"size": len(stiffness), "modes": modes, **flat}


@pytest.mark.parametrize("kind", ["definite", "indefinite", "singular"])
@pytest.mark.parametrize("scaled", [False, True])
def test_the_least_positive_eigenvalues_whatever_the_scales(dense, kind, scaled):
    random = np.random.default_rng(3)
    a, b = random.normal(size=(2, 7, 7))
    stiffness = a @ a.T + np.eye(7)
    kinds = {"definite": b @ b.T, "indefinite": b + b.T, "singular": b[:, :2] @ b[:, :2].T}
    geometric = kinds[kind]
    expected = 1 / eigh(geometric, stiffness)[0][::-1][:2]
    rows, columns = 10.0 ** random.uniform(-6, 6, (2, 7)) if scaled else np.ones((2, 7))
    inputs = pencil(*(x * rows[:, None] * columns for x in (stiffness, geometric)))
    found = assert_matches_exact(dense, inputs, results=["factor", "shape", "least"])
    assert_close(found.factor, expected, 1e-10)
    assert found.least == pytest.approx(expected[0], rel=1e-10)
    assert not found.notices()
    if kind == "singular":
        assert "fewer" in str(dense.solve(inputs | {"modes": 3}).notices()[0])


def test_a_constraint_and_repeated_eigenvalues(dense):
    tied = [[2, 0, 0, 1], [0, 4, 0, -1], [0, 0, 7, 0], [1, -1, 0, 0]]
    found = assert_matches_exact(dense, pencil(tied, np.diag([1, 1, 1, 0])))
    assert_close(found.factor, [3, 7], 1e-12)
    assert not found.notices()
    a = np.random.default_rng(1).normal(size=(4, 4))
    mass = a @ a.T
    for modes in (2, 3):  # the first cuts the pair in two
        found = assert_matches_exact(dense, pencil(a @ np.diag([1, 5, 5, 9]) @ a.T, mass, modes))
    products = found.shape @ mass @ found.shape.T
    assert_close(products, np.diag(products.diagonal()), 1e-10)


@pytest.mark.parametrize(
    ("stiffness", "geometric", "status", "cause"),
    [
        ([[1, -1], [-1, 1]], np.eye(2), 1, "rigid body"),
        ([[0.1, 0.3], [0.3, 0.9]], np.eye(2), 1, "rigid body"),
        ([[1, 2], [2, 1]], np.eye(2), 1, "unstable"),
        ([[1, 2], [-2, 1]], np.eye(2), 1, "complex"),
        (np.eye(2), -np.eye(2), 1, "fewer"),
        ([[1, 0.1], [0.1, -2]], np.diag([1, -1]), 0, "not proven stable"),
        ([[1, 0.1], [0.1, -2]], np.diag([1, 0]), 0, "not proven stable"),
    ],
)
def test_nothing_unsound_passes_in_silence(dense, stiffness, geometric, status, cause):
    found = dense.solve(pencil(stiffness, geometric, 1))
    assert found.status == status
    assert cause in str(found.notices()[0])


@pytest.mark.thorough
def test_two_arrays_in_mixed_units(tmp_path):
    body = """
    n = t.input("panels", "n", "1", "Panels", integer=True, at_least=4, at_most=99, example=20)
    h, EJ = t.define("h", "m", "Panel", 0.5), t.define("EJ", "N*m^2", "Stiffness", 1e11)
    m = t.define("m", "kg/m", "Mass", 900)
    i, r = t.index("i", 0, n, "node"), t.index("r", 1, 3, "mode")
    ends = Eq(i, 0) | Eq(i, n)
    w, M = (t.unknown(*x, "Part", over=i, zero_where=ends) for x in [("w", "m"), ("M", "N*m")])
    p = t.unknown("lambda", "1/s^2", "Eigenvalue")
    bent = lambda y: (2 * y[i] - y[i - 1] - y[i + 1]) / h**2
    equations = [Eq(EJ * bent(w), M[i]), Eq(bent(M), p * m * w[i])]
    values, (sag, moment) = t.modes("Lambda", "Eigenvalue", p, [w, M], equations, over=r)
    for name, quantity in {"values": values, "sag": sag, "moment": moment}.items():
        t.result(name, quantity)
    """
    solver = own_solver(tmp_path, body)
    found = assert_matches_exact(solver, {"panels": 20})
    curvature = (4 * np.sin(np.array([1, 2, 3]) * np.pi / 40)) ** 2
    assert_close(found.values, 1e11 / 900 * curvature**2, 1e-10)
    assert_close(found.sag[1], np.sin(np.arange(21) * np.pi / 10), 1e-10)
    assert_close(found.moment, 1e11 * curvature[:, None] * found.sag, 1e-10)
    assert solver.spec.results["moment"].unit == "N"


@pytest.mark.parametrize(
    ("equation", "cause"),
    [("Eq(u, p * u + 1)", "no load"), ("Eq(u, (p + p**2) * u)", "linear in p")],
)
def test_what_is_no_eigenvalue_problem_is_refused(tmp_path, equation, cause):
    body = f"""
    u, p = t.unknown("u", "1", "Motion"), t.unknown("p", "1", "Factor")
    t.result("least", t.modes("P", "Factor", p, u, {equation})[0])
    """
    with pytest.raises(DerivationError, match=cause):
        own_solver(tmp_path, body)


def test_a_matrix_equation_gives_shapes_for_later_formulas(tmp_path):
    body = """
    k, m = t.input("k", "k", "N/m", "Spring", example="9 N/m"), t.define("m", "kg", "Mass", 2)
    u, r = Matrix([t.unknown(x, "m", "Sway") for x in "uv"]), t.index("r", 1, 2, "mode")
    w, K, M = t.unknown("w", "1/s", "Frequency"), k * Matrix([[3, -1], [-1, 1]]), diag(2 * m, m)
    values, shapes = t.modes("W", "Frequency", w, u, Eq(K * u / w**2, M * u), over=r)
    t.result("frequency", values)
    t.result("shape", shapes)
    t.result("mass", t.define("M", "kg", "Modal mass", (shapes[r].T * M * shapes[r])[0], over=r))
    """
    found = assert_matches_exact(own_solver(tmp_path, body), {"k": 4.0})
    assert_close(found.frequency, [1, 2], 1e-13)
    assert_close(found.shape, [[0.5, 1], [1, -1]], 1e-13)
    assert_close(found.mass, [3, 6], 1e-13)


@pytest.mark.thorough
def test_an_equation_that_reaches_past_its_array_has_no_modes(tmp_path):
    body = """
    n = t.input("ends", "n", "1", "Rows", integer=True, at_least=0, at_most=3, example=2)
    i, p = t.index("i", 1, 3, "row"), t.unknown("p", "1", "Factor")
    u = t.unknown("u", "1", "Motion", over=i)
    left = i * u[i] + Piecewise((u[i + 1], i <= n), (0, True))
    t.result("stencil", t.modes("P", "Factor", p, u, Eq(left, p * u[i]))[0], on_request=True)
    dense = Eq(left + Sum(u[i], (i, 1, 1)), p * u[i])
    t.result("dense", t.modes("Q", "Factor", p, u, dense)[0], on_request=True)
    """
    solver = own_solver(tmp_path, body)
    for name in ("stencil", "dense"):
        assert_matches_exact(solver, {"ends": 2}, results=[name])
        assert "past the end" in str(solver.solve({"ends": 3}, (), [name]).notices()[0])


def test_no_two_kernels_share_a_name():
    names = [piece.name for piece in library(FEATURES)[0]]
    assert sorted(names) == sorted(set(names))
