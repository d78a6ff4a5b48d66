"""Printing linear systems: their coefficients by name, then the call that solves them."""

from dataclasses import replace

import sympy as sp

from thrustline.codegen.analysis.linear import Equation, LinearForm, linear_form
from thrustline.codegen.analysis.ranges import size_of
from thrustline.vocabulary._formulas import index_of, references_in, symbol_of
from thrustline.vocabulary._steps import Complementarity, Critical, Linear

from .integrals import integrate_together
from .overflow import solved_by_division
from .scope import Code, Range, Scope


def print_linear(scope: Scope, step: Linear) -> None:
    form = linear_form(scope.model, step)
    scope = replace(scope, guarded=True)  # rows that are held may reach past the ends
    targets = f"[{', '.join(scope.names.of[symbol] for symbol in step.gives)}]"
    if isinstance(step, Critical):
        pencil = (_stencil(*_rows(scope, part)) for part in _pencil(scope, step, form))
        scope.lines.append(f"{targets[1:-1]} = _least_singular({', '.join(pencil)})")
    elif isinstance(step, Complementarity):
        lower, upper = (
            ", ".join(
                _Coefficients(scope, [index_of(u)]).named(u, side, pair[end])
                for u, pair in zip(step.unknowns, step.bounds, strict=True)
            )
            for end, side in enumerate(("least", "most"))
        )
        system = _dense(scope, form)
        scope.lines.append(f"{targets} = _solve_bounded({system}, [{lower}], [{upper}])")
    elif form.banded:
        arrays_first = sorted(step.unknowns, key=lambda unknown: not index_of(unknown))
        targets = f"[{', '.join(scope.names.of[symbol_of(u)] for u in arrays_first)}]"
        scope.lines.append(f"{targets} = {_banded(scope, form)}")
    elif not form.columns:
        _singles(scope, form)
    else:
        scope.lines.append(f"{targets} = _solve_dense({_dense(scope, form)})")


class _Coefficients:
    """Prints coefficients that run along the same indices, each under a name of its own."""

    def __init__(self, scope: Scope, indices: list[tuple[sp.Symbol, ...]]) -> None:
        axes = tuple(Range(i, *scope.model.limits_of(i)) for group in indices for i in group)
        self.scope = scope.inner(axes=axes) if axes else scope

    def named(self, unknown: sp.Expr, role: str, value: sp.Basic, *, lazy: bool = False) -> str:
        scope, wish = self.scope, f"{self.scope.names.of[symbol_of(unknown)]}_{role}"
        if value.is_Atom or isinstance(value, sp.Indexed):
            return scope.text(value)
        if scope.is_invariant(value):
            scope = scope.ahead_of_loop()
        elif trial := _linear_in_trial(scope, value):
            # Its two parts are the same in every pass of the loop.
            name = scope.names.of[trial.name]
            slope = self.named(unknown, f"{role}_per_{name}", sp.diff(value, trial))
            start = self.named(unknown, f"{role}_at_0", value.xreplace({trial: sp.S.Zero}))
            if lazy:
                return scope.keep(Code(f"_Line({start}, {name}, {slope})"), wish).text
            text = f"{name} * {slope}" if start == "0" else f"{start} + {name} * {slope}"
            return scope.keep(Code(text), wish).text
        scope.notice_repeats([value])
        return scope.once(value, scope.text(value), wish)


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
        value = solved_by_division(alone.right, coefficient, scope).text
        scope.lines.append(f"{scope.names.of[unknown.name]} = {value}")
        unknowns.remove(unknown)
        equations.remove(alone)
        equations = [
            Equation(
                {key: value for key, value in equation.terms.items() if key != unknown},
                equation.right - equation.terms.get(unknown, 0) * unknown,
            )
            for equation in equations
        ]
    targets = f"[{', '.join(scope.names.of[unknown.name] for unknown in unknowns)}]"
    if len(unknowns) == 2:
        rows = ([*(eq.terms.get(u, sp.S.Zero) for u in unknowns), eq.right] for eq in equations)
        pair = ", ".join(f"[{', '.join(map(scope.text, row))}]" for row in rows)
        scope.lines.append(f"{targets} = _solve_pair({pair})")
    elif unknowns:
        rest = replace(form, unknowns=tuple(unknowns), equations=tuple(equations))
        scope.lines.append(f"{targets} = _solve_dense({_dense(scope, rest)})")


