"""One case under two sets of assumptions."""

import json

import numpy as np
import pytest
from support import CASES, write_derivation

import thrustline

BRIDGE = CASES / "suspension-bridge-fig3" / "case.toml"


@pytest.fixture
def compare(run):
    def compare(case, *words, status=0):
        found, out, err = run("compare", case, "--json", "--assume", *words)
        assert found == status, err
        return json.loads(out)

    return compare


@pytest.fixture
def beam_case(beam, tmp_path):
    beam()
    path = tmp_path / "case.toml"
    inputs = 'span = "6 m"\nload = "10 kN/m"\nstiffness = "2e4 kN*m^2"'
    path.write_text(f'theory = "beam.py"\n[inputs]\n{inputs}\n', encoding="utf-8")
    return path


def test_only_the_changed_equation_is_listed_and_the_changes_are_right(compare, beam_case):
    found = compare(beam_case, "ends=fixed")
    assert [(e["old"], e["new"]) for e in found["equations"]] == [("M_A = 0", "M_A = -p*l**2/12")]
    assert found["results"]["deflection"]["change_percent"] == pytest.approx(-80)
    assert found["results"]["end_moment"]["change_percent"] is None
    back = compare(beam_case, "ends=pinned", "--base", "ends=fixed")["results"]
    assert back["deflection"]["change_percent"] == pytest.approx(400)
    assert back["end_moment"]["change_percent"] == pytest.approx(-100)


def test_the_terminal_table(run, beam_case):
    _, out, _ = run("compare", beam_case, "--assume", "ends=fixed")
    assert "old  M_A = 0\n  new  M_A = −(p l^2)/12" in out
    assert "-80.00 %" in out and "from 0" in out


GUARDED = """
    late = t.assume("late", {False: "Early.", True: "Late."})
    a = t.input("a", "a", "m", "Given", default=3)
    b = t.input("b", "b", "m", "Also given", default=7)
    least, other = (t.define(x, "m", "Floor", b / 10**6) for x in ("a_min", "a_low"))
    t.result("x", t.define("x", "m", "First", Max(a, least) + b if late else 2 * Max(a, least)))
    t.result("y", t.define("y", "m", "Second", Max(a, other) + b if late else a))
"""


def test_a_guard_goes_only_if_it_is_idle_and_no_difference(run, tmp_path):
    write_derivation(tmp_path, GUARDED)
    (case := tmp_path / "case.toml").write_text('theory = "own.py"', encoding="utf-8")
    _, out, _ = run("compare", case, "--assume", "late=true")
    assert "a_min" not in out and "a_low" in out.partition("y: ")[2]
    assert "a_min" in run("compare", case, "--assume", "late=true", "--set", "a=-1 m")[1]


def test_the_report_can_be_signed(run, tmp_path):
    assert not run("compare", BRIDGE, "--assume", "order=first", "-o", tmp_path / "c.tex")[0]
    text = (tmp_path / "c.tex").read_text(encoding="utf-8")
    assert all(x in text for x in (thrustline.__version__, "Main span", "Vertical load per"))
    assert "counts as slack" not in text and "Repeat until" in text


def test_arrays_move_by_their_peaks(compare):
    case = thrustline.load(BRIDGE)
    old, new = (its.solve().girder_moment for its in (case, case.assuming(order="first")))
    moment = compare(BRIDGE, "order=first")["results"]["girder_moment"]
    assert moment["change_percent"] == pytest.approx(100 * (abs(new).max() / abs(old).max() - 1))
    assert moment["difference_percent"] == pytest.approx(
        100 * abs(new - old).max() / abs(old).max()
    )


def test_arrays_of_different_shapes(compare, run, tmp_path):
    case = CASES / "suspension-bridge-three-hinged" / "case.toml"
    words = ["spans=single", "--set", "loads[1].from=0 m", "--set", "loads[1].to=100 m"]
    moment = compare(case, *words, "-o", tmp_path / "c.tex")["results"]["girder_moment"]
    assert len(moment["old"]) == len(moment["old_x"]) > len(moment["new"])
    assert moment["difference_percent"] is None and np.isfinite(moment["change_percent"])
    tex = (tmp_path / "c.tex").read_text(encoding="utf-8")
    assert tex.count("spans = single") >= 2  # the legends of moment and deflection


@pytest.mark.thorough
def test_rounding_error_is_no_change(compare, tmp_path):
    path = tmp_path / "arch.toml"
    path.write_text(
        'theory = "arch"\n[assumptions]\naxial_strain = "none"\n[inputs]\nspan = "61 m"\n'
        'rise = "7.3 m"\nelastic_modulus = "30 GPa"\ncrown_inertia = "0.1 m^4"\n'
        'crown_area = "1 m^2"\n[[loads]]\nkind = "uniform"\nintensity = "23 kN/m"\n',
        encoding="utf-8",
    )
    results = compare(path, "hinges=none")["results"]
    for name in ("thrust", "moment", "crown_deflection"):
        assert results[name]["change_percent"] == 0
    assert not any(results["moment"]["old"])


def test_a_refused_side_leaves_the_other_shown(compare, tmp_path):
    case = CASES / "deck-stiffened-arch-past-buckling" / "case.toml"
    found = compare(case, "order=first", "-o", tmp_path / "c.tex", status=1)
    thrust = found["results"]["thrust"]
    assert thrust["old"] is None and thrust["new"] > 0 and thrust["change_percent"] is None
    assert found["equations"] and found["errors"][0].startswith("with order = second")


@pytest.mark.thorough
def test_combinations_and_envelopes(compare, tmp_path):
    path = tmp_path / "case.toml"
    text = (CASES / "tied-arch-szeged" / "case.toml").read_text(encoding="utf-8")
    live = '[live_load]\nintensity = "20 kN/m"\n'
    factors = "[combinations]\nonce = { live_load = 1 }\ntwice = { live_load = 2 }\n"
    path.write_text(text.partition("[[loads]]")[0] + live + factors, encoding="utf-8")
    found = compare(path, "method=langer", "--result", "girder_moment")["combinations"]
    once, twice = (found[name]["envelopes"]["girder_moment"]["max"] for name in ("once", "twice"))
    assert twice["old_peak"] == pytest.approx(2 * once["old_peak"])
    assert twice["change_percent"] == pytest.approx(once["change_percent"]) != 0


def test_the_same_assumptions_change_nothing(compare):
    found = compare(BRIDGE, "order=second")
    assert found["equations"] == [] and "same assumptions" in found["warnings"][0]
    assert {result["change_percent"] for result in found["results"].values()} == {0}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "order=second|first"),
        (["--assume", "order=third"], "third"),
        (["--assume", "spans=three-hinged"], "side_span"),
        (["--assume", "order=first", "-o", BRIDGE], "cannot write"),
    ],
)
def test_bad_input(run, words, cause):
    status, out, err = run("compare", BRIDGE, *words)
    assert (status, out) == (2, "") and cause in err
