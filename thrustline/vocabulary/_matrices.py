"""Matrices, which the words take apart into their entries."""

from collections.abc import Iterator

import sympy as sp

from ._calculus import Slip


def is_matrix(value: object) -> bool:
    """Whether it is a matrix of formulas, or an equation between two."""
    return isinstance(
        value.lhs if isinstance(value, sp.Eq) else value, sp.MatrixBase | sp.MatrixExpr
    )


def flattened(given: object) -> list[object]:
    """The items of lists and matrices, row by row."""
    if isinstance(given, sp.MatrixExpr):
        given = given.as_explicit()
    if isinstance(given, list | tuple | sp.MatrixBase):
        return [entry for item in given for entry in flattened(item)]
    return [given]


def scalar_equations(given: object) -> Iterator[object]:
    """Each row of a matrix equation by itself. A bare matrix, as `K * u - F`, equals zero."""
    if isinstance(given, list | tuple):
        yield from (equation for item in given for equation in scalar_equations(item))
    elif not is_matrix(given):
        yield given
    elif isinstance(given, sp.Eq):
        left, right = map(flattened, given.args)
        if len(left) != len(right):
            raise Slip(f"the sides of a matrix equation have {len(left)} and {len(right)} entries")
        yield from (sp.Eq(*sides, evaluate=False) for sides in zip(left, right, strict=True))
    else:
        yield from (sp.Eq(entry, 0, evaluate=False) for entry in flattened(given))
