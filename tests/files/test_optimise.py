"""`optimise`, against closed forms and dense sweeps."""

import csv
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq
from support import EXAMPLES, case_of, write_derivation

import thrustline

HILLS = """
a, b = (t.input(name, name, "1", "Free", default=1) for name in "ab")
t.input("spare", "c", "1", "Not used", default=1)
n = t.input("n", "n", "1", "Count", integer=True, at_least=1, default=1)
t.refuse(a * b < t.input("edge", "e", "1", "Least product", default=-1e9), "It buckles.")
for name, formula in {
    "waves": (a - 3) ** 2 / 10 - cos(2 * pi * a) + (b + 1) ** 2,
    "ridge": Max(a**2 + b**2, (a - 2) ** 2 + (b - 1) ** 2 + 1),
    "cost": a + 4 * b,
    "decades": a / 1000 + 1e-9 / (a + 1e-30),
    "bolts": n * (1 + a),
    "strength": n * a**2,
}.items():
    t.result(name, t.define(name[:3], "1", name, formula))
"""
WIDE, POSITIVE = {"a": (-10, 10), "b": (-5, 5)}, {"a": (0.1, 10), "b": (0.1, 5)}
CAPACITY = {'span = "10 m"': 'span = "10 m"\ncapacity = "900 kNm"'}
TRAIN = """[live_load]
intensity = "5 kN/m"
axles = [{ force = "50 kN" }, { force = "100 kN", offset = "2 m" }]
"""


@pytest.fixture(scope="module")
def hills(tmp_path_factory):
    return thrustline.theory(write_derivation(tmp_path_factory.mktemp("hills"), HILLS))


@pytest.fixture
def no_derivatives(monkeypatch):
    def lacking(*_, **__):
        raise thrustline.DerivationError("no derivative")

    monkeypatch.setattr("thrustline._studies.governing.slopes", lacking)


@pytest.mark.parametrize(
    ("vary", "question", "edge", "expected", "binds"),
    [
        (WIDE, {"minimise": "waves"}, -1e9, [3, -1], []),  # the best of 20 valleys
        ({"a": (1e-9, 1e6)}, {"minimise": "decades"}, -1e9, [1e-3], []),
        ({"a": (0, 9)}, {"subject_to": "strength == 7"}, -1e9, [7**0.5], ["strength = 7"]),
        ({"a": (0.1, 10)}, {"minimise": "a"}, 3.3, [3.3], ["the edge"]),
        ({"a": (2, 9)}, {"maximise": "cost"}, -1e9, [9], ["a at the upper end"]),
        (
            {"a": (0.1, 3), "n": (2, 4)},
            {"minimise": "bolts", "subject_to": ["strength >= 20"]},
            -1e9,
            [(20 / 3) ** 0.5, 3],
            ["strength >= 20"],
        ),
        case_of(WIDE, {"minimise": "ridge"}, -1e9, [1.2, 0.6], [], slow=True),  # on a kink
        case_of(POSITIVE, {"minimise": "cost"}, 4, [4, 1], ["the edge"], slow=True),
    ],
)
def test_optima_in_closed_form(hills, vary, question, edge, expected, binds):
    best = hills.case(edge=edge).optimise(vary, **question)
    assert best and best.case.solve().status == 0
    assert list(best.inputs.values()) == pytest.approx(expected, rel=1e-4)
    assert [text[: len(x)] for text, x in zip(best.binding, binds, strict=True)] == binds


def test_what_makes_no_difference_is_told(hills):
    best = hills.case().optimise({"a": (0, 9), "b": (0, 1)}, minimise="a", subject_to="a > 2")
    assert 2 < best.inputs["a"] < 2.00001
    assert "b changes neither the objective nor a constraint" in best.warnings
    best = hills.case().optimise({"a": [1, 2, 3]}, minimise="b", subject_to="cost >= 6")
    assert best.inputs == {"a": 2} and "b does not change with what is varied" in repr(best)
    with pytest.raises(thrustline.InputError, match="spare: has no effect"):
        hills.case().optimise({"spare": (0, 1)}, minimise="cost")


def test_differences_stand_in_for_a_missing_derivative(hills, no_derivatives):
    best = hills.case().optimise({"a": (0, 9)}, minimise="a", subject_to="strength >= 7")
    assert best.inputs["a"] == pytest.approx(7**0.5, rel=1e-6)
    assert "differences stood in" in repr(best)


