"""Faults that code generators are known for."""

import ast

import numpy as np
import pytest
from support import assert_close, own_solver

from thrustline import InputError

ARCH = """
    l = t.input("span", "l", "m", "Span", above=0, default=60)
    f = t.input("rise", "f", "m", "Rise", above=0, default=7.5)
    n = t.input("n", "n", "1", "Panels", integer=True, at_least=1, at_most=99, default=10)
    i = t.index("i", 0, n, "station")
    x = t.coordinate("x", "m", "Position")
    y = t.define("y", "m", "Axis", 4 * f * x * (l - x) / l**2, of=x)
"""


def formula_solver(tmp_path, formula, options=""):
    body = f"""
    T = t.input("T", "T", "1", "Input", default=1)
    t.result("value", t.define("v", "1", "Result", {formula}{options}))
    """
    return own_solver(tmp_path, body)


def test_a_constant_result_keeps_its_shape(tmp_path):
    body = """
    curvature = t.define("y''", "1/m", "Curvature", y(x).diff(x, 2), of=x)
    t.result("curvature", t.define("c", "1/m", "At the stations", curvature(i * l / n), over=i))
    t.result("one", t.define("one", "1", "A number", 1))
    """
    solver = own_solver(tmp_path, ARCH + body)
    assert_close(solver.solve({}).curvature, np.full(11, -1 / 60), 1e-15)
    batch = solver.solve({"rise": np.full((3, 1), 7.5), "span": np.full(2, 60)})
    assert_close(batch.curvature, np.full((3, 2, 11), -1 / 60), 1e-15)
    assert_close(batch.one, np.ones((3, 2)), 0)


def test_a_matrix_of_constant_and_batched_entries(tmp_path):
    body = """
    T = t.input("T", "T", "1", "Input", default=1)
    X, Y = t.unknown("X", "1", "First"), t.unknown("Y", "1", "Second")
    t.solve([X, Y], [Eq(2 * X + Y, 1), Eq(X + T * Y, 0)])
    t.result("first", X)
    """
    T = np.array([1.0, 2.0, 3.0])
    assert_close(own_solver(tmp_path, body).solve({"T": T}).first, T / (2 * T - 1), 1e-15)


@pytest.mark.parametrize(
    ("formula", "given", "expected"),
    [
        ("Piecewise((1 / T, T > 0), (sqrt(-T), True))", [-4, 0, 2], [2, 0, 0.5]),
        ("Max(0, T)", [-5, 10], [0, 10]),
        ("2 ** (1 - T)", [1, 2, 3], [1, 0.5, 0.25]),
        ("T ** -2 + 10**T", [1, 20], [11, 1e20]),
    ],
)
def test_branches_extremes_and_integer_inputs(tmp_path, formula, given, expected):
    solver = formula_solver(tmp_path, formula)
    assert solver.solve({"T": np.array(given)}).value == pytest.approx(expected, rel=1e-15)
    assert [solver.solve({"T": T}).value for T in given] == pytest.approx(expected, rel=1e-15)


def test_sizes_never_meet_pythons_own_arithmetic(tmp_path):
    body = """
    safe = Piecewise((1 / (n - 1) + (n - 2) ** 0.3, n > 1), (2 ** (1 - n), True))
    t.result("value", t.define("v", "1", "Result", safe))
    """
    assert own_solver(tmp_path, ARCH + body).solve({"n": 1}).value == 1


def test_awkward_symbols_clash_with_nothing(tmp_path):
    symbols = ["x0", "lambda", "np", "e", "E", "I", "N", "f'_c", "f_prime_c", "run", "abs", "λ"]
    symbols += ["v_part", "locals", "Array", "None", "math", "cache"]
    body = f"""
    names = {symbols[:7]} + [f"in{{k}}" for k in range(11)]
    pairs = enumerate(zip(names, {symbols}))
    given = [t.input(name, symbol, "1", "Input", default=k + 1) for k, (name, symbol) in pairs]
    total = sum(q * 10**-k for k, q in enumerate(given))
    t.result("np", t.define("v", "1", "Result", exp(1) * Abs(total - 9) + sqrt(Abs(total - 9))))
    """
    solver = own_solver(tmp_path, body)
    rest = 9 - sum((k + 1) * 10**-k for k in range(len(symbols)))
    assert solver.solve({"lambda": 2}).np == pytest.approx(np.e * rest + rest**0.5)


def test_cancellation_near_zero_has_a_stable_form(tmp_path):
    formula = "(1 - sech(T / 2)) / T**2"
    stable = ", stable=sinhc(T / 4) ** 2 / (8 * cosh(T / 2))"
    values = formula_solver(tmp_path, formula, stable).solve({"T": np.array([0, 1e-8, 2])}).value
    assert values == pytest.approx([0.125, 0.125, (1 - 1 / np.cosh(1)) / 4], rel=1e-14)


def test_a_stable_form_can_be_derived(tmp_path):
    solver = formula_solver(tmp_path, "(cosh(T) - 1) / T**2", ", stable=without_cancellation")
    assert solver.solve({"T": np.array([0, 1e-8])}).value == pytest.approx(0.5, rel=1e-14)


