"""Equilibrium on the deformed bridge, by virtual work on Ritz's shapes.

Turns are taken as moderate: a bar that turns by φ stretches by L φ² / 2. The normal forces, and
which hangers are slack, are those of the deformed state. Statics then gives the moments.
"""

from dataclasses import dataclass, replace
from operator import attrgetter

from sympy import Add, Eq, Expr, IndexedBase, Max, Piecewise, S

from ..mechanics import stability
from .arch import EndForces, moment
from .beam import all_loads, tie_moment
from .elasticity import Beam, Forces, Strains, settled
from .hangers import Axis, Curve
from .ritz import Bars, Ritz
from .shapes import is_held, numbered, superposed
from .statics import Loaded, Statics


@dataclass(frozen=True)
class _State:
    """Deformed bars, whose `stretch` is then that of a further movement in shape p."""

    bars: Bars
    turn: Expr
    stretch: Expr
    force: Expr
    work: Expr  # of the forces on shape p


class SecondOrder:
    def __init__(self, ritz: Ritz, strains: Strains, node_loads: IndexedBase | None) -> None:
        self.ritz, self.strains, self.node_loads = ritz, strains, node_loads
        self.t, self.bridge, self.layout = ritz.t, ritz.statics.bridge, ritz.statics.layout
        self.o = self.t.index("o_b", 1, ritz.per_panel, "link of a panel")

    def solve(self, K: Expr) -> Loaded:
        t, ritz, bridge, h = self.t, self.ritz, self.bridge, self.bridge.h
        t.section("Second order")
        with t.unworked():
            unknown, start, loads = self._amplitudes(K)
            arch = self._state("B", ritz.arch)
            hangers, chord = self._state("D", ritz.hangers), self._state("z", ritz.chord)
            across, up = self.layout.pull[h], self.layout.lift[h]
            pull = ritz.define(
                "sigma_2",
                "1",
                "Horizontal part of a unit force in a hanger that has turned",
                across + hangers.turn * up,
            )
            lift = ritz.define("chi_2", "1", "Its vertical part", up - hangers.turn * across)

            def by_hangers(u: Expr, w: Expr) -> Expr:
                return t.sum(hangers.force * (pull * u + lift * w), h)

            bent = [
                t.sum(
                    k * self._sum(name, "1/m", "Change of turn along the span", rate) * rate, ritz.g
                )
                for name, (k, rate) in zip(("phi'_B2", "phi'_z2"), ritz.bending, strict=False)
            ]
            on_arch = bent[0] + arch.work + by_hangers(*ritz.head)
            foot = (x.xreplace({bridge.m: self.layout.node[h]}) for x in (ritz.node_u, ritz.node_w))
            on_deck = Add(*bent[1:]) + chord.work - by_hangers(*foot) - loads
            on_arch = ritz.define("R_B", "N", "Force with which the arch resists a shape", on_arch)
            on_deck = ritz.define(
                "R_z", "N", "Force with which the loaded deck resists it", on_deck
            )
            t.solve(
                unknown, Eq(on_arch, -on_deck), start={unknown: start},
                says="No shape that the supports allow meets a force.",
            )  # fmt: skip
            members = [state.bars for state in (arch, hangers, chord)]
            left = ritz.least_factor("d", *ritz.matrices("2", members))
        stability.refuse_if_snapped(t, left)

        D, tie = hangers.force.base, chord.force.base
        loose = Max(-hangers.stretch, 0) if bridge.slack_hangers else 0
        slack = t.define("Delta s_2", "m", "Slack of a hanger, in second order", loose, over=h)
        sag = -t.sum(ritz.node_w * self.a, ritz.p) + settled(bridge, bridge.m)
        eta = t.define(
            "eta_2", "m", "Deflection of a deck node, in second order", sag, over=bridge.m
        )
        beam = self._beam(on_deck, D[h] * pull, D[h] * lift, tie) if bridge.bending_tie else None
        ends = self._end_moments(on_arch, "", "springing", bridge.clamped or bridge.rigid_tie)
        return self._loaded(Forces(D, tie, ends, slack, eta, beam), on_arch, pull, lift)

    def _amplitudes(self, K: Expr) -> tuple[IndexedBase, Expr, Expr]:
        """Gives the unknown, its start from first order, and the work of the loads."""
        t, ritz, bridge, p, q = self.t, self.ritz, self.bridge, self.ritz.p, self.ritz.q
        supports, l = self.strains.supports, bridge.l
        moved = {
            "A": supports.get("A", 0) * l,
            "B": supports.get("B", 0) * l,
            "H": -supports.get("H", 0),
        }
        given = numbered(ritz.shapes, p, lambda s: moved[s.name] if is_held(bridge, s) else 0)
        given = ritz.define("a_t", "m", "Amplitude that the supports impose", given)
        if self.node_loads is None:
            whole = ritz.at(lambda s: s.tie_area, l)
            work = all_loads(
                bridge, lambda x: ritz.at(lambda s: s.tie_w, x),
                lambda x: whole - ritz.at(lambda s: s.tie_area, x),
            )  # fmt: skip
        else:
            work = t.sum(self.node_loads[bridge.m] * ritz.node_w, bridge.m)
        loads = ritz.define("Q", "N", "Work of the loads on a shape", -work)

        first, second = (
            t.unknown(f"z_{order}", "m", f"Free amplitude of a shape, in {word} order",
                      over=p, zero_where=ritz.held)
            for order, word in ((1, "first"), (2, "second"))
        )  # fmt: skip
        hangers = ritz.hangers
        free = self.strains.hangers * hangers.links.length
        warmed = t.sum(hangers.stiffness * free * hangers.stretch, bridge.h)
        resists = t.sum(K * (first[q] + given.xreplace({p: q})), q)
        t.solve(first, Eq(resists, loads + warmed), says="First order gives the start.")
        self.a = t.define("a_2", "m", "Amplitude of a shape", second[p] + given, over=p)[p]
        return second, first[p], loads

    def _sum(self, symbol: str, unit: str, meaning: str, in_shape: Expr) -> Expr:
        return self.ritz.define(symbol, unit, meaning, self.t.sum(in_shape * self.a, self.ritz.p))

    def _state(self, letter: str, bars: Bars) -> _State:
        t, ritz, bridge, links = self.t, self.ritz, self.bridge, bars.links
        divided = links.index != bars.index

        def over_bar(term: Expr) -> Expr:
            link = (bars.index - 1) * ritz.per_panel + self.o
            return t.sum(term.xreplace({links.index: link}), self.o) if divided else term

        turn = self._sum(f"phi_{letter}2", "rad", "Turn of a link", bars.turn)
        stretch = t.sum(bars.stretch * self.a, ritz.p) + over_bar(links.length * turn**2 / 2)
        stiffness = bars.stiffness
        if bars is ritz.hangers:
            stretch -= self.strains.hangers * links.length
            stiffness = bridge.sections.E_D * bridge.sections.F_D / links.length
        stretch = ritz.define(f"e_{letter}2", "m", "Elastic stretch of a bar", stretch)
        if bars is ritz.hangers and bridge.slack_hangers:
            stiffness = Piecewise((0, stretch < 0), (stiffness, True))
        noun = {"B": "a link of the arch", "D": "a hanger", "z": "a panel of the chord"}[letter]
        force = ritz.define(
            f"S_{letter}2", "N", f"Force in {noun}, in second order", stiffness * stretch
        )
        further = bars.stretch + over_bar(links.length * turn * bars.turn)
        further = ritz.define(f"e'_{letter}2", "1", "Further stretch of a bar in a shape", further)
        tension = force.xreplace({bars.index: ritz.panel}) if divided else force
        deformed = Bars(
            bars.index, stiffness, further, replace(links, compression=-tension), bars.turn
        )
        couple = stability.couple(deformed.links, turn)
        couple = ritz.define(f"C_{letter}2", "N*m", "Couple on a link that has turned", couple)
        work = t.sum(force * bars.stretch, bars.index) - t.sum(couple * bars.turn, links.index)
        return _State(deformed, turn, stretch, force, work)

    def _on_shape(self, resists: Expr, name: str) -> Expr:
        """The force on the shape that belongs to this end force."""
        number = 1 + [shape.name for shape in self.ritz.shapes].index(name)
        return resists.xreplace({self.ritz.p: number})

    def _end_moments(self, resists: Expr, letter: str, noun: str, held: bool) -> EndForces:
        return {
            end: self.t.define(
                f"M_{end}{letter}2", "N*m", f"Moment at the {side} {noun}, in second order",
                self.bridge.l * self._on_shape(resists, end),
            ) if held else S.Zero
            for end, side in (("A", "left"), ("B", "right"))
        }  # fmt: skip

    def _curve(self, symbol: str, meaning: str, part: str, sign: int = 1) -> Curve:
        ritz, x = self.ritz, self.layout.axis.x
        total = superposed(ritz.shapes, self.a, attrgetter(part))
        with self.t.unworked():
            return self.t.define(symbol, "m", meaning, sign * total, of=x)

    def _loaded(self, forces: Forces, resists: Expr, pull: Expr, lift: Expr) -> Loaded:
        t, statics, axis = self.t, self.ritz.statics, self.layout.axis
        l, h, k = self.bridge.l, self.bridge.h, statics.arch.k
        u = self._curve("u_2", "Movement of the arch to the right", "u")
        w = self._curve("w_2a", "Rise of the arch", "w")
        span = t.define("l_2", "m", "Span of the deformed arch", l + self._on_shape(self.a, "H"))
        deformed = Axis(span, axis.x, lambda x: axis.y(x) + w(x), axis.slope, lambda x: x + u(x))
        head = self.layout.head[h]
        arm = lift * deformed.along(head) - pull * deformed.y(head)
        a = t.define(
            "a_D2",
            "m",
            "Lever arm of a hanger that has moved, about the left springing",
            arm,
            over=h,
        )
        pull, lift = (part.xreplace({h: k}) for part in (pull, lift))
        loaded = Loaded(deformed, {"B": lift * span - a[k], "H": pull}, {"A": a[k]}, forces)
        thrust = -self._on_shape(resists, "H")
        if self.bridge.crown_hinge:
            beam = Statics(t, self.bridge, self.layout, statics.arch, loaded)
            thrust = beam.total(l / 2, lambda ends: moment(deformed, ends, l / 2)) / deformed.y(
                l / 2
            )
        H = t.define("H_2", "N", "Thrust at the right springing, in second order", thrust)
        return replace(loaded, forces=replace(forces, ends={**forces.ends, "H": H}))

    def _beam(self, resists: Expr, pull: Expr, lift: Expr, chord: IndexedBase) -> Beam:
        t, bridge, layout, x, h = (
            self.t,
            self.bridge,
            self.layout,
            self.layout.axis.x,
            self.bridge.h,
        )
        ends = self._end_moments(resists, "z", "end of the tie", bridge.rigid_tie)
        sag = self._curve("eta_z2", "Deflection of the tie below the line AB", "tie_w", -1)
        foot = layout.foot[h]
        at_foot = t.define("eta_F2", "m", "Its value at a hanger's foot", sag(foot), over=h)[h]
        lever = Piecewise((sag(x), x < foot), (at_foot, True)) - at_foot * x / bridge.l
        relief = chord[bridge.n] * sag(x) + t.sum(pull * lever, h)
        total = t.define(
            "M_T2", "N*m", "Moment in the tie, in second order",
            tie_moment(t, bridge, layout, lift, ends) - relief, of=x,
            says="The tie's tension, and the pull of each hanger, act on its deflection.",
        )  # fmt: skip
        return Beam(ends, total, lambda x: sag(x) + settled(bridge, x / layout.dx))
