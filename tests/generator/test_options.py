"""Inputs that a case may leave out, and a point of a spline that is given twice."""

import numpy as np
import pytest
from support import assert_matches_exact, own_solver

import thrustline

BODY = """
    k = t.input("spring", "k", "N/m", "Spring", above=0, absent=oo)
    limit = t.input("limit", "u_0", "m", "Allowed movement", above=0, optional=True)
    q = t.input("drag", "q", "N/m", "Drag", default=0)
    x, s = t.coordinate("x", "m", "Position"), t.coordinate("s", "m", "Position before it")
    l, P = t.define("l", "m", "Length", 2), t.define("P", "N", "Load", 6)
    D = t.define("D", "N", "Drag up to x", Integral(q * s / l, (s, 0, x)), of=x)
    u = t.define("u", "m", "Movement", l + (P + D(l)) / k)
    t.result("movement", u)
    t.warn(u > 1.5 * l, "It moves far.", unless_given=[limit])

    n = t.input("count", "n", "1", "Points", integer=True, at_least=3, at_most=9, length_of="xs")
    j = t.index("j", 1, n, "point")
    xs = t.input("xs", "x_p", "m", "Position", over=j, example=1)
    zs = t.input("zs", "z_p", "m", "Height", over=j, example=1)
    z = t.interpolate("z", "m", "Curve", (xs, zs), of=x, spline=True, steps=False)
    i = t.index("i", 0, 14, "place")
    t.result("curve", t.define("z_i", "m", "Height", z(l * i / 4), over=i))
"""
POINTS = {"xs": [0, 1, 3, 4, 7], "zs": [0, 2, 3, 5, 1]}


@pytest.fixture(scope="module")
def solver(tmp_path_factory):
    return own_solver(tmp_path_factory.mktemp("options"), BODY)


def test_an_absent_input_counts_as_its_stand_in(solver):
    assert assert_matches_exact(solver, POINTS).movement == 2
    assert assert_matches_exact(solver, POINTS | {"spring": 3}).movement == 4
    assert solver.solve(POINTS | {"spring": 3, "drag": [0, 3]}).movement == pytest.approx([4, 5])


def test_a_warning_spares_a_case_that_gives_an_input(solver):
    assert solver.solve(POINTS | {"spring": 1}).notices()
    assert not solver.solve(POINTS | {"spring": 1, "limit": 9}).notices()


def test_a_point_given_twice_counts_once(solver):
    twice = {key: np.repeat(values, [1, 2, 2, 2, 1]).tolist() for key, values in POINTS.items()}
    assert assert_matches_exact(solver, twice).curve == pytest.approx(solver.solve(POINTS).curve)
    for key, values in ("zs", [0, 2, 2.1, 3, 3, 5, 5, 1]), ("xs", [0, 1, 1, 1, 3, 4, 4, 7]):
        assert solver.solve(twice | {key: values}).notices()[0].key == key


def sides(t):
    a = t.input("side", "a", "m", "Each side", above=0, example="2 m")
    n = t.input("parts", "n", "1", "Parts", integer=True, at_least=1, at_most=9, example=2)
    b, c = (t.input(name, name, "m", "One side", above=0, absent=a) for name in "bc")
    own = t.input("own", "n_b", "1", "Parts of b", integer=True, at_least=1, at_most=9, absent=n)
    i = t.index("i", own, 2 * own, "part")
    t.result("area", t.define("A", "m^2", "Area", b * c * i, over=i))


def test_an_absent_input_counts_as_another():
    theory = thrustline.theory(sides)
    assert theory.solve(side=2, parts=1).area.tolist() == [4, 8]
    assert theory.solve(side=np.array([2, 3]), parts=1, c=5).area[:, 0].tolist() == [10, 15]
    assert theory.solve(b=2, c=3, own=2).area.tolist() == [12, 18, 24]
    assert "no effect beside b and c" in theory.solve(side=1, b=2, c=3, own=2).warnings[0]
    with pytest.raises(thrustline.InputError, match="side: is missing"):
        theory.solve(b=2, own=2)


def test_an_iteration_settles_on_rounding_beside_its_scale(tmp_path):
    body = """
    a, u = t.input("a", "a", "1", "Scale", default=1), t.unknown("u", "1", "Correction")
    t.iterate({u: sin(10**30 * u + 1) / 10**20}, start={u: 0}, scales={u: a})
    t.result("u", u)
    """
    assert own_solver(tmp_path, body).solve({"a": np.array([1, 3])}).status.tolist() == [0, 0]
