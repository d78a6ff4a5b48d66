"""Undo what SymPy does to the forms that people write."""

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline.codegen.analysis.ordering import is_negated
from thrustline.vocabulary._forms import Form
from thrustline.vocabulary._formulas import symbols_in


def along_stencil(terms: list[sp.Expr]) -> list[sp.Expr]:
    """Terms of the same quantities from the lowest index up, and still a positive one first."""

    def offset(term: sp.Expr) -> sp.Expr:
        return sum(
            index.as_coeff_Add()[0] for part in term.atoms(sp.Indexed) for index in part.indices
        )

    kinds = [frozenset(symbols_in(term)) for term in terms]
    groups = {
        kind: sorted((t for t, k in zip(terms, kinds, strict=True) if k == kind), key=offset)
        for kind in kinds
    }
    terms = [groups[kind].pop(0) for kind in kinds]
    first = next((term for term in terms if not is_negated(term)), terms[0])
    return [first, *(term for term in terms if term is not first)]


def with_signs_out(product: sp.Basic) -> sp.Basic:
    """-(-a - b) c as (a + b) c, and the minus of an integrand before its integral."""
    if isinstance(product, sp.Integral) and is_negated(product.function) and not product.has(Form):
        return -sp.Integral(-product.function, *product.limits)
    if not isinstance(product, sp.Mul):
        return product
    flipped = [f.is_Add and all(map(is_negated, f.args)) for f in product.args]
    if not any(flipped):
        return product
    coefficient = product.as_coeff_Mul()[0] * (-1) ** sum(flipped)
    factors = [
        -f if flip else f for f, flip in zip(product.args, flipped, strict=True) if not f.is_Number
    ]
    return sp.Mul(*(factors if coefficient == 1 else [coefficient, *factors]), evaluate=False)


def without_sign(expr: sp.Expr) -> sp.Expr:
    coefficient, rest = expr.as_coeff_Mul()
    if coefficient == -1 or rest == 1:
        return rest if coefficient == -1 else -coefficient
    return sp.Mul(-coefficient, *sp.Mul.make_args(rest), evaluate=False)


def is_decimal(share: sp.Rational) -> bool:
    return bool(share.q >= 100 and 10**15 % share.q == 0 and abs(share.p) < 10**12)


def is_reciprocal(expr: sp.Basic) -> bool:
    return isinstance(expr, sp.Pow) and is_negated(expr.exp)


def holds_fraction(expr: sp.Expr) -> bool:
    factors = (factor for term in expr.args for factor in sp.Mul.make_args(term))
    return any(is_reciprocal(f) or isinstance(f, ExprWithLimits | sp.Piecewise) for f in factors)
