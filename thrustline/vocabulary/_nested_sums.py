"""A guard against a fault in SymPy 1.14, applied on import.

On building a sum or an integral, SymPy moves every Piecewise in the term to the top. It does so
even from inside an inner sum, which frees that sum's index and changes the value. Expressions are
rebuilt all through SymPy, so the guard has to sit in the constructor that they share. It acts only
below a call of ours: a host program's SymPy behaves as it always did.
"""

import traceback

import sympy as sp
from sympy.concrete import expr_with_limits
from sympy.functions.elementary import piecewise

from . import _open_questions


def _fold_where_sound(term: sp.Basic) -> sp.Basic:
    if not term.has(sp.Piecewise):
        return term
    nested = any(part.has(sp.Piecewise) for part in term.atoms(expr_with_limits.ExprWithLimits))
    return term if nested and is_for_us(__name__) else piecewise.piecewise_fold(term)


def is_for_us(guard: str) -> bool:
    """Whether a call of ours is under way, besides that of the module `guard`."""
    callers = {str(frame.f_globals.get("__name__")) for frame, _ in traceback.walk_stack(None)}
    callers -= {__name__, _open_questions.__name__, guard}
    return any(name.startswith("thrustline.") for name in callers)


expr_with_limits.piecewise_fold = _fold_where_sound
