"""Which value governs, and whether the live load is in it, on a strut under a simple beam's end."""

import csv
import json

import pytest
from support import write_derivation

import thrustline
from thrustline._cli import main

STRUT = """
l = t.input("span", "l", "m", "Span", above=0, default=10)
G = t.input("weight", "G", "N", "Weight", default=1e4)
P, p = t.point_loads(l), t.uniform_loads(l)
A = t.define("A", "N", "Reaction", G + P.sum(P.force * (1 - P.at / l))
    + p.sum(p.intensity * (p.to - p.from_) * (1 - (p.from_ + p.to) / (2 * l))))
M = t.define("M", "N*m", "Moment at a third", P.sum(P.force * Min(2 * P.at, l - P.at) / 3))
t.result("reaction", A)
t.result("greatest_force", t.define("N_m", "N", "Greatest force", Abs(A)))
t.result("squared", t.define("q", "1", "Squared", (A / G)**2))
t.result("safety", t.define("s", "1", "Safety", 60 * G / A), on_request=True, least=True)
t.result("tilting", t.define("k", "1", "Tilting", G * l / (G * l + M)), least=True)
"""
CASE = """
theory = "own.py"
loads = [{ kind = "point", force = "20 kN", at = "5 m", case = "Q" }]
combinations = { light = { Q = 1.0 }, heavy = { Q = 2.0 } }
"""
LIVE = """
live_load = { intensity = "4 kN/m", axles = [{ force = "20 kN", offset = "0 m" }] }
""" + CASE.replace("Q = 1.0", "Q = 1.0, live_load = 1.0")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = write_derivation(tmp_path_factory.mktemp("governing"), STRUT)
    path.with_name("fixed.toml").write_text(CASE)
    path.with_name("live.toml").write_text(LIVE)
    return path.parent


@pytest.fixture
def run(folder, capsys, monkeypatch):
    monkeypatch.chdir(folder)

    def printed(line):
        assert main(line.split()) == 0
        return capsys.readouterr().out

    return printed


def swept(run, folder, case):
    run(f"sweep {case} --vary span=10m --result safety --result squared -o out.csv")
    with (folder / "out.csv").open(encoding="utf-8-sig") as file:
        return next(csv.DictReader(file))


def test_the_least_governs_where_the_theory_says_so(run, folder):
    results = json.loads(run("solve fixed.toml --json"))["results"]
    assert results["safety"] == {"value": pytest.approx(20), "unit": "1", "combination": "heavy"}
    assert "safety 20.00 heavy" in " ".join(run("solve fixed.toml --all").split())
    row = swept(run, folder, "fixed.toml")
    assert (float(row["safety"]), row["safety combination"]) == (20, "heavy")


def test_the_live_load_is_in_a_least_value_and_in_a_magnitude(run):
    found = json.loads(run("solve live.toml --json"))["envelopes"]
    assert found["safety"]["min"] == pytest.approx(10, rel=1e-4)
    assert found["greatest_force"]["max"] == pytest.approx(6e4, rel=1e-4)
    assert found["safety"]["combination"] == "light"
    assert found["tilting"]["min"] == pytest.approx(9 / 16, rel=1e-4)  # the axle at a third


def test_a_value_without_the_live_load_says_so(run, folder):
    assert json.loads(run("solve live.toml --json"))["results"]["squared"]["without_live_load"]
    governing = " ".join(run("solve live.toml --all").split("== Governing ==")[1].split())
    assert "squared 9.000 heavy without the live load safety 10.00 light tilting" in governing
    row = swept(run, folder, "live.toml")
    assert float(row["safety envelope min"]) == pytest.approx(10, rel=1e-4)
    assert row["squared envelope max"] == "" and row["without the live load"] == "safety, squared"
    run("report live.toml --detail summary -o out.tex")
    summary, combinations = (folder / "out.tex").read_text("utf-8").split("Each combination is")
    assert r"\markstrong{${10}$}" in summary and "without the live load" in combinations


def test_a_short_weak_piece_between_the_sections_gets_its_placement(tmp_path):
    body = """
    l = t.input("span", "l", "m", "Span", above=0, default=10)
    P, s, i = t.point_loads(l), t.coordinate("s", "m", "Position"), t.index("i", 0, 2, "station")
    x = t.define("x", "m", "Position", l * i / 2, over=i)
    weak = Piecewise((1, s < 0.302 * l), (5, s < 0.31 * l), (1, True))
    moment = P.sum(P.force * Min(s * (l - P.at), P.at * (l - s)) / l)
    M = t.define("M", "N*m", "Weighted moment", weak * moment, of=s)
    t.result("x", x)
    t.result("moment", t.define("M_s", "N*m", "Weighted moment", M(x[i]), over=i))
    t.extremes("moment", M(s), (s, 0, l))
    """
    theory = thrustline.theory(write_derivation(tmp_path, body))
    found = theory.case(live_load={"axles": [{"force": 1e5, "offset": 0}]}).envelopes()
    assert found.extremes["moment"].max == pytest.approx(5e5 * 3.1 * 6.9 / 10, rel=1e-4)
