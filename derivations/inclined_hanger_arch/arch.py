"""How the arch yields to the hangers' forces and to those at its ends.

Between two hanger heads, the section forces are those of three end forces on a simple curved beam:
moments at the springings A and B, and a thrust H. So six work integrals serve every hanger.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations_with_replacement, product

from sympy import Add, Eq, Expr, Indexed, IndexedBase, Piecewise, S, Symbol, sqrt

from thrustline.vocabulary import Theory

from ..mechanics import force_method as fm
from .declarations import Bridge
from .hangers import Axis, Curve, Layout
from .parabola import closed_form

EndForces = Mapping[str, Expr]  # by "A", "B" and "H"; one that is left out is zero
Flexibilities = Mapping[tuple[str, str], Expr]  # between the end forces

_NAMES = {"A": "M_A = 1", "B": "M_B = 1", "H": "H = 1"}


def unit_of(*ends: str) -> str:
    """The unit of a flexibility between these; any letter but A and B stands for a force."""
    return ("m/N", "1/N", "1/N/m")[sum(end[0] in "AB" for end in ends)]


def moment(axis: Axis, forces: EndForces, x: Expr) -> Expr:
    l, along = axis.l, axis.along(x)
    return dot(forces, {"A": (l - along) / l, "B": along / l, "H": -axis.y(x)})


def shear(axis: Axis, forces: EndForces) -> Expr:
    """The vertical section force."""
    return S(forces.get("B", 0) - forces.get("A", 0)) / axis.l


def normal_force(axis: Axis, w: Curve, horizontal: Expr, vertical: Expr, x: Expr) -> Expr:
    """Compression is positive."""
    return (horizontal + vertical * axis.slope(x)) / w(x)


def dot(first: EndForces, second: EndForces) -> Expr:
    return Add(*(first[end] * second[end] for end in first if end in second))


def at(forces: EndForces, h: Symbol, hanger: Expr) -> EndForces:
    """The same for another hanger than h."""
    return {end: value.xreplace({h: hanger}) for end, value in forces.items()}


def hinge_thrust(t: Theory, axis: Axis, at_crown: Expr) -> Expr:
    """The thrust that cancels this moment at the crown."""
    return at_crown / t.expand(axis.y(axis.l / 2), axis.y)


@dataclass(frozen=True)
class Arch:
    """What a unit force in hanger h does to the determinate arch."""

    k: Symbol  # a second hanger
    w: Curve  # ds/dx
    point: Indexed  # the position of a springing or a head
    left: EndForces  # the section forces left of its head, as end forces
    right: EndForces
    moves: EndForces  # how far the end forces move: two rotations, and the span's shortening
    whole: Flexibilities
    along: IndexedBase  # the movement along hanger h from a unit force in k

    def work(self, virtual: EndForces, real: EndForces) -> Expr:
        return Add(*(virtual[i] * real[k] * self.whole[i, k] for i, k in product(virtual, real)))


def flexibilities(t: Theory, bridge: Bridge, layout: Layout) -> Arch:
    t.section("Work integrals along the arch")
    h, x_h, axis = bridge.h, layout.head, layout.axis
    ds = sqrt(1 + axis.slope(axis.x) ** 2)
    w = t.define("w", "1", "Length of arc per unit of span", ds, of=axis.x)
    up_to_head, whole, point = _work_integrals(t, bridge, layout, w)
    left, right, jump = _unit_hanger_force(t, bridge, layout)

    t.section("Flexibility of the arch at the hangers")
    part, moves = {}, {}
    for i in "ABH":
        what = f"Work of {_NAMES[i]} on a unit hanger force"
        part[i] = t.define(
            f"u_{i}", unit_of(i), f"{what}, left part",
            dot({k: up_to_head[i, k] for k in "ABH"}, jump), over=h,
            says="Left of the head, the section forces differ from those right of it by the "
            "hanger's own." if i == "A" else "",
        )[h]  # fmt: skip
        total = part[i] + dot({k: whole[i, k] for k in "ABH"}, right)
        moves[i] = t.define(f"d_{i}", unit_of(i), what, total, over=h)[h]

    k = t.index("k", 1, 2 * bridge.n - 2, "hanger")
    ordered = t.define(
        "f_1", "m/N", "Flexibility between two hangers, if h meets the arch left of k",
        dot(part, at(left, h, k)) + dot(right, at(moves, h, k)), over=(h, k),
        says="The work integral splits at the two heads.",
    )  # fmt: skip
    along = t.define(
        "f_a", "m/N", "Movement of the arch along hanger h from a unit force in hanger k",
        Piecewise((ordered[h, k], x_h[h] <= x_h[k]), (ordered[k, h], True)), over=(h, k),
        says="Hangers may cross, so either head may be the left one.",
    )  # fmt: skip
    return Arch(k, w, point, left, right, moves, whole, along)


def _work_integrals(
    t: Theory, bridge: Bridge, layout: Layout, w: Curve
) -> tuple[Flexibilities, Flexibilities, Indexed]:
    """The flexibilities between the end forces: from A to the head of hanger h, and from A to B."""
    axis, l, x, h, sections = layout.axis, bridge.l, layout.axis.x, bridge.h, bridge.sections
    last = 2 * bridge.n - 1
    e = t.index("e", 0, last, "point")
    x_e = t.define(
        "x_P", "m", "Position of a point", Piecewise(
            (0, Eq(e, 0)), (l, Eq(e, last)), (layout.head[e], True)
        ), over=e, says="The integrals are needed at both springings and at every hanger head.",
    )  # fmt: skip
    worked_out = closed_form(t, axis, w, e, x_e)
    bending = fm.curved(sections.E * sections.J, w(x), (x, l / 2, x_e[e]))
    stretching = fm.curved(sections.E * sections.F, w(x), (x, l / 2, x_e[e]))

    def state(forces: EndForces) -> fm.State:
        N = normal_force(axis, w, forces.get("H", 0), shear(axis, forces), x)
        return {bending: moment(axis, forces, x), stretching: N}

    up_to_head, whole = {}, {}
    for i, k in combinations_with_replacement("ABH", 2):
        between = f"Work of {_NAMES[i]} on {_NAMES[k]}"
        from_crown = t.define(
            f"Phi_{i}{k}", unit_of(i, k), f"{between}, from the crown to a point",
            fm.work(state({i: 1}), state({k: 1})), over=e, stable=worked_out,
            says="M_A and M_B are moments on the left and right end of the arch, and H is a thrust."
            if i == k == "A" else "",
        )  # fmt: skip
        up_to_head[i, k] = up_to_head[k, i] = from_crown[h] - from_crown[0]
        whole[i, k] = whole[k, i] = t.define(
            f"G_{i}{k}", unit_of(i, k), f"{between}, over the whole arch",
            from_crown[last] - from_crown[0],
        )  # fmt: skip
    return up_to_head, whole, x_e[e]


def _unit_hanger_force(
    t: Theory, bridge: Bridge, layout: Layout
) -> tuple[EndForces, EndForces, EndForces]:
    """The section forces left and right of the head, and their difference."""
    t.section("A unit force in one hanger")
    l, h, axis = bridge.l, bridge.h, layout.axis
    pull, lift, foot = layout.pull[h], layout.lift[h], layout.foot[h]
    a = t.define(
        "a", "m", "Lever arm of a hanger about the left springing", foot * lift, over=h,
        says="Right of the hanger's head, the simple beam has the section forces of M_A = a.",
    )[h]  # fmt: skip
    b = t.define(
        "b", "m", "Lever arm of a hanger about the right springing", (l - foot) * lift, over=h,
        says="Left of it, it has those of M_B = b, and the hanger's horizontal pull as a thrust.",
    )[h]  # fmt: skip
    left, right = {"B": b, "H": pull}, {"A": a}
    jump = {"A": -a, **left}
    if bridge.crown_hinge:
        on_left, on_right = (t.expand(moment(axis, side, l / 2), axis.y) for side in (left, right))
        at_crown = Piecewise((on_left, layout.head[h] > l / 2), (on_right, True))
        thrust = t.define(
            "H_1", "1", "Thrust from a unit hanger force", hinge_thrust(t, axis, at_crown),
            over=h, says="The thrust cancels the simple beam's moment at the crown hinge.",
        )[h]  # fmt: skip
        left, right = {"B": b, "H": pull + thrust}, {"A": a, "H": thrust}
    return left, right, jump
