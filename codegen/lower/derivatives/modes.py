"""Rates of eigenvalues and their shapes, from one bordered system for each mode."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import sympy as sp

from thrustline.codegen.analysis.linear import Equation, LinearForm, linear_form, with_form
from thrustline.codegen.analysis.pencil import pencil_of
from thrustline.codegen.analysis.ranges import size_of
from thrustline.vocabulary._formulas import index_of, symbol_of
from thrustline.vocabulary._functions import Maximum
from thrustline.vocabulary._steps import Critical, Modes

from .additions import entry
from .formulas import magnitude
from .nodes import Above, Where
from .rates import Direction, Rates, Work
from .systems import add_system, applied, unknowns_like

# Of the eigenvalue. It keeps the matrix regular where another mode has the same one for good.
_DETUNED = 1e-11
# A shape that turns this far within the reach of a kink belongs to eigenvalues that part there.
_TURN = 1e-4


def numbers_of(work: Work, over: sp.Symbol | None) -> list[tuple[sp.Expr, ...]]:
    """The place of each mode that has a derivative. One beyond the last stands for the last."""
    if over is None:
        return [()]
    model = work.additions.model
    (first, last), count = model.limits_of(over), size_of(model, over)
    if count.is_Integer:
        return [(first + k,) for k in range(count)]
    work.mode_counts.append(count)
    return [(sp.Min(first + k, last),) for k in range(work.most_modes)]


def by_mode(work: Work, over: sp.Symbol | None, each: Sequence[sp.Expr]) -> sp.Expr:
    if over is None:
        return each[0]
    number = over - work.additions.model.limits_of(over)[0]
    picked = (Where(sp.Eq(number, k), its, 0) for k, its in enumerate(each))
    return sp.Add(*picked, Where(number >= len(each), sp.nan, 0))


def critical(step: Critical, direction: Direction) -> None:
    """As the least mode of the same equations, which has the shape that this needs."""
    additions, model = direction.work.additions, direction.model
    value = additions.declare("mode", "unknown")
    shapes = [additions.declare("shape", "unknown", index_of(unknown)) for unknown in step.unknowns]
    fields = {key: getattr(step, key) for key in ("unknowns", "equations", "held", "opened")}
    twin = Modes(
        parameter=step.parameter, power=sp.S.One, over=None, shapes=tuple(x.symbol for x in shapes),
        **fields, **additions.heading(value.symbol, f"The shape that goes with {step.name}"),
    )  # fmt: skip
    model.steps.append(with_form(twin, linear_form(model, step)))
    modes(twin, direction)
    own = model.quantities[step.name]
    apart = magnitude(value.handle - own.handle), 1e-6 * own.handle
    rate = direction(value.handle)
    direction.keep(own, rate if rate == 0 else Above(*apart, sp.nan, rate))


def modes(step: Modes, direction: Direction) -> None:
    model, rates, work = direction.model, Rates(direction), direction.work
    stiffness, inertia = (_named(form, rates) for form in pencil_of(model, step))
    if all(rates(x) == 0 for form in (stiffness, inertia) for x in form.formulas()):
        direction.known |= dict.fromkeys(step.gives)
        return
    values = model.quantities[step.name]
    found = [_mode(step, direction, stiffness, inertia, at) for at in numbers_of(work, step.over)]
    share = by_mode(work, step.over, [its[step.name] for its in found])
    direction.keep(values, values.reference * share / abs(step.power))
    for unknown, shape in zip(step.unknown_symbols, step.shapes, strict=True):
        rate = by_mode(work, step.over, [its[unknown] for its in found])
        direction.keep(model.quantities[shape], rate)


def _named(form: LinearForm, rates: Rates) -> LinearForm:
    """With its coefficients as arrays, which all modes share."""
    equations = (
        Equation({key: rates.named("factor", x) for key, x in its.terms.items()}, its.right)
        for its in form.equations
    )
    return replace(form, equations=tuple(equations))


def _mode(
    step: Modes,
    direction: Direction,
    stiffness: LinearForm,
    inertia: LinearForm,
    at: tuple[sp.Expr, ...],
) -> dict[str, sp.Expr]:
    """By unknown, the rates of one shape; by the step's name, that of ln p in K u = p M u."""
    model, rates = direction.model, Rates(direction)
    p = entry(model.quantities[step.name], *at) ** abs(step.power)
    shape = {
        unknown: partial(entry, model.quantities[symbol], *at)
        for unknown, symbol in zip(step.unknown_symbols, step.shapes, strict=True)
    }
    equations, scaling = [], {}
    made = unknowns_like(direction, [*stiffness.unknowns, step.parameter])
    for row, unknown in enumerate(stiffness.unknowns):
        k, m = (form.equations[row].terms for form in (stiffness, inertia))
        terms = {key: k[key] - (1 + _DETUNED) * p * m[key] for key in k}
        terms[step.parameter] = -p * applied(model, inertia, row, sp.S, shape)
        driving = [applied(model, form, row, rates, shape) for form in (stiffness, inertia)]
        equations.append(Equation(terms, p * driving[1] - driving[0]))
        # The entry that is 1 stays so.
        column = [stiffness.columns[symbol_of(unknown)]] if index_of(unknown) else []
        off = magnitude(shape[symbol_of(unknown)](*column) - 1)
        scaling[entry(model.quantity(unknown), *column)] = Above(off, 0, 0, 1)
    form = LinearForm(
        (*stiffness.unknowns, step.parameter), stiffness.columns,
        (*equations, Equation(scaling, sp.S.Zero)), banded=False,
    )  # fmt: skip
    add_system(direction, form, made)
    lead = made[step.unknown_symbols[0]]
    turn = magnitude(lead.reference)
    turn = Maximum(turn, *((x, *model.limits_of(x)) for x in lead.over)) if lead.over else turn
    parting = rates.named("parting", rates.fork(sp.Float(_TURN), turn))
    found = {symbol: its.reference + parting for symbol, its in made.items()}
    return found | {step.name: found[step.parameter.name]}
