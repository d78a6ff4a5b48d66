"""The forces that follow from the loaded state, and the balances that hold them."""

from sympy import Abs, Eq, S, ceiling

from thrustline.vocabulary import Maximum, Theory

from ..mechanics import three_term_forces as shared
from ..mechanics.three_term import cite
from .equilibrium import Equilibrium, State
from .layout import Layout


class Shear:
    """The girder's shear `Q` in the panels `b`, whose middles are at `x`."""

    def __init__(self, t: Theory, layout: Layout, state: State) -> None:
        # The panels get a second index here, since M at the point k would read as the paper's M_k.
        self.b = b = t.index("b", 1, layout.given.last, "panel")
        middle = (layout.x[b - 1] + layout.x[b]) / 2
        self.x = t.define("x_Q", "m", "Middle of a panel", middle, over=b)
        shear = (state.M[b] - state.M[b - 1]) / layout.girder.length(b)
        self.Q = t.define("Q", "N", "Shear in the girder", shear, over=b, source=cite("section 2"))


def publish(t: Theory, solved: Equilibrium, state: State) -> None:
    """The greatest forces in cable and hangers, the reactions, and a panel's own moment."""
    layout, given, eta_K = solved.layout, solved.given, solved.eta_K
    k, width, beam = given.k, layout.girder.length, solved.loading.beam
    deck = shared.Deck(
        layout.x, k, given.last, given.length, width, layout.dead_load, given.point, given.uniform
    )
    t.section("Normal forces and reactions")
    thrust = state.total + sum(restraint.dH[k] for restraint in state.restraints)
    step = thrust * solved.cable.dy[k] + solved.N * (eta_K[k] - eta_K[k - 1])
    V, greatest = shared.chain_forces(t, deck, "cable", thrust, step)
    t.result("greatest_normal_force", greatest)
    pull = Maximum(Abs(state.q[k] * width(k)), (k, 1, given.last))
    meaning = "Greatest force in the hangers of a panel point"
    t.result("greatest_hanger_force", t.define("Z_h,max", "N", meaning, pull))
    for side, point in enumerate(layout.towers):
        spans = [span for span in layout.spans if point in (span.first, span.last)]
        whole, cable = deck.end_reaction(side) if solved.chosen.single else 0, 0
        for span in spans:
            sign, panel = (1, point + 1) if point == span.first else (-1, point)
            # A span's shear follows from the moments at its ends.
            moments = [state.M] * solved.chosen.continuous + [r.W for r in state.restraints]
            couple = state.total * span.drop + sum(M[span.last] - M[span.first] for M in moments)
            if not solved.chosen.single:  # the loads' share is the kink in their moment's chords
                couple -= beam[span.last] - beam[span.first]
            whole += span.g * span.length / 2 + sign * couple / span.length
            cable += sign * V[panel]
        # One pass of the printed formulas leaves cable and girder out of equilibrium.
        held = None if solved.chosen.printed_tilt else cable
        shared.publish_reaction(t, side, whole, deck.bearing(point, state.M), held, "cable")
    outer = () if solved.chosen.single else (("C", "left", S.Zero), ("D", "right", given.last))
    for tag, word, point in outer:
        meaning = f"Upward reaction of the girder at its outer {word} end"
        with t.unworked():
            bearing = t.define(f"V_G{tag}", "N", meaning, deck.bearing(point, state.M))
        t.result(f"{word}_end_girder_reaction", bearing, on_request=True, listed=True)
    shared.between_points(t, deck, beam)


def balance(t: Theory, solved: Equilibrium, state: State, shear: Shear) -> None:
    layout, chosen, given = solved.layout, solved.chosen, solved.given
    k, Q, M_0, width = given.k, shear.Q, solved.loading.M_0, layout.girder.length
    loads, carried = 0, t.sum(state.q[k] * width(k), k)
    for span in layout.spans:
        ends = M_0[span.first + 1] + M_0[span.last - 1]
        loads += span.g * (span.length - span.dx) + ends / span.dx
        carried += Q[span.first + 1] - Q[span.last]
    says = "Hangers and the girder's end shears carry the loads on the inner panel points."
    t.balance(says, Eq(loads, carried))
    if chosen.order == "second" and not chosen.continuous and not chosen.restrained:
        point = layout.towers[0] + ceiling(given.n / 4)
        y, eta_K = layout.y[point], solved.eta_K[point]
        t.balance(
            "Near the quarter point, the girder and the whole thrust on the deflected cable carry "
            "the simple beam's moment.",
            Eq(solved.loading.H_g * y + M_0[point], solved.M[point] + solved.total * (y + eta_K)),
        )
