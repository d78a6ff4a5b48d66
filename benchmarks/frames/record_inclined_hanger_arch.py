"""Refresh the frame's values for network arches, buckling and second order.

python benchmarks/frames/record_inclined_hanger_arch.py
"""

import json
from pathlib import Path
from typing import Any

import inclined_hanger_arch as frame
import numpy as np

FILE = Path(__file__).parents[2] / "tests" / "data" / "inclined-hanger-frames.json"
STEEL = {
    "span": 100.0, "rise": 16.0, "panels": 12, "hanger_angle": 0.7, "elastic_modulus": 210e9,
    "arch_inertia": 3e-3, "arch_area": 0.08, "tie_area": 0.07, "tie_inertia": 4e-3,
    "hanger_modulus": 200e9, "hanger_area": 0.004, "deck_load": 40e3, "thermal_expansion": 1.2e-5,
    "stations": 13,
}  # fmt: skip
TRAFFIC = [
    {"kind": "uniform", "intensity": 60e3, "from": 3.0, "to": 44.0},
    {"kind": "point", "force": 4e5, "at": 27.0},
]
MOVED = [
    {"kind": "hanger-temperature", "change": -5.0},
    {"kind": "spread", "distance": 0.004},
    {"kind": "rotation", "left": 5e-4},
    {"kind": "settlement", "right": 0.02},
]
RIGID, SECOND = {"tie": "rigid-beam"}, {"order": "second"}
BRIDGES: dict[str, tuple[dict[str, str], dict[str, float], list[Any]]] = {
    "network": (RIGID, {}, TRAFFIC),
    "network-flat-hangers": (RIGID, {"panels": 24, "hanger_angle": 1.0}, TRAFFIC),
    "network-uplift": (RIGID, {}, [*MOVED, {"kind": "point", "force": -9e5, "at": 61.0}]),
    "steep-hangers": ({}, {"hanger_angle": 0.02}, TRAFFIC),
    "slack-hangers": ({}, {"hanger_angle": 0.3}, TRAFFIC),
    "one-hinged": ({"system": "one-hinged"}, {"panels": 9}, TRAFFIC + MOVED),
    "second-order-clamped": (
        {"system": "one-hinged", **RIGID, **SECOND}, {"panels": 9}, TRAFFIC + MOVED,
    ),
    "second-order-two-hinged": (
        {"system": "two-hinged", **SECOND},
        {"panels": 9, "hanger_angle": 0.45, "arch_inertia": 0.012},
        TRAFFIC,
    ),
}  # fmt: skip

if __name__ == "__main__":
    rounded, rows = np.vectorize(lambda value: float(f"{value:.7g}")), []
    for name, (assumptions, changes, loads) in BRIDGES.items():
        inputs = STEEL | changes
        values = frame.solve(inputs, loads, assumptions, mesh=24 if "order" in assumptions else 40)
        values["buckling_factor"] = frame.buckling_factor(inputs, loads, assumptions, mesh=8)
        results = {key: rounded(x).tolist() for key, x in values.items() if not key.endswith("x")}
        case = {"assumptions": assumptions, "inputs": inputs, "loads": loads, "results": results}
        rows.append(f'  "{name}": {json.dumps(case)}')
    FILE.write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8", newline="\n")
