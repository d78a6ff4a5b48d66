"""Buckling and second order of the arches. Agreement with frames is measured in benchmarks/."""

import runpy
import tomllib
from pathlib import Path

import numpy as np
import pytest
from support import CASES, DATA, assert_close, expected_of

import thrustline

THREE_HINGED = CASES / "arch-three-hinged-second-order" / "case.toml"
# Its halves carry the load as struts, whose shortening lowers the crown.
FLAT = {"rise": 1.0, "crown_inertia": 500.0, "crown_area": 1.0, "loads": []}


def slender_arch():
    """Three hinges and first order, whose solver other tests need too."""
    stated = tomllib.loads(THREE_HINGED.read_text(encoding="utf-8"))
    return stated | {"assumptions": {"hinges": "three", "axial_strain": "full"}}


def test_first_order_warns_with_an_estimate_below_the_factor():
    case = thrustline.load(slender_arch())
    (warning,) = case.solve().warnings
    estimate = float(warning.partition("as low as ")[2].partition(". ")[0])
    assert case.solve(results=["buckling_factor"]).buckling_factor == pytest.approx(2.976, 0.01)
    assert 2.976 / 2 < estimate < 2.976


def test_no_slender_arch_passes_and_no_stocky_one_warns():
    survey = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "slenderness.py"))
    counts = survey["counts"](list(survey["tried"]("arch", {}, survey["arch"], 30)))
    assert counts["under 10"][0] == counts["under 10"][1] > 5
    assert counts["above 20"][0] == 0 < counts["above 20"][1]


def test_a_large_deflection_warns():
    case = thrustline.load(slender_arch())
    spread = [{"kind": "spread", "distance": 0.4}]  # lowers the crown by 0.4 l / 4 f = 0.6 m
    assert any("too large" in text for text in case.solve(crown_load=0, loads=spread).warnings)
    sunk = [{"kind": "settlement", "left": 1, "right": 1}]
    assert not case.solve(crown_load=0, loads=sunk).warnings


def test_a_batch_refuses_only_what_has_buckled():
    solved = thrustline.load(THREE_HINGED).solve(
        crown_inertia=[0.03, 0.12, 1e4], crown_area=[5, 5, 1e4]
    )
    assert (
        list(solved.status) == [1, 0, 0] and "buckles in its plane at 0.74" in solved.notices(0)[0]
    )
    assert solved.moment[2].max() == pytest.approx(2e4 * 60**2 / 64, 0.002)


def test_an_arch_in_tension_does_not_buckle_and_bends_less():
    lifted = [{"kind": "uniform", "intensity": -2e5, "from": 0, "to": 30}]
    solved = thrustline.load(THREE_HINGED).solve(crown_load=0, loads=lifted)
    assert solved.buckling_factor == 1e6 and solved.moment.max() < 0.95 * 2e5 * 60**2 / 64
    assert thrustline.load(THREE_HINGED).solve(crown_load=0, loads=[]).buckling_factor == 1e6


def test_a_flat_arch_snaps_through_far_below_its_buckling_factor():
    """Two struts snap where first order would lower the crown by f / 3√3."""
    case, snapping = thrustline.load(THREE_HINGED), 3e10 * 32 / 60**4 / 27**0.5
    with pytest.raises(thrustline.NoSolutionError, match="snaps through"):
        case.solve(**FLAT | {"crown_inertia": 500.0}, crown_load=1.05 * snapping)
    solved = case.solve(**FLAT | {"crown_inertia": 500.0}, crown_load=0.9 * snapping)
    sinking = min(np.roots([1 / 2, -3 / 2, 1, -0.9 / 27**0.5]))
    assert solved.crown_deflection == pytest.approx(sinking, 0.01)
    assert solved.buckling_factor > 5 and any("too large" in text for text in solved.warnings)


@pytest.mark.thorough
def test_the_live_load_cannot_pass_buckling_in_silence():
    live = {"live_load": {"intensity": "500 kN/m"}, "loads": []}
    with pytest.raises(thrustline.NoSolutionError, match="buckles"):
        thrustline.load(tomllib.loads(THREE_HINGED.read_text("utf-8")) | live).envelopes("moment")
    stiffer = slender_arch() | live
    stiffer["inputs"]["crown_inertia"] = "1.1 m^4"  # the factor falls from 28 to 8
    case = thrustline.load(stiffer)
    assert not any("is slender" in text for text in case.solve().warnings)
    assert any("is slender" in text for text in case.envelopes("moment").warnings)


@pytest.mark.thorough
def test_a_fixed_arch_agrees_with_a_corotational_frame():
    folder = DATA / "slender" / "arch-fixed-second-order"
    solved = thrustline.load(folder / "case.toml").solve()
    for name, wanted in expected_of(folder)["results"].items():
        assert_close(solved.results[name], wanted["value"], wanted["tolerance"], name)


@pytest.mark.thorough
def test_a_steep_arch_that_has_buckled_is_refused():
    with pytest.raises(thrustline.NoSolutionError, match=r"buckles in its plane at 0\.8"):
        thrustline.load(DATA / "slender" / "arch-steep-buckled" / "case.toml").solve()
