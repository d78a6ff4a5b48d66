"""One memory for all sample bridges of a model, so that no integral is done twice."""

import copy
import math
from collections.abc import Callable, Hashable, Mapping

import mpmath

from thrustline.codegen.analysis.evaluate import Evaluator, Number
from thrustline.codegen.analysis.formulas import formulas_of
from thrustline.vocabulary._model import Model, symbols_in

DOUBLE = 15  # so many digits are worked in the machine's own floats


class _Floats(mpmath.FPContext):
    _mp = mpmath.mp
    acosh, asinh, atanh = map(staticmethod, (math.acosh, math.asinh, math.atanh))
    isfinite = staticmethod(math.isfinite)


class Memory:
    """Files each value under the given values that it rests on, and under no others."""

    def __init__(self, model: Model, digits: int) -> None:
        self._model, self._root = model, Evaluator(model, {}, digits=digits)
        if digits == DOUBLE:
            self._root.mp = _Floats()
        self._values: dict[Hashable, dict[tuple[Number, ...], Number]] = {}
        self._marks: dict[Hashable, int] = {}  # numbered, as formulas are slow to hash and compare
        self._uses: dict[str, set[str]] = {}
        for step in model.steps:
            used = symbols_in(*(formula for formula, _ in formulas_of(model, step)))
            self._uses |= dict.fromkeys(step.gives, used)

    def evaluator(
        self,
        seed: int,
        known: Mapping[str, Callable[..., Number]],
        given: Mapping[str, tuple[Hashable, set[str]]],
    ) -> Evaluator:
        """`given` has, for each quantity that is set, a mark of its value and what it uses."""
        users: dict[str, list[str]] = {}
        for symbol, quantity in self._model.quantities.items():
            used = given[symbol][1] if symbol in given else self._uses.get(symbol, set())
            shape = {index.name for index in quantity.over}
            shape |= symbols_in(*quantity.limits) if quantity.limits else set()
            for other in used | shape:
                users.setdefault(other, []).append(symbol)
        marks: dict[str, set[int]] = {symbol: set() for symbol in self._model.quantities}
        for symbol, (rule, _) in given.items():
            reached, mark = [symbol], self._marks.setdefault((symbol, rule), len(self._marks))
            for user in reached:  # grows as users are found
                if mark not in marks[user]:
                    marks[user].add(mark)
                    reached += users.get(user, ())
        evaluator = copy.copy(self._root)
        evaluator._known = dict(known)
        evaluator._memory = {
            symbol: self._values.setdefault((seed, symbol, frozenset(its)), {})
            for symbol, its in marks.items()
        }
        return evaluator
