"""How far nonlinear envelopes fall short of brute force, on seeded bridges.

Run as `python benchmarks/envelopes.py [FIRST LAST]`, for that range of seeds. The brute force
shares no code with the search: it steps the train finely, tries each stretch and gap of a grid and
random patterns, and then breeds the worst placement of each value at random.
"""

import sys
import time
from collections.abc import Mapping

import numpy as np

from thrustline._base.sources import locate
from thrustline._solvers import Solver, solver_for
from thrustline._studies.live import LiveLoad, envelopes
from thrustline._studies.live.bridge import Array, Load
from thrustline._studies.live.extremes import Envelope

THEORIES = ["inclined-hanger-arch"] * 3 + ["suspension-bridge", "deck-stiffened-arch"]
LOADS = ["train", "lane", "both"]
EDGES = 8


def bridge(seed: int) -> tuple[Solver, dict[str, float], list[Load], LiveLoad, float]:
    """A solver, its inputs, fixed loads, a live load, and the length that it stands on."""
    rng, theory, kind = np.random.default_rng(seed), THEORIES[seed % 5], LOADS[seed % 3]
    between, assumptions = rng.uniform, {}
    span, dead, panels = between(50, 120), between(1e4, 6e4), int(rng.integers(8, 19))
    length, share = span, between(0.4, 2.5)
    if theory == "inclined-hanger-arch":
        inputs = {
            "rise": span * between(0.12, 0.2), "hanger_angle": np.radians(between(10, 30)),
            "elastic_modulus": 2.1e11, "arch_inertia": 10 ** between(-2.5, -1.5),
            "arch_area": 0.08, "tie_area": 0.06, "hanger_modulus": 2e11,
            "hanger_area": between(1e-3, 4e-3), "deck_load": dead, "stations": 21,
        }  # fmt: skip
    elif theory == "suspension-bridge":
        length = span = 3 * span
        share, thrust = share / 3, dead * span * 10 / 8
        inputs = {
            "sag": span / 10, "girder_stiffness": thrust * (span / between(3, 25)) ** 2,
            "cable_modulus": 2e11, "cable_area": thrust / 3e8, "cable_length": 2.4 * span,
            "dead_load": dead,
        }  # fmt: skip
        if seed % 2:
            assumptions, length = {"spans": "three-continuous"}, 1.6 * span
            inputs |= {"side_span": 0.3 * span, "side_panels": 4}
    else:
        share, thrust = share / 4, dead * span * 7 / 8
        inputs = {
            "rise": span / 7, "girder_stiffness": between(2.5, 6) * thrust * span**2 / 40,
            "arch_modulus": 3e10, "arch_area": thrust / 5e6, "dead_load": dead,
        }  # fmt: skip
    count = int(rng.integers(2, 9))
    forces = between(0.4, 1, count) * share * dead * span / 3 / count
    offsets = np.cumsum([0, *rng.choice([0.016, 0.03, 0.08], count - 1)]) * span * between(0.7, 1.3)
    axles = [] if kind == "lane" else list(zip(forces.tolist(), offsets.tolist(), strict=True))
    live = LiveLoad(0.0 if kind == "train" else share * dead, axles)
    solver = solver_for(locate(theory), assumptions)
    lopsided = {"kind": "uniform", "intensity": share * dead / 3, "to": between(0.2, 0.6) * span}
    fixed: list[Load] = [lopsided] if seed % 4 < 2 else []
    return solver, inputs | {"span": span, "panels": panels}, fixed, live, length


