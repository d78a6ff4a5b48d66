"""Put more of SymPy 1.14's pure functions in its own cache. A host program's SymPy is left alone.

Whenever a value is put into a formula, SymPy builds each condition, maximum and sum in it anew, and
works out again what it found the last time. It calls these functions with formulas alone, and
changes nothing that they return.
"""

from importlib import import_module
from inspect import getattr_static

from sympy.core.cache import cacheit

from thrustline._base.host import OWN_PROCESS

FUNCTIONS = {
    "core.sorting": ["_node_count"],
    "core.relational": ["_Inequality._eval_relation"],
    "functions.elementary.miscellaneous": ["MinMaxBase._is_connected"],
    "functions.elementary.piecewise": [
        "_canonical_coeff",
        "piecewise_fold",
        "ExprCondPair.__new__",
        "Piecewise.eval",
    ],
    "logic.boolalg": ["Boolean.as_set"],
    "tensor.indexed": ["Indexed.__new__"],
}


def _remember(module: str, path: str) -> None:
    owner = import_module(f"sympy.{module}")
    *within, name = path.split(".")
    owner = getattr(owner, within[0]) if within else owner
    plain = getattr_static(owner, name)
    is_method = isinstance(plain, classmethod | staticmethod)
    setattr(owner, name, type(plain)(cacheit(plain.__func__)) if is_method else cacheit(plain))


if OWN_PROCESS.is_set():
    for _module, _paths in FUNCTIONS.items():
        for _path in _paths:
            _remember(_module, _path)
