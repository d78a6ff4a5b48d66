"""Where the panel points, the supports and the cable lie, in one span or three."""

from sympy import Eq, Expr, IndexedBase, Max, Min, Or, Piecewise, S, Symbol

from thrustline.vocabulary import Theory

from ..mechanics import simple_beam, three_term
from .declarations import Choices, Given

_POSITION = "Position of a panel point"
_ORDINATE = "Depth of the cable below its chord"
_HEIGHT = "Height of the cable above its lowest point in the main span"


class Layout:
    """`towers` are the towers' panel points; `hats` the moments of a unit moment at each.

    `piers` are those of the towers over which the girder is continuous.
    """

    def __init__(self, t: Theory, chosen: Choices, given: Given) -> None:
        self.chosen, self.given = chosen, given
        l, f, n, m, length = given.l, given.f, given.n, given.m, given.length
        t.section("Geometry")
        self.dx = t.define("Delta x", "m", "Panel length in the main span", l / n)
        meaning = "Curvature of the cable, which is −y″"
        self.kappa = t.define("kappa", "1/m", meaning, 8 * f / l**2)
        self.towers: tuple[Expr, Expr] = (S.Zero, n)
        self.hats: tuple[IndexedBase, ...] = ()
        ratio = None
        if chosen.single:
            self.x = x = t.define("x", "m", _POSITION, m * self.dx, over=m)
            self.y = t.define("y", "m", _ORDINATE, self.kappa * (x[m] * (l - x[m])) / 2, over=m)
            self.z = t.define("z", "m", _HEIGHT, f - self.y[m], over=m)
        else:
            ratio = self._three_spans(t)
        self.supports = tuple(dict.fromkeys((S.Zero, *self.towers, given.last)))
        self.piers = self.towers if chosen.continuous else ()
        t.warn(
            length > given.L,
            "cable_length is {given}, less than the girder's {length}. It runs from "
            "anchor to anchor.",
            given=given.L,
            length=length,
        )
        self.at_support = Or(*(Eq(m, j) for j in self.supports))
        if chosen.needs_hanger_lengths:
            self.h = t.define("h", "m", "Length of a hanger", given.h_0 + self.z[m], over=m)
            least = f / 10**9  # a length of 0 comes out as rounding; only a tilt divides by it
            t.reject(
                ~self.at_support
                & (self.h[m] < (least if chosen.tilt or chosen.printed_tilt else -least)),
                "shortest_hanger",
                "leaves a hanger without length, where the cable comes down to the girder",
            )
        self.girder = _girder(t, self, ratio)

    def from_chords(self, whole: IndexedBase) -> Expr:
        """An array that is 0 at both ends, measured from its chord in each span."""
        m = self.given.m
        return whole[m] - sum(
            whole[j] * hat[m] for j, hat in zip(self.towers, self.hats, strict=False)
        )

    def _three_spans(self, t: Theory) -> IndexedBase:
        """Lay them out, and get each panel's length over that in the main span."""
        given, dx = self.given, self.dx
        n, l_s, n_s, m, k, last = given.n, given.l_s, given.n_s, given.m, given.k, given.last
        self.towers = left, right = n_s, n_s + n

        def by_span(first: Expr, main: Expr, third: Expr, index: Symbol = m) -> Expr:
            return Piecewise((first, index <= left), (main, index <= right), (third, True))

        dx_s = t.define("Delta x_s", "m", "Panel length in a side span", l_s / n_s)
        meaning = "Length of a panel over that in the main span"
        ratio = t.define("rho", "1", meaning, by_span(dx_s / dx, 1, dx_s / dx, k), over=k)
        x = by_span(l_s * m / n_s, l_s + (m - left) * dx, given.length - (last - m) * dx_s)
        self.x = t.define("x", "m", _POSITION, x, over=m)
        product = by_span(
            m * (left - m) * dx_s**2,
            (m - left) * (right - m) * dx**2,
            (m - right) * (last - m) * dx_s**2,
        )
        self.y = t.define("y", "m", _ORDINATE, self.kappa * product / 2, over=m)
        self.hats = tuple(
            t.define(symbol, "1", f"Moment from a unit moment at the {side}", Max(hat, 0), over=m)
            for symbol, side, hat in (
                ("M_1", "left tower", Min(m / n_s, (right - m) / n)),
                ("M_2", "right tower", Min((m - left) / n, (last - m) / n_s)),
            )
        )
        chords = given.f * (self.hats[0][m] + self.hats[1][m])
        self.z = t.define("z", "m", _HEIGHT, chords - self.y[m], over=m)
        return ratio


def _girder(t: Theory, layout: Layout, ratio: IndexedBase | None) -> three_term.Bar:
    chosen, given = layout.chosen, layout.given
    k, EJ, length, segments = given.k, given.EJ, given.length, given.segments
    t.section("Stiffness of the girder")
    girder = three_term.bar(t, "girder", EJ, k, given.last, layout.dx, ratio=ratio)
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
    r, start, end = segments.r, segments.start, segments.end
    other = t.index("r'", 1, segments.count, "other segment")
    t.reject(bare, "girder_stiffness", "must be above 0 for a girder with segments")
    t.reject(end[r] <= start[r], "segment_to", "a segment must end after it starts")
    slack = length / 10**9  # positions may have come through a change of units
    t.reject(
        end[r] > length + slack, "segment_to", "is off the girder, which ends at {end}", end=length
    )
    overlap = Min(end[r], end[other]) - Max(start[r], start[other])
    t.reject((r < other) & (overlap > slack), "segment_from", "two segments overlap")
    return three_term.with_steps(t, girder, k, layout.x, r, start, end, segments.EJ)


class Loading:
    """What the loads do before the bridge deflects. `g` hangs on the cable in the initial state."""

    def __init__(self, t: Theory, layout: Layout) -> None:
        given, m = layout.given, layout.given.m
        t.section("Loads")
        self.g = given.g
        if layout.chosen.prestress:
            t.reject(
                given.g_v <= -self.g, "prestress_load", "leaves the cable none of the dead load"
            )
            meaning = "Load on the cable in the initial state"
            self.g = t.define("g_K", "N/m", meaning, given.g + given.g_v)
        self.H_g = t.define("H_g", "N", "Thrust under dead load", self.g / layout.kappa)
        moment = simple_beam.moment(layout.x[m], given.length, given.point, given.uniform)
        if layout.hats:
            meaning = "Moment of the loads in one simple beam over all spans"
            moment = layout.from_chords(t.define("M_B", "N*m", meaning, moment, over=m))
        meaning = "Moment of the loads in the simply supported span"
        self.M_0 = t.define("M_0", "N*m", meaning, moment, over=m)
        strain = given.alpha_t * given.warming.sum(given.warming.change)
        self.strain = t.define("epsilon_t", "1", "Thermal strain of the cable", strain)
