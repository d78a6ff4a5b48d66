"""The place in a program where a formula is lowered, and what is known there."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import singledispatch
from typing import Any, NamedTuple

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from thrustline._base.errors import DerivationError
from thrustline.codegen.analysis.growth import Growth
from thrustline.codegen.analysis.ranges import is_fixed_count, never_negative
from thrustline.codegen.analysis.rounding import size_of_terms
from thrustline.vocabulary._formulas import references_in, symbol_of, symbols_in
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Step

from .names import Names
from .program import Let, Name, Statement, Value, call, value_of


class Range(NamedTuple):
    variable: sp.Symbol
    first: sp.Expr
    last: sp.Expr

    @property
    def size(self) -> sp.Expr:
        return self.last - self.first + 1


@dataclass(frozen=True)
class Scope:
    """Formulas become values, and add to `lines` the statements that those need."""

    model: Model
    growth: Growth
    names: Names
    step: Step
    hint: str  # the stem of temporaries
    lines: list[Statement]
    axes: tuple[Range, ...] = ()  # of the arrays here, from the left; the batch comes last
    loops: tuple[Range, ...] = ()  # indices that are loop counters here
    bound: dict[sp.Expr, Name] = field(default_factory=dict)  # loop variables and arguments
    arguments: tuple[Name, ...] = ()  # arrays with any number of axes, inside a function
    guarded: bool = False  # an index out of range may be in a branch that is not taken
    varying: frozenset[str] = frozenset()  # what changes from pass to pass of a loop
    before: list[Statement] | None = None  # the statements ahead of that loop
    known: dict[sp.Basic, Value] = field(default_factory=dict)
    repeated: set[sp.Basic] = field(default_factory=set)
    stored: dict[Value, Name] = field(default_factory=dict)  # these hold for any axes

    def inner(self, **changes: Any) -> "Scope":
        """A scope inside this one, where what was computed here may have another meaning."""
        return replace(self, known={}, repeated=set(), **changes)

    def block(self, **changes: Any) -> "Scope":
        """An inner scope with statements of its own, as in a function or a loop."""
        return self.inner(lines=[], before=None, stored={}, **changes)

    def ahead_of_loop(self) -> "Scope":
        """This scope, writing before its loop, for what is the same in every pass."""
        assert self.before is not None
        return replace(self, lines=self.before, before=None)

    def value(self, expr: sp.Basic) -> Value:
        if expr not in self.known:
            if self.is_invariant(expr) and _worth_naming(expr):
                outside = self.ahead_of_loop()
                self.known[expr] = outside.keep(lower(expr, outside), f"{self.hint}_fixed")
            elif expr in self.repeated:
                self.known[expr] = self.keep(lower(expr, self), self._name_for(expr))
            else:
                return lower(expr, self)
        return self.known[expr]

    def name(self, symbol: str) -> Name:
        return Name(self.names.of[symbol])

    def fresh(self, wish: str) -> Name:
        return Name(self.names.fresh(wish))

    def let(self, target: object, value: Value) -> None:
        self.lines.append(Let(value_of(target), value))

    def over(self, *indices: sp.Symbol) -> "Scope":
        """An inner scope whose arrays run along these indices."""
        axes = tuple(Range(index, *self.model.limits_of(index)) for index in indices)
        return self.inner(axes=axes) if axes else self

    def count(self, expr: sp.Expr) -> Value:
        """A whole number as an integer."""
        plain = all(
            isinstance(part, sp.Add | sp.Mul | sp.Integer | sp.Symbol)
            for part in sp.preorder_traversal(expr)
        )
        value = self.inner(before=None).value(expr)
        return value if plain else call("integer", value)

    def number(self, expr: sp.Expr) -> Value:
        """A value that is sure to be a float, whose arithmetic gives NaN and never raises."""
        return call("float", self.value(expr)) if self.is_plain(expr) else self.value(expr)

    def sized(self, *exprs: sp.Expr) -> list[Value]:
        """The last argument of a kernel that allows for rounding, if terms of these can cancel."""
        size = size_of_terms(self.model, *exprs)
        return [] if size is None else [replace(self, guarded=True).value(size)]

    def keep(self, value: Value, wish: str) -> Name:
        if isinstance(value, Name):
            return value
        if value not in self.stored:
            self.stored[value] = self.fresh(wish)
            self.let(self.stored[value], value)
        return self.stored[value]

    def once(self, expr: sp.Basic, value: Value, wish: str) -> Name:
        """A name for `value`, which is made of `expr`, shared with the steps that follow."""
        return (self.ahead_of_loop() if self.is_invariant(expr) else self).keep(value, wish)

    def notice_repeats(self, exprs: Iterable[sp.Basic]) -> None:
        """Have what occurs more than once in these formulas computed once."""
        seen: Counter[sp.Basic] = Counter()
        waiting = list(exprs)
        while waiting:
            part = waiting.pop()
            seen[part] += 1
            if seen[part] == 1 and not isinstance(part, ExprWithLimits | sp.Indexed):
                waiting += part.args
        self.repeated.update(p for p, times in seen.items() if times > 1 and _worth_naming(p))

    def is_invariant(self, expr: sp.Basic) -> bool:
        return self.before is not None and not self.varying & symbols_in(expr)

    def is_plain(self, expr: sp.Basic) -> bool:
        """Whether a formula holds only constants, sizes and loop counters."""
        counters = {loop.variable for loop in self.loops}
        return not expr.has(ExprWithLimits) and all(
            part in counters or is_fixed_count(self.model, part) for part in references_in(expr)
        )

    def never_negative(self, expr: sp.Expr) -> bool:
        """Whether a plain, linear formula is provably at least 0 in every pass of the loops."""
        corners = [expr]
        for variable, *ends in reversed(self.loops):
            if not all(sp.diff(corner, variable).is_number for corner in corners):
                return False
            corners = list({corner.xreplace({variable: e}) for corner in corners for e in ends})
        return all(never_negative(self.model, corner) for corner in corners)

    def axis_of(self, variable: sp.Basic) -> int | None:
        """The axis along which an index runs here; the innermost, if it is bound twice."""
        if variable in self.bound:
            return None
        return next((n for n, axis in enumerate(self.axes) if axis.variable == variable), None)

    def binding(self, variable: sp.Expr) -> Name:
        """A name for a variable that is bound here, and hides none that is still in use."""
        name = self.name(symbol_of(variable))
        return self.fresh(name.text) if name in self.bound.values() else name

    def mistake(self, cause: str) -> DerivationError:
        return self.step.mistake(cause)

    def _name_for(self, expr: sp.Basic) -> str:
        if isinstance(expr, AppliedUndef):
            given = (self.value(argument) for argument in expr.args if argument.is_Symbol)
            simple = [value.text for value in given if isinstance(value, Name)]
            return "_".join([self.names.of[expr.name], *(simple or ["at"])])
        return f"{self.hint}_part"


def _worth_naming(expr: sp.Basic) -> bool:
    if isinstance(expr, sp.Mul) and expr.args[0] == -1 and len(expr.args) == 2:
        return False
    if isinstance(expr, sp.Pow) and expr.exp.is_negative:
        return False  # it becomes part of a division
    if expr.is_Atom or isinstance(expr, sp.Indexed | sp.Tuple) or not isinstance(expr, sp.Expr):
        return False
    return not expr.is_number and not (expr.is_integer and isinstance(expr, sp.Add))


@singledispatch
def lower(expr: sp.Basic, scope: Scope) -> Value:
    """The value of one node. The modules beside this one register the kinds that they lower."""
    if isinstance(expr, sp.Derivative | sp.Subs | sp.DiracDelta):
        raise scope.mistake(
            f"the derivative of a jump or an extreme has no formula, in {expr}. Differentiate "
            "each smooth branch by itself, and choose among the derivatives with a Piecewise"
        )
    raise scope.mistake(
        f"{type(expr).__name__} cannot be printed as code, in {expr}. "
        "docs/formulas.md lists the functions that can"
    )
