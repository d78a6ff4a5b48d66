"""Where in a derivation file something was declared, and in which order it names quantities."""

import inspect
import linecache
import os
import re
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import Any

import sympy as sp

from thrustline._base.sources import DERIVATIONS, file_or_cell

from ._code import span_at, without_prose
from ._forms import Written
from ._pen import current_pen

BUILT_IN = f"{DERIVATIONS}{os.sep}"  # how the names of those files start
_VOCABULARY = str(Path(__file__).parent)


@dataclass(frozen=True)
class Origin:
    """A place in a derivation file. SymPy sorts terms; `written` keeps the author's way."""

    file: str
    line: int
    written: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{file_or_cell(self.file)}, line {self.line}"


def origin_of_call() -> Origin:
    """The statement, outside the vocabulary, that is now running."""
    frame = inspect.currentframe()
    assert frame is not None
    while frame.f_back and frame.f_code.co_filename.startswith(_VOCABULARY):
        frame = frame.f_back
    file, written = frame.f_code.co_filename, _written_order(frame)
    if (pen := current_pen()) and not file.startswith(BUILT_IN):
        written = Written(written, pen.forms)
    return Origin(file, frame.f_lineno, written)


def _written_order(frame: FrameType) -> tuple[str, ...]:
    (first, _), (last, _) = span_at(frame.f_code, frame.f_lasti)
    if not first or not last:
        return ()
    lines = linecache.getlines(frame.f_code.co_filename)[first - 1 : last]
    code = without_prose(lines)
    code = re.sub(r"^[^=(]*=", "", code)  # the target of an assignment is no part of the formula
    variables = frame.f_locals
    written: list[str] = []
    for dotted in re.findall(r"[^\W\d]\w*(?:\.\w+)*", code):
        head, *attributes = dotted.split(".")
        value = variables.get(head)
        for attribute in attributes:
            value = inspect.getattr_static(value, attribute, None)
        written += _names(value)
    return tuple(written)


def _names(value: Any) -> list[str]:
    if isinstance(value, sp.Basic):
        # Not by preorder_traversal, whose order within Max and Min follows the hash seed.
        own = [value.name] if isinstance(value, sp.Symbol | sp.core.function.AppliedUndef) else []
        return own + [name for argument in value.args for name in _names(argument)]
    return [value.name] if isinstance(value, sp.core.function.UndefinedFunction) else []
