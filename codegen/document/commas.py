"""The formulas of a document with a decimal comma, and with semicolons where commas parted them."""

from dataclasses import is_dataclass, replace
from typing import TypeVar, cast

from . import maths as m
from .drawing import Lines

_Node = TypeVar("_Node")


def with_commas(node: _Node) -> _Node:
    """Of any part of the tree. A `str` stays, since it may be anyone's text."""
    return cast(_Node, _changed(node))


def _changed(node: object) -> object:
    match node:
        case m.Digits(text):
            return m.Digits(text.replace(".", ","))
        case m.Sign(","):
            return m.SEMICOLON
        case m.Scripts(base, m.Row(items), upper) if m.EQUALS not in items:
            return m.Scripts(with_commas(base), _subscript(items), with_commas(upper))
        case list() | tuple():
            return type(node)(map(_changed, node))
    if is_dataclass(node) and not isinstance(node, type | Lines):
        return replace(node, **{name: _changed(part) for name, part in vars(node).items()})
    return node


def _subscript(items: tuple[m.Math, ...]) -> m.Math:
    """The comma in a name such as M_y,Ed stays, unless it stands between digits."""

    def is_in_name(k: int) -> bool:
        beside = (*items[k - 1 : k], *items[k + 1 : k + 2])
        return items[k] == m.COMMA and not all(isinstance(x, m.Digits) for x in beside)

    return m.Row(tuple(x if is_in_name(k) else with_commas(x) for k, x in enumerate(items)))
