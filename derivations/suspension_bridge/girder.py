"""The girder's equations: for the loads, and for the side states that some assumptions need."""

from sympy import Eq, Expr, IndexedBase, Symbol

from thrustline.vocabulary import Theory

from ..mechanics import three_term_chain as chain
from ..mechanics.three_term import ThreeTerm, cite
from .layout import Layout


def support_moments(t: Theory, layout: Layout, tag: str = "") -> list[Symbol]:
    """The redundant moments over the towers, if the girder is continuous."""
    sides = ("left", "right") if layout.piers else ()
    return [
        t.unknown(f"X_{number}{tag}", "N*m", f"Girder moment at the {side} tower")
        for number, side in enumerate(sides, start=1)
    ]


def from_supports(layout: Layout, moments: list[Symbol]) -> Expr:
    return sum(X * hat[layout.given.m] for X, hat in zip(moments, layout.hats, strict=False))


def continuity(layout: Layout, equation: Eq) -> list[Eq]:
    """A girder without a kink over a tower obeys the three-term equation there too."""
    return [equation.subs(layout.given.m, point) for point in layout.piers]


def side_state(
    t: Theory, layout: Layout, bending: ThreeTerm, tag: str, under: str, moment: Expr, N: Expr
) -> tuple[IndexedBase, IndexedBase]:
    """Deflection and moment of the girder alone, `under` a moment in its simple spans."""
    m = layout.given.m
    eta = t.unknown(f"eta_{tag}", "m", f"Deflection {under}", over=m, zero_where=layout.at_support)
    supports = support_moments(t, layout, tag)
    moment += from_supports(layout, supports)
    meaning = f"Moment {under}, before the girder deflects"
    moment = t.define(f"M_k{tag}", "N*m", meaning, moment, over=m)[m]
    moment = chain.girder_moment(chain.HANGING, moment, N, eta[m])
    M = t.define(f"M_{tag}", "N*m", f"Girder moment {under}", moment, over=m)
    equation = bending.equation(eta, M)
    t.solve(
        [eta, *supports],
        [equation, *continuity(layout, equation)],
        says=f"The deflection of the girder alone {under}.",
        source=cite("eq. 8"),
    )
    return eta, M
