"""Copying into a generated module the kernels that it calls, and no others.

A line of a kernel may end in a mark such as `# for loads`. It is copied, with the statement that
it opens, only for a theory that has that feature.
"""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from thrustline._base import kernels as shared
from thrustline._base.syntax import parse_python

_TEXTS = {
    file.stem: file.read_text(encoding="utf-8")
    for folder in (Path(shared.__file__).parent, Path(__file__).with_name("kernels"))
    for file in sorted(folder.glob("[a-z]*.py"))
}
_MARK = re.compile(r"  # for (\w+)$", re.MULTILINE)
_MARKS = {stem: frozenset(_MARK.findall(text)) for stem, text in _TEXTS.items()}
FEATURES = frozenset[str]().union(*_MARKS.values())


@dataclass(frozen=True)
class _Piece:
    """A top-level statement of a kernel file, with the comments above it."""

    name: str
    text: str

    @cached_property
    def uses(self) -> set[str]:
        return _names_in(parse_python(self.text))


def kernel_named(function: str) -> str:
    if not any(piece.name == f"_{function}" for piece in library(FEATURES)[0]):
        raise LookupError(f"the NumPy back end has no function {function}")
    return f"_{function}"


def kernels_for(code: str, features: frozenset[str]) -> tuple[list[str], str]:
    """The import lines and the definitions that `code` needs, directly or not."""
    pieces, imports = library(features)
    named, needed = {piece.name: piece for piece in pieces}, set[str]()
    new = _names_in(parse_python(code))
    while new:  # a piece is read only once it is needed
        needed |= new
        new = {used for name in new & named.keys() for used in named[name].uses} - needed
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
    names, local = set(), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            names.add(node.id)
            if isinstance(node.ctx, ast.Store):
                local.add(node.id)
        elif isinstance(node, ast.arg):
            local.add(node.arg)
        elif isinstance(node, ast.FunctionDef):
            local.add(node.name)
    return {name for name in names if name not in local or name.startswith("_")}


@cache
def _last_lines(stem: str) -> dict[int, int]:
    """Where the statement ends that each line of a kernel file opens."""
    nodes = ast.walk(parse_python(_TEXTS[stem]))
    return {node.lineno: node.end_lineno or 0 for node in nodes if isinstance(node, ast.stmt)}


def _lines_for(stem: str, features: frozenset[str]) -> Iterator[str]:
    dropped_to = 0
    for number, line in enumerate(_TEXTS[stem].splitlines(), start=1):
        mark = _MARK.search(line)
        if mark and mark[1] not in features:
            dropped_to = max(dropped_to, _last_lines(stem).get(number, number))
        if number > dropped_to:
            yield _MARK.sub("", line)


@cache
def _file(stem: str, features: frozenset[str]) -> tuple[list[str], list[_Piece], dict[str, str]]:
    """The kernel files that one imports, its pieces, and the module of each standard name."""
    files: list[str] = []
    pieces: list[_Piece] = []
    imports: dict[str, str] = {}
    lines, end = list(_lines_for(stem, features)), 0
    for node in parse_python("\n".join(lines)).body:
        start, end = end, node.end_lineno or 0
        if isinstance(node, ast.ImportFrom):
            module = node.module or ""
            if node.level or module.startswith(shared.__name__):
                files.append(module.rpartition(".")[-1])
            else:
                imports.update({alias.name: module for alias in node.names})
        elif isinstance(node, ast.Import):
            imports.update({alias.name: "" for alias in node.names if alias.name != "numpy"})
        elif not isinstance(node, ast.Expr):
            target = getattr(node, "targets", [getattr(node, "target", node)])[0]
            name = getattr(target, "id", None) or getattr(target, "name", "")
            text = re.sub(r"\n{3,}", "\n\n", "\n".join(lines[start:end]).strip())
            pieces.append(_Piece(name, text))
    return files, pieces, imports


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
        files, own, standard = _file(stem, features & _MARKS[stem])
        for file in files:
            add(file)
        pieces.extend(own)
        imports.update(standard)

    for stem in ["driver", *_TEXTS]:
        add(stem)
    return pieces, imports
