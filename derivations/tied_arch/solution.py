"""What each method finds, and how it is published, checked and drawn."""

from dataclasses import dataclass

from sympy import Abs, Eq, Expr, IndexedBase, Piecewise, Rational, Symbol

from ..mechanics import simple_beam
from .bridge import Bridge

# A hanger force below this share of the whole load is rounding, and no compression.
_ROUNDING = Rational(1, 10**8)


@dataclass(frozen=True)
class Solution:
    """`balanced` is the girder's moment at point m that is in equilibrium with `S`."""

    H: Expr
    piers: list[Symbol]
    M: IndexedBase
    M_V: IndexedBase
    M_B: IndexedBase
    S: IndexedBase
    N: IndexedBase
    delta: IndexedBase
    balanced: Expr


def publish(b: Bridge, found: Solution) -> None:
    t, p, h = b.t, b.p, b.h
    girder, arch = found.M_V, found.M_B
    t.section("Further quantities")
    if b.continuous:
        girder = t.define(
            "M_G", "N*m", "Moment in the whole girder", b.under_arch(p, girder[p], found.M[p]),
            over=p, says="At a pier this is the moment on the main span's side of the joint.",
        )  # fmt: skip
        meaning = "Moment in the arch, and 0 in the side spans"
        arch = t.define("M_A", "N*m", meaning, b.under_arch(p, arch[p], 0), over=p)
    t.result("thrust", found.H)
    t.result("x", b.x)
    t.result("girder_moment", girder)
    t.result("arch_moment", arch)
    t.result("deflection", found.delta)
    t.result("hanger_x", t.define("x_S", "m", "Position of a hanger", b.x[b.foot], over=h))
    t.result("hanger_force", found.S)
    middle = t.define("x_N", "m", "Middle of a panel of the arch", b.x[b.i] - b.a / 2, over=b.i)
    t.result("arch_panel_x", middle, on_request=True)
    t.result("arch_normal_force", found.N, on_request=True)
    if b.continuous:
        left = Eq(b.side, 1)
        where = Piecewise((b.x[b.first], left), (b.x[b.last], True))
        t.result("pier_x", t.define("x_R", "m", "Position of a pier", where, over=b.side))
        moments = Piecewise((found.piers[0], left), (found.piers[1], True))
        meaning = "Moment in the side span at its pier"
        t.result("pier_moment", t.define("M_R", "N*m", meaning, moments, over=b.side))
    _check(b, found)
    _draw(b)
    moments = {"Girder": girder[p], "Arch": arch[p]}
    t.figure("Moments at the panel points, sagging positive", b.x[p], moments, downward=True)
    t.figure("Hanger forces", b.x[b.foot], {"Force": found.S[h]}, style="bars")
    t.figure("Deflection", b.x[p], {"Girder": found.delta[p]}, downward=True)


def _check(b: Bridge, found: Solution) -> None:
    t, h, point, uniform = b.t, b.h, b.point, b.uniform
    strips = Abs(uniform.intensity) * (uniform.to - uniform.from_)
    size = point.sum(Abs(point.force)) + uniform.sum(strips)
    noise = t.define("S_tol", "N", "Hanger force that is only rounding", _ROUNDING * size)
    t.warn(
        found.S[h] < -noise,
        "A hanger is in compression under these loads. The results hold only if it can push, or "
        "if a load left out of this case keeps it taut.",
    )
    load = simple_beam.nodal_load(b.x[b.foot], b.a, point, uniform)
    P = t.define("P_S", "N", "Load at a hanger's foot, by the lever rule", load, over=h)
    left, right = (
        (found.balanced.subs(b.m, inner) - found.balanced.subs(b.m, end)) / b.a
        for inner, end in ((b.first + 1, b.first), (b.last - 1, b.last))
    )
    t.balance(
        "The hangers and the shear in the girder's end panels carry the loads between them.",
        Eq(t.sum(found.S[h], h) + left + right, t.sum(P[h], h)),
    )


def _draw(b: Bridge) -> None:
    sketch, x, y, f, A = b.t.sketch, b.x, b.y, b.f, b.x_A
    sketch.line(x[b.m], y[b.m])
    sketch.line(x[b.p], 0)
    sketch.bars((x[b.foot], 0), (x[b.foot], y[b.foot]))
    sketch.support(A, 0, "pin")
    for position in (0, A + b.l, b.L) if b.continuous else (b.l,):
        sketch.support(position, 0, "roller")
    sketch.dimension(b.l, (A, -b.l / 10), (A + b.l, -b.l / 10))
    sketch.dimension(f, (b.L + b.l / 20, 0), (b.L + b.l / 20, f))
    sketch.deck(0)
