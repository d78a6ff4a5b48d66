"""What a call to SymPy works on and works by, and which formulas it must therefore be shown.

If one argument names a variable that a quantity in another depends on, the quantity gives way to
its formula. That never changes a value, so it is the default for any call. The lists here only
spare calls for which it would lengthen a formula in vain.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial
from operator import methodcaller

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import Application, AppliedUndef
from sympy.core.operations import AssocOp
from sympy.functions.elementary.piecewise import ExprCondPair
from sympy.logic.boolalg import Boolean

from ._calculus import (
    Slip,
    hiding,
    named_in,
    opened,
    refuse_moving_jumps,
    refuse_pieces,
    worked_out,
)
from ._formulas import REFERENCES, references_in
from ._model import Model

SPARED = re.compile(
    r"__(?!new__|call__)\w+__|sympify|(real_)?root|factor|has|atoms|count"
    r"|[A-Z]\w*solve|\w+_solve|dot|cross|multiply\w*|\w+_join|\w+_insert|[hv]stack|diag"
)
_ARRAYS = (sp.MatrixBase, sp.NDimArray)
_SEQUENCES = (list, tuple, set, frozenset, sp.Tuple)
_OF_VALUES = (Application, AssocOp, sp.Pow, Boolean, sp.Indexed, sp.Tuple, ExprCondPair, *_ARRAYS)


class Call:
    """`arguments` are all of a call's, in order, with `self` or the class first."""

    def __init__(self, name: str, arguments: list[object]) -> None:
        self.arguments = arguments
        made = arguments[0] if arguments and isinstance(arguments[0], type) else None
        self._place = 1 if made else 0
        rest = arguments[self._place + 1 :]
        self._pairs: list[tuple[object, object]] = []
        self._inverts = name in ("integrate", "solve", "solveset", "dsolve")
        self._is_integral = made is sp.Integral
        self._differentiates = name == "diff" or made is sp.Derivative
        self._reads_terms = name in ("coeff", "collect") or name.startswith("as_")
        self._spares_functions = True
        if made and issubclass(made, _OF_VALUES):
            rest = []
        elif name in ("subs", "xreplace", "replace"):
            self._pairs = _pairs(rest)
            rest = [old for old, _ in self._pairs]
        elif made is sp.Subs:
            rest = rest[:1]
        elif made is sp.Lambda or name == "lambdify":
            rest = arguments[self._place : self._place + 1]
            self._place += 1
        elif name in ("integrate", "summation") or (made and issubclass(made, ExprWithLimits)):
            limits = [[*x] if isinstance(x, _SEQUENCES) else [x] for x in rest if formulas_in(x)]
            rest = [x[0] for x in limits]
            self._spares_functions = all(len(x) == 3 for x in limits)  # quadrature can do these
        else:
            self._spares_functions = False
        self.variables = formulas_in(rest) if self._place < len(arguments) else []
        if self._differentiates:  # by a coordinate it waits, to be shown as it was written
            self._spares_functions = not any(v.is_integer for v in self.variables)

    def seen_through(self, model: Model) -> list[object]:
        """The arguments, with the formulas put in."""
        changed = list(self.arguments)
        if self._differentiates and isinstance(formula := changed[self._place], sp.Expr):
            _refuse_slope_of_value(model, formula, self.variables)
        changed[self._place] = _mapped(partial(self._opened, model), changed[self._place])
        if len(self._pairs) > 1 and isinstance(self.arguments[1], list | tuple):
            # Pairs act one after the other, so a later one reaches into an earlier one's value.
            changed[1] = type(self.arguments[1])(
                (old, Call("subs", [new, self._pairs[number:]]).seen_through(model)[0])
                for number, (old, new) in enumerate(self._pairs, start=1)
            )
        return changed

    def constants(self, model: Model, changed: list[object]) -> Iterator[tuple[str, str, bool]]:
        """Each unknown that is left as it is, with a variable that it is taken not to follow.

        The flag tells that nothing else follows the variable, so that the call comes to nothing.
        """
        formulas = [x for x in formulas_in(changed[self._place]) if not x.is_Relational]
        seen, rewrites = named_in(*formulas), self._rewrites(model, sp.Tuple(*formulas))
        variables = named_in(*(v for v in self._changed(model) if isinstance(v, REFERENCES)))
        behind = model.graph(solved=False).behind(seen) & model.quantities.keys()
        unknowns = sorted(s for s in behind if model.quantities[s].kind == "unknown")
        for variable in sorted(variables & model.quantities.keys()):
            kind, in_vain = model.quantities[variable].kind, not seen & variables
            given = kind in ("input", "load") and not self._reads_terms
            if given or (kind == "defined" and (in_vain or rewrites)):
                left = (s for s in unknowns if rewrites or not model.giver(s))
                yield from ((unknown, variable, in_vain) for unknown in left)

    def _rewrites(self, model: Model, expr: sp.Basic) -> bool:
        """Whether it looks like a change of variables: each new value comes from the old one."""
        return bool(self._pairs) and all(
            expr.has(*formulas_in(old))
            and hiding(model, named_in(*formulas_in(old)), solved=False)
            & named_in(*formulas_in(new))
            for old, new in self._pairs
        )

    def _changed(self, model: Model) -> list[sp.Basic]:
        """The variables, less those that a substitution only writes in another way."""
        return [
            variable
            for variable in self.variables
            if not any(
                old == variable and _is_same(model, variable, new) for old, new in self._pairs
            )
        ]

    def _opened(self, model: Model, expr: sp.Basic) -> sp.Basic:
        self._refuse_lookalikes(model, expr)
        variables = self._changed(model)
        symbols = named_in(*variables)
        # In the equations that solve for it an unknown stays one, to be solved for another load.
        restated = expr.is_Relational and any(expr in step.formulas for step in model.steps)
        in_sight = self._reads_terms and expr.has(*variables)
        stay = restated or in_sight or self._rewrites(model, expr)
        hidden = hiding(model, symbols, solved=not stay)
        hidden -= named_in(*self.variables)
        if self._differentiates:  # the piece of an interpolation stays what it is
            hidden -= {s for s in model.within_interpolations if not model.quantities[s].over}
        if not any(isinstance(v, REFERENCES) for v in variables):  # a pattern is given a name
            hidden -= named_in(*formulas_in([new for _, new in self._pairs]))
        if in_sight or self._pairs:
            parts = [part for part in references_in(expr) if named_in(part) & hidden]
            needed = [x for x in parts if self._matters(opened(model, x, hidden), variables)]
            hidden -= named_in(*parts) - named_in(*needed)
        # The variable of an unknown function counts too, as in dsolve(equation, v(s)).
        inner = [x for v in variables for x in (v.args if isinstance(v, AppliedUndef) else [v])]
        at = [x for x in inner if x.is_Symbol]
        patterns = [v for v in variables if self._pairs and not v.is_Symbol]
        seen = opened(model, expr, hidden, () if self._spares_functions else at, patterns)
        if self._inverts or (self._is_integral and not self._spares_functions):
            refuse_pieces(seen, at)
        if self._pairs:
            _refuse_entries(seen, [v for v in variables if isinstance(v, sp.Indexed)])
        elif self._differentiates or not (self._spares_functions or self._reads_terms):
            refuse_moving_jumps(model, seen, symbols)
        waiting = seen.atoms(sp.Derivative, sp.Subs, sp.Limit) - set(self.variables)
        due = not self._differentiates and any(part.has(*at) for part in waiting)
        return worked_out(model, seen) if due or (waiting and seen != expr) else seen

    def _matters(self, formula: sp.Basic, variables: list[sp.Basic]) -> bool:
        """Terms are read off polynomials only, and a pattern is replaced only where it occurs."""
        if self._reads_terms:
            return _has_terms(formula, named_in(*variables))
        plain = any(isinstance(v, REFERENCES) or v.has(sp.Wild) for v in variables)
        return plain or any(formula.subs(v, sp.Dummy()) != formula for v in variables)

    def _refuse_lookalikes(self, model: Model, expr: sp.Basic) -> None:
        for variable in self.variables:
            name = variable.name if type(variable) is sp.Symbol else ""
            quantity = model.quantities.get(name)
            if not quantity or variable == quantity.handle or expr.has(variable):
                continue
            if named_in(expr) & {name, *hiding(model, {name})}:
                raise Slip(f"this Symbol is not the declared {name}. Use t[{name!r}]")


