"""The symmetric and the unsymmetric arch: properties, closed forms, precision and bad input.

The frame comparisons are reference cases, and the book's tables and formulas are in the audit.
"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq
from support import CASES, DATA, EXAMPLES, assert_close, assert_matches_exact, edited_copy

import thrustline
from thrustline._base.sources import locate
from thrustline._cli import main
from thrustline._solvers import solver_for

SPAN, RISE = 60.0, 12.0
ARCH = {
    "span": SPAN,
    "rise": RISE,
    "load_ratio": 2.5,
    "elastic_modulus": 3e10,
    "thermal_expansion": 1e-5,
    "crown_inertia": 0.5,
    "crown_area": 6.0,
    "section_ratio": 0.3,
    "stations": 13,
}
SKEW = ARCH | {"springing_difference": 4.0, "hinge_offset": 5.0, "load_skew": 0.2}
SURVEY = {
    "span": SPAN,
    "elastic_modulus": 3e10,
    "thermal_expansion": 1e-5,
    "survey_x": [0, 14, 33, 45, 60],
    "survey_height": [100, 109, 113, 111, 103],
    "survey_dead_load": [4e5, 3e5, 2e5, 2.5e5, 3.5e5],
    "survey_inertia": [1.5, 0.8, 0.5, 0.7, 1.2],
    "survey_area": [9, 7, 6, 6.5, 8],
    "stations": 3,
}
# The sets of assumptions are those of the reference cases, whose solvers are then generated once.
VARIANTS = {
    "crown": ("unsymmetric-arch", {}),
    "three": ("unsymmetric-arch", {"hinges": "three"}),
    "none": ("arch", {"hinges": "none", "axis": "quartic", "axial_strain": "full"}),
    "springings": ("arch", {"hinges": "springings", "axis": "parabola", "axial_strain": "none"}),
    "book": ("arch", {}),
}
THREE_HINGED = {"hinges": "three", "axial_strain": "full"}
SPLINE = {"hinges": "none", "axis": "spline", "sections": "surveyed", "shear_strain": True}
REACTIONS = [
    f"{side}_{name}" for side in ("left", "right") for name in ("thrust", "reaction", "moment")
]
FORCES = ["thrust", "x", "moment", "normal_force", "shear", "deflection", "axis_height", *REACTIONS]
SLAB = {"crown_depth": 1, "crown_load": 2e5, "crown_inertia": 1.0, "crown_area": 12.0}
LIMITS = {"allowable_stress": 5e6, "allowable_tension": 0}
CHECKS = ["compression_check", "tension_check", "greatest_normal_force"]
GRADIENT = {"kind": "temperature-gradient", "difference": 10, "depth": 0.5}


def solver(theory="arch", **assumptions):
    return solver_for(locate(theory), assumptions)


def solve(variant, loads=(), results=FORCES, **changes):
    theory, assumptions = VARIANTS[variant]
    inputs = (ARCH if theory == "arch" else SKEW) | changes
    solution = solver(theory, **assumptions).solve(inputs, loads, results)
    assert solution.status == 0, solution.notices()
    return solution


def point(at, force=1e5):
    return {"kind": "point", "force": force, "at": at}


def every_action(a, b, c, d):
    return [
        point(a, 3e5),
        {"kind": "uniform", "intensity": 2e4, "from": min(a, b), "to": max(a, b)},
        {"kind": "horizontal", "force": 1e5, "at": b},
        {"kind": "moment", "moment": 4e5, "at": c},
        {"kind": "braking", "force": -8e4, "at": d, "height": 1.5},
        {"kind": "temperature", "change": 15},
        {"kind": "shrinkage", "strain": 1e-4},
        {"kind": "spread", "distance": 0.004},
        {"kind": "settlement", "left": 0.003, "right": 0.008},
        {"kind": "rotation", "left": 2e-4, "right": -1e-4},
    ]


variants = pytest.mark.parametrize("variant", VARIANTS)
# Springings, stations and hinges are drawn as often as places between them.
places = st.sampled_from([0.0, 10.0, 30.0, 35.0, SPAN]) | st.floats(0.01, SPAN - 0.01)
station_numbers = st.integers(0, 12)


@variants
@given(a=places, b=places, c=station_numbers, d=station_numbers)
def test_reactions_balance_the_loads(variant, a, b, c, d):
    loads = every_action(a, b, 0, 5.0 * d)
    loads[2]["at"], loads[3]["at"] = 5.0 * c, b
    r = solve(variant, loads, [*REACTIONS, "axis_height"])
    strip, z = 2e4 * abs(a - b), r.axis_height
    assert r.left_reaction + r.right_reaction == pytest.approx(3e5 + strip, rel=1e-9)
    assert r.right_thrust - r.left_thrust == pytest.approx(2e4, rel=1e-9)
    overturning = 3e5 * a + strip * (a + b) / 2 + 1e5 * z[c] - 8e4 * (z[d] + 1.5) - 4e5
    held = r.right_reaction * SPAN + r.right_thrust * z[-1] + r.right_moment - r.left_moment
    assert held == pytest.approx(overturning, abs=0.01)


@pytest.mark.parametrize(
    ("variant", "hinges"),
    [("book", [6]), ("crown", [7]), ("springings", [0, 12]), ("three", [0, 7, 12])],
)
@given(a=places, b=places, c=st.floats(1, 59), d=st.floats(1, 59))
def test_hinges_carry_no_moment(variant, hinges, a, b, c, d):
    moment = solve(variant, every_action(a, b, c, d), ["moment"], crown_load=2e5).moment
    assert abs(moment[hinges]).max() < 1e-10 * abs(moment).max()


@variants
@given(i=station_numbers, j=station_numbers)
def test_deflections_are_reciprocal(variant, i, j):
    at_i, at_j = (solve(variant, [point(5.0 * k)], ["deflection"]).deflection for k in (i, j))
    assert at_i[j] == pytest.approx(at_j[i], rel=1e-8, abs=1e-14)


@variants
@given(i=station_numbers)
def test_influence_line_of_the_thrust_is_the_deflection_under_spread(variant, i):
    spread = solve(variant, [{"kind": "spread", "distance": 1}], ["deflection"]).deflection
    assert solve(variant, [point(5.0 * i, 1)], ["thrust"]).thrust == pytest.approx(
        spread[i], abs=1e-9
    )


@variants
@given(st.tuples(*[st.floats(0.5, 29.5) | st.floats(35.5, 59.5) | st.just(10.0)] * 4))
def test_a_mirrored_arch_gives_mirrored_results(variant, positions):
    loads = every_action(*positions)
    mirrored = every_action(*(SPAN - at for at in positions))
    for load, key in zip(mirrored[2:5], ("force", "moment", "force"), strict=True):
        load[key] *= -1
    for load in mirrored[-2:]:
        load["left"], load["right"] = load["right"], load["left"]
    flipped = {
        key: -SKEW[key] for key in SKEW.keys() - ARCH.keys() if variant in ("crown", "three")
    }
    if variant == "book":  # its spring is on one side, which horizontal loads can tell
        for load in (loads[2], loads[4], mirrored[2], mirrored[4]):
            load["force"] = 0
    one = solve(variant, loads, crown_load=2e5)
    other = solve(variant, mirrored, crown_load=2e5, **flipped)
    for name in ("moment", "normal_force", "deflection"):
        assert_close(other.results[name][::-1], one.results[name], 1e-8, name)
    assert other.right_reaction == pytest.approx(one.left_reaction, rel=1e-9)


@pytest.mark.parametrize("at", [0, 17, SPAN / 2, 44, SPAN])
def test_thrust_only_is_a_spring_at_the_right_abutment(at):
    push = [{"kind": "horizontal", "force": 3e5, "at": at}, point(21)]
    sprung = solve("book", push)
    spread = {"kind": "spread", "distance": sprung.right_thrust * SPAN / (3e10 * 6.0)}
    rigid = solve("book", [*push, spread], crown_area=1e12)
    for name in ("thrust", "moment", "deflection"):
        assert_close(sprung.results[name], rigid.results[name], 1e-8, name)


@pytest.mark.parametrize("variant", ["book", "crown", "three"])
@given(
    m=st.sampled_from([1, 1 + 1e-9]) | st.floats(1, 10), n=st.floats(0.05, 2), r=st.floats(0.1, 3)
)
def test_a_rigid_arch_on_its_thrust_line_has_no_moment(variant, m, n, r):
    laws = {"load_ratio": m, "section_ratio": n, "section_exponent": r}
    found = solve(variant, [], [*FORCES, "thrust_line"], crown_load=2e5, crown_area=1e15, **laws)
    assert abs(found.moment).max() < 1e-10 * found.thrust * RISE
    assert abs(found.shear).max() < 1e-10 * found.thrust
    assert_close(found.thrust_line, found.axis_height, 1e-10)


def test_the_unsymmetric_theory_contains_the_symmetric_one():
    loads, level = every_action(12, 41, 20, 33), dict.fromkeys(SKEW.keys() - ARCH.keys(), 0)
    general = solve("three", loads, [*FORCES, "conjugate_angle"], crown_load=2e5, **level)
    special = solver(**THREE_HINGED).solve(ARCH | {"crown_load": 2e5}, loads, FORCES)
    for name in FORCES:
        assert_close(general.results[name], special.results[name], 1e-10, name)
    assert general.conjugate_angle == pytest.approx(0, abs=1e-14)


@pytest.mark.thorough
def test_a_fine_survey_converges_on_the_arch_that_it_samples():
    loads, spline = every_action(12, 41, 20, 33), solver("unsymmetric-arch", **SPLINE)
    laws = SKEW | {"crown_load": 2e5, "section_exponent": 2}
    errors = []
    for count in (25, 97):
        wanted = ["x", "axis_height", "axis_slope"]
        x, z, slope = solve("crown", [], wanted, **laws | {"stations": count}).results.values()
        xi, secant = 1 - x / 30, np.hypot(1, slope)
        survey = SURVEY | {
            "survey_x": list(x),
            "survey_height": list(z),
            "survey_dead_load": list(2e5 * (1 + 0.2 * xi + 1.5 * (1 - (z - x / 15) / RISE))),
            "survey_inertia": list(0.5 * secant / (1 - 0.7 * xi**2)),
            "survey_area": list(6 * secant),
            "stations": 13,
        }
        exact = solver("unsymmetric-arch", hinges="none", shear_strain=True).solve(laws, loads)
        errors.append(abs(spline.solve(survey, loads).moment - exact.moment).max())
    assert errors[1] < errors[0] / 12
    assert errors[1] < 0.002 * abs(exact.moment).max()


@pytest.mark.parametrize("stations", [2, 12, 25])
def test_stations_do_not_change_the_solution(stations):
    loads = every_action(12, 41, 20, 33)
    usual, other = (solve("book", loads, None, stations=n) for n in (13, stations))
    assert other.crown_deflection == usual.crown_deflection
    assert other.moment[[0, -1]] == pytest.approx(usual.moment[[0, -1]], rel=1e-13)


def test_rounding_does_not_move_a_load_across_its_station():
    span, wanted = 79.64, ["x", "shear", "axis_slope", "hinge_shear"]
    for i in range(1, 12):
        at = span * i / 12
        near = [np.nextafter(at, 0), at, np.nextafter(at, span), at + (-1e-7 if i <= 6 else 1e-7)]
        shears = [solve("book", [point(a)], wanted, span=span).shear[i] for a in near]
        assert shears == pytest.approx([shears[-1]] * 4, rel=1e-6)


@pytest.mark.parametrize(("at", "side"), [(0, "left"), (SPAN, "right")])
def test_a_load_on_a_springing_goes_into_the_abutment(at, side):
    found = solve("book", [point(at)])
    assert found.results[f"{side}_reaction"] == 1e5
    assert not found.shear.any() and not found.moment.any()


def test_a_moment_on_a_hinged_springing_bends_the_arch():
    couple = {"kind": "moment", "moment": 1e5, "at": 0}
    found = solve("springings", [couple], section_ratio=1)
    assert found.moment[0] == pytest.approx(-1e5)
    assert found.thrust == pytest.approx(-5 * 1e5 / (8 * RISE))


def test_stresses_and_checks_of_a_three_hinged_slab():
    slab = {"crown_depth": 1, "load_ratio": 1, "section_ratio": 1, "crown_load": 2e5}
    limits = {"allowable_stress": 5e6, "allowable_tension": 0, "stations": 5}
    half = {"kind": "uniform", "intensity": 3e4, "to": 30}
    level = dict.fromkeys(SKEW.keys() - ARCH.keys(), 0)
    found = solve("three", [half], None, **slab | limits | level)
    H, M, secant = 2.15e5 * SPAN**2 / (8 * RISE), 3e4 * SPAN**2 / 64, np.hypot(1, 0.4)
    depth = secant ** (1 / 3)
    mean, bending = H * secant / (6 * depth), M / depth**2
    assert found.upper_stress[[1, 3]] == pytest.approx([-mean - bending, -mean + bending])
    assert found.lower_stress[[1, 3]] == pytest.approx([-mean + bending, -mean - bending])
    # The checks are those of the whole arch, whose worst section is not quite a quarter point.
    x = np.linspace(0, 30, 30001)
    slope, M = 0.8 * (1 - x / 30), 3e4 * x * (30 - x) / 4
    secant, shear = np.hypot(1, slope), 3e4 * (15 - x) / 2
    depth = secant ** (1 / 3)
    means = [(H * secant + side * shear * slope / secant) / (6 * depth) for side in (1, -1)]
    assert found.compression_check == pytest.approx(np.max(means + M / depth**2) / 5e6)
    assert found.tension_check == pytest.approx(np.max(M / depth**2 / means))


@pytest.mark.thorough
def test_checks_need_their_inputs_and_fail_the_command(capsys):
    assert not {"upper_stress", "tension_check"} & solve("book", [point(9)], None).results.keys()
    bridge = str(EXAMPLES / "gmuendertobel.toml")
    assert main(["solve", bridge, "--set", "allowable_tension=0 MPa"]) == 1
    assert "tension_check" in capsys.readouterr().err


def test_an_unloaded_arch_has_every_result():
    limits = {"crown_depth": 1, "allowable_stress": 5e6, "allowable_tension": 0}
    found = solve("book", [], ["thrust_line", "axis_height", "tension_check"], **limits)
    assert found.tension_check == 0
    assert_close(found.thrust_line, found.axis_height, 0)


@pytest.mark.thorough
def test_the_improved_axis_evens_out_the_edge_stresses():
    case = thrustline.load(EXAMPLES / "gmuendertobel.toml", inputs={"stations": 5})

    def at_quarter(case):
        found = case.envelopes("upper_stress", "lower_stress")
        edges = [found[name].min[1] for name in ("upper_stress", "lower_stress")]
        return found.derived["axis_shift"][1], min(edges), abs(edges[0] - edges[1])

    shift, worst, uneven = at_quarter(case)
    improved = {"stations": 5, "offset_ratio": shift / case.inputs["rise"]}
    _, better, still_uneven = at_quarter(thrustline.load(case.path, inputs=improved))
    assert shift > 0 and better > worst
    # The shift also takes 1.8 H η / f from the thrust (eq. III-43a), at the depth 0.2 f.
    assert still_uneven / uneven == pytest.approx(1.8 * 0.2, abs=0.02)


def test_a_slender_arch_warns():
    assert not solve("book", crown_load=2e5).notices()
    (notice,) = solve("book", crown_load=2e5, crown_inertia=0.04).notices()
    assert "buckling" in notice.text


@pytest.mark.parametrize("m", [1, 1 + 1e-9, 3.5])
def test_the_arch_matches_exact_evaluation(m):
    inputs = ARCH | {"load_ratio": m, "crown_load": 2e5, "section_exponent": 0.125, "stations": 4}
    wanted = ["thrust", "moment", "crown_deflection", "normal_force", "left_reaction"]
    assert_matches_exact(solver(), inputs, [point(17)], wanted)


@pytest.mark.parametrize("m", [1, 1 + 1e-9, 1.02, 1.021])
def test_the_skew_axis_matches_exact_evaluation_and_the_books_formula(m):
    inputs = SKEW | {"load_ratio": m, "crown_load": 2e5, "stations": 5}
    wanted = ["axis_height", "axis_slope", *(["moment"] if m < 1.01 else [])]
    found = assert_matches_exact(solver("unsymmetric-arch"), inputs, [], wanted)
    k = np.arccosh(m)
    skewed = (
        (np.cosh(k / 2) - 1 + 0.2 * (np.sinh(k / 2) / np.sinh(k) - 0.5)) / (m - 1)
        if m > 1.01
        else 0.225
    )
    assert found.axis_height[1] == pytest.approx(1 + RISE * (1 - skewed), rel=1e-9)


@pytest.mark.thorough
def test_the_surveyed_arch_matches_exact_evaluation():
    wanted = ["thrust", "moment", "conjugate_angle"]
    assert_matches_exact(solver("unsymmetric-arch", **SPLINE), SURVEY, [], wanted)


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"survey_x": [0, 33, 14, 45, 60]}, "survey_x"),
        ({"survey_x": [0, 14, 14, 45, 60]}, "survey_height"),
        ({"survey_x": [0, 14, 14, 14, 60]}, "survey_x"),
        ({"self_weight": 1e4}, "self_weight"),
        ({"survey_x": [0, 14, 33, 45, 59]}, "survey_x"),
        ({"survey_x": [1, 14, 33, 45, 60]}, "survey_x"),
        ({"survey_height": [12, 3, 0, 2, 9]}, "survey_height"),
        ({"survey_depth": 0.5}, "survey_depth"),
        ({"hinge_offset": -30}, "hinge_offset"),
    ],
)
def test_impossible_geometry_is_rejected(change, key):
    solution = solver("unsymmetric-arch", **SPLINE).solve(SURVEY | change)
    assert solution.status == 2
    assert solution.notices()[0].key == key


@pytest.mark.thorough
def test_a_changed_equation_changes_numbers_and_report(tmp_path):
    """With the load law doubled, the same curve needs twice the thrust."""
    copy = edited_copy(tmp_path, "arch", "return self.g_s * (", "return 2 * self.g_s * (")
    case = (EXAMPLES / "mosel.toml").read_text(encoding="utf-8").partition("[[loads]]")[0]
    thrusts, reports = [], []
    for number, theory in enumerate(["arch", copy.name]):
        path = tmp_path / f"{number}.toml"
        path.write_text(case.replace('"arch"', f'"{theory}"'), encoding="utf-8")
        thrusts.append(thrustline.load(path).solve().thrust)
        assert main(["report", str(path), "-o", str(path.with_suffix(".tex"))]) == 0
        reports.append(path.with_suffix(".tex").read_text(encoding="utf-8"))
    assert thrusts[1] == pytest.approx(2 * thrusts[0], rel=1e-12)
    for report, own, other in zip(reports, thrusts, thrusts[::-1], strict=True):
        digits = report.replace(r"\,", "")
        assert f"{own / 1000:.0f}" in digits and f"{other / 1000:.0f}" not in digits


def said(solution, words):
    return any(words in notice.text for notice in solution.notices())


def test_a_check_sees_the_peak_between_stations():
    case = thrustline.load(DATA / "bridges" / "check-between-stations.toml")
    found = solver(**THREE_HINGED).solve(case.inputs, case.loads)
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


@pytest.mark.parametrize(
    "load",
    [
        point(13.7),
        {"kind": "uniform", "intensity": 1e5, "from": 13.2, "to": 14.2},
        {"kind": "moment", "moment": 1e6, "at": 13.7},
    ],
)
def test_tension_under_a_load_warns_between_the_sections_that_are_tried(load):
    def loaded(scale):
        size = {key: scale * load[key] for key in load.keys() & {"force", "intensity", "moment"}}
        return solve("book", [load | size], None, **SLAB, stations=2001)

    def excess(scale):
        found = loaded(scale)
        return max(found.upper_stress.max(), found.lower_stress.max()) - 3e10 / 1e5

    limit = brentq(excess, 0.1, 100, rtol=1e-4)
    assert said(loaded(1.01 * limit), "has tension")
    assert not said(loaded(0.99 * limit), "has tension")


def test_the_command_gives_the_greatest_normal_force_but_a_batch_does_not_search(capsys):
    assert "greatest_normal_force" not in solve("book", results=None).results
    assert main(["solve", str(CASES / "arch-gmuendertobel" / "case.toml")]) == 0
    assert "greatest_normal_force" in capsys.readouterr().out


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
    ends, fine = (case.solve(stations=count, results=["deflection"]) for count in (2, 201))
    assert ends.extremes["deflection"].max == pytest.approx(fine.deflection.max(), 1e-3)


@pytest.mark.parametrize(
    ("weak", "frame"), [((11.6, 28.2), 6.77), ((0.1, 13.2, 26.6, 39.7), 1.626)]
)
def test_short_weak_stretches_buckle_as_in_a_frame(weak, frame):
    """The factors are those of plane frames with beams of 0.25 m, and shorter in the stretches."""
    steps = ((0, 0.1), (0, 2e-4), (0.2, 2e-4), (0.2, 0.1))
    points = [(x + dx, J) for x in weak for dx, J in steps] + [(0, 0.1), (20, 0.1), (40, 0.1)]
    x, J = np.transpose(sorted(points, key=lambda point: point[0]))
    survey = {"survey_x": [*x], "survey_height": [*x * (40 - x) / 50], "survey_inertia": [*J]}
    inputs = SURVEY | survey | {"span": 40, "survey_area": 2, "survey_dead_load": 1.5e5}
    found = solver("unsymmetric-arch", **SPLINE).solve(inputs, [], ["buckling_factor"])
    assert found.buckling_factor == pytest.approx(frame, 0.005)
    (estimate,) = (n.values["factor"][0] for n in found.notices() if "is slender" in n.text)
    assert 0.7 * frame < estimate < frame


def test_a_section_law_with_a_short_weak_stretch_warns():
    assert said(solve("book", section_ratio=30, section_exponent=50), "so short a stretch")
    assert not said(solve("book", section_ratio=1e-4), "so short a stretch")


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
