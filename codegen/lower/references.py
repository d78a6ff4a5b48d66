"""Lowering quantities: names, and arrays sliced and turned to fit the axes in use."""

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from thrustline.codegen.analysis.domains import is_whole

from .program import Entries, Name, Rows, Value, call
from .scope import Range, Scope, lower


def loads_variable(scope: Scope, kind: str) -> Name:
    return scope.name(scope.model.load_index(kind).name)


@lower.register(sp.Symbol)
def _symbol(expr: sp.Symbol, scope: Scope) -> Value:
    if expr in scope.bound:
        return scope.bound[expr]
    quantity = scope.model.quantity(expr)
    if quantity.kind == "load":
        return call("count", loads_variable(scope, quantity.name))
    if quantity.kind != "index":
        return scope.name(expr.name)
    axis = scope.axis_of(expr)
    if axis is None:
        raise scope.mistake(f"the counter {expr} of a load cannot be used as a number")
    _, first, last = scope.axes[axis]
    limits = scope.model.limits_of(expr)
    subscript = None if quantity.is_endless else _slice(scope, scope.axes[axis], sp.S.Zero, *limits)
    if subscript is None:
        values = call("index", scope.count(first), scope.count(last))
        return _placed(scope, values, [Rows()], [axis])
    return _placed(scope, scope.name(expr.name), [subscript], [axis])


@lower.register(sp.Indexed)
def _entry(expr: sp.Indexed, scope: Scope) -> Value:
    if expr in scope.bound:
        return scope.bound[expr]
    quantity = scope.model.quantity(expr)
    if quantity.kind == "load":
        raise scope.mistake(f"{expr} can be used only inside the sum over its loads")
    name = scope.name(quantity.symbol)
    ranges = [scope.model.limits_of(index) for index in quantity.over]
    subscripts: list[Value | Rows | None] = []
    axes: list[int] = []
    for index, (first, last) in zip(expr.indices, ranges, strict=True):
        axis, shift = _along_axis(scope, index)
        if axis is not None and axis not in axes:
            run = scope.axes[axis]
            axes.append(axis)
            subscripts.append(_slice(scope, run, shift, first, last))
            if subscripts[-1] is None:
                start = run.first + shift - first
                _require_overlap(scope, expr, start, last - run.last - shift)
                if len(ranges) == 1:
                    window = call("window", name, scope.count(start), scope.count(run.size))
                    side = "before" if start.is_negative else "after"
                    rows = scope.once(expr, window, f"{name.text}_{side}")
                    return _placed(scope, rows, [Rows()], axes)
        elif strided := _strided(scope, index, first, last, axes):
            axes.append(strided[0])
            subscripts.append(strided[1])
        elif scope.is_plain(index) and index.is_integer:
            _require_overlap(scope, expr, index - first, last - index)
            inside = scope.never_negative(index - first) and scope.never_negative(last - index)
            subscripts.append(scope.count(index - first) if inside else None)
        else:
            subscripts.append(None)
    if None in subscripts:
        positions = (
            scope.value(i - first)
            if is_whole(scope.model, i)
            else call("whole", scope.value(i), *scope.sized(i)) - scope.value(first)
            for i, (first, _) in zip(expr.indices, ranges, strict=True)
        )
        taken = call("take", name, *positions)
        return taken if scope.bound else scope.once(expr, taken, f"{name.text}_at")
    return _placed(scope, name, list(filter(None, subscripts)), axes)


def spread(scope: Scope, expr: sp.Expr, axes: tuple[Range, ...]) -> Value:
    """The value of `expr` with its full length along these axes, even where it is constant."""
    if all(_runs_along(expr, axis.variable) for axis in axes):
        return scope.value(expr)
    first = scope.axes.index(axes[0])
    sizes = (scope.count(axis.size) if axis in axes else 1 for axis in scope.axes[first:])
    return call("spread", scope.value(expr), *sizes)


def _runs_along(expr: sp.Basic, variable: sp.Symbol) -> bool:
    """Whether the value is sure to have that axis. A function may ignore its argument."""
    if isinstance(expr, AppliedUndef | ExprWithLimits):
        return False
    parts = expr.indices if isinstance(expr, sp.Indexed) else expr.args
    return expr == variable or any(_runs_along(part, variable) for part in parts)


def _along_axis(scope: Scope, index: sp.Expr) -> tuple[int | None, sp.Expr]:
    for term in sp.Add.make_args(index):
        axis, shift = scope.axis_of(term), index - term
        if axis is not None and shift.is_integer and scope.is_plain(shift):
            return axis, shift
    return None, sp.S.Zero


def _slice(scope: Scope, run: Range, shift: sp.Expr, first: sp.Expr, last: sp.Expr) -> Rows | None:
    """The rows `run` + `shift` of an array from `first` to `last`, if it surely has them all."""
    start, spare = sp.expand(run.first + shift - first), sp.expand(last - run.last - shift)
    if not (scope.never_negative(start) and scope.never_negative(spare)):
        return None
    stop = None if spare == 0 else scope.count(-spare if spare.is_Integer else start + run.size)
    return Rows(None if start == 0 else scope.count(start), stop)


def _strided(
    scope: Scope, index: sp.Expr, first: sp.Expr, last: sp.Expr, taken: list[int]
) -> tuple[int, Rows] | None:
    """The axis and the slice for an index such as 2 r - 1 or n - m, if it surely stays inside."""
    for term in sp.Add.make_args(index):
        stride, variable = term.as_coeff_Mul()
        axis, rest = scope.axis_of(variable), index - term
        if axis is None or axis in taken or not (stride.is_Integer and rest.is_integer):
            continue
        run = scope.axes[axis]
        low, high = (sp.expand(stride * end + rest - first) for end in run[1:][:: sp.sign(stride)])
        # An empty range must not leave a negative bound, which counts from the end.
        margins = (low, last - first - high, high + int(stride.p > 0))
        if scope.is_plain(rest) and all(map(scope.never_negative, margins)):
            if stride > 0:
                return axis, Rows(scope.count(low), scope.count(high + 1), int(stride))
            if low == 0 or scope.never_negative(low - 1):
                stop = None if low == 0 else scope.count(low - 1)
                return axis, Rows(scope.count(high), stop, int(stride))
    return None


def _require_overlap(scope: Scope, expr: sp.Indexed, *margins: sp.Expr) -> None:
    if not scope.guarded and any(scope.never_negative(-margin - 1) for margin in margins):
        raise scope.mistake(
            f"{expr} reaches past the end of {expr.base}; give the ends a branch in a Piecewise"
        )


def _placed(scope: Scope, array: Value, picks: list[Value | Rows], axes: list[int]) -> Value:
    if all(pick == Rows() for pick in picks) and axes == list(range(len(scope.axes)))[-len(axes) :]:
        return array
    return Entries(array, tuple(picks), tuple(axes), len(scope.axes))
