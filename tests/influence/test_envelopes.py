"""Envelopes where results superpose, against the simple beam and against trying every place."""

import json

import numpy as np
import pytest
from support import assert_close

from thrustline._base.errors import InputError, NoSolutionError
from thrustline._studies.live import LiveLoad, envelopes

SPAN = {"span": 20.0}
DEAD = [{"kind": "uniform", "intensity": 5e4}]
LORRY = [(5e4, 0.0), (12e4, 3.1), (10e4, 4.4)]


def test_uniform_load_covers_the_stretches_of_one_sign(beam):
    found = envelopes(beam, SPAN, DEAD, LiveLoad(1e4))
    assert list(found) == ["reaction", "moment", "shear", "splice_shear", "reactions", "peak"]
    x = found["shear"].x
    assert_close(found["shear"].max, 5e4 * (10 - x) + 1e4 * (20 - x) ** 2 / 40, 1e-7)
    assert_close(found["shear"].min, 5e4 * (10 - x) - 1e4 * x**2 / 40, 1e-7)
    assert_close(found["moment"].max, 6e4 * x * (20 - x) / 2, 1e-12)
    assert_close(found["moment"].min, 5e4 * x * (20 - x) / 2, 1e-12)
    worst = found["shear"].max_placement[3]
    assert worst.describe() == "uniform 6 to 20 m"
    assert worst.accompanying["reaction"] == pytest.approx(5e5 + 1e4 * 14**2 / 40)
    assert found["moment"].min_placement[5].describe() == "no live load"
    assert found["splice_shear"].min_placement.loads[0]["to"] == pytest.approx(20 / np.pi)


def test_an_upward_load_swaps_the_extremes(beam):
    down, up = (envelopes(beam, SPAN, [], LiveLoad(s * 1e4, [(s * 1e5, 0)])) for s in (1, -1))
    assert_close(up["shear"].max, -down["shear"].min, 1e-7)
    assert "placed as" in up.warnings[0]
    assert up.warnings[0].endswith("The left support lifts.")
    assert down.warnings == []


@pytest.mark.parametrize("span", [20.0, 4.0, 2.0])
def test_train_against_every_position_in_both_directions(beam, span):
    found = envelopes(beam, {"span": span}, [], LiveLoad(axles=LORRY))
    lead, way = np.linspace(-5, span + 5, 20_001), np.array([[1], [-1]])
    places = [(force, lead - way * offset) for force, offset in LORRY]
    loads = [
        {"kind": "point", "force": force * (abs(at - span / 2) <= span / 2), "at": at.clip(0, span)}
        for force, at in places
    ]
    tried = beam.solve({"span": span}, loads, found).results
    for name, envelope in found.items():
        size = np.abs(tried[name]).max()
        for excess in (
            envelope.max - tried[name].max((0, 1)),
            tried[name].min((0, 1)) - envelope.min,
        ):
            assert np.all((excess > -1e-7 * size) & (excess < 1e-3 * size)), name


def test_each_placement_gives_its_value(beam):
    found = envelopes(beam, SPAN, DEAD, LiveLoad(1e4, LORRY))
    for k, placement in enumerate(found["shear"].min_placement):
        solution = beam.solve(SPAN, DEAD + placement.loads, ["shear", "reaction"])
        assert solution.shear[k] == pytest.approx(found["shear"].min[k])
        assert solution.reaction == pytest.approx(placement.accompanying["reaction"])
    json.dumps(found.as_json(), allow_nan=False)


@pytest.mark.parametrize(("allowable", "failed"), [(3.6e6, []), (3.4e6, ["bending"])])
def test_a_check_is_taken_at_its_worst_whatever_is_asked_for(beam, allowable, failed):
    inputs = SPAN | {"allowable": allowable}
    found = envelopes(beam, inputs, DEAD, LiveLoad(1e4, [(1e5, 0)]), ["reaction"])
    assert list(found) == ["reaction"]
    assert found.checks["bending"].max == pytest.approx(3.5e6 / allowable)
    assert found.checks["bending"].max_placement.describe() == "uniform 0 to 20 m; axle at 10 m"
    assert found.failed == failed


def test_the_theory_gets_the_envelopes_that_it_asks_for(beam):
    found = envelopes(beam, SPAN, DEAD, LiveLoad(1e4), ["reaction"])
    x = np.linspace(0, 20, 11)
    assert list(found.inputs) == ["moment_max", "moment_min"]
    assert_close(found.derived["swing"], 1e4 * x * (20 - x) / 2, 1e-12)


def test_a_placement_without_a_solution_is_named(beam):
    with pytest.raises(NoSolutionError, match=r"placed as uniform .* m: The beam breaks at"):
        envelopes(beam, SPAN | {"strength": 2.9e6}, DEAD, LiveLoad(1e4))


def test_no_live_load_leaves_the_other_loads(beam):
    found = envelopes(beam, SPAN | {"allowable": 1e7}, DEAD, LiveLoad())
    assert found["reaction"].max == found["reaction"].min == 5e5


@pytest.mark.parametrize(
    ("inputs", "live", "results", "message"),
    [
        ({}, None, None, "live_load: is missing"),
        ({}, LiveLoad(np.inf), None, "finite"),
        ({}, LiveLoad(1.0), ["uplift"], "not linear in the load, so it has no envelope"),
        ({"stations": 5001}, LiveLoad(1.0), ["moment"], "fewer stations"),
    ],
)
def test_bad_requests(beam, inputs, live, results, message):
    with pytest.raises(InputError, match=message):
        envelopes(beam, SPAN | inputs, DEAD, live, results)
