"""Lowering sums and extremes: along an axis of an array, or as a loop over loads."""

import math

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.domains import is_whole
from thrustline.codegen.analysis.ordering import ordered_factors
from thrustline.codegen.analysis.rounding import is_exact
from thrustline.vocabulary._formulas import peel, references_in, substitute, twin
from thrustline.vocabulary._functions import Maximum, Minimum, Position

from .program import Each, For, Name, Operation, Over, Value, call, value_of
from .references import loads_variable, spread
from .scope import Range, Scope

# The name of each reduction, and what it gives for no terms.
_REDUCTIONS = {
    sp.Sum: ("total", sp.S.Zero),
    Maximum: ("greatest", -sp.oo),
    Minimum: ("least", sp.oo),
}


def reduction(expr: ExprWithLimits, scope: Scope) -> Value:
    term, limits = peel(expr)
    variable, first, last = limits
    if isinstance(expr, Position):
        best = expr.sense * term >= expr.sense * expr.extreme
        return reduction(Minimum(sp.Piecewise((variable, best), (sp.oo, True)), limits), scope)
    first = first if is_whole(scope.model, first) else sp.ceiling(first)
    run = Range(variable, first, last if is_whole(scope.model, last) else sp.floor(last))
    if run.variable in scope.bound or scope.axis_of(run.variable) is not None:
        fresh = twin(run.variable, expr, *scope.bound, *(axis.variable for axis in scope.axes))
        term, run = substitute(term, {run.variable: fresh}), run._replace(variable=fresh)
    over_loads = scope.model.quantity(run.variable).counts_loads
    if not over_loads and not (scope.is_plain(run.first) and scope.is_plain(run.last)):
        return _running(expr, term, run, scope) or _masked(expr, term, run, scope)
    outside, inside = split_constant(scope, term, run.variable)
    if isinstance(expr, sp.Sum) and outside != 1:
        return times(scope, outside, reduction(sp.Sum(inside, run), scope))
    # In a function the arrays have any number of axes, so none is free for the sum.
    if over_loads or scope.arguments:
        counted = None if over_loads else _counted(expr, term, run, scope)
        return counted or _looped(expr, term, run, scope)
    return _along_new_axis(expr, term, _at_least_empty(scope, run), scope)


def _at_least_empty(scope: Scope, run: Range) -> Range:
    """A range that ends far before it starts would give arrays a negative length."""
    if scope.never_negative(run.size):
        return run
    return run._replace(last=sp.Max(run.last, run.first - 1))


