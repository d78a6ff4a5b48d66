"""The laws of an arch's axis, after Burgdorfer's chapter III.

The coordinate ξ runs from 1 at the left springing to -1 at the right one. A shape is the depth of
the axis below the crown over the rise.
"""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import (
    Dummy,
    Eq,
    Expr,
    Function,
    Piecewise,
    Poly,
    Rational,
    S,
    acosh,
    cosh,
    dsolve,
    exp,
    expand,
    factor,
    factor_terms,
    integrate,
    sinh,
    solve,
)

from thrustline.vocabulary import Theory, without_cancellation

from .arch_geometry import Along

Cite = Callable[[str], str]


def burgdorfer(t: Theory) -> Cite:
    return t.reference(
        "Burgdorfer 1924",
        "E. Burgdorfer, Der Eingelenkbogen für massive Straßenbrücken, Springer, Berlin 1924.",
    )


@dataclass(frozen=True)
class DeadLoad:
    """The law g = g_s (1 + skew ξ + (m - 1) y / f) on a span l with the rise f."""

    xi: Expr
    l: Expr
    f: Expr
    g_s: Expr
    m: Expr
    skew: Expr = S.Zero

    def at(self, shape: Expr) -> Expr:
        return self.g_s * (1 + self.skew * self.xi + (self.m - 1) * shape)


@dataclass(frozen=True)
class Axis:
    """A shape and its derivative, as functions of ξ, and H f / (g_s l²) with three hinges."""

    shape: Along
    derivative: Along
    thrust_factor: Expr

    def cantilever_forces(self, load: DeadLoad) -> tuple[Expr, Expr]:
        """A moment and a shear that carry the load: those that its thrust cancels."""
        H_f = self.thrust_factor * load.g_s * load.l**2
        return -H_f * self.shape(load.xi), 2 * H_f / load.l * self.derivative(load.xi)


def thrust_line(t: Theory, book: Cite, load: DeadLoad) -> Axis:
    """The funicular curve of the dead load, from its differential equation."""
    xi, l, f, m = load.xi, load.l, load.f, load.m
    H = t.unknown("H_s", "N", "Thrust of the funicular curve")
    y = t.unknown("y_s", "m", "Depth of the funicular curve", of=xi)
    funicular = t.state(
        "funicular curve",
        Eq(H * y(xi).diff(xi, 2) / (l / 2) ** 2, load.at(y(xi) / f)),
        says="The dead load grows with the depth of the axis, and the axis is its line of thrust.",
        source=book("eqs. III-2, 3 and 12" if load.skew else "eqs. III-2 and 3"),
    )
    root = Dummy("k", positive=True)
    thrust, shape = _integrate(funicular, y(xi), H, root, f)
    C = Dummy()
    reaches_springing = expand(shape.subs(xi, 1)).subs(cosh(root), C) - 1
    k = t.define(
        "k",
        "1",
        "Parameter of the thrust line",
        acosh(solve(reaches_springing, C)[0]),
        says="The axis solves H y″ = g, where the dead load g grows with the depth y. It "
        "reaches the depth f at the springings.",
        source=book("eq. III-5"),
    )
    # With k in the place of m, the quotients that are 0/0 for a parabola can be cancelled.
    by_k = {m: solve(reaches_springing, m)[0].subs(C, cosh(k)), root: k}
    thrust, shape = thrust.subs(by_k), shape.subs(by_k)
    even = factor(shape.subs(load.skew, 0) if load.skew else shape)
    stable = {"of": xi, "stable": without_cancellation}
    S_ = t.define(
        "S", "1", "Depth of the thrust line over f", even, source=book("eq. III-4"), **stable
    )
    dS = t.define(
        "S'", "1", "Derivative of S by ξ", even.diff(xi), source=book("eq. III-8"), **stable
    )
    c_H = t.define(
        "c_H",
        "1",
        "Factor of the dead load's thrust",
        factor(thrust * f / (load.g_s * l**2)),
        source=book("eq. III-6"),
        stable=without_cancellation,
    )
    if not load.skew:
        return Axis(S_, dS, c_H)
    U, dU = _asymmetry(t, book, xi, factor(shape.diff(load.skew)))
    return Axis(lambda u: S_(u) + load.skew * U(u), lambda u: dS(u) + load.skew * dU(u), c_H)


