"""A report prints what acts, and enough of each system and critical value to check it."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from support import EXAMPLES, write_derivation

import thrustline
from thrustline._cli import main
from thrustline._studies.solved import designs_of
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document.maths import plain
from thrustline.codegen.document.printers.latex import Latex
from thrustline.codegen.document.text import as_plain
from thrustline.codegen.report.build import failures, report
from thrustline.codegen.report.calculation import eigenvalues
from thrustline.codegen.report.calculation.steps import Calculation

BEAM = """
    from thrustline.derivations.mechanics.simple_beam import nodal_load
    l = t.input("span", "l", "m", "Span", default=55.2)
    e = t.input("offset", "e", "m", "Offset", default=0)
    b = t.input("width", "b", "m", "Width", default=3.5)
    EJ = t.input("stiffness", "EJ", "N*m^2", "Stiffness", default=7.3e9)
    i, j, k = t.index("i", 0, 6, "node"), t.index("j", 1, 4, "gap"), t.index("k", 1, 4, "column")
    point, uniform = t.point_loads(l), t.uniform_loads(l)
    a = t.define("d", "m", "Panel", l / 6)
    x = t.define("x", "m", "Position", i * a, over=i)
    P = t.define("G", "N", "Load", nodal_load(x[i], a, point, uniform), over=i)
    tiny = t.define("b_0", "m", "Floor", l / 10**6)
    limit = t.define("b_lim", "m", "Widest", l / 10)
    t.warn(b > limit, "It is too wide.")
    t.warn(b < a, "It is too narrow.")
    t.refuse(b <= tiny, "It has no width.")
    found = dict(
        r_1=Max(b, tiny) + 2 * e,
        r_2=Max(b, a / 2),
        r_3=Piecewise((a**2 / b, b > 0), (0, True)),
        r_4=Piecewise((a, b > a), (2 * b, True)),
        r_5=Max(b - a, 0),
        r_6=3 * b + Max(b - a, 0) / 2,
    )
    for name, formula in found.items():
        t.result(name, t.define(name, "m", "Length", formula))
    t.result("g", t.define("g", "m", "Gap", Max(x[i] - 2 * b, 0) + Max(x[i], 0), over=i))
    u = t.unknown("u", "m", "Sag", over=i, zero_where=Eq(i, 0) | Eq(i, 6))
    N = t.unknown("N", "N", "Thrust")
    t.solve(u, Eq(EJ * (2 * u[i] - u[i - 1] - u[i + 1]) / a**3, P[i]))
    F = t.unknown("F", "1", "Force", over=j)
    t.complementarity(F, Eq(t.sum(F[k] / (b / a + Abs(j - k)), k), cos(j)), bounds=[(0, oo)])
    w = t.unknown("w", "m", "Shape", over=i, zero_where=Eq(i, 0) | Eq(i, 6))
    bent = Eq(EJ * (2 * w[i] - w[i - 1] - w[i + 1]), N * a**2 * w[i])
    z = t.coordinate("z", "m", "Place")
    line = t.interpolate("h", "m", "Height", {0: 1, 3: 2, 7: 5, 12: 4}, of=z)
    curve = t.interpolate("s", "m", "Curve", {0: 1, 3: 2, 7: 5, 12: 4}, of=z, spline=True)
    t.result("c", t.define("c", "m", "Sum", line(b) + curve(b) + curve.integral(a) / l))
    for name, result in dict(u=u, f=F, p=P, n=t.critical("N_cr", "Buckling", N, w, bent)).items():
        t.result(name, result)
