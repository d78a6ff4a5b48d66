"""What "agrees" covers, and what is said where formulas differ."""

import json
import textwrap

import mutants
import pytest

DERIVATION = """\
import math
from sympy import *
from sympy.utilities.lambdify import implemented_function as python

def derive(t):
    l = t.input("span", "l", "m", "Span", above=0, example="8 m")
    c = t.input("at", "c", "m", "Place of a load", at_least=0, example="8 m")
    d = t.input("depth", "d", "m", "Depth", at_least=0.08, at_most=2, example=0.45)
    P = t.input("force", "P", "N", "Force", example="10 kN")
    EJ = t.input("stiffness", "EJ", "N*m^2", "Stiffness", above=0, example=2e7)
    n = t.input("panels", "n", "1", "Panels", integer=True, at_least=1, at_most=500, example=12)
    s = t.input("share", "s", "1", "Share", at_least=0, at_most=1, example=0.3)
    u = t.input("ratio", "u", "1", "Ratio", above=0, example=2)
    x = t.coordinate("x", "m", "Position")
    t.reject(c > l, "at", "The load is beyond the span.")
    d0 = t.define("d_0", "m", "200 mm", 0.2)
    t.result("k", t.define("k", "1", "Size factor", Min(1 + sqrt(d0 / d), 2)))
    t.define("M", "N*m", "Moment", P * Min(x, l - x) / 2, of=x)
    t.define("N", "N", "Euler load", pi**2 * EJ / l**2)

def audit(a):
    l, c, d, P, EJ, n, s, u, x = a["l", "c", "d", "P", "EJ", "n", "s", "u", "x"]
    d0, k, M, N = a["d_0", "k", "M", "N"]
"""


@pytest.fixture
def entry(run, tmp_path):
    """The finding of one entry, or the error."""

    def entry(text, edit=("", "")):
        path = tmp_path / "member.py"
        path.write_text(DERIVATION.replace(*edit) + textwrap.indent(text, "    "), "utf-8")
        status, out, err = run("audit", path, "--json")
        if status == 2:
            return err
        return next(f for f in json.loads(out)["findings"] if f["kind"] == "formula")

    return entry


@pytest.mark.parametrize(
    ("sides", "diagnosis"),
    [
        ("P, Abs(P)", "only for P < 0 kN."),
        ("1 + sqrt(d0 / d), k", "only for d < 200 mm."),
        ("P * x / 2, M(x)", "only for x > l/2."),
        ("Piecewise((P * x / 2, x < l / 7), (0, True)), M(x)", "only for x ≥ l/7 and x < l."),
        ("(n + 1) / 2, ceiling(n / 2)", "only for even n."),
        ("Min(ceiling(n / 2), 4), ceiling(n / 2)", "only for n > 8."),
        ("Heaviside(s - 0.73, 0), Heaviside(s - 0.73, 1)", "only for s = 0.73."),
        ("Piecewise((1, u * s < 7), (2, True)), Piecewise((1, u * s <= 7), (2, True))", "s*u = 7"),
        ("1, Piecewise((2, (s - 0.71) ** 2 + (u - 33) ** 2 < 1e-4), (1, True))", "only for"),
        ("1, Piecewise((2, (s > 0.9) & (s < 0.901) & Eq(n, 77) & (u > 900)), (1, True))", "n = 77"),
        ("Min(u, 1e7), u", "only for u > 1e7."),
        ("sqrt(u - 1) * sqrt(u + 1), sqrt(Abs(u**2 - 1))", "no real value at points with u < 1."),
        ("-N, pi**2 * EJ / l**2", "The sign is wrong."),
        ("pi**2 * EJ / (4 * l**2), N", "is 1/4 times the derived one."),
        ("pi**2 * EJ / l**3, N", "The exponent of l is -3, and should be -2."),
        ("N * s, pi**2 * EJ / l**2", "has an extra factor s."),
        ("P * l, P * l + P * d / 2", "lacks the term P*d/2."),
        ("P * (l - d), P * (l + d)", "The term -d has the wrong sign."),
        ("Min(1 + sqrt(d0 / d), 3), k", "d < 200 mm"),
        ("1 + 0.19 * u, 1 + 0.18 * u", "The constant 0.19 should be 0.18."),
        ("1.1 * u, 1.15 * u", "times"),
        ("u / 1.1, u / 1.15", "times"),
        ("9.86 * EJ / l**2, N", "times"),
        ("0.33 * u, u / 3", "times"),
        ("floor(0.333 * n), floor(n / 3)", "1/3 rounded. That is too coarse here: it gives 0 in"),
        ("1 / (9.9 - 9.85 * s), 1 / (pi**2 - 9.85 * s)", "too coarse here: it gives 20 in"),
        ("1 + exp(-(((s - 0.3217) * 3000) ** 2)), 1", "does not belong"),
        ("1 + exp(-1e7 * ((s - 0.3217) ** 2 + (u - 7) ** 2)), 1", "does not belong"),
        ("1 + 1 / (1 + (1e4 * (s - 0.3217)) ** 8), 1", "does not belong"),
        ("P * Min(x, 0.9999 * l), P * x", "only for x > 0.9999*l."),
        ("Piecewise((1, s <= 0.667), (0, True)), Heaviside(2 - 3 * s, 1)", "s ≤ 0.667"),
    ],
)
def test_a_slip_anywhere_in_the_range_is_found_and_named(entry, sides, diagnosis):
    finding = entry(f'a.formula("1", {sides})')
    assert finding["verdict"] == "unexplained" and diagnosis in finding["diagnosis"]


