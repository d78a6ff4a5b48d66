"""Printing sums and extremes: along an axis of an array, or as a loop over loads."""

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.domains import is_whole
from thrustline.codegen.analysis.ordering import ordered_factors
from thrustline.codegen.analysis.rounding import is_exact
from thrustline.vocabulary._formulas import peel, references_in, substitute, twin
from thrustline.vocabulary._functions import Extreme, Maximum

from .overflow import may_overflow
from .references import loads_variable, spread
from .scope import Binding, Code, Range, Scope, render
from .text import indent


@render.register(sp.Sum)
@render.register(Extreme)
def _reduction(expr: ExprWithLimits, scope: Scope) -> Code:
    term, limits = peel(expr)
    variable, first, last = limits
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
        total = _reduction(sp.Sum(inside, run), scope)
        return times(scope, outside, total)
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
    if may_overflow(scope.model, term):  # its factors must meet before they are summed
        return sp.S.One, term
    factors = sp.Mul.make_args(term)
    inside = [f for f in factors if variable in free_variables(scope.model, f)]
    return sp.Mul(*(f for f in factors if f not in inside)), sp.Mul(*inside)


def times(scope: Scope, factor: sp.Expr, code: Code) -> Code:
    if factor == 1:
        return code
    if factor.could_extract_minus_sign():
        return Code(f"-{times(scope, -factor, code).at(Binding.PRODUCT)}", Binding.SUM)
    above, below = sp.fraction(factor)
    if above == 1:
        divisor = scope.number(below).at(Binding.POWER)
        return Code(f"{code.at(Binding.PRODUCT)} / {divisor}", Binding.PRODUCT)
    left = scope.code(factor).at(Binding.PRODUCT)
    return Code(f"{left} * {code.at(Binding.PRODUCT)}", Binding.PRODUCT)


def loop_over(scope: Scope, run: Range, *formulas: sp.Basic) -> tuple[str, Scope]:
    """The `for` clause that runs an index, and the scope in which `formulas` then print."""
    counter = scope.model.quantity(run.variable)
    if not counter.counts_loads:
        name = scope.names.fresh(scope.names.of[counter.symbol])
        clause = f"for {name} in range({scope.count(run.first)}, {scope.count(run.last + 1)})"
        return clause, scope.block(
            bound={**scope.bound, run.variable: name}, loops=(*scope.loops, run)
        )
    used = {part for formula in formulas for part in references_in(formula)}
    fields = scope.model.loads[counter.name].fields.values()
    keys = [scope.model.quantities[field.symbol].handle[run.variable] for field in fields]
    bound = {key: scope.binding(key) for key in keys if key in used}
    targets = ", ".join(bound.get(key, "_") for key in keys)
    targets = f"({targets},)" if len(keys) == 1 else targets
    inner = scope.block(bound={**scope.bound, **bound, run.variable: "_"})
    return f"for {targets} in {loads_variable(scope, counter.name)}", inner


def _counted(expr: ExprWithLimits, term: sp.Expr, run: Range, scope: Scope) -> Code | None:
    """A sum of 1 wherever an entry lies below a value, as a search in place of a loop."""
    if not isinstance(expr, sp.Sum) or not isinstance(term, sp.Piecewise):
        return None
    test = term.args[0].cond
    if term.args != ((1, test), (0, True)) or not isinstance(test, sp.Lt | sp.Le | sp.Gt | sp.Ge):
        return None
    if free_variables(scope.model, test.lts) != [run.variable] or test.gts.has(run.variable):
        return None
    alone = scope.inner(axes=(run,), arguments=())
    entries, value = spread(alone, test.lts, (run,)).text, scope.number(test.gts).text
    or_equal = ", or_equal=True" if isinstance(test, sp.Le | sp.Ge) else ""
    if not is_exact(scope.model, test):
        towards, away = "+-" if or_equal else "-+"
        value += f" {towards} _slack({value}{scope.sized(test.gts)})"
        if size := alone.sized(test.lts):
            entries += f" {away} _slack({size.removeprefix(', ')})"
    return Code(f"_count_below({entries}, {value}{or_equal})")


