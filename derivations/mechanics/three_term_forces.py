"""The forces in a chain of bars and at its supports, and what the lever rule leaves out."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Abs, Eq, Expr, IndexedBase, Symbol, sqrt

from thrustline.vocabulary import Loads, Maximum, Theory

from . import simple_beam

SIDES = (("A", "left"), ("B", "right"))


@dataclass(frozen=True)
class Deck:
    """A girder with points at `x`, in the panels `k` from 1 to `last`, and the loads on it.

    `width` and `dead_load` are those of a panel.
    """

    x: IndexedBase
    k: Symbol
    last: Expr
    length: Expr
    width: Callable[[Expr], Expr]
    dead_load: Callable[[Expr], Expr]
    point: Loads
    uniform: Loads

    def end_reaction(self, side: int) -> Expr:
        """Of the loads on one simple beam: at its left end for `side` 0, else at its right."""
        point, uniform, l = self.point, self.uniform, self.length

        def share(at: Expr) -> Expr:
            return (at if side else l - at) / l

        strip = uniform.intensity * (uniform.to - uniform.from_)
        return point.sum(point.force * share(point.at)) + uniform.sum(
            strip * share((uniform.from_ + uniform.to) / 2)
        )

    def bearing(self, point: Expr, M: IndexedBase) -> Expr:
        """The upward force on the girder, whose moment is `M`, at a panel point that is held."""
        beside = [(point, point - 1)] * (point != 0) + [(point + 1, point + 1)] * (
            point != self.last
        )
        widths = [self.width(panel) for panel, _ in beside]
        shears = sum((M[far] - M[point]) / self.width(panel) for panel, far in beside)
        dead = sum(self.dead_load(panel) * self.width(panel) / 2 for panel, _ in beside)
        loads = self.point, self.uniform
        direct = simple_beam.nodal_load(self.x[point], widths[0], *loads, after=widths[-1])
        return shears + dead + direct


def chain_forces(
    t: Theory, deck: Deck, name: str, thrust: Expr, moment_step: Expr
) -> tuple[IndexedBase, Symbol]:
    """The vertical part of the chain's force in each panel, and the greatest force.

    The chain's moment about the girder grows by `moment_step` across the panel k.
    """
    k, meaning = deck.k, f"Shear that the {name} carries in a panel"
    V = t.define("V_K", "N", meaning, moment_step / deck.width(k), over=k)
    greatest = Maximum(sqrt(thrust**2 + V[k] ** 2), (k, 1, deck.last))
    return V, t.define("Z_K,max", "N", f"Greatest normal force in the {name}", greatest)


def publish_reaction(
    t: Theory, side: int, whole: Expr, bearing: Expr, chain: Expr | None, name: str
) -> None:
    """The `whole` force on a support, to which the girder's `bearing` and the `chain` add up."""
    tag, word = SIDES[side]
    total = t.define(f"V_{tag}", "N", f"Upward reaction at the {word}, of {name} and girder", whole)
    own = t.define(f"V_G{tag}", "N", f"Upward reaction of the girder at the {word}", bearing)
    t.result(f"{word}_reaction", total)
    t.result(f"{word}_girder_reaction", own, on_request=True)
    if chain is not None:
        t.balance(f"Girder and {name} together give the {word} reaction.", Eq(total, own + chain))


def between_points(t: Theory, deck: Deck, beam: IndexedBase) -> None:
    """Say what the lever rule leaves out. `beam` is the loads' moment in one simple beam."""
    k, u = deck.k, t.coordinate("u_P", "1", "Position in a panel, as a share of its length")
    width, x = deck.width(k), t.coordinate("x_P", "m", "Position along the girder")
    t.section("A panel's own moment")
    loads = simple_beam.moment(x, deck.length, deck.point, deck.uniform)
    loads = t.define("M_0P", "N*m", "Moment of the loads in one simple beam", loads, of=x)
    local = loads(deck.x[k - 1] + u * width) - (1 - u) * beam[k - 1] - u * beam[k]
    local = t.define(
        "M_panel",
        "N*m",
        "Moment in a panel as a simple beam",
        local + deck.dead_load(k) * width**2 * u * (1 - u) / 2,
        of=(k, u),
        says="The loads give what exceeds their moment's chord, and the dead load a parabola.",
    )
    greatest = t.define(
        "M_P,max",
        "N*m",
        "Greatest moment of a panel as a simple beam, with the dead load",
        Maximum(Abs(local(k, u)), (u, 0, 1), (k, 1, deck.last)),
    )
    t.result("local_moment", greatest, on_request=True)
    rule = "Loads reach the panel points by the lever rule, so "
    t.extremes("girder_moment", left_out=rule + "a panel's own moment (local_moment) is left out.")
    t.extremes("deflection", left_out=rule + "the girder's bending between them is left out.")