"""
LOADS = 'theory = "own.py"\nloads = [{kind = "uniform", intensity = "35 kN/m", to = "36.8 m"}]'


@pytest.fixture(scope="module")
def beam(tmp_path_factory):
    folder = tmp_path_factory.mktemp("beam")
    write_derivation(folder, BEAM)
    (folder / "case.toml").write_text(LOADS, "utf-8")
    return designs_of(thrustline.load(folder / "case.toml")._data)[0]


@pytest.fixture(scope="module")
def document(beam):
    return report([replace(beam)])


def line_of(blocks, start):
    chains = (x for x in blocks if isinstance(x, d.Equation))
    lines = (
        "; ".join(" = ".join(map(plain, sides)) for sides in (x.general, x.sides) if sides)
        for x in chains
    )
    steps = (as_plain(x.text) for x in blocks if isinstance(x, d.Step))
    return next(x[x.index(start) :] for x in [*lines, *steps] if start in x)


def table_of(document, words):
    tables = (x for x in document.blocks if isinstance(x, d.Table))
    return [x for x in tables if words in as_plain(x.caption)]


def numbers_in(table):
    """With the halves of a folded table one below the other, and in the units of its headings."""
    headings = [as_plain(x) for x in table.header]
    width = headings.index(" ") if " " in headings else len(headings)
    starts = range(0, len(headings), width + 1)
    rows = [row[k : k + width] for k in starts for row in table.rows if as_plain(row[k])]
    powers = [re.search(r"10\^\(?(−?\d+)", heading) for heading in headings[:width]]
    scales = [10.0 ** int(x[1].replace("−", "-")) if x else 1 for x in powers]
    return scales * np.array(
        [[float(as_plain(x).replace("−", "-").replace(" ", "")) for x in row] for row in rows]
    )


def test_only_what_acts_is_printed(calculator, document):
    blocks = document.blocks
    assert line_of(blocks, "r_1 =") == "r_1 = b = 3.5 m"
    assert "max(3.5,9.2/2)" in line_of(blocks, "r_2 =")  # both rivals are engineering
    assert line_of(blocks, "r_3 =").startswith("r_3 = d^2/b = 9.2^2/3.5 =")
    assert line_of(blocks, "r_4 =") == "r_4 = 2 b = 2·3.5 = 7 m"
    assert re.fullmatch(r"since b ≤ d +with 3.5 m ≤ 9.2 m", line_of(blocks, "since"))
    assert "max(b−d,0)" in line_of(blocks, "r_5 =")  # this limit acts
    assert line_of(blocks, "r_6 =") == "r_6 = 3 b = 3·3.5 = 10.5 m"
    general, worked = line_of(blocks, "g_i =").split("; ")
    assert general.count("max") == 1 and "max" not in worked  # one acts at some nodes only
    assert re.fullmatch(r"G_\d = d p_1 = 9.2·35 = 322 kN", line_of(blocks, "G_"))
    text = Latex().document(document)
    lines = calculator.worked_lines(text)
    assert len(lines) > 12 and all(line.is_right() for line in lines)
    assert "no working found" not in text and "Floor" not in text


def test_the_derivation_keeps_the_general_forms(beam):
    blocks = report([replace(beam)], "derivation").blocks
    assert "max(b,b_0)+2 e" in line_of(blocks, "r_1 =") and "min(" in line_of(blocks, "G_i =")


def test_conditions_that_are_met_share_a_table(document):
    (table,) = table_of(document, "conditions, each where it is closest")
    assert [[as_plain(cell) for cell in row] for row in table.rows] == [
        ["It is too wide", "b ≤ b_lim", "3.5 m ≤ 5.52 m"],
        ["It has no width", "b > 0", "3.5 m > 0 m"],
    ]
    steps = [as_plain(x.text) for x in document.blocks if isinstance(x, d.Step)]
    assert not any("Widest" in x for x in steps) and any("too narrow" in x for x in steps)


def test_small_systems_can_be_solved_from_their_tables(beam, document):
    stencil, dense = map(numbers_in, table_of(document, "All rows"))
    _, before, own, after, right, solution = stencil.T
    matrix = np.diag(own) + np.diag(before[1:], -1) + np.diag(after[:-1], 1)
    assert np.linalg.solve(matrix, right) == pytest.approx(beam.result("u")[1:-1], rel=1e-3)
    assert solution == pytest.approx(beam.result("u")[1:-1], rel=1e-4)
    right, solution, gap = dense[:, 5:].T
    assert dense[:, 1:5] @ solution - right == pytest.approx(gap, abs=1e-3)
    assert (gap > 0).any() and not (gap * solution).any()


def test_a_critical_value_is_retraced_and_its_check_can_fail(calculator, beam, document):
    exact = 4 * 7.3e6 * math.sin(math.pi / 12) ** 2 / 9.2**2
    lines = calculator.worked_lines(Latex().document(document))
    assert any(x.retyped == pytest.approx(exact, rel=3e-4) and "0.866" in x.numbers for x in lines)
    step = beam.model.giver("N_cr")
    for value, fails in ((exact, False), (1.001 * exact, True), (7.3e6 / 9.2**2, True)):
        variables = {**beam.solved.variables, "N_cr": np.array([1000 * value])}  # last, mode 2
        wrong = replace(beam, solved=replace(beam.solved, variables=variables))
        assert any(isinstance(x, d.Notice) for x in Calculation(wrong).step(step)) == fails
        assert any("own check of N_cr" in x for x in failures([beam, wrong])) == fails
        first = report([wrong], "summary").blocks[1:4]
        assert any("Do not use it" in as_plain(getattr(x, "text", "")) for x in first) == fails


def test_a_critical_value_too_large_to_check_says_so_on_page_1(beam, monkeypatch):
    monkeypatch.setattr(eigenvalues, "_MOST_UNKNOWNS", 4)
    design = replace(beam)
    notices = [as_plain(x.text) for x in report([design], "summary").blocks if type(x) is d.Notice]
    assert any("not checked N_cr (Buckling), since 5 unknowns" in x for x in notices)
    assert not failures([design])


RITZ = """
    l = t.input("span", "l", "m", "Span", default=10)
    EJ = t.input("stiffness", "EJ", "N*m^2", "Stiffness", default=2e6)
    c = t.input("spring", "c", "N/m", "Spring", default=1e4)
    j, q, g = t.index("j", 1, 12, "shape"), t.index("q", 1, 12, "shape"), t.index("g", 1, 40, "bar")
    k, load = t.index("k", 1, 2, "spring"), t.point_loads(l)
    F = t.define("F", "N", "Thrust", load.sum(load.force))
    with t.unworked():
        u = pi * j * (2 * g - 1) / 80
        bend = t.define("b", "1/m^2", "Bending", (j * pi / l) ** 2 * sin(u), over=(j, g))[j, g]
        turn = t.define("r", "1/m", "Turn", j * pi / l * cos(u), over=(j, g))[j, g]
        sag = t.define("s", "1", "Springs", sin(pi * j * k / 7), over=(j, k))[j, k]
        bent, turned, sunk = (x * x.subs(j, q) for x in (bend, turn, sag))
        elastic = t.sum(EJ * l / 40 * bent, g) + t.sum(c * sunk, k)
        K = t.define("K", "N/m", "Stiffness", elastic, over=(j, q))[j, q]
        G = t.define("G", "N/m", "Loss", t.sum(F * l / 40 * turned, g), over=(j, q))[j, q]
        a, factor = t.unknown("z", "m", "Amplitude", over=j), t.unknown("kappa", "1", "Factor")
        rows = Eq(t.sum(K * a[q], q), factor * t.sum(G * a[q], q))
        least = t.modes("lambda_0", "Least", factor, a, rows)[0]
    t.result("factor", t.define("lambda", "1", "Buckling factor", least))
