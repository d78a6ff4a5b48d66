"""Round dimensions, exponentials that overflow on the way, and roots that are none."""

import math
import re

import numpy as np
import pytest
from support import assert_matches_exact, own_solver

from thrustline._base.errors import DerivationError
from thrustline.codegen.analysis.derive import derive
from thrustline.codegen.analysis.evaluate import Evaluator

RELATIONS = ("Lt", "Le", "Eq", "Ne", "Ge", "Gt")
START = """
a, b, c = (t.input(name, name, "1", "Value", default=1) for name in "abc")
n = t.input("n", "n", "1", "Panels", integer=True, at_least=1, at_most=99, default=9)
i, s = t.index("i", 0, n, "node"), t.coordinate("s", "1", "Position")
def publish(name, formula, **options): t.result(name, t.define(name, "1", "", formula, **options))
def truth(test): return Piecewise((1, test), (0, True))
"""


def solver_of(folder, *lines, **formulas):
    published = (f'publish("{name}", {formula})' for name, formula in formulas.items())
    return own_solver(folder, START + "\n".join([*lines, *published]))


def test_whole_steps(tmp_path):
    solver = solver_of(
        tmp_path,
        'v = t.define("v", "1", "", 10 * i, over=i)',
        up="ceiling(a / b)",
        down="floor(a / b)",
        rest="Mod(a, b)",
        entry="v[Abs(a / b)]",
        count="Sum(1, (i, 1, Abs(a / b)))",
    )
    for a, b, steps in [(2.1, 0.3, 7), (0.7, 0.1, 7), (-2.1, 0.3, -7), (0.3, -0.1, -3)]:
        found = assert_matches_exact(solver, {"a": a, "b": b})
        assert list(found.results.values()) == [steps, steps, 0, 10 * abs(steps), abs(steps)]
    lengths = np.array([2.1, 2.1 + 1e-9, 2.1 - 1e-9])
    found = solver.solve({"a": lengths, "b": 0.3})
    assert found.status.tolist() == [0, 1, 1]  # an index between two entries


def test_steps_that_really_differ(tmp_path):
    solver = solver_of(tmp_path, up="ceiling(a / b)", down="floor(a / b)", rest="Mod(a, b)")
    found = solver.solve({"a": np.array([2.1, 2.1 + 1e-9, 2.1 - 1e-9, 1e-20]), "b": 0.3})
    assert (found.up.tolist(), found.down.tolist()) == ([7, 8, 7, 1], [7, 7, 6, 0])
    assert found.rest == pytest.approx([0, 1e-9, 0.3 - 1e-9, 1e-20], rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("a + b", "c"),
        ("a + b - c", "0"),
        ("gap", "0"),
        ("-c", "-a - b"),
        ("Max(0, gap) + gap", "0"),
    ],
)
def test_comparisons(tmp_path, left, right):
    tests = {
        name.lower(): f"truth({name}({left}, {right}))"
        for name in ["Lt", "Le", "Eq", "Ne", "Ge", "Gt"]
    }
    solver = solver_of(
        tmp_path,
        'gap = t.define("gap", "1", "", 2 * t.define("half", "1", "", (a + b - c) / 2))',
        f't.warn({left} > {right}, "Over.")',
        **tests,
        signed=f"sign({left} - ({right}))",
        step=f"Heaviside({left} - ({right}))",
        same=f"KroneckerDelta({left}, {right})",
        ceil=f"ceiling({left} - ({right}))",
    )
    for a, b, c in [(0.1, 0.2, 0.3), (0.1, 0.7, 0.8), (1000.3, -1000.1, 0.2)]:
        found = assert_matches_exact(solver, {"a": a, "b": b, "c": c})
        assert list(found.results.values()) == [0, 1, 1, 0, 1, 0, 0, 0.5, 1, 0]
        assert found.notices() == []
    found = solver.solve({"a": 0.1, "b": 0.2, "c": 0.3 + np.array([-1e-9, 0, 1e-9])})
    assert found.eq.tolist() == [0, 1, 0]
    assert (found.lt + found.gt).tolist() == abs(found.signed).tolist() == [1, 0, 1]


