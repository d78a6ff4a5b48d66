"""Print a drawing as SVG."""

from xml.sax.saxutils import escape

from .. import maths as m
from ..drawing import LABEL_SIZE, Dot, Drawing, Label, Lines, Shape, short
from ..text import COLOURS, Text, cleaned, pieces

_ANCHORS = {"left": "start", "center": "middle", "right": "end"}
_PADDING = 6


def to_svg(drawing: Drawing) -> str:
    """The same bytes for the same drawing, on a white ground so that it shows on dark pages."""
    width, height = (short(side + 2 * _PADDING) for side in (drawing.width, drawing.height))
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{height}pt" '
        f'viewBox="0 0 {width} {height}" font-family="serif" font-size="{LABEL_SIZE:g}" '
        'stroke-linejoin="round">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
        *(_shape(shape, drawing.height) for shape in drawing.shapes),
        "</svg>\n",
    ])  # fmt: skip


def _shape(shape: Shape, height: float) -> str:
    def place(x: float, y: float) -> tuple[str, str]:
        return short(x + _PADDING), short(height - y + _PADDING)

    match shape:
        case Lines(paths, stroke, width, fill, dashed):
            data = "".join(
                "M" + "L".join(" ".join(place(*point)) for point in path) + ("Z" if fill else "")
                for path in paths
            )
            style = _paint(stroke, fill, width) + (' stroke-dasharray="3 2"' if dashed else "")
            return f'<path d="{data}" {style}/>'
        case Dot(at, radius, stroke, fill):
            x, y = place(*at)
            return f'<circle cx="{x}" cy="{y}" r="{short(radius)}" {_paint(stroke, fill, 0.6)}/>'
        case Label(at, text, align, colour):
            x, y = place(*at)
            style = f'text-anchor="{_ANCHORS[align]}" fill="#{COLOURS[colour]}"'
            return f'<text x="{x}" y="{y}" {style}>{_text(text)}</text>'


def _paint(stroke: str | None, fill: str | None, width: float) -> str:
    line, area = (f"#{COLOURS[name]}" if name else "none" for name in (stroke, fill))
    return f'stroke="{line}" stroke-width="{short(width)}" fill="{area}"'


def _text(text: Text) -> str:
    return "".join(escape(cleaned(p)) if isinstance(p, str) else _math(p) for p, _ in pieces(text))


def _math(math: m.Math) -> str:
    match math:
        case m.Letters(text):
            return f'<tspan font-style="italic">{escape(text)}</tspan>'
        case m.Row(items):
            return "".join(map(_math, items))
        case m.Scripts(base, lower, upper):
            # Not all viewers know baseline-shift, so the line is moved and moved back.
            return _math(base) + "".join(
                f'<tspan dy="{shift}" font-size="6">{_math(script)}</tspan>'
                f'<tspan dy="{-shift}">&#8203;</tspan>'
                for shift, script in ((2, lower), (-3, upper))
                if script
            )
    return escape(m.plain(math))