def brute_force(
    solver: Solver,
    inputs: dict[str, float],
    fixed: list[Load],
    live: LiveLoad,
    length: float,
    results: list[str],
) -> Array:
    """The greatest value of each entry of these results, and then minus the least."""
    rng = np.random.default_rng(0)
    reach = max((offset for _, offset in live.axles), default=0) / length + 0.01

    def solved(placements: Array) -> Array:
        """Each is a heading, a lead and edges, in shares of the length."""
        way, lead = placements.T[:2]
        edges = np.sort(placements.T[2:].clip(0, 1), axis=0) * length
        loads: list[Load] = [
            {"kind": "uniform", "intensity": live.intensity * (b > a), "from": a * (b > a),
             "to": np.where(b > a, b, length)}
            for a, b in zip(edges[::2], edges[1::2], strict=True) if live.intensity
        ]  # fmt: skip
        for force, offset in live.axles:
            at = lead * length - way * offset
            on = (at >= 0) & (at <= length)
            loads.append({"kind": "point", "force": force * on, "at": at.clip(0, length)})
        solution = solver.solve(inputs, fixed + loads, results, trial=True)
        assert not solution.status.any()
        values = np.hstack([solution.results[name].reshape(len(way), -1) for name in results])
        return np.hstack([values, -values])

    count = 8000
    tried = np.ones((count, 2 + EDGES))
    tried[:, 0], tried[:, 1] = np.resize([1, -1], count), np.linspace(-reach, 1 + reach, count)
    if live.intensity:
        edges = rng.uniform(-0.1, 1.1, (count, EDGES))
        edges[np.arange(EDGES) >= rng.integers(1, EDGES + 1, (count, 1))] = 1
        pairs = np.transpose(np.triu_indices(31, 1)) / 30
        some = rng.permutation(count)[: 2 * len(pairs)]
        edges[some] = 1
        edges[some, :2], edges[some[len(pairs) :], 2] = np.tile(pairs, (2, 1)), 0
        tried[:, 2:] = edges
    values = solved(tried)
    worst: Array = values.max(axis=0)
    best = tried[values.argmax(axis=0)]
    for _ in range(30 if live.intensity else 5):
        tried = np.repeat(best, 3, axis=0)
        steps = rng.normal(size=tried.shape) * 10 ** rng.uniform(-3.3, -0.7, (len(tried), 1))
        tried[:, 1:] += (steps * (rng.random(tried.shape) < 0.5))[:, 1:]
        values = solved(tried)
        worse = values.max(axis=0) > worst
        best[worse] = tried[values.argmax(axis=0)[worse]]
        worst = np.maximum(worst, values.max(axis=0))
    return worst


def shortfalls(found: Mapping[str, Envelope], worst: Array) -> Array:
    """Of each value, as a share of the greatest in its result. Below 0 the search found more."""
    greatest = np.hstack([its.max for its in found.values()])
    least = np.hstack([its.min for its in found.values()])
    peaks = [np.full(np.size(its.max), np.abs([its.max, its.min]).max()) for its in found.values()]
    return np.asarray((worst - np.hstack([greatest, -least])) / np.tile(np.hstack(peaks), 2))


def main(first: int = 45, last: int = 90) -> None:
    groups: dict[tuple[str, str], list[tuple[Array, float]]] = {}
    for seed in range(first, last):
        solver, inputs, fixed, live, length = bridge(seed)
        start = time.process_time()
        # The buckling factor has a shorter search of its own, and costs too much for brute force.
        among = solver.spec.results.keys() - {"buckling_factor", "buckling_estimate"}
        found = envelopes(solver, inputs, fixed, live, among=among)
        seconds = time.process_time() - start
        short = shortfalls(found, brute_force(solver, inputs, fixed, live, length, list(found)))
        if short.max() > 1e-3:
            print(f"seed {seed}: {100 * short.max():.2f} % short", flush=True)
        groups.setdefault((THEORIES[seed % 5], LOADS[seed % 3]), []).append((short, seconds))
    print("theory, load: bridges, values, above 0.1 %; shortfall in %: worst, 99 in 100; seconds")
    for (theory, load), runs in sorted(groups.items()):
        short = 100 * np.hstack([short for short, _ in runs]).clip(min=0)
        print(
            f"{theory}, {load}: {len(runs)}, {len(short)}, {(short > 0.1).sum()}; "
            f"{short.max():.3f}, {np.quantile(short, 0.99):.3f}; "
            f"{np.mean([seconds for _, seconds in runs]):.2f}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
