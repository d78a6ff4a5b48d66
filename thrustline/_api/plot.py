"""A result as a Matplotlib figure."""

import warnings
from collections.abc import Sequence

import numpy as np

from thrustline._base.errors import InputError
from thrustline._base.numbering import numbers_of
from thrustline._base.plotting import PlainFigure, add_legend, default_style
from thrustline._base.text import headed, suggest
from thrustline._base.units import DisplayUnits
from thrustline._studies.computing import Computed
from thrustline.codegen.document.charts import Chart, Curve
from thrustline.codegen.document.contours import Field
from thrustline.codegen.document.printers.plot import draw, draw_field
from thrustline.codegen.report.chapters.figures import charts_of

from .notebook import design_behind

_MOST_CURVES = 30


def plot(result: Computed, names: Sequence[str], units: str = "si") -> PlainFigure:
    """The named results, or else the figures of the report; of a batch, the array results."""
    specs, display = result.case.spec.results, DisplayUnits(units)
    for name in names:
        if name not in specs:
            raise InputError(f"{name}: no such result. {suggest(name, specs)}")
    charts: list[Chart | Field] = []
    if not names and not np.ndim(result.status):
        charts = [chart for _, chart in charts_of(design_behind(result, units))]
    if not names and not charts:
        names = [name for name in result.values if name not in result.case.spec.positions]
        names = [name for name in names if specs[name].per] or names
    for name in names:
        along = specs[name].along and not specs[name].labels
        if (specs[name].is_grid or along) and not np.ndim(result.status):
            needed = result.get([name, *filter(None, [specs[name].along])])
            design = design_behind(result, units, {*result.values, *needed})
            charts += [chart for _, chart in charts_of(design, design.quantity_of(name))]
        else:
            charts.append(_chart(result, name, display))
    if not charts:
        raise InputError(f"{', '.join(names)}: there is no value to plot")
    with default_style():
        figure = PlainFigure(figsize=(7, 0.3 + 2.1 * len(charts)), layout="constrained")
        for chart, (axes,) in zip(charts, figure.subplots(len(charts), squeeze=False), strict=True):
            if isinstance(chart, Field):
                draw_field(chart, axes)
                continue
            axes.axhline(0, color="black", linewidth=0.6)
            if len(named := draw(chart, axes)) > 1:
                add_legend(axes, named)
        doubts = figure.finish()
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=3)
    return figure


def _chart(result: Computed, name: str, display: DisplayUnits) -> Chart:
    specs = result.case.spec.results
    spec = specs[name]
    y, unit = display.convert(np.asarray(result.get([name])[name]), spec.unit)
    if not spec.per:
        return Chart([Curve("", range(y.size), y.ravel())], "design", unit, spec.meaning, "points")
    if spec.is_grid:
        flat = y.reshape(np.size(result.status), -1)
        extremes = {"max": flat.max(1, initial=-np.inf), "min": flat.min(1, initial=np.inf)}
        curves = [Curve(word, range(len(flat)), values) for word, values in extremes.items()]
        return Chart(curves, "design", unit, spec.meaning, "points")
    x, x_label = np.array(numbers_of(result.case.spec, name, result.inputs, y)[0]), spec.per
    if spec.along:
        x, x_unit = display.convert(result.get([spec.along])[spec.along], specs[spec.along].unit)
        x_label = headed(spec.along, x_unit)
    xs, y = (a.reshape(-1, y.shape[-1]) for a in np.broadcast_arrays(x, y))
    rows = np.unique(np.linspace(0, len(y) - 1, _MOST_CURVES).round().astype(int))
    some = f" ({len(rows)} of {len(y)} designs)" if len(rows) < len(y) else ""
    return Chart([Curve("", xs[row], y[row]) for row in rows], x_label, unit, spec.meaning + some)
