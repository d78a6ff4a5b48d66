"""Printing conditions and choices. A comparison with NaN is neither true nor false."""

from dataclasses import replace

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import ITE, BooleanAtom

from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.domains import may_be_undefined
from thrustline.codegen.analysis.rounding import COMPARISONS, is_exact

from .scope import Binding, Code, Scope, render


@render.register(sp.Piecewise)
def _piecewise(expr: sp.Piecewise, scope: Scope) -> Code:
    scope = replace(scope, guarded=True)
    branches = [(*_tested(scope, test), scope.text(value)) for value, test in expr.args]
    text = branches.pop()[-1] if expr.args[-1].cond == sp.true else "np.nan"
    for holds, undecided, value in reversed(branches):
        text = f"np.where({holds}, {value}, {text})"
        text = f"_unless_nan({text}, {', '.join(undecided)})" if undecided else text
    # Without a float among them, NumPy would go on in integers.
    whole = all(scope.is_plain(value) for value, _ in expr.args)
    return Code(f"1.0 * {text}", Binding.PRODUCT) if whole else Code(text)


def _tested(scope: Scope, test: sp.Basic) -> tuple[str, list[str]]:
    """Code for where `test` holds, and for values that are NaN where it is undecided."""
    if isinstance(test, Relational):
        sides = [side for side in test.args if may_be_undefined(scope.model, side)]
        scope.notice_repeats(sides * 2)
        return scope.text(test), [scope.text(side) for side in sides]
    holds, fails = true_and_false(scope, test)
    return holds, [f"np.where(({holds}) | ({fails}), 0, np.nan)"] if fails else []


def true_and_false(scope: Scope, test: sp.Basic) -> tuple[str, str | None]:
    """Code for where `test` holds, and for where it fails, unless that is everywhere else."""
    if not may_be_undefined(scope.model, test):
        return scope.text(test), None
    scope.notice_repeats([side for part in test.atoms(Relational) for side in part.args] * 2)
    return _surely(scope, test, True).text, _surely(scope, test, False).text


@render.register(Relational)
@render.register(sp.And)
@render.register(sp.Or)
@render.register(sp.Not)
@render.register(ITE)
@render.register(BooleanAtom)
def _condition(expr: sp.Basic, scope: Scope) -> Code:
    return _surely(scope, expr, True)


def _surely(scope: Scope, test: sp.Basic, truth: bool) -> Code:
    """Code that is true where `test` has this truth, and false where NaN leaves that open."""
    if isinstance(test, BooleanAtom):
        return Code(str(bool(test) == truth))
    if isinstance(test, sp.Not):
        return _surely(scope, test.args[0], not truth)
    if isinstance(test, ITE):
        return _surely(scope, test.to_nnf(simplify=False), truth)
    if isinstance(test, sp.And | sp.Or):
        parts = (_surely(scope, x, truth) for x in sorted(test.args, key=sp.default_sort_key))
        operator = " & " if isinstance(test, sp.And) == truth else " | "
        return Code(operator.join(part.at(Binding.ATOM) for part in parts), Binding.COMPARISON)
    if not isinstance(test, Relational):
        return render.dispatch(object)(test, scope)
    test = test if truth else test.negated
    test = test.reversed if test.lhs.is_number else test
    if not is_exact(scope.model, test):
        return _rounded(scope, test)
    first, second = (scope.code(side).at(Binding.SUM) for side in test.args)
    if isinstance(test, sp.Ne) and may_be_undefined(scope.model, test):
        return Code(f"({first} < {second}) | ({first} > {second})", Binding.COMPARISON)
    return Code(f"{first} {test.rel_op} {second}", Binding.COMPARISON)


def _rounded(scope: Scope, test: Relational) -> Code:
    """A comparison that allows for rounding, with the slack taken where the values are fewest."""
    left, right = (free_variables(scope.model, side) for side in test.args)
    test = test.reversed if len(left) < len(right) else test
    first, second = map(scope.text, test.args)
    compare = COMPARISONS[test.rel_op].__name__
    crossed = left and right and left != right and not isinstance(test, sp.Eq | sp.Ne)
    if crossed and all(sizes := [scope.sized(side) for side in test.args]):
        sign = "+" if isinstance(test, sp.Lt | sp.Ge) else "-"
        return Code(f"{compare}({first} {sign} _slack(0{sizes[0]}), {second}{sizes[1]})")
    return Code(f"{compare}({first}, {second}{scope.sized(*test.args)})")
