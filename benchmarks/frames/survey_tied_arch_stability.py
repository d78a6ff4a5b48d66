"""Measure the warning of `tied-arch` against its buckling factor, and both orders against frames.

Prints the figures of docs/stability.md and docs/theories/tied-arch.md.
Run as `python benchmarks/frames/survey_tied_arch_stability.py`.
"""

from collections import Counter

import numpy as np
import tied_arch as frame
from survey_tied_arch import SECTIONS, SPANS, Values, between, bridge, error, rng, show

from thrustline._base.sources import locate
from thrustline._solvers import solver_for

VARIANTS: list[Values] = [
    {"method": method, "hanger_stretch": stretch, "arch_section": SECTIONS[stretch], "spans": spans}
    for method, stretch, spans in (
        ("moment-sharing", False, SPANS[0]),
        ("moment-sharing", True, SPANS[0]),
        ("exact", False, SPANS[0]),
        ("exact", True, SPANS[1]),
        ("langer", True, SPANS[0]),
        ("bowstring", False, SPANS[0]),
        ("bowstring", True, SPANS[0]),
    )
]


def loaded(variant: Values, stress: float) -> tuple[Values, list[Values]]:
    """A bridge from flat to steep, whose dead load gives the arch about this stress."""
    steps = rng.choice([0, 0.4])
    inputs = bridge(variant["spans"], int(between(1, 26)), between(0.05, 100), steps)
    span, length = inputs["span"], inputs["span"] + sum(inputs["side_span"])
    inputs["rise"] = span / between(2, 14)
    inputs["hanger_area"] = list(np.array(inputs["hanger_area"]) * between(0.3, 2))
    dead = stress * inputs["arch_area"][0] / np.hypot(span**2 / (8 * inputs["rise"]), span / 2)
    inputs |= {"dead_load": 0.8 * dead, "self_weight": 0.15 * dead, "thermal_expansion": 1.2e-5}
    start, end = np.sort(rng.uniform(0, length, 2))
    return inputs, [
        {"kind": "uniform", "intensity": dead * between(0.05, 1), "from": start, "to": end},
        {"kind": "point", "force": dead * span * between(0.003, 0.1), "at": rng.uniform(0, length)},
        {"kind": "settlement", "left": rng.normal(0, 0.01), "right": rng.normal(0, 0.01)},
        {"kind": "temperature", "change": rng.normal(0, 20)},
        *(
            {"kind": f"{member}-temperature", "change": rng.normal(0, stress / 1e7)}
            for member in ("arch", "girder", "hanger")
        ),
    ]


def count_warnings(each: int) -> None:
    counts, shares = Counter[tuple[str, bool]](), []
    for variant in VARIANTS * each:
        solver = solver_for(locate("tied-arch"), variant)
        solved = solver.solve(*loaded(variant, between(20e6, 200e6)), ["buckling_factor"])
        factor = float(solved.results["buckling_factor"])
        warned = [notice for notice in solved.notices() if "is slender" in notice.text]
        band = "under 10" if factor < 10 else "10 to 20" if factor <= 20 else "above 20"
        counts[band, bool(warned)] += 1
        shares += [float(notice.values["factor"][0]) / factor for notice in warned]
    for band in ("under 10", "10 to 20", "above 20"):
        print(f"factor {band}: {counts[band, True]} warned, {counts[band, False]} not")
    print("estimate over factor, least, median, greatest:", np.percentile(shares, [0, 50, 100]))


def against_frame(variant: Values, factor: float) -> dict[str, float]:
    """Errors on a bridge that is loaded no further than to about this buckling factor."""
    first, solver = (solver_for(locate("tied-arch"), variant | x) for x in ({"order": "first"}, {}))
    inputs, loads = loaded(variant, 100e6)
    scale = min(float(first.solve(inputs, loads, ["buckling_factor"]).buckling_factor) / factor, 1)
    for given in (inputs, *loads):
        for key in given.keys() & {"dead_load", "self_weight", "intensity", "force", "change"}:
            given[key] *= scale
    if any("too large" in notice.text for notice in solver.solve(inputs, loads).notices()):
        return against_frame(variant, factor)
    mesh = max(12, 96 // (inputs["hangers"] + 1))
    expected = frame.solve(inputs, loads, variant, mesh=mesh, full=True)
    names = [name for name in expected if not name.endswith("between")]
    solved = solver.solve(inputs, loads, names)
    errors = {name: error(solved.results[name], expected[name]) for name in names}
    reactions = [name for name in names if name.endswith("reaction")]
    got, wanted = (np.array([x[name] for name in reactions]) for x in (solved.results, expected))
    others = {name: errors[name] for name in names if name not in ("x", *reactions)}
    return others | {"reactions": error(got, wanted)}


def main() -> None:
    count_warnings(100)
    for variant in VARIANTS:
        show(str(variant), (against_frame(variant, 1) for _ in range(8)))
    for variant in (VARIANTS[k] | {"order": "second"} for k in (2, 3, 4, 6)):
        show(str(variant), (against_frame(variant, between(2, 6)) for _ in range(10)))


if __name__ == "__main__":
    main()
