"""Girder and cable in equilibrium: the linear system at a fixed N, and the passes around it."""

from typing import Any

from sympy import Abs, Eq, Max, Piecewise, S, oo

from thrustline.vocabulary import Theory

from ..mechanics import three_term
from ..mechanics import three_term_chain as chain
from ..mechanics.three_term import ThreeTerm, cite
from . import girder, movement, towers
from .declarations import Choices
from .layout import Layout


class Equilibrium:
    """Girder and cable at a fixed N, and the passes that settle N and the corrections."""

    def __init__(self, t: Theory, chosen: Choices, layout: Layout, g: Any) -> None:
        self.t, self.chosen, self.layout, self.g = t, chosen, layout, g
        m, held = t["m"], layout.at_support
        self.eta = t.unknown("eta", "m", "Deflection of the girder", over=m, zero_where=held)
        self.H = t.unknown("H", "N", "Thrust from live load and temperature")
        self.N = self._acting_thrust()
        self.eta_K, self.dM_0, self.stretch = self.eta, None, 0
        if chosen.restrained:
            t.section("Restraint of the cable's lengthwise movement")
            movement.cable_panels(t, layout)
            R = t.unknown("R", "N", "Horizontal force that holds the cable back", over=m)
            self.dM_0, self.stretch = movement.uneven_thrust(t, chosen, layout, R)

    def _acting_thrust(self) -> Any:
        t, meaning = self.t, "Thrust that acts on the deflection"
        if self.chosen.order == "quasi-linear":
            N = t.define("N", "N", meaning, t["H_g"] + t["H_N"], source=cite("section 3"))
            t.reject(N <= 0, "assumed_live_thrust", "leaves the cable without tension")
            return N
        return t.unknown("N", "N", meaning) if self.chosen.order == "second" else S.Zero

    def solve(self) -> tuple[Any, Any, Any, Any]:
        """The live thrust, and the girder's moment, deflection and hanger load."""
        t, chosen, layout, m = self.t, self.chosen, self.layout, self.t["m"]
        self._girder_and_cable()
        H, M, eta, q = self.H, t["M"], self.eta, t["q"]
        if chosen.restrained:
            self._resistance()
        self._repeat()
        if not chosen.restrained:
            t.section("Lengthwise movement of the cable")
            movement.cable_panels(t, layout)
            movement.movement(t, chosen, layout, self.eta_K)
        moment = M[m]
        if chosen.printed_tilt:
            dH, dM, d_eta = movement.tilt_as_printed(
                t, chosen, layout, self.bending, self.eta_K, self.N, self._tilting_load()
            )
            H = t.define("H'", "N", "Thrust from live load and temperature, with tilt", H + dH)
            eta = t.define("eta'_tot", "m", "Deflection, with tilt", eta[m] + d_eta[m], over=m)
            q = self._hanger_load("q'", "Hanger load, with tilt", q[m], {dM: 1})
            moment += dM[m]
        if chosen.prestress:
            moment += self._prestress()[m]
        if moment != M[m]:
            M = t.define("M_tot", "N*m", "Whole moment in the girder", moment, over=m)
        return H, M, eta, q

    def _girder_and_cable(self) -> None:
        t, chosen, layout, eta, H, N = self.t, self.chosen, self.layout, self.eta, self.H, self.N
        m = t["m"]
        t.section("Girder and cable")
        supports = girder.support_moments(t, layout)
        moment = t["M_0"][m] - H * t["y"][m] + girder.from_supports(t, layout, supports)
        if self.dM_0 is not None:
            moment += self.dM_0[m]
        if chosen.stretch:
            dh = t.unknown(
                "Delta h", "m", "Stretch of a hanger", over=m, zero_where=layout.at_support
            )
            self.eta_K = t.define("eta_K", "m", "Deflection of the cable", eta[m] - dh[m], over=m)
            moment += N * dh[m]
        M_k = t.define("M_k", "N*m", "Moment before the girder deflects", moment, over=m)
        M = t.define(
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
            law = Eq(dh[m], (self._thrust_and_hanger_load()[m] - self.g) * t["h"][m] / t["k_h"])
            unknowns.append(dh)
            equations.append(
                t.state("hanger stretch", law, says="Only live load stretches a hanger.")
            )
        t.solve(
            [*unknowns, *supports],
            [*equations, *girder.continuity(t, layout, equation)],
            says="At a fixed N the equations are linear, and give the deflections and the thrust.",
            source=cite("eqs. 8, 11 and 15" if supports else "eqs. 8 and 11"),
        )
        if not chosen.stretch:
            self._thrust_and_hanger_load()

    def _thrust_and_hanger_load(self) -> Any:
        t = self.t
        total = t.define("H_tot", "N", "Whole thrust", t["H_g"] + self.H)
        bent = {self.eta_K: -self.N} | ({} if self.dM_0 is None else {self.dM_0: 1})
        return self._hanger_load("q", "Hanger load per metre", total * t["kappa"], bent)

    def _cable_condition(self) -> Eq:
        t = self.t
        taken_up = movement.taken_up(t, self.layout, self.eta_K)
        if self.chosen.quadratic:
            taken_up += t.unknown("lambda", "m", "Length taken up by the cable's change of slope")
        stretch = (self.H * t["L"] + self.stretch) / (t["E_k"] * t["F_k"])
        return t.state(
            "cable condition",
            chain.span_condition(chain.HANGING, stretch, t["epsilon_t"] * t["L_t"], taken_up),
            says="The anchorages stay put, so the deflection takes up what the cable lengthens.",
            source=cite("eq. 16" if self.chosen.quadratic else "eq. 11"),
        )

    def _hanger_load(self, symbol: str, meaning: str, load: Any, bent: dict[Any, Any]) -> Any:
        """`load`, plus each factor in `bent` times the second derivative of its array."""
        m = self.t["m"]
        for array, factor in bent.items():
            kink = array[m - 1] - 2 * array[m] + array[m + 1]
            load += factor * kink / self.layout.girder.length(m) ** 2
        load = Piecewise((0, self.layout.at_support), (load, True))
        return self.t.define(symbol, "N/m", meaning, load, over=m, source=cite("eq. 14"))

    def _tilting_load(self) -> Any:
        """The hanger load that acts on the tilt. A linear theory needs a fixed one."""
        t = self.t
        if self.chosen.order == "second":
            return Max(t["q"][t["m"]], 0)
        return self.g if self.chosen.order == "first" else self.N * t["kappa"]

    def _resistance(self) -> None:
        t, chosen, layout = self.t, self.chosen, self.layout
        t.section("Lengthwise movement of the cable")
        xi = movement.movement(t, chosen, layout, self.eta_K)
        self.resistance = S.Zero
        if chosen.tilt:
            self.resistance += movement.hanger_pull(t, layout, xi, self._tilting_load())[t["m"]]
        if chosen.fixed_towers:
            self.resistance += towers.restraint(t, chosen, layout, self.law, self.eta_K, self.N)

    def _repeat(self) -> None:
        t, chosen, k = self.t, self.chosen, self.t["k"]
        t.section("Thrust of the cable")
        total, H_g = t["H_tot"], t["H_g"]
        # Just above 0, since the equations of an unstiffened cable are singular there.
        least = t.define("N_min", "N", "Thrust below which the cable counts as slack", H_g / 10**6)
        corrections, scales, live = {}, {}, Abs(self.H) + least
        if chosen.quadratic:
            turn = self.eta_K[k] - self.eta_K[k - 1]
            shortening = -chain.widening(
                self.layout.girder.length(k), 0, 0, turn, 0, quadratic=True
            )
            meaning = "Length that the cable's change of slope takes up, from the deflections"
            corrections[t["lambda"]] = t.define(
                "lambda'", "m", meaning, t.sum(shortening, k), source=cite("eq. 16")
            )
            scales[t["lambda"]] = t["f"] * live / H_g
        if chosen.restrained:
            meaning = "Force that holds the cable back, from its movement"
            corrections[t["R"]] = t.define("R'", "N", meaning, self.resistance, over=t["m"])[t["m"]]
            scales[t["R"]] = live
        # A slack cable has no shape to correct, and the passes must settle to say that it is slack.
        # Nor would they settle on a correction that is mere rounding beside the live thrust.
        updates = {
            u: Piecewise((new, (total > least) & (10**12 * Abs(new) > scales[u])), (0, True))
            for u, new in corrections.items()
        }
        start = dict.fromkeys(updates, S.Zero)
        if chosen.order == "second":
            updates, start = {self.N: total} | updates, {self.N: H_g} | start
        if updates:
            t.iterate(
                updates,
                start=start,
                bounds={self.N: (least, oo)} if chosen.order == "second" else None,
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

    def _prestress(self) -> Any:
        t, m = self.t, self.t["m"]
        t.section("Prestress")
        under, moment = "from the prestress", -t["g_v"] * t["y"][m] / t["kappa"]
        if not self.chosen.continuous:
            return t.define("M_v", "N*m", f"Girder moment {under}", moment, over=m)
        _, M = girder.side_state(t, self.layout, self.bending, "v", under, moment, 0)
        return M
