"""Nielsen's active system, against a stiffness model that shares nothing with the derivation."""

from itertools import pairwise, product

import numpy as np
import pytest
from support import assert_close

from thrustline._base.sources import locate
from thrustline._solvers import solver_for
from thrustline._studies.live import LiveLoad, envelopes

BRIDGE = {
    "span": 60.0,
    "rise": 10.0,
    "panels": 11,
    "hanger_angle": 0.4,
    "elastic_modulus": 30e9,
    "arch_inertia": 0.03,
    "arch_area": 0.9,
    "tie_area": 0.8,
    "hanger_modulus": 205e9,
    "hanger_area": 0.003,
    "deck_load": 2e3,
}
SYSTEMS = ["tied", "three-hinged", "two-hinged"]


def solver(**assumptions):
    return solver_for(locate("inclined-hanger-arch"), assumptions)


class Frame:
    """Curved elements between the hanger heads, and bars. Loads are those on the inner nodes."""

    def __init__(self, system, given):
        l, f, n, v = (given[key] for key in ("span", "rise", "panels", "hanger_angle"))
        self.given, self.y = given, np.polynomial.Polynomial([0, 4 * f / l, -4 * f / l**2])
        feet = l / n * np.arange(1, n).repeat(2)
        heads = [
            next(x for x in (self.y * np.tan(lean) - [-foot, 1]).roots() if 0 < x < l)
            for foot, lean in zip(feet, [-v, v] * (n - 1), strict=True)
        ]
        x = sorted([0, l / 2, l, *heads])
        deck = [0, *(3 * len(x) + 2 * np.arange(n - 1)), 3 * len(x) - 3]
        size = 3 * len(x) + 2 * (n - 1) + 1  # the last is the turn of a crown hinge
        self.stiffness = np.zeros((size, size))
        for k, (a, b) in enumerate(pairwise(x)):
            places = list(range(3 * k, 3 * k + 6))
            places[2] = size - 1 if system == "three-hinged" and a == l / 2 else places[2]
            self.stiffness[np.ix_(places, places)] += self.curved(a, b)
        for k, places in enumerate(pairwise(deck)):
            if system == "tied" or k != n // 2:
                bar = given["elastic_modulus"] * given["tie_area"] * n / l
                self.stiffness[np.ix_(places, places)] += [[bar, -bar], [-bar, bar]]
        self.stretch = np.zeros((len(heads), size))
        along = np.c_[heads - feet, self.y(np.array(heads))]
        length = np.hypot(*along.T)
        for h, head in enumerate(heads):
            for first, sign in ((3 * x.index(head), 1), (deck[1 + h // 2], -1)):
                self.stretch[h, first : first + 2] = sign * along[h] / length[h]
        self.springs = given["hanger_modulus"] * given["hanger_area"] / length
        held = {0, 1, deck[-1] + 1} | (set() if system == "tied" else {deck[-1]})
        held |= set() if system == "three-hinged" else {size - 1}
        self.free, self.ups = sorted(set(range(size)) - held), np.array(deck[1:-1]) + 1

    def curved(self, a, b):
        points, weights = np.polynomial.legendre.leggauss(16)
        x = (a + b) / 2 + (b - a) / 2 * points
        slope = self.y.deriv()(x)
        ds = np.hypot(1, slope)
        M = np.array([self.y(x) - self.y(b), b - x, 1 + 0 * x])
        N = np.array([1 / ds, slope / ds, 0 * x])
        weights = weights * ds * (b - a) / 2 / self.given["elastic_modulus"]
        flexibility = M * weights @ M.T / self.given["arch_inertia"]
        flexibility += N * weights @ N.T / self.given["arch_area"]
        rigid = [[1, 0, self.y(a) - self.y(b)], [0, 1, b - a], [0, 0, 1]]
        strain = np.c_[np.negative(rigid), np.eye(3)]
        return strain.T @ np.linalg.solve(flexibility, strain)

    def solve(self, loads, present=True, shortened=0):
        """Force, stretch and deflection, for each row of loads, with the hangers `present`."""
        springs = self.springs * present
        matrix = self.stiffness + self.stretch.T * springs @ self.stretch
        forces = -(shortened * springs + np.zeros((len(loads), 1))) @ self.stretch
        forces[:, self.ups] -= loads + self.given["deck_load"] * self.nodes[0]
        moves = np.zeros_like(forces)
        matrix = matrix[np.ix_(self.free, self.free)]
        moves[:, self.free] = np.linalg.solve(matrix, forces[:, self.free].T).T
        stretch = moves @ self.stretch.T
        return springs * (stretch + shortened), stretch, -moves[:, self.ups]

    @property
    def nodes(self):
        return np.linspace(0, self.given["span"], self.given["panels"] + 1)[1:-1]

    def as_loads(self, loads):
        pairs = zip(self.nodes, loads.T, strict=True)
        return [{"kind": "point", "force": force, "at": at} for at, force in pairs]


def severe(count, nodes):
    """Loads of up to a hundred times the deck's weight, on about half of the nodes."""
    random = np.random.default_rng(1932)
    return 1e6 * random.random((count, nodes)) ** 3 * (random.random((count, nodes)) < 0.5)


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("angle", [0.05, 0.4, 0.85])
def test_nielsens_conditions_hold_under_severe_loads(system, angle):
    given, loads = BRIDGE | {"hanger_angle": angle}, severe(1000, 10)
    frame = Frame(system, given)
    got = solver(system=system).solve(given, frame.as_loads(loads))
    force, slack = got.hanger_force, got.hanger_slack
    assert not got.status.any()
    assert force.min() == 0 and slack.min() == 0 and not (force * slack).any()
    assert (slack[:, ::2] > 0).any() and (slack[:, 1::2] > 0).any()
    assert (got.slack_count == (force == 0).sum(axis=1)).all()
    # The gaps are real: with its hangers shorter by them, an elastic frame has the same forces.
    elastic, _, deflection = frame.solve(loads, shortened=slack)
    assert_close(force, elastic, 1e-6)
    assert_close(got.deflection[:, 1:-1], deflection, 1e-6)


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("angle", [0.15, 0.7])
def test_the_result_is_that_of_trying_every_active_set(system, angle):
    given, loads = BRIDGE | {"panels": 5, "hanger_angle": angle}, severe(200, 4)
    frame = Frame(system, given)
    got = solver(system=system).solve(given, frame.as_loads(loads))
    found = np.zeros(len(loads))
    for pairs in product([(1, 1), (1, 0), (0, 1)], repeat=4):
        present = np.ravel(pairs)
        force, stretch, deflection = frame.solve(loads, present)
        valid = ((stretch > 0) == present).all(axis=1)
        found += valid
        if valid.any():
            assert_close(got.hanger_force[valid], force[valid], 1e-7)
            assert_close(got.hanger_slack[valid], np.maximum(-stretch[valid], 0), 1e-6)
            assert_close(got.deflection[valid, 1:-1], deflection[valid], 1e-7)
    assert (found == 1).all()


def test_a_slack_hanger_reports_0_and_removing_it_changes_nothing():
    frame, loads = Frame("tied", BRIDGE), severe(1, 10)
    got = solver().solve(BRIDGE, frame.as_loads(loads[0]))
    slack = got.hanger_slack > 0
    assert slack.sum() > 2
    assert {repr(force) for force in got.hanger_force[slack].tolist()} == {"0.0"}
    force, _, deflection = frame.solve(loads, present=~slack)
    assert_close(got.hanger_force, force[0], 1e-7)
    assert_close(got.deflection[1:-1], deflection[0], 1e-7)


def test_a_hanger_that_pushes_in_the_first_trial_can_carry_load():
    frame, loads = Frame("tied", BRIDGE), severe(300, 10)
    got = solver().solve(BRIDGE, frame.as_loads(loads)).hanger_force
    restored = got * (frame.solve(loads)[0] < 0)
    design = restored.max(axis=1).argmax()
    assert restored[design].max() > BRIDGE["deck_load"] * frame.nodes[0]
    force, stretch, _ = frame.solve(loads[[design]], present=got[design] > 0)
    assert_close(got[design], force[0], 1e-7)
    assert ((stretch[0] > 0) == (got[design] > 0)).all()


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_first_hanger_goes_slack_at_the_factor_given(system):
    given, loads = BRIDGE | {"deck_load": 30e3}, severe(50, 10) + 1e3 * np.arange(10)
    frame, theory = Frame(system, given), solver(system=system)
    factor = theory.solve(given, frame.as_loads(loads), ["first_slack_factor"]).first_slack_factor
    assert 0 < factor.min() < 1 and factor.max() < 1000
    for share, slack in ((1 - 1e-6, False), (1 + 1e-6, True)):
        got = theory.solve(given, frame.as_loads(share * factor[:, None] * loads))
        assert ((got.slack_count > 0) == slack).all()


def test_the_factor_where_no_hanger_ever_slackens_or_one_already_has():
    wanted, full = ["first_slack_factor", "slack_count"], [{"kind": "uniform", "intensity": 9e4}]
    assert solver().solve(BRIDGE, full, wanted).first_slack_factor == 1000
    assert solver().solve(BRIDGE, [], wanted).first_slack_factor == 1000
    soft = solver().solve(BRIDGE | {"arch_area": 0.01}, [], wanted)
    assert soft.slack_count > 0 and soft.first_slack_factor == 0


def test_the_first_hanger_goes_slack_at_the_live_load_given():
    given, fixed = (
        BRIDGE | {"panels": 6, "deck_load": 12e3},
        [{"kind": "point", "force": 2e4, "at": 9.0}],
    )

    def worst(factor):
        live = LiveLoad(factor * 30e3, [(factor * 1e5, 0.0)])
        return envelopes(solver(), given, fixed, live, ["hanger_force"])

    factor = worst(1).derived["first_slack_live_factor"]
    assert worst(0.999 * factor)["hanger_force"].min.min() > 0
    assert worst(1.001 * factor)["hanger_force"].min.min() == 0


def test_a_node_without_load_hangs_as_under_a_vanishing_one():
    loads = [{"kind": "uniform", "intensity": 3e4, "to": 60 * 4 / 11}]
    bare, light = (solver().solve(BRIDGE | {"deck_load": g}, loads) for g in (0.0, 1e-6))
    assert "no load" in str(bare.notices()[0]) and "no load" not in str(light.notices())
    assert not bare.hanger_force[10:].any()
    for name, value in light.results.items():
        assert_close(bare.results[name], value, 1e-8, name)


def test_uplift_is_refused_unless_hangers_can_push():
    loads = [{"kind": "point", "force": np.array([-5e3, -5e4]), "at": 22.0}]
    got = solver().solve(BRIDGE, loads)
    assert got.status.tolist() == [0, 1] and np.isnan(got.hanger_force[1]).all()
    assert "mechanism" in str(got.notices(1)[0]) and "lifted" in str(got.notices(1)[0])
    assert solver(slack_hangers=False).solve(BRIDGE, loads).hanger_force[1].min() < 0


def test_envelopes_reach_those_of_brute_force():
    given, live = BRIDGE | {"panels": 6, "deck_load": 12e3, "stations": 13}, 30e3
    names = ["arch_moment", "hanger_force", "tie_force", "deflection"]
    cells = np.array(list(product([0, live], repeat=12)), dtype=float)
    loads = [
        {"kind": "uniform", "intensity": cells[:, k], "from": 5.0 * k, "to": 5.0 * k + 5}
        for k in range(12)
    ]
    tried = solver().solve(given, loads, [*names, "slack_count"], trial=True)
    assert tried.slack_count.max() > 2
    for name, envelope in envelopes(solver(), given, [], LiveLoad(live), names).items():
        values = tried.results[name]
        width = np.ptp(values)
        beyond = np.array([envelope.max - values.max(axis=0), values.min(axis=0) - envelope.min])
        assert -1e-3 * width < beyond.min(), name
        # The search may end a stretch anywhere, so it finds more than whole cells do. That is real.
        for side in ("max", "min"):
            for k, placement in enumerate(getattr(envelope, f"{side}_placement")):
                again = solver().solve(given, placement.loads, [name], trial=True).results[name][k]
                assert again == pytest.approx(getattr(envelope, side)[k], abs=1e-9 * width), name
