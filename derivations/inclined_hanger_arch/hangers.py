"""Where the hangers meet the arch, and how the two of a node share its load."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import (
    Dummy,
    Eq,
    Expr,
    IndexedBase,
    Mod,
    Piecewise,
    Poly,
    S,
    Symbol,
    ceiling,
    cos,
    sin,
    solve,
    sqrt,
    tan,
)
from sympy.simplify.fu import TR10i

from thrustline.vocabulary import Theory

from ..mechanics import simple_beam
from .declarations import Bridge

Curve = Callable[[Expr], Expr]
Sides = tuple[IndexedBase, IndexedBase]  # of the left and the right hanger, by node


@dataclass(frozen=True)
class Axis:
    """The section that is drawn at x lies at (`along`, `y`), also once it has moved."""

    l: Expr
    x: Symbol
    y: Curve
    slope: Curve
    along: Curve = S


@dataclass(frozen=True)
class Layout:
    """The arch's axis, the deck's nodes `x_m`, and the hangers."""

    axis: Axis
    dx: Symbol
    x_m: IndexedBase
    node: IndexedBase
    foot: IndexedBase
    pull: IndexedBase  # the horizontal part of a unit force
    lift: IndexedBase
    length: IndexedBase
    head: IndexedBase


@dataclass(frozen=True)
class Pairs:
    """Eqs. 1 to 3: the hangers of a node carry mu P ∓ kappa X, with X between its limits."""

    X: IndexedBase
    mu: Sides
    kappa: Sides
    X_max: IndexedBase
    X_min: IndexedBase


def by_hanger(bridge: Bridge, node: IndexedBase, left: Expr, right: Expr) -> Expr:
    """One formula over the hangers, from two over the nodes."""
    left, right = (side.xreplace({bridge.r: node[bridge.h]}) for side in (left, right))
    return Piecewise((left, Eq(Mod(bridge.h, 2), 1)), (right, True))


def geometry(t: Theory, bridge: Bridge) -> Layout:
    t.section("Geometry")
    l, f, n, m, h = bridge.l, bridge.f, bridge.n, bridge.m, bridge.h
    x = t.coordinate("x", "m", "Distance from the left springing")
    y = t.define("y", "m", "Height of the arch", 4 * f * x * (l - x) / l**2, of=x)
    slope = t.define("y'", "1", "Slope of the arch", y(x).diff(x), of=x)
    dx = t.define("Delta x", "m", "Panel length", l / n)
    x_m = t.define("x_D", "m", "Position of a deck node", m * dx, over=m)
    node = t.define(
        "rho", "1", "Node of a hanger", ceiling(h / 2), over=h,
        says="Hangers are counted node by node, the left one first.",
    )  # fmt: skip
    foot = t.define("x_foot", "m", "Position of a hanger's foot", node[h] * dx, over=h)
    left, right = bridge.angles
    v = t.define(
        "psi", "rad", "Lean of a hanger, positive to the right",
        by_hanger(bridge, node, -left, right), over=h,
    )  # fmt: skip
    pull = t.define("sigma", "1", "Horizontal part of a unit hanger force", sin(v[h]), over=h)
    symbol = "chi" if bridge.bending_tie else "cos psi"  # extensions may have a chi of their own
    lift = t.define(symbol, "1", "Vertical part of a unit hanger force", cos(v[h]), over=h)

    # The head lies on the arch: a quadratic, solved for 1 / L so that it holds for steep hangers.
    L, a, lean = Dummy(), Dummy(), Dummy()
    above_head = t.expand(y(a + L * lean), y) - L * lift[h]
    terms = Poly(above_head, L).all_coeffs()
    if len(terms) != 3:
        t.unsupported("the hanger heads are found for a parabolic arch only")
    at_foot = {a: foot[h], lean: pull[h]}
    y_f = t.define("y_foot", "m", "Height of the arch above the foot", y(foot[h]), over=h)
    closing = t.define(
        "q", "1", "Rate at which a hanger nears the arch, at its foot",
        lift[h] - slope(foot[h]) * pull[h], over=h,
    )  # fmt: skip
    root = sqrt(closing[h] ** 2 - 4 * y_f[h] * terms[0].xreplace(at_foot))
    length = t.define(
        "L", "m", "Length of a hanger", 2 * y_f[h] / (closing[h] + root), over=h,
        says="The hanger's line meets the parabola once above the deck, whatever its angle.",
    )  # fmt: skip
    meaning = "Position of a hanger's head"
    head = t.define("x_head", "m", meaning, foot[h] + length[h] * pull[h], over=h)
    return Layout(Axis(l, x, y, slope), dx, x_m, node, foot, pull, lift, length, head)


def node_loads(t: Theory, bridge: Bridge, layout: Layout) -> IndexedBase:
    t.section("Loads on the nodes")
    m, dx = bridge.m, layout.dx
    live = simple_beam.nodal_load(layout.x_m[m], dx, bridge.point, bridge.uniform)
    deck = bridge.g * dx * Piecewise((1, (m > 0) & (m < bridge.n)), (S.Half, True))
    return t.define(
        "P", "N", "Load on a deck node", deck + live, over=m,
        says="The deck's weight and the loads reach the nodes by the lever rule.",
    )  # fmt: skip


def node_equilibrium(t: Theory, bridge: Bridge, P: IndexedBase) -> Pairs:
    t.section("The two hangers of a node")
    paper, r = bridge.paper, bridge.r
    v1, v2 = bridge.angles
    X = t.unknown("X", "N", "Force of the chord on a node, to the left", over=r)
    D1 = t.unknown("D'", "N", "Force in the left hanger of a node", over=r)
    D2 = t.unknown("D''", "N", "Force in the right hanger of a node", over=r)
    equations = [
        t.state(
            "vertical equilibrium",
            Eq(D1[r] * cos(v1) + D2[r] * cos(v2), P[r]),
            says="The two hangers carry the node's load.",
            source=paper("Fig. 3"),
        ),
        t.state(
            "horizontal equilibrium",
            Eq(D2[r] * sin(v2) - D1[r] * sin(v1), X[r]),
            says="The chord takes what they leave horizontally. This force is the redundant.",
            source=paper("Figs. 2 and 3"),
        ),
    ]
    forces = solve(equations, [D1[r], D2[r]], simplify=False)

    def shares(D: IndexedBase, primes: str, side: str, sign: int) -> tuple[Expr, Expr, Expr]:
        per_load, per_X = (_tidy(forces[D[r]].diff(cause)) for cause in (P[r], X[r]))
        mu = t.define(
            f"mu{primes}", "1", f"Force in the {side} hanger from P = 1", per_load,
            over=r, source=paper("eq. 1"),
        )  # fmt: skip
        change = "Loss" if sign < 0 else "Gain"
        kappa = t.define(
            f"kappa{primes}", "1", f"{change} of force in the {side} hanger from X = 1",
            sign * per_X, over=r, source=paper("eq. 1"),
        )  # fmt: skip
        return mu, kappa, (-P[r] * per_load / per_X).replace(sin, lambda a: tan(a) * cos(a))

    def limit(symbol: str, side: str, formula: Expr, source: str) -> IndexedBase:
        meaning = f"X at which the {side} hanger has no force"
        return t.define(symbol, "N", meaning, formula, over=r, source=paper(source))

    mu1, kappa1, most = shares(D1, "'", "left", -1)
    mu2, kappa2, least = shares(D2, "''", "right", 1)
    X_max, X_min = limit("X_max", "left", most, "eq. 2"), limit("X_min", "right", least, "eq. 3")
    return Pairs(X, (mu1, mu2), (kappa1, kappa2), X_max, X_min)


def _tidy(ratio: Expr) -> Expr:
    above, below = ratio.together().as_numer_denom()
    return (above / TR10i(below)).cancel()
