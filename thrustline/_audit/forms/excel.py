"""Excel's formulas: their grammar, and their functions as SymPy formulas."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from typing import TypeAlias

import sympy as sp
from lark import Lark, Tree, UnexpectedInput

from thrustline._base.errors import InputError
from thrustline._base.units.numbers import quoted

from .arithmetic import (
    OF_ONE,
    OPERATORS,
    RELATIONS,
    Operation,
    as_condition,
    logarithm,
    number,
    power,
    truncated,
)
from .domains import branch

# Unlike in mathematics, a sign binds tighter than a power, and powers are taken from the left.
_GRAMMAR = r"""
?start: sum | start RELATION sum -> comparison
?sum: product | sum SIGN product -> operation
?product: raised | product TIMES raised -> operation
?raised: share | raised POWER share -> operation
?share: signed | share "%" -> percent
?signed: atom | SIGN signed
?atom: "(" start ")"
    | NUMBER -> number
    | TEXT -> text
    | REFERENCE -> reference
    | FUNCTION (start ("," start)*)? ")" -> call

FUNCTION.2: /[^\W\d][\w.]*\(/
REFERENCE: /(('([^']|'')+'|[^\W\d][\w.]*)!)?(\$|[^\W\d])[\w.$]*(:[\w$]+)?/
NUMBER: /(\d+\.?\d*|\.\d+)(E[-+]?\d+)?/i
TEXT: /"([^"]|"")*"/
RELATION: /<=|>=|<>|[<>=]/
SIGN: /[-+]/
TIMES: /[*\/]/
POWER: "^"
%ignore /\s+/
"""


@dataclass(frozen=True)
class Text:
    words: str
    cell: str = ""

    def refused(self) -> InputError:
        held = f"{self.cell} holds the text" if self.cell else "there is the text"
        return InputError(f"{held} {quoted(self.words)}, where a number is needed")


Value: TypeAlias = sp.Basic | Text | None  # None is an empty cell
Area = list[list[Value]]


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr")


def parse(formula: str) -> Tree:
    try:
        return _parser().parse(formula)
    except UnexpectedInput as error:
        rest = formula[error.pos_in_stream :]
        if "[" in rest:
            raise InputError(
                f"{quoted(formula)} refers to another workbook or to a table"
            ) from None
        raise InputError(f"cannot read {quoted(formula)} from {quoted(rest)} on") from None


class Calculation:
    """Turns a parsed formula into SymPy's. `area` gives the cells that a reference names."""

    def __init__(self, area: Callable[[str], Area]) -> None:
        self._area = area

    def value(self, tree: Tree) -> Value:
        match tree.data, tree.children:
            case "number", [digits]:
                return number(str(digits))
            case "text", [words]:
                return Text(str(words)[1:-1].replace('""', '"'))
            case "reference", [name]:
                first, *others = (value for row in self._area(str(name)) for value in row)
                if others:
                    raise InputError(f"{name} is a range, where one value is needed")
                return first
            case "percent", [operand]:
                return self._number(operand) / 100
            case "signed", [sign, operand]:
                return self.value(operand) if sign == "+" else -self._number(operand)
            case "operation", [left, sign, right]:
                return OPERATORS[str(sign)](self._number(left), self._number(right))
            case "comparison", [left, sign, right]:
                return _compared(str(sign), self.value(left), self.value(right))
        name, *arguments = tree.children
        return self._call(str(name)[:-1].upper().removeprefix("_XLFN."), arguments)

    def _call(self, name: str, arguments: list[Tree]) -> Value:
        choosing: dict[str, Callable[..., Value]] = {
            "IF": self._if,
            "IFS": self._ifs,
            "CHOOSE": self._choose,
            "VLOOKUP": partial(self._lookup, False),
            "HLOOKUP": partial(self._lookup, True),
            "SUMPRODUCT": self._sum_product,
        }
        if name in _OF_LISTS:
            return _OF_LISTS[name](*(x for argument in arguments for x in self._listed(argument)))
        if not (function := choosing.get(name) or _OF_NUMBERS.get(name)):
            raise InputError(f"{name} is not a known function to the audit. Tie the cell")
        try:
            inspect.signature(function).bind(*arguments)
        except TypeError:
            raise InputError(f"{name} does not take {len(arguments)} arguments") from None
        return function(*(arguments if name in choosing else map(self._number, arguments)))

    def _number(self, tree: Tree) -> sp.Expr:
        return numeric(self.value(tree))

    def _rows(self, tree: Tree) -> Area:
        return (
            self._area(str(tree.children[0])) if tree.data == "reference" else [[self.value(tree)]]
        )

    def _listed(self, tree: Tree) -> list[sp.Basic]:
        """Excel passes over empty cells and labels. A number stored as text is a trap."""
        values = [value for row in self._rows(tree) for value in row if value is not None]
        for text in (value for value in values if isinstance(value, Text)):
            if len(values) == 1 or text.words.lstrip(" +-.,")[:1].isdigit():
                raise text.refused()
        return [value for value in values if not isinstance(value, Text)]

    def _test(self, tree: Tree) -> sp.Basic:
        value = self.value(tree)
        return as_condition(value if isinstance(value, sp.Basic) else numeric(value))

    def _if(self, test: Tree, then: Tree, other: Tree | None = None) -> Value:
        rest = partial(self.value, other) if other else lambda: sp.false
        return _first_of([(self._test(test), partial(self.value, then)), (sp.true, rest)])

    def _ifs(self, *pairs: Tree) -> Value:
        if len(pairs) % 2:
            raise InputError("IFS needs a value for each condition")
        values = [partial(self.value, value) for value in pairs[1::2]]
        return _first_of(list(zip(map(self._test, pairs[::2]), values, strict=True)))

    def _choose(self, index: Tree, *options: Tree) -> Value:
        chosen = sp.floor(self._number(index))
        return _first_of(
            [(sp.Eq(chosen, n), partial(self.value, x)) for n, x in enumerate(options, 1)]
        )

    def _lookup(
        self, across: bool, key: Tree, table: Tree, place: Tree, near: Tree | None = None
    ) -> Value:
        rows, column, sought = self._rows(table), self._number(place), self.value(key)
        rows = [list(row) for row in zip(*rows, strict=True)] if across else rows
        if not (column.is_Integer and 1 <= column <= len(rows[0])):
            raise InputError("a lookup needs a fixed column or row inside its table")
        rows = [row for row in rows if row[0] is not None]
        rows = [row for row in rows if isinstance(row[0], Text) == isinstance(sought, Text)]
        exact = near is not None and not self._test(near)
        if not exact and any(_compared("<", a[0], b[0]) != sp.true for a, b in pairwise(rows)):
            raise InputError("a lookup without FALSE needs fixed keys in rising order")
        sign, rows = ("=", rows) if exact else (">=", rows[::-1])
        return _first_of(
            [
                (_compared(sign, sought, row[0]), partial(row.__getitem__, int(column) - 1))
                for row in rows
            ]
        )

    def _sum_product(self, first: Tree, *others: Tree) -> Value:
        areas = [self._rows(tree) for tree in (first, *others)]
        if len({(len(area), len(area[0])) for area in areas}) > 1:
            raise InputError("SUMPRODUCT needs ranges of one shape")
        lists = ([_counted(value) for row in area for value in row] for area in areas)
        return sp.Add(*(sp.Mul(*factors) for factors in zip(*lists, strict=True)))


