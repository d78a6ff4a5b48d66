"""The figures that a derivation declares, with the values of one design."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import sympy as sp

from thrustline._base.noise import cleared
from thrustline.codegen.analysis.dimensions import dimension_of
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document.charts import chart
from thrustline.codegen.document.display import Unit
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._drawing import Figure

from .design import Design
from .values import NO_VALUE

DOWNWARD = ". Positive values are drawn downward."


@dataclass(frozen=True)
class Plot:
    """A declared figure with its values in display units."""

    declared: Figure
    x_name: str
    x_unit: Unit
    y_unit: Unit
    x: list[float]
    curves: dict[str, list[float]]
    band: tuple[str, list[float], list[float]] | None
    marks: tuple[str, list[bool]] | None

    def figure(self, design: Design) -> d.Figure:
        alone = next(iter(self.curves)) if len(self.curves) == 1 and not self.band else ""
        x_name = symbol(self.x_name) if self.x_name in design.model.quantities else self.x_name
        downward = self.declared.downward
        drawing = chart(
            self.x, self.curves, [x_name, " ", self.x_unit.heading()],
            [design.prose(alone), " ", self.y_unit.heading()],
            downward=downward, bars=self.declared.style == "bars", band=self.band,
            marks=self.marks, figures=design.display.figures, label=design.prose,
        )  # fmt: skip
        ending = DOWNWARD if downward else "."
        if self.declared.band and not self.band:
            ending += f" {self.declared.band[0]}: not drawn, for want of an input."
        return d.Figure(drawing, design.prose(self.declared.title.removesuffix(".") + ending))


def plots_of(design: Design) -> Iterator[Plot]:
    """The declared figures that the case has values for; without any, one for each array result."""
    arrays = [q for q in map(design.quantity_of, design.outcomes) if q.over]
    for figure in design.model.figures or [
        Figure(
            q.meaning,
            _abscissa(design, *q.over),
            {q.symbol: q.reference},
            False,
            "line",
            None,
            None,
        )
        for q in arrays
    ]:
        with suppress(*NO_VALUE):
            if plot := _filled(design, figure):
                yield plot


def _abscissa(design: Design, index: sp.Symbol) -> sp.Expr:
    return design.positions[index].reference if index in design.positions else index


def _unit_of(design: Design, expr: sp.Expr) -> Unit:
    if isinstance(expr, sp.Indexed | sp.Symbol):
        return design.display.customary(design.model.quantity(expr).unit)
    return design.display.working(dimension_of(design.model, expr))


def _filled(design: Design, figure: Figure) -> Plot | None:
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
    return Plot(figure, x_name, x_unit, y_unit, along(figure.x, x_unit), curves, band, marks)
