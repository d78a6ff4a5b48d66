"""The arch with inclined hangers: precision, statics, bad input, edits and the example."""

import re
import runpy

import numpy as np
import pytest
import sympy as sp
from support import EXAMPLES, ROOT, assert_close, assert_matches_exact, edited_copy

import thrustline
from thrustline._base.sources import locate
from thrustline._solvers import solver_for
from thrustline.codegen.analysis.derive import derive
from thrustline.codegen.analysis.evaluate import Evaluator

THEORY = "inclined-hanger-arch"
CASE = EXAMPLES / "nielsen-slack-hangers.toml"
FIXED = {"system": "fixed", "hanger_angles": "separate"}
BRIDGE = {
    "span": 50.0,
    "rise": 9.0,
    "panels": 5,
    "hanger_angle": 0.6,
    "left_hanger_angle": [0.3, 0.9, 0.0, 0.7],
    "right_hanger_angle": [0.8, 0.5, 0.4, 0.2],
    "elastic_modulus": 30e9,
    "arch_inertia": 0.03,
    "arch_area": 0.9,
    "tie_area": 0.8,
    "hanger_modulus": 205e9,
    "hanger_area": 0.003,
    "deck_load": 5e3,
    "thermal_expansion": 1.2e-5,
    "stations": 7,
}
WEIGHTS = [
    {"kind": "uniform", "intensity": 40e3, "from": 3.0, "to": 21.0},
    {"kind": "point", "force": 300e3, "at": 14.0},
]
IMPOSED = [
    {"kind": "temperature", "change": 20.0},
    {"kind": "spread", "distance": 0.02},
    {"kind": "settlement", "left": 0.01, "right": 0.03},
    {"kind": "rotation", "left": 1e-3},
]


def solver(**assumptions):
    return solver_for(locate(THEORY), assumptions)


def names(theory):
    """Frames hold the buckling factor, whose exact eigenvalue would take minutes."""
    found = [name for name, result in theory.spec.results.items() if not result.needs]
    return [name for name in found if name != "buckling_factor"]


def everything(theory, inputs, loads):
    return theory.solve(inputs, loads, names(theory))


@pytest.fixture(scope="module")
def model():
    return derive(locate(THEORY), FIXED)


@pytest.mark.parametrize(
    ("assumptions", "rise"),
    [
        ({}, 9.0),
        ({}, 1.26),
        (FIXED, 40.0),
        pytest.param({"system": "three-hinged"}, 0.2, marks=pytest.mark.thorough),
    ],
)
def test_generated_code_matches_exact_evaluation(assumptions, rise):
    theory = solver(**assumptions)
    inputs = BRIDGE | {"rise": rise}
    assert_matches_exact(theory, inputs, WEIGHTS + IMPOSED, names(theory))


@pytest.mark.parametrize("rise", [1e-4, 1.24, 1.26, 60.0])
def test_closed_forms_equal_their_work_integrals(model, rise):
    inputs = BRIDGE | {"rise": rise}
    exact, got = Evaluator(model, inputs, digits=18), solver(**FIXED).solve_in_numpy(inputs)._steps
    for pair in ("AA", "AB", "AH", "BB", "BH", "HH"):
        step, e = model.definitions[f"Phi_{pair}"], model.quantities["e"].handle
        assert step.stated.has(sp.Integral) and not step.expr.has(sp.Integral)
        integrals = [exact(step.stated, {e: point}) for point in (0, 3, 8)]
        assert_close(got[f"Phi_{pair}"][[0, 3, 8], 0], integrals, 1e-11, pair)


def test_balances_hold(model):
    exact = Evaluator(model, BRIDGE, WEIGHTS + IMPOSED)
    for balance in model.balances:
        assert exact(balance.equation.lhs) / exact(balance.equation.rhs) == pytest.approx(1)


