"""Print a document as a Word file. Word insists on the schema's order of elements."""

import re
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from io import BytesIO
from typing import assert_never
from xml.sax.saxutils import escape

from .. import blocks as d
from .. import layout
from .. import maths as m
from ..contents import with_contents
from ..drawing import Drawing
from ..language import say
from ..measure import width
from ..text import COLOURS, Mark, Text, as_plain, pieces, unbroken
from .engines import typst_pages
from .omml import as_runs, omml, text_run
from .page import COLUMNS, Page
from .printer import STYLES, TINTS, Printer
from .typst import Typst

_SIDES = {"l": "left", "c": "center", "r": "right"}
# Word shrinks nothing to fit. So there is room for a wide font that stands in for Cambria, and for
# LibreOffice, which sets every formula in 12 points.
_WIDER_TEXT, _WIDER_FORMULAS = 1.18, 1.33
_KEEP = "<w:keepNext/>"
_SPACER = '<w:p><w:pPr><w:pStyle w:val="Spacer"/></w:pPr></w:p>'  # or two tables would be one


class Word(Printer):
    def document(self, document: d.Document) -> bytes:
        """The same bytes for the same document."""
        self.ems /= _WIDER_FORMULAS
        self._count = 0  # of pictures and bookmarks, which each need a number of their own
        blocks = with_contents(document.blocks, self.options.paper, columns=1)
        figures = [x.drawing for x in blocks if isinstance(x, d.Figure)]
        self._drawn = iter(self._as_pictures([x for x in figures if isinstance(x, Drawing)]))
        page = Page(document, self.words)
        body = [self._title_block(document, page), *map(self.block, blocks), self._section()]
        listed = any(isinstance(x, d.Contents) for x in blocks)
        parts = self.rendered(
            "word.xml", document=document, page=page, body="\n".join(body), listed=listed
        ).parts
        head = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
        files = {name: (head + text).encode("utf-8") for name, text in parts.items()}
        files |= {f"word/media/{name}": data for name, data in self.files.items()}
        with zipfile.ZipFile(file := BytesIO(), "w") as archive:
            for name, data in files.items():
                entry = zipfile.ZipInfo(name)
                entry.create_system = 0
                archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
        return file.getvalue()

    def _as_pictures(self, drawings: Sequence[Drawing]) -> list[d.Picture]:
        pages = typst_pages(Typst().figures(drawings, 4), "png", dpi=300) if drawings else []
        sized = zip(pages, drawings, strict=True)
        return [d.Picture(png, "png", x.width + 8, x.height + 8) for png, x in sized]

    @staticmethod
    def escaped(text: str) -> str:
        return escape(unbroken(text), {'"': "&quot;"})

    @staticmethod
    def twips(points: float) -> int:
        return round(20 * points)

    def string(self, text: str) -> str:
        return text_run(unbroken(text)) if text else ""

    def text(self, text: Text, room: float | None = None) -> str:
        """Symbols and numbers are text, which wraps and has the size of the words around it."""
        printed = []
        for piece, mark in pieces(text):
            runs = _as_text(piece)
            content = runs or super().text(piece, room and room / _WIDER_FORMULAS)
            printed.append(self.marked(content, mark) if mark else content)
        return "".join(printed)

    def inline(self, lines: Sequence[m.Math], wide: bool) -> str:
        return "<w:r><w:br/></w:r>".join(f"<m:oMath>{omml(line)}</m:oMath>" for line in lines)

    def marked(self, content: str, mark: Mark) -> str:
        return _styled(content, STYLES[mark].name)

    @staticmethod
    def computed(code: str, shown: str, end: bool = True) -> str:
        """A field, with what it shows until Word computes it."""
        start, middle = (
            f'<w:r><w:fldChar w:fldCharType="{x}"/></w:r>' for x in ("begin", "separate")
        )
        instruction = f'<w:r><w:instrText xml:space="preserve"> {code} </w:instrText></w:r>'
        return start + instruction + middle + shown + (_END if end else "")

    def block(self, block: d.Block) -> str:
        match block:
            case d.Heading(text, level, number, anchor):
                content = (self.string(number) + _TAB if number else "") + self.string(text)
                if anchor:
                    self._count += 1
                    start = f'<w:bookmarkStart w:id="{self._count}" w:name="{_bookmark(anchor)}"/>'
                    content = f'{start}{content}<w:bookmarkEnd w:id="{self._count}"/>'
                return _paragraph(f"Heading{level}", content)
            case d.Paragraph(text, leads):
                return _paragraph("Lead" if leads else "BodyText", self.text(text))
            case d.Bullets(items):
                return "".join(_paragraph("ListBullet", self.text(item)) for item in items)
            case d.Notice(text, mark):
                return _paragraph(f"Notice{mark if mark in TINTS else 'note'}", self.text(text))
            case d.Step(number, text, source):
                label = _styled(self.string(f"({number})"), "StepNumber")
                cited = d.Marked(f" [{source}]" if source else "", "quiet")
                return _paragraph("Step", label + _TAB + self.text([text, cited]))
            case d.Equation():
                lines = self.lines_of(block)
                held = range(len(lines) - 1 if len(lines) <= 6 else 0)
                return "".join(self._line(line, k in held) for k, line in enumerate(lines))
            case d.Table():
                return self._table(block) if block.rows else ""
            case d.Figure(drawing, caption):
                picture = next(self._drawn) if isinstance(drawing, Drawing) else drawing
                shown = self._picture(picture, caption)
                if not caption:
                    return _paragraph("Figure", shown)
                words = _paragraph("Caption", self.text(caption), '<w:jc w:val="center"/>')
                return _paragraph("Figure", shown, _KEEP) + words
            case d.Contents():
                return self._contents(block)
        assert_never(block)

    def _line(self, line: m.Math, held: bool) -> str:
        """A blank at its start becomes an indent, which leaves the formula clean to edit."""
        items, blank = list(m.items_of(line)), 0.0
        while items and isinstance(items[0], m.Gap | m.Phantom):
            blank += width(items.pop(0))
        left = self.twips(layout.GUTTER + blank * layout.FONT_SIZE)
        more = _KEEP * held + (f'<w:ind w:left="{left}"/>' if blank else "")
        return _paragraph("Equation", f"<m:oMath>{omml(m.row(*items))}</m:oMath>", more)

    def _table(self, table: d.Table) -> str:
        padding = 2 * layout.CELL_PADDING * len(table.alignment)
        fitted = layout.columns(_roomy(table), padding + (self.room - padding) / _WIDER_TEXT)
        widths = [w * _WIDER_TEXT + 2 * layout.CELL_PADDING for w in fitted.widths]
        rows = [*filter(None, [table.header]), *table.rows]
        last = len(rows) - 1
        held = {0, 1, last - 1} if layout.is_long(table, fitted) else set(range(last))
        size = f'<w:sz w:val="{max(int(1.9 * fitted.font_size), 2)}"/>'

        def line(number: int, cells: Sequence[Text]) -> str:
            printed = []
            for side, room, (tint, text) in zip(
                table.alignment, widths, self.cells(cells, fitted), strict=True
            ):
                if fitted.font_size < layout.TABLE_FONT_SIZE:
                    text = re.sub(
                        r"(<w:sz [^>]*>)?((<w:vertAlign[^>]*>)?</w:rPr>)", size + r"\2", text
                    )
                more = _KEEP * (number in held) + f'<w:jc w:val="{_SIDES[side]}"/>'
                shade = f'<w:shd w:val="clear" w:fill="{COLOURS[tint]}"/>' if tint else ""
                printed.append(self._cell(room, _paragraph("TableText", text, more, side), shade))
            repeated = "<w:tblHeader/>" if table.header and not number else ""
            return f"<w:tr><w:trPr><w:cantSplit/>{repeated}</w:trPr>{''.join(printed)}</w:tr>"

        caption = _paragraph(
            "Caption" if table.caption else "Spacer", self.text(table.caption), _KEEP
        )
        lines = (line(number, cells) for number, cells in enumerate(rows))
        return caption + self._grid("Listing", widths, lines, bool(table.header)) + _SPACER

    def _cell(self, room: float, content: str, more: str = "") -> str:
        size = f'<w:tcW w:w="{self.twips(room)}" w:type="dxa"/>'
        return f"<w:tc><w:tcPr>{size}{more}</w:tcPr>{content}</w:tc>"

    def _grid(self, style: str, widths: Sequence[float], rows: Iterable[str], head: bool) -> str:
        columns = "".join(f'<w:gridCol w:w="{self.twips(w)}"/>' for w in widths)
        return (
            f'<w:tbl><w:tblPr><w:tblStyle w:val="{style}"/>'
            f'<w:tblW w:w="{sum(map(self.twips, widths))}" w:type="dxa"/>'
            f'<w:tblLayout w:type="fixed"/><w:tblLook w:val="{"0620" if head else "0600"}"/>'
            f"</w:tblPr><w:tblGrid>{columns}</w:tblGrid>{''.join(rows)}</w:tbl>"
        )

    def _picture(self, picture: d.Picture, words: Text) -> str:
        self.files[picture.name] = picture.data
        self._count += 1
        size = f'cx="{round(12700 * picture.width)}" cy="{round(12700 * picture.height)}"'
        title = self.escaped(say("Picture {number}", number=self._count))
        name = f'id="{self._count}" name="{title}"'
        return (
            f"<w:r><w:drawing><wp:inline><wp:extent {size}/>"
            f'<wp:docPr {name} descr="{self.escaped(as_plain(words))}"/><a:graphic>'
            '<a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture">'
            f"<pic:pic><pic:nvPicPr><pic:cNvPr {name}/><pic:cNvPicPr/></pic:nvPicPr>"
            f'<pic:blipFill><a:blip r:embed="{picture.name}"/><a:stretch><a:fillRect/></a:stretch>'
            f'</pic:blipFill><pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm>'
            '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr></pic:pic>'
            "</a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
        )

    def _title_block(self, document: d.Document, page: Page) -> str:
        parts = []
        if page.logo or page.project.company:
            widths = [self.room * 0.6, self.room * 0.4]
            logo = self._picture(page.logo, self.words.logo) if page.logo else ""
            left = _paragraph("Company", self.string(page.project.company))
            right = _paragraph("Company", logo, '<w:jc w:val="right"/>')
            heads = map(self._cell, widths, (left, right), ['<w:vAlign w:val="center"/>'] * 2)
            parts.append(
                self._grid("TableNormal", widths, [f"<w:tr>{''.join(heads)}</w:tr>"], False)
            )
        parts.append(_paragraph("Title", self.string(document.title)))
        if document.subtitle:
            parts.append(_paragraph("Subtitle", self.string(document.subtitle)))
        room, rows = self.room / COLUMNS, []
        for boxes in page.boxes:
            cells = (
                self._cell(
                    span * room,
                    _paragraph("BoxLabel", self.string(label))
                    + _paragraph("Normal", self.string(text)),
                    f'<w:gridSpan w:val="{span}"/>',
                )
                for label, text, span in boxes
            )
            rows.append(f"<w:tr>{''.join(cells)}</w:tr>")
        if rows:
            parts += [self._grid("TitleBlock", [room] * COLUMNS, rows, False), _SPACER]
        return "".join(parts)

    def _contents(self, contents: d.Contents) -> str:
        """A field, which Word renews as the file is opened. LibreOffice sets it in no columns."""
        lines = []
        for entry, page in zip(contents.entries, contents.pages, strict=True):
            name = _bookmark(entry.anchor)
            number = self.computed(f"PAGEREF {name} \\h", self.string(str(page)))
            text = self.string(entry.number) + _TAB + self.string(entry.text) + _TAB + number
            lines.append(f'<w:hyperlink w:anchor="{name}">{text}</w:hyperlink>')
        depth = max(entry.level for entry in contents.entries)
        lines[0] = self.computed(f'TOC \\o "1-{depth}" \\h \\z', lines[0], end=False)
        lines[-1] += _END
        styles = (f"TOC{entry.level}" for entry in contents.entries)
        return "".join([
            _paragraph("TOCHeading", self.string(self.words.contents)),
            '<w:sdt><w:sdtPr><w:docPartObj><w:docPartGallery w:val="Table of Contents"/>'
            "<w:docPartUnique/></w:docPartObj></w:sdtPr><w:sdtContent>",
            *map(_paragraph, styles, lines),
            "</w:sdtContent></w:sdt>",
        ])  # fmt: skip

    def _section(self) -> str:
        wide, high, side, edge = map(self.twips, (*self.size, layout.MARGIN, layout.HEAD_AND_FOOT))
        return (
            '<w:sectPr><w:headerReference w:type="default" r:id="header"/>'
            '<w:footerReference w:type="default" r:id="footer"/>'
            f'<w:pgSz w:w="{wide}" w:h="{high}"/><w:pgMar w:top="{edge}" w:right="{side}" '
            f'w:bottom="{edge}" w:left="{side}" w:header="680" w:footer="620" w:gutter="0"/>'
            "</w:sectPr>"
        )


