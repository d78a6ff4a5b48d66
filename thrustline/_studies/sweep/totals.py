"""Telling a row of totals from a design."""

import math
import re
from collections.abc import Iterator

from thrustline._base.errors import InputError
from thrustline._base.units.numbers import split_number
from thrustline._files.tables import FlaggedRow, Remarks, Row

_SUMS = (
    r"(?:grand |sub-?)?total(?:s|e|es)?|sum|(?:zwischen|gesamt)?summe|(?:ins)?gesamt|ergebnis|"
    r"somme|somma|suma|soma|summa|totaal|razem|celkem|összesen|итого|σ|∑"
)
_STATISTICS = r"average|mean|median|count|mittelwert|durchschnitt|moyenne"
_HAS_WORD = re.compile(rf"(?<!\w)(?:{_SUMS}|{_STATISTICS})(?!\w)")
_ONLY_WORD = re.compile(rf"\W*(?:{_SUMS}|{_STATISTICS})\W*")
_MOST_ADDED = 10_000


def without_totals(
    rows: Iterator[Row], inputs: list[int], labels: list[int], remarks: Remarks
) -> Iterator[Row]:
    """The designs. A total has the sums of the rows above, and a word for it or no label at all.

    `inputs` and `labels` are places of columns. A row that only sounds like a total is flagged.
    """
    whole, since_total, was_labelled = _Sums(inputs), _Sums(inputs), False
    for count, row in enumerate(rows):
        label = " ".join([str(row[place]) for place in labels]).strip()
        first = label or (str(row[inputs[0]]).strip() if inputs else "")
        word = _ONLY_WORD.fullmatch(first.lower())
        hinted = _HAS_WORD.search(label.lower()) if label else was_labelled
        if word or (hinted and count <= _MOST_ADDED):
            numbers = [_number(row[place]) for place in inputs]
            equal = [(sums.count, sums.count_equal(numbers)) for sums in (whole, since_total)]
            # One row is its own sum, and one column may add up by chance.
            signs = (bool(word) + (added > 1) + (n == len(inputs)) for added, n in equal if n)
            if max(signs, default=0) >= 2 or (word and any(map(math.isnan, numbers))):
                remarks.add("rows of totals are passed over", repr(first or numbers))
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
