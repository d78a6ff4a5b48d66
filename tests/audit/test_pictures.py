"""Sketches, jumps, comparisons and the report of a sweep, on one beam with closed forms."""

import json
import re
from itertools import combinations, pairwise

import numpy as np
import pytest
from support import EXAMPLES

import thrustline
from thrustline._cli.options import case_request
from thrustline._studies.solved import sketch_of
from thrustline.codegen.document.drawing import Label, Lines, label_width
from thrustline.codegen.document.text import as_plain

BEAM = """
from sympy import Abs, Heaviside, Max
from thrustline.vocabulary import Maximum

def derive(t):
    t.describe("Beam", "A beam.")
    fixed = t.assume("ends", {"pinned": "Pinned.", "fixed": "Fixed."}) == "fixed"
    l = t.input("span", "l", "m", "Span", above=0, example="10 m")
    R = t.input("strength", "M_R", "N*m", "Strength", above=0, example="300 kN*m")
    g = t.input("weight", "g", "N/m", "Weight", default=2000)
    n = t.input("panels", "n", "1", "Panels", integer=True, at_least=1, at_most=500, default=4)
    P, s, n = t.point_loads(l), t.coordinate("s", "m", "Position"), n + 2 * fixed
    i, k = t.index("i", 0, n, "station"), t.index("k", 1, n, "panel")
    x = t.define("x", "m", "Position", i * l / n, over=i)
    a, b = P.at, l - P.at
    M_A = t.define("M_A", "N*m", "Left moment", -fixed * P.sum(P.force * a * b**2 / l**2))
    M_B = t.define("M_B", "N*m", "Right moment", -fixed * P.sum(P.force * a**2 * b / l**2))
    A = t.define("A", "N", "Reaction", P.sum(P.force * b / l) + (M_B - M_A) / l)
    V = t.define("V", "N", "Shear", A - P.sum(P.force * Heaviside(s - a, 0)), of=s)
    M = t.define("M", "N*m", "Moment", M_A + A * s - P.sum(P.force * Max(s - a, 0)), of=s)
    t.result("x", x)
    for name, its, unit in (("moment", M, "N*m"), ("shear", V, "N")):
        t.result(name, t.define(f"{its}_s", unit, name.title(), its(x[i]), over=i))
        t.extremes(name, its(s), (s, 0, l))
    t.result("panel_x", t.define("x_k", "m", "Middle", (x[k - 1] + x[k]) / 2, over=k))
    Q = t.define("Q", "N", "Mean shear", (M(x[k]) - M(x[k - 1])) * n / l, over=k)
    t.result("mean_shear", Q)
    t.constant_between(Q[k], x[k - 1], x[k])
    t.result("odd", M_A if fixed else A)
    t.check("bending", t.define("u", "1", "Bending", Maximum(Abs(M(s)), (s, 0, l)) / R))
    t.figure("Lever", x[i], {"Ratio": t["V_s"][i] / A}, band=("Band", -1, 1))
    t.sketch.line(x[i], 0)
    t.sketch.support(0, 0)
    t.sketch.dead_load(g, 0, l)
    t.sketch.numbers(i, x[i])
    t.sketch.axis("w", (0, 0), "down")
    t.sketch.redundant(M_A, (0, 0), "anticlockwise", cut=True)

def audit(a):
    a.project(name="Weir", author="Ann")
"""


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pictures")
    (folder / "beam.py").write_text(BEAM, encoding="utf-8")
    (folder / "case.toml").write_text(
        'theory = "beam.py"\n[inputs]\nspan = "10 m"\nstrength = "250 kN*m"\n'
        '[[loads]]\nkind = "point"\nforce = "100 kN"\nat = "3.1 m"\n',
        encoding="utf-8",
    )
    return folder / "case.toml"


def clear_labels(path, **inputs):
    """The sketch's labels, none of which touches another or a member."""
    changes = [f"{name}={value}" for name, value in inputs.items()]
    shapes = sketch_of(case_request(path, [], changes, "si", None).case()).shapes
    boxes = []
    for label in (shape for shape in shapes if isinstance(shape, Label)):
        width, (x, y) = label_width(label.text), label.at
        left = x - width / 2 * (label.align == "center")
        boxes.append((left, left + width, y - 1.5, y + 6, as_plain(label.text)))
    for a, b in combinations(boxes, 2):
        assert a[1] < b[0] or b[1] < a[0] or a[3] < b[2] or b[3] < a[2], (a, b)
    members = [s for s in shapes if isinstance(s, Lines) and s.stroke in ("ink", "bad")]
    pairs = [pair for s in members for path in s.paths for pair in pairwise(path)]
    x, y = np.concatenate([np.linspace(*pair, 200) for pair in pairs]).T
    for left, right, low, high, text in boxes:
        assert not ((left < x) & (x < right) & (low < y) & (y < high)).any(), text
    return [box[-1] for box in boxes]


