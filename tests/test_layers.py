"""Imports point down and close no circle, lazy and type-only ones included."""

import ast
import graphlib
from importlib.util import resolve_name

import pytest
from support import ROOT

# From the bottom up. Parts of one layer may use each other.
LAYERS = [
    ["_base"],
    ["_files.tables"],
    ["vocabulary"],
    ["codegen.document"],
    ["codegen.analysis"],
    ["codegen.lower"],
    ["codegen.backends"],
    ["codegen.report"],
    ["_compiled"],
    ["_files", "_solvers"],
    ["_audit", "_studies", "audit"],
    ["_api", "_cli", "__main__", ""],
]
# What a part must do without, although it lies lower.
FORBIDDEN = {
    "thrustline.codegen.document": ("sympy", "thrustline.vocabulary"),
    "thrustline.codegen.report": (
        "thrustline.codegen.backends",
        "thrustline.codegen.document.printers",
    ),
    "thrustline.codegen.analysis": ("thrustline.codegen.document",),
    "thrustline._base": ("sympy",),
}


def name_of(file):
    parts = file.relative_to(ROOT).with_suffix("").parts
    return "thrustline." + ".".join(parts).removeprefix("thrustline.")


FILES = {
    name_of(file).removesuffix(".__init__"): file
    for top in ("thrustline", "codegen", "derivations")
    for file in (ROOT / top).rglob("*.py")
}


def imports_in(text, package):
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names = (f"{module}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else module for name in names)


@pytest.fixture(scope="module")
def imports():
    return {
        name: set(imports_in(file.read_text("utf-8"), name_of(file).rpartition(".")[0])) - {name}
        for name, file in FILES.items()
    }


def is_in(module, package):
    return f"{module}.".startswith(f"{package}.")


def layer_of(module):
    inner = module.removeprefix("thrustline").removeprefix(".")
    layers = [n for n, parts in enumerate(LAYERS) if any(is_in(inner, p) for p in parts)]
    assert layers, f"{module} is imported, or imports, but lies in no layer"
    return layers[0]


def faults(imports):
    for module, used in imports.items():
        for other in sorted(used):
            banned = [no for part, nos in FORBIDDEN.items() if is_in(module, part) for no in nos]
            if is_in(module, "thrustline.derivations"):
                public = other in ("thrustline.vocabulary", "thrustline.audit")
                wrong = is_in(other, "thrustline") and not public
                wrong = wrong and not is_in(other, "thrustline.derivations")
            else:
                wrong = is_in(other, "thrustline") and layer_of(other) > layer_of(module)
            if wrong or any(is_in(other, no) for no in banned):
                yield f"{module} imports {other}"


def test_imports_point_down(imports):
    assert list(faults(imports)) == []


def test_imports_close_no_circle(imports):
    """Importing a file runs its packages first, so those count too, from outside them."""

    def run_by(module, other):
        return {p for p in FILES if p == other or (is_in(other, p) and not is_in(module, p))}

    graph = {m: set().union(*(run_by(m, other) for other in used)) for m, used in imports.items()}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(FILES)


@pytest.mark.parametrize(
    "text",
    [
        "def late():\n    from ...._api import case",
        "if TYPE_CHECKING:\n    import thrustline._solvers",
        "from thrustline import load",
    ],
)
def test_an_import_that_points_up_is_seen(text):
    package = "thrustline.codegen.analysis.running"
    assert len(list(faults({f"{package}.new": set(imports_in(text, package))}))) == 1
