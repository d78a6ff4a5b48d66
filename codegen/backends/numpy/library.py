"""Copying into a generated module the kernels that it calls, and no others."""

import ast
from dataclasses import dataclass
from functools import cache
from pathlib import Path

_FOLDER = Path(__file__).with_name("kernels")


@dataclass(frozen=True)
class _Piece:
    """A top-level statement of a kernel file, with the comments above it."""

    name: str
    text: str
    uses: frozenset[str]


def kernels_for(code: str) -> tuple[list[str], list[str]]:
    """The import lines and the definitions that `code` needs, directly or not."""
    pieces, imports = _library()
    needed = _names_in(ast.parse(code))
    while more := {name for p in pieces if p.name in needed for name in p.uses} - needed:
        needed |= more
    by_module: dict[str, list[str]] = {}
    for name in sorted(needed & imports.keys(), key=lambda name: (name.islower(), name)):
        by_module.setdefault(imports[name], []).append(name)
    lines = [
        f"from {module} import {', '.join(names)}"
        if module
        else "\n".join(f"import {n}" for n in names)
        for module, names in sorted(by_module.items())
    ]
    return lines, [piece.text for piece in pieces if piece.name in needed]


def _names_in(tree: ast.AST) -> set[str]:
    """The global names that a piece of code reads."""
    names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
    local = {node.arg for node in ast.walk(tree) if isinstance(node, ast.arg)}
    local |= {node.id for node in names if isinstance(node.ctx, ast.Store)}
    local |= {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
    return {node.id for node in names if node.id not in local or node.id.startswith("_")}


@cache
def _library() -> tuple[list[_Piece], dict[str, str]]:
    """The pieces, each file after those it imports, and the module of each standard name."""
    pieces: list[_Piece] = []
    imports = {"Iterable": "collections.abc"}
    read: set[str] = set()

    def add(stem: str) -> None:
        if stem in read:
            return
        read.add(stem)
        text = (_FOLDER / f"{stem}.py").read_text(encoding="utf-8")
        lines, end = text.splitlines(), 0
        for node in ast.parse(text).body:
            start, end = end, node.end_lineno or 0
            if isinstance(node, ast.ImportFrom) and node.level:
                add(node.module or "")
            elif isinstance(node, ast.ImportFrom):
                imports.update({alias.name: node.module or "" for alias in node.names})
            elif isinstance(node, ast.Import):
                imports.update({alias.name: "" for alias in node.names if alias.name != "numpy"})
            elif not isinstance(node, ast.Expr):
                target = (
                    node.targets[0]
                    if isinstance(node, ast.Assign)
                    else getattr(node, "target", node)
                )
                name = getattr(target, "id", None) or getattr(target, "name", "")
                pieces.append(
                    _Piece(name, "\n".join(lines[start:end]).strip(), frozenset(_names_in(node)))
                )

    for stem in ["driver", *sorted(file.stem for file in _FOLDER.glob("[a-z]*.py"))]:
        add(stem)
    return pieces, imports
