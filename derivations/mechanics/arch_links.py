"""An arch as a chain of straight links, and how that chain responds to couples on them.

The determinate system is a cantilever from the right springing B. The redundants are the forces
H, V and M at the left springing A, and the turns in the hinges at G and B.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import combinations_with_replacement

from sympy import Add, Eq, Expr, Integral, Min, Piecewise, S, Sum, atan, pi, sin, sqrt

from thrustline.vocabulary import Theory

from . import force_method as fm
from .arch_actions import Forces
from .arch_analysis import Analysis
from .stability import Arrays, Response, State

# The unit and meaning of each redundant. One that is named after a point is the turn of a hinge.
_REDUNDANTS = {
    "H": ("N", "Thrust"),
    "V": ("N", "Upward force at the left springing"),
    "M": ("N*m", "Moment at the left springing"),
    "G": ("rad", "Turn in the crown hinge"),
    "B": ("rad", "Turn in the right hinge"),
}
_UNITS = {"N": (1, 0), "N*m": (1, 1), "rad": (0, 0)}  # powers of force and length


class Chain:
    """`count` links, half of them on each side of G. Link j ends at the joint j.

    A `rough` chain takes means at Gauss's two points, which will not do for a section with steps.
    Where sections are graded, links are short in weak stretches, and know where they yield.
    """

    def __init__(
        self, t: Theory, solved: Analysis, tag: str, count: int, *, rough: bool = False
    ) -> None:
        self.t, self.solved, self.tag, self.count, self.rough = t, solved, tag, count, rough
        self.j = j = t.index(f"j_{tag}", 1, count, "link")
        self.k = t.index(f"k_{tag}", 1, count, "link")
        self.p = p = t.index(f"p_{tag}", 0, count, "joint of the links")
        arch, how = solved.arch, solved.how
        self.rise = (arch.y_A + arch.y_B) / 2 - arch.y(0)
        # On a circle this gives links of one length.
        angle = self.define("omega", "rad", "Half the angle of a circle with this rise",
                            Min(2 * atan(2 * self.rise / arch.l), pi / 2))  # fmt: skip
        u = 1 - 2 * p / count
        share = u if arch.arc else sin(angle * u) / sin(angle)
        place = arch.xi_G + share * Piecewise((1 - arch.xi_G, u > 0), (1 + arch.xi_G, True))
        if graded := solved.sections.graded:
            share = self.define(
                "s", "1", "Share of the way from the crown to a springing", share, p
            )[p]
            place = Piecewise((arch.xi_G, Eq(p, count // 2)), (graded(share), True))
        place = Piecewise((1, Eq(p, 0)), (-1, Eq(p, count)), (place, True))
        self.xi = xi = self.define("xi", "1", "Position of a joint as ξ", place, p)
        self.x = x = self.define("x", "m", "Position of a joint", arch.x_at(xi[p]), p)
        self.z = z = self.define("z", "m", "Height of a joint", arch.y_A - arch.y(xi[p]), p)
        self.middle = self.define("xibar", "1", "Middle of a link", (xi[j - 1] + xi[j]) / 2, j)[j]
        self.dx = self.define("Delta x", "m", "Run of a link", x[j] - x[j - 1], j)[j]
        self.dz = self.define("Delta z", "m", "Rise of a link", z[j] - z[j - 1], j)[j]
        self.L = self.define("L", "m", "Length of a link", sqrt(self.dx**2 + self.dz**2), j)[j]

        def along(symbol: str, unit: str, meaning: str, member: fm.Member) -> Expr:
            return self.define(symbol, unit, meaning, self.dx * self.mean(1 / member.stiffness), j)[
                j
            ]

        self.c = along("c", "1/N/m", "Flexibility of a link, ∫ ds / EJ", solved.bending)
        # ∫ s ds / EJ and ∫ s² ds / EJ, where s runs from 0 to 1 along the link.
        self.c_1, self.c_2 = self.c / 2, self.c / 3
        if graded:
            s = (xi[j - 1] - arch.xi) / (xi[j - 1] - xi[j])
            self.c_1, self.c_2 = (
                self.define(f"c_{n}", "1/N/m", f"{which} moment of that, from 0 to 1 along a link",
                            self.dx * self.mean(s**n / solved.bending.stiffness), j)[j]
                for n, which in ((1, "First"), (2, "Second"))
            )  # fmt: skip
        self.stretching = self.shearing = self.spring = S.Zero
        if how.axial_strain == "full":
            self.stretching = along("c_N", "m/N", "Likewise, ∫ ds / EF", solved.stretching)
        if how.axial_strain == "thrust-only":
            spring = solved.stretching.total(1 / solved.stretching.stiffness)
            self.spring = self.define("c_H", "m/N", "Flexibility of the right abutment", spring)
        if how.shear_strain:
            self.shearing = along("c_Q", "m/N", "Likewise, ∫ ds / κ G F", solved.shearing)
        self.forces = "HV" if how.pinned else "HVM"
        self.hinges = {"G": count // 2} if how.crown_hinge else {}
        self.hinges |= {"B": count} if how.pinned else {}
        self.names = [*self.forces, *self.hinges]

    def define(
        self, symbol: str, unit: str, meaning: str, formula: Expr, over: object = None
    ) -> Expr:
        name = f"{symbol}{'' if '_' in symbol else '_'}{self.tag}"
        return self.t.define(name, unit, meaning, formula, over=over)

    def mean(self, formula: Expr) -> Expr:
        """Of a formula in ξ, over the run of link j."""
        arch, start, end = self.solved.arch, self.xi[self.j], self.xi[self.j - 1]
        xi = arch.xi
        if self.rough and formula.has(xi):
            term = formula * arch.run(xi) / self.dx * (end - start) if arch.arc else formula
            points = (self.middle + side * (end - start) / sqrt(12) for side in (-1, 1))
            return Add(*(term.xreplace({xi: point}) for point in points)) / 2
        if arch.arc and formula.has(xi):
            return Integral(formula * arch.run(xi), (xi, start, end)) / self.dx
        return Integral(formula, (xi, start, end)) / (end - start) if formula.has(xi) else formula

    def compression(self, H: Expr, V: Expr) -> Expr:
        return (H * self.dx + V * self.dz) / self.L

    def shear(self, H: Expr, V: Expr) -> Expr:
        return (V * self.dx - H * self.dz) / self.L

    def moment(self, forces: Mapping[str, Expr], joint: Expr) -> Expr:
        H, V, M = (forces.get(name, S.Zero) for name in "HVM")
        return M + V * self.x[joint] - H * self.z[joint]

    def respond(self, tag: str) -> Response:
        t, j, k = self.t, self.j, self.k
        unknowns = {a: t.unknown(f"R_{a}{tag}", *_REDUNDANTS[a]) for a in self.names}

        def under(couples: Arrays, shortenings: Arrays | None) -> tuple[list[Eq], list[Expr]]:
            (C,), rows = couples, []
            for a in self.names:
                gap = self.gaps[a] * C[j]
                if shortenings and a in "HV":
                    gap += self._unit_compression(a) * shortenings[0][j]
                terms = ((self.between[a, b], R) for b, R in unknowns.items())
                rows.append(fm.elasticity_equation(t.sum(gap, j), *terms))
            terms = ((self.gaps[a], R) for a, R in unknowns.items())
            return rows, [fm.superpose(t.sum(self.cantilever * C[k], k), *terms)]

        return Response(
            [*unknowns.values()], under, [self.compression(unknowns["H"], unknowns["V"])]
        )

    def flexibility(self) -> Expr:
        """The turn of link j under a unit couple on link k, by eliminating the redundants."""
        between, gaps, turn = dict(self.between), dict(self.gaps), self.cantilever
        for number, a in enumerate(self.names):
            turn -= gaps[a] * gaps[a].subs(self.j, self.k) / between[a, a]
            rest = self.names[number + 1 :]
            for b in rest:
                reduced = gaps[b] - between[a, b] / between[a, a] * gaps[a]
                meaning = f"Gap at {b} from a unit couple, with {a} eliminated"
                gaps[b] = self.define(f"b_{b}{a}", _unit(b, "M"), meaning, reduced, self.j)[self.j]
            for b, c in combinations_with_replacement(rest, 2):
                reduced = between[b, c] - between[a, b] * between[a, c] / between[a, a]
                meaning = f"Gap at {b} from {c} = 1, with {a} eliminated"
                between[b, c] = self.define(f"d_{b}{c}{a}", _unit(b, c), meaning, reduced)
        return turn

    def section_forces(self, state: State) -> tuple[dict[str, Expr], Expr]:
        """The redundants of a state by name, and its moment at the joint p."""
        forces, k = dict(zip(self.names, state.unknowns, strict=True)), self.k
        return forces, self.moment(forces, self.p) + Sum(state.couples[0][k], (k, 1, self.p))

    def work(self, virtual: Sequence[fm.Force], real: Sequence[fm.Force]) -> Expr:
        """In link j, between two states that are each its end moments, compression and shear."""
        parts = zip((self.stretching, self.shearing), virtual[1:], real[1:], strict=True)
        strains = (flexible * fm.mean_product(a, b) for flexible, a, b in parts)
        return Add(self.c * self.mean_product(virtual[0], real[0]), *strains)

    def mean_product(self, first: fm.Force, second: fm.Force) -> Expr:
        """Of two moments along link j, weighted by its flexibility."""
        if not self.solved.sections.graded:
            return fm.mean_product(first, second)
        (a, b), (c, d) = (M if isinstance(M, tuple) else (M, M) for M in (first, second))
        sloping = (a * (d - c) + c * (b - a)) * self.c_1 + (b - a) * (d - c) * self.c_2
        return a * c + sloping / self.c

    def at_abutments(self, virtual: Mapping[str, Expr], real: Mapping[str, Expr]) -> Expr:
        """The work in the springs. A state has the redundants, and under "C" its couples' sum."""

        def ends(state: Mapping[str, Expr]) -> tuple[Forces, Forces]:
            H, V, M, C = (state.get(name, S.Zero) for name in "HVMC")
            return Forces(H, V, M), Forces(H, V, self.moment(state, S(self.count)) + C)

        work, springs = (
            self.spring * virtual.get("H", 0) * real.get("H", 0),
            self.solved.how.springs,
        )
        return work + (springs.work(ends(virtual), ends(real)) if springs else 0)

    @cached_property
    def between(self) -> dict[tuple[str, str], Expr]:
        """The gap at one redundant from a unit value of another. At a hinge it is the moment."""
        found = {}
        for a, b in combinations_with_replacement(self.names, 2):
            if b in self.hinges:
                value = self.moment({a: S.One}, S(self.hinges[b]))
            else:
                work = self.t.sum(self.work(self._unit_state(a), self._unit_state(b)), self.j)
                work += self.at_abutments({a: S.One}, {b: S.One})
                value = self.define(f"d_{a}{b}", _unit(a, b), f"Gap at {a} from {b} = 1", work)
            found[a, b] = found[b, a] = value
        return found

    @cached_property
    def gaps(self) -> dict[str, Expr]:
        """The gap at each redundant from a unit couple on link j."""
        j, k, found = self.j, self.k, {}
        for a in self.forces:
            unit = self._unit_state(a)
            whole = self.define(f"a_{a}", _unit(a, "M"), f"Bend of a link from {a} = 1",
                                self.work(unit, ((1, 1), 0, 0)), j)  # fmt: skip
            gap = self.work(unit, self._unit_couple) + Sum(whole[k], (k, j + 1, self.count))
            gap += self.at_abutments({a: S.One}, {"C": S.One})
            meaning = f"Gap at {a} from a unit couple on a link"
            found[a] = self.define(f"b_{a}", _unit(a, "M"), meaning, gap, j)[j]
        for a, joint in self.hinges.items():
            found[a] = Piecewise((1, j <= joint), (0, True)) if joint < self.count else S.One
        return found

    @cached_property
    def cantilever(self) -> Expr:
        """The turn of link j under a unit couple on link k, in the determinate system."""
        j, k, c = self.j, self.k, self.c
        beyond = Sum(c.subs(j, k), (k, j + 1, self.count))
        T = self.define(
            "T", "1/N/m", "Turn of a link from a unit couple left of it", beyond + self.c_1, j
        )
        own = self.work(self._unit_couple, self._unit_couple) - self.c_1
        turn = Min(T[j], T[k]) + Piecewise((own, Eq(j, k)), (0, True))
        turn += self.at_abutments({"C": S.One}, {"C": S.One})
        meaning = "Turn of a link from a unit couple on another, in the cantilever"
        return self.define("S", "1/N/m", meaning, turn, (j, k))[j, k]

    @property
    def _unit_couple(self) -> tuple[fm.Force, ...]:
        return (0, 1), 0, 1 / self.L

    def _unit_state(self, name: str) -> tuple[fm.Force, ...]:
        moments = tuple(self.moment({name: S.One}, joint) for joint in (self.j - 1, self.j))
        return (
            moments,
            self._unit_compression(name),
            self.shear(S(int(name == "H")), S(int(name == "V"))),
        )

    def _unit_compression(self, name: str) -> Expr:
        return self.compression(S(int(name == "H")), S(int(name == "V")))


def _unit(first: str, second: str) -> str:
    """Of the gap at one redundant from another: work over both."""
    powers = (_UNITS[_REDUNDANTS[name][0]] for name in (first, second))
    force, length = (1 - a - b for a, b in zip(*powers, strict=True))
    above = "*".join(["N"] * force + ["m"] * length) or "1"
    return above + "/N" * -force + "/m" * -length
