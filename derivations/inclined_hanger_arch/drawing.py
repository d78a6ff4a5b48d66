"""The sketch and the figures of the arch with inclined hangers."""

from sympy import IndexedBase, Piecewise, Rational

from thrustline.vocabulary import Theory

from .declarations import Bridge
from .elasticity import Forces
from .hangers import Layout
from .statics import Stations

_CHORDS = 60  # in which the arch is drawn


def draw(
    t: Theory, bridge: Bridge, layout: Layout, forces: Forces, arch: Stations, middle: IndexedBase
) -> None:
    l, f, n, y = bridge.l, bridge.f, bridge.n, layout.axis.y
    h, i, j, m = bridge.h, bridge.i, arch.j, bridge.m
    x_h, x_j, x_m, D = layout.head[h], arch.x[j], layout.x_m[m], forces.D[h]
    slack = forces.slack[h] > 0

    along = t.index("o", 0, _CHORDS, "point of the sketch") * l / _CHORDS
    t.sketch.line(along, y(along))
    if bridge.cut_chord:
        half = (l - l / (3 * n)) / 2
        t.sketch.bars((0, 0), (half, 0), weight="heavy")
        t.sketch.bars((l - half, 0), (l, 0), weight="heavy")
    else:
        t.sketch.line(x_m, 0)
    t.sketch.bars((layout.foot[h], 0), (x_h, y(x_h)), slack=slack)
    t.sketch.support(0, 0, "fixed" if bridge.clamped else "pin")
    t.sketch.support(l, 0, "fixed" if bridge.clamped else "roller" if bridge.tied else "pin")
    if bridge.crown_hinge:
        t.sketch.hinge(l / 2, y(l / 2))
    t.sketch.dimension(l, (0, -l / 12), (l, -l / 12))
    t.sketch.dimension(f, (l * 21 / 20, 0), (l * 21 / 20, f))
    t.sketch.deck(0)
    t.sketch.dead_load(bridge.g, 0, l)
    t.sketch.numbers(m, x_m)
    t.sketch.numbers(i, middle[i])
    up = Piecewise((Rational(2, 5), n <= 14), (Rational(15, 16), True))  # where there is room
    t.sketch.numbers(h, layout.foot[h] + up * (x_h - layout.foot[h]), up * y(x_h))
    t.sketch.axis("x", (0, 0), "right")
    t.sketch.axis("y", (0, 0), "up")
    t.sketch.axis("eta", (0, 0), "down")

    t.figure("Moment in the arch, sagging positive", x_j, {"Moment": arch.M[j]}, downward=True)
    t.figure("Normal force in the arch", x_j, {"Compression": arch.N[j]})
    marks = ("Slack", slack) if bridge.slack_hangers else None
    t.figure("Hanger forces, by number", h, {"Tension": D}, style="bars", marks=marks)
    t.constant_between(forces.S[i], layout.x_m[i - 1], layout.x_m[i])
    t.figure("Force in the chord", middle[i], {"Tension": forces.S[i]})
    where, deflection = x_m, forces.deflection[m]
    if forces.beam:
        x = layout.axis.x
        where, deflection = (x, 0, l), forces.beam.deflection(x)
        title = "Moment in the tie, sagging positive"
        t.figure(title, where, {"Moment": forces.beam.moment(x)}, downward=True)
    t.figure("Deflection of the deck", where, {"Deflection": deflection}, downward=True)