def test_overflow_on_the_way_needs_no_stable_form(tmp_path):
    formula = "1 - cosh(0.9 * T) / cosh(T)"
    stable = ", stable=1 - exp(-0.1 * T) * (1 + exp(-1.8 * T)) / (1 + exp(-2 * T))"
    assert formula_solver(tmp_path, formula, stable).solve({"T": 800}).value == 1
    assert formula_solver(tmp_path, formula).solve({"T": 800}).value == 1


def test_an_authors_words_stay_words(tmp_path):
    words = 'a """ + __import__("os") \\N \n fmt: off \u2028 # noqa {{ x }} \x00 end'
    body = f"""
    words = {words!r}
    t.describe(words, words)
    t.reference(words, words)
    t.assume("choice", {{"only": words}})
    T = t.input("T", "T", "1", words, default=1)
    t.result("value", t.define("v", "1", words, 2 * T, says=words, source=words))
    t.warn(T > 0, words)
    """
    solver = own_solver(tmp_path, body)
    names = {node.id for node in ast.walk(ast.parse(solver.code)) if isinstance(node, ast.Name)}
    assert "__import__" not in names and "fmt: off\n" not in solver.code
    solution = solver.solve({})
    assert solution.value == 2
    assert str(solution.notices()[0]).startswith('a """ + __import__("os") \\N')


def test_bad_designs_get_a_status_and_leave_the_rest(tmp_path):
    body = """
    point = t.point_loads(l)
    H = t.define("H", "N", "Thrust", point.sum(point.force * Min(point.at, l - point.at)) / (2 * f))
    t.refuse(f > l, "A rise of {rise} is too high.", rise=f)
    t.warn(f < t.define("f_0", "m", "A constant with a unit", 1), "It is flat.")
    t.result("thrust", H)
    """
    rise = np.tile([7.5, -1, np.nan, np.inf, 70, 0.5, 7.5], 2000)
    at = np.tile([30, 30, 30, 30, 30, 30, 61], 2000)
    loads = [{"kind": "point", "force": 10, "at": at}]
    solution = own_solver(tmp_path, ARCH + body).solve({"rise": rise}, loads)
    assert solution.status.reshape(-1, 7).tolist() == [[0, 2, 2, 2, 1, 0, 2]] * 2000
    np.testing.assert_equal(solution.thrust[-7:], [20, np.nan, np.nan, np.nan, np.nan, 300, np.nan])
    assert [[str(n) for n in solution.notices(len(rise) - 7 + k)] for k in (0, 1, 4, 5, 6)] == [
        [],
        ["rise: must be above 0 m, not -1 m"],
        ["A rise of 70 m is too high."],
        ["It is flat."],
        ["loads[1].at: 61 m is off the structure, which runs from 0 to 60 m"],
    ]


LISTED = """
    j = t.index("j", 1, n, "panel")
    EJ = t.input("stiffness", "EJ", "N*m^2", "Stiffness", above=0, over=j, default=1)
    t.result("total", t.define("S", "N*m^2", "Sum", t.sum(EJ[j], j)))
"""


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (2, 6),
        ([1, 2, 3], 6),
        (np.array([1, 2]), [3, 6]),
        (np.array([[1], [2], [3]]), [3, 6, 9]),
        (np.array([[1, 2, 3], [4, 5, 6]]), [6, 15]),
    ],
)
def test_a_list_input_is_per_panel_and_a_flat_array_a_batch(tmp_path, given, expected):
    total = own_solver(tmp_path, ARCH + LISTED).solve({"n": 3, "stiffness": given}).total
    assert_close(total, expected, 0)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"stiffness": [1, 2]}, "stiffness: give one value, or one per panel: 3 in all, not 2"),
        ({"stiffness": []}, "3 in all, not 0"),
        ({"stiffness": np.array([1, 2, 3])}, "one per panel or one per design"),
        ({"stiffness": "stiff"}, "stiffness: must be a real number"),
        ({"stiffness": 1j}, "stiffness: must be a real number"),
        ({"n": 2.5}, "n: must be a whole number"),
        ({"n": 100}, "n: must be at least 1 and at most 99, not 100"),
        ({"n": np.array([2, 3])}, "n: sizes the arrays"),
    ],
)
def test_inputs_that_no_design_can_use(tmp_path, inputs, message):
    with pytest.raises(InputError, match=message):
        own_solver(tmp_path, ARCH + LISTED).solve({"n": 3} | inputs)


def test_an_unused_input_still_makes_a_batch(tmp_path):
    solution = own_solver(tmp_path, ARCH + LISTED).solve({"rise": np.array([1.0, 2.0])})
    assert solution.total.tolist() == [10, 10]


def test_results_on_request_and_with_optional_inputs(tmp_path):
    body = """
    d = t.input("depth", "d", "m", "Depth", above=0, optional=True)
    t.result("rise", f)
    t.result("ratio", t.define("r", "1", "Ratio", f / l), on_request=True)
    t.result("top", t.define("h", "m", "Top", f + d / 2))
    t.define("dead", "m", "Nothing needs this", 3 * f)
    """
    solver = own_solver(tmp_path, ARCH + body)
    assert solver.solve({}).results == {"rise": 7.5}
    assert solver.solve({"depth": 1}).results == {"rise": 7.5, "top": 8}
    assert solver.solve({}, results=["ratio"]).results == {"ratio": 0.125}
    assert "Nothing needs this" not in solver.code
    with pytest.raises(InputError, match="depth: is missing, and the result top needs it"):
        solver.solve({}, results=["top"])
