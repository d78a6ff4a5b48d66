"""The tied arch: its methods against each other and against statics, and its live loads."""

import numpy as np
import pytest
from support import EXAMPLES, assert_close, assert_matches_exact, edited_copy, influence_lines

import thrustline
from thrustline._base.errors import InputError
from thrustline._base.sources import locate
from thrustline._solvers import solver_for
from thrustline._studies.live import LiveLoad, envelopes

EVEN = {
    "span": 96.0,
    "rise": 15.0,
    "hangers": 11,
    "elastic_modulus": 210e9,
    "arch_inertia": 0.01,
    "arch_area": 0.08,
    "girder_inertia": 0.09,
    "girder_area": 0.09,
    "hanger_area": 0.004,
}
SIDES = {"side_span": [22.0, 29.0], "side_panels": 2}
NO_AXIAL_STRAIN = {"arch_area": 1e9, "girder_area": 1e9}
LOADS = [
    {"kind": "uniform", "intensity": 30e3, "from": 7.0, "to": 59.0},
    {"kind": "point", "force": 400e3, "at": 83.0},
]
RESULTS = ("thrust", "girder_moment", "arch_moment", "deflection", "hanger_force")
# Each variant is generated once, so the tests keep to a few.
ELASTIC = {"hanger_stretch": True, "arch_section": "secant"}
CONTINUOUS = ELASTIC | {"spans": "three-continuous"}


def solver(method="moment-sharing", **assumptions):
    return solver_for(locate("tied-arch"), {"method": method, **assumptions})


def point(at, force=1.0):
    return {"kind": "point", "force": force, "at": at}


def stepped(hangers, side_panels=0):
    rng = np.random.default_rng(hangers)
    counts = {"arch": hangers + 1, "girder": hangers + 1 + 2 * side_panels, "hanger": hangers}
    sections = {
        name: list(value * rng.uniform(0.6, 1.4, counts[name.split("_")[0]]))
        for name, value in EVEN.items()
        if name.endswith(("inertia", "area"))
    }
    return EVEN | sections | {"hangers": hangers} | (SIDES if side_panels else {})


VARIANTS = {
    "sharing": ("moment-sharing", {}),
    "sharing, side spans": ("moment-sharing", CONTINUOUS),
    "exact, side spans": ("exact", CONTINUOUS),
    "langer, side spans": ("langer", CONTINUOUS),
    "bowstring": ("bowstring", ELASTIC),
}
each_variant = pytest.mark.parametrize(("method", "chosen"), VARIANTS.values(), ids=VARIANTS)


@each_variant
@pytest.mark.parametrize("hangers", [1, 3])
def test_generated_code_equals_the_derivation(method, chosen, hangers):
    inputs = stepped(hangers, 2 * ("spans" in chosen))
    results = [name for name in RESULTS if (method, name) not in ZERO] + ["arch_normal_force"]
    assert_matches_exact(solver(method, **chosen), inputs, LOADS, results)


ZERO = {("langer", "arch_moment"), ("bowstring", "girder_moment")}


@each_variant
def test_a_batch_equals_its_designs(method, chosen):
    inputs, rises = stepped(7, 2 * ("spans" in chosen)), np.linspace(8, 24, 400)
    batch = solver(method, **chosen).solve(inputs | {"rise": rises}, LOADS)
    single = solver(method, **chosen).solve(inputs | {"rise": rises[123]}, LOADS)
    for name in RESULTS:
        assert_close(batch.results[name][123], single.results[name], 1e-9, name)


@each_variant
def test_a_mirrored_bridge_gives_mirrored_results(method, chosen):
    inputs = stepped(6, 2 * ("spans" in chosen))
    mirror = {name: x[::-1] if isinstance(x, list) else x for name, x in inputs.items()}
    length = inputs["span"] + sum(inputs.get("side_span", ()))
    strip = LOADS[0] | {"from": length - LOADS[0]["to"], "to": length - LOADS[0]["from"]}
    one = solver(method, **chosen).solve(inputs, LOADS)
    other = solver(method, **chosen).solve(mirror, [strip, point(length - 83, 400e3)])
    for name in RESULTS:
        assert_close(np.flip(other.results[name]), one.results[name], 1e-9, name)


@pytest.mark.parametrize(
    ("method", "chosen", "vanishing"),
    [("langer", CONTINUOUS, "arch_inertia"), ("bowstring", ELASTIC, "girder_inertia")],
)
def test_langer_and_bowstring_are_limits_of_the_frame(method, chosen, vanishing):
    inputs = stepped(5, 2 * ("spans" in chosen))
    del inputs[vanishing]
    limit = solver(method, **chosen).solve(inputs, loads := [point(32 + 22 * ("spans" in chosen))])
    assert solver(method, **chosen).solve(inputs | {vanishing: 0}, loads).thrust == limit.thrust
    frame = solver("exact", **chosen).solve(inputs | {vanishing: 1e-11}, loads)
    for name in RESULTS:
        if (method, name) in ZERO:
            assert not limit.results[name].any()
        else:
            assert_close(limit.results[name], frame.results[name], 1e-6, name)


@pytest.mark.parametrize(("chosen", "at"), [(ELASTIC, [24]), (CONTINUOUS, [9, 46, 130])])
def test_sharing_is_exact_for_constant_k_loads_at_hangers_and_no_strain(chosen, at):
    inputs = EVEN | SIDES | NO_AXIAL_STRAIN | {"hanger_area": 1e9}
    loads = [point(x) for x in at]
    shared, frame = (solver(m, **chosen).solve(inputs, loads) for m in ("moment-sharing", "exact"))
    for name, value in shared.results.items():
        assert_close(value, frame.results[name], 1e-7, name)


