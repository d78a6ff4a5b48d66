"""One memory for all sample bridges of a model, so that no integral is done twice."""

from collections.abc import Callable, Hashable, Mapping

from thrustline.codegen.analysis.evaluate import Evaluator, Number
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._model import Model

DOUBLE = 15  # so many digits are worked in the machine's own floats


class Memory:
    """Files each value under the given values that it rests on, and under no others."""

    def __init__(self, model: Model, digits: int) -> None:
        self._model = model
        self._root = Evaluator(model, {}, digits=None if digits == DOUBLE else digits)
        self._values: dict[Hashable, dict[tuple[Number, ...], Number]] = {}
        self._marks: dict[Hashable, int] = {}  # numbered, as formulas are slow to hash and compare

    def evaluator(
        self,
        seed: int,
        known: Mapping[str, Callable[..., Number]],
        given: Mapping[str, tuple[Hashable, set[str]]],
    ) -> Evaluator:
        """`given` has, for each quantity that is set, a mark of its value and what it uses."""
        quantities = self._model.quantities
        graph = self._model.graph().replacing(
            {s: used | symbols_in(*quantities[s].over) for s, (_, used) in given.items()}
        )
        marks: dict[str, set[int]] = {symbol: set() for symbol in quantities}
        for symbol, (rule, _) in given.items():
            mark = self._marks.setdefault((symbol, rule), len(self._marks))
            for user in graph.ahead([symbol]):
                marks[user].add(mark)
        memory = {
            symbol: self._values.setdefault((seed, symbol, frozenset(its)), {})
            for symbol, its in marks.items()
        }
        return self._root.remembering(known, memory)
