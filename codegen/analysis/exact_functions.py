"""Special functions for the exact evaluator, from mpmath."""

from collections.abc import Callable

import mpmath
import sympy as sp

from thrustline.vocabulary._functions import Kelvin

_RENAMED = {
    "elliptic_k": "ellipk",
    "elliptic_e": "ellipe",
    "elliptic_f": "ellipf",
    "elliptic_pi": "ellippi",
    "polygamma": "psi",
    "Ei": "ei",
    "LambertW": "lambertw",
}


def special_function(expr: sp.Basic, context: mpmath.MPContext) -> Callable[..., mpmath.mpf]:
    """The function at the top of a formula. mpmath's own for floats lose too many digits."""
    mp = context if isinstance(context, mpmath.MPContext) else mpmath.mp
    name = expr.func.__name__

    def function(*arguments: mpmath.mpf) -> mpmath.mpf:
        if isinstance(expr, Kelvin):
            value = expr.at(mp, mp.convert(arguments[0]), int(arguments[1]))
        elif name.endswith("prime"):
            value = getattr(mp, name.removesuffix("prime"))(*arguments, derivative=1)
        elif name == "erfcinv":
            with mp.extraprec(max(-mp.mag(arguments[0] or 1), 0)):
                value = mp.erfinv(1 - mp.convert(arguments[0]))
        else:
            value = getattr(mp, _RENAMED.get(name, name))(*arguments)
        if mp.im(value):
            raise ValueError(name)
        return mp.re(value) if mp is context else float(mp.re(value))

    return function
