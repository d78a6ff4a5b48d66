"""The two matrices of an eigenvalue problem K u = p M u, as formulas."""

from dataclasses import replace
from fractions import Fraction

import sympy as sp

from thrustline._base.dimensions import dimension_of_unit
from thrustline.vocabulary._formulas import index_of
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Modes, Spectrum

from .linear import Equation, LinearForm, linear_form


def pencil_of(model: Model, step: Modes) -> tuple[LinearForm, LinearForm]:
    """K and M, with the arrays before the single unknowns. p is a power of the parameter."""
    form, p = linear_form(model, step), sp.Dummy(real=True)
    rows = sorted(zip(form.unknowns, form.equations, strict=True), key=lambda x: not index_of(x[0]))
    parts: tuple[list[Equation], list[Equation]] = [], []
    for _, equation in rows:
        terms = {k: v.xreplace({step.parameter**step.power: p}) for k, v in equation.terms.items()}
        split = {key: _split(step, value, p) for key, value in terms.items()}
        for side, part in enumerate(parts):
            part.append(Equation({key: pair[side] for key, pair in split.items()}, sp.S.Zero))
    if not any(value != 0 for equation in parts[1] for value in equation.terms.values()):
        raise step.mistake(f"no coefficient holds {step.parameter}")
    unknowns = tuple(unknown for unknown, _ in rows)
    first, second = (replace(form, unknowns=unknowns, equations=tuple(part)) for part in parts)
    return (first, second) if step.power > 0 else (second, first)


def _split(step: Modes, expr: sp.Expr, p: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """k and m of a coefficient k - p m."""
    if not expr.has(p, step.parameter):
        return expr, sp.S.Zero
    if expr == p:
        return sp.S.Zero, sp.S.NegativeOne
    if isinstance(expr, sp.Add):
        fixed, moving = zip(*(_split(step, term, p) for term in expr.args), strict=True)
        return sp.Add(*fixed), sp.Add(*moving)
    if isinstance(expr, sp.Mul):
        holding = [factor for factor in expr.args if factor.has(p, step.parameter)]
        if len(holding) == 1:
            rest = sp.Mul(*(factor for factor in expr.args if factor is not holding[0]))
            fixed, moving = _split(step, holding[0], p)
            return rest * fixed, rest * moving
    if isinstance(expr, sp.Piecewise) and not any(c.has(p, step.parameter) for _, c in expr.args):
        tests = [test for _, test in expr.args]
        sides = zip(*(_split(step, value, p) for value, _ in expr.args), strict=True)
        fixed, moving = (sp.Piecewise(*zip(side, tests, strict=True)) for side in sides)
        return fixed, moving
    if isinstance(expr, sp.Sum | sp.Integral) and not sp.Tuple(*expr.limits).has(p, step.parameter):
        inner = _split(step, expr.function, p)
        fixed, moving = (part if part == 0 else expr.func(part, *expr.limits) for part in inner)
        return fixed, moving
    name = step.parameter
    raise step.mistake(
        f"the equations must be linear in {name}, or in one power of it such as {name}**2, but "
        f"they hold {expr.xreplace({p: name**step.power})}. For a determinant's zero, use t.root"
    )


def vibrates(model: Model, step: Modes | Spectrum) -> bool:
    """Whether the parameter is a frequency or a power of one, and so is never rightly negative."""
    dimension = dimension_of_unit(model.quantity(step.parameter).unit)
    return dimension ** Fraction(step.power.p, step.power.q) in (
        dimension_of_unit("1/s^2"),
        dimension_of_unit("s^2"),
    )


def leads(model: Model, step: Modes, unknown: sp.Expr) -> bool:
    """Whether an unknown is measured like the first, so that it counts in scaling a shape."""
    own, first = (dimension_of_unit(model.quantity(u).unit) for u in (unknown, step.unknowns[0]))
    return own == first
