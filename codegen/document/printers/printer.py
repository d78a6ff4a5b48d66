"""What the printers of documents share: the walk over the tree, and how marks look."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from .. import layout
from .. import maths as m
from ..blocks import Block, Equation
from ..drawing import short
from ..maths import Math
from ..measure import width
from ..options import Options
from ..text import BREAK, COLOURS, Mark, Marked, Text, cleaned, pieces
from .page import COLUMNS, Words, abridged
from .templating import OWN


class Style(NamedTuple):
    name: str
    colour: str = ""
    bold: bool = False


TINTS = ("good", "bad", "note")
# For Word and HTML. The definitions of LaTeX and Typst have a command for each mark.
STYLES: dict[Mark, Style] = {
    "strong": Style("Strong", bold=True),
    "quiet": Style("Quiet", "quiet"),
    "code": Style("Code"),
    "good": Style("Good", "good", bold=True),
    "bad": Style("Bad", "bad", bold=True),
    "note": Style("Note"),
    "inverse": Style("Inverse", "white", bold=True),
}


class Printer(ABC):
    """Prints one document in one format."""

    def __init__(self, options: Options | None = None) -> None:
        self.options = options or Options()
        self.words = Words()
        self.files: dict[str, bytes] = {}  # that the printed text refers to
        self.size = layout.PAPERS[self.options.paper]
        self.room = self.size[0] - 2 * layout.MARGIN  # in points
        self.ems = (self.room - layout.GUTTER) / layout.FONT_SIZE  # beside the gutter

    def rendered(self, template: str, **given: object) -> Any:
        """One of `templates/`. Its text is `str` of this, and what it sets are attributes."""
        shared = {"printer": self, "words": self.words, "size": [short(x) for x in self.size]}
        shared |= {"layout": layout, "colours": COLOURS, "tints": TINTS, "marks": STYLES}
        shared |= {"columns": COLUMNS, "abridged": abridged}
        return OWN.get_template(f"{template}.jinja").make_module(shared | given)

    def text(self, text: Text, room: float | None = None) -> str:
        """Running text. A formula wider than `room` ems is broken into lines."""
        room = room or self.ems
        printed = []
        for piece, mark in pieces(text):
            if isinstance(piece, str):
                content = self.string(piece)
            else:
                wide = width(piece) > min(room, 12) or width(piece) > room * 0.97
                content = self.inline(layout.broken(piece, room), wide)
            printed.append(self.marked(content, mark) if mark and content else content)
        return "".join(printed)

    def field(self, value: str) -> str:
        """A value in a narrow box of the title block, where shorter words must break too."""
        return self.string(re.sub(r"\S{14,}", lambda word: BREAK.join(word[0]), cleaned(value)))

    def lines_of(self, equation: Equation) -> list[Math]:
        return layout.with_general(equation.general, equation.sides, self.ems)

    def cells(self, row: Sequence[Text], fitted: layout.Columns) -> Iterator[tuple[str, str]]:
        """The tint, if any, and the content of each cell."""
        for cell, room in zip(row, fitted.widths, strict=True):
            tint = f"{cell.mark}tint" if isinstance(cell, Marked) and cell.mark in TINTS else ""
            if isinstance(cell, Marked) and cell.mark == "bad":  # plain without colour too
                tint, cell = "bad", [Marked(piece, "inverse") for piece, _ in pieces(cell)]
            yield tint, self.text(cell, room / fitted.font_size)

    @abstractmethod
    def block(self, block: Block) -> str: ...

    @abstractmethod
    def string(self, text: str) -> str: ...

    @abstractmethod
    def inline(self, lines: Sequence[Math], wide: bool) -> str:
        """A formula in running text. A `wide` one is shrunk if it does not fit after all."""

    @abstractmethod
    def marked(self, content: str, mark: Mark) -> str: ...


def primed(math: m.Scripts) -> Math:
    """With its primes beside the base. Word's and browsers' fonts raise them by themselves."""
    if not math.upper or set(m.items_of(math.upper)) != {m.Sign("′")}:
        return math
    base = m.row(math.base, math.upper)
    return m.Scripts(base, math.lower) if math.lower else base


def as_number(line: Math) -> str:
    """The text of a formula that is only a number, which is far quicker to set; else nothing."""
    if all(isinstance(item, m.Digits) or item == m.MINUS for item in m.items_of(line)):
        return m.plain(line).replace(" ", "\u202f")
    return ""
