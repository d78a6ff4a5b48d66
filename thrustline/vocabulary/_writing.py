"""What all the words of `Theory` do to the formulas that they are given."""

import string
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import sympy as sp
from sympy.core.function import UndefinedFunction

from ._calculus import released, worked_out
from ._declarations import Declarations
from ._forms import Written
from ._origin import Origin, origin_of_call
from ._pen import current_pen
from ._primes import prime_forms
from ._steps import (
    Message,
)


class Writing(Declarations):
    """Checks formulas, does their calculus, and notes where a step stands."""

    _section = ""
    _worked = True

    def section(self, heading: str) -> None:
        """Put the steps that follow under a heading."""
        self._section = heading

    @contextmanager
    def unworked(self, when: bool = True) -> Iterator[None]:
        """Show the steps in this `with` block only in a report of the whole derivation."""
        before = self._worked
        self._worked = before and not when
        try:
            yield
        finally:
            self._worked = before

    def _step(self, name: str, content: Any, says: str, source: str) -> tuple[Any, dict[str, Any]]:
        origin = origin_of_call()
        if replacement := self._model.awaited.pop(name, None):
            content = replacement.make(content)
            says, source = replacement.says, replacement.source
            self._model.replaced.add(name)
            pen = current_pen()
            written = Written(origin.written, pen.take(content) if pen else None)
            origin = Origin(replacement.origin.file, replacement.origin.line, written)
        return content, self._common(name, says, source) | {"origin": origin}

    def _common(self, name: str, says: str, source: str) -> dict[str, Any]:
        origin = origin_of_call()
        prime_forms(origin.written, self._model.solved_functions)
        return {
            "name": name,
            "says": says,
            "source": source,
            "section": self._section,
            "worked": self._worked,
            "origin": origin,
        }

    def _formula(self, name: str, formula: Any) -> sp.Expr:
        if isinstance(formula, sp.IndexedBase):
            self._fail(name, f"{formula} is an array and needs its index")
        if isinstance(formula, UndefinedFunction):
            self._fail(name, f"{formula} is a function and needs its argument, as {formula}(x)")
        if isinstance(formula, bool) or not isinstance(formula, int | float | sp.Expr):
            self._fail(name, f"expected a SymPy expression, not {type(formula).__name__}")
        return sp.S(formula)

    def _computed(self, name: str, formula: object, *, closed_form: bool = False) -> sp.Expr:
        expr = worked_out(self._model, self._formula(name, formula), closed_form=closed_form)
        if closed_form and expr.has(sp.Integral):
            self._fail(name, "SymPy finds no closed form; drop closed_form to use quadrature")
        if expr.has(sp.Order):
            self._fail(name, "a series ends in an order term; drop that with .removeO()")
        return released(expr)

    def _equation(self, name: str, equation: object) -> sp.Eq:
        if not isinstance(equation, sp.Eq):
            self._fail(name, f"expected Eq(left, right), not {equation}")
        return sp.Eq(*(self._computed(name, side) for side in equation.args), evaluate=False)

    def _message(self, name: str, text: str, values: Mapping[str, sp.Symbol]) -> Message:
        parts = [part[1:] for part in string.Formatter().parse(text) if part[1] is not None]
        if {part[0] for part in parts} != set(values) or any(any(part[1:]) for part in parts):
            self._fail(name, "give one value for each plain {placeholder} in the message")
        if not all(isinstance(value, sp.Symbol) for value in values.values()):
            self._fail(name, "a value in a message is a declared single quantity")
        return Message(text, dict(values))
