"""Refuse ill-formed mathematics before any code exists."""

from functools import lru_cache

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline._base.text import suggest
from thrustline.vocabulary._formulas import parts_of, references_in, symbol_of, symbols_in
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Definition, Statement, Step

from .doubts import EULER
from .stable_forms import check_stable_form


def check_model(model: Model, *, by_quadrature: bool) -> None:
    """Stable forms of integrals are compared `by_quadrature`, which takes a while."""
    solved_by: dict[str, Step] = {}
    for step in model.steps:
        for formula, allowed, _ in step.slots():
            check_formula(model, step, formula, allowed)
        for symbol in step.gives:
            if symbol in solved_by:
                raise step.mistake(
                    f"{symbol} is solved for twice, first at {solved_by[symbol].origin}"
                )
            solved_by[symbol] = step
        if isinstance(step, Definition):
            check_stable_form(model, step, by_quadrature)


def check_formula(
    model: Model, step: Step, formula: sp.Basic, allowed: tuple[sp.Symbol, ...] | None
) -> None:
    """`allowed` are the variables that may be free in it; None allows any index."""
    _check_references(model, step, formula)
    if not isinstance(step, Statement):
        if formula.has(sp.I):
            raise step.mistake(f"a complex number cannot be printed. {EULER}")
        _check_limits(model, step, formula)
        _check_variables(model, step, formula, allowed)


def free_variables(model: Model, expr: sp.Basic) -> list[sp.Symbol]:
    """The indices and coordinates in `expr` that no sum or integral binds, in declared order."""
    found = [v for v in _unbound(expr) if model.quantity(v).kind in ("index", "coordinate")]
    if len(found) < 2:
        return found
    order = list(model.quantities)
    return sorted(found, key=lambda v: (order.index(v.name), sorted(v.assumptions0)))


@lru_cache(maxsize=4096)  # lowering asks it of a formula, and then of each part
def _unbound(expr: sp.Basic) -> frozenset[sp.Symbol]:
    if isinstance(expr, sp.Symbol):
        return frozenset({expr})
    if not isinstance(expr, ExprWithLimits):
        return frozenset().union(*map(_unbound, parts_of(expr)))
    found = _unbound(expr.function)
    for variable, *ends in expr.limits:
        found = (found - {variable}).union(*map(_unbound, ends))
    return found


def _check_references(model: Model, step: Step, formula: sp.Basic) -> None:
    for symbol in sorted(symbols_in(formula) - set(model.quantities)):
        raise step.mistake(f"{symbol} is not defined. {suggest(symbol, model.quantities)}")
    for reference in references_in(formula):
        quantity = model.quantity(reference)
        indices = len(reference.indices) if isinstance(reference, sp.Indexed) else 0
        arguments = 0 if indices else len(reference.args)
        if (indices, arguments) != (len(quantity.over), len(quantity.of)):
            raise step.mistake(f"{symbol_of(reference)} is used as {quantity.reference}")
        if type(reference) is sp.Symbol and reference != quantity.handle:
            raise step.mistake(
                f"this Symbol is not the declared {reference}. Use t[{quantity.symbol!r}]"
            )


def _check_limits(model: Model, step: Step, formula: sp.Basic) -> None:
    for part in formula.atoms(ExprWithLimits):
        kinds = {sp.Integral: ["coordinate"], sp.Sum: ["index"]}
        wanted = kinds.get(part.func, ["index", "coordinate"])
        for variable, *ends in part.limits:
            if len(ends) != 2 or model.quantity(variable).kind not in wanted:
                raise step.mistake(
                    f"{type(part).__name__} needs a declared {' or '.join(wanted)} and two limits"
                )
            if part.func not in kinds and any(end.is_infinite for end in ends):
                raise step.mistake(f"{type(part).__name__} needs finite limits")
            if part.func is sp.Sum and (ends[0] == sp.oo or ends[1] == -sp.oo):
                raise step.mistake("a sum runs upward: give its lower limit first")


def _check_variables(
    model: Model, step: Step, formula: sp.Basic, allowed: tuple[sp.Symbol, ...] | None
) -> None:
    for variable in free_variables(model, formula):
        quantity = model.quantity(variable)
        if quantity.counts_loads:
            raise step.mistake(f"the keys of a {quantity.name} load belong inside its .sum(...)")
        if allowed is None and quantity.is_endless:
            raise step.mistake(f"{variable} has no end: sum over it, or give it a value")
        if allowed is None and quantity.kind != "index":
            raise step.mistake(
                f"{variable} is left free: give it a value, such as x[i] of an array, "
                f"or in a figure its range, as ({variable}, 0, l)"
            )
        if allowed is not None and variable not in allowed:
            keyword = "over" if quantity.kind == "index" else "of"
            raise step.mistake(
                f"{variable} is left free: bind it, or declare the quantity {keyword}={variable}"
            )
