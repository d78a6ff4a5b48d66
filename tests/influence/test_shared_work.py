"""What envelopes spare or share must not change a number."""

from types import SimpleNamespace

import numpy as np
import pytest
from support import own_solver

from thrustline._base.kernels.quadrature import _integrate
from thrustline._studies.live import LiveLoad, envelopes
from thrustline._studies.live.bridge import Bridge
from thrustline._studies.live.sampling import sample
from thrustline.codegen.backends.numpy.kernels.complementarity import _solve_bounded

LINES = """
l = t.input("span", "l", "m", "Span", above=0, default=10)
c = t.input("kink", "c", "1", "Place of the kink", default=0.3)
R = t.input("resistance", "R", "N", "Resistance", optional=True)
P = t.point_loads(l)
u = P.at / l
A = t.define("A", "N", "Wave", P.sum(P.force * sin(7 * u)))
B = t.define("B", "N", "Kinked", P.sum(P.force * (u**2 - Abs(u - c) / 4) / 1e6))
t.result("wave", A)
t.result("kinked", B)
t.check("bearing", t.define("v", "1", "Utilisation", A / R))
"""


@pytest.fixture(scope="module")
def solver(tmp_path_factory):
    return own_solver(tmp_path_factory.mktemp("lines"), LINES)


def test_chords_follow_lines_of_any_size_and_a_kink_anywhere(solver):
    for kink in (14 + np.array([0.1, 1 / 6, 1 / 3, 0.5, 2 / 3, 0.93])) / 48:
        lines = sample(Bridge(solver, {"kink": kink}), ["wave", "kinked"])
        u = np.append(np.linspace(0, 1, 5001), kink)
        exact, found = np.c_[np.sin(7 * u), u**2 - abs(u - kink) / 4], lines.at(10 * u)
        assert abs(found / found[-2] * exact[-2] - exact).max() < 2e-4


def test_a_check_warns_of_its_sign_only_where_it_is_asked_for(solver):
    given = {"resistance": 1e3}, [{"kind": "point", "force": -1e3, "at": 2.0}]
    assert not solver.solve(*given, ["wave"]).notices()
    for results in (None, ["bearing"]):
        assert "bearing is negative" in str(solver.solve(*given, results).notices()[0])
    # The fixed loads have raised it, so the live load does not tell it again.
    assert not envelopes(solver, *given, LiveLoad(axles=[(1.0, 0.0)])).warnings


@pytest.mark.parametrize("sign", [1, -1])
def test_running_integrals_keep_their_own_digits(sign):
    """The greatest is 1e30 times the least, and the limits lie on both sides of the fixed one."""
    limits = np.random.default_rng(0).uniform(-1, 1, (5, 4, 3))
    limits[0, :2, 0], limits[1, 0, 1] = (0.0, 1e-6), np.nan
    kinks, sizes = np.array([0.3, -0.2, 5.0]), []

    def integrands(x):
        sizes.append(x.size)
        return np.exp(60 * x), abs(x - kinks)

    ends = (0.0, limits)[::sign]
    steep, kinked = _integrate(SimpleNamespace(single=False), integrands, *ends, [kinks], depth=3)
    np.testing.assert_allclose(sign * steep, np.expm1(60 * limits) / 60, rtol=1e-11)
    area = (limits - kinks) * abs(limits - kinks) / 2 + kinks * abs(kinks) / 2
    np.testing.assert_allclose(sign * kinked, area, atol=1e-13)
    assert max(sizes) <= 57 * limits.size  # each by itself has two pieces of 57 points


def test_designs_that_share_factors_meet_their_own_bounds():
    rng = np.random.default_rng(1)
    root, right = rng.normal(size=(30, 40)), rng.normal(size=(30, 20)).repeat(3, axis=1)
    matrix, right = root @ root.T, right * (1 + 1e-3 * rng.normal(size=60))
    right[4, 7] = np.nan
    (x,) = _solve_bounded([[matrix[..., None]]], [right], [30], [-0.05], [0.02])
    assert np.isnan(x).any(axis=0).tolist() == [k == 7 for k in range(60)]
    x, gap = (np.delete(its, 7, axis=1) for its in (x, matrix @ x - right))
    assert (x == 0.02).any() and (x == -0.05).any()
    np.testing.assert_allclose(np.clip(x - gap, -0.05, 0.02), x, atol=1e-12)
