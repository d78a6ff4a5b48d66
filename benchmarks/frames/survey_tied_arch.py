"""Measure `tied-arch` against its OpenSeesPy frame on seeded random bridges.

Prints the figures of docs/theories/tied-arch.md and of the moment-sharing warning.
Run as `python benchmarks/frames/survey_tied_arch.py`.
"""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np
import tied_arch as frame

from thrustline._base.sources import locate
from thrustline._solvers import solver_for

Values = dict[str, Any]
SECTIONS, SPANS = ("constant", "secant"), ("single", "three-continuous")
rng = np.random.default_rng(1948)


def between(low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def bridge(spans: str, hangers: int, k: float, steps: float = 0) -> Values:
    """A bridge of usual proportions, whose sections differ by the share `steps` between panels."""
    span, area, side_panels = between(40, 200), between(0.05, 0.2), int(rng.integers(1, 7))
    inertia = area * (span / between(80, 140)) ** 2
    girder = hangers + 1 + 2 * side_panels * (spans != "single")

    def varied(value: float, count: int) -> list[float]:
        return list(value * rng.uniform(1 - steps, 1 + steps, count))

    return {
        "span": span,
        "rise": span / between(5, 8),
        "hangers": hangers,
        "side_span": [span * between(0.2, 0.35) * (spans != "single") for _ in range(2)],
        "side_panels": side_panels,
        "elastic_modulus": 210e9,
        "arch_inertia": varied(inertia / (1 + k), hangers + 1),
        "arch_area": varied(area * between(0.7, 1.2), hangers + 1),
        "girder_inertia": varied(inertia * k / (1 + k), girder),
        "girder_area": varied(area, girder),
        "hanger_area": varied(area * between(0.025, 0.1), hangers),
    }


def both(inputs: Values, loads: list[Values], assumptions: Values) -> tuple[Values, Values]:
    expected = frame.solve(inputs, loads, assumptions)
    solution = solver_for(locate("tied-arch"), assumptions).solve(inputs, loads, list(expected))
    return solution.results, expected


def error(got: Any, expected: Any, part: slice = slice(None)) -> float:
    """The greatest error in a part of a result, as a share of the result's greatest value."""
    size = np.abs(expected).max()
    return float(np.abs(np.atleast_1d(got - expected)[part]).max() / size) if size else 0.0


def show(title: str, rows: Iterable[Mapping[str, float]]) -> None:
    table = list(rows)
    columns = {name: 100 * np.array([row[name] for row in table]) for name in table[0]}
    cells = (f"{name} {np.median(x):.2g}/{x.max():.3g}" for name, x in columns.items())
    print(f"{title} ({len(table)} bridges), median/greatest in %:\n   ", ", ".join(cells))


def any_bridge(assumptions: Values, hangers: int) -> dict[str, float]:
    inputs = bridge(assumptions["spans"], hangers, between(0.02, 100), steps=0.5)
    length = inputs["span"] + sum(inputs["side_span"])
    loads: list[Values] = [{"kind": "uniform", "intensity": between(1e2, 1e5)}]
    for _ in range(rng.integers(1, 4)):
        start, end, at = *np.sort(rng.uniform(0, length, 2)), rng.uniform(0, length)
        loads.append({"kind": "uniform", "intensity": rng.normal(0, 3e4), "from": start, "to": end})
        loads.append({"kind": "point", "force": rng.normal(0, 5e5), "at": at})
    got, expected = both(inputs, loads, assumptions)
    return {"any result": max(error(got[name], value) for name, value in expected.items())}


def shared(
    stretch: bool, spans: str, k: tuple[float, float], *, steps: float = 0, dead: float = 0
) -> dict[str, float]:
    """Errors of moment sharing with the girder loaded from its left end to the crown."""
    inputs = bridge(spans, int(rng.integers(10, 21)), between(*k), steps)
    crown = inputs["side_span"][0] + inputs["span"] / 2
    loads = [
        {"kind": "uniform", "intensity": 1e4, "to": crown},
        {"kind": "uniform", "intensity": dead * 1e4},
    ]
    assumptions = {"hanger_stretch": stretch, "spans": spans, "arch_section": rng.choice(SECTIONS)}
    got, expected = both(inputs, loads, assumptions)
    errors = {name: error(got[name], expected[name]) for name in expected if name != "x"}
    end = 2 + inputs["side_panels"] * (spans != "single")
    for name, part in (("arch_moment", slice(end, -end)), ("hanger_force", slice(2, -2))):
        errors[f"inner {name}"] = error(got[name], expected[name], part)
    return errors


def warmed(member: str, stretch: bool) -> dict[str, float]:
    """Errors of moment sharing where one member alone is warmed."""
    inputs = bridge("single", int(rng.integers(10, 21)), between(5, 80))
    loads = [{"kind": f"{member}-temperature", "change": 10.0}]
    got, expected = both(inputs | {"thermal_expansion": 1.2e-5}, loads, {"hanger_stretch": stretch})
    return {name: error(got[name], expected[name]) for name in expected if name != "x"}


def stretch_correction() -> dict[str, float]:
    """What stretch changes in the hanger forces under a load at one hanger, against the frame."""
    inputs = bridge("single", hangers := int(rng.integers(10, 21)), between(1, 80))
    at = inputs["span"] * rng.integers(1, hangers + 1) / (hangers + 1)
    loads = [{"kind": "point", "force": 1e5, "at": at}]
    (got_rigid, rigid), (got, expected) = (
        [side["hanger_force"] for side in both(inputs, loads, {"hanger_stretch": stretch})]
        for stretch in (False, True)
    )
    loaded = round(at / inputs["span"] * (hangers + 1)) - 1
    return {
        "loaded hanger, uncorrected": abs(got_rigid[loaded] / expected[loaded] - 1),
        "loaded hanger, corrected": abs(got[loaded] / expected[loaded] - 1),
        "any hanger, uncorrected": error(got_rigid, expected),
        "any hanger, corrected": error(got, expected),
        "any hanger, both rigid": error(got_rigid, rigid),
    }


def main() -> None:
    for method in ("exact", "langer", "bowstring"):
        spans = SPANS[:1] if method == "bowstring" else SPANS
        variants = [
            {"method": method, "hanger_stretch": stretch, "arch_section": law, "spans": layout}
            for stretch, law, layout in product((False, True), SECTIONS, spans)
        ]
        counts = [*range(1, 31), *[1, 2] * 5] * 3
        show(method, (any_bridge(variant, hangers) for variant in variants for hangers in counts))
    for spans_, stretch in product(SPANS, (False, True)):
        title = f"moment sharing, k from 5 to 80, {spans_}, stretch {stretch}"
        show(title, (shared(stretch, spans_, (5, 80)) for _ in range(1000)))
    families: dict[str, Values] = {
        "with 2.5 times that load on the whole span": {"k": (5, 80), "dead": 2.5},
        "sections within 30 % of their mean": {"k": (5, 80), "steps": 0.3},
        "k from 0.05 to 5": {"k": (0.05, 5)},
    }
    for title, family in families.items():
        rows = (shared(bool(number % 2), "single", **family) for number in range(1000))
        show(f"moment sharing, {title}", rows)
    for member in ("arch", "girder", "hanger"):
        show(f"moment sharing, warm {member}", (warmed(member, bool(k % 2)) for k in range(200)))
    show("correction for stretch, k from 1 to 80", (stretch_correction() for _ in range(500)))


if __name__ == "__main__":
    main()
