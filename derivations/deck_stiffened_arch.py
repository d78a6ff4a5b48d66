"""The pin-jointed arch that a deck girder stiffens, after Stüssi (1936).

It is the suspension bridge upside down: the same equations, with the sign of N reversed.
"""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import (
    Abs,
    Dummy,
    Eq,
    Expr,
    IndexedBase,
    Piecewise,
    Rational,
    S,
    Symbol,
    cos,
    floor,
    integrate,
    oo,
    pi,
    sqrt,
)

from thrustline.vocabulary import Maximum, Theory

from .mechanics import simple_beam, three_term
from .mechanics import three_term_chain as chain
from .mechanics import three_term_forces as forces

Cite = Callable[[str], str]

# First order needs a buckling factor of 10. The rest is a margin for the factor's estimate.
_LEAST_FACTOR = 12

ORDERS = {
    "second": "Equilibrium is taken on the deflected arch.",
    "first": "Equilibrium is taken on the arch's shape under dead load.",
    "quasi-linear": chain.QUASI_LINEAR,
}


def derive(t: Theory) -> None:
    t.describe(
        "Deck-stiffened arch",
        "A pin-jointed arch under a stiffening girder, to second order, with its buckling thrust.",
    )
    paper = t.reference(
        "Stüssi 1936 (SBZ)",
        "F. Stüssi, Der Formänderungseinfluss beim versteiften Stabbogen, Schweizerische "
        "Bauzeitung 108 (1936), no. 6.",
    )
    order = t.assume("order", ORDERS, source=paper("eq. 2"))
    if order == "second":
        t.nonlinear({"order": "quasi-linear"}, midway=("assumed_live_thrust", "live_thrust"))
    t.limit("The geometry is that under dead load, which the arch carries alone.")
    t.limit("The arch is pin-jointed, with its nodes on a parabola, and its abutments are fixed.")
    t.limit("The girder is simply supported, on rigid pinned posts that stay vertical.")
    t.limit("Loads reach the panel points by the lever rule. Temperature acts on the arch only.")
    t.limit("Each reaction is that of the abutment and the girder's bearing together.")
    t.limit("The arch's lengthwise movement is left out, which overstates the buckling thrust.")
    t.limit("Buckling of a single bar between two posts, or out of the plane, is not checked.")
    t.not_covered("stresses in arch, girder and posts", "buckling of single bars", "imperfections")
    t.not_covered("buckling out of the plane", "cracking", "creep", "fatigue", "the foundations")

    arch = _Arch(t, paper)
    solved = _equilibrium(t, paper, order, arch)
    state, m = solved.state, arch.m
    _true_buckling(t, order, arch, solved)
    t.result("thrust", solved.total)
    t.result("live_thrust", state.H)
    t.result("x", arch.x)
    t.result("girder_moment", state.M)
    t.result("deflection", state.eta)
    t.result("buckling_thrust", solved.N_cr, least=True)
    moments = {"Moment": state.M[m]}
    if order != "first":
        ratio, first = _amplification(t, arch, solved)
        t.result("amplification", ratio, on_request=True)
        moments["First order"] = first[m]
    _forces(t, arch, solved)
    _draw(t, arch, state, moments)


