"""How a solution is published, checked and drawn."""

from itertools import pairwise

from sympy import Abs, Eq, Expr, IndexedBase, Max, Piecewise, Rational

from thrustline.vocabulary import Maximum

from ..mechanics import simple_beam, stability
from . import between
from .actions import SUPPORTS
from .bridge import Bridge
from .solution import Solution

# A hanger force below this share of the loads and the thrust is rounding, and no compression.
_ROUNDING = Rational(1, 10**8)


def publish(b: Bridge, found: Solution, panel: between.Panel) -> None:
    t, p, h = b.t, b.p, b.h
    girder, arch = found.M_V, found.M_B
    t.section("Further quantities")
    if b.continuous:
        girder = t.define(
            "M_G", "N*m", "Moment in the whole girder", b.under_arch(p, girder[p], found.M[p]),
            over=p, says="At a pier this is the moment on the main span's side of the joint.",
        )  # fmt: skip
        meaning = "Moment in the arch, and 0 in the side spans"
        arch = t.define("M_A", "N*m", meaning, b.under_arch(p, arch[p], 0), over=p)
    deflection = _settled(b, found.delta)
    t.result("thrust", found.H)
    t.result("x", b.x)
    t.result("girder_moment", girder)
    t.result("arch_moment", arch)
    t.result("deflection", deflection)
    t.result("hanger_x", t.define("x_S", "m", "Position of a hanger", b.x[b.foot], over=h))
    t.result("hanger_force", found.S)
    middle = t.define("x_N", "m", "Middle of a panel of the arch", b.x[b.i] - b.a / 2, over=b.i)
    t.result("arch_panel_x", middle, on_request=True)
    t.result("arch_normal_force", found.N, on_request=True)
    t.constant_between(found.N[b.i], b.x[b.i - 1], b.x[b.i])
    if b.continuous:
        left = Eq(b.side, 1)
        where = Piecewise((b.x[b.first], left), (b.x[b.last], True))
        t.result("pier_x", t.define("x_R", "m", "Position of a pier", where, over=b.side))
        moments = Piecewise((found.piers[0], left), (found.piers[1], True))
        meaning = "Moment in the side span at its pier"
        t.result("pier_moment", t.define("M_R", "N*m", meaning, moments, over=b.side))
    _reactions(b, found)
    _greatest_forces(b, found)
    _warn(b, found)
    _stresses(b, found, *between.extremes(b, found, panel, deflection))
    _draw(b)
    moments = {"Girder": girder[p], "Arch": arch[p]}
    t.figure("Moments, sagging positive", b.x[p], moments, downward=True)
    t.figure("Hanger forces", b.x[b.foot], {"Force": found.S[h]}, style="bars")
    t.figure("Deflection", b.x[p], {"Girder": deflection[p]}, downward=True)


def balance(b: Bridge, found: Solution) -> None:
    t, h, on = b.t, b.h, b.actions
    t.section("Further quantities")
    load = simple_beam.nodal_load(b.x[b.foot], b.a, on.point, on.uniform) + on.g * b.a
    P = t.define("P_S", "N", "Load at a hanger's foot, by the lever rule", load, over=h)
    left, right = (
        (found.balanced.subs(b.m, inner) - found.balanced.subs(b.m, end)) / b.a
        for inner, end in ((b.first + 1, b.first), (b.last - 1, b.last))
    )
    t.balance(
        "The hangers and the shear in the girder's end panels carry the loads between them.",
        Eq(t.sum(found.S[h], h) + left + right, t.sum(P[h], h)),
    )


def _settled(b: Bridge, delta: IndexedBase) -> IndexedBase:
    p, sunk = b.p, list(b.actions.settlements.values())
    chord = between.line((sunk[0], sunk[1]), b.xi[p])
    if b.continuous:
        left, right = (unit[p] for unit in b.unit_moments)
        ends = sunk[0] * Max(1 - p / b.first, 0) + sunk[3] * Max(p - b.last, 0) / b.first
        chord = sunk[1] * left + sunk[2] * right + ends
    return b.t.define(
        "delta_G", "m", "Deflection of the girder, with any settlement", delta[p] + chord, over=p,
        says="Settlement tilts the chord of each span."
        + " On two supports it causes no force." * (not b.continuous),
    )  # fmt: skip


def _reactions(b: Bridge, found: Solution) -> None:
    """Those of one simple beam of the whole length, and of what the piers change in its moments."""
    t, on, L = b.t, b.actions, b.L
    changes = [0, *(M - M_L for M, M_L in zip(found.piers, b.over_piers, strict=True)), 0]
    shears = [
        (changes[k + 1] - changes[k]) / span + found.added.shears[k]
        for k, span in enumerate(b.spans)
    ]
    weight, crown = t.sum(b.G[b.h], b.h), b.x_A + b.l / 2
    left, right = (
        simple_beam.reaction(lever, on.point, on.uniform) + on.g * L / 2 + weight * lever(crown)
        for lever in (lambda x: 1 - x / L, lambda x: x / L)
    )
    forces = [left + shears[0], *(b - a for a, b in pairwise(shears)), right - shears[-1]]
    springing = on.g_B * b.arch_length.subs(b.i, b.last) / 2
    for key, force in zip(on.settlements, forces, strict=True):
        letter, where = SUPPORTS[key]
        force += springing if key in ("left", "right") else 0
        t.result(f"{key}_reaction", t.define(f"R_{letter}", "N", f"Reaction at {where}", force))


