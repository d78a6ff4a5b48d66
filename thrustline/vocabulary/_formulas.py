"""Finding quantities in formulas, and putting values in their place."""

from functools import lru_cache

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from ._units import is_sympys_unit

REFERENCES = (sp.Symbol, sp.Indexed, AppliedUndef)


def symbol_of(reference: sp.Expr) -> str:
    """The symbol of the quantity in `H`, `eta[m]` or `y(x)`."""
    return str(reference.base.name if isinstance(reference, sp.Indexed) else reference.name)


def index_of(unknown: sp.Expr) -> tuple[sp.Symbol, ...]:
    return tuple(unknown.indices) if isinstance(unknown, sp.Indexed) else ()


def parts_of(expr: sp.Basic) -> tuple[sp.Basic, ...]:
    """The formulas directly inside one; the name of an array or a unit is none."""
    if is_sympys_unit(expr):
        return ()
    return tuple(expr.indices if isinstance(expr, sp.Indexed) else expr.args)


def references_in(expr: sp.Basic) -> list[sp.Expr]:
    """Every use of a quantity in `expr`, bound variables included, in a fixed order."""
    return list(_references_in(expr))


@lru_cache(maxsize=4096)
def _references_in(expr: sp.Basic) -> tuple[sp.Expr, ...]:
    found: dict[sp.Expr, None] = {}

    def visit(part: sp.Basic) -> None:
        if isinstance(part, REFERENCES):
            found[part] = None
        for argument in parts_of(part):
            visit(argument)

    visit(expr)
    return tuple(found)


def symbols_in(*exprs: sp.Basic) -> set[str]:
    return {symbol_of(part) for expr in exprs for part in references_in(expr)}


def substitute(expr: sp.Basic, pairs: dict[sp.Symbol, sp.Expr]) -> sp.Basic:
    """Replace free variables all at once, renaming a bound one that would capture a new value."""
    pairs = {old: sp.sympify(new) for old, new in pairs.items() if old != new}
    if not pairs or not expr.has(*pairs):
        return expr
    return _substituted(expr, tuple(pairs.items()))


@lru_cache(maxsize=4096)  # each integral and search opens the same functions again
def _substituted(expr: sp.Basic, items: tuple[tuple[sp.Symbol, sp.Expr], ...]) -> sp.Basic:
    pairs = dict(items)
    if not expr.has(ExprWithLimits):
        return expr.xreplace(pairs)
    if not isinstance(expr, ExprWithLimits):
        return expr.func(*(substitute(argument, pairs) for argument in expr.args))
    term, (variable, *ends) = peel(expr)
    inner = {old: new for old, new in pairs.items() if old != variable}
    if any(new.has(variable) and term.has(old) for old, new in inner.items()):
        inner[variable] = variable = twin(variable, term, *inner.values())
    return expr.func(substitute(term, inner), (variable, *(substitute(e, pairs) for e in ends)))


def peel(expr: ExprWithLimits) -> tuple[sp.Expr, sp.Tuple]:
    """The term and the outermost limits of a sum, integral or extreme over several variables."""
    *inner, outermost = expr.limits
    return (expr.func(expr.function, *inner) if inner else expr.function), outermost


class Twin(sp.Symbol):
    """A second variable of the same name, for sums and integrals inside one another."""


def twin(variable: sp.Symbol, *avoid: sp.Basic) -> sp.Symbol:
    """A variable that stands for the same quantity, and occurs nowhere in `avoid`."""
    taken = {part for expr in avoid for part in references_in(expr)}
    copy = 1
    while True:
        # SymPy tells symbols of one name apart by their assumptions, known or not.
        kept = {"integer": True} if variable.is_integer else {"real": True}
        candidate = Twin(variable.name, **kept, **{f"copy{copy}": True})
        if candidate not in taken:
            return candidate
        copy += 1