def test_infinite_values_compare_as_usual(tmp_path):
    solver = solver_of(
        tmp_path,
        'k = t.define("k", "1", "", Piecewise((oo, a > 0), (-oo, True)))',
        over="truth(k + b > c)",
        under="truth(c < k)",
        same="truth(Eq(k + b, c))",
        kept="truth(k + b >= k)",
    )
    assert list(solver.solve({}).results.values()) == [1, 1, 0, 1]
    assert list(solver.solve({"a": -1.0}).results.values()) == [0, 0, 0, 1]


def test_a_branch_at_its_edge_has_a_value(tmp_path):
    solver = solver_of(
        tmp_path,
        root="Piecewise((sqrt(c - a - b), a + b <= c), (9, True))",
        angle="acos((a + b) / c)",
        f_at='t.define("f", "1", "", Sum(truth(a * i <= s), (i, 1, n)), of=s)(c)',
    )
    found = assert_matches_exact(solver, {"a": 0.1, "b": 0.2, "c": 0.3})
    assert (found.root, found.angle, found.f_at) == (0, 0, 3)


def test_a_full_utilisation_holds_and_an_input_may_be_at_its_bound(tmp_path):
    solver = solver_of(
        tmp_path,
        't.check("used", t.define("u", "1", "", (a + b) / c))',
        'd = t.input("d", "d", "1", "", at_most=0.3, above=0.1, default=0.2)',
        spare="sqrt(0.3 - d)",
    )
    found = solver.solve({"a": 0.1, "b": 0.2, "c": np.array([0.3, 0.3 - 1e-9])})
    assert found.used[0] == 1 < found.used[1]
    found = solver.solve({"d": np.array([0.1 + 0.2, 0.3 + 1e-9, 0.4 - 0.3])})
    assert (found.status.tolist(), found.spare[0]) == ([0, 2, 2], 0)


def test_exponentials_that_overflow_on_the_way(tmp_path):
    solver = solver_of(
        tmp_path,
        'top, low = t.define("T", "1", "", cosh(a - 2)), t.define("L", "1", "", sinh(a))',
        'shape = t.define("phi", "1", "", cosh(a * s), of=s)',
        psi="1 - cosh(9 * a / 10) / cosh(a)",
        sums="(cosh(a) + cos(a)) / (sinh(a) + sin(a))",
        defined="top / low",
        function="shape(Rational(99, 100)) / shape(1)",
        product="exp(-a) * sinh(-a) + sech(a) * cosh(a - 1)",
        squares="sinhc(a / 2) ** 2 * a**2 / cosh(a)",
        logarithm="1 / log(cosh(a))",
        root="sqrt(cosh(a)) / exp(a / 2)",
        powers="(b + 2) ** a / (b + 2.01) ** a",
        summed="Sum(cosh(a - i) / cosh(a), (i, 0, n))",
        integral="Integral(cosh(a * s) / cosh(a), (s, 0, 1))",
    )
    for a in (0.5, 30.0, 711.0, 800.0):
        found = assert_matches_exact(solver, {"a": a}, tolerance=1e-9)
    assert found.psi == 1
    assert solver.solve({"a": np.array([1.0, 5000.0])}).sums[1] == pytest.approx(1, rel=1e-14)


@pytest.mark.parametrize("small", ["1 / Sum(cosh(a - i), (i, 0, n))", "C"])
def test_an_overflow_that_cannot_be_undone_is_refused(tmp_path, small):
    system = 'C = t.unknown("C", "1", ""); t.solve(C, Eq(C * cosh(a), 1))'
    solver = solver_of(tmp_path, system, r=f"cosh(a - 20) * {small}")
    found = solver.solve({"a": np.array([100.0, 720.0])})
    assert found.status.tolist() == [0, 1]
    assert "stable=" in str(found.notices(1)[0])