@pytest.mark.parametrize(
    "text",
    [
        'a.formula("1", l - c, Abs(l - c))',
        'a.formula("1", 0.1 * l + 0.2 * l - 0.3 * l, 0)',
        'a.where({c: [1, 2]}).formula("1", l, Abs(l - c) + c)',
        'a.where({EJ: [1e9, 2e9]}).formula("1", 9.869604401089358 * EJ / l**2, N)',
        'a.formula("1", P * l / 4 - P * Abs(x - l / 2) / 2, M(x))',
        'a.formula("1", sqrt(u**2) / (s**2 - 0.09), u / (s - 0.3) / sqrt((s + 0.3) ** 2))',
        'a.text("1", "sqrt(s - 0.5)^2 if s > 0.5 else s - 0.5", s - 0.5, {"s": s})',
        'a.formula("1", cosh(u) - sinh(u), exp(-u))',
        'a.formula("1", (1 - s**2) / (1 - s), 1 + sqrt(s**2))',
        'a.formula("1", sqrt(Max(0, u - 3*s)), Piecewise((sqrt(u - 3*s), u > 3*s), (0, True)))',
    ],
)
def test_a_right_formula_is_not_accused(entry, text):
    finding = entry(text)
    assert finding["verdict"] == "agrees" and "diagnosis" not in finding


@pytest.mark.parametrize(
    ("sides", "named"),
    [
        ("9.87 * EJ / l**2, N", "9.87 is pi**2"),
        ("9.87 * EJ / l**2 / 4, N / 4", "pi**2/4"),
        ("0.667 * s + 1.414 * u, 2 * s / 3 + sqrt(2) * u", "0.667 is 2/3 rounded, and 1.414"),
    ],
)
def test_a_rounded_constant_agrees_and_is_named(entry, sides, named):
    finding = entry(f'a.formula("1", {sides})')
    assert finding["verdict"] == "agrees" and named in finding["diagnosis"]


def test_a_rounded_constant_hides_no_other_slip(entry):
    finding = entry('a.formula("1", 9.87 * EJ / l**2, Min(N, EJ / d**2))')
    assert finding["verdict"] == "unexplained"


def test_says_what_was_covered_and_what_cannot_be_reached(entry):
    finding = entry('a.formula("1", Min(1 + sqrt(d0 / d), 2), Piecewise((0, d > 3), (k, True)))')
    assert finding["verdict"] == "agrees" and finding["unreached"] == ["d > 3 m"]
    assert "d from 80 mm to 2 m" in finding["covered"]


def test_a_branch_under_a_cap_is_reached(entry):
    capped = "Min(1.5, 2 / sqrt(Max(u, 1)))"
    assert "unreached" not in entry(f'a.formula("1", {capped}, Min(1.5, 2 / sqrt(u)))')


