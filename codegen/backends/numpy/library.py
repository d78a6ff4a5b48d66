"""Copying into a generated module the kernels that it calls, and no others.

A line of a kernel may end in a mark such as `# for loads`. It is copied, with the statement that
it opens, only for a theory that has that feature.
"""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from thrustline._base import kernels as shared
from thrustline._base.syntax import parse_python
from thrustline.vocabulary._graph import Graph

_FILES = {
    file.stem: file
    for folder in (Path(shared.__file__).parent, Path(__file__).with_name("kernels"))
    for file in sorted(folder.glob("[a-z]*.py"))
}
_MARK = re.compile(r"  # for (\w+)$", re.MULTILINE)
FEATURES = frozenset(
    mark for file in _FILES.values() for mark in _MARK.findall(file.read_text(encoding="utf-8"))
)


@dataclass(frozen=True)
class _Piece:
    """A top-level statement of a kernel file, with the comments above it."""

    name: str
    text: str
    uses: frozenset[str]


def kernel_named(function: str) -> str:
    if not any(piece.name == f"_{function}" for piece in library(FEATURES)[0]):
        raise LookupError(f"the NumPy back end has no function {function}")
    return f"_{function}"


def kernels_for(code: str, features: frozenset[str]) -> tuple[list[str], str]:
    """The import lines and the definitions that `code` needs, directly or not."""
    pieces, imports = library(features)
    needed = Graph({piece.name: piece.uses for piece in pieces}).behind(
        _names_in(parse_python(code))
    )
    by_module: dict[str, list[str]] = {}
    for name in sorted(needed & imports.keys(), key=lambda name: (name.islower(), name)):
        by_module.setdefault(imports[name], []).append(name)
    lines = [f"import {name}" for name in by_module.pop("", [])]
    lines += [f"from {key} import {', '.join(names)}" for key, names in sorted(by_module.items())]
    text, after_block = "", True
    for piece in (piece for piece in pieces if piece.name in needed):
        block = bool(re.search("^(def|class) ", piece.text, re.MULTILINE))
        text += ("\n\n\n" if block or after_block else "\n") + piece.text
        after_block = block
    return lines, text.strip()


def _names_in(tree: ast.AST) -> set[str]:
    """The global names that a piece of code reads."""
    names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
    local = {node.arg for node in ast.walk(tree) if isinstance(node, ast.arg)}
    local |= {node.id for node in names if isinstance(node.ctx, ast.Store)}
    local |= {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
    return {node.id for node in names if node.id not in local or node.id.startswith("_")}


def _lines_for(text: str, features: frozenset[str]) -> Iterator[str]:
    ends = {
        n.lineno: n.end_lineno or 0 for n in ast.walk(parse_python(text)) if isinstance(n, ast.stmt)
    }
    dropped_to = 0
    for number, line in enumerate(text.splitlines(), start=1):
        mark = _MARK.search(line)
        if mark and mark[1] not in features:
            dropped_to = max(dropped_to, ends.get(number, number))
        if number > dropped_to:
            yield _MARK.sub("", line)


@cache
def library(features: frozenset[str]) -> tuple[list[_Piece], dict[str, str]]:
    """The pieces, each file after those it imports, and the module of each standard name."""
    pieces: list[_Piece] = []
    imports: dict[str, str] = {}
    read: set[str] = set()

    def add(stem: str) -> None:
        if stem in read:
            return
        read.add(stem)
        lines, end = list(_lines_for(_FILES[stem].read_text(encoding="utf-8"), features)), 0
        for node in parse_python("\n".join(lines)).body:
            start, end = end, node.end_lineno or 0
            if isinstance(node, ast.ImportFrom):
                module = node.module or ""
                if node.level or module.startswith(shared.__name__):
                    add(module.rpartition(".")[-1])
                else:
                    imports.update({alias.name: module for alias in node.names})
            elif isinstance(node, ast.Import):
                imports.update({alias.name: "" for alias in node.names if alias.name != "numpy"})
            elif not isinstance(node, ast.Expr):
                target = getattr(node, "targets", [getattr(node, "target", node)])[0]
                name = getattr(target, "id", None) or getattr(target, "name", "")
                text = re.sub(r"\n{3,}", "\n\n", "\n".join(lines[start:end]).strip())
                pieces.append(_Piece(name, text, frozenset(_names_in(node))))

    for stem in ["driver", *_FILES]:
        add(stem)
    return pieces, imports