"""


def test_ritzs_value_is_given_back_by_its_energies(calculator, tmp_path):
    write_derivation(tmp_path, RITZ)
    case = 'theory = "own.py"\nloads = [{kind = "point", force = "50 kN", at = "1 m"}]'
    (tmp_path / "case.toml").write_text(case, "utf-8")
    document = report(designs_of(thrustline.load(tmp_path / "case.toml")._data))
    waves = np.arange(1, 13) * np.pi / 10
    springs = np.sin(np.outer(waves, [10 / 7, 20 / 7]))
    parts = np.diag(2e3 * 5 * waves**4), 10 * springs @ springs.T, np.diag(50 * 5 * waves**2)
    values, shapes = np.linalg.eig(np.linalg.solve(parts[2], parts[0] + parts[1]))
    shape = shapes[:, values.argmin()] / shapes[0, values.argmin()]
    (table,) = table_of(document, "Rayleigh")
    assert [as_plain(row[1]) for row in table.rows] == ["Bending", "Springs", "Turn"]
    sums = [float(as_plain(row[-1]).split()[0]) for row in table.rows]
    assert sums == pytest.approx([shape @ x @ shape for x in parts], rel=1e-3)
    last = calculator.worked_lines(Latex().document(document))[-1]
    assert last.is_right() and last.retyped == pytest.approx(values.min(), rel=1e-3)
    assert line_of(document.blocks, "F =").startswith("F = ∑_iP_i")  # j counts the shapes


@pytest.mark.thorough
def test_a_governing_factor_is_checked_under_its_live_load(calculator, tmp_path):
    write_derivation(tmp_path, RITZ.rstrip().removesuffix(")") + ", least=True)")
    case = 'theory = "own.py"\nloads = [{kind = "point", force = "50 kN", at = "1 m"}]\n'
    case += 'live_load = {axles = [{force = "30 kN", offset = "0 m"}]}'
    text = (tmp_path / "own.py").read_text("utf-8") + '\n    t.result("F", F)'
    (tmp_path / "own.py").write_text(text, "utf-8")
    (tmp_path / "case.toml").write_text(case, "utf-8")
    document = report(designs_of(thrustline.load(tmp_path / "case.toml")._data))
    assert len(table_of(document, "Rayleigh")) == 2
    lines = calculator.worked_lines(Latex().document(document))
    assert all(line.is_right() for line in lines)
    assert any(x.retyped == pytest.approx(lines[-1].retyped * 1.6, rel=1e-3) for x in lines)


@pytest.mark.thorough
@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("gallery/*.py")), ids=lambda path: path.stem)
def test_every_line_of_the_gallery(calculator, tex, tmp_path, path):
    assert main(["new", path, "-o", tmp_path / "case.toml"]) == 0
    for units in ("si", "us"):
        text = tex(tmp_path / "case.toml", "--units", units)
        lines = calculator.worked_lines(text)
        assert "no working found" not in text and len(lines) >= 2
        assert [line for line in lines if not line.is_right()] == []
