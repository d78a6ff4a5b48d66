"""Where the panel points, the supports and the cable lie, in one span or three."""

from typing import Any

from sympy import Eq, Expr, Max, Min, Or, Piecewise

from thrustline.vocabulary import Loads, Theory

from ..mechanics import simple_beam, three_term
from .declarations import Choices

_POSITION = "Position of a panel point"
_ORDINATE = "Depth of the cable below its chord"
_HEIGHT = "Height of the cable above its lowest point in the main span"


class Layout:
    """`towers` are the towers' panel points; `hats` the moments of a unit moment at each.

    `piers` are those of the towers over which the girder is continuous.
    """

    def __init__(self, t: Theory, chosen: Choices, length: Any, last: Any) -> None:
        self.length, self.last = length, last
        l, f, n, m = (t[symbol] for symbol in "lfnm")
        t.section("Geometry")
        dx = t.define("Delta x", "m", "Panel length in the main span", l / n)
        kappa = t.define("kappa", "1/m", "Curvature of the cable, which is −y″", 8 * f / l**2)
        self.hats: tuple[Any, ...]
        if chosen.single:
            self.towers, self.hats, ratio = (0, n), (), None
            x = t.define("x", "m", _POSITION, m * dx, over=m)
            y = t.define("y", "m", _ORDINATE, kappa * (x[m] * (l - x[m])) / 2, over=m)
            t.define("z", "m", _HEIGHT, f - y[m], over=m)
        else:
            self.towers, self.hats, ratio = _three_spans(t, length, last)
        self.piers = self.towers if chosen.continuous else ()
        t.warn(
            t["L"] < length,
            "cable_length is {given}, less than the girder's {length}. It runs from "
            "anchor to anchor.",
            given=t["L"],
            length=length,
        )
        self.at_support = Or(*(Eq(m, j) for j in (0, *self.towers, last)))
        if chosen.needs_hanger_lengths:
            h = t.define("h", "m", "Length of a hanger", t["h_0"] + t["z"][m], over=m)[m]
            least = f / 10**9  # a length of 0 comes out as rounding; only a tilt divides by it
            t.reject(
                ~self.at_support & (h < (least if chosen.tilt or chosen.printed_tilt else -least)),
                "shortest_hanger",
                "leaves a hanger without length, where the cable comes down to the girder",
            )
        self.girder = _girder(t, chosen, length, last, ratio)

    def from_chords(self, whole: Any, m: Any) -> Expr:
        """An array that is 0 at both ends, measured from its chord in each span."""
        return whole[m] - sum(
            whole[j] * hat[m] for j, hat in zip(self.towers, self.hats, strict=False)
        )


def _three_spans(t: Theory, length: Any, last: Any) -> tuple[Any, Any, Any]:
    l, f, n, l_s, n_s, m, k, dx = (
        t[symbol] for symbol in ("l", "f", "n", "l_s", "n_s", "m", "k", "Delta x")
    )
    left, right = n_s, n_s + n

    def by_span(first: Any, main: Any, third: Any, index: Any = m) -> Expr:
        return Piecewise((first, index <= left), (main, index <= right), (third, True))

    dx_s = t.define("Delta x_s", "m", "Panel length in a side span", l_s / n_s)
    meaning = "Length of a panel over that in the main span"
    ratio = t.define("rho", "1", meaning, by_span(dx_s / dx, 1, dx_s / dx, k), over=k)
    x = by_span(l_s * m / n_s, l_s + (m - left) * dx, length - (last - m) * dx_s)
    x = t.define("x", "m", _POSITION, x, over=m)
    product = by_span(
        m * (left - m) * dx_s**2,
        (m - left) * (right - m) * dx**2,
        (m - right) * (last - m) * dx_s**2,
    )
    y = t.define("y", "m", _ORDINATE, t["kappa"] * product / 2, over=m)
    hats = tuple(
        t.define(symbol, "1", f"Moment from a unit moment at the {side} tower", Max(hat, 0), over=m)
        for symbol, side, hat in (
            ("M_1", "left", Min(m / n_s, (right - m) / n)),
            ("M_2", "right", Min((m - left) / n, (last - m) / n_s)),
        )
    )
    t.define("z", "m", _HEIGHT, f * (hats[0][m] + hats[1][m]) - y[m], over=m)
    return (left, right), hats, ratio


def _girder(t: Theory, chosen: Choices, length: Any, last: Any, ratio: Any) -> three_term.Bar:
    k, EJ = t["k"], t["EJ"]
    t.section("Stiffness of the girder")
    girder = three_term.bar(t, "girder", EJ, k, last, t["Delta x"], ratio=ratio)
    t.reject(
        (EJ[k] <= 0) & (girder.EJ_c > 0),
        "girder_stiffness",
        "must be 0 in all panels or in none; give a small value to a panel without girder",
    )
    bare = girder.EJ_c <= 0
    if chosen.order == "first":
        t.refuse(bare, "An unstiffened cable is a mechanism in first order. Use order = second.")
    if chosen.prestress:
        t.reject(bare, "girder_stiffness", "must be above 0 for a girder that is prestressed")
    if not chosen.steps:
        return girder
    r, start, end = t["r"], t["x_from"], t["x_to"]
    other = t.index("r'", 1, t["n_r"], "other segment")
    t.reject(bare, "girder_stiffness", "must be above 0 for a girder with segments")
    t.reject(end[r] <= start[r], "segment_to", "a segment must end after it starts")
    slack = length / 10**9  # positions may have come through a change of units
    t.reject(
        end[r] > length + slack, "segment_to", "is off the girder, which ends at {end}", end=length
    )
    overlap = Min(end[r], end[other]) - Max(start[r], start[other])
    t.reject((r < other) & (overlap > slack), "segment_from", "two segments overlap")
    return three_term.with_steps(t, girder, k, t["x"], r, start, end, t["EJ_r"])


def simple_moment(t: Theory, layout: Layout, point: Loads, uniform: Loads) -> None:
    """The moment of the loads in simple beams, one to each span."""
    m = t["m"]
    moment = simple_beam.moment(t["x"][m], layout.length, point, uniform)
    if layout.hats:
        meaning = "Moment of the loads in one simple beam over all spans"
        moment = layout.from_chords(t.define("M_B", "N*m", meaning, moment, over=m), m)
    t.define("M_0", "N*m", "Moment of the loads in the simply supported span", moment, over=m)
