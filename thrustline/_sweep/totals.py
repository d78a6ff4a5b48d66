"""Telling a row of totals from a design."""

import math
import re
from collections.abc import Iterator

from .._errors import InputError
from .._tables import FlaggedRow, Remarks, Row
from .._units.numbers import split_number

_SUMS = (
    r"(?:grand |sub-?)?total(?:s|e|es)?|sum|(?:zwischen|gesamt)?summe|(?:ins)?gesamt|ergebnis|"
    r"somme|somma|suma|soma|summa|totaal|razem|celkem|összesen|итого|σ|∑"
)
_STATISTICS = r"average|mean|median|count|mittelwert|durchschnitt|moyenne"
_HAS_WORD = re.compile(rf"(?<!\w)(?:{_SUMS}|{_STATISTICS})(?!\w)")
_ONLY_WORD = re.compile(rf"\W*(?:{_SUMS}|{_STATISTICS})\W*")
_MOST_ADDED = 10_000


def without_totals(rows: Iterator[Row], inputs: list[int], remarks: Remarks) -> Iterator[Row]:
    """The designs. A total has the sums of the rows above, and a word for it or no label at all.

    `inputs` are the places of the columns of numbers. A row that only sounds like one is flagged.
    """
    labels: list[int] | None = None
    whole, since_total, was_labelled = _Sums(inputs), _Sums(inputs), False
    for count, row in enumerate(rows):
        labels = labels or [place for place in range(len(row)) if place not in inputs]
        label = "\n".join([str(row[place]) for place in labels]).strip().lower()
        first = str(row[0] or next((cell for cell in row if cell != ""), "")).strip()
        has_word = count <= _MOST_ADDED and _HAS_WORD.search(label)
        word = _ONLY_WORD.fullmatch(first.lower())
        if word or has_word or (was_labelled and not label and count <= _MOST_ADDED):
            numbers = [_number(row[place]) for place in inputs]
            named = bool(word or has_word)
            # Without a word for it, every column must add up, and over several rows.
            adds_up = any(
                sums.count_equal(numbers) >= (1 if word else len(inputs) or 1)
                and (named or sums.count > 1)
                for sums in (whole, since_total)
            )
            if adds_up or (word and any(map(math.isnan, numbers))):
                remarks.add("rows of totals are passed over", repr(first))
                since_total = _Sums(inputs)
                continue
            if word and not isinstance(row, FlaggedRow):
                row = FlaggedRow(row, f"{first} is solved as a design: is it one?", usable=True)
        was_labelled = bool(label)
        if count <= _MOST_ADDED:
            whole.add(row)
            since_total.add(row)
        yield row


class _Sums:
    def __init__(self, places: list[int]) -> None:
        self._places, self._sums, self.count = places, [0.0] * len(places), 0
        self._waiting: list[Row] = []  # few tables have a total, so add only when asked

    def add(self, row: Row) -> None:
        self._waiting.append(row)
        self.count += 1

    def count_equal(self, numbers: list[float]) -> int:
        """How many of the numbers are the sums of their columns. Zeros prove nothing."""
        while self._waiting:
            row = self._waiting.pop()
            for column, place in enumerate(self._places):
                number = _number(row[place])
                self._sums[column] += 0 if math.isnan(number) else number
        pairs = zip(numbers, self._sums, strict=True)
        return sum(total != 0 and math.isclose(its, total, rel_tol=1e-3) for its, total in pairs)


def _number(cell: object) -> float:
    try:
        return split_number(str(cell))[0]
    except InputError:
        return math.nan
