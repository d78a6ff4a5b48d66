"""Derivatives against the exact evaluator and closed forms, and what they do at kinks."""

import math
import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from compiled import needs_compiler
from differences import TOLERANCE, misses, off_the_nodes, random_derivation

import thrustline
from thrustline._base.sources import built_in_theories, locate
from thrustline._solvers import solver_for
from thrustline.codegen.backends.numpy.library import FEATURES, library
from thrustline.vocabulary import Maximum, sinhc

MOVING = Path(__file__).with_name("moving")
MANY = np.ones(40)  # too many designs for all to be seen from both sides


def assert_exact(*arguments):
    found = misses(*arguments)
    assert not {name: its for name, its in found.items() if not its[0] <= TOLERANCE or its[1]}


@pytest.mark.parametrize(
    "name", ["solved", *(pytest.param(x, marks=pytest.mark.thorough) for x in ("beam", "sampled"))]
)
def test_each_word_has_the_derivative_of_its_exact_value(name):
    case = thrustline.theory(MOVING / f"{name}.py").example()._data
    assert_exact(case.solver, case.inputs, case.loads)


@pytest.mark.parametrize(
    "seed", [1, 5, *(pytest.param(x, marks=pytest.mark.thorough) for x in range(8, 14))]
)
def test_random_derivations(seed, tmp_path):
    assert_exact(*random_derivation(seed, tmp_path))


@pytest.mark.thorough
@pytest.mark.parametrize("theory", ["suspension-bridge", "deck-stiffened-arch", "arch-sizing"])
def test_built_in_theories(theory):
    assert theory in built_in_theories()
    solver = solver_for(locate(theory))
    assert_exact(solver, *off_the_nodes(solver))


def kinked(t):
    a, b = (t.input(name, name, "1", "Input", default=1) for name in "ab")
    t.input("idle", "idle", "1", "Without effect", default=1)
    k = t.input("spring", "k", "1", "Spring", above=0, absent=sp.oo)
    x, i = t.coordinate("x", "1", "Position"), t.index("i", 1, 2, "peak")
    u = t.unknown("u", "1", "Gap")
    t.complementarity(u, sp.Eq(u, a - b), bounds=[(0, sp.oo)])
    t.result("contact", u)
    stiffness = t.define("S", "1", "Stiffness", a * k)
    formulas = {
        "greater": sp.Max(a, 2 * b - 1),
        "blend": sp.Max(a, b) + sp.Min(a, b),
        "three": sp.Max(a + b / 3, b / 7 - a, 3 * b + a / 10),
        "guarded": sp.Piecewise((1, sp.Eq(a, 1)), ((1 - sp.exp(1 - a)) / (a - 1), True)),
        "switch": Maximum(sp.Piecewise((x, x < a), (2 * b - x, True)), (x, -2, 3)),
        "count": sp.ceiling(3 * a),
        "entries": Maximum(a * i + b * (3 - i), (i, 1, 2)),
        "peaks": Maximum(sp.sin(x) ** 2 + (a - b) * x, (x, 0, 2 * sp.pi)),
        "passing": sp.Integral(sp.Heaviside(x - a) * (1 + sp.Heaviside(x - b)), (x, 0, 3)),
        "root": sp.Abs(a - 1) ** sp.Rational(1, 2) * sp.sign(a - 1) + b,
        "rigid": 1 / stiffness + a,
        "order": sp.besselj(a, b),
        "large": sinhc(800 * a) / sp.cosh(800 * a),
    }
    for name, formula in formulas.items():
        t.result(name, t.define(name, "1", name, formula))


@pytest.fixture(scope="module")
def at_kinks():
    return thrustline.theory(kinked).case()


@pytest.mark.parametrize("designs", [1.0, MANY])
@pytest.mark.parametrize(
    ("result", "by_a", "by_b", "kinks"),
    [
        ("greater", 1, 2, "ab"),
        ("contact", 1, 0, "ab"),
        ("blend", 1, 1, ""),
        ("count", 0, 0, "a"),
        ("entries", 2, 2, "ab"),
        ("peaks", 1.5 * math.pi, -0.5 * math.pi, "ab"),
        ("passing", -2, -1, "ab"),
        ("guarded", -0.5, 0, ""),
        ("switch", 1, 2, "ab"),
        ("rigid", 1, 0, ""),
        ("large", -1 / 800, 0, ""),
    ],
)
def test_a_kink_gives_the_side_of_an_increase_and_says_so(
    at_kinks, designs, result, by_a, by_b, kinks
):
    found = at_kinks.derivatives(result, by=["a", "b"], a=designs)
    for key, expected in zip("ab", (by_a, by_b), strict=True):
        assert np.shape(found[result][key]) == np.shape(designs)
        assert found[result][key] == pytest.approx(expected, rel=2e-6, abs=1e-9)
        assert np.all(found.kinks[result][key] == (key in kinks))
    assert [text.partition(". ")[0] for text in found.warnings] == [
        f"{result}: has a kink or a jump in {', '.join(kinks)}"
    ][: len(kinks)]


