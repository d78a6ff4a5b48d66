"""What each method finds."""

from collections.abc import Sequence
from dataclasses import dataclass

from sympy import Expr, IndexedBase, S, Symbol

from ..mechanics.force_method import Ends


@dataclass(frozen=True)
class Bending:
    """Girder panel q curves by its loads and these end `moments` over E `J`, plus `kappa`."""

    J: Expr
    moments: Ends
    kappa: Expr = S.Zero


@dataclass(frozen=True)
class Added:
    """What second order adds that the panel points do not show.

    The first three are formulas in the share s of a panel. `tie` is the girder's tension in panel
    i, less the mean. `shears` are those that the couples of the normal forces cause in each span.
    """

    arch_moment: Expr = S.Zero
    girder_moment: Expr = S.Zero
    deflection: Expr = S.Zero
    tie: Expr = S.Zero
    shears: Sequence[Expr] = (0, 0, 0)


@dataclass(frozen=True)
class Solution:
    """`balanced` is the girder's moment at point m that is in equilibrium with `S`.

    A bowstring's girder has no `bending`.
    """

    H: Symbol
    piers: list[Expr]
    M: IndexedBase
    M_V: IndexedBase
    M_B: IndexedBase
    S: IndexedBase
    N: IndexedBase
    delta: IndexedBase
    balanced: Expr
    bending: Bending | None
    added: Added = Added()
