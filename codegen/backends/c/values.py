"""Printing the values of a program. The modules in `calls` add the functions that it names."""

from collections import ChainMap
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from thrustline.codegen.lower import program as p

from .prepare import After, Iteration, names_of
from .tables import Tables
from .terms import (
    COUNT,
    DIVISION,
    HEAVY,
    NUMBER,
    REAL,
    Axes,
    Binding,
    Code,
    Even,
    NotPrintable,
    Position,
    Term,
    as_integer,
    broadcast,
    cast,
    entries_in,
    fixed,
    joined,
    kind_of,
    literal,
    minus,
    negated,
    operated,
    scopes_of,
    stored,
)
from .writer import Wall, Writer

Handler = TypeVar("Handler")
Kind = TypeVar("Kind")


class Handlers(dict[str, Handler]):
    """As a decorator with the names of calls, it registers a function for them."""

    def __call__(self, *names: str) -> Callable[[Handler], Handler]:
        def register(handler: Handler) -> Handler:
            self.update(dict.fromkeys(names, handler))
            return handler

        return register


# A call as a value, or as a list of values. It prints nothing until their entries are read.
value_of = Handlers[Callable[[Any, p.Call], Term | list[Term]]]()
# A call as a statement among the steps, with the names that it sets.
statement_of = Handlers[Callable[[Any, p.Call, list[str]], None]]()
# An iteration, by the call that starts it.
loop_of = Handlers[Callable[[Any, Iteration], None]]()


@dataclass
class Slot:
    """A parameter or a counter. Its code is known only while its block is being printed."""

    wish: str
    code: Code = Code("")

    def term(self, kind: str, scope: int) -> Term:
        return Term(kind, lambda _: self.code, scopes=scope)


@dataclass(frozen=True)
class Loads:
    """Those of one kind. `member` has their `count`, and their `keys` load by load."""

    member: str
    keys: int


@dataclass(frozen=True)
class Formulas:
    """A function that a kernel samples. Nested lists of values are flattened."""

    name: str
    parameters: list[Slot]
    terms: list[Term]
    scopes: int

    @property
    def axes(self) -> Axes:
        return broadcast(*(term.axes for term in self.terms))


@dataclass(frozen=True)
class Applicable:
    """A function of the theory, which gives one number."""

    apply: Callable[[list[Term]], Term]


@dataclass(frozen=True)
class Passes:
    """`term` for each pass of the loops that `opened` prints."""

    term: Term
    opened: Callable[[Position], AbstractContextManager[Position]]
    scopes: int
    of_loads: tuple[Slot, Term] | None  # the counter and the count, if that is the only loop


