"""The law by which an arch's section grows from the crown, after Burgdorfer's chapter III § 3."""

from dataclasses import dataclass

from sympy import Abs, Expr, Gt, Rational, S, sqrt

from thrustline.vocabulary import Theory

from .arch_axis import Cite
from .arch_geometry import Along, Geometry, Sections

LAWS = {
    "burgdorfer": "The section grows from the crown, and F cos φ stays the crown's area.",
    "constant": "The section is the crown's all along the arch.",
}


def flexibility(
    t: Theory, book: Cite, xi: Expr, n: Expr, r: Expr, across: Along = lambda xi: xi
) -> Along:
    """Define w(ξ) = J_s / (J cos φ). `across` is the distance from mid-span over l / 2."""
    w: Along = t.define(
        "w",
        "1",
        "Flexibility over the crown's, J_s / (J cos φ)",
        1 - (1 - n) * across(Abs(xi)) ** r,
        of=xi,
        says="The section grows from the crown by Vieser's law, and F cos φ stays F_s.",
        source=book("eq. III-17"),
    )
    return w


def depth_ratio(w: Expr, tan_phi: Expr, width_ratio: Expr = 1) -> Expr:
    """d / d_s where J grows with b d³, for the flexibility w and the width b / b_s there."""
    return (inertia_ratio(w, tan_phi) / width_ratio) ** Rational(1, 3)


def inertia_ratio(w: Expr, tan_phi: Expr) -> Expr:
    return sqrt(1 + tan_phi**2) / w


@dataclass(frozen=True)
class SectionLaw:
    J_s: Expr
    F_s: Expr
    n: Expr
    r: Expr
    d_s: Expr
    widening: Expr


def law_inputs(t: Theory) -> SectionLaw:
    at_springing = "J_s / (J cos φ) at the springings"
    widening = "Width at the springings over that at the crown, for stresses"
    return SectionLaw(
        t.input("crown_inertia", "J_s", "m^4", "Inertia at the crown", above=0, example="0.5 m^4"),
        t.input("crown_area", "F_s", "m^2", "Area at the crown", above=0, example="6 m^2"),
        t.input("section_ratio", "n", "1", at_springing, above=0, default=1, example=0.3),
        t.input("section_exponent", "r", "1", "Exponent of the section law", above=0, default=1),
        t.input(
            "crown_depth",
            "d_s",
            "m",
            "Depth of the crown section, for stresses",
            above=0,
            optional=True,
            example="1 m",
        ),
        t.input("width_ratio", "beta_b", "1", widening, above=0, default=1),
    )


def by_law(t: Theory, book: Cite, arch: Geometry, law: SectionLaw) -> Sections:
    t.limit(
        "For stresses, each section is the crown's, stretched in depth and width to the inertia "
        "of the section law. The width grows with the depth of the axis."
    )
    w = flexibility(t, book, arch.xi, law.n, law.r, arch.across)
    reject_too_shallow(t, "crown_depth", law.J_s, law.F_s, law.d_s)
    t.warn(
        (law.n > 5) & (law.r > 12),
        "The section law weakens so short a stretch at the springings that the buckling factor "
        "and second order may be several per cent off. Give such sections to unsymmetric-arch as "
        'sections = "surveyed".',
    )
    if arch.arc:
        _guard_steep_ends(t, arch, law)

    def width(xi: Expr) -> Expr:
        return 1 + (law.widening - 1) * arch.relative_depth(xi)

    def depth(xi: Expr) -> Expr:
        return depth_ratio(w(xi), arch.tan_phi(xi), width(xi))

    def real(station: Expr) -> tuple[Expr, Expr, Expr]:
        (i,), tan_phi = station.indices, arch.tan_phi(station)
        b = t.define("b", "1", "Width over the crown's", width(station), over=i)
        J = law.J_s * inertia_ratio(w(station), tan_phi)
        J = t.define("J", "m^4", "Inertia", J, over=i, source=book("eq. III-17"))
        d = law.d_s * (J[i] / (law.J_s * b[i])) ** Rational(1, 3)
        d = t.define("d", "m", "Depth of the section", d, over=i, source=book("eq. III-20"))
        F = t.define("F", "m^2", "Area of the section", law.F_s * b[i] * d[i] / law.d_s, over=i)
        return F[i], J[i], d[i]

    return Sections(
        projected_inertia=lambda xi: law.J_s / w(xi),
        projected_area=lambda xi: law.F_s,
        spring_area=lambda xi: law.F_s,
        relative_depth=lambda xi: depth(xi) / (S.One if arch.symmetric else depth(arch.xi_G)),
        depth=law.d_s,
        real=real,
    )


def constant(t: Theory, arch: Geometry, law: SectionLaw) -> Sections:
    reject_too_shallow(t, "crown_depth", law.J_s, law.F_s, law.d_s)

    def real(station: Expr) -> tuple[Expr, Expr, Expr]:
        (i,) = station.indices
        return law.F_s, law.J_s, t.define("d", "m", "Depth of the section", law.d_s, over=i)[i]

    return Sections(
        projected_inertia=lambda xi: law.J_s * arch.cos_phi(xi),
        projected_area=lambda xi: law.F_s * arch.cos_phi(xi),
        spring_area=lambda xi: law.F_s,
        relative_depth=lambda xi: S.One,
        depth=law.d_s,
        real=real,
    )


def _guard_steep_ends(t: Theory, arch: Geometry, law: SectionLaw) -> None:
    remedy = 'Take section_law = "constant", or a lower rise'
    t.warn(
        arch.cos_phi(1) < S.One / 4,
        "The section law grows as 1 / cos φ, which makes the springings of so steep a circle "
        f"over four times as stiff as it would on a flat arch. {remedy}.",
    )
    t.reject(
        2 * arch.y_A >= arch.l,
        "crown_depth",
        f"of {{depth}} grows without bound towards the springings of a semicircle. {remedy}",
        depth=law.d_s,
    )


def reject_too_shallow(t: Theory, key: str, J: Expr, F: Expr, d: Expr) -> None:
    t.reject(Gt(4 * J, F * d**2), key, "is too small for any section with this area and inertia")
