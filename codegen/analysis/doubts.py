"""Formulas whose dimensions fit, and which are seldom meant as they stand."""

import linecache
import re
from collections.abc import Iterator

import sympy as sp

from thrustline._base.dimensions import PURE, dimension_of_unit
from thrustline.vocabulary._code import without_prose
from thrustline.vocabulary._formulas import REFERENCES, references_in
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._steps import Definition

EULER = "SymPy's E is 2.718 and its I is √−1: declare a modulus or an inertia with t.input"
_POWERS_OF_E = {sp.exp(sp.Rational(n, 2)) for n in (-2, -1, 1, 2)}


def doubts_about(model: Model) -> Iterator[str]:
    """A warning for each."""
    for step in model.steps:
        opening = f"In line {step.origin.line} of the derivation,"
        if any(map(has_euler_factor, step.formulas)) and _names_e(step.origin.file):
            yield f"{opening} E is a factor. {EULER}. If 2.718 is meant, write exp(1)."
        if isinstance(step, Definition) and not step.empirical and _lacks_two_pi(model, step):
            unit = model.quantities[step.name].shown or "rad/s"
            yield (
                f"{opening} {step.name} is in {unit}, but its formula has no 2π. "
                "A circular frequency, in rad/s, is 2π times the frequency in Hz."
            )


def has_euler_factor(formula: sp.Basic) -> bool:
    products = (part for part in formula.atoms(sp.Mul) if not part.is_number)
    return any(_POWERS_OF_E.intersection(part.args) for part in products)


def _names_e(file: str) -> bool:
    code = without_prose(linecache.getlines(file))
    return not code or bool(re.search(r"\bE\b", code))


def _counts(quantity: Quantity) -> str:
    """What a frequency counts; "" for any other quantity."""
    return "turns" if quantity.shown in ("Hz", "rpm") else "radians" * (quantity.unit == "rad/s")


def _lacks_two_pi(model: Model, step: Definition) -> bool:
    """Whether it is the other kind of frequency unconverted, or in Hz and like √(3 k / m)."""
    if not (own := _counts(model.quantities[step.name])):
        return False
    definitions = model.definitions.items()
    others = {
        s for s, its in definitions if not (its.expr.is_number or _counts(model.quantities[s]))
    }
    formula = model.expand(step.expr, others - model.within_interpolations)
    factors = sp.Mul.make_args(formula)
    share = sp.Mul(*(factor for factor in factors if factor.is_number))
    rest = [factor for factor in factors if not factor.is_number]
    if formula.has(sp.pi, sp.Float) or not (share**2).is_Integer:
        return False
    if len(rest) == 1 and isinstance(rest[0], REFERENCES):
        return _counts(model.quantity(rest[0])) not in ("", own)
    used = [model.quantity(part) for part in references_in(formula)]
    used = [quantity for quantity in used if quantity.kind != "index"]
    # A pure factor may hold the 2π.
    if own != "turns" or any(_counts(q) or dimension_of_unit(q.unit) == PURE for q in used):
        return False
    roots = (x for x in rest if x.is_Pow and x.exp.is_Rational and x.exp.q == 2)
    timed = (model.quantity(part) for root in roots for part in references_in(root))
    return any(dimension_of_unit(quantity.unit).powers[3] for quantity in timed)
