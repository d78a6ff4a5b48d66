"""Print a document as Typst markup. All text goes into string literals, so none is markup."""

import re
from collections.abc import Sequence
from typing import assert_never

from .. import blocks as d
from .. import layout
from .. import maths as m
from ..drawing import LABEL_SIZE, Dot, Drawing, Label, Lines, Point, Shape, short
from ..measure import is_tall
from ..text import COLOURS, Mark, Text, cleaned
from .page import Page
from .printer import TINTS, as_number
from .typeset import Typeset

_ALIGN = {"l": "left", "c": "center", "r": "right"}
_ACCENTS = {"bar": "overline", "ddot": "dot.double"}


def literal(text: str) -> str:
    return '"' + cleaned(text).replace("\\", "\\\\").replace('"', '\\"') + '"'


def formula(math: m.Math) -> str:
    match math:
        case m.Letters(text):
            return " ".join(text) if text.isalpha() else f"italic({literal(text)})"
        case m.Digits(text):
            groups = text.split(" ")  # a bare comma would part arguments
            return " thin ".join(literal(x) if "," in x else x for x in groups)
        case m.Word(text):
            if re.fullmatch("[A-Za-z°]+", text):
                return f"upright({' '.join(text)})"
            return f"#word({literal(text)});"
        case m.Sign(text):
            named = {"·": "dot.op", "′": "prime", "⋯": "dots.h.c", "/": 'class("normal", slash)'}
            return named.get(text) or (f"\\{text}" if text in ",;" else text)
        case m.Gap(em):
            return f"#h({em}em);"
        case m.Row(items):
            parts = list(map(formula, items))
            # After a mere gap, Typst takes a sign that continues a sum for a leading one.
            start = next(
                (k for k, item in enumerate(items) if not isinstance(item, m.Gap | m.Phantom)), 0
            )
            if start and items[start] in (m.PLUS, m.MINUS, m.TIMES):
                parts[start] = f'#h(0.22em); class("normal", {parts[start]}) #h(0.22em);'
            return " ".join(parts)
        case m.Fraction(above, below):
            return f"frac({formula(above)}, {formula(below)})"
        case m.Scripts(base, lower, upper):
            inner = formula(base) + (" zws" if isinstance(base, m.Scripts) else "")
            return _attach(inner, br=lower, tr=upper)
        case m.Fenced(body, pair):
            size = "" if is_tall(body) else ", size: #1em"
            return f"lr(\\{pair[0]} {formula(body)} \\{pair[1]}{size})"
        case m.Bracket(text, tall, opens):
            stretched = f"stretch(\\{text}, size: #{2.3 if tall else 1.15}em)"
            return f'class("{"opening" if opens else "closing"}", {stretched})'
        case m.Radical(body):
            return f"sqrt({formula(body)})"
        case m.Accent(kind, base):
            return f"{_ACCENTS.get(kind, kind)}({formula(base)})"
        case m.Big(sign, lower, upper):
            return _attach(sign, b=lower, t=upper)
        case m.Cases(branches):
            rows = (f"display({formula(a)}) & quad {formula(b)}" for a, b in branches)
            return f"cases(gap: #0.45em, {', '.join(rows)})"
        case m.Matrix(cells):
            lines = (", ".join(f"display({formula(x)})" for x in line) for line in cells)
            return f'mat(delim: "[", row-gap: #0.55em, column-gap: #1em, {"; ".join(lines)})'
        case m.Strong(body):
            return f"result({formula(body)})"
        case m.Phantom(body):
            return f"std.hide({formula(body)})"
    raise TypeError(math)


def _attach(base: str, **scripts: m.Math | None) -> str:
    given = (f", {place}: {formula(script)}" for place, script in scripts.items() if script)
    return f"attach({base}{''.join(given)})"


