"""The sketch and the figures of the suspension bridge."""

from typing import Any

from thrustline.vocabulary import Theory

from .declarations import Choices
from .layout import Layout


def draw(t: Theory, chosen: Choices, layout: Layout, M: Any, eta: Any, q: Any) -> None:
    l, f, m, b, x, z = (t[symbol] for symbol in "lfmbxz")
    deck = -t["h_0"] if chosen.needs_hanger_lengths else -f / 10
    left, right = (x[point] for point in layout.towers)
    t.sketch.line(x[m], z[m], weight="light")
    t.sketch.line(x[m], deck)
    t.sketch.bars((x[m], deck), (x[m], z[m]))
    for tower in (left, right):
        t.sketch.bars((tower, deck), (tower, f), weight="heavy")
        if chosen.spans == "three-hinged":
            t.sketch.hinge(tower, deck)
    for point in dict.fromkeys((0, *layout.towers, layout.last)):
        t.sketch.support(x[point], deck, "pin" if point == 0 else "roller")
    below = deck - layout.length / 14
    t.sketch.dimension(l, (left, below), (right, below))
    t.sketch.dimension(f, (left + l / 2, 0), (left + l / 2, f))
    if not chosen.single:
        t.sketch.dimension(t["l_s"], (0, below), (left, below))
    t.sketch.deck(deck)

    t.figure("Girder moment, sagging positive", x[m], {"Moment": M[m]}, downward=True)
    t.figure("Deflection", x[m], {"Deflection": eta[m]}, downward=True)
    t.figure("Shear", t["x_Q"][b], {"Shear": t["Q"][b]})
    t.figure("Hanger load", x[m], {"Load per metre": q[m]}, style="bars")
