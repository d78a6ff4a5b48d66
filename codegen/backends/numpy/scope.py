"""The place in the generated code where a formula is printed, and what is known there."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import singledispatch
from typing import Any, NamedTuple

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from thrustline._base.errors import DerivationError
from thrustline.codegen.analysis.ranges import is_fixed_count, never_negative
from thrustline.codegen.analysis.rounding import size_of_terms
from thrustline.vocabulary._formulas import references_in, symbol_of, symbols_in
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Step

from .names import Names


class Binding(IntEnum):
    """How tightly a piece of code holds together."""

    COMPARISON = 0
    SUM = 1
    PRODUCT = 2
    POWER = 3
    ATOM = 4


class Code(NamedTuple):
    text: str
    binding: Binding = Binding.ATOM

    def at(self, binding: Binding) -> str:
        """The text, in brackets unless it holds at least this tightly."""
        return self.text if self.binding >= binding else f"({self.text})"


class Range(NamedTuple):
    variable: sp.Symbol
    first: sp.Expr
    last: sp.Expr

    @property
    def size(self) -> sp.Expr:
        return self.last - self.first + 1


@dataclass(frozen=True)
class Scope:
    """Formulas print to expressions, and add to `lines` the statements that those need."""

    model: Model
    names: Names
    step: Step
    hint: str  # the stem of temporaries
    lines: list[str]
    indices_used: set[str]
    axes: tuple[Range, ...] = ()  # of the arrays here, from the left; the batch comes last
    loops: tuple[Range, ...] = ()  # indices that are Python integers here
    bound: dict[sp.Expr, str] = field(default_factory=dict)  # loop variables and arguments
    arguments: tuple[str, ...] = ()  # arrays with any number of axes, inside a function
    guarded: bool = False  # an index out of range may be in a branch that is not taken
    varying: frozenset[str] = frozenset()  # what changes from pass to pass of a loop
    before: list[str] | None = None  # the statements ahead of that loop
    known: dict[sp.Basic, Code] = field(default_factory=dict)
    repeated: set[sp.Basic] = field(default_factory=set)
    stored: dict[str, Code] = field(default_factory=dict)  # by code, which holds for any axes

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

    def code(self, expr: sp.Basic) -> Code:
        if expr not in self.known:
            if self.is_invariant(expr) and _worth_naming(expr):
                outside = self.ahead_of_loop()
                self.known[expr] = outside.keep(render(expr, outside), f"{self.hint}_fixed")
            elif expr in self.repeated:
                self.known[expr] = self.keep(render(expr, self), self._name_for(expr))
            else:
                return render(expr, self)
        return self.known[expr]

    def text(self, expr: sp.Basic) -> str:
        return self.code(expr).text

    def count(self, expr: sp.Expr) -> str:
        """A whole number as a Python integer."""
        plain = all(
            isinstance(part, sp.Add | sp.Mul | sp.Integer | sp.Symbol)
            for part in sp.preorder_traversal(expr)
        )
        text = self.inner(before=None).text(expr)
        return text if plain else f"round(1.0 * ({text}))"

    def number(self, expr: sp.Expr) -> Code:
        """Code that is sure to be NumPy's, whose arithmetic gives NaN where Python's raises."""
        return Code(f"np.float64({self.text(expr)})") if self.is_plain(expr) else self.code(expr)

    def sized(self, *exprs: sp.Expr) -> str:
        """The last argument of a kernel that allows for rounding, if terms of these can cancel."""
        size = size_of_terms(self.model, *exprs)
        return "" if size is None else f", {replace(self, guarded=True).text(size)}"

    def keep(self, code: Code, wish: str) -> Code:
        if code.text.isidentifier():
            return code
        if code.text not in self.stored:
            name = self.names.fresh(wish)
            self.lines.append(f"{name} = {code.text}")
            self.stored[code.text] = Code(name)
        return self.stored[code.text]

    def once(self, expr: sp.Basic, text: str, wish: str) -> str:
        """A name for `text`, which is made of `expr`, shared with the steps that follow."""
        where = self.ahead_of_loop() if self.is_invariant(expr) else self
        return where.keep(Code(text), wish).text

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
        """Whether a formula holds only Python numbers: constants, sizes and loop counters."""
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

    def binding(self, variable: sp.Expr) -> str:
        """A name for a variable that is bound here, and hides none that is still in use."""
        name = self.names.of[symbol_of(variable)]
        return self.names.fresh(name) if name in self.bound.values() else name

    def mistake(self, cause: str) -> DerivationError:
        return self.step.mistake(cause)

    def _name_for(self, expr: sp.Basic) -> str:
        if isinstance(expr, AppliedUndef):
            simple = [
                self.text(a) for a in expr.args if a.is_Symbol and self.text(a).isidentifier()
            ]
            return "_".join([self.names.of[expr.name], *(simple or ["at"])])
        return f"{self.hint}_part"


def _worth_naming(expr: sp.Basic) -> bool:
    if isinstance(expr, sp.Mul) and expr.args[0] == -1 and len(expr.args) == 2:
        return False
    if isinstance(expr, sp.Pow) and expr.exp.is_negative:
        return False  # it prints as part of a division
    if expr.is_Atom or isinstance(expr, sp.Indexed | sp.Tuple) or not isinstance(expr, sp.Expr):
        return False
    return not expr.is_number and not (expr.is_integer and isinstance(expr, sp.Add))


@singledispatch
def render(expr: sp.Basic, scope: Scope) -> Code:
    """The code of one node. The modules beside this one register the kinds that they print."""
    raise scope.mistake(
        f"{type(expr).__name__} cannot be printed as NumPy code, in {expr}. "
        "docs/vocabulary.md lists the functions that can"
    )
