"""The book's symbols, in terms of the derivation's.

Its x runs from the crown G towards A. Its X acts along the conjugate axis, at the angle ψ, and its
y is measured square to that axis. Its sums over short elements are entered as integrals.
"""

from collections.abc import Mapping

from sympy import Expr, Integral, S, Symbol, atan, cos, sin, tan

from thrustline.audit import Audit


class Book:
    """An audit with the axis on its law and no weight along the arc, and the book's symbols."""

    def __init__(self, a: Audit, *, symmetric: bool) -> None:
        self.a = a = a.where({"e_v": 0, "g_a": 0}, loads=[])
        self.xi, self.l, self.f, self.E, self.F_s = a["xi", "l", "f", "E", "F_s"]
        xi, cos_phi = self.xi, a["cos phi"](self.xi)
        self.xi_G, self.psi = (S.Zero, S.Zero) if symmetric else a["xi_G", "psi"]
        self.phi = atan(a["tan phi"](xi))
        self.J = a["J_s"] / (a["w"](xi) * cos_phi)
        self.F = self.F_s / cos_phi
        self.GF = a["G"] * a["kappa"] * self.F
        self.ds = self.l / (2 * cos_phi)
        self.x, self.y = self.x_at(xi), self.y_at(xi)
        self.X, self.Y = a["X"] / cos(self.psi), a["Y"] + a["X"] * tan(self.psi)
        self.d_xx, self.d_yy = a["delta_xx", "delta_yy"]
        d_gx, d_gy = a["delta_gx", "delta_gy"]
        if not symmetric:
            self.d_xx = cos(self.psi) ** 2 * (self.d_xx - a["delta_xy"] ** 2 / self.d_yy)
        self.d_gx = d_gx * cos(self.psi) - d_gy * sin(self.psi)
        self.X_PG, self.Y_PG = -self.d_gx / self.d_xx, -d_gy / self.d_yy
        self.H_g = a["c_H"] * a["g_s"] * self.l**2 / self.f

    def x_at(self, xi: Expr) -> Expr:
        return (xi - self.xi_G) * self.l / 2

    def y_at(self, xi: Expr) -> Expr:
        return self.a["y"](xi) * cos(self.psi) - self.x_at(xi) * sin(self.psi)

    def along(self, term: Expr, start: Expr = -1) -> Expr:
        """The integral of `term` ds from A to the point ξ = `start`, which is B unless told."""
        return Integral(term * self.ds, (self.xi, start, 1))

    def under(self, *loads: Mapping[str, Expr | str]) -> Audit:
        """These loads alone, without the dead load."""
        return self.a.where({"g_s": 0}, loads=loads)

    def at(self, xi: Expr) -> Expr:
        return (1 - xi) * self.l / 2


def solid(a: Audit) -> tuple[Audit, dict[Symbol, tuple[float, float]]]:
    """Solid arches, for which the book drops μ beside 1, and the range of that small μ."""
    l, E, N, F_s = a["l", "E", "N_x", "F_s"]
    small = (0.001, 0.015)
    mu = a.symbol("mu_0", "1", between=small)
    return a.where({F_s: l / (E * N * mu)}), {mu: small}


def load_symbols(a: Audit) -> tuple[Symbol, Symbol, Symbol]:
    """A force, its position ξ on the half of A, and a change of temperature."""
    return (
        a.symbol("P_m", "N", between=(1e5, 2e5)),
        a.symbol("xi_m", "1", between=(0.1, 0.9)),
        a.symbol("t_0", "K", between=(10, 20)),
    )
