"""Functions that work entry by entry."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from thrustline.codegen.lower import program as p

from ..printer import Printer
from ..terms import (
    COUNT,
    DIVISION,
    HEAVY,
    MASK,
    NUMBER,
    REAL,
    TRUTH,
    Binding,
    Code,
    Term,
    cast,
    joined,
)
from ..values import value_of

_HEAVY = """exp log sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh sinhc Mod"""
_LIGHT = "Abs Max Min sign floor ceiling Heaviside"
_COSTS = {
    **dict.fromkeys(_HEAVY.split(), HEAVY),
    **dict.fromkeys(_LIGHT.split(), 1),
    "sqrt": DIVISION,
}
# Their last argument is the size of the terms. These are how many they have with it, and which
# of the others stands in if it is left out.
_SIZED = {
    **dict.fromkeys(("above", "below", "at_least", "at_most", "equal", "unequal"), (3, 1)),
    "slack": (2, 0),
}
# These have a twin in C for when it is left out, since it then depends on what they find.
_OWN_SIZE = {"snapped": 3, "snapped_whole": 2, "whole": 2, "mod": 3, "within": 4}
_MOST_MULTIPLIED = 64


def of_lanes(w: Printer, function: str, terms: Sequence[Term], cost: int, kind: str = REAL) -> Term:
    """A function that reads nothing else, so what is the same in all designs stays so."""
    term = w.applied(function, terms, cost, kind)
    if any(argument.kind not in (COUNT, NUMBER) for argument in terms):
        return term
    plain, ending = (TRUTH, " != 0") if kind == MASK else (NUMBER, "")
    binding = Binding.TEST if ending else Binding.ATOM
    return w.combined(lambda x: joined(f"{x}[0]{ending}", plain, [x], binding), plain, [term], 0)


def title(function: object) -> str:
    return "".join(word[0].upper() + word[1:] for word in str(function).split("_"))


@value_of(*_COSTS)
def _named(w: Printer, call: p.Call) -> Term:
    terms = list(map(w.term, call.arguments))
    if call.function in ("Max", "Min") and all(term.kind == REAL for term in terms):
        return w.combined(partial(_steadier_first, call.function), REAL, terms, 1)
    return of_lanes(w, title(call.function), terms, _COSTS[str(call.function)])


def _steadier_first(function: object, *codes: Code) -> Code:
    """The first is tested for NaN, which a compiler can then do outside the loop."""
    text = ", ".join(map(str, sorted(codes, key=lambda code: code.blocks)))
    return joined(f"{function}({text})", REAL, codes, cost=1)


@value_of(*_SIZED)
def _compared(w: Printer, call: p.Call) -> Term:
    terms, (count, own) = list(map(w.term, call.arguments)), _SIZED[str(call.function)]
    if len(terms) < count:
        terms[own] = w.shared(terms[own], "bound")
        terms.append(terms[own])
    if call.function == "slack":
        return of_lanes(w, "Slack", terms[-1:], 3)
    return of_lanes(w, title(call.function), terms, 5, MASK)


@value_of(*_OWN_SIZE)
def _snapped(w: Printer, call: p.Call) -> Term:
    terms, function = list(map(w.term, call.arguments)), str(call.function)
    name = "Remainder" if function == "mod" else title(function)
    return of_lanes(w, name + "Sized" * (len(terms) == _OWN_SIZE[function]), terms, 8)


@value_of("power")
def _power(w: Printer, call: p.Call) -> Term:
    base, exponent = w.term(call.arguments[0]), call.arguments[1]
    match exponent:
        case p.Literal(2):
            return of_lanes(w, "Square", [base], 1)
        case p.Literal(int(number)) if 0 < number <= _MOST_MULTIPLIED:
            lanes = w.cast(base, REAL)
            term = w.combined(
                lambda x: joined(f"Power({x}, {number})", REAL, [x], cost=3), REAL, [lanes], 3
            )
            return term if base.kind == REAL else w.combined(_first_lane, NUMBER, [term], 0)
        case p.Operation("/", p.Literal(1), p.Literal(3 | 6 as degree)):
            root = of_lanes(w, "Sqrt", [base], DIVISION) if degree == 6 else base
            return of_lanes(w, "CubeRoot", [root], HEAVY)
    return of_lanes(w, "Pow", [base, w.term(exponent)], 2 * HEAVY)


def _first_lane(code: Code) -> Code:
    return joined(f"{code}[0]", NUMBER, [code])


@value_of("float")
def _float(w: Printer, call: p.Call) -> Term:
    term = w.term(call.arguments[0])
    return w.cast(term, REAL if term.kind in (REAL, MASK) else NUMBER)


@value_of("integer")
def _integer(w: Printer, call: p.Call) -> Term:
    return w.size(call.arguments[0])


@value_of("where")
def _where(w: Printer, call: p.Call) -> Term:
    test, *branches = map(w.term, call.arguments)
    if test.kind == MASK:
        return w.applied("Where", [test, *(w.cast(branch, REAL) for branch in branches)])
    kind = REAL if any(branch.kind in (REAL, MASK) for branch in branches) else NUMBER

    def form(holds: Code, *codes: Code) -> Code:
        a, b = (cast(code, kind).within(Binding.SUM) for code in codes)
        text = f"{holds.within(Binding.TEST)} ? {a} : {b}"
        return joined(text, kind, (holds, *codes), Binding.CHOICE, 1)

    return w.combined(form, kind, [test, *branches], 1)


@value_of("unless_nan")
def _unless_nan(w: Printer, call: p.Call) -> Term:
    choice, *compared = map(w.term, call.arguments)
    for term in compared:
        if 0 < term.rank < choice.rank and term.kind == REAL:  # then it is tested only once
            choice = w.applied("NaNWhere", [w.applied("IsNaN", [term], DIVISION, MASK), choice])
        else:
            choice = of_lanes(w, "UnlessNaN", [choice, term], 2)
    return choice


@dataclass(frozen=True, eq=False, kw_only=True)
class Line(Term):
    """`start` + `trial` * `slope`, whose parts a kernel may take as they are."""

    start: Term
    trial: Term
    slope: Term


@value_of("Line")
def _line(w: Printer, call: p.Call) -> Term:
    start, trial, slope = map(w.term, call.arguments)
    whole = w.operation("+", start, w.operation("*", trial, slope))
    return Line(**vars(whole), start=start, trial=trial, slope=slope)
