"""The built-in theories under a live load, against trying every placement, and the command."""

import csv
import itertools
import json

import numpy as np
import pytest
from support import CASES, EXAMPLES, assert_close, influence_lines

import thrustline
from thrustline._base.errors import InputError, NoSolutionError
from thrustline._base.sources import DERIVATIONS
from thrustline._base.units import DisplayUnits
from thrustline._cli import main
from thrustline._studies.live import LiveLoad, envelopes, influence_line

ARCH = str(EXAMPLES / "gmuendertobel.toml")


def reference(name):
    case = thrustline.load(CASES / name / "case.toml")
    return case, max(load.get("intensity", 0) for load in case.loads)


def every_pattern(case, intensity, results, cells):
    on, width = np.array(list(itertools.product([0, 1], repeat=cells))), case.inputs["span"] / cells
    loads = [
        {
            "kind": "uniform",
            "intensity": intensity * on[:, k],
            "from": k * width,
            "to": (k + 1) * width,
        }
        for k in range(cells)
    ]
    return case._data.solver.solve(case.inputs, loads, results, trial=True).results


@pytest.mark.parametrize(
    ("name", "shortfall"),
    [
        ("suspension-bridge-fig3", 1e-4),
        ("deck-stiffened-arch-slender", 1e-4),
        ("inclined-hanger-arch-tied-half-span", 1e-3),
    ],
)
@pytest.mark.thorough
def test_no_pattern_is_worse_where_results_do_not_superpose(name, shortfall):
    case, intensity = reference(name)
    found = envelopes(case._data.solver, case.inputs, [], LiveLoad(intensity))
    assert "do not superpose" in found.method
    assert not {"hanger_slack", "buckling_thrust", "amplification", "x"} & set(found)
    costly = [name for name in found if name == "buckling_factor"]  # only its least is searched
    for result, tried in every_pattern(case, intensity, costly, 7).items():
        assert found[result].min <= tried.min() * (1 + shortfall)
    names = [name for name in found if name not in costly]
    for result, tried in every_pattern(case, intensity, names, 12).items():
        envelope, size = found[result], np.abs(tried).max()
        assert np.all(envelope.max >= tried.max(axis=0) - shortfall * size), result
        assert np.all(envelope.min <= tried.min(axis=0) + shortfall * size), result
    deflection = found["deflection"]
    again = case._data.solver.solve(case.inputs, deflection.max_placement[3].loads)
    assert again.deflection[3] == pytest.approx(deflection.max[3], rel=1e-8)


@pytest.mark.parametrize("result", ["arch_moment", "hanger_force"])
def test_a_train_over_slack_hangers_against_every_position(result):
    case, _ = reference("inclined-hanger-arch-tied-half-span")
    inputs, span = case.inputs | {"deck_load": 8e3}, case.inputs["span"]
    axles = [(4e5, 0.0), (1e5, 4.0), (4e5, 11.0)]
    found = envelopes(case._data.solver, inputs, [], LiveLoad(axles=axles), [result])[result]
    lead, way = np.linspace(-0.2 * span, 1.2 * span, 1501), np.array([[1], [-1]])
    places = [(force, lead - way * offset) for force, offset in axles]
    loads = [
        {"kind": "point", "force": force * (abs(at - span / 2) <= span / 2), "at": at.clip(0, span)}
        for force, at in places
    ]
    tried = case._data.solver.solve(inputs, loads, [result], trial=True).results[result]
    slack = 2e-4 * np.abs(tried).max()
    assert np.all(found.max >= tried.max(axis=(0, 1)) - slack)
    assert np.all(found.min <= tried.min(axis=(0, 1)) + slack)


@pytest.mark.thorough
def test_a_check_that_is_a_ratio_is_searched_to_its_worst():
    case = thrustline.load(ARCH)
    found = envelopes(case._data.solver, case.inputs, [], LiveLoad(3e4), ["thrust"])
    tried = every_pattern(case, 3e4, ["tension_check"], 10)["tension_check"].max()
    assert tried <= found.checks["tension_check"].max < 1.03 * tried
    assert "axis_shift" in found.derived
    assert [table.title for table in found.tables(DisplayUnits("us"))][-1].startswith("Checks")


def test_a_placement_that_buckles_the_arch_is_named():
    case, intensity = reference("deck-stiffened-arch-slender")
    with pytest.raises(NoSolutionError, match="live load placed as uniform"):
        envelopes(case._data.solver, case.inputs, [], LiveLoad(100 * intensity))


