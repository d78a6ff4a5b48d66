"""What can be proven about whole numbers from the least values of the integer inputs."""

from functools import lru_cache

import sympy as sp

from thrustline.vocabulary._formulas import references_in, symbol_of
from thrustline.vocabulary._model import Model


def never_negative(model: Model, expr: sp.Expr) -> bool:
    expr = sp.S(expr)
    while counts := {
        part: model.body(part)
        for part in references_in(expr)
        if symbol_of(part) in model.definitions and is_count(model.quantity(part).handle)
    }:
        expr = expr.xreplace(counts)
    least = []
    for reference in references_in(expr):
        quantity = model.quantity(reference)
        if quantity.kind == "input" and model.inputs[quantity.name].integer:
            least.append((reference, int(model.inputs[quantity.name].at_least or 0)))
    return _never_negative_from(expr, tuple(least))


@lru_cache(maxsize=1024)  # each entry of an array asks the same of its index
def _never_negative_from(expr: sp.Expr, least: tuple[tuple[sp.Expr, int], ...]) -> bool:
    shifted = {count: low + sp.Dummy(integer=True, nonnegative=True) for count, low in least}
    return bool(sp.expand(expr.xreplace(shifted)).is_nonnegative)


def is_count(handle: object) -> bool:
    return isinstance(handle, sp.Symbol) and bool(handle.is_integer)


def is_fixed_count(model: Model, expr: sp.Basic) -> bool:
    """Whether `expr` is a whole number that all designs and all indices share."""
    if not expr.is_integer or expr.has(sp.Sum):
        return False
    for reference in references_in(expr):
        quantity = model.quantity(reference)
        if not is_count(reference) or quantity.kind not in ("input", "defined"):
            return False
        if quantity.kind == "defined" and not is_fixed_count(model, model.body(reference)):
            return False
    return True


def size_of(model: Model, index: sp.Symbol) -> sp.Expr:
    first, last = model.limits_of(index)
    return last - first + 1
