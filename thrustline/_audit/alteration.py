"""A derivation made wrong on purpose: other formulas, and other results from its solver."""

import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import (
    BoundaryValue,
    Definition,
    Nonlinear,
    Root,
    Statement,
    Step,
    System,
)


@dataclass(frozen=True)
class Alteration:
    """Each value grows by between `size` and twice that, as a share of itself."""

    size: sp.Rational
    strong: bool  # it changes the ratio of two solutions too
    only: frozenset[str] = frozenset()  # if any are named, just these quantities, by a mere factor

    def of_model(self, model: Model) -> Model:
        steps = {step: self._step(step) for step in model.steps}
        definitions = {s: self._definition(model, step) for s, step in model.definitions.items()}
        steps |= {model.definitions[symbol]: step for symbol, step in definitions.items()}
        return replace(model, steps=[steps[s] for s in model.steps], definitions=definitions)

    def of_results(self, results: object, path: str) -> object:
        """`results` with every real number in it changed, each by a factor that its `path` sets."""
        if self.only:
            return results
        if isinstance(results, float | np.ndarray):
            if np.asarray(results).dtype.kind != "f":
                return results
            factor = float(self._factor(path))
            return results * factor if np.any(results) else results + factor
        if isinstance(results, Mapping):
            return {key: self.of_results(its, f"{path}.{key}") for key, its in results.items()}
        if type(results) in (list, tuple):
            assert isinstance(results, list | tuple)
            return type(results)(self.of_results(item, path) for item in results)
        if results is None or isinstance(results, str | int | tuple | np.generic):
            return results
        return _Altered(results, lambda part, name: self.of_results(part, f"{path}.{name}"))

    def _factor(self, name: str) -> sp.Rational:
        return 1 + self.size * (1 + sp.Rational(zlib.crc32(name.encode()) % 99_991, 99_991))

    def _definition(self, model: Model, step: Definition) -> Definition:
        if self.only and step.name not in self.only:
            return step
        quantity = model.quantities[step.name]
        if step.reference.is_integer:
            formula = step.expr + 1
        else:
            # The slope takes away any symmetry that a constant factor would keep.
            slope = 0 if self.only else self.size * sp.Add(*quantity.over, *quantity.of) / 1000
            formula = (step.expr if step.expr != 0 else 1) * (self._factor(step.name) + slope)
        return replace(step, stated=formula, derived=formula, expr=formula)

    def _step(self, step: Step) -> Step:
        def altered(equation: sp.Eq) -> sp.Eq:
            right = equation.rhs * (1 + self.size) + self.size
            return sp.Eq(equation.lhs, right, evaluate=False)

        if self.only and self.only.isdisjoint(step.gives):
            return step
        if isinstance(step, System | Nonlinear):
            return replace(step, equations=tuple(map(altered, step.equations)))
        if isinstance(step, BoundaryValue):
            equations = tuple(map(altered, step.equations))
            return replace(
                step, equations=equations, conditions=tuple(map(altered, step.conditions))
            )
        if isinstance(step, Statement | Root):
            return replace(step, equation=altered(step.equation))
        return step


class _Altered:
    """Stands for an object, and alters whatever is taken from it."""

    def __init__(self, real: object, alter: Callable[[object, object], object]) -> None:
        self.__real, self.__alter = real, alter

    def __getattr__(self, name: str) -> object:
        return self.__alter(getattr(self.__real, name), name)

    def __getitem__(self, key: object) -> object:
        return self.__alter(self.__real[key], key)  # type: ignore[index]

    def __call__(self, *arguments: object, **named: object) -> object:
        return self.__alter(self.__real(*arguments, **named), "")  # type: ignore[operator]

    def __iter__(self) -> Iterator[object]:
        return (self.__alter(item, "") for item in self.__real)  # type: ignore[attr-defined]
