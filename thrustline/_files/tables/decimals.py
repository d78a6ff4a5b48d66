"""The decimal mark that a table's numbers prove."""

import re
from collections.abc import Iterable

from thrustline._base.units.numbers import decimal_mark

MARKS = {"point": ".,", "comma": ",."}  # for decimals and for thousands


class Marks:
    def __init__(self, delimiter: str) -> None:
        self._delimiter = delimiter
        self.proved: set[str] = set()  # seen before decimals
        self._grouping: set[str] = set()  # seen between thousands
        self.open = ""  # a cell, such as 1.200, that may be read either way

    @property
    def decimal(self) -> str | None:
        """As `split_number` takes it. A file that is not parted by commas may use either mark."""
        if len(self.proved) == 1:
            return "".join([*self.proved, *self._grouping])
        return "?" if self.proved or self._delimiter not in ("", ",") else None

    def note(self, cells: Iterable[object]) -> None:
        texts = [cell for cell in cells if type(cell) is str]
        joined = "".join(texts)
        for mark in {".", ","} - self.proved:
            candidates = {text for text in texts if mark in text} if mark in joined else ()
            for text in candidates:
                proved = None if ", " in text or ";" in text else decimal_mark(text)  # not a list
                if proved == mark:
                    self.proved.add(mark)
                    break
                if not proved and re.match(r"\s*[-+]?\d+[.,]\d{3}", text):
                    self.open = min(self.open or text, text)
                if proved and mark in text.split()[0]:
                    self._grouping.add(mark)
