"""Rankings of inputs, against the closed forms of a simple beam."""

import csv
import html
import json
import re

import numpy as np
import pytest
from support import write_derivation

import thrustline
from thrustline._cli import main

BEAM = """
l = t.input("span", "l", "m", "Span", above=0, default=10)
c = t.input("section", "c", "m", "Section", above=0, default=3)
R = t.input("limit", "R", "N*m", "Limit", default=4e5)
e = t.input("offset", "e", "m", "Offset", at_least=0, default=0)
n = t.input("marks", "n", "1", "Marks", integer=True, at_least=1, at_most=9, default=2)
i = t.index("i", 0, n, "mark")
a = t.input("survey", "y", "m", "Survey", over=i, example="10 m")
t.reject(Abs(a[n] - l) > l / 10**4, "survey", "must end at the span")
P, p = t.point_loads(l), t.uniform_loads(l)
area = lambda s: Min(s, c)**2 * (l - c) / (2 * l) - (l - Max(s, c))**2 * c / (2 * l)
M = t.define("M", "N*m", "Moment", P.sum(P.force * Min(c * (l - P.at), P.at * (l - c)) / l)
    + p.sum(p.intensity * (area(p.to) - area(p.from_))))
V = t.define("V", "N", "Shear", P.sum(P.force * (Piecewise((1, P.at >= c), (0, True)) - P.at / l)))
t.result("moment", M)
t.result("shear", V, on_request=True)
t.result("gaps", t.define("g", "m", "Gap", e - a[i]**2 / c, over=i))
t.result("nothing", t.define("z", "m", "Nothing", sqrt(l**2 + c**2) * cos(atan(c / l)) - l))
t.result("root", t.define("r", "m", "Root", l + sqrt(e * c)), on_request=True)
top = t.envelope("M_top", "moment", "max")
t.result("range", t.define("D", "N*m", "Range", top - M))
t.check("bending", t.define("u", "1", "Bending", Abs(M) / R))
"""
HEAD = 'theory = "own.py"\ninputs = { survey = ["0 m", "4 m", "10 m"] }\n'
CASES = {
    "fixed": 'loads = [{ kind = "point", force = "-50 kN", at = "6 m" }]',
    "tie": """
        loads = [{ kind = "point", force = "30 kN", at = "6 m", case = "A" },
                 { kind = "point", force = "90 kN", at = "8 m", case = "B" }]
        combinations = { one = { A = 1.5 }, two = { B = -1 }, low = { A = 1 } }""",
    "zero": """
        loads = [{ kind = "uniform", intensity = "900 kN/m", case = "G" },
                 { kind = "point", force = "0 kN", at = "6 m", case = "Q" }]
        combinations = { up = { G = 1, Q = -2 }, down = { G = 1, Q = 1 } }""",
    "live": """
        [live_load]
        intensity = "4 kN/m"
        axles = [{ force = "20 kN", offset = "0 m" }, { force = "60 kN", offset = "2 m" }]
        [combinations]
        heavy = { live_load = 1.5 }""",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = write_derivation(tmp_path_factory.mktemp("sensitivity"), BEAM).parent
    for name, text in CASES.items():
        (folder / f"{name}.toml").write_text(HEAD + text)
    return folder


@pytest.fixture
def run(folder, capsys, monkeypatch):
    monkeypatch.chdir(folder)

    def printed(line, *more, status=0):
        assert main([*line.split(), *more]) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in line else " ".join((out + err).split())

    return printed


def per_cents(found, result):
    return {key: its["per_cent"] for key, its in found["ranking"][result]["inputs"].items()}


def test_per_cents_of_a_negative_value_a_list_and_an_input_of_0(run):
    found = run("sensitivity fixed.toml --json --all")
    assert per_cents(found, "moment") == pytest.approx(
        {"span + survey": 1.5, "loads[1].at": -1.5, "section": 1, "loads[1].force": 1}
        | {"limit": 0, "offset": None}
    )
    assert per_cents(found, "gaps")["span + survey"] == pytest.approx(2)
    assert found["ranking"]["gaps"]["inputs"]["offset"]["derivative"] == pytest.approx(1)
    assert found["ranking"]["nothing"]["inputs"] == {}
    assert found["derivatives"]["root"]["offset"] is None
    for name, each in thrustline.load("fixed.toml").derivatives().items():
        assert found["derivatives"][name] == {k: np.array(x).tolist() for k, x in each.items()}

    text = run("sensitivity fixed.toml --all")
    assert "loads[1].at -1.500 6 m 15.00 kN·m/m 1 % is 0.06 m" in text
    assert "gaps = -33.33 m, mark 2" in text and "offset 0 m no derivative" in text
    assert "nothing = 0 m It is 0" in text and "left out: marks." in text
    found = run("sensitivity fixed.toml --json --result gaps --by survey[2]")
    assert per_cents(found, "gaps") == {"survey[2]": 0}
    assert found["derivatives"]["gaps"]["survey[2]"] == pytest.approx([0, -8 / 3, 0])


def test_both_sides_of_a_tie_and_of_a_jump(run):
    found = run("sensitivity tie.toml --json")
    assert found["ranking"]["moment"]["combinations"] == ["one", "two"]
    assert found["derivatives"]["moment"]["loads[1].force"] == pytest.approx(1.5 * 1.2)
    assert found["combinations"]["two"]["derivatives"]["moment"]["loads[2].force"] == -0.6
    text = run("sensitivity tie.toml --result moment")
    assert re.search(r"\[2\].force \+1.000 [^[]* for an increase; \+0.000 for a decrease", text)
    assert re.search(r"survey \+4.000 [^[]* for an increase; \+1.500 for a decrease", text)
    text = run("sensitivity zero.toml --result moment", status=1)
    assert "0 kN 1.200 kN·m/kN kink: for an increase; -2.4 for a decrease" in text
    text = run("sensitivity fixed.toml --result shear --by loads[1].at --set loads[1].at=3m")
    assert "-0.429 3 m 5.000 kN/m jumps by -57.1 % on a decrease" in text


def test_the_live_load_stays_on_a_peak_that_does_not_move_with_the_span(run):
    def moment(span=10, section=3, lane=4, axles=1):
        ordinates = 60 * (span - section) + 20 * (span - section - 2)
        return axles * ordinates * section / span + lane * section * (span - section) / 2

    found = run("sensitivity live.toml --json --result moment")
    made = per_cents(run("sensitivity live.toml --json --result range"), "range")
    assert made["live_load.intensity"] == pytest.approx(42 / moment(), abs=5e-4)
    assert found["ranking"]["moment"]["value"] == pytest.approx(1500 * moment(), rel=1e-4)
    keys = {"span + survey": {"span": 10}, "section": {"section": 3}}
    keys |= {"live_load.intensity": {"lane": 4}, "live_load.axles": {"axles": 1}}
    for key, own in keys.items():
        expected = moment(**{k: x * (1 + 1e-20j) for k, x in own.items()}).imag * 1e20 / moment()
        its = found["ranking"]["moment"]["inputs"][key]
        assert its["per_cent"] == pytest.approx(expected, abs=5e-4) and its["side"] is None
        assert its["exact"] == key.startswith("live_load")


def test_failures_files_and_refusals(run, folder):
    assert "bending = 60, FAILS" in run("sensitivity fixed.toml --set limit=1kNm", status=1)
    run("sensitivity fixed.toml --units tf -o out.csv")
    with (folder / "out.csv").open(encoding="utf-8") as file:
        row = next(x for x in csv.DictReader(file) if x["result"] == "moment")
    retraced = float(row["value"]) * float(row["derivative"]) / float(row["result_value"])
    assert retraced == pytest.approx(float(row["per_cent"])) and row["result_unit"] == "tf·m"
    run("sensitivity fixed.toml -o out.svg")
    assert "−1.500" in html.unescape((folder / "out.svg").read_text("utf-8"))
    for more, cause in {
        "--by marks": "is a whole number",
        "--by spam": "span",
        "--by loads[2].at": "no such load",
        "--result nothing -o none.svg": "no result has per cents",
        "-o out.txt": "the ending must be",
    }.items():
        assert cause in run(f"sensitivity fixed.toml {more}", status=2)


def test_the_chapter_is_optional_and_translated(folder):
    case, file = thrustline.load(folder / "live.toml"), folder / "out.html"
    case.report(file, detail="summary")
    assert "Sensitivity" not in file.read_text("utf-8")
    done = case.report(file, detail="summary", sensitivity=True, language="de", decimal="comma")
    text = file.read_text("utf-8").partition("Sensitivität")[2]
    assert done.holds and not done.warnings and "+0,788" in text and "aus Differenzen" in text
