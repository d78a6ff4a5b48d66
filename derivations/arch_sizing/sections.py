"""The dead load of an arch with given depths, and the edge stress of a section (eq. IV-A)."""

from sympy import Dummy, Expr, Max, Poly, Rational, Symbol, cancel, sqrt

from thrustline.vocabulary import Theory

from ..mechanics.arch_axis import Axis
from .coefficients import Terms
from .site import LEAST_N, MOST_M, MOST_N, Site


class Arch:
    """An arch per metre of its crown's width. `bar` marks the symbols of a second one."""

    def __init__(
        self,
        t: Theory,
        site: Site,
        axis: Axis,
        d_s: Symbol,
        d_k: Symbol,
        g_s: Symbol,
        bar: str = "",
    ) -> None:
        self.site, self.axis, self.bar = site, axis, bar
        self.d_s, self.d_k, self.g_s = d_s, d_k, g_s
        meaning = "Cosine of the slope at the springing"
        self.cos_k = t.define(f"cos phi{bar}_k", "1", meaning, self.cos(1))
        g_k = t.define(
            f"g{bar}_k",
            "N/m^2",
            "Dead load at the springing",
            site.g_0k + site.gamma_E * site.f + site.gamma * site.beta * d_k / self.cos_k,
        )
        self.load_ratio = t.define(f"m{bar}_g", "1", "Load ratio from the depths", g_k / g_s)
        self.section_ratio = t.define(
            f"n{bar}_d",
            "1",
            "Section ratio, J_s / (J_k cos φ_k)",
            d_s**3 / (site.beta * d_k**3 * self.cos_k),
            source=site.book("eq. III-17"),
        )
        thrust = axis.thrust_factor * g_s * site.l**2 / site.f
        self.H_g = t.define(f"H{bar}_g", "N/m", "Thrust of the dead load, per width", thrust)
        self.sigma_s = t.define(f"sigma{bar}_s", "Pa", "Mean stress at the crown", self.H_g / d_s)

    def tan(self, xi: Expr) -> Expr:
        return self.site.f * self.axis.derivative(xi) / (self.site.l / 2)

    def cos(self, xi: Expr) -> Expr:
        return 1 / sqrt(1 + self.tan(xi) ** 2)


def trial_arch(t: Theory, bar: str = "") -> tuple[Symbol, Symbol]:
    """The depths at the crown and the springing, as unknowns."""
    whose = " of the hingeless arch" if bar else ""
    return (
        t.unknown(f"d{bar}_s", "m", f"Depth at the crown{whose}"),
        t.unknown(f"d{bar}_k", "m", f"Depth at the springing{whose}"),
    )


def settle(
    t: Theory,
    arch: Arch,
    m: Symbol,
    updates: dict[Symbol, Expr],
    says: str,
    source: str,
    failure: str,
) -> None:
    """Repeat until depths, load ratio and section ratio are those that were assumed."""
    l = arch.site.l
    depths = (l / 10**5, l)
    tried = {arch.d_s: (l / 100, depths), arch.d_k: (l / 50, depths), m: (3, (1, MOST_M))}
    tried = {u: tried.get(u, (Rational(3, 10), (LEAST_N, MOST_N))) for u in updates}
    start, bounds = ({u: pair[side] for u, pair in tried.items()} for side in (0, 1))
    t.iterate(updates, start=start, bounds=bounds, says=says, source=source, failure=failure)


class Section:
    """One edge of a section, with the coefficients of its stress."""

    def __init__(
        self, t: Theory, arch: Arch, tag: str, place: str, terms: Terms, cos: Expr, beta: Expr = 1
    ) -> None:
        """`beta` is the section's width over the crown's."""
        self.arch, self.tag, self.place, self.cos = arch, tag, place, cos
        site, c = arch.site, f"c{arch.bar}"
        source = site.book("eq. IV-55" if tag in ("k", "o") else "eq. IV-53")
        thrust = (arch.axis.thrust_factor * arch.g_s + terms.thrust * site.p) / site.f
        restraint = (terms.thermal * site.sigma_t + terms.shortening * arch.sigma_s) / site.f
        meaning = f"Coefficient of thrust at {place}"
        self.c_1 = t.define(f"{c}_1{tag}", "N/m^3", meaning, thrust / beta, source=source)
        meaning = f"Coefficient of the live load's moment at {place}"
        self.c_2 = t.define(f"{c}_2{tag}", "N/m^2", meaning, 6 * terms.moment * site.p / beta)
        meaning = f"Coefficient of restraint at {place}"
        self.c_3 = t.define(f"{c}_3{tag}", "N/m^3", meaning, restraint / beta)

    def direct(self, d: Expr) -> Expr:
        return self.c_1 * self.arch.site.l**2 / (d * self.cos)

    def bending(self, d: Expr) -> Expr:
        return self.c_2 * self.arch.site.l**2 / d**2

    def restraint(self, d: Expr) -> Expr:
        return self.c_3 * self.arch.d_s**3 / d**2

    def stress(self, d: Expr) -> Expr:
        return self.direct(d) + self.bending(d) + self.restraint(d)

    def depth(self, t: Theory) -> Symbol:
        """Define the depth at which the stress is allowable, for the crown as it is."""
        site, d = self.arch.site, Dummy()
        return t.define(
            f"d{self.arch.bar}_{self.tag},req",
            "m",
            f"Depth needed at {self.place}",
            _greater_root(self.stress(d), site.sigma, d),
            source=site.book("eq. IV-55"),
        )

    def depth_with_crown(self, t: Theory, d: Expr, kappa: Expr) -> Symbol:
        """The same where the crown grows with this section, and so does the restraint."""
        site, bar, trial = self.arch.site, self.arch.bar, Dummy()
        rest = site.sigma - self.restraint(d).subs(self.arch.d_s, kappa * d)
        sigma_0 = t.define(
            f"sigma{bar}_0",
            "Pa",
            "Stress left for dead and live load",
            Max(rest, site.sigma / 100),  # the floor keeps a pass finite where no depth exists
        )
        return t.define(
            f"d{bar}_req",
            "m",
            f"Depth needed at {self.place}",
            _greater_root(self.direct(trial) + self.bending(trial), sigma_0, trial),
            source=site.book("eq. IV-51"),
        )

    def depth_without_tension(self) -> Expr:
        d = Dummy(positive=True)
        return cancel((self.bending(d) + self.restraint(d)) * d**2) / (self.direct(d) * d)


def _greater_root(stress: Expr, allowed: Expr, d: Expr) -> Expr:
    """Of `stress` = `allowed`, where the stress is a quadratic in 1 / d."""
    inverse = Dummy()
    second, first, _ = Poly(stress.subs(d, 1 / inverse), inverse).all_coeffs()
    half = first / (2 * allowed)
    return half + sqrt(half**2 + Max(second, 0) / allowed)
