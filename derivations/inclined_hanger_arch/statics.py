"""The arch's section forces, from those of the hangers and at its ends, in either order."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import methodcaller

from sympy import Eq, Expr, IndexedBase, Max, Min, Piecewise, Symbol

from thrustline.vocabulary import Maximum, Minimum, Theory

from ..mechanics import force_method as fm
from .arch import Arch, EndForces, at, moment, normal_force, shear
from .declarations import Bridge
from .elasticity import Forces
from .hangers import Axis, Layout


@dataclass(frozen=True)
class Loaded:
    """The arch on the axis of its equilibrium, under these forces."""

    axis: Axis
    left: EndForces  # the section forces left of the head, from a unit force in hanger k
    right: EndForces
    forces: Forces


@dataclass(frozen=True)
class Stations:
    j: Symbol
    x: IndexedBase
    M: IndexedBase
    N: IndexedBase
    M_head: IndexedBase
    thrust: Symbol
    push: Symbol  # on the abutments


@dataclass(frozen=True)
class Places:
    """The arch's moment and normal force, by variables that run between `limits`."""

    M: Expr
    N: Expr
    limits: tuple[fm.Limits, ...]

    def greatest(self, formula: Expr) -> Expr:
        return Maximum(formula, *self.limits)


@dataclass(frozen=True)
class Pieces:
    """The arch from each point e to the next head, at `x` for `tau` from 0 to 1."""

    tau: Symbol
    x: Expr
    anywhere: Places
    peaks: Places  # all of the normal force, and in first order all of the moment and the stresses


def first_order(bridge: Bridge, layout: Layout, arch: Arch, forces: Forces) -> Loaded:
    left, right = (at(side, bridge.h, arch.k) for side in (arch.left, arch.right))
    return Loaded(layout.axis, left, right, forces)


