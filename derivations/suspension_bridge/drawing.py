"""The sketch and the figures of the suspension bridge."""

from sympy import floor

from thrustline.vocabulary import Minimum, Theory

from .equilibrium import State
from .forces import Shear
from .layout import Layout


def draw(t: Theory, layout: Layout, state: State, shear: Shear) -> None:
    chosen, given, x, z = layout.chosen, layout.given, layout.x, layout.z
    l, f, m, b = given.l, given.f, given.m, shear.b
    # A long or heavy side span's cable dips below the main span's.
    lowest = 0 if chosen.single else Minimum(z[m], (m, 0, given.last))
    deck = -given.h_0 if chosen.needs_hanger_lengths else lowest - f / 10
    left, right = (x[point] for point in layout.towers)
    t.sketch.line(x[m], z[m], weight="light")
    t.sketch.line(x[m], deck)
    t.sketch.bars((x[m], deck), (x[m], z[m]))
    for tower in (left, right):
        t.sketch.bars((tower, deck), (tower, f), weight="heavy")
        if chosen.spans == "three-hinged":
            t.sketch.hinge(tower, deck)
    for point in layout.supports:
        t.sketch.support(x[point], deck, "pin" if point == 0 else "roller")
    below = deck - given.length / 14
    for span in layout.spans:
        t.sketch.dimension(span.length, (x[span.first], below), (x[span.last], below))
    t.sketch.dimension(f, (left + l / 2, 0), (left + l / 2, f))
    t.sketch.deck(deck)
    for span in layout.spans:
        t.sketch.dead_load(span.g, x[span.first], x[span.last])
    t.sketch.numbers(m, x[m])
    t.sketch.numbers(given.k, (x[given.k - 1] + x[given.k]) / 2)
    t.sketch.axis("x", (0, 0), "right")
    t.sketch.axis("y", (left, f), "down")
    t.sketch.axis("z", (0, 0), "up")
    t.sketch.axis("eta", (0, deck), "down")
    vertex = left + l / 2, z[layout.towers[0] + floor(given.n / 2)]
    t.sketch.redundant(t["H"], vertex, "right", cut=True)
    for number, point in enumerate(layout.piers, start=1):
        t.sketch.redundant(t[f"X_{number}"], (x[point], deck), "anticlockwise", cut=True)

    t.figure("Girder moment, sagging positive", x[m], {"Moment": state.M[m]}, downward=True)
    t.figure("Deflection", x[m], {"Deflection": state.eta[m]}, downward=True)
    t.constant_between(shear.Q[b], x[b - 1], x[b])
    t.figure("Shear", shear.x[b], {"Shear": shear.Q[b]})
    t.figure("Hanger load", x[m], {"Load per metre": state.q[m]}, style="bars")
