"""Where the panel points, the supports and the cable lie, in one span or three."""

from dataclasses import dataclass

from sympy import Eq, Expr, IndexedBase, Max, Min, Or, Piecewise, S, Symbol

from thrustline.vocabulary import Theory

from ..mechanics import simple_beam, three_term
from .declarations import Choices, Given

_POSITION = "Position of a panel point"
_ORDINATE = "Depth of the cable below its chord"
_HEIGHT = "Height of the cable above its lowest point in the main span"


@dataclass(frozen=True)
class Span:
    """From the panel point `first` to `last`, with the dead load `g`. Its chord falls by `drop`."""

    first: Expr
    last: Expr
    length: Symbol
    dx: Symbol
    g: Symbol
    drop: Expr


class Layout:
    """`towers` are the towers' panel points; `hats` the moments of a unit moment at each.

    `piers` are those of the towers over which the girder is continuous. `g` hangs on the main
    span's cable in the initial state.
    """

    def __init__(self, t: Theory, chosen: Choices, given: Given) -> None:
        self.chosen, self.given = chosen, given
        l, f, n, m, length = given.l, given.f, given.n, given.m, given.length
        t.section("Geometry")
        self.dx = t.define("Delta x", "m", "Panel length in the main span", l / n)
        meaning = "Curvature of the cable, which is −y″"
        self.kappa = t.define("kappa", "1/m", meaning, 8 * f / l**2)
        self.g = given.g
        if chosen.prestress:
            lightest = given.g if chosen.single else Min(given.g, *given.side_loads)
            t.reject(
                given.g_v <= -lightest, "prestress_load", "leaves the cable none of the dead load"
            )
            meaning = "Load on the cable in the initial state"
            self.g = t.define("g_K", "N/m", meaning, given.g + given.g_v)
        self.spans = [Span(S.Zero, n, l, self.dx, given.g, S.Zero)]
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
            "The cable is shorter than the girder: cable_length is {given}, less than the girder's "
            "{length}. It runs from anchor to anchor.",
            given=given.L,
            length=length,
        )
        self.at_support = Or(*(Eq(m, j) for j in self.supports))
        if chosen.needs_hanger_lengths:
            self.h = t.define("h", "m", "Length of a hanger", given.h_0 + self.z[m], over=m)
            tilts = chosen.tilt or chosen.printed_tilt  # only a tilt divides by the length
            t.reject(
                ~self.at_support & (self.h[m] <= 0 if tilts else self.h[m] < 0),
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

    def curvature(self, at: Expr) -> Expr:
        """The cable's curvature in the panel that ends `at` a point."""
        return self.kappa if self.chosen.single else self._curvatures[at]

    def dead_load(self, at: Expr) -> Expr:
        """The dead load in the panel that ends `at` a point."""
        return self.given.g if self.chosen.single else self._dead_loads[at]

    def cable_load(self, at: Expr) -> Expr:
        """What hangs on the cable there in the initial state."""
        if self.chosen.single:
            return self.g
        return self.dead_load(at) + (self.given.g_v if self.chosen.prestress else 0)

    def _three_spans(self, t: Theory) -> IndexedBase:
        """Lay them out, and get each panel's length over that in the main span."""
        given, dx = self.given, self.dx
        f, n, m, k, last = given.f, given.n, given.m, given.k, given.last
        (l_l, l_r), (n_l, n_r), (g_l, g_r) = given.side_spans, given.side_panels, given.side_loads
        self.towers = left, right = n_l, n_l + n

        def by_span(first: Expr, main: Expr, third: Expr, index: Symbol = m) -> Expr:
            return Piecewise((first, index <= left), (main, index <= right), (third, True))

        dx_l = t.define("Delta x_s", "m", "Panel length in the left side span", l_l / n_l)
        dx_r = t.define("Delta x_sr", "m", "Panel length in the right side span", l_r / n_r)
        self.spans = [
            Span(S.Zero, left, l_l, dx_l, g_l, -f),
            Span(left, right, given.l, dx, given.g, S.Zero),
            Span(right, last, l_r, dx_r, g_r, f),
        ]
        meaning = "Length of a panel over that in the main span"
        ratio = t.define("rho", "1", meaning, by_span(dx_l / dx, 1, dx_r / dx, k), over=k)
        x = by_span(l_l * m / n_l, l_l + (m - left) * dx, given.length - (last - m) * dx_r)
        self.x = t.define("x", "m", _POSITION, x, over=m)
        meaning = "Dead load, span by span"
        self._dead_loads = t.define("g'", "N/m", meaning, by_span(g_l, given.g, g_r), over=m)
        self._curvatures = t.define(
            "kappa'",
            "1/m",
            "Curvature of the cable, span by span",
            self.kappa * self.cable_load(m) / self.g,
            over=m,
            says="Under dead load the thrust is the same in all three spans.",
        )
        product = by_span(*((m - s.first) * (s.last - m) * s.dx**2 for s in self.spans))
        self.y = t.define("y", "m", _ORDINATE, self.curvature(m) * product / 2, over=m)
        self.hats = tuple(
            t.define(symbol, "1", f"Moment from a unit moment at the {side}", Max(hat, 0), over=m)
            for symbol, side, hat in (
                ("M_1", "left tower", Min(m / n_l, (right - m) / n)),
                ("M_2", "right tower", Min((m - left) / n, (last - m) / n_r)),
            )
        )
        chords = f * (self.hats[0][m] + self.hats[1][m])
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
    t.reject(end[r] > length, "segment_to", "is off the girder, which ends at {end}", end=length)
    overlap = (start[r] < end[other]) & (start[other] < end[r])
    t.reject((r < other) & overlap, "segment_from", "two segments overlap")
    return three_term.with_steps(t, girder, k, layout.x, r, start, end, segments.EJ)


class Loading:
    """What the loads do before the bridge deflects. `beam` is their moment in one simple beam."""

    def __init__(self, t: Theory, layout: Layout) -> None:
        given, m = layout.given, layout.given.m
        t.section("Loads")
        self.H_g = t.define("H_g", "N", "Thrust under dead load", layout.g / layout.kappa)
        moment = simple_beam.moment(layout.x[m], given.length, given.point, given.uniform)
        if layout.hats:
            meaning = "Moment of the loads in one simple beam over all spans"
            self.beam = t.define("M_B", "N*m", meaning, moment, over=m)
            moment = layout.from_chords(self.beam)
        meaning = "Moment of the loads in the simply supported span"
        self.M_0 = t.define("M_0", "N*m", meaning, moment, over=m)
        if not layout.hats:
            self.beam = self.M_0
        strain = given.alpha_t * given.warming.sum(given.warming.change)
        self.strain = t.define("epsilon_t", "1", "Thermal strain of the cable", strain)