def test_quasi_linear_lines_are_the_tangents_of_second_order_theory():
    case, _ = reference("suspension-bridge-fig3")
    line = case.influence("girder_moment", at=60.0)
    small = case._data.solver.solve(case.inputs, [{"kind": "point", "force": 10.0, "at": line.x}])
    assert_close(line.ordinate, small.girder_moment[:, 6] / 10, 1e-5)
    assert "do not superpose" in line.warnings[0]
    midway = case.influence("girder_moment", at=60.0, midway=True)
    assert f"{case.solve().live_thrust / 2:.6g} N" in midway.method
    assert 0.9 < midway.ordinate.max() / line.ordinate.max() < 1


def test_between_panel_points_the_nearest_are_named():
    case, _ = reference("suspension-bridge-fig3")
    with pytest.raises(InputError, match="none at 64 m. The nearest: 60 m and 70 m"):
        influence_line(case._data.solver, case.inputs, "girder_moment", at=64.0)


def test_command_prints_json_in_si(capsys):
    assert main(["influence", ARCH, "moment", "--at", "50 ft", "--json"]) == 0
    line = json.loads(capsys.readouterr().out)
    assert line["at"]["value"] == pytest.approx(15.24, abs=1e-3)
    assert line["ordinate"]["unit"] == "m"
    assert line["x"]["value"][np.argmax(line["ordinate"]["value"])] == line["at"]["value"]


def test_command_prints_a_table_and_writes_files(tmp_path, capsys):
    assert main(["influence", ARCH, "moment", "--at", "0 m", "--units", "us"]) == 0
    assert "moment [kip·ft per kip]" in capsys.readouterr().out
    for name in ("line.svg", "line.csv"):
        assert main(["influence", ARCH, "thrust", "-o", str(tmp_path / name)]) == 0
    assert "<svg" in (tmp_path / "line.svg").read_text(encoding="utf-8")
    numbers = np.loadtxt(tmp_path / "line.csv", delimiter=",", skiprows=1, encoding="utf-8")
    assert numbers[:, 1].max() == pytest.approx(1.139, rel=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["thrsut"], "thrust"),
        (["moment"], "one value per station"),
        (["moment", "--at", "13"], "no unit"),
        (["moment", "--at", "5 kN"], "--at 5 kN"),
        (["moment", "--at", "90 m"], "off the structure"),
        (["thrust_line", "--at", "0 m"], "not linear"),
        (["thrust", "-o", "line.doc"], "the ending"),
    ],
)
def test_command_refuses(capsys, arguments, message):
    assert main(["influence", ARCH, *arguments]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(("m", "n"), [("1", "1"), ("1", "0.2"), ("3.5", "0.2")])
def test_burgdorfers_extreme_moments_with_their_thrusts(m, n):
    """Not for m = 7, where the book's quartic thrust moves its moments by 3 %."""
    with (DERIVATIONS / "printed/burgdorfer/moment-extremes.csv").open(encoding="utf-8") as file:
        cells = [row for row in csv.DictReader(file) if (row["m"], row["n"]) == (m, n)]
    inputs = {"span": 1, "rise": 1, "elastic_modulus": 1, "crown_inertia": 1, "crown_area": 1e9}
    inputs |= {"load_ratio": float(m), "section_ratio": float(n)}
    moment = envelopes(thrustline.load(ARCH)._data.solver, inputs, [], LiveLoad(1.0), "moment")[
        "moment"
    ]
    assert len(cells) == 8
    for cell in cells:
        station, extreme = {"springing": 0, "sixth": 8}[cell["section"]], cell["quantity"][-3:]
        value = getattr(moment, extreme)[station]
        if cell["quantity"].startswith("H"):
            value = getattr(moment, f"{extreme}_placement")[station].accompanying["thrust"]
        digit = 10.0 ** -len(cell["printed"].partition(".")[2])
        assert value == pytest.approx(float(cell["printed"]), rel=0.007, abs=4 * digit), cell


@pytest.mark.thorough
def test_extremes_are_the_areas_under_the_lines():
    case = thrustline.load(ARCH)
    inputs = case.inputs | {"load_ratio": 7.0, "crown_load": 0.0}
    span, count = inputs["span"], 2400
    lines = influence_lines(
        case._data.solver, inputs, "moment", (np.arange(count) + 0.5) * span / count
    )
    moment = envelopes(case._data.solver, inputs, [], LiveLoad(1e3), "moment")["moment"]
    assert_close(moment.max, 1e3 * span * lines.clip(min=0).mean(axis=0), 1e-5)
    assert_close(moment.min, 1e3 * span * lines.clip(max=0).mean(axis=0), 1e-5)
