"""What an engineer writes first, from a code or a handbook, and what then must not pass."""

import math

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, special
from support import assert_matches_exact, own_solver, write_derivation

import thrustline
from thrustline import DerivationError, InputError
from thrustline.vocabulary import _brackets

START = """
L = t.input("L", "L", "m", "Span", above=0, default=6)
a = t.input("a", "a", "m", "Place", above=0, default=2)
phi = t.input("phi", "phi", "deg", "Angle", default=30)
rho = t.input("rho", "rho", "%", "Steel", default=1.2)
n = t.input("n", "n", "1", "Bolts", integer=True, at_least=1, default=4)
x, B = t.coordinate("x", "m", "Position"), SingularityFunction
M = t.define("M", "m^2", "Moment", x * (L - x), of=x)
def give(name, unit, formula, **how): t.result(name, t.define(name, unit, "", formula, **how))
"""


def theory_of(folder, *lines):
    return thrustline.theory(write_derivation(folder, START + "\n".join(lines)))


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ('give("r", "1", tan(rad(phi / 2)))', "converts it twice"),
        ('give("r", "1", 1 - phi / 90)', "converts it twice"),
        ('give("r", "m", 0.5 * L * rho / 100)', "converts it twice"),
        (
            'give("r", "MPa", 0.12 * (100 * rho * L) ** (1 / 3), empirical=True)',
            "Drop the factor 100",
        ),
        ('give("r", "m", M(0).diff(x))', r"M\(x\).diff\(x\).subs\(x, 0\)"),
        ('give("r", "m^2", Maximum(M, (x, 0, L)))', r"write M\(x\) for M"),
        ('give("r", "m^2", 2 * M)', "needs its argument"),
        ('give("r", "m", L if n in (2, 4) else a)', r"Eq\(n, 2\)"),
        ('give("r", "m", L / (E * I))', "declare a modulus"),
        ('t.index("i", 1, n, "bolt")', "at_most"),
    ],
)
def test_is_refused_with_the_remedy(tmp_path, line, remedy):
    with pytest.raises(DerivationError, match=remedy):
        theory_of(tmp_path, line).solve()


def test_doubts_are_warnings(tmp_path):
    theory = theory_of(
        tmp_path,
        'k, m = t.define("k", "kN/m", "", 1000), t.define("m", "t", "", 10)',
        'T = t.input("T", "T", "degF", "Steel temperature", default=68)',
        'f = t.input("f", "f", "Hz", "Forcing", default="1500 rpm")',
        'omega = t.define("omega", "rad/s", "", sqrt(k / m))',
        'give("f_0", "Hz", omega / (2 * pi)); give("f_1", "Hz", omega)',
        'give("f_2", "Hz", sqrt(3 * k / m)); give("f_3", "Hz", 2 * f); give("w", "rad/s", f)',
        'give("r", "m", L / E); give("T_1", "degF", T); give("s", "1", rho / 100, empirical=True)',
        't.check("bending", t.define("eta", "1", "", phi / (10 * unit("deg"))))',
    )
    plain = theory.solve()
    assert (plain.f_3, plain.s) == pytest.approx((50, 0.012))
    signs = ["f_1 is in Hz", "f_2 is in Hz", "w is in rad/s", "E is a factor"]
    assert [sign in text for sign, text in zip(signs, plain.warnings, strict=True)] == [True] * 4
    told = " ".join(theory.solve(T="400 degC", phi="-45 deg").warnings)
    assert "of 720 degF. As a temperature it would be 752 degF" in told
    assert "bending is negative, -4.5" in told
    assert len(theory.solve(T="752 °F").warnings) == 4
    with pytest.raises(InputError, match="does not fit"):
        theory.solve(f="10 rad/s")


def test_calculus_on_brackets(tmp_path):
    def step(u, order):
        return max(u, 0) ** order * (u > 0)

    terms = {
        "B(a, x, 1) / L": lambda x: step(2 - x, 1) / 6,
        "x * B(x, a, 0) / L": lambda x: x * step(x - 2, 0) / 6,
        "B(2 * x, a, 2) / L**2": lambda x: step(2 * x - 2, 2) / 36,
        "B(L - a, x, 1) * B(x, a, 1) / L**2": lambda x: step(4 - x, 1) * step(x - 2, 1) / 36,
        "sin(x / L) * B(a, x, 0)": lambda x: math.sin(x / 6) * step(2 - x, 0),
        "x / L / (1 + B(x, a, 0))": lambda x: x / 6 / (1 + step(x - 2, 0)),
    }
    found = theory_of(
        tmp_path,
        *(f'give("r{k}", "m", integrate({term}, (x, 0, L)))' for k, term in enumerate(terms)),
        'give("closed", "m^2", Integral(B(a, x, 1), (x, 0, L)), closed_form=True)',
        'give("force", "m^2", integrate(M(x) * B(a, x, -1), (x, 0, L)))',
        'give("couple", "m", integrate(M(x) * B(x, a, -2), (x, 0, L)))',
        'give("slope", "m", B(a, x, 2).diff(x).subs(x, a / 2))',
        'give("root", "1", sqrt(a) * B(x, a, S.Half).diff(x).subs(x, L))',
        'give("near", "1", limit(B(L + x, a, 1) * sin(x / L) / x, x, 0))',
    ).solve()
    for k, term in enumerate(terms.values()):
        expected = integrate.quad(term, 0, 6, points=[1, 2, 4])[0]
        assert found.results[f"r{k}"] == pytest.approx(expected), k
    others = (found.closed, found.force, found.couple, found.slope, found.root, found.near)
    assert others == pytest.approx((2, 8, -2, -2, 2**0.5 / 4, 4 / 6))


def test_a_wrong_closed_form_is_caught(tmp_path, monkeypatch):
    monkeypatch.setattr(_brackets, "is_for_us", lambda guard: False)  # SymPy's own wrong sign
    line = 'give("r", "m^2", Integral(B(L / 3, x, 1), (x, 0, L)), closed_form=True)'
    with pytest.raises(DerivationError, match="closed form is wrong"):
        theory_of(tmp_path, line).solve()
    sp.core.cache.clear_cache()


def test_further_functions_and_a_count_in_a_batch(tmp_path):
    expected = {
        "acot(u)": math.atan(1 / 3), "acot(u - 3)": math.pi / 2, "asec(u)": math.acos(1 / 3),
        "acsc(-u)": -math.asin(1 / 3), "acoth(u)": math.log(2) / 2, "Ei(u)": special.expi(3),
        "airyai(-u)": special.airy(-3)[0], "airybi(u).diff(u)": special.airy(3)[3],
        "expint(1, u)": special.exp1(3), "LambertW(u * exp(u))": 3,
        "LambertW(-u * exp(-u), -1)": -3,
    }  # fmt: skip
    lines = [f'give("r{k}", "1", {formula})' for k, formula in enumerate(expected)]
    lines = ['u = t.input("u", "u", "1", "", default=3)', 'give("row", "m", n**0.9 * a)', *lines]
    solver = own_solver(tmp_path, START + "\n".join(lines))
    found = assert_matches_exact(solver, {})
    for k, value in enumerate(expected.values()):
        assert getattr(found, f"r{k}") == pytest.approx(value, rel=1e-12), k
    batch = solver.solve({"n": np.array([1, 5000, 2.5])})
    assert batch.status.tolist() == [0, 0, 2]
    assert batch.row[:2] == pytest.approx([2, 2 * 5000**0.9])
