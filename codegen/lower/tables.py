"""Lowering the entries of tables, and the test of their range."""

import math

from thrustline.codegen.analysis.dimensions import dimension_of
from thrustline.vocabulary._tabular import Covered, Tabled

from .program import Value, call
from .scope import Scope, lower


@lower.register(Tabled)
def _tabled(expr: Tabled, scope: Scope) -> Value:
    column = [math.nan if entry is None else entry for entry in expr.column]
    lack = expr.lack.replace("{", "{{").replace("}", "}}")
    return call("looked_up", scope.number(expr.args[0]), lack, column)


@lower.register(Covered)
def _covered(expr: Covered, scope: Scope) -> Value:
    if expr.args[1].is_infinite:
        return call("unless_nan", 1.0, scope.number(expr.args[0]))
    unit = str(dimension_of(scope.model, expr.args[1]) or "1")
    return call("covered", *map(scope.number, expr.args), unit, expr.lack)
