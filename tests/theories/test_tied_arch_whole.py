"""The tied arch as a whole: between its hangers, under every action, and in its stability.

The frames are OpenSeesPy's, stored by benchmarks/frames/record_tied_arch.py.
"""

import json

import numpy as np
import pytest
from support import DATA, assert_close

import thrustline
from thrustline._base.errors import InputError

FRAMES = json.loads((DATA / "tied-arch-frames.json").read_text(encoding="utf-8"))
ELASTIC = {"hanger_stretch": True, "arch_section": "secant"}
BRIDGE = FRAMES["bowstring"]["inputs"] | {"arch_inertia": 0.006}
WEIGHTLESS = {"dead_load": 0, "self_weight": 0}
SECOND = ELASTIC | {"order": "second"}


def case(method, chosen=ELASTIC, loads=(), **inputs):
    theory = thrustline.theory("tied-arch", method=method, **chosen)
    return theory.case(**BRIDGE | inputs, loads=list(loads))


def has(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.thorough] * (name[0] != "e" and "second" in name))
        for name in FRAMES
    ],
)
def test_every_action_against_a_frame(name):
    frame, tolerance = FRAMES[name], 0.02 if "second" in name else 0.002
    bridge = case(frame["method"], frame["assumptions"], frame["loads"], **frame["inputs"])
    found = bridge.solve(results=list(frame["results"]))
    for result, value in frame["results"].items():
        if np.abs(value).max() > 1e-3:
            within = 0.002 if result == "buckling_factor" else tolerance
            assert_close(found.results[result], value, within, result)
    for result, value in frame["extremes"].items():
        if np.abs(value).max() > 1e-3:
            extremes = found.extremes[result]
            assert_close([extremes.max, extremes.min], value, tolerance, result)
    assert not has(found, "Equilibrium") and not has(found, "misses")


def test_the_greatest_moment_lies_between_two_hangers():
    found = thrustline.load(DATA / "tied-between-hangers.toml").solve()
    assert found.girder_moment.max() == pytest.approx(1302e3, rel=1e-3)
    assert found.extremes["girder_moment"].max == pytest.approx(2514e3, rel=1e-3)
    assert found.left_reaction == found.right_reaction == pytest.approx(4000e3)
    assert found.greatest_tie_force == found.thrust < found.greatest_normal_force
    assert found.greatest_hanger_force == found.hanger_force.max() and not found.warnings


@pytest.mark.parametrize("method", ["moment-sharing", "exact"])
def test_extremes_and_stresses_are_not_below_those_of_2001_sections(method):
    rng, x = np.random.default_rng(16), np.linspace(0, 96, 2001)
    for _ in range(4):
        at, start, end = rng.uniform(0, 96), *np.sort(rng.uniform(0, 96, 2))
        loads = [
            {"kind": "point", "force": 9e5, "at": at},
            {"kind": "uniform", "intensity": 4e4, "from": start, "to": end},
        ]
        W = rng.uniform(0.05, 0.1, 6)
        sections = {"girder_section_modulus": list(W), "allowable_stress": 2e8}
        found = case(method, loads=loads, **sections).solve()

        def beam(z, at=at, start=start, end=end):
            strip = np.maximum(z - start, 0) ** 2 - np.maximum(z - end, 0) ** 2
            return -9e5 * np.maximum(z - at, 0) - 4e4 * strip / 2 - 70e3 * z**2 / 2

        moment = beam(x) + np.interp(x, found.x, found.girder_moment - beam(found.x))
        stress = found.thrust / 0.09 + abs(moment) / W[np.minimum(x // 16, 5).astype(int)]
        assert 1 - 1e-12 <= found.extremes["girder_moment"].max / moment.max() < 1.005
        assert 1 - 1e-12 <= found.girder_stress_check * 2e8 / stress.max() < 1.005


def test_a_bowstring_says_what_its_lever_rule_leaves_out():
    extremes = case("bowstring").solve().extremes
    assert all("lever rule" in extremes[x].left_out for x in ("girder_moment", "deflection"))


@pytest.mark.parametrize("method", ["moment-sharing", "exact", "bowstring"])
def test_even_warmth_and_settlement_only_tilt_a_single_span(method):
    sinks = {"kind": "settlement", "left": 0.03, "right": 0.01}
    found = case(method, loads=[{"kind": "temperature", "change": 30}, sinks], **WEIGHTLESS).solve()
    assert found.thrust == found.left_reaction == 0 and not found.arch_moment.any()
    assert_close(found.deflection, np.linspace(0.03, 0.01, 7), 1e-14)
    assert len(found.warnings) == (method == "moment-sharing")
    assert has(case(method, loads=[sinks | {"left_end": 0.01}]).solve(), "passed over")


def test_moment_sharing_follows_the_frame_in_thrust_and_warns_of_a_warm_arch():
    many = {"hangers": 15, "girder_inertia": 0.1}
    for member in ("arch", "girder", "hanger", None):
        loads = [{"kind": f"{member}-temperature", "change": 10}] * bool(member)
        inputs = many | (WEIGHTLESS if member else {})
        shared, frame = (
            case(method, loads=loads, **inputs).solve(results=["thrust", "deflection"])
            for method in ("moment-sharing", "exact")
        )
        assert shared.thrust == pytest.approx(frame.thrust, rel=0.015)
        if member:
            assert_close(shared.deflection, frame.deflection, 0.015)
        assert has(shared, "differ in temperature") == (member in ("arch", "hanger"))


@pytest.mark.parametrize("method", ["moment-sharing", "exact", "bowstring"])
def test_first_order_warns_below_a_factor_of_ten(method):
    rng = np.random.default_rng(10)
    for _ in range(6):
        inputs = {"hangers": int(rng.integers(1, 10)), "rise": rng.uniform(7, 48), "self_weight": 0}
        inputs |= {
            "arch_inertia": 10 ** rng.uniform(-3, -1),
            "hanger_area": rng.uniform(1e-3, 1e-2),
        }
        bridge = case(method, **inputs)
        buckles_at = 70e3 * bridge.solve(results=["buckling_factor"]).buckling_factor
        assert has(bridge.solve(dead_load=buckles_at / 9.99), "is slender")
        assert not has(bridge.solve(dead_load=buckles_at / 50), "is slender")


def test_a_bar_of_a_langer_girder_buckles_at_eulers_load():
    bridge = case("langer", FRAMES["langer"]["assumptions"], arch_inertia=0.001)
    found = bridge.solve(results=["buckling_factor", "arch_normal_force"])
    length = np.hypot(16, 19 * 20 / 36)
    euler = np.pi**2 * 210e9 * 0.001 * (length / 16) / length**2
    assert found.buckling_factor == pytest.approx(euler / found.arch_normal_force.max(), rel=1e-4)
    assert len(found.warnings) == 1 and has(found, "is slender")


def test_second_order_refuses_a_buckled_arch_and_moment_sharing():
    with pytest.raises(thrustline.NoSolutionError, match="buckles in its plane"):
        case("exact", SECOND, arch_inertia=2e-4).solve()
    assert case("exact", SECOND, **WEIGHTLESS).solve().thrust == 0
    with pytest.raises(InputError, match='Use method = "exact"'):
        case("moment-sharing", SECOND)


def test_a_large_deflection_warns():
    assert has(case("exact", elastic_modulus=1e10).solve(), "too large for this theory")
