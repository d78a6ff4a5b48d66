"""The arch with inclined hangers: extremes, a tie that bends, buckling and second order.

The frames' values are recorded by benchmarks/frames/record_inclined_hanger_arch.py.
"""

import json

import numpy as np
import pytest
from support import DATA, EXAMPLES, assert_close

import thrustline

FRAMES = json.loads((DATA / "inclined-hanger-frames.json").read_text(encoding="utf-8"))
NETWORK = FRAMES["network"]
BUCKLED = {
    "span": 72.0,
    "rise": 12.0,
    "panels": 9,
    "hanger_angle": "0.01 deg",
    "elastic_modulus": 32e9,
    "arch_inertia": 0.003,
    "arch_area": 0.7,
    "tie_area": 0.6,
    "hanger_modulus": 205e9,
    "hanger_area": 0.003,
    "deck_load": 60e3,
}
CHECKED = {"arch_depth": 0.5, "allowable_stress": 2e8, "allowable_tension": 1e7}


def case(assumptions, inputs, loads=()):
    return thrustline.theory("inclined-hanger-arch", **assumptions).case(loads=loads, **inputs)


def warns(solved, words):
    return any(words in text for text in solved.warnings)


@pytest.mark.parametrize(
    "name",
    [pytest.param(x, marks=pytest.mark.thorough) if "second" in x else x for x in FRAMES],
)
def test_against_a_frame(name):
    *given, expected = FRAMES[name].values()
    solved = case(*given).solve(results=list(expected))
    for key, value in expected.items():
        tolerance = 0.01 if key == "buckling_factor" else 0.02 if "second" in name else 0.002
        assert_close(solved.results[key], value, tolerance, key)
    if "second" not in name:
        factor = expected["buckling_factor"]
        assert (
            warns(solved, "slender") if factor < 10 else factor < 20 or not warns(solved, "slender")
        )


def test_the_least_moment_lies_between_the_stations():
    solved = thrustline.load(EXAMPLES / "nielsen-slack-hangers.toml").solve()
    assert solved.arch_moment.min() == pytest.approx(-202.9e3, abs=100)
    assert solved.extremes["arch_moment"].min == pytest.approx(-215e3, abs=500)
    assert warns(solved, "cracks")


@pytest.mark.parametrize("assumptions", [{}, NETWORK["assumptions"]])
def test_no_extreme_or_check_is_below_that_of_2001_stations(assumptions):
    random = np.random.default_rng(16)
    for _ in range(5):
        start, at, end = np.sort(random.uniform(0, 100, 3))
        loads = [
            {"kind": "uniform", "intensity": 8e4, "from": start, "to": end},
            {"kind": "point", "force": 9e5, "at": at},
        ]
        shape = {"rise": random.uniform(8, 45), "hanger_angle": random.uniform(0, 1.2)}
        bridge = case(assumptions, NETWORK["inputs"] | CHECKED | shape, loads)
        coarse, fine = bridge.solve(stations=2), bridge.solve(stations=2001)
        for name in [
            "arch_moment",
            "upper_stress",
            "lower_stress",
            *["tie_moment"] * len(assumptions),
        ]:
            values, found = fine.results[name], coarse.extremes[name]
            beyond = np.array([found.max - values.max(), values.min() - found.min]) / np.ptp(values)
            assert beyond.min() > -1e-9 and beyond.max() < 0.02, name
        stress, mean = (
            np.array([fine.upper_stress, fine.lower_stress]),
            fine.arch_normal_force / 0.08,
        )
        for name, sampled in {
            "greatest_normal_force": abs(fine.arch_normal_force).max(),
            "compression_check": -stress.min() / 2e8,
            "tension_check": ((stress.max(axis=0) + mean) / (mean + 1e7)).max(),
        }.items():
            assert 1 - 1e-9 < coarse.results[name] / sampled < 1.02, name


def test_tension_warns_in_concrete_unless_it_is_checked():
    steel = case({}, NETWORK["inputs"] | {"hanger_angle": 0.1}, NETWORK["loads"])
    assert not warns(steel.solve(), "cracks")
    assert warns(steel.solve(elastic_modulus=35e9), "cracks")
    assert warns(steel.solve(elastic_modulus=35e9, arch_depth=0.5), "cracks")
    assert not warns(steel.solve(elastic_modulus=35e9, **CHECKED), "cracks")


def test_a_buckled_arch_warns_in_first_order():
    solved = case({"system": "two-hinged"}, BUCKLED).solve()
    assert solved.buckling_factor == pytest.approx(0.2035, rel=0.01)  # by the frame
    assert warns(solved, "slender")
    crowd = [{"kind": "uniform", "intensity": 3e4, "to": 36.0}]
    assert warns(case({"system": "two-hinged"}, BUCKLED, crowd).solve(), "too large")


@pytest.mark.thorough
def test_a_buckled_arch_is_refused_in_second_order():
    with pytest.raises(thrustline.NoSolutionError, match="buckles in its plane"):
        case({"system": "two-hinged", "order": "second"}, BUCKLED).solve()


@pytest.mark.parametrize("assumptions", [{}, NETWORK["assumptions"]])
def test_the_warning_comes_below_a_factor_of_10_and_rarely_above_20(assumptions):
    random, count = np.random.default_rng(10), 150
    varied = {
        "rise": random.uniform(7, 45, count),
        "hanger_angle": random.uniform(0, 1.1, count),
        "arch_inertia": 10 ** random.uniform(-3.3, -1.3, count),
    }
    solver = case(assumptions, NETWORK["inputs"])._data.solver
    solved = solver.solve(NETWORK["inputs"] | varied, NETWORK["loads"], ["buckling_factor"])
    warned = np.array(["slender" in str(solved.notices(k)) for k in range(count)])
    slender, sturdy = warned[solved.buckling_factor < 10], warned[solved.buckling_factor > 20]
    assert min(len(slender), len(sturdy)) > 25
    assert slender.all() and sturdy.mean() <= 0.05
