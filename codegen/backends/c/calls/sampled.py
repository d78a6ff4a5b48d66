"""Integrals and searches: the functions that their kernels sample, and where those break."""

from collections.abc import Callable, Sequence

from thrustline.codegen.lower import program as p

from ..prepare import FIRST_BLOCK, NOTICED
from ..printer import Printer
from ..terms import (
    COUNT,
    HEAVY,
    NUMBER,
    REAL,
    TRUTH,
    Code,
    NotPrintable,
    Position,
    Term,
    broadcast,
    scopes_of,
)
from ..text import braced, names_in
from ..values import Formulas, Passes, shaped, value_of
from ..writer import Wall
from .arrays import constant


def function_for(
    w: Printer, formulas: Formulas, position: Position = (), *, lasting: bool = False
) -> str:
    """A C `Function` of these formulas at one position. Only a `lasting` one outlives its block."""
    with w.gathered(Wall.FUNCTION if lasting else Wall.NONE) as lines:
        for slot in formulas.parameters:
            slot.code = w.local(REAL, slot.wish)
        for number, term in enumerate(formulas.terms):
            w.line(f"values[{number}] = {w.code(term, REAL, position)};")
    captured, used = w.captured_by(lines), names_in("\n".join(lines))
    if lasting and captured:
        raise NotPrintable(f"{formulas.name} reads what does not last")
    given = [
        f"const Real {slot.code} = points[{number}];"
        for number, slot in enumerate(formulas.parameters)
        if slot.code.text in used
    ]

    def definition(name: str) -> list[str]:
        fields = " ".join(f"{kind} {x};" for x, kind in captured.items())
        taken = [
            f"{kind} const {x} = ((const struct {name} *)captured)->{x};"
            for x, kind in captured.items()
        ]
        record = [f"struct {name} {{ {fields} }};"] if captured else []
        return [*record, *braced(f"FORMULAS({name})", [*given, *taken, *lines])]

    name = w.define(formulas.name, definition)
    differs = [f"(my->differing & {w.cause & ~(FIRST_BLOCK | NOTICED):#x}) != 0"]
    for x, kind in captured.items():
        differs += (
            [] if kind in (COUNT, NUMBER, TRUTH) else [f"differs({x})" if kind == REAL else "1"]
        )
    record = f"&(struct {name}){{{', '.join(captured)}}}" if captured else "0"
    counts = f"{len(formulas.parameters)}, {len(formulas.terms)}"
    return f"(Function){{{name}, {record}, {counts}, {' || '.join(differs)}}}"


def list_of(w: Printer, items: Sequence[Passes], position: Position = ()) -> str:
    """A C `List` of these values, in scratch memory that the kernel releases."""
    if not items:
        return "new_list(my->run)"
    with w.gathered(Wall.NONE) as lines:
        places = w.local("List", "places")
        w.line(f"List {places} = new_list(my->run);")
        for item in items:
            with item.opened(position):
                w.line(f"append(my->run, &{places}, {w.code(item.term, REAL, position)});")
        w.line(f"return {places};")
    captured = w.captured_by(lines)
    parameters = ", ".join(["Steps *my", *(f"{kind} {x}" for x, kind in captured.items())])
    name = w.define("breaks", lambda name: braced(f"PART List {name}({parameters})", lines))
    return f"{name}({', '.join(['my', *captured])})"


def sampled(
    w: Printer,
    call: p.Call,
    function: p.Value,
    numbers: Sequence[p.Value],
    count: int,
    line: Callable[[str, list[Code], str, Code], str],
) -> list[Term]:
    """The `count` results of a kernel that is called for each entry.

    `line` is given the function, the `numbers`, the breaks and the array for the results.
    """
    formulas, terms = w.meaning(function, Formulas), list(map(w.term, numbers))
    listed = dict(call.options).get("breaks")
    breaks = list(map(w.passes, listed.items if isinstance(listed, p.Items) else ()))
    axes = broadcast(formulas.axes, *(x.axes for x in terms), *(x.term.axes for x in breaks))
    scopes = formulas.scopes | scopes_of(terms)
    for item in breaks:
        scopes |= item.scopes

    def write(position: Position) -> list[Code]:
        found = w.local("const Real *", "found")
        given = [w.code(term, REAL, position) for term in terms]
        sampler, places = function_for(w, formulas, position), list_of(w, breaks, position)
        w.line(f"Real {found}[{count}];", line(sampler, given, places, found))
        return [Code(f"{found}[{number}]") for number in range(count)]

    return w.computed(write, shaped(axes, scopes, cost=10 * HEAVY), count)


def _cusps(call: p.Call) -> tuple[p.Value, ...]:
    listed = dict(call.options).get("cusps")
    return listed.items if isinstance(listed, p.Items) else ()


def _range(given: Sequence[Code], breaks: str) -> str:
    """The arguments of a kernel, from the two limits and then the cusps."""
    lower, upper, *cusps = map(str, given)
    places = f"(const Real[]){{{', '.join(cusps)}}}" if cusps else "0"
    return f"{lower}, {upper}, {breaks}, (Cusps){{{len(cusps)}, {places}}}"


@value_of("integrate")
def _integrate(w: Printer, call: p.Call) -> list[Term]:
    function, *ends = call.arguments

    def line(sampler: str, given: list[Code], breaks: str, found: Code) -> str:
        return f"integrate(my->run, {sampler}, {_range(given, breaks)}, {found});"

    count = len(w.meaning(function, Formulas).terms)
    return sampled(w, call, function, [*ends, *_cusps(call)], count, line)


@value_of("integrate_if")
def _integrate_if(w: Printer, call: p.Call) -> list[Term]:
    factor, function, *ends = call.arguments

    def line(sampler: str, given: list[Code], breaks: str, found: Code) -> str:
        integral = f"integral_if(my->run, {given[0]}, {sampler}, {_range(given[1:], breaks)})"
        return f"{found}[0] = any({given[0]} != 0) ? {integral} : all(0);"

    return sampled(w, call, function, [factor, *ends, *_cusps(call)], 1, line)


@value_of("integrate_far")
def _integrate_far(w: Printer, call: p.Call) -> list[Term]:
    _, function, *ends = call.arguments

    def line(sampler: str, given: list[Code], breaks: str, found: Code) -> str:
        return f"{found}[0] = integral_far(my->run, {sampler}, {given[0]}, {given[1]}, {breaks});"

    return sampled(w, call, function, ends, 1, line)


@value_of("series")
def _series(w: Printer, call: p.Call) -> list[Term]:
    function, *firsts = call.arguments

    def line(sampler: str, given: list[Code], _: str, found: Code) -> str:
        listed = f"(const Real[]){{{', '.join(map(str, given))}}}"
        return f"{found}[0] = series_sum(my->run, {sampler}, {listed});"

    return sampled(w, call, function, firsts, 1, line)


@value_of("extremes")
def _extremes(w: Printer, call: p.Call) -> list[Term]:
    function, listed, *ends = call.arguments
    owners = constant(listed)
    assert isinstance(owners, list)

    def line(sampler: str, given: list[Code], breaks: str, found: Code) -> str:
        whose = f"(const int[]){{{', '.join(map(str, owners))}}}"
        return f"extremes(my->run, {sampler}, {whose}, {given[0]}, {given[1]}, {breaks}, {found});"

    return sampled(w, call, function, ends, 2 * len(set(owners)), line)