def test_rounding_does_not_choose_the_branch(at_kinks):
    a = np.random.default_rng(0).uniform(-9, 9, 300)
    slopes = np.array([1, -1, 0.1])[np.argmax([a + 1 / 3, 1 / 7 - a, 3 + a / 10], axis=0)]
    assert at_kinks.derivatives("three", by="a", a=a)["three"]["a"] == pytest.approx(slopes)


@pytest.mark.parametrize("designs", [1.0, MANY])
def test_one_that_does_not_exist_is_nan_and_spoils_no_other(at_kinks, designs):
    found = at_kinks.derivatives("root", "order", "blend", by=["a", "b", "idle"], a=designs)
    assert np.isnan([found["root"]["a"], found["order"]["a"]]).all()
    assert found["order"]["b"] == pytest.approx(float(sp.besselj(0, 1) - sp.besselj(1, 1)))
    assert (found["root"]["b"], found["blend"]["a"]) == (pytest.approx(1),) * 2
    assert not np.any(found["blend"]["idle"])
    assert [text[:26] for text in found.warnings] == [
        "root: has no derivative by", "order: has no derivative b",
    ]  # fmt: skip
    assert pickle.loads(pickle.dumps(found)).warnings == found.warnings


def beam(t):
    l = t.input("span", "l", "m", "Span", above=0, example="8 m")
    n = t.input("panels", "n", "1", "Panels", integer=True, at_least=1, at_most=9, default=2)
    k = t.index("k", 1, n, "panel")
    g = t.input("weight", "g", "kN/m", "Weight", over=k, example="2 kN/m")
    s = t.input("lever", "s", "m", "Lever", absent=l)
    point, uniform = t.point_loads(l), t.uniform_loads(l)
    total = uniform.sum(uniform.intensity * (uniform.to - uniform.from_)) + t.sum(g[k], k) * l / n
    t.result("total", t.define("W", "kN", "Load", total))
    t.result("moment", t.define("M", "kN*m", "Moment", point.sum(point.force * (s - point.at))))
    t.result("squares", t.define("G", "kN^2/m^2", "Squares", g[k] ** 2, over=k))
    t.label("kind", "Kind", {"long": l > s, "short": True})
    t.result("kind", t["kind"])


@pytest.fixture(scope="module")
def loaded():
    loads = [
        {"kind": "uniform", "intensity": 5e3, "case": "snow"},
        {"kind": "uniform", "intensity": 7e3, "to": 8.0, "case": "snow"},
        {"kind": "point", "force": 3e3, "at": 1.0, "case": "crane"},
    ]
    factors = {"crane": {"crane": 1.5}, "all": {"snow": 1, "crane": 1}}
    view = thrustline.theory(beam)
    return view, view.case(span=8, weight=[2e3, 4e3], loads=loads, combinations=factors)


def test_what_moves_with_an_input(loaded):
    case = loaded[1].combinations["all"]
    by = ["span", "lever", "weight", "weight[2]", "loads[1].to", "loads[2].to", "loads[3].at"]
    found = case.derivatives("total", "moment", "squares", by=by)
    # The first load ends with the span, and the second stays.
    assert list(found["total"].values()) == pytest.approx([8e3, 0, 8, 4, 5e3, 7e3, 0])
    assert list(found["moment"].values()) == pytest.approx([3e3, 3e3, 0, 0, 0, 0, -3e3])
    assert found["squares"]["weight[2]"].tolist() == [0, 8e3]
    assert not found.warnings
    assert case.derivatives("moment", by="span", lever=8.0)["moment"]["span"] == 0
    factored = loaded[1].combinations["crane"].derivatives("moment")["moment"]
    assert factored["loads[3].force"] == pytest.approx(1.5 * 7)


def test_a_grid_with_a_design_that_fails(loaded):
    spans, weights = np.array([8.0, 9, -1])[:, None], np.arange(8.0).reshape(4, 2)
    case = loaded[1].combinations["all"]
    found = case.derivatives("squares", "total", by=["weight"], span=spans, weight=weights)
    assert found["squares"]["weight"].shape == (3, 4, 2)
    assert (found["squares"]["weight"][:2] == 2 * weights).all()
    np.testing.assert_allclose(found["total"]["weight"][:, 0], [8, 9, np.nan])


