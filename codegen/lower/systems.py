"""Lowering linear systems: their coefficients by name, then the call that solves them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import sympy as sp

from thrustline.codegen.analysis.linear import Equation, LinearForm, linear_form
from thrustline.codegen.analysis.ranges import size_of
from thrustline.vocabulary._formulas import index_of, references_in, symbol_of
from thrustline.vocabulary._steps import Complementarity, Critical, Linear, Modes, System

from .integrals import integrate_together
from .overflow import solved_by_division
from .program import Do, Name, Value, call, value_of
from .scope import Scope


def lower_system(scope: Scope, step: System) -> None:
    form = linear_form(scope.model, step)
    scope = replace(scope, guarded=True)  # rows that are held may reach past the ends
    if form.columns:
        unknowns, solution = solve_together(scope, form)
        scope.let(_names(scope, unknowns), solution)
        _warn_of_overruns(scope, step)
    else:
        _singles(scope, form)


def solve_together(scope: Scope, form: LinearForm) -> tuple[Sequence[sp.Expr], Value]:
    """The unknowns in the order in which a call gives them, and that call."""
    unknowns = form.unknowns
    if form.banded:
        return sorted(unknowns, key=lambda unknown: not index_of(unknown)), _banded(scope, form)
    if form.columns or len(unknowns) > 2:
        return unknowns, call("solve_dense", *_dense(scope, form))
    rows = [
        [*(scope.value(eq.terms.get(u, sp.S.Zero)) for u in unknowns), scope.value(eq.right)]
        for eq in form.equations
    ]
    if len(rows) == 1:
        return unknowns, value_of([rows[0][1] / rows[0][0]])
    return unknowns, call("solve_pair", *rows)


def lower_complementarity(scope: Scope, step: Complementarity) -> None:
    scope = replace(scope, guarded=True)
    bounds = [
        [
            _named(scope.over(*index_of(unknown)), unknown, side, pair[end])
            for unknown, pair in zip(step.unknowns, step.bounds, strict=True)
        ]
        for end, side in enumerate(("least", "most"))
    ]
    system = _dense(scope, linear_form(scope.model, step))
    scope.let(_names(scope, step.unknowns), call("solve_bounded", *system, *bounds))
    _warn_of_overruns(scope, step)


def lower_critical(scope: Scope, step: Critical) -> None:
    scope = replace(scope, guarded=True)
    parts = _pencil(scope, step, linear_form(scope.model, step))
    pencil = (call("Stencil", *_rows(scope, part)) for part in parts)
    scope.let(scope.name(step.name), call("least_singular", *pencil))


def reaching_past(scope: Scope, step: Linear) -> Iterator[Value]:
    """Where an equation holds an entry past the end, for which a dense matrix has no place."""
    model, form = scope.model, linear_form(scope.model, step)
    if form.banded:
        return
    for unknown, equation, held in zip(step.unknowns, form.equations, step.held, strict=True):
        for key, coefficient in equation.terms.items():
            array = model.quantity(key)
            if not array.over or key.indices[0] in (form.columns[array.symbol], *array.over):
                continue
            first, last = model.limits_of(array.over[0])
            beyond = ((key.indices[0] < first) | (key.indices[0] > last)) & ~held
            used = beyond & sp.Or(*(sp.Ne(part, 0) for part in _parts(step, coefficient)))
            rows = _outer_rows(scope, unknown, key.indices[0] - first, last - key.indices[0])
            if any(used.xreplace(row) != sp.false for row in rows):
                yield scope.over(*index_of(unknown)).value(used)


def _parts(step: Linear, coefficient: sp.Expr) -> set[sp.Expr]:
    """The parameter of an eigenvalue problem has no value yet. A line is 0 if it is so twice."""
    if not isinstance(step, Modes):
        return {coefficient}
    return {coefficient.xreplace({step.parameter: sp.S(value)}) for value in (1, 2)}


def _outer_rows(
    scope: Scope, unknown: sp.Expr, *margins: sp.Expr
) -> list[dict[sp.Symbol, sp.Expr]]:
    """The equations in which a margin may be negative; one empty entry stands for any of them."""
    rows: list[dict[sp.Symbol, sp.Expr]] = []
    for row in index_of(unknown):
        for margin, end, way in zip(margins, scope.model.limits_of(row), (1, -1), strict=True):
            least = margin.xreplace({row: end})
            if margin.diff(row) != way or not (least.is_Integer or least.is_nonnegative):
                return [{}]
            rows += [{row: end + way * k} for k in range(-least if least.is_Integer else 0)]
    return rows if index_of(unknown) else [{}]


def _warn_of_overruns(scope: Scope, step: System) -> None:
    text = f"{step.name}: an equation reaches past the end of its array, and takes 0 there."
    for where in reaching_past(scope, step):
        scope.lines.append(Do(call("warn", where, text)))


def _names(scope: Scope, unknowns: Iterable[sp.Expr]) -> list[Name]:
    return [scope.name(symbol_of(unknown)) for unknown in unknowns]


def _named(
    scope: Scope, unknown: sp.Expr, role: str, expr: sp.Basic, *, lazy: bool = False
) -> Value:
    """A coefficient, under a name of its own."""
    wish = f"{scope.names.of[symbol_of(unknown)]}_{role}"
    if expr.is_Atom or isinstance(expr, sp.Indexed):
        return scope.value(expr)
    if scope.is_invariant(expr):
        scope = scope.ahead_of_loop()
    elif trial := _linear_in_trial(scope, expr):
        # Its two parts are the same in every pass of the loop.
        name = scope.name(trial.name)
        slope = _named(scope, unknown, f"{role}_per_{name.text}", sp.diff(expr, trial))
        start = _named(scope, unknown, f"{role}_at_0", expr.xreplace({trial: sp.S.Zero}))
        line = name * slope if start == value_of(0) else start + name * slope
        return scope.keep(call("Line", start, name, slope) if lazy else line, wish)
    scope.notice_repeats([expr])
    return scope.keep(scope.value(expr), wish)


def _linear_in_trial(scope: Scope, value: sp.Basic) -> sp.Symbol | None:
    """The one number that changes in `value` from pass to pass, if `value` is linear in it."""
    changing = [part for part in references_in(value) if symbol_of(part) in scope.varying]
    if scope.before is None or len(changing) != 1 or not isinstance(changing[0], sp.Symbol):
        return None
    (trial,) = changing
    parts = (part for part in sp.preorder_traversal(value) if part.has(trial))
    if not all(isinstance(part, sp.Add | sp.Mul | sp.Symbol) for part in parts):
        return None
    return None if sp.diff(value, trial).has(trial) else trial


def _by(scope: Scope, unknown: sp.Expr) -> str:
    return f"by_{scope.names.of[symbol_of(unknown)]}"


def _singles(scope: Scope, form: LinearForm) -> None:
    """Solve for single numbers: one by one while an equation holds only one, then the rest."""
    scope.notice_repeats(form.formulas())
    integrate_together(scope, {scope.hint: sp.Tuple(*form.formulas())})
    unknowns, equations = list(form.unknowns), list(form.equations)
    while alone := next((equation for equation in equations if len(equation.terms) == 1), None):
        ((unknown, coefficient),) = alone.terms.items()
        scope.let(scope.name(unknown.name), solved_by_division(alone.right, coefficient, scope))
        unknowns.remove(unknown)
        equations.remove(alone)
        equations = [
            Equation(
                {key: value for key, value in equation.terms.items() if key != unknown},
                equation.right - equation.terms.get(unknown, 0) * unknown,
            )
            for equation in equations
        ]
    if unknowns:
        rest = replace(form, unknowns=tuple(unknowns), equations=tuple(equations))
        scope.let(_names(scope, unknowns), solve_together(scope, rest)[1])


def _dense(scope: Scope, form: LinearForm) -> list[object]:
    blocks, rights, sizes = [], [], []
    for row, unknown in enumerate(form.unknowns):
        held = scope.model.quantity(unknown).zero_where
        entries = []
        for other in form.unknowns:
            column = (form.columns[symbol_of(other)],) if index_of(other) else ()
            value = form.coefficient(row, other)
            if held is not None:
                unit = sp.KroneckerDelta(*column, *index_of(unknown)) if other == unknown else 0
                value = sp.Piecewise((unit, held), (value, True))
            along = scope.over(*index_of(unknown), *column)
            entries.append(_named(along, unknown, _by(scope, other), value))
        right = form.equations[row].right
        right = right if held is None else sp.Piecewise((0, held), (right, True))
        blocks.append(entries)
        rights.append(_named(scope.over(*index_of(unknown)), unknown, "right", right))
        sizes.append(length_of(scope, unknown))
    return [blocks, rights, sizes]


def length_of(scope: Scope, unknown: sp.Expr) -> Value | None:
    return scope.count(size_of(scope.model, *index_of(unknown))) if index_of(unknown) else None


def _banded(scope: Scope, form: LinearForm) -> Value:
    shifts = [
        key.indices[0] - unknown.indices[0]
        for unknown, equation in zip(form.unknowns, form.equations, strict=True)
        for key in equation.terms
        if index_of(unknown) and index_of(key)
    ]
    if len(form.columns) == 1 and len(form.unknowns) <= 2 and set(shifts) <= {-1, 0, 1}:
        size, rows, borders = _rows(scope, form, lazy=True)
        return call("solve_tridiagonal", size, *rows, *borders)
    return call("solve_banded", call("Stencil", *_rows(scope, form)))


def _rows(
    scope: Scope, form: LinearForm, *, lazy: bool = False
) -> tuple[Value | None, list[Value], list[Value]]:
    """The size of a stencil's arrays, its equations at every index, and its single equations."""
    arrays = [unknown for unknown in form.unknowns if index_of(unknown)]
    rows, borders = [], []
    for row, (unknown, equation) in enumerate(zip(form.unknowns, form.equations, strict=True)):
        along = scope.over(*index_of(unknown))
        entries: dict[object, Value] = {}
        for number, array in enumerate(arrays):
            keys = [key for key in equation.terms if symbol_of(key) == symbol_of(array)]
            if index_of(unknown):
                for shift, key in sorted((int(k.indices[0] - array.indices[0]), k) for k in keys):
                    role = _band_role(scope, unknown, array, shift)
                    band = equation.terms[key]
                    entries[number, shift] = _named(along, unknown, role, band, lazy=lazy)
            elif keys:
                weights = scope.over(form.columns[symbol_of(array)])
                weight = form.coefficient(row, array)
                entries[number] = _named(weights, unknown, _by(scope, array), weight)
        singles = [
            _named(along, unknown, _by(scope, other), form.coefficient(row, other))
            for other in form.unknowns
            if other not in arrays
        ]
        arguments = [entries, singles, _named(along, unknown, "right", equation.right)]
        held = scope.model.quantity(unknown).zero_where
        if held is not None:
            if not all(symbol.is_integer for symbol in held.free_symbols):
                raise scope.mistake("zero_where may use only indices and integer inputs")
            arguments.append(_named(along, unknown, "held", held))
        if index_of(unknown):
            rows.append(call("Row", *arguments))
        else:
            borders.append(call("Border", *arguments))
    return length_of(scope, arrays[0]), rows, borders


def _band_role(scope: Scope, unknown: sp.Expr, array: sp.Expr, shift: int) -> str:
    place = "own" if shift == 0 else "before" if shift < 0 else "after"
    place = f"{place}_{abs(shift)}" if abs(shift) > 1 else place
    return place if array == unknown else f"{_by(scope, array)}_{place}"


def _pencil(scope: Scope, step: Critical, form: LinearForm) -> list[LinearForm]:
    """The system without its parameter, and the factor of the parameter."""
    slopes = [{k: sp.diff(v, step.parameter) for k, v in eq.terms.items()} for eq in form.equations]
    if not form.banded or any(v.has(step.parameter) for terms in slopes for v in terms.values()):
        raise scope.mistake(f"the equations must be a stencil that is linear in {step.parameter}")
    if all(value == 0 for terms in slopes for value in terms.values()):
        raise scope.mistake(f"no coefficient holds {step.parameter}; declare it with t.unknown")
    constants = [
        {k: v.subs(step.parameter, 0) for k, v in eq.terms.items()} for eq in form.equations
    ]
    return [
        replace(form, equations=tuple(Equation(terms, sp.S.Zero) for terms in part))
        for part in (constants, slopes)
    ]
