"""Nielsen's pin-jointed chord, and the active system of its hangers (eqs. 4 to 6)."""

from collections.abc import Sequence

from sympy import Eq, Expr, IndexedBase, Max, Piecewise, Symbol, oo

from thrustline.vocabulary import Minimum, Theory

from ..mechanics import force_method as fm
from . import hangers
from .arch import dot, flexibilities
from .declarations import Bridge
from .elasticity import Elasticity, Forces, Gaps, settled
from .hangers import Layout


class PinJointedChord(Elasticity):
    """The redundants are the chord's horizontal forces X on the inner nodes."""

    name = "X"
    P: IndexedBase

    def __init__(self, t: Theory, bridge: Bridge, layout: Layout) -> None:
        self.P = hangers.node_loads(t, bridge, layout)
        self.pairs = hangers.node_equilibrium(t, bridge, self.P)
        super().__init__(t, bridge, layout, flexibilities(t, bridge, layout))
        self.own, self.other = bridge.r, t.index("s", 1, bridge.n - 1, "inner node")
        t.section("Flexibilities")
        self.unit_force = self._unit_chord_force()
        self.f_D = self.define_own_stretch()
        self.delta = self._flexibility()
        self.define_single_flexibilities()
        t.section("Gaps in the determinate system")
        loads, self.D_0 = self._load_gaps(self.P[bridge.r], "0", "the loads")
        imposed, self.e_t = self.imposed_gaps()
        self.gaps = loads, imposed

    def gathered(self, along_hanger: Expr, node: Symbol | None = None) -> Expr:
        node, h = self.own if node is None else node, self.bridge.h
        left, right = (along_hanger.xreplace({h: 2 * node - step}) for step in (1, 0))
        return self.pairs.kappa[1][node] * right - self.pairs.kappa[0][node] * left

    def solve(self) -> Forces:
        t, bridge, pairs, r, h = self.t, self.bridge, self.pairs, self.own, self.bridge.h
        t.section("The active system" if bridge.slack_hangers else "The redundants")
        X, (kappa1, kappa2) = pairs.X, pairs.kappa
        t.sketch.redundant(X[r], (self.layout.x_m[r], 0), "left")
        values = self.single_unknowns()
        equations = self.equations(X, values, *self.gaps)
        if bridge.slack_hangers:
            loose = self._active_system(values, equations)
        else:
            says, loose = "The redundants close the gaps.", 0
            t.solve([X, *values], equations, says=says, source=bridge.paper("eq. 4"))

        t.section("Hangers and chord")
        # Eq. 1 is measured from the limits, so that a slack hanger has exactly no force.
        left, right = kappa1[r] * (pairs.X_max[r] - X[r]), kappa2[r] * (X[r] - pairs.X_min[r])
        D = t.define(
            "D", "N", "Force in a hanger", self._by_hanger(left, right), over=h,
            source=bridge.paper("eqs. 1 to 3"),
        )  # fmt: skip
        chord = self.chord_force(X, values)
        self._balance(D)

        slack = t.define(
            "Delta s", "m", "Slack of a hanger", loose, over=h, source=bridge.paper("eq. 6"),
            says="The hanger without force takes up the gap that is left at X: by this much it is "
            "longer than the distance between its ends.",
        )  # fmt: skip
        return Forces(D, chord, self.arch_ends(values), slack, self._deflection(D, slack, values))

    def taut_forces(self) -> tuple[Expr, Expr]:
        r, h, (kappa1, kappa2) = self.own, self.bridge.h, self.pairs.kappa

        def taut(case: str, cause: str, determinate: IndexedBase, *gaps: Gaps) -> Expr:
            X = self.solve_taut(case, cause, *gaps)[r]
            force = determinate[h] + self._by_hanger(-kappa1[r] * X, kappa2[r] * X)
            meaning = f"Hanger force from {cause}, with all hangers taut"
            return self.t.define(f"D_{case}", "N", meaning, force, over=h)[h]

        weight = "the deck's weight"
        own, determinate = self._load_gaps(self.bridge.g * self.layout.dx, "0g", weight)
        return taut("g", weight, determinate, own), taut("q", "all loads", self.D_0, *self.gaps)

    def _by_hanger(self, left: Expr, right: Expr) -> Expr:
        return hangers.by_hanger(self.bridge, self.layout.node, left, right)

    def _stretch(self, D: IndexedBase) -> Expr:
        """The movement along hanger h from these hanger forces, in the determinate system."""
        h, k = self.bridge.h, self.arch.k
        return self.t.sum(self.arch.along[h, k] * D[k], k) + self.f_D[h] * D[h]

    def _unit_chord_force(self) -> IndexedBase:
        i, r = self.bridge.i, self.own
        force = Piecewise((1, i <= r), (0, True))
        says = "X pulls on the panels between its node and the left springing."
        if self.bridge.cut_chord:
            force -= Piecewise((1, 2 * r > self.bridge.n), (0, True))
            says = "X goes to the springing on its own side of the cut."
        meaning = "Force in panel i from X = 1 at node r"
        return self.t.define("Sbar", "1", meaning, force, over=(i, r), says=says)

    def _flexibility(self) -> IndexedBase:
        t, r, s, chord, S_1 = self.t, self.own, self.other, self.chord, self.unit_force
        h, k, i, (kappa1, kappa2) = self.bridge.h, self.arch.k, self.bridge.i, self.pairs.kappa
        along = t.define(
            "f_X", "m/N", "Movement of the arch along hanger h from X = 1 at node s",
            self.gathered(self.arch.along[k, h], s).xreplace({k: h}), over=(h, s),
        )  # fmt: skip
        stretch = kappa1[r] ** 2 * self.f_D[2 * r - 1] + kappa2[r] ** 2 * self.f_D[2 * r]
        pair = t.define("f_P", "m/N", "Gap at X from its own hangers' stretch", stretch, over=r)
        return t.define(
            "delta", "m/N", "Gap at X at node r from X = 1 at node s",
            self.gathered(along[h, s])
            + Piecewise((pair[r], Eq(r, s)), (0, True))
            + fm.work({chord: S_1[i, r]}, {chord: S_1[i, s]}),
            over=(r, s), says="The arch, the hangers and the chord each add their work.",
            source=self.bridge.paper("eq. 4"),
        )  # fmt: skip

    def _load_gaps(self, P: Expr, case: str, cause: str) -> tuple[Gaps, IndexedBase]:
        """Gaps and hanger forces from the loads `P` on the inner nodes; `case` ends the symbols."""
        t, r, h, (mu1, mu2) = self.t, self.own, self.bridge.h, self.pairs.mu
        D = t.define(
            f"D_{case}", "N", f"Hanger force from {cause}, in the determinate system",
            self._by_hanger(mu1[r] * P, mu2[r] * P), over=h, source=self.bridge.paper("eq. 1"),
        )  # fmt: skip
        along = t.define(
            f"e_{case}", "m", f"Movement along a hanger from {cause}", self._stretch(D), over=h
        )
        nodes = t.define(
            f"delta_{case}", "m", f"Gap at X from {cause}", self.gathered(along[h]), over=r
        )
        singles = {
            Z.letter: self.single_gap(
                Z, case, cause, t.sum(dot(Z.arch, self.arch.moves) * D[h], h) if Z.arch else 0
            )
            for Z in self.singles
        }
        return Gaps(nodes[r], singles), D

    def _active_system(self, values: Sequence[Symbol], equations: Sequence[Eq]) -> Expr:
        """Solve with bounds on X, and give the slack of hanger h."""
        t, paper, pairs, r = self.t, self.bridge.paper, self.pairs, self.own
        loads = Minimum(self.P[r], (r, 1, self.bridge.n - 1))
        least = t.define("P_min", "N", "Least load on an inner node", loads)
        t.refuse(
            least < 0,
            "A deck node is lifted (its load is {load}), and hangers that go slack cannot hold it "
            "down: the structure is a mechanism.",
            load=least,
        )
        t.warn(
            Eq(least, 0),
            "A deck node has no load, so that neither of its hangers has any force. Its deflection "
            "is the lowest that they allow.",
        )
        force, lower, upper = pairs.X[r], pairs.X_min[r], pairs.X_max[r]
        t.complementarity(
            [pairs.X, *values],
            equations,
            bounds=[(lower, upper), *[(-oo, oo)] * len(values)],
            says="Where both hangers of a node are taut, its gap closes. Elsewhere X stays at the "
            "limit at which one is slack, and the gap stays open in the sense that loosens that "
            "one.",
            source=paper("eqs. 4 to 6"),
        )
        meaning = "Gap that is left at X"
        gap = t.define("delta_X", "m", meaning, equations[0].lhs, over=r, source=paper("eq. 6"))[r]
        return self._by_hanger(
            Piecewise((Max(-gap, 0) / pairs.kappa[0][r], force >= upper), (0, True)),
            Piecewise((Max(gap, 0) / pairs.kappa[1][r], force <= lower), (0, True)),
        )

    def _deflection(
        self, D: IndexedBase, slack: IndexedBase, values: Sequence[Symbol]
    ) -> IndexedBase:
        t, h, m, n, (mu1, mu2) = self.t, self.bridge.h, self.bridge.m, self.bridge.n, self.pairs.mu
        singles = zip(self.singles, values, strict=True)
        moved = ((dot(Z.arch, self.arch.moves), value) for Z, value in singles)
        along = t.define(
            "e_D", "m", "Movement of a hanger's foot along the hanger",
            fm.superpose(self._stretch(D), *moved) + self.e_t[h] - slack[h], over=h,
            says="The foot follows the arch and the hanger's stretch, less its slack.",
        )  # fmt: skip
        inner = mu1[m] * along[2 * m - 1] + mu2[m] * along[2 * m]
        return t.define(
            "eta", "m", "Deflection of a deck node",
            Piecewise((inner, (m > 0) & (m < n)), (0, True)) + settled(self.bridge, m), over=m,
            says="The work equation, with a unit load on the node in the determinate system.",
        )  # fmt: skip

    def _balance(self, D: IndexedBase) -> None:
        t, bridge, P, h = self.t, self.bridge, self.P, self.bridge.h
        point, uniform = bridge.point, bridge.uniform
        strips = uniform.sum(uniform.intensity * (uniform.to - uniform.from_))
        carried = t.sum(D[h] * self.layout.lift[h], h) + P[0] + P[bridge.n]
        t.balance(
            "The hangers and the two end nodes carry all the load",
            Eq(carried, bridge.g * bridge.l + point.sum(point.force) + strips),
        )
