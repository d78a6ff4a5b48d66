"""Forces and deformations of arch, girder and hangers, once the moments are known."""

from collections.abc import Sequence
from itertools import pairwise

from sympy import Eq, Expr, IndexedBase, Symbol

from ..mechanics import force_method as fm
from .bridge import Bridge

# Arrays over the panels: the rotations of their left and right ends.
Turns = tuple[IndexedBase, IndexedBase]

# The moments along a panel from a unit moment at its left end, and at its right end.
UNIT_MOMENTS = {"left": (1, 0), "right": (0, 1)}


def ends(array: IndexedBase, panel: Symbol) -> fm.Ends:
    """The values of an array over the points at both ends of a panel."""
    return array[panel - 1], array[panel]


def girder_ends(b: Bridge, M: IndexedBase, M_V: IndexedBase) -> fm.Ends:
    """The girder's moments at the ends of panel q: in a side span it carries all of `M`."""
    left, right = (b.under_arch(b.q, M_V[at], M[at]) for at in (b.q - 1, b.q))
    return left, right


def redundants(b: Bridge) -> tuple[Symbol, list[Symbol]]:
    """The thrust, and the moments over the piers if there are side spans."""
    H = b.t.unknown("H", "N", "Thrust of the arch, and tension in the girder")
    piers = [
        b.t.unknown(f"M_{number}", "N*m", f"Moment over the {which} pier")
        for number, which in enumerate(("left", "right")[: len(b.unit_moments)], start=1)
    ]
    b.t.sketch.redundant(H, (b.x_A + b.l / 2, 0), "right", cut=True)
    for moment, point in zip(piers, (b.first, b.last), strict=False):
        b.t.sketch.redundant(moment, (b.x[point], 0), "anticlockwise", cut=True)
    return H, piers


def joint_moment(b: Bridge, H: Expr, piers: list[Symbol]) -> IndexedBase:
    """What arch and girder carry together, however they share it."""
    p = b.p
    terms = ((unit[p], X) for unit, X in zip(b.unit_moments, piers, strict=True))
    return b.t.define(
        "M", "N*m", "Moment of arch and girder together",
        fm.superpose(b.M_0[p], (-b.y[p], H), *terms), over=p,
        says="The hanger forces and the end moments cancel in the sum of both members' moments.",
        source=b.paper("eqs. 5 and 6"),
    )  # fmt: skip


def vertical_force(b: Bridge, moments: fm.Ends, H: Expr) -> Expr:
    """The vertical component of the arch's force in panel i, from its end moments."""
    return (moments[1] - moments[0]) / b.a + H * b.tan[b.i]


def normal_force(b: Bridge, V: Expr, H: Expr) -> Expr:
    """The arch's compression in panel i, from the two components of its force."""
    return b.cos[b.i] * (H + V * b.tan[b.i])


def hanger_force(b: Bridge, V: Expr) -> Expr:
    """The load on the head of hanger h: the step in the arch's vertical force `V` over i."""
    return V.subs(b.i, b.foot) - V.subs(b.i, b.foot + 1)


def hanger_and_arch_forces(
    b: Bridge, M_B: IndexedBase, H: Expr, says: str = "", source: str = ""
) -> tuple[IndexedBase, IndexedBase]:
    """The hanger forces, of which `says` and `source` speak, and the arch's normal force."""
    t, i, h = b.t, b.i, b.h
    V = t.define(
        "V", "N", "Vertical force in the arch", vertical_force(b, ends(M_B, i), H), over=i,
        says="The arch is loaded only by the hangers, so its force is constant in each panel.",
    )  # fmt: skip
    N = t.define("N", "N", "Compression in the arch", normal_force(b, V[i], H), over=i)
    S = t.define(
        "S",
        "N",
        "Force in a hanger",
        hanger_force(b, V[i]) - b.G[h],
        over=h,
        says=says,
        source=source,
    )
    return S, N


def elastic_stretch(b: Bridge, S: IndexedBase) -> Expr:
    h = b.m - b.first
    return b.at_joints(0, S[h] * b.y[b.m] / (b.E * b.F[h]), 0)


def lengthening(b: Bridge, S: IndexedBase | None) -> Expr:
    """That of the hanger at point m. Without their forces `S`, it is of temperature alone."""
    return b.actions.hanger_strain * b.y[b.m] + (0 if S is None else elastic_stretch(b, S))


def hanger_stretch(b: Bridge, S: IndexedBase | None) -> IndexedBase:
    """λ over the points of the arch: how much more the girder sinks than the arch."""
    return b.t.define("lambda", "m", "Stretch of a hanger", lengthening(b, S), over=b.m)