def numeric(value: Value) -> sp.Expr:
    if isinstance(value, Text):
        raise value.refused()
    if value is None:
        return sp.S.Zero
    return _pieces([(sp.S.One, value), (sp.S.Zero, sp.true)]) if _is_logical(value) else value


def _is_logical(value: Value) -> bool:
    return isinstance(value, sp.Basic) and not isinstance(value, sp.Expr)


def _counted(value: Value) -> sp.Expr:
    if _is_logical(value):
        raise InputError("a list holds TRUE or FALSE, where a number is needed")
    return numeric(value)


def _compared(sign: str, left: Value, right: Value) -> sp.Basic:
    texts = [side for side in (left, right) if isinstance(side, Text)]
    if not texts:
        if left is not None and right is not None and _is_logical(left) != _is_logical(right):
            # TRUE and FALSE are greater than any number, so 0<A1<2 is always FALSE.
            return RELATIONS[sign](int(_is_logical(left)), int(_is_logical(right)))
        return RELATIONS[sign](numeric(left), numeric(right))
    if sign not in ("=", "<>") or any(
        x.has(sp.nan) for x in (left, right) if isinstance(x, sp.Basic)
    ):
        raise texts[0].refused()
    a, b = (
        x.words.casefold() if isinstance(x, Text) else "" if x is None else x for x in (left, right)
    )
    return sp.true if (type(a) is type(b) and a == b) == (sign == "=") else sp.false


def _first_of(branches: list[tuple[sp.Basic, Callable[[], Value]]]) -> Value:
    """A branch that is never taken is not read. One that gives a message has no value."""
    taken: list[tuple[Value, sp.Basic]] = []
    for condition, value in branches:
        if condition != sp.false:
            taken.append((branch(value, condition, (on for _, on in taken)), condition))
        if condition == sp.true:
            break
    if taken and taken[0][1] == sp.true:
        return taken[0][0]
    if taken and all(isinstance(value, Text) for value, _ in taken):
        numeric(taken[0][0])
    chosen = _pieces([(sp.nan if isinstance(x, Text) else numeric(x), on) for x, on in taken])
    logical = taken and all(_is_logical(value) for value, _ in taken)
    return sp.Ne(chosen, 0, evaluate=False) if logical else chosen


