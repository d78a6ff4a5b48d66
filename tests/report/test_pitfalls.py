"""Faults that calculation reports are known to have."""

import re

import pytest
from support import EXAMPLES

from thrustline.codegen.document.digits import column, number
from thrustline.codegen.document.maths import plain
from thrustline.codegen.document.printers.latex_text import formula
from thrustline.codegen.document.symbols import symbol

ARCH = """
    theory = "arch"
    [inputs]
    span = "60 m"
    rise = "7.5 m"
    elastic_modulus = "30 GPa"
    crown_inertia = "0.37 m^4"
    crown_area = "3.1 m^2"
    [assumptions]
    axial_strain = "none"
    [[loads]]
    kind = "uniform"
    intensity = "24 kN/m"
"""
SMALL = """
    g = t.input("g", "g", "N/m", "Dead load", default=20e3)
    p = t.input("p", "p", "N/m", "Live load", default=4e3)
    l = t.input("l", "l", "m", "Span", default=60)
    f = t.input("f", "f", "m", "Rise", default=7.5)
    t.result("thrust", t.define("H_1", "N", "Thrust", (g + p) * l**2 / (8 * f)))
    M_0 = t.input("moment", "M_0", "N*m", "Moment in the beam", default=450e3)
    H, y = t.input("h", "H", "N", "Force", default=-120e3), t.input("y", "y", "m", "Arm", default=3)
    t.result("bending", t.define("M", "N*m", "Moment", M_0 - H * y))
    alpha = t.input("expansion", "alpha", "1/K", "Expansion", default=1.2e-5)
    T = t.define("T", "K", "Warming", 10)
    t.result("strain", t.define("epsilon", "1", "Strain", alpha * T))
    t.result("tiny", t.define("d", "m", "Small, but no rounding", l * (g - p) / g / 10**15))
    t.result("close", t.define("e", "m", "Nearly cancelled", l - f * Rational(799999999, 10**8)))
    t.result("none", t.define("z", "m", "None", sqrt(y) * sqrt(f) - sqrt(y * f + 1e-300 * l**2)))
"""


@pytest.fixture
def small(tex, write_case):
    return tex(write_case("", SMALL))


def test_brackets_are_kept(small):
    numbers = r"\frac{(20+4)\cdot 60^{2}}{8\cdot 7.5}"
    assert (
        rf"H_{{1}}=\frac{{(g+p)\,l^{{2}}}}{{8\,f}}={numbers}=\result{{1440\,\mathrm{{kN}}}}"
        in small
    )


def test_a_negative_number_keeps_its_place_and_gets_brackets(small):
    assert r"M=M_{0}-H\,y=450-(-120)\cdot 3=\result{810\," in small


def test_small_numbers_stay_legible(small):
    assert r"\alpha \,T=1.2\cdot 10^{-5}\cdot 10=\result{1.2\cdot 10^{-4}}" in small
    assert r"\result{4.8\cdot 10^{-14}\,\mathrm{m}}" in small
    assert r"\result{7.5\cdot 10^{-8}\,\mathrm{m}}" in small
    assert re.search(r"z=.*\\result\{0\\,", small)


def test_a_constant_with_a_unit_is_converted(tex, write_case):
    assert r"T=\result{18\,\text{°F}}" in tex(write_case("", SMALL), "--units", "us")


@pytest.mark.parametrize("hinges", ["crown", "none"])
def test_a_parabolic_arch_under_full_load_has_no_moment(tex, write_case, hinges):
    text = tex(write_case(ARCH), "--assume", f"hinges={hinges}")
    assert r"\result{1440\,\mathrm{kN}}" in text
    assert re.search(r"\$\{M\}\$ & [^&]+ & \\markstrong\{\$\{0\}\$\} & everywhere", text)
    working = text.replace(r"\varepsilon =\result{1\cdot 10^{-12}}", "")
    assert re.findall(r"10\^\{-[1-9]\d\}|-0(?:\.0+)?(?![.\d])\}\$", working) == []


def test_fifteen_point_loads_are_written_out_in_lines(calculator, tex, write_case):
    loads = "".join(
        f'[[loads]]\nkind = "point"\nforce = "{100 + 7 * k} kN"\nat = "{11 + 13 * k} m"\n'
        for k in range(15)
    )
    text = tex(write_case((EXAMPLES / "stuessi-fig3.toml").read_text("utf-8") + loads))
    forces = [str(100 + 7 * k) for k in range(15)]
    moment, *reactions = (
        b
        for b in re.findall(r"% worked\n.*?% end", text, re.S)
        if all(f + r"\cdot" in b or rf"\cdot {f}" in b for f in forces)
    )
    assert moment.count(r"\mathline") >= 6
    assert all(calculator.worked_lines(block)[0].is_right() for block in (moment, *reactions))


@pytest.mark.parametrize(
    ("value", "text"),
    [
        *[(-0.0, "0"), (1234.5, "1235"), (0.285 * 100, "28.5"), (99_996, "100 000")],
        *[(-0.0012345, "−0.001235"), (9.9996e-4, "0.001"), (1.5e7, "1.5·10^7")],
    ],
)
def test_numbers(value, text):
    assert plain(number(value)) == text


def test_a_column_never_shows_a_value_as_zero():
    cells, power = column([1234.56, -0.004, 0, 12.34], 4)
    assert (list(map(plain, cells)), power) == (["1235", "−0.004", "0", "12"], 0)
    cells, power = column([1.5e-5, 2.25e-5], 4)
    assert (list(map(plain, cells)), power) == (["15.0", "22.5"], -6)


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        *[("f'_c", r"f_{c}^{\prime }"), ("Mbar_0", r"\overline{M}_{0}"), ("x0", "x_{0}")],
        *[("Delta x", r"\Delta x"), ("lambda", r"\lambda "), ("EJ", "{EJ}")],
        *[("N_cr^true", r"N_{\mathrm{cr}}^{\mathrm{true}}"), ("delta_xx", r"\delta _{{xx}}")],
    ],
)
def test_symbols_keep_their_notation(name, latex):
    assert formula(symbol(name)) == latex


def test_the_branch_shown_is_the_branch_taken(tex, write_case):
    body = """
    a, b, c = (t.input(name, name, "m", "Length", example="1 m") for name in "abc")
    gap = t.define("g", "m", "Gap", a + b - c)
    t.result("chosen", t.define("z", "m", "Chosen", Piecewise((77 * a, gap > 0), (55 * a, True))))
    t.result("spaces", t.define("n", "1", "Spaces", ceiling((a + b) / a)))
    t.result("psi", t.define("psi", "1", "Ratio", 1 - cosh(360 * b / a) / cosh(400 * b / a)))
    t.check("full", t.define("u", "1", "Utilisation", (a + b) / c))
    """
    for c, taken, other, status in [("0.3", 55, 77, 0), ("0.299999999999", 77, 55, 1)]:
        case = write_case(f'[inputs]\na = "0.1 m"\nb = "0.2 m"\nc = "{c} m"', body)
        text = re.sub(r"[{}\s]", "", tex(case, status=status))
        assert re.search(rf"{taken}\\(cdot|times)0\.1", text)
        assert not re.search(rf"{other}\\(cdot|times)0\.1", text)
