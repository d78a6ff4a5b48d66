"""What all methods start from: the inputs, the geometry, and the loads on simple beams."""

from collections.abc import Callable

from sympy import Eq, Expr, IndexedBase, Integral, Max, Min, Or, Piecewise, S, Symbol, factor, sqrt

from thrustline.vocabulary import Maximum, Theory

from ..mechanics import force_method, simple_beam
from . import actions


class Bridge:
    """The quantities of the bridge, under the paper's symbols: B is the arch and V the girder.

    Panel points `p` and panels `q` run along the whole girder, panel q ending at point q. Those
    of the arch, `m` and `i`, keep the girder's numbers. Hanger `h` hangs at the point `foot`.
    """

    def __init__(
        self, t: Theory, paper: Callable[[str], str], method: str, *, secant: bool, continuous: bool
    ) -> None:
        self.t, self.paper, self.secant, self.continuous = t, paper, secant, continuous
        self._layout()
        self._sections(method)
        t.section("Geometry")
        self._girder()
        self._arch()
        t.section("Temperature and settlement")
        self.actions = actions.declare(t, self.L, continuous=continuous)
        t.section("Loads on simple beams")
        self._simple_beams()
        self._load_terms()

    def under_arch(self, index: Symbol, value: Expr, beside: Expr) -> Expr:
        """`value` at the points `p` or the panels `q` of the main span, and `beside` elsewhere."""
        if not self.continuous:
            return S(value)
        first = self.first + 1 if index == self.q else self.first
        return Piecewise((value, (index >= first) & (index <= self.last)), (beside, True))

    def at_joints(self, left_end: Expr, inner: Expr, right_end: Expr) -> Expr:
        """A formula over `m`, with its own form at each springing."""
        m = self.m
        return Piecewise(
            (left_end, Eq(m, self.first)), (right_end, Eq(m, self.last)), (inner, True)
        )

    def greatest(self, term: Expr, index: Symbol) -> Expr:
        return Maximum(term, (index, *self.limits[index])) if term.has(index) else term

    def parabola(self, share: Expr) -> Expr:
        """The height of the parabola at this share of the span."""
        return 4 * self.f * share * (1 - share)

    def _layout(self) -> None:
        t = self.t
        self.l = t.input("span", "l", "m", "Span of the arch", above=0, example="100 m")
        self.f = t.input("rise", "f", "m", "Rise above the girder's axis", above=0, example="16 m")
        self.n = n = t.input(
            "hangers", "n", "1", "Number of hangers",
            integer=True, at_least=1, at_most=500, example=11,
        )  # fmt: skip
        side = t.index("r", 1, 2, "side")
        self.l_s = t.input(
            "side_span", "l_s", "m", "Length of a side span", above=0, over=side, example="25 m"
        )
        n_s = t.input(
            "side_panels", "n_s", "1", "Panels in each side span",
            integer=True, at_least=1, at_most=500, default=4,
        )  # fmt: skip
        self.side, self.first = side, n_s if self.continuous else S.Zero
        self.last = self.first + n + 1
        self.end = self.last + self.first
        self.m = self.p = t.index(
            "m", self.first, self.last, "point of the arch" if self.continuous else "panel point"
        )
        self.i = self.q = t.index(
            "i", self.first + 1, self.last, "main-span panel" if self.continuous else "panel"
        )
        self.h = t.index("h", 1, n, "hanger")
        self.foot = self.first + self.h
        if self.continuous:
            self.p = t.index("v", 0, self.end, "panel point")
            self.q = t.index("w", 1, self.end, "panel")
        self.limits = {self.p: (0, self.end), self.q: (1, self.end), self.h: (1, n)}
        self.limits[self.i] = (self.first + 1, self.last)
        self.supports = Or(*(Eq(self.p, at) for at in (0, self.first, self.last, self.end)))

    def _sections(self, method: str) -> None:
        t = self.t
        # A method that takes an inertia as zero also takes a zero that is typed for it.
        pinned = {"langer": "arch_inertia", "bowstring": "girder_inertia"}.get(method)

        def section(
            name: str, symbol: str, meaning: str, over: Symbol, example: str
        ) -> IndexedBase:
            unit = example.split()[1]
            above, at_least = (None, 0) if name == pinned else (0, None)
            return t.input(
                name, symbol, unit, meaning,
                over=over, example=example, above=above, at_least=at_least,
                default=0 if name == pinned == "arch_inertia" else None,
            )  # fmt: skip

        self.E = t.input(
            "elastic_modulus", "E", "Pa", "Elastic modulus", above=0, example="210 GPa"
        )
        self.J_B = section("arch_inertia", "J_B", "Arch's moment of inertia", self.i, "0.012 m^4")
        self.F_B = section("arch_area", "F_B", "Arch's area", self.i, "0.075 m^2")
        self.J_V = section(
            "girder_inertia", "J_V", "Girder's moment of inertia", self.q, "0.11 m^4"
        )
        self.F_V = section("girder_area", "F_V", "Girder's area", self.q, "0.09 m^2")
        self.F = section("hanger_area", "F", "Area of a hanger", self.h, "0.0035 m^2")

    def _girder(self) -> None:
        t, p, q, l, l_s = self.t, self.p, self.q, self.l, self.l_s
        self.a = a = t.define("a", "m", "Spacing of the hangers", l / (self.n + 1))
        self.L, self.dx, self.x_A, position = l, a, S.Zero, p * a
        if self.continuous:
            self.L = t.define("L", "m", "Length of the girder", l_s[1] + l + l_s[2])
            left, right = l_s[1] / self.first, l_s[2] / self.first
            lengths = Piecewise((left, q <= self.first), (a, q <= self.last), (right, True))
            self.dx = t.define("Delta x", "m", "Length of a panel", lengths, over=q)[q]
            self.x_A = l_s[1]
            position = Piecewise(
                (p * left, p < self.first),
                (l_s[1] + (p - self.first) * a, p <= self.last),
                (self.L - (self.end - p) * right, True),
            )
        self.x = t.define("x", "m", "Position of a panel point", position, over=p)
        self.spans = [l_s[1], l, l_s[2]] if self.continuous else [l]

    def _arch(self) -> None:
        t, p, i, a, E = self.t, self.p, self.i, self.a, self.E
        share = self.under_arch(p, (p - self.first) / (self.n + 1), 0)
        self.xi = xi = t.define("xi", "1", "Position as a share of the span", share, over=p)
        self.eta = eta = t.define(
            "eta", "1", "Height as a share of the rise", self.parabola(xi[p]) / self.f, over=p,
            says="The heads of the hangers lie on a parabola.",
        )  # fmt: skip
        self.y = t.define("y", "m", "Height of the arch", self.f * eta[p], over=p)
        slope = self.f / a * (eta[i] - eta[i - 1])
        self.tan = t.define("y'", "1", "Slope of the arch, tan φ", slope, over=i)
        self.cos = cos = t.define(
            "c", "1", "Cosine of the slope, cos φ", 1 / sqrt(1 + self.tan[i] ** 2), over=i
        )
        self.growth = growth = 1 / cos[i] if self.secant else 1
        self.J_arch, self.F_arch = self.J_B[i] * growth, self.F_B[i] * growth
        self.arch_length = a / cos[i]
        self.arch_bending = force_method.bars(E * self.J_arch, self.arch_length)
        self.arch_shortening = force_method.bars(E * self.F_arch, self.arch_length)

    def _simple_beams(self) -> None:
        t, p, x, L = self.t, self.p, self.x, self.L
        on, h = self.actions, self.h
        before, after = (self.arch_length.subs(self.i, self.foot + k) for k in (0, 1))
        t.limit("The arch's weight acts at its joints, and does not bend it between them.")
        self.G = t.define(
            "G", "N", "Weight of the arch at a hanger's head", on.g_B * (before + after) / 2, over=h
        )
        moment = (
            simple_beam.moment(x[p], L, on.point, on.uniform)
            + on.g * x[p] * (L - x[p]) / 2
            + t.sum(self.G[h] * simple_beam.moment_from_unit_load(x[p], x[self.foot], L), h)
        )
        self.unit_moments: list[IndexedBase] = []
        self.over_piers: list[Expr] = []
        if self.continuous:
            whole = t.define("M_L", "N*m", "Moment in one simple beam of length L", moment, over=p)
            supports = [x[at] for at in (0, self.first, self.last, self.end)]
            for number, which in enumerate(("left", "right"), start=1):
                before, own, after = supports[number - 1 : number + 2]
                line = Max(Min((x[p] - before) / (own - before), (after - x[p]) / (after - own)), 0)
                meaning = f"Moment from a unit moment over the {which} pier"
                self.unit_moments.append(
                    t.define(
                        f"m_{number}", "1", meaning, line, over=p, source=self.paper("Fig. 10")
                    )
                )
            left, right = self.unit_moments
            self.over_piers = [whole[self.first], whole[self.last]]
            moment = whole[p] - whole[self.first] * left[p] - whole[self.last] * right[p]
        hinged = "With hinges over the piers, each span is a simple beam."
        self.M_0 = t.define(
            "M_0", "N*m", "Moment in the simple beam", moment, over=p,
            says=hinged if self.continuous else "",
        )  # fmt: skip

    def _load_terms(self) -> None:
        """A and B: EJ times the end rotations of a panel, as a simple beam under its own loads."""
        t, q, dx, point, uniform = self.t, self.q, self.dx, self.actions.point, self.actions.uniform
        u = t.coordinate("u", "1", "Position of a load as a share of its panel")
        self.s = s = t.coordinate("s", "1", "Position of a section as a share of its panel")
        unit = simple_beam.moment_from_unit_load(s, u, 1)
        before, after = (unit.subs({Min(s, u): a, Max(s, u): b}) for a, b in ((s, u), (u, s)))
        turn = t.define(
            "omega", "1", "Rotation of the near end of a panel under a unit load",
            Integral(before * (1 - s), (s, 0, u)) + Integral(after * (1 - s), (s, u, 1)),
            of=u, closed_form=True, stable=factor,
            says="Loads act on the girder where they stand, and bend it between the panel points.",
        )  # fmt: skip
        strip = t.define(
            "Omega", "1", "Rotation of the near end under a unit strip up to u",
            Integral(turn(s), (s, 0, u)), of=u, closed_form=True, stable=factor,
        )  # fmt: skip
        z = t.coordinate("z", "m", "Position of a load")
        place = t.define(
            "u_z", "1", "Where a load stands in a panel, 0 before it and 1 beyond it",
            Min(Max((z - self.x[q - 1]) / dx, 0), 1), of=(q, z),
        )  # fmt: skip
        self.places = at, start, end = [place(q, z) for z in (point.at, uniform.from_, uniform.to)]
        self.A, self.B = (
            t.define(
                symbol, "N*m^2", f"EJ times the rotation of a panel's {which} end under its loads",
                dx**2 * point.sum(point.force * turn(near))
                + dx**3 * uniform.sum(uniform.intensity * (strip(upper) - strip(lower)))
                + dx**3 * self.actions.g * t.expand(strip(1), strip),
                over=q,
            )
            for symbol, which, near, lower, upper in (
                ("A", "left", at, start, end),
                ("B", "right", 1 - at, 1 - end, 1 - start),
            )
        )  # fmt: skip
