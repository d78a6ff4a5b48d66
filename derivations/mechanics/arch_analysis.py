"""Any arch by the force method, after Burgdorfer's chapter I.

The arch is cut at G. The redundants there are the thrust X, the shear Y and the moment Z. A crown
hinge makes Z zero; a hinge at a springing is a rotation that is free to make the moment zero.
"""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Eq, Expr, Heaviside, Integral, Piecewise, S, Tuple

from thrustline.vocabulary import Theory

from . import arch_abutments, stability
from . import force_method as fm
from .arch_abutments import Ends, Springs
from .arch_actions import Actions, Forces, right_of
from .arch_axis import Cite
from .arch_geometry import Geometry, Sections

HINGES = {
    "crown": "The springings are fixed, and there is a hinge at the crown.",
    "none": "The springings are fixed, and there is no hinge.",
    "springings": "There is a hinge at each springing.",
    "three": "There are hinges at the springings and at the crown.",
}
_PINNED = ("springings", "three")
AXIAL_STRAINS = {
    "thrust-only": "The arch keeps its length, and the right abutment yields to its thrust as a "
    "spring EF / l.",
    "full": "The arch shortens under its whole normal force.",
    "none": "The arch does not shorten under load.",
}


@dataclass(frozen=True)
class Behaviour:
    """The hinges, the strains that count, and the material."""

    hinges: str
    axial_strain: str
    shear_strain: bool
    E: Expr
    nu: Expr
    kappa: Expr
    second_order: bool
    springs: Springs | None

    @property
    def crown_hinge(self) -> bool:
        return self.hinges in ("crown", "three")

    @property
    def pinned(self) -> bool:
        return self.hinges in _PINNED


def behaviour(t: Theory, book: Cite, *, axial_strain: str) -> Behaviour:
    """Offer the assumptions, with this default for `axial_strain`, and declare the material."""
    t.limit("Sections stay elastic and uncracked, and creep is not examined.")
    t.limit("Loads act directly on the arch, and the deck adds no stiffness.")
    t.not_covered(
        "cracking", "creep", "shear strength", "buckling out of the plane", "imperfections"
    )
    t.not_covered("fatigue", "the deck and its supports", "the foundations")
    strains = {axial_strain: AXIAL_STRAINS[axial_strain]} | AXIAL_STRAINS
    shear = {False: "Shear strain is left out.", True: "Shear strain counts."}
    area = "Area that carries shear, over the whole area"
    hinges = t.assume("hinges", HINGES, source=book("I § 1"))
    return Behaviour(
        hinges,
        t.assume("axial_strain", strains, source=book("eqs. I-2 and II-1")),
        t.assume("shear_strain", shear, source=book("eq. I-2")),
        t.input("elastic_modulus", "E", "Pa", "Modulus of elasticity", above=0, example="30 GPa"),
        t.input("poisson_ratio", "nu", "1", "Poisson's ratio", above=-1, at_most=0.5, default=0.2),
        t.input("shear_area_ratio", "kappa", "1", area, above=0, at_most=1, default=5 / 6),
        stability.order(t),
        arch_abutments.declare(t, pinned=hinges in _PINNED),
    )


def normal_force(forces: Forces, sin_phi: Expr, cos_phi: Expr) -> Expr:
    """Positive in compression, as the thrust is."""
    return forces.H * cos_phi + forces.V * sin_phi


def shear_force(forces: Forces, sin_phi: Expr, cos_phi: Expr) -> Expr:
    return forces.V * cos_phi - forces.H * sin_phi


@dataclass(frozen=True)
class UnitState:
    """A unit force or moment that acts `at` a point: its forces along the arch and at both ends."""

    along: Forces
    ends: Ends
    depth_at: Expr = S.Zero


