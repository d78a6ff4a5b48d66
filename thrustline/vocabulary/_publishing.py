"""The words of `Theory` that make results of quantities."""

import re
from typing import Any

from thrustline._base.dimensions import PURE, dimension_of_unit
from thrustline._base.spec import (
    ResultSpec,
)

from ._declarations import Declarations


class Publishing(Declarations):
    """Names what a solver hands back."""

    def result(
        self, name: str, quantity: Any, *, along: str | None = None, on_request: bool = False
    ) -> None:
        """Publish a quantity. `along` names the result that holds an array's positions.

        Unless told, that is an earlier result over the same index named `x` or `..._x`.
        A result `on_request` costs nothing until it is asked for.
        """
        self._publish(name, quantity, along, on_request, check=False)

    def check(self, name: str, utilisation: Any) -> None:
        """Publish a single quantity as a check, which fails above 1."""
        self._publish(name, utilisation, None, on_request=False, check=True)

    def _publish(
        self, name: str, handle: Any, along: str | None, on_request: bool, *, check: bool
    ) -> None:
        model = self._model
        self._check_name(name, model.results)
        quantity = model.quantities.get(getattr(handle, "name", ""))
        if quantity is None:
            self._fail(name, f"give {handle} a symbol with t.define first, and publish that")
        if check and (quantity.of or quantity.over or dimension_of_unit(quantity.unit) != PURE):
            self._fail(name, "a check is one pure number, such as the Maximum of force / strength")
        if quantity.of or len(quantity.over) > 1:
            self._fail(name, "a result is one number, or an array of one index")
        if along is None and quantity.over:
            candidates = (
                other
                for other, spec in model.results.items()
                if spec.unit == "m" and model.quantities[spec.symbol].over == quantity.over
            )
            along = next((other for other in candidates if re.search(r"(^|_)x$", other)), None)
        per = self._per(name, quantity.over[0] if quantity.over else None)
        model.results[name] = ResultSpec(
            quantity.symbol, quantity.unit, quantity.meaning, per, along, on_request, check
        )
