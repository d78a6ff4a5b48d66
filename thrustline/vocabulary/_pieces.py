"""The formulas of an interpolation. `arrays` are its values, and a spline's second derivatives."""

from collections.abc import Sequence
from itertools import product
from math import factorial

import sympy as sp

from ._tabular import Axis, Entry

Arrays = Sequence[sp.IndexedBase]
_SHARE = sp.Dummy("share")


def in_piece(
    changes: Arrays, arrays: Arrays, k: sp.Expr, share: sp.Expr, order: int, sums: Arrays
) -> sp.Expr:
    """The curve at a share of piece k: its slope for `order` -1, and else integrated so often.

    `changes` are the widths and the rises of the pieces. `sums` are its integrals at the points:
    once, twice and so on.
    """
    width, rise = (Entry(change, k) for change in changes)
    terms = [(Entry(arrays[0], k), sp.S.One, 0), (rise, _SHARE, 0)]
    for bend, (n, s) in product(arrays[1:], enumerate((1 - _SHARE, _SHARE))):
        terms.append((Entry(bend, k + n), (s**3 - s) / 6, 2))
    total = sp.S.Zero
    for size, weight, power in terms:
        shape = sp.Poly(weight, _SHARE)
        shape = shape.diff() if order < 0 else shape.integrate((_SHARE, order))
        factor = sp.factor(shape.as_expr()).xreplace({_SHARE: share})
        total += sp.Mul(size, width ** (power + order), factor)
    for times, known in enumerate(sums, start=1):
        total += Entry(known, k) * (share * width) ** (order - times) / factorial(order - times)
    return total


def held(inside: sp.Expr, axis: Axis, ends: Sequence[sp.Expr], known: Arrays) -> sp.Expr:
    """With constant values beyond the ends. `known` are the curve's derivatives, from order 0."""
    x, at = axis.points, axis.variable
    before, after = (
        sp.Add(*(its[end] * (at - x[end]) ** n / factorial(n) for n, its in enumerate(known)))
        for end in ends
    )
    return sp.Piecewise((before, at < x[ends[0]]), (after, at > x[ends[1]]), (inside, True))


def bilinear(axes: Sequence[Axis], values: sp.IndexedBase, *, hold: bool) -> sp.Expr:
    u, v = (axis.share for axis in axes)
    if hold:
        u, v = (sp.Piecewise((0, s < 0), (1, s > 1), (s, True)) for s in (u, v))
    k, m = (axis.piece for axis in axes)
    corners = product(enumerate((1 - u, u)), enumerate((1 - v, v)))
    return sp.Add(*(sp.Mul(Entry(values, k + i, m + j), p, q) for (i, p), (j, q) in corners))


def without_kink(
    axis: Axis, y: sp.IndexedBase, bend: sp.IndexedBase, *, twice: bool = False
) -> sp.Eq:
    """What the second derivatives of a spline meet at an inner point, which may come `twice`."""
    x, j = axis.points, axis.index
    back = j - 2 if twice else j - 1
    before, after = x[j] - x[back], x[j + 1] - x[j]
    turn = (y[j + 1] - y[j]) / after - (y[j] - y[back]) / before
    bent = before * bend[back] + sp.Mul(2, x[j + 1] - x[back], bend[j]) + after * bend[j + 1]
    return sp.Eq(bent, 6 * turn, evaluate=False)


def role_in_spline(axis: Axis, first: sp.Expr, last: sp.Expr, *, steps: bool) -> sp.Expr:
    """Which of `spline_equation`'s forms holds at a point. A step ends one spline."""
    x, j = axis.points, axis.index
    if not steps:  # the first of two equal points takes the second's value
        copies = sp.Eq(j, first) | sp.Eq(x[j], x[j + 1])
        return sp.Piecewise((1, sp.Eq(j, last)), (2, copies), (4, sp.Eq(x[j], x[j - 1])), (3, True))
    starts = sp.Eq(j, first) | sp.Eq(x[j], x[j - 1])
    ends = sp.Eq(j, last) | sp.Eq(x[j], x[j + 1])
    alone = sp.Eq(j, last - 1) | sp.Eq(x[j + 1], x[j + 2])
    return sp.Piecewise((0, starts & ends), (1, ends), (0, starts & alone), (2, starts), (3, True))


def spline_equation(
    axis: Axis, smooth: Sequence[sp.Eq], c: sp.IndexedBase, role: sp.IndexedBase
) -> sp.Eq:
    """A single piece is straight, and the end pieces of several are parabolas."""
    x, j = axis.points, axis.index
    at_ends = (c[j], c[j] - c[j - 1], c[j] - c[j + 1])
    *inner, last = ((row.lhs - row.rhs) / (x[j + 1] - x[j - 1]) for row in smooth)
    forms = ((form, sp.Eq(role[j], n)) for n, form in enumerate([*at_ends, *inner]))
    return sp.Eq(sp.Piecewise(*forms, (last, True)), 0)
