"""Linear systems and eigenvalue problems in C, against NumPy and under the sanitizers."""

import numpy as np
import pytest
from compiled import Sanitized, needs_compiler
from support import write_derivation

pytestmark = [pytest.mark.thorough, needs_compiler]

DENSE = """
n = t.input("size", "n", "1", "Size", integer=True, at_least=1, at_most=60, example=2)
count = t.input("modes", "n_r", "1", "Modes", integer=True, at_least=0, at_most=9, default=2)
led = t.input("fixed", "n_f", "1", "Held row", integer=True, at_least=-1, at_most=9, default=-1)
e, i, j = t.index("e", 0, n * n - 1, "entry"), *(t.index(x, 0, n - 1, "row") for x in "ij")
K, G = (t.input(x, x, "1", "Matrix", over=e, example=1) for x in "KG")
r = t.index("r", 1, count, "mode")
times = lambda A, x: t.sum(A[n * i + j] * x[j], j)
u, x, y = (t.unknown(name, "1", "Motion", over=i, zero_where=Eq(i, led)) for name in "uxy")
p, s, a, b, c = (t.unknown(name, "1", "Single") for name in "psabc")
t.solve([x, s], [Eq(times(K, x) + s, G[i]), Eq(t.sum(x[j] * j, j) + 2 * s, 1)])
t.complementarity(y, Eq(times(K, y), 9 * G[i]), bounds=[(-0.5, Abs(G[0]))])
t.solve([a, b], [Eq(K[0] * a + G[0] * b, 1), Eq(G[0] * a + K[n - 1] * b, 2)])
values, shapes = t.modes("P", "Factor", p, u, Eq(times(K, u), p * times(G, u)), over=r)
w = t.unknown("omega", "1/s", "Circular frequency")
time = t.define("T", "s", "Time", 1)
tone = t.modes("Omega", "Frequency", w, u, Eq(times(K, u), (w * time) ** 2 * times(G, u)))[0]
h = t.index("h", 0, n - 1, "row")
mixed = t.sum(K[n * h + i] * G[n * h + j], h)
B = t.define("B", "1", "Matrix", G[n * h + i], over=(h, i))
C = t.define("C", "1", "Products", t.sum(K[h] * B[h, i] * B[h, j], h) + mixed, over=(i, j))
t.result("products", C)
for name, it in dict(x=x, s=s, y=y, a=a, b=b, factor=values, shape=shapes, tone=tone).items():
    t.result(name, it, on_request=True)
"""

STENCILS = """
n = t.input("size", "n", "1", "Size", integer=True, at_least=0, at_most=5000, example=8)
k, m, g = (t.input(x, x, "1", "Coefficient", example=0.5) for x in "kmg")
i, r = t.index("i", 0, n, "node"), t.index("r", 1, 2, "mode")
ends = Eq(i, 0) | Eq(i, n)
u, v, w, x = (t.unknown(name, "1", "Motion", over=i, zero_where=ends) for name in "uvwx")
z = t.unknown("z", "1", "Motion", over=i)
p, a, b, c = (t.unknown(name, "1", "Single") for name in "pabc")
bent = lambda y: k * y[i] - y[i - 1] - y[i + 1]
t.solve(
    [a, v, w, b],
    [Eq(t.sum(v[i], i), g * a + 1), Eq(bent(v), m * w[i] + a), Eq(bent(w) + b * i, 1),
     Eq(t.sum(w[i] * i, i) + a, b + 0.3)],
)
t.solve([x, c], [Eq(bent(x), c + i), Eq(t.sum(x[i] * (1 + i), i), g * c)])
y, M = (t.unknown(name, "1", "Part of a beam", over=i, zero_where=ends) for name in "yM")
t.solve([y, M], [Eq(bent(y), M[i]), Eq(bent(M), m)])
f, h = (t.unknown(name, "1", "Part of a free chain", over=i) for name in "fh")
link = lambda j, there: Piecewise(((k + sin(i + j)) * (f[i] - f[j]), there), (0, True))
t.solve([f, h], [Eq(link(i - 1, i > 0) + link(i + 1, i < n), h[i]), Eq(h[i], m + g * (n - 2 * i))])
t.solve(z, Eq(3 * z[i] + (g + 1) * z[i + 2], 1))
chain = [Eq(bent(u) + c, p * m * (1 + i / (n + 1)) * u[i]), Eq(t.sum(u[i], i), g * c)]
least = t.critical("P", "Critical value", p, [u, c], chain)
wide = [Eq(bent(v), w[i]), Eq(bent(w), p * m * (1 + i) * v[i])]
lowest = t.critical("P_2", "Critical value of two arrays", p, [v, w], wide)
pair = [Eq(bent(v), w[i]), Eq(bent(w), p * m * v[i])]
values, (sag, moment) = t.modes("Lambda", "Eigenvalue", p, [v, w], pair, over=r)
t.result("size_of", t.define("q", "1", "Entry", k))
found = dict(v=v, w=w, a=a, b=b, x=x, c=c, z=z, least=least, tones=values, sag=sag, moment=moment)
found |= dict(lowest=lowest, beam=y, free=f)
for name, it in found.items():
    t.result(name, it, on_request=True)
"""

