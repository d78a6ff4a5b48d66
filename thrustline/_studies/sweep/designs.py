"""The rows of a sweep: those of a table, each with every point of the ranges."""

import math
import pickle
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import IO, Any

import numpy as np

from thrustline._base.errors import InputError
from thrustline._base.spec import InputSpec
from thrustline._base.text import headed
from thrustline._base.units.numbers import decimal_mark, split_number
from thrustline._base.units.reading import read_quantity, scale
from thrustline._files.cases.mistakes import Mistakes
from thrustline._files.cases.record import CaseData
from thrustline._files.cases.values import doubts_about_points, row_named, split_list
from thrustline._files.tables import MOST_ROWS, Flagged, FlaggedRow, Row
from thrustline._files.tables.decimals import Marks
from thrustline._files.tables.reading import Table

from .columns import ChoiceColumn, Column, RowColumn, assumption_named, target
from .solving import BAD_INPUT, WARNING
from .totals import without_totals

BLOCK_CELLS = 200_000
_LARGEST_BLOCK = 20_000
# What a row chooses of the assumptions, with None for a cell that is no choice.
Choices = tuple[str | None, ...]


@dataclass(frozen=True)
class Block:
    """Some rows, column by column, with the grade and cause of those that are flagged."""

    columns: list[Sequence[Any]]
    flags: dict[int, tuple[int, str]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 1  # without a table, the case itself


@dataclass(frozen=True)
class Range:
    column: Column
    numbers: Any  # in the column's unit


class Rows:
    """A table, read once to the end and kept in a scratch file.

    So its size, its decimal mark and any damage are known before anything is solved.
    """

    def __init__(
        self, table: Table, columns: list[Column | None], scratch: IO[bytes], mistakes: Mistakes
    ) -> None:
        self.count, self._blocks, self._scratch = 0, 0, scratch
        self.marks = Marks(table.delimiter)
        varied = {place: column for place, column in enumerate(columns) if column}
        choosing = {p: c for p, c in varied.items() if isinstance(c, ChoiceColumn)}
        numeric = [
            place for place in varied if place not in choosing and not varied[place].spec.rows
        ]
        self.choices: dict[Choices, None] = {}
        bare = {p: c for p, c in varied.items() if not c.unit and c.spec.unit != "1"}
        size = min(BLOCK_CELLS // len(columns), _LARGEST_BLOCK)
        labels = [place for place in range(len(columns)) if place not in varied]
        designs = without_totals(table.rows, numeric, labels, table.remarks)
        while rows := list(islice(designs, size)):
            self.count += len(rows)
            if self.count > MOST_ROWS:
                raise InputError(
                    f"{mistakes.path}: there are more rows than the limit, {MOST_ROWS}"
                )
            block = _block(rows, {} if table.delimiter else varied)
            for place in numeric:
                self.marks.note(block.columns[place])
            for cells in dict.fromkeys(
                zip(*(map(str, block.columns[p]) for p in choosing), strict=True)
            ):
                self.choices[tuple(map(ChoiceColumn.choice, choosing.values(), cells))] = None
            bare = {p: c for p, c in bare.items() if not any(map(_has_unit, block.columns[p]))}
            pickle.dump(block, scratch)
            self._blocks += 1
        if not self.count:
            mistakes.add("", "there is no row below the header")
        for column in bare.values() if self.count else ():
            example = f"{column.name} [{column.spec.unit}]"
            mistakes.add(f"column {column.header}", f"has no unit. Head it like: {example}")

    def __iter__(self) -> Iterator[Block]:
        self._scratch.seek(0)
        return (pickle.load(self._scratch) for _ in range(self._blocks))


def _block(rows: list[Row], flaggable: dict[int, Column]) -> Block:
    flags = {
        number: (WARNING if row.usable else BAD_INPUT, row.cause)
        for number, row in enumerate(rows)
        if isinstance(row, FlaggedRow)
    }
    for place, column in flaggable.items():
        for number, row in enumerate(rows):
            if isinstance(cell := row[place], Flagged) and cell.usable:
                flags.setdefault(number, (WARNING, f"{column.name}: {cell.cause}"))
                row[place] = cell.value
    return Block(list(zip(*rows, strict=True)), flags)


def read_range(name: str, text: str, case: CaseData, mistakes: Mistakes) -> Range:
    """The values of `FIRST:LAST:COUNT`, or of a list. The last unit serves those that lack one."""
    if assumption := assumption_named(name, case.spec):
        column = ChoiceColumn.of(assumption, assumption, case.spec)
        read = column.read(re.split("[,;]", text.strip("[]")), None, case.units)
        for cause in read.errors.values():
            raise InputError(cause)
        return Range(column, np.array(read.shown))
    name, spec = target(name, case)
    if rows := spec.rows:
        every = text.strip() == "all" and "all" not in rows
        listed = [text] if text in rows else text.strip("[]").split(";" if ";" in text else ",")
        names = rows if every else [row_named(item.strip(" \"'"), rows) for item in listed]
        return Range(RowColumn(name, name, spec, ""), np.array(names))
    *ends, count = text.split(":")
    if ends and (len(ends) != 2 or not re.fullmatch(r"\s*[0-9]{1,9}\s*", count)):
        raise InputError('write FIRST:LAST:COUNT, as "20 m:30 m:11", or a list, as "20 m, 25 m"')
    if ends and not 2 <= int(count) <= MOST_ROWS:
        raise InputError(f"the count must be from 2 to {MOST_ROWS}, not {int(count)}")
    items = ends or _listed(name, text, spec, mistakes)
    typed = [split_number(item) for item in items]
    if not typed:
        raise InputError("the list is empty")
    unit = next((its for _, its in reversed(typed) if its), "")
    values = [read_quantity(f"{number!r} {its or unit}", spec.unit) for number, its in typed]
    mistakes.warn(f"--vary {name}", next((warning for _, warning in values if warning), ""))
    mistakes.warn(f"--vary {name}", next(filter(None, doubts_about_points(items)), ""))
    size = scale(unit, spec.unit).size
    pairs = zip(typed, values, strict=True)
    numbers = np.array([n if its in ("", unit) else si / size for (n, its), (si, _) in pairs])
    if ends:
        with np.errstate(all="ignore"):
            numbers = np.linspace(numbers[0], numbers[1], int(count))
    if spec.integer:
        if not (abs(numbers - numbers.round()) < 1e-9).all():
            raise InputError("every value must be a whole number")
        numbers = numbers.round()
    return Range(Column(headed(name, unit), name, spec, unit), numbers)


def _listed(name: str, text: str, spec: InputSpec, mistakes: Mistakes) -> list[str]:
    """The values of a list, in which a comma between digits may part two or belong to one."""
    found = split_list(text if spec.unit != "1" or ";" in text else f"[{text.strip('[]')}]")
    items = [found] if isinstance(found, str) else found
    if ";" in text or spec.integer or not re.search(r"\d,\d", text):
        return items
    joined = next((item for item in items if re.search(r"\d,\d", item)), None)
    if joined and not re.search(r",\s", text):
        if not decimal_mark(joined) and len(re.findall("[.,]", joined)) > 1:
            return text.strip("[]").split(",")  # no one number is written like this
        several = joined.replace(",", ", ")
        raise InputError(
            f'{joined} is ambiguous: write "{several}" for several values, or one without a comma'
        )
    if joined or len(items) == 2:
        mistakes.warn(f"--vary {name}", f"is read as {'; '.join(items)}. Semicolons leave no doubt")
    return items


def count_designs(rows: Rows | None, ranges: list[Range]) -> int:
    count = (rows.count if rows else 1) * math.prod(len(its.numbers) for its in ranges)
    if count > MOST_ROWS:
        raise InputError(f"--vary: this makes {count} designs, and the limit is {MOST_ROWS}")
    return count


def blocks(rows: Rows | None, ranges: list[Range]) -> Iterator[Block]:
    """All designs, with the last range changing fastest."""
    if rows and not ranges:
        yield from rows
        return
    for block in rows or [Block([])]:
        shape = (len(block), *(len(its.numbers) for its in ranges))
        step = min(BLOCK_CELLS // (len(block.columns) or 1), _LARGEST_BLOCK)
        for start in range(0, math.prod(shape), step):
            numbers = np.arange(start, min(start + step, math.prod(shape)))
            own, *places = np.unravel_index(numbers, shape)
            points = [its.numbers[at].tolist() for its, at in zip(ranges, places, strict=True)]
            source = own.tolist()
            cells = [[column[row] for row in source] for column in block.columns]
            flags = {n: block.flags[r] for n, r in enumerate(source) if r in block.flags}
            yield Block([*cells, *points], flags)


def _has_unit(cell: Any) -> bool:
    return isinstance(cell, str) and bool(
        re.search(r"\d[\s\]]*[^\d\s.,;'eE+\-\]]", cell[:1000] + " " + cell[-50:])
    )
