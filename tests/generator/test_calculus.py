"""SymPy sees through definitions by any route, or the derivation is refused with the remedy."""

import cProfile
import sys
from dataclasses import replace

import pytest
import sympy as sp
from random_derivations import try_seed
from support import own_solver, write_derivation

from thrustline import DerivationError
from thrustline._audit.run import run_audit
from thrustline._base.sources import built_in_theories, locate
from thrustline.codegen.analysis.derive import derive
from thrustline.codegen.analysis.running.fingerprint import fingerprint

START = """
from functools import partial, reduce
from operator import methodcaller
l, p, a = (t.input(s, s, "1", "Input", above=0, default=v) for s, v in zip("lpa", (8, 10, 3)))
n = t.input("n", "n", "1", "Panels", integer=True, at_least=2, at_most=9, default=4)
i, x = t.index("i", 0, n, "node"), t.coordinate("x", "1", "Position")
R = t.define("R", "1", "Reaction", p * l / 2)
M_0 = t.define("M_0", "1", "Moment at the middle", R * l / 4)
M = t.define("M", "1", "Moment", R * x - p * x**2 / 2, of=x)
y = t.define("y", "1", "Moments", M(i * l / n), over=i)
A = t.define("A", "1", "Area", Integral(M(x), (x, 0, l)))
X, Y, u = t.unknown("X", "1", "Force"), t.unknown("Y", "1", "Force"), t.unknown("u", "1", "Root")
t.solve([X, Y], [Eq(X + Y, R), Eq(X, 3 * Y)])
t.root(u, Eq(u**2, l), between=(0, l))
"""

ROUTES = {
    "M(x).diff(x).subs(x, 0)": 40,
    "M(x).diff(x).subs(x, l)": -40,
    "M(x).diff(x).xreplace({x: l})": -40,
    "t.expand(M(x).diff(x)).subs(x, l)": -40,
    "M(l - x).diff(x).subs(x, a)": 10,
    "M(2 * x).diff(x, 2).subs(x, a)": -40,
    "M(l / 2).diff(l)": 20,
    "M(M(a)).diff(a)": (40 - 10 * 75) * 10,
    "M(M(x)).diff(x).diff(x).subs(x, a)": -10 * 100 + 710 * 10,
    "M(R).diff(p)": 160 - 800 + (40 - 400) * 4,
    "(l * R).diff(l)": 80,
    "M_0.diff(R)": 2,
    "(M_0 + R).subs(R, 1)": 3,
    "Derivative(M_0, l)": 20,
    "Derivative(M_0, l).doit()": 20,
    "reduce(diff, [l, p], M_0)": 2,
    "next(map(methodcaller('diff', l), [M_0]))": 20,
    "eval('M_0.diff(l)')": 20,
    "Matrix([R, M_0]).jacobian([l, p]).det()": 5 * 8 - 4 * 20,
    "hessian(M_0, [l, p])[0, 1]": 2,
    "Array([R, M_0]).diff(l)[1]": 20,
    "derive_by_array(M_0, [l, p])[1]": 8,
    "Matrix([R]).applyfunc(lambda e: e.diff(l))[0]": 5,
    "Matrix([R]).applyfunc(methodcaller('diff', l))[0]": 5,
    "y[1].diff(p)": 6,
    "y[i].diff(i).subs(i, 1)": 40,
    "Sum(y[i], (i, 0, n)).diff(p)": 20,
    "A.diff(l)": 160,
    "R.xreplace({l: a})": 15,
    "R.replace(l, a)": 15,
    "R.subs(p * l, a)": 1.5,
    "M_0.subs(zip([l, p], [a, 8]))": 9,
    "M_0.subs({l: p, p: l}, simultaneous=True)": 100,
    "a.subs([(a, R), (l, 2)])": 10,
    "Subs(R, l, a)": 15,
    "Lambda(l, R)(a)": 15,
    "lambdify((p, l), R)(1, 3)": 1.5,
    "R.evalf(subs={l: 1, p: 3})": 1.5,
    "A.subs(l, x).diff(x).subs(x, 2)": 10,
    "Lambda(l, A)(x).diff(x).subs(x, 2)": 10,
    "A.subs(M(x), x)": 32,
    "collect(R + l, l, evaluate=False)[l]": 6,
    "solve(Eq(X, 3), p)[0]": 1,
    "Integral(Piecewise((x, x < a), (a, True)), (x, 0, l)).diff(a)": 5,
    "R.coeff(p)": 4,
    "(R + p * l).coeff(p)": 12,
    "M(x).coeff(x, 2)": -5,
    "Poly(M_0, l).LC()": 1.25,
    "degree(M_0, l)": 2,
    "integrate(R, (l, 0, a))": 22.5,
    "Integral(R, (l, 0, a))": 22.5,
    "integrate(M(x), x).subs(x, 3)": 135,
    "integrate(M(x), (x, 0, 3))": 135,
    "limit(R / l, l, 0)": 5,
    "Limit(M(x) / x, x, 0)": 40,
    "M(x).series(x, 0, 2).removeO().subs(x, 1)": 40,
    "series(1 / (1 + R), p, 0, 2).removeO()": -39,
    "solve(Eq(M_0, 20), p)[0]": 2.5,
    "solve(M(x).diff(x), x)[0]": 4,
    "X.diff(p)": 3,
    "(l * Y).subs(p, 2)": 16,
    "t.hold(l * R, R).diff(l)": 40,
    "t.hold(M_0, R).diff(l)": 10,
    "(l * t.hold(R)).subs(l, a)": 120,
    "Derivative(t.hold(M_0, R), l)": 10,
    "t.hold(M(l), M).diff(l)": -40,
    "t.hold(l * y[i], y).diff(l).subs(i, 1)": 60,
    "t.hold(l * u**2, u).diff(l)": 8,
}