def _integrate(funicular: Eq, y: Expr, H: Expr, k: Expr, f: Expr) -> tuple[Expr, Expr]:
    """The thrust for the root k, and the shape through the crown with level springings."""
    (xi,) = y.args
    curvature = expand(solve(funicular, y.diff(xi, 2))[0])
    thrust = solve(curvature.coeff(y) - k**2, H)[0]
    forcing = Poly((curvature - curvature.coeff(y) * y).subs(H, thrust).expand() / f, xi)
    particular = -sum(
        forcing.as_expr().diff(xi, order) / k ** (order + 2)
        for order in range(0, forcing.degree() + 1, 2)
    )
    free = Function("free")(xi)
    reduced = dsolve(free.diff(xi, 2) - k**2 * free, hint="nth_linear_constant_coeff_homogeneous")
    first, second = constants = sorted(reduced.free_symbols - {xi, k}, key=str)
    even_and_odd = reduced.rhs.xreplace({first: first + second, second: first - second})
    general = expand(even_and_odd.replace(exp, lambda u: cosh(u) + sinh(u)) + particular)
    ends = [general.subs(xi, 0), general.subs(xi, 1) - general.subs(xi, -1)]
    return thrust, expand(general.subs(solve(ends, constants, simplify=False)))


def _asymmetry(t: Theory, book: Cite, xi: Expr, odd: Expr) -> tuple[Along, Along]:
    u = t.coordinate("v", "1", "Argument of a hyperbolic sine")
    exact = (sinh(u) - u) / u**3
    series = exact.series(u, 0, 10).removeO()
    rest = t.define(
        "rho",
        "1",
        "Rest of the series of sinh",
        exact,
        of=u,
        stable=Piecewise((series, u**2 < Rational(1, 25)), (exact, True)),
    )

    def stable(expr: Expr) -> Expr:
        above, below = expr.as_numer_denom()
        above = above.replace(sinh, lambda w: w + w**3 * rest(w))
        return factor(without_cancellation(above) / without_cancellation(below))

    meaning = "Shift of the thrust line over f, per unit of skew"
    U = t.define("U", "1", meaning, odd, of=xi, source=book("eq. III-14"), stable=stable)
    return U, t.define("U'", "1", "Derivative of U by ξ", odd.diff(xi), of=xi, stable=stable)


def quartic_through(xi: Expr, quarter: Expr) -> Expr:
    """The even quartic through crown and springings that has the depth `quarter` at ξ = 1/2."""
    a, b = Dummy(), Dummy()
    shape = a * xi**2 + b * xi**4
    fit = solve([shape.subs(xi, 1) - 1, shape.subs(xi, S.Half) - quarter], [a, b])
    return shape.subs({unknown: factor(value) for unknown, value in fit.items()})


def quartic(t: Theory, book: Cite, load: DeadLoad) -> Expr:
    """The quartic through the quarter points of the thrust line."""
    quarter = 4 * thrust_line(t, book, load).shape(S.Half)
    beta = t.define("beta", "1", "Depth at the quarter point, over a parabola's", quarter)
    t.reject(beta < S.One / 4, "load_ratio", "is so large that the quartic rises above the crown")
    return quartic_through(load.xi, beta / 4)


def offset(xi: Expr) -> Expr:
    """How the axis moves when its quarter points are lowered by 1."""
    quarter = Dummy()
    return factor_terms(expand(quartic_through(xi, quarter).diff(quarter)))


def cantilever_forces(load: DeadLoad, shape: Expr) -> tuple[Expr, Expr]:
    """The moment and shear at ξ from the load between there and the crown, for a polynomial."""
    xi, half, part = load.xi, load.l / 2, Dummy()
    uniform, growth = load.at(0), load.at(part).diff(part)

    def integrated(times: int) -> Expr:
        over = [xi] * times
        return integrate(uniform, *over) + growth * integrate(shape, *over)

    return -(half**2) * integrated(2), half * integrated(1)


def define_dead_load(
    t: Theory, book: Cite, xi: Expr, load: Expr, moment: Expr, shear: Expr
) -> tuple[Along, Along, Along]:
    """The dead load, and its moment and shear in the cantilevers, as functions of ξ."""
    where = "of the dead load between the crown and ξ"
    return (
        t.define("g", "N/m", "Dead load", load, of=xi, source=book("III § 2")),
        t.define("M_g", "N*m", f"Moment {where}", moment, of=xi),
        t.define("V_g", "N", f"Shear {where}", shear, of=xi),
    )


def define_shape(
    t: Theory, book: Cite, xi: Expr, shape: Expr, derivative: Expr, lowering: Expr
) -> tuple[Along, Along]:
    """The shape of the real axis, lowered at its quarter points, and the derivative of that."""
    moved = offset(xi)
    zeta = t.define(
        "zeta",
        "1",
        "Depth of the axis over f",
        shape + lowering * moved,
        of=xi,
        says="The axis may lie off the curve that the dead load follows.",
        source=book("eq. III-42"),
    )
    slope = derivative + lowering * factor_terms(expand(moved.diff(xi)))
    return zeta, t.define("zeta'", "1", "Derivative of ζ by ξ", slope, of=xi)
