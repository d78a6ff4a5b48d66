"""Print a document as LaTeX."""

import re
from collections.abc import Sequence
from typing import assert_never

from .. import blocks as d
from .. import layout
from ..drawing import Dot, Drawing, Label, Lines, Point, Shape, short
from ..maths import Math
from ..measure import is_tall
from ..text import Mark, Text
from .latex_text import escaped, formula
from .printer import TINTS
from .typeset import Typeset


class Latex(Typeset):
    language = "tex"

    def paper_name(self) -> str:
        return f"{self.options.paper}paper"

    def joined(self, definitions: str, page: str) -> str:
        """They come last in the preamble, so a template loads packages with its own options."""
        start = re.compile(r"^(?:[^%\n]|\\%)*?(?=\\begin\s*\{document\})", re.MULTILINE)
        return start.sub(lambda before: before[0] + definitions, page, 1)

    def picture(self, picture: d.Picture) -> str:
        size = f"width={short(picture.width)}bp,height={short(picture.height)}bp"
        return f"\\includegraphics[{size}]{{{self.file_of(picture)}}}"

    def string(self, text: str) -> str:
        return escaped(text)

    def inline(self, lines: Sequence[Math], wide: bool) -> str:
        def one(line: Math) -> str:
            if wide or is_tall(line):
                return f"\\fit{{{formula(line)}}}"
            return f"${{{formula(line)}}}$"

        return "\\newline ".join(map(one, lines))

    def marked(self, content: str, mark: Mark) -> str:
        return f"\\mark{mark}{{{content}}}"

    @staticmethod
    def pdf_string(text: str) -> str:
        return "<FEFF" + text.encode("utf-16-be", "replace").hex() + ">"

    def block(self, block: d.Block) -> str:
        match block:
            case d.Heading(text, level, number, anchor):
                label = escaped(number) + "\\quad " if number else ""
                name = "mainheading" if level == 1 else "subheading"
                bookmark = self.pdf_string(f"{number} {text}".strip())
                place = f"\n\\nextanchor{{{anchor}}}" if anchor else ""
                return f"{place}\n\\{name}{{{label}{escaped(text)}}}{{{bookmark}}}"
            case d.Paragraph(text, leads):
                return f"\\{'lead' if leads else 'prose'}{{{self.text(text)}}}"
            case d.Bullets(items):
                return "\n".join(f"\\point{{{self.text(item)}}}" for item in items)
            case d.Notice(text, "bad"):
                return f"\\alarm{{{self.text(text)}}}"
            case d.Notice(text, mark):
                tint = mark if mark in TINTS else "note"
                held = "\\holdon" if mark == "good" else ""  # a verdict stays with what it is on
                return f"{held}\\notice{{{tint}}}{{{self.text(text)}}}"
            case d.Step(number, text, source):
                return f"\n\\step{{{escaped(number)}}}{{{self.text(text)}}}{{{escaped(source)}}}"
            case d.Equation(_, tag):
                lines = [f"\\mathline{{{formula(line)}}}" for line in self.lines_of(block)]
                joined = ("\\nobreak\n" if len(lines) <= 6 else "\n").join(lines)
                return f"% {tag}\n{joined}\n% end" if tag else joined
            case d.Table():
                return self._table(block) if block.rows else ""
            case d.Figure(drawing, caption):
                shown = (
                    self.picture(drawing)
                    if isinstance(drawing, d.Picture)
                    else self._drawing(drawing)
                )
                return f"\\illustration{{{shown}}}{{{self.text(caption)}}}"
            case d.Contents():
                return "\\listofcontents"
        assert_never(block)

    def _table(self, table: d.Table) -> str:
        fitted = layout.columns(table, self.room)
        size, aligns = fitted.font_size, table.alignment

        def line(cells: Sequence[Text]) -> str:
            printed = (
                f"\\cellcolor{{{tint}}}{text}" if tint else text
                for tint, text in self.cells(cells, fitted)
            )
            return " & ".join(printed) + r" \tabularnewline"

        spec = "".join(
            f"{a.upper()}{{{w - 0.01:.2f}bp}}" for a, w in zip(aligns, fitted.widths, strict=False)
        )
        head = [r"\toprule", *([line(table.header), r"\midrule"] if table.header else [])]
        rows = [line(cells) for cells in table.rows]
        caption = self.text(table.caption)
        if not layout.is_long(table, fitted):
            body = [f"\\begin{{tabular}}{{{spec}}}", *head, *rows, r"\bottomrule\end{tabular}"]
            return f"\\shorttable{{{size:.2f}}}{{{caption}}}{{%\n" + "\n".join(body) + "}"
        for place in (0, 1, -3, -2) if len(rows) > 4 else ():  # no lone row on a page
            rows[place] += "*"
        first = f"\\multicolumn{{{len(aligns)}}}{{@{{}}l}}{{\\tallcaption{{{caption}}}}}\\\\*"
        return "\n".join([
            f"\\begin{{talltable}}{{{size:.2f}}}\\begin{{longtable}}[l]{{{spec}}}",
            *([first] if caption else []), *head, r"\endfirsthead",
            *head, r"\endhead\bottomrule\endfoot",
            *rows, r"\end{longtable}\end{talltable}",
        ])  # fmt: skip

    def _drawing(self, drawing: Drawing) -> str:
        corner = _point((drawing.width, drawing.height))
        shapes = "\n".join(map(self._shape, drawing.shapes))
        return f"\\begin{{drawing}}{corner}\n{shapes}\n\\end{{drawing}}"

    def _shape(self, shape: Shape) -> str:
        match shape:
            case Lines(paths, stroke, width, fill, dashed):
                close = r"\pgfpathclose" if fill else ""
                drawn = "\n".join(_path(path) + close for path in paths)
                style = f"{{{stroke or ''}}}{{{fill or ''}}}{{{short(width)}}}"
                dashes = r"\dashed" if dashed else ""
                return f"\\shape{style}{{{dashes}{drawn}}}"
            case Dot(at, radius, stroke, fill):
                circle = f"\\pgfpathcircle{{\\pgfqpoint{_point(at)}}}{{{short(radius)}bp}}"
                return f"\\shape{{{stroke}}}{{{fill}}}{{0.6}}{{{circle}}}"
            case Label(at, text, align, colour):
                side = "" if align == "center" else align
                return f"\\tagged{_point(at)}{{{side}}}{{{colour}}}{{{self.text(text)}}}"


def _path(path: Sequence[Point]) -> str:
    moves = [("\\T" if number else "\\F") + _point(point) for number, point in enumerate(path)]
    return "\n".join("".join(moves[start : start + 6]) for start in range(0, len(moves), 6))


def _point(point: Point) -> str:
    return f"{{{short(point[0])}bp}}{{{short(point[1])}bp}}"