class Typst(Typeset):
    language = "typ"
    literal = staticmethod(literal)

    def paper_name(self) -> str:
        return self.options.paper.replace("letter", "us-letter")

    def joined(self, definitions: str, page: str) -> str:
        return definitions + page

    def picture(self, picture: d.Picture) -> str:
        size = f"width: {short(picture.width)}pt, height: {short(picture.height)}pt"
        return f'#box(image("{self.file_of(picture)}", {size}));'

    def string(self, text: str) -> str:
        return f"#{literal(text)};" if text else ""

    def inline(self, lines: Sequence[m.Math], wide: bool) -> str:
        def one(line: m.Math) -> str:
            if wide or is_tall(line):
                return f"#inline($ {formula(line)} $);"
            return self.string(as_number(line)) or f"#box(${formula(line)}$);"

        return "#linebreak();".join(map(one, lines))

    def marked(self, content: str, mark: Mark) -> str:
        return f"#mark-{mark}[{content}];"

    def block(self, block: d.Block) -> str:
        match block:
            case d.Heading(text, level, number, anchor):
                label = f"{self.string(number)}#h(1em);" if number else ""
                place = f" <{anchor}>" if anchor else ""
                return f"#heading(level: {level})[{label}{self.string(text)}]{place}"
            case d.Paragraph(text, leads):
                return f"#{'lead' if leads else 'prose'}[{self.text(text)}]"
            case d.Bullets(items):
                return "\n".join(f"#point[{self.text(item)}]" for item in items)
            case d.Notice(text, mark):
                tint = _colour(f"{mark if mark in TINTS else 'note'}tint")
                return f"#{'alarm' if mark == 'bad' else 'notice'}({tint})[{self.text(text)}]"
            case d.Step(number, text, source):
                return f"#step({literal(number)}, {literal(source)})[{self.text(text)}]"
            case d.Equation():
                lines = self.lines_of(block)
                held = range(len(lines) - 1 if len(lines) <= 6 else 0)
                return "\n".join(
                    f"#math-line({str(number in held).lower()}, $ {formula(line)} $)"
                    for number, line in enumerate(lines)
                )
            case d.Table():
                return self._table(block) if block.rows else ""
            case d.Figure(drawing, caption):
                shown = (
                    f"[{self.picture(drawing)}]"
                    if isinstance(drawing, d.Picture)
                    else self.drawing(drawing)
                )
                return f"#illustration({shown})[{self.text(caption)}]"
            case d.Contents():
                return "#list-of-contents"
        assert_never(block)

    def _table(self, table: d.Table) -> str:
        fitted = layout.columns(table, self.room)

        def line(cells: Sequence[Text]) -> str:
            return "".join(
                (f"table.cell(fill: {_colour(tint)})" if tint else "") + f"[{text}], "
                for tint, text in self.cells(cells, fitted)
            )

        widths = "".join(f"{short(w + 2 * layout.CELL_PADDING)}pt, " for w in fitted.widths)
        aligns = "".join(f"{_ALIGN[a]}, " for a in table.alignment)
        caption = f"[{self.text(table.caption)}]" if table.caption else "none"
        tall = str(layout.is_long(table, fitted)).lower()
        return "\n".join([
            f"#listing({fitted.font_size:.2f}pt, {caption}, {tall}, ({widths}), ({aligns}),",
            f"({line(table.header) if table.header else ''}),", *map(line, table.rows), ")",
        ])  # fmt: skip

    def drawing(self, drawing: Drawing) -> str:
        shapes = "\n".join(self._shape(shape, drawing.height) for shape in drawing.shapes)
        size = f"width: {short(drawing.width)}pt, height: {short(drawing.height)}pt"
        return f"box({size}, {{\nset align(top + left)\n{shapes}\n}})"

    def figures(self, drawings: Sequence[Drawing], margin: float) -> str:
        """Pages that each hold one drawing alone."""
        blank = d.Document("", [])
        given = {"document": blank, "page": Page(blank, self.words), "entries": []}
        page = f"#set page(width: auto, height: auto, margin: {margin}pt)"
        pages = "\n#pagebreak()\n".join(f"#{self.drawing(drawing)}" for drawing in drawings)
        return f"{self.rendered('definitions.typ', **given)}{page}\n{pages}\n#[]<end-of-body>\n"

    def _shape(self, shape: Shape, height: float) -> str:
        def place(point: Point) -> str:
            return f"({short(point[0])}pt, {short(height - point[1])}pt)"

        match shape:
            case Lines(paths, stroke, width, fill, dashed):
                lines = "".join(f"({', '.join(map(place, path))},),\n" for path in paths)
                style = f"{_colour(stroke)}, {short(width)}pt, {_colour(fill)}"
                return f"lines({style}, {str(dashed).lower()}, ({lines}))"
            case Dot(at, radius, stroke, fill):
                return f"spot({place(at)}, {short(radius)}pt, {_colour(stroke)}, {_colour(fill)})"
            case Label(at, text, align, colour):
                style = f"{align}, {_colour(colour)}, {LABEL_SIZE}pt"
                return f"tagged({place(at)}, {style})[{self.text(text)}]"


def _colour(name: str | None) -> str:
    return f'rgb("{COLOURS[name]}")' if name else "none"