class _Arch:
    """The inputs, the geometry, and what the loads do before the arch deflects."""

    def __init__(self, t: Theory, paper: Cite) -> None:
        self._inputs(t)
        l, m, k = self.l, self.m, self.k
        t.section("Geometry")
        self.dx = dx = t.define("Delta x", "m", "Panel length", l / self.n)
        meaning = "Curvature of the arch, which is −y″"
        self.kappa = t.define("kappa", "1/m", meaning, 8 * self.f / l**2)
        self.x = x = t.define("x", "m", "Position of a panel point", m * dx, over=m)
        height = self.kappa * (x[m] * (l - x[m])) / 2
        self.y = y = t.define("y", "m", "Height of the arch", height, over=m)
        s = t.define("s", "m", "Length of a bar", sqrt(dx**2 + (y[k] - y[k - 1]) ** 2), over=k)
        elastic, thermal = (t.sum(part, k) for part in chain.lengths(dx, s[k]))
        self.L = t.define("L", "m", "Elastic length of the arch", elastic, source=paper("eq. 6"))
        self.L_t = t.define(
            "L_t", "m", "Thermal length of the arch", thermal, source=paper("eq. 6")
        )

        t.section("Loads")
        self.H_g = t.define("H_g", "N", "Thrust under dead load", self.g / self.kappa)
        moment = simple_beam.moment(x[m], l, self.point, self.uniform)
        self.M_0 = t.define("M_0", "N*m", "Moment of the loads in the simple beam", moment, over=m)
        strain = self.alpha_t * self.warming.sum(self.warming.change)
        self.strain = t.define("epsilon_t", "1", "Thermal strain of the arch", strain)

    def _inputs(self, t: Theory) -> None:
        self.l = t.input("span", "l", "m", "Span", above=0, example="72 m")
        self.f = t.input("rise", "f", "m", "Rise of the arch", above=0, example="9 m")
        self.n = t.input(
            "panels", "n", "1", "Panels", integer=True, at_least=2, at_most=10_000, example=12
        )
        self.m, self.k = t.index("m", 0, self.n, "panel point"), t.index("k", 1, self.n, "panel")
        meaning = "Bending stiffness of the girder"
        self.EJ = t.input(
            "girder_stiffness", "EJ", "N*m^2", meaning, above=0, over=self.k, example="5e6 kN*m^2"
        )
        E = t.input("arch_modulus", "E", "Pa", "Modulus of the arch", above=0, example="34 GPa")
        F = t.input("arch_area", "F", "m^2", "Area of the arch", above=0, example="1.8 m^2")
        self.EF = E * F
        self.alpha_t = t.input(
            "thermal_expansion", "alpha_t", "1/K", "Thermal expansion of the arch",
            at_least=0, optional=True, example="1e-5 1/K",
        )  # fmt: skip
        self.g = t.input("dead_load", "g", "N/m", "Dead load", at_least=0, example="115 kN/m")
        t.action("dead load", self.g)
        self.H_N = chain.assumed_thrust(t)
        t.example_load({"kind": "uniform", "intensity": "30 kN/m", "from": "0 m", "to": "36 m"})
        self.point, self.uniform = t.point_loads(self.l), t.uniform_loads(self.l)
        self.warming = t.temperature_loads(self.alpha_t, symbol="t_j")


class _State:
    """Deflection, live thrust and moment at a fixed N, with their span condition."""

    def __init__(
        self, t: Theory, arch: _Arch, tag: str, which: str, N: Expr, source: str = ""
    ) -> None:
        m, ends = arch.m, Eq(arch.m, 0) | Eq(arch.m, arch.n)
        self.eta = t.unknown(f"eta{tag}", "m", f"Deflection{which}", over=m, zero_where=ends)
        self.H = t.unknown(f"H{tag}", "N", f"Thrust from live load and temperature{which}")
        self.undeflected = arch.M_0[m] - self.H * arch.y[m]
        if not tag:
            meaning = "Moment before the girder deflects"
            self.undeflected = t.define("M_k", "N*m", meaning, self.undeflected, over=m)[m]
        moment = chain.girder_moment(chain.STANDING, self.undeflected, N, self.eta[m])
        meaning = f"Moment in the girder{which}"
        self.M = t.define(f"M{tag}", "N*m", meaning, moment, over=m, source=source)
        self.condition = chain.span_condition(
            chain.STANDING,
            self.H * arch.L / arch.EF,
            arch.strain * arch.L_t,
            arch.kappa * arch.dx * t.sum(self.eta[m], m),
        )


@dataclass(frozen=True)
class _Solved:
    """The loaded arch, with the thrust that acts on its deflection, and the whole one."""

    state: _State
    bending: three_term.ThreeTerm
    N: Expr
    total: Symbol
    N_cr: Symbol


