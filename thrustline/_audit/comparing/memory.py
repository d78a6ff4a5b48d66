"""One memory for all entries of an audit, so that no integral is done twice."""

from collections.abc import Hashable, Mapping

from thrustline.codegen.analysis.evaluate import Memory as Values
from thrustline.codegen.analysis.evaluate import Number
from thrustline.vocabulary._model import Model

from .probe import Meter, Probe
from .setting import Setting

Shelves = Mapping[str, tuple[int, tuple[str, ...]]]  # by symbol: its number, and the axes behind it


class Memory:
    """Files each value under the given values that it rests on, and under no others."""

    def __init__(self) -> None:
        self.meter = Meter()
        self._probes: dict[tuple[int, int], Probe] = {}
        self._values: dict[Hashable, dict[tuple[Number, ...], Number]] = {}
        self._numbers: dict[Hashable, int] = {}  # as formulas are slow to hash and compare

    def probe(self, model: Model, digits: int) -> Probe:
        if (id(model), digits) not in self._probes:
            self._probes[id(model), digits] = Probe(model, digits, self.meter)
        return self._probes[id(model), digits]

    def shelves(self, setting: Setting, symbols: list[str], axes: Mapping[str, str]) -> Shelves:
        """Where to file these quantities. `axes` gives the symbol that each axis sets."""
        quantities, rules = setting.model.quantities, {}
        for symbol in symbols:
            rule = setting.where.get(symbol, setting.ranges.get(symbol))
            spec = setting.model.inputs.get(quantities[symbol].name)
            if rule is None and spec and spec.length_of:
                rule = setting.where.get(setting.model.inputs[spec.length_of].symbol)
            loads = setting.loads if quantities[symbol].kind == "load" else None
            rules[symbol] = self._number((symbol, quantities[symbol].unit, _frozen([rule, loads])))
        shelves = {}
        for symbol in symbols:
            behind = setting.symbols_behind(symbol)
            marks = frozenset(rules.get(other) for other in behind)
            keys = tuple(key for key, its in axes.items() if its in behind or not its)
            shelves[symbol] = self._number((id(setting.model), symbol, marks, keys)), keys
        return shelves

    def values(self, shelves: Shelves, picks: Mapping[str, float], digits: int) -> Values:
        return {
            symbol: self._values.setdefault((number, digits, *map(picks.get, keys)), {})
            for symbol, (number, keys) in shelves.items()
        }

    def _number(self, key: Hashable) -> int:
        return self._numbers.setdefault(key, len(self._numbers))


def _frozen(part: object) -> Hashable:
    if isinstance(part, Mapping):
        return _frozen(list(part.items()))
    return (type(part), *map(_frozen, part)) if isinstance(part, list | tuple) else part
