"""What a solver says of a design, and the solution that holds it."""

from bisect import bisect_right
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .array import Array


class Notice(NamedTuple):
    """Bad input (status 2, in `key`), no valid solution (1) or a warning (0).

    Each `{name}` in `text` stands for `values[name]`, a number with its SI unit.
    """

    status: int
    key: str
    text: str
    values: Mapping[str, tuple[Array, str]]

    def __str__(self) -> str:
        shown = {k: f"{x:.6g} {unit}".removesuffix(" 1") for k, (x, unit) in self.values.items()}
        return (f"{self.key}: " if self.key else "") + self.text.format_map(shown)


class BadInput(ValueError):
    """An input that no design of the batch can use. `key` names it and `cause` says why."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(f"{key}: {cause}")
        self.key, self.cause = key, cause

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        return type(self), (self.key, self.cause)


class Solution:
    """Each result is an attribute, and an entry of `results`, with the batch's axes first.

    `status` is 0 for a solved design, 1 where there is no valid solution and 2 for bad input.
    Such designs have NaN for every result, and `notices` says why.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.results: dict[str, Array] = {}
        self.status: Array = 0
        self._shape = shape
        self._starts: list[int] = []
        self._runs: list[Any] = []  # with the notices of the block that starts there
        self._steps: dict[Any, Any] = {}  # the values of a single design, by symbol

    def __getattr__(self, name: str) -> Array:
        try:
            return self.__dict__["results"][name]
        except KeyError:
            raise AttributeError(f"{name} is not among the results computed") from None

    def __getstate__(self) -> dict[str, Any]:  # for functions
        return vars(self) | {"_steps": {}}  # which hold local functions

    def notices(self, *design: int) -> list[Notice]:
        """Why the design at this place in the batch failed, or else its warnings."""
        try:
            number = int(np.ravel_multi_index(design, self._shape)) if self._shape else 0
        except (TypeError, ValueError):
            raise BadInput("design", f"{design} is no place in a batch of {self._shape}") from None
        block = bisect_right(self._starts, number) - 1
        place = number - self._starts[block]

        def own(value: Array) -> Array:
            return np.ravel(value)[place if np.size(value) > 1 else 0].item()

        found = [
            notice._replace(values={k: (own(v), unit) for k, (v, unit) in notice.values.items()})
            for where, notice in self._runs[block].notices
            if own(where)
        ]
        return [max(found, key=lambda x: x.status)] if any(x.status for x in found) else found
