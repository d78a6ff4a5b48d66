"""What a solver says of a design."""

from collections.abc import Mapping
from typing import NamedTuple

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
