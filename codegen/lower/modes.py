"""Lowering an eigenvalue problem: its two matrices, the call, and what can be the matter."""

from dataclasses import replace

import sympy as sp

from thrustline.codegen.analysis.linear import LinearForm
from thrustline.codegen.analysis.pencil import leads, pencil_of, vibrates
from thrustline.codegen.analysis.ranges import size_of
from thrustline.vocabulary._formulas import index_of
from thrustline.vocabulary._steps import Modes

from .program import Do, Operation, Statement, Value, call, value_of
from .scope import Scope
from .systems import _dense, _named, _rows, reaching_past

# By the number that the kernel gives a design, from 1.
_FAULTS = (
    ("refuse", "a coefficient is undefined, or an equation reaches past the end of its array."),
    ("refuse", "0 is an eigenvalue: the structure is a mechanism, or moves as a rigid body."),
    ("refuse", "an eigenvalue is negative: the structure is unstable, or a sign is wrong."),
    ("refuse", "the least eigenvalues are complex, as in flutter."),
    ("refuse", "there are fewer positive eigenvalues than modes asked for."),
    ("warn", "the structure is not proven stable. Only positive eigenvalues are given."),
    ("warn", "some higher eigenvalues are complex, as in flutter."),
    ("warn", "an eigenvalue is repeated in unsymmetric equations: its shapes may be coupled."),
)


def lower_modes(scope: Scope, step: Modes, *, shapes: bool, refuses: bool) -> list[Statement]:
    """Returns the statements that refuse and warn."""
    model, scope = scope.model, replace(scope, guarded=True)
    parts, name, fault = pencil_of(model, step), scope.name(step.name), scope.fresh("fault")
    count = None if step.over is None else scope.count(size_of(model, step.over))
    overruns: list[Statement] = [
        Do(call("refuse" if refuses else "warn", where, f"{step.name}: {_FAULTS[0][1]}"))
        for where in reaching_past(scope, step)
    ]
    pencil = scope.keep(_pencil(scope, *parts), f"{scope.hint}_pencil")
    swings = vibrates(model, step)
    if shapes:
        unknowns = parts[0].unknowns
        names = [scope.name(step.shapes[step.unknowns.index(unknown)]) for unknown in unknowns]
        leading = [leads(model, step, unknown) for unknown in unknowns]
        found = call("eigenshapes", pencil, count, leading, vibrates=swings)
        scope.let([fault, name, *names], found)
    else:
        scope.let([fault, name], call("eigenvalues", pencil, count, vibrates=swings))
    if abs(step.power) != 1:
        scope.let(name, Operation("**", name, value_of(float(1 / abs(step.power)))))
    impossible = {0 if swings else 7, 0 if shapes else 8}
    return overruns + [
        Do(
            call(
                kind if refuses else "warn",
                Operation("==", fault, value_of(number)),
                f"{step.name}: {text}",
            )
        )
        for number, (kind, text) in enumerate(_FAULTS, start=1)
        if number not in impossible
    ]


def _pencil(scope: Scope, stiffness: LinearForm, inertia: LinearForm) -> Value:
    if stiffness.banded:
        stencils = (call("Stencil", *_rows(scope, part)) for part in (stiffness, inertia))
        return call("stencil_pencil", *stencils)
    held = []
    for unknown in stiffness.unknowns:
        where = scope.model.quantity(unknown).zero_where
        where = sp.false if where is None else sp.S(where)
        if not all(symbol.is_integer for symbol in where.free_symbols):
            raise scope.mistake("zero_where may use only indices and integer inputs")
        along = scope.over(*index_of(unknown))
        held.append(False if where == sp.false else _named(along, unknown, "held", where))
    (first, _, sizes), (second, _, _) = (_dense(scope, part) for part in (stiffness, inertia))
    return call("dense_pencil", first, second, sizes, held)
