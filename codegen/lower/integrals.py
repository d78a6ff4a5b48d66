"""Lowering integrals. Those over one range share their points, and what they compute there."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline.codegen.analysis.breaks import Break, breaks_of
from thrustline.vocabulary._formulas import peel

from .program import Each, Function, Name, Value, call, value_of
from .scope import Range, Scope, lower
from .sums import loop_over, split_constant, times


def integrals_in(expr: sp.Basic) -> Iterator[sp.Integral]:
    """The integrals of a formula that lie inside no other sum or integral."""
    if isinstance(expr, sp.Integral):
        yield expr
    elif not isinstance(expr, ExprWithLimits):
        for argument in expr.args:
            yield from integrals_in(argument)


def integrate_together(scope: Scope, formulas: Mapping[str, sp.Basic]) -> None:
    """Compute the integrals of these formulas, whose keys lend them their names."""
    groups: dict[tuple[sp.Tuple, bool], dict[sp.Expr, str]] = {}
    for stem, formula in formulas.items():
        for integral in integrals_in(formula):
            term, limits = peel(integral)
            core = sp.Integral(split_constant(scope, term, limits[0])[1], limits)
            if core not in scope.known:
                groups.setdefault((limits, scope.is_invariant(core)), {}).setdefault(core, stem)
    for (limits, invariant), cores in groups.items():
        where = scope.ahead_of_loop() if invariant else scope
        names = [scope.fresh(f"{stem}_integral") for stem in cores.values()]
        _emit(where, Range(*limits), [peel(core)[0] for core in cores], names)
        scope.known.update(zip(cores, names, strict=True))


@lower.register(sp.Integral)
def _integral(expr: sp.Integral, scope: Scope) -> Value:
    integrate_together(scope, {scope.hint: expr})
    term, limits = peel(expr)
    outside, inside = split_constant(scope, term, limits[0])
    return times(scope, outside, scope.known[sp.Integral(inside, limits)])


def _emit(scope: Scope, run: Range, terms: list[sp.Expr], names: list[Name]) -> None:
    variable, function = scope.binding(run.variable), scope.fresh(f"{scope.hint}_integrands")
    inner = scope.block(bound={**scope.bound, run.variable: variable}, arguments=(variable,))
    inner.notice_repeats(terms)
    returned = value_of(tuple(map(inner.value, terms)))
    breaks = dict.fromkeys(
        place_of(scope, item)
        for term in terms
        for item in breaks_of(scope.model, term, run.variable)
        if item.at not in run[1:]
    )
    ends = scope.value(run.first), scope.value(run.last)
    options: dict[str, object] = {"breaks": list(breaks)} if breaks else {}
    if scope.arguments or scope.axes:
        options["depth"] = (
            call("depth", *scope.arguments) if scope.arguments else len(scope.axes) + 1
        )
    scope.lines.append(Function(inner.lines, function.text, (variable.text,), returned))
    scope.let(names, call("integrate", function, *ends, **options))


def place_of(scope: Scope, item: Break) -> Value:
    clauses = []
    for variable, *ends in item.within:
        if not all(scope.is_plain(end) for end in ends):
            ends = list(scope.model.limits_of(variable))
        clause, scope = loop_over(scope, Range(variable, *ends), item.at)
        clauses.append(clause)
    scope = replace(scope, guarded=True)
    place = scope.value(item.at)
    if clauses and scope.lines:
        raise scope.mistake(f"an integrand has a kink at {item.at}; define that position first")
    return Each(place, tuple(clauses)) if clauses else place
