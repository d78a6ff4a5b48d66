"""Indices, parts of arrays, and sums along their axes or over loads."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace

from thrustline.codegen.lower import program as p

from ..printer import Printer
from ..tables import LISTED
from ..terms import (
    COUNT,
    DIVISION,
    HEAVY,
    MASK,
    NUMBER,
    REAL,
    ZERO,
    Binding,
    Code,
    Even,
    NotPrintable,
    Position,
    Term,
    as_integer,
    broadcast,
    cast,
    fixed,
    joined,
    literal,
    minus,
    plus,
    scopes_of,
    stored,
    times,
)
from ..text import string
from ..values import Loads, shaped, statement_of, value_of
from .products import matrix_product

# For each way to fold terms: its type, what it gives for none, and how it takes in another.
FOLDS = {
    "total": (REAL, "all(0)", "{0} += {1};"),
    "greatest": (REAL, "all(-INFINITE)", "{0} = Max({1}, {0});"),
    "least": (REAL, "all(INFINITE)", "{0} = Min({1}, {0});"),
    "peak": (REAL, "all(NO_NUMBER)", "{0} = Fmax({0}, {1});"),  # which passes over NaN
    "somewhere": (MASK, "everywhere(0)", "{0} |= {1};"),
}


def constant(value: p.Value) -> object:
    """The Python value of a literal, or of a list of them."""
    match value:
        case p.Literal(given):
            return given
        case p.Items(items):
            return list(map(constant, items))
        case p.Negative(p.Literal(int() | float() as number)):
            return -number
    return value


def folded(
    w: Printer,
    how: str,
    term: Term,
    like: Term,
    opened: Callable[[Position], AbstractContextManager[Position]],
) -> Term:
    """`opened` prints the loops for one entry of the result, and gives the place of the term."""
    kind, start, step = FOLDS[how]

    def write(position: Position) -> list[Code]:
        total = w.local(kind, how)
        w.line(f"{kind} {total} = {start};")
        with opened(position) as place:
            w.line(step.format(total, w.code(term, kind, place)))
        return [total]

    cost = min(4 * term.cost + 8, 10 * HEAVY)
    return w.computed(write, replace(like, kind=kind, cost=cost))[0]


def over_all(w: Printer, how: str, term: Term) -> Term:
    """All entries of an array, folded into one."""
    if not term.axes:
        return term
    return folded(w, how, term, shaped((), term.scopes), lambda _: w.loops(term.axes))


@value_of("total", "greatest", "least")
def _over_passes(w: Printer, call: p.Call) -> Term:
    passes = w.passes(call.arguments[0])
    like = shaped(passes.term.axes, passes.scopes)
    if call.function != "total" or not passes.of_loads or passes.scopes or like.rank != 1:
        return folded(w, str(call.function), passes.term, like, passes.opened)
    load, count = passes.of_loads

    def fill() -> Term:
        """Load by load, so that what a load alone decides is not computed for each entry."""
        totals = stored(w.member("Real *", "totals"), REAL, like.axes)
        w.room(totals.address, like.axes)
        with passes.opened(()), w.loops(like.axes) as at:
            term = w.code(passes.term, REAL, at).within(Binding.PRODUCT)
            w.line(f"{totals.at(at)} = ({load.code} ? {totals.at(at)} : all(0)) + {term};")
        return totals

    def unless_none(total: Code) -> Code:
        return joined(f"{count.at()} ? {total} : all(0)", REAL, [total], Binding.CHOICE)

    return w.combined(unless_none, REAL, [w.buffered(like, fill)], 0)


@value_of("total_of_rows", "greatest_of_rows", "least_of_rows", "sum_product")
def _over_rows(w: Printer, call: p.Call) -> Term:
    term, *other = map(w.term, call.arguments)
    if other and (product := matrix_product(w, call, term, *other)):
        return product
    how = "total" if other else str(call.function).removesuffix("_of_rows")
    return _along_first(w, how, w.operation("*", term, *other) if other else term)


def _along_first(w: Printer, how: str, term: Term) -> Term:
    like = shaped(term.axes[1:], term.scopes)
    return folded(w, how, term, like, lambda position: w.loops(term.axes[:1], position))


@value_of("count_below")
def _count_below(w: Printer, call: p.Call) -> Term:
    entries, value = map(w.term, call.arguments)
    entries, value = w.spared(entries), w.shared(value, "place")
    rows = replace(
        entries, axes=entries.axes + (None,) * len(value.axes), read=lambda at: entries.at(at[:1])
    )
    operator = "<=" if constant(dict(call.options)["or_equal"]) else "<"
    return _along_first(w, "total", w.operation(operator, replace(rows, address=""), value))


@value_of("running_sum")
def _running_sum(w: Printer, call: p.Call) -> Term:
    terms, size = w.term(call.arguments[0]), w.size(call.arguments[1])
    from_end = constant(dict(call.options)["axis"])
    assert isinstance(from_end, int)
    axis = len(terms.axes) + from_end + 1
    length = terms.axes[axis] or literal(1)

    def moved(position: Position, index: Code) -> Position:
        return (*position[:axis], index, *position[axis + 1 :])

    def write(_: Position) -> list[Code]:
        member, sums = w.member("Real *", "sums"), w.local("Real *", "sums")
        w.room(member, terms.axes)
        w.line(f"Real *{sums} = {member};")
        array = stored(sums.text, REAL, terms.axes)
        with w.loops(terms.axes) as at:
            before = array.at(moved(at, minus(at[axis], 1)))
            term = w.code(terms, REAL, at).within(Binding.PRODUCT)
            w.line(f"{array.at(at)} = ({at[axis]} > 0 ? {before} : all(0)) + {term};")
        return [sums]

    (table,) = w.computed(write, shaped((), terms.scopes, cost=DIVISION))

    def read(position: Position) -> Code:
        sums, index = table.at(), plus(position[axis], minus(length.at(), size.at()))
        entry = stored(sums.text, REAL, terms.axes, sums.blocks).at(moved(position, index))
        return joined(f"{index} >= 0 ? {entry} : all(0)", REAL, [entry, index], Binding.CHOICE)

    return Term(REAL, read, (*terms.axes[:axis], size, *terms.axes[axis + 1 :]), 1, terms.scopes)


@value_of("index")
def _index(w: Printer, call: p.Call) -> Term:
    first, last = map(w.size, call.arguments)
    size = w.operation("+", w.operation("-", last, first), literal(1))
    return Term(COUNT, lambda at: plus(at[0], first.at()), (size,), 0, size.scopes)


@value_of("count")
def _count(w: Printer, call: p.Call) -> Term:
    return fixed(f"{w.meaning(call.arguments[0], Loads).member}.count", COUNT)


@value_of("spread")
def _spread(w: Printer, call: p.Call) -> Term:
    term = w.term(call.arguments[0])
    sizes = tuple(None if x == p.value_of(1) else w.size(x) for x in call.arguments[1:])
    axes = broadcast(sizes, term.axes)
    if term.rank == sum(size is not None for size in axes) and len(axes) == len(term.axes):
        return term
    part = w.spared(term) if term.rank else term
    return Term(term.kind, part.at, axes, part.cost, scopes_of([term, *sizes]))


def _or_nan(entry: Code, inside: list[tuple[Code, Term | None]]) -> Code:
    """It costs nothing to the writer, so the entry is never read ahead of the test."""
    sizes = [(place, size.at() if size else Code("1")) for place, size in inside]
    test = " && ".join(f"inside({place}, {size})" for place, size in sizes)
    kind = REAL if entry.kind == REAL else NUMBER
    text = f"{test} ? {cast(entry, kind)} : {cast(Code('NO_NUMBER', NUMBER), kind)}"
    return joined(text, kind, [entry, *(x for pair in sizes for x in pair)], Binding.CHOICE)


def _are_plain(*counts: Term) -> bool:
    """Whether their code may be had anywhere, and without printing a line."""
    return not any(count.cost or count.scopes for count in counts)


def _moved(address: str, entries: int) -> str:
    return f"({plus(Code(address, COUNT), entries)})" if entries else address


@value_of("window")
def _window(w: Printer, call: p.Call) -> Term:
    array, (start, size) = w.term(call.arguments[0]), map(w.size, call.arguments[1:])

    length = array.axes[0]
    if array.address and array.bordered and length and _are_plain(start, size, length):
        first = as_integer(start.at())
        beyond = as_integer(minus(plus(size.at(), start.at()), length.at()))
        if first is not None and beyond is not None and first >= -1 and beyond <= 1:
            address = _moved(array.address, first)
            moved = Term(REAL, lambda at: array.at((plus(at[0], first),)), (size,))
            return replace(moved, address=address, even=array.even)

    def read(position: Position) -> Code:
        place = plus(position[0], start.at())
        return _or_nan(array.at((place,)), [(place, array.axes[0])])

    kind = REAL if array.kind == REAL else NUMBER
    return Term(kind, read, (size,), 0, scopes_of([start, size]))


@value_of("take")
def _take(w: Printer, call: p.Call) -> Term:
    array, *places = map(w.term, call.arguments)
    places = [w.shared(place, "place") for place in places]
    if all(place.kind != REAL for place in places):

        def form(*codes: Code) -> Code:
            indices = tuple(cast(code, COUNT) for code in codes)
            return _or_nan(array.at(indices), list(zip(indices, array.axes, strict=True)))

        whole = [w.shared(w.cast(place, COUNT), "row") for place in places]
        return w.combined(form, REAL if array.kind == REAL else NUMBER, whole, 1)
    sizes = [size or literal(1) for size in array.axes]
    flat, total = places[0], sizes[0]
    for place, size in zip(places[1:], sizes[1:], strict=True):
        flat = w.applied("Flattened", [flat, place, size], 4)
        total = w.combined(times, COUNT, [total, size], 0)
    reals = array if array.address and array.kind == REAL else w.buffered(w.cast(array, REAL))

    def gathered(place: Code) -> Code:
        first = reals.address or reals.at((ZERO,) * len(sizes)).text.removesuffix("[0]")
        return joined(f"Take({first}, {total.at()}, {place})", REAL, [place], cost=8)

    return w.combined(gathered, REAL, [flat], 8)


@value_of("entries")
def _entries(w: Printer, call: p.Call) -> Term:
    (entries,) = call.arguments
    assert isinstance(entries, p.Entries)
    array, first = w.term(entries.array), min(entries.axes, default=entries.rank)
    sizes: list[Term | None] = [None] * (entries.rank - first)
    picks: list[tuple[Term, int, int]] = []  # each one's start, stride and axis
    along = iter(entries.axes)
    for pick, length in zip(entries.picks, array.axes, strict=True):
        if isinstance(pick, p.Rows):
            start, axis = w.size(pick.start or p.value_of(0)), next(along) - first
            sizes[axis] = _length(w, pick, start, length or literal(1))
            picks.append((start, pick.stride, axis))
        else:
            picks.append((w.size(pick), 0, 0))

    def read(at: Position) -> Code:
        return array.at(
            tuple(
                plus(times(literal(stride).at(), at[axis]), start.at()) if stride else start.at()
                for start, stride, axis in picks
            )
        )

    scopes = scopes_of([array, *sizes, *(start for start, _, _ in picks)])
    term = Term(array.kind, read, tuple(sizes), array.cost, scopes)
    if not (len(picks) == len(sizes) == picks[0][1] == array.rank == 1):
        return term
    skipped = as_integer(picks[0][0].at()) if array.address and _are_plain(picks[0][0]) else None
    address = "" if skipped is None else _moved(array.address, skipped)
    return replace(term, address=address, even=array.even)


def _length(w: Printer, rows: p.Rows, start: Term, length: Term) -> Term:
    stop = w.size(rows.stop) if rows.stop else length if rows.stride > 0 else literal(-1)
    if isinstance(rows.stop, p.Negative) and isinstance(rows.stop.operand, p.Literal):
        stop = w.operation("+", length, stop)
    span, stride = (
        w.operation("-", *(stop, start)[:: 1 if rows.stride > 0 else -1]),
        abs(rows.stride),
    )

    def divided(count: Code) -> Code:
        text = f"{plus(count, stride - 1).within(Binding.ATOM)} / {stride}"
        return joined(text, COUNT, [count], Binding.PRODUCT)

    return span if stride == 1 else w.combined(divided, COUNT, [span], 0)


@statement_of("per_index")
def _per_index(w: Printer, call: p.Call, names: list[str]) -> None:
    key, given, size, per = call.arguments
    listed, length = w.term(given), w.size(size)
    if listed.kind != LISTED:
        raise NotPrintable(f"{names[0]} is set up twice")
    member, words = listed.at(), (string(str(constant(x))) for x in (key, per))
    w.line(f"per_index(my->run, &{member}, {length.at()}, {', '.join(words)});")
    even = Even((f"{member}.length <= 0",), fixed(f"{member}.given[0]"))
    term = stored(f"{member}.values", REAL, (length,))
    w.bound[names[0]] = replace(term, bordered=True, even=even)


@statement_of("loads")
def _loads(w: Printer, call: p.Call, names: list[str]) -> None:
    kind = str(constant(call.arguments[0]))
    length = w.code(call.arguments[1] if call.arguments[1:] else literal(float("nan")))
    member = w.tables.loads[kind]
    w.line(f"place_loads(my->run, &{member}, {length});")
    for name in names:
        w.bound[name] = Loads(member, len(w.tables.spec.loads[kind].fields))
        w.counts_as_size(name)
