"""Stüssi's three-term equation for a bar in bending, from its curvature and the lever rule."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from sympy import (
    Add,
    Dummy,
    Eq,
    Expr,
    IndexedBase,
    Max,
    Min,
    Piecewise,
    Poly,
    S,
    Symbol,
    expand,
    factor_terms,
)

from thrustline.vocabulary import Maximum, Theory

PAPER = (
    "Stüssi 1936",
    "F. Stüssi, Zur Berechnung verankerter Hängebrücken, IABSE Publications 4 (1936), "
    "doi:10.5169/seals-5098.",
)

Law = Callable[[Expr, Expr], Expr]  # the curvature for a moment and a stiffness

_U = Dummy("u")  # runs from 0 to 1 along a panel


def cite(place: str) -> str:
    return f"{PAPER[0]}, {place}"


@dataclass(frozen=True)
class Bar:
    """A bar in panels; panel m lies between the points m - 1 and m.

    A panel has a flexibility at its `left` end for the moment there, one at its `right` end,
    and one `across` from one end to the other. They differ only if it has a step.
    """

    name: str
    dx: Expr
    EJ_c: Symbol
    U: Symbol
    left: IndexedBase
    across: IndexedBase
    right: IndexedBase
    ratio: IndexedBase | None = None  # each panel's length over dx, if they differ

    def share(self, panel: Expr) -> Expr:
        return S.One if self.ratio is None else self.ratio[panel]

    def length(self, panel: Expr) -> Expr:
        return self.dx * self.share(panel)


def bar(
    t: Theory,
    name: str,
    EJ: IndexedBase,
    k: Symbol,
    n: Expr,
    dx: Expr,
    *,
    ratio: IndexedBase | None = None,
    tag: str = "",
) -> Bar:
    """The abbreviations U and i for the stiffnesses `EJ` of the panels `k`, from 1 to `n`."""
    EJ_c = t.define(
        f"EJ_c{tag}", "N*m^2", f"Reference stiffness of the {name}", Maximum(EJ[k], (k, 1, n))
    )
    U = t.define(
        f"U_{tag}" if tag else "U",
        "N",
        f"Stiffness of the {name} as a force",
        6 * EJ_c / dx**2,
        source=cite("eq. 8"),
    )
    relative = EJ_c / EJ[k]
    if not EJ[k].is_positive:  # without any stiffness, U = 0 and all panels are alike
        relative = Piecewise((relative, EJ[k] > 0), (1, True))
    i = t.define(
        f"i_{tag}" if tag else "i",
        "1",
        f"Relative flexibility of a panel of the {name}",
        relative,
        over=k,
        source=cite("eq. 8"),
    )
    return Bar(name, dx, EJ_c, U, i, i, i, ratio)


def with_steps(
    t: Theory,
    bar: Bar,
    k: Symbol,
    x: IndexedBase,
    r: Symbol,
    start: IndexedBase,
    end: IndexedBase,
    EJ: IndexedBase,
) -> Bar:
    """The bar with the stiffness `EJ[r]` from `start[r]` to `end[r]`, wherever its points x lie."""
    u_a, u_b = (
        t.define(
            symbol,
            "1",
            f"Where a segment {verb} in a panel, as a share of its length",
            Min(Max((edge[r] - x[k - 1]) / bar.length(k), 0), 1),
            over=(k, r),
        )
        for symbol, verb, edge in (("u_a", "starts", start), ("u_b", "ends", end))
    )
    i = bar.across

    def flexibility(symbol: str, meaning: str, weight: Expr) -> IndexedBase:
        part = Poly(weight, _U).integrate().as_expr()
        part /= part.subs(_U, 1)
        covered = part.subs(_U, u_b[k, r]) - part.subs(_U, u_a[k, r])
        return t.define(
            symbol,
            "1",
            f"Relative flexibility of a panel {meaning}",
            i[k] + t.sum((bar.EJ_c / EJ[r] - i[k]) * covered, r),
            over=k,
            says="A reaction of the panel under a triangular moment area divided by the stiffness.",
            source=cite("Fig. 7"),
        )

    return replace(
        bar,
        left=flexibility("i_a", "at its left end", (1 - _U) ** 2),
        across=flexibility("i_ab", "from end to end", _U * (1 - _U)),
        right=flexibility("i_b", "at its right end", _U**2),
    )


def curvature(t: Theory) -> Law:
    """State the law of bending, and get the curvature for a moment and a stiffness."""
    t.reference(*PAPER)
    bend = t.unknown("eta''", "1/m", "Curvature at a section")
    M = t.unknown("M_x", "N*m", "Bending moment at a section")
    EJ = t.unknown("EJ_x", "N*m^2", "Bending stiffness at a section")
    law = t.state(
        "elastic line",
        Eq(bend, -M / EJ),
        says="The curvature follows the bending moment.",
        source=cite("eq. 5a"),
    )
    return lambda moment, stiffness: law.rhs.subs({M: moment, EJ: stiffness}, simultaneous=True)


class ThreeTerm:
    """States how the deflections `eta` and moments `M` of a bar are related at its points `m`."""

    def __init__(
        self, t: Theory, bar: Bar, law: Law, m: Symbol, eta: IndexedBase, M: IndexedBase, K: str
    ) -> None:
        self._t, self._bar, self._m, self._eta, self._M = t, bar, m, eta, M
        load = t.unknown(K, "1", f"Nodal load of the {bar.name}'s curvature", over=m)
        kink = (eta[m + 1] - eta[m]) / bar.length(m + 1) - (eta[m] - eta[m - 1]) / bar.length(m)
        self._polygon = t.state(
            f"funicular polygon of the {bar.name}",
            Eq(factor_terms(kink.expand()) if bar.ratio is None else kink, load[m]),
            says="The deflected line is the funicular polygon of its own curvature.",
            source=cite("eq. 6"),
        )
        sides = (m, m - 1, bar.right), (m + 1, m + 1, bar.left)
        self._load = t.state(
            f"nodal load of the {bar.name}",
            Eq(load[m], factor_terms(Add(*(self._from_panel(law, *side) for side in sides)))),
            says="The moment is linear in each panel, and the lever rule takes the curvature to "
            "the panel points.",
            source=cite("eq. 7"),
        )

    def _from_panel(self, law: Law, panel: Expr, far: Expr, own: Expr) -> Expr:
        """The part of the nodal load at m that comes from the panel between m and `far`."""
        bar, M, m = self._bar, self._M, self._m
        i, here, there = Dummy("i"), Dummy("here"), Dummy("there")
        bend = law(here * (1 - _U) + there * _U, bar.EJ_c / i)
        part = expand(Poly((1 - _U) * bend, _U).integrate().eval(1))
        part = part.subs(i * here, own[panel] * here)
        part = part.xreplace({i: bar.across[panel], here: M[m], there: M[far]})
        return bar.length(panel) * factor_terms(part)

    def equation(self, eta: IndexedBase, M: IndexedBase) -> Eq:
        """Eq. 8 for any state of the bar, with the formula of its moment `M` put in."""
        bar, m = self._bar, self._m
        points = m - 1, m, m + 1
        residual = self._polygon.lhs - self._polygon.rhs.subs(self._load.lhs, self._load.rhs)
        residual = residual.xreplace(
            {self._eta[j]: eta[j] for j in points}
            | {self._M[j]: self._t.expand(M[j], M) for j in points}
        )
        rest = expand(-bar.U * bar.dx * residual.subs(bar.EJ_c, bar.U * bar.dx**2 / 6))
        left = Add(*(_grouped(rest.coeff(eta[j]), bar.U) * eta[j] for j in points))
        right = -rest.xreplace(dict.fromkeys((eta[j] for j in points), S.Zero))
        shares = [bar.share(m), bar.share(m + 1)] if bar.ratio is not None else []
        flexibilities = [bar.across[m], bar.across[m + 1], bar.right[m], bar.left[m + 1]]
        return Eq(left, right.collect(shares or list(dict.fromkeys(flexibilities)), factor_terms))

    def clamped_at_first_point(self, eta: IndexedBase, M: IndexedBase) -> Eq:
        """The equation, with a mirror image of the bar beyond the point m = 0."""
        m, bar, equation = self._m, self._bar, self.equation(eta, M)
        mirror = {bar.across[m]: bar.across[m + 1], bar.right[m]: bar.left[m + 1]}
        mirror[m - 1] = m + 1
        sides = [
            Piecewise((side.xreplace(mirror), Eq(m, 0)), (side, True)) for side in equation.args
        ]
        return Eq(*sides, evaluate=False)


def _grouped(coefficient: Expr, U: Symbol) -> Expr:
    """The part with U, plus the part with the axial force."""
    axial, bending = coefficient.as_independent(U, as_Add=True)
    return factor_terms(bending) + factor_terms(axial)
