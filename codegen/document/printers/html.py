"""Print a document as one HTML file that asks for nothing else and runs no script."""

from base64 import b64encode
from collections.abc import Sequence
from html import escape
from typing import assert_never

from .. import blocks as d
from .. import layout
from .. import maths as m
from ..contents import with_contents
from ..drawing import Drawing, short
from ..text import BREAK, Mark, Text, as_plain, cleaned, unbroken
from .mathml import mathml
from .page import Page
from .printer import STYLES, TINTS, Printer, as_number
from .svg import to_svg


class Html(Printer):
    def document(self, document: d.Document) -> str:
        body = "\n".join(map(self.block, with_contents(document.blocks, self.options.paper)))
        page = Page(document, self.words)
        return str(self.rendered("document.html", document=document, page=page, body=body))

    @staticmethod
    def escaped(text: str) -> str:
        return escape(unbroken(text))

    def string(self, text: str) -> str:
        """A long word may break anywhere, or it would widen its table."""
        if BREAK in cleaned(text):
            return f'<span class="long">{self.escaped(text)}</span>'
        return self.escaped(text)

    @staticmethod
    def css_string(text: str) -> str:
        letters = (c if c.isalnum() or c in " ." else f"\\{ord(c):06x} " for c in unbroken(text))
        return f'"{"".join(letters)}"'

    def inline(self, lines: Sequence[m.Math], wide: bool) -> str:
        return "<br>".join(self.string(as_number(line)) or _math(line) for line in lines)

    def marked(self, content: str, mark: Mark) -> str:
        tag = "code" if mark == "code" else "b" if STYLES[mark].bold else "span"
        return f'<{tag} class="{mark}">{content}</{tag}>'

    def picture(self, picture: d.Picture, words: Text) -> str:
        data = f"data:image/{picture.format};base64,{b64encode(picture.data).decode()}"
        return f'<img {_width(picture.width)} alt="{self.escaped(as_plain(words))}" src="{data}">'

    def block(self, block: d.Block) -> str:
        match block:
            case d.Heading(text, level, number, anchor):
                name = f' id="{anchor}"' if anchor else ""
                return f"<h{level + 1}{name}>{self._numbered(number, text)}</h{level + 1}>"
            case d.Paragraph(text, leads):
                return ('<p class="lead">' if leads else "<p>") + f"{self.text(text)}</p>"
            case d.Bullets(items):
                return f"<ul>{''.join(f'<li>{self.text(item)}</li>' for item in items)}</ul>"
            case d.Notice(text, mark):
                tint = mark if mark in TINTS else "note"
                return f'<p class="notice {tint}tint">{self.text(text)}</p>'
            case d.Step(number, text, source):
                cited = f" <cite>[{self.string(source)}]</cite>" if source else ""
                label = f'<span class="number">({self.string(number)})</span>'
                return f'<p class="step">{label} {self.text(text)}{cited}</p>'
            case d.Equation():
                lines = "".join(f"<div>{_math(line)}</div>" for line in self.lines_of(block))
                return f'<div class="equation">{lines}</div>'
            case d.Table():
                return self._table(block) if block.rows else ""
            case d.Figure(drawing, caption):
                shown = (
                    _svg(drawing)
                    if isinstance(drawing, Drawing)
                    else self.picture(drawing, caption)
                )
                return f"<figure>{shown}<figcaption>{self.text(caption)}</figcaption></figure>"
            case d.Contents(entries):
                links = "".join(
                    f'<a class="level{x.level}" href="#{x.anchor}">'
                    f"{self._numbered(x.number, x.text)}</a>"
                    for x in entries
                )
                return f"<nav><p>{self.string(self.words.contents)}</p><div>{links}</div></nav>"
        assert_never(block)

    def _numbered(self, number: str, text: str) -> str:
        return f'<span class="number">{self.string(number)}</span> {self.string(text)}'

    def _table(self, table: d.Table) -> str:
        fitted = layout.columns(table, self.room)

        def line(cells: Sequence[Text], tag: str = "td") -> str:
            aligned = zip(table.alignment, self.cells(cells, fitted), strict=True)
            printed = (
                f'<{tag} class="{f"{side} {tint}".strip()}">{text}</{tag}>'
                for side, (tint, text) in aligned
            )
            return f"<tr>{''.join(printed)}</tr>"

        kind = "listing" if layout.is_long(table, fitted) else "listing short"
        style = f"font-size:{short(fitted.font_size / layout.FONT_SIZE)}rem"
        return "\n".join([
            f'<div class="{kind}">',
            f'<p class="caption">{self.text(table.caption)}</p>' if table.caption else "",
            f'<table style="{style}{";width:100%" if table.wide else ""}">',
            f"<thead>{line(table.header, 'th')}</thead>" if table.header else "",
            "<tbody>", *map(line, table.rows), "</tbody></table></div>",
        ])  # fmt: skip


def _math(line: m.Math) -> str:
    return f'<math displaystyle="true">{mathml(line)}</math>'


def _svg(drawing: Drawing) -> str:
    bare = to_svg(drawing).replace('xmlns="http://www.w3.org/2000/svg"', 'role="img"', 1)
    return bare.replace("<svg", f"<svg {_width(drawing.width + 12)}", 1)


def _width(points: float) -> str:
    """In the size of the type, which is larger on a screen than on paper."""
    return f'style="width:{short(points / layout.FONT_SIZE)}rem"'
