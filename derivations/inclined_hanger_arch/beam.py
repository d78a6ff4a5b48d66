"""A tie that bends: a beam from springing to springing, loaded directly between its nodes.

The hanger forces themselves are then the redundants, on two simple beams: the arch and the tie.
"""

from collections.abc import Mapping
from functools import partial

from sympy import Add, Dummy, Eq, Expr, Max, Min, Piecewise, Poly, S, oo

from thrustline.vocabulary import Theory

from ..mechanics import force_method as fm
from ..mechanics import simple_beam
from .arch import EndForces, dot, flexibilities, unit_of
from .declarations import Bridge
from .elasticity import Beam, Elasticity, Forces, Gaps, settled
from .hangers import Curve, Layout

_SIDES = {"A": "left", "B": "right"}


class BendingTie(Elasticity):
    name = "D"

    def __init__(self, t: Theory, bridge: Bridge, layout: Layout) -> None:
        super().__init__(t, bridge, layout, flexibilities(t, bridge, layout))
        h, k, i, l = bridge.h, self.arch.k, bridge.i, bridge.l
        self.own, self.other, foot, pull = h, k, layout.foot, layout.pull
        t.section("The tie as a simple beam")
        self.EJ = bridge.sections.E * bridge.sections.J_z
        self._define_deflections()
        self.unit_force = t.define(
            "Sbar", "1", "Force in panel i from a unit force in hanger h",
            Piecewise((pull[h], i <= layout.node[h]), (0, True)), over=(i, h),
            says="A hanger pulls on the panels between its foot and the left springing.",
        )  # fmt: skip

        t.section("Flexibilities")
        own = self.define_own_stretch()
        self.delta = t.define(
            "delta", "m/N", "Gap at hanger h from a unit force in hanger k",
            self.arch.along[h, k] + Piecewise((own[h], Eq(h, k)), (0, True))
            + self.layout.lift[h] * self.layout.lift[k] * self.under_load(foot[h], foot[k])
            + pull[h] * pull[k] * Min(foot[h], foot[k]) / self.chord.stiffness,
            over=(h, k),
            says="The arch, the hanger, and the tie's bending and stretch each add their work.",
        )  # fmt: skip
        self.tie_moves = {
            end: -self.layout.lift[h] * shape(foot[h]) for end, shape in self.under_end.items()
        }
        self.bending = fm.bars(self.EJ, l)
        self.define_single_flexibilities()

        t.section("Gaps in the determinate system")
        x = layout.axis.x
        self.sag = t.define(
            "eta_0", "m", "Deflection of the tie without hangers",
            all_loads(bridge, lambda a: self.under_load(x, a), lambda a: self.under_strip(x, a)),
            of=x,
        )  # fmt: skip
        turns = {
            end: all_loads(bridge, shape, partial(self._turn_under_strip, end))
            for end, shape in self.under_end.items()
        }
        self.gaps = self._load_gaps("0", "the loads", self.sag, turns), self.imposed_gaps()[0]

    def gathered(self, along_hanger: Expr) -> Expr:
        return along_hanger

    def tie_work(self, virtual: EndForces, real: EndForces) -> Expr:
        first, second = ((ends.get("A", 0), ends.get("B", 0)) for ends in (virtual, real))
        return fm.work({self.bending: first}, {self.bending: second})

    def solve(self) -> Forces:
        t, bridge, h, m, x = self.t, self.bridge, self.own, self.bridge.m, self.layout.axis.x
        t.section("The active system" if bridge.slack_hangers else "The redundants")
        D = t.unknown("D", "N", "Force in a hanger", over=h)
        foot, head = self.layout.foot[h], self.layout.head[h]
        run, rise = head - foot, self.layout.axis.y(head)
        t.sketch.redundant(D[h], (foot + run / 2, rise / 2), "right", cut=True, along=(run, rise))
        values = self.single_unknowns()
        equations, loose = self.equations(D, values, *self.gaps), S.Zero
        if bridge.slack_hangers:
            t.complementarity(
                [D, *values], equations, bounds=[(0, oo), *[(-oo, oo)] * len(values)],
                says="The gap at a taut hanger closes. One that would push has no force instead.",
            )  # fmt: skip
            loose = Piecewise((Max(equations[0].lhs, 0), D[h] <= 0), (0, True))
        else:
            t.solve([D, *values], equations, says="The redundants close the gaps.")

        t.section("Hangers and chord")
        slack = t.define(
            "Delta s", "m", "Slack of a hanger", loose, over=h,
            says="By this much a slack hanger is longer than the distance between its ends.",
        )  # fmt: skip
        chord = self.chord_force(D, values)
        singles = list(zip(self.singles, values, strict=True))
        ends = {end: Add(*(Z.tie.get(end, 0) * value for Z, value in singles)) for end in "AB"}
        lifted = t.sum(self.layout.lift[h] * D[h] * self.under_load(x, self.layout.foot[h]), h)
        bent = dot(ends, {end: shape(x) for end, shape in self.under_end.items()})
        line = t.define(
            "eta_T", "m", "Deflection of the tie",
            self.sag(x) - lifted + bent + settled(bridge, x / self.layout.dx), of=x,
        )  # fmt: skip
        moment = tie_moment(t, bridge, self.layout, self.layout.lift[h] * D[h], ends)
        moment = t.define("M_T", "N*m", "Moment in the tie", moment, of=x)
        eta = t.define("eta", "m", "Deflection of a deck node", line(self.layout.x_m[m]), over=m)
        return Forces(D, chord, self.arch_ends(values), slack, eta, Beam(ends, moment, line))

    def taut_forces(self) -> tuple[Expr, Expr]:
        g, weight = self.bridge.g, "the deck's weight"
        turns = {end: g * self._turn_under_strip(end, S.Zero) for end in self.under_end}
        own = self._load_gaps("0g", weight, lambda x: g * self.under_strip(x, 0), turns)
        dead, whole = (
            self.solve_taut("g", weight, own),
            self.solve_taut("q", "all loads", *self.gaps),
        )
        return dead[self.own], whole[self.own]

    def _define_deflections(self) -> None:
        t, l, x = self.t, self.bridge.l, self.layout.axis.x
        a = t.coordinate("x_a", "m", "Position of a load")
        near, far = Min(x, a), l - Max(x, a)
        self.under_load = t.define(
            "w_1", "m/N", "Deflection at x under a unit load",
            near * far * (l**2 - near**2 - far**2) / (6 * l * self.EJ), of=(x, a),
        )  # fmt: skip
        b = l - a
        self.under_strip = t.define(
            "w_2", "m^2/N", "Deflection at x under a unit load per metre, up to the right end",
            (Max(x - a, 0) ** 4 + x * b**2 * (2 * l**2 - b**2 - 2 * x**2) / l) / (24 * self.EJ),
            of=(x, a),
        )  # fmt: skip
        arms = {"A": 2 * l - x, "B": l + x} if self.bridge.rigid_tie else {}
        self.under_end: dict[str, Curve] = {
            end: t.define(
                f"w_{end}", unit_of(end), f"Deflection from a unit moment at its {_SIDES[end]} end",
                x * (l - x) * arm / (6 * l * self.EJ), of=x,
            )
            for end, arm in arms.items()
        }  # fmt: skip

    def _turn_under_strip(self, end: str, start: Expr) -> Expr:
        """By Maxwell, it is the area under the deflection from a unit moment at that end."""
        x, shape = Dummy(), self.under_end[end]
        area = Poly(self.t.expand(shape(x), shape), x).integrate().as_expr()
        return (area.xreplace({x: self.bridge.l}) - area.xreplace({x: start})).factor()

    def _load_gaps(self, case: str, cause: str, sag: Curve, turns: Mapping[str, Expr]) -> Gaps:
        h = self.own
        gap = -self.layout.lift[h] * sag(self.layout.foot[h])
        array = self.t.define(f"delta_{case}", "m", f"Gap at a hanger from {cause}", gap, over=h)
        singles = {
            Z.letter: self.single_gap(Z, case, cause, dot(Z.tie, turns)) for Z in self.singles
        }
        return Gaps(array[h], singles)


def tie_moment(t: Theory, bridge: Bridge, layout: Layout, lift: Expr, ends: EndForces) -> Expr:
    """At x, from the loads, the `lift` of each hanger h, and the moments at the ends."""
    l, x, h = bridge.l, layout.axis.x, bridge.h
    loads = bridge.g * x * (l - x) / 2 + simple_beam.moment(x, l, bridge.point, bridge.uniform)
    hangers = t.sum(lift * simple_beam.moment_from_unit_load(x, layout.foot[h], l), h)
    return loads - hangers + dot(ends, {"A": (l - x) / l, "B": x / l})


def all_loads(bridge: Bridge, of_point: Curve, of_strip: Curve) -> Expr:
    """An effect of all loads, from that of a unit load at x and of a strip from x to the end."""
    point, uniform = bridge.point, bridge.uniform
    strips = uniform.intensity * (of_strip(uniform.from_) - of_strip(uniform.to))
    weight = bridge.g * of_strip(S.Zero)
    return weight + point.sum(point.force * of_point(point.at)) + uniform.sum(strips)