CHAIN = """
n = t.input("size", "n", "1", "Size", integer=True, at_least=1, at_most=5000, example=8)
i = t.index("i", 0, n, "node")
A, B, C, D, E, F, G, H = (t.input(x, x, "1", "Coefficient", over=i, example=1) for x in "ABCDEFGH")
u = t.unknown("u", "1", "Motion", over=i, zero_where=Eq(i, 0) | Eq(i, n) | Eq(i, 7))
p, c = (t.unknown(name, "1", "Single") for name in "pc")
three = lambda a, b, c: a[i] * u[i - 1] + b[i] * u[i] + c[i] * u[i + 1]
chain = [Eq(three(A, B, C) + G[i] * c, p * three(D, E, F)), Eq(t.sum(H[i] * u[i], i), c)]
t.result("least", t.critical("P", "Critical value", p, [u, c], chain))
"""


def twins(tmp_path_factory, body):
    folder = tmp_path_factory.mktemp("linear")
    with Sanitized.of(write_derivation(folder, body), folder) as made:
        yield made


@pytest.fixture(scope="module")
def dense(tmp_path_factory):
    yield from twins(tmp_path_factory, DENSE)


@pytest.fixture(scope="module")
def stencils(tmp_path_factory):
    yield from twins(tmp_path_factory, STENCILS)


@pytest.fixture
def chain(tmp_path_factory):
    yield from twins(tmp_path_factory, CHAIN)


