"""The two forms of a value in C: a `Term` knows its axes, and gives the `Code` of any one entry."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import reduce
from operator import or_

# Types. Only the last two have a lane for each design; the others are the same in all designs.
COUNT, NUMBER, TRUTH, REAL, MASK = "Count", "double", "int", "Real", "Mask"
# Costs, in multiplications: what is worth computing outside a loop, and what is worth sparing.
DIVISION, HEAVY = 4, 30


class NotPrintable(Exception):
    """A program holds what the C back end cannot print. NumPy can."""


class Binding(IntEnum):
    """How tightly a piece of code holds together."""

    CHOICE = 0
    TEST = 1
    SUM = 2
    PRODUCT = 3
    ATOM = 4


@dataclass(frozen=True)
class Code:
    """An expression without side effects. Bit d of `blocks`: it reads a variable of that depth."""

    text: str
    kind: str = REAL
    binding: Binding = Binding.ATOM
    blocks: int = 0
    cost: int = 0

    def __str__(self) -> str:
        return self.text

    def within(self, least: Binding) -> str:
        return self.text if self.binding >= least else f"({self.text})"


Position = tuple[Code, ...]  # counted from 0, and lined up from the right as axes are
Axes = tuple["Term | None", ...]  # their lengths; None where the value is the same all along


@dataclass(frozen=True, eq=False)
class Term:
    """Nothing is printed until an entry is asked for, so that formulas fuse into one loop."""

    kind: str
    read: Callable[[Position], Code]
    axes: Axes = ()
    cost: int = 0
    scopes: int = 0  # bits for the functions and sums whose variables it reads
    address: str = ""  # of its entries, row by row, if they are stored
    bordered: bool = False  # whether NaN is stored before the first of them and after the last
    even: "Even | None" = None

    def at(self, position: Position = ()) -> Code:
        own = position[len(position) - len(self.axes) :]
        return self.read(tuple(x if n else ZERO for x, n in zip(own, self.axes, strict=True)))

    @property
    def rank(self) -> int:
        return sum(size is not None for size in self.axes)


@dataclass(frozen=True)
class Even:
    """If all `tests` hold, each entry of a row is `value`, though perhaps not its first or last."""

    tests: tuple[str, ...]
    value: Term


ZERO = Code("0", COUNT)


def fixed(text: str, kind: str = REAL) -> Term:
    """A single value that any code can read, such as a member of `my`."""
    code = Code(text, kind, Binding.SUM if text.startswith("-") else Binding.ATOM)
    return Term(kind, lambda _: code)


def literal(number: float) -> Term:
    if isinstance(number, bool):
        return fixed(str(int(number)), TRUTH)
    if isinstance(number, int) and abs(number) < 2**31:
        return fixed(str(number), COUNT)
    return fixed(double(number), NUMBER)


def double(number: float) -> str:
    if math.isnan(number):
        return "NO_NUMBER"
    return repr(float(number)).replace("inf", "INFINITE")


def joined(
    text: str, kind: str, parts: Iterable[Code], binding: Binding = Binding.ATOM, cost: int = 0
) -> Code:
    """Code that is made of these parts."""
    codes = list(parts)
    blocks = reduce(or_, (code.blocks for code in codes), 0)
    return Code(text, kind, binding, blocks, cost + sum(code.cost for code in codes))


def scopes_of(terms: Iterable[Term | None]) -> int:
    return reduce(or_, (term.scopes for term in terms if term), 0)


def broadcast(*shapes: Axes) -> Axes:
    rank = max(map(len, shapes), default=0)
    padded = ((None,) * (rank - len(axes)) + axes for axes in shapes)
    return tuple(next(filter(None, sizes), None) for sizes in zip(*padded, strict=True))


def cast(code: Code, kind: str) -> Code:
    if code.kind == kind:
        return code
    if kind == NUMBER and as_integer(code) is not None:
        return replace(code, text=f"{code}.0", kind=kind)
    form = {
        (COUNT, NUMBER): "(double){atom}",
        (TRUTH, NUMBER): "(double){atom}",
        (NUMBER, COUNT): "integer({0})",
        (REAL, COUNT): "integer({atom}[0])",
        (MASK, REAL): "Where({0}, all(1), all(0))",
        (TRUTH, MASK): "everywhere({0})",
        **{(plain, REAL): "all({0})" for plain in (COUNT, NUMBER, TRUTH)},
    }.get((code.kind, kind))
    if form is None:
        raise NotPrintable(f"{code} is no {kind}")
    return joined(form.format(code, atom=code.within(Binding.ATOM)), kind, [code])


_BINDINGS = dict.fromkeys("+-", Binding.SUM) | dict.fromkeys("*/", Binding.PRODUCT)


def kind_of(operator: str, left: str, right: str) -> str:
    """A product of counts could overflow, so it is a double."""
    lanes = bool({left, right} & {REAL, MASK})
    if operator not in _BINDINGS:
        return MASK if lanes else TRUTH
    if lanes:
        return REAL
    return COUNT if left == right == COUNT and operator in "+-" else NUMBER


def operated(operator: str, left: Code, right: Code) -> Code:
    """Arithmetic, a comparison, & or |, in the order in which the program has it."""
    kind = kind_of(operator, left.kind, right.kind)
    if kind == COUNT:
        return plus(left, right) if operator == "+" else minus(left, right)
    if operator in "&|":
        a, b = (cast(x, kind).within(Binding.ATOM) for x in (left, right))
        text = f"{a} {operator if kind == MASK else operator * 2} {b}"
        return joined(text, kind, (left, right), Binding.TEST, 1)
    if not (kind == TRUTH and left.kind == right.kind == COUNT):
        left, right = _floating(left), _floating(right)
    if kind == NUMBER and left.kind == right.kind == COUNT:
        left = cast(left, NUMBER)
    binding = _BINDINGS.get(operator, Binding.TEST)
    a, b = left.within(max(binding, Binding.SUM)), right.within(Binding(binding + 1))
    cost = DIVISION if operator == "/" and right.text != "2" else 1
    return joined(f"{a} {operator} {b}", kind, (left, right), binding, cost)


def _floating(code: Code) -> Code:
    if code.kind == REAL or as_integer(code) is not None:
        return code
    return cast(code, REAL if code.kind == MASK else NUMBER)


def negated(code: Code) -> Code:
    if (number := as_integer(code)) is not None:
        return literal(-number).at()
    code = code if code.kind == COUNT else _floating(code)
    return joined(f"-{code.within(Binding.PRODUCT)}", code.kind, [code], Binding.SUM)


def as_integer(code: Code) -> int | None:
    return int(code.text) if code.kind == COUNT and re.fullmatch(r"-?\d+", code.text) else None


def _parted(count: Code) -> tuple[str, int]:
    """A count as a formula, which may be empty, and a constant to add to it."""
    if (number := as_integer(count)) is not None:
        return "", number
    found = re.fullmatch(r"(.*) ([-+]) (\d+)", count.text) if count.binding == Binding.SUM else None
    return (found[1], int(found[2] + found[3])) if found else (count.within(Binding.SUM), 0)


def plus(a: Code, b: Code | int, sign: int = 1) -> Code:
    """The sum of two counts, with their constants gathered."""
    b = literal(b).at() if isinstance(b, int) else b
    (first, m), (second, n) = _parted(a), _parted(b)
    if sign < 0 and first == second:
        first = second = ""
    if sign < 0 and second:
        second = second if re.fullmatch(r"\w+(->\w+)?", second) else f"({second})"
        first = f"{first} - {second}" if first else f"-{second}"
    elif second:
        first = f"{first} + {second}" if first else second
    constant = m + sign * n
    if not first:
        return literal(constant).at()
    text = f"{first} {'+' if constant > 0 else '-'} {abs(constant)}" if constant else first
    alone = re.fullmatch(r"\w+(->\w+)?", text)
    return joined(text, COUNT, (a, b), Binding.ATOM if alone else Binding.SUM)


def minus(a: Code, b: Code | int) -> Code:
    return plus(a, b, -1)


def times(a: Code, b: Code) -> Code:
    """The product of two counts that is known to be a place in an array."""
    if "1" in (a.text, b.text):
        return b if a.text == "1" else a
    if "0" in (a.text, b.text):
        return ZERO
    text = f"{a.within(Binding.PRODUCT)} * {b.within(Binding.ATOM)}"
    return joined(text, COUNT, (a, b), Binding.PRODUCT)


def stored(address: str, kind: str, axes: Axes, blocks: int = 0) -> Term:
    """An array whose entries lie row by row at this address."""

    def read(position: Position) -> Code:
        place = ZERO
        for index, size in zip(position, axes, strict=True):
            place = plus(times(place, size.at()), index) if size else place
        return Code(f"{address}[{place}]", kind, blocks=place.blocks | blocks)

    return Term(kind, read, axes, address=address)


def entries_in(axes: Sequence[Term | None]) -> str:
    """How many there are, without overflow."""
    sizes = [size.at().text for size in axes if size] or ["1"]
    return reduce(lambda a, b: f"product({a}, {b})", sizes)
