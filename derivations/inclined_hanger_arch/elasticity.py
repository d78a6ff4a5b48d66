"""The elasticity equations (eq. 4), and the active system that satisfies them (eqs. 5 and 6)."""

from dataclasses import dataclass
from typing import Any

from sympy import Add, Eq, Expr, Piecewise, S, oo

from thrustline.vocabulary import Minimum, Theory

from ..mechanics import force_method as fm
from .arch import Arch, EndForces, crown_height, dot, moment, unit_of
from .declarations import Bridge
from .hangers import by_hanger


@dataclass(frozen=True)
class Redundant:
    """A redundant beside the X_r, with the forces that its unit value causes."""

    letter: str
    symbol: str
    unit: str
    meaning: str
    arch: EndForces
    chord: int = 0


@dataclass(frozen=True)
class Gaps:
    """The movements in the determinate system: of X_r, and of each single redundant."""

    nodes: Any
    singles: dict[str, Any]


class Elasticity:
    """Defines the flexibilities, and then writes the equations for any loading."""

    def __init__(self, t: Theory, bridge: Bridge, arch: Arch) -> None:
        self.t, self.bridge, self.arch = t, bridge, arch
        self.singles = _single_redundants(t, bridge)
        self.s = t.index("s", 1, t["n"] - 1, "inner node")
        t.section("Flexibilities")
        self._define_unit_chord_force()
        self.chord = fm.bars(t["E"] * t["F_z"], t["Delta x"], (t["i"], 1, t["n"]))
        self.hanger = fm.bars(t["E_D"] * t["F_D"], t["L"][t["h"]])
        self._define_flexibilities()

    def at_node(self, along_hanger: Any, node: Any = None) -> Expr:
        """What X = 1 at a node makes of a formula over the hangers, such as their movements."""
        t, node = self.t, self.t["r"] if node is None else node
        left, right = (along_hanger.xreplace({t["h"]: 2 * node - step}) for step in (1, 0))
        return t["kappa''"][node] * right - t["kappa'"][node] * left

    def stretch(self, D: Any) -> Expr:
        """The movement along hanger h from these hanger forces, in the determinate system."""
        t, h, k = self.t, self.t["h"], self.t["k"]
        return t.sum(t["f_a"][h, k] * D[k], k) + t["f_D"][h] * D[h]

    def load_gaps(self, P: Any, case: str, cause: str) -> Gaps:
        """From the loads `P` on the inner nodes; `case` ends the symbols."""
        t, r, h = self.t, self.t["r"], self.t["h"]
        D = t.define(
            f"D_{case}", "N", f"Hanger force from {cause}, in the determinate system",
            by_hanger(t, t["mu'"][r] * P, t["mu''"][r] * P), over=h,
            source=self.bridge.paper("eq. 1"),
        )  # fmt: skip
        along = t.define(
            f"e_{case}", "m", f"Movement along a hanger from {cause}", self.stretch(D), over=h
        )
        nodes = t.define(
            f"delta_{case}", "m", f"Gap at X from {cause}", self.at_node(along[h]), over=r
        )
        singles = {
            Z.letter: self._single_gap(
                Z, case, cause, t.sum(dot(Z.arch, self.arch.moves) * D[h], h) if Z.arch else 0
            )
            for Z in self.singles
        }
        return Gaps(nodes[r], singles)

    def imposed_gaps(self) -> Gaps:
        """From temperature and the movement of the supports."""
        t, bridge, h, r = self.t, self.bridge, self.t["h"], self.t["r"]
        cause, source = "temperature and support movement", bridge.paper("eq. 4")
        movements = _support_movements(t, bridge)

        def supports(arch: EndForces, chord: Any = 0) -> Expr:
            reactions = {**arch, "H": arch.get("H", 0) - chord}
            return fm.support_work((reactions.get(end, 0), by) for end, by in movements.items())

        warming, shrinkage = bridge.hanger_warming, bridge.shrinkage
        strain = t.define(
            "epsilon_D", "1", "Free strain of the hangers, beyond that of arch and chord",
            t["alpha_t"] * warming.sum(warming.change) + shrinkage.sum(shrinkage.strain),
        )  # fmt: skip
        thrust = {"H": self.arch.right.get("H", 0)}
        along = t.define(
            "e_t", "m", f"Movement along a hanger from {cause}",
            fm.strain_work({self.hanger: 1}, {self.hanger: strain}) + supports(thrust), over=h,
        )  # fmt: skip
        last_panel = t["Sbar"][t["n"], r] if bridge.cut_chord else 0
        nodes = t.define(
            "delta_t", "m", f"Gap at X from {cause}",
            self.at_node(along[h]) + supports({}, last_panel), over=r, source=source,
        )  # fmt: skip
        singles = {
            Z.letter: self._single_gap(Z, "t", cause, supports(Z.arch, Z.chord))
            for Z in self.singles
        }
        return Gaps(nodes[r], singles)

    def unknowns(self, case: str, cause: str) -> list[Any]:
        """Further redundants of the same kinds, for another loading."""
        t = self.t
        return [
            t.unknown(f"X_{case}", "N", f"X {cause}", over=t["r"]),
            *(
                t.unknown(f"{Z.symbol}{'' if '_' in Z.symbol else '_'}{case}", Z.unit,
                          f"{Z.symbol} {cause}")
                for Z in self.singles
            ),
        ]  # fmt: skip

    def equations(self, unknowns: list[Any], *gaps: Gaps) -> list[Any]:
        """Eq. 4 for the X_r, and then for each single redundant."""
        t, r, s = self.t, self.t["r"], self.s
        X, *values = unknowns
        singles, nodes = list(zip(self.singles, values, strict=True)), (s, 1, t["n"] - 1)
        rows = [
            fm.elasticity_equation(
                Add(*(gap.nodes for gap in gaps)),
                (t["delta"][r, s], X[s], nodes),
                *((t[f"delta_{Z.letter}"][r], value) for Z, value in singles),
            )
        ]
        rows += [
            fm.elasticity_equation(
                Add(*(gap.singles[own.letter] for gap in gaps)),
                (t[f"delta_{own.letter}"][s], X[s], nodes),
                *((self.between[own.letter, Z.letter], value) for Z, value in singles),
            )
            for own in self.singles
        ]
        return rows

    def _single_gap(self, Z: Redundant, case: str, cause: str, formula: Any) -> Any:
        if formula == 0:
            return S.Zero
        unit = "m" if Z.unit == "N" else "rad"
        meaning = f"Gap at {Z.symbol} from {cause}"
        return self.t.define(f"delta_{Z.letter}{case}", unit, meaning, formula)

    def _define_unit_chord_force(self) -> None:
        t, i, r = self.t, self.t["i"], self.t["r"]
        force = Piecewise((1, i <= r), (0, True))
        says = "X pulls on the panels between its node and the left springing."
        if self.bridge.cut_chord:
            force -= Piecewise((1, 2 * r > t["n"]), (0, True))
            says = "X goes to the springing on its own side of the cut."
        t.define(
            "Sbar", "1", "Force in panel i from X = 1 at node r", force, over=(i, r), says=says
        )

    def _define_flexibilities(self) -> None:
        t, s, arch, chord = self.t, self.s, self.arch, self.chord
        r, h, k, i, S_1 = t["r"], t["h"], t["k"], t["i"], t["Sbar"]
        own = t.define(
            "f_D", "m/N", "Stretch of a hanger under unit force",
            fm.work({self.hanger: 1}, {self.hanger: 1}), over=h,
        )  # fmt: skip
        along = t.define(
            "f_X", "m/N", "Movement of the arch along hanger h from X = 1 at node s",
            self.at_node(t["f_a"][k, h], s).xreplace({k: h}), over=(h, s),
        )  # fmt: skip
        stretch = t["kappa'"][r] ** 2 * own[2 * r - 1] + t["kappa''"][r] ** 2 * own[2 * r]
        pair = t.define("f_P", "m/N", "Gap at X from its own hangers' stretch", stretch, over=r)
        t.define(
            "delta", "m/N", "Gap at X at node r from X = 1 at node s",
            self.at_node(along[h, s])
            + Piecewise((pair[r], Eq(r, s)), (0, True))
            + fm.work({chord: S_1[i, r]}, {chord: S_1[i, s]}),
            over=(r, s), says="The arch, the hangers and the chord each add their work.",
            source=self.bridge.paper("eq. 4"),
        )  # fmt: skip
        self.between: dict[tuple[str, str], Any] = {}
        for number, Z in enumerate(self.singles):
            t.define(
                f"delta_{Z.letter}", unit_of(Z.letter), f"Gap at X from {Z.symbol} = 1",
                self.at_node(dot(Z.arch, arch.moves))
                + fm.work({chord: S_1[i, r]}, {chord: Z.chord}),
                over=r,
            )  # fmt: skip
            for other in self.singles[: number + 1]:
                pair = other.letter, Z.letter
                value = arch.work(other.arch, Z.arch)
                value += fm.work({chord: other.chord}, {chord: Z.chord}).doit()
                if value != 0:
                    meaning = f"Gap at {other.symbol} from {Z.symbol} = 1"
                    value = t.define(f"delta_{''.join(pair)}", unit_of(*pair), meaning, value)
                self.between[pair] = self.between[pair[::-1]] = value


