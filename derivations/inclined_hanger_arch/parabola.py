"""Work integrals along the parabola in closed form.

Each is made of integrals of ξ^k w or ξ^k / w, with w = ds/dx = √(1 + c² ξ²) and ξ = ±1 at the
springings. Their textbook forms cancel for flat arches; those derived here do not.
"""

from collections.abc import Callable

from sympy import (
    Add,
    Dummy,
    Expr,
    IndexedBase,
    Integral,
    Mul,
    Piecewise,
    Poly,
    S,
    Symbol,
    asinh,
    factor,
    factorial,
    sqrt,
)

from thrustline.vocabulary import Theory

from .hangers import Axis, Curve


def closed_form(
    t: Theory, axis: Axis, w_x: Curve, e: Symbol, x_e: IndexedBase
) -> Callable[[Expr], Expr]:
    """A function that works out integrals over x, from the crown to the points `x_e[e]`."""
    l, x = axis.l, axis.x
    slope = t.expand(axis.slope(x), axis.slope)
    c = t.define("c", "1", "Slope at the left springing", slope.subs(x, 0))
    xi = t.coordinate("xi", "1", "Distance from the crown, in half spans")
    table = _table(t, e, 2 * x_e[e] / l - 1, c, xi)
    W = Dummy()

    def worked_out(integral: Integral) -> Expr:
        term = t.expand(integral.function.xreplace({w_x(x): W}))
        term = term.subs(x, l * (1 + xi) / 2) * l / 2
        for power in (1, -1):
            rest = term / W**power
            if not rest.has(W) and rest.is_polynomial(xi):
                content, numbers = _content(Poly(rest, xi))
                if all((k, power) in table for k in numbers):
                    return Mul(content, Add(*(a * table[k, power] for k, a in numbers.items())))
        return integral

    if (t.expand(w_x(x) ** 2 - 1 - (c * (2 * x / l - 1)) ** 2)).expand() != 0:
        return lambda formula: formula  # an edited axis or arc length is left to quadrature
    return lambda formula: formula.replace(lambda part: isinstance(part, Integral), worked_out)


def _content(polynomial: Poly) -> tuple[Expr, dict[int, Expr]]:
    """A common factor, and what is left of each power's coefficient."""
    terms = {k: a for (k,), a in polynomial.terms()}
    common = factor(terms[min(terms)])
    return common, {k: factor(a / common) for k, a in terms.items()}


def _table(t: Theory, e: Symbol, xi_e: Expr, c: Symbol, xi: Symbol) -> dict[tuple[int, int], Expr]:
    """The integral of ξ^k w^p from the crown to each point, by (k, p)."""
    end = t.define("xi_P", "1", "Distance of a point from the crown, in half spans", xi_e, over=e)[
        e
    ]
    square = t.define("z", "1", "Square of the slope at a point", c**2 * end**2, over=e)[e]
    w = t.define("w_P", "1", "Length of arc per unit of span there", sqrt(1 + square), over=e)[e]
    root = sqrt(1 + c**2 * xi**2)
    table: dict[tuple[int, int], Expr] = {}

    def enter(k: int, p: int, value: Expr, says: str = "", shown: Expr | None = None) -> None:
        stated = Integral(xi**k * root**p, (xi, 0, end)) if shown is None else shown
        symbol = f"{'I' if p > 0 else 'K'}_{k}"
        meaning = f"Arc integral of order {k}, for {'bending' if p > 0 else 'axial strain'}"
        table[k, p] = t.define(symbol, "1", meaning, stated, over=e, stable=value, says=says)[e]

    def by_parts(k: int, p: int) -> tuple[Expr, Expr, Expr]:
        """(a, b, z) with a ∫ ξ^k w^p + b ∫ ξ^(k+2) w^p = z, from the derivative of z."""
        derivative = (xi ** (k + 1) * root ** (p + 2)).diff(xi)
        b, _, a = Poly((derivative / (xi**k * root**p)).expand().cancel(), xi).all_coeffs()
        return a, b, end ** (k + 1) * w ** (p + 2)

    def raised(k: int, p: int, known: Expr) -> Expr:
        a, b, z = by_parts(k, p)
        return (z - a * known) / b

    def odd(k: int, p: int) -> Expr:
        """With w as the variable these are polynomials, and c² = (w² - 1) / ξ² divides out."""
        u, z = Dummy(), Dummy()
        primitive = Poly((u**2 - 1) ** (k // 2) * u ** (p + 1), u).integrate()
        value = factor((primitive(z) - primitive(1)) / (z**2 - 1) ** (k // 2 + 1))
        return end ** (k + 1) * value.xreplace({z: w})

    enter(0, -1, asinh(c * end) / c, "These integrals run from the crown to a point.")
    enter(1, -1, odd(1, -1))
    enter(2, -1, raised(0, -1, table[0, -1]))  # this one does cancel, but is only used times c²
    enter(0, 1, (table[0, -1] + c**2 * raised(0, -1, table[0, -1])).together())
    enter(1, 1, odd(1, 1))
    enter(3, 1, odd(3, 1))
    closed = raised(2, 1, raised(0, 1, table[0, 1]))
    stable = Piecewise((_flat_fourth(c, table[0, -1]), 2 * square < 1), (closed, True))
    enter(4, 1, stable, "Integrating by parts twice leads back to the order 0.", shown=closed)
    a, b, z = by_parts(2, 1)
    enter(2, 1, (z - b * table[4, 1]) / a)
    return table


def _flat_fourth(c: Expr, K_0: Expr) -> Expr:
    """∫ ξ⁴ w as a series in θ = c K_0, to the last digit while the slope is below √½.

    With c ξ = sinh θ it is ∫ sinh⁴ θ cosh² θ dθ / c⁵, whose integrand is a polynomial in e^θ.
    """
    u = Dummy()
    waves = Poly((u**2 - 1) ** 4 * (u**2 + 1) ** 2 / 2**6, u).terms()
    terms = [
        sum(a * S(m - 6) ** (n + 4) for (m,), a in waves) / factorial(n + 5) * u ** (n // 2)
        for n in range(0, 26, 2)
    ]
    # In two halves, since a high power would be guarded against overflow, which is slow.
    series = Add(*terms[:7]) + u**7 * Add(*(term / u**7 for term in terms[7:]))
    return K_0**5 * series.xreplace({u: (c * K_0) ** 2})
