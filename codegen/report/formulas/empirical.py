"""An empirical formula with its numbers put in: bare, each in its quantity's declared unit."""

import numpy as np
import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline.codegen.analysis.evaluate import At, Number
from thrustline.codegen.analysis.ordering import Written
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.display import Display, Unit
from thrustline.vocabulary._empirical import in_numbers, takes_degrees
from thrustline.vocabulary._forms import computed

from ..values import Values
from .noise import Noise
from .substitution import Substitution

_BARE = Unit(1, "")


class _Numbers(Values):
    """The same values, as the parts of an empirical formula mean them."""

    def __init__(self, values: Values) -> None:
        vars(self).update(vars(values))
        self._in_si = values

    def meant(self, expr: sp.Basic) -> sp.Basic:
        return in_numbers(self.model, computed(sp.S(expr)))

    def __call__(self, expr: sp.Basic, at: At | None = None) -> Number:
        return self._in_si(self.meant(expr), at)

    def between(self, first: sp.Expr, last: sp.Expr, at: At) -> range:
        return self._in_si.between(self.meant(first), self.meant(last), at)

    def term_values(self, expr: ExprWithLimits, at: At) -> np.ndarray:
        term, places = self.terms_of(expr, at)
        return np.array([self(term, place) for place in places], dtype=float)


class _NoiseOfNumbers(Noise):
    def __init__(self, noise: Noise) -> None:
        self._in_si, self._numbers = noise, _Numbers(noise.values)
        self.model, self.values = noise.model, self._numbers

    def cleaned(self, expr: sp.Basic, at: At) -> float:
        return self._in_si.cleaned(self._numbers.meant(expr), at)

    def size(self, expr: sp.Basic, at: At) -> float:
        return self._in_si.size(self._numbers.meant(expr), at)


class BareSubstitution(Substitution):
    """Only an angle in a circular function keeps its unit, as in sin(30°)."""

    def __init__(self, noise: Noise, display: Display, written: Written, at: At) -> None:
        super().__init__(_NoiseOfNumbers(noise), display, written, at)
        self._angles = Substitution(noise, display, written, at)

    def giving(self, expr: sp.Expr, result: float, unit: Unit | None = None) -> m.Math | None:
        line = super().giving(expr, result, _BARE)
        # A term by itself would be read as a formula of quantities.
        self.abridged.clear()
        self.sampled.clear()
        return line

    def function(self, expr: sp.Basic) -> m.Math:
        if not takes_degrees(self.values.model, computed(expr)):
            return super().function(expr)
        self._angles.figures, self._angles.at = self.figures, self.at
        return self._angles(expr)

    def retyped(self, expr: sp.Basic, at: At, figures: int) -> float:
        if isinstance(expr, sp.Function) and takes_degrees(self.values.model, computed(expr)):
            return self._angles.retyped(expr, at, figures)
        return super().retyped(expr, at, figures)

    def _unit(self, expr: sp.Basic) -> Unit:
        return _BARE
