"""Every printed line, retyped, gives its printed result."""

import re
from itertools import cycle

import pytest
from support import EXAMPLES, case_of

import thrustline
from thrustline._base.units import DisplayUnits
from thrustline._studies.solved import designs_of
from thrustline.codegen.document.display import Display
from thrustline.codegen.document.printers.latex import Latex
from thrustline.codegen.document.text import as_plain
from thrustline.codegen.report.build import report
from thrustline.codegen.report.design import Design

SLOW = {"gmuendertobel", "gmuendertobel-traffic", "mosel", "nielsen-biskopselet"}
SLOW |= {"nielsen-fixed-crossing", "surveyed-arch", "tied-arch-side-spans"}


def lines_of(calculator, text, figures=4):
    assert "% no working found" not in text
    lines = calculator.worked_lines(text)
    assert [line for line in lines if not line.is_right(figures)] == []
    return lines


def lines_in(calculator, designs, system):
    document = report(
        [Design(x.model, x.plan, x.solved, Display(DisplayUnits(system))) for x in designs]
    )
    return lines_of(calculator, Latex().document(document))


@pytest.mark.parametrize(
    ("path", "system"),
    [
        case_of(path, system, slow=path.stem in SLOW)
        for path, system in zip(sorted(EXAMPLES.glob("*.toml")), cycle(["us", "si", "tf"]))
    ],
    ids=lambda value: getattr(value, "stem", value),
)
def test_every_line_of_every_example(calculator, path, system):
    lines = lines_in(calculator, designs_of(thrustline.load(path)._data), system)
    assert len([line.in_si(system) for line in lines]) >= 10  # each is in the system's own units


def test_all_systems_of_units_print_the_same_quantities(calculator):
    designs = designs_of(thrustline.load(EXAMPLES / "deck-stiffened-arch.toml")._data)
    si, tf, us = (
        [x.in_si(s) for x in lines_in(calculator, designs, s)] for s in ("si", "tf", "us")
    )
    assert tf == pytest.approx(si, rel=1.1e-3) and us == pytest.approx(si, rel=1.1e-3)


@pytest.mark.parametrize(("system", "figures"), [("tf", 2), ("si", 7), ("us", 12)])
def test_the_results_are_the_solvers_to_any_figures(calculator, tex, system, figures):
    path = EXAMPLES / "stuessi-fig3.toml"
    text = tex(path, "--units", system, "--figures", figures)
    printed = [line.in_si(system) for line in lines_of(calculator, text, figures)]
    result = thrustline.load(path).solve()
    for value in (result.thrust, result.girder_moment.max()):
        assert pytest.approx(value, rel=5.1 * 10.0**-figures) in printed


SIZED = """
    n = t.input("n", "n", "1", "Size", integer=True, at_least=2, at_most=3000, default=5)
    c = t.input("c", "c", "1", "Parameter", default=1.37)
    i, j = t.index("i", 0, n, "point"), t.index("j", 1, n, "panel")
    x = t.coordinate("x", "1", "Position")
    v = t.define("v", "1", "Values", sin(i) - c / 3, over=i)
"""
FORMULAS = [
    "v[j] ** 2 - (-v[j]) ** 3 + v[j - 1] ** -2 - 2 ** v[j] + (c * 1e-7) ** c",
    "c / (v[j] * v[0]) - (v[j] - v[0]) / (v[1] + c) / 7 + exp(-c / v[1])",
    "-(v[j] + c) * (v[0] - 1) - Abs(v[0]) + sqrt(1 + v[j] ** 2) + (2 + c) ** Rational(-2, 3)",
    "c * Sum(v[i] - c, (i, 0, j)) - Sum(v[i], (i, 0, n)) ** 2",
    "Sum(v[i] * v[j], (i, 0, j), (j, 1, n)) + Sum(v[i], (i, 1, 0))",
    "Maximum(v[i], (i, 0, j)) - Minimum(v[i] * c, (i, 0, n)) * Max(v[0], -c, v[j])",
    "c - Piecewise((0, Eq(j, n)), (v[j + 1] - c, True)) * v[0]",
    "v[0] * Integral(Abs(x - c) ** Rational(1, 8) * cosh(c * x), (x, -1, j)) - pi",
    "Integral(Sum(v[i] * Abs(x - i), (i, 0, n)), (x, 0, j)) / c",
    "Heaviside(j - 2) + KroneckerDelta(j, 3) + sign(j - 4) + Mod(j, 2) + sech(c) + floor(c * j)",
    "sinhc(c) ** 2 + acosh(c) + atan2(v[0], c) + log(c) ** -1 + (v[j] + v[0]) / 2",
    "(1e6 + v[j]) * c - 1e6 * (c + Rational(1, 10**7))",
    "sqrt(expand((1 + c + v[j]) ** 8)) / expand((2 + c - v[0]) ** 7)",
]


@pytest.mark.parametrize("size", [5, 40])
def test_all_kinds_of_formula(calculator, tex, write_case, size):
    body = "".join(
        f'    t.result("w{k}", t.define("w_{k}", "1", "Result", {formula}, over=j))\n'
        for k, formula in enumerate(FORMULAS)
    )
    case = write_case(f"inputs.n = {size}", SIZED + body)
    assert len(lines_of(calculator, tex(case))) >= len(FORMULAS)


