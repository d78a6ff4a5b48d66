"""Corrections that take quantities from the derivation, and so follow a fault in them."""

from collections.abc import Iterator

import sympy as sp

from thrustline.vocabulary._formulas import REFERENCES, symbol_of, symbols_in
from thrustline.vocabulary._model import Model

from .ledger import Claim


def judge_leaning(claims: list[Claim]) -> Iterator[str]:
    """Refuse a correction that repeats the derived side's definition, and warn of the others."""
    checked = {
        (id(claim.model), symbol_of(claim.derived))
        for claim in claims
        if claim.finding.verdict == "agrees"
        and isinstance(claim.derived, REFERENCES)
        and all(place.is_Symbol for place in getattr(claim.derived, "indices", claim.derived.args))
    }
    for claim in claims:
        finding, model = claim.finding, claim.model
        if not model or finding.verdict != "erratum" or claim.misfit:
            continue
        if not (leaned := {s for s in _leaned_on(claim, model) if (id(model), s) not in checked}):
            continue
        names = ", ".join(sorted(leaned))
        cause = f"takes {names} from the derivation, which the printed form does not"
        remedy = f"Write it out, or audit {names} in an entry of its own."
        if _is_definition(claim, model, leaned):
            finding.refuse(
                f"The correction is the derived side's own definition. It {cause}, so it would "
                f"hide a fault there. {remedy}"
            )
        else:
            yield (
                f"{finding.theory}: {finding.source}: the correction {cause}, so it may hide a "
                f"fault there. {remedy}"
            )


def _leaned_on(claim: Claim, model: Model) -> set[str]:
    """What the correction names that rests on a step which the printed form does not rest on."""
    graph, named = model.graph(), symbols_in(claim.sides["correction"])
    steps = graph.behind(claim.determined or named)
    steps -= graph.behind(symbols_in(claim.sides["printed side"]))
    return named & graph.ahead(filter(model.giver, steps))


def _is_definition(claim: Claim, model: Model, leaned: set[str]) -> bool:
    form, derived = claim.sides["correction"], claim.derived
    if not (isinstance(form, sp.Expr) and isinstance(derived, sp.Expr)):
        return False
    between = model.depending_on(leaned) - symbols_in(form)
    return bool(sp.expand_mul(model.expand(derived, between) - form) == 0)
