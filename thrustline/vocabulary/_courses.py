"""What a published array is between its entries."""

from dataclasses import dataclass, field

import sympy as sp

from ._origin import Origin


@dataclass(frozen=True)
class Course:
    """A `formula` and its position `at`, while a coordinate runs from `first` to `last`.

    An index that is free in them runs over its own range, panel by panel.
    """

    formula: sp.Expr
    at: sp.Expr
    coordinate: sp.Expr
    first: sp.Expr
    last: sp.Expr
    origin: Origin = field(compare=False)

    @property
    def parts(self) -> tuple[sp.Expr, ...]:
        return self.formula, self.at, self.first, self.last
