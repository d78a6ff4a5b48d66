"""The deck-stiffened arch as an OpenSeesPy frame: a truss arch under a beam girder."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import openseespy.opensees as ops
from numpy.typing import NDArray
from suspension_bridge import lever_rule

Array = NDArray[np.float64]
Values = Mapping[str, Any]

# Nodes and elements are numbered from the left, each kind from its own base.
GIRDER, ARCH, POST = 1, 100_000, 200_000


def solve(
    inputs: Values,
    loads: Sequence[Values],
    assumptions: Values,
    *,
    mesh: int = 1,
    forces: bool = True,
) -> dict[str, Array | float]:
    """The results of `deck-stiffened-arch`, with the P-Delta stiffness of N = H in the girder.

    `mesh` has no effect: one element a panel is exact.
    """
    n, second = inputs["panels"], assumptions.get("order", "second") == "second"
    warming = sum(load["change"] for load in loads if load["kind"] == "temperature")
    x, _ = _build(inputs, "PDelta" if second else "Linear", None)
    EF = inputs["arch_modulus"] * inputs["arch_area"]
    ops.uniaxialMaterial("Elastic", 1, EF)
    strain = inputs["thermal_expansion"] * warming if warming else 0.0
    ops.uniaxialMaterial("InitStrainMaterial", 2, 1, -strain)
    for panel in range(n):
        ops.element("Truss", ARCH + panel, ARCH + panel, ARCH + panel + 1, 1.0, 2)
    ops.pattern("Plain", 1, 1)
    for point, force in enumerate(lever_rule(x, loads).tolist()):
        ops.load(GIRDER + point, 0.0, -force, 0.0)
    _prepare("ProfileSPD")
    dead = inputs["dead_load"] * inputs["span"] ** 2 / (8 * inputs["rise"])
    N, thrust = 0.0, dead
    for tag in range(2, 200):
        ops.pattern("Plain", tag, 1)
        ops.load(GIRDER + n, N - thrust, 0.0, 0.0)
        if ops.analyze(1):
            raise RuntimeError("OpenSees could not solve the frame")
        N, thrust = thrust, dead + ops.eleForce(ARCH, 1)
        if not second or (abs(thrust - N) < 1e-4 * abs(N) and tag > 3):
            results = {
                "thrust": thrust,
                "x": x,
                "girder_moment": np.array([*(-ops.eleForce(GIRDER + k, 3) for k in range(n)), 0]),
                "deflection": np.array([-ops.nodeDisp(GIRDER + m, 2) for m in range(n + 1)]),
            }
            return results | (_forces(inputs, loads, dead, second) if forces else {})
    raise RuntimeError("N does not settle")


def _forces(
    inputs: Values, loads: Sequence[Values], dead: float, second: bool
) -> dict[str, Array | float]:
    """Of the frame just solved in first order, or else of a corotational one without warming."""
    n, span = inputs["panels"], inputs["span"]
    x = np.linspace(0, span, n + 1)
    live = lever_rule(x, loads)
    if second:
        _tangent(inputs, dead, None)
        ops.pattern("Plain", 2, 1)
        for point, force in enumerate(live.tolist()):
            ops.load(GIRDER + point, 0.0, -force, 0.0)
        if ops.analyze(40):
            raise RuntimeError("OpenSees could not solve the frame")
    push, lift = np.array([ops.eleForce(ARCH + k)[:2] for k in range(n)]).T
    if not second:
        push, lift = push + dead, lift + inputs["dead_load"] * (span - x[1:] - x[:-1]) / 2
    direct = live[[0, n]] + inputs["dead_load"] * x[1] / 2
    left, right = direct + np.array([ops.eleForce(GIRDER, 2), ops.eleForce(GIRDER + n - 1, 5)])
    return {
        "greatest_normal_force": np.hypot(push, lift).max(),
        "greatest_post_force": abs(np.diff(lift)).max(),
        "left_reaction": left + lift[0],
        "right_reaction": right - lift[-1],
        "left_girder_reaction": left,
        "right_girder_reaction": right,
    }


def true_buckling_thrust(inputs: Values, *, crown_post: float | None = None) -> float:
    """The dead load's thrust at which the tangent stiffness of a corotational arch is singular.

    The posts stay vertical, unless `crown_post` gives the length of the shortest pinned one.
    """
    trial = float(np.max(inputs["girder_stiffness"])) / inputs["span"] ** 2
    unloaded, loaded = (_tangent(inputs, thrust, crown_post) for thrust in (0.0, trial))
    return trial / np.linalg.eigvals(np.linalg.solve(unloaded, unloaded - loaded)).real.max()


def _tangent(inputs: Values, thrust: float, crown_post: float | None) -> Array:
    x, y = _build(inputs, "Linear", crown_post)
    EF, width = inputs["arch_modulus"] * inputs["arch_area"], x[1]
    on_post = thrust * 8 * inputs["rise"] / inputs["span"] ** 2 * width
    bars = [
        (ARCH + k, ARCH + k, ARCH + k + 1, EF, thrust * np.hypot(1, rise / width))
        for k, rise in enumerate(np.diff(y))
    ]
    inner = range(1, len(x) - 1)
    if crown_post is not None:
        bars += [(POST + m, ARCH + m, GIRDER + m, 100 * EF, on_post) for m in inner]
    for tag, start, end, EA, compression in bars:
        ops.uniaxialMaterial("Elastic", tag, EA)
        ops.uniaxialMaterial("InitStrainMaterial", -tag, tag, -compression / EA)
        ops.element("corotTruss", tag, start, end, 1.0, -tag)
    ops.pattern("Plain", 1, 1)
    for point in inner:
        ops.load(GIRDER + point, 0.0, -on_post, 0.0)
    _prepare("FullGeneral")
    ops.analyze(2)
    return np.reshape(ops.printA("-ret"), (ops.systemSize(), -1))


def _build(inputs: Values, transformation: str, crown_post: float | None) -> tuple[Array, Array]:
    """The girder and the nodes of the arch, with their positions and heights."""
    span, rise, n = inputs["span"], inputs["rise"], inputs["panels"]
    x = np.linspace(0, span, n + 1)
    y = 4 * rise * x * (span - x) / span**2
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf(transformation, 1)
    ops.timeSeries("Constant", 1)
    for point, at in enumerate(x.tolist()):
        ops.node(GIRDER + point, at, rise + (crown_post or 1.0))
    ops.fix(GIRDER, 1, 1, 0)
    ops.fix(GIRDER + n, 0, 1, 0)
    EF = inputs["arch_modulus"] * inputs["arch_area"]
    for panel, EJ in enumerate(np.broadcast_to(inputs["girder_stiffness"], n).tolist()):
        ends = GIRDER + panel, GIRDER + panel + 1
        ops.element("elasticBeamColumn", GIRDER + panel, *ends, 100 * EF, 1.0, EJ, 1)
    ops.model("basic", "-ndm", 2, "-ndf", 2 if crown_post is None else 3)
    for point, place in enumerate(zip(x.tolist(), y.tolist(), strict=True)):
        ops.node(ARCH + point, *place)
        end = int(point in (0, n))
        if crown_post is not None:
            ops.fix(ARCH + point, end, end, 1)
        elif end:
            ops.fix(ARCH + point, 1, 1)
        else:
            ops.equalDOF(GIRDER + point, ARCH + point, 2)
    return x, y


def _prepare(system: str) -> None:
    ops.system(system)
    ops.numberer("RCM")
    ops.constraints("Plain")
    ops.integrator("LoadControl", 0.0)
    ops.algorithm("Linear")
    ops.analysis("Static")
