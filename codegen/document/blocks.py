"""A document as a tree that knows no typesetter. A `str` in it is always printed as typed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Literal

from .drawing import Drawing
from .maths import Math
from .text import Mark, Text
from .text import Marked as Marked


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[1, 2] = 1
    number: str = ""
    anchor: str = ""  # given when it is listed in the contents


@dataclass(frozen=True)
class Paragraph:
    """With `leads`, it stays on the page of the block that follows."""

    text: Text
    leads: bool = False


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Text]


@dataclass(frozen=True)
class Notice:
    """A paragraph on a tinted ground."""

    text: Text
    mark: Mark = "note"


@dataclass(frozen=True)
class Equation:
    """Sides that are all equal, or one side alone. It is broken into lines that fit the page."""

    sides: Sequence[Math]
    tag: str = ""  # names its role in a comment of the source, for programs that read it
    general: Sequence[Math] = ()  # the formula that it is a case of: beside it, or else above


@dataclass(frozen=True)
class Step:
    """A sentence with its number and citation, which heads the blocks that follow."""

    number: str
    text: Text
    source: str = ""


@dataclass(frozen=True)
class Table:
    """`align` has an l, c or r for each column. A cell that is `Marked` as a whole is tinted.

    Columns take the widths that they need, and text and formulas wrap where the page is short of
    room. The header repeats on each page.
    """

    header: Sequence[Text]
    rows: Sequence[Sequence[Text]]
    align: str = ""
    caption: Text = ""
    wide: bool = False  # fill the width of the page

    @property
    def alignment(self) -> str:
        count = len(self.rows[0])
        return self.align.ljust(count, "l")[:count]


@dataclass(frozen=True)
class Picture:
    """An image, and its size on the page in points."""

    data: bytes
    format: str  # png or jpeg
    width: float
    height: float

    @property
    def name(self) -> str:
        """For a file of it. It follows from the content, so no other file has it."""
        return f"image-{sha256(self.data).hexdigest()[:12]}.{self.format}"

    def fitted(self, width: float, height: float) -> "Picture":
        scale = min(width / self.width, height / self.height)
        return replace(self, width=scale * self.width, height=scale * self.height)


@dataclass(frozen=True)
class Figure:
    drawing: Drawing | Picture
    caption: Text = ""


@dataclass(frozen=True)
class Contents:
    """Added by the printers. `pages` are estimates, for where no typesetter counts them."""

    entries: Sequence[Heading]
    pages: Sequence[int]


Block = Heading | Paragraph | Bullets | Notice | Equation | Step | Table | Figure | Contents


@dataclass(frozen=True)
class Project:
    """Who issues a document, and for which job. What is blank leaves a box to fill in."""

    name: str = ""
    company: str = ""
    number: str = ""
    author: str = ""
    checker: str = ""
    date: str = ""
    revision: str = ""
    logo: Picture | None = None


@dataclass(frozen=True)
class Document:
    """`project` and then `fields` fill the title block; `header` and `footer` are on each page."""

    title: str
    blocks: Sequence[Block]
    subtitle: str = ""
    fields: Sequence[tuple[str, str]] = ()
    header: str = ""
    footer: str = ""
    project: Project | None = None
