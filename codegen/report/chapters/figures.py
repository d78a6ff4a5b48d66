"""The figures that a derivation declares, with the values of one design."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from thrustline._base.noise import cleared
from thrustline._base.numbering import runs_down
from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.evaluate import At
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document.charts import HALF, Chart, Curve, abreast, drawing_of
from thrustline.codegen.document.contours import Field, contour_drawing
from thrustline.codegen.document.display import Unit
from thrustline.codegen.document.drawing import WIDTH, Drawing, label_width
from thrustline.codegen.document.language import say
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.document.text import Text
from thrustline.codegen.lower.integrals import integrals_in
from thrustline.vocabulary._drawing import Figure
from thrustline.vocabulary._formulas import peel, substitute, symbols_in
from thrustline.vocabulary._functions import Extreme, Maximum, is_search
from thrustline.vocabulary._model import Quantity

from ..curves import between_entries
from ..design import Design
from ..formulas.noise import spread
from ..formulas.shown import unit_of
from ..values import NO_VALUE

_MOST_CURVES = 6  # of a family
_HEIGHT = 118.0
Captioned = tuple[Chart | Field, Text]


def captioned(design: Design, chart: Chart | Field, remark: str = "") -> Captioned:
    if isinstance(chart, Field):
        title = (
            say("{title}, to scale.", title=chart.title) if chart.to_scale else f"{chart.title}."
        )
        remark = (
            say(" Contours are straight between the points of the grid.") if chart.levels else ""
        )
        return chart, design.prose(title + remark)
    ending = say(" Positive values are drawn downward.") if chart.downward else ""
    return chart, design.prose(f"{chart.title}.{ending}{remark}")


def figure_of(design: Design, chart: Chart | Field, remark: str = "") -> d.Figure:
    return next(in_pairs([captioned(design, chart, remark)], design.display.figures, design.prose))


def in_pairs(
    charts: Iterable[Captioned], figures: int, label: Callable[[str], Text] = str
) -> Iterator[d.Figure]:
    """As figures, in which two charts stand side by side where both are plain enough."""

    def drawn(chart: Chart | Field, width: float = WIDTH) -> Drawing:
        if isinstance(chart, Field):
            return contour_drawing(chart, figures)
        return drawing_of(chart, width=width, height=_HEIGHT, figures=figures, label=label)

    waiting = list(charts)
    while waiting:
        chart, caption = waiting.pop(0)
        if waiting and _is_plain(chart) and _is_plain(waiting[0][0]):
            other, its = waiting.pop(0)
            both = abreast(drawn(chart, HALF), drawn(other, HALF))
            yield d.Figure(
                both, [d.Marked("(a) ", "strong"), caption, d.Marked(" (b) ", "strong"), its]
            )
        else:
            yield d.Figure(drawn(chart), caption)


def _is_plain(chart: Chart | Field) -> bool:
    if isinstance(chart, Field) or len(chart.curves) > 3:
        return False
    texts = [chart.x_label, chart.y_label, *(curve.name for curve in chart.curves)]
    return max(map(label_width, texts)) < 0.7 * HALF


def declared_figures(design: Design) -> Iterator[d.Figure]:
    charts = []
    for declared, chart in charts_of(design):
        remark = ""
        if declared.band and isinstance(chart, Chart) and not chart.band:
            remark = say(" {band}: not drawn, for want of an input.", band=declared.band[0])
        charts.append(captioned(design, chart, remark))
    return in_pairs(charts, design.display.figures, design.prose)


def plain_figures(design: Design, array: Quantity) -> Iterator[d.Figure]:
    yield from (figure_of(design, chart) for _, chart in charts_of(design, array))


def charts_of(
    design: Design, only: Quantity | None = None
) -> Iterator[tuple[Figure, Chart | Field]]:
    """The declared figures that the case has values for; without any, one for each array result."""
    arrays = [only] if only else [q for q in map(design.quantity_of, design.outcomes) if q.over]
    declared = [] if only else design.model.figures
    figures = declared or [_plain_figure(design, array) for array in arrays]
    for figure in [*figures, *([] if only else _searched_figures(design))]:
        with suppress(*NO_VALUE):
            if chart := (_filled if figure.y is None else _field)(design, figure):
                yield figure, chart


def searches(design: Design) -> Iterator[tuple[Quantity, Extreme]]:
    """The extremes over a coordinate that went into single values."""
    for name, step in design.model.definitions.items():
        quantity = design.model.quantities[name]
        if design.values.has(name) and not (quantity.over or quantity.of):
            yield from ((quantity, x) for x in integrals_in(step.expr) if is_search(x))


def _searched_figures(design: Design) -> Iterator[Figure]:
    """A plot of each function whose extreme is sought, unless the derivation has its own.

    One that is made of a result which is drawn along the structure would only repeat that.
    """
    model = design.model
    arrays = symbols_in(*(curve for f in model.figures for curve in f.curves.values()))
    courses = [x for name, x in model.courses.items() if model.results[name].symbol in arrays]
    traced = symbols_in(*(course.formula for course in courses)) & model.functions
    repeated = model.depending_on(traced) & model.functions
    drawn = {(c, f.x, *f.span) for f in design.model.figures for c in f.curves.values()}
    for quantity, search in searches(design):
        term, (x, *span) = peel(search)
        if (term, x, *span) not in drawn and not symbols_in(term) & repeated:
            drawn.add((term, x, *span))
            own = design.model.quantity(term) if isinstance(term, AppliedUndef) else None
            title = (
                own.meaning
                if own
                else say("{meaning}: the function that is searched", meaning=quantity.meaning)
            )
            curves = {own.symbol if own else "": term}
            yield Figure(title, x, curves, False, "line", None, None, span=tuple(span))


def _along_span(design: Design, figure: Figure) -> tuple[list[At], list[float]]:
    """The places of a plot over a coordinate, and those of the extremes of its first curve."""
    curves, limits = list(figure.curves.values()), sp.Tuple(figure.x, *figure.span)
    own = [x for _, x in searches(design) if peel(x) == (curves[0], limits)]
    peaks = [design.values.extreme(search, {})[1] for search in own]
    places = design.values.places_along(Maximum(sp.Add(*curves, evaluate=False), limits), {})
    return [{figure.x: x} for x in sorted({*places, *peaks})], peaks


def _plain_figure(design: Design, array: Quantity) -> Figure:
    over, counts = array.over, tuple(len(design.values.range_of(index)) for index in array.over)
    places = [design.positions[i].reference if i in design.positions else i for i in over]
    x, y = places[0], None
    if len(over) == 2:
        placed = all(index in design.positions for index in over)
        if design.numbers_modes(over[0]) or design.numbers_modes(over[1]):
            x = places[design.numbers_modes(over[0])]
        elif min(counts) > (1 if placed else _MOST_CURVES):
            y = places[1]
        else:
            x = places[runs_down(counts)]
    curves = {array.symbol: array.reference}
    bars = len(over) == 1 and design.numbers_modes(over[0])
    return Figure(array.meaning, x, curves, False, "bars" if bars else "line", None, None, y=y)


def _family(design: Design, figure: Figure) -> Figure:
    """With a curve for each value of an index that x does not run over, or for some of many."""
    model, curves, title = design.model, {}, figure.title.removesuffix(".")
    for name, curve in figure.curves.items():
        own = free_variables(model, figure.x)
        index = next((i for i in free_variables(model, curve) if own and i not in own), None)
        if index is None:
            curves[name] = curve
            continue
        numbers, noun = design.values.range_of(index), model.quantity(index).meaning
        some = spread(
            numbers[:_MOST_CURVES] if design.numbers_modes(index) else numbers, _MOST_CURVES
        )
        for k in some:
            label = f"{name}, {noun} {k}" if len(figure.curves) > 1 else f"{noun} {k}"
            curves[label] = substitute(curve, {index: k})
        if len(some) < len(numbers):
            words, whole = "{title} ({shown} of {count} curves)", figure.title.removesuffix(".")
            title = say(words, title=whole, shown=len(some), count=len(numbers))
    return replace(figure, title=title, curves=curves)


def _field(design: Design, figure: Figure) -> Field | None:
    formulas = [figure.x, figure.y, *figure.curves.values()]
    indices = free_variables(design.model, sp.Tuple(*formulas))
    shape = [len(design.values.range_of(index)) for index in indices]
    units = [_unit_of(design, formula) for formula in formulas]
    x, y, values = (
        unit.of(cleared([design.value(formula, at) for at in design.values.grid(indices)])).reshape(
            shape
        )
        for formula, unit in zip(formulas, units, strict=True)
    )
    x_label, y_label, label = (
        [_name_of(design, formula), " ", unit.heading()]
        for formula, unit in zip(formulas, units, strict=True)
    )
    alike = units[0] == units[1] and bool(units[0].label)
    field = Field(x, y, values, x_label, y_label, label, figure.title.removesuffix("."), alike)
    return field if field.known.any() else None


def _name_of(design: Design, expr: sp.Expr) -> Text:
    if isinstance(expr, sp.Symbol):
        return design.model.quantity(expr).meaning
    return symbol(expr.base.name) if isinstance(expr, sp.Indexed) else ""


def _unit_of(design: Design, expr: sp.Expr) -> Unit:
    if isinstance(expr, sp.Indexed | sp.Symbol | AppliedUndef):
        return design.display.customary(design.model.quantity(expr).unit)
    return design.display.working(unit_of(design.model, expr))


def _filled(design: Design, figure: Figure) -> Chart | None:
    values, model = design.values, design.model
    named, figure = list(figure.curves), _family(design, figure)
    edges = [sp.S(edge) for edge in figure.band[1:]] if figure.band else []
    marked = sp.S(figure.marks[1] if figure.marks else False)
    places, peaks = _along_span(design, figure) if figure.span else ([], [])
    places = places or list(values.places(figure.x, *figure.curves.values(), *edges, marked))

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
    x_name = figure.x.base.name if isinstance(figure.x, sp.Indexed) else say("position")
    x_name = model.quantity(figure.x).meaning if isinstance(figure.x, sp.Symbol) else x_name
    x, bars = along(figure.x, x_unit), figure.style == "bars"

    def traced(name: str, expr: sp.Expr, y: list[float]) -> Curve:
        entries = np.array(y) / y_unit.factor
        found = None if figure.span or bars else between_entries(design, figure.x, expr, entries)
        return Curve(name, x_unit.of(found[0]), y_unit.of(found[1])) if found else Curve(name, x, y)

    drawn = [traced(name, figure.curves[name], y) for name, y in curves.items()]
    band = marks = None
    if figure.band:
        lower, upper = (traced(figure.band[0], edge, along(edge, y_unit)) for edge in edges)
        band = (lower, upper) if np.isfinite(lower.y).any() else None
    if figure.marks or peaks:
        chosen = [
            at[figure.x] in peaks if not figure.marks else bool(values(marked, at)) for at in places
        ]
        points = np.array([x, next(iter(curves.values()))])[:, chosen]
        marks = Curve(figure.marks[0] if figure.marks else say("extreme"), *points)
    x_name = figure.x.name if figure.span else x_name
    if x_name.startswith("x_") and any(curve.x is not x for curve in drawn):
        x_name = "x"  # no longer the position of an entry
    names = named if len(named) == 1 else list(curves)
    alone = names[0] if len(names) == 1 and not band else ""
    label = symbol(alone) if alone in model.quantities else design.prose(alone)
    return Chart(
        drawn,
        [symbol(x_name) if x_name in model.quantities else x_name, " ", x_unit.heading()],
        [label, " ", y_unit.heading()],
        figure.title.removesuffix("."), "bars" if bars else "line",
        figure.downward, band, marks,
    )  # fmt: skip
