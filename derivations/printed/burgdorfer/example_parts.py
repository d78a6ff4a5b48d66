"""What the two worked examples of chapter IV share."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from thrustline.audit import Audit

Numbers = dict[str, Any]  # a table of worked-examples.toml, nested to any depth

TONNE = 9806.65
CONCRETE = {"elastic_modulus": 2e6 * TONNE, "thermal_expansion": 1.2e-5}


class Solution(Protocol):
    """What `Audit.solve` gives: each result as an attribute."""

    def __getattr__(self, name: str) -> np.ndarray: ...


def steps(a: Audit, inputs: Mapping[str, object], results: Sequence[str] = ()) -> dict[str, float]:
    """The single numbers that the generated solver works out, by their symbols."""
    needed = ["sixth_depth_needed", "springing_depth_needed"]
    solution = a.solve(inputs, results=results or needed)
    found = solution._steps | solution.results  # noqa: SLF001 (a public name could hide a result)
    numbers = {k: v for k, v in found.items() if isinstance(v, int | float | np.ndarray)}
    return {name: np.ravel(value)[0] for name, value in numbers.items() if np.size(value) == 1}


def rocker_terms(got: dict[str, float]) -> list[float]:
    """The rocker's mass by the powers of its force: 1, 2 and 0."""
    square = got["rho_e"] * got["a"] * got["h_h"]
    linear = got["rho_e"] * got["u_c"] * (0.75 * got["a"] + 10 * got["h_h"])
    return [linear, square, got["G_0"] - linear - square]


def economy(got: dict[str, float], book: Numbers) -> Numbers:
    mass = got["hinge_mass"] / got["b_s"]
    return {
        "hinge_weight_kg_m": mass,
        "volume_factor": got["volume_factor"],
        "equivalent_depth_cm": 100 * mass * book["price_ratio"] / (got["volume_factor"] * got["l"]),
    }
