"""One array in three-term equations, and at most one single unknown."""

from thrustline.codegen.lower import program as p

from ..printer import Printer
from ..terms import REAL, TRUTH, Term, literal
from ..values import statement_of
from .arrays import constant
from .elementwise import Line
from .iteration import items


def _entries(table: p.Value) -> dict[str, p.Value]:
    assert isinstance(table, p.Table)
    return {str(constant(key)): value for key, value in table.rows}


@statement_of("solve_tridiagonal")
def _solve(w: Printer, call: p.Call, names: list[str]) -> None:
    length, row, *borders = call.arguments
    assert isinstance(row, p.Call)
    size, zero = w.size(length), p.value_of(0)
    bands, singles, right, *held = row.arguments

    def entries(term: Term) -> str:
        if not term.axes:
            return f"{{(const Real[]){{{w.code(term)}}}, 0}}"
        return f"{{{w.array(term, (size,), REAL)}, 1}}"

    def column(value: p.Value) -> str:
        term = w.term(value)
        if isinstance(term, Line) and term.axes and not term.trial.axes:
            start, slope = entries(term.start), entries(term.slope)
            return f"{{{start}, {slope}, 1, {w.code(term.trial)}}}"
        return f"{{.start = {entries(term)}}}"

    given = [_entries(bands).get(str([0, shift]), zero) for shift in (-1, 0, 1)]
    fields = dict(
        zip(("lower", "own", "upper", "right"), map(column, [*given, right]), strict=True)
    )
    fields["held"] = w.array(w.term(held[0]) if held else literal(False), (size,), TRUTH)
    for border in borders:
        assert isinstance(border, p.Call)
        weights, corner, end = border.arguments
        fields["by_single"] = column(items(singles)[0])
        fields["weights"] = column(_entries(weights).get("0", zero))
        fields |= {"corner": w.code(items(corner)[0]).text, "border_right": w.code(end).text}
    array = w.declare(names[0], (size,)).address
    single = f"&{w.declare(names[1]).at()}" if borders else "0"
    system = ", ".join(f".{key} = {text}" for key, text in {"size": size.at(), **fields}.items())
    w.line(f"solve_tridiagonal(my->run, (Tridiagonal){{{system}}}, {array}, {single});")
