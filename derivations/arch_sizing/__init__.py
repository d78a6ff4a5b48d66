"""Depths, span limits, volume and cost of a one-hinged arch, after Burgdorfer's chapter IV."""

from sympy import Eq, Integral, Max, Min, Rational, Symbol, sign

from thrustline.vocabulary import Theory

from ..mechanics import arch_axis
from . import cost, hingeless, spans
from .coefficients import SIXTH, Coefficients, coefficients
from .sections import Arch, Section, settle, trial_arch
from .site import LEAST_N, MOST_M, MOST_N, SLIGHTLY, Site


def derive(t: Theory) -> None:
    t.describe(
        "Sizing of a one-hinged arch",
        "Depths from the allowable stress, iterated with the dead load; spans, volume and cost.",
    )
    site = Site(t)
    l, f, book, xi = site.l, site.f, site.book, site.xi

    t.section("Dead load and axis")
    d_s, d_k = trial_arch(t) if site.sized else site.given
    m = t.unknown("m", "1", "Dead load at the springing over that at the crown")
    n = None
    if site.fitted:
        n = t.unknown("n", "1", "Section ratio, J_s / (J_k cos φ_k)")
    g_s = t.define("g_s", "N/m^2", "Dead load at the crown", site.g_0 + site.gamma * d_s)
    G_s = t.define("G_s", "N/m", "Dead load at the crown, over the whole width", site.b * g_s)
    axis = arch_axis.thrust_line(t, book, arch_axis.DeadLoad(xi, l, f, G_s, m))
    arch = Arch(t, site, axis, d_s, d_k, g_s)
    updates = {m: arch.load_ratio}
    if site.fitted:
        updates[n] = arch.section_ratio

    t.section("Live load and restraint")
    found = coefficients(t, site, axis.shape, n)

    t.section("Sixth point")
    cos_phi = t.define("cos phi", "1", "Cosine of the slope at the sixth point", arch.cos(SIXTH))
    kappa = t.define(
        "kappa",
        "1",
        "Depth at the crown over that at the sixth point",
        1 / found.law.depth(t, n, SIXTH, arch.tan(SIXTH)) if site.fitted else Rational(9, 10),
        source=book("eq. IV-57" if site.fitted else "eq. IV-52"),
    )
    d = t.define("d", "m", "Depth at the sixth point", d_s / kappa)
    sixth = Section(t, arch, "", "the sixth point", found.sixth, cos_phi)
    needed = sixth.depth_with_crown(t, d, kappa)
    free = t.define(
        "d'",
        "m",
        "Least depth of the sixth point without tension",
        sixth.depth_without_tension(),
        source=book("eq. IV-54"),
    )

    t.section("Springing")
    edges = [
        Section(t, arch, tag, f"the {edge} edge of the springing", terms, arch.cos_k, site.beta)
        for tag, edge, terms in zip(("k", "o"), ("lower", "upper"), found.springing, strict=False)
    ]
    needed_k = Max(*(edge.depth(t) for edge in edges))
    free_k = t.define(
        "d'_k",
        "m",
        "Least depth of the springing without tension",
        Max(*(edge.depth_without_tension() for edge in edges)),
        source=book("eq. IV-56"),
    )

    t.section("Longest and shortest span")
    reach = spans.longest(t, sixth, kappa)
    shortest, d_min = spans.shortest(t, sixth, reach)

    t.section("Depths")
    if site.sized:
        if site.no_tension:
            needed, needed_k = Max(needed, Min(free, d_min)), Max(needed_k, free_k)
        # Beyond the depth of the longest span, more depth only adds stress.
        updates = {d_s: kappa * Min(needed, reach.depth), d_k: needed_k} | updates
    else:
        t.result("sixth_depth_needed", needed, on_request=True)
        if site.fitted:
            needed_k = t.define("d_k,max", "m", "Depth that both edges need", needed_k)
        t.result("springing_depth_needed", needed_k, on_request=True)
    settle(
        t,
        arch,
        m,
        updates,
        says="Repeat until the arch has the dead load that was assumed for it.",
        source=book("IV § 5"),
        failure="The depths and the dead load do not settle on each other.",
    )
    _judge(t, arch, d, sixth, edges, reach.span, shortest, (free, free_k))
    _publish(t, arch, m, d, G_s)
    t.result("longest_span", reach.span)
    t.result("shortest_span", shortest)
    spans.at_depth(t, d, reach)

    _forces(t, arch, found)

    t.section("Volume and hinge")
    body = cost.body(t, arch, found.law)
    t.result("volume", body.volume)
    t.result("volume_factor", body.factor, on_request=True)
    mass = cost.hinge(t, arch)
    t.result("hinge_mass", mass)
    if site.compared:
        t.section("The hingeless arch")
        cost.compare(t, site, body, mass, hingeless.volume(t, site, axis, m, found.law))
    _draw(t, arch, m, body)


