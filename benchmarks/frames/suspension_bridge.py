"""The suspension bridge as an OpenSeesPy frame of cable, hangers, girder and towers.

The plain theory is a linear frame whose girder has the P-Delta stiffness of a tension N = H.
With any correction the cable is corotational and prestressed by the dead load. It has its true
geometry if hangers tilt or towers bend; otherwise it is flattened to the limit in which the
quadratic cable condition is exact.
"""

from collections.abc import Mapping, Sequence
from itertools import count, pairwise
from typing import Any

import numpy as np
import openseespy.opensees as ops
from numpy.typing import NDArray

Array = NDArray[np.float64]
Values = Mapping[str, Any]

# Nodes and elements are numbered from the left, each kind from its own base.
GIRDER, CABLE, OTHER = 1, 100_000, 200_000
LINEAR, P_DELTA = 1, 2
FLATTENING = 0.01
RIGID = 1e4  # times the cable's stiffness
BACKSTAY = 100.0  # any width will do, since its area and strain are matched to L and L_t


def solve(
    inputs: Values, loads: Sequence[Values], assumptions: Values, *, mesh: int = 1
) -> dict[str, Array | float]:
    """The results of `suspension-bridge`. `mesh` has no effect: one element a panel is exact."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", LINEAR)
    ops.geomTransf("PDelta", P_DELTA)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    frame = _Frame(inputs, loads, assumptions)
    frame.build()
    frame.analyse()
    return frame.read()


def lever_rule(x: Array, loads: Sequence[Values]) -> Array:
    """The loads on the nodes at `x`."""
    nodal = np.zeros(len(x))
    for load in loads:
        if load["kind"] == "uniform":
            edges = np.clip(x, load.get("from", 0), load.get("to", x[-1]))
            force, at = load["intensity"] * np.diff(edges), (edges[:-1] + edges[1:]) / 2
        elif load["kind"] == "point":
            panel = min(int(np.searchsorted(x, load["at"], "right")), len(x) - 1) - 1
            force, at = load["force"] * (np.arange(len(x) - 1) == panel), load["at"]
        else:
            continue
        right = force * (at - x[:-1]) / np.diff(x)
        nodal[:-1] += force - right
        nodal[1:] += right
    return nodal


class _Frame:
    def __init__(self, inputs: Values, loads: Sequence[Values], assumptions: Values) -> None:
        self.given, self.tags = inputs, count(OTHER)
        self.spans = assumptions.get("spans", "single")
        self.first_order = assumptions.get("order") == "first"
        self.tilt = assumptions.get("hanger_tilt", False)
        self.stretch = assumptions.get("hanger_stretch", False)
        self.steps = assumptions.get("stiffness_steps", False)
        self.towers = assumptions.get("towers") == "fixed"
        self.nonlinear = assumptions.get("cable_condition") == "quadratic"
        if not self.nonlinear and (
            self.tilt or self.towers or not self.first_order and (self.stretch or self.steps)
        ):
            raise ValueError("this frame needs cable_condition = quadratic for a correction")
        self.scale = FLATTENING if self.nonlinear and not (self.tilt or self.towers) else 1.0
        self._lay_out()
        self.live = self.scale * lever_rule(self.x, loads)
        warming = sum(load["change"] for load in loads if load["kind"] == "temperature")
        self.strain = inputs["thermal_expansion"] * warming if warming else 0.0
        self.EF = inputs["cable_modulus"] * inputs["cable_area"]

    def _lay_out(self) -> None:
        span, sag, panels = (self.given[key] for key in ("span", "sag", "panels"))
        curvature = 8 * sag / span**2
        x = np.linspace(0, span, panels + 1)
        z, self.saddles = sag - curvature * x * (span - x) / 2, (0, panels)
        self.dead_thrust = self.given["dead_load"] / curvature
        self.dead = np.full(panels, self.given["dead_load"])
        if self.spans != "single":
            (u, left, before), (v, right, after) = map(self._side_span, ("left", "right"))
            x = np.concatenate([u[:-1], u[-1] + x, u[-1] + span + v[1:]])
            z = np.concatenate([left[:-1], z, right[-2::-1]])
            self.dead = np.concatenate([before, self.dead, after])
            self.saddles = len(before), len(before) + panels
        self.x, self.z, self.last = x, z, len(x) - 1
        self.supports = {0, *self.saddles, self.last}

    def _side_span(self, side: str) -> tuple[Array, Array, Array]:
        """Positions and heights from its outer end, and the dead load of each panel."""
        keys = ("side_span", "side_panels", "dead_load")
        span, panels, g = (self.given.get(f"{side}_{key}") or self.given[key] for key in keys)
        u = np.linspace(0, span, panels + 1)
        height = self.given["sag"] * u / span - g * u * (span - u) / (2 * self.dead_thrust)
        return u, height, np.full(panels, g)

    def build(self) -> None:
        self.deck = -self.scale * self.given["shortest_hanger"] if self.tilt or self.stretch else -1
        self._girder()
        if self.towers:
            self.tower_parts = [self._tower(point) for point in self.saddles]
        ops.model("basic", "-ndm", 2, "-ndf", 3 if self.tilt or self.stretch or self.towers else 2)
        self._cable()
        self._hangers()

    def _beam(self, start: int, end: int, EJ: float, kind: int, *release: Any) -> int:
        tag = next(self.tags)
        ops.element("elasticBeamColumn", tag, start, end, RIGID * self.EF, 1.0, EJ, kind, *release)
        return tag

    def _girder(self) -> None:
        x, given = self.x.tolist(), self.given
        for point, at in enumerate(x):
            ops.node(GIRDER + point, at, self.deck)
            if point in self.supports:
                ops.fix(GIRDER + point, int(point == 0), 1, 0)
        keys = ("segment_from", "segment_to", "segment_stiffness")
        segments = list(zip(*(given[key] for key in keys), strict=True)) if self.steps else []
        stiffness = np.broadcast_to(given["girder_stiffness"], self.last).tolist()
        kind = LINEAR if self.nonlinear or self.first_order else P_DELTA
        self.beams = []
        for panel, (left, right) in enumerate(pairwise(x)):
            cuts = sorted({at for segment in segments for at in segment[:2] if left < at < right})
            nodes = [GIRDER + panel, *(next(self.tags) for _ in cuts), GIRDER + panel + 1]
            for node, at in zip(nodes[1:], cuts, strict=False):
                ops.node(node, at, self.deck)
            for ends, (a, b) in zip(pairwise(nodes), pairwise([left, *cuts, right]), strict=True):
                own = (EJ for start, end, EJ in segments if start < (a + b) / 2 < end)
                hinged = self.spans == "three-hinged" and a == left and panel in self.saddles
                release = ("-release", 1) if hinged else ()
                tag = self._beam(*ends, next(own, stiffness[panel]), kind, *release)
                if a == left:
                    self.beams.append(tag)

    def _tower(self, point: int) -> tuple[int, list[int]]:
        """The top node, and the elements from the foot upward."""
        height, panels = self.given["tower_height"], self.given["tower_panels"]
        nodes = [next(self.tags) for _ in range(4 * panels + 1)]
        for node, below in zip(nodes, np.linspace(height, 0, len(nodes)), strict=True):
            ops.node(node, self.x[point], self.z[point] - below)
        ops.fix(nodes[0], 1, 1, 1)
        stiffness = np.broadcast_to(self.given["tower_stiffness"], panels).repeat(4)
        pieces = zip(pairwise(nodes), stiffness, strict=True)
        return nodes[-1], [self._beam(*ends, EJ, P_DELTA) for ends, EJ in pieces]

    def _node(self, tag: int, x: float, z: float, held: tuple[int, int]) -> None:
        ops.node(tag, x, z)
        if self.tilt or self.stretch or self.towers:
            ops.fix(tag, *held, 1)
        elif any(held):
            ops.fix(tag, *held)

    def _bar(self, tag: int, ends: tuple[int, int], EA: float, force: float, turns: bool) -> None:
        ops.uniaxialMaterial("Elastic", tag, EA)
        if force:
            ops.uniaxialMaterial("InitStrainMaterial", -tag, tag, force / EA)
        ops.element("corotTruss" if turns else "Truss", tag, *ends, 1.0, -tag if force else tag)

    def _cable_bar(
        self, tag: int, ends: tuple[int, int], slope: float, L: float, L_t: float, width: float
    ) -> None:
        """A bar whose width grows by L H / EF + L_t times the thermal strain, before flattening."""
        secant = (1 + (self.scale * slope) ** 2) ** 0.5
        EA = self.EF * width * secant**3 / (L * self.scale**2)
        thrust = self.dead_thrust * self.nonlinear - self.EF * self.strain * L_t / L
        self._bar(tag, ends, EA, thrust * secant, self.nonlinear)

    def _cable(self) -> None:
        x, z, given = self.x, self.scale * self.z, self.given
        for point in range(self.last + 1):
            on_tower = self.towers and point in self.saddles
            held = point in self.supports and not on_tower
            self._node(CABLE + point, x[point], z[point], (0, int(held)))
            if on_tower:
                ops.equalDOF(self.tower_parts[self.saddles.index(point)][0], CABLE + point, 1, 2)
        width, slope = np.diff(x), np.diff(self.z) / np.diff(x)
        L, L_t = width * (1 + slope**2) ** 1.5, width * (1 + slope**2)
        for panel, bar in enumerate(np.transpose([slope, L, L_t, width]).tolist()):
            self._cable_bar(CABLE + panel, (CABLE + panel, CABLE + panel + 1), *bar)
        rest = (given["cable_length"] - L.sum()) / 2
        thermal = (given["thermal_length"] - L_t.sum()) / 2 if self.strain else 0.0
        drop = given["backstay_slope"] if self.towers and self.spans == "single" else 0.0
        self.lengths = dict(enumerate(L, start=CABLE))
        for point, side in ((0, -1), (self.last, 1)):
            anchor = next(self.tags)
            self._node(anchor, x[point] + side * BACKSTAY, z[point] - drop * BACKSTAY, (1, 1))
            self._cable_bar(anchor, (anchor, CABLE + point), drop, rest, thermal, BACKSTAY)
            self.lengths[anchor] = rest

    def _hangers(self) -> None:
        for point in sorted(set(range(self.last)) - self.supports):
            width, ends = self.x[point + 1] - self.x[point], (GIRDER + point, CABLE + point)
            dead = self.scale * self.dead[point] * width * self.nonlinear
            if self.tilt or self.stretch:
                EA = (
                    self.given["hanger_stiffness"] * width * self.scale
                    if self.stretch
                    else RIGID * self.EF
                )
                self._bar(next(self.tags), ends, EA, dead, self.tilt)
            else:
                ops.equalDOF(*ends, 2)
            ops.load(GIRDER + point, 0.0, -dead - self.live[point], 0.0)

    def analyse(self) -> None:
        ops.system("UmfPack" if self.nonlinear else "ProfileSPD")
        ops.numberer("RCM")
        ops.constraints("Plain")
        ops.integrator("LoadControl", 0.0)
        ops.test("NormDispIncr", 1e-9 * self.scale, 50)
        ops.algorithm("Newton" if self.nonlinear else "Linear")
        ops.analysis("Static")
        if self.nonlinear or self.first_order:
            self._step()
            return
        # Pull on the girder by N, in the steps that bring N to the whole thrust.
        N, thrust = 0.0, self.dead_thrust
        for tag in range(2, 50):
            ops.pattern("Plain", tag, 1)
            ops.load(GIRDER + self.last, thrust - N, 0.0, 0.0)
            self._step()
            N, thrust = thrust, self._thrust()
            if abs(thrust - N) < 1e-4 * N and tag > 3:
                return
        raise RuntimeError("N does not settle")

    def _step(self) -> None:
        if ops.analyze(1):
            raise RuntimeError("OpenSees could not solve the frame")

    def _thrust(self) -> float:
        """In the main span, or with tilted hangers the mean along the cable."""
        if self.tilt:
            thrusts = [abs(ops.eleForce(bar, 1)) for bar in self.lengths]
            return float(np.average(thrusts, weights=list(self.lengths.values())))
        return self.dead_thrust * (not self.nonlinear) - ops.eleForce(CABLE + self.saddles[0], 1)

    def _forces(self) -> dict[str, Array | float]:
        """From the bars and beams. A linear frame lacks the dead load, which is added by statics.

        A P-Delta girder takes the cable's share of the deflection, so only whole reactions hold.
        """
        width, ends = np.diff(self.x), range(self.last)
        pull, lift = -np.array([ops.eleForce(CABLE + k)[:2] for k in ends]).T
        lift /= self.scale
        if not self.nonlinear:
            pull, lift = pull + self.dead_thrust, lift + self.dead_thrust * np.diff(self.z) / width
        shear = np.array([ops.eleForce(beam, 2) for beam in self.beams]) / self.scale
        direct = self.live / self.scale + np.convolve(self.dead * width, [0.5, 0.5])
        girder = np.diff(shear, prepend=0, append=0) + direct
        cable = -np.diff(lift, prepend=0, append=0)
        found = {
            "greatest_normal_force": np.hypot(pull, lift).max(),
            "greatest_hanger_force": abs(np.delete(cable, list(self.supports))).max(),
        }
        for side, point in zip(("left", "right"), self.saddles, strict=True):
            found[f"{side}_reaction"] = girder[point] + cable[point]
            found[f"{side}_girder_reaction"] = girder[point]
        return found

    def read(self) -> dict[str, Array | float]:
        points = range(self.last + 1)
        results: dict[str, Array | float] = {
            "thrust": self._thrust(),
            "live_thrust": self._thrust() - self.dead_thrust,
            "x": self.x,
            "girder_moment": np.array([*(-ops.eleForce(b, 3) for b in self.beams), 0]) / self.scale,
            "deflection": np.array([-ops.nodeDisp(GIRDER + p, 2) for p in points]) / self.scale,
        }
        results |= self._forces()
        if self.nonlinear:
            moved = np.array([ops.nodeDisp(CABLE + point, 1) for point in points])
            results["cable_movement"] = moved / self.scale**2
        if self.towers:
            for side, (_, beams) in zip(("left", "right"), self.tower_parts, strict=True):
                moments = [*(ops.eleForce(beam, 3) for beam in beams[::4]), 0]
                results[f"{side}_tower_moment"] = np.array(moments)
        return results
