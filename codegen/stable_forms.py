"""Check that a stable form given for a definition equals its stated formula."""

import random

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline.vocabulary._model import Model, references_in
from thrustline.vocabulary._steps import Definition

from .formulas import mistake

_POINTS = 6
_DIGITS = 40


def check_stable_form(model: Model, step: Definition) -> None:
    """Compare the two at seeded points, opening definitions until they agree or none is left."""
    if step.derived == step.expr:
        return
    pair = sp.Tuple(step.derived, step.expr)
    symbols = list(model.definitions)
    for opened in range(symbols.index(step.name), -1, -1):
        wider = model.expand(pair, set(symbols[opened:]))
        if wider != pair or symbols[opened] == step.name:
            pair = wider
            if _agree(*pair):
                return
    raise mistake(step, "the stable form does not equal the formula")


def _agree(stated: sp.Expr, stable: sp.Expr) -> bool:
    generator = random.Random(0)
    pair = sp.Tuple(stated, stable)
    # An integral on one side only is evaluated; any other sum or integral stands for a number.
    own = stated.atoms(sp.Integral) ^ stable.atoms(sp.Integral)
    bound = {variable for integral in own for variable in integral.variables}
    leaves = sorted(pair.atoms(ExprWithLimits) - own, key=sp.default_sort_key)
    leaves += [part for part in references_in(pair) if not part.has(*bound)]
    compared = 0
    for attempt in range(4 * _POINTS):
        reach = 3 if attempt % 2 else 1
        values = {leaf: sp.Float(generator.uniform(0.05, reach), _DIGITS) for leaf in leaves}
        try:
            a, b = (
                sp.N(side.xreplace(values), 15 if own else _DIGITS) for side in (stated, stable)
            )
        except TypeError:  # a comparison met a complex number: the point is outside the domain
            continue
        if a.is_Number and b.is_Number and a.is_real and b.is_real:
            if abs(a - b) > 1e-11 * (abs(a) + abs(b)) + 1e-30:
                return False
            compared += 1
    return compared >= _POINTS / 2
