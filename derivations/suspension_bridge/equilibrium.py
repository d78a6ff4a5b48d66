"""Girder and cable in equilibrium: the linear system at a fixed N, and the passes around it."""

from dataclasses import dataclass

from sympy import Eq, Expr, IndexedBase, Max, Piecewise, S, Symbol, oo

from thrustline.vocabulary import Theory

from ..mechanics import three_term
from ..mechanics import three_term_chain as chain
from ..mechanics.three_term import ThreeTerm, cite
from . import girder, movement, towers
from .layout import Layout, Loading


@dataclass(frozen=True)
class State:
    """The loaded bridge: live and whole thrust, the girder's moment and deflection, the hanger
    load, and the cable's lengthwise movement with what holds it back.
    """

    H: Symbol
    total: Symbol
    M: IndexedBase
    eta: IndexedBase
    q: IndexedBase
    xi: IndexedBase
    restraints: list[movement.Uneven]


class Equilibrium:
    """Girder and cable at a fixed N, and the passes that settle N and the corrections."""

    def __init__(self, t: Theory, layout: Layout, loading: Loading) -> None:
        self.t, self.layout, self.loading = t, layout, loading
        self.chosen, self.given = layout.chosen, layout.given
        m, held = self.given.m, layout.at_support
        self.eta = t.unknown("eta", "m", "Deflection of the girder", over=m, zero_where=held)
        self.H = t.unknown("H", "N", "Thrust from live load and temperature")
        self.N = self._acting_thrust()
        self.eta_K = self.eta
        self.uneven: movement.Uneven | None = None
        self.towers: towers.Towers | None = None
        if self.chosen.restrained:
            t.section("Restraint of the cable's lengthwise movement")
            self.cable = movement.Cable(t, layout, loading)
            self.R = t.unknown("R", "N", "Horizontal force that holds the cable back", over=m)
            self.uneven = self.cable.uneven_thrust(self.R)

    def _acting_thrust(self) -> Expr:
        t, meaning = self.t, "Thrust that acts on the deflection"
        if self.chosen.order == "quasi-linear":
            N = t.define(
                "N", "N", meaning, self.loading.H_g + self.given.H_N, source=cite("section 3")
            )
            t.reject(N <= 0, "assumed_live_thrust", "leaves the cable without tension")
            return N
        return t.unknown("N", "N", meaning) if self.chosen.order == "second" else S.Zero

    def solve(self) -> State:
        t, chosen, m = self.t, self.chosen, self.given.m
        self._girder_and_cable()
        H, total, M, eta, q = self.H, self.total, self.M, self.eta, self.q
        if chosen.restrained:
            t.section("Lengthwise movement of the cable")
            xi = self.cable.movement(H, self.eta_K, self.uneven)
            self._repeat(self._resistance(xi))
        else:
            self._repeat(S.Zero)
            t.section("Lengthwise movement of the cable")
            self.cable = movement.Cable(t, self.layout, self.loading)
            xi = self.cable.movement(H, self.eta_K, None)
        moment, restraints = M[m], [self.uneven] if self.uneven else []
        if chosen.printed_tilt:
            xi = self.cable.movement_as_printed(H, self.eta_K)
            tilted = self.cable.uneven_thrust(self.cable.hanger_pull(xi, self._tilting_load()), "'")
            dH, dM, d_eta = self.cable.tilt_as_printed(self.bending, tilted.dM, self.N)
            H = t.define("H'", "N", "Thrust from live load and temperature, with tilt", H + dH)
            total = t.define("H'_tot", "N", "Whole thrust, with tilt", self.loading.H_g + H)
            t.refuse(total <= 0, "The cable is slack: its thrust would be {thrust}.", thrust=total)
            eta = t.define("eta'_tot", "m", "Deflection, with tilt", eta[m] + d_eta[m], over=m)
            q = self._hanger_load("q'", "Hanger load, with tilt", q[m], {dM: 1})
            moment += dM[m]
            restraints.append(tilted)
        if chosen.prestress:
            moment += self._prestress()[m]
        if moment != M[m]:
            M = t.define("M_tot", "N*m", "Whole moment in the girder", moment, over=m)
        return State(H, total, M, eta, q, xi, restraints)

    def _girder_and_cable(self) -> None:
        t, chosen, layout, eta, H, N = self.t, self.chosen, self.layout, self.eta, self.H, self.N
        m = self.given.m
        t.section("Girder and cable")
        supports = girder.support_moments(t, layout)
        moment = self.loading.M_0[m] - H * layout.y[m] + girder.from_supports(layout, supports)
        if self.uneven:
            moment += self.uneven.dM[m]
        if chosen.stretch:
            dh = t.unknown(
                "Delta h", "m", "Stretch of a hanger", over=m, zero_where=layout.at_support
            )
            self.eta_K = t.define("eta_K", "m", "Deflection of the cable", eta[m] - dh[m], over=m)
            moment += N * dh[m]
        M_k = t.define("M_k", "N*m", "Moment before the girder deflects", moment, over=m)
        self.M = M = t.define(
            "M",
            "N*m",
            "Moment in the girder",
            chain.girder_moment(chain.HANGING, M_k[m], N, eta[m]),
            over=m,
            source=cite("eq. 19" if chosen.stretch else "eqs. 3 and 9"),
        )
        self.law = three_term.curvature(t)
        self.bending = ThreeTerm(t, layout.girder, self.law, m, eta, M, "K")
        equation = t.state(
            "three-term equation",
            self.bending.equation(eta, M),
            says="Together these give one equation at each inner panel point.",
            source=cite("eq. 8"),
        )
        unknowns, equations = [eta, H], [equation, self._cable_condition()]
        if chosen.stretch:
            self._thrust_and_hanger_load()
            law = Eq(dh[m], (self.q[m] - layout.cable_load(m)) * layout.h[m] / self.given.k_h)
            unknowns.append(dh)
            equations.append(
                t.state("hanger stretch", law, says="Only live load stretches a hanger.")
            )
        t.solve(
            [*unknowns, *supports],
            [*equations, *girder.continuity(layout, equation)],
            says="At a fixed N the equations are linear, and give the deflections and the thrust.",
            source=cite("eqs. 8, 11 and 15" if supports else "eqs. 8 and 11"),
        )
        if not chosen.stretch:
            self._thrust_and_hanger_load()

    def _thrust_and_hanger_load(self) -> None:
        self.total = self.t.define("H_tot", "N", "Whole thrust", self.loading.H_g + self.H)
        bent = {self.eta_K: -self.N} | ({self.uneven.dM: 1} if self.uneven else {})
        load = self.total * self.layout.curvature(self.given.m)
        self.q = self._hanger_load("q", "Hanger load per metre", load, bent)

    def _cable_condition(self) -> Eq:
        t, given = self.t, self.given
        taken_up = movement.taken_up(t, self.layout, self.eta_K)
        if self.chosen.quadratic:
            meaning = "Length taken up by the cable's change of slope"
            self.shortening = t.unknown("lambda", "m", meaning)
            taken_up += self.shortening
        stretch = (self.H * given.L + (self.uneven.stretch if self.uneven else 0)) / given.EF
        return t.state(
            "cable condition",
            chain.span_condition(chain.HANGING, stretch, self.loading.strain * given.L_t, taken_up),
            says="The anchorages stay put, so the deflection takes up what the cable lengthens.",
            source=cite("eq. 16" if self.chosen.quadratic else "eq. 11"),
        )

    def _hanger_load(
        self, symbol: str, meaning: str, load: Expr, bent: dict[IndexedBase, Expr]
    ) -> IndexedBase:
        """`load`, plus each factor in `bent` times the second derivative of its array."""
        m = self.given.m
        for array, factor in bent.items():
            kink = array[m - 1] - 2 * array[m] + array[m + 1]
            load += factor * kink / self.layout.girder.length(m) ** 2
        load = Piecewise((0, self.layout.at_support), (load, True))
        return self.t.define(symbol, "N/m", meaning, load, over=m, source=cite("eq. 14"))

    def _tilting_load(self) -> Expr:
        """The hanger load that acts on the tilt. A linear theory needs a fixed one."""
        order, layout, m = self.chosen.order, self.layout, self.given.m
        if order == "second":
            return Max(self.q[m], 0)
        return layout.cable_load(m) if order == "first" else self.N * layout.curvature(m)

    def _resistance(self, xi: IndexedBase) -> Expr:
        """The force with which hangers and towers hold the cable back at a panel point."""
        resistance = S.Zero
        if self.chosen.tilt:
            resistance += self.cable.hanger_pull(xi, self._tilting_load())[self.given.m]
        if self.chosen.fixed_towers:
            self.towers = towers.bend(self.t, self.cable, self.law, xi, self.eta_K, self.N)
            resistance += self.towers.resistance
        return resistance

    def _repeat(self, resistance: Expr) -> None:
        t, chosen, m, k = self.t, self.chosen, self.given.m, self.given.k
        t.section("Thrust of the cable")
        total, H_g = self.total, self.loading.H_g
        # Just above 0, since the equations of an unstiffened cable are singular there.
        least = t.define("N_min", "N", "Thrust below which the cable counts as slack", H_g / 10**6)
        corrections, scales = {}, {}
        if chosen.quadratic:
            turn = self.eta_K[k] - self.eta_K[k - 1]
            shortening = -chain.widening(
                self.layout.girder.length(k), 0, 0, turn, 0, quadratic=True
            )
            meaning = "Length that the cable's change of slope takes up, from the deflections"
            corrections[self.shortening] = t.define(
                "lambda'", "m", meaning, t.sum(shortening, k), source=cite("eq. 16")
            )
            scales[self.shortening] = self.given.f
        if chosen.restrained:
            meaning = "Force that holds the cable back, from its movement"
            corrections[self.R] = t.define("R'", "N", meaning, resistance, over=m)[m]
            scales[self.R] = H_g
        # A slack cable has no shape to correct, and the passes must settle to say that it is slack.
        updates = {u: Piecewise((new, total > least), (0, True)) for u, new in corrections.items()}
        start = dict.fromkeys(updates, S.Zero)
        if chosen.order == "second":
            updates, start = {self.N: total} | updates, {self.N: H_g} | start
        if updates:
            t.iterate(
                updates,
                start=start,
                bounds={self.N: (least, oo)} if chosen.order == "second" else None,
                scales=scales,
                says="Repeat until the values that were assumed are those that come out.",
                source=cite("section 2"),
                failure="The iteration does not converge, as when the cable is nearly slack or "
                "deflects by as much as its sag. Its last thrust is {thrust}; the dead load gives "
                "{dead}, and at 0 the cable is slack.",
                thrust=total,
                dead=H_g,
            )
        t.refuse(
            total <= least,
            "The cable is slack: loads and temperature change its thrust by {change}, and it can "
            "lose no more than the dead load's {dead}. The thrust would be {thrust}.",
            change=self.H,
            dead=H_g,
            thrust=total,
        )

    def _prestress(self) -> IndexedBase:
        t, m = self.t, self.given.m
        t.section("Prestress")
        under = "from the prestress"
        moment = -self.given.g_v * self.layout.y[m] / self.layout.curvature(m)
        if not self.chosen.continuous:
            return t.define("M_v", "N*m", f"Girder moment {under}", moment, over=m)
        _, M = girder.side_state(t, self.layout, self.bending, "v", under, moment, 0)
        return M
