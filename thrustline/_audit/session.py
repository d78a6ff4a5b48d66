"""What all entries of one audit share: derived models, notation and findings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from thrustline._base.sources import Source
from thrustline._base.spec import Choice, spell
from thrustline.codegen.analysis.derive import derive
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._steps import Definition

from .comparing.numeric import Comparer
from .findings import Outcome
from .ledger import Ledger

Progress = Callable[[str], None]
_Key = tuple[Source, frozenset[tuple[str, str]]]


@dataclass
class Models:
    """Derives each theory once for each set of assumptions, whatever its dimensions."""

    _derived: dict[_Key, Model] = field(default_factory=dict)

    def get(self, source: Source, assumptions: Mapping[str, Choice] | None = None) -> Model:
        if not assumptions:
            key: _Key = (source, frozenset())
        else:
            usual = {n: spell(a.value) for n, a in self.get(source).assumptions.items()}
            spelled = {name: spell(choice) for name, choice in assumptions.items()}
            key = (source, frozenset(spelled.items() - usual.items()))
        if key not in self._derived:
            self._derived[key] = derive(source, dict(sorted(key[1])), dimensions=False)
        return self._derived[key]

    def of(self, source: Source) -> list[Model]:
        """Those derived so far, the defaults first."""
        return [model for (its, _), model in self._derived.items() if its == source]


@dataclass
class Session:
    theory: str
    outcome: Outcome
    models: Models
    progress: Progress
    folder: Path
    comparer: Comparer = field(default_factory=Comparer)
    notation: dict[str, Quantity] = field(default_factory=dict)
    definitions: dict[str, Definition] = field(default_factory=dict)
    ranges: dict[str, tuple[Any, Any]] = field(default_factory=dict)
    consulted: dict[int, Model] = field(default_factory=dict)
    ledger: Ledger = field(default_factory=Ledger)
    _extended: dict[int, Model] = field(default_factory=dict)

    def declare(self, quantity: Quantity) -> None:
        """Add a symbol of the printed notation. Declaring one again starts it afresh."""
        symbol = quantity.symbol
        if earlier := self.notation.pop(symbol, None):
            self.definitions.pop(symbol, None)
            self.ranges.pop(symbol, None)
            for model in self._extended.values():
                if model.quantities.get(symbol) is earlier:
                    del model.quantities[symbol]
                    model.definitions.pop(symbol, None)
        self.notation[symbol] = quantity

    def with_notation(self, model: Model) -> Model:
        """A copy of the model that knows the notation too. Its own symbols take precedence."""
        if id(model) not in self._extended:
            self._extended[id(model)] = replace(
                model, quantities=dict(model.quantities), definitions=dict(model.definitions)
            )
        extended = self._extended[id(model)]
        for symbol, quantity in self.notation.items():
            if symbol not in model.quantities:
                extended.quantities[symbol] = quantity
                if symbol in self.definitions:
                    extended.definitions[symbol] = self.definitions[symbol]
        return extended
