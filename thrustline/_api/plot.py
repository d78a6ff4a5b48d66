"""A result as a Matplotlib figure."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from thrustline._base.errors import InputError
from thrustline._base.plotting import PlainFigure, add_legend, default_style
from thrustline._base.text import headed, suggest
from thrustline._base.units import DisplayUnits
from thrustline._studies.computing import Computed
from thrustline.codegen.report.figures import plots_of

from .notebook import design_behind

_MOST_CURVES = 30


def plot(result: Computed, names: Sequence[str], units: str = "si") -> PlainFigure:
    """The named results, or else the figures of the report; of a batch, the array results."""
    specs, display = result.case.spec.results, DisplayUnits(units)
    for name in names:
        if name not in specs:
            raise InputError(f"{name}: no such result. {suggest(name, specs)}")
    batch = bool(np.ndim(result.status))
    plots = [] if names or batch else list(plots_of(design_behind(result, units)))
    if not names and not plots:
        positions = {spec.along for spec in specs.values()}
        names = [name for name in result.values if name not in positions]
        names = [name for name in names if specs[name].per] or names
    count = len(plots) or len(names)
    with default_style():
        figure = PlainFigure(figsize=(7, 0.3 + 2.1 * count), layout="constrained")
        for place, axes in enumerate(figure.subplots(count, squeeze=False)[:, 0]):
            axes.axhline(0, color="black", linewidth=0.6)
            axes.grid(color="0.9")
            axes.set_axisbelow(True)
            if plots:
                _declared(axes, plots[place])
            else:
                _named(axes, result, names[place], display)
        doubts = figure.finish()
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=3)
    return figure


def _declared(axes: Any, plot: Any) -> None:
    drawn = []
    if plot.band:
        drawn.append(axes.fill_between(plot.x, *plot.band[1:], color="#FFF2CF", label=plot.band[0]))
    for label, values in plot.curves.items():
        if plot.declared.style == "bars":
            axes.vlines(plot.x, 0, values, color="0.6")
        lines = axes.plot(
            plot.x, values, "o" if plot.declared.style == "bars" else "-", label=label
        )
        drawn += lines if label else []
    if plot.marks and any(plot.marks[1]):
        points = np.array([plot.x, next(iter(plot.curves.values()))])[:, plot.marks[1]]
        drawn += axes.plot(*points, "rx", markersize=9, label=plot.marks[0])
    if len(drawn) > 1:
        add_legend(axes, drawn)
    if plot.declared.downward:
        axes.invert_yaxis()
    _label(axes, plot.declared.title, headed(plot.x_name, plot.x_unit.label), plot.y_unit.label)


def _named(axes: Any, result: Computed, name: str, display: DisplayUnits) -> None:
    specs = result.case.spec.results
    spec = specs[name]
    y, unit = display.convert(np.asarray(result.get([name])[name]), spec.unit)
    title = spec.meaning
    if not spec.per:
        axes.plot(y.ravel(), "." if y.size > 1 else "o")
        return _label(axes, title, "design", unit)
    x: Any = np.arange(y.shape[-1])
    x_label = f"{spec.per}, counted from 0"
    if spec.along:
        x, x_unit = display.convert(result.get([spec.along])[spec.along], specs[spec.along].unit)
        x_label = headed(spec.along, x_unit)
    x, y = (a.reshape(-1, y.shape[-1]) for a in np.broadcast_arrays(x, y))
    rows = np.unique(np.linspace(0, len(y) - 1, _MOST_CURVES).round().astype(int))
    axes.plot(x[rows].T, y[rows].T, linewidth=1.5 if len(y) == 1 else 0.7)
    _label(
        axes, title + f" ({len(rows)} of {len(y)} designs)" * (len(rows) < len(y)), x_label, unit
    )


def _label(axes: Any, title: str, x_label: str, y_label: str) -> None:
    axes.set_title(title, loc="left", fontsize="medium")
    axes.set(xlabel=x_label, ylabel=y_label)
