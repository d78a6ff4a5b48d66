"""The figures that a derivation declares, with the values of one design."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import sympy as sp

from thrustline._base.noise import cleared
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document.charts import Chart, Curve, drawing_of
from thrustline.codegen.document.display import Unit
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._drawing import Figure
from thrustline.vocabulary._model import Quantity

from ..design import Design
from ..formulas.shown import unit_of
from ..values import NO_VALUE


def figure_of(design: Design, chart: Chart, remark: str = "") -> d.Figure:
    drawing = drawing_of(chart, figures=design.display.figures, label=design.prose)
    ending = ". Positive values are drawn downward." if chart.downward else "."
    return d.Figure(drawing, design.prose(chart.title + ending + remark))


def declared_figures(design: Design) -> Iterator[d.Figure]:
    for declared, chart in charts_of(design):
        remark = ""
        if declared.band and not chart.band:
            remark = f" {declared.band[0]}: not drawn, for want of an input."
        yield figure_of(design, chart, remark)


def charts_of(design: Design) -> Iterator[tuple[Figure, Chart]]:
    """The declared figures that the case has values for; without any, one for each array result."""
    arrays = [q for q in map(design.quantity_of, design.outcomes) if q.over]
    for figure in design.model.figures or [_plain_figure(design, array) for array in arrays]:
        with suppress(*NO_VALUE):
            if chart := _filled(design, figure):
                yield figure, chart


def _plain_figure(design: Design, array: Quantity) -> Figure:
    (index,) = array.over
    x = design.positions[index].reference if index in design.positions else index
    return Figure(array.meaning, x, {array.symbol: array.reference}, False, "line", None, None)


def _unit_of(design: Design, expr: sp.Expr) -> Unit:
    if isinstance(expr, sp.Indexed | sp.Symbol):
        return design.display.customary(design.model.quantity(expr).unit)
    return design.display.working(unit_of(design.model, expr))


def _filled(design: Design, figure: Figure) -> Chart | None:
    values, model = design.values, design.model
    edges = [sp.S(edge) for edge in figure.band[1:]] if figure.band else []
    marked = sp.S(figure.marks[1] if figure.marks else False)
    places = list(values.places(figure.x, *figure.curves.values(), *edges, marked))

    def along(expr: sp.Expr, unit: Unit) -> list[float]:
        found = np.full(len(places), np.nan)
        for row, at in enumerate(places):
            with suppress(*NO_VALUE):
                found[row] = values(expr, at)
        sizes = np.where(np.isfinite(found), abs(found), 0)
        if sizes.any() and not design.value(expr, places[int(sizes.argmax())]):
            found[sizes > 0] = 0  # even the greatest is rounding
        return list(unit.of(cleared(found)))

    x_unit = _unit_of(design, figure.x)
    y_unit = _unit_of(design, next((c for c in figure.curves.values() if c != 0), sp.S.Zero))
    curves = {name: along(curve, y_unit) for name, curve in figure.curves.items()}
    curves = {name: curve for name, curve in curves.items() if np.isfinite(curve).any()}
    if not curves:
        return None
    x_name = figure.x.base.name if isinstance(figure.x, sp.Indexed) else "position"
    x_name = model.quantity(figure.x).meaning if isinstance(figure.x, sp.Symbol) else x_name
    band = marks = None
    if figure.band:
        lower, upper = (along(edge, y_unit) for edge in edges)
        band = (figure.band[0], lower, upper) if np.isfinite(lower).any() else None
    if figure.marks:
        marks = figure.marks[0], [bool(values(marked, at)) for at in places]
    x = along(figure.x, x_unit)
    alone = next(iter(curves)) if len(curves) == 1 and not band else ""
    return Chart(
        [Curve(name, x, y) for name, y in curves.items()],
        [symbol(x_name) if x_name in model.quantities else x_name, " ", x_unit.heading()],
        [design.prose(alone), " ", y_unit.heading()],
        figure.title.removesuffix("."), "bars" if figure.style == "bars" else "line",
        figure.downward, band, marks,
    )  # fmt: skip