def test_a_sketch_names_what_the_calculation_uses(path):
    labels = clear_labels(path)
    assert {"0", "1", "2", "3", "4", "i: station", "w", "M_A", "dead load g = 2 kN/m"} <= {*labels}
    many = clear_labels(path, panels=200)
    assert [int(text) for text in many if text.isdigit()] == list(range(0, 201, 10))


@pytest.mark.thorough
@pytest.mark.parametrize(("panels", "sag"), [(3, "200 m"), (200, "8 m")])
def test_labels_keep_clear_of_flat_and_tall_bridges(panels, sag):
    case = EXAMPLES / "stuessi-fig3.toml"
    assert {"H", "x", "y", str(panels)} <= {*clear_labels(case, panels=panels, sag=sag)}


def test_jumps_are_drawn_upright(path):
    result = thrustline.load(path).solve()
    shear, mean = (axes.lines[-1].get_xydata() for axes in result.plot("shear", "mean_shear").axes)
    ratio = result.plot().axes[0].lines[-1].get_xydata()
    for (x, y), size in ((shear.T, 100), (ratio.T, 100 / 69)):
        k = np.argmin(np.diff(y))
        assert x[k : k + 2] == pytest.approx(3.1, abs=1e-4)
        assert y[k] - y[k + 1] == pytest.approx(size)
    assert mean[:4] == pytest.approx(np.array([[0, 69], [2.5, 69], [2.5, -7], [5, -7]]))


def test_a_comparison_sets_like_against_like(path, run):
    words = ["compare", path, "--assume", "ends=fixed", "--set", "loads[1].at=6.9 m"]
    lines = [" ".join(line.split()) for line in run(*words)[1].splitlines()]
    # P a b / l against 2 P a² b² / l³, and at the ends P a b² / l² and P a² b / l².
    start = next(k for k, line in enumerate(lines) if line.startswith("moment max"))
    assert lines[start].startswith("moment max 213.9 6.9 m 91.51 6.9 m kN·m -57.22 %")
    assert lines[start + 1] == "moment min 0 0 m -147.6 10 m kN·m from 0"
    assert lines[start + 2] == "at the same place 0 0 m -66.31 0 m kN·m from 0"
    assert any(line.startswith("odd") and line.endswith("not alike") for line in lines)
    assert json.loads(run(*words, "--json")[1])["results"]["odd"]["change_percent"] is None


def test_a_sweeps_report_works_the_design_that_governs(path, run, tmp_path):
    table, report = tmp_path / "designs.csv", tmp_path / "sweep.html"
    rows = "name,span [m],loads[1].force [kN]\n<i>,10,100\nb,12,150\nc,2,100\nd,11,150\n"
    table.write_text(rows, encoding="utf-8")
    assert run("sweep", path, table, "-o", report, "--detail", "summary")[0] == 1
    html = report.read_text(encoding="utf-8")
    text = " ".join(re.sub("<.*?>", "", html).split())
    first = text.partition("Summary of")[2].partition("The check fails")[0]
    assert "fail a check: 2 of 4" in first and "not solved: 1 of 4" in first
    assert "Design 2 governs" in first and "1.38." in first  # 150 · 3.1 · 8.9 / 12 / 250
    assert "344.9" in text.partition("Governing results")[2][:200]
    assert "&lt;i&gt;" in html and 'class="notice badtint"' in html and 'class="inverse"' in html
    assert run("sweep", path, "--vary", "span=1 m; 2 m", "-o", report)[0] == 1
    assert "governs" not in report.read_text(encoding="utf-8")


def test_an_audit_has_a_title_block_of_its_own(path, run, tmp_path):
    run("audit", path.with_name("beam.py"), "-o", tmp_path / "audit.html")
    html = (tmp_path / "audit.html").read_text(encoding="utf-8")
    assert all(word in html for word in ("Weir", "Ann", "Checker"))
