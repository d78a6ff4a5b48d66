"""Fit formulas and tables between the margins. Widths are in ems."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from . import maths as m
from .blocks import Table
from .measure import is_tall, piece_width, text_width, width
from .text import BREAK, Text, cleaned, pieces

PAPERS = {"a4": (595.28, 841.89), "letter": (612.0, 792.0)}
MARGIN, GUTTER = 56.0, 27.0  # in points; step numbers stand in the gutter
HEAD_AND_FOOT = 62.0
FONT_SIZE, TABLE_FONT_SIZE, CELL_PADDING = 10.0, 9.0, 4.0
_UNBROKEN = 240.0  # a lower table stays on one page
_CONTINUED, _TAB = 1.6, 15.0
_HALF = m.row(m.Digits("1"), m.Sign("/"), m.Digits("2"))


def with_general(general: Sequence[m.Math], sides: Sequence[m.Math], room: float) -> list[m.Math]:
    """A formula and a worked case of it, side by side if there is room."""
    lines = equation_lines(sides, room)
    if not general:
        return lines
    above = equation_lines(general, room)
    gap = max(_TAB - width(above[0]), 2.5)
    if len(above) == len(lines) == 1 and width(above[0]) + gap + width(lines[0]) <= room:
        return [m.row(above[0], m.Gap(round(gap, 1)), lines[0])]
    return [*above, *lines]


def equation_lines(sides: Sequence[m.Math], room: float) -> list[m.Math]:
    """A chain of equal sides: on one line if it fits, or else with its equals signs in line."""
    whole = m.joined(sides, m.EQUALS)
    if width(whole) <= room or len(sides) == 1:
        return broken(whole, room)
    left, *rest = sides
    short = width(left) < room / 5
    blank = m.Phantom(left) if short else m.Gap(_CONTINUED)
    lines = [left] if short else broken(left, room)
    for number, side in enumerate(rest):
        parts = broken(side, room - width(blank) - width(m.EQUALS))
        longer = m.row(lines[-1], m.EQUALS, parts[0])
        follows = number == 0 or width(side) < room / 3
        if (number == 0 and short) or (follows and len(parts) == 1 and width(longer) <= room):
            lines[-1] = longer
        else:
            lines.append(m.row(blank, m.EQUALS, parts[0]))
        lines += [m.row(blank, part) for part in parts[1:]]
    return lines


def broken(math: m.Math, room: float) -> list[m.Math]:
    """The fewest lines that break at the loosest operators. Later lines are indented."""
    if width(math) <= room:
        return [math]
    tokens = list(_tokens(math, room - 2 * _CONTINUED, 0))
    widths = [width(token) for token, _ in tokens]
    costs, starts = [0.0], [0]
    for end in range(1, len(tokens) + 1):
        best, used = (float("inf"), 0), 0.0
        for start in range(end - 1, -1, -1):
            used += widths[start]
            spare = room - used - (_CONTINUED if start else 0)
            if spare < 0 and start < end - 1:
                break
            ragged = (spare / room) ** 2 if end < len(tokens) else 0
            best = min(best, (costs[start] + 3 + ragged + _penalty(tokens, start), start))
        costs.append(best[0])
        starts.append(best[1])
    lines, end = [], len(tokens)
    while end:
        start = starts[end]
        indent = [m.Gap(_CONTINUED)] if start else []
        lines.append(m.row(*indent, *(token for token, _ in tokens[start:end])))
        end = start
    return lines[::-1]


def _penalty(tokens: Sequence[tuple[m.Math, int]], start: int) -> float:
    """The cost of beginning a line with this token."""
    if not start:
        return 0
    (before, _), (token, depth) = tokens[start - 1 : start + 1]
    if isinstance(before, m.Sign) and before.text in ",;":
        return 1 + 2 * depth
    if isinstance(before, m.Sign | m.Big) or (isinstance(before, m.Bracket) and before.opens):
        return 200
    if isinstance(token, m.Sign) and token.text in m.RELATIONS | m.ADDITIONS:
        return 2 * depth + (token.text in m.ADDITIONS) / 2
    if isinstance(token, m.Sign) and token.text in "·×/":
        return 5 + 2 * depth
    return 2 * depth + (1 if token in (m.QUAD, m.SPACE) else 8 if token == m.THIN else 100)


def _tokens(math: m.Math, room: float, depth: int) -> Iterator[tuple[m.Math, int]]:
    """The pieces of a formula with their depths, opened only where one is too wide by itself."""

    def opened(body: m.Math, pair: str, *scripts: m.Math | None) -> Iterator[tuple[m.Math, int]]:
        closing = m.Bracket(pair[1], is_tall(body), opens=False)
        yield m.Bracket(pair[0], closing.tall, opens=True), depth
        yield from _tokens(body, room, depth + 1)
        yield (m.Scripts(closing, *scripts) if scripts else closing), depth

    for item in m.items_of(math):
        match item:
            case _ if width(item) <= room * (0.6 if isinstance(item, m.Fenced) else 1):
                yield item, depth
            case m.Fenced(body, pair):
                yield from opened(body, pair)
            case m.Scripts(m.Fenced(body, pair), lower, upper):
                yield from opened(body, pair, lower, upper)
            case m.Radical(body):
                yield from opened(body, "()", None, _HALF)
            case m.Fraction(above, below):
                top, bottom = (
                    x if isinstance(x, m.Digits | m.Letters) else m.Fenced(x, "[]")
                    for x in (above, below)
                )
                inline = m.row(top, m.Sign("/"), bottom)
                yield from _tokens(inline, room, depth)
            case m.Cases(branches):
                listed = (m.row(value, m.QUAD, where) for value, where in branches)
                yield from opened(m.joined(listed, m.Sign(";"), m.QUAD), "{}")
            case _:
                yield item, depth


@dataclass(frozen=True)
class Columns:
    """The widths of a table's columns without padding, and its size of type, in points."""

    widths: list[float]
    font_size: float