def solve_active_system(t: Theory, elasticity: Elasticity) -> tuple[Gaps, Gaps]:
    """Solve for the redundants, and give the gaps of the loads and of the imposed movements."""
    bridge, r = elasticity.bridge, t["r"]
    t.section("Gaps in the determinate system")
    gaps = elasticity.load_gaps(t["P"][r], "0", "the loads"), elasticity.imposed_gaps()

    t.section("The active system" if bridge.slack_hangers else "The redundants")
    singles = [t.unknown(Z.symbol, Z.unit, Z.meaning) for Z in elasticity.singles]
    unknowns = [t["X"], *singles]
    equations = elasticity.equations(unknowns, *gaps)
    if not bridge.slack_hangers:
        says = "The redundants close the gaps."
        t.solve(unknowns, equations, says=says, source=bridge.paper("eq. 4"))
        return gaps
    P = t["P"][r]
    least = t.define("P_min", "N", "Least load on an inner node", Minimum(P, (r, 1, t["n"] - 1)))
    t.refuse(
        least < 0,
        "A deck node is lifted (its load is {load}), and hangers that go slack cannot hold it "
        "down: the structure is a mechanism.",
        load=least,
    )
    t.warn(
        Eq(least, 0),
        "A deck node has no load, so that neither of its hangers has any force. Its deflection is "
        "the lowest that they allow.",
    )
    t.complementarity(
        unknowns,
        equations,
        bounds=[(t["X_min"][r], t["X_max"][r]), *[(-oo, oo)] * len(singles)],
        says="Where both hangers of a node are taut, its gap closes. Elsewhere X stays at the "
        "limit at which one is slack, and the gap stays open in the sense that loosens that one.",
        source=bridge.paper("eqs. 4 to 6"),
    )
    t.define(
        "delta_X", "m", "Gap that is left at X", equations[0].lhs, over=r,
        source=bridge.paper("eq. 6"),
    )  # fmt: skip
    return gaps