class Analysis:
    """States the work integrals, solves for the redundants, and gives displacements."""

    def __init__(
        self,
        t: Theory,
        book: Cite,
        arch: Geometry,
        sections: Sections,
        how: Behaviour,
        actions: Actions,
    ) -> None:
        self.t, self.book, self.arch, self.how, self.actions = t, book, arch, how, actions
        t.section("Redundants")
        xi, self.sections = arch.xi, sections
        area = (
            sections.spring_area if how.axial_strain == "thrust-only" else sections.projected_area
        )
        self.bending = self._member(how.E * sections.projected_inertia(xi))
        self.stretching = self._member(how.E * area(xi))
        G = t.define("G", "Pa", "Shear modulus", how.E / (2 * (1 + how.nu)), source=book("I § 1"))
        self.shearing = self._member(G * how.kappa * sections.projected_area(xi))
        self._flexibilities: dict[str, Expr] = {}
        # Second order sets these: the turn of the axis at ξ, the sum of the couples on its links,
        # and the work of a unit state on what else those add.
        self.turn: Callable[[Expr], Expr] = lambda xi: S.Zero
        self.couples: Expr = S.Zero
        self.slips: Callable[[Forces], Expr] = lambda unit: S.Zero
        self._solve("^I" if how.second_order else "")

    def again(self, actions: Actions) -> None:
        """Solve for the final redundants, under the actions on the deformed arch."""
        self.t.section("Redundants of the deformed arch")
        self.actions = actions
        self._solve("")

    def at(self, xi: Expr) -> Forces:
        """The final forces at ξ."""
        return self.final(self.actions.forces(xi), self.arch.y(xi), self.arch.arm(xi))

    def final(self, determinate: Forces, depth: Expr, arm: Expr) -> Forces:
        """The forces at a section, from those in the cantilevers and the redundants."""
        units = [(_at_cut(name, depth, arm), X) for name, X in self.redundants.items()]
        return Forces(
            *(
                fm.superpose(getattr(determinate, key), *((getattr(u, key), X) for u, X in units))
                for key in "HVM"
            )
        )

    @property
    def at_abutments(self) -> Ends:
        left, right = (
            self.final(forces, depth, self.arch.arm(end))
            for forces, (end, depth) in zip(self.actions.at_abutments, self._ends, strict=True)
        )
        return left, right

    def flexibility(self, first: str, second: str) -> Expr:
        """δ between two unit states: x, y and z at the cut, or g, a load at G."""
        pair = "".join(sorted(first + second))
        if self.arch.symmetric and not self.how.springs and pair in ("xy", "yz"):
            return 0  # an even function times an odd one
        if pair not in self._flexibilities:
            virtual, real = map(self._unit, pair)
            work = self._work(virtual, real.along, real.ends)
            unit = ("m/N", "1/N", "1/N/m")[pair.count("z")]
            cause = f"{pair[1].upper()} = 1"
            if pair[1] == "z" and self.how.crown_hinge:  # where Z is no redundant
                cause = "a sagging moment of 1 at the crown"
            self._flexibilities[pair] = self.t.define(
                f"delta_{pair}",
                unit,
                f"{_MOVEMENTS[pair[0]]} under {cause}",
                self._split_denominator(work) if pair == "xx" else work,
                source=self.book("eq. I-31" if "g" in pair else "eq. I-2"),
            )
        return self._flexibilities[pair]

    def movement(self, name: str) -> Expr:
        """The final movement that belongs to a unit state, by superposition."""
        unit = self._unit(name)
        loaded = self._work(unit, self.actions.forces(self.arch.xi), self.actions.at_abutments)
        terms = [(self.flexibility(name, other), X) for other, X in self.redundants.items()]
        under_actions = self.t.define(
            f"delta_{name}0{self._mark}",
            "rad" if name == "z" else "m",
            f"{_MOVEMENTS[name]} under the actions",
            loaded + self._imposed(unit),
            source=self.book("eqs. I-9, 24 and 26"),
        )
        return fm.superpose(under_actions, *terms) + self._through_hinges(unit)

    def deflection(self, at: Expr, depth_at: Expr) -> Expr:
        """The deflection of any point, by a unit load on the cantilever that it belongs to."""
        arch, xi = self.arch, self.arch.xi
        left = Piecewise((0, right_of(at, arch.xi_G)), (1, True))
        unit = self._unit_load(at, depth_at, self.actions.between(xi, at), left)
        return self.displacement(unit)

    def from_springings(self, deflection: Expr, at: Expr) -> Expr:
        """The same deflection, with `at` only in the limits of its integrals.

        The integrals for many places then share their work, as those of a search do.
        """
        arch, xi = self.arch, self.arch.xi
        sign, right = self.actions.between(xi, at), right_of(at, arch.xi_G)
        total = deflection.xreplace({x: 0 for x in deflection.atoms(Integral) if x.has(sign)})
        # The unit load is moved to mid-span, which adds a couple.
        nothing = Forces(S.Zero, S.Zero, S.Zero)
        moved = (1, Forces(0, 1, -arch.lever(xi, 0))), (arch.lever(at, 0), Forces(0, 0, 1))
        cantilevers = (
            (1, Tuple(xi, Piecewise((1, right), (at, True)), 1)),
            (-1, Tuple(xi, -1, Piecewise((at, right), (-1, True)))),
        )
        for size, along in moved:
            unit = UnitState(along, (nothing, nothing))
            work = self._work(unit, self.at(xi), self.at_abutments) + self._warped(unit)
            for side, limits in cantilevers:
                total += side * size * work.xreplace({Tuple(xi, -1, 1): limits})
        return total

    def displacement(self, unit: UnitState) -> Expr:
        """The final movement of any unit load on the cantilevers."""
        elastic = self._work(unit, self.at(self.arch.xi), self.at_abutments)
        return elastic + self._imposed(unit) + self._through_hinges(unit)

    def _solve(self, mark: str) -> None:
        """`mark` ends the symbols of a first-order solution that is not the final one."""
        t, self._mark = self.t, mark
        self.redundants = {
            "x": t.unknown(f"X{mark}", "N", "Thrust at the crown"),
            "y": t.unknown(f"Y{mark}", "N", "Shear at the crown, upward on the left half"),
        }
        if not self.how.crown_hinge:
            self.redundants["z"] = t.unknown(f"Z{mark}", "N*m", "Moment at the crown")
        self.hinge_turns = [
            t.unknown(f"theta_{end}{mark}", "rad", f"Turn in the {side} hinge, towards the span")
            for end, side in (("A", "left"), ("B", "right"))
            if self.how.pinned
        ]
        closed = [fm.elasticity_equation(self.movement(name)) for name in self.redundants]
        says = "The redundants close the cut at the crown."
        if not self.how.pinned:
            t.solve([*self.redundants.values()], closed, says=says, source=self.book("eq. I-1"))
            return
        free = [Eq(forces.M, 0) for forces in self.at_abutments]
        if self.how.crown_hinge:
            says = "The hinges at the springings carry no moment."
            t.solve([*self.redundants.values()], free, says=says)
            says = "Those hinges turn until the cut at the crown is closed."
            t.solve(self.hinge_turns, closed, says=says, source=self.book("eq. I-1"))
        else:
            says = "The cut at the crown closes, and the hinges at the springings carry no moment."
            unknowns = [*self.redundants.values(), *self.hinge_turns]
            t.solve(unknowns, closed + free, says=says, source=self.book("eq. I-1"))

    def _split_denominator(self, work: Expr) -> Expr:
        """δ_xx as the book writes it, N (1 + μ)."""
        t, moment = self.t, self._unit("x").along.M
        bending = fm.work({self.bending: moment}, {self.bending: moment})
        self.N = t.define(
            "N_x",
            "m/N",
            "Denominator of the thrust, from bending alone",
            bending,
            says="The work equation gives each movement of the cut, with ds = dx / cos φ.",
            source=self.book("eq. II-1"),
        )
        causes = "normal and shear strain" + (" and the springs" if self.how.springs else "")
        meaning = f"Share that {causes} add to the denominator of the thrust"
        self.mu = t.define(
            "mu", "1", meaning, (work - bending) / self.N, source=self.book("eq. I-19")
        )
        return self.N * (1 + self.mu)

    @property
    def _ends(self) -> list[tuple[int, Expr]]:
        return [(1, self.arch.y_A), (-1, self.arch.y_B)]

    def _member(self, projected_stiffness: Expr) -> fm.Member:
        # ds / EJ is dx / (EJ cos φ).
        return fm.curved(projected_stiffness, self.arch.run(self.arch.xi), (self.arch.xi, -1, 1))

    def _work(self, unit: UnitState, forces: Forces, ends: Ends) -> Expr:
        work = fm.work(self._state(unit.along, unit.ends), self._state(forces, ends))
        return work + (self.how.springs.work(unit.ends, ends) if self.how.springs else 0)

    def _state(self, forces: Forces, ends: Ends) -> fm.State:
        slope = self.arch.sin_phi(self.arch.xi), self.arch.cos_phi(self.arch.xi)
        axial = {"thrust-only": ends[1].H, "full": normal_force(forces, *slope), "none": 0}
        return {
            self.bending: forces.M,
            self.stretching: axial[self.how.axial_strain],
            self.shearing: shear_force(forces, *slope) if self.how.shear_strain else 0,
        }

    def _unit(self, name: str) -> UnitState:
        arch, xi = self.arch, self.arch.xi
        if name == "g":
            return self._unit_load(arch.xi_G, 0, Heaviside(xi - arch.xi_G), 1)
        left, right = (_at_cut(name, depth, arch.arm(end)) for end, depth in self._ends)
        return UnitState(_at_cut(name, arch.depth(xi), arch.arm(xi)), (left, right))

    def _unit_load(self, at: Expr, depth_at: Expr, sign: Expr, on_left: Expr) -> UnitState:
        def at_section(xi: Expr, V: Expr) -> Forces:
            return Forces(0, V, -V * self.arch.lever(xi, at))

        ends = at_section(1, on_left), at_section(-1, on_left - 1)
        return UnitState(at_section(self.arch.xi, sign), ends, depth_at)

    def _imposed(self, unit: UnitState) -> Expr:
        """What free strain and yielding abutments add to a movement."""
        arch, actions, (left, right) = self.arch, self.actions, unit.ends
        # N ds is -(H dx + V dz), and H and V are constant between the unit load and each end.
        projections = {
            fm.bars(1, arch.l): -left.H,
            fm.bars(1, arch.y_A - unit.depth_at): -left.V,
            fm.bars(1, unit.depth_at - arch.y_B): -right.V,
        }
        movements = [
            (right.H, -actions.spread),
            (left.V, -actions.settlements[0]),
            (right.V, actions.settlements[1]),
            *zip((left.M, right.M), actions.rotations, strict=True),
        ]
        strained = fm.strain_work(projections, dict.fromkeys(projections, actions.strain))
        return strained + self._warped(unit) + fm.support_work(movements) + self.slips(unit.along)

    def _warped(self, unit: UnitState) -> Expr:
        """A warmer top bends the arch as a hogging moment does."""
        arch, kinds = self.arch, self.actions.kinds
        along, gradient = self._member(arch.cos_phi(arch.xi)), kinds.gradient
        curvature = -kinds.alpha_t * gradient.difference / gradient.depth
        shape = 1 / self.sections.relative_depth(arch.xi)
        return gradient.sum(fm.work({along: unit.along.M}, {along: curvature * shape}))

    def _through_hinges(self, unit: UnitState) -> Expr:
        return fm.support_work(zip((end.M for end in unit.ends), self.hinge_turns, strict=False))


_MOVEMENTS = {
    "g": "Deflection of the left cantilever's tip",
    "x": "Horizontal opening of the cut",
    "y": "Vertical shift in the cut",
    "z": "Turn in the cut",
}


def _at_cut(name: str, depth: Expr, arm: Expr) -> Forces:
    """The forces from X, Y or Z = 1 at a section `depth` below G and `arm` to the left of it."""
    return {"x": Forces(1, 0, depth), "y": Forces(0, -1, arm), "z": Forces(0, 0, S.One)}[name]
