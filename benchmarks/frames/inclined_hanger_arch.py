"""The arch with inclined hangers as an OpenSeesPy frame: linear, or corotational in second order.

The arch is a polygon of beam elements through the hanger heads. The chord is a truss or a beam.
Hangers are trusses, and those that go slack have next to no stiffness in compression.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import openseespy.opensees as ops
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import eigsh

Array = NDArray[np.float64]

# Nodes, elements and materials are numbered from the left, each kind from its own base.
ARCH, DECK, HANGER = 1, 100_000, 200_000
# The share of its stiffness that a slack hanger keeps, so that no trial state is a mechanism.
SLACK = 1e-9
# Heads nearer than this share of the span share a node, as a shorter element spoils the matrix.
NEAR = 2e-5


def solve(
    inputs: Mapping[str, Any],
    loads: Sequence[Mapping[str, Any]],
    assumptions: Mapping[str, Any],
    *,
    mesh: int,
) -> dict[str, Array | float]:
    """The results of `inclined-hanger-arch`, with `mesh` or more arch elements to a panel."""
    return _solved(_Frame(inputs, loads, assumptions, mesh)).read()


def buckling_factor(
    inputs: Mapping[str, Any],
    loads: Sequence[Mapping[str, Any]],
    assumptions: Mapping[str, Any],
    *,
    mesh: int,
) -> float:
    """The least eigenvalue of the linear frame without its slack hangers, with cubic elements."""
    frame = _solved(_Frame(inputs, loads, {**assumptions, "order": "first"}, mesh))
    places = {node: 3 * k + np.arange(3) for k, node in enumerate(ops.getNodeTags())}
    size, entries = 3 * len(places), []
    for element, (EA, EI, N, released) in frame.members().items():
        ends = ops.eleNodes(element)
        along = np.subtract(*map(ops.nodeCoord, ends[::-1]))
        moves = np.concatenate([places[node] for node in ends])
        for end in released:
            moves[3 * end - 1], size = size, size + 1
        entries.append((moves.repeat(6), np.tile(moves, 6), *_element(along, EA, EI, N)))
    rows, columns, *values = map(np.concatenate, zip(*entries, strict=True))
    K, G = (sparse.csc_array((x, (rows, columns)), (size, size)) for x in values)
    free = K.diagonal() > 0
    for node in frame.ends:
        free[places[node][[dof - 1 for dof in frame.held(node)]]] = False
    K, G = K[free][:, free], G[free][:, free]
    greatest = eigsh(G, 1, K, which="LA", tol=1e-6, ncv=40, v0=np.cos(np.arange(free.sum()) ** 2))
    return float(1 / greatest[0][0])


def _element(along: Array, EA: float, EI: float, N: float) -> tuple[Array, Array]:
    """The elastic matrix, and the geometric one of the compression N. A truss has no EI."""
    L = np.hypot(*along)
    c, s = along / L
    stretch, turn = np.array([-c, -s, 0, c, s, 0]), np.array([s, -c, 0, -s, c, 0]) / L
    bends = (np.eye(6)[[2, 5]] - turn) * (EI > 0)
    elastic = EA * np.outer(stretch, stretch) + EI * bends.T @ [[4, 2], [2, 4]] @ bends
    geometric = np.outer(turn, turn) + bends.T @ [[4, -1], [-1, 4]] @ bends / 30
    return elastic.ravel() / L, N * L * geometric.ravel()


def _solved(frame: "_Frame") -> "_Frame":
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Corotational" if frame.second else "Linear", 1)
    frame.build()
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    frame.load()
    moved = frame.support()
    ops.system("BandGeneral" if frame.second else "ProfileSPD")
    ops.numberer("RCM")
    ops.constraints("Transformation" if moved else "Plain")
    steps = 10 if frame.second else 1
    ops.integrator("LoadControl", 1 / steps)
    ops.test("NormDispIncr", 1e-8, 100)
    ops.algorithm("Newton")
    ops.analysis("Static")
    if ops.analyze(steps):
        raise RuntimeError("OpenSees could not solve the frame")
    return frame


class _Frame:
    def __init__(
        self,
        inputs: Mapping[str, Any],
        loads: Sequence[Mapping[str, Any]],
        assumptions: Mapping[str, Any],
        mesh: int,
    ) -> None:
        self.inputs, self.loads = inputs, loads
        self.system = assumptions.get("system", "tied")
        self.slack = assumptions.get("slack_hangers", True)
        self.span, self.panels = inputs["span"], inputs["panels"]
        self.tie = assumptions.get("tie", "pin-jointed")
        self.beam, self.second = self.tie != "pin-jointed", assumptions.get("order") == "second"
        cut = self.system != "tied" and assumptions.get("chord") != "continuous" and not self.beam
        self.deck = np.linspace(0, self.span, self.panels + 1)
        alpha, warming = inputs.get("thermal_expansion") or 0, self.total("temperature", "change")
        self.strain = alpha * warming - self.total("shrinkage", "strain")
        self.hanger_strain = alpha * (warming + self.total("hanger-temperature", "change"))

        lean = np.empty((self.panels - 1, 2))
        separate = assumptions.get("hanger_angles") == "separate"
        lean[:, 0] = np.negative(inputs["left_hanger_angle" if separate else "hanger_angle"])
        lean[:, 1] = inputs["right_hanger_angle" if separate else "hanger_angle"]
        self.feet, run = self.deck[1:-1].repeat(2), np.tan(lean.ravel())
        # The head solves x - foot = run * y(x).
        k = 4 * inputs["rise"] / self.span**2 * run
        b = 1 - k * self.span
        self.heads = 2 * self.feet / (b + np.sqrt(b**2 + 4 * k * self.feet))

        self.x = self.divided([0, self.span / 2, self.span, *self.heads], mesh)
        self.y = self.height(self.x)
        self.ends = ARCH, ARCH + len(self.x) - 1
        self.stations = np.linspace(0, self.span, inputs.get("stations", 41))
        points = [load["at"] for load in loads if load["kind"] == "point"]
        self.along = self.divided([*self.deck, *points], mesh) if self.beam else self.deck
        bars = len(self.along) - 1
        self.chord = [i for i in range(bars) if not cut or i != bars // 2]
        self.nodes = [self.ends[0], *range(DECK + 1, DECK + bars), self.ends[1]]
        self.joints = abs(self.along - self.deck[:, None]).argmin(axis=1).tolist()
        hinged = self.system in ("three-hinged", "one-hinged")
        self.releases = {self.nearest(self.span / 2)[0]: [1]} if hinged else {}
        if self.tie == "pinned-beam":
            self.releases |= {DECK: [1], DECK + bars - 1: [2]}
        if self.second and self.strain:
            raise ValueError("the pushes that stand for a strain do not turn with their elements")

    def divided(self, corners: Any, mesh: int) -> Array:
        corners = np.sort(corners)
        corners = corners[np.diff(corners, prepend=-1) > NEAR * self.span]
        pieces = np.ceil(np.diff(corners) / self.deck[1] * mesh - 1e-9)
        count = np.concatenate([[0], pieces.cumsum()])
        return np.interp(np.arange(count[-1] + 1), count, corners)

    def height(self, x: Array) -> Array:
        return 4 * self.inputs["rise"] * x * (self.span - x) / self.span**2

    def total(self, kind: str, key: str) -> float:
        return sum(load.get(key, 0.0) for load in self.loads if load["kind"] == kind)

    def nearest(self, x: Any) -> list[int]:
        return (ARCH + abs(self.x - np.reshape(x, (-1, 1))).argmin(axis=1)).tolist()

    def build(self) -> None:
        given, truss = self.inputs, "corotTruss" if self.second else "Truss"
        E = given["elastic_modulus"]

        def beam(element: int, ends: Sequence[int], member: str) -> None:
            release = ("-release", *self.releases[element]) if element in self.releases else ()
            section = given[f"{member}_area"], E, given[f"{member}_inertia"]
            ops.element("elasticBeamColumn", element, *ends, *section, 1, *release)

        for node, point in enumerate(zip(self.x.tolist(), self.y.tolist(), strict=True), ARCH):
            ops.node(node, *point)
        for node in range(*self.ends):
            beam(node, (node, node + 1), "arch")
        for node, x in zip(self.nodes[1:-1], self.along[1:-1].tolist(), strict=True):
            ops.node(node, x, 0.0)
            ops.fix(node, 0, 0, int(not self.beam))
        material = _material(DECK, E, E, self.strain)
        for i in self.chord:
            if self.beam:
                beam(DECK + i, self.nodes[i : i + 2], "tie")
            else:
                ops.element(truss, DECK + i, *self.nodes[i : i + 2], given["tie_area"], material)
        E = given["hanger_modulus"]
        material = _material(HANGER, E, E * SLACK if self.slack else E, self.hanger_strain)
        for h, head in enumerate(self.nearest(self.heads)):
            foot = self.nodes[self.joints[1 + h // 2]]
            ops.element(truss, HANGER + h, foot, head, given["hanger_area"], material)

    def load(self) -> None:
        panel, starts = np.diff(self.along), self.along[:-1]
        forces = np.zeros(len(self.along))
        for load in [{"kind": "uniform", "intensity": self.inputs["deck_load"]}, *self.loads]:
            if load["kind"] == "point":
                forces += load["force"] * np.array(
                    [np.interp(load["at"], self.along, hat) for hat in np.eye(len(forces))]
                )
            elif load["kind"] == "uniform":
                a = np.clip(load.get("from", 0) - starts, 0, panel)
                b = np.clip(load.get("to", self.span) - starts, 0, panel)
                resultant, share = load["intensity"] * (b - a), (a + b) / 2 / panel
                forces[:-1] += resultant * (1 - share)
                forces[1:] += resultant * share
        for node, force in zip(self.nodes[1:-1], forces[1:-1].tolist(), strict=True):
            ops.load(node, 0.0, -force, 0.0)
        self.end_loads = forces[[0, -1]]
        # A warmed beam element pushes on its two nodes.
        steps = np.array([np.diff(self.x), np.diff(self.y)]).T
        push = self.inputs["elastic_modulus"] * self.inputs["arch_area"] * self.strain
        self.pushes = push * steps / np.hypot(*steps.T)[:, None]
        for node, (along, up) in enumerate(self.pushes.tolist() if push else (), ARCH):
            ops.load(node, -along, -up, 0.0)
            ops.load(node + 1, along, up, 0.0)

        self.tie_push = (
            self.beam * self.strain * self.inputs["elastic_modulus"] * self.inputs["tie_area"]
        )
        for node, sign in zip(self.ends, (-1, 1), strict=True):
            ops.load(node, sign * self.tie_push, 0.0, 0.0)

    def held(self, node: int) -> dict[int, float]:
        """The movements that are prescribed at a springing."""
        side = "left" if node == ARCH else "right"
        held = {2: -self.total("settlement", side)}
        if side == "left" or self.system != "tied":
            held[1] = self.total("spread", "distance") if side == "right" else 0.0
        if self.system in ("fixed", "one-hinged"):
            held[3] = self.total("rotation", side) * (-1 if side == "left" else 1)
        return held

    def support(self) -> bool:
        """Hold the springings, and say whether any is moved."""
        moved = False
        for node in self.ends:
            held = self.held(node)
            ops.fix(node, *(int(held.get(dof) == 0) for dof in (1, 2, 3)))
            for dof, value in held.items():
                if value:
                    ops.sp(node, dof, value)
                    moved = True
        return moved

    def members(self) -> dict[int, tuple[float, float, float, list[int]]]:
        """EA, EI, the compression and the released ends of each element that has stiffness."""
        given, found = self.inputs, {}
        for member, elements in (("arch", range(*self.ends)), ("tie", DECK + np.array(self.chord))):
            bends = member == "arch" or self.beam
            EA = given["elastic_modulus"] * given[f"{member}_area"]
            EI = given["elastic_modulus"] * given[f"{member}_inertia"] if bends else 0
            for element in map(int, elements):
                N = bends * EA * self.strain - ops.basicForce(element)[0]
                found[element] = EA, EI, N, self.releases.get(element, [])
        for element in range(HANGER, HANGER + len(self.heads)):
            if (force := ops.basicForce(element)[0]) > 0 or not self.slack:
                found[element] = given["hanger_modulus"] * given["hanger_area"], 0, -force, []
        return found

    def read(self) -> dict[str, Array | float]:
        starts = np.array([ops.eleForce(element)[:3] for element in range(*self.ends)])
        starts[:, :2] += self.pushes
        moves = np.array([ops.nodeDisp(ARCH + k)[:2] for k in range(len(self.x))]) * self.second

        def section(x: Array) -> tuple[Array, Array, Array]:
            """Horizontal force, vertical force and moment, at points of the parabola itself."""
            e = np.minimum(np.searchsorted(self.x, x, side="right"), len(starts)) - 1
            H, V, M = starts[e].T
            u, w = (np.interp(x, self.x, part) - part[e] for part in moves.T)
            return H, V, V * (x + u - self.x[e]) - H * (self.height(x) + w - self.y[e]) - M

        x = self.stations
        H, V, moment = section(x)
        angle = np.arctan(4 * self.inputs["rise"] * (self.span - 2 * x) / self.span**2)
        hangers = range(HANGER, HANGER + len(self.heads))
        forces = np.array([ops.basicForce(element)[0] for element in hangers])
        stretch = np.array([ops.basicDeformation(element)[0] for element in hangers])
        stretch -= self.hanger_strain * np.hypot(self.heads - self.feet, self.height(self.heads))
        bars = np.zeros((len(self.along) - 1, 6))
        bars[self.chord] = [ops.eleForce(DECK + i) for i in self.chord]
        ties = bars[self.joints[:-1], 3] - self.tie_push
        bent = {"tie_moment": np.interp(x, self.along, [*-bars[:, 2], bars[-1, 5]])}
        return (bent if self.beam else {}) | {
            "left_reaction": float(V[0] + bars[0, 1] + self.end_loads[0]),
            "right_reaction": float(bars[-1, 4] - V[-1] + self.end_loads[1]),
            "thrust": float(section(np.array([self.span / 2]))[0][0]),
            "x": x,
            "arch_moment": moment,
            "arch_normal_force": H * np.cos(angle) + V * np.sin(angle),
            "head_x": self.heads,
            "head_moment": section(self.heads)[2],
            "hanger_force": np.maximum(forces, 0) if self.slack else forces,
            "hanger_slack": np.maximum(-stretch, 0) * self.slack,
            "tie_force": ties,
            "abutment_thrust": 0.0 if self.system == "tied" else float(H[0] - ties[0]),
            "deflection": np.array([-ops.nodeDisp(self.nodes[k], 2) for k in self.joints]),
        }


def _material(tag: int, pulled: float, pushed: float, free_strain: float) -> int:
    ops.uniaxialMaterial("Elastic", tag, pulled, 0.0, pushed)
    if not free_strain:
        return tag
    ops.uniaxialMaterial("InitStrainMaterial", tag + 1, tag, -free_strain)
    return tag + 1
