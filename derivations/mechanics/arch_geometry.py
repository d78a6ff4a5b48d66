"""What the analysis needs to know of an arch, and the inputs that all arches share."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Expr, Rational, Symbol, cos, sin, sqrt

from thrustline.vocabulary import Theory

Along = Callable[[Expr], Expr]  # a function of ξ


@dataclass(frozen=True)
class Sections:
    """J cos φ and F cos φ for the work equation, and what stresses and a gradient need.

    `real` gives area, inertia and depth at a station. `depth` is the optional input behind it.
    Sections that may change abruptly have `graded`. It gives the ξ at a share of the way from G to
    the left springing (1) or the right one (−1), by a measure in which weak stretches are long.
    """

    projected_inertia: Along
    projected_area: Along
    spring_area: Along  # that of thrust-only
    relative_depth: Along  # over that at G
    depth: Expr
    real: Callable[[Expr], tuple[Expr, Expr, Expr]]
    graded: Along | None = None


@dataclass(frozen=True)
class Arc:
    """Of a circle. Its ξ runs along the arc, since x cannot where the tangent is vertical."""

    angle: Symbol  # the slope at the left springing
    radius: Symbol
    across: Along
    xi_of: Along  # the inverse of `across`
    sin_phi: Along


@dataclass(frozen=True)
class Geometry:
    """An axis with its dead load. The arch is cut at the point G, which is where a crown hinge is.

    `depth` is y, measured down from G. It may be a product whose factors can leave an integral;
    `y` is the same as one function. The dead load's moment and shear are those of the two
    cantilevers. ξ is linear in x, unless the axis is an `arc`.
    """

    xi: Symbol
    l: Symbol
    xi_G: Expr
    y: Along
    depth: Along
    y_A: Expr
    y_B: Expr
    tan_phi: Along
    cos_phi: Along
    relative_depth: Along  # 0 at mid-span and 1 on the chord
    dead_load: Along
    dead_moment: Along
    dead_shear: Along
    symmetric: bool = False
    arc: Arc | None = None

    def across(self, xi: Expr) -> Expr:
        """The distance to the left of mid-span, over l / 2."""
        return xi if self.arc is None or xi in (-1, 0, 1) else self.arc.across(xi)

    def lever(self, xi: Expr, at: Expr) -> Expr:
        """The distance of ξ to the left of `at`."""
        if self.arc is None or at == 0 or xi in (-1, 1):
            return (self.across(xi) - self.across(at)) * self.l / 2
        # Where an arc is vertical, the difference of two sines would be all rounding.
        half = self.arc.angle / 2
        return 2 * self.arc.radius * cos(half * (xi + at)) * sin(half * (xi - at))

    def xi_of(self, across: Expr) -> Expr:
        return self.arc.xi_of(across) if self.arc else across

    def run(self, xi: Expr) -> Expr:
        """The horizontal length per unit of ξ."""
        return self.arc.radius * self.arc.angle * self.cos_phi(xi) if self.arc else self.l / 2

    def sin_phi(self, xi: Expr) -> Expr:
        return self.arc.sin_phi(xi) if self.arc else self.tan_phi(xi) * self.cos_phi(xi)

    def arm(self, xi: Expr) -> Expr:
        """The distance to the left of G."""
        return (self.across(xi) - self.xi_G) * self.l / 2

    def xi_at(self, x: Expr) -> Expr:
        return self.xi_of(1 - 2 * x / self.l)

    def x_at(self, xi: Expr) -> Expr:
        return (1 - self.across(xi)) * self.l / 2


def coordinate(t: Theory, *, on_arc: bool = False) -> Symbol:
    place = "Position along the arc" if on_arc else "Position"
    return t.coordinate("xi", "1", f"{place}: 1 at the left springing, −1 at the right one")


def tolerance(t: Theory) -> Symbol:
    """No step needs this. Users' audits set it to 0."""
    return t.define("epsilon", "1", "Values of ξ this close count as one", Rational(1, 10**12))


def cosine(t: Theory, xi: Symbol, tan_phi: Along) -> Along:
    formula = 1 / sqrt(1 + tan_phi(xi) ** 2)
    cos_phi: Along = t.define("cos phi", "1", "Cosine of the slope", formula, of=xi)
    return cos_phi


def span_input(t: Theory) -> Symbol:
    return t.input("span", "l", "m", "Span", above=0, example="60 m")


def dead_load_inputs(t: Theory) -> tuple[Symbol, Symbol, Symbol]:
    """g_s, m and the offset of the axis from the dead load's thrust line."""
    meaning = "Dead load at the springings over that at the crown"
    m = t.input("load_ratio", "m", "1", meaning, at_least=1, at_most=1000, default=1, example=2.5)
    meaning = "Dead load at the crown"
    g_s = t.input("crown_load", "g_s", "N/m", meaning, at_least=0, default=0, example="200 kN/m")
    t.action("dead load", g_s)
    meaning = "Lowering of the axis at the quarter points, over the rise; the dead load stays"
    offset = t.input("offset_ratio", "e_v", "1", meaning, above=-0.15, below=0.15, default=0)
    return g_s, m, offset
