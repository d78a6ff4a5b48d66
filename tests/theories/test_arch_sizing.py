"""The sizing of chapter IV: against the book, against `arch`, and at its limits."""

import numpy as np
import pytest
from support import EXAMPLES, assert_close, assert_matches_exact, edited_copy

import thrustline
from thrustline._base.errors import NoSolutionError
from thrustline._base.sources import locate
from thrustline._cli import main
from thrustline._solvers import solver_for
from thrustline._studies.live import LiveLoad, envelopes

HANDED_ON = [
    "load_ratio",
    "section_ratio",
    "crown_inertia",
    "crown_area",
    "crown_load",
    "crown_depth",
]
SHARED = ["span", "rise", "elastic_modulus", "thermal_expansion", "width_ratio"]


def mosel(**assumptions):
    return thrustline.load(EXAMPLES / "mosel-sizing.toml", assumptions)


def test_mosel_has_the_books_depths():
    result = mosel().solve()
    assert result.crown_depth == pytest.approx(0.68, abs=0.005)
    assert result.sixth_depth == pytest.approx(0.75, abs=0.005)
    assert result.springing_depth == pytest.approx(1.26, abs=0.005)
    assert result.load_ratio == pytest.approx(3.75, abs=0.005)
    assert result.hinge_mass / 6.6 == pytest.approx(188, rel=0.01)
    assert result.depth[[0, 12, 24]] == pytest.approx(
        [result.springing_depth, result.crown_depth, result.springing_depth]
    )
    assert any("The springing has tension" in warning for warning in result.warnings)


def test_sized_depths_just_pass_when_given():
    sized = mosel().solve()
    given = mosel()
    solver = solver_for(locate("arch-sizing"), {"depths": "given"})
    depths = {"crown_depth": sized.crown_depth, "springing_depth": sized.springing_depth}
    names = [
        "compression_check",
        "springing_stress",
        "longest_span_at_depth",
        "volume",
        "hinge_mass",
    ]
    checked = assert_matches_exact(solver, given.inputs | depths, results=names)
    assert checked.compression_check == pytest.approx(1)
    assert checked.springing_stress == pytest.approx(given.inputs["allowable_stress"])
    assert checked.longest_span_at_depth == pytest.approx(46.7)


def test_given_depths_with_tension_fail_their_check():
    assumptions = {"depths": "given", "no_tension": True}
    case = thrustline.load(
        EXAMPLES / "mosel-sizing.toml",
        assumptions,
        {"crown_depth": "0.7 m", "springing_depth": "1.3 m"},
    )
    result = case.solve()
    assert result.compression_check < 1 < result.tension_check
    assert result.tension_check == pytest.approx(result.springing_depth_without_tension / 1.3)


def test_reaction_and_normal_force_are_those_of_the_whole_arch():
    case = mosel(coefficients="fitted")
    sized, given = case.solve(), case.inputs
    inputs = {k: given[k] for k in SHARED} | {k: sized.results[k] for k in HANDED_ON}
    loads = [
        {"kind": "uniform", "intensity": given["traffic_load"] * given["width"]},
        {"kind": "temperature", "change": given["temperature_change"]},
    ]
    arch = solver_for(locate("arch")).solve(inputs, loads, ["left_reaction", "normal_force"])
    assert sized.left_reaction == sized.right_reaction == pytest.approx(arch.left_reaction)
    assert sized.greatest_normal_force == pytest.approx(abs(arch.normal_force).max(), rel=2e-3)


def compression_by_arch(case, sized):
    """The greatest compression at each station, over live load and temperature."""
    inputs = {k: case.inputs[k] for k in SHARED} | {k: sized.results[k] for k in HANDED_ON}
    live = LiveLoad(case.inputs["traffic_load"] * case.inputs["width"])
    found = [
        envelope
        for change in np.array([1, -1]) * case.inputs["temperature_change"]
        for envelope in envelopes(
            solver_for(locate("arch")), inputs, [{"kind": "temperature", "change": change}], live,
            ["upper_stress", "lower_stress"],
        ).values()
    ]  # fmt: skip
    return -np.min([envelope.min for envelope in found], axis=0)


