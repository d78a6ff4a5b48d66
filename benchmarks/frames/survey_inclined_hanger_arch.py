"""Count the warnings of slenderness on seeded arches with inclined hangers, against a frame.

python benchmarks/frames/survey_inclined_hanger_arch.py [bridges of each kind]
"""

import sys
from typing import Any

import inclined_hanger_arch as frame
import numpy as np

import thrustline

KINDS = [
    {"system": "tied"},
    {"system": "three-hinged"},
    {"system": "two-hinged", "chord": "continuous"},
    {"system": "one-hinged"},
    {"system": "fixed"},
    {"system": "tied", "tie": "rigid-beam"},
    {"system": "tied", "tie": "pinned-beam"},
    {"system": "three-hinged", "tie": "rigid-beam"},
]


def bridge(random: np.random.Generator, kind: dict[str, str]) -> tuple[dict[str, Any], list[Any]]:
    """Of steel or concrete, flat to steep, with hangers from vertical to 65° and some slack."""

    def between(least: float, most: float) -> float:
        return float(least * (most / least) ** random.random())

    span, E, weight = between(30, 200), random.choice([32e9, 210e9]), between(20e3, 200e3)
    rise = span * between(0.07, 0.5)
    thrust = weight * span**2 / (8 * rise)
    area = thrust / E * between(2e3, 1e4)
    inertia = thrust * span**2 / E * between(0.002, 0.5)
    panels = 2 * int(between(1, 16)) + 1
    inputs = {
        "span": span,
        "rise": rise,
        "panels": panels,
        "hanger_angle": np.radians(random.uniform(0.1, 65)),
        "elastic_modulus": float(E),
        "arch_inertia": inertia,
        "arch_area": area,
        "tie_area": area * between(0.3, 2),
        "hanger_modulus": 200e9,
        "hanger_area": weight * span / panels / between(80e6, 600e6),
        "deck_load": weight,
    }
    if "tie" in kind:
        inputs["tie_inertia"] = inertia * between(0.03, 10)
    start, end = np.sort(random.uniform(-0.3, 1.3, 2)).clip([0, 0.1], [0.9, 1]) * span
    crowd = {"kind": "uniform", "intensity": weight * between(0.05, 2), "from": start, "to": end}
    lorry = {"kind": "point", "force": weight * between(0.5, 8), "at": span * random.random()}
    return inputs, [crowd, lorry]


def survey(kind: dict[str, str], count: int, seed: int) -> np.ndarray:
    """For each bridge: the frame's factor, the theory's, and whether first order warned."""
    random, rows = np.random.default_rng(seed), []
    case = thrustline.theory("inclined-hanger-arch", **kind).example()
    for _ in range(count):
        inputs, loads = bridge(random, kind)
        solved = case.solve(results=["buckling_factor"], loads=loads, **inputs)
        warned = any("slender" in text for text in solved.warnings)
        factor = frame.buckling_factor(inputs, loads, kind, mesh=6)
        rows.append((factor, solved.buckling_factor, warned))
    return np.array(rows).T


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 75
    for seed, kind in enumerate(KINDS):
        factor, own, warned = survey(kind, count, seed)
        slender, sturdy = warned[factor < 10], warned[factor > 20]
        print(
            f"{', '.join(kind.values()):28} under 10: {slender.sum():.0f} of {len(slender)} warn; "
            f"over 20: {sturdy.sum():.0f} of {len(sturdy)}; "
            f"{(abs(own / factor - 1) < 0.01).sum()} factors are within 1 % of the frame's"
        )
