"""The tables of chapters I and III, cell by cell against the generated solvers."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from thrustline.audit import Audit

from . import elastic_weights
from .example_parts import Solution

Cells = dict[str, np.ndarray]

# On this arch every result is the book's coefficient itself.
UNIT_ARCH = {"span": 1, "rise": 1, "elastic_modulus": 1, "crown_inertia": 1, "crown_area": 100}
CROWN, SIXTH, QUARTER, SPRINGING = 0, 4, 6, 12
_HOLDS = {
    "axis": "ordinates y/f of the axis, by load ratio m, from the crown (point 0) to the "
    "springing (point 12)",
    "axis-repeat": "the ordinates y/f, printed again beside the table named as source",
    "axis-asymmetry": "shift of the axis under a sloping deck",
    "slope": "slope of the axis, as (l tan φ / f)²",
    "depth-factor": "depth factor c, by the constants n and r of the section law",
    "box-section": "influence lines of a box arch",
    "thrust-line-constants": "constants of the thrust line under dead load",
    "thrust-influence": "influence line of the thrust, as H (1 + μ) f / l",
    "thrust-denominator": "denominator of the thrust",
    "shear-influence": "influence line of the hinge shear",
    "moment-influence": "influence lines of the moment, as M / l (negative points: the far half)",
    "moment-extremes": "extreme moments under a uniform live load, and their thrusts",
    "elastic-weights": "elastic weights and influence lines of an unsymmetric arch",
}


def audit(a: Audit) -> None:
    errata = a.rows("burgdorfer/errata.csv", "corrected", "reason")

    def table(
        source: str,
        name: str,
        compute: Callable[[Audit, Cells], ArrayLike],
        units: int,
        relative: float = 0,
    ) -> None:
        own = [
            dict(pair.split("=") for pair in row["cell"].split()) | row
            for row in errata
            if row["table"] == name
        ]
        a.table(
            source,
            f"burgdorfer/{name}.csv",
            lambda cells: compute(a, cells),
            units=units,
            relative=relative,
            errata=own,
            about=_HOLDS[name],
        )

    table("ch. III, Table I", "axis", _axis, 3)
    table("ch. III, Tables II, III and § 9, margins", "axis-repeat", _axis, 3)
    table("ch. III, Table II", "axis-asymmetry", _asymmetry, 3)
    table("ch. III, Table III", "slope", _slope, 3, 0.001)
    table("ch. III, Tables IV and V", "depth-factor", _depth_factor, 4)
    table("ch. III, Table VI", "box-section", _box_section, 6)
    table("ch. III § 9, table heads", "thrust-line-constants", _constants, 2)
    table("ch. III § 9, thrust", "thrust-influence", _thrust, 2)
    table("ch. III § 9, denominator N", "thrust-denominator", _denominator, 2)
    table("ch. III § 9, hinge shear", "shear-influence", _shear, 2)
    table("ch. III § 9, moments", "moment-influence", _moment, 3)
    table("ch. III § 9, extreme moments", "moment-extremes", _extremes, 4, 0.007)
    table("ch. I, Tables 3 and 4", "elastic-weights", elastic_weights.compute, 1, 0.005)


def _solve(
    a: Audit, cells: Cells, results: list[str], at: np.ndarray | None = None, **inputs: ArrayLike
) -> Solution:
    """One design for each cell, under a unit load `at` a point if one is given."""
    laws = {"m": "load_ratio", "n": "section_ratio", "r": "section_exponent"}
    given = UNIT_ARCH | {name: cells[key] for key, name in laws.items() if key in cells} | inputs
    loads = [] if at is None else [{"kind": "point", "force": 1, "at": (SPRINGING - at) / 24}]
    return a.solve(given, loads, results)


def _at(values: np.ndarray, point: np.ndarray | int) -> np.ndarray:
    """Each design's value at its own point, of the 25 stations."""
    return values[np.arange(len(values)), np.asarray(SPRINGING - point, dtype=int)]


def _depth(a: Audit, cells: Cells, point: np.ndarray | int, **inputs: ArrayLike) -> np.ndarray:
    return 1 - _at(_solve(a, cells, ["axis_height"], None, **inputs).axis_height, point)


