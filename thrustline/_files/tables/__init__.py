"""Reading and writing CSV files and workbooks, a row at a time."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

MOST_ROWS = 2_000_000
MOST_COLUMNS = 1000
LARGEST_FILE = 300 * 10**6

Row = list[Any]
# How much a row looks like the header: 1 or more for each name that it knows, 0 if it cannot be.
Score = Callable[[list[str]], float]


class Figures(str):
    """A workbook's number as its format shows it, such as `30 %`, always with a decimal point."""


@dataclass(frozen=True)
class Flagged:
    """A cell with the cause why its value is in doubt, or cannot be used at all."""

    value: object
    cause: str
    usable: bool = False

    def __str__(self) -> str:
        return str(self.value)


class FlaggedRow(Row):
    """Likewise, a whole row."""

    def __init__(self, cells: Iterable[object], cause: str, usable: bool = False) -> None:
        super().__init__(cells)
        self.cause, self.usable = cause, usable


class Remarks:
    """The warnings about a table, each with the first few places that it holds for."""

    def __init__(self) -> None:
        self._places: dict[str, list[str]] = {}

    def add(self, text: str, place: object = "") -> None:
        places = self._places.setdefault(text, [])
        if place and len(places) <= 8:
            places.append(str(place)[:60] if len(places) < 8 else "and more")

    def texts(self) -> list[str]:
        return [f"{text}: {', '.join(at)}" if at else text for text, at in self._places.items()]
