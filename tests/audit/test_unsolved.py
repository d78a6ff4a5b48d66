"""Entries of theories that have no solution at some of the points that are tried."""

import json

DERIVATION = """\
from sympy import *

def derive(t):
    P = t.input("P", "P", "N", "Load", above=0, example=0.8)
    R = t.input("R", "R", "N", "Strength", above=0, example=1)
    u = t.unknown("u", "1", "Strain")
    t.root(u, Eq(R * sin(u), P), between=(0, pi / 2))
    t.result("s", t.define("s", "1", "Stress", Min(u, 1.3)))

def audit(a):
    P, R, u, s = a["P", "R", "u", "s"]
    a.formula("no cap", u, s)
    a.formula("right", R * sin(u), P)
    few = a.where({P: [0.8, 2, 3], R: 1})
    few.formula("few", asin(P / R), u)
"""


def test_verdicts_where_solutions_end(run, tmp_path):
    path = tmp_path / "bar.py"
    path.write_text(DERIVATION, "utf-8")
    status, out, err = run("audit", path, "--json")
    assert status == 1, err
    findings = json.loads(out)["findings"]
    found = {f["source"]: f for f in findings if f["kind"] == "formula"}
    assert found["no cap"]["verdict"] == "unexplained"
    assert found["right"]["verdict"] == "agrees"
    assert "Not covered" in found["right"]["covered"]
    assert found["few"]["verdict"] == "unexplained"
    assert "too few for a verdict" in found["few"]["problem"]
