"""The tied arch as an OpenSeesPy frame of arch, girder and hangers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import openseespy.opensees as ops
from numpy.typing import NDArray
from scipy.sparse import lil_matrix
from scipy.sparse.linalg import eigsh

Array = NDArray[np.float64]
Values = Mapping[str, Any]

# A rigid hanger is a truss of this many times the arch's area, in first and in second order.
RIGID = {False: 1e6, True: 1e2}
# Nodes and elements are numbered from the left, each kind from its own base.
GIRDER, ARCH, HANGER = 1, 100_000, 200_000
STEPS = 10


def solve(
    inputs: Values,
    loads: Sequence[Values],
    assumptions: Values,
    *,
    mesh: int = 1,
    full: bool = False,
) -> dict[str, Array | float]:
    """The results of `tied-arch`. Moment sharing approximates the frame of `exact`.

    In first order one element a panel is exact, since the members are straight and take their loads
    as element loads. Second order is corotational. `full` adds the buckling factor, and each result
    at all nodes of the `mesh`, as `girder_moment_between`.
    """
    if full and assumptions.get("order") == "second":
        first = solve(inputs, loads, {**assumptions, "order": "first"}, mesh=mesh, full=True)
    frame = _Frame(inputs, loads, assumptions, mesh)
    ops.system("BandGeneral" if frame.second else "ProfileSPD")
    ops.numberer("RCM")
    ops.constraints("Transformation" if frame.settles else "Plain")
    ops.integrator("LoadControl", 1 / STEPS if frame.second else 1.0)
    ops.test("NormDispIncr", 1e-9, 50)
    ops.algorithm("Newton" if frame.second else "Linear")
    ops.analysis("Static")
    if ops.analyze(STEPS if frame.second else 1):
        raise RuntimeError("OpenSees could not solve the frame")
    results = frame.read(full=full)
    if full:
        results["buckling_factor"] = first["buckling_factor"] if frame.second else frame.buckling()
    return results


@dataclass(frozen=True)
class _Bar:
    """An element with its free thermal `strain`. A `pinned` one is a truss."""

    nodes: tuple[int, int]
    area: float
    inertia: float
    strain: float
    pinned: bool


class _Frame:
    def __init__(
        self, inputs: Values, loads: Sequence[Values], assumptions: Values, mesh: int
    ) -> None:
        self.inputs, self.loads, self.assumptions = inputs, loads, assumptions
        self.method = assumptions.get("method", "exact")
        self.second = assumptions.get("order") == "second"
        self.settles = any(load["kind"] == "settlement" for load in loads)
        self.mesh = 1 if self.method == "bowstring" else mesh
        self.arch_mesh = 1 if self.method == "langer" else mesh
        self.panels = inputs["hangers"] + 1
        along = np.arange(self.panels + 1) / self.panels
        self.x, self.y = inputs["span"] * along, 4 * inputs["rise"] * along * (1 - along)
        self.side = 0
        if assumptions.get("spans", "single") != "single":
            self.side = inputs["side_panels"]
            left, right = np.broadcast_to(inputs["side_span"], 2)
            share = np.arange(self.side + 1) / self.side
            beyond = left + self.x[-1] + right * share[1:]
            self.x = np.concatenate([left * share[:-1], left + self.x, beyond])
        self.girder_x = _divided(self.x, self.mesh)
        self.lengths = np.hypot(inputs["span"] / self.panels, np.diff(self.y))
        self.bars: dict[int, _Bar] = {}
        self.held: list[tuple[int, int]] = []
        ops.wipe()
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        ops.geomTransf("Corotational" if self.second else "Linear", 1)
        ops.uniaxialMaterial("Elastic", 1, inputs["elastic_modulus"])
        self.build()
        self.load()

    def each(self, name: str, count: int) -> Array:
        return np.broadcast_to(self.inputs.get(name, 0.0), count)

    def total(self, key: str, *kinds: str) -> float:
        return float(sum(load.get(key, 0) for load in self.loads if load["kind"] in kinds))

    def strain(self, member: str) -> float:
        change = self.total("change", "temperature", f"{member}-temperature")
        return change and change * float(self.inputs["thermal_expansion"])

    def build(self) -> None:
        side, panels = self.side, self.panels
        girder = list(range(GIRDER, GIRDER + len(self.girder_x)))
        for node, x in zip(girder, self.girder_x.tolist(), strict=True):
            ops.node(node, x, 0.0)
        feet = girder[:: self.mesh][side : side + panels + 1]
        arch = [feet[0], *range(ARCH + 1, ARCH + panels * self.arch_mesh), feet[-1]]
        axis = (_divided(z, self.arch_mesh)[1:-1] for z in (self.x[side:][: panels + 1], self.y))
        for node, x, y in zip(arch[1:-1], *axis, strict=True):
            ops.node(node, float(x), float(y))
        self.heads = arch[:: self.arch_mesh]
        self.supports = {"left": feet[0], "right": feet[-1]}
        if side:
            self.supports |= {"left_end": girder[0], "right_end": girder[-1]}
        self.held += [(feet[0], 0), *((node, 1) for node in self.supports.values())]
        self.chain(GIRDER, girder, "girder", np.ones(len(self.x) - 1), self.method == "bowstring")
        growth = self.lengths * panels / self.inputs["span"]
        growth **= self.assumptions.get("arch_section") == "secant"
        self.chain(ARCH, arch, "arch", growth, self.method == "langer")
        areas = self.each("hanger_area", panels - 1)
        if not self.assumptions.get("hanger_stretch"):
            areas = np.full(panels - 1, RIGID[self.second] * self.each("arch_area", panels).max())
        for j, area in enumerate(areas.tolist(), start=1):
            self.add(
                HANGER + j, _Bar((feet[j], self.heads[j]), area, 0, self.strain("hanger"), True)
            )
        for node in {node for node, _ in self.held}:
            ops.fix(node, *(int((node, way) in self.held) for way in range(3)))

    def chain(self, base: int, nodes: list[int], name: str, growth: Array, pinned: bool) -> None:
        areas, inertias = (
            np.repeat(self.each(f"{name}_{x}", len(growth)) * growth, len(nodes[1:]) // len(growth))
            for x in ("area", "inertia")
        )
        strain = self.strain(name)
        for i, section in enumerate(zip(areas.tolist(), inertias.tolist(), strict=True)):
            self.add(base + i, _Bar((nodes[i], nodes[i + 1]), *section, strain, pinned))
        self.held += [(node, 2) for node in nodes[1:-1] if pinned]

    def add(self, tag: int, bar: _Bar) -> None:
        self.bars[tag] = bar
        if not bar.pinned:
            section = (bar.area, self.inputs["elastic_modulus"], bar.inertia)
            warmed = ("-alpha", 1.0, "-depth", 1.0) if bar.strain else ()
            ops.element("elasticBeamColumn", tag, *bar.nodes, *section, 1, *warmed)
            return
        if bar.strain:
            ops.uniaxialMaterial("InitStrainMaterial", tag + 1, 1, -bar.strain)
        kind = "corotTruss" if self.second else "Truss"
        ops.element(kind, tag, *bar.nodes, bar.area, tag + 1 if bar.strain else 1)

    def load(self) -> None:
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        dead = self.inputs.get("dead_load", 0)
        for load in [*self.loads, *[{"kind": "uniform", "intensity": dead}] * bool(dead)]:
            if load["kind"] in ("point", "uniform"):
                self.load_girder(load)
        if weight := self.inputs.get("self_weight", 0):
            for node, length in zip(self.heads, np.convolve(self.lengths, [0.5, 0.5]), strict=True):
                ops.load(node, 0.0, -weight * float(length), 0.0)
        for tag, bar in self.bars.items():
            if bar.strain and not bar.pinned:
                ops.eleLoad("-ele", tag, "-type", "-beamTemp", *[bar.strain] * 4)
        for key, node in self.supports.items():
            if settlement := self.total(key, "settlement"):
                ops.sp(node, 2, -settlement)

    def load_girder(self, load: Values) -> None:
        for element, force, start, end in self.pieces(load):
            length = self.girder_x[element + 1] - self.girder_x[element]
            on = ("-ele", GIRDER + element, "-type")
            # An element's load would turn with it, so a corotational mesh takes it at the nodes.
            if self.method == "bowstring" or self.second:
                right = force * (start + end) / 2
                ops.load(GIRDER + element, 0.0, right - force, 0.0)
                ops.load(GIRDER + element + 1, 0.0, -right, 0.0)
            elif start == end:
                ops.eleLoad(*on, "-beamPoint", -force, start)
            elif (start, end) == (0, 1):
                ops.eleLoad(*on, "-beamUniform", -force / length)
            else:
                # Two Gauss points give a strip's fixed-end forces exactly, these being cubics.
                for place in (0.5 - 3**-0.5 / 2, 0.5 + 3**-0.5 / 2):
                    ops.eleLoad(*on, "-beamPoint", -force / 2, start + place * (end - start))

    def pieces(self, load: Values) -> Iterator[tuple[int, float, float, float]]:
        """Each loaded element, its force, and the shares of its length between which that acts."""
        x = self.girder_x.tolist()
        if load["kind"] == "point":
            panel = min(int(np.searchsorted(x, load["at"], "right")), len(x) - 1) - 1
            at = min((load["at"] - x[panel]) / (x[panel + 1] - x[panel]), 1.0)
            yield panel, load["force"], at, at
            return
        for panel, (left, right) in enumerate(zip(x, x[1:], strict=False)):
            start, end = max(load.get("from", 0.0), left), min(load.get("to", x[-1]), right)
            if end > start:
                shares = ((edge - left) / (right - left) for edge in (start, end))
                yield (panel, load["intensity"] * (end - start), *shares)  # type: ignore[misc]

    def read(self, *, full: bool) -> dict[str, Array | float]:
        side, panels, mesh, every = self.side, self.panels, self.mesh, self.arch_mesh
        girder = np.array([ops.eleForce(GIRDER + i) for i in range(len(self.girder_x) - 1)])
        fine = np.array([ops.eleForce(ARCH + i) for i in range(panels * every)])
        arch, in_arch = fine[::every], np.append(-fine[:, 2], fine[-1, 5])
        in_girder, arch_moment = np.append(-girder[:, 2], girder[-1, 5]), np.zeros(len(self.x))
        arch_moment[side : side + panels + 1] = in_arch[::every]
        sunk = -np.array([ops.nodeDisp(GIRDER + i, 2) for i in range(len(self.girder_x))])
        slope = np.diff(self.y) * panels / self.inputs["span"]
        weights = self.inputs.get("self_weight", 0) * (self.lengths[1:] + self.lengths[:-1]) / 2
        results: dict[str, Array | float] = {
            "thrust": float(arch[:, 0].mean()),
            "x": self.x,
            "girder_moment": (girder_moment := in_girder[::mesh].copy()),
            "arch_moment": arch_moment,
            "deflection": sunk[::mesh],
            "hanger_force": -np.diff(arch[:, 1]) - weights,
            "arch_normal_force": (arch[:, 0] + slope * arch[:, 1]) / np.hypot(1, slope),
        }
        if side:
            # At a springing `girder_moment` is the main span's, and this the side span's.
            results["pier_moment"] = np.array(
                [girder[side * mesh - 1, 5], -girder[-side * mesh, 2]]
            )
            girder_moment[side + panels] = girder[(side + panels) * mesh - 1, 5]
        if full:
            ops.reactions()
            results |= {
                f"{key}_reaction": ops.nodeReaction(x, 2) for key, x in self.supports.items()
            }
            results["girder_moment_between"] = np.append(-girder[:, 2], girder[:, 5])
            results["arch_moment_between"], results["deflection_between"] = in_arch, sunk
        return results

    def buckling(self) -> float:
        """The least factor on the solved normal forces, by cubic elements' geometric stiffness."""
        number = {node: 3 * k for k, node in enumerate(ops.getNodeTags())}
        size, E, least = 3 * len(number), self.inputs["elastic_modulus"], np.inf
        elastic, geometric = lil_matrix((size, size)), lil_matrix((size, size))
        for tag, bar in self.bars.items():
            chord = np.subtract(*(ops.nodeCoord(node) for node in bar.nodes[::-1]))
            L = float(np.hypot(*chord))
            c, s = chord / L
            N = float(np.dot(ops.eleForce(tag)[:2], (c, s)))
            along, turn = np.array([-c, -s, 0, c, s, 0]), np.array([s, -c, 0, -s, c, 0]) / L
            k, g = E * bar.area / L * np.outer(along, along), N * L * np.outer(turn, turn)
            if not bar.pinned:
                ends = np.eye(6)[[2, 5]] - turn
                k += E * bar.inertia / L * ends.T @ [[4, 2], [2, 4]] @ ends
                g += N * L / 30 * ends.T @ [[4, -1], [-1, 4]] @ ends
            elif ARCH <= tag < HANGER and bar.inertia and N > 0:
                least = min(least, np.pi**2 * E * bar.inertia / (N * L**2))
            block = np.ix_(*[[number[node] + way for node in bar.nodes for way in range(3)]] * 2)
            elastic[block] += k
            geometric[block] += g
        free = np.setdiff1d(np.arange(size), [number[node] + way for node, way in self.held])
        K, G = (matrix.tocsc()[free][:, free] for matrix in (elastic, geometric))
        (greatest,) = eigsh(G, 1, K, which="LA", v0=np.cos(free), tol=1e-7)[0]
        return float(min(least, 1 / greatest))


def _divided(points: Array, parts: int) -> Array:
    return np.interp(np.arange((len(points) - 1) * parts + 1) / parts, range(len(points)), points)
