"""The simply supported beam under vertical loads, and the lever rule."""

from collections.abc import Callable

from sympy import Expr, Max, Min

from thrustline.vocabulary import Loads


def moment_from_unit_load(x: Expr, at: Expr, span: Expr) -> Expr:
    """The moment at `x` from a unit load `at` a point, both measured from the left support."""
    return Min(x, at) * (span - Max(x, at)) / span


def moment_from_unit_strip(x: Expr, start: Expr, end: Expr, span: Expr) -> Expr:
    """The moment at `x` from a unit load per metre between `start` and `end`."""
    reaction = (end - start) * (2 * span - start - end) / (2 * span)
    return reaction * x - (Max(x - start, 0) ** 2 - Max(x - end, 0) ** 2) / 2


def moment(x: Expr, span: Expr, point: Loads, uniform: Loads) -> Expr:
    """The moment at `x` from all loads. At a panel point the lever rule gives the same."""
    return point.sum(point.force * moment_from_unit_load(x, point.at, span)) + uniform.sum(
        uniform.intensity * moment_from_unit_strip(x, uniform.from_, uniform.to, span)
    )


def reaction(share: Callable[[Expr], Expr], point: Loads, uniform: Loads) -> Expr:
    """That of a support which takes this `share`, linear in the position, of a unit load."""
    strips = uniform.intensity * (uniform.to - uniform.from_)
    middle = (uniform.from_ + uniform.to) / 2
    return point.sum(point.force * share(point.at)) + uniform.sum(strips * share(middle))


def sag_from_unit_load(x: Expr, at: Expr, span: Expr) -> Expr:
    """EJ times the deflection at `x` from a unit load `at` a point."""
    left, right = Min(x, at), span - Max(x, at)
    return left * right * (span**2 - left**2 - right**2) / (6 * span)


def sag_from_unit_strip(x: Expr, start: Expr, end: Expr, span: Expr) -> Expr:
    """EJ times the deflection at `x` from a unit load per metre between `start` and `end`."""

    def beyond(edge: Expr) -> Expr:
        loaded = span - edge
        return x * loaded**2 * (2 * span**2 - loaded**2 - 2 * x**2) / span + Max(x - edge, 0) ** 4

    return (beyond(start) - beyond(end)) / 24


def share_of_unit_load(x: Expr, at: Expr, before: Expr, after: Expr) -> Expr:
    """What the lever rule gives the node at `x` of a unit load `at` a point.

    `before` and `after` are the lengths of the panels beside the node.
    """
    return Max(Min(1 + (at - x) / before, 1 - (at - x) / after), 0)


def share_of_unit_strip(x: Expr, start: Expr, end: Expr, before: Expr, after: Expr) -> Expr:
    """What the lever rule gives the node at `x` of a unit load per metre from `start` to `end`."""

    def up_to(edge: Expr) -> Expr:
        left = Min(Max(edge - x + before, 0), before)
        right = Min(Max(x + after - edge, 0), after)
        return left**2 / (2 * before) - right**2 / (2 * after)

    return up_to(end) - up_to(start)


def nodal_load(
    x: Expr, panel: Expr, point: Loads, uniform: Loads, *, after: Expr | None = None
) -> Expr:
    """The load on the node at `x` by the lever rule, end nodes included.

    `panel` is the length of the panels, and `after` that of the next one if it differs.
    """
    sides = panel, panel if after is None else after
    return point.sum(point.force * share_of_unit_load(x, point.at, *sides)) + uniform.sum(
        uniform.intensity * share_of_unit_strip(x, uniform.from_, uniform.to, *sides)
    )
