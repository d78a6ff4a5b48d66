"""Tables of arrays: thinned if they are long, and folded side by side if they are narrow."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from thrustline._base.digits import is_count
from thrustline._base.noise import cleared
from thrustline._base.numbering import runs_down
from thrustline.codegen.analysis.domains import counts
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.blocks import Marked, Table, Text
from thrustline.codegen.document.digits import column, number
from thrustline.codegen.document.display import Unit
from thrustline.codegen.document.language import say
from thrustline.codegen.document.layout import unbreakable
from thrustline.codegen.document.measure import text_width
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._model import Quantity

from .design import Design
from .formulas.noise import spread
from .sentences import filled, listed

_ROOM = 52.0  # in ems of a table's type
_SHORT = 4
MOST_ROWS = 41
_MOST_COLUMNS, _MOST_GRID_ROWS = 13, 26  # of an array over two indices


@dataclass(frozen=True)
class Column:
    """Values in SI, with the unit to show them in."""

    name: Text
    unit: Unit
    values: np.ndarray


@dataclass(frozen=True)
class Cells:
    heading: Text
    cells: Sequence[Text]

    @classmethod
    def of(cls, name: Text, unit: Unit, values: Iterable[float], figures: int) -> "Cells":
        """Values in SI, each written by itself."""
        return cls([name, " ", unit.heading()], [number(unit.of(v), figures) for v in values])

    @property
    def width(self) -> float:
        return 1.04 * max(map(text_width, [self.heading, *self.cells])) + 1

    @property
    def least_width(self) -> float:
        """With the heading wrapped."""
        return 1.04 * max(map(unbreakable, [self.heading, *self.cells])) + 1


def columns_of(design: Design, quantity: Quantity, unit: Unit) -> Iterator[Column]:
    """An array over its first index. Further indices take their few values, or the worked one."""
    array, (first, *others) = design.entries(quantity), quantity.over
    array = _typed(design, quantity, array)
    ranges = [design.values.range_of(index) for index in others]
    worked = design.place_of(quantity) or {}
    chosen = [
        r if len(r) <= 3 else [worked.get(i, r[0])] for i, r in zip(others, ranges, strict=True)
    ]
    for numbers in product(*chosen):
        indices = [symbol(first.name), *map(number, numbers)] if others else []
        picked: tuple[Any, ...] = (slice(None), *map(range.index, ranges, numbers))
        yield Column(symbol(quantity.symbol, indices), unit, array[picked])


def _typed(design: Design, quantity: Quantity, array: np.ndarray) -> np.ndarray:
    """Counts as integers, which a table shows in full."""
    whole = counts(design.model, quantity) and all(map(is_count, array.flat))
    return array.astype(np.int64) if whole else array


def index_tables(
    design: Design,
    index: sp.Symbol,
    columns: Sequence[Column],
    caption: Text,
    *,
    marked: Collection[int] = (),
    **style: Any,
) -> list[Table]:
    """Arrays beside their index and positions. The rows numbered in `marked` are tinted."""
    numbers = design.values.range_of(index)
    keys = [Column(symbol(index.name), Unit(1, ""), np.array(numbers))]
    if position := design.positions.get(index):
        keys += columns_of(design, position, design.display.working(position.unit))
        columns = [c for c in columns if c.name != keys[-1].name]
    rows = [numbers.index(k) for k in marked]
    return tables(design, keys, columns, caption, marked=rows, **style)


def array_tables(
    design: Design, quantity: Quantity, unit: Unit, caption: Text = "", **style: Any
) -> list[Table]:
    """One array by itself. Of two indices, the longer runs down and the other across."""
    array, over = cleared(design.entries(quantity)), quantity.over
    nouns = say(" and ").join(design.model.quantity(index).meaning for index in over)
    meaning = design.prose(quantity.meaning.removesuffix("."))
    caption = [filled("{meaning}, at each {place}.", meaning=meaning, place=nouns), caption]
    if len(over) == 1 or not array.size:
        columns = list(columns_of(design, quantity, unit)) if array.size else []
        return index_tables(design, over[0], columns, caption, **style)
    down = runs_down(array.shape) if not design.numbers_modes(over[0]) else 1
    lines, across = array.T if down == 0 else array, over[1 - down]
    peaks = {int(pick(np.nan_to_num(lines))) // lines.shape[1] for pick in (np.argmax, np.argmin)}
    few = len(lines) <= _MOST_COLUMNS
    shown = sorted({*spread(range(len(lines)), _MOST_COLUMNS if few else 7), *peaks})
    if len(shown) < len(lines):
        words = " {shown} of {count} columns are shown, with the extremes."
        caption.append(say(words, shown=len(shown), count=len(lines)))
    numbers, position = design.values.range_of(across), design.positions.get(across)
    columns = []
    for k in shown:
        indices = [number(numbers[k], 9) if x == across else symbol(x.name) for x in over]
        columns.append(
            Column(symbol(quantity.symbol, indices), unit, _typed(design, quantity, lines[k]))
        )
    if position:
        places = [
            design.display.quantity(x, position.unit) for x in design.entries(position)[shown]
        ]
        caption.append(
            filled(
                " From the left, {symbol} = {places}.",
                symbol=symbol(position.symbol),
                places=listed(places),
            )
        )
    if len(shown) > _SHORT:
        style["most"] = _MOST_GRID_ROWS
    return index_tables(design, over[down], columns, caption, **style)


def tables(
    design: Design,
    keys: Sequence[Column],
    columns: Sequence[Column],
    caption: Text,
    *,
    most: int = MOST_ROWS,
    marked: Collection[int] = (),
    extremes: bool = False,
    figures: int = 0,
) -> list[Table]:
    """As many tables as the columns need, each starting with the `keys`."""
    count = len(keys[0].values)
    rows = chosen_rows(count, most, [c.values for c in columns], marked)
    if len(rows) < count:
        words = " {shown} of {count} rows are shown, with each column's extremes."
        caption = [caption, say(words, shown=len(rows), count=count)]

    def printed(source: Column, is_key: bool) -> Cells:
        shown = source.unit.of(source.values[rows]).tolist()
        whole = source.values.dtype.kind == "i"
        digits, power = column(shown, 16 if whole else max(figures, design.display.figures))
        cells: list[Text] = list(digits)
        if extremes and not is_key and np.isfinite(shown).all() and min(shown) < max(shown):
            peaks = {digits[shown.index(pick(shown))] for pick in (min, max)} - {m.Digits("0")}
            cells = [Marked(cell, "strong") if cell in peaks else cell for cell in digits]
        cells = [Marked(c, "note") if k in marked else c for k, c in zip(rows, cells, strict=True)]
        unit = source.unit.heading(power)
        return Cells([source.name, " ", unit] if unit else source.name, cells)

    heads = [printed(key, True) for key in keys]
    body = [printed(source, False) for source in columns]
    room = _ROOM - sum(c.least_width for c in heads)
    needed = max(1, math.ceil(sum(c.least_width for c in body) / room))
    even = max(1, math.ceil(len(body) / needed))

    def split(size: int) -> list[Table]:
        starts = range(0, len(body) if count else 0, size)
        return [_compact([*heads, *body[k : k + size]], "" if k else caption) for k in starts]

    def fits(size: int) -> bool:
        parts = (body[k : k + size] for k in range(0, len(body), size))
        return all(sum(c.least_width for c in part) <= room for part in parts)

    # Full tables may leave a last one that is narrow enough to fold.
    sizes = [even, *filter(fits, range(even + 1, len(body)))]
    return min(map(split, sizes), key=lambda found: sum(len(x.rows) + 2 for x in found))


def _compact(columns: Sequence[Cells], caption: Text) -> Table:
    """Folded, or turned on its side where that fits and takes fewer lines."""
    upright = folded(columns, caption)
    header, *rows = ([c.heading, *c.cells] for c in columns)
    needed = sum(Cells(top, cells).width for top, *cells in zip(header, *rows, strict=True))
    if needed > 1.03 * _ROOM or len(rows) >= len(upright.rows):
        return upright
    return Table(header, rows, "l" + "r" * len(header), caption)


def chosen_rows(
    count: int, most: int, arrays: Sequence[np.ndarray], kept: Collection[int] = ()
) -> list[int]:
    if count <= most:
        return list(range(count))
    strides = (size * 10**power for power in range(9) for size in (1, 2, 5))
    stride = next(stride for stride in strides if count / stride < most)
    peaks = (int(pick(np.nan_to_num(a))) for a in arrays for pick in (np.argmin, np.argmax))
    return sorted({*range(0, count, stride), count - 1, *peaks, *list(kept)[:most]})


def folded(columns: Sequence[Cells], caption: Text, align: str = "") -> Table:
    """The columns, with their lower parts moved up beside them as far as there is room."""
    count = len(columns[0].cells)
    parts = max(1, min(int((_ROOM + 1.5) / (sum(c.width for c in columns) + 1.5)), count // _SHORT))
    if parts == 1 and count > 2 * _SHORT and 2 * sum(c.least_width for c in columns) < 1.04 * _ROOM:
        parts = 2
    height = -(-count // parts)
    header: list[Text] = []
    rows: list[list[Text]] = [[] for _ in range(height)]
    for start in range(0, count, height):
        gap = [" "] if start else []
        header += [*gap, *(c.heading for c in columns)]
        for offset, cells in enumerate(rows, start):
            cells += [*gap, *(c.cells[offset] if offset < count else "" for c in columns)]
    return Table(header, rows, "l".join([align or "r" * len(columns)] * parts), caption)