def test_a_mirrored_bridge_has_mirrored_results():
    mirrored = BRIDGE | {
        "left_hanger_angle": BRIDGE["right_hanger_angle"][::-1],
        "right_hanger_angle": BRIDGE["left_hanger_angle"][::-1],
    }
    loads = [
        {"kind": "uniform", "intensity": 40e3, "from": 29.0, "to": 47.0},
        {"kind": "point", "force": 300e3, "at": 36.0},
        *IMPOSED[:2],
        {"kind": "settlement", "left": 0.03, "right": 0.01},
        {"kind": "rotation", "right": 1e-3},
    ]
    one = everything(solver(**FIXED), BRIDGE, WEIGHTS + IMPOSED)
    other = everything(solver(**FIXED), mirrored, loads)
    assert one.slack_count > 0
    for name, value in one.results.items():
        if not name.endswith("x"):
            twin = (
                name.replace("left", "right") if "left" in name else name.replace("right", "left")
            )
            assert_close(np.flip(other.results[twin]), value, 1e-9, name)


def test_imposed_movements_leave_the_tied_arch_unstressed():
    plain, moved = (solver().solve(BRIDGE, WEIGHTS + more) for more in ([], IMPOSED))
    assert_close(moved.arch_moment, plain.arch_moment, 1e-12)
    assert_close(moved.deflection - plain.deflection, np.linspace(0.01, 0.03, 6), 1e-12)


@pytest.mark.parametrize("angle", [1e-9, 0])
def test_vertical_hangers_are_the_limit_of_steep_ones(angle):
    got = solver(system="three-hinged").solve(BRIDGE | {"hanger_angle": angle}, WEIGHTS)
    nodes = np.arange(10.0, 50, 10)
    loads = got.hanger_force.reshape(-1, 2).sum(axis=1)

    def beam(x):
        return np.minimum.outer(x, nodes) * (50 - np.maximum.outer(x, nodes)) / 50 @ loads

    assert_close(got.arch_moment, beam(got.x) - beam(25.0) * got.x * (50 - got.x) / 625, 1e-7)


def test_a_batch_equals_its_single_designs():
    rises, angles = np.linspace(0.5, 25, 200), np.linspace(1.2, 0.01, 200)
    batch = everything(solver(), BRIDGE | {"rise": rises, "hanger_angle": angles}, WEIGHTS)
    for k in (0, 77, 199):
        one = everything(solver(), BRIDGE | {"rise": rises[k], "hanger_angle": angles[k]}, WEIGHTS)
        for name, value in one.results.items():
            assert_close(batch.results[name][k], value, 1e-9, name)


@pytest.mark.parametrize(
    ("assumptions", "inputs", "message"),
    [
        ({}, {"panels": 12}, "panels: .*odd"),
        ({}, {"hanger_angle": "-1 deg"}, "hanger_angle"),
        ({}, {"hanger_angle": "90 deg"}, "hanger_angle"),
        (FIXED, {"left_hanger_angle": "0 deg", "right_hanger_angle": "0 deg"}, "both vertical"),
        (FIXED, {"left_hanger_angle": ["9 deg"] * 3, "right_hanger_angle": "9 deg"}, "10 in all"),
    ],
)
def test_impossible_geometry_is_bad_input(assumptions, inputs, message):
    with pytest.raises(thrustline.InputError, match=message):
        thrustline.load(CASE, assumptions, inputs).solve()


@pytest.mark.thorough
def test_an_edited_equation_changes_the_numbers(tmp_path):
    old, new = "sections.E * sections.J, w", "3 * sections.E * sections.J, w"
    edited = solver_for(locate(str(edited_copy(tmp_path, THEORY, old, new))))
    got = edited.solve(BRIDGE, WEIGHTS).deflection
    assert_close(got, solver().solve(BRIDGE | {"arch_inertia": 0.09}, WEIGHTS).deflection, 1e-10)
    assert abs(got).max() < 0.8 * abs(solver().solve(BRIDGE, WEIGHTS).deflection).max()


@pytest.mark.thorough
def test_moments_fall_into_nielsens_range(capsys):
    runpy.run_path(str(EXAMPLES / "nielsen_hanger_angles.py"))
    printed = capsys.readouterr().out
    divisors = [int(found) for found in re.findall(r"°\s+pl²/(\d+)", printed)]
    assert 52 < divisors[0] < 58 and divisors == sorted(divisors)
    assert all(300 < divisor < 500 for divisor in divisors[-2:])
    assert printed in (ROOT / "docs" / "theories" / f"{THEORY}.md").read_text(encoding="utf-8")
