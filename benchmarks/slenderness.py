"""Count the warnings of first order on seeded bridges, by their buckling factors.

    python benchmarks/slenderness.py [THEORY] [BRIDGES]

Prints the counts of docs/stability.md. To add a theory, put a function that draws one of its
bridges, and the sets of assumptions to try, into `KINDS`.
"""

import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

import thrustline

Values = dict[str, Any]
Draw = Callable[[np.random.Generator], Values]  # inputs, with their `loads`


@dataclass(frozen=True)
class Tried:
    factor: float
    warned: bool


def between(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def theory_of(kind: str, assumptions: Mapping[str, Any]) -> Any:
    return thrustline.theory(kind.partition(",")[0], **assumptions)


def stiffened(bridge: Values, scale: float) -> Values:
    elastic = (name for name in bridge if name.endswith(("modulus", "stiffness")))
    return bridge | {name: bridge[name] * scale for name in elastic}


def tried(
    theory: str, assumptions: Mapping[str, Any], draw: Draw, count: int, seed: int = 0
) -> Iterator[Tried]:
    """Each bridge gets the moduli that put its factor somewhere between 2 and 50."""
    rng, solve = np.random.default_rng(seed), theory_of(theory, assumptions).solve
    for _ in range(count):
        bridge = draw(rng)
        scale = between(rng, 2, 50) / solve(results=["buckling_factor"], **bridge).buckling_factor
        bridge = stiffened(bridge, scale)
        factor = solve(results=["buckling_factor"], **bridge).buckling_factor
        yield Tried(factor, any("is slender" in text for text in solve(**bridge).warnings))


def counts(bridges: list[Tried]) -> dict[str, tuple[int, int]]:
    """How many were warned of, and how many there are, in each range of the factor."""
    ranges = {"under 10": (0, 10), "10 to 20": (10, 20), "above 20": (20, np.inf)}
    found = {
        name: [x.warned for x in bridges if low <= x.factor < high]
        for name, (low, high) in ranges.items()
    }
    return {name: (sum(warned), len(warned)) for name, warned in found.items()}


def arch_loads(rng: np.random.Generator, span: float, weight: float) -> list[Values]:
    """Each on half of the bridges. Some outweigh the dead load, and some lift or pull."""
    start, end = sorted(rng.uniform(0, span, 2))
    size = weight * between(rng, 0.05, 2)
    loads = [
        {"kind": "uniform", "intensity": size * rng.uniform(-0.4, 1), "from": start, "to": end},
        {"kind": "point", "force": size * span * rng.uniform(0, 0.3), "at": rng.uniform(0, span)},
        {
            "kind": "horizontal",
            "force": size * span * rng.uniform(-0.3, 0.3),
            "at": rng.uniform(0, span),
        },
    ]
    return [load for load in loads if rng.random() < 0.5]


def arch(rng: np.random.Generator) -> Values:
    span, weight = between(rng, 20, 200), between(rng, 5e4, 4e5)
    area, rise = between(rng, 1, 8), span * between(rng, 1 / 20, 1)
    return {
        "span": span,
        "rise": rise,
        "self_weight": weight * rng.uniform(0, 0.5),
        "load_ratio": between(rng, 1, 6),
        "crown_load": weight,
        "elastic_modulus": 3e10,
        "crown_area": area,
        "crown_inertia": area * (span / between(rng, 120, 500)) ** 2,
        "section_ratio": between(rng, 0.1, 4),
        "section_exponent": between(rng, 0.5, 4),
        "loads": arch_loads(rng, span, weight),
    }


def circular_arch(rng: np.random.Generator) -> Values:
    """Up to a semicircle, on springs that range from all but rigid to all but hinged."""
    bridge = arch(rng)
    span, bending = bridge["span"], bridge["elastic_modulus"] * bridge["crown_inertia"]
    for side in ("left", "right"):
        bridge[f"{side}_rotational_stiffness"] = bending / span * between(rng, 1, 1000)
        for kind in ("horizontal", "vertical"):
            bridge[f"{side}_{kind}_stiffness"] = bending / span**3 * between(rng, 3e3, 1e6)
    return bridge | {"rise": min(bridge["rise"], span / 2)}


def unsymmetric_arch(rng: np.random.Generator) -> Values:
    """For a law or a survey, whose inertia changes up to tenfold, also in one step."""
    bridge = arch(rng)
    span, points = bridge["span"], int(rng.integers(5, 14))
    climb = span * rng.uniform(-0.2, 0.2)
    share = np.linspace(0, 1, points)
    share[1:-1] += rng.uniform(-0.4, 0.4, points - 2) / (points - 1)
    step = int(rng.integers(1, points - 1))
    share, points = np.insert(share, step, share[step]), points + 1
    shape = 1 - abs(2 * share - 1) ** rng.uniform(1.8, 2.6)
    growth = np.exp(rng.uniform(0, np.log(10), points))
    return bridge | {
        "self_weight": 0,
        "springing_difference": climb,
        "hinge_offset": span * rng.uniform(-0.2, 0.2),
        "load_skew": rng.uniform(-0.3, 0.3),
        "survey_x": list(span * share),
        "survey_height": list(bridge["rise"] * shape + climb * share),
        "survey_dead_load": list(bridge["crown_load"] * rng.uniform(1, 1.5, points)),
        "survey_inertia": list(bridge["crown_inertia"] * growth),
        "survey_area": list(bridge["crown_area"] * growth ** (1 / 3)),
    }


KINDS: dict[str, tuple[Draw, list[Values]]] = {
    "arch": (
        arch,
        [
            {"hinges": "crown"},
            {"hinges": "three"},
            {"hinges": "none", "axial_strain": "full", "shear_strain": True},
            {"hinges": "springings", "axial_strain": "none", "axis": "parabola"},
        ],
    ),
    "arch, circular on springs": (
        circular_arch,
        [
            {
                "hinges": hinges,
                "axis": "circle",
                "section_law": "constant",
                "axial_strain": "full",
                "abutments": "elastic",
            }
            for hinges in ("none", "crown")
        ],
    ),
    "unsymmetric-arch": (
        unsymmetric_arch,
        [
            # The frames would take the default of `arch` for the strain.
            {"hinges": hinges, "axis": axis, "sections": sections, "axial_strain": "full"}
            for hinges, axis, sections in (
                ("none", "spline", "surveyed"),
                ("crown", "polygon", "surveyed"),
                ("springings", "spline", "surveyed"),
                ("three", "thrust-line", "law"),
            )
        ],
    ),
}


def main(only: str = "", total: str = "400") -> None:
    for theory, (draw, variants) in KINDS.items():
        if only in ("", theory):
            each = int(total) // len(variants)
            found = [
                x for seed, its in enumerate(variants) for x in tried(theory, its, draw, each, seed)
            ]
            told = (f"{name}: {a} of {b} warned" for name, (a, b) in counts(found).items())
            least = min(x.factor for x in found if not x.warned)
            print(theory, *told, f"least factor without a warning: {least:.2f}", sep="; ")


if __name__ == "__main__":
    main(*sys.argv[1:])
