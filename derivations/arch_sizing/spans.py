"""The longest span that the allowable stress permits, and the shortest without tension (§ 3).

The book holds the crown's mean stress constant here. It grows with the square of the span, so
these steps let it.
"""

from typing import NamedTuple

from sympy import (
    Dummy,
    Eq,
    Expr,
    Max,
    Piecewise,
    Poly,
    Rational,
    Symbol,
    cancel,
    expand,
    factor,
    sqrt,
)

from thrustline.vocabulary import Theory

from .sections import Section


class Limit(NamedTuple):
    """The longest span and its depth, and l² = `above` / `below` for any depth `u`."""

    span: Symbol
    depth: Symbol
    u: Symbol
    above: Expr
    below: Expr
    parts: tuple[Expr, Expr, Expr]


def longest(t: Theory, at: Section, kappa: Expr) -> Limit:
    arch, site, bar = at.arch, at.arch.site, at.arch.bar
    l, u = site.l, Dummy(positive=True)

    def opened(expr: Expr) -> Expr:
        inner = (at.c_1, at.c_3, arch.sigma_s, arch.H_g, arch.g_s)
        return expand(t.expand(expr, *inner).subs(arch.d_s, kappa * u))

    def named(symbol: str, unit: str, meaning: str, formula: Expr) -> Symbol:
        return t.define(symbol.format(bar), unit, meaning, factor(formula))

    c_1, restraint = opened(at.c_1), opened(at.restraint(u))
    shortening = restraint.coeff(l, 2)
    c_0 = named("c{}_0", "N/m^3", "c_1 without the arch's own weight", c_1.coeff(u, 0))
    growth = named("c{}'_1", "N/m^4", "Growth of c_1 with the depth", c_1.coeff(u, 1))
    e_t = named("e{}_t", "N/m^3", "Stress from temperature, per depth", restraint.coeff(l, 0) / u)
    e_0 = named(
        "e{}_0", "N/m^4", "Stress from shortening under the deck, per l²", shortening.coeff(u, 0)
    )
    e_1 = named(
        "e{}_1",
        "N/m^5",
        "Stress from shortening under the arch, per l² and depth",
        shortening.coeff(u, 1),
    )
    # Each stress times u² / l², but for that of temperature, which does not grow with the span.
    direct = cancel(at.direct(u) * u**2 / l**2).subs(at.c_1, c_0 + growth * u)
    bending = cancel(at.bending(u) * u**2 / l**2) + (e_0 + e_1 * u) * u**2
    above, below = (site.sigma - e_t * u) * u**2, direct + bending

    depth = t.unknown(f"d{bar}_max", "m", "Depth of the longest span")
    level = Poly(cancel(expand(above.diff(u) * below - above * below.diff(u)) / u), u)
    # Without temperature the peak lies further out, and that cubic's root is below this.
    beyond = sqrt(2 * c_0 / (e_1 * at.cos)) + (4 * at.c_2 / e_1) ** Rational(1, 3)
    t.root(
        depth,
        Eq(sum(factor(c) * depth**k for (k,), c in level.terms()), 0),
        between=(0, beyond),
        says="The span that a depth can reach has a peak: there its derivative is zero.",
        source=site.book("Abb. 43"),
    )
    span = t.define(
        f"l{bar}_max",
        "m",
        "Longest span for this rise",
        sqrt((above / below).subs(u, depth)),
        source=site.book("eq. IV-58"),
    )
    return Limit(span, depth, u, above, below, (direct, bending, e_t))


def shortest(t: Theory, at: Section, reach: Limit) -> tuple[Symbol, Symbol]:
    """The shortest span and its depth."""
    book, u, (direct, bending, e_t) = at.arch.site.book, reach.u, reach.parts
    above, below = e_t * u**3, direct - bending
    level = Poly(cancel(expand(above.diff(u) * below - above * below.diff(u)) / (e_t * u**2)), u)
    second, first, constant = map(factor, level.all_coeffs())
    depth = t.define(
        "d_min",
        "m",
        "Depth of the shortest span",
        -2 * constant / (first + sqrt(Max(first**2 - 4 * second * constant, 0))),
        says="The span below which a depth has tension has a least value.",
        source=book("eq. IV-59b"),
    )
    margin = t.define(
        "q",
        "N/m^2",
        "Excess of direct over bending stress at d_min, times d² / l²",
        below.subs(u, depth),
    )
    span = t.define(
        "l_min",
        "m",
        "Shortest span without tension at the sixth point",
        Piecewise((sqrt(above.subs(u, depth) / margin), margin > 0), (reach.span, True)),
        source=book("eq. IV-59"),
    )
    t.warn(
        (margin <= 0) | (span > reach.span),
        "With this rise and these loads no span is free of tension, so the shortest span is void.",
    )
    return span, depth


def at_depth(t: Theory, d: Expr, reach: Limit) -> None:
    """Publish the span that the depth `d` itself can reach."""
    square = (reach.above / reach.below).subs(reach.u, d)
    span = t.define("l_d", "m", "Longest span for this rise and this depth", sqrt(Max(square, 0)))
    t.result("longest_span_at_depth", span, on_request=True)
