"""The force method: the work equation, and the elasticity equations that follow from it.

A `Member` is one way in which a part of the structure yields, such as the bending of the arch or
the stretch of the hangers. A `State` gives the section forces of one loading, member by member.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

from sympy import Add, Dummy, Eq, Expr, Integral, Mul, Poly, Rational, S, Sum, Symbol

from thrustline.vocabulary import Theory

Limits = tuple[Symbol, Expr, Expr]
Ends = tuple[Expr, Expr]
# A section force: one formula, or the values at the ends of a bar along which it is linear.
Force: TypeAlias = Expr | Ends
# A unit force or a flexibility with its redundant, and the limits of an array of them.
Term = tuple[Expr, Expr] | tuple[Expr, Expr, Limits]


@dataclass(frozen=True, eq=False)
class Member:
    """`stiffness` is EJ, EF or GF, and `total` adds a quantity per unit length up over it."""

    stiffness: Expr
    total: Callable[[Expr], Expr]


State = Mapping[Member, Force]


def curved(stiffness: Expr, ds: Expr, limits: Limits) -> Member:
    """A member whose forces are formulas in a coordinate u, with the length `ds` per unit of u."""
    u, first, last = limits

    def total(term: Expr) -> Expr:
        return Integral(term * ds, limits) if (term * ds).has(u) else term * ds * (last - first)

    return Member(stiffness, total)


def bars(stiffness: Expr, length: Expr, *limits: Limits) -> Member:
    """One straight bar, or one for each value of an index.

    A state gives a force that is constant along a bar, or a linear one as (at start, at end).
    """
    return Member(stiffness, lambda term: _sum(term * length, limits))


def mean_product(first: Force, second: Force) -> Expr:
    """The mean along a bar of a product of two quantities, each constant or a pair of ends."""
    if not isinstance(first, tuple) and not isinstance(second, tuple):
        return S(first) * second
    symbols, grouped = _six_means()
    ends = dict(zip(symbols, (*_ends(first), *_ends(second)), strict=True))
    return Mul(Rational(1, 6), grouped.xreplace(ends))


@cache
def _six_means() -> tuple[tuple[Dummy, ...], Expr]:
    """Grouped as in the tables of integrals: a (2c + d) + b (c + 2d)."""
    u, a, b, c, d = (Dummy() for _ in range(5))
    mean = Poly((a + (b - a) * u) * (c + (d - c) * u), u).integrate().eval(1)
    return (a, b, c, d), Add(*(end * (6 * mean.diff(end)) for end in (a, b)))


def work(virtual: State, real: State) -> Expr:
    """The work equation: how far the `real` forces move the unit load that causes the `virtual`.

    Between unit redundants it gives a flexibility. With the final forces as `real`, and a unit
    load on any determinate system as `virtual`, it gives a displacement.
    """
    return _work(virtual, real, lambda member: member.stiffness)


def strain_work(virtual: State, strains: State) -> Expr:
    """What given strains or curvatures add to it, such as those of a change of temperature."""
    return _work(virtual, strains, lambda member: 1)


def support_work(movements: Iterable[tuple[Expr, Expr]]) -> Expr:
    """What yielding supports add: pairs of a virtual reaction and the movement in its direction."""
    return -Add(*(reaction * movement for reaction, movement in movements))


def elasticity_equation(gap: Expr, *terms: Term) -> Eq:
    """A cut closes: its `gap` under load, and what the redundants add to it, sum to zero."""
    return Eq(superpose(gap, *terms), 0)


def superpose(base: Expr, *terms: Term) -> Expr:
    """A final force: that in the determinate system, plus what the redundants add."""
    return base + Add(*(_sum(unit * X, limits) for unit, X, *limits in terms))


def solve_redundants(
    t: Theory,
    redundants: Sequence[Expr],
    flexibility: Callable[[int, int], Expr],
    gaps: Sequence[Expr],
    *,
    source: str = "",
) -> None:
    """Solve for single redundants. `flexibility(i, k)` is asked for i <= k only, by Maxwell."""
    equations = [
        elasticity_equation(
            gap, *((flexibility(min(i, k), max(i, k)), X) for k, X in enumerate(redundants))
        )
        for i, gap in enumerate(gaps)
    ]
    says = "The redundants close the gaps that the actions open in the determinate system."
    t.solve(list(redundants), equations, says=says, source=source)


def _work(virtual: State, real: State, divisor: Callable[[Member], Expr]) -> Expr:
    products = {m: mean_product(force, real[m]) for m, force in virtual.items() if m in real}
    return Add(*(m.total(product / divisor(m)) for m, product in products.items() if product != 0))


def _ends(value: Force) -> Ends:
    start, end = value if isinstance(value, tuple) else (value, value)
    return S(start), S(end)


def _sum(term: Expr, limits: Sequence[Limits]) -> Expr:
    return Sum(term, *limits) if limits and term != 0 else S(term)