def test_the_arch_theory_confirms_a_fitted_sizing():
    fitted = {"coefficients": "fitted", "comparison": "none"}
    case = thrustline.load(EXAMPLES / "gmuendertobel-sizing.toml", fitted)
    used = compression_by_arch(case, case.solve()) / case.inputs["allowable_stress"]
    assert_close(used[[0, 8, 16, 24]], np.ones(4), 0.015)
    assert used.max() < 1.04


def test_a_section_law_that_leaves_thin_sections_is_warned_of():
    case = mosel(coefficients="fitted")
    sized = case.solve()
    assert compression_by_arch(case, sized).max() > 1.1 * case.inputs["allowable_stress"]
    assert any("can be overstressed" in warning for warning in sized.warnings)


def test_spans_end_near_the_longest():
    case = mosel()
    longest = case.solve().longest_span
    spans = np.linspace(5, 1.5 * longest, 60)
    result = case.solve(span=spans)
    solved = result.status == 0
    assert (np.diff(solved.astype(int)) <= 0).all()
    assert spans[solved].max() == pytest.approx(longest, rel=0.05)
    assert (np.diff(result.crown_depth[solved]) > 0).all()
    with pytest.raises(NoSolutionError, match=r"the longest span is about 5\d"):
        case.solve(span=60.0)


def test_without_tension_the_springing_grows_and_short_spans_are_refused():
    case = mosel(no_tension=True)
    result = case.solve()
    assert result.springing_depth == pytest.approx(result.springing_depth_without_tension)
    assert result.springing_stress < 0.9 * case.inputs["allowable_stress"]
    assert not any("has tension" in warning for warning in result.warnings)
    shortest = case.solve(span=16.0).shortest_span
    assert 15 < shortest < 16 < result.shortest_span < 1.3 * shortest
    with pytest.raises(NoSolutionError, match="free of tension"):
        case.solve(span=15.0)


def test_the_hinge_pays_on_flat_arches_until_no_hingeless_one_exists():
    case = thrustline.load(EXAMPLES / "gmuendertobel-sizing.toml")
    result = case.solve(rise=np.array([25.5, 23.0]))
    assert result.cost_ratio[1] < 1 < result.cost_ratio[0]
    assert_close(
        result.cost_ratio * result.hingeless_volume, result.volume + 0.02 * result.hinge_mass, 1e-12
    )
    with pytest.raises(NoSolutionError, match="longest hingeless arch"):
        case.solve(rise=15.0)


def test_a_springing_lighter_than_the_crown_is_refused():
    with pytest.raises(NoSolutionError, match="times the crown's"):
        mosel().solve(span=30.0, deck_load=5e4, springing_deck_load=0.0)


def test_the_axis_law_is_the_arch_theorys(tmp_path):
    """A dead load that grows twice as fast has the thrust line of the load ratio 2 m - 1."""
    copy = edited_copy(tmp_path, "arch-sizing", "(self.m - 1) * shape", "2 * (self.m - 1) * shape")
    inputs = mosel().inputs
    edited = solver_for(locate(str(copy))).solve(inputs)
    k = np.arccosh(2 * edited.load_ratio - 1)
    factor = (np.cosh(k) - 1) / (4 * k**2)
    assert edited.dead_thrust == pytest.approx(factor * edited.crown_load * 46.7**2 / 6.29)
    assert edited.crown_depth > 1.1 * mosel().solve().crown_depth


@pytest.mark.thorough
def test_a_design_on_which_mixed_passes_lose_their_way_is_still_sized():
    site = {"span": 30.0, "rise": 10.0, "deck_load": 15e3, "springing_deck_load": 33e3}
    site |= {"traffic_load": 3.4e3, "allowable_stress": 8.3e6, "elastic_modulus": 16e9}
    sized = mosel(coefficients="fitted", no_tension=True).solve(**site, temperature_change=5.5)
    assert sized.sixth_depth == pytest.approx(sized.sixth_depth_without_tension)
    assert sized.springing_depth == pytest.approx(sized.springing_depth_without_tension)
    assert max(sized.sixth_stress, sized.springing_stress) < 8.3e6


def test_the_new_case_runs_with_every_further_demand(tmp_path, capsys):
    chosen = ["depths=given", "no_tension=true", "comparison=hingeless"]
    assert main(["new", "arch-sizing", *(f"--assume={choice}" for choice in chosen)]) == 0
    (case := tmp_path / "new.toml").write_text(capsys.readouterr().out, encoding="utf-8")
    assert main(["solve", str(case)]) == 0
