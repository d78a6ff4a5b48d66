"""The elasticity equations (eq. 4), for an array of redundants and some single ones."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field

from sympy import Add, Eq, Expr, IndexedBase, S, Symbol

from thrustline.vocabulary import Theory

from ..mechanics import force_method as fm
from .arch import Arch, EndForces, dot, hinge_thrust, moment, unit_of
from .declarations import Bridge
from .hangers import Curve, Layout


@dataclass(frozen=True)
class Redundant:
    """A redundant beside the array, with the forces that its unit value causes."""

    letter: str
    symbol: str
    unit: str
    meaning: str
    arch: EndForces
    chord: int = 0
    tie: EndForces = field(default_factory=dict)  # the moments at the ends of a tie that bends

    @property
    def on_supports(self) -> EndForces:
        return {end: self.arch.get(end, 0) + self.tie.get(end, 0) for end in "ABH"}


@dataclass(frozen=True)
class Gaps:
    """The movements in the determinate system: of the array, and of each single redundant."""

    array: Expr
    singles: dict[str, Expr]


@dataclass(frozen=True)
class Strains:
    """What temperature and the supports impose, with the free expansion of the whole taken out."""

    hangers: Symbol
    supports: EndForces  # their movement in the direction of each end force


@dataclass(frozen=True)
class Beam:
    """A tie that bends: its moments at the ends, and its moment and deflection along the span."""

    ends: EndForces
    moment: Curve
    deflection: Curve


@dataclass(frozen=True)
class Forces:
    """A solution: the forces in hangers and chord, and what the redundants add to the arch's."""

    D: IndexedBase
    S: IndexedBase
    ends: EndForces
    slack: IndexedBase
    deflection: IndexedBase
    beam: Beam | None = None


