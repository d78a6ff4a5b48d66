"""Copying into a C file the kernels that it calls, and no others.

A file of kernels is a row of declarations, each with its comment. A function is needed where it
is called or stands as `&name`. None calls itself through another.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from .text import names_in

_FUNCTION = re.compile(r"(?:INLINE|KERNEL|PART|COLD) [^(=]*?(\w+)\(.*?\)(?= \{)", re.DOTALL)
_DECLARES = re.compile(
    r"#define (\w+)|struct (\w+)|static const [^=\[]*?(\w+)(?:\[| =)"
    r"|typedef [^{(]*?(\w+)\(|typedef .*?(\w+);$",
    re.DOTALL,
)
_COMMENT = re.compile(r"/\*.*?\*/\s*", re.DOTALL)


@dataclass(frozen=True)
class _Piece:
    text: str
    is_function: bool
    head: str  # what must be known to use it: a function's prototype, or else all of it


def kernels_for(steps: str, entry: str) -> tuple[str, str]:
    """What must stand before the `steps`, and all else that they and the `entry` points need."""
    early = _needed(steps, lambda piece: piece.head)
    every = _needed(steps + entry, lambda piece: piece.text)
    whole = [piece for piece in early if piece.head == piece.text]
    prototypes = [piece.head for piece in early if piece.head and piece not in whole]
    late = (piece.text for piece in every if piece not in whole)
    return "\n\n".join([*(piece.text for piece in whole), "\n".join(prototypes)]), "\n\n".join(late)


def _needed(code: str, part: Callable[[_Piece], str]) -> list[_Piece]:
    """Each piece after those that it uses."""
    found: list[_Piece] = []
    seen: set[_Piece] = set()

    def visit(text: str) -> None:
        called = {a or b for a, b in re.findall(r"(\w+)\(|&(\w+)[,)]", _COMMENT.sub("", text))}
        for name in names_in(text):
            piece = library().get(name)
            if piece and piece not in seen and (name in called or not piece.is_function):
                seen.add(piece)
                visit(part(piece))
                found.append(piece)

    visit(code)
    return found


@cache
def library() -> dict[str, _Piece]:
    pieces: dict[str, _Piece] = {}
    for file in sorted(Path(__file__).with_name("kernels").glob("*.c")):
        for text in _declarations(file.read_text(encoding="utf-8")):
            code = _COMMENT.sub("", text)
            if function := _FUNCTION.match(code):
                names, head = [function[1]], function[0] + ";"
            elif code.startswith("enum"):
                names, head = re.findall(r"[{,]\s*(\w+)", code), text
            elif declared := _DECLARES.match(code):
                # A bare `struct` is opaque to the steps, so it may hold the C library's types.
                names, head = [declared[declared.lastindex or 0]], "" if declared[2] else text
            else:
                raise SyntaxError(f"{file.name}: cannot tell what this declares: {code[:60]}")
            for name in names:
                if name in pieces:
                    raise SyntaxError(f"{file.name}: {name} is declared twice")
                pieces[name] = _Piece(text, bool(function), head)
    return pieces


def _declarations(text: str) -> Iterator[str]:
    """Each ends in the first column, unless it is a macro."""
    lines: list[str] = []
    for line in text.partition("*/")[2].splitlines():  # past the file's own comment
        lines.append(line)
        if line.startswith(" ") and not lines[-2].endswith("\\"):
            continue
        code = _COMMENT.sub("", "\n".join(lines)).strip()
        closed = code.endswith((";", "}"))
        if "/*" not in code and (not code.endswith("\\") if code.startswith("#") else closed):
            yield "\n".join(lines).strip()
            lines = []
