"""Buckling in the plane, and equilibrium on the deformed structure, for any force-method theory.

Members are divided into straight links. A link of length L that turns by ψ, clockwise, under the
compression N is loaded by the clockwise couple C = N L ψ; tension gives one that turns it back. A
couple is a pair of forces C / L across the link at its ends, or is spread along it. So a theory
only has to say how it responds to couples on its links, which is one more loading:

    second = stability.order(t)                  # among the assumptions
    ...                                          # the first-order solution
    members = [Links("B", j, L[j], N[j], L[j] / (E * J)), Links("S", h, y[h], -S[h])]

    def respond(tag):                            # called once for each use; `tag` ends the symbols
        X = t.unknown(f"X_{tag}", ...)
        def under(couples, shortenings):         # an array for each member; no other load
            return [elasticity equations], [turn of link j, turn of link h]
        return Response([X], under)

    stability.buckling(t, members, respond, second=second)
    if second:
        found = stability.deform(t, members, respond, [first-order turns of each member])
        ...                                      # add its couples and unknowns to all results
    else:
        stability.warn_if_slender(t, bound, stability.between_ends(members[0], (1, n)))
    stability.warn_of_large_deflection(t, greatest deflection, span, rise)

With `bending`, three links to a half wave give the factor within 0.5 %, and four within 0.2 %. A
theory that solves its second order by itself, as with slack hangers, takes `couple` and `turn`
into its own equations, and ends with `publish_factor` and `refuse_if_snapped`.
Put what a checker need not retrace in `with t.unworked():`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from sympy import Abs, Add, Eq, Expr, Indexed, IndexedBase, Max, Min, Piecewise, S, Symbol, pi, sqrt

from thrustline.vocabulary import Maximum, Theory

ORDERS = {
    "first": "Equilibrium is taken on the undeformed axis.",
    "second": "Equilibrium is taken on the deformed axis. All loads and the dead load deform it.",
}
SLENDER = 10  # below this buckling factor, first order understates the moments by over a tenth
GREATEST_FACTOR = 10**6  # given where nothing is in compression
_SNAPPED = (
    "The structure deflects so far that it buckles or snaps through under these loads. Stiffen "
    "it, give it more rise, or lighten its loads."
)

Arrays = Sequence[IndexedBase]  # one for each member, over its links
Unknowns = Sequence[Symbol | IndexedBase]


@dataclass(frozen=True)
class Links:
    """The links of one member, by formulas in `index`. `letter` tells its symbols from others.

    `bending` is ∫ ds / EJ over a link of a stiff member, and 0 for a bar or a slender tie.
    """

    letter: str
    index: Symbol
    length: Expr
    compression: Expr  # of first order; negative in tension
    bending: Expr = S.Zero


@dataclass(frozen=True)
class Response:
    """Fresh redundants, and their equations with the turns of the links `under` couples alone.

    With `compressions`, by which the redundants change those of the links, `deform` updates the
    normal forces. `under` then also gets the shortening of each link, as a free strain times L.
    """

    unknowns: Unknowns
    under: Callable[[Arrays, Arrays | None], tuple[Sequence[Eq], Sequence[Expr]]]
    compressions: Sequence[Expr] | None = None


@dataclass(frozen=True)
class State:
    """A buckled shape, or what second order adds: `unknowns` are those of the `Response`."""

    turns: Arrays
    couples: Arrays
    unknowns: Unknowns
    shortenings: Arrays | None = None


Respond = Callable[[str], Response]


def order(t: Theory, linearised_by: dict[str, bool | str] | None = None) -> bool:
    """Whether second order is in force. This calls `t.nonlinear`, also for `linearised_by`."""
    second: bool = t.assume("order", ORDERS) == "second"
    if linear := (linearised_by or {}) | ({"order": "first"} if second else {}):
        t.nonlinear(linear)
    t.limit(
        "Buckling is examined in the plane only, for elastic members without imperfections, and "
        "loads that keep their direction."
    )
    return second


def couple(links: Links, psi: Expr) -> Expr:
    return links.compression * links.length * psi


def turn(links: Links, of_chord: Expr, its_couple: Expr) -> Expr:
    """A link also bows, which acts as a further turn. That makes the error one of fourth order."""
    return of_chord + links.bending * its_couple / 12


def buckling(
    t: Theory,
    members: Sequence[Links],
    respond: Respond,
    *,
    second: bool,
    energy: Callable[[State], Expr] | None = None,
) -> State:
    """Publish `buckling_factor`, refuse 1 or less in second order, and give the buckled shape.

    `energy` gives ∫ M² / EJ ds and its like for a shape, for which the report then shows Rayleigh's
    quotient. What `turn` adds is added here.
    """
    t.section("Buckling")
    with t.unworked():
        factor, shape = _least_factor(t, members, respond("b"), "b", shaped=energy is not None)
    if energy is not None:
        factor = _rayleigh(t, members, shape, energy(shape))
    else:
        factor = t.define("lambda_cr", "1", "Buckling factor", factor)
    publish_factor(t, factor, second=second)
    return shape


def publish_factor(t: Theory, factor: Symbol, *, second: bool) -> None:
    t.result("buckling_factor", factor, on_request=not second, least=True)
    if second:
        t.refuse(
            factor <= 1,
            "The structure buckles in its plane at {factor} times these normal forces, so it has "
            "no stable equilibrium. Stiffen it, or lighten its loads.",
            factor=factor,
        )


def deform(t: Theory, members: Sequence[Links], respond: Respond, first: Sequence[Expr]) -> State:
    """Solve for the turns on the deformed structure, from those of `first` order."""
    t.section("Second order")
    response = respond("II")
    updated, psi = _updated(members, response), _turns(t, members, "II")
    shortenings = None
    if response.compressions:
        with t.unworked():
            meaning = "Compression of a link on the deformed structure"
            N = _arrays(t, members, "N", "II", "N", meaning, [m.compression for m in updated])
            shortenings = _arrays(
                t, members, "e", "II", "m", "Shortening of a link's projection, L ψ² / 2",
                [m.length * own[m.index] ** 2 / 2 for m, own in zip(members, psi, strict=True)],
            )  # fmt: skip
        updated = [replace(m, compression=own[m.index]) for m, own in zip(members, N, strict=True)]
    couples = _arrays(
        t, updated, "C", "II", "N*m",
        "Couple of the normal force on a link, whose turn ψ includes what these couples add",
        [couple(m, own[m.index]) for m, own in zip(updated, psi, strict=True)],
    )  # fmt: skip
    state = State(psi, couples, response.unknowns, shortenings)
    unknowns, equations = [*psi, *response.unknowns], _equations(members, response, state, first)
    says = "The links turn as in first order, and further under their couples."
    if response.compressions is None:
        t.solve(unknowns, equations, says=says)
        return state
    with t.unworked():
        start = dict.fromkeys(unknowns, S.Zero)
        t.solve(unknowns, equations, start=start, failure=_SNAPPED, says=says)
        left = _least_factor(t, updated, respond("d"), "d", state)[0]
    refuse_if_snapped(t, left)
    return state


def refuse_if_snapped(t: Theory, left: Expr) -> None:
    """`left` is the least factor on the normal forces of the deformed structure."""
    meaning = "Buckling factor of the deformed structure, with its changed normal forces"
    with t.unworked():
        left = t.define("lambda_II", "1", meaning, left)
    t.refuse(left <= 1, _SNAPPED)


def least_of_shapes(
    t: Theory, tag: str, elastic: Indexed, geometric: Indexed, held: Expr | None = None
) -> Expr:
    """The least factor, for a theory that has its stiffness between Ritz's shapes p and q.

    `geometric` is the work of the `couple`s of one shape on the turns of the other.
    """
    p, q = elastic.indices
    factor = t.unknown(f"kappa_{tag}", "1", "Factor on the normal forces")
    a = t.unknown(f"a_{tag}", "m", "Amplitude of a shape", over=p, zero_where=held)
    spare, vast = _spare_mode(t, tag, factor)
    balance = Eq(t.sum(elastic * a[q], q), factor * t.sum(geometric * a[q], q))
    meaning = "Least factor at which the shapes need no load"
    return t.modes(f"lambda_{tag}", meaning, factor, [a, spare], [balance, vast])[0]


def bound(t: Theory, links: Links, other: Symbol, flexibility: Expr) -> Expr:
    """The root of the sum of 1 / λ² over all modes, which is at least 1 / λ_cr.

    `flexibility` is the turn of a link under a unit couple on the link `other`. Tension is left
    out, which is safe. Add `between_ends` for the bowing of the links.
    """
    j, pressed = links.index, Max(links.compression, 0) * links.length
    G = t.define(
        f"G_{links.letter}", "N*m", "Compression of a link times its length", pressed, over=j
    )
    # Abs spares the solver a test for a sum that rounding has made negative.
    return sqrt(Abs(t.sum(G[j] * t.sum(G[other] * flexibility**2, other), j), evaluate=False))


def between_ends(links: Links, limits: tuple[Expr, Expr]) -> Expr:
    """At least 1 / λ of any link by itself, between pinned ends. `limits` are its index's."""
    euler = Max(links.compression, 0) * links.length * links.bending / pi**2
    return Maximum(euler, (links.index, *limits))


