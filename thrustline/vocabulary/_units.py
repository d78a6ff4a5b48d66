"""Units inside formulas: numbers that keep their dimension and their name."""

import math

import sympy as sp

from thrustline._base.units.declared import size_of_declared

INVERSE_CIRCULAR = (sp.asin, sp.acos, sp.atan, sp.atan2, sp.acot)


def exact_size(unit: str) -> sp.Expr:
    """The SI value of one of a declared unit, with π for degrees."""
    size = size_of_declared(unit)
    for power in (1, -1) if "rad" in unit else ():
        share = sp.Rational(f"{math.pi**power / size:.12g}")
        if math.isclose(math.pi**power / share, size, rel_tol=1e-15):
            return sp.pi**power / share
    inverse = sp.Rational(f"{1 / size:.6g}")
    return (
        1 / inverse
        if math.isclose(inverse * size, 1, rel_tol=1e-15)
        else sp.Rational(f"{size:.15g}")
    )


def constant_in(unit: str, number: sp.Expr) -> sp.Expr:
    """The SI value of a bare number in a declared unit. π / 6 and atan(2) are angles already."""
    size = exact_size(unit)
    if size == 1 or (unit == "rad" and number.has(sp.pi, *INVERSE_CIRCULAR)):
        return number
    return (sp.Rational(str(number)) if number.is_Float else number) * size
