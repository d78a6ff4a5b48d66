"""The rarer words in C against NumPy: nonlinear and boundary problems, tables, hard formulas."""

import ast

import numpy as np
import pytest
from compiled import Sanitized, needs_compiler
from support import ROOT, write_derivation

from thrustline.codegen.backends.c.values import loop_of, statement_of, value_of
from thrustline.codegen.backends.numpy.library import FEATURES, library
from thrustline.codegen.backends.numpy.printer import _CALLS
from thrustline.vocabulary._printable import FUNCTIONS

pytestmark = pytest.mark.thorough


def test_both_back_ends_know_the_same_calls():
    in_c = {*value_of, *statement_of, *loop_of}
    in_numpy = {*_CALLS, *(piece.name[1:] for piece in library(FEATURES)[0])}
    named = {prefix + function.__name__ for function in FUNCTIONS for prefix in ("", "wide_")}
    for file in (ROOT / "codegen" / "lower").glob("*.py"):
        nodes = ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        named |= {node.value for node in nodes if isinstance(node, ast.Constant)}
    # The C printer takes these apart within another call, or has no use for them.
    passed_over = {"Border", "Row", "Stencil", "range", "depth", "passes"}
    assert (in_numpy & named | {*_CALLS}) - in_c == passed_over
    assert in_c - in_numpy == {"entries", "not"}  # which it makes itself


HEAD = """
k = t.input("k", "k", "1", "Factor", example=1.0)
x = t.coordinate("x", "1", "Place")
i = t.index("i", 1, 3, "entry")
def give(name, formula, **over):
    t.result(name, t.define("r_" + name, "1", name, formula, **over), on_request=True)
"""
FORMULAS = """
m, n = (t.index(s, 1, oo, "term") for s in "mn")
give("bessel", besselj(i / 2, k) + bessely(i - 1.7, k) + besselj(-i, 9 * k), over=i)
give("modified", besseli(i - 1.5, k) * besselk(i, k) + besselk(0.3, 1 + k**2), over=i)
give("kelvin", (ber(k) + bei(k).diff(k)) * (ker(k).diff(k, 2) + kei(k)))
give("airy", airyai(k) + airybi(-k) + (airyai(-k) + airybi(k / 9)).diff(k))
give("gammas", gamma(k + 0.5) / factorial(k) + loggamma(k) + polygamma(i - 1, k), over=i)
give("binomial", binomial(50 * k, 9.5 * i) / binomial(50 * k, 9 * i), over=i)
give("errors", exp(k**2) * erfc(k) + erf(k) + erfinv(k / 50) + erfcinv(exp(-k)))
give("elliptic", elliptic_k(-k) + elliptic_e(k, 0.9) + elliptic_f(k, 0.3) + elliptic_pi(-k, 0.5))
give("others", expint(i, k) + expint(60, k) + Ei(-k) + LambertW(k) + LambertW(-k / 200, -1), over=i)
give("wide", Piecewise((cosh(29 * k) / cosh(30 * k), exp(30 * k) > sinh(31)), (log(cosh(k)), True)))
give("lost", Piecewise((exp(-30 * k), k > 0), (1, True)) * exp(30 * k))
give("powers", Sum(m**-i / (1 + k * m), (m, 1, oo)), over=i)
give("plate", Sum(sin(m * k) / (m**2 + n**2) ** 5, (m, 1, oo), (n, 1, oo)))
give("bell", Integral(exp(-abs(x - 1) - x**2), (x, -oo, sqrt(k))))
give("layer", Integral(1 + 40**i * exp(-x * (2 + sin(k)) * 40**i), (x, 0, 1)), over=i)
give("cusp", Integral(abs(x)**k * cos(x) + sqrt(x + 1) / 1e3**i, (x, -1, 2)), over=i)
give("kink", Integral(1 + abs(sin(x) - k / 9) / 1e9, (x, 0, 1)))
give("crest", Maximum(abs(x)**k * cos(x) + x / i, (x, -1, 2)), over=i)
give("waves", Integral(sin(k * x) / x, (x, 0, oo)))
factor = t.interpolate("f", "1", "Factor", {0: 1, 2: 3, 5: 4}, of=x)
give("table", factor(k * i), over=i)
give("area", Integral(factor(x), (x, 0, k)))
band = t.label("band", "Band", {"low": k < 2, "high": True})
give("cell", t.lookup("bands", "Band", {"low": {"a": 2}, "high": {"a": None}}, by=band).a)
u, v = t.unknown("u", "1", "First", over=i), t.unknown("v", "1", "Second")
equations = [Eq(atan(u[i] - i), v / 9), Eq(v**3 - 2 * v, log(k) * Sum(u[i], (i, 1, 3)))]
t.solve([u, v], equations, start={u: 8, v: 2}, failure="No root.")
give("newton", u[i] + v, over=i)
"""
PROBLEMS = """
def d(f, n, at): return f(x).diff(x, n).subs(x, at)
def pinned(f): return [Eq(d(f, n, end), 0) for n in (0, 2) for end in (0, 1)]
w, R = t.unknown("w", "1", "Deflection", of=x), t.unknown("R", "1", "Reaction")
bedded = Eq(w(x).diff(x, 4) + k**4 * w(x), 1 + x - R * DiracDelta(x - 1 / (1 + k)))
t.solve([w, R], [bedded, *pinned(w), Eq(w(1 / (1 + k)), 0)], between=(0, 1))
give("beam", R + w(i / 4) + d(w, 4, i / 3.5), over=i)
give("carried", Integral(w(x), (x, 0, Min(k, 2))))
v, omega = t.unknown("v", "1", "Sway", of=x), t.unknown("omega", "1", "Frequency")
motion = Eq(v(x).diff(x, 4) + k * v(x).diff(x, 2), (1 + x) * omega**2 * v(x))
values, shape = t.modes("Omega", "Mode", omega, v, [motion, *pinned(v)], over=i, between=(0, 1))
give("frequency", values[i], over=i)
give("shape", shape(i, 0.3) + shape(i, x).diff(x, 4).subs(x, 0.2) / values[i] ** 2, over=i)
"""
FACTORS = [0.4, 1, 1, -0.3, np.nan, 2.5, 0, 7, 40, 1.5, 0.7]


@needs_compiler
@pytest.mark.parametrize("body", [FORMULAS, PROBLEMS], ids=["formulas", "problems"])
def test_words_agree_whatever_the_neighbours_and_under_the_sanitizers(body, tmp_path):
    with Sanitized.of(write_derivation(tmp_path, HEAD + body), tmp_path) as twins:
        for name in twins.spec.results.keys() - {"trial_"}:
            found = twins.assert_agree({"k": np.array(FACTORS)}, results=[name])
            assert {0, 2} <= {*found.status}, name
            for design, k in enumerate(FACTORS):
                alone = twins.solve({"k": k}, (), [name])
                assert alone.notices[0] == found.notices[design], name
                np.testing.assert_array_equal(alone.results[name][0], found.results[name][design])
            twins.solve({"k": 1e300}, (), [name])