def split_constant(scope: Scope, term: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """The factors of `term` that do not depend on `variable`, and those that do."""
    if scope.growth.may_overflow(term):  # its factors must meet before they are summed
        return sp.S.One, term
    factors = sp.Mul.make_args(term)
    inside = [f for f in factors if variable in free_variables(scope.model, f)]
    return sp.Mul(*(f for f in factors if f not in inside)), sp.Mul(*inside)


def times(scope: Scope, factor: sp.Expr, value: Value) -> Value:
    if factor == 1:
        return value
    if factor.could_extract_minus_sign():
        return -times(scope, -factor, value)
    above, below = sp.fraction(factor)
    return value / scope.number(below) if above == 1 else scope.value(factor) * value


def loop_over(scope: Scope, run: Range, *formulas: sp.Basic) -> tuple[Over, Scope]:
    """The loop that runs an index, and the scope in which `formulas` are then lowered."""
    counter = scope.model.quantity(run.variable)
    if not counter.counts_loads:
        name = scope.fresh(scope.names.of[counter.symbol])
        clause = Over(name, call("range", scope.count(run.first), scope.count(run.last + 1)))
        return clause, scope.block(
            bound={**scope.bound, run.variable: name}, loops=(*scope.loops, run)
        )
    used = {part for formula in formulas for part in references_in(formula)}
    fields = scope.model.loads[counter.name].fields.values()
    keys = [scope.model.quantities[field.symbol].handle[run.variable] for field in fields]
    bound = {key: scope.binding(key) for key in keys if key in used}
    targets = value_of(tuple(bound.get(key, Name("_")) for key in keys))
    inner = scope.block(bound={**scope.bound, **bound, run.variable: Name("_")})
    return Over(targets, loads_variable(scope, counter.name)), inner


def _counted(expr: ExprWithLimits, term: sp.Expr, run: Range, scope: Scope) -> Value | None:
    """A sum of 1 wherever an entry lies below a value, as a search in place of a loop."""
    if not isinstance(expr, sp.Sum) or not isinstance(term, sp.Piecewise):
        return None
    test = term.args[0].cond
    if term.args != ((1, test), (0, True)) or not isinstance(test, sp.Lt | sp.Le | sp.Gt | sp.Ge):
        return None
    if free_variables(scope.model, test.lts) != [run.variable] or test.gts.has(run.variable):
        return None
    alone = scope.inner(axes=(run,), arguments=())
    entries, value = spread(alone, test.lts, (run,)), scope.number(test.gts)
    or_equal = isinstance(test, sp.Le | sp.Ge)
    if not is_exact(scope.model, test):
        towards, away = "+-" if or_equal else "-+"
        value = Operation(towards, value, call("slack", value, *scope.sized(test.gts)))
        if size := alone.sized(test.lts):
            entries = Operation(away, entries, call("slack", *size))
    return call("count_below", entries, value, or_equal=or_equal)


def _looped(expr: ExprWithLimits, term: sp.Expr, run: Range, scope: Scope) -> Value:
    name, nothing = _REDUCTIONS[expr.func]
    over, inner = loop_over(scope, run, term)
    inner.notice_repeats([term])
    value = inner.value(term)
    if not inner.lines:
        return call(name, Each(value, (over,)))
    total = scope.fresh(f"{scope.hint}_total")
    extreme = call("Max" if isinstance(expr, Maximum) else "Min", total, value)
    inner.let(total, total + value if isinstance(expr, sp.Sum) else extreme)
    scope.let(total, scope.number(nothing))
    scope.lines.append(For(inner.lines, over))
    return total


def _along_new_axis(expr: ExprWithLimits, term: sp.Expr, run: Range, scope: Scope) -> Value:
    inner = scope.inner(axes=(run, *scope.axes))
    inner.notice_repeats([term])
    if expr.func is not sp.Sum or not term.is_Mul or scope.growth.may_overflow(term):
        return call(f"{_REDUCTIONS[expr.func][0]}_of_rows", spread(inner, term, (run,)))
    factors = ordered_factors(term.args, scope.step.origin.written)
    *others, widest = sorted(factors, key=lambda f: len(free_variables(scope.model, f)))
    return call("sum_product", *(spread(inner, part, (run,)) for part in (sp.Mul(*others), widest)))


def _running(expr: ExprWithLimits, term: sp.Expr, run: Range, scope: Scope) -> Value | None:
    """A sum up to the index of an axis, as partial sums, which take linear time."""
    if not isinstance(expr, sp.Sum) or scope.arguments or not scope.is_plain(run.first):
        return None
    for place, axis in enumerate(scope.axes):
        shift = run.last - axis.variable
        if scope.is_plain(shift) and axis.variable not in free_variables(scope.model, term):
            whole = _at_least_empty(scope, Range(run.variable, run.first, axis.last + shift))
            inner = scope.inner(axes=(*scope.axes[:place], whole, *scope.axes[place + 1 :]))
            inner.notice_repeats([term])
            terms, position = spread(inner, term, (whole,)), place - len(scope.axes) - 1
            return call("running_sum", terms, scope.count(axis.size), axis=position)
    return None


def _masked(expr: ExprWithLimits, term: sp.Expr, run: Range, scope: Scope) -> Value:
    """Other limits that vary: a range that holds them all, less what lies outside them.

    For a computed limit that is the index's own range, and the result is NaN if it reaches beyond.
    """
    ends, tests, beyond = [], [], []
    for end, declared, side in zip(
        run[1:], scope.model.limits_of(run.variable), (-1, 1), strict=True
    ):
        outward = sp.Gt if side > 0 else sp.Lt
        farthest = _farthest(scope, end, side)
        if farthest is None and declared.is_infinite:
            raise scope.mistake(
                f"{run.variable} runs up to {end}, which has no bound. Sum to oo, with a "
                "Piecewise that is 0 beyond that limit"
            )
        if farthest is None:
            beyond.append(outward(end, declared))
        covered = farthest is None or scope.never_negative(side * (declared - farthest))
        ends.append(declared if covered and farthest != end else farthest)
        if farthest != end:
            tests.append(~outward(run.variable, end))
    masked = sp.Piecewise((term, sp.And(*tests)), (_REDUCTIONS[expr.func][1], True))
    total = reduction(expr.func(masked, (run.variable, *ends)), scope)
    if (cut_short := sp.Or(*beyond)) == sp.false:
        return total
    return call("where", scope.value(cut_short & (run.first <= run.last)), math.nan, total)


def _farthest(scope: Scope, end: sp.Expr, side: int) -> sp.Expr | None:
    """The least (-1) or greatest (1) value of a limit that is linear in the indices of the axes."""
    for variable, first, last in scope.axes:
        slope = end.coeff(variable)
        if not slope.is_Integer or (end - slope * variable).has(variable):
            return None
        end = end.xreplace({variable: last if slope * side > 0 else first})
    return end if scope.is_plain(end) else None
