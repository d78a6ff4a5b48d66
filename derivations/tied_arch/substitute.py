"""The thrust of a two-hinged arch whose stiffness stands for that of arch and girder together."""

from sympy import Expr, Symbol

from ..mechanics import force_method as fm
from .bridge import Bridge
from .members import ends, settlement_gaps


def solve(
    b: Bridge,
    redundants: list[Symbol],
    J: Expr,
    *,
    yielding: Expr,
    gap: Expr,
    loaded_panels: bool = True,
) -> None:
    """Solve for the thrust and the moments over the piers, with `J` the inertia in panel q.

    `yielding` and `gap` are what all but bending adds to the thrust's flexibility and load term.
    Without `loaded_panels`, loads reach the panel points by the lever rule.
    """
    t, q, names = b.t, b.q, ["H", "1", "2"]
    panel = fm.bars(b.E * J, b.dx)
    # The moments of each unit redundant are a line times a scale, which stands before the sums.
    lines, scales = [ends(line, q) for line in (b.eta, *b.unit_moments)], [-b.f, 1, 1]
    nouns = ["the cut in the tie", "the left pier", "the right pier"]
    causes = ["a unit thrust", "a unit moment over the left pier", "one over the right pier"]

    def flexibility(row: int, column: int) -> Expr:
        work = fm.work({panel: lines[row]}, {panel: lines[column]})
        formula = scales[row] * scales[column] * t.sum(work, q)
        unit = ("m/N", "1/N", "1/N/m")[(row > 0) + (column > 0)]
        return t.define(
            f"delta_{names[row]}{names[column]}", unit,
            f"Movement at {nouns[row]} from {causes[column]}",
            formula if column else formula + yielding,
        )  # fmt: skip

    def load_term(row: int) -> Expr:
        start, end = lines[row]
        term = fm.work({panel: lines[row]}, {panel: ends(b.M_0, q)})
        if loaded_panels:
            term += (start * b.A[q] + end * b.B[q]) / (b.E * J)
        return t.define(
            f"delta_{names[row]}0", "rad" if row else "m",
            f"Movement at {nouns[row]} from the loads",
            scales[row] * t.sum(term, q) + [gap, *settlement_gaps(b)][row],
            says="" if row else "The work equation, with the tie cut.",
        )  # fmt: skip

    count = range(len(redundants))
    gaps = [load_term(row) for row in count]
    deltas = {(row, k): flexibility(row, k) for row in count for k in count if row <= k}
    source = b.paper("eq. 8 and Fig. 10" if b.continuous else "eq. 8")
    fm.solve_redundants(t, redundants, lambda row, k: deltas[row, k], gaps, source=source)
