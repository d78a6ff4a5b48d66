"""The greatest and least value of a result along the whole structure."""

from dataclasses import dataclass
from typing import Literal, Protocol

from .kernels.array import Array
from .units import DisplayUnits

Side = Literal["max", "min"]
SIDES: tuple[Side, Side] = ("max", "min")


class Placed(Protocol):
    def describe(self, units: DisplayUnits | None = None) -> str: ...


@dataclass(frozen=True)
class Extremes:
    """In SI, with their positions, and what the theory leaves out between its points.

    Of a batch they are arrays. Under a live load each has its placement.
    """

    max: Array
    min: Array
    max_at: Array
    min_at: Array
    left_out: str = ""
    max_placement: Placed | None = None
    min_placement: Placed | None = None

    def side(self, side: Side) -> tuple[Array, Array, Placed | None]:
        """The value, its position, and where the live load stands for it."""
        if side == "max":
            return self.max, self.max_at, self.max_placement
        return self.min, self.min_at, self.min_placement

    def as_json(self) -> dict[str, object]:
        given = {key: value for key, value in vars(self).items() if value not in ("", None)}
        return {key: vars(x) if key.endswith("placement") else x for key, x in given.items()}