def _equilibrium(t: Theory, paper: Cite, order: str, arch: _Arch) -> _Solved:
    m, k, n, H_g = arch.m, arch.k, arch.n, arch.H_g
    t.section("Girder and arch")
    girder = three_term.bar(t, "girder", arch.EJ, k, n, arch.dx)
    meaning = "Thrust that acts on the deflection"
    if order == "quasi-linear":
        N = t.define("N", "N", meaning, H_g + arch.H_N)
    else:
        N = t.unknown("N", "N", meaning) if order == "second" else S.Zero
    state = _State(t, arch, "", "", N, paper("eq. 2"))
    eta, H, M = state.eta, state.H, state.M
    bending = three_term.ThreeTerm(t, girder, three_term.curvature(t), m, eta, M, "K")
    equation = t.state(
        "three-term equation",
        bending.equation(eta, M),
        says="Together these give one equation at each inner panel point.",
        source=paper("eq. 5"),
    )
    condition = t.state(
        "span condition",
        state.condition,
        says="The abutments stay put, so the widths of the bars change by nothing in all.",
        source=paper("eq. 6, summed"),
    )
    says = "At a fixed N the equations are linear, and give the deflections and the thrust."
    t.solve([eta, H], [equation, condition], says=says, source=paper("eq. 5"))
    total = t.define("H_tot", "N", "Whole thrust", H_g + H)

    t.section("Buckling")
    trial = N
    if order != "second":
        trial = t.unknown("N'", "N", "Any thrust that acts on the deflection")
        moment = chain.girder_moment(chain.STANDING, state.undeflected, trial, eta[m])
        equation = bending.equation(eta, t.define("M'", "N*m", "Moment with N'", moment, over=m))
    says = "The least thrust at which girder and arch can deflect without load."
    N_cr = t.critical("N_cr", "Buckling thrust", trial, [eta, H], [equation, condition], says=says)
    solved = _Solved(state, bending, N, total, N_cr)
    _refuse_buckled(t, order, arch, solved)
    return solved


def _refuse_buckled(t: Theory, order: str, arch: _Arch, solved: _Solved) -> None:
    N, N_cr, total, H_g = solved.N, solved.N_cr, solved.total, arch.H_g
    buckles = "The arch buckles: "
    if order == "first":
        text = (
            "The thrust of {thrust} is past the buckling thrust of {critical}, which first order "
        )
        t.warn(total >= N_cr, text + "does not show.", thrust=total, critical=N_cr)
        return
    text = "its dead load alone gives a thrust of {thrust}, and its buckling thrust is {critical}."
    t.refuse(H_g >= N_cr, buckles + text, thrust=H_g, critical=N_cr)
    reached = total >= N_cr
    if order == "second":
        # Past buckling the equations have solutions again, which the passes must not settle on.
        meaning = "Greatest thrust that the passes try"
        most = t.define("N_max", "N", meaning, N_cr * (1 - Rational(1, 10**6)))
        t.section("Thrust of the arch")
        t.iterate(
            {N: total},
            start={N: H_g},
            bounds={N: (-oo, most)},
            says="Repeat until N is the whole thrust.",
            failure=buckles + "no equilibrium is found below its buckling thrust of {critical}.",
            critical=N_cr,
        )
        # A slightly unsymmetric arch can shed thrust by a boundless deflection, just below N_cr.
        collapsed = (Rational(97, 100) * N_cr < N) & (Abs(solved.state.eta[arch.m]) > arch.f)
        reached = (total >= most) | collapsed
    else:
        reached |= N_cr <= N
    text = "under these loads its thrust reaches the buckling thrust of {critical}."
    t.refuse(reached, buckles + text, critical=N_cr)


def _true_buckling(t: Theory, order: str, arch: _Arch, solved: _Solved) -> None:
    """Rayleigh's quotient for a full sine wave, in which a bar turns by eta' (1 + y'^2)^(1/2)."""
    t.section("The true buckling thrust")
    u = Dummy("u")
    # In x / l, y' is f / l times the slope, and twice the wave's squared slope is 1 + cos(4 pi u).
    square, wave = (4 * (1 - 2 * u)) ** 2, 4 * pi
    by_parts = square.diff(u) * cos(wave * u) / wave**2  # the terms with a sine vanish at both ends
    weight = integrate(square.expand(), (u, 0, 1)) + by_parts.subs(u, 1) - by_parts.subs(u, 0)
    true = t.define(
        "N_true",
        "N",
        "Estimate of the buckling thrust with the arch's lengthwise movement",
        solved.N_cr / (1 + weight * (arch.f / arch.l) ** 2),
        says="The bars also move lengthwise, so the thrust does 1 + y′² times the work. This is "
        "Rayleigh's quotient for a full sine wave.",
    )
    excess = floor(100 * (1 - true / solved.N_cr) + S.Half)
    excess = t.define("d", "1", "Shortfall of the estimate, in whole per cent", excess)
    t.warn(
        True,
        "The buckling thrust is on the unsafe side, as the theory leaves out the arch's lengthwise "
        "movement. The true one is about {percent} % lower, near {estimate}, and lower still if "
        "short posts can tilt.",
        percent=excess,
        estimate=true,
    )
    t.warn(
        solved.total > Rational(4, 5) * true,
        "The thrust of {thrust} is near or past the true buckling thrust of about {estimate}. "
        "Moments and deflections are then far larger than these, or the arch fails.",
        thrust=solved.total,
        estimate=true,
    )
    if order == "first":
        t.warn(
            _LEAST_FACTOR * solved.total > true,
            "The thrust of {thrust} is above a twelfth of the buckling thrust of about {estimate}, "
            'so first order understates moments and deflections. Use order = "second".',
            thrust=solved.total,
            estimate=true,
        )
    t.warn(
        Abs(solved.state.eta[arch.m]) > arch.f / 10,
        "The deflection exceeds a tenth of the rise, and the theory holds for small ones only.",
    )


