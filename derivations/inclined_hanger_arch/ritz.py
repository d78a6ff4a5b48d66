"""The stiffness of the whole bridge in the amplitudes of its shapes, and its buckling.

Slack hangers have no stiffness. The tension of taut ones steadies the arch, as the tie's does.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from sympy import Add, Eq, Expr, Max, Min, Piecewise, Rational, S, Symbol, ceiling

from thrustline.vocabulary import Maximum

from ..mechanics import stability
from .shapes import Counts, Shape, is_held, numbered, shapes_of
from .statics import Statics

# Too few shapes give too high a factor. These shares of it were safe on all bridges surveyed.
_SAFE_FOR_BEAM, _SAFE_FOR_CHORD = Rational(3, 4), Rational(3, 5)


@dataclass(frozen=True)
class Bars:
    """Bars by `index`, and their links. Stretch and turn are those in shape p."""

    index: Symbol
    stiffness: Expr
    stretch: Expr
    links: stability.Links
    turn: Expr


class Ritz:
    """Defines how each part moves in shape p. `tag` ends the symbols."""

    def __init__(self, statics: Statics, tag: str, counts: Counts, per_panel: Expr) -> None:
        t, bridge, layout = statics.t, statics.bridge, statics.layout
        self.t, self.statics, self.tag, self.free_nodes = t, statics, tag, counts.free_nodes
        shapes = shapes_of(t, bridge, layout.axis, counts)
        self.shapes = [x for x in shapes if counts.free_nodes or not is_held(bridge, x)]
        size = Add(*(shape.count for shape in self.shapes))
        self.p, self.q = (t.index(f"{letter}_{tag}", 1, size, "shape") for letter in "pq")
        held = sum(is_held(bridge, shape) for shape in self.shapes)
        self.held = self.p <= held if held else None
        self.per_panel, links = per_panel, bridge.n * per_panel
        self.g = t.index(f"g_{tag}", 1, links, "link")
        self.step = bridge.l / links
        meaning = "Middle of a link, as a share of the span"
        self.x = bridge.l * self.define("xi", "1", meaning, (self.g - S.Half) / links)
        self.bending: list[tuple[Expr, Expr]] = []  # EJ ds and the curvature, of arch and beam
        self.arch = self._arch()
        self.hangers = self._hangers()
        self.chord = self._chord()

    def define(self, symbol: str, unit: str, meaning: str, formula: Expr) -> Expr:
        """An array over whichever indices are free in the formula."""
        bridge, k = self.statics.bridge, self.statics.arch.k
        indices = (self.p, self.q, k, self.g, bridge.h, bridge.m, bridge.i, bridge.r)
        over = tuple(index for index in indices if index in S(formula).free_symbols)
        name = f"{symbol}{'' if '_' in symbol else '_'}{self.tag}"
        return self.t.define(name, unit, meaning, formula, over=over)[over] if over else S(formula)

    def at(self, part: Callable[[Shape], Expr], x: Expr) -> Expr:
        """A part of shape p, at x."""
        return numbered(self.shapes, self.p, part).xreplace({self.statics.layout.axis.x: x})

    def in_links(
        self, symbol: str, meaning: str, part: Callable[[Shape], Expr], order: int
    ) -> Expr:
        """A part that goes with 1 / l^order. Without that, most are the same in all designs."""
        l, middle = self.statics.bridge.l, {self.statics.layout.axis.x: self.x}

        def pure(shape: Shape) -> Expr:
            terms = Add.make_args(S(part(shape)).xreplace(middle))
            return Add(*(l**order * term for term in terms))

        meaning += f", times l{'²' * (order == 2)}"
        return self.define(symbol, "1", meaning, numbered(self.shapes, self.p, pure)) / l**order

    def matrices(self, state: str, members: list[Bars]) -> tuple[Expr, Expr]:
        """Between the shapes p and q: the elastic stiffness, and what the normal forces take."""
        t, other = self.t, {self.p: self.q}
        springs = [(self.g, *pair) for pair in self.bending]
        springs += [(bars.index, bars.stiffness, bars.stretch) for bars in members]
        elastic = Add(
            *(t.sum(k * e * e.xreplace(other), index) for index, k, e in springs if e != 0)
        )
        couples = [(x.links.index, stability.couple(x.links, x.turn), x.turn) for x in members]
        geometric = Add(*(t.sum(C * turn.xreplace(other), index) for index, C, turn in couples))
        return (
            self.define(f"K_{state}", "N/m", "Elastic stiffness between two shapes", elastic),
            self.define(f"K_G{state}", "N/m", "What the normal forces take from it", geometric),
        )

    def least_factor(self, state: str, K: Expr, K_G: Expr) -> Expr:
        return stability.least_of_shapes(self.t, state + self.tag, K, K_G, held=self.held)

    def _arch(self) -> Bars:
        statics, x = self.statics, self.x
        sections, w, along = statics.bridge.sections, statics.arch.w(x), statics.layout.axis.x
        ds = self.define("ds", "m", "Length of a link of the arch", w * self.step)
        strain = self.define("epsilon", "1/m", "Strain of the arch", self.at(lambda s: s.strain, x))
        turn = self.in_links("phi", "Turn of the arch", lambda s: s.turn, 1)
        meaning = "Bending of the arch, as the change of its turn along the span"
        rate = self.in_links("phi'", meaning, lambda s: s.turn.diff(along), 2)
        self.bending.append((sections.E * sections.J * self.step / w, rate))
        share = Min(Max((statics.layout.head[statics.arch.k] - x) / self.step + S.Half, 0), 1)
        force = statics.mean_normal(
            x, self.define("s", "1", "Share of a link left of head k", share)
        )
        N = self.define("N", "N", "First-order compression in a link of the arch", force)
        links = stability.Links("B", self.g, ds, N)
        return Bars(self.g, sections.E * sections.F / ds, strain * ds, links, turn)

    def _hangers(self) -> Bars:
        bridge, layout, forces = (
            self.statics.bridge,
            self.statics.layout,
            self.statics.loaded.forces,
        )
        h, m, sections = bridge.h, bridge.m, bridge.sections
        L, across, up = layout.length[h], layout.pull[h], layout.lift[h]
        flexibility = L / (sections.E_D * sections.F_D)
        if not self.free_nodes:  # arch and chord yield to a hanger's pull over about a panel
            flexibility += across**2 * layout.dx * (1 / sections.F + 1 / sections.F_z) / sections.E
        taut = Piecewise((0, forces.slack[h] > 0), (1 / flexibility, True))
        k = self.define("k", "N/m", "Stiffness of a hanger, or 0 if it is slack", taut)
        u, w = (self.at(part, layout.head[h]) for part in (lambda s: s.u, lambda s: s.w))
        u, w = self.head = (
            self.define("u_K", "1", "Movement of a head to the right", u),
            self.define("w_K", "1", "Rise of a head", w),
        )
        node_u = self.at(lambda s: s.node_u, layout.x_m[m])
        self.node_u = self.define("u_F", "1", "Movement of a node to the right", node_u)
        foot = {m: layout.node[h]}
        u -= self.node_u.xreplace(foot)
        node_w = self.at(lambda s: s.node_w + s.tie_w, layout.x_m[m])
        if node_w == 0:
            node_w = self._following(k * up**2, k * up * (u * across + w * up))
        self.node_w = self.define("w_F", "1", "Rise of a node", node_w)
        w -= self.node_w.xreplace(foot)
        stretch = self.define("e_D", "1", "Stretch of a hanger", u * across + w * up)
        turn = self.define("phi_D", "1/m", "Turn of a hanger, clockwise", (u * up - w * across) / L)
        return Bars(h, k, stretch, stability.Links("D", h, L, -forces.D[h]), turn)

    def _inner(self, term: Expr) -> Expr:
        """Over all nodes, from a formula over the inner ones."""
        bridge, m = self.statics.bridge, self.statics.bridge.m
        return Piecewise((term.xreplace({bridge.r: m}), (m > 0) & (m < bridge.n)), (0, True))

    def _pair(self, term: Expr) -> Expr:
        """The sum over the two hangers of node r."""
        h, r = self.statics.bridge.h, self.statics.bridge.r
        return Add(*(term.xreplace({h: 2 * r - step}) for step in (1, 0)))

    def _following(self, stiffness: Expr, lift: Expr) -> Expr:
        """A pin-jointed node without a shape of its own rises until its hangers balance."""
        meaning = "Stiffness of a node on its hangers"
        self.hung = self.define("k_F", "N/m", meaning, self._pair(stiffness))
        return self._inner(self._pair(lift) / self.hung)

    def yielding(self) -> list[Bars]:
        """Such nodes steady the arch only through their hangers, in series with the chord.

        Gives what that takes from the chord's steadying, at the factor of the warning, which is
        safe below it. By complementary energy, any guess of how far the nodes lag errs on the safe
        side. Here each lags as if its neighbours did not.
        """
        bridge, dx = self.statics.bridge, self.statics.layout.dx
        i, m, r = bridge.i, bridge.m, bridge.r
        tension, turn = Max(self.statics.loaded.forces.S[i], 0), self.chord.turn

        def beside_node(term: Expr, sign: int) -> Expr:
            return term.xreplace({i: r}) + sign * term.xreplace({i: r + 1})

        held = self.hung / stability.SLENDER + beside_node(tension, 1) / dx
        lag = self.define("d", "1", "Lag of a node", beside_node(tension * turn, -1) / held)
        lag = self.define("d_F", "1", "That lag, and 0 at the ends", self._inner(lag))
        lost = (lag.xreplace({m: i}) - lag.xreplace({m: i - 1})) / dx
        lost = self.define("phi_d", "1/m", "Turn that a panel loses as its nodes lag", lost)
        pull = beside_node(tension * (turn - lost), -1)
        pull = self.define("Q_F", "N/m", "Pull of the chord on a node's hangers", pull)
        return [
            Bars(i, S.Zero, S.Zero, stability.Links("d", i, dx, tension), lost),
            Bars(
                r,
                S.Zero,
                S.Zero,
                stability.Links("F", r, 1 / self.hung, S(stability.SLENDER)),
                pull,
            ),
        ]

    def _chord(self) -> Bars:
        bridge, layout, forces = (
            self.statics.bridge,
            self.statics.layout,
            self.statics.loaded.forces,
        )
        i, m, x, dx, sections = bridge.i, bridge.m, layout.axis.x, layout.dx, bridge.sections

        def across_panel(movement: Expr) -> Expr:
            return movement.xreplace({m: i}) - movement.xreplace({m: i - 1})

        stiffness = sections.E * sections.F_z / dx
        if bridge.cut_chord:
            stiffness *= Piecewise((0, Eq(2 * i, bridge.n + 1)), (1, True))
        stretch = self.define(
            "e_z", "1", "Stretch of the chord, in a panel", across_panel(self.node_u)
        )
        links, turn = stability.Links("z", i, dx, -forces.S[i]), across_panel(self.node_w) / dx
        if bridge.bending_tie:
            self.panel = self.define("i", "1", "Panel of a link", ceiling(self.g / self.per_panel))
            links = stability.Links("z", self.g, self.step, -forces.S[self.panel])
            turn = self.in_links("phi_z", "Turn of the chord", lambda s: s.tie_w.diff(x), 1)
            rate = self.in_links("phi'_z", "Curvature of the tie", lambda s: s.tie_w.diff(x, 2), 2)
            self.bending.append((sections.E * sections.J_z * self.step, rate))
        else:
            turn = self.define("phi_z", "1/m", "Turn of the chord", turn)
        return Bars(i, stiffness, stretch, links, turn)


def buckling(statics: Statics) -> tuple[Ritz, Expr]:
    """Publish the buckling factor. Gives the shapes, and the elastic stiffness between them."""
    t, n = statics.t, statics.bridge.n
    t.section("Buckling")
    with t.unworked():
        # Two heads that are close together, or to a springing, need short waves.
        stretching = 2 * n + 12 if statics.bridge.second_order else n + 8
        counts = Counts(3 * n + 50, stretching, 4 * n + 8, free_nodes=True)
        waves = Max(counts.tie, counts.bending) if statics.bridge.bending_tie else counts.bending
        ritz = Ritz(statics, "b", counts, 2 * ceiling(waves / n))
        K, K_G = ritz.matrices("1", [ritz.arch, ritz.hangers, ritz.chord])
        factor = ritz.least_factor("", K, K_G)
    says = "It is the least eigenvalue by Ritz's method, with the stiffness of the taut hangers."
    factor = t.define("lambda_cr", "1", "Buckling factor", factor, says=says)
    stability.publish_factor(t, factor, second=statics.bridge.second_order)
    return ritz, K


def warn_if_slender(statics: Statics) -> None:
    """By the long waves alone. Shorter ones buckle no sooner than a strut of their length."""
    t, bridge, n = statics.t, statics.bridge, statics.bridge.n
    sections, r = bridge.sections, bridge.r
    t.section("Buckling")
    with t.unworked():
        waves = Min(2 * n + 2, 22) if bridge.bending_tie else Min(Max(n + 2, 8), 18)
        counts = Counts(waves, S.Zero, waves, free_nodes=False)
        ritz = Ritz(statics, "e", counts, ceiling(2 * (waves + 2) / n))
        members = [ritz.arch, ritz.hangers, ritz.chord]
        members += [] if bridge.bending_tie else ritz.yielding()
        factor = ritz.least_factor("", *ritz.matrices("1", members))

        def strut(links: stability.Links, J: Expr) -> Expr:
            length = links.length * n * ritz.per_panel / (waves + 2)
            whole = replace(links, length=length, bending=length / (sections.E * J))
            return stability.between_ends(whole, (1, n * ritz.per_panel))

        if bridge.bending_tie:
            chord = strut(ritz.chord.links, sections.J_z)
        else:  # in compression, it can zigzag on its hangers
            S_i = statics.loaded.forces.S
            zigzag = 2 * (Max(-S_i[r], 0) + Max(-S_i[r + 1], 0)) / statics.layout.dx
            chord = Maximum(zigzag / ritz.hung, (r, 1, n - 1))
        short = Max(strut(ritz.arch.links, sections.J), chord)
        short = t.define("mu_e", "1", "At least 1 / λ of the shorter waves", short)
    stability.warn_if_slender(
        t, Max(1 / factor, short) / (_SAFE_FOR_BEAM if bridge.bending_tie else _SAFE_FOR_CHORD),
        says="The long waves are taken by Ritz's method, and the short ones as Euler's struts.",
    )  # fmt: skip
