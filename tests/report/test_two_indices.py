"""Results over two indices, the numbering of rows, and counts, wherever they are shown."""

import json
import re
from contextlib import redirect_stdout
from io import StringIO

import numpy as np
import pytest
from support import assert_close, write_derivation

import thrustline
from thrustline._cli import main
from thrustline.codegen.document.contours import Field, contour_drawing
from thrustline.codegen.document.drawing import Lines

PLATE = """
a = t.input("length", "a", "m", "Length", above=0, example="6 m")
n = t.input("panels", "n", "1", "Panels", integer=True, at_least=0, at_most=99, default=2)
waves = 1 if t.assume("waves", {"one": "One wave.", "two": "Two waves."}) == "one" else 2
point = t.point_loads(a, symbols=("Q", "s"))
i, j = t.index("i", 0, 4, "column"), t.index("j", 1 - n, n - 1, "strip")
x = t.define("x", "m", "Place", a * i / 4, over=i)
y = t.define("y", "m", "Place", a * j / 8, over=j)
P = t.define("P", "N", "Share of the loads", point.sum(point.force * point.at / a))
t.result("x", x)
t.result("y", y)
t.result("field", t.define("F", "N", "Field", P * (i**waves + 10 * j), over=(i, j)))
k = t.index("k", 0, 2, "floor")
t.result("edge", t.define("V", "N", "Edge force", P * (k + 1), over=k))
t.result("bolts", t.define("N", "1", "Bolts", 12345 * n + 1))
u, p = t.unknown("u", "1", "Sway", over=k), t.unknown("p", "1", "Factor")
bent = Eq((k + 2) * u[k] + t.sum(u[k], k), p * u[k])
r = t.index("r", 1, 2, "mode")
t.contour("Field", x[i], y[j], t["F"][i, j])
t.result("factor", t.modes("Lambda", "Factor", p, u, bent, over=r)[0])
"""
CASE = """theory = "own.py"
inputs = {length = "6 m"}
loads = [{kind = "point", force = "2 kN", at = "3 m"}]
"""
FIELD = 1e3 * np.add.outer(np.arange(5), [-10, 0, 10])


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plate")
    write_derivation(folder, PLATE)
    (folder / "live.toml").write_text(
        CASE + 'live_load = {axles = [{force = "1 kN", offset = "0 m"}]}\n'
    )
    (folder / "case.toml").write_text(CASE)
    return folder / "case.toml"


def run(*arguments):
    with redirect_stdout(StringIO()) as printed:
        assert main(list(map(str, arguments))) == 0
    return printed.getvalue()


def rows(text):
    return [line.split() for line in text.splitlines()]


def test_in_python(case):
    loaded = thrustline.load(case)
    result = loaded.solve()
    assert_close(result.field, FIELD, 1e-14)
    batch = loaded.solve(length=np.array([[6.0, 12.0]]))
    assert_close(batch.field, [[FIELD, FIELD / 2]], 1e-14)
    assert "<th>column</th><th>strip -1</th>" in result._repr_html_()
    assert "<td>24691</td>" in result._repr_html_()
    assert result.plot("field").axes[0].get_aspect() == 1
    assert result.plot("edge").axes[0].lines[-1].get_xdata().tolist() == [0, 1, 2]
    assert_close(batch.plot("field").axes[0].lines[1].get_ydata(), [14, 7], 1e-14)


def test_in_the_commands(case, tmp_path):
    shown = rows(run("solve", case))
    assert ["bolts", "24691", "Bolts"] in shown
    assert ["0", "1.000"] in shown  # floor 0
    assert ["column", "strip", "-1", "strip", "0", "strip", "1"] in shown
    assert ["4", "-6.000", "4.000", "14.00"] in shown
    assert_close(
        json.loads(run("solve", case, "--json"))["results"]["field"]["value"], FIELD, 1e-14
    )
    assert "strip" in run("solve", case, "--set", "panels=0")
    compared = run("compare", case, "--assume", "waves=two", "-o", tmp_path / "both.tex")
    assert "Field, at strip" in (tmp_path / "both.tex").read_text(encoding="utf-8"), compared
    (tmp_path / "in.csv").write_text("length [m]\n6\n12\n")
    run("sweep", case, tmp_path / "in.csv", "-o", tmp_path / "out.csv")
    header, _, last = (x.split(",") for x in (tmp_path / "out.csv").read_text("utf-8").splitlines())
    assert [last[header.index(f"field {word} [kN]")] for word in ("max", "min")] == ["7", "-5"]


@pytest.mark.thorough
def test_a_live_load_passes_over_it_and_says_so(case):
    live = thrustline.load(case.with_name("live.toml"))
    found = live.envelopes()
    assert list(found) == ["edge"]
    assert any("field: runs over two indices" in warning for warning in found.warnings)
    with pytest.raises(thrustline.InputError, match="two indices"):
        live.influence("field", number=1)
    assert "number 1, at floor 0" in run("influence", case, "edge", "--number", 1)
    envelope = run("solve", case.with_name("live.toml")).partition("Envelope of edge")[2]
    assert [line[0] for line in rows(envelope)[1:5]] == ["floor", "0", "1", "2"]


def test_in_the_report(case, tmp_path):
    run("report", case, "-o", tmp_path / "plate.tex")
    text = (tmp_path / "plate.tex").read_text(encoding="utf-8")
    assert "column 4, strip 1" in text
    assert "to scale" in text
    assert re.search(r"24\D{1,3}691", text)
    assert not re.search(r"24\D{1,3}690", text)
    # The solver has no use for the shapes, so the report finds them.
    assert "with the least mode put in" in text
    run("generate", case.with_name("own.py"), "-o", tmp_path / "solver.py")
    code = (tmp_path / "solver.py").read_text(encoding="utf-8")
    assert "_eigenvalues(" in code and "_eigenshapes(" not in code
    run("report", case, "--set", "panels=0", "-o", tmp_path / "empty.tex")


def test_contours_lie_where_their_level_is():
    x, y = np.meshgrid(np.linspace(0, 4, 9), np.linspace(0, 2, 5), indexing="ij")

    def contours(values):
        shapes = contour_drawing(Field(x, y, values, "x", "y", "w", alike=True)).shapes
        lines = [shape for shape in shapes if isinstance(shape, Lines)]
        return lines[0].paths[0], [s.paths for s in lines if s.stroke in ("accent", "orange")]

    ((left, top), (_, bottom), (right, _)), paths = contours(x)
    assert (right - left) / (top - bottom) == pytest.approx(2)
    places = [4 * (path[0][0][0] - left) / (right - left) for path in paths]
    assert places == pytest.approx(np.arange(1, 8) / 2)
    assert not contours(0 * x)[1]
    assert not contours(0 * x + 3)[1]
    assert len(contours(np.where(y > 1, np.nan, x))[1]) == 7
