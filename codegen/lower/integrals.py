"""Lowering what kernels sample: integrals, extremes over a coordinate and infinite sums.

Those over one range share their points, and what they compute there.
"""

from collections.abc import Iterator, Mapping
from functools import reduce
from operator import add

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline.codegen.analysis.endless import Series, series_in
from thrustline.codegen.analysis.rounding import size_of_terms
from thrustline.vocabulary._formulas import peel
from thrustline.vocabulary._functions import Extreme, is_endless, is_search
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Definition

from .extremes import search_together, searched
from .program import Name, Value, call
from .sampled import depth_in, function_of, sampled
from .scope import Range, Scope, lower
from .sums import reduction, split_constant, times


def integrals_in(expr: sp.Basic) -> Iterator[ExprWithLimits]:
    """The integrals and searches of a formula that lie inside no other sum or integral."""
    if isinstance(expr, sp.Integral) or is_search(expr):
        yield expr
    elif not isinstance(expr, ExprWithLimits):
        for argument in expr.args:
            yield from integrals_in(argument)


def integrate_together(scope: Scope, formulas: Mapping[str, sp.Basic]) -> None:
    """Compute the integrals of these formulas, whose keys lend them their names."""
    groups: dict[tuple[sp.Tuple, bool], dict[sp.Expr, str]] = {}
    found = [(part, stem) for stem, formula in formulas.items() for part in integrals_in(formula)]
    search_together(scope, [pair for pair in found if is_search(pair[0])])
    switch = _switch_of(scope, found[0][0]) if len(found) == 1 else None
    for integral, stem in found:
        if not is_search(integral):
            term, limits = peel(integral)
            core = sp.Integral(split_constant(scope, term, limits[0])[1], limits)
            if core not in scope.known:
                groups.setdefault((limits, scope.is_invariant(core)), {}).setdefault(core, stem)
    for (limits, invariant), cores in groups.items():
        where = scope.ahead_of_loop() if invariant else scope
        names = [scope.fresh(f"{stem}_integral") for stem in cores.values()]
        _emit(where, Range(*limits), [peel(core)[0] for core in cores], names, switch)
        scope.known.update(zip(cores, names, strict=True))


def _switch_of(scope: Scope, integral: ExprWithLimits) -> sp.Symbol | None:
    """An input that is 0 by default, if a function is nothing but an integral times that."""
    if not isinstance(scope.step, Definition) or scope.step.expr != integral or not scope.arguments:
        return None
    idle = {its.symbol for its in scope.model.inputs.values() if its.default == 0}
    factors = sp.Mul.make_args(peel(integral)[0])
    return next((x for x in factors if x.is_Symbol and x.name in idle), None)


@lower.register(sp.Integral)
def _integral(expr: sp.Integral, scope: Scope) -> Value:
    integrate_together(scope, {scope.hint: expr})
    term, limits = peel(expr)
    outside, inside = split_constant(scope, term, limits[0])
    return times(scope, outside, scope.known[sp.Integral(inside, limits)])


def _doubtful_brackets(model: Model, term: sp.Expr) -> set[sp.SingularityFunction]:
    """All brackets behind a term, or none if none can be an impulse: opening functions is slow."""
    formulas = [term, *(model.definitions[symbol].expr for symbol in model.functions)]
    bracketed = sp.Tuple(*(x for x in formulas if x.has(sp.SingularityFunction)))
    orders = [bracket.args[2] for bracket in bracketed.atoms(sp.SingularityFunction)]
    if all(order.is_Number and order >= 0 for order in orders):
        return set()
    return set(model.expand(term, model.functions).atoms(sp.SingularityFunction))


def _emit(
    scope: Scope, run: Range, terms: list[sp.Expr], names: list[Name], switch: sp.Symbol | None
) -> None:
    for term in terms:
        for bracket in _doubtful_brackets(scope.model, term):
            if bracket.args[2].is_negative and bracket.has(run.variable):
                raise scope.mistake(
                    f"quadrature cannot see {bracket}, which acts at one point. Define the "
                    "integral with closed_form=True, or use SymPy's integrate"
                )
    if run.first.is_infinite or run.last.is_infinite:  # each has its own scale and breaks
        for term, name in zip(terms, names, strict=True):
            function, ends, options = sampled(scope, run, [term], "integrands")
            scope.let([name], call("integrate_far", Name("run"), function, *ends, **options))
    else:
        function, ends, options = sampled(scope, run, terms, "integrands", with_cusps=True)
        kernel = ("integrate",) if switch is None else ("integrate_if", scope.value(switch))
        scope.let(names, call(*kernel, function, *ends, **options))


@lower.register(sp.Sum)
@lower.register(Extreme)
def _sum_or_extreme(expr: ExprWithLimits, scope: Scope) -> Value:
    if is_search(expr):
        return searched(expr, scope)
    if is_endless(expr):
        return reduce(add, (_series(series, scope) for series in series_in(expr)))
    return reduction(expr, scope)


def _series(series: Series, scope: Scope) -> Value:
    term, firsts = series
    size = size_of_terms(scope.model, term)
    terms = [term] if size is None or size.has(ExprWithLimits) else [term, size]
    function = function_of(scope, list(firsts), terms, "terms")
    return call("series", function, *map(scope.value, firsts.values()), **depth_in(scope))
