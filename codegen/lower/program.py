"""What every back end prints: statements in their order, with nothing left to share or to move.

A value has one axis for each index in use, then one for the batch, and operators broadcast.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Balance, Step


class Node:
    """A part of a program."""


class Value(Node):
    def __add__(self, other: "Value") -> "Value":
        return Operation("+", self, other)

    def __sub__(self, other: "Value") -> "Value":
        return Operation("-", self, other)

    def __mul__(self, other: "Value") -> "Value":
        """Products run from the left, without brackets."""
        if isinstance(other, Operation) and other.operator in ("*", "/"):
            return Operation(other.operator, self * other.left, other.right)
        return Operation("*", self, other)

    def __truediv__(self, other: "Value") -> "Value":
        return Operation("/", self, other)

    def __neg__(self) -> "Value":
        return Negative(self)


@dataclass(frozen=True)
class Name(Value):
    text: str


@dataclass(frozen=True)
class Literal(Value):
    value: object
    kind: type  # which tells 1 from 1.0


@dataclass(frozen=True)
class Operation(Value):
    operator: str  # + - * / **, a comparison, & or |
    left: Value
    right: Value


@dataclass(frozen=True)
class Negative(Value):
    operand: Value


@dataclass(frozen=True)
class Call(Value):
    """A function of the program, by its `Name`, or else one that each back end supplies."""

    function: str | Name
    arguments: tuple[Value, ...]
    options: tuple[tuple[str, Value], ...] = ()


@dataclass(frozen=True)
class Kernel(Value):
    """A function of the back end, as the argument of another."""

    function: str


@dataclass(frozen=True)
class Rows(Node):
    """A run of rows, counted from 0. `stop` is left out, and if negative counts from the end."""

    start: Value | None = None
    stop: Value | None = None
    stride: int = 1


@dataclass(frozen=True)
class Entries(Value):
    """Part of an array. Each `Rows` among its `picks` lies along one of `axes`, out of `rank`."""

    array: Value
    picks: tuple[Value | Rows, ...]
    axes: tuple[int, ...]
    rank: int


@dataclass(frozen=True)
class Items(Value):
    """A list of like things, or else a `record` of unlike ones."""

    items: tuple[Value, ...]
    record: bool


@dataclass(frozen=True)
class Table(Value):
    rows: tuple[tuple[Value, Value], ...]


@dataclass(frozen=True)
class Over(Node):
    """`target` takes each value of `source` in turn: a range, loads or an iteration's trials."""

    target: Value
    source: Value


@dataclass(frozen=True)
class Each(Value):
    """One value for each pass of the loops."""

    value: Value
    loops: tuple[Over, ...]


class Statement(Node):
    """A line, or a block of them."""


@dataclass(frozen=True)
class Heading(Statement):
    words: str


@dataclass(frozen=True)
class Let(Statement):
    target: Value  # a name, or a list of names
    value: Value


@dataclass(frozen=True)
class Do(Statement):
    call: Value


@dataclass(frozen=True)
class HandBack(Statement):
    """Values for the caller: by symbol, by `passes_key` and by `misfit_key`."""

    values: Value


@dataclass(frozen=True)
class Stop(Statement):
    """The end, with what has been handed back so far."""


@dataclass(frozen=True)
class Block(Statement):
    body: Sequence[Statement]


@dataclass(frozen=True)
class If(Block):
    test: Value


@dataclass(frozen=True)
class For(Block):
    over: Over


@dataclass(frozen=True)
class Function(Block):
    """One that is `remembered` is often given the very arrays that it got last."""

    name: str
    parameters: tuple[str, ...]
    result: Value
    remembered: bool = False


@dataclass(frozen=True)
class Program:
    """`names` are those of the quantities, by symbol. The inputs are bound on entry."""

    names: dict[str, str]
    body: list[Statement]


def passes_key(loop: Step) -> tuple[str, str]:
    """Where a single design's trials, and what each gave, are handed back."""
    return "passes", loop.gives[0]


def misfit_key(model: Model, balance: Balance) -> tuple[str, int]:
    """Where the share of its terms by which a balance misses is handed back."""
    return "misfit", model.balances.index(balance) + 1


def value_of(thing: object) -> Value:
    if isinstance(thing, list | tuple):
        return Items(tuple(map(value_of, thing)), isinstance(thing, tuple))
    if isinstance(thing, dict):
        return Table(tuple((value_of(key), value_of(item)) for key, item in thing.items()))
    return thing if isinstance(thing, Value) else Literal(thing, type(thing))


def call(function: str | Name, /, *arguments: object, **options: object) -> Value:
    named = tuple((key, value_of(option)) for key, option in options.items())
    return Call(function, tuple(map(value_of, arguments)), named)


def walk(part: object) -> Iterator[Node]:
    """The nodes of a part, but for the names that it sets."""
    waiting = [part]  # not by recursion, which hands each node up through all that hold it
    while waiting:
        part = waiting.pop()
        if isinstance(part, Node):
            yield part
            waiting += [field for key, field in reversed(vars(part).items()) if key != "target"]
        elif isinstance(part, list | tuple):
            waiting += reversed(part)


def without_dead_code(body: list[Statement]) -> list[Statement]:
    read = {node for node in walk(body) if isinstance(node, Name)}

    def living(statements: Sequence[Statement]) -> Iterator[Statement]:
        for it in statements:
            if isinstance(it, Let) and isinstance(it.target, Name) and it.target not in read:
                if isinstance(it.value, Call) and it.value.function == "loads":  # checks them too
                    yield Do(it.value)
            elif not isinstance(it, Block):
                yield it
            elif (inner := list(living(it.body))) or not isinstance(it, If):
                yield replace(it, body=inner)

    left = list(living(body))
    return body if left == body else without_dead_code(left)
