"""Check that a stable form given for a definition equals its stated formula."""

import random

import mpmath
import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline.vocabulary._formulas import references_in
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Definition

_POINTS = 6
_DIGITS = 40


def check_stable_form(model: Model, step: Definition, by_quadrature: bool) -> None:
    """Compare the two at seeded points, opening definitions until they agree or none is left."""
    if step.derived == step.expr:
        return
    pair = sp.Tuple(step.derived, step.expr)
    symbols = list(model.definitions)
    if step.derived.atoms(sp.Integral) != step.expr.atoms(sp.Integral):
        # Only a difference counts here, since quadrature cannot do every integral.
        if not by_quadrature or _compare(model.expand(pair, set(symbols)), attempts=2) is not None:
            return
        raise step.mistake("the stable form does not equal the formula")
    for opened in range(symbols.index(step.name), -1, -1):
        wider = model.expand(pair, set(symbols[opened:]))
        if wider != pair or symbols[opened] == step.name:
            pair = wider
            if (_compare(pair, attempts=4 * _POINTS) or 0) >= _POINTS / 2:
                return
    raise step.mistake("the stable form does not equal the formula")


def _compare(pair: sp.Tuple, attempts: int) -> int | None:
    """The number of points at which they agree, or None if they differ at one."""
    generator = random.Random(0)
    stated, stable = pair
    # An integral on one side only is evaluated; any other sum or integral stands for a number.
    own = stated.atoms(sp.Integral) ^ stable.atoms(sp.Integral)
    bound = {variable for integral in own for variable in integral.variables}
    leaves = sorted(pair.atoms(ExprWithLimits) - own, key=sp.default_sort_key)
    leaves += [part for part in references_in(pair) if not part.has(*bound)]
    compared = 0
    for attempt in range(attempts):
        reach = 3 if attempt % 2 else 1
        values = {leaf: sp.Float(generator.uniform(0.05, reach), _DIGITS) for leaf in leaves}
        try:
            numbers = (side.xreplace(values).replace(sp.Integral, _quadrature) for side in pair)
            a, b = (sp.N(number, _DIGITS) for number in numbers)
        except (TypeError, ValueError, NameError, ArithmeticError):  # outside the domain
            continue
        if a.is_real and b.is_real:
            if abs(a - b) > (1e-7 if own else 1e-11) * (abs(a) + abs(b)) + 1e-30:
                return None
            compared += 1
    return compared


def _quadrature(term: sp.Expr, limits: sp.Tuple) -> sp.Expr:
    variable, *ends = limits
    integrand = sp.lambdify(variable, term, "math")
    value, error = mpmath.fp.quad(integrand, [float(end) for end in ends], error=True)
    return sp.Float(value) if error < 1e-11 * abs(value) else sp.nan