def _looped(expr: ExprWithLimits, term: sp.Expr, run: Range, scope: Scope) -> Code:
    kernel, combine, start = (
        ("_total", "{} + {}", "_ZERO")
        if isinstance(expr, sp.Sum)
        else ("_greatest", "np.maximum({}, {})", "_ZERO - np.inf")
        if isinstance(expr, Maximum)
        else ("_least", "np.minimum({}, {})", "_ZERO + np.inf")
    )
    clause, inner = loop_over(scope, run, term)
    inner.notice_repeats([term])
    code = inner.code(term)
    if not inner.lines:
        return Code(f"{kernel}({code.text} {clause})")
    total = scope.names.fresh(f"{scope.hint}_total")
    step = f"{total} = {combine.format(total, code.at(Binding.PRODUCT))}"
    scope.lines.extend([f"{total}: Array = {start}", f"{clause}:", *indent([*inner.lines, step])])
    return Code(total)


def _along_new_axis(expr: ExprWithLimits, term: sp.Expr, run: Range, scope: Scope) -> Code:
    inner = scope.inner(axes=(run, *scope.axes))
    inner.notice_repeats([term])
    if not isinstance(expr, sp.Sum):
        method, empty = ("max", "-np.inf") if isinstance(expr, Maximum) else ("min", "np.inf")
        terms = spread(inner, term, (run,)).at(Binding.ATOM)
        return Code(f"{terms}.{method}(axis=0, initial={empty})")
    if not isinstance(term, sp.Mul) or may_overflow(scope.model, term):
        return Code(f"{spread(inner, term, (run,)).at(Binding.ATOM)}.sum(axis=0)")
    factors = ordered_factors(term.args, scope.step.origin.written)
    *others, widest = sorted(factors, key=lambda f: len(free_variables(scope.model, f)))
    pair = (spread(inner, part, (run,)).text for part in (sp.Mul(*others), widest))
    return Code(f"_sum_product({', '.join(pair)})")


def _running(expr: ExprWithLimits, term: sp.Expr, run: Range, scope: Scope) -> Code | None:
    """A sum up to the index of an axis, as partial sums, which take linear time."""
    if not isinstance(expr, sp.Sum) or scope.arguments or not scope.is_plain(run.first):
        return None
    for place, axis in enumerate(scope.axes):
        shift = run.last - axis.variable
        if scope.is_plain(shift) and axis.variable not in free_variables(scope.model, term):
            whole = _at_least_empty(scope, Range(run.variable, run.first, axis.last + shift))
            inner = scope.inner(axes=(*scope.axes[:place], whole, *scope.axes[place + 1 :]))
            inner.notice_repeats([term])
            terms, position = spread(inner, term, (whole,)).text, place - len(scope.axes) - 1
            return Code(f"_running_sum({terms}, {scope.count(axis.size)}, axis={position})")
    return None


def _masked(expr: ExprWithLimits, term: sp.Expr, run: Range, scope: Scope) -> Code:
    """Other limits that vary: a range that holds them all, less what lies outside them.

    For a computed limit that is the index's own range, and the result is NaN if it reaches beyond.
    """
    nothing = 0 if isinstance(expr, sp.Sum) else -sp.oo if isinstance(expr, Maximum) else sp.oo
    ends, tests, beyond = [], [], []
    for end, declared, side in zip(
        run[1:], scope.model.limits_of(run.variable), (-1, 1), strict=True
    ):
        outward = sp.Gt if side > 0 else sp.Lt
        farthest = _farthest(scope, end, side)
        if farthest is None:
            beyond.append(outward(end, declared))
        covered = farthest is None or scope.never_negative(side * (declared - farthest))
        ends.append(declared if covered and farthest != end else farthest)
        tests += [~outward(run.variable, end)] * (farthest != end)
    masked = sp.Piecewise((term, sp.And(*tests)), (nothing, True))
    total = _reduction(expr.func(masked, (run.variable, *ends)), scope)
    if (cut_short := sp.Or(*beyond)) == sp.false:
        return total
    return Code(
        f"np.where({scope.text(cut_short & (run.first <= run.last))}, np.nan, {total.text})"
    )


def _farthest(scope: Scope, end: sp.Expr, side: int) -> sp.Expr | None:
    """The least (-1) or greatest (1) value of a limit that is linear in the indices of the axes."""
    for variable, first, last in scope.axes:
        slope = end.coeff(variable)
        if not slope.is_Integer or (end - slope * variable).has(variable):
            return None
        end = end.xreplace({variable: last if slope * side > 0 else first})
    return end if scope.is_plain(end) else None