def _amplification(t: Theory, arch: _Arch, solved: _Solved) -> tuple[Symbol, IndexedBase]:
    """The ratio of the greatest moments, and the moment in first order."""
    m, n = arch.m, arch.n
    t.section("Amplification over first order")
    state = _State(t, arch, "_I", " in first order", S.Zero)
    equations = [solved.bending.equation(state.eta, state.M), state.condition]
    t.solve([state.eta, state.H], equations, says="The same equations with N = 0.")
    M = state.M
    second, first = (
        t.define(symbol, "N*m", f"Greatest moment{which}", Maximum(Abs(of[m]), (m, 0, n)))
        for symbol, which, of in (("M_max", "", solved.state.M), ("M_I,max", " in first order", M))
    )
    ratio = Piecewise((second / first, first > 0), (1, True))
    return t.define("mu", "1", "Greatest moment over that in first order", ratio), M


def _forces(t: Theory, arch: _Arch, solved: _Solved) -> None:
    """The greatest forces in arch and posts, the reactions, and a panel's own moment."""
    k, n, y, eta, total = arch.k, arch.n, arch.y, solved.state.eta, solved.total
    deck = forces.Deck(
        arch.x, k, n, arch.l, lambda _: arch.dx, lambda _: arch.g, arch.point, arch.uniform
    )
    t.section("Normal forces and reactions")
    step = total * (y[k] - y[k - 1]) - solved.N * (eta[k] - eta[k - 1])
    V, greatest = forces.chain_forces(t, deck, "arch", total, step)
    t.result("greatest_normal_force", greatest)
    post = Maximum(Abs(V[k] - V[k + 1]), (k, 1, n - 1))
    t.result("greatest_post_force", t.define("Z_P,max", "N", "Greatest force in a post", post))
    for side, (point, share) in enumerate(((S.Zero, V[1]), (n, -V[n]))):
        whole = arch.g * arch.l / 2 + deck.end_reaction(side)
        forces.publish_reaction(t, side, whole, deck.bearing(point, solved.state.M), share, "arch")
    forces.between_points(t, deck, arch.M_0)


def _draw(t: Theory, arch: _Arch, state: _State, moments: dict[str, Expr]) -> None:
    l, f, m, x, y = arch.l, arch.f, arch.m, arch.x, arch.y
    deck = f * Rational(9, 8)
    t.sketch.line(x[m], y[m])
    t.sketch.line(x[m], deck)
    t.sketch.bars((x[m], y[m]), (x[m], deck))
    t.sketch.hinge(x[m], y[m])
    for end in (0, l):
        t.sketch.support(end, 0, "pin")
    t.sketch.dimension(l, (0, -l / 14), (l, -l / 14))
    t.sketch.dimension(f, (l * Rational(15, 14), 0), (l * Rational(15, 14), f))
    t.sketch.deck(deck)
    t.sketch.dead_load(arch.g, 0, l)
    t.sketch.numbers(m, x[m])
    t.sketch.numbers(arch.k, x[arch.k] - arch.dx / 2)
    t.sketch.axis("x", (0, 0), "right")
    t.sketch.axis("y", (0, 0), "up")
    t.sketch.axis("eta", (0, deck), "down")
    t.sketch.redundant(state.H, (l / 2, y[floor(arch.n / 2)]), "left", cut=True)
    t.figure("Girder moment, sagging positive", x[m], moments, downward=True)
    t.figure("Deflection", x[m], {"Deflection": state.eta[m]}, downward=True)
