"""Write tests/data/tied-arch-frames.json: frames under dead load, temperature and settlement.

Run as `python benchmarks/frames/record_tied_arch.py`.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np
import tied_arch as frame

FILE = Path(__file__).parents[2] / "tests" / "data" / "tied-arch-frames.json"
INPUTS = {
    "span": 96.0,
    "rise": 19.0,
    "hangers": 5,
    "side_span": [24.0, 32.0],
    "side_panels": 2,
    "elastic_modulus": 210e9,
    "arch_inertia": [0.007, 0.005, 0.004, 0.005, 0.005, 0.006],
    "arch_area": 0.08,
    "girder_inertia": 0.06,
    "girder_area": 0.09,
    "hanger_area": 0.006,
    "thermal_expansion": 1.2e-5,
    "dead_load": 70e3,
    "self_weight": 12e3,
}
LOADS: list[dict[str, Any]] = [
    {"kind": "uniform", "intensity": 25e3, "from": 7.0, "to": 59.0},
    {"kind": "point", "force": 400e3, "at": 54.0},
    {"kind": "temperature", "change": 20.0},
    {"kind": "arch-temperature", "change": 12.0},
    {"kind": "girder-temperature", "change": -5.0},
    {"kind": "hanger-temperature", "change": 20.0},
    {"kind": "settlement", "left": 0.03, "right": -0.01},
]
OUTER = {"kind": "settlement", "left_end": 0.005, "right_end": 0.04}
FRAMES = {
    "exact": ("exact", "three-continuous", "first", {}),
    "langer": ("langer", "three-continuous", "first", {}),
    "bowstring": ("bowstring", "single", "first", {}),
    "exact, second order": ("exact", "single", "second", {"arch_inertia": 0.002}),
    "langer, second order": ("langer", "three-continuous", "second", {"hanger_area": 0.003}),
    "bowstring, second order": ("bowstring", "single", "second", {"arch_inertia": 0.03}),
}


def record(method: str, spans: str, order: str, changes: dict[str, float]) -> dict[str, Any]:
    chosen = {"hanger_stretch": True, "arch_section": "secant", "spans": spans, "order": order}
    inputs, loads = INPUTS | changes, LOADS + [OUTER] * (spans != "single")
    found = frame.solve(inputs, loads, chosen | {"method": method}, mesh=48, full=True)
    rounded = np.vectorize(lambda value: float(f"{value:.7g}"))
    between = {name: np.asarray(found.pop(name)) for name in list(found) if "between" in name}
    return {
        "method": method, "assumptions": chosen, "inputs": inputs, "loads": loads,
        "results": {name: rounded(value).tolist() for name, value in found.items()},
        "extremes": {
            name.removesuffix("_between"): rounded([value.max(), value.min()]).tolist()
            for name, value in between.items()
        },
    }  # fmt: skip


if __name__ == "__main__":
    rows = [f'  "{name}": {json.dumps(record(*given))}' for name, given in FRAMES.items()]
    FILE.write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8", newline="\n")