def estimate(t: Theory, *inverses: Expr, says: str = "") -> Symbol:
    """Each is at least 1 / λ of one way to buckle, and they add by Dunkerley."""
    return t.define(
        "lambda_est", "1", "Estimate of the buckling factor, on the safe side",
        1 / Max(Add(*inverses), S.One / GREATEST_FACTOR), says=says,
    )  # fmt: skip


def warn_if_slender(t: Theory, *inverses: Expr, says: str = "") -> Symbol:
    """For first order, by the `estimate`, which it gives."""
    least = estimate(t, *inverses, says=says)
    t.warn(
        least < SLENDER,
        "The structure is slender: its buckling factor may be as low as {factor}. Below "
        f"{SLENDER}, first order understates the moments, and below 1 the structure has buckled. "
        'Set order = "second", which gives buckling_factor too.',
        factor=least,
    )
    return least


def warn_of_large_deflection(t: Theory, deflection: Expr, span: Expr, rise: Expr) -> None:
    """The thrust changes about as the rise does, and the theory takes turns as small."""
    if not isinstance(deflection, Symbol):
        deflection = t.define("w_max", "m", "Size of the greatest deflection", Abs(deflection))
    t.warn(
        Abs(deflection) > Min(rise / 20, span / 50),
        "A deflection of about {deflection} is too large for this theory, which holds up to a "
        "twentieth of the rise and a fiftieth of the span. A flat arch may snap through.",
        deflection=deflection,
    )


