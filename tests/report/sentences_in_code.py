"""The sentences that the code hands to the catalogue, found by reading it."""

import ast
from importlib import import_module

from support import ROOT

from thrustline.codegen.document.language import has_words
from thrustline.codegen.report import messages

RECOGNISED = [
    sentence for name, group in vars(messages).items() if name.isupper() and type(group) is tuple
    for sentence in group
]  # fmt: skip
SOURCES = {
    file: file.read_text("utf-8")
    for top in ("thrustline", "codegen")
    for file in (ROOT / top).rglob("*.py")
}
_CALLS = {"say": slice(1), "filled": slice(1), "sayable": slice(None), "counted": slice(1, 3)}


def sentences():
    found = set(RECOGNISED)
    for file, text in SOURCES.items():
        if "language import" in text or "sentences import" in text:
            name = ".".join(file.relative_to(ROOT).with_suffix("").parts)
            names = vars(import_module("thrustline." + name.removeprefix("thrustline.")))
            for scope in _scopes(ast.parse(text)):
                for call in (x for x in ast.walk(scope) if isinstance(x, ast.Call)):
                    for given in call.args[_CALLS.get(ast.unparse(call.func), slice(0))]:
                        found.update(text.strip() for text in _texts(given, scope, names))
    return set(filter(has_words, found))


def _scopes(tree):
    for node in tree.body:
        yield from node.body if isinstance(node, ast.ClassDef) else [node]


def _texts(node, scope, names, seen=()):
    """A literal, a choice of them, a variable of the function, or a constant of a module."""
    match node:
        case ast.Constant(str(text)):
            yield text
        case ast.IfExp(_, first, second):
            yield from (x for side in (first, second) for x in _texts(side, scope, names, seen))
        case ast.Subscript(ast.Name(name)) if name.isupper():
            yield from names[name].values()
        case ast.Attribute(ast.Name(module), name) if name.isupper():
            yield getattr(names[module], name)
        case ast.Name(name) if name.isupper():
            yield names[name]
        case ast.Name(name) if name not in seen:
            for line in (x for x in ast.walk(scope) if isinstance(x, ast.Assign)):
                targets, values = (getattr(x, "elts", [x]) for x in (line.targets[0], line.value))
                for target, value in zip(targets, values, strict=False):
                    if ast.unparse(target) == name:
                        yield from _texts(value, scope, names, (*seen, name))
