"""The unsymmetric example of chapter I, whose Tables 1 and 2 with the geometry are lost.

The panel weights s / J survive, and they alone fix the Y line. The ordinates of the axis are
recovered from the printed weights of the X line by eq. I-14. So those eight cells only confirm the
recovery, while the rest of that line, with its denominator and conjugate axis, is a real test.
"""

from itertools import pairwise
from pathlib import Path

import numpy as np

from thrustline.audit import Audit

from .example_parts import Solution

JOINTS = ["A", "I", "II", "III", "G", "V", "VI", "VII", "B"]
PANEL = 3.0
PANEL_WEIGHTS = np.array([117, 191, 277, 382, 422, 266, 192, 121.0])
AXIAL_TERM = 312 / 6  # l / F_s, from the head of Table 3
X = PANEL * np.arange(len(JOINTS))


def solve(a: Audit, loads: list[dict[str, object]]) -> Solution:
    """The example as a surveyed polygon with E = 1, and its conjugate axis laid level."""
    depth = _recovered_depths(a)
    length = np.hypot(PANEL, np.diff(depth))
    # A second point just beside each joint lets the section change in a step.
    x = np.sort(np.concatenate([X, X[1:-1] + 1e-6]))
    inputs = {
        "span": X[-1],
        "elastic_modulus": 1,
        "survey_x": list(x),
        "survey_height": list(-np.interp(x, X, depth)),
        "survey_inertia": list(np.repeat(length / PANEL_WEIGHTS, 2)),
        "survey_area": list(np.repeat(X[-1] / AXIAL_TERM * length / PANEL, 2)),
    }
    arch = a.theory("unsymmetric-arch").assuming(
        axis="polygon", sections="surveyed", axial_strain="thrust-only"
    )
    results = ["thrust", "hinge_shear", "conjugate_angle", "thrust_denominator", "axial_ratio"]
    return arch.solve(inputs, loads, results)


def denominators(a: Audit) -> dict[str, float]:
    """6 E δ_xx and 6 E δ_yy. The second is the settlement that causes Y = 1."""
    settled = solve(a, [{"kind": "settlement", "left": 1}])
    along = settled.thrust_denominator * (1 + settled.axial_ratio)
    return {"X": 6 * along, "Y": 6 / _oblique_shear(settled)}


def compute(a: Audit, cells: dict[str, np.ndarray]) -> list[float]:
    found: dict[tuple[str, str, str], float] = {}
    scales = denominators(a)
    # Each half runs from its abutment to just before the hinge.
    halves = {
        "left": (JOINTS[:5], X[:5]),
        "right": (JOINTS[:3:-1], np.maximum(X[:3:-1], X[4] + 1e-9)),
    }
    for side, (joints, at) in halves.items():
        solved = solve(a, [{"kind": "point", "force": 1, "at": at}])
        panels = [f"{outer}-{inner}" for outer, inner in pairwise(joints)]
        places = [*joints[:-1], f"G_{side}"]
        for line, ordinates in (("X", solved.thrust), ("Y", _oblique_shear(solved))):
            moments = ordinates * scales[line]
            shears = np.diff(moments) / PANEL
            columns = {
                "ordinate": (places, ordinates),
                "moment": (places, moments),
                "increment": (panels, np.diff(moments)),
                "shear": (panels, shears),
                "weight": (joints[:-1], np.diff(shears, prepend=0)),
            }
            for quantity, (names, values) in columns.items():
                found |= {(line, quantity, name): x for name, x in zip(names, values, strict=True)}
    return [found[key] for key in zip(cells["line"], cells["quantity"], cells["at"], strict=True)]


def _oblique_shear(solved: Solution) -> np.ndarray:
    """The book's Y, which goes with an X along the conjugate axis."""
    return solved.hinge_shear + solved.thrust * np.tan(solved.conjugate_angle)


def _recovered_depths(a: Audit) -> np.ndarray:
    rows = [
        row for row in a.rows(Path(__file__).with_name("elastic-weights.csv")) if row["line"] == "X"
    ]
    printed = {row["at"]: float(row["printed"]) for row in rows if row["quantity"] == "weight"}
    weights = np.zeros((len(JOINTS), len(JOINTS)))
    for start, weight in enumerate(PANEL_WEIGHTS):
        weights[start : start + 2, start : start + 2] += weight * np.array([[2, 1], [1, 2]])
    free = [JOINTS.index(joint) for joint in printed]
    depth = np.zeros(len(JOINTS))
    depth[free] = np.linalg.solve(weights[np.ix_(free, free)], list(printed.values()))
    return depth
