"""Moments and deflection between the panel points, by the share s of a panel."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Expr, IndexedBase, S, integrate

from ..mechanics import simple_beam
from ..mechanics.force_method import Ends
from .bridge import Bridge
from .members import ends, girder_ends
from .solution import Solution

_LEVER_RULE = (
    "Loads reach a bowstring's hangers by the lever rule, so the girder's own {} between them is "
    "left out."
)


@dataclass(frozen=True)
class Panel:
    """The girder's panel q as a simple beam under its own loads: moment, and EJ times sag."""

    moment: Expr
    sag: Expr


def line(at_ends: Ends, s: Expr) -> Expr:
    return at_ends[0] * (1 - s) + at_ends[1] * s


def sag(curvature: Expr, s: Expr) -> Expr:
    """The deflection of a simple beam of unit length, whose curvature is a polynomial in s."""
    free = integrate(curvature.expand(), s, s)
    return (s * free.subs(s, 1) - free).factor()


def loaded_panel(b: Bridge) -> Panel:
    t, q, s, dx, on = b.t, b.q, b.s, b.dx, b.actions
    at, start, end = b.places
    t.section("Between the panel points")

    def total(of_load: Callable[..., Expr], of_strip: Callable[..., Expr], whole: Expr) -> Expr:
        strips = on.uniform.sum(on.uniform.intensity * of_strip(s, start, end, 1))
        return on.point.sum(on.point.force * of_load(s, at, 1)) + dx * (strips + on.g * whole)

    parabola = s * (1 - s) / 2
    moment = total(simple_beam.moment_from_unit_load, simple_beam.moment_from_unit_strip, parabola)
    bent = total(simple_beam.sag_from_unit_load, simple_beam.sag_from_unit_strip, sag(parabola, s))
    of = "of a panel as a simple beam under its own loads"
    return Panel(
        t.define("m_0", "N*m", f"Moment {of}", dx * moment, of=(q, s))(q, s),
        t.define("D_0", "N*m^3", f"EJ times the sag {of}", dx**3 * bent, of=(q, s))(q, s),
    )


def girder_moment(b: Bridge, found: Solution, panel: Panel) -> Expr:
    return line(girder_ends(b, found.M, found.M_V), b.s) + panel.moment + found.added.girder_moment


def arch_moment(b: Bridge, found: Solution) -> Expr:
    return line(ends(found.M_B, b.i), b.s) + found.added.arch_moment


def extremes(
    b: Bridge, found: Solution, panel: Panel, deflection: IndexedBase
) -> tuple[Expr, Expr]:
    """Say what the results are between their entries, and give the arch's and girder's moment."""
    t, i, q, s = b.t, b.i, b.q, b.s
    t.section("Between the panel points")
    whole, place = (s, 0, 1), b.x[q - 1] + s * b.dx
    arch, meaning = arch_moment(b, found), "Moment in the girder within a panel"
    girder = t.define("M_s", "N*m", meaning, girder_moment(b, found, panel), of=(q, s))(q, s)
    if found.added.arch_moment != 0:
        in_arch = b.under_arch(q, arch.subs(i, q), 0)
        t.extremes("arch_moment", in_arch, whole, at=place)
    if found.bending is None:
        t.extremes("girder_moment", left_out=_LEVER_RULE.format("moment"))
        t.extremes("deflection", left_out=_LEVER_RULE.format("sag"))
        return arch, girder
    (left, right), EJ = found.bending.moments, b.E * found.bending.J
    bent = b.dx**2 * (left * sag(1 - s, s) + right * sag(s, s)) + panel.sag
    sunk = line(ends(deflection, q), s) + bent / EJ + found.added.deflection
    sunk += b.dx**2 * found.bending.kappa * sag(S.One, s)
    sunk = t.define("delta_s", "m", "Deflection of the girder within a panel", sunk, of=(q, s))
    t.extremes("girder_moment", girder, whole, at=place)
    t.extremes("deflection", sunk(q, s), whole, at=place)
    return arch, girder
