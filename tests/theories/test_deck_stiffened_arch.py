"""The deck-stiffened arch near and past buckling, and the kernel that finds the critical value."""

import json

import numpy as np
import pytest
from support import DATA, EXAMPLES, assert_close, assert_matches_exact, edited_copy, own_solver

import thrustline
from thrustline._base.sources import locate
from thrustline._solvers import solver_for

SPAN, RISE, EJ = 72.0, 9.0, 5e9
INPUTS = {
    "span": SPAN,
    "rise": RISE,
    "panels": 12,
    "girder_stiffness": EJ,
    "arch_modulus": 34e9,
    "arch_area": 1.8,
    "thermal_expansion": 1e-5,
    "dead_load": 115e3,
}
CURVATURE = 8 * RISE / SPAN**2
HALF = [{"kind": "uniform", "intensity": 10e3, "to": 36.0}]
UNSYMMETRIC = np.linspace(2e9, 9e9, 12).tolist()


def solver(order="second"):
    return solver_for(locate("deck-stiffened-arch"), {"order": order})


def solve(loads=HALF, order="second", results=None, **inputs):
    return solver(order).solve(INPUTS | inputs, loads, results)


def band_singular_at(half_waves, panels):
    """Where eq. 5 alone is singular for a constant stiffness."""
    angle = half_waves * np.pi / panels
    return 6 * EJ * (panels / SPAN) ** 2 * 4 * np.sin(angle / 2) ** 2 / (4 + 2 * np.cos(angle))


def at_thrust(N, loads=HALF, **inputs):
    """The dead load that brings the whole thrust to N, and the solution at that fixed N."""
    fixed = solve(loads, "quasi-linear", dead_load=0.0, assumed_live_thrust=N, **inputs)
    return (N - fixed.live_thrust) * 8 * inputs.get("rise", RISE) / SPAN**2, fixed


def test_the_module_matches_exact_evaluation():
    inputs = INPUTS | {"panels": 4, "girder_stiffness": [4e9, 7e9, 5e9, 6e9]}
    loads = [*HALF, {"kind": "temperature", "change": -15.0}]
    assert_matches_exact(solver(), inputs, loads, list(solver().spec.results))


@pytest.mark.parametrize("order", ["second", "first", "quasi-linear"])
@pytest.mark.parametrize("panels", [3, 12, 2400])
def test_buckling_is_a_full_wave(order, panels):
    got = solve(order=order, panels=panels).buckling_thrust
    assert got == pytest.approx(band_singular_at(2, panels), rel=1e-10)


@pytest.mark.parametrize("panels", [12, 200])
def test_the_arch_solves_on_and_around_the_singular_band(panels):
    N = band_singular_at(1, panels) * (1 + np.array([-1e-2, -1e-8, 0, 1e-8, 1e-2]))
    dead_load, _ = at_thrust(N, panels=panels)
    got = solve(dead_load=dead_load, panels=panels)
    assert_close(got.thrust, N, 1e-10)
    moments = got.girder_moment
    assert_close(moments[2], (moments[1] + moments[3]) / 2, 1e-7)
    assert_close(moments[2], (moments[0] + moments[4]) / 2, 1e-4)
    assert_close(
        solve(dead_load=float(dead_load[2]), panels=panels).girder_moment, moments[2], 1e-7
    )


@pytest.mark.parametrize("stiffness", [UNSYMMETRIC, UNSYMMETRIC[::-1]])
def test_unsymmetric_stiffness_solves_up_to_95_per_cent_of_buckling(stiffness):
    loads = [HALF[0] | {"intensity": 2e3}]
    N = np.linspace(0.1, 0.95, 18) * solve(girder_stiffness=stiffness).buckling_thrust
    dead_load, fixed = at_thrust(N, loads, girder_stiffness=stiffness)
    got = solve(loads, dead_load=dead_load, girder_stiffness=stiffness)
    assert_close(got.thrust, N, 1e-10)
    assert_close(got.deflection, fixed.deflection, 1e-8)


def test_of_two_roots_the_lower_is_taken_and_without_one_the_arch_buckles():
    flat, loads = {"rise": 0.6}, [{"kind": "uniform", "intensity": 1e3}]
    N = np.linspace(0.3, 0.99, 300) * solve([], dead_load=0.0, **flat).buckling_thrust
    dead_load, _ = at_thrust(N, loads, **flat)
    peak = np.nanargmax(dead_load)
    assert 100 < peak < 295
    got = solve(loads, dead_load=dead_load[dead_load > 0], **flat)
    assert not got.status.any() and got.thrust.max() <= N[peak + 1]
    assert solve(loads, dead_load=dead_load[peak] * 1.001, **flat).status == 1


@pytest.mark.parametrize("order", ["second", "quasi-linear"])
@pytest.mark.parametrize("dead", [0.5, 1.1])
@pytest.mark.parametrize("stiffness", [EJ, [EJ] * 11 + [0.99 * EJ], [0.99 * EJ] + [EJ] * 11])
def test_a_symmetric_load_past_buckling_is_refused_with_the_critical_value(order, dead, stiffness):
    critical = solve(girder_stiffness=stiffness).buckling_thrust
    loads = [{"kind": "uniform", "intensity": np.array([0.7, 2, 9]) * critical * CURVATURE}]
    got = solve(loads, order, dead_load=dead * critical * CURVATURE, girder_stiffness=stiffness)
    for design in range(3):
        (notice,) = got.notices(design)
        assert notice.status == 1 and "buckles" in notice.text
        assert notice.values["critical"][0] == pytest.approx(critical)


def test_first_order_warns_past_buckling():
    got = solve(order="first", dead_load=700e3)
    assert got.status == 0 and "past the buckling thrust" in got.notices()[0].text


