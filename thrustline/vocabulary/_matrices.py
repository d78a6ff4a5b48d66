"""Matrices, which the words take apart into their entries."""

import re
from collections.abc import Iterator

import sympy as sp

from ._calculus import Slip

_INVERTING = re.compile(
    r"p?inv|inverse(_\w+)?|solve|[A-Z]+solve|(gauss_jordan|cholesky|cramer)_solve"
)
_MOST_COUPLED, _MOST_SYMBOLS = 4, 3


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


def refuse_large_inverse(call: str, arguments: list[object]) -> None:
    """The formulas of an inverse grow so fast that SymPy would not finish, or nobody read them."""
    matrix, *rest = arguments or [None]
    inverts = _INVERTING.fullmatch(call) or (call == "__pow__" and rest[:1] == [-1])
    if inverts and isinstance(matrix, sp.MatrixBase) and matrix.is_square:
        coupled = max(map(len, matrix.connected_components()), default=0)
        if coupled > _MOST_COUPLED and len(matrix.free_symbols) > _MOST_SYMBOLS:
            raise Slip(
                f"the inverse of this {matrix.rows} × {matrix.rows} matrix has formulas too long "
                "to use. Declare unknowns u with t.unknown, and write t.solve(u, Eq(K * u, F))"
            )
