"""Towers that are clamped at their feet, and bent to second order by their moving saddles."""

from dataclasses import dataclass

from sympy import Eq, Expr, IndexedBase, Piecewise, Rational, S, Symbol

from thrustline.vocabulary import Theory

from ..mechanics import three_term
from ..mechanics import three_term_chain as chain
from ..mechanics.three_term import ThreeTerm, cite
from .movement import Cable

_SIDES = (("l", "left"), ("r", "right"))


@dataclass(frozen=True)
class Towers:
    """The cable's `forces` on both, and their `moments` at the heights `z`.

    `resistance` is the force with which they hold the cable back at each panel point.
    """

    z: IndexedBase
    forces: list[Symbol]
    moments: list[IndexedBase]
    resistance: Expr

    def publish(self, t: Theory) -> None:
        t.result("tower_z", self.z, on_request=True)
        for (_, side), F, M in zip(_SIDES, self.forces, self.moments, strict=True):
            t.result(f"{side}_tower_force", F, on_request=True)
            t.result(f"{side}_tower_moment", M, along="tower_z", on_request=True)


def bend(
    t: Theory, cable: Cable, law: three_term.Law, xi: IndexedBase, eta_K: IndexedBase, N: Expr
) -> Towers:
    """Both towers, whose saddles follow the cable's movement `xi`."""
    t.section("Towers")
    layout, tower = cable.layout, cable.given.tower
    height, n_T = tower.height, tower.n
    j = t.index("j", 0, n_T, "tower point")
    dz = t.define("Delta z", "m", "Panel length in a tower", height / n_T)
    z = t.define("z_T", "m", "Height above the tower's foot", j * dz, over=j)
    bar = three_term.bar(t, "tower", tower.EJ, tower.k, n_T, dz, tag="T")
    bending, V_cr, forces, moments = None, None, [], []
    for (tag, side), point in zip(_SIDES, layout.towers, strict=True):
        e = t.define(f"e_{tag}", "m", f"Movement of the {side} saddle to the right", xi[point])
        V = _saddle_load(t, cable, tag, side, point, eta_K, N)
        w = t.unknown(
            f"w_{tag}",
            "m",
            f"Distance of the {side} tower from the vertical through its saddle",
            over=j,
            zero_where=Eq(j, n_T),
        )
        F = t.unknown(f"F_{tag}", "N", f"Horizontal force of the cable on the {side} tower")
        M = t.define(
            f"M_T{tag}",
            "N*m",
            f"Moment in the {side} tower, positive with tension on its left face",
            chain.girder_moment(chain.STANDING, F * (height - z[j]), V, w[j]),
            over=j,
            source=cite("section 5"),
        )
        bending = bending or ThreeTerm(t, bar, law, j, w, M, "K_T")
        equations = [bending.clamped_at_first_point(w, M), Eq(w[0], e)]
        says = f"The {side} tower, with a mirror image below its foot, follows its saddle."
        t.solve([w, F], equations, says=says, source=cite("eq. 8"))
        if V != 0:
            if V_cr is None:
                meaning = "Buckling load of a tower whose saddle is held"
                trial = t.unknown("V", "N", "Any vertical load on a tower")
                unloaded = [equation.subs(V, trial) for equation in equations]
                V_cr = t.critical("V_cr", meaning, trial, [w, F], unloaded)
            _check_buckling(t, side, V, V_cr)
        forces.append(F)
        moments.append(M)
    t.figure("Tower moments", z[j], {"Left": moments[0][j], "Right": moments[1][j]})
    held = ((F, Eq(cable.given.m, point)) for F, point in zip(forces, layout.towers, strict=True))
    return Towers(z, forces, moments, Piecewise(*held, (0, True)))


def _saddle_load(
    t: Theory, cable: Cable, tag: str, side: str, point: Expr, eta_K: IndexedBase, N: Expr
) -> Expr:
    """The axial force that acts on a tower's deflection."""
    layout, chosen = cable.layout, cable.layout.chosen
    if chosen.order == "first":
        return S.Zero
    slopes = []
    for panel, sign, outer in ((point + 1, 1, tag == "r"), (point, -1, tag == "l")):
        if outer and chosen.single:
            slopes.append(cable.given.tower.backstay_slope)
        else:
            moved = eta_K[panel] - eta_K[panel - 1] if chosen.order == "second" else 0
            slopes.append(sign * (cable.dy[panel] + moved) / layout.girder.length(panel))
    meaning = f"Vertical load of the cable on the {side} tower"
    return t.define(f"V_{tag}", "N", meaning, N * sum(slopes))


def _check_buckling(t: Theory, side: str, V: Symbol, V_cr: Symbol) -> None:
    values = {"load": V, "critical": V_cr}
    t.refuse(
        V_cr <= V,
        f"The {side} tower buckles: it carries {{load}}, and its buckling load is {{critical}}.",
        **values,
    )
    t.warn(
        Rational(4, 5) * V_cr < V,
        f"The {side} tower carries {{load}}, close to {{critical}}, at which it buckles with its "
        "saddle held rigidly. The cable holds it less well than that.",
        **values,
    )
