"""The live load's moments and thrusts, and the effect of restraint, from chapter III § 4."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from sympy import Expr, Integral, Rational, S, Symbol

from thrustline.vocabulary import Theory

from ..mechanics import arch_axis, arch_sections
from .site import Site

SIXTH = Rational(1, 3)
# Where the moment's influence line changes sign. An extreme hardly moves with it.
DIVIDE_OF_SIXTH, DIVIDE_OF_SPRINGING = Rational(1, 6), Rational(1, 5)


class Terms(NamedTuple):
    """What compresses one edge, as pure numbers.

    The live load gives the thrust `thrust` p l² / f and the moment `moment` p l². Restraint gives
    the stress (`thermal` σ_t + `shortening` σ_s) d_s³ / (f d²).
    """

    thrust: Expr
    moment: Expr
    thermal: Expr
    shortening: Expr


@dataclass(frozen=True)
class Law:
    """The flexibility w(ξ), stated for the section ratio `n`."""

    w: Callable[[Expr], Expr]
    n: Symbol

    def depth(self, t: Theory, n: Expr, xi: Expr, tan_phi: Expr, width_ratio: Expr = 1) -> Expr:
        """d / d_s, for any section ratio."""
        w = t.expand(self.w(xi), self.w).subs(self.n, n)
        return arch_sections.depth_ratio(w, tan_phi, width_ratio)


@dataclass(frozen=True)
class Coefficients:
    """The terms at the sixth point's lower edge and at the springing's edges, and their law.

    Live load on the whole span gives the thrust `full` p l² / f, and `nu` is its denominator.
    """

    sixth: Terms
    springing: list[Terms]
    law: Law
    full: Symbol
    nu: Symbol


def coefficients(
    t: Theory, site: Site, own_shape: Callable[[Expr], Expr], own_n: Symbol | None
) -> Coefficients:
    xi, book = site.xi, site.book
    shape = own_shape if site.fitted else lambda u: S(u) ** 2
    n = (
        own_n
        if site.fitted
        else t.define("n", "1", "Section ratio behind the coefficients", Rational(3, 10))
    )
    w = arch_sections.flexibility(t, book, xi, n, 1)

    def work(
        symbol: str,
        meaning: str,
        integrand: Expr,
        start: Expr = 0,
        says: str = "",
        source: str = "",
    ) -> Symbol:
        integral = Integral(integrand * w(xi), (xi, start, 1))
        return t.define(symbol, "1", meaning, integral, says=says, source=source)

    nu = work(
        "nu",
        "Denominator of the thrust, over l f² / (E J_s)",
        shape(xi) ** 2,
        source=book("eq. III-21"),
    )
    nu_Y = work("nu_Y", "Denominator of the hinge shear", xi**2, source=book("eq. III-22"))
    # Under a unit load per metre on a unit span, cut at the hinge, each half is a cantilever.
    unit_load = arch_axis.DeadLoad(xi, S.One, S.One, S.One, S.One)
    cantilever, _ = arch_axis.cantilever_forces(unit_load, S.Zero)
    X_full = work("X", "Thrust under full live load, over p l² / f", -cantilever * shape(xi) / nu)

    def placed(tag: str, place: str, at: Expr, divide: Expr) -> tuple[tuple[Expr, Expr], ...]:
        """Thrust and moment with the load from the divide to the springing, and on the rest."""
        M_0 = cantilever.subs(xi, xi - divide)
        says = f"That load lies between ξ = {divide} and the left springing."
        X = work(
            f"X_{tag}",
            f"Thrust under the part load for {place}, over p l² / f",
            -M_0 * shape(xi) / (2 * nu),
            divide,
            says=says,
        )
        Y = work(
            f"Y_{tag}",
            f"Hinge shear under the part load for {place}, over p l",
            -M_0 * xi / nu_Y,
            divide,
            source=book("eq. III-30"),
        )
        M = t.define(
            f"mu_{tag}",
            "1",
            f"Moment at {place} under its part load, over p l²",
            M_0.subs(xi, at) + X * shape(at) + Y * at / 2,
        )
        rest = cantilever.subs(xi, at) + X_full * shape(at) - M
        return (X, M), (
            X_full - X,
            t.define(f"mu'_{tag}", "1", f"Moment at {place} with the rest loaded", rest),
        )

    def restraint(tag: str, place: str, at: Expr) -> Symbol:
        # The thrust σ J_s / (ν f²), on the lever y, over the section modulus d² / 6.
        return t.define(
            f"r_{tag}",
            "1",
            f"Factor of the stress from restraint at {place}",
            Rational(6, 12) * shape(at) / nu,
            source=book("eqs. III-34 to 36"),
        )

    _, (X_4, M_4) = placed("4", "the sixth point", SIXTH, DIVIDE_OF_SIXTH)
    r_4 = restraint("4", "the sixth point", SIXTH)
    (X_u, M_u), (X_o, M_o) = placed("k", "the springing", S.One, DIVIDE_OF_SPRINGING)
    r_k = restraint("k", "the springing", S.One)
    # Shortening always hogs, so it adds at the lower edge and relieves the upper one.
    springing = [Terms(X_u, -M_u, r_k, r_k), Terms(X_o, M_o, r_k, -r_k)]
    edges = springing[: 2 if site.fitted else 1]
    return Coefficients(Terms(X_4, -M_4, r_4, r_4), edges, Law(w, n), X_full, nu)