def _axis(a: Audit, cells: Cells) -> np.ndarray:
    return _depth(a, cells, cells["point"])


def _asymmetry(a: Audit, cells: Cells) -> np.ndarray:
    skewed = _depth(a.theory("unsymmetric-arch"), cells, cells["point"], load_skew=1)
    return _axis(a, cells) - skewed


def _slope(a: Audit, cells: Cells) -> np.ndarray:
    return _at(_solve(a, cells, ["axis_slope"]).axis_slope, cells["point"]) ** 2


def _depth_factor(a: Audit, cells: Cells) -> np.ndarray:
    # On a flat arch the depth is c d_s.
    flat = _solve(a, cells, ["section_depth"], rise=1e-6, crown_depth=1)
    return _at(flat.section_depth, cells["point"])


def _bending_only(a: Audit, axis: str = "quartic") -> Audit:
    """The tables leave out μ, and take the thrust from the quartic axis."""
    return a.assuming(axis=axis, axial_strain="none")


def _box_section(a: Audit, cells: Cells) -> np.ndarray:
    solved = _solve(_bending_only(a), cells, ["thrust", "hinge_shear"], cells["point"])
    return np.where(cells["quantity"] == "X", solved.thrust, solved.hinge_shear)


def _constants(a: Audit, cells: Cells) -> np.ndarray:
    wanted = ["dead_thrust", "left_reaction", "axis_slope", "axis_height"]
    solved = _solve(a, cells, wanted, crown_load=1)
    constants = {
        "H_g": solved.dead_thrust,
        "V_g": solved.left_reaction,
        "tan_phi_k": _at(solved.axis_slope, SPRINGING),
        "y_v": 1 - _at(solved.axis_height, QUARTER),
    }
    return _select(cells["quantity"], constants)


def _thrust(a: Audit, cells: Cells) -> np.ndarray:
    return _solve(_bending_only(a), cells, ["thrust"], cells["point"]).thrust


def _denominator(a: Audit, cells: Cells) -> np.ndarray:
    return _solve(a, cells, ["thrust_denominator"]).thrust_denominator


def _shear(a: Audit, cells: Cells) -> np.ndarray:
    return _solve(a, cells, ["hinge_shear"], cells["point"]).hinge_shear


def _moment_and_thrust(
    a: Audit, cells: Cells, load_at: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """As the book has them: the quartic's thrust acts on the true thrust line's ordinate."""
    section = np.where(cells["section"] == "sixth", SIXTH, SPRINGING)
    solved = _solve(_bending_only(a), cells, ["thrust", "moment", "axis_height"], load_at)
    further = _depth(a, cells, section) - (1 - _at(solved.axis_height, section))
    return _at(solved.moment, section) + solved.thrust * further, solved.thrust


def _moment(a: Audit, cells: Cells) -> np.ndarray:
    return _moment_and_thrust(a, cells, cells["point"])[0]


def _extremes(a: Audit, cells: Cells) -> np.ndarray:
    """The areas of each sign under the influence line, and the thrust's beside them."""
    keys = ("m", "n", "section")
    rows = list(zip(*(cells[key] for key in keys), strict=True))
    lines = list(dict.fromkeys(rows))
    points, fine = np.linspace(-12, 12, 145), np.linspace(-12, 12, 14401)
    repeated = dict(
        zip(keys, (np.repeat(x, len(points)) for x in zip(*lines, strict=True)), strict=True)
    )
    ordinates = _moment_and_thrust(a, repeated, np.tile(points, len(lines)))
    M, H = (
        np.array([np.interp(fine, points, line) for line in values.reshape(len(lines), -1)])
        for values in ordinates
    )
    which = [lines.index(row) for row in rows]
    areas = {
        name: (values * loaded).mean(axis=1)[which]
        for end, loaded in (("max", M > 0), ("min", M < 0))
        for name, values in ((f"M_{end}", M), (f"H_at_{end}", H))
    }
    return _select(cells["quantity"], areas)


def _select(names: np.ndarray, values: dict[str, np.ndarray]) -> np.ndarray:
    return np.select([names == name for name in values], list(values.values()), np.nan)