def _judge(
    t: Theory,
    arch: Arch,
    d: Symbol,
    sixth: Section,
    edges: list[Section],
    longest: Symbol,
    shortest: Symbol,
    without_tension: tuple[Symbol, Symbol],
) -> None:
    """The stresses that the depths give, and what to refuse or warn of."""
    site, d_k, cite = arch.site, arch.d_k, arch.site.book("eq. IV-A")
    at_sixth = t.define(
        "sigma", "Pa", "Greatest compression at the sixth point", sixth.stress(d), source=cite
    )
    greatest = Max(*(edge.stress(d_k) for edge in edges))
    at_springing = t.define("sigma_k", "Pa", "Greatest compression at the springing", greatest)
    t.result("sixth_stress", at_sixth, on_request=site.sized)
    t.result("springing_stress", at_springing, on_request=site.sized)
    t.result("sixth_depth_without_tension", without_tension[0], on_request=True)
    t.result("springing_depth_without_tension", without_tension[1], on_request=True)
    if site.sized:
        t.refuse(
            at_sixth > site.sigma * SLIGHTLY,
            "No depth keeps the stress allowable: with this rise the longest span is about {span}.",
            span=longest,
            source=site.book("IV § 3"),
        )
    else:
        worst = Max(at_sixth, at_springing) / site.sigma
        t.check("compression_check", t.define("u", "1", "Compression over the allowable", worst))
        if site.no_tension:
            worst = Max(without_tension[0] / d, without_tension[1] / d_k)
            meaning = "Depth needed for no tension over the depth given"
            t.check("tension_check", t.define("u_Z", "1", meaning, worst))
    t.refuse(
        (arch.load_ratio < 1) | (arch.load_ratio > MOST_M),
        f"The dead load at the springing is {{ratio}} times the crown's, outside 1 to {MOST_M}.",
        ratio=arch.load_ratio,
    )
    if site.no_tension and site.sized:
        t.refuse(
            without_tension[0] > d * SLIGHTLY,
            "No depth is free of tension and keeps the stress allowable: with this rise the "
            "spans without tension start at about {span}.",
            span=shortest,
            source=site.book("eq. IV-59b"),
        )
    else:
        places = zip(("sixth point", "springing"), (d, d_k), without_tension, strict=True)
        for place, depth, least in places:
            text = f"The {place} has tension: it is {{depth}} deep, and would need {{least}}."
            t.warn(least > depth * SLIGHTLY, text, depth=depth, least=least)
    if site.fitted:
        t.refuse(
            (arch.section_ratio < LEAST_N) | (arch.section_ratio > MOST_N),
            f"The section ratio would be {{ratio}}, outside {float(LEAST_N)} to {MOST_N}.",
            ratio=arch.section_ratio,
        )
        t.warn(
            arch.section_ratio < Rational(1, 5),
            "With a section ratio of {ratio}, the arch between the sixth point and the springing "
            "can be overstressed by 10 % or more.",
            ratio=arch.section_ratio,
        )
        t.warn(arch.load_ratio > 8, "Above a load ratio of 8 the live load is not at its worst.")
    else:
        t.warn(
            True,
            "The book's coefficients leave the true edge stress too high, typically by 10 % and by "
            'up to 50 % for a large load ratio. coefficients = "fitted" comes closer.',
        )
    t.refuse(d_k >= site.l, "No depth below the span itself will do at the springing.")
    t.warn(d_k > site.l / 8, "A springing {depth} deep is too stocky for beam theory.", depth=d_k)