class Statics:
    def __init__(
        self, t: Theory, bridge: Bridge, layout: Layout, arch: Arch, loaded: Loaded
    ) -> None:
        self.t, self.bridge, self.layout, self.arch, self.loaded = t, bridge, layout, arch, loaded
        self.hangers = (arch.k, 1, 2 * bridge.n - 2)

    def total(self, x: Expr, force: Callable[[EndForces], Expr]) -> Expr:
        """A section force just right of x, from the redundants and from every hanger."""
        k, loaded = self.arch.k, self.loaded
        sides = (force(loaded.left), x < self.layout.head[k]), (force(loaded.right), True)
        unit = Piecewise(*sides)
        return fm.superpose(force(loaded.forces.ends), (unit, loaded.forces.D[k], self.hangers))

    def mean_normal(self, x: Expr, share: Expr) -> Expr:
        """The normal force in a link about x, of which this share lies left of head k."""
        k, loaded, ends = self.arch.k, self.loaded, {}
        for end in "ABH":
            left, right, own = (
                forces.get(end, 0) for forces in (loaded.left, loaded.right, loaded.forces.ends)
            )
            D = loaded.forces.D[k]
            ends[end] = fm.superpose(
                own, (right, D, self.hangers), (share, (left - right) * D, self.hangers)
            )
        return self.normal(ends["H"], shear(loaded.axis, ends), x)

    def horizontal(self, x: Expr) -> Expr:
        return self.total(x, lambda ends: ends.get("H", 0))

    def vertical(self, x: Expr) -> Expr:
        return self.total(x, lambda ends: shear(self.loaded.axis, ends))

    def normal(self, H: Expr, V: Expr, x: Expr) -> Expr:
        return normal_force(self.layout.axis, self.arch.w, H, V, x)

    def stations(self) -> Stations:
        t, bridge, h, l = self.t, self.bridge, self.bridge.h, self.bridge.l
        t.section("The arch")
        last = bridge.stations - 1
        j = t.index("j", 0, last, "station")
        x = t.define("x_S", "m", "Position of a station", j * l / last, over=j)[j]
        M = self._moments("", "a station", j, x)
        M_head = self._moments("_head", "a hanger's head", h, self.layout.head[h])
        meaning = "Horizontal force in the arch"
        thrust = t.define("H_c", "N", f"{meaning} at the crown", self.horizontal(l / 2))
        H = t.define("H_x", "N", meaning, self.horizontal(x), over=j)
        V = t.define("V", "N", "Vertical force in the arch", self.vertical(x), over=j)
        meaning = "Normal force in the arch, compression positive"
        N = t.define("N", "N", meaning, self.normal(H[j], V[j], x), over=j)
        push = t.define(
            "H_R", "N", "Outward push on each abutment, from arch and chord together",
            0 if bridge.tied else H[last] - self.loaded.forces.S[bridge.n],
        )  # fmt: skip
        return Stations(j, x.base, M, N, M_head, thrust, push)

    def pieces(self) -> Pieces:
        t, l, axis, k = self.t, self.bridge.l, self.loaded.axis, self.arch.k
        e, start, head = self.arch.point.indices[0], self.arch.point, self.layout.head[k]
        t.section("The arch between the hanger heads")
        with t.unworked():
            following = Minimum(Piecewise((head, start < head), (l, True)), self.hangers)
            end = t.define(
                "x_E", "m", "End of the piece that starts at a point", following, over=e
            )[e]
            forces = {
                name: t.define(
                    f"{name}_E", unit, f"{word} that gives the section forces of a piece",
                    self.total(start, methodcaller("get", name, 0)), over=e,
                )[e]
                for name, unit, word in (
                    ("A", "N*m", "Left end moment"), ("B", "N*m", "Right end moment"),
                    ("H", "N", "Thrust"),
                )
            }  # fmt: skip
        tau = t.coordinate("tau", "1", "Share of a piece's length")
        within, H, V = start + tau * (end - start), forces["H"], shear(axis, forces)
        pieces = (e, 0, 2 * self.bridge.n - 1)

        o = t.index("o_E", 0, 2, "place in a piece")
        slope = t.expand(axis.slope(axis.x), axis.slope)
        level = (V / H - slope.subs(axis.x, 0)) / slope.diff(axis.x)
        inner = Piecewise((start, Eq(H, 0)), (Min(Max(level, start), end), True))
        with t.unworked():
            meaning = "Place in a piece where the shear is least"
            turning = t.define("x_V", "m", meaning, inner, over=e)[e]
            place = t.define(
                "x_X", "m", "Place at which a piece can have an extreme",
                Piecewise((start, Eq(o, 0)), (turning, Eq(o, 1)), (end, True)), over=(e, o),
                says="Moment and normal force both turn where the shear is 0.",
            )[e, o]  # fmt: skip
            there = "in the piece from point e: at its start, where the shear is least, at its end"
            M = t.define("M_X", "N*m", f"Moment {there}", moment(axis, forces, place), over=(e, o))
            N = t.define("N_X", "N", f"Normal force {there}", self.normal(H, V, place), over=(e, o))
        along = Places(
            moment(axis, forces, within), self.normal(H, V, within), ((tau, 0, 1), pieces)
        )
        return Pieces(tau, within, along, Places(M[e, o], N[e, o], ((o, 0, 2), pieces)))

    def _moments(self, tag: str, place: str, index: Symbol, x: Expr) -> IndexedBase:
        loaded, axis, k = self.loaded, self.loaded.axis, self.arch.k
        left, right = moment(axis, loaded.left, x), moment(axis, loaded.right, x)
        unit = self.t.define(
            f"Mbar{tag}", "m", f"Moment at {place} from a unit force in hanger k",
            Piecewise((left, x < self.layout.head[k]), (right, True)), over=(k, index),
        )  # fmt: skip
        hangers = unit[k, index], loaded.forces.D[k], self.hangers
        return self.t.define(
            f"M{tag}", "N*m", "Moment in the arch" + f" at {place}" * bool(tag),
            fm.superpose(moment(axis, loaded.forces.ends, x), hangers), over=index,
            says="The redundants and all the hangers act together.",
        )  # fmt: skip
