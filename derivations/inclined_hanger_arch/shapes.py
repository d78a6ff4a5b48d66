"""The shapes of which Ritz's method makes a deformation of arch and deck.

Each moves by u to the right and w upward, per unit of its amplitude, and keeps the left springing
in its place. Only the shape H moves the right one, and only the ends' own shapes turn the ends.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from sympy import (
    Dummy,
    Eq,
    Expr,
    Indexed,
    KroneckerDelta,
    Max,
    Min,
    Mod,
    Piecewise,
    Poly,
    S,
    Sum,
    Symbol,
    ceiling,
    cos,
    pi,
    sin,
)

from thrustline.vocabulary import Theory

from .declarations import Bridge
from .hangers import Axis

NUMBER = Dummy("number", integer=True, positive=True)  # of a shape in its family


@dataclass(frozen=True)
class Shape:
    """One shape, or a family of `count`. Formulas are in x, but those of the nodes in m."""

    name: str = ""  # of the end force that works on it
    count: Expr = S.One
    u: Expr = S.Zero
    w: Expr = S.Zero
    strain: Expr = S.Zero
    turn: Expr = S.Zero
    node_u: Expr = S.Zero
    node_w: Expr = S.Zero  # of a pin-jointed chord
    tie_w: Expr = S.Zero  # of a beam
    tie_area: Expr = S.Zero  # under tie_w, from the left end to x


@dataclass(frozen=True)
class Counts:
    """How many waves bend the arch, stretch it, and bend a beam; whether the nodes move freely."""

    bending: Expr
    stretching: Expr
    tie: Expr
    free_nodes: bool


def is_held(bridge: Bridge, shape: Shape) -> bool:
    return {"A": bridge.clamped, "B": bridge.clamped, "H": not bridge.tied}.get(shape.name, False)


def shapes_of(t: Theory, bridge: Bridge, axis: Axis, counts: Counts) -> list[Shape]:
    """All of them, beginning with those that the supports hold."""
    l, x, n, m = bridge.l, axis.x, bridge.n, bridge.m
    s, y = x / l, t.expand(axis.y(x), axis.y)
    slope, bend = t.expand(axis.slope(x), axis.slope), y.diff(x, 2)

    def bent(w: Expr, area: Expr, turn: Expr | None = None) -> Shape:
        """Bending alone gives du = -y' dw. A uniform strain then restores the span."""
        strain = -bend * area.subs(x, l) / l
        u = bend * area - slope * w + strain * x
        return Shape(u=u, w=w + strain * y, strain=strain, turn=w.diff(x) if turn is None else turn)

    shapes = [Shape("H", u=s, w=y / l, strain=1 / l, node_u=m / n)]
    for end, w in (("A", -s * (1 - s) ** 2), ("B", -(s**2) * (1 - s))):
        area = Poly(w, x).integrate().as_expr()
        shapes.append(replace(bent(w, area), name=end))
        if bridge.rigid_tie:
            shapes[-1] = replace(shapes[-1], tie_w=w, tie_area=area)
        elif bridge.bending_tie:
            shapes.append(Shape(tie_w=w, tie_area=area))
    if bridge.crown_hinge:
        area = l * (s**3 / 3 - Max(s - S.Half, 0) ** 2)
        turn = Piecewise((2 * s / l, 2 * x < l), (2 * (s - 1) / l, True))
        shapes.append(bent(Min(s, 1 - s) ** 2, area, turn))

    # Waves that are level at both ends.
    k, even = (NUMBER + 1) * pi, Mod(NUMBER, 2)
    wave = cos(k * s) - even - (1 - even) * cos(pi * s)
    area = l * (sin(k * s) / k - even * s - (1 - even) * sin(pi * s) / pi)
    shapes.append(replace(bent(wave, area), count=counts.bending))
    if counts.stretching != 0:
        along, square = sin(NUMBER * pi * s), 1 + slope**2
        turn = bend * along / square
        strain = along.diff(x) + slope * turn
        shapes.append(Shape("", counts.stretching, along, slope * along, strain, turn))
    if bridge.bending_tie:
        shapes.append(Shape(count=counts.tie, tie_w=wave, tie_area=area))
    if counts.free_nodes:
        shapes.append(Shape(count=n - 1, node_u=KroneckerDelta(m, NUMBER)))
        if not bridge.bending_tie:
            shapes.append(Shape(count=n - 1, node_w=KroneckerDelta(m, NUMBER)))
    elif bridge.cut_chord:
        half = Piecewise((sin(pi * m / n), Eq(NUMBER, ceiling(2 * m / n))), (0, True))
        shapes.append(Shape(count=S(2), node_u=half))
    else:
        shapes.append(Shape(count=Min(n - 1, 2), node_u=sin(NUMBER * pi * m / n)))
    return sorted(shapes, key=lambda shape: not is_held(bridge, shape))


def numbered(shapes: Sequence[Shape], p: Symbol, part: Callable[[Shape], Expr]) -> Expr:
    """One formula for a part of shape number p."""
    branches, before = [], S.Zero
    for shape in shapes:
        branches.append((S(part(shape)).xreplace({NUMBER: p - before}), p <= before + shape.count))
        before += shape.count
    return Piecewise(*branches[:-1], (branches[-1][0], True))


def superposed(shapes: Sequence[Shape], amplitude: Indexed, part: Callable[[Shape], Expr]) -> Expr:
    """The sum of a part over all shapes, family by family."""
    (p,), total, before = amplitude.indices, S.Zero, S.Zero
    for shape in shapes:
        term = part(shape).xreplace({NUMBER: p - before}) * amplitude
        if shape.count == 1:
            total += term.xreplace({p: before + 1})
        elif term != 0:
            total += Sum(term, (p, before + 1, before + shape.count))
        before += shape.count
    return total
