"""Finding a table's header, and holding each row to the header that stands above it."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain

from thrustline._base.typed_text import folded
from thrustline._base.units.reading import is_unit

from . import MOST_COLUMNS, FlaggedRow, Remarks, Row, Score

ROWS_ABOVE_HEADER = 100
_HEADER = re.compile(r"([^\[]*(?:\[\d+\][^\[]+)?)\[([^\[\]]*)\]|([^(]+)\(((?:[^()]|\([^()]*\))*)\)")
_POWER_OF_TEN = r"10\s*(?:\^|\*\*|[⁰¹²³⁴-⁹⁻])"
# Neither the unit 1/K nor 10^6 is a number.
_NUMBER = re.compile(rf"\s*(?!{_POWER_OF_TEN})[-+−]?[.,]?\d(?!\s*/\s*[^\d\s])")
_MULTIPLIER = re.compile(
    rf"(?i){_POWER_OF_TEN}|(?:\bx|[×÷]|^[*·/])\s*1[\d.,' e]|^(?:in\s+|')?(?:1[.,' ]?)?000"
    r"|^1e[-+]?\d|\b(?:thousands?|[mb]illion(?:s|en)?|tausend|tsd|mio|mrd)\b"
)


def split_header(header: str) -> tuple[str, str]:
    """The name and the unit in `span [m]` or `span (m)`."""
    match = _HEADER.fullmatch(header[:300])
    name, unit = (match[1] or match[3] or "", match[2] or match[4] or "") if match else (header, "")
    return name.strip(), "" if unit.strip() in ("-", "–", "1") else unit.strip()


def texts_of(row: Row) -> list[str]:
    texts = [" ".join(str(cell).split()) for cell in row[: MOST_COLUMNS + 1]]
    while texts and not texts[-1]:
        texts.pop()
    return texts


def best_score(rows: Iterable[Row], score: Score) -> float:
    return max((score(texts_of(row)) for row in rows), default=0)


def header_place(rows: list[Row], score: Score, remarks: Remarks) -> int | None:
    """The row with the best score, unless an earlier one has numbers of its own below it."""
    texts = [texts_of(row) for row in rows]
    scores = [score(row) for row in texts]
    if not any(scores):
        return None
    best = scores.index(max(scores))
    for place, row in enumerate(texts[:best]):
        named = [column for column, text in enumerate(row) if score([text]) >= 1]
        below = (its[n] for its in texts[place + 1 : best] for n in named if n < len(its))
        if any(map(_NUMBER.match, row)):
            if named:
                remarks.add("values above the header are not used", f"row {place + 1}")
        elif any(map(_NUMBER.match, below)):
            return place
    return best


class Body:
    """The rows that are not empty, in the columns of `header`.

    A further header is obeyed if it has the same columns, in any order. Below any other, and
    below a row that changes the units, each row is flagged.
    """

    def __init__(
        self,
        header: list[str],
        rows: Iterator[tuple[int, Row]],
        score: Score,
        delimiter: str,
        units: bool,
        remarks: Remarks,
    ) -> None:
        self._score = lru_cache(maxsize=4096)(lambda text: score([text]))
        self._delimiter, self._units, self._remarks = delimiter, units, remarks
        self._rows: Iterator[tuple[int, Row]] = (its for its in rows if not _is_empty(its[1]))
        self.header = header
        if first := next(self._rows, None):
            completed = self._with_units(header, texts_of(first[1]))
            pairs = zip(map(split_header, header), map(split_header, completed or ()), strict=False)
            if completed and all(old[1] in ("", new[1]) for old, new in pairs):
                self.header = completed
            else:
                self._rows = chain([first], self._rows)

    def __iter__(self) -> Iterator[Row]:
        above, named, changed_at = self.header, self._named(self.header), 0
        order: list[int] | None = []
        for number, row in self._rows:
            if not self._has_number(row, named) and (new := self._new_header(above, row)):
                above, named, changed_at = new, self._named(new), number
                order = self._order(new)
                self._remarks.add("read as a further header, or as its units", f"row {number}")
                continue
            if order is None:
                cause = f"the header in row {changed_at} has other columns or units than the first"
                cells = (row + [""] * len(self.header))[: len(self.header)]
                yield FlaggedRow(cells, f"{cause}: give this table a file of its own")
                continue
            if len(row) != len(above):
                row = self._fitted(number, row, len(above))
                if type(row) is list and _is_empty(row):
                    continue
            if order:
                row[:] = [row[place] if place >= 0 else "" for place in order]
            yield row

    def _fitted(self, number: int, row: Row, width: int) -> Row:
        cells = [*row, *[""] * (width - len(row))][:width]
        if not _is_empty(row[width:]):
            if self._delimiter:
                hint = ": is a decimal comma not in quotes?" if self._delimiter == "," else ""
                return FlaggedRow(cells, f"the row has more cells than the header{hint}")
            self._remarks.add("cells to the right of the header are not used", f"row {number}")
        elif self._delimiter and len(row) < width:
            self._remarks.add("the last cells are lacking, and taken as empty", f"row {number}")
        return cells

    def _named(self, header: list[str]) -> list[int]:
        return [place for place, text in enumerate(header) if self._score(text) >= 1]

    def _numeric(self, header: list[str]) -> list[int]:
        """The columns whose cells are no words, as those of an assumption are."""
        if not self._units:
            return self._named(header)
        return self._named([f"{split_header(text)[0]} [m]" for text in header])

    @staticmethod
    def _has_number(row: Row, places: list[int]) -> bool:
        for place in places:  # noqa: SIM110 (a generator for each row is slow)
            if place < len(row) and _NUMBER.match(str(row[place])):
                return True
        return False

    def _new_header(self, above: list[str], row: Row) -> list[str] | None:
        texts = texts_of(row)
        if completed := self._with_units(above, texts):
            return completed
        # One bare name among the labels is a subheading.
        under_names = any(self._score(texts[n]) for n in self._numeric(above) if n < len(texts))
        known = sum(self._score(text) or bool(text and text in above) for text in set(texts))
        return texts if under_names or (known > 1 and self._named(texts)) else None

    def _with_units(self, header: list[str], texts: list[str]) -> list[str] | None:
        """The header with the units in `texts`, if that is a row of units or multipliers."""
        completed, units = list(header), []
        for place in self._numeric(header[: len(texts)]) if self._units else ():
            typed = texts[place].strip("[]")
            unit = split_header(f"_ {typed}" if typed.startswith("(") else f"_ [{typed}]")[1]
            if unit and texts[place] != header[place]:  # a merged name reaches into this row
                units.append(unit)
                completed[place] = f"{split_header(header[place])[0]} [{unit}]"
        scaled = any(map(_MULTIPLIER.search, units))
        return completed if scaled or (units and all(map(is_unit, units))) else None

    def _order(self, other: list[str]) -> list[int] | None:
        """Where each column stands in `other`, or -1; None if their names or units differ."""
        left = dict(enumerate(map(split_header, other)))
        order = []
        for header in self.header:
            name, unit = split_header(header)
            place = next((n for n, its in left.items() if folded(its[0]) == folded(name)), -1)
            if place < 0 and self._score(header):
                return None
            if left.pop(place, ("", ""))[1] not in ("", unit):
                return None
            order.append(place)
        return None if any(name for name, _ in left.values()) else order


def _is_empty(row: Row) -> bool:
    return not "".join(map(str, row)).strip()
