"""Handing formulas to a kernel that samples them over a range, with the places where they break."""

from dataclasses import replace

import sympy as sp

from thrustline.codegen.analysis.breaks import UNPLACED, Break, breaks_and_cusps

from .program import Each, Function, Name, Operation, Over, Value, call, value_of
from .scope import Range, Scope
from .sums import loop_over

_PIECES = 64


def function_of(scope: Scope, variables: list[sp.Symbol], terms: list[sp.Expr], noun: str) -> Name:
    """A function of the program that gives these terms."""
    bound = {variable: scope.binding(variable) for variable in variables}
    function = scope.fresh(f"{scope.hint}_{noun}")
    inner = scope.block(bound={**scope.bound, **bound}, arguments=tuple(bound.values()))
    inner.notice_repeats(terms)
    returned = value_of(tuple(map(inner.value, terms)))
    parameters = tuple(name.text for name in bound.values())
    scope.lines.append(Function(inner.lines, function.text, parameters, returned))
    return function


def depth_in(scope: Scope) -> dict[str, object]:
    """The option that tells a kernel how many axes the arrays here have."""
    if scope.arguments:
        return {"depth": call("depth", *scope.arguments)}
    return {"depth": len(scope.axes) + 1} if scope.axes else {}


def sampled(
    scope: Scope, run: Range, terms: list[sp.Expr], noun: str, *, with_cusps: bool = False
) -> tuple[Name, tuple[Value, Value], dict[str, object]]:
    """The function that gives the terms, the ends of the range, and the options of the kernel."""
    found = [item for term in terms for item in breaks_and_cusps(scope.model, term, run.variable)]
    breaks = dict.fromkeys(place_of(scope, x) for x in found if not x.cusp and x.at not in run[1:])
    ends = scope.value(run.first), scope.value(run.last)
    if with_cusps and UNPLACED in found:
        breaks[_evenly(scope, *ends)] = None
    found = [item for item in found if item != UNPLACED]
    options: dict[str, object] = {"breaks": list(breaks)} if breaks else {}
    if with_cusps and (cusps := dict.fromkeys(place_of(scope, x) for x in found if x.cusp)):
        options["cusps"] = list(cusps)
    return function_of(scope, [run.variable], terms, noun), ends, options | depth_in(scope)


def _evenly(scope: Scope, first: Value, last: Value) -> Value:
    """Short pieces, so that a stretch beyond a switch is met, and not passed over in silence."""
    k = scope.fresh("piece")
    share = Operation("*", last - first, call("float", k)) / value_of(_PIECES)
    return Each(first + share, (Over(k, call("range", 1, _PIECES)),))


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
        raise scope.mistake(f"a formula has a kink at {item.at}; define that position first")
    return Each(place, tuple(clauses)) if clauses else place
