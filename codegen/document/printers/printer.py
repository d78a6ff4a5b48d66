"""What the printers of documents share: the walk over the tree, and the page's template."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import jinja2

from .. import layout
from ..blocks import Block, Document, Equation
from ..drawing import short
from ..maths import Math
from ..measure import width
from ..text import BREAK, COLOURS, Mark, Marked, Text, cleaned, pieces

TINTS = ("good", "bad", "note")
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    variable_start_string="<<",
    variable_end_string=">>",
    block_start_string="<%",
    block_end_string="%>",
    comment_start_string="<#!",
    trim_blocks=True,
    keep_trailing_newline=True,
    undefined=jinja2.StrictUndefined,
)


class Printer(ABC):
    """Prints a document in one typesetter's language."""

    template: str

    def __init__(self, paper: str = "a4") -> None:
        self.size = layout.PAPERS[paper]
        self.room = self.size[0] - 2 * layout.MARGIN  # in points
        self.ems = (self.room - layout.GUTTER) / layout.FONT_SIZE  # beside the gutter

    def document(self, document: Document) -> str:
        if its := document.project:
            boxes = [("Project", its.name), ("Author", its.author), ("Checker", its.checker)]
            boxes += [("Date", its.date), ("Revision", its.revision)]
            document = replace(document, fields=[*boxes, *document.fields])
        return _TEMPLATES.get_template(self.template).render(
            document=document,
            printer=self,
            text=self.text,
            header=_abridged(document.header or document.title),
            colours=COLOURS,
            layout=layout,
            size=[short(side) for side in self.size],
            body="\n".join(map(self.block, document.blocks)),
        )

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


def _abridged(text: str) -> str:
    text = " ".join(text.split())
    return text if len(cleaned(text)) <= 90 else text[:70] + "…"
