"""Sums that are products of two matrices, which a kernel does much faster than plain loops."""

from dataclasses import replace

from thrustline.codegen.lower import program as p

from ..printer import Printer
from ..terms import REAL, Code, Position, Term, stored


def matrix_product(w: Printer, call: p.Call, left: Term, right: Term) -> Term | None:
    """The sum over k of left[k, i] right[k, j], if the call is of that form."""

    if any(len(term.axes) != 3 or term.scopes for term in (left, right)):
        return None
    left, right = (left, right) if left.axes[1] else (right, left)
    (depth, rows, across), (_, down, columns) = left.axes, right.axes
    if not (depth and rows and columns) or across or down:
        return None
    symmetric = _is_weighted(w, *call.arguments)

    def write() -> str:
        product = w.member("Real *", "product")
        a, b = (w.filled("factor", REAL, (depth, *x.axes[1:]), x).address for x in (left, right))
        w.room(product, (rows, columns))
        sizes = f"{depth.at()}, {rows.at()}, {columns.at()}"
        w.line(f"multiply_matrices({sizes}, {a}, {b}, {int(symmetric)}, {product});")
        return product

    def store() -> list[Code]:
        made: list[Code] = []
        w.ahead(lambda: made.append(Code(write())))
        return made

    def read(position: Position) -> Code:
        return stored(w.once(write, store)[0].text, REAL, (rows, columns)).at(position)

    return Term(REAL, read, (rows, columns))


def _is_weighted(w: Printer, value: p.Value, other: p.Value) -> bool:
    """Whether `value` is the array `other`, turned, times weights that vary only along the sum."""
    match value, other:
        case p.Operation("*" | "/" as operator, first, second), _:
            pairs = [(first, second), (second, first)][: 1 + (operator == "*")]
            return any(_is_weighted(w, a, other) and not any(w.term(b).axes[1:]) for a, b in pairs)
        case p.Entries(), p.Entries():
            return replace(value, axes=tuple({1: 2, 2: 1}.get(x, x) for x in value.axes)) == other
    return False
