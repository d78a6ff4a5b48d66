"""Look-up tables and labels, from the derivation to each command."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from support import assert_matches_exact, own_solver

import thrustline
from thrustline._base.errors import DerivationError, InputError

SECTIONS = """name;h;A;t_w;class;curve
;mm;cm^2;mm;;
IPE 300;300;53,8;7,1;1;a
HEA300;290;112,5;8,5;3;b
CHS{1};200;40;;2;a
"""
DERIVATION = """
from sympy import Piecewise

def derive(t):
    strict = t.assume("rule", {"mild": "Mild.", "strict": "Strict."}) == "strict"
    beam = t.lookup("beam", "Beam", "sections.csv", example="IPE300")
    post = t.lookup("post", "Post", "sections.csv", default="HEA300")
    grades = {4.6: {"f": "400 MPa"}, 8.8: {"f": "0.8 GPa"}, 20: {"f": "1 GPa"}}
    bolt = t.lookup("bolt", "Bolt", grades, default=8.8)
    N = t.input("force", "N", "kN", "Force", example=1000)
    stress = t.define("sigma", "MPa", "Stress", N / beam.A)
    use = t.label("use", "Use", {"low": stress <= bolt.f / (8 if strict else 4), "high": True})
    curves = t.lookup("curves", "", {"b": {"alpha": 0.34}, "a": {"alpha": 0.21}}, by=beam.curve)
    classes = t.lookup("classes", "Class", {n: {"k": 10 * n} for n in (3, 2, 1)}, by=post["class"])
    uses = t.lookup("uses", "Use", {"high": {"gamma": 2}, "low": {"gamma": 1}}, by=use)
    web = Piecewise((0, post == "CHS{1}"), (post.t_w, True))
    t.warn((use == "high") & (bolt < 5), "Weak bolts.")
    t.result("use", use)
    t.result("curve", beam.curve)
    t.result("depth", t.define("d", "mm", "Depth", beam.h + post.h + beam.t_w + web))
    t.result("factor", t.define("c", "1", "Factor", curves.alpha * classes.k * uses.gamma))

def audit(a):
    h, g, t, u, d, post = a["h_beam", "h_post", "t_w,beam", "t_w,post", "d", "post"]
    a.where({"beam": "IPE 300", "post": "HEA300"}).formula("one row", h + g + t + u, d)
    a.where({"beam": "HEA300"}).formula("every row", 2 * g, h + g)
"""


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lookups")
    (folder / "sections.csv").write_text(SECTIONS)
    (folder / "frame.py").write_text(DERIVATION)
    inputs = 'beam = "ipe300"\nbolt = 8.80\nforce = "1000 kN"'
    (folder / "case.toml").write_text(f'theory = "frame.py"\n[inputs]\n{inputs}\n')
    return folder / "case.toml"


def test_rows_and_labels_in_python(case):
    loaded = thrustline.load(case)
    one = loaded.solve()
    assert (loaded.inputs["beam"], one.use, one.curve) == ("IPE 300", "low", "a")
    assert (one.depth, one.factor) == pytest.approx((0.6056, 0.21 * 30))
    assert loaded.solve(post="CHS{1}").depth == pytest.approx(0.5071)
    batch = loaded.solve(beam=["IPE300", "HEA300", "HEA30{", "CHS{1}"], bolt=[[4.6], [20.0]])
    assert batch.status.tolist() == [[0, 0, 2, 1]] * 2
    assert batch.use.tolist() == [["high", "low", "", ""], ["low", "low", "", ""]]
    np.testing.assert_allclose(batch.factor[:, :2], [[12.6, 10.2], [6.3, 10.2]])
    assert batch.notices(0, 0) == ["Weak bolts."]
    assert batch.notices(1, 2) == ["beam: there is no 'HEA30{'. Did you mean HEA300?"]
    assert batch.notices(1, 3) == ["beam: the table has no t_w in this row"]
    with pytest.raises(InputError, match="Did you mean IPE 300"):
        loaded.solve(beam="IPE330")
    solver = loaded._data.solver
    assert solver.spec.inputs["bolt"].rows == ["4.6", "8.8", "20"]
    assert solver.module.solve(beam="HEA300", force=9e6).use == "high"
    assert_matches_exact(solver, {"beam": "HEA300", "force": 9e6})


def test_rows_and_labels_in_commands(case, run):
    results = json.loads(run("solve", str(case), "--set", "beam=HEA300", "--json")[1])["results"]
    assert results["curve"]["value"] == "b"
    assert "one of IPE 300, HEA300, CHS{1}" in run("list", str(case.with_name("frame.py")))[1]
    compared = run("compare", str(case), "--assume", "rule=strict")[1]
    assert ["use", "low", "high", "changes"] in [line.split() for line in compared.splitlines()]
    Path("rows.csv").write_text("bolt;force [kN]\n4,6;1000,5\n8.8;1000\n9;1\n")
    run("sweep", str(case), "rows.csv", "--vary", "beam=all", "-o", "out.csv")
    rows = list(csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines()))
    assert [row["use"] for row in rows] == ["high", "low", "", "low", "low", "", "", "", ""]
    assert rows[6]["status"].startswith("bad input: bolt: there is no '9'")
    assert run("report", str(case), "-o", "out.tex")[0] == 0
    report = Path("out.tex").read_text("utf-8")
    assert all(text in report for text in ("row IPE 300", "53.8", "low"))
    assert "112.5" not in report


def test_the_audit_tries_the_rows(case, run):
    status, out, _ = run("audit", str(case.with_name("frame.py")))
    assert status == 1
    assert "post = IPE 300" in out or "post = CHS{1}" in out
    assert "every row" in out


def test_an_edited_table_gives_a_new_solver(tmp_path):
    body = 't.result("h", t.lookup("s", "S", "s.csv", default="A").h)'
    for depth in (1, 2):
        (tmp_path / "s.csv").write_text(f"name,h [m]\nA,{depth}\n")
        assert own_solver(tmp_path, body).solve({}).h == depth


@pytest.mark.parametrize(
    ("table", "use", "cause"),
    [
        ("A,1\nA,2", "s.h", "2 rows are named 'A'"),
        ("A,1\nB,1,5", "s.h", "more cells than the header"),
        ("A,1\nB,1O", "2 * s.h", "its column holds '1O'"),
        ("A,1 m\nB,2", "s.h", "row 2: 2 has no unit"),
        ("A,1", "s.hh", "Did you mean h"),
        ("A,1", 's == "B"', "there is no 'B'"),
    ],
)
def test_mistakes_in_a_table_are_named(tmp_path, table, use, cause):
    (tmp_path / "s.csv").write_text(f"name,h\n{table}\n")
    with pytest.raises(DerivationError, match=cause):
        own_solver(tmp_path, f's = t.lookup("s", "S", "s.csv")\n{use}')