def _least_factor(
    t: Theory,
    members: Sequence[Links],
    response: Response,
    tag: str,
    about: State | None = None,
    *,
    shaped: bool = False,
) -> tuple[Expr, State]:
    """The least factor on the normal forces, of the undeformed structure or `about` a state."""
    factor, psi = (
        t.unknown(f"kappa_{tag}", "1", "Factor on the normal forces"),
        _turns(t, members, tag),
    )
    couples = [factor * couple(m, own[m.index]) for m, own in zip(members, psi, strict=True)]
    shortenings = None
    if about and response.compressions:
        # The turns so far change the geometry, whatever the factor is.
        levers = [m.length * own[m.index] for m, own in zip(members, about.turns, strict=True)]
        couples = [
            C + N * a for C, N, a in zip(couples, response.compressions, levers, strict=True)
        ]
        formulas = [a * own[m.index] for m, own, a in zip(members, psi, levers, strict=True)]
        shortenings = _arrays(t, members, "e", tag, "m", "Shortening of a link", formulas)
    loads = _arrays(t, members, "C", tag, "N*m", "Couple on a link", couples)
    state = State(psi, loads, response.unknowns, shortenings)
    spare, vast = _spare_mode(t, tag, factor)
    least, shapes = t.modes(
        f"lambda_{tag}", "Least factor at which the links turn without load", factor,
        [*psi, *response.unknowns, spare],
        [*_equations(members, response, state, [S.Zero] * len(members)), vast],
    )  # fmt: skip
    turns, redundants = shapes[: len(psi)], shapes[len(psi) : -1]
    if not shaped:  # then no shape is computed, and a repeated factor needs no warning
        return least, State(turns, (), redundants)
    buckled = [least * couple(m, own[m.index]) for m, own in zip(members, turns, strict=True)]
    loads = _arrays(
        t, members, "Chat", tag, "N*m", "Couple on a link in the buckled shape", buckled
    )
    return least, State(turns, loads, redundants)