def formulas_in(value: object) -> list[sp.Basic]:
    """The expressions with symbols in an argument; of a mapping, only the keys."""
    if isinstance(value, sp.NDimArray):
        return formulas_in(value.tolist())
    if isinstance(value, (*_SEQUENCES, dict, sp.Dict, sp.MatrixBase)):
        return [formula for item in value for formula in formulas_in(item)]
    if isinstance(value, partial | methodcaller):
        return formulas_in(value.__reduce__())
    return [value] if isinstance(value, sp.Basic) and references_in(value) else []


def _pairs(arguments: list[object]) -> list[tuple[object, object]]:
    """Those of a substitution, which takes `old, new`, a mapping or a list of pairs."""
    old, new, *_ = [*arguments, None, None]
    if isinstance(old, dict | sp.Dict):
        return list(old.items())
    if isinstance(old, _SEQUENCES):
        return [(x[0], x[1]) for x in old if isinstance(x, list | tuple | sp.Tuple) and len(x) == 2]
    return [(old, new)]


def _refuse_slope_of_value(model: Model, expr: sp.Expr, variables: list[sp.Basic]) -> None:
    """`M(0).diff(x)` is 0, and is meant as the slope at 0."""
    calls = (part for part in references_in(expr) if isinstance(part, AppliedUndef))
    for call in calls if not expr.is_Matrix else ():
        own = model.quantities[call.name].of if call.name in model.quantities else ()
        for x, place in zip(own, call.args, strict=False):
            kinds = {model.quantities[s].kind for s in named_in(place) & model.quantities.keys()}
            if x in variables and not expr.has(x) and "coordinate" not in kinds:
                function = call.func(*own)
                raise Slip(
                    f"{call} does not vary with {x}, so its derivative is 0. For the slope there, "
                    f"differentiate first: {function}.diff({x}).subs({x}, {place})"
                )