def test_all_kinds_of_step(calculator, tex, write_case):
    body = """
    u = t.unknown("u", "1", "Stencil", over=i, zero_where=Eq(i, 0) | Eq(i, n))
    X, p = t.unknown("X", "1", "Border"), t.unknown("p", "1", "Load")
    rows = Eq(-u[i - 1] + 2 * c * u[i] - u[i + 1] + X, v[i])
    t.solve([u, X], [rows, Eq(t.sum(u[i], i), X / 10)])
    s = t.unknown("s", "1", "Shape", over=i, zero_where=Eq(i, 0) | Eq(i, n))
    buckling = Eq(c * (s[i - 1] - 2 * s[i] + s[i + 1]) + p * s[i], 0)
    F, k = t.unknown("F", "1", "Force", over=j), t.index("k", 1, n, "column")
    gaps = Eq(t.sum(F[k] / (c + Abs(j - k)), k), cos(j))
    t.complementarity(F, gaps, bounds=[(0, oo)])
    a, b, r = t.unknown("a", "1", "a"), t.unknown("b", "1", "b", over=j), t.unknown("r", "1", "r")
    t.iterate({a: cos(a) + b[1] / 10, b: sqrt(b[j] + a + j)}, start={a: 0, b: 1})
    t.root(r, Eq(r**3, c + 1), between=(0, 10))
    critical = t.critical("p_cr", "Buckling load", p, s, buckling)
    for name, result in dict(u=u, f=F, a=a, r=r, p=critical).items():
        t.result(name, result)
    """
    text = tex(write_case("", SIZED + body))
    assert len(lines_of(calculator, text)) >= 7
    assert re.search(
        r"-1\\,u_\{\d\}\+2.74\\,u_\{\d\}-1\\,u_\{\d\}\+1\\,X=", text
    )  # a row of the stencil
    assert text.count("The iteration settles in") == 2
    assert "At a bound: " in text
    assert r"p_{\mathrm{cr}}=\result{0.5233}" in text  # 4 c sin²(π / 10)


@pytest.mark.parametrize(
    ("integrand", "close"),
    [("-exp(x) * Heaviside(x - c / 2)", True), ("1 / (1 + 10**4 * (x - c / 3) ** 2)", False)],
)
def test_the_report_says_how_close_simpsons_rule_comes(write_case, integrand, close):
    body = f'    t.result("w", t.define("w", "1", "Area", Integral({integrand}, (x, 0, 1))))'
    designs = designs_of(thrustline.load(write_case("", SIZED + body))._data)
    blocks = report(designs).blocks
    (table,) = [b for b in blocks if "Simpson" in as_plain(getattr(b, "caption", ""))]
    x, y = ([float(as_plain(c).replace("·10^(−", "e-").strip(")")) for c in cells] for cells in
            _two_columns(table))  # fmt: skip
    found = (x[-1] - x[0]) / (len(x) - 1) / 3 * (2 * sum(y) + 2 * sum(y[1::2]) - y[0] - y[-1])
    caption, area = as_plain(table.caption), float(designs[0].result("w"))
    if close:  # the minus is printed before the integral, and the table starts at the jump
        assert "within 0.1" in caption and found == pytest.approx(-area, rel=1e-3)
    else:
        stated = float(re.search(r"only rough, and gives (\S+) for", caption)[1])
        assert stated == pytest.approx(found, rel=5e-3) and abs(stated / area - 1) > 0.01


def test_integrands_are_lettered_as_they_are_printed(tex, write_case):
    body = """
    a, z = (t.define(name, "1", "Factor", value) for name, value in (("a", 2), ("z", 3)))
    t.result("w", t.define("w", "1", "S", Integral(z * x, (x, 0, 1)) + Integral(a * x, (x, 0, 1))))
    t.result("u", t.define("u", "1", "S", Integral(a * x, (x, 0, 1)) + Integral(z * x, (x, 0, 1))))
    """
    text = tex(write_case("", SIZED + body))
    first = re.findall(r"\\mathline\{[wu]=\\int[^az]*([az])", text)
    ends = re.findall(r"^\(\da\).*\{(\d)\.0+\}\$ \\tabularnewline", text, re.MULTILINE)
    assert ends == [{"a": "2", "z": "3"}[name] for name in first] and len(ends) == 2


def _two_columns(table):
    if len(table.rows) == 1:  # turned on its side
        return table.header[1:], table.rows[0][1:]
    starts = range(0, len(table.header), 3)
    return ([row[k + side] for k in starts for row in table.rows if row[k]] for side in (0, 1))


def test_equal_terms_of_a_sum_are_counted(calculator, tex, write_case):
    terms = "Piecewise((c / 7, j < 5), (-c, True))"
    body = f'    t.result("w", t.define("w", "1", "Total", t.sum({terms}, j)))'
    text = tex(write_case("inputs.n = 12", SIZED + body))
    assert r"4\cdot \frac{1.37}{7}+8\cdot (-1.37)" in text and lines_of(calculator, text)


def test_the_calculator_notices_a_wrong_line(calculator):
    def is_right(line):
        return calculator.worked_lines(f"% worked\n\\mathline{{{line}}}\n% end")[0].is_right()

    assert is_right(r"H=\frac{(20+4)\cdot 60^{2}}{8\cdot 7.5}=\result{1440\,\mathrm{kN}}")
    assert not is_right(r"H=\frac{20+4\cdot 60^{2}}{8\cdot 7.5}=\result{1440\,\mathrm{kN}}")
    assert not is_right(r"H=1440.6\cdot 1=\result{1440}")
    assert not is_right(r"M=450-449.9=\result{0}")
