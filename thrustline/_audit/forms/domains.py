"""Where a formula has no value. SymPy forgets it as it turns sqrt(x)**2 into x."""

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

import sympy as sp

_Value = TypeVar("_Value")


class Gap(NamedTuple):
    """`part` has no value `where`. It is None once the formula is known to have lost it."""

    where: sp.Basic
    part: sp.Expr | None
    in_branch: bool = False


_GAPS: ContextVar[dict[Gap, None]] = ContextVar("gaps")


def note(gaps: Iterable[Gap]) -> None:
    _GAPS.get({}).update(dict.fromkeys(gap for gap in gaps if gap.where != sp.false))


def lacking(part: sp.Expr, where: Callable[[], sp.Basic]) -> sp.Expr:
    """Note where an operation that is being read has no value."""
    if _GAPS.get(None) is not None and not part.has(sp.nan, sp.zoo):
        note([Gap(where(), None if part.is_number else part)])
    return part


def with_gaps(read: Callable[[], _Value]) -> tuple[_Value, list[Gap]]:
    gaps: dict[Gap, None] = {}
    token = _GAPS.set(gaps)
    try:
        value = read()
    finally:
        _GAPS.reset(token)

    def shows(gap: Gap) -> bool:
        if gap.part is None or not isinstance(value, sp.Basic):
            return False
        return needs(value, gap.part, always=not gap.in_branch)

    return value, [Gap(gap.where, gap.part if shows(gap) else None, True) for gap in gaps]


def branch(read: Callable[[], _Value], condition: sp.Basic, passed: Iterable[sp.Basic]) -> _Value:
    """Read what counts only under a condition, and after others have failed."""
    value, gaps = with_gaps(read)
    taken = [condition, *map(sp.Not, passed)] if gaps else []
    note(gap._replace(where=sp.And(gap.where, *taken)) for gap in gaps)
    return value


def guarded(formula: sp.Expr, gaps: Iterable[Gap]) -> sp.Expr:
    """With a branch of no value for the gaps that it no longer shows."""
    lost = [gap.where for gap in gaps if gap.part is None]
    return sp.Piecewise((sp.nan, sp.Or(*lost)), (formula, True)) if lost else formula


def needs(formula: sp.Basic, part: sp.Expr, always: bool = True) -> bool:
    """Then the formula has no value where the part has none, and needs no branch to say so."""
    if isinstance(part, sp.Mul):
        return all(needs(formula, factor, always) for factor in part.args)
    if formula in (part, sp.nan) or part.is_number:
        return True
    if always and isinstance(formula, sp.Piecewise):
        in_values = all(needs(value, part) for value, _ in formula.args)
        return in_values or needs(formula.args[0].cond, part)
    if formula.is_Pow and part.is_Pow and formula.base == part.base:
        divides = formula.exp.is_negative and part.exp.is_integer
        if divides or (formula.exp.is_integer is False and part.exp == sp.S.Half):
            return True
    return any(needs(argument, part, always) for argument in formula.args)
