"""Extremes, checks and warnings of the whole arch, and circles, gradients, springs and steps."""

import numpy as np
import pytest
from scipy.integrate import quad
from support import CASES, DATA, assert_close
from test_arch import ARCH, RISE, SPAN, SPLINE, every_action, point, solve, solver

import thrustline

SLAB = {"crown_depth": 1, "crown_load": 2e5, "crown_inertia": 1.0, "crown_area": 12.0}
LIMITS = {"allowable_stress": 5e6, "allowable_tension": 0}
CHECKS = ["compression_check", "tension_check", "greatest_normal_force"]
GRADIENT = {"kind": "temperature-gradient", "difference": 10, "depth": 0.5}


def said(solution, words):
    return any(words in notice.text for notice in solution.notices())


def test_a_check_sees_the_peak_between_stations():
    case = thrustline.load(DATA / "bridges" / "check-between-stations.toml")
    found = solver(**case.assumptions).solve(case.inputs, case.loads)
    assert found.compression_check == pytest.approx(1.047, abs=5e-4)


@pytest.mark.parametrize("seed", range(3))
def test_checks_are_those_of_the_whole_arch(seed):
    loads = every_action(*np.random.default_rng(seed).uniform(1, 59, 4))
    found = solve("book", loads, CHECKS, **SLAB | LIMITS, stations=2)
    edges = ["upper_stress", "lower_stress"]
    fine = solve("book", loads, [*edges, "normal_force"], **SLAB | LIMITS, stations=2001)
    pressed = -min(fine.results[edge].min() for edge in edges) / 5e6
    assert 1 - 1e-12 <= found.compression_check / pressed < 1.002
    assert 1 - 1e-12 <= found.greatest_normal_force / abs(fine.normal_force).max() < 1.002


def test_an_arch_on_its_thrust_line_has_no_eccentricity():
    assert abs(solve("three", [], CHECKS, **SLAB | LIMITS).tension_check) < 1e-9


def test_tension_warns_unless_it_is_checked_or_in_a_metal():
    def warns(force=3e6, **changes):
        return said(solve("crown", [point(15, force)], ["thrust"], **SLAB | changes), "has tension")

    assert warns() and warns(crown_depth=None) and warns(crown_depth=None, allowable_tension=0)
    assert not warns(0) and not warns(0, crown_depth=None)
    assert not warns(allowable_tension=0) and not warns(elastic_modulus=2.1e11)


def test_thrust_only_warns_where_it_departs_from_full():
    stocky, push = {"span": 20, "rise": 3}, {"kind": "horizontal", "force": 1e6, "at": 6}
    assert said(solve("book", [push], **stocky), "moments are off")
    assert said(solve("book", rise=28, crown_load=2e5, crown_area=0.6), "deflection is off")
    assert not said(solve("book", [point(15)], crown_load=2e5), "thrust-only")


def test_self_weight_follows_the_arc():
    found = solve("book", load_ratio=1, self_weight=1e4, results=["left_reaction", "dead_thrust"])
    length, moment = (
        quad(lambda x, n=n: x**n * np.hypot(1, 8 * RISE * (x - 30) / SPAN**2), 0, 30)[0]
        for n in (0, 1)
    )
    assert (found.left_reaction, found.dead_thrust) == pytest.approx(
        (1e4 * length, 1e4 * moment / RISE)
    )


def test_a_clamped_semicircle():
    case = thrustline.load(CASES / "arch-semicircle" / "case.toml", inputs={"crown_depth": "0.6 m"})
    found = case.solve(results=["normal_force", "shear", "left_reaction", "left_thrust"])
    assert found.normal_force[0] == pytest.approx(found.left_reaction)
    assert found.shear[0] == pytest.approx(-found.left_thrust)
    # An even curvature is held by an even moment.
    warm = case.solve(loads=[GRADIENT], self_weight=0, thermal_expansion=1e-5)
    assert_close(warm.lower_stress, np.full(5, 3e10 * 1e-5 * 20 * 0.3), 1e-9)
    with pytest.raises(thrustline.InputError, match="half the span"):
        case.solve(rise=10.01)


def test_a_repeated_point_is_a_step_and_two_close_ones_warn():
    inputs = thrustline.load(DATA / "bridges" / "spline-step.toml").inputs
    spline = solver("unsymmetric-arch", **SPLINE)
    assert said(spline.solve(inputs), "The spline may stray")
    stepped = inputs | LIMITS | {"survey_x": [0, 5, 10, 10, 15, 20, 25, 30, 30, 35, 40]}
    found = spline.solve(stepped | {"stations": 3}, [], ["compression_check"])
    fine = spline.solve(
        stepped | {"stations": 2001}, [], ["axis_height", "x", "upper_stress", "lower_stress"]
    )
    assert not said(found, "stray")
    assert_close(fine.axis_height, fine.x * (40 - fine.x) / 50, 1e-12)
    pressed = -min(fine.upper_stress.min(), fine.lower_stress.min()) / 5e6
    assert 1 - 1e-12 <= found.compression_check / pressed < 1.001


@pytest.mark.thorough
def test_springs_yield_as_their_reactions_say():
    k = {
        "left_rotational": 4e9,
        "right_horizontal": 1e9,
        "left_horizontal": 3e9,
        "right_vertical": 2e9,
    }
    inputs, loads = ARCH | {"crown_load": 2e5}, [point(21), GRADIENT]
    springs = {f"{name}_stiffness": value for name, value in k.items()}
    names = ["moment", "left_moment", "left_thrust", "right_thrust", "right_reaction"]
    sprung = solver(abutments="elastic").solve(inputs | springs, loads, names)
    moved = [
        {"kind": "spread", "distance": sprung.left_thrust / 3e9 + sprung.right_thrust / 1e9},
        {"kind": "settlement", "right": sprung.right_reaction / 2e9},
        {"kind": "rotation", "left": -sprung.left_moment / 4e9},
    ]
    assert_close(sprung.moment, solver().solve(inputs, loads + moved).moment, 1e-9)