def test_the_correction_for_stretch_gives_the_frames_hanger_forces():
    inputs, loads = EVEN | NO_AXIAL_STRAIN, [point(40.0)]
    shared, frame = (solver(m, **ELASTIC).solve(inputs, loads) for m in ("moment-sharing", "exact"))
    assert_close(shared.hanger_force, frame.hanger_force, 1e-3)
    rigid = solver(**ELASTIC).solve(inputs | {"hanger_area": 1e9}, loads)
    change = shared.hanger_force - rigid.hanger_force
    assert change[4] < -0.01 and change[3] > 0.005 and change[5] > 0.005


def test_limp_side_spans_leave_the_single_span():
    limp = {"girder_inertia": [1e-12] * 2 + [0.09] * 12 + [1e-12] * 2}
    three = solver("exact", **CONTINUOUS).solve(EVEN | SIDES | limp, [point(22 + 37.0)])
    one = solver("exact", **ELASTIC).solve(EVEN, [point(37.0)])
    assert_close(three.girder_moment[2:-2], one.girder_moment, 1e-8)
    assert_close(three.hanger_x, one.hanger_x + 22, 1e-14)


def test_arch_and_girder_together_take_the_side_spans_moment():
    found = thrustline.load(EXAMPLES / "tied-arch-side-spans.toml").solve()
    piers = np.isin(found.x, found.pier_x)
    assert found.pier_x == pytest.approx([24, 104]) and (found.pier_moment < 0).all()
    assert_close((found.girder_moment + found.arch_moment)[piers], found.pier_moment, 1e-12)


def test_a_bowstring_has_no_side_spans():
    with pytest.raises(InputError, match="cannot run on over side spans"):
        solver("bowstring", spans="three-continuous")


def test_a_list_for_the_girder_must_cover_the_side_spans():
    with pytest.raises(InputError, match="girder_inertia.*16 in all, not 12"):
        solver("exact", **CONTINUOUS).solve(EVEN | SIDES | {"girder_inertia": [0.09] * 12})


def warnings(method, inputs, loads=LOADS, **chosen):
    return [str(notice) for notice in solver(method, **chosen).solve(inputs, loads).notices()]


def test_only_moment_sharing_warns_of_its_error():
    (general,) = thrustline.load(EXAMPLES / "szeged.toml").solve().warnings
    assert "22 % in arch moment" in general and 'method = "exact"' in general
    assert "below 5" in warnings("moment-sharing", EVEN | {"arch_inertia": 0.03})[1]
    assert not warnings("exact", EVEN, **ELASTIC)


def test_a_hanger_in_compression_warns_and_an_unloaded_one_does_not():
    assert not warnings("bowstring", EVEN, [point(37.0, 1e5)], **ELASTIC)
    (warning,) = warnings("bowstring", EVEN, [point(37.0, -1e5)], **ELASTIC)
    assert "compression" in warning


def test_the_hangers_influence_line_is_the_langer_line_with_a_peak():
    positions = np.linspace(0, 96, 13)
    inputs = EVEN | {"hanger_area": 1e9}
    thrust, hangers = (
        influence_lines(solver(**ELASTIC), inputs, name, positions)
        for name in ("thrust", "hanger_force")
    )
    langer = 8 * 15 * 8 / 96**2 * thrust[:, None]
    assert_close(hangers, 0.9 * langer + 0.1 * np.eye(13, 11, -1), 1e-9)


@pytest.mark.parametrize(("method", "chosen"), [("moment-sharing", ELASTIC), ("exact", CONTINUOUS)])
def test_envelopes_equal_the_areas_of_the_influence_lines(method, chosen):
    bridge, inputs = solver(method, **chosen), EVEN | SIDES | {"hangers": 5}
    names = ["thrust", "girder_moment", "arch_moment", "hanger_force"]
    found = envelopes(bridge, inputs, LOADS, LiveLoad(intensity=20e3), names)
    dead = bridge.solve(inputs, LOADS)
    edges = np.linspace(0, dead.x[-1], 4001)
    strips = {"kind": "uniform", "intensity": 20e3, "from": edges[:-1], "to": edges[1:]}
    parts = bridge.solve(inputs, [strips])
    for name in names:
        part, base = parts.results[name], dead.results[name]
        assert_close(found[name].max, base + part.clip(min=0).sum(axis=0), 1e-5, name)
        assert_close(found[name].min, base + part.clip(max=0).sum(axis=0), 1e-5, name)


def test_the_worst_place_of_an_axle_is_found_for_every_hanger():
    bridge = solver(**ELASTIC)
    found = envelopes(bridge, EVEN, [], LiveLoad(axles=[(1e5, 0.0)]), ["hanger_force"])
    every = bridge.solve(EVEN, [point(np.linspace(0, 96, 4801), 1e5)]).hanger_force
    assert_close(found["hanger_force"].max, every.max(axis=0), 1e-5)


@pytest.mark.thorough
def test_an_edited_curvature_equation_changes_the_sharing(tmp_path):
    old = "Eq(M_V / (E * J_V), M_B / (E * J_B * cos(phi))"
    path = edited_copy(tmp_path, "tied-arch", old, old.replace("M_B /", "2 * M_B /"))
    before, after = solver().solve(EVEN, LOADS), solver_for(locate(str(path))).solve(EVEN, LOADS)
    ratio = before.girder_moment[1:-1] / before.arch_moment[1:-1]
    assert_close(after.girder_moment[1:-1] / after.arch_moment[1:-1], 2 * ratio, 1e-12)