def columns(table: Table, room: float) -> Columns:
    """Give each column what it needs. If room is short, wrap the widest, then shrink the type."""
    cells = list(zip(*filter(None, [table.header, *table.rows]), strict=True))
    most = [max(map(text_width, column)) * 1.04 + 0.1 for column in cells]
    room -= 2 * CELL_PADDING * len(cells)
    ems = room / TABLE_FONT_SIZE
    if sum(most) <= ems:
        if table.wide:
            most[most.index(max(most))] += ems - sum(most)
        return Columns([w * TABLE_FONT_SIZE for w in most], TABLE_FONT_SIZE)
    least = [max(map(unbreakable, column)) * 1.04 + 0.1 for column in cells]
    if sum(least) >= ems:
        size = room / sum(least)
        return Columns([w * size for w in least], size)
    low, high = 0.0, ems
    for _ in range(20):  # the widest that any column may be
        cap = (low + high) / 2
        widths = [max(a, min(b, cap)) for a, b in zip(least, most, strict=True)]
        low, high = (cap, high) if sum(widths) <= ems else (low, cap)
    widths = [max(a, min(b, low)) for a, b in zip(least, most, strict=True)]
    return Columns([w * TABLE_FONT_SIZE for w in widths], TABLE_FONT_SIZE)


def unbreakable(text: Text) -> float:
    def longest(piece: str | m.Math) -> Sequence[str | m.Math]:
        return re.split(f"[ {BREAK}]", cleaned(piece)) if isinstance(piece, str) else [piece]

    parts = [(part, mark) for piece, mark in pieces(text) for part in longest(piece)]
    sizes = (min(piece_width(p, mark), 99 if isinstance(p, str) else 12) for p, mark in parts)
    return max(sizes, default=0) + (0.5 if len(parts) > 1 else 0)


def is_long(table: Table, fitted: Columns) -> bool:
    """Whether a table is so tall, by a rough count of its lines, that a page may break in it."""
    ems = [w / fitted.font_size for w in fitted.widths]
    rows = filter(None, [table.header, *table.rows])
    lines = (max(1 + text_width(c) // w for c, w in zip(r, ems, strict=True)) for r in rows)
    return sum(1.25 * fitted.font_size * count + 3 for count in lines) >= _UNBROKEN