def test_all_combinations_bind_and_the_file_keeps_its_text(run, combined, folder):
    # In `ultimate`, 1.35 · 25 + 1.5 · 2.5 P = 100.
    case = combined('[[notes]]\nimage = "site.png"  # from the north\n')
    text = case.read_text("utf-8").replace('"20 kN"', '"2 tf"  # a lorry, force = "1 N"')
    case.write_bytes(text.replace("\n", "\r\n").encode("cp1252"))
    done = run(
        "optimise", "case.toml", "--vary", "loads[1].force=1:90 kN", "--maximise", "loads[1].force",
        "--set", "capacity=100 kNm", "--digits", "3", "-o", "new/best.toml", "--json",
    )  # fmt: skip
    assert done.status == 0 and done.json["optimum"]["binding"] == ["bending in ultimate"]
    assert done.json["inputs"] == {"loads[1].force": pytest.approx(1.8 * 9806.65)}  # not 1.8015
    for old, new in {
        '"2 tf"  #': '"1.8 tf" #',
        '"beam.py"': '"../beam.py"',
        '"site.png"  #': '"../site.png" #',
        '"2 kN/m"\n': '"2 kN/m"\ncapacity = "100 kNm"\n',
    }.items():
        text = text.replace(old, new)
    assert (folder / "new/best.toml").read_bytes() == text.replace("\n", "\r\n").encode()
    assert run("solve", "new/best.toml", "--json").json["checks"] == done.json["checks"]


@pytest.mark.parametrize(
    "layout",
    [
        'inputs = { Span = "10 m", dead-load = "2 kN/m", area = [\n"1 m2", # ]\n"2 m2"] }',
        "inputs.span = '10 m'\ninputs.\"dead_load\" = “2 kN/m”",
        '[INPUTS] # span = "3 m"\nspan = """10 m"""\ndead_load = "2 kN/m"',
    ],
)
def test_any_layout_is_written(run, folder, layout):
    (folder / "case.toml").write_text(f'theory = "beam.py"\n{layout}', encoding="utf-8")
    vary = ["--vary", "span=4, 6 m", "--vary", "area=2, 3 m2", "--vary", "panels=3:5"]
    assert not run("optimise", "case.toml", *vary, "--minimise", "volume", "-o", "b.toml").status
    inputs = thrustline.load("b.toml").inputs
    assert inputs == {"span": 4, "area": 2, "panels": 3, "dead_load": 2000}


def test_the_live_load_is_placed_for_the_span_that_is_found(run, case_file):
    def moment(l):  # at midspan, with the heavier axle there
        return (2 + 5) * l**2 / 8 + 100 * l / 4 + 50 * (l / 2 - 2) / 2

    case_file(CAPACITY | {'"20 kN"': '"0 kN"', '"5 m"': '"0 m"'}, TRAIN)
    done = run("optimise", "case.toml", "--vary", "span=3:60 m", "--maximise", "span", "--json")
    longest = brentq(lambda l: moment(l) - 900, 3, 60)
    assert longest * (1 - 1e-5) < done.json["inputs"]["span"] <= longest


def test_a_placement_that_leaves_no_solution_is_held(case_file):
    # The beam lifts off where g l² / 8 - 100 l / 4 < -g l², so below g = 2.22 kN/m.
    train = '[live_load]\naxles = [{ force = "1 kN" }, { force = "-100 kN", offset = "9 m" }]'
    case = thrustline.load(case_file({'"20 kN"': '"0 kN"'}, train))
    best = case.optimise({"dead_load": "1:3 kN/m:21"}, minimise="dead_load")
    assert best.inputs == {"dead_load": pytest.approx(2300)}
    assert "dead_load = 2.2 kN/m, but" in best.binding[0] and "lifts off" in best.binding[0]


def test_without_a_design_that_passes_the_nearest_is_shown(run, case_file, folder):
    case_file()
    words = ["--vary", "span=8, 9 m", "--maximise", "span", "--subject-to", "|moment| < 1 kNm"]
    done = run("optimise", "case.toml", *words, "-o", "best.toml")
    assert done.status == 1 and "span  8 m" in done.out and "FAILS" in done.out
    assert "bending is not checked, since it needs capacity" in done.err
    assert not (folder / "best.toml").exists()