class Elasticity(ABC):
    """Defines the flexibilities, and then writes the equations for any loading.

    A subclass says what the array of redundants is: its `name`, and two indices over it.
    """

    name: str
    own: Symbol
    other: Symbol
    unit_force: IndexedBase  # in a panel of the chord, from a unit redundant of the array
    delta: IndexedBase
    gaps: tuple[Gaps, Gaps]  # of the loads, and of the imposed movements
    strains: Strains
    P: IndexedBase | None = None  # the loads on the nodes, where the lever rule holds

    def __init__(self, t: Theory, bridge: Bridge, layout: Layout, arch: Arch) -> None:
        self.t, self.bridge, self.layout, self.arch = t, bridge, layout, arch
        self.singles = _single_redundants(t, bridge, layout)
        sections = bridge.sections
        self.chord = fm.bars(sections.E * sections.F_z, layout.dx, (bridge.i, 1, bridge.n))
        self.hanger = fm.bars(sections.E_D * sections.F_D, layout.length[bridge.h])
        self.tie_moves: EndForces = {}  # how far a unit force in hanger h turns the tie's ends
        self.coupling: dict[str, IndexedBase] = {}
        self.between: dict[tuple[str, str], Expr] = {}

    @abstractmethod
    def solve(self) -> Forces: ...

    @abstractmethod
    def gathered(self, along_hanger: Expr) -> Expr:
        """What a unit redundant makes of a formula over the hangers, such as their movements."""

    @abstractmethod
    def taut_forces(self) -> tuple[Expr, Expr]:
        """The force in hanger h if none went slack: from the deck's weight, and from all loads."""

    def tie_work(self, virtual: EndForces, real: EndForces) -> Expr:
        """That of the moments at the tie's ends."""
        return S.Zero

    def define_own_stretch(self) -> IndexedBase:
        stretch = fm.work({self.hanger: 1}, {self.hanger: 1})
        meaning = "Stretch of a hanger under unit force"
        return self.t.define("f_D", "m/N", meaning, stretch, over=self.bridge.h)

    def define_single_flexibilities(self) -> None:
        t, arch, chord = self.t, self.arch, self.chord
        unit_force = self.unit_force[self.bridge.i, self.own]
        for number, Z in enumerate(self.singles):
            self.coupling[Z.letter] = t.define(
                f"delta_{Z.letter}", unit_of(Z.letter), f"Gap at {self.name} from {Z.symbol} = 1",
                self.gathered(dot(Z.arch, arch.moves) + dot(Z.tie, self.tie_moves))
                + fm.work({chord: unit_force}, {chord: Z.chord}),
                over=self.own,
            )  # fmt: skip
            for other in self.singles[: number + 1]:
                pair = other.letter, Z.letter
                value = arch.work(other.arch, Z.arch) + self.tie_work(other.tie, Z.tie)
                value += fm.work({chord: other.chord}, {chord: Z.chord}).doit()
                if value != 0:
                    meaning = f"Gap at {other.symbol} from {Z.symbol} = 1"
                    value = t.define(f"delta_{''.join(pair)}", unit_of(*pair), meaning, value)
                self.between[pair] = self.between[pair[::-1]] = value

    def imposed_gaps(self) -> tuple[Gaps, IndexedBase]:
        """From temperature and the movement of the supports; and the movement along hanger h."""
        t, bridge = self.t, self.bridge
        cause, source = "temperature and support movement", bridge.paper("eq. 4")
        self.strains = strains = _strains(t, bridge)

        def supports(arch: EndForces, chord: Expr = S.Zero) -> Expr:
            reactions = {**arch, "H": arch.get("H", 0) - chord}
            moved = strains.supports.items()
            return fm.support_work((reactions.get(end, 0), by) for end, by in moved)

        stretch = fm.strain_work({self.hanger: 1}, {self.hanger: strains.hangers})
        along = t.define(
            "e_t", "m", f"Movement along a hanger from {cause}",
            stretch + supports({"H": self.arch.right.get("H", 0)}), over=bridge.h,
        )  # fmt: skip
        last_panel = self.unit_force[bridge.n, self.own] if bridge.cut_chord else 0
        array = t.define(
            "delta_t", "m", f"Gap at {self.name} from {cause}",
            self.gathered(along[bridge.h]) + supports({}, last_panel), over=self.own, source=source,
        )  # fmt: skip
        singles = {
            Z.letter: self.single_gap(Z, "t", cause, supports(Z.on_supports, Z.chord))
            for Z in self.singles
        }
        return Gaps(array[self.own], singles), along

    def single_gap(self, Z: Redundant, case: str, cause: str, formula: Expr) -> Expr:
        if formula == 0:
            return S.Zero
        unit = "m" if Z.unit == "N" else "rad"
        meaning = f"Gap at {Z.symbol} from {cause}"
        return self.t.define(f"delta_{Z.letter}{case}", unit, meaning, formula)

    def equations(self, X: IndexedBase, values: Sequence[Symbol], *gaps: Gaps) -> list[Eq]:
        """Eq. 4 for the array X, and then for each single redundant."""
        r, s = self.own, self.other
        singles = list(zip(self.singles, values, strict=True))
        rows = [
            fm.elasticity_equation(
                Add(*(gap.array for gap in gaps)) + self.t.sum(self.delta[r, s] * X[s], s),
                *((self.coupling[Z.letter][r], value) for Z, value in singles),
            )
        ]
        rows += [
            fm.elasticity_equation(
                Add(*(gap.singles[own.letter] for gap in gaps))
                + self.t.sum(self.coupling[own.letter][s] * X[s], s),
                *((self.between[own.letter, Z.letter], value) for Z, value in singles),
            )
            for own in self.singles
        ]
        return rows

    def solve_taut(self, case: str, loads: str, *gaps: Gaps) -> IndexedBase:
        """The array of redundants for another loading, if no hanger went slack."""
        t, cause = self.t, f"from {loads}, with all hangers taut"
        X = t.unknown(f"{self.name}_{case}", "N", f"{self.name} {cause}", over=self.own)
        symbols = (f"{Z.symbol}{'' if '_' in Z.symbol else '_'}{case}" for Z in self.singles)
        values = [
            t.unknown(symbol, Z.unit, f"{Z.symbol} {cause}")
            for symbol, Z in zip(symbols, self.singles, strict=True)
        ]
        t.solve(
            [X, *values], self.equations(X, values, *gaps), source=self.bridge.paper("eq. 4"),
            says=f"The redundants from {loads}, if no hanger went slack.",
        )  # fmt: skip
        return X

    def chord_force(self, X: IndexedBase, values: Sequence[Symbol]) -> IndexedBase:
        i = self.bridge.i
        force = fm.superpose(
            self.t.sum(self.unit_force[i, self.own] * X[self.own], self.own),
            *((Z.chord, value) for Z, value in zip(self.singles, values, strict=True)),
        )
        return self.t.define("S", "N", "Force in a panel of the chord", force, over=i)

    def single_unknowns(self) -> list[Symbol]:
        """The single redundants, which the sketch shows where they act."""
        t, l, dx = self.t, self.bridge.l, self.layout.dx
        values = [t.unknown(Z.symbol, Z.unit, Z.meaning) for Z in self.singles]
        for Z, value in zip(self.singles, values, strict=True):
            if Z.chord:
                t.sketch.redundant(value, (l - dx / 2, 0), "right", cut=True)
            elif Z.letter == "H":
                t.sketch.redundant(value, (l, 0), "left")
            else:
                end = 0 if Z.letter[0] == "A" else l
                t.sketch.redundant(value, (end, 0), "anticlockwise", cut=True)
        return values

    def arch_ends(self, values: Sequence[Symbol]) -> EndForces:
        singles = list(zip(self.singles, values, strict=True))
        return {end: Add(*(Z.arch.get(end, 0) * value for Z, value in singles)) for end in "ABH"}


