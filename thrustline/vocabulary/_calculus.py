"""Calculus through definitions: putting in the formulas that hide a variable from SymPy."""

from collections.abc import Collection, Iterator
from itertools import product

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from ._formulas import peel, references_in, substitute, symbol_of, symbols_in, twin
from ._model import Model
from ._primes import is_impulse, primed, without_impulses
from ._steps import Step, System
from ._tabular import Entry
from ._units import with_own_units

_HELD = " (held)"
_MOST_UNKNOWNS = 6  # beyond this, Cramer's rule gives formulas that nobody wants


class Slip(Exception):
    """Something that would run without meaning what its author did. The text gives the remedy."""


def named_in(*exprs: sp.Basic) -> set[str]:
    """As `symbols_in`, without the dummies of an author's own algebra, whatever they are called."""
    return {symbol_of(x) for expr in exprs for x in references_in(expr) if not x.is_Dummy}


def hiding(model: Model, variables: Collection[str], *, solved: bool = True) -> set[str]:
    """The quantities that the steps so far work out from any of these.

    Unknowns that are `solved` for count too, unless one of the variables is worked out from them.
    """
    # A formula holds indices and coordinates only as its own arguments.
    bound = {s for s, q in model.quantities.items() if q.kind in ("index", "coordinate")}
    start = (set(variables) & model.quantities.keys()) - bound
    if not start:
        return start
    graph = model.graph(solved=solved)
    fixed = {s for s, q in model.quantities.items() if q.kind not in ("defined", "unknown")}
    fixed |= graph.behind(start) - model.definitions.keys()
    return graph.ahead(start, given=fixed) - set(variables)


def opened(
    model: Model,
    expr: sp.Basic,
    hidden: Collection[str],
    arguments: Collection[sp.Basic] = (),
    patterns: Collection[sp.Basic] = (),
) -> sp.Basic:
    """`expr` with formulas in place of the `hidden` quantities, and of those at `arguments`.

    The variables of `patterns` keep their names in sums and integrals, so that those still match.
    """

    kept = {variable for pattern in patterns for variable in pattern.free_symbols}

    def is_closed(part: sp.Expr) -> bool:
        applied = not part.is_Symbol and symbol_of(part) in model.definitions
        applied &= symbol_of(part) not in model.within_interpolations
        hides = symbol_of(part) in hidden and not part.is_Dummy
        return hides or (applied and part.has(*arguments))

    for _ in range(len(model.quantities) + 1):
        closed = [part for part in references_in(expr) if is_closed(part)]
        if not closed:
            return expr
        expr = expr.xreplace({part: _renamed(_formula(model, part), kept) for part in closed})
    raise Slip(f"{closed[0]} is worked out from itself")


def worked_out(model: Model, expr: sp.Basic, *, closed_form: bool = False) -> sp.Basic:
    """`expr` with its derivatives and limits taken, and the integrals that quadrature cannot do."""

    def is_due(part: sp.Basic) -> bool:
        if isinstance(part, sp.Integral):
            return closed_form or not all(_suits_quadrature(model, x) for x in part.limits)
        return isinstance(part, sp.Derivative | sp.Limit)

    def done(part: sp.Basic) -> sp.Basic:
        functions = model.functions - model.within_interpolations
        # The chain rule leaves derivatives by g(x), which must not be opened before they are taken.
        inner = {x: sp.Dummy(real=True) for x in _inner_functions(part) if x.name in functions}
        term, *rest = (argument.xreplace(inner) for argument in part.args)
        action = {sp.Derivative: sp.diff, sp.Limit: sp.limit, sp.Integral: sp.integrate}[part.func]
        if isinstance(part, sp.Integral):
            refuse_pieces(model.expand(term, functions), part.variables)
        found = action(whole := model.expand(term, functions), *rest)
        if symbols_in(found) & model.solved_functions and not whole.find(is_impulse):
            found = without_impulses(found)  # a stiffness may jump where its force does not
        return substitute(found, {dummy: x for x, dummy in inner.items()})

    def visit(part: sp.Basic) -> sp.Basic:
        if not part.has(sp.Derivative, sp.Subs, sp.Limit, sp.Integral):
            return part
        if isinstance(part, sp.Subs) and not part.expr.has(*_unknown_functions(model)):
            return substitute(visit(part.expr), dict(zip(*part.args[1:], strict=True)))
        arguments = tuple(map(visit, part.args))
        part = part if arguments == part.args else part.func(*arguments)
        return primed(done(part) if is_due(part) else part, model.solved_functions)

    return visit(primed(with_own_units(expr), model.solved_functions))


def refuse_pieces(expr: sp.Basic, variables: Collection[sp.Basic]) -> None:
    """SymPy would take one piece of an interpolation for the whole."""
    if any(entry.has(*variables) for entry in expr.atoms(Entry)):
        raise Slip(
            "SymPy cannot integrate or invert an interpolation. Use its .integral(x), an Integral "
            "between limits without closed_form, or t.root"
        )


def refuse_moving_jumps(model: Model, expr: sp.Basic, variables: set[str]) -> None:
    """SymPy differentiates under an integral branch by branch, and loses what a jump adds."""
    for integral in expr.atoms(sp.Integral):
        term = model.expand(integral.function, model.functions)
        for test, along in product(term.atoms(sp.Rel), integral.variables):
            moves = named_in(test) & variables - {along.name}
            if moves and test.has(along) and _jumps(term, test, along):
                raise Slip(
                    f"an integrand jumps where {test} turns, which moves with {min(moves)}. End "
                    "the integral at the jump, or define it with closed_form=True"
                )


