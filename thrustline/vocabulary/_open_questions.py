"""Have SymPy 1.14 remember all that it could not tell of a formula. A host program's is left alone.

Before it answers None to `is_positive`, SymPy tries every fact that could decide that, through the
whole formula. It notes only the one that was asked, so `is_integer` tries them all again. The
answers stay the same.
"""

from importlib import import_module

import sympy as sp

from thrustline._base.host import OWN_PROCESS

_sympys = vars(import_module("sympy.core.assumptions"))  # a function hides the module's name
_ask, _DECIDED_BY = _sympys["_ask"], _sympys["_assume_rules"].prereq


def _ask_once(fact: str, expr: sp.Basic) -> bool | None:
    answer: bool | None = _ask(fact, expr)
    if answer is None:
        known, tried = expr._assumptions, [fact]  # noqa: SLF001 (SymPy's)
        while tried:
            for other in _DECIDED_BY[tried.pop()].difference(known):
                known.setdefault(other, None)
                tried.append(other)
    return answer


if OWN_PROCESS.is_set():
    _sympys["_ask"] = _ask_once