def _pieces(branches: list[tuple[sp.Expr, sp.Basic]]) -> sp.Expr:
    """Excel works out all of a condition, so an error in any part of AND or OR is the result."""
    pieces = []
    for value, condition in branches:
        if condition.has(sp.And, sp.Or, sp.nan):
            pieces.append((sp.nan, _fails(condition)))
        pieces.append((value, condition))
    return sp.Piecewise(*pieces, (sp.nan, True))


def _fails(formula: sp.Basic) -> sp.Basic:
    """The condition under which a formula gives an error."""
    if isinstance(formula, sp.Piecewise):
        later = sp.false
        for value, condition in reversed(formula.args):
            later = (condition & _fails(value)) | (~condition & later)
        return later
    causes = [formula is sp.nan, *map(_fails, formula.args)]
    if isinstance(formula, sp.Pow):
        causes.append(formula.exp.is_integer is False and formula.base < 0)
        causes.append(bool(formula.exp.is_negative) and sp.Eq(formula.base, 0))
    elif isinstance(formula, sp.log):
        causes.append(formula.args[0] <= 0)
    elif isinstance(formula, sp.asin | sp.acos):
        causes.append(abs(formula.args[0]) > 1)
    return sp.Or(*causes)


def _rounded(whole: Operation, value: sp.Expr, digits: sp.Expr = sp.S.Zero) -> sp.Expr:
    """Excel rounds the size, and keeps the sign."""
    shift = power(sp.Integer(10), truncated(digits))
    return sp.sign(value) * whole(abs(value) * shift) / shift


def _nearest(value: sp.Expr) -> sp.Expr:
    return sp.floor(value + sp.S.Half)


def _multiple(value: sp.Expr, step: sp.Expr) -> sp.Expr:
    nearest = _nearest(value / step) * step
    return sp.Piecewise((0, sp.Eq(step, 0)), (nearest, value * step >= 0), (sp.nan, True))


def _median(*values: sp.Expr) -> sp.Expr:
    if len(values) != 3:
        raise InputError("MEDIAN is read only of three values. Tie the cell")
    a, b, c = values
    return sp.Max(sp.Min(a, b), sp.Min(sp.Max(a, b), c))


def _of_one(function: Operation) -> Operation:
    return lambda x: function(x)


def _bessel(function: Operation) -> Operation:
    return lambda x, order: function(sp.floor(order), x)


def _of_list(function: Operation) -> Operation:
    return lambda *values: function(*map(_counted, values or [sp.S.Zero]))


_OF_NUMBERS: dict[str, Operation] = {
    **{
        name.upper(): _of_one(f)
        for name, f in OF_ONE.items()
        if name[:3] != "arc" and name not in ("cbrt", "ceil", "log2")
    },
    **{f"BESSEL{x.upper()}": _bessel(getattr(sp, f"bessel{x}")) for x in "jyik"},
    "GAMMA": _of_one(sp.gamma),
    "GAMMALN": _of_one(sp.loggamma),
    "FACT": lambda x: sp.factorial(sp.floor(x)),
    "PI": lambda: sp.pi,
    "TRUE": lambda: sp.true,
    "FALSE": lambda: sp.false,
    "NA": lambda: sp.nan,
    "NOT": lambda x: sp.Eq(x, 0),
    "POWER": power,
    "LOG": lambda x, base=10: logarithm(x, base),
    "ATAN2": lambda x, y: sp.atan2(y, x),
    "MOD": lambda x, divisor: sp.Mod(x, divisor),
    "INT": _of_one(sp.floor),
    "ROUND": partial(_rounded, _nearest),
    "ROUNDUP": partial(_rounded, sp.ceiling),
    "ROUNDDOWN": partial(_rounded, sp.floor),
    "TRUNC": partial(_rounded, sp.floor),
    "MROUND": _multiple,
    "CEILING": lambda x, step: sp.ceiling(x / step) * step,
    "FLOOR": lambda x, step: sp.floor(x / step) * step,
    "CEILING.MATH": lambda x, step=1: sp.ceiling(x / abs(step)) * abs(step),
    "FLOOR.MATH": lambda x, step=1: sp.floor(x / abs(step)) * abs(step),
}
_OF_LISTS: dict[str, Operation] = {
    "MIN": _of_list(sp.Min),
    "MAX": _of_list(sp.Max),
    "MEDIAN": _of_list(_median),
    "SUM": _of_list(sp.Add),
    "PRODUCT": _of_list(sp.Mul),
    "SUMSQ": _of_list(lambda *values: sp.Add(*(x**2 for x in values))),
    "AVERAGE": lambda *values: sp.Add(*map(_counted, values)) / len(values),
    "AND": lambda *values: sp.And(*map(as_condition, values)),
    "OR": lambda *values: sp.Or(*map(as_condition, values)),
}