def settled(bridge: Bridge, m: Expr) -> Expr:
    """How far the line between the supports has sunk at node m."""
    settlement, n = bridge.imposed.settlement, bridge.n
    return settlement.sum(settlement.left * (n - m) + settlement.right * m) / n


def _single_redundants(t: Theory, bridge: Bridge, layout: Layout) -> list[Redundant]:
    singles = []
    for end, side in (("A", "left"), ("B", "right")) if bridge.clamped or bridge.rigid_tie else ():
        forces = {end: S.One}
        if bridge.crown_hinge:
            forces["H"] = hinge_thrust(t, layout.axis, moment(layout.axis, forces, bridge.l / 2))
        meaning, tie = f"Moment at the {side} springing", {} if bridge.clamped else {end: -1}
        singles.append(Redundant(end, f"M_{end}", "N*m", meaning, forces, tie=tie))
        if bridge.clamped and bridge.rigid_tie:
            meaning = f"Moment at the {side} end of the tie"
            singles.append(Redundant(f"{end}z", f"M_{end}z", "N*m", meaning, {}, tie={end: 1}))
    if bridge.tied:
        return [*singles, Redundant("H", "H", "N", "Force in the tie's last panel", {"H": 1}, 1)]
    if not bridge.crown_hinge:
        singles.append(Redundant("H", "H", "N", "Thrust at the right springing", {"H": 1}))
    if not bridge.cut_chord:
        singles.append(Redundant("Z", "Z", "N", "Force in the chord's last panel", {}, chord=1))
    return singles


def _strains(t: Theory, bridge: Bridge) -> Strains:
    movements, imposed = _support_movements(t, bridge), bridge.imposed
    warming, shrinkage = imposed.hanger_warming, imposed.shrinkage
    strain = t.define(
        "epsilon_D", "1", "Free strain of the hangers, beyond that of arch and chord",
        imposed.alpha * warming.sum(warming.change) + shrinkage.sum(shrinkage.strain),
    )  # fmt: skip
    return Strains(strain, movements)


def _support_movements(t: Theory, bridge: Bridge) -> EndForces:
    if bridge.tied:
        return {}  # it rests on them as a simple beam, and expands freely
    l, imposed = bridge.l, bridge.imposed
    spread, warming, shrinkage = imposed.spread, imposed.warming, imposed.shrinkage
    free = imposed.alpha * warming.sum(warming.change) - shrinkage.sum(shrinkage.strain)
    apart = t.define(
        "Delta l_0", "m", "Spread of the abutments, less the structure's free expansion",
        spread.sum(spread.distance) - free * l,
        says="Free expansion keeps the shape and the deck's level, so warming acts as abutments "
        "that move together.",
    )  # fmt: skip
    if not bridge.clamped:
        return {"H": -apart}
    settlement, rotation = imposed.settlement, imposed.rotation
    tilt = settlement.sum(settlement.right - settlement.left) / l
    return {"H": -apart} | {
        end: t.define(
            f"theta_{end}", "rad", f"Tilt of the {side} abutment against the line AB",
            rotation.sum(getattr(rotation, side)) + sign * tilt,
        )
        for end, side, sign in (("A", "left", -1), ("B", "right", 1))
    }  # fmt: skip
