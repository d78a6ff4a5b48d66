"""The table of contents of a long document, and the estimate of pages that it needs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil
from typing import assert_never

from . import blocks as d
from . import layout
from . import maths as m
from .measure import text_width
from .text import Text, pieces

_LONG = 8  # pages
_ENTRIES = {1: 20, 2: 26}  # at most, by columns: under a third of a page for each 14 pages
_LINE = 1.22  # ems from one line to the next


def with_contents(blocks: Sequence[d.Block], paper: str, columns: int = 2) -> list[d.Block]:
    """The contents follow the first chapter, or what stands before it, so that stays on page 1."""
    found = {k: block for k, block in enumerate(blocks) if isinstance(block, d.Heading)}
    place = next((k for k, heading in found.items() if k and heading.level == 1), None)
    length = max(_pages(blocks, paper), default=0)
    if place is None or length < _LONG or len(found) < 3:
        return list(blocks)
    chapters = [k for k, heading in found.items() if heading.level == 1]
    numbered = [k for k, heading in found.items() if heading.level == 1 or heading.number]
    most = _ENTRIES[columns] * max(1, length / 14)
    listed = next((x for x in (list(found), numbered) if len(x) <= most), chapters)
    entries = {k: replace(found[k], anchor=f"section-{n}") for n, k in enumerate(listed, start=1)}
    whole = [entries.get(k, block) for k, block in enumerate(blocks)]
    whole.insert(place, d.Contents(list(entries.values()), []))
    paged = zip(whole, _pages(whole, paper), strict=True)
    pages = [page for block, page in paged if isinstance(block, d.Heading) and block.anchor]
    whole[place] = d.Contents(list(entries.values()), pages)
    return whole


def _pages(blocks: Sequence[d.Block], paper: str) -> Iterator[int]:
    """About the page on which each block starts, in Word's layout."""
    width, height = layout.PAPERS[paper]
    room, depth = width - 2 * layout.MARGIN, height - 2 * layout.HEAD_AND_FOOT
    page, used = 1, 140.0  # by the title block
    heights = [_heights(block, room) or [0.0] for block in blocks]
    for k, parts in enumerate(heights):
        last = k
        while last + 1 < len(blocks) and _leads(blocks[last]):
            last += 1
        if used + sum(its[0] for its in heights[k : last + 1]) > depth:
            page, used = page + 1, 0
        yield page
        for part in parts:
            page, used = (page + 1, part) if used + part > depth else (page, used + part)


def _leads(block: d.Block) -> bool:
    return isinstance(block, d.Heading | d.Step) or (isinstance(block, d.Paragraph) and block.leads)


def _heights(block: d.Block, room: float) -> list[float]:
    """Of the parts between which a page may break, in points."""

    def text(text: Text, room: float = room, size: float = layout.FONT_SIZE) -> float:
        tallest = max((_ems(p) for p, _ in pieces(text) if isinstance(p, m.Math)), default=_LINE)
        lines = ceil(text_width(text) * size / room)
        return size * ((lines - 1) * _LINE + tallest) if lines else 0

    match block:
        case d.Heading(_, level):
            return [34 if level == 1 else 25]
        case d.Paragraph() | d.Notice():
            return [text(block.text) + (4 if isinstance(block, d.Paragraph) else 12)]
        case d.Bullets(items):
            return [text(item) + 2 for item in items]
        case d.Step(_, words, source):
            return [text([words, source], room - layout.GUTTER) + 8]
        case d.Equation(sides, _, general):
            lines = layout.with_general(general, sides, (room - layout.GUTTER) / layout.FONT_SIZE)
            return [layout.FONT_SIZE * _ems(line) + 4 for line in lines]
        case d.Table(header, rows, _, caption):
            if not rows:
                return []
            fitted = layout.columns(block, room)
            parts = [
                2 + max(text(c, w, fitted.font_size) for c, w in zip(r, fitted.widths, strict=True))
                for r in filter(None, [header, *rows])
            ]
            parts[0] += text(caption) + 14
            return parts if layout.is_long(block, fitted) else [sum(parts)]
        case d.Figure(drawing, caption):
            return [drawing.height + text(caption) + 16]
        case d.Contents(entries):
            return [24 + 10 * len(entries)]
    assert_never(block)


def _ems(math: m.Math) -> float:
    """About the height of a displayed formula."""
    match math:
        case m.Row(items):
            return max(map(_ems, items), default=_LINE)
        case m.Fraction(above, below):
            return _ems(above) + _ems(below)
        case m.Fenced(body) | m.Strong(body) | m.Radical(body) | m.Scripts(body):
            return _ems(body) + 0.1
        case m.Cases(rows) | m.Matrix(rows):
            return sum(max(map(_ems, cells)) + 0.1 for cells in rows)
    return 2.8 if isinstance(math, m.Big) else _LINE