def pencils(n):
    """Of each kind one, so that neighbouring lanes take different ways."""
    random, one = np.random.default_rng(n), np.eye(n)
    a, b = random.normal(size=(2, n, n)) + 4 * one
    stiff, mass, twice = a @ a.T, b @ b.T, np.diag(1 + np.arange(n) // 2)
    rows, columns = 10.0 ** random.uniform(-3, 3, (2, n))
    chain = 2 * one - np.eye(n, k=1) - np.eye(n, k=-1)
    pairs = [
        (stiff, mass),
        (stiff, b + b.T - 8 * one),
        (stiff, b[:, :1] @ b[:, :1].T),
        (-stiff, -mass),
        (a + a.T - 8 * one, mass),
        (a - 4 * one, mass),
        (stiff + 9 * (b - b.T), mass),
        (a @ twice @ a.T, stiff),
        (a @ twice @ b, a @ b),
        (stiff * rows[:, None] * columns, mass * rows[:, None] * columns),
        (chain, one),
        (np.ones((n, n)), one),
        (0 * one, one),
        (stiff * np.nan, mass),
        (one, -one),
    ]
    stiffness, inertia = np.reshape(pairs, (-1, 2, n * n)).swapaxes(0, 1)
    return {"size": n, "K": stiffness, "G": inertia}


@pytest.mark.parametrize("n", [1, 2, 5, 12])
def test_dense_matrices_of_each_kind(dense, n):
    statuses = set()
    for results in (None, ["x", "s"], ["y"], ["a", "b"], ["factor"], ["factor", "shape"], ["tone"]):
        for more in ({"modes": 1}, {"modes": 3, "fixed": 1}, {"modes": 0}):
            statuses.update(dense.assert_agree(pencils(n) | more, results=results).status)
    assert statuses == {0, 1, 2}


def test_a_design_does_not_depend_on_its_neighbours(dense):
    inputs = pencils(6)
    for results in (["x"], ["y"], ["factor", "shape"]):
        together = dense.solve(inputs, [], results).results
        for design in range(len(inputs["K"])):
            alone = inputs | {key: inputs[key][design].tolist() for key in "KG"}
            for name, values in dense.solve(alone, [], results).results.items():
                np.testing.assert_array_equal(values[0], together[name][design])


def test_large_bounded_systems_that_start_from_their_neighbours(dense):
    n, random = 27, np.random.default_rng(0)
    root = random.normal(size=(n, 2 * n))
    K, G = np.tile((root @ root.T).ravel(), (43, 1)), np.zeros((43, n * n))
    G[:, :n] = random.normal(size=(3, n))[np.arange(43) // 20] + 0.01 * random.normal(size=(43, n))
    G[17], G[26, 0], K[35] = 0, 0, -K[35]  # on a bound with no gap, and indefinite
    ahead = dense.assert_agree({"size": n, "K": K, "G": G}, results=["y"]).results["y"]
    back = dense.solve({"size": n, "K": K[::-1], "G": G[::-1]}, [], ["y"]).results["y"]
    np.testing.assert_array_equal(back[::-1], ahead)
    assert (ahead == -0.5).any() and np.isnan(ahead[:, 0]).sum() == 1


@pytest.mark.parametrize("n", [0, 1, 2, 7, 30, 90])
def test_stencils_whose_band_is_definite_indefinite_or_singular(stencils, n):
    singular = 2 * np.cos(np.pi / max(n, 1))
    inputs = {
        "size": n,
        "k": np.array([2.1, 2.5, 0.3, singular, 3.1, 2.2, 1e-7]),
        "m": np.array([1.0, 0.3, 0.7, 0.5, -1.0, 0.0, 0.4]),
        "g": np.array([-1.0, 0.1, 0.3, -2.0, -0.5, -1.0, 1.0]),
    }
    for results in (["x", "c"], ["z"]):
        stencils.assert_agree(inputs, results=results)
    regular = {key: x if key == "size" else np.delete(x, [3, 6]) for key, x in inputs.items()}
    for results in (["v", "w", "a", "b"], ["least"], ["lowest"], ["tones", "sag", "moment"]):
        stencils.assert_agree(regular, results=results, tolerance=1e-10 if n < 30 else 1e-8)


@pytest.mark.parametrize("n", [20, 200, 5000])
def test_a_fine_mesh_is_solved_and_a_mechanism_is_not(stencils, n):
    inputs = {"size": n, "k": 2.0, "m": np.array([1.0, 0.0]), "g": 0.3}
    sag = stencils.assert_agree(inputs | {"m": 1.0}, results=["beam"], tolerance=1e-8).results
    assert sag["beam"].max() == pytest.approx((5 * n**4 + 4 * n**2) / 384, rel=1e-8)
    assert stencils.solve(inputs, [], ["free"]).status.tolist() == [1, 1]


def test_no_mechanism_escapes_the_probe(dense, stencils):
    random = np.random.default_rng(0)
    G = random.normal(size=(10_000, 25))
    K = random.normal(size=(10_000, 5, 3)) @ random.normal(size=(10_000, 3, 5))
    assert dense.solve({"size": 5, "K": K.reshape(-1, 25), "G": G}, [], ["x"]).status.all()
    for n in range(2, 60):
        inputs = {"size": n, "k": random.uniform(1, 3, 16), "m": 1.0, "g": 0.3}
        assert stencils.solve(inputs, [], ["free"]).status.all()


def test_the_determinant_gives_no_root_but_the_least(chain):
    """With roots that are close, negative, complex or all absent, and bands of any kind."""
    random = np.random.default_rng(0)
    for n in (2, 5, 14, 40):
        usual = np.array([-1, 2, -1, 0.1, 1, 0.1, 0, 0])[:, None, None]
        spread = random.choice([0, 1e-3, 0.1, 1], (8, 150, 1))
        rows = usual + spread * random.normal(size=(8, 150, n + 1))
        rows[1, :120] = abs(rows[0, :120]) + abs(rows[2, :120])
        rows[3:6, :10] *= -1
        chain.assert_agree({"size": n, **dict(zip("ABCDEFGH", rows, strict=True))})
