"""The rows of a text file, whatever its encoding and whatever parts its cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

from thrustline._base.errors import InputError
from thrustline._base.typed_text import encoding_of
from thrustline._base.units.numbers import quoted

from . import Remarks, Row, Score
from .headers import ROWS_ABOVE_HEADER, best_score

_DELIMITERS = ";\t,|"
_LONGEST_LINE = 10**6
_END = "\0end"
_REMEDY = "Save it as UTF-8, or name its encoding, such as cp1250, with --encoding"


def text_rows(
    path: Path, score: Score, encoding: str | None, remarks: Remarks, stack: ExitStack
) -> tuple[Iterator[Row], str]:
    """The rows, and the delimiter that gives the best header."""
    with path.open("rb") as data:
        found = encoding_of(iter(lambda: data.read(2**20), b""))
    try:
        lines = _lines(path, stack.enter_context(path.open(encoding=encoding or found)))
    except (LookupError, ValueError):
        raise InputError(f"{path}: no encoding is called {quoted(encoding)}. {_REMEDY}") from None
    if not encoding and found == "cp1252":
        lines = _guessed(lines, remarks)
    head = list(islice(lines, ROWS_ABOVE_HEADER))
    scores = dict.fromkeys(_DELIMITERS, 0.0)
    for delimiter in _DELIMITERS:
        with suppress(csv.Error):
            rows = csv.reader(head, delimiter=delimiter, skipinitialspace=True)
            scores[delimiter] = best_score(rows, score)
    delimiter = max(scores, key=scores.__getitem__)
    return _records(path, chain(head, lines), delimiter), delimiter


def _guessed(lines: Iterator[str], remarks: Remarks) -> Iterator[str]:
    """No byte tells one code page from another, so show the first word that rests on the guess."""
    for line in lines:
        yield line
        if word := re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", line):
            remarks.add(
                f"is not UTF-8 and was read as code page 1252, which gives {quoted(word[0])}. "
                f"Is that wrong? {_REMEDY}"
            )
            break
    yield from lines


def _lines(path: Path, file: TextIO) -> Iterator[str]:
    try:
        while line := file.readline(_LONGEST_LINE):
            if "\0" in line:
                raise UnicodeError
            if len(line) == _LONGEST_LINE:
                raise InputError(f"{path}: a line is longer than {_LONGEST_LINE} characters")
            yield line.rstrip("\n\x1a").removeprefix("\ufeff") + "\n"
    except UnicodeError:
        cause = f"this is neither a workbook nor text in {file.encoding}. {_REMEDY}"
        raise InputError(f"{path}: {cause}") from None


def _records(path: Path, lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    """The rows. A last line of our own shows if an open quotation mark swallowed some."""
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    line, last = 0, [_END]
    try:
        for row in reader:
            if row == last:
                return
            if row and row[-1].endswith(_END):
                break
            line = reader.line_num
            yield row
    except csv.Error:
        pass
    cause = "a quotation mark is not closed, or a cell is too long"
    raise InputError(f"{path}: line {line + 1}: {cause}")