@pytest.mark.parametrize(
    ("condition", "span"),
    [  # the moment is l² / 4 kN·m
        ("moment <= 25 kN*m", 10),
        ("moment < 25 kN m", 9),
        ("25000 N·m ≥ abs(Moment)", 10),
        ("-moment >= -2,5 tf*m", 9),
        ("moment >= 0", 20),
        ("moment / span <= 2 kN", 8),
        ("5 m <= span <= 32 kN / dead_load", 16),
        ("max(moment) <= dead_load * span**3 / 8 / 18 m", 20),
        ("span^2 <= 1.5×10^2 m^2", 12),
        ("volume <= midspan_moment / 4e5 Pa", 20),
        ("midspan_moment = 49 kNm", 14),
    ],
)
def test_conditions_as_they_are_typed(case_file, condition, span):
    case = thrustline.load(case_file({'"20 kN"': '"0 kN"', '"5 m"': '"0 m"'}))
    best = case.optimise({"span": range(1, 21)}, maximise="span", subject_to=condition)
    assert best and best.inputs == {"span": span}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--vary", "spam=1:2 m"], "case.toml: --vary spam: no such input. Did you mean span"),
        (["--vary", "dead_load"], "give a range"),
        (["--vary", "dead_load=1:2"], "has no unit"),
        (["--vary", "dead_load=-1:2 kN/m"], "must be at least 0"),
        (["--vary", "Span=1:2 m"], "given twice"),
        (["--vary", "panels=2.5:4"], "whole number"),
        (["--vary", "propped"], "is an assumption"),
        (["--subject-to", "moment <= 5 kN"], "does not fit"),
        (["--subject-to", "moment <= span"], "the units differ"),
        (["--subject-to", "moment != 0"], "compare two sides"),
        (["--subject-to", "span + span < 3 m"], "cannot read"),
        (["--subject-to", "__import__('os').getcwd() < 1"], "cannot read"),
        (["--subject-to", "bending < 0.5"], "needs capacity"),
        (["--subject-to", "dead_load < 1 kN/m"], "neither a result nor an input that is varied"),
        (["--subject-to", "span / 0 < 1 m"], "no finite value"),
        (["--maximise", "span"], "give one"),
        (["-o", "case.toml"], "reads this file"),
    ],
)
def test_bad_input(run, words, cause):
    done = run("optimise", "case.toml", "--vary", "span=6:9 m", "--minimise", "moment", *words)
    assert done.status == 2 and cause in done.err and not done.out


def test_the_lightest_rolled_beam(run):
    shutil.copytree(EXAMPLES / "rolled-beam", ".", dirs_exist_ok=True)
    rows = list(csv.reader(Path("sections.csv").read_text("utf-8").splitlines()))[1:]
    mass, inertia, modulus, _ = np.array([row[1:] for row in rows], dtype=float).T
    dead = 8e3 + 9.81 * mass
    for span in (4, 8, 10):
        sag = 5 * (dead + 12e3) * span**4 / (384 * 2100 * inertia)
        passes = (sag <= span / 300) & ((1.35 * dead + 18e3) * span**2 / 8 <= 355 * modulus)
        done = run(
            "optimise", "floor.toml", "--vary", "section", "--minimise", "mass", "-o", "best.toml",
            "--subject-to", "deflection <= span / 300", "--set", f"span={span} m",
        )  # fmt: skip
        assert done.status == 0 and "the next better choice" in done.out
        written = tomllib.loads(Path("best.toml").read_text("utf-8"))["inputs"]["section"]
        assert written == rows[np.where(passes, mass, np.inf).argmin()][0]


@pytest.mark.thorough
def test_the_least_crown_depth_of_an_arch_under_traffic(no_derivatives):
    """Deriving the arch's derivatives would take longer than all else here."""
    path = EXAMPLES / "gmuendertobel-traffic.toml"
    best = thrustline.load(path).optimise(
        {"crown_depth": (0.5, 1.5), "crown_area": (3, 10), "crown_inertia": (0.06, 2)},
        minimise="crown_depth",
        subject_to=[
            "crown_area = 6.5 m * crown_depth",
            "crown_inertia = 6.5 m * crown_depth^3 / 12",
        ],
    )
    assert best.binding[0] == "compression_check in winter"

    def passes(h):
        inputs = {"crown_depth": f"{h} m", "crown_area": f"{6.5 * h} m2"}
        case = thrustline.load(path, inputs=inputs | {"crown_inertia": f"{6.5 * h**3 / 12} m4"})
        return not case.combinations["winter"].envelopes("thrust").failed

    depth = best.inputs["crown_depth"]
    assert passes(depth) and depth == pytest.approx(0.852, abs=5e-4)
    assert not passes(depth * (1 - 2e-5))
    # One real placement that fails is proof enough for each thinner arch of a dense sweep.
    winter, h = best.case.combinations["winter"], np.linspace(0.5, depth * (1 - 2e-5), 400)
    placed = winter.envelopes("thrust").checks["compression_check"].max_placement.loads
    section = {"crown_depth": h, "crown_area": 6.5 * h, "crown_inertia": 6.5 * h**3 / 12}
    assert (winter.solve(loads=winter.loads + placed, **section).compression_check > 1).all()
