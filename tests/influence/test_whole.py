"""Extremes of the whole structure, on a simple beam whose statics are known."""

import csv
import json

import numpy as np
import pytest
from support import ROOT, write_derivation

import thrustline
from thrustline._base.errors import DerivationError
from thrustline._base.sources import locate
from thrustline._cli import main
from thrustline._solvers import solver_for

BEAM = """
l = t.input("span", "l", "m", "Span", above=0, default=10)
n = t.input("stations", "n", "1", "Stations", integer=True, at_least=2, at_most=5001, default=5)
M_R = t.input("resistance", "M_R", "N*m", "Resistance", above=0, optional=True)
c = t.input("slip", "c", "1", "Factor on the entries alone", default=1)
P, p = t.point_loads(l), t.uniform_loads(l)
s, xi = t.coordinate("s", "m", "Position"), t.coordinate("xi", "1", "Share from the right")
i, k = t.index("i", 0, n - 1, "station"), t.index("k", 1, 3, "panel")
x = t.define("x", "m", "Position", l * i / (n - 1), over=i)
A = t.define("A", "N", "Reaction", P.sum(P.force * (1 - P.at / l))
    + p.sum(p.intensity * (p.to - p.from_) * (1 - (p.from_ + p.to) / (2 * l))))
M = t.define("M", "N*m", "Moment", A * s - P.sum(P.force * Max(s - P.at, 0))
    - p.sum(p.intensity * (Max(s - p.from_, 0)**2 - Max(s - p.to, 0)**2) / 2), of=s)
V = t.define("V", "N", "Shear", A - P.sum(Piecewise((P.force, P.at < s), (0, True)))
    - p.sum(p.intensity * (Max(s - p.from_, 0) - Max(s - p.to, 0))), of=s)
t.result("x", x)
t.result("reaction", A)
t.result("moment", t.define("M_s", "N*m", "Moment", c * M(x[i]), over=i))
t.result("shear", t.define("V_s", "N", "Shear", V(x[i]), over=i))
t.result("panelled", t.define("M_k", "N*m", "Moment by panels", M(x[i]), over=i))
t.result("coarse", t.define("M_c", "N*m", "Moment at stations", M(x[i]), over=i))
t.extremes("moment", M(l * (1 - xi)), (xi, 0, 1), at=l * (1 - xi))
t.extremes("shear", V(s), (s, 0, l))
t.extremes("panelled", M((k - 1) * l / 3 + s), (s, 0, l / 3), at=(k - 1) * l / 3 + s)
t.extremes("coarse", left_out="Only stations count.")
t.result("greatest_shear", t.define("V_m", "N", "Greatest shear", Maximum(Abs(V(s)), (s, 0, l))))
t.check("bending", t.define("u", "1", "Utilisation", Maximum(Abs(M(s)), (s, 0, l)) / M_R))
M_j = t.define("M_j", "N*m", "Moment at the splice", M(l / 2))
t.warn(M_j > t.define("M_o", "N*m", "Limit", 7e5), "The splice opens at {M}.", M=M_j)
t.figure("Moment", x[i], {"Moment": t["moment"][i]})
"""
CASE = """
theory = "own.py"
inputs = { resistance = "215 kN*m" }
combinations = { down = { wheel = 1.0 }, up = { wheel = -0.5 } }
loads = [{ kind = "point", force = "100 kN", at = "3.3 m", case = "wheel" }]
"""
TRAIN = [{"force": 120e3, "offset": 0}, {"force": 200e3, "offset": 3.3}]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return write_derivation(tmp_path_factory.mktemp("whole"), BEAM)


def test_peaks_under_a_load_and_on_both_sides_of_a_jump(path):
    at = np.array([1.7, 3.3, 99.0, 8.1])
    loads = [{"kind": "point", "force": 1e5, "at": at}]
    found = thrustline.theory(path).solve(stations=2, loads=loads).extremes
    at[2] = np.nan  # off the beam
    for name in ("moment", "panelled"):
        np.testing.assert_allclose(found[name].max, 1e4 * at * (10 - at))
        np.testing.assert_allclose(found[name].max_at, at)
    np.testing.assert_allclose(found["shear"].min, -1e4 * at)
    np.testing.assert_allclose(found["shear"].min_at, at)
    assert found["coarse"].left_out == "Only stations count."


def test_a_formula_that_misses_its_entries_warns_and_is_dropped(path):
    loads = [{"kind": "point", "force": 1e5, "at": 3.3}]
    batch = thrustline.theory(path).solve(slip=[1, 0.99], loads=loads)
    assert not batch.warnings
    assert batch.extremes["moment"].max == pytest.approx([221100, 0.99 * 167500])
    assert not batch.notices(0)
    assert "does not pass through its entries" in batch.notices(1)[0]


def test_commands_give_them(path, capsys):
    case, table, report = (path.with_name(name) for name in ("case.toml", "out.csv", "out.tex"))
    case.write_text(CASE, encoding="utf-8")
    assert main(["solve", str(case), "--json"]) == 1
    printed = json.loads(capsys.readouterr().out)
    assert printed["checks"]["bending"]["value"] == pytest.approx(221.1 / 215)
    assert printed["extremes"]["moment"] == pytest.approx({
        "max": 221100, "max_at": 3.3, "max_combination": "down",
        "min": -110550, "min_at": 3.3, "min_combination": "up",
    })  # fmt: skip
    main(["solve", str(case)])
    main(["sweep", str(case), "--vary", "stations=2:4:3", "-o", str(table)])
    text = " ".join(capsys.readouterr().out.split())
    assert "moment max 221.1 kN·m at x = 3.300 m" in text
    assert "moment 221.1 kN·m down" in text
    assert text.count("coarse: Only stations count.") == 3
    rows = csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines())
    assert [float(row["moment max [kN*m]"]) for row in rows] == pytest.approx([221.1] * 3)
    main(["report", str(case), "-o", str(report), "--detail", "summary"])
    summary, figures = report.read_text(encoding="utf-8").split("Structure and loads", 1)
    assert "221.1" in summary
    assert "Only stations count." in summary
    assert "167.5" not in figures.split("Figure 1")[0].split("Results")[-1]


