"""Put terms and factors back in the order in which the derivation wrote them."""

from collections.abc import Sequence
from functools import lru_cache

import sympy as sp

from thrustline.vocabulary._formulas import REFERENCES, symbol_of

Written = tuple[str, ...]


def ordered_terms(expr: sp.Add, written: Written) -> list[sp.Expr]:
    """The terms of a sum, a positive one first. A number leads, unless it is taken away."""
    terms = _ordered(expr.args, _stretch(expr, written)[1] or written)
    if terms[0].is_number and (terms[0].is_negative or expr.is_integer):
        terms.append(terms.pop(0))
    positive = next((term for term in terms if not is_negated(term)), terms[0])
    return [positive, *(term for term in terms if term is not positive)]


def ordered_factors(factors: Sequence[sp.Expr], written: Written) -> list[sp.Expr]:
    """The factors of a product, numbers first."""
    return _ordered(factors, _stretch(sp.Tuple(*factors), written)[1] or written)


def is_negated(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)


def _ordered(parts: Sequence[sp.Expr], written: Written) -> list[sp.Expr]:
    places: dict[tuple[bool, int], list[sp.Expr]] = {}
    for part in parts:
        places.setdefault((not _is_number(part), _stretch(part, written)[0]), []).append(part)
    # SymPy's key is costly, so it only breaks ties.
    ties = (places[place] for place in sorted(places))
    return [x for tie in ties for x in (sorted(tie, key=sp.default_sort_key) if tie[1:] else tie)]


@lru_cache(maxsize=4096)  # SymPy rebuilds a sum to tell
def _is_number(expr: sp.Expr) -> bool:
    return bool(expr.is_number)


def _stretch(expr: sp.Basic, written: Written) -> tuple[int, Written]:
    """The first shortest run of `written` that names all it knows of `expr`, and its start."""
    wanted = _named(expr).intersection(written)
    best = (len(written) + 1, len(written))
    latest: dict[str, int] = {}
    for place, symbol in enumerate(written):
        if symbol in wanted:
            latest[symbol] = place
            if len(latest) == len(wanted):
                start = min(latest.values())
                best = min(best, (place - start + 1, start))
    length, start = best
    return start, written[start : start + length]


def _named(expr: sp.Basic) -> set[str]:
    """The symbols in `expr` but for indices and arguments, which go with too many quantities."""
    if isinstance(expr, REFERENCES):
        return {symbol_of(expr)}
    return set().union(*map(_named, expr.args))
