"""What the theory publishes, and the load at the first slack hanger."""

from sympy import Abs, Eq, Expr, IndexedBase, Max, Piecewise, S, Symbol

from thrustline.vocabulary import Maximum, Minimum, Theory

from ..mechanics import stability
from .declarations import Bridge
from .elasticity import Elasticity, Forces, settled
from .hangers import Layout
from .statics import Pieces, Stations

# What a factor is given as if no smaller factor slackens a hanger: results must be finite.
_GREATEST_FACTOR = 1000


def publish(
    t: Theory, bridge: Bridge, layout: Layout, forces: Forces, arch: Stations
) -> IndexedBase:
    """Name the results at stations, hangers and nodes, and give the middles of the panels."""
    h, i, j, m = bridge.h, bridge.i, arch.j, bridge.m
    t.section("Further results")
    with t.unworked():
        middle = t.define("x_mid", "m", "Middle of a panel", (i - S.Half) * layout.dx, over=i)
    count = t.sum(Piecewise((1, forces.slack[h] > 0), (0, True)), h)
    t.result("thrust", arch.thrust)
    t.result("x", arch.x)
    t.result("arch_moment", arch.M)
    t.result("arch_normal_force", arch.N, on_request=True)
    if forces.beam:
        moment = forces.beam.moment(arch.x[j])
        t.result("tie_moment", t.define("M_z", "N*m", "Moment in the tie", moment, over=j))
    t.result("head_x", layout.head)
    t.result("head_moment", arch.M_head)
    t.result("hanger_force", forces.D)
    t.result("hanger_slack", forces.slack)
    t.result("slack_count", t.define("n_s", "1", "Number of slack hangers", count))
    t.result("panel_x", middle)
    t.result("tie_force", forces.S)
    t.result("abutment_thrust", arch.push, on_request=True, listed=not bridge.tied)
    t.result("node_x", layout.x_m)
    t.result("deflection", forces.deflection)
    _reactions(t, bridge, forces)
    with t.unworked():
        sag = Maximum(Abs(forces.deflection[m] - settled(bridge, m)), (m, 0, bridge.n))
        sag = t.define("eta_max", "m", "Greatest deflection of a node, in size", sag)
    stability.warn_of_large_deflection(t, sag, bridge.l, bridge.f)
    return middle


def extremes(t: Theory, bridge: Bridge, layout: Layout, forces: Forces, pieces: Pieces) -> None:
    t.section("Further results")
    h, i, n, tau, x = bridge.h, bridge.i, bridge.n, pieces.tau, pieces.x
    for name, symbol, member, size in (
        ("normal", "N_max", "the arch", pieces.peaks.greatest(Abs(pieces.peaks.N))),
        ("tie", "S_max", "the chord", Maximum(Abs(forces.S[i]), (i, 1, n))),
        ("hanger", "D_max", "a hanger", Maximum(Abs(forces.D[h]), (h, 1, 2 * n - 2))),
    ):
        meaning = f"Greatest normal force in {member}, in size"
        t.result(f"greatest_{name}_force", t.define(symbol, "N", meaning, size))
    t.extremes("arch_moment", pieces.anywhere.M, (tau, 0, 1), at=x)
    t.extremes("arch_normal_force", pieces.anywhere.N, (tau, 0, 1), at=x)
    if forces.beam:
        x = (i - 1 + tau) * layout.dx
        t.extremes("tie_moment", forces.beam.moment(x), (tau, 0, 1), at=x)
        t.extremes("deflection", forces.beam.deflection(x), (tau, 0, 1), at=x)
    else:
        t.extremes(
            "deflection",
            left_out="The lever rule leaves out the deck's own moment and deflection between its "
            'nodes. For those, assume tie = "pinned-beam" or "rigid-beam".',
        )


def _reactions(t: Theory, bridge: Bridge, forces: Forces) -> None:
    l, point, uniform = bridge.l, bridge.point, bridge.uniform
    tie = forces.beam.ends if forces.beam else {}
    held = {end: forces.ends[end] + tie.get(end, 0) if bridge.clamped else 0 for end in "AB"}
    strip, middle = (
        uniform.intensity * (uniform.to - uniform.from_),
        (uniform.from_ + uniform.to) / 2,
    )
    for side, end, far, arm in (("left", "A", "B", lambda x: l - x), ("right", "B", "A", S)):
        turning = point.sum(point.force * arm(point.at)) + uniform.sum(strip * arm(middle))
        force = bridge.g * l / 2 + (turning + held[far] - held[end]) / l
        meaning = f"Vertical reaction at the {side} support, upward"
        t.result(f"{side}_reaction", t.define(f"R_{end}", "N", meaning, force))


def balance(t: Theory, bridge: Bridge, forces: Forces, pull: Expr) -> None:
    h = bridge.h
    to_left, to_right = (t.sum(forces.D[h] * Max(sign * pull, 0), h) for sign in (-1, 1))
    t.balance(
        "The pulls on the deck to the left equal those to the right",
        Eq(forces.S[1] + to_left, forces.S[bridge.n] + to_right),
    )


def first_slack(t: Theory, elasticity: Elasticity) -> None:
    t.section("The load at which the first hanger goes slack")
    bridge = elasticity.bridge
    dead, whole = elasticity.taut_forces()
    t.result("taut_hanger_force", whole.base, on_request=True)
    fixed = _factor(t, bridge, "lambda", "the fixed loads", dead, whole)
    t.result("first_slack_factor", fixed, on_request=True, least=True)
    least = t.envelope("D_min", "taut_hanger_force", "min")[bridge.h]
    moving = _factor(t, bridge, "nu", "the live load", whole, least)
    t.result("first_slack_live_factor", moving, least=True)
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
