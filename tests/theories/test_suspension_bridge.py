"""The suspension bridge against closed forms, its own exact steps, and its refusals."""

import numpy as np
import pytest
from support import EXAMPLES, assert_close, assert_matches_exact, edited_copy

import thrustline
from thrustline._base.errors import InputError
from thrustline._base.sources import locate
from thrustline._cli import main
from thrustline._solvers import solver_for

FIG_3 = EXAMPLES / "stuessi-fig3.toml"
INPUTS = {
    "span": 240.0,
    "sag": 25.0,
    "panels": 24,
    "girder_stiffness": 5e10,
    "cable_modulus": 2e11,
    "cable_area": 0.13,
    "cable_length": 510.0,
    "thermal_length": 488.0,
    "thermal_expansion": 1.2e-5,
    "dead_load": 53e3,
    "side_span": 90.0,
    "side_panels": 6,
    "shortest_hanger": 2.5,
    "hanger_stiffness": 2.7e7,
    "prestress_load": 1e3,
    "segment_from": [84.0],
    "segment_to": [97.0],
    "segment_stiffness": [9e10],
    "tower_height": 40.0,
    "tower_stiffness": 2e10,
    "backstay_slope": 0.25,
}
SPAN, CURVATURE, EF = 240, 8 * 25 / 240**2, 2e11 * 0.13
H_G = 53e3 / CURVATURE
HALF = [{"kind": "uniform", "intensity": 24e3, "to": 120.0}]
MIXED = [*HALF, {"kind": "point", "force": 4e5, "at": 173.0}, {"kind": "temperature", "change": 9}]
EVERYTHING = {
    "spans": "three-continuous",
    "cable_condition": "quadratic",
    "hanger_stretch": True,
    "hanger_tilt": True,
    "stiffness_steps": True,
    "girder_prestress": True,
    "towers": "fixed",
}
LINEAR = EVERYTHING | {"order": "quasi-linear", "cable_condition": "linear"}
LEFT = {"side_span": 110.0, "side_panels": 5, "dead_load": 45e3}
RIGHT = {"side_span": 60.0, "side_panels": 3, "dead_load": 70e3}
TOWERS = {"cable_condition": "quadratic", "towers": "fixed"}


def solver(**assumptions):
    return solver_for(locate("suspension-bridge"), assumptions)


def solve(assumptions=None, loads=HALF, **inputs):
    chosen = solver(**assumptions or {})
    wanted = [name for name in chosen.spec.results if name != "local_moment"]  # which is a search
    return chosen.solve(INPUTS | inputs, loads, wanted)


def melan(x, p, EJ=5e10):
    """Thrust, moment and deflection under a load on the left half, in closed form."""
    H = 0.0
    for _ in range(50):
        N = H_G + H
        c = np.sqrt(N / EJ)
        area = (SPAN**3 / 12 - (SPAN - 2 * np.tanh(c * SPAN / 2) / c) / c**2) / N
        H = CURVATURE * area * p / 2 / (510 / EF + CURVATURE**2 * area)

    def beam(u, length):
        moment = (1 - np.cosh(c * (u - length / 2)) / np.cosh(c * length / 2)) / c**2
        return np.array([moment, (u * (length - u) / 2 - moment) / N])

    antisymmetric = np.where(x <= SPAN / 2, 1, -1) * beam(x % (SPAN / 2), SPAN / 2)
    return N, *((p / 2 - H * CURVATURE) * beam(x, SPAN) + p / 2 * antisymmetric)


def test_results_converge_to_melan_at_second_order():
    errors = []
    for panels in (24, 240, 2400):
        got = solve(panels=panels)
        pairs = zip(
            (got.thrust, got.girder_moment, got.deflection), melan(got.x, 24e3), strict=True
        )
        errors.append([np.max(abs(a - b)) / np.max(abs(b)) for a, b in pairs])
    assert np.divide(errors[:-1], errors[1:]) == pytest.approx(100, rel=0.02)


@pytest.mark.parametrize("assumptions", [{}, {"order": "first"}, {"hanger_stretch": True}])
def test_the_module_matches_exact_evaluation(assumptions):
    chosen = solver(**assumptions)
    inputs = INPUTS | {"panels": 3, "girder_stiffness": [4e10, 7e10, 5e10]}
    assert_matches_exact(chosen, inputs, MIXED, list(chosen.spec.results))