def _spare_mode(t: Theory, tag: str, factor: Symbol) -> tuple[Symbol, Eq]:
    """A mode of its own gives a structure without compression a factor too."""
    spare = t.unknown(f"psi_0{tag}", "rad", "Turn of a link that buckles only at a vast factor")
    return spare, Eq(spare, factor * spare / GREATEST_FACTOR)


def _rayleigh(t: Theory, members: Sequence[Links], shape: State, energy: Expr) -> Expr:
    work = bowing = S.Zero
    for m, psi, C in zip(members, shape.turns, shape.couples, strict=True):
        work += t.sum(couple(m, psi[m.index]) * psi[m.index], m.index)
        bowing += t.sum(C[m.index] * turn(m, S.Zero, C[m.index]), m.index) if m.bending else 0
    with t.unworked():
        bowing = t.define("U_bow", "N*m", "Twice the energy of the links' own bowing", bowing)
    U = t.define("U_b", "N*m", "Twice the strain energy of the buckled shape", energy + bowing)
    W = t.define("W_b", "N*m", "Twice the work of the normal forces in that shape", work)
    return t.define(
        "lambda_cr", "1", "Buckling factor", Piecewise((U / W, W > 0), (GREATEST_FACTOR, True)),
        says="It is Rayleigh's quotient, strain energy over the work of the normal forces, for "
        "the shape that makes it least.",
    )  # fmt: skip


def _equations(
    members: Sequence[Links], response: Response, state: State, first: Sequence[Expr]
) -> list[Eq]:
    equations, chords = response.under(state.couples, state.shortenings)
    parts = zip(members, state.turns, state.couples, first, chords, strict=True)
    turning = [Eq(psi[m.index], turn(m, a + b, C[m.index])) for m, psi, C, a, b in parts]
    return [*turning, *equations]


def _updated(members: Sequence[Links], response: Response) -> list[Links]:
    changes = response.compressions or [S.Zero] * len(members)
    return [
        replace(m, compression=m.compression + N) for m, N in zip(members, changes, strict=True)
    ]


def _turns(t: Theory, members: Sequence[Links], tag: str) -> list[IndexedBase]:
    meaning = "Turn of a link, clockwise"
    return [t.unknown(f"psi_{m.letter}{tag}", "rad", meaning, over=m.index) for m in members]


def _arrays(
    t: Theory,
    members: Sequence[Links],
    symbol: str,
    tag: str,
    unit: str,
    meaning: str,
    formulas: Sequence[Expr],
) -> list[IndexedBase]:
    return [
        t.define(f"{symbol}_{m.letter}{tag}", unit, meaning, formula, over=m.index)
        for m, formula in zip(members, formulas, strict=True)
    ]