@pytest.fixture(scope="module")
def by_each_route(tmp_path_factory):
    lines = (f't.result("r{k}", t.define("r{k}", "1", "", {e}))' for k, e in enumerate(ROUTES))
    found = own_solver(tmp_path_factory.mktemp("routes"), START + "\n".join(lines)).solve({})
    assert found.notices() == []
    return dict(zip(ROUTES, found.results.values(), strict=True))


@pytest.mark.parametrize("route", ROUTES)
def test_route(by_each_route, route):
    assert by_each_route[route] == pytest.approx(ROUTES[route], rel=1e-10)


LATER = 'Z = t.unknown("Z", "1", "Later"); r = {}; t.solve(Z, Eq(Z, l**2))'
PUBLISH = '\nt.result("r", t.define("r", "1", "Result", r))'


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("r = (l * u).diff(l)", r"u changes with.*t\.hold\(formula, u\)"),
        ("r = Integral(Piecewise((M(x), x < a), (0, True)), (x, 0, l)).diff(a)", "jumps where"),
        ("r = Sum(y[i] ** 2, (i, 0, n)).subs(y[2], 0)", "cannot be replaced inside"),
        ("r = u.subs(l, a)", r"t\.hold\(formula, u\)"),
        ("try: r = u.diff(l)\nexcept Exception: r = R.diff(l)", r"t\.hold\(formula, u\)"),
        (LATER.format("Z.diff(l)"), "Z is held constant here, but its step"),
        ("r = M(x).series(x, 0, 2).subs(x, a)", r"removeO"),
        ("r = R.diff(Symbol('l'))", "not the declared l"),
    ],
)
def test_refusal(tmp_path, line, message):
    with pytest.raises(DerivationError, match=message):
        own_solver(tmp_path, START + line + PUBLISH)


@pytest.mark.parametrize("line", [LATER.format("(l * Z).diff(l)"), "r = (l * u).subs(l, R)"])
def test_an_unknown_that_may_be_meant_as_a_constant(tmp_path, line):
    found = own_solver(tmp_path, START + line + PUBLISH).solve({})
    assert "is held constant here" in str(found.notices()[0])