def test_first_order_is_shorter_and_does_not_iterate():
    first, second = solver(order="first").code, solver().code
    assert "iteration" in second and "iteration" not in first.lower()
    assert len(first.splitlines()) < len(second.splitlines()) - 40


@pytest.mark.parametrize(
    ("assumptions", "moment", "deflection"),
    [
        ({"cable_condition": "quadratic"}, -0.59, -1.85),
        ({"hanger_stretch": True}, 0.48, 1.10),
        ({"hanger_tilt": True}, -4.34, -3.72),
        ({"hanger_tilt": "as-printed"}, -4.68, -7.52),
    ],
)
def test_the_percentages_for_figure_3_that_the_docs_give(assumptions, moment, deflection):
    case = thrustline.load(FIG_3)
    plain, other = case.solve(), case.assuming(**assumptions).solve()
    ratios = [
        getattr(other, k).max() / getattr(plain, k).max() for k in ("girder_moment", "deflection")
    ]
    assert 100 * (np.array(ratios) - 1) == pytest.approx([moment, deflection], abs=0.01)


def test_an_unstiffened_cable_is_the_funicular_of_its_loads():
    bare = solve(girder_stiffness=0.0)
    x = bare.x
    beam = 53e3 * x * (SPAN - x) / 2 + 24e3 * (90 * x - x**2 / 2 + np.maximum(x - 120, 0) ** 2 / 2)
    assert_close(CURVATURE * x * (SPAN - x) / 2 + bare.deflection, beam / bare.thrust, 1e-11)
    assert abs(bare.girder_moment).max() < 1e-11 * beam.max()
    assert_close(bare.hanger_load[[1, 12, 23]], [77e3, 65e3, 53e3], 1e-9)
    assert_close(solve(girder_stiffness=1.0).deflection, bare.deflection, 1e-8)
    assert "mechanism" in str(solve({"order": "first"}, girder_stiffness=0.0).notices()[0])


def test_hanger_loads_and_shear_balance_each_panel_point():
    got = solve()
    deck = 53e3 + 24e3 * np.clip((125 - got.x[1:-1]) / 10, 0, 1)
    assert_close(np.diff(got.shear) / 10, got.hanger_load[1:-1] - deck, 1e-9)


@pytest.mark.parametrize("assumptions", [{}, {"cable_condition": "quadratic"}])
def test_the_cable_moves_equally_at_both_saddles(assumptions):
    movement = solve(assumptions, MIXED).cable_movement
    assert movement[0] > 0.01
    assert movement[-1] == pytest.approx(-movement[0], rel=1e-8)


def test_prestress_is_the_moment_of_an_upward_load_on_the_continuous_girder():
    got = solve(EVERYTHING, [], segment_stiffness=[5e10], panels=96, side_panels=36)
    over_tower = 1e3 * (240**3 + 90**3) / (4 * (3 * 240 + 2 * 90))  # Clapeyron
    assert got.thrust == pytest.approx(54e3 / CURVATURE)
    assert got.girder_moment[[36, 84]] == pytest.approx(
        [over_tower, over_tower - 1e3 * 240**2 / 8], rel=5e-4
    )
    assert abs(got.deflection).max() < 1e-15


def test_corrections_that_are_only_rounding_settle():
    weights = np.linspace(40e3, 70e3, 200)
    assert not solve(EVERYTHING, [], dead_load=weights).status.any()
    # The only hanger stands on the axis of symmetry, where the cable does not move lengthwise.
    whole = [{"kind": "uniform", "intensity": weights / 2}]
    got = solve({"hanger_tilt": True}, whole, panels=2, shortest_hanger=0.3)
    assert_close(got.thrust, solve({}, whole, panels=2).thrust, 1e-9)


def test_a_side_span_of_one_panel_is_a_backstay():
    loads = [{"kind": "uniform", "intensity": 24e3, "from": 90.0, "to": 210.0}]
    got = solve({"spans": "three-hinged"}, loads, side_panels=1)
    assert_close(got.girder_moment[1:-1], solve().girder_moment, 1e-9)


def test_a_segment_over_whole_panels_is_a_stiffness_per_panel():
    stepped = solve(EVERYTHING, segment_from=[75.0], segment_to=[110.0])
    stiffness = [9e10 if 5 <= panel < 8 else 5e10 for panel in range(36)]
    listed = solve(EVERYTHING, girder_stiffness=stiffness, segment_from=[90.0], segment_to=[91.0])
    assert_close(stepped.girder_moment, listed.girder_moment, 1e-10)