def _single_redundants(t: Theory, bridge: Bridge) -> list[Redundant]:
    if bridge.system == "tied":
        return [Redundant("H", "H", "N", "Force in the tie's last panel", {"H": 1}, chord=1)]
    singles = []
    for end, side in (("A", "left"), ("B", "right")) if bridge.clamped else ():
        forces = {end: S.One}
        if bridge.crown_hinge:
            forces["H"] = moment(t, forces, t["l"] / 2) / crown_height(t)
        singles.append(Redundant(end, f"M_{end}", "N*m", f"Moment at the {side} springing", forces))
    if not bridge.crown_hinge:
        singles.append(Redundant("H", "H", "N", "Thrust at the right springing", {"H": 1}))
    if not bridge.cut_chord:
        singles.append(Redundant("Z", "Z", "N", "Force in the chord's last panel", {}, chord=1))
    return singles


def _support_movements(t: Theory, bridge: Bridge) -> EndForces:
    """How far the supports move in the direction of each end force."""
    if bridge.system == "tied":
        return {}  # it rests on them as a simple beam, and expands freely
    l, spread, warming, shrinkage = t["l"], bridge.spread, bridge.warming, bridge.shrinkage
    free = t["alpha_t"] * warming.sum(warming.change) - shrinkage.sum(shrinkage.strain)
    apart = t.define(
        "Delta l_0", "m", "Spread of the abutments, less the structure's free expansion",
        spread.sum(spread.distance) - free * l,
        says="Free expansion keeps the shape and the deck's level, so warming acts as abutments "
        "that move together.",
    )  # fmt: skip
    if not bridge.clamped:
        return {"H": -apart}
    settlement, rotation = bridge.settlement, bridge.rotation
    tilt = settlement.sum(settlement.right - settlement.left) / l
    return {"H": -apart} | {
        end: t.define(
            f"theta_{end}", "rad", f"Tilt of the {side} abutment against the line AB",
            rotation.sum(getattr(rotation, side)) + sign * tilt,
        )
        for end, side, sign in (("A", "left", -1), ("B", "right", 1))
    }  # fmt: skip
