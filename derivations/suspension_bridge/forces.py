"""The forces that follow from the loaded state, and the balances that hold them."""

from itertools import pairwise

from sympy import Eq, ceiling

from thrustline.vocabulary import Theory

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


def balance(t: Theory, solved: Equilibrium, state: State, shear: Shear) -> None:
    layout, chosen, given = solved.layout, solved.chosen, solved.given
    k, Q, M_0, width = given.k, shear.Q, solved.loading.M_0, layout.girder.length
    loads, carried = given.g * given.length, t.sum(state.q[k] * width(k), k)
    for first, last in pairwise(layout.supports):
        loads += (M_0[first + 1] + M_0[last - 1]) / width(last) - given.g * width(last)
        carried += Q[first + 1] - Q[last]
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
