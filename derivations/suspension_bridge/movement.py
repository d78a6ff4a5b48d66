"""The cable's lengthwise movement, and the hangers and towers that resist it."""

from dataclasses import dataclass

from sympy import Expr, IndexedBase, Piecewise, S, Sum, Symbol, sqrt

from thrustline.vocabulary import Theory

from ..mechanics import three_term_chain as chain
from ..mechanics.three_term import ThreeTerm, cite
from . import girder
from .layout import Layout, Loading


@dataclass(frozen=True)
class Uneven:
    """How forces that hold the cable back vary its thrust: by `dH` in a panel, and by -`datum` in
    the left backstay. They give the girder moment `dM`, and `stretch` the cable by so much over EF.
    `W` is the moment of `dH` on the cable's drop, summed from the left.
    """

    dH: IndexedBase
    datum: Symbol
    W: IndexedBase
    dM: IndexedBase
    stretch: Expr


class Cable:
    """The parts of L and L_t in each panel, and the rest, which lies in two equal backstays."""

    def __init__(self, t: Theory, layout: Layout, loading: Loading) -> None:
        self.t, self.layout, self.given, self.loading = t, layout, layout.given, loading
        k, z, width = layout.given.k, layout.z, layout.girder.length(layout.given.k)
        self.dy = t.define("Delta y", "m", "Drop of the cable in a panel", z[k - 1] - z[k], over=k)
        meaning = "Length of the cable in a panel"
        s = t.define("s", "m", meaning, sqrt(width**2 + self.dy[k] ** 2), over=k)

        def split(whole: Symbol, name: str, rest: str, part: Expr) -> tuple[IndexedBase, Symbol]:
            share = t.define(f"Delta {name}", "m", f"Part of {name} in a panel", part, over=k)
            meaning = f"Part of {name} in each backstay"
            return share, t.define(rest, "m", meaning, (whole - t.sum(share[k], k)) / 2)

        elastic, thermal = chain.lengths(width, s[k])
        self.dL, self.L_B = split(self.given.L, "L", "L_B", elastic)
        self.dL_t, self.L_tB = split(self.given.L_t, "L_t", "L_tB", thermal)

    def uneven_thrust(self, R: IndexedBase, tag: str = "") -> Uneven:
        """What follows from the forces `R` that hold the cable back."""
        t, layout, given = self.t, self.layout, self.given
        m, k, last = given.m, given.k, given.last
        meaning = "Restraining forces up to a panel point"
        total = t.define(f"S{tag}", "N", meaning, Sum(R[m], (m, 0, m)), over=m)
        weighted = t.sum(total[k - 1] * self.dL[k], k) + total[last] * self.L_B
        if layout.chosen.tilt or tag:
            datum = t.define(f"S{tag}_0", "N", "Their mean along the cable", weighted / given.L)
            stretch = S.Zero
        else:
            datum = t.define("S_0", "N", "Their value in the main span", total[layout.towers[0]])
            stretch = weighted - datum * given.L
        meaning = "Excess of the thrust in a panel over H"
        dH = t.define(f"Delta H{tag}_k", "N", meaning, total[k - 1] - datum, over=k)
        meaning = "Moment of the excess thrust on the cable's drop"
        W = t.define(f"W{tag}", "N*m", meaning, Sum(dH[k] * self.dy[k], (k, 1, m)), over=m)
        moment = W[last] * layout.x[m] / given.length - W[m]
        if layout.hats:
            meaning = "Moment of the restraining forces in one beam over all spans"
            moment = layout.from_chords(t.define(f"W{tag}_B", "N*m", meaning, moment, over=m))
        dM = t.define(
            f"Delta M{tag}_0",
            "N*m",
            "Moment of the restraining forces in the simply supported span",
            moment,
            over=m,
            says="The cable takes them as a two-hinged arch of its own shape would.",
            source=cite("section 5"),
        )
        return Uneven(dH, datum, W, dM, stretch)

    def movement(self, H: Symbol, eta_K: IndexedBase, uneven: Uneven | None) -> IndexedBase:
        """The cable's movement to the right, summed from its left anchorage."""
        t, layout, strain = self.t, self.layout, self.loading.strain
        m, k, EF = self.given.m, self.given.k, self.given.EF
        in_panel, in_backstay = (H + uneven.dH[k], H - uneven.datum) if uneven else (H, H)
        turning = chain.widening(
            layout.girder.length(k), self.dy[k], 0, eta_K[k] - eta_K[k - 1], 0,
            quadratic=layout.chosen.quadratic,
        )  # fmt: skip
        step = t.define(
            "Delta xi",
            "m",
            "Widening of the cable in a panel",
            in_panel * self.dL[k] / EF + strain * self.dL_t[k] + turning,
            over=k,
        )
        start = in_backstay * self.L_B / EF + strain * self.L_tB
        start = t.define("xi_B", "m", "Widening of the left backstay", start)
        return t.define(
            "xi",
            "m",
            "Movement of the cable to the right",
            start + Sum(step[k], (k, 1, m)),
            over=m,
            says="The sum keeps the term −y′η, which the printed formula lacks.",
            source=cite("eq. 20, corrected"),
        )

    def movement_as_printed(self, H: Symbol, eta_K: IndexedBase) -> IndexedBase:
        t, layout, m, k = self.t, self.layout, self.given.m, self.given.k
        t.section("Tilt of the hangers, as printed")
        t.warn(
            True,
            "The hanger tilt follows the printed eqs. 20 and 22, which overstate the relief of the "
            "deflection. Use hanger_tilt = true for design.",
        )
        L_x = self.L_B + Sum(self.dL[k], (k, 1, m))
        L_tx = self.L_tB + Sum(self.dL_t[k], (k, 1, m))
        area = layout.girder.length(k) * (eta_K[k - 1] + eta_K[k]) / 2
        taken = Sum(layout.curvature(k) * area, (k, 1, m))
        return t.define(
            "xi'",
            "m",
            "Movement of the cable to the right, as printed",
            H * L_x / self.given.EF - taken + self.loading.strain * L_tx,
            over=m,
            source=cite("eq. 20"),
        )

    def hanger_pull(self, xi: IndexedBase, load: Expr) -> IndexedBase:
        """The horizontal force of the tilted hangers, which carry `load` per metre."""
        layout, m = self.layout, self.given.m
        pull = load * layout.girder.length(m) * xi[m] / layout.h[m]
        return self.t.define(
            "Z_h",
            "N",
            "Horizontal force with which a tilted hanger holds the cable back",
            Piecewise((0, layout.at_support), (pull, True)),
            over=m,
            source=cite("eq. 21"),
        )

    def tilt_as_printed(
        self, bending: ThreeTerm, dM_0: IndexedBase, N: Expr
    ) -> tuple[Symbol, IndexedBase, IndexedBase]:
        """The changes of thrust, moment and deflection by one pass of the printed eq. 22."""
        t, layout, given = self.t, self.layout, self.given
        m, H_g, y = given.m, self.loading.H_g, layout.y
        meaning = "Change of deflection at constant thrust"
        d_eta_0 = t.define("Delta eta_0", "m", meaning, dM_0[m] / N, over=m, source=cite("eq. 22"))
        unit, _ = girder.side_state(t, layout, bending, "H", "from H_g y", H_g * y[m], N)
        dH = t.unknown("Delta H", "N", "Change of the thrust")
        meaning = "Change of deflection"
        d_eta = t.define("Delta eta", "m", meaning, d_eta_0[m] - dH * unit[m] / H_g, over=m)
        stretch = dH * given.L / given.EF
        condition = chain.span_condition(chain.HANGING, stretch, 0, taken_up(t, layout, d_eta))
        t.solve(dH, condition, says="The cable condition gives the change of thrust.")
        dM = t.define("Delta M", "N*m", "Change of moment", N * d_eta[m] - dH * y[m], over=m)
        return dH, dM, d_eta


def taken_up(t: Theory, layout: Layout, eta: IndexedBase) -> Expr:
    """The length of cable that a deflection takes up, to first order: the integral of -y'' eta."""
    m, k = layout.given.m, layout.given.k
    if not layout.hats:
        return layout.kappa * layout.dx * t.sum(eta[m], m)
    return t.sum(layout.curvature(k) * layout.girder.length(k) * eta[k], k)
