"""Reads back from the source text how Python came by a number, such as `0.85 / 1.5`.

This serves functions that were compiled before Thrustline saw them, as those of a notebook are.
"""

import ast
import linecache
import operator
from collections.abc import Callable
from contextlib import suppress
from types import FrameType

import sympy as sp

from thrustline._base.syntax import parse_python

from ._code import Span
from ._forms import minus, operated

_SIGNS: dict[type, tuple[str, Callable[[float, float], float]]] = {
    ast.Add: ("+", operator.add), ast.Sub: ("-", operator.sub), ast.Mult: ("*", operator.mul),
    ast.Div: ("/", operator.truediv), ast.Pow: ("**", operator.pow),
}  # fmt: skip


def unfolded(number: float, frame: FrameType, span: Span) -> sp.Basic | None:
    """The form of that operand of the expression at `span` which has this value, if any."""
    (first, start), (last, end) = span
    lines = [x.encode() for x in linecache.getlines(frame.f_code.co_filename)[first - 1 : last]]
    with suppress(SyntaxError, ValueError, IndexError):
        lines[-1] = lines[-1][:end]
        statement = parse_python(f"({b''.join(lines)[start:].decode()})", "<formula>").body[0]
        for node in ast.iter_child_nodes(getattr(statement, "value", statement)):
            for operand in node.elts if isinstance(node, ast.Tuple) else [node]:
                if isinstance(operand, ast.BinOp | ast.UnaryOp):
                    with suppress(LookupError, ArithmeticError):
                        value, form = _worked(operand, frame)
                        if value == number and type(value) is type(number):
                            return form
    return None


def _worked(node: ast.AST, frame: FrameType) -> tuple[float, sp.Basic]:
    if isinstance(node, ast.BinOp):
        (left, first), (right, second) = _worked(node.left, frame), _worked(node.right, frame)
        sign, operation = _SIGNS[type(node.op)]
        value = operation(left, right)
        counts = type(value) is int and any(isinstance(x, ast.Name) for x in ast.walk(node))
        return value, sp.S(value) if counts else operated(sign, first, second)
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        value, form = _worked(node.operand, frame)
        return -value, minus(form)
    found = node.value if isinstance(node, ast.Constant) else None
    if isinstance(node, ast.Name):
        found = frame.f_locals.get(node.id, frame.f_globals.get(node.id))
    if not isinstance(found, int | float):
        raise LookupError(node)
    return found, sp.S(found)
