"""Buckling and second order: how the frame responds to the couples of its normal forces.

A panel's slope is a series of Legendre polynomials. The first term is the turn of its chord. Each
further one is a bow between its ends, and is one more link for `stability`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sympy import Add, Eq, Expr, IndexedBase, Integral, Piecewise, Poly, S, Sum, Symbol, legendre

from ..mechanics import force_method as fm
from ..mechanics import stability
from . import between, members
from .bridge import Bridge
from .members import ends
from .solution import Added, Solution

# So many bows give the buckling load of a panel within 0.1 % and 1 %, even between clamped ends.
_ARCH_BOWS, _GIRDER_BOWS = 5, 3


@dataclass(frozen=True)
class _Chain:
    """The panels of the arch or the girder, with the moment from a unit couple on each bow."""

    letter: str
    panel: Symbol
    length: Expr
    compression: Expr
    flexibility: Expr  # ∫ ds / EJ over a panel
    bows: Sequence[Expr]
    s: Symbol

    def links(self) -> list[stability.Links]:
        return [
            stability.Links(
                f"{self.letter}{k or ''}", self.panel, self.length / (2 * k + 1), self.compression
            )
            for k in range(len(self.bows) + 1)
        ]

    def moment(self, couples: stability.Arrays) -> Expr:
        return Add(*(C[self.panel] * bow for C, bow in zip(couples, self.bows, strict=True)))

    def work(self, unit: Expr, at_ends: fm.Ends, couples: stability.Arrays) -> Expr:
        """The work equation for a `unit` moment along a panel, under end moments and bows."""
        sizes = [*at_ends, *(C[self.panel] for C in couples)]
        shapes = [1 - self.s, self.s, *self.bows[: len(couples)]]
        means = (Poly(unit * shape, self.s).integrate().eval(1) for shape in shapes)
        return self.flexibility * Add(*(mean * X for mean, X in zip(means, sizes, strict=True)))

    def bent(self, at_ends: fm.Ends, couples: stability.Arrays) -> list[Expr]:
        """α and β, and then the turn of each bow."""
        return [self.work(unit, at_ends, couples) for unit in (1 - self.s, self.s, *self.bows)]


@dataclass(frozen=True)
class _Forces:
    """What couples cause: moments as in a `Solution`, the thrust `H` of each panel, and `delta`."""

    M: IndexedBase
    M_B: Expr  # at the point m
    H: IndexedBase
    N: IndexedBase
    S: IndexedBase
    delta: IndexedBase
    shear: IndexedBase


@dataclass(frozen=True)
class _Lost:
    """The length that bars lose along their first direction: in panel i, and at the point m."""

    arch: Expr = S.Zero
    girder: Expr = S.Zero
    hanger: Expr = S.Zero


class Frame:
    """The frame of a method, with the normal forces of its first-order solution."""

    def __init__(self, b: Bridge, first: Solution, method: str, *, stretch: bool) -> None:
        self.b, self.first, self.stretch = b, first, stretch
        self.langer, self.bowstring = method == "langer", method == "bowstring"
        self.forces: dict[str, _Forces] = {}
        self.lost: dict[str, _Lost] = {}
        i, q, s = b.i, b.q, b.s
        bows = [
            (legendre(k + 1, 2 * s - 1) - legendre(k - 1, 2 * s - 1)).factor() / 2
            for k in range(1, _ARCH_BOWS + 1)
        ]
        self.arch = _Chain(
            "B", i, b.arch_length, first.N[i], arch_flexibility(b, langer=self.langer), bows, s
        )
        self.girder = _Chain(
            "V", q, b.dx, b.under_arch(q, -first.H, 0), b.dx / (b.E * b.J_V[q]),
            [] if self.bowstring else bows[:_GIRDER_BOWS], s,
        )  # fmt: skip
        hangers = stability.Links("S", b.h, b.y[b.foot], -first.S[b.h])
        self.links = [*self.arch.links(), *self.girder.links(), hangers]

    def respond(self, tag: str) -> stability.Response:
        b, t = self.b, self.b.t
        m, p, i, q, h = b.m, b.p, b.i, b.q, b.h
        cause = "from the couples"
        M = t.unknown(
            f"M_{tag}", "N*m", f"Moment of arch and girder {cause}",
            over=p, zero_where=Eq(p, 0) | Eq(p, b.end),
        )  # fmt: skip
        w = t.unknown(f"delta_{tag}", "m", f"Deflection {cause}", over=p, zero_where=b.supports)
        H = t.unknown(f"H_{tag}", "N", f"Thrust in a panel {cause}", over=i)
        u = t.unknown(
            f"u_{tag}", "m", f"Sway of a hanger's head against its foot {cause}",
            over=m, zero_where=Eq(m, b.first) | Eq(m, b.last),
        )  # fmt: skip
        shared = []
        if not (self.langer or self.bowstring):
            shared = [t.unknown(f"M_B{tag}", "N*m", f"Moment in the arch {cause}", over=m)]
        M_B = shared[0][m] if shared else M[m] * int(self.bowstring)
        in_arch = M_B.subs(m, i - 1), M_B.subs(m, i)
        in_girder = [M[at] - b.under_arch(q, M_B.subs(m, at), 0) for at in (q - 1, q)]

        def under(couples: stability.Arrays, _: object) -> tuple[list[Eq], list[Expr]]:
            (C_B, *arch_bows), (C_V, *girder_bows), C_S = self._by_member(couples)

            def define(symbol: str, unit: str, meaning: str, X: Expr, over: Symbol) -> IndexedBase:
                return t.define(f"{symbol}{tag}", unit, f"{meaning} {cause}", X, over=over)

            V = members.vertical_force(b, in_arch, H[i]) - C_B[i] / b.a
            V = define("V_", "N", "Vertical force in the arch", V, i)
            N = define("N_", "N", "Compression in the arch", members.normal_force(b, V[i], H[i]), i)
            force = define("S_", "N", "Force in a hanger", members.hanger_force(b, V[i]), h)
            lost = self.lost.get(tag, _Lost())
            stretch = members.elastic_stretch(b, force) if self.stretch else S.Zero
            stretch -= lost.hanger
            lengthening = S.Zero
            if stretch != 0:
                stretch = define("lambda_S", "m", "Stretch", stretch, m)
                lengthening = stretch[i] - stretch[i - 1]
            pressed = N[i] / (b.E * b.F_arch) + lost.arch / b.arch_length
            pulled = H[i] / (b.E * b.F_V[i]) - lost.girder / b.a
            chord = define("chi_V", "rad", "Turn of the girder", (w[q] - w[q - 1]) / b.dx, q)
            turn = define(
                "chi_B", "rad", "Turn of the arch", self._turn(w, lengthening, pressed), i
            )
            arch = self.arch.bent(in_arch, arch_bows)
            against = turn[i] - chord[i]
            own = [arch[0] + against, arch[1] - against]
            girder = (
                own
                if self.bowstring
                else self.girder.bent((in_girder[0], in_girder[1]), girder_bows)
            )

            def rotations(letter: str, formulas: list[Expr], panel: Symbol) -> members.Turns:
                meaning = "Rotation of a panel's {} end against the girder's chord"
                return (
                    define(f"alpha_{letter}", "rad", meaning.format("left"), formulas[0], panel),
                    define(f"beta_{letter}", "rad", meaning.format("right"), formulas[1], panel),
                )

            alpha, beta = rotations("V", girder, q)
            of_arch = b.under_arch(q, (H[i] * b.tan[i] - C_B[i] / b.a).subs(i, q), 0)
            Q = (M[q] - M[q - 1] - C_V[q]) / b.dx + of_arch
            Q = define("Q_", "N", "Shear of arch and girder", Q, q)
            self.forces[tag] = _Forces(M, M_B, H, N, force, w, Q)
            equations = [
                Eq(chord[p] - chord[p + 1], beta[p] + alpha[p + 1]),
                Eq(Q[p], Q[p + 1]),
                Eq(u[i] - u[i - 1], self._sway(turn[i], pressed, pulled)),
                Eq(H[m + 1] - H[m], C_S[m - b.first] / b.y[m]),
            ]
            if shared:
                kinks = (members.kink(b, X) for X in (rotations("B", own, i), (alpha, beta)))
                equations.append(Eq(*kinks))
            return equations, [turn[i], *arch[2:], chord[q], *girder[2:], u[b.foot] / b.y[b.foot]]

        return stability.Response([M, w, H, u, *shared], under)

    def deform(self, panel: between.Panel) -> Solution:
        """The solution of second order."""
        b, t, first, s = self.b, self.b.t, self.first, self.b.s
        m, p, i, q, h = b.m, b.p, b.i, b.q, b.h
        with t.unworked():
            state = self._deformed(panel)
        more = self.forces["II"]
        (_, *arch_bows), (_, *girder_bows), _ = self._by_member(state.couples)
        t.section("Second order")

        def total(symbol: str, unit: str, meaning: str, X: Expr, over: Symbol) -> IndexedBase:
            return t.define(f"{symbol}2", unit, f"{meaning}, of second order", X, over=over)

        mean = t.sum(more.H[i], i) / (b.n + 1)
        H = t.define(
            "H_2", "N", "Mean thrust, of second order", first.H + mean,
            says="The normal forces of first order load the frame as its bars turn and bow. What "
            "that adds bears the subscript II. The hangers tilt, so the thrust varies a little.",
        )  # fmt: skip
        M = total("M_T", "N*m", "Moment of arch and girder", first.M[p] + more.M[p], p)
        M_B = total("M_B", "N*m", "Moment in the arch", first.M_B[m] + more.M_B, m)
        M_V = total("M_V", "N*m", "Moment in the girder", first.M_V[m] + more.M[m] - more.M_B, m)
        in_girder = self.girder.moment(girder_bows)
        sags = (
            C[q] * between.sag(bow, s) for C, bow in zip(girder_bows, self.girder.bows, strict=True)
        )
        added = Added(
            arch_moment=S.Zero if self.langer else self.arch.moment(arch_bows),
            girder_moment=in_girder,
            deflection=b.dx * self.girder.flexibility * Add(*sags),
            tie=first.H + more.H[i] - H,
            shears=[
                more.shear[at] - (more.M[end] - more.M[at - 1]) / span
                for at, end, span in zip(*self._span_ends(), b.spans, strict=True)
            ],
        )
        at_ends = members.girder_ends(b, M, M_V)
        return replace(
            first, H=H, M=M, M_V=M_V, M_B=M_B, added=added,
            piers=[M[b.first], M[b.last]][: len(first.piers)],
            S=total("S_", "N", "Force in a hanger", first.S[h] + more.S[h], h),
            N=total("N_", "N", "Compression in the arch", first.N[i] + more.N[i], i),
            delta=total("delta_", "m", "Deflection", first.delta[p] + more.delta[p], p),
            bending=first.bending and replace(first.bending, moments=at_ends),
        )  # fmt: skip

    def _deformed(self, panel: between.Panel) -> stability.State:
        """A bar that turns or bows by ψ loses L ψ² / 2, which counts in long, slender panels."""
        b, t, i = self.b, self.b.t, self.b.i
        meaning = "Length that the {} loses as it turns and bows"
        arch, girder, hanger = (
            t.unknown(f"c_{letter}", "m", meaning.format(member), over=over)
            for letter, member, over in (("B", "arch", i), ("V", "girder", i), ("S", "hanger", b.h))
        )
        self.lost["II"] = _Lost(arch[i], girder[i], b.at_joints(0, hanger[b.m - b.first], 0))
        state = stability.deform(t, self.links, self.respond, self._first_turns(panel))
        of_arch, of_girder, of_hanger = self._by_member(
            [
                x.length * psi[x.index] ** 2 / 2
                for x, psi in zip(self.links, state.turns, strict=True)
            ]
        )
        updates = {arch: Add(*of_arch), girder: Add(*of_girder).subs(b.q, i), hanger: of_hanger}
        failure = "The bridge deflects so far that no equilibrium is found. Stiffen it."
        t.iterate(updates, start=dict.fromkeys(updates, S.Zero), failure=failure)
        return state

    def _span_ends(self) -> tuple[list[Expr], list[Expr]]:
        """The first and the last panel of each span."""
        b = self.b
        supports = [0, b.first, b.last, b.end] if b.continuous else [0, b.end]
        return [at + 1 for at in supports[:-1]], supports[1:]

    def _by_member(
        self, arrays: stability.Arrays
    ) -> tuple[stability.Arrays, stability.Arrays, IndexedBase]:
        return arrays[: _ARCH_BOWS + 1], arrays[_ARCH_BOWS + 1 : -1], arrays[-1]

    def _turn(self, delta: IndexedBase, lengthening: Expr, pressed: Expr) -> Expr:
        """That of the arch's chord in panel i, whose second hanger lengthens by so much more."""
        b, i = self.b, self.b.i
        return (delta[i] - delta[i - 1] - lengthening) / b.a - pressed * b.tan[i]

    def _sway(self, turn: Expr, pressed: Expr, pulled: Expr) -> Expr:
        """How much more the arch's panel i widens than the girder's, for these strains."""
        return self.b.a * (turn * self.b.tan[self.b.i] - pressed - pulled)

    def _first_turns(self, panel: between.Panel) -> list[Expr]:
        b, t, first, i, q = self.b, self.b.t, self.first, self.b.i, self.b.q
        stretch = members.lengthening(b, first.S if self.stretch else None)
        lengthening = stretch.subs(b.m, i) - stretch.subs(b.m, i - 1)
        pressed = first.N[i] / (b.E * b.F_arch)
        pulled = first.H / (b.E * b.F_V[i]) + b.actions.tie_strain
        meaning = "Turn of the arch in first order"
        turn = t.define(
            "chi_I", "rad", meaning, self._turn(first.delta, lengthening, pressed), over=i
        )
        sway = self._sway(turn[i], pressed, pulled)
        tilt = Sum(sway, (i, b.first + 1, b.foot)) / b.y[b.foot]
        tilt = t.define("chi_S", "rad", "Tilt of a hanger in first order", tilt, over=b.h)
        moment = between.girder_moment(b, first, panel)
        girder = [
            t.define(
                f"chi_{k}", "rad", "Turn of a bow of the girder in first order",
                self.girder.flexibility * Integral(moment * bow, (b.s, 0, 1)), over=q,
            )[q]
            for k, bow in enumerate(self.girder.bows, start=1)
        ]  # fmt: skip
        arch = self.arch.bent(ends(first.M_B, i), [])[2:]
        return [turn[i], *arch, (first.delta[q] - first.delta[q - 1]) / b.dx, *girder, tilt[b.h]]


def arch_flexibility(b: Bridge, *, langer: bool) -> Expr:
    """∫ ds / EJ over the arch's panel i. A Langer girder's bars need have no inertia."""
    flexibility = b.arch_length / (b.E * b.J_arch)
    return Piecewise((flexibility, b.J_B[b.i] > 0), (0, True)) if langer else flexibility