def _refuse_entries(expr: sp.Basic, entries: list[sp.Indexed]) -> None:
    for total in expr.atoms(ExprWithLimits) if entries else ():
        summed = {x.base for x in total.atoms(sp.Indexed) if x.has(*total.variables)}
        for entry in entries:
            if entry.base in summed and not entry.has(*total.variables):
                raise Slip(
                    f"{entry} cannot be replaced inside {total}. "
                    "Define the changed array with a Piecewise, and sum that"
                )


def _is_same(model: Model, old: sp.Basic, new: object) -> bool:
    """Whether `new` is `old` by the definitions, as 4 EJ β⁴ is k if β is defined that way."""
    if not isinstance(old, sp.Expr) or not isinstance(new, sp.Expr):
        return False
    between = hiding(model, named_in(old), solved=False)
    if not between & named_in(new):
        return bool(old == new)
    return bool(sp.expand(opened(model, new, between) - old) == 0)


def _has_terms(expr: sp.Basic, symbols: set[str]) -> bool:
    """Whether a formula is made of whole powers of these quantities."""
    if isinstance(expr, REFERENCES) or not named_in(expr) & symbols:
        return True
    if isinstance(expr, sp.Pow):
        whole = expr.exp.is_Integer and (expr.exp > 0 or not expr.base.is_Add)
        return whole and _has_terms(expr.base, symbols)
    return isinstance(expr, sp.Add | sp.Mul) and all(_has_terms(x, symbols) for x in expr.args)


def _mapped(change: Callable[[sp.Basic], sp.Basic], value: object) -> object:
    if isinstance(value, _ARRAYS):
        changed = value.applyfunc(change)
    elif isinstance(value, list | tuple | set):
        changed = type(value)(_mapped(change, item) for item in value)
    else:
        changed = change(value) if isinstance(value, sp.Basic) else value
    return value if changed == value else changed