def shows_as_written(model: Model, expr: sp.Basic, closed_form: bool) -> bool:
    """Whether a report can show the calculus in `expr` before its result, and not mislead."""
    limits = (x for integral in expr.atoms(sp.Integral) for x in integral.limits)
    if not closed_form and not all(_suits_quadrature(model, x) for x in limits):
        return False
    partial = expr.has(sp.Derivative, sp.Integral) and released(expr) != expr
    chained = any(x.name in model.definitions for x in _inner_functions(expr))
    return not (partial or chained or expr.has(sp.Limit, sp.Subs) or expr.atoms(sp.Dummy))


def held(model: Model, expr: sp.Basic, symbols: Collection[str]) -> sp.Basic:
    """`expr` with stand-ins that depend on nothing for these quantities; for all, if none."""
    known = {s for s in symbols or symbols_in(expr) if s in model.quantities}
    known = {s for s in known if model.quantities[s].kind not in ("index", "coordinate")}
    expr = opened(model, worked_out(model, expr), hiding(model, known, solved=False))

    def hold(part: sp.Basic) -> sp.Basic:
        if isinstance(part, AppliedUndef) and part.name in known & set(model.definitions):
            # It still follows its own arguments.
            formula = held(model, model.definitions[part.name].expr, ())
            arguments = zip(model.quantity(part).of, part.args, strict=True)
            return substitute(formula, dict(arguments))
        if isinstance(part, sp.Symbol) and part.name in known:
            return type(part)(part.name + _HELD, **part.assumptions0)
        return part

    return expr.replace(lambda part: isinstance(part, sp.Symbol | AppliedUndef), hold)


def released(expr: sp.Basic) -> sp.Basic:
    """`expr` with the quantities themselves in place of the stand-ins of `held`."""
    stand_ins = [part for part in expr.atoms(sp.Symbol) if part.name.endswith(_HELD)]
    return expr.xreplace(
        {x: type(x)(x.name.removesuffix(_HELD), **x.assumptions0) for x in stand_ins}
    )


def _inner_functions(expr: sp.Basic) -> list[sp.Expr]:
    by = (variable for part in expr.atoms(sp.Derivative) for variable in part.variables)
    return [variable for variable in by if isinstance(variable, AppliedUndef)]


def _unknown_functions(model: Model) -> Iterator[sp.Basic]:
    return (q.handle for q in model.quantities.values() if q.of and q.kind != "defined")


def _suits_quadrature(model: Model, limits: sp.Tuple) -> bool:
    quantity = model.quantities.get(getattr(limits[0], "name", ""))
    return len(limits) == 3 and quantity is not None and quantity.kind == "coordinate"


def _formula(model: Model, reference: sp.Expr) -> sp.Expr:
    symbol = symbol_of(reference)
    if symbol in model.definitions:
        return model.body(reference)
    step = model.giver(symbol)
    assert step is not None
    solution = _solution(model, step)
    if solution is None:
        raise Slip(
            f"{symbol} changes with this variable, but is solved for at {step.origin} and has no "
            f"formula to put in. To keep it constant, write t.hold(formula, {symbol}). To let it "
            "follow, state the equations for the changed quantity and solve those too"
        )
    return solution[step.gives.index(symbol)]


def _solution(model: Model, step: Step) -> sp.Matrix | None:
    """The formulas that solve a few linear equations in single unknowns."""
    if type(step) is not System or len(step.unknowns) > _MOST_UNKNOWNS:
        return None
    if not all(unknown.is_Symbol for unknown in step.unknowns):
        return None
    behind = model.depending_on(set(step.gives))
    residuals = sp.Matrix([model.expand(eq.lhs - eq.rhs, behind) for eq in step.equations])
    matrix = residuals.jacobian(step.unknowns)
    if matrix.has(*step.unknowns):
        return None
    right = -residuals.xreplace(dict.fromkeys(step.unknowns, sp.S.Zero))
    # Without pivots, since one may be zero for some values only.
    return matrix.adjugate(method="berkowitz") * right / matrix.det(method="berkowitz")


def _renamed(expr: sp.Basic, kept: set[sp.Symbol]) -> sp.Basic:
    """With twins for the variables of its sums and integrals, which then capture no new value."""
    if not expr.has(ExprWithLimits):
        return expr
    if not isinstance(expr, ExprWithLimits):
        return expr.func(*(_renamed(part, kept) for part in expr.args))
    term, (variable, *ends) = peel(expr)
    fresh = variable if variable in kept else twin(variable, expr)
    term, *ends = (_renamed(x, kept) for x in (substitute(term, {variable: fresh}), *ends))
    return expr.func(term, (fresh, *ends))


def _jumps(term: sp.Expr, test: sp.Rel, along: sp.Symbol) -> bool:
    """Whether `term` may change in value where `test` turns."""
    gap = test.lhs - test.rhs
    slope = gap.diff(along)
    if slope == 0 or slope.has(along):
        return True
    opposite = test.negated.canonical
    one, other = (term.xreplace({test: x, opposite: ~x}) for x in (sp.true, sp.false))
    place = -gap.xreplace({along: 0}) / slope
    return bool(sp.simplify(substitute(one - other, {along: place})) != 0)