@pytest.mark.parametrize(
    ("call", "diagnosis"),
    [
        ('text("1", "sqrt(P)^2", (P, "N"), {"P": (P, "N")})', "no real value at points with P < 0"),
        (
            'text("1", "1 + 2.71 s", ((1 + 2.7 * s) / 100, "%"), {"s": s})',
            "2.71 should be 2.7.",
        ),
        ('function("1", lambda n: {437: 0}.get(n, n), n, {"n": n})', "n = 437"),
        ('function("1", lambda n: round(n / 2), ceiling(n / 2), {"n": n})', "Mod(n/2, 2) = 1/2"),
        ('function("1", lambda z: int(z), floor(4 * s - 3), {"z": 4 * s - 3})', " and "),
    ],
)
def test_a_slip_of_a_typed_form_is_named_truly(entry, call, diagnosis):
    assert diagnosis in entry(f"a.{call}")["diagnosis"]


def test_no_constant_is_blamed_that_nobody_typed(entry):
    finding = entry('a.text("1", "1 + sqrt(20/d)", 1 + sqrt(d0 / d), {"d": (d, "mm")})')
    assert finding["diagnosis"] == "It would agree if d were in cm and not in mm."


def test_what_the_theory_refuses_after_solving_is_no_counterexample(entry):
    root = 'z = t.unknown("z", "1", "Root"); t.solve(z, Eq(2 * z, u)); t.refuse(z > 5, "No.")'
    edit = ("    d0 = t.def", f"    {root}\n    d0 = t.def")
    assert entry('a.formula("1", Min(u, 10), u)', edit)["verdict"] == "agrees"
    assert entry('a.formula("1", Min(u, 9), u)', edit)["verdict"] == "unexplained"


@pytest.mark.parametrize(
    "text",
    [
        'z = a.unknown("z", "N")\na.equation("1", Eq(z, P), Eq(z, Abs(P)))',
        'z = a.unknown("z", "N")\na.equation("1", Eq(z, P), Eq(Max(z, 0), P))',
        'z = a.unknown("z", "N")\na.equation("1", Eq(Max(P, 0) * (z - N), 0), Eq(z, N))',
        'a.limit("1", 1 + sqrt(d0 / d), k * sin(u) / u, to={u: 0})',
        'a.approximation("1", s * (1 + sqrt(d0 / d)), k * sin(s), over={s: (0, 0.1)}, within=0.01)',
    ],
)
def test_every_kind_of_entry_covers_the_range(entry, text):
    assert entry(text)["verdict"] == "unexplained"


@pytest.mark.parametrize(
    ("body", "diagnosis"),
    [
        ("min(1 + math.sqrt(200 / (1000 * d)), 2)", None),
        ("1 + math.sqrt(0.2 / d)", "only for d < 200 mm."),
        ("min(1 + math.sqrt(0.2 / d), 2) * (0.9 if 1.31 < d < 1.33 else 1)", "d > 1.31 m"),
        ("min(1 + math.sqrt(0.2 / d), 2) + 0 * math.sqrt(1.5 - d)", "no real value"),
    ],
)
def test_a_python_function_is_sampled_densely(entry, body, diagnosis):
    finding = entry(f'a.formula("1", python("f", lambda d: {body})(d), k)')
    assert finding["verdict"] == ("unexplained" if diagnosis else "agrees")
    assert (diagnosis or "") in finding.get("diagnosis", "") and "hidden" in finding["covered"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ('Function("c")(1 - s)', "c is no function"),
        ('Function("g")(s)', "g is not declared"),
        ('Function("M")(x, l)', "declared as M(x)"),
    ],
)
def test_a_call_of_what_is_no_such_function_is_an_error(entry, call, cause):
    assert cause in entry(f'a.formula("1", P * {call}, P * c)')


@pytest.mark.parametrize(
    "name", ["stress block", "snow shape", "tensile strength", "storey reduction"]
)
def test_no_mutant_of_a_code_formula_agrees_unless_it_is_equal(name, tmp_path):
    results = list(mutants.judge_code(name, tmp_path, most=8, count=20_000))
    assert [text for text, differs, found in results if differs == found.agrees] == []
    assert {differs for _, differs, _ in results} == {True, False}