@pytest.mark.parametrize("stations", [2, 25])
def test_the_train_stands_as_culmann_has_it(path, stations):
    given = {"stations": stations, "resistance": 6e5, "live_load": {"axles": TRAIN}}
    found = thrustline.theory(path).case(**given).envelopes()
    # Midspan halves the distance from the heavy axle to the resultant.
    at = 5 - 120 * 3.3 / 320 / 2
    for name in ("moment", "panelled"):
        peak = found.extremes[name]
        assert peak.max == pytest.approx(32e3 * at**2, rel=1e-6)
        assert min(peak.max_at, 10 - peak.max_at) == pytest.approx(at, abs=0.01)
    assert found.checks["bending"].max == pytest.approx(32e3 * at**2 / 6e5, rel=1e-6)
    assert found["greatest_shear"].max == pytest.approx(200e3 + 120e3 * 0.67, rel=1e-6)
    assert not found.warnings


def test_lane_and_train_reach_an_envelope_over_many_stations(path):
    given = {
        "loads": [{"kind": "point", "force": -3e5, "at": 2.7}],
        "live_load": {"intensity": 2e4, "axles": TRAIN},
    }
    theory = thrustline.theory(path)
    few = theory.case(stations=2, **given).envelopes("moment", "shear").extremes
    many = theory.case(stations=101, **given).envelopes("moment", "shear")
    for name, its in few.items():
        ratios = its.max / many[name].max.max(), its.min / many[name].min.min()
        assert 1 - 1e-6 < min(ratios) <= max(ratios) < 1.02
        again = theory.solve(loads=[*given["loads"], *its.max_placement.loads]).extremes[name]
        assert again.max == pytest.approx(its.max)


def test_a_warning_of_the_worst_placement_is_told_whatever_is_asked_for(path):
    case = thrustline.theory(path).case(stations=2, live_load={"intensity": 2e4, "axles": TRAIN})
    (warning,) = case.envelopes("reaction").warnings
    assert warning.endswith(f"opens at {20 * 100 / 8 + 200 * 2.5 + 120 * 0.85:.0f} kN·m.")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ('t.extremes("z", s, (s, 0, l))', "publish it with t.result first"),
        ('t.extremes("y", s)', "give a formula and its range"),
        ('t.extremes("y", s**2, (s, 0, l))', "wrong dimensions"),
        ('t.extremes("y", s, (s, 0, l), at=l)', "must hold s"),
    ],
)
def test_mistakes(tmp_path, call, cause):
    body = """
l, s = t.input("span", "l", "m", "Span", default=1), t.coordinate("s", "m", "Position")
i = t.index("i", 0, 2, "station")
for name in "xy":
    t.result(name, t.define(name, "m", "Position", l * i / 2, over=i))
"""
    with pytest.raises(DerivationError, match=cause):
        thrustline.theory(write_derivation(tmp_path, body + call)).solve()


def test_a_check_that_follows_no_result_is_searched_from_afar(tmp_path):
    """Every result is worst under the whole load or none, where this check has a lesser top."""
    body = BEAM.partition('t.result("x"')[0]
    body += """
t.result("x", x)
t.result("moment", t.define("M_s", "N*m", "Moment", M(x[i]), over=i))
t.extremes("moment", M(s), (s, 0, l))
skew = t.define("M_d", "N*m", "Difference of two moments", Abs(M(l / 4) - M(3 * l / 4)))
t.check("joint", t.define("u", "1", "Utilisation", Max(M(l / 2) / 10, skew) / M_R))
t.warn(skew > 0.9999 * 62500 * t.define("M_1", "N*m", "Unit", 1), "The joint slips.")
"""
    theory = thrustline.theory(write_derivation(tmp_path, body))
    found = theory.case(resistance=5e4, live_load={"intensity": 2e4}).envelopes()
    assert found.checks["joint"].max == pytest.approx(2e4 * 10**2 / 32 / 5e4, rel=1e-6)
    assert found.failed == ["joint"]
    assert "The joint slips." in found.warnings[0]

    solver, half = (
        solver_for(locate(str(tmp_path / "own.py"))),
        [{"kind": "uniform", "intensity": 2e4, "to": 5.0}],
    )
    for name in ("moment", "joint"):
        full, trial = (
            solver.solve({"resistance": 5e4}, half, [name], trial=x) for x in (False, True)
        )
        assert full.notices() and not trial.notices()
        np.testing.assert_equal(trial.results, full.results)


def test_a_check_sees_a_load_that_stops_just_short_of_the_end():
    given = {"span": "46.67835 m", "allowable_stress": "400 tf/m^2"}
    case = thrustline.load(ROOT / "examples/mosel.toml", inputs=given)
    found = case.envelopes("lower_stress")
    worst = -found.extremes["lower_stress"].min / case.inputs["allowable_stress"]
    assert found.checks["compression_check"].max == pytest.approx(worst, rel=2e-6)
