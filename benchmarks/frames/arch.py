"""The theories `arch` and `unsymmetric-arch` as an OpenSeesPy frame of short straight beams.

Distributed loads are lumped at the nodes. An axially rigid arch has a very large area, and under
`thrust-only` also a horizontal spring at its right abutment. In second order the beams are
corotational.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import analyses
import numpy as np
import openseespy.opensees as ops
from numpy.typing import NDArray

Array = NDArray[np.float64]
Values = Mapping[str, Any]
RIGID = 1e5


def solve(
    inputs: Values, loads: Sequence[Values], assumptions: Values, *, mesh: int, full: bool = False
) -> dict[str, Array | float]:
    """`mesh` is the number of elements between stations. `full` adds the results on request.

    The `order` "buckling" gives the buckling factor alone.
    """
    span, hinges = inputs["span"], assumptions.get("hinges", "crown")
    stations = np.linspace(0, span, inputs.get("stations", 25))
    crown_x = span / 2 + inputs.get("hinge_offset", 0)
    marks = [load[key] for load in loads for key in ("at", "from", "to") if key in load]
    count, marks = (len(stations) - 1) * mesh, [crown_x, *marks, *inputs.get("survey_x", [])]
    even = np.linspace(0, span, count + 1)
    if assumptions.get("axis") == "circle":
        angle = 2 * np.arctan(2 * inputs["rise"] / span)
        even = span / 2 * (1 + np.sin(angle * (2 * even / span - 1)) / np.sin(angle))
    x = _nodes(even, [*stations, *marks])
    height, dead_load = _axis(inputs, assumptions)
    z, crown, last = height(x), int(abs(x - crown_x).argmin()), len(x) - 1
    hinged = hinges in ("crown", "three")

    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for node, place in enumerate(zip(x.tolist(), z.tolist(), strict=True)):
        ops.node(node, *place)
    twin = last + 1  # the crown's second node, where the right half starts
    if hinged:
        ops.node(twin, x[crown], z[crown])
        ops.equalDOF(crown, twin, 1, 2)
    starts = [twin if hinged and node == crown else node for node in range(last)]
    inertia, area, depth = _sections(inputs, assumptions, x, z)
    _beams(inputs, assumptions, inertia, area, starts)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    strain = _supports(inputs, loads, assumptions, last, z[-1])
    nodal, from_left, from_right = _nodal_loads(x, z, dead_load, inputs, loads)
    # A gradient acts as couples on the ends of each beam, less the moment that would hold it.
    warm = [load for load in loads if load["kind"] == "temperature-gradient"]
    gradient = sum(load["difference"] / load["depth"] for load in warm) * depth[crown] / depth
    held = inputs["elastic_modulus"] * inertia * inputs.get("thermal_expansion", 0) * gradient
    nodal[1:, 2] -= held
    for start, couple in zip(starts, held.tolist(), strict=True):
        if start == twin:
            ops.load(twin, 0.0, 0.0, couple)
        else:
            nodal[start, 2] += couple
    for node, forces in enumerate(nodal.tolist()):
        ops.load(node, *forces)
    if assumptions.get("order") == "buckling":
        return {"buckling_factor": analyses.buckling_factor()}
    second = assumptions.get("order") == "second"
    analyses.load(span, second=second)

    at = abs(x[:, None] - stations).argmin(axis=0).tolist()

    def section(node: int) -> tuple[float, float, float]:
        """H, V and M on the crown side of a node."""
        if node <= crown:
            H, V, M = ops.eleForce(node)[:3]
            return H, V + from_right[node], held[node] - M
        H, V, M = ops.eleForce(node - 1)[3:]
        return -H, -V - from_left[node], held[node - 1] + M

    def sinking(node: int) -> float:
        return float(-ops.nodeDisp(node, 2) - strain * z[node])

    H, V, M = np.array([section(node) for node in at]).T
    thrust, shear, _ = section(crown)
    results: dict[str, Array | float] = {
        "thrust": thrust,
        "x": stations,
        "moment": M,
        "crown_deflection": sinking(crown),
        "hinge_shear": -shear,
    }
    if not full:
        return results
    inward = np.where(stations <= crown_x, 1e-8, -1e-8) * span
    phi = np.arctan((height(stations + inward) - height(stations)) / inward)
    if second:
        phi += [ops.nodeDisp(node, 3) for node in at]
    left, right = ops.eleForce(0)[:3] - nodal[0], ops.eleForce(last - 1)[3:] - nodal[-1]
    if hinged:
        results["hinge_rotation"] = ops.nodeDisp(twin, 3) - ops.nodeDisp(crown, 3)
    if hinges in ("crown", "none"):
        results |= {"left_moment": -left[2], "right_moment": right[2]}
    return results | {
        "normal_force": H * np.cos(phi) + V * np.sin(phi),
        "shear": V * np.cos(phi) - H * np.sin(phi),
        "deflection": np.array([sinking(node) for node in at]),
        "left_thrust": left[0],
        "left_reaction": left[1],
        "right_thrust": -right[0],
        "right_reaction": right[1],
    }


def _nodes(even: Array, marks: list[float]) -> Array:
    wanted = np.unique(np.round(marks, 9))
    clear = abs(even[:, None] - wanted).min(axis=1) > 0.4 * np.gradient(even)
    return np.sort(np.concatenate([wanted, even[clear]]))


def _axis(inputs: Values, assumptions: Values) -> tuple[Callable[[Array], Array], ...]:
    """The height of the axis and the dead load, as functions of x."""
    law = assumptions.get("axis", "thrust-line")
    if law in ("polygon", "spline"):
        return _surveyed_axis(inputs, law)
    span, rise, m = inputs["span"], inputs["rise"], inputs.get("load_ratio", 1)
    skew, k = inputs.get("load_skew", 0), np.arccosh(m)

    def shape(xi: Array) -> Array:
        if law == "circle":
            radius = span**2 / (8 * rise) + rise / 2
            return np.asarray(radius - np.sqrt(abs(radius**2 - (xi * span / 2) ** 2))) / float(rise)
        if law == "parabola" or m == 1:
            return xi**2 + skew * xi * (xi**2 - 1) / 3
        if law == "quartic":
            beta = 4 * (np.cosh(k / 2) - 1) / (m - 1)
            return np.asarray((4 * beta - 1) * xi**2 - 4 * (beta - 1) * xi**4) / 3
        odd = np.sinh(k * xi) / np.sinh(k) - xi
        return np.asarray(np.cosh(k * xi) - 1 + skew * odd) / (m - 1)

    def height(x: Array) -> Array:
        xi = 1 - 2 * x / span
        lowered = shape(xi) + inputs.get("offset_ratio", 0) * 16 / 3 * xi**2 * (1 - xi**2)
        return np.asarray(rise * (1 - lowered) + inputs.get("springing_difference", 0) * x / span)

    def dead_load(x: Array) -> Array:
        xi = 1 - 2 * x / span
        return np.asarray(inputs.get("crown_load", 0) * (1 + skew * xi + (m - 1) * shape(xi)))

    return height, dead_load


def _surveyed_axis(inputs: Values, law: str) -> tuple[Callable[[Array], Array], ...]:
    x_p, once = np.unique(inputs["survey_x"], return_index=True)
    z_p = np.array(inputs["survey_height"])[once] - inputs["survey_height"][0]

    def dead_load(x: Array) -> Array:
        return _between(inputs, "survey_dead_load", x)

    if law == "polygon":
        return lambda x: np.interp(x, x_p, z_p), dead_load

    def powers(x: Array) -> Array:
        # A parabola, and a cubic term in every panel but the first and the last.
        ramps = np.maximum(x[:, None] - x_p[1:-1], 0) ** 3
        return np.hstack([x[:, None] ** np.arange(3), ramps[:, :-1] - ramps[:, -1:]])

    weights = np.linalg.solve(powers(x_p), z_p)
    return lambda x: powers(x) @ weights, dead_load


def _between(inputs: Values, name: str, x: Array) -> Array:
    x_p = inputs["survey_x"]
    return np.asarray(np.interp(x, x_p, np.broadcast_to(inputs.get(name, 0), len(x_p))))


def _sections(inputs: Values, assumptions: Values, x: Array, z: Array) -> tuple[Array, ...]:
    """The inertia and area of each beam, and a number in proportion to its depth."""
    middle, cos = (x[1:] + x[:-1]) / 2, np.diff(x) / np.hypot(np.diff(x), np.diff(z))
    if assumptions.get("sections") == "surveyed":
        inertia, area = (_between(inputs, f"survey_{name}", middle) for name in ("inertia", "area"))
        return inertia, area, np.sqrt(inertia / area)
    if "constant" in (assumptions.get("sections"), assumptions.get("section_law")):
        return inputs["crown_inertia"] + 0 * cos, inputs["crown_area"] + 0 * cos, 1 + 0 * cos
    growth = abs(1 - 2 * middle / inputs["span"]) ** inputs.get("section_exponent", 1)
    inertia = inputs["crown_inertia"] / cos / (1 - (1 - inputs.get("section_ratio", 1)) * growth)
    return inertia, inputs["crown_area"] / cos, np.cbrt(inertia)


def _beams(
    inputs: Values, assumptions: Values, inertia: Array, area: Array, starts: list[int]
) -> None:
    E, stiffer = (
        inputs["elastic_modulus"],
        1 if assumptions.get("axial_strain") == "full" else RIGID,
    )
    G, share = E / 2 / (1 + inputs.get("poisson_ratio", 0.2)), inputs.get("shear_area_ratio", 5 / 6)
    order = assumptions.get("order", "first")
    ops.geomTransf(analyses.TRANSFORMATIONS[order], 1)
    for tag, (start, F, J) in enumerate(zip(starts, area.tolist(), inertia.tolist(), strict=True)):
        ends = tag, start, tag + 1
        if assumptions.get("shear_strain") and order != "first":
            ops.section("Elastic", tag + 1, E, F * stiffer, J, G, share / stiffer)
            ops.beamIntegration("Legendre", tag + 1, tag + 1, 2)
            ops.element("forceBeamColumn", *ends, 1, tag + 1)
        elif assumptions.get("shear_strain"):
            ops.element("ElasticTimoshenkoBeam", *ends, E, G, F * stiffer, J, F * share, 1)
        else:
            ops.element("elasticBeamColumn", *ends, F * stiffer, E, J, 1)


def _supports(
    inputs: Values, loads: Sequence[Values], assumptions: Values, last: int, climb: float
) -> float:
    """Hold the springings. The free strain, which is returned, acts as their coming closer."""

    def total(kind: str, key: str) -> float:
        return float(sum(load.get(key, 0) for load in loads if load["kind"] == kind))

    span = inputs["span"]
    warming = inputs.get("thermal_expansion", 0) * total("temperature", "change")
    strain = warming - total("shrinkage", "strain")
    held = {
        (0, 1): 0.0,
        (0, 2): -total("settlement", "left"),
        (last, 1): total("spread", "distance") - strain * span,
        (last, 2): -total("settlement", "right") - strain * climb,
    }
    if assumptions.get("hinges", "crown") in ("crown", "none"):
        held |= {(0, 3): -total("rotation", "left"), (last, 3): total("rotation", "right")}
    for tag, ((node, way), movement) in enumerate(held.items(), start=last + 2):
        name = ("left_", "right_")[node > 0] + ("horizontal", "vertical", "rotational")[way - 1]
        yields = 1 / inputs.get(f"{name}_stiffness", np.inf)
        if (node, way) == (last, 1) and assumptions.get(
            "axial_strain", "thrust-only"
        ) == "thrust-only":
            yields += span / (inputs["elastic_modulus"] * inputs["crown_area"])
        if yields:
            ops.node(tag, *ops.nodeCoord(node))
            ops.fix(tag, *(int(other != way) for other in (1, 2, 3)))
            ops.uniaxialMaterial("Elastic", tag, 1 / yields)
            ops.element("zeroLength", tag, node, tag, "-mat", tag, "-dir", way)
        ops.sp(tag if yields else node, way, movement)
    ops.constraints("Transformation" if any(held.values()) else "Plain")
    return strain


def _nodal_loads(
    x: Array, z: Array, dead_load: Callable[[Array], Array], inputs: Values, loads: Sequence[Values]
) -> tuple[Array, Array, Array]:
    """The forces on each node, and the shares of distributed load from the beams beside it."""
    width, middle = np.diff(x), (x[1:] + x[:-1]) / 2
    start, end = dead_load(x[:-1] + 1e-6 * width), dead_load(x[1:] - 1e-6 * width)  # beside steps
    even = 2 * dead_load(middle) + 3 * inputs.get("self_weight", 0) * np.hypot(
        1, np.diff(z) / width
    )
    for load in loads:
        if load["kind"] == "uniform":
            covered = (middle > load.get("from", 0)) & (middle < load.get("to", np.inf))
            even += 3 * load["intensity"] * covered
    from_left = np.concatenate([[0], width * (even + end) / 6])
    from_right = np.concatenate([width * (even + start) / 6, [0]])
    nodal = np.zeros((len(x), 3))
    nodal[:, 1] = -from_left - from_right
    for load in loads:
        if "at" in load:
            force = load.get("force", 0)
            turning = load.get("moment", 0) - force * load.get("height", 0)
            node = abs(x - load["at"]).argmin()
            nodal[node] += (0, -force, 0) if load["kind"] == "point" else (force, 0, turning)
    return nodal, from_left, from_right