def test_a_tower_bends_as_a_cantilever_under_axial_load():
    got = solve(TOWERS, tower_panels=200)
    load = got.thrust * (0.25 + (CURVATURE * 10 * 230 / 2 + got.deflection[1]) / 10)
    c = np.sqrt(load / 2e10)
    force = got.cable_movement[0] * load / (np.tan(40 * c) / c - 40)
    assert got.left_tower_force == pytest.approx(force, rel=1e-4)
    assert got.left_tower_moment[0] == pytest.approx(force * np.tan(40 * c) / c, rel=1e-4)


def test_a_tower_that_buckles_is_refused_with_its_buckling_load():
    (notice,) = solve(TOWERS, tower_panels=200, tower_stiffness=8e8).notices()
    assert notice.status == 1 and "tower buckles" in notice.text
    assert notice.values["critical"][0] == pytest.approx(4.4934095**2 * 8e8 / 40**2, rel=1e-4)


def test_all_corrections_together_are_symmetric_and_alike_in_a_batch():
    left = solve(EVERYTHING)
    mirrored = [{"kind": "uniform", "intensity": 24e3, "from": 300.0}]
    right = solve(EVERYTHING, mirrored, segment_from=[323.0], segment_to=[336.0])
    assert_close(left.girder_moment, right.girder_moment[::-1], 1e-9)
    assert_close(left.cable_movement, -right.cable_movement[::-1], 1e-9)
    batch = solve(EVERYTHING, sag=np.linspace(20, 25, 20))
    assert_close(batch.girder_moment[-1], left.girder_moment, 1e-9)


def sides(left, right):
    return {f"left_{k}": x for k, x in left.items()} | {f"right_{k}": x for k, x in right.items()}


def test_unequal_side_spans_mirror_and_balance_with_all_corrections():
    loads = [{"kind": "uniform", "intensity": 24e3, "from": 30.0, "to": 200.0}]
    one = solve(EVERYTHING, loads, **sides(LEFT, RIGHT))
    loads = [loads[0] | {"from": 210.0, "to": 380.0}]
    other = solve(EVERYTHING, loads, segment_from=[313.0], segment_to=[326.0], **sides(RIGHT, LEFT))
    assert one.notices() == []
    assert_close(one.girder_moment, other.girder_moment[::-1], 1e-9)
    assert one.left_reaction == pytest.approx(other.right_reaction, rel=1e-9)
    assert one.greatest_normal_force == pytest.approx(other.greatest_normal_force, rel=1e-9)


def test_each_span_hangs_its_own_dead_load_on_the_common_thrust():
    got = solve(EVERYTHING, [], **sides(LEFT, RIGHT))
    assert got.hanger_load[[2, 9, 30]] == pytest.approx([46e3, 54e3, 71e3])
    assert abs(got.deflection).max() < 1e-12
    (notice,) = solve(EVERYTHING, [], prestress_load=-46e3, **sides(LEFT, RIGHT)).notices()
    assert notice.key == "prestress_load"


def test_reactions_and_a_panels_own_moment_are_those_of_statics():
    loads = [{"kind": "point", "force": 4e5, "at": 173.0}]
    got = solver().solve(INPUTS, loads, ["left_reaction", "right_reaction", "local_moment"])
    assert got.left_reaction == pytest.approx(53e3 * 120 + 4e5 * 67 / 240)
    assert got.right_reaction == pytest.approx(53e3 * 120 + 4e5 * 173 / 240)
    assert got.local_moment == pytest.approx((4e5 / 10 + 53e3 / 2) * 3 * 7)
    assert solve(loads=[]).greatest_normal_force == pytest.approx(np.hypot(H_G, 53e3 * 115))


def test_the_quasi_linear_theory_superposes_with_all_corrections():
    unloaded, whole = solve(LINEAR, []), solve(LINEAR, MIXED)
    parts = [solve(LINEAR, [load]) for load in MIXED]
    for name in ("thrust", "girder_moment", "hanger_load", "left_tower_force"):
        base = unloaded.results[name]
        assert_close(base + sum(p.results[name] - base for p in parts), whole.results[name], 1e-9)