class Values(Writer):
    def __init__(self, tables: Tables) -> None:
        super().__init__()
        self.tables = tables
        self.bound: ChainMap[str, object] = ChainMap()

    def meaning(self, name: p.Value, kind: type[Kind]) -> Kind:
        found = self.bound.get(name.text) if isinstance(name, p.Name) else None
        if not isinstance(found, kind):
            raise NotPrintable(f"{name} is no {kind.__name__}")
        return found

    def term(self, value: p.Value) -> Term:
        (term,) = self.terms(value)
        return term

    def terms(self, value: p.Value) -> list[Term]:
        """One, or the items of a list."""
        match value:
            case p.Name():
                return [self.meaning(value, Term)]
            case p.Literal(int() | float() as number):
                return [literal(number)]
            case p.Operation("**", base, exponent):
                return self.terms(p.call("power", base, exponent))
            case p.Operation(operator, left, right):
                return [self.operation(operator, self.term(left), self.term(right))]
            case p.Negative(operand):
                term = self.term(operand)
                return [self.combined(negated, term.kind, [term], 0)]
            case p.Items(items):
                return [term for item in items for term in self.terms(item)]
            case p.Entries():
                return self.terms(p.call("entries", value))
            case After(body, result):
                self.within(body)
                return self.terms(result)
            case p.Call(p.Name() as function, arguments):
                return [self.meaning(function, Applicable).apply(list(map(self.term, arguments)))]
            case p.Call(str(function)) if function in value_of:
                found = value_of[function](self, value)
                return found if isinstance(found, list) else [found]
        raise NotPrintable(f"C has no {getattr(value, 'function', value)}")

    def size(self, value: p.Value) -> Term:
        return self.cast(self.term(value), COUNT)

    def code(self, value: p.Value | Term, kind: str = REAL, position: Position = ()) -> Code:
        """One entry, for a statement in the innermost block."""
        term = value if isinstance(value, Term) else self.term(value)
        if len(position) < len(term.axes):
            raise NotPrintable("an array stands where a single value must")
        return cast(self.settled([term.at(position)], here=True)[0], kind)

    def cast(self, term: Term, kind: str) -> Term:
        if term.kind == kind:
            return term
        return replace(
            term, kind=kind, read=lambda at: cast(term.at(at), kind), address="", even=None
        )

    def combined(
        self, form: Callable[..., Code], kind: str, terms: Sequence[Term], cost: int
    ) -> Term:
        """Entry by entry. A part with fewer axes is not computed anew along the others."""
        axes = broadcast(*(term.axes for term in terms))
        rank = sum(size is not None for size in axes)
        parts = [self.spared(term) if 0 < term.rank < rank else term for term in terms]

        def read(position: Position) -> Code:
            return form(*self.settled([part.at(position) for part in parts]))

        # A costly form may raise notices, so it is never computed in case it is needed.
        even, evens = None, [x.even if x.axes else Even((), x) for x in parts]
        if len(axes) == 1 and cost <= DIVISION and all(evens):
            known = [x for x in evens if x]
            tests = tuple(dict.fromkeys(test for x in known for test in x.tests))
            even = Even(tests, self.combined(form, kind, [x.value for x in known], cost))
        cost_in_all = cost + sum(part.cost for part in parts)
        return Term(kind, read, axes, cost_in_all, scopes_of(parts), even=even)

    def operation(self, operator: str, left: Term, right: Term) -> Term:
        kind = kind_of(operator, left.kind, right.kind)
        cost = DIVISION if operator == "/" else int(kind != COUNT)
        if operator != "/":
            return self.combined(partial(operated, operator), kind, [left, right], cost)
        quotient = self.combined(self._divided, kind, [left, right], cost)
        return self._once_if_even(quotient) if right.axes else quotient

    def _once_if_even(self, term: Term) -> Term:
        """Most lists are given as one value, and need not be divided entry by entry."""
        if not (even := term.even) or not (size := term.axes[0]):
            return term

        def read(position: Position) -> Code:
            usual, own, length = self.named(even.value.at(), "even"), term.at(position), size.at()
            inner = f"inside({minus(position[0], 1)}, {minus(length, 2)})"
            text = f"{' && '.join([*even.tests, inner])} ? {usual} : {own.within(Binding.SUM)}"
            return joined(text, REAL, (usual, own, length), Binding.CHOICE)

        return replace(term, read=read)

    def _divided(self, above: Code, below: Code) -> Code:
        """In a loop that does not change the divisor, by its inverse."""
        exact = (as_integer(below) or 0).bit_count() == 1  # the compiler multiplies
        if above.kind != REAL or exact or not self.is_steadier(below, above):
            return operated("/", above, below)
        below = cast(below, REAL)
        inverse = self.named(operated("/", literal(1).at(), below), "inverse")
        return joined(f"Over({above}, {below}, {inverse})", REAL, (above, below, inverse), cost=3)

    def applied(
        self, function: str, terms: Sequence[Term], cost: int = 1, kind: str = REAL, lead: str = ""
    ) -> Term:
        """A C function of lanes, entry by entry. Numbers reach it as `Real`, after any `lead`."""

        def form(*codes: Code) -> Code:
            given = (cast(x, REAL) if x.kind in (COUNT, NUMBER) else x for x in codes)
            text = ", ".join(filter(None, [lead, *map(str, given)]))
            return joined(f"{function}({text})", kind, codes, Binding.ATOM, cost)

        return self.combined(form, kind, terms, cost)

    def shared(self, term: Term, wish: str) -> Term:
        """The same, with each entry computed once and named."""

        def name(position: Position) -> list[Code]:
            code = term.at(position)
            return [self.named(code, wish) if code.cost else code]

        return replace(term, read=lambda at: self.once((term, at), lambda: name(at))[0])

    def spared(self, term: Term) -> Term:
        return self.buffered(term) if term.cost >= DIVISION and not term.scopes else term

    def buffered(self, term: Term, fill: Callable[[], Term] | None = None) -> Term:
        """The same, stored when it is first read. It may read no parameter and no counter."""
        made: list[Term] = []
        filled = fill or partial(self.filled, "part", term.kind, term.axes, term)

        def store() -> list[Code]:
            self.ahead(lambda: made.append(filled()))
            return [Code(made[-1].address)]

        def read(position: Position) -> Code:
            return stored(self.once(term, store)[0].text, term.kind, term.axes).at(position)

        return Term(term.kind, read, term.axes)

    def room(self, address: str, axes: Axes) -> None:
        line = f"ROOM(my->run, {address}, {entries_in(axes)});"
        self.line(line if scopes_of(axes) else f"if (!{address}) {line}")

    def filled(self, wish: str, kind: str, axes: Axes, term: Term) -> Term:
        array = stored(self.member(f"{kind} *", wish), kind, axes)
        self.room(array.address, axes)
        self.assign([array], [term])
        return array

    def assign(self, targets: Sequence[Term], terms: Sequence[Term]) -> None:
        """The targets have the same axes."""
        with self.loops(targets[0].axes) as position:
            for target, term in zip(targets, terms, strict=True):
                self.line(f"{target.at(position)} = {self.code(term, target.kind, position)};")

    def array(self, value: p.Value | Term, axes: Axes, kind: str = REAL) -> str:
        """For a kernel among the steps: the address of all entries, row by row, to be only read."""
        term = value if isinstance(value, Term) else self.term(value)
        if term.address and term.kind == kind and term.rank == sum(x is not None for x in axes):
            return term.address
        return self.filled("part", kind, axes, term).address

    @contextmanager
    def scope(self) -> Iterator[int]:
        """Names that hold for a while. It gives the bit for `Term.scopes`."""
        self.bound = self.bound.new_child()
        yield 1 << len(self.bound.maps)
        self.bound = self.bound.parents

    def within(self, body: Sequence[p.Statement]) -> None:
        """The statements of a function or a sum, which only give names to terms."""
        for statement in body:
            match statement:
                case p.Let(target, value):
                    for name, term in zip(names_of(target), self.terms(value), strict=True):
                        self.bound[name.text] = self.shared(term, name.text)
                case p.Function():
                    self.bound[statement.name] = self.formulas(statement)
                case _:
                    raise NotPrintable(f"a formula holds {statement}")

    def formulas(self, function: p.Function) -> Formulas:
        slots = list(map(Slot, function.parameters))
        with self.scope() as scope:
            self.bound.update({slot.wish: slot.term(REAL, scope) for slot in slots})
            terms = self.terms(After(function.body, function.result))
        return Formulas(function.name, slots, terms, scopes_of(terms) & scope - 1)

    def passes(self, value: p.Value) -> Passes:
        """Of an `Each`. Any other value has one pass."""
        each = value if isinstance(value, p.Each) else p.Each(value, ())
        with self.scope() as scope:
            loops = [self._loop(over, scope) for over in each.loops]
            term = self.term(each.value)

        @contextmanager
        def opened(position: Position) -> Iterator[Position]:
            with ExitStack() as nest:
                for slot, start, stop, wall in loops:
                    loop = self.loop(stop.at(), start.at(), slot.wish, wall)
                    slot.code = nest.enter_context(loop)
                yield position

        ends = (end for _, *pair, _ in loops for end in pair)
        of_loads = (loops[0][0], loops[0][2]) if [x[3] for x in loops] == [Wall.LOADS] else None
        return Passes(term, opened, scopes_of([term, *ends]) & scope - 1, of_loads)

    def _loop(self, over: p.Over, scope: int) -> tuple[Slot, Term, Term, Wall]:
        names = [name.text for name in names_of(over.target)]
        if isinstance(over.source, p.Call):
            (start, stop), slot = map(self.size, over.source.arguments), Slot(names[0])
            self.bound[slot.wish] = slot.term(COUNT, scope)
            return slot, start, stop, Wall.NONE
        loads, slot = self.meaning(over.source, Loads), Slot("j")

        def key(number: int, name: str) -> Term:
            def read(_: Position) -> Code:
                text = f"{loads.member}.keys[{loads.keys} * {slot.code} + {number}]"
                return self.named(Code(text, blocks=slot.code.blocks), name)

            return Term(REAL, read, scopes=scope)

        self.bound.update({name: key(number, name) for number, name in enumerate(names)})
        return slot, literal(0), fixed(f"{loads.member}.count", COUNT), Wall.LOADS

    def computed(
        self, write: Callable[[Position], list[Code]], like: Term, count: int = 1
    ) -> list[Term]:
        """Terms `like` this one, whose entries take statements. `write` returns their variables."""

        def read(position: Position) -> list[Code]:
            key = write, position
            return self.once(key, lambda: self.aside(lambda: write(position), like.cost))

        def nth(number: int) -> Term:
            return replace(
                like, read=lambda position: read(position)[number], address="", even=None
            )

        return list(map(nth, range(count)))


def shaped(axes: Axes, scopes: int, kind: str = REAL, cost: int = HEAVY) -> Term:
    """The pattern of a term, for `computed`."""
    return replace(fixed("", kind), axes=axes, cost=cost, scopes=scopes)
