"""A chart on Matplotlib's axes, for the figures that users go on working with."""

from typing import TYPE_CHECKING

import numpy as np

from ..charts import Chart
from ..contours import Field
from ..text import COLOURS, as_plain

if TYPE_CHECKING:  # only `_base.plotting` may be the first to import Matplotlib
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_MANY_POINTS = 2000


def draw(chart: Chart, axes: "Axes") -> list["Artist"]:
    """To be called within `default_style`. Returns what has a name for the legend."""
    axes.grid(color=f"#{COLOURS['grid']}")
    axes.set_axisbelow(True)
    axes.set_title(chart.title, loc="left", fontsize="medium")
    axes.set(xlabel=as_plain(chart.x_label), ylabel=as_plain(chart.y_label).strip())
    named: list[Artist] = []
    if chart.band:
        low, high = chart.band
        outline = (np.append(a, np.flip(b)) for a, b in ((low.x, high.x), (low.y, high.y)))
        named += axes.fill(*outline, color=f"#{COLOURS['notetint']}", label=low.name)
    for name, x, y in chart.curves:
        if chart.style == "bars":
            axes.vlines(x, 0, y, color="0.6")
        points = "." if len(x) > 1 else "o"
        form = {"line": "-", "bars": "o", "points": points, "joined points": ".-"}[chart.style]
        lines = axes.plot(
            x, y, form, label=name, linewidth=1.5 if name or len(chart.curves) == 1 else 0.7,
            rasterized=chart.style == "points" and len(x) > _MANY_POINTS,
        )  # fmt: skip
        named += lines if name else []
    if chart.marks and len(chart.marks.x):
        named += axes.plot(chart.marks.x, chart.marks.y, "rx", markersize=9, label=chart.marks.name)
    if chart.downward:
        axes.invert_yaxis()
    return named


def draw_field(field: Field, axes: "Axes") -> None:
    """Likewise, with a key to the colours."""
    axes.set_title(field.title, loc="left", fontsize="medium")
    axes.set(xlabel=as_plain(field.x_label), ylabel=as_plain(field.y_label))
    known = field.known
    if field.levels:
        values = np.ma.masked_where(~known, field.values)
        drawn = axes.contourf(np.nan_to_num(field.x), np.nan_to_num(field.y), values, 12)
        axes.figure.colorbar(drawn, ax=axes, label=as_plain(field.label))
    else:
        dots = axes.scatter(field.x[known], field.y[known], c=field.values[known])
        axes.figure.colorbar(dots, ax=axes, label=as_plain(field.label))
    axes.set_aspect("equal" if field.to_scale else "auto")
