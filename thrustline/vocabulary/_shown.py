"""Which quantities are shown in the units that they were declared in."""

from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from thrustline._base.sources import DERIVATIONS
from thrustline._base.spec import FieldSpec, InputSpec, ResultSpec
from thrustline._base.units.declared import is_coherent

from ._model import Model, Quantity

Item = TypeVar("Item", Quantity, InputSpec, FieldSpec, ResultSpec)


def settle_shown_units(model: Model) -> None:
    """A derivation wholly in coherent SI leaves the units to the reader, as a built-in one does."""
    coherent = all(is_coherent(q.shown) for q in model.quantities.values() if q.shown)
    left = {
        symbol
        for symbol, quantity in model.quantities.items()
        if coherent or DERIVATIONS in Path(quantity.origin.file).parents
    }

    def settle(items: dict[str, Item]) -> None:
        for key, item in items.items():
            if item.symbol in left or coherent:
                items[key] = replace(item, unit=str(item.unit))

    settle(model.quantities)
    settle(model.inputs)
    settle(model.results)
    for load in model.loads.values():
        settle(load.fields)
