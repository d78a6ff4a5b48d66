"""The loads of one kind, as a derivation sees them."""

from typing import TYPE_CHECKING, Any

import sympy as sp

from thrustline._base.spec import FieldSpec

LoadField = FieldSpec


class Loads:
    """Each key of the load is an attribute, such as `point.force`; `from` is spelled `from_`."""

    def __init__(self, limits: tuple[sp.Symbol, Any, Any], fields: dict[str, sp.Indexed]) -> None:
        self._limits = limits
        for key, reference in fields.items():
            setattr(self, "from_" if key == "from" else key, reference)

    def sum(self, term: Any) -> sp.Expr:
        """The sum of `term` over the loads of this kind, which is 0 if a case has none."""
        return sp.Sum(term, self._limits) if term != 0 else sp.S.Zero

    if TYPE_CHECKING:

        def __getattr__(self, key: str) -> Any: ...