def test_first_order_warns_below_a_buckling_factor_of_ten():
    file = DATA / "deck-stiffened-arch" / "true-buckling.json"
    for row in json.loads(file.read_text(encoding="utf-8"))["rows"]:
        dead_load = row["vertical"] * 8 * row["rise"] / SPAN**2 / np.array([9.99, 20])
        got = solve([], "first", rise=row["rise"], dead_load=dead_load)
        assert ["first order" in got.notices(k)[-1].text for k in (0, 1)] == [True, False]


def test_the_amplification_of_an_antisymmetric_load_is_near_the_classical_factor():
    loads = [*HALF, {"kind": "uniform", "intensity": -10e3, "from": 36.0}]
    got = solve(loads, results=["amplification", "thrust", "buckling_thrust", "girder_moment"])
    first = solve(loads, "first").girder_moment
    assert got.amplification == pytest.approx(got.girder_moment.max() / first.max())
    assert got.amplification == pytest.approx(1 / (1 - got.thrust / got.buckling_thrust), rel=0.01)


def test_the_warning_gives_the_frames_true_buckling_thrust():
    file = DATA / "deck-stiffened-arch" / "true-buckling.json"
    for row in json.loads(file.read_text(encoding="utf-8"))["rows"]:
        notice = solve(rise=row["rise"]).notices()[0]
        assert notice.values["estimate"][0] == pytest.approx(row["vertical"], rel=0.01)


def test_the_thrust_line_midway_is_that_at_half_the_live_thrust():
    case = thrustline.load(EXAMPLES / "deck-stiffened-arch.toml")
    line = case.influence("girder_moment", at=18.0, midway=True)
    unit = [{"kind": "point", "force": 1.0, "at": line.x}]
    fixed = solve(unit, "quasi-linear", assumed_live_thrust=case.solve().live_thrust / 2)
    assert_close(line.ordinate, fixed.girder_moment[:, 3], 1e-4)


def test_a_changed_law_of_bending_changes_the_buckling_thrust(tmp_path):
    copy = edited_copy(
        tmp_path, "deck-stiffened-arch", "Eq(bend, -M / EJ)", "Eq(bend, -2 * M / EJ)"
    )
    got = solver_for(locate(str(copy))).solve(INPUTS, HALF)
    assert got.buckling_thrust == pytest.approx(band_singular_at(2, 12) / 2)


def least_root(rise, stiffness):
    """By a dense eigenvalue solve of the symmetric form, with the thrust eliminated."""
    n, i = len(stiffness), 1 / np.array(stiffness)
    dx, x = SPAN / n, np.linspace(0, SPAN, n + 1)
    y = 4 * rise * x * (SPAN - x) / SPAN**2
    G = np.diag(2 * (i[1:] + i[:-1])) + np.diag(i[1:-1], 1) + np.diag(i[1:-1], -1)
    T = (2 * np.eye(n - 1) - np.eye(n - 1, k=1) - np.eye(n - 1, k=-1)) / dx
    spring = 34e9 * 1.8 * dx**2 / (np.hypot(dx, np.diff(y)) ** 3).sum()
    stiff = T @ np.linalg.solve(G * dx / 6, T) + spring * np.outer(T @ y[1:-1], T @ y[1:-1])
    return 1 / np.linalg.eigvals(np.linalg.solve(stiff, T)).real.max()


@pytest.mark.parametrize("panels", [2, 3, 12, 40, 110])
@pytest.mark.parametrize("scatter", [0, 1e-6, 1])
def test_the_least_root_is_found_alone_and_in_any_batch(panels, scatter):
    stiffness = EJ * np.exp(scatter * np.random.default_rng(panels).normal(size=panels))
    rises = np.geomspace(0.1, 20, 10)  # flat arches buckle symmetrically
    expected = np.array([least_root(rise, stiffness) for rise in rises])

    def critical(**inputs):
        return solve([], "first", panels=panels, **inputs).buckling_thrust

    assert critical(rise=rises, girder_stiffness=list(stiffness)) == pytest.approx(expected, 1e-8)
    assert critical(rise=0.1, girder_stiffness=list(stiffness)) == pytest.approx(expected[0], 1e-8)
    mixed = [stiffness, 2 * stiffness, stiffness[::-1], np.full(panels, np.nan)] * 3
    got = critical(rise=20.0, girder_stiffness=np.array(mixed))
    assert got[:3] == pytest.approx(
        [expected[-1], least_root(20, 2 * stiffness), expected[-1]], 1e-8
    )


@pytest.mark.parametrize("n", [6, 300])
def test_two_arrays_in_mixed_units_and_a_system_without_root(tmp_path, n):
    body = """
    n = t.input("n", "n", "1", "Size", integer=True, at_least=2, at_most=3000, default=5)
    c = t.input("c", "c", "1", "Sign", default=1)
    i, p = t.index("i", 0, n, "point"), t.unknown("p", "1", "Load")
    u, M = (t.unknown(s, "1", s, over=i, zero_where=Eq(i, 0) | Eq(i, n)) for s in "uM")
    bending = Eq(u[i - 1] - 2 * u[i] + u[i + 1], -M[i] / 10**9)
    t.result("load", t.critical("p_cr", "Load", p, [u, M], [bending, Eq(M[i], c * p * u[i])]))
    """
    got = own_solver(tmp_path, body).solve({"n": n, "c": np.array([1.0, 0.0])})
    assert got.load[0] == pytest.approx(4e9 * np.sin(np.pi / (2 * n)) ** 2, rel=1e-10)
    assert got.status.tolist() == [0, 1]
