"""The hingeless arch for the same site, by the coefficients that the book takes from Strassner."""

from sympy import Expr, Max, Min, Rational, S, Symbol

from thrustline.vocabulary import Theory

from ..mechanics.arch_axis import Axis
from . import cost, spans
from .coefficients import Law, Terms
from .sections import Arch, Section, settle, trial_arch
from .site import MOST_M, SLIGHTLY, TONNE, Site


def volume(t: Theory, site: Site, axis: Axis, own_m: Symbol, law: Law) -> Symbol:
    """Size it, and get its volume. `axis` is the one-hinged arch's, for its load ratio `own_m`."""
    book = site.book
    d_s, d_k = trial_arch(t, "bar")
    m = t.unknown("mbar", "1", "Load ratio of the hingeless arch")
    g_s = t.define(
        "gbar_s",
        "N/m^2",
        "Dead load at the crown of the hingeless arch",
        site.g_0 + site.gamma * d_s,
    )
    arch = Arch(t, site, _for_ratio(t, site, axis, own_m, m), d_s, d_k, g_s, "bar")

    concrete = t.define(
        "s_0", "Pa/K", "E α of the book's concrete, 24 tf/m² per kelvin", 24 * TONNE
    )

    def thermal(tag: str, place: str, tonnes: int) -> Expr:
        meaning = f"Strassner's constant of temperature at the {place}, {tonnes} tf/m² per kelvin"
        return t.define(f"s_{tag}", "Pa/K", meaning, tonnes * TONNE) / concrete

    at_crown = Terms(
        Rational("0.060"), Rational("0.0252") / 6, thermal("s", "crown", 70), Rational("2.5")
    )
    crown = Section(t, arch, "s", "the hingeless crown", at_crown, S.One)
    needed = crown.depth_with_crown(t, d_s, S.One)
    at_springing = Terms(
        Rational("0.0370"), Rational("0.1220") / 6, thermal("k", "springing", 260), Rational("10.5")
    )
    springing = Section(
        t, arch, "k", "the hingeless springing", at_springing, arch.cos_k, site.beta
    )
    needed_k = springing.depth(t)
    reach = spans.longest(t, crown, S.One)
    if site.no_tension:
        needed = Max(needed, crown.depth_without_tension())
        needed_k = Max(needed_k, springing.depth_without_tension())
    settle(
        t,
        arch,
        m,
        {d_s: Min(needed, reach.depth), d_k: needed_k, m: arch.load_ratio},
        says="Repeat until this arch too has the dead load that was assumed for it.",
        source=book("IV § 4"),
        failure="The depths and the dead load of the hingeless arch do not settle on each other.",
    )
    only = 'The one-hinged arch has no rival here: solve with comparison = "none".'
    t.refuse(
        crown.stress(d_s) > site.sigma * SLIGHTLY,
        f"With this rise the longest hingeless arch spans about {{span}}. {only}",
        span=reach.span,
        source=book("Abb. 46"),
    )
    outside = (arch.load_ratio < 1) | (arch.load_ratio > MOST_M) | (d_k >= site.l)
    t.refuse(outside, f"The hingeless arch has no dead load that its axis can follow. {only}")
    if site.no_tension:
        tension = crown.depth_without_tension() > d_s * SLIGHTLY
        t.refuse(tension, f"No hingeless arch is free of tension. {only}")
    t.result("hingeless_crown_depth", d_s)
    t.result("hingeless_springing_depth", d_k)
    found = cost.body(t, arch, law).volume
    t.result("hingeless_volume", found)
    return found


def _for_ratio(t: Theory, site: Site, axis: Axis, own_m: Symbol, m: Symbol) -> Axis:
    """The formulas of the thrust line, for another load ratio."""
    xi = site.xi
    (k,) = t.expand(axis.thrust_factor, axis.thrust_factor).free_symbols
    root = t.define(
        "kbar", "1", "Parameter of the hingeless arch's thrust line", t.expand(k, k).subs(own_m, m)
    )

    def again(symbol: str, meaning: str, quantity: Expr, of: Symbol | None = None) -> Expr:
        formula = t.expand(quantity(xi) if of else quantity, quantity)
        return t.define(symbol, "1", meaning, formula.subs(k, root), of=of)

    return Axis(
        again("Sbar", "Depth of the hingeless arch's axis over f", axis.shape, xi),
        again("Sbar'", "Derivative of the hingeless arch's shape", axis.derivative, xi),
        again("cbar_H", "Factor of the hingeless arch's thrust", axis.thrust_factor),
    )