_TAB = "<w:r><w:tab/></w:r>"
_END = '<w:r><w:fldChar w:fldCharType="end"/></w:r>'


def _as_text(piece: str | m.Math) -> str | None:
    return as_runs(piece) if isinstance(piece, m.Math) and width(piece) < 18 else None


def _roomy(table: d.Table) -> d.Table:
    """To be measured: each formula that stays one is as wide as it may turn out."""

    def widened(cell: Text) -> Text:
        formulas = [p for p, _ in pieces(cell) if isinstance(p, m.Math) and not _as_text(p)]
        return [cell, *(m.Gap((_WIDER_FORMULAS - 1) * width(x) + 0.5) for x in formulas)]

    header, *rows = ([*map(widened, row)] for row in (table.header, *table.rows))
    return replace(table, header=header, rows=rows)


def _styled(runs: str, style: str) -> str:
    return runs.replace("<w:rPr>", f'<w:rPr><w:rStyle w:val="{style}"/>')


def _bookmark(anchor: str) -> str:
    return "_Toc" + anchor.rpartition("-")[2].zfill(6)


def _paragraph(style: str, content: str, more: str = "", side: str = "l") -> str:
    """Word displays a formula that stands alone, and centres it unless it is told a side."""
    if content.startswith("<m:oMath>") and content.index("</m:oMath>") == len(content) - 10:
        aligned = f'<m:oMathParaPr><m:jc m:val="{_SIDES[side]}"/></m:oMathParaPr>'
        content = f"<m:oMathPara>{aligned}{content}</m:oMathPara>"
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{more}</w:pPr>{content}</w:p>'
