"""Where the spring of `thrust-only` is a poor stand-in for the shortening of the arch."""

from sympy import Abs, Expr, S, Sum, sqrt

from thrustline.vocabulary import Maximum, Theory

from .arch_analysis import Analysis, normal_force

_PARTS = 12
_REMEDY = 'Set axial_strain = "full".'


def warn_where_it_matters(t: Theory, solved: Analysis, crown_deflection: Expr) -> None:
    """The shortening that it leaves out opens the cut, and the redundants would close that gap."""
    arch, sections, E = solved.arch, solved.sections, solved.how.E
    t.section("Error of the spring")
    k = t.index("k_F", 1, _PARTS, "part of the arch")
    xi, parts, rise = 1 - (2 * k - 1) / _PARTS, (k, 1, _PARTS), (arch.y_A + arch.y_B) / 2
    forces, sin_phi, cos_phi = solved.at(xi), arch.sin_phi(xi), arch.cos_phi(xi)
    per_area = 2 * arch.run(xi) / (_PARTS * E)
    with t.unworked():
        shortening = normal_force(forces, sin_phi, cos_phi) * per_area / sections.projected_area(xi)
        e = t.define("e_F", "m", "Shortening of a part", shortening, over=k)[k]
        spring = solved.at_abutments[1].H * per_area / sections.spring_area(xi)
        across = t.define("Delta_x", "m", "Gap across the cut", Sum(e * cos_phi - spring, parts))
        up = t.define("Delta_y", "m", "Vertical gap in the cut", Sum(e * sin_phi, parts))
        lowered = Sum(e * Abs(sin_phi), parts) / 2 + across * arch.l / (4 * rise)
        meaning = "Deflection of the crown that the spring leaves out, roughly"
        sinking = t.define("Delta w", "m", meaning, lowered)
    t.warn(
        (Abs(sinking) > Abs(crown_deflection) / 10) & (Abs(sinking) > arch.l / 20_000),
        f"With thrust-only, the crown's deflection is off by about {{error}}. {_REMEDY}",
        error=sinking,
    )
    if solved.how.hinges == "three":
        return
    with t.unworked():
        per_gap = _moments_per_gap(solved, rise)
        meaning = "Moment that the spring leaves out, roughly"
        moment = t.define(
            "Delta M", "N*m", meaning, Abs(across) * per_gap[0] + Abs(up) * per_gap[1]
        )
        gyration = sqrt(sections.projected_inertia(xi) / sections.projected_area(xi))
        size = Maximum(Abs(forces.M) + Abs(forces.H) * gyration / 2, parts)
        size = t.define("M_F", "N*m", "Greatest moment about a kern point, roughly", size)
    t.warn(
        moment > size / 25,
        f"With thrust-only, moments are off by about {{error}}, and stresses with them. {_REMEDY}",
        error=moment,
    )


def _moments_per_gap(solved: Analysis, rise: Expr) -> tuple[Expr, Expr]:
    """The greatest moment that closes a horizontal gap of 1, and a vertical one."""
    delta, xx = solved.flexibility, solved.flexibility("x", "x")
    if solved.how.pinned:
        return rise / (xx - 2 * rise * delta("x", "z") + rise**2 * delta("z", "z")), S.Zero
    centre = S.Zero if solved.how.crown_hinge else delta("x", "z") / delta("z", "z")
    reduced = xx - centre * delta("x", "z") if centre else xx
    return Abs(rise - centre) / reduced, solved.arch.l / (2 * delta("y", "y"))
