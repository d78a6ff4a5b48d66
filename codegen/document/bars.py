"""Ranked bars that lie to either side of 0."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .charts import HALF
from .drawing import WIDTH, Drawing, Label, Lines, Shape, label_width, moved
from .language import numeral
from .text import Marked

_ROW, _FIGURE = 11.0, 34.0


class Bar(NamedTuple):
    name: str
    value: float


def ranked_bars(panels: Mapping[str, Sequence[Bar]], key: str) -> Drawing:
    """Two panels abreast, unless long names need the width. Each has a scale of its own."""
    names = max(label_width(bar.name) for bars in panels.values() for bar in bars) * 1.07 + 6
    titles = max(map(label_width, panels)) * 1.15
    abreast = 2 if len(panels) > 1 and names < 0.55 * HALF and titles < HALF else 1
    width, items = HALF - 8 if abreast == 2 else WIDTH, list(panels.items())
    shapes: list[Shape] = []
    top = 0.0
    for start in range(0, len(items), abreast):
        some = items[start : start + abreast]
        for place, (title, bars) in enumerate(some):
            panel = _panel(title, bars, min(names, 0.7 * width), width)
            shapes += moved(panel, place * (WIDTH - width), top)
        top -= _ROW * (2.2 + max(len(bars) for _, bars in some))
    return Drawing(
        WIDTH, _ROW - top, [*moved(shapes, 0, _ROW - top), Label((0, 3), key, "left", "quiet")]
    )


def _panel(title: str, bars: Sequence[Bar], left: float, width: float) -> list[Shape]:
    """Downward from a height of 0."""
    reach = max(abs(bar.value) for bar in bars) or 1
    half = (width - _FIGURE - left) / 2 - 3
    zero = left + half + 3
    shapes: list[Shape] = [Label((0, -9), Marked(title, "strong"), "left")]
    shapes.append(Lines([[(0, -12.5), (width, -12.5)]], "rule", 0.4))
    for place, bar in enumerate(bars):
        y, end = -_ROW * (place + 1.8), zero + half * bar.value / reach
        box = [(zero, y - 3.5), (end, y - 3.5), (end, y + 3.5), (zero, y + 3.5)]
        figure = numeral(f"{bar.value:+.3f}").replace("-", "−")
        shapes += [
            Lines([box], None, 0, "accent" if bar.value > 0 else "orange"),
            Label((0, y - 2.6), bar.name, "left"),
            Label((width, y - 2.6), figure, "right"),
        ]
    return [*shapes, Lines([[(zero, -12.5), (zero, -_ROW * (len(bars) + 1.3))]], "ink", 0.5)]
