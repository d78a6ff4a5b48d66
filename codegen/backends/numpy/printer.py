"""Printing a program as Python, one unbroken line for each statement."""

import keyword
import math
from collections.abc import Iterable, Iterator
from enum import IntEnum
from itertools import dropwhile

from thrustline.codegen.lower import program as p

from .library import kernel_named
from .text import comment, string

# What the steps refer to, besides kernels and `_values`: no quantity's name starts with "_".
RESERVED = frozenset(
    {*keyword.kwlist, "Any", "Array", "abs", "len", "np", "range", "round", "run", "tuple"}
)

_TRIGONOMETRIC = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
_SAME = (*_TRIGONOMETRIC, "exp", "log", "sqrt", "sign", "floor", "where")
_OF_RUN = ("loads", "per_index", "wants", "has", "reject", "refuse", "warn", "expect")
# `all` stands for the arguments, `first` for the first and `rest` for the others.
# Any other function is the kernel of its name.
_CALLS = {
    **{name: f"np.{name}({{all}})" for name in _SAME},
    **{f"a{name}": f"np.arc{name}({{all}})" for name in _TRIGONOMETRIC},
    **{name: f"run.{name}({{all}})" for name in _OF_RUN},
    **{name: f"_{name}(run, {{all}})" for name in ("integrate", "Secant", "Anderson", "Bracket")},
    "Newton": "_Newton(run, {all})",
    "integrate_if": "_integrate_if({first}, run, {rest})",
    **{f"wide_{name}": f"_Wide.of(np.{name}, {{all}})" for name in ("exp", "cosh", "sinh")},
    **{name: f"_{name}(run, {{all}})" for name in ("looked_up", "covered")},
    "Abs": "abs({all})",
    "Heaviside": "np.heaviside({all})",
    "Max": "np.maximum({all})",
    "Min": "np.minimum({all})",
    "Mod": "np.mod({all})",
    "atan2": "np.arctan2({all})",
    "ceiling": "np.ceil({all})",
    "float": "np.float64({all})",
    "integer": "round(1.0 * {first})",
    "count": "len({all})",
    "range": "range({all})",
    "lacks": "not run.has({all})",
    "wants_not": "not run.wants({all})",
    "wants_not_or": "not run.wants({first}) or run.wants({rest})",
    "not_further": "not run.further",
    "total_of_rows": "{first}.sum(axis=0)",
    "greatest_of_rows": "{first}.max(axis=0, initial=-np.inf)",
    "least_of_rows": "{first}.min(axis=0, initial=np.inf)",
    "wide_log": "{first}.log()",
    "wide_value": "{first}.value()",
    "gives": "{first}.gives({rest})",
    "explain": "{first}.explain(run, {rest})",
    "searching": "{first}.searching",
    "failed": "{first}.failed",
    "passes": "{first}.history",
}
_FOR_SPEED_IN_C = ("cusps",)
_CONSTANTS = {repr(math.pi): "np.pi", repr(math.e): "np.e", "inf": "np.inf", "nan": "np.nan"}


class _Binding(IntEnum):
    """How tightly a piece of code holds together."""

    TEST = 0
    SUM = 1
    PRODUCT = 2
    POWER = 3
    ATOM = 4


# For each operator: its own binding, and the least that its left and right operands need.
_SUM = _Binding.SUM, _Binding.SUM, _Binding.PRODUCT
_PRODUCT = _Binding.PRODUCT, _Binding.PRODUCT, _Binding.POWER
_COMPARISON = _Binding.TEST, _Binding.SUM, _Binding.SUM
_LOGIC = _Binding.TEST, _Binding.ATOM, _Binding.ATOM
_OPERATORS = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "&": _LOGIC, "|": _LOGIC}
_OPERATORS["**"] = _Binding.POWER, _Binding.ATOM, _Binding.ATOM


def lines_of(statements: Iterable[p.Statement]) -> Iterator[str]:
    for statement in statements:
        yield from (f"    {line}" if line else line for line in _statement(statement))


def _statement(statement: p.Statement) -> list[str]:
    match statement:
        case p.Heading(words):
            return ["", comment(words)] if comment(words) else [""]
        case p.Let(p.Name(name), p.Call("where" | "float") as value):
            return [f"{name}: Array = {code(value)}"]  # type checkers would guess too narrowly
        case p.Let(target, value):
            return [f"{code(target)} = {code(value)}"]
        case p.Do(value):
            return [code(value)]
        case p.HandBack(p.Table(((key, value),))):
            return [f"_values[{_bare(key)}] = {code(value)}"]
        case p.HandBack(values):
            return [f"_values |= {code(values)}"]
        case p.Stop():
            return ["return _values"]
        case p.If(body, test):
            return [f"if {code(test)}:", *_block(body)]
        case p.For(body, over):
            return [f"{_loop(over)}:", *_block(body)]
        case p.Function(body, name, parameters, result, remembered):
            signature = ", ".join(f"{parameter}: Array" for parameter in parameters)
            head = ["@_remembered"] if remembered else []
            head.append(f"def {name}({signature}) -> Array:")
            return [*head, *_block(body), f"    return {_bare(result)}", ""]
    raise TypeError(f"no printer for {statement}")