@pytest.mark.parametrize(
    ("results", "options", "cause"),
    [
        (["totl"], {}, "totl: no such result"),
        (["kind"], {}, "kind: is a label"),
        (["total"], {"by": ["spam"]}, "spam: no such input"),
        (["total"], {"by": ["panels"]}, "panels: is a whole number"),
        (["total"], {"by": ["weight[3]"]}, "has the entries 1 to 2"),
        (["total"], {"by": ["span[1]"]}, "not given as a list"),
        (["total"], {"by": ["loads[4].at"]}, r"loads\[4\]"),
        (["total"], {"by": [3]}, "by: give each by name"),
        (["total"], {"weight": np.ones(2)}, "one per panel or one per design"),
        (["total"], {"span": -1.0}, "span: must be above 0"),
        (["total"], {"span": np.ones(2), "lever": np.ones(3)}, "make no batch"),
    ],
)
def test_what_is_refused(loaded, results, options, cause):
    with pytest.raises(thrustline.InputError, match=cause):
        loaded[1].combinations["all"].derivatives(*results, **options)


def test_a_module_that_stands_alone(loaded, tmp_path):
    path = loaded[0].generate(tmp_path / "beam.py", derivatives=True)
    assert "import thrustline" not in path.read_text("utf-8")
    module = runpy.run_path(str(path))
    given = {
        "span": np.array([8.0, 9]),
        "weight": 2e3,
        "loads": [{"kind": "uniform", "intensity": 5e3}],
    }
    found = module["derivatives"]("total", by=["span", "loads[1].intensity"], **given)["total"]
    assert [x.tolist() for x in found.values()] == [[7e3, 7e3], [8, 9]]
    with pytest.raises(module["BadInput"], match="panels is no real input"):
        module["derivatives"]("total", by=["panels"], **given)


def test_no_two_kernels_have_one_name():
    names = [piece.name for piece in library(FEATURES)[0]]
    assert len(names) == len(set(names))


def test_more_modes_than_usual_and_a_repeated_one():
    def derive(t):
        a = t.input("a", "a", "1", "Stiffness", above=0, default=2)
        n = t.input("n", "n", "1", "Modes", integer=True, at_least=1, at_most=50, default=8)
        i, r = t.index("i", 1, n, "mass"), t.index("r", 1, n, "mode")
        u, p = t.unknown("u", "1", "Shape", over=i), t.unknown("p", "1", "Value")
        equation = sp.Eq(a**2 * sp.Max(i, 2) * u[i], p * u[i])
        t.result("values", t.modes("p_r", "Values", p, u, equation, over=r)[0])

    found = thrustline.theory(derive).case().derivatives()
    assert found["values"]["a"] == pytest.approx([8, 8, 12, 16, 20, 24, 28, 32])
    assert not found.warnings


@needs_compiler
def test_c_takes_the_directions_in_turn(monkeypatch):
    monkeypatch.setenv("THRUSTLINE_BACKEND", "c")
    loads = [{"kind": "uniform", "intensity": 5e3}]
    case = thrustline.theory(beam).case(span=8, weight=[2e3, 4e3], loads=loads)
    spans = np.where(np.arange(43) == 9, -1, np.linspace(8, 9, 43))
    by = ["span", "weight[2]", "loads[1].intensity"]
    found = case.derivatives("total", "squares", by=by, span=spans)
    solved = np.where(spans > 0, 1, np.nan)
    np.testing.assert_allclose(
        [*found["total"].values()], [8e3 * solved, spans / 2 * solved, spans * solved]
    )
    np.testing.assert_allclose(found["squares"]["weight[2]"], np.outer(solved, [0, 8e3]))


@needs_compiler
@pytest.mark.thorough
@pytest.mark.parametrize("name", ["solved", "beam", "sampled"])
def test_c_gives_what_numpy_does(name, monkeypatch):
    """In a ragged batch with a design that fails, whose blocks take the directions in turn."""
    derive = runpy.run_path(str(MOVING / f"{name}.py"))["derive"]
    key, usual = ("length", 16) if name == "beam" else ("b", 1.9)
    values = usual * np.append(np.linspace(1, 1.02, 34), [-1, 1.01, 1.03])
    found = []
    for backend in ("numpy", "c"):
        monkeypatch.setenv("THRUSTLINE_BACKEND", backend)
        found.append(thrustline.theory(derive).example().derivatives(**{key: values}))
    assert found[0].warnings == found[1].warnings
    for result, each in found[0].items():
        size = max(np.nanmax(abs(x)) for x in each.values())
        for by, expected in each.items():
            assert np.isnan(expected).reshape(37, -1).any(axis=1).nonzero()[0].tolist() == [34]
            tolerance = 1e-7 * np.nanmax(abs(expected)) + 1e-12 * size
            np.testing.assert_allclose(found[1][result][by], expected, rtol=0, atol=tolerance)
