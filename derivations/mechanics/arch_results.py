"""From the redundants of an arch to its section forces, reactions, deflections and drawings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sympy import Abs, Eq, Integral, Piecewise

from thrustline.vocabulary import Theory

from . import arch_stability
from .arch_actions import Forces
from .arch_analysis import Analysis, normal_force, shear_force


@dataclass(frozen=True)
class Stations:
    """Entries at the station `i`."""

    i: Any
    xi: Any
    x: Any
    H: Any
    M: Any
    N: Any


def station_index(t: Theory) -> Any:
    meaning = "Equally spaced sections, both springings included"
    count = t.input(
        "stations", "n_s", "1", meaning, integer=True, at_least=2, at_most=5001, default=25
    )
    return t.index("i", 0, count - 1, "station")


def per_station(t: Theory, i: Any) -> Callable[..., Any]:
    """`t.define` for arrays over the stations, which gives the entry at the station i."""
    return lambda *args, **cited: t.define(*args, over=i, **cited)[i]


def publish(t: Theory, solved: Analysis, i: Any) -> Stations:
    links = arch_stability.examine(t, solved)
    t.result("thrust", solved.redundants["x"])
    stations = _section_forces(t, solved, i)
    t.result("hinge_shear", solved.redundants["y"])
    _reactions(t, solved)
    arch_stability.warn_of_deflection(links, _deflections(t, solved, stations))
    t.result("thrust_denominator", solved.N, on_request=True)
    t.result("axial_ratio", solved.mu, on_request=True)
    _sketch(t, solved)
    return stations


def _section_forces(t: Theory, solved: Analysis, i: Any) -> Stations:
    t.section("Section forces")
    arch, book, last = solved.arch, solved.book, t["stations"] - 1
    define = per_station(t, i)
    x = define("x", "m", "Position from the left springing", arch.l * i / last)
    xi = define("xi_s", "1", "Position of a station as ξ", 1 - 2 * i / last)
    depth = define("y_G", "m", "Depth of the axis below G", arch.depth(xi))
    H_0, V_0, M_0 = (force(xi) for force in vars(solved.actions.forces).values())
    M_0 = define("M_c", "N*m", "Moment in the cantilever", M_0)
    final = solved.final(Forces(H_0, V_0, M_0), depth, arch.arm(xi))
    says = "The redundants add their moments to that in the cantilever."
    M = define("M", "N*m", "Moment", final.M, says=says, source=book("eq. I-15"))
    H = define("H", "N", "Horizontal force", final.H)
    V = define("V", "N", "Vertical shear", final.V)
    tan_phi = define("tan phi_s", "1", "Slope of the axis, rising to the right", arch.tan_phi(xi))
    resolved = Forces(H, V, M), tan_phi, arch.cos_phi(xi)
    source = book("I § 1")
    N = define(
        "N", "N", "Normal force, compression positive", normal_force(*resolved), source=source
    )
    across = shear_force(*resolved) + N * solved.turn(xi)
    Q = define("Q", "N", "Shear normal to the axis", across, source=source)
    height = define("z", "m", "Height of the axis above the left springing", arch.y_A - depth)
    line = define(
        "z_t",
        "m",
        "Height of the line of thrust; that of the axis where there is no thrust",
        height + Piecewise((M / H, 10**6 * Abs(H) * arch.l > Abs(M)), (0, True)),
        says="The resultant crosses the vertical of a station M / H above the axis.",
        source=book("II § 3"),
    )
    t.result("x", x.base)
    t.result("moment", M.base)
    further = {"normal_force": N, "shear": Q, "axis_height": height, "axis_slope": tan_phi}
    for name, entry in (further | {"thrust_line": line}).items():
        t.result(name, entry.base, on_request=True)
    t.figure("Moment, sagging positive", x, {"Moment": M}, downward=True)
    t.figure("Normal force, compression positive", x, {"Normal force": N})
    t.figure("Shear", x, {"Shear": Q})
    t.figure("Line of thrust", x, {"Axis": height, "Line of thrust": line})
    return Stations(i, xi, x, H, M, N)


def _reactions(t: Theory, solved: Analysis) -> None:
    t.section("Reactions")
    found = []
    for side, end, up, forces in zip(
        ("left", "right"), "AB", (1, -1), solved.at_abutments, strict=True
    ):
        moment = 0 if solved.how.pinned else forces.M
        at = f"at the {side} springing"
        H = t.define(f"H_{end}", "N", f"Horizontal reaction {at}, towards the span", forces.H)
        V = t.define(f"V_{end}", "N", f"Vertical reaction {at}, upward", up * forces.V)
        M = t.define(f"M_{end}", "N*m", f"Moment in the abutment {at}", moment)
        for name, value in (("thrust", H), ("reaction", V), ("moment", M)):
            t.result(f"{side}_{name}", value, on_request=True)
        found.append(Forces(H, V, M))
    _balances(t, solved, *found)


def _balances(t: Theory, solved: Analysis, A: Forces, B: Forces) -> None:
    arch, kinds = solved.arch, solved.actions.kinds
    point, strip, push, brake = kinds.point, kinds.uniform, kinds.horizontal, kinds.braking
    xi, l = arch.xi, arch.l

    def dead(lever: Any) -> Any:
        return Integral(arch.dead_load(xi) * lever * l / 2, (xi, -1, 1))

    def height(x: Any) -> Any:
        return arch.y_A - arch.y(arch.xi_at(x))

    weight = strip.intensity * (strip.to - strip.from_)
    t.balance(
        "The vertical reactions carry all the loads.",
        Eq(A.V + B.V, dead(1) + point.sum(point.force) + strip.sum(weight)),
    )
    t.balance(
        "The horizontal forces balance.",
        Eq(B.H, A.H + push.sum(push.force) + brake.sum(brake.force)),
    )
    overturning = (
        dead(arch.x_at(xi))
        + point.sum(point.force * point.at)
        + strip.sum(weight * (strip.from_ + strip.to) / 2)
        + push.sum(push.force * height(push.at))
        + brake.sum(brake.force * (height(brake.at) + brake.height))
        - kinds.moment.sum(kinds.moment.moment)
        + solved.couples
    )
    t.balance(
        "The moments about the left springing balance.",
        Eq(B.V * l + B.H * (arch.y_A - arch.y_B) + B.M - A.M, overturning),
    )


def _deflections(t: Theory, solved: Analysis, at: Stations) -> Any:
    t.section("Deflections")
    book, says = solved.book, "A unit load on the cantilever gives the deflection by its work."
    sinking = solved.movement("g")
    crown = t.define(
        "w_G", "m", "Deflection of the crown", sinking, says=says, source=book("I § 8")
    )
    t.result("crown_deflection", crown)
    if solved.how.crown_hinge:
        meaning = "Turn in the crown hinge, opening at the bottom"
        turn = t.define("gamma", "rad", meaning, -solved.movement("z"), source=book("eq. I-32"))
        t.result("hinge_rotation", turn, on_request=True)
    formula = solved.deflection(at.xi, t["y_G"][at.i])
    line = t.define("w_s", "m", "Deflection", formula, over=at.i, source=book("I § 8"))
    t.result("deflection", line, on_request=True)
    t.figure("Deflection", at.x, {"Deflection": line[at.i]}, downward=True)
    return crown


def _sketch(t: Theory, solved: Analysis) -> None:
    arch, sketch = solved.arch, t.sketch
    xi = 1 - t.index("i_d", 0, 96, "point of the drawing") / 48
    sketch.line(arch.x_at(xi), arch.y_A - arch.y(xi))
    for x, height in ((0, 0), (arch.l, arch.y_A - arch.y_B)):
        sketch.support(x, height, "pin" if solved.how.pinned else "fixed")
    if solved.how.crown_hinge:
        sketch.hinge(arch.x_at(arch.xi_G), arch.y_A)
    below = (arch.y_A - arch.y_B - Abs(arch.y_A - arch.y_B)) / 2 - arch.l / 12
    sketch.dimension(arch.l, (0, below), (arch.l, below))
    top = arch.y_A - arch.y(0) + Abs(arch.y_A - arch.y_B) / 4
    sketch.deck(top + arch.l / 30)