def test_a_slope_as_a_condition(tmp_path):
    lines = """
    l, x = t.input("span", "l", "m", "Span", above=0, default=8), t.coordinate("x", "m", "Position")
    C = t.unknown("C", "1", "Constant")
    w = t.define("w", "m", "Deflection", C * x + x**2 / l, of=x)
    t.solve(C, Eq(w(x).diff(x).subs(x, l), 0))
    t.result("C", C)
    """
    assert pytest.approx(-2) == own_solver(tmp_path, lines).solve({}).C


def test_the_theorem_of_least_work(tmp_path):
    lines = """
    l, p, k = (t.input(s, s, "1", "Input", above=0, default=v) for s, v in zip("lpk", (2, 8, 3)))
    X, x = t.unknown("X", "1", "Force in the spring"), t.coordinate("x", "1", "From the tip")
    M = t.define("M", "1", "Moment", X * x - p * x**2 / 2, of=x)
    energy = Integral(M(x) ** 2 / 2, (x, 0, l)) + X**2 / (2 * k)
    t.solve(X, Eq(energy.diff(X), 0))
    t.result("X", X)
    """
    assert pytest.approx(16 / 3) == own_solver(tmp_path, lines).solve({}).X


def test_from_a_library_that_is_no_part_of_the_derivation(tmp_path, monkeypatch):
    library = type(sys)("office")
    exec("def slope(formula, by): return formula.diff(by)", vars(library))
    monkeypatch.setitem(sys.modules, "office", library)
    line = "import office; r = office.slope(M_0, l)"
    assert own_solver(tmp_path, START + line + PUBLISH).solve({}).r == 20


def test_in_an_audit(tmp_path):
    path = write_derivation(tmp_path, START + "r = R" + PUBLISH)
    entries = """

def audit(a):
    l, p, x, M, R = a["l", "p", "x", "M", "R"]
    a.formula("1", -p * l / 2, M(x).diff(x).subs(x, l))
    a.formula("2", 0 * l, R.diff(l))
    a.formula("3", R, a.hold(l * R, R).diff(l) + 0 * p)
"""
    path.write_text(path.read_text("utf-8") + entries.replace('"3", R', '"3", p * l / 2'), "utf-8")
    findings = run_audit([locate(str(path))]).findings
    verdicts = [finding.verdict for finding in findings if finding.kind == "formula"]
    assert verdicts == ["agrees", "unexplained", "agrees"]


def test_the_profiler_of_the_host_goes_on(tmp_path):
    def afterwards():
        pass

    with cProfile.Profile() as profile:
        own_solver(tmp_path, START + "r = R.diff(l)" + PUBLISH)
        afterwards()
    assert afterwards.__code__ in [entry.code for entry in profile.getstats()]
    assert sys.getprofile() is None


@pytest.mark.thorough
@pytest.mark.parametrize("theory", built_in_theories())
def test_a_built_in_theory_holds_nothing_constant_unawares(theory):
    """They run without the hook, for speed. Users' copies of them run with it."""
    source = locate(theory)
    offered = derive(source).assumptions
    chosen = {name: its.choices[-1] for name, its in offered.items()}
    chosen |= {"method": "exact"} if theory == "tied-arch" else {}
    plain, seen = (derive(replace(source, built_in=b), chosen) for b in (True, False))
    assert fingerprint(seen) == fingerprint(plain)


@pytest.mark.parametrize("seed", range(25))
def test_a_random_derivation_agrees_with_plain_sympy(tmp_path, seed):
    assert try_seed(seed, tmp_path) == "agrees"


def test_sums_of_the_host_program_are_built_as_sympy_builds_them():
    i, j = sp.symbols("i j", integer=True)
    inner = sp.Sum(sp.Piecewise((i, i > j), (0, True)), (i, 0, 3))
    assert sp.Sum(j + inner, (j, 0, 2)).function == sp.piecewise_fold(j + inner)