def stretch_work(b: Bridge, unit: fm.Ends, stretch: IndexedBase) -> Expr:
    """The work of a unit end moment of the arch's panel i on the hangers at its two ends."""
    return vertical_force(b, unit, 0) * (stretch[b.i] - stretch[b.i - 1])


def rotations(
    b: Bridge, subscript: str, noun: str, panel: Symbol, formulas: Sequence[Expr], says: str
) -> Turns:
    """Define α and β, the rotations of a panel's ends against its chord, positive in sagging."""
    left, right = (
        b.t.define(
            f"{symbol}_{subscript}", "rad", f"Rotation of a panel's {which} end, {noun}", formula,
            over=panel, says=says if which == "left" else "",
        )
        for symbol, which, formula in zip(("alpha", "beta"), UNIT_MOMENTS, formulas, strict=True)
    )  # fmt: skip
    return left, right


def arch_rotations(b: Bridge, M_B: IndexedBase, N: IndexedBase, stretch: IndexedBase) -> Turns:
    """The rotations that the arch and its hangers impose on the line of the hangers' feet."""
    real = {b.arch_bending: ends(M_B, b.i), b.arch_shortening: N[b.i]}
    formulas = []
    for unit in UNIT_MOMENTS.values():
        shortening = normal_force(b, vertical_force(b, unit, 0), 0)
        virtual = {b.arch_bending: unit, b.arch_shortening: shortening}
        formulas.append(fm.work(virtual, real) + stretch_work(b, unit, stretch))
    says = "The work equation, for a unit moment at one end of a panel of the arch."
    return rotations(b, "B", "of the arch", b.i, formulas, says)


def bending_rotations(b: Bridge, moments: fm.Ends, J: Expr) -> list[Expr]:
    """α and β of the girder's panel q, from its end moments and the loads that stand on it."""
    panel = fm.bars(b.E * J, b.dx)
    return [
        fm.work({panel: unit}, {panel: moments}) + load_term[b.q] / (b.E * J)
        for unit, load_term in zip(UNIT_MOMENTS.values(), (b.A, b.B), strict=True)
    ]


def girder_rotations(b: Bridge, formulas: Sequence[Expr]) -> Turns:
    says = "The work equation, for a unit moment at one end of a panel of the girder."
    return rotations(b, "V", "of the girder", b.q, formulas, says)


def work_on_rotations(b: Bridge, line: IndexedBase, turns: Turns, panel: Symbol) -> Expr:
    """The work of a moment `line` that is straight in each panel, on the panels' end rotations."""
    start, end = ends(line, panel)
    return b.t.sum(start * turns[0][panel] + end * turns[1][panel], panel)


def kink(b: Bridge, turns: Turns) -> Expr:
    """The rotations that meet at the point m of the main span."""
    after, before = turns[0][b.m + 1], turns[1][b.m]
    return b.at_joints(after, before + after, before)


def tie_work(b: Bridge) -> Expr:
    """The lengthening of the girder under a unit thrust."""
    tie = fm.bars(b.E * b.F_V[b.i], b.a)
    return b.t.sum(fm.work({tie: 1}, {tie: 1}), b.i)


def hanger_work(b: Bridge, virtual: Expr, real: Expr) -> Expr:
    """The work equation over all hangers, for forces in hanger h."""
    hangers = fm.bars(b.E * b.F[b.h], b.y[b.foot])
    return b.t.sum(fm.work({hangers: virtual}, {hangers: real}), b.h)


def thermal_gap(b: Bridge, beta: Expr) -> Expr:
    """The work of a unit thrust, which pulls each hanger by `beta`, on the thermal strains."""
    tie, hangers = fm.bars(1, b.l), fm.bars(1, b.t.sum(b.y[b.foot], b.h))
    strains = {tie: b.actions.tie_strain, hangers: b.actions.hanger_strain}
    return fm.strain_work({tie: 1, hangers: beta}, strains)


def settlement_gaps(b: Bridge) -> list[Expr]:
    """The work of the reactions to a unit moment over each pier, on the settlements."""
    sunk = list(b.actions.settlements.values())
    return [
        fm.support_work(
            [(1 / after, sunk[pier] - sunk[pier + 1]), (1 / before, sunk[pier] - sunk[pier - 1])]
        )
        for pier, (before, after) in enumerate(pairwise(b.spans), start=1)
    ]


def deflection(b: Bridge, turns: Turns) -> IndexedBase:
    t, p = b.t, b.p
    delta = t.unknown("delta", "m", "Deflection of the girder", over=p, zero_where=b.supports)
    before, after = (
        (delta[panel] - delta[panel - 1]) / b.dx.subs(b.q, panel) for panel in (p, p + 1)
    )
    t.solve(
        delta,
        Eq(before - after, turns[1][p] + turns[0][p + 1]),
        says="For the deflections, two panels' chords meet at the sum of the end rotations there.",
    )
    return delta
