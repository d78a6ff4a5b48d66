"""Measure second order and the buckling factor of both arches against frames, on seeded bridges.

    python benchmarks/frames/survey_arch_stability.py [BRIDGES OF EACH VARIANT] [THEORY]

Prints the figures of docs/stability.md.
"""

import sys
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import arch as frame
import numpy as np

import thrustline

sys.path.append(str(Path(__file__).parents[1]))
from slenderness import KINDS, between, stiffened, theory_of

RESULTS = ("thrust", "moment", "normal_force", "shear", "deflection", "left_reaction")


def errors(
    theory: str, assumptions: Mapping[str, Any], bridge: dict[str, Any], factor: float
) -> dict[str, float]:
    """With the modulus that gives this buckling factor; in second order, none if it warns."""
    first = theory_of(theory, assumptions)
    scale = factor / first.solve(results=["buckling_factor"], **bridge).buckling_factor
    bridge = stiffened(bridge, scale) | {"stations": 13}
    given = bridge, bridge["loads"]
    exact = frame.solve(*given, {**assumptions, "order": "buckling"}, mesh=12)
    found = {"buckling_factor": abs(factor / float(exact["buckling_factor"]) - 1)}
    try:
        solved = first.assuming(order="second").solve(results=RESULTS, **bridge)
    except thrustline.NoSolutionError:
        return found
    if any("too large" in text for text in solved.warnings):
        return found
    exact = frame.solve(*given, {**assumptions, "order": "second"}, mesh=24, full=True)
    return found | {
        name: float(np.abs(solved.results[name] - exact[name]).max() / np.abs(exact[name]).max())
        for name in RESULTS
    }


def main(each: str = "25", only: str = "") -> None:
    rng = np.random.default_rng(1924)
    for theory, (draw, variants) in KINDS.items():
        if theory.startswith(("arch", "unsymmetric-arch")) and only in ("", theory):
            found = defaultdict(list)
            for assumptions in variants * int(each):
                tried = errors(theory, assumptions, draw(rng), between(rng, 1.3, 10))
                for name, error in tried.items():
                    found[name].append(error)
            for name, its in found.items():
                print(
                    f"{theory}, {name}: {len(its)} within {max(its):.2%}, half {np.median(its):.2%}"
                )


if __name__ == "__main__":
    main(*sys.argv[1:])
