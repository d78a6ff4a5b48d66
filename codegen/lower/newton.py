"""Lowering nonlinear systems: what ends each pass of Newton's method."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from thrustline.codegen.analysis.rounding import size_of_terms
from thrustline.codegen.analysis.tangent import tangent_form
from thrustline.vocabulary._formulas import REFERENCES, index_of, symbol_of
from thrustline.vocabulary._functions import holds_search
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Nonlinear, Step

from . import program as p
from .integrals import integrate_together
from .program import Name, Statement, Value
from .references import spread
from .scope import Scope
from .systems import solve_together


def newton_pass(scope: Scope, step: Nonlinear, inner: Sequence[Step]) -> list[Sequence[Value]]:
    """Left less right of each equation, the size of its terms, and what to take from each unknown.

    `inner` are the steps that solve for other unknowns in each pass.
    """
    model, scope = scope.model, replace(scope, guarded=True)
    form = tangent_form(model, step, inner)
    gaps = [equation.lhs - equation.rhs for equation in step.equations]
    varying = model.depending_on(set(step.gives))
    sizes = [
        sp.Add(*(size_of_terms(model, _opened(model, x, varying)) or abs(x) for x in equation.args))
        for equation in step.equations
    ]
    scope.lines.append(p.Heading("Left less right, and Newton's correction by the derivatives"))
    if not form.columns:
        powers = sp.Tuple(*form.formulas()).atoms(sp.Pow)
        shared = [1 / power for power in powers if power.exp.is_negative]  # as derivatives do
        scope.notice_repeats([*form.formulas(), *sizes, *shared, *shared])
        integrate_together(scope, {scope.hint: sp.Tuple(*form.formulas())})

    def named(unknown: sp.Expr, role: str, expr: sp.Expr) -> Name:
        along, expr = scope.over(*index_of(unknown)), unless_held(scope, unknown, expr)
        along.notice_repeats([expr])
        value = spread(along, expr, along.axes) if along.axes else along.value(expr)
        name = along.keep(value, f"{scope.names.of[symbol_of(unknown)]}_{role}")
        along.known[expr] = name
        return name

    found = [
        [named(unknown, role, expr) for unknown, expr in zip(step.unknowns, exprs, strict=True)]
        for role, exprs in (("gap", gaps), ("terms", sizes))
    ]
    unknowns, solution = solve_together(scope, form)
    excess = {u: scope.fresh(f"{scope.names.of[symbol_of(u)]}_excess") for u in unknowns}
    scope.let(list(excess.values()), solution)
    return [*found, [excess[unknown] for unknown in step.unknowns]]


def _opened(model: Model, side: sp.Expr, varying: set[str]) -> sp.Expr:
    """With each term that only names a sum written out, however long that is.

    A named resultant is itself 0 at the root, so its own size is no measure for the gap.
    """
    terms = []
    for term in sp.Add.make_args(side):
        factor, name = term.as_coeff_Mul()
        if isinstance(name, REFERENCES) and symbol_of(name) in varying & model.definitions.keys():
            body = model.body(name)
            is_sum = isinstance(body.as_coeff_Mul()[1], (sp.Add, sp.Sum, *REFERENCES))
            if is_sum and not (body.has(sp.Integral) or holds_search(body)):
                name = _opened(model, body, varying)
        terms.append(factor * name)
    return sp.Add(*terms)


def unless_held(scope: Scope, unknown: sp.Expr, expr: sp.Expr) -> sp.Expr:
    held = scope.model.quantity(unknown).zero_where
    return expr if held is None else sp.Piecewise((0, held), (expr, True))


def read_from_outside(scope: Scope, body: list[Statement], own: list[Name]) -> list[Name]:
    """What a loop must cut down to run on some designs only; nothing, if that is not enough."""
    nodes = list(p.walk(body))
    targets = [node.target for node in nodes if isinstance(node, p.Let | p.Over)]
    local = {*own, *p.walk(targets)}
    for function in (node for node in nodes if isinstance(node, p.Function)):
        local |= set(map(Name, (function.name, *function.parameters)))
    read = dict.fromkeys(node for node in nodes if isinstance(node, Name) and node not in local)
    quantities = [q for q in scope.model.quantities.values() if scope.name(q.symbol) in read]
    # Functions and loads hold values of their own, and an inner loop reports on all designs.
    calls = (node.function for node in nodes if isinstance(node, p.Call))
    if any(q.counts_loads for q in quantities) or any(x in read or x == "refuse" for x in calls):
        return []
    return list(read)