def test_an_influence_line_is_the_response_to_a_small_load():
    line = thrustline.load(FIG_3).influence("girder_moment", at=60.0)
    case = thrustline.load(FIG_3)
    loads = [{"kind": "point", "force": 10.0, "at": line.x}]
    assert_close(line.ordinate, solver().solve(case.inputs, loads).girder_moment[:, 6] / 10, 1e-5)


@pytest.mark.thorough
def test_an_envelope_is_solved_in_full_and_no_single_strip_beats_it(tmp_path):
    file = tmp_path / "case.toml"
    text = FIG_3.read_text(encoding="utf-8").partition("[[loads]]")[0]
    file.write_text(text + '[live_load]\nintensity = "24 kN/m"\n', encoding="utf-8")
    case = thrustline.load(file)
    greatest = case.envelopes("girder_moment")["girder_moment"].max[6]
    strips = [{"kind": "uniform", "intensity": 24e3, "to": np.linspace(60, 140, 801)}]
    assert greatest == pytest.approx(
        solver().solve(case.inputs, strips).girder_moment[:, 6].max(), rel=1e-3
    )


@pytest.mark.parametrize(
    "assumptions",
    [{}, {"order": "first"}, {"hanger_tilt": "as-printed"}, TOWERS, EVERYTHING, LINEAR],
    ids=str,
)
def test_a_slack_cable_is_refused_with_the_critical_value(assumptions):
    uplift = [{"kind": "uniform", "intensity": np.array([[-80e3], [-400e3], [1e3]])}]
    got = solve(assumptions, uplift, girder_stiffness=np.array([[1e6], [5e10]]))
    assert got.status.tolist() == [[1, 1], [1, 1], [0, 0]]
    for design in np.ndindex(2, 2):
        (notice,) = got.notices(*design)
        assert "cable is slack" in notice.text and np.isnan(got.thrust[design])
        assert notice.values["dead"][0] == pytest.approx(H_G, rel=0.02)


def test_hangers_in_compression_and_large_deflections_warn():
    got = solve(loads=[{"kind": "uniform", "intensity": -70e3, "to": 80.0}], girder_stiffness=1e8)
    assert got.status == 0
    assert ["compression" in n.text for n in got.notices()] == [True, False]
    assert solve().notices() == []


@pytest.mark.parametrize(
    ("key", "inputs"),
    [
        ("girder_stiffness", {"girder_stiffness": [0.0] + [5e10] * 35}),
        ("girder_stiffness", {"girder_stiffness": 0.0}),
        ("shortest_hanger", {"shortest_hanger": 0.0}),
        ("shortest_hanger", {"side_span": 220.0}),
        ("prestress_load", {"prestress_load": -53e3}),
        ("segment_to", {"segment_to": [80.0]}),
        ("segment_to", {"segment_to": [421.0]}),
        (
            "segment_from",
            {"segment_from": [5.0, 0.0], "segment_to": [9.0, 6.0], "segment_stiffness": [1e9, 1e9]},
        ),
    ],
)
def test_impossible_inputs_are_named(key, inputs):
    (notice,) = solve(EVERYTHING, **inputs).notices()
    assert (notice.status, notice.key) == (2, key)


def test_the_printed_tilt_has_no_first_order():
    with pytest.raises(InputError, match="divides by N"):
        solver(order="first", hanger_tilt="as-printed")


@pytest.mark.thorough
def test_a_changed_law_of_bending_reaches_numbers_and_report(tmp_path):
    copy = edited_copy(tmp_path, "suspension-bridge", "Eq(bend, -M / EJ)", "Eq(bend, -7 * M / EJ)")
    file = tmp_path / "case.toml"
    text = FIG_3.read_text(encoding="utf-8")
    file.write_text(text.replace('"suspension-bridge"', f"'{copy}'"), encoding="utf-8")
    case = thrustline.load(FIG_3)
    softer = case.solve(girder_stiffness=case.inputs["girder_stiffness"] / 7)
    assert_close(thrustline.load(file).solve().deflection, softer.deflection, 1e-10)
    assert main(["report", str(file), "-o", str(tmp_path / "r.tex"), "--detail", "derivation"]) == 0
    report = (tmp_path / "r.tex").read_text(encoding="utf-8")
    assert f"{softer.deflection.max():.4g}" in report and r"\frac{7\,M_{x}}" in report
