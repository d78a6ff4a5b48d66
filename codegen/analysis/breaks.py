"""Find where an integrand has a kink, a jump or a peak, so that quadrature can be split there."""

from dataclasses import dataclass

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from thrustline.vocabulary._formulas import parts_of, peel, substitute, symbol_of, twin
from thrustline.vocabulary._functions import is_endless, is_search
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._printable import facts_of
from thrustline.vocabulary._tabular import Covered

from .checks import free_variables
from .domains import is_whole
from .first_order import along_solved


@dataclass(frozen=True)
class Break:
    """A position, or one for each term of the sums whose limits are `within`, outermost first."""

    at: sp.Expr
    within: tuple[sp.Tuple, ...] = ()
    cusp: bool = False  # the root of a power, or oo while its exponent is whole


UNPLACED = Break(sp.oo, cusp=True)  # a switch that may lie anywhere


def breaks_of(model: Model, integrand: sp.Expr, variable: sp.Symbol) -> list[Break]:
    """The switches of `integrand` at most quadratic in `variable`, through all its functions."""
    return [item for item in breaks_and_cusps(model, integrand, variable) if not item.cusp]


def jumps_of(model: Model, term: sp.Basic, variable: sp.Symbol) -> list[Break]:
    """Those of its breaks at which it may jump."""
    return [x for x in breaks_and_cusps(model, term, variable, only_jumps=True) if not x.cusp]


def breaks_and_cusps(
    model: Model, integrand: sp.Basic, variable: sp.Symbol, *, only_jumps: bool = False
) -> list[Break]:
    found: dict[Break, None] = {}
    seen: set[tuple[sp.Basic, tuple[sp.Tuple, ...]]] = set()

    def visit(part: sp.Basic, within: tuple[sp.Tuple, ...]) -> None:
        if not part.has(variable) or (part, within) in seen:
            return
        seen.add((part, within))
        if isinstance(part, ExprWithLimits):
            term, limits = peel(part)
            if is_endless(part):
                return
            if isinstance(part, sp.Integral) or is_search(part):
                # A kink under an inner integral shows where it passes one of the limits.
                for end in limits[1:]:
                    visit(end, within)
                    visit(substitute(term, {limits[0]: end}), within)
            else:
                if limits[0] in (outer[0] for outer in within):
                    fresh = twin(limits[0], term, *within)
                    term = substitute(term, {limits[0]: fresh})
                    limits = sp.Tuple(fresh, *limits[1:])
                visit(term, (*within, limits))
            return
        if isinstance(part, AppliedUndef) and symbol_of(part) in model.definitions:
            stated = model.definitions[symbol_of(part)].stated
            if stated.has(sp.Piecewise, sp.Derivative, sp.Integral):
                visit(model.body(part), within)
            else:  # the seams of a stable form are no kinks
                arguments = zip(model.quantity(part).of, part.args, strict=True)
                visit(substitute(stated, dict(arguments)), within)
        if isinstance(part, AppliedUndef) and symbol_of(part) in model.solved_functions:
            visit(along_solved(model, part), within)
        for switch in _switches(part, variable) if not only_jumps or _may_jump(part) else ():
            zeros = _zeros(model, switch, variable)
            if not zeros and _is_unplaced(model, switch, variable):
                found[UNPLACED] = None
            for at in zeros:
                free = free_variables(model, at)
                found[Break(at, tuple(limits for limits in within if limits[0] in free))] = None
        if part.is_Pow and not (within or part.exp.is_number or part.exp.has(variable)):
            for at in _zeros(model, part.base, variable):
                place = sp.Piecewise((at, part.exp > sp.floor(part.exp)), (sp.oo, True))
                found[Break(place, cusp=True)] = None
        for argument in parts_of(part):
            visit(argument, within)

    visit(integrand, ())
    return sorted(found, key=lambda item: sp.default_sort_key(item.at))


def _may_jump(part: sp.Basic) -> bool:
    if isinstance(part, sp.SingularityFunction):
        return not part.args[2].is_positive
    return isinstance(part, Relational) or facts_of(part).stepped


def _switches(part: sp.Basic, variable: sp.Symbol) -> list[sp.Expr]:
    if facts_of(part).turns_at_zero:
        return [part.args[0]]
    if isinstance(part, sp.SingularityFunction):
        return [part.args[0] - part.args[1]]
    if isinstance(part, sp.Pow) and isinstance(part.base, sp.cosh) and part.exp.is_negative:
        return [part.base.args[0]]
    if part.is_Pow and (part.exp + 1).is_negative and _is_quadratic(part.base, variable):
        return [sp.diff(part.base, variable)]  # a peak with faint flanks
    if isinstance(part, sp.erf | sp.erfc):
        return [part.args[0]]
    if isinstance(part, sp.exp) and part.args[0].is_polynomial(variable):
        flat = [
            x.base for x in part.atoms(sp.Pow) if x.exp.is_even and x.exp.is_Number and x.exp > 2
        ]
        return [sp.diff(part.args[0], variable), *flat]  # the top of a bell curve
    if isinstance(part, Covered):
        return [part.args[0] - end for end in part.args[1:] if not end.is_infinite]
    if isinstance(part, Relational):
        return [part.lhs - part.rhs]
    if isinstance(part, sp.Max | sp.Min):
        return [a - b for number, a in enumerate(part.args) for b in part.args[:number]]
    return []


def _is_unplaced(model: Model, switch: sp.Expr, variable: sp.Symbol) -> bool:
    if not switch.has(variable) or is_whole(model, switch):
        return False
    return not any(facts_of(part).helps for part in sp.preorder_traversal(switch))


def _is_quadratic(expr: sp.Expr, variable: sp.Symbol) -> bool:
    if not expr.is_Add or expr.has(AppliedUndef) or not expr.is_polynomial(variable):
        return False
    bend = sp.diff(expr, variable, 2)
    return bool(bend != 0) and not bend.has(variable)


def _zeros(model: Model, switch: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """The zeros of a switch that is at most quadratic between the switches inside it."""
    if not switch.has(variable):
        return []
    for part in sp.preorder_traversal(switch, keys=True):
        if not part.has(variable):
            continue
        if isinstance(part, AppliedUndef) and symbol_of(part) in model.definitions:
            sides = [model.body(part)]
        elif isinstance(part, sp.Abs):
            sides = [part.args[0], -part.args[0]]
        elif isinstance(part, sp.sign):
            sides = [sp.S.One, sp.S.NegativeOne]
        elif isinstance(part, sp.Max | sp.Min):
            sides = list(part.args)
        elif isinstance(part, sp.Piecewise):
            sides = [value for value, _ in part.args]
        elif isinstance(part, sp.Add | sp.Mul | sp.Symbol) or (part.is_Pow and part.exp == 2):
            continue
        else:
            return []
        return [
            at for side in sides for at in _zeros(model, switch.xreplace({part: side}), variable)
        ]
    slope = sp.diff(switch, variable)
    bend = sp.diff(slope, variable)
    if bend.has(variable) or slope == 0:
        return []
    value, slope = (substitute(part, {variable: sp.S.Zero}) for part in (switch, slope))
    if bend == 0:
        return [-value / slope]
    root = sp.sqrt(sp.Max(slope**2 - 2 * bend * value, 0))
    return [(-slope - root) / bend, (root - slope) / bend]