def _publish(t: Theory, arch: Arch, m: Symbol, d: Symbol, G_s: Symbol) -> None:
    """The depths, and the inputs of the theory `arch` under their own names."""
    b, d_s = arch.site.b, arch.d_s
    t.result("crown_depth", d_s)
    t.result("sixth_depth", d)
    t.result("springing_depth", arch.d_k)
    t.result("load_ratio", m)
    t.result("section_ratio", arch.section_ratio)
    t.result("crown_inertia", t.define("J_s", "m^4", "Inertia at the crown", b * d_s**3 / 12))
    t.result("crown_area", t.define("F_s", "m^2", "Area at the crown", b * d_s))
    t.result("crown_load", G_s)
    t.result(
        "dead_thrust", t.define("H", "N", "Thrust of the dead load, whole width", b * arch.H_g)
    )


def _forces(t: Theory, arch: Arch, found: Coefficients) -> None:
    """All are greatest at the springing, with the live load on the whole span."""
    site, tan = arch.site, arch.tan(1)
    l, f, p = site.l, site.f, site.p
    t.section("Reactions and normal force")
    meaning = "Upward reaction, with the live load on the whole span"
    V = t.define("V_k", "N", meaning, site.b * (arch.H_g * tan + p * l / 2))
    meaning = "Share of the thrust that rib shortening takes"
    mu = t.define("mu_F", "1", meaning, arch.d_s**2 / (12 * found.nu * f**2))
    rigid = arch.H_g + found.full * p * l**2 / f + mu * site.sigma_t * arch.d_s
    H = t.define(
        "H_k", "N", "Thrust, with the full live load and warming", site.b * rigid / (1 + mu)
    )
    meaning = "Greatest normal force, at the springing"
    t.result("left_reaction", V)
    t.result("right_reaction", V)
    t.result("greatest_thrust", H, on_request=True, listed=True)
    t.result("greatest_normal_force", t.define("N_k", "N", meaning, (H + V * tan) * arch.cos_k))


def _draw(t: Theory, arch: Arch, m: Symbol, body: cost.Body) -> None:
    site, shape = arch.site, arch.axis.shape
    l, f, xi = site.l, site.f, site.xi
    t.section("Depth along the arch")
    i = t.index("i", 0, 24, "station")
    x = t.define("x", "m", "Position", i * l / 24, over=i)
    place = t.define(
        "zeta", "1", "Distance from the crown over the half span", abs(1 - i / 12), over=i
    )
    y = t.define("y", "m", "Depth of the axis below the crown", f * shape(place[i]), over=i)
    depth = t.define("h", "m", "Depth of the section", arch.d_s * body.depth(place[i]), over=i)
    t.result("x", x)
    t.result("depth", depth)

    load = arch_axis.DeadLoad(xi, l, f, arch.g_s, m).at(shape(xi))
    t.balance(
        "The thrust at the hinge holds half the arch about its springing, per metre of width.",
        Eq(arch.H_g * f, (l / 2) ** 2 * Integral(load * (1 - xi), (xi, 0, 1))),
    )
    t.sketch.line(x[i], f - y[i], weight="light")
    for side in (1, -1):
        cos = arch.cos(place[i])
        sin = sign(12 - i) * arch.tan(place[i]) * cos
        t.sketch.line(x[i] - side * sin * depth[i] / 2, f - y[i] + side * cos * depth[i] / 2)
    t.sketch.support(0, 0, "fixed")
    t.sketch.support(l, 0, "fixed")
    t.sketch.hinge(l / 2, f)
    t.sketch.dimension(l, (0, -l / 12), (l, -l / 12))
    t.sketch.dimension(f, (l / 2, 0), (l / 2, f))
    t.sketch.dead_load(site.b * load.subs(xi, place[i]), x[i])
    t.sketch.numbers(i, x[i])
    t.sketch.axis("x", (0, 0), "right")
    t.sketch.axis(xi, (l / 2, f), "left", unit=l / 2)
    t.sketch.axis("y", (0, f), "down")
    t.sketch.redundant(t["X_k"], (l / 2, f), "left", cut=True)
    t.sketch.redundant(t["Y_k"], (l / 2, f), "up", cut=True)
    t.figure("Depth of the section", x[i], {"Depth": depth[i]})