def _greatest_forces(b: Bridge, found: Solution) -> None:
    tie = Abs(found.H + found.added.tie)
    for name, symbol, member, size in (
        ("normal", "N_max", "the arch", b.greatest(Abs(found.N[b.i]), b.i)),
        ("tie", "T_max", "the girder", b.greatest(tie, b.i)),
        ("hanger", "S_max", "a hanger", b.greatest(Abs(found.S[b.h]), b.h)),
    ):
        meaning = f"Greatest normal force in {member}"
        b.t.result(f"greatest_{name}_force", b.t.define(symbol, "N", meaning, size))


def _warn(b: Bridge, found: Solution) -> None:
    t, point, uniform = b.t, b.actions.point, b.actions.uniform
    strips = Abs(uniform.intensity) * (uniform.to - uniform.from_)
    size = point.sum(Abs(point.force)) + uniform.sum(strips) + Abs(found.H)
    with t.unworked():
        noise = t.define("S_tol", "N", "Hanger force that is only rounding", _ROUNDING * size)
    t.warn(
        found.S[b.h] < -noise,
        "A hanger is in compression under these loads. The results hold only if it can push, or "
        "if a load left out of this case keeps it taut.",
    )
    meaning = "Greatest deflection of a panel point, without the settlement"
    greatest = t.define("delta_max", "m", meaning, b.greatest(Abs(found.delta[b.p]), b.p))
    stability.warn_of_large_deflection(t, greatest, b.l, b.f)


def _stresses(b: Bridge, found: Solution, M_B: Expr, M_V: Expr) -> None:
    t, i, q, s = b.t, b.i, b.q, b.s
    t.section("Stresses")
    t.limit("Stresses are elastic, in sections that take tension and compression alike.")
    allowed = t.input(
        "allowable_stress", "sigma_a", "Pa", "Allowable stress in arch and girder",
        above=0, optional=True, example="210 MPa",
    )  # fmt: skip
    tie = b.under_arch(q, (found.H + found.added.tie).subs(i, q), 0)
    for member, letter, panel, mean, moment, growth, example in (
        ("arch", "B", i, found.N[i] / b.F_arch, M_B, b.growth, "0.027 m^3"),
        ("girder", "V", q, tie / b.F_V[q], M_V, 1, "0.08 m^3"),
    ):
        W = t.input(
            f"{member}_section_modulus", f"W_{letter}", "m^3",
            f"Section modulus of the {member}, to its farther edge",
            above=0, optional=True, over=panel, example=example,
        )  # fmt: skip
        edge = Abs(mean) + Abs(moment) / (W[panel] * growth)
        stress = Maximum(edge, (s, 0, 1), (panel, *b.limits[panel]))
        stress = t.define(f"sigma_{letter}", "Pa", f"Greatest edge stress in the {member}", stress)
        t.result(f"greatest_{member}_stress", stress)
        meaning = f"Greatest stress in the {member} over the allowable"
        t.check(f"{member}_stress_check", t.define(f"u_{letter}", "1", meaning, stress / allowed))


def _draw(b: Bridge) -> None:
    sketch, x, y, f, A = b.t.sketch, b.x, b.y, b.f, b.x_A
    sketch.line(x[b.m], y[b.m])
    sketch.line(x[b.p], 0)
    sketch.bars((x[b.foot], 0), (x[b.foot], y[b.foot]))
    sketch.support(A, 0, "pin")
    for position in (0, A + b.l, b.L) if b.continuous else (b.l,):
        sketch.support(position, 0, "roller")
    sketch.dimension(b.l, (A, -b.l / 10), (A + b.l, -b.l / 10))
    sketch.dimension(f, (b.L + b.l / 20, 0), (b.L + b.l / 20, f))
    sketch.deck(0)
    sketch.dead_load(b.actions.g, 0, b.L)
    sketch.dead_load(b.actions.g_B, A, A + b.l, name="per metre of the arch:")
    sketch.numbers(b.p, x[b.p])
    sketch.numbers(b.q, (x[b.q - 1] + x[b.q]) / 2)
    sketch.numbers(b.h, x[b.foot])
    sketch.axis("x", (0, 0), "right")
    sketch.axis("xi", (A, 0), "right", unit=b.l)
    sketch.axis("y", (0, 0), "up")
    sketch.axis("delta", (0, 0), "down")
