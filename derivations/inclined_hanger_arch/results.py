"""The arch's forces from those of the hangers, and the load at the first slack hanger."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Eq, Expr, IndexedBase, Max, Piecewise, S, Symbol

from thrustline.vocabulary import Minimum, Theory

from ..mechanics import force_method as fm
from .arch import EndForces, at, moment, normal_force, shear
from .declarations import Bridge
from .elasticity import Elasticity, Forces

# What a factor is given as if no smaller factor slackens a hanger: results must be finite.
_GREATEST_FACTOR = 1000


@dataclass(frozen=True)
class ArchForces:
    j: Symbol  # a station
    x: IndexedBase
    M: IndexedBase
    N: IndexedBase
    M_head: IndexedBase
    thrust: Symbol
    push: Symbol  # on the abutments


def arch_forces(t: Theory, elasticity: Elasticity, forces: Forces) -> ArchForces:
    t.section("The arch")
    bridge, arch, axis = elasticity.bridge, elasticity.arch, elasticity.layout.axis
    l, h, k, D, x_h = bridge.l, bridge.h, arch.k, forces.D, elasticity.layout.head
    left, right = at(arch.left, h, k), at(arch.right, h, k)
    hangers = (k, 1, 2 * bridge.n - 2)

    def total(x: Expr, force: Callable[[EndForces], Expr]) -> Expr:
        """A section force at x, from the redundants and from every hanger."""
        unit = Piecewise((force(left), x < x_h[k]), (force(right), True))
        return fm.superpose(force(forces.ends), (unit, D[k], hangers))

    def horizontal(ends: EndForces) -> Expr:
        return ends.get("H", 0)

    def moments(tag: str, place: str, index: Symbol, x: Expr) -> IndexedBase:
        unit = t.define(
            f"Mbar{tag}", "m", f"Moment at {place} from a unit force in hanger k",
            Piecewise((moment(axis, left, x), x < x_h[k]), (moment(axis, right, x), True)),
            over=(k, index),
        )  # fmt: skip
        return t.define(
            f"M{tag}", "N*m", f"Moment in the arch at {place}",
            fm.superpose(moment(axis, forces.ends, x), (unit[k, index], D[k], hangers)), over=index,
            says="The redundants and all the hangers act together.",
        )  # fmt: skip

    last = bridge.stations - 1
    j = t.index("j", 0, last, "station")
    x = t.define("x_S", "m", "Position of a station", j * l / last, over=j)[j]
    M, M_head = moments("", "a station", j, x), moments("_head", "a hanger's head", h, x_h[h])
    meaning = "Horizontal force in the arch"
    thrust = t.define("H_c", "N", f"{meaning} at the crown", total(l / 2, horizontal))
    H = t.define("H_x", "N", meaning, total(x, horizontal), over=j)
    V = t.define(
        "V", "N", "Vertical force in the arch", total(x, lambda ends: shear(axis, ends)), over=j
    )
    N = t.define(
        "N", "N", "Normal force in the arch, compression positive",
        normal_force(axis, arch.w, H[j], V[j], x), over=j,
    )  # fmt: skip
    push = t.define(
        "H_R", "N", "Outward push on each abutment, from arch and chord together",
        0 if bridge.tied else H[last] - forces.S[bridge.n],
    )  # fmt: skip
    return ArchForces(j, x.base, M, N, M_head, thrust, push)


def publish(t: Theory, elasticity: Elasticity, forces: Forces, arch: ArchForces) -> IndexedBase:
    """Name the results, and give the middles of the panels."""
    bridge, layout, h, i = (
        elasticity.bridge, elasticity.layout, elasticity.bridge.h, elasticity.bridge.i,
    )  # fmt: skip
    t.section("Hangers and chord")
    middle = t.define("x_mid", "m", "Middle of a panel", (i - S.Half) * layout.dx, over=i)
    t.section("Slack and deflections")
    count = t.sum(Piecewise((1, forces.slack[h] > 0), (0, True)), h)
    t.result("thrust", arch.thrust)
    t.result("x", arch.x)
    t.result("arch_moment", arch.M)
    t.result("arch_normal_force", arch.N, on_request=True)
    t.result("head_x", layout.head)
    t.result("head_moment", arch.M_head)
    t.result("hanger_force", forces.D)
    t.result("hanger_slack", forces.slack)
    t.result("slack_count", t.define("n_s", "1", "Number of slack hangers", count))
    t.result("panel_x", middle)
    t.result("tie_force", forces.S)
    t.result("abutment_thrust", arch.push, on_request=True)
    t.result("node_x", layout.x_m)
    t.result("deflection", forces.deflection)

    pull = elasticity.arch.pull[h]
    to_left, to_right = (t.sum(forces.D[h] * Max(sign * pull, 0), h) for sign in (-1, 1))
    t.balance(
        "The pulls on the deck to the left equal those to the right",
        Eq(forces.S[1] + to_left, forces.S[bridge.n] + to_right),
    )
    return middle


def first_slack(t: Theory, elasticity: Elasticity) -> None:
    t.section("The load at which the first hanger goes slack")
    bridge = elasticity.bridge
    dead, whole = elasticity.taut_forces()
    t.result("taut_hanger_force", whole.base, on_request=True)
    fixed = _factor(t, bridge, "lambda", "the fixed loads", dead, whole)
    t.result("first_slack_factor", fixed, on_request=True)
    least = t.envelope("D_min", "taut_hanger_force", "min")[bridge.h]
    moving = _factor(t, bridge, "nu", "the live load", whole, least)
    t.result("first_slack_live_factor", moving)
    if bridge.slack_hangers:
        t.warn(
            moving < 1,
            "Hangers go slack under the live load. The forces allow for it, but the count of slack "
            "hangers is that without the live load.",
        )


def _factor(
    t: Theory, bridge: Bridge, symbol: str, loads: str, before: Expr, after: Expr
) -> Symbol:
    """The factor on loads that take the taut hangers' forces from `before` to `after`."""
    h, most = bridge.h, _GREATEST_FACTOR
    reached = most * (before - after) > before
    each = t.define(
        symbol, "1", f"Factor on {loads} at which a hanger would lose its force",
        Piecewise((0, before < 0), (before / (before - after), reached), (most, True)), over=h,
        says="Until a hanger goes slack, its force changes in step with the factor. Factors "
        f"beyond {most} are given as that.",
    )  # fmt: skip
    meaning = f"Factor on {loads} at which the first hanger goes slack, up to {most}"
    return t.define(f"{symbol}_min", "1", meaning, Minimum(each[h], (h, 1, 2 * bridge.n - 2)))
