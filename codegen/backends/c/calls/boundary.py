"""Boundary-value problems and their modes, and the functions and constants that they solve for."""

from dataclasses import dataclass

from thrustline.codegen.lower import program as p

from ..printer import Held, Printer
from ..terms import COUNT, HEAVY, REAL, Term, fixed, literal
from ..values import Applicable, Formulas, statement_of, value_of
from .arrays import constant
from .iteration import items
from .sampled import function_for, list_of


@dataclass(frozen=True)
class _Solved(Held):
    size: int  # the number of states
    modes: Term


@statement_of("Between", "ModesBetween")
def _between(w: Printer, call: p.Call, names: list[str]) -> None:
    if call.function == "Between":
        problem, modes, method, sought = call.arguments, literal(1), "under_load", ""
    else:
        problem, modes, method = items(call.arguments[0]), w.size(call.arguments[1]), "free_motion"
        lead, power, swings = (w.term(x).at() for x in call.arguments[2:])
        sought = f", .lead = {lead}, .power = {power}, .swings = {swings}"
    slopes, ends, breaks, conditions = problem
    terms = [
        [p.value_of(number), at, *items(row)]
        for number, condition in enumerate(items(conditions))
        for at, row in map(items, items(condition))
    ]
    table = ", ".join(w.code(entry).text for term in terms for entry in term)
    lower, upper = map(w.code, items(ends))
    function = function_for(w, w.meaning(slopes, Formulas))
    places = list_of(w, list(map(w.passes, items(breaks))))
    solved = w.bound[names[0]] = _Solved(
        w.member("Between", names[0]), len(items(conditions)), modes
    )
    member = f"(Member){{.slopes = {function}, .modes = {modes.at()}{sought}}}"
    w.line(
        f"solve_between(my->run, &{solved.member}, &{method}, {member}, {solved.size}, {lower}, "
        f"{upper}, {places}, {len(terms)}, (const Real[]){{{table}}});"
    )


def _constant(w: Printer, solved: _Solved, number: Term) -> Term:
    return w.applied("ConstantOf", [number], 8, lead=f"&{solved.member}")


@value_of("constant_of")
def _constant_of(w: Printer, call: p.Call) -> Term:
    solved, state = w.meaning(call.arguments[0], _Solved), call.arguments[1]
    last = fixed(f"({solved.member}.kept - 1)", COUNT)
    return _constant(w, solved, last if constant(state) == -1 else w.term(state))


@value_of("values_of")
def _values_of(w: Printer, call: p.Call) -> Term:
    """The eigenvalues, or a constant state in each mode."""
    name, numbered, *state = call.arguments
    solved = w.meaning(name, _Solved)
    mode = Term(COUNT, lambda at: at[0], (solved.modes,)) if constant(numbered) else literal(0)
    before, rest = (mode, w.term(state[0])) if state else (solved.modes, mode)
    number = w.operation("+", w.operation("*", before, literal(solved.size)), rest)
    return _constant(w, solved, number)


@statement_of("function_of", "shape_of")
def _function_of(w: Printer, call: p.Call, names: list[str]) -> None:
    """Each order of derivative is a state, or has a function that gives its row."""
    solved, orders = w.meaning(call.arguments[0], _Solved), list(call.arguments[1:])
    first = orders.pop(0) if call.function == "shape_of" else p.value_of(None)
    start = None if constant(first) is None else w.term(first)
    rules = []
    for order in orders:
        if isinstance(order, p.Name):
            row = w.member("Function", order.text)
            w.line(f"{row} = {function_for(w, w.meaning(order, Formulas), lasting=True)};")
            rules.append(("RowAt", f"my->run, &{solved.member}, {row}"))
        else:
            rules.append(("StateAt", f"&{solved.member}, {constant(order)}"))

    def apply(arguments: list[Term]) -> Term:
        mode = w.operation("-", arguments[0], start) if start else literal(0)
        x, *order = arguments[bool(start) :]
        kernel, lead = rules[int(order[0].at().text) if order else 0]
        return w.applied(kernel, [mode, w.cast(x, REAL)], 3 * HEAVY, lead=lead)

    w.bound[names[0]] = Applicable(apply)