def _block(body: Iterable[p.Statement]) -> Iterator[str]:
    return dropwhile(lambda line: not line, lines_of(body))


def code(value: p.Value, least: _Binding = _Binding.TEST) -> str:
    """The text, in brackets unless it holds at least this tightly."""
    match value:
        case p.Operation("**", p.Name() | p.Literal() as base, p.Name() | p.Literal() as exponent):
            binding, text = _Binding.POWER, f"{code(base)}**{code(exponent)}"
        case p.Operation(operator, left, right):
            binding, on_left, on_right = _OPERATORS.get(operator, _COMPARISON)
            chained = operator in ("&", "|") and getattr(left, "operator", "") == operator
            text = (
                f"{code(left, binding if chained else on_left)} {operator} {code(right, on_right)}"
            )
        case p.Negative(operand):
            binding, text = _Binding.SUM, f"-{code(operand, _Binding.PRODUCT)}"
        case _:
            return _atom(value)
    return text if binding >= least else f"({text})"


def _atom(value: p.Value) -> str:
    match value:
        case p.Name(text):
            return text
        case p.Literal(str(text)):
            return string(text)
        case p.Literal(number):
            return _CONSTANTS.get(repr(number), repr(number))
        case p.Kernel(function):
            return kernel_named(function)
        case p.Call():
            return _call(value)
        case p.Entries():
            return _entries(value)
        case p.Items((only,), record=True):
            return f"({code(only)},)"
        case p.Items(items, record):
            texts = ", ".join(f"*({code(x)})" if isinstance(x, p.Each) else code(x) for x in items)
            return f"({texts})" if record else f"[{texts}]"
        case p.Table(rows):
            return "{" + ", ".join(f"{code(key)}: {code(item)}" for key, item in rows) + "}"
        case p.Each(term, loops):
            return " ".join([code(term), *map(_loop, loops)])
    raise TypeError(f"no printer for {value}")


def _bare(value: p.Value) -> str:
    """A record without the brackets that Python does not need."""
    several = isinstance(value, p.Items) and value.record and len(value.items) > 1
    return code(value)[1:-1] if several else code(value)


def _loop(over: p.Over) -> str:
    return f"for {_bare(over.target)} in {code(over.source)}"


def _call(call: p.Call) -> str:
    if isinstance(call.function, p.Name):
        form = call.function.text + "({all})"
    else:
        form = _CALLS.get(call.function) or kernel_named(call.function) + "({all})"
    options = (f"{key}={code(x)}" for key, x in call.options if key not in _FOR_SPEED_IN_C)
    texts = [*map(code, call.arguments), *options]
    first = code(call.arguments[0], _Binding.ATOM) if "{first}" in form else ""
    return form.format(all=", ".join(texts), first=first, rest=", ".join(texts[1:]))


def _entries(entries: p.Entries) -> str:
    """Subscript the array, and move what is left to its axes."""
    array, axes, picks = code(entries.array), entries.axes, list(map(_pick, entries.picks))
    spaced = [
        ":" if a in axes else "None" for a in range(min(axes, default=entries.rank), entries.rank)
    ]
    if list(axes) != sorted(axes):
        order = (*sorted(range(len(axes)), key=axes.__getitem__), len(axes))
        return f"{array}{_brackets(picks)}.transpose{order}{_brackets(spaced)}"
    slices, merged = iter(spaced), []
    for pick, text in zip(entries.picks, picks, strict=True):
        while isinstance(pick, p.Rows) and next(slices) == "None":
            merged.append("None")
        merged.append(text)
    return array + _brackets([*merged, *slices])


def _pick(pick: p.Value | p.Rows) -> str:
    if isinstance(pick, p.Value):
        return code(pick)
    ends = ":".join(code(end) if end else "" for end in (pick.start, pick.stop))
    return ends if pick.stride == 1 else f"{ends}:{pick.stride}"


def _brackets(subscripts: list[str]) -> str:
    while subscripts and subscripts[-1] == ":":
        subscripts = subscripts[:-1]
    return f"[{', '.join(subscripts)}]" if subscripts else ""
