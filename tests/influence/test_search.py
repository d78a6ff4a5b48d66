"""Envelopes where results do not superpose, against brute force."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from thrustline._base.errors import NoSolutionError
from thrustline._base.sources import locate
from thrustline._solvers import solver_for
from thrustline._studies.live import LiveLoad, envelopes

BENCHMARK = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "envelopes.py"))
ARCH = {
    "span": 100.0, "rise": 16.0, "panels": 20, "hanger_angle": np.radians(28), "stations": 21,
    "elastic_modulus": 2.1e11, "arch_inertia": 0.003, "arch_area": 0.06, "tie_area": 0.06,
    "hanger_modulus": 2.05e11, "hanger_area": 0.002, "deck_load": 2e4,
}  # fmt: skip
TRAIN = LiveLoad(axles=[(2.5e5, bogie + 1.6 * k) for bogie in (0, 12) for k in range(4)])


@pytest.mark.parametrize("seed", [None, 1, 2], ids=["train", "lane", "both"])
@pytest.mark.thorough
def test_near_brute_force_whatever_is_asked_for(seed):
    train = solver_for(locate("inclined-hanger-arch")), ARCH, [], TRAIN, 100.0
    *case, length = train if seed is None else BENCHMARK["bridge"](seed)
    found, alone = envelopes(*case), envelopes(*case, ["hanger_force"])["hanger_force"]
    assert np.array_equal(alone.max, found["hanger_force"].max)
    assert np.array_equal(alone.min, found["hanger_force"].min)

    chosen = {name: found[name] for name in ("hanger_force", "head_moment")}
    worst = BENCHMARK["brute_force"](*case, length, list(chosen))
    assert BENCHMARK["shortfalls"](chosen, worst).max() < 1e-3
    solver, inputs, fixed, _ = case
    again = solver.solve(inputs, fixed + alone.max_placement[-1].loads, ["hanger_force"])
    assert again.hanger_force[-1] == pytest.approx(alone.max[-1], rel=1e-9)


@pytest.mark.thorough
def test_a_failure_within_a_millimetre_of_a_node_is_found():
    solver, node_load = solver_for(locate("inclined-hanger-arch")), 2e4 * 5
    lifting = LiveLoad(axles=[(2e5, 0.0), (-1.0001 * node_load, 13.37)])
    with pytest.raises(NoSolutionError, match="placed as axle.* node is lifted"):
        envelopes(solver, ARCH, [], lifting, ["thrust"])


@pytest.mark.parametrize(("strength", "warns"), [(3.00001e6, True), (3.01e6, False)])
def test_a_placement_on_the_brink_of_failure_warns(beam, strength, warns):
    inputs = {"span": 20.0, "allowable": 4e6, "strength": strength}
    found = envelopes(beam, inputs, [], LiveLoad(6e4))
    assert found.checks["bending"].max == pytest.approx(0.75)
    assert any("leaves no solution: " in text for text in found.warnings) == warns


@pytest.mark.thorough
def test_a_top_beyond_a_flat_part_of_the_tangent_line_is_found():
    solver, inputs, fixed, live, _ = BENCHMARK["bridge"](56)
    lane = {"kind": "uniform", "intensity": live.intensity, "from": 27.7, "to": 65.0}
    train = [{"kind": "point", "force": f, "at": 39.35 + offset} for f, offset in live.axles]
    known = solver.solve(inputs, [*fixed, lane, *train], ["deflection"]).deflection[9]
    found = envelopes(solver, inputs, fixed, live, ["deflection"])["deflection"]
    assert found.max[9] > 0.999 * known  # the nearer top is 1.8 % lower