def _dense(scope: Scope, form: LinearForm) -> str:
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
            printer = _Coefficients(scope, [index_of(unknown), column])
            entries.append(printer.named(unknown, _by(scope, other), value))
        right = form.equations[row].right
        right = right if held is None else sp.Piecewise((0, held), (right, True))
        blocks.append(f"[{', '.join(entries)}]")
        rights.append(_Coefficients(scope, [index_of(unknown)]).named(unknown, "right", right))
        sizes.append(size_code(scope, unknown))
    return ", ".join(f"[{', '.join(part)}]" for part in (blocks, rights, sizes))


def size_code(scope: Scope, unknown: sp.Expr) -> str:
    return scope.count(size_of(scope.model, *index_of(unknown))) if index_of(unknown) else "None"


def _banded(scope: Scope, form: LinearForm) -> str:
    shifts = [
        key.indices[0] - unknown.indices[0]
        for unknown, equation in zip(form.unknowns, form.equations, strict=True)
        for key in equation.terms
        if index_of(unknown) and index_of(key)
    ]
    if len(form.columns) == 1 and len(form.unknowns) <= 2 and set(shifts) <= {-1, 0, 1}:
        size, rows, borders = _rows(scope, form, lazy=True)
        return f"_solve_tridiagonal({', '.join([size, *rows, *borders])})"
    return f"_solve_banded({_stencil(*_rows(scope, form))})"


def _stencil(size: str, rows: list[str], borders: list[str]) -> str:
    border = f", [{', '.join(borders)}]" if borders else ""
    return f"_Stencil({size}, [{', '.join(rows)}]{border})"


def _rows(
    scope: Scope, form: LinearForm, *, lazy: bool = False
) -> tuple[str, list[str], list[str]]:
    """The size of a stencil's arrays, its equations at every index, and its single equations."""
    arrays = [unknown for unknown in form.unknowns if index_of(unknown)]
    rows, borders = [], []
    for row, (unknown, equation) in enumerate(zip(form.unknowns, form.equations, strict=True)):
        printer = _Coefficients(scope, [index_of(unknown)])
        entries = []
        for number, array in enumerate(arrays):
            keys = [key for key in equation.terms if symbol_of(key) == symbol_of(array)]
            if index_of(unknown):
                for shift, key in sorted((int(k.indices[0] - array.indices[0]), k) for k in keys):
                    role = _band_role(scope, unknown, array, shift)
                    band = printer.named(unknown, role, equation.terms[key], lazy=lazy)
                    entries.append(f"({number}, {shift}): {band}")
            elif keys:
                weights = _Coefficients(scope, [(form.columns[symbol_of(array)],)])
                weight = weights.named(unknown, _by(scope, array), form.coefficient(row, array))
                entries.append(f"{number}: {weight}")
        singles = [
            printer.named(unknown, _by(scope, other), form.coefficient(row, other))
            for other in form.unknowns
            if other not in arrays
        ]
        arguments = [f"{{{', '.join(entries)}}}", f"[{', '.join(singles)}]"]
        arguments.append(printer.named(unknown, "right", equation.right))
        held = scope.model.quantity(unknown).zero_where
        if held is not None:
            arguments.append(f"held={printer.named(unknown, 'held', _whole_numbers(scope, held))}")
        if index_of(unknown):
            rows.append(f"_Row({', '.join(arguments)})")
        else:
            borders.append(f"_Border({', '.join(arguments)})")
    return size_code(scope, arrays[0]), rows, borders


def _band_role(scope: Scope, unknown: sp.Expr, array: sp.Expr, shift: int) -> str:
    place = "own" if shift == 0 else "before" if shift < 0 else "after"
    place += f"_{abs(shift)}" * (abs(shift) > 1)
    return place if array == unknown else f"{_by(scope, array)}_{place}"


def _whole_numbers(scope: Scope, held: sp.Basic) -> sp.Basic:
    if not all(symbol.is_integer for symbol in held.free_symbols):
        raise scope.mistake("zero_where may use only indices and integer inputs")
    return held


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