def test_exponentials_beyond_floats_are_compared_rightly(tmp_path):
    solver = solver_of(
        tmp_path,
        't.refuse((b > 1) & (cosh(a) > cosh(a - 1)), "Too steep.")',
        large="truth(cosh(a) > cosh(a - 1))",
        small="truth(exp(-a) > exp(-a - 1))",
        mixed="truth(cosh(a) > 2 * sinh(a - 5))",
        gap="truth(cosh(a) - cosh(a - 1) > 5)",
        sign="truth(exp(-a) - exp(-a - c) > 0)",
        same="truth(Eq(2 * cosh(a), exp(a) + exp(-a)))",
        untrue="1 - truth(sinh(a - 1) >= cosh(a))",
    )
    found = solver.solve({"a": np.array([3.0, 100.0, 700.0, 800.0])})
    assert {name: x.tolist() for name, x in found.results.items()} == dict.fromkeys(
        found.results, [1, 1, 1, 1]
    )
    assert str(solver.solve({"a": 800.0, "b": 2.0}).notices()[0]) == "Too steep."


@pytest.mark.parametrize(
    "formula",
    [
        "Integral(exp(-a * s), (s, 1, 2)) / exp(-a)",
        "Piecewise((exp(-a), a > 1), (1, True)) * cosh(a)",
        "Sum(exp(-a - i), (i, 0, n)) * cosh(a)",
        "sqrt(Sum(exp(-a - i), (i, 0, n))) * cosh(a / 2)",
        "truth(Sum(exp(-a - i), (i, 0, n)) > exp(-a))",
    ],
)
def test_an_underflow_that_is_multiplied_back_is_refused(tmp_path, formula):
    solver = solver_of(tmp_path, r=formula)
    assert_matches_exact(solver, {"a": 100.0}, tolerance=1e-9)
    assert solver.solve({"a": np.array([100.0, 800.0])}).status.tolist() == [0, 1]


def test_a_true_zero_among_exponentials_stays_zero(tmp_path):
    zero = "Piecewise((sinh(a), b > 1), (0, True))"
    found = solver_of(tmp_path, r=f"{zero} / cosh(a)", sign=f"truth({zero} > 0)").solve({"a": 800})
    assert (found.status, found.r, found.sign) == (0, 0, 0)


@pytest.mark.parametrize("between", ["0, 1e30", "1e30, 0", "-1e100, 1e100"])
def test_a_root_in_a_vast_bracket(tmp_path, between):
    root = f'u = t.unknown("u", "1", ""); t.root(u, Eq(u**3, a), between=({between}))'
    cubes = np.array([1e-9, 2.0, 1e60])
    found = solver_of(tmp_path, root, r="u").solve({"a": cubes})
    assert found.r == pytest.approx(np.cbrt(cubes), rel=1e-12)


@pytest.mark.parametrize("formula", ["Maximum(a * i, (i, 0, n))", "Heaviside(a - b)"])
def test_a_derivative_without_formula_names_the_remedy(tmp_path, formula):
    with pytest.raises(DerivationError, match="Piecewise"):
        solver_of(tmp_path, r=f"diff({formula}, a)")


@pytest.mark.parametrize(
    ("equation", "cause"),
    [
        ("Eq(u**2, -a)", "no change of sign in its bracket.* 1(.0)? at 0.*, (and )?10(.0)? at 3"),
        ("Eq(floor(u), a + 0.5)", "pole or a jump"),
        ("Eq(1 / (u - sqrt(2)), u / 100)", "pole or a jump"),
    ],
)
def test_a_bracket_without_a_root_says_why(tmp_path, equation, cause):
    solver = solver_of(
        tmp_path, f'u = t.unknown("u", "1", ""); t.root(u, {equation}, between=(0, 3))', r="u"
    )
    with pytest.raises(ArithmeticError, match=cause):
        Evaluator(derive(solver.source), {}).result("r")
    found = solver.solve({})
    assert math.isnan(found.r) and re.search(cause, str(found.notices()[0]))


def test_the_entry_without_a_root_is_the_one_quoted(tmp_path):
    root = 'u = t.unknown("u", "1", "", over=i); t.root(u, Eq(u[i], a * i), between=(0, 9))'
    found = solver_of(tmp_path, root, 't.result("u", u)').solve({"a": np.array([1.0, 2.0])})
    assert found.status.tolist() == [0, 1]
    assert str(found.notices(1)[0]).endswith("is -10 at 0, and -1 at 9.")
