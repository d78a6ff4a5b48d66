"""Check what only the report evaluates, so that a mistake there is not passed over in silence."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import get_args

import sympy as sp

from thrustline._base.dimensions import dimension_of_unit
from thrustline._base.text import suggest
from thrustline.vocabulary._courses import Course
from thrustline.vocabulary._drawing import Element, Figure, Sense, SupportKind, Way, Weight
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._origin import Origin
from thrustline.vocabulary._steps import Step
from thrustline.vocabulary._units import is_bare

from .checks import check_formula, free_variables
from .dimensions import DimensionMismatch, dimension_of, require

_STYLES = {"line": get_args(Weight), "bars": get_args(Weight), "support": get_args(SupportKind)}
_STYLES |= {"axis": get_args(Way), "redundant": get_args(Sense)}


def check_drawings(model: Model, *, dimensions: bool) -> None:
    """Balances, figures, the sketch and courses. `dimensions` adds the units of the last three."""
    for name, (start, end, origin) in model.stretches.items():
        with _checking(model, name, origin, [start, end]) as step:
            if {*free_variables(model, sp.Tuple(start, end))} != {*model.quantities[name].over}:
                raise step.mistake("its ends must run over its own index, as x[i - 1] and x[i] do")
            for place in (start, end) if dimensions else ():
                require(model, place, dimension_of_unit("m"))
    for balance in model.balances:
        with _checking(model, balance.says, balance.origin, [balance.equation]):
            pass
    for figure in model.figures:
        _check_figure(model, figure, dimensions)
    for element in model.sketch.elements:
        _check_element(model, element, dimensions)
    for name, course in model.courses.items():
        _check_course(model, name, course, dimensions)


def _check_course(model: Model, name: str, course: Course, dimensions: bool) -> None:
    s, ends = course.coordinate, (course.first, course.last)
    with _checking(model, name, course.origin, [*course.parts, s], [s]) as step:
        is_coordinate = s.is_Symbol and model.quantity(s).kind == "coordinate"
        if not is_coordinate or any(end.is_infinite or end.has(s) for end in ends):
            raise step.mistake("give a coordinate with a finite range, as (x, 0, l)")
        panels = [x for x in free_variables(model, sp.Tuple(*course.parts)) if x != s]
        if len(panels) > 1 or any(model.quantity(x).is_endless for x in panels):
            raise step.mistake("only one index may be free in it, that of its panels")
        if not course.at.has(s):
            raise step.mistake(f"`at` is the position that belongs to {s}, so it must hold {s}")
        if dimensions:
            require(model, course.formula, dimension_of_unit(model.results[name].unit))
            require(model, course.at, dimension_of_unit("m"))
            for end in ends:
                require(model, end, dimension_of_unit(model.quantity(s).unit))


def _check_figure(model: Model, figure: Figure, dimensions: bool) -> None:
    curves = [*figure.curves.values(), *map(sp.S, (figure.band or ())[1:])]
    formulas = [figure.x, *curves, *map(sp.S, (figure.marks or ())[1:])]
    formulas += [] if figure.y is None else [figure.y]
    along = [figure.x] if figure.span else []
    with _checking(model, figure.title, figure.origin, [*formulas, *figure.span], along) as step:
        if figure.span:
            _check_span(model, step, figure, dimensions)
        count = len(free_variables(model, sp.Tuple(*formulas)))
        family = len(free_variables(model, figure.x)) == 1 and not (figure.band or figure.marks)
        if figure.y is not None:
            if not count == len(free_variables(model, sp.Tuple(figure.x, figure.y))) == 2:
                raise step.mistake("x and y must run over the field's two indices, as x[i], y[j]")
        elif count != 1 and not (count == 2 and family):
            raise step.mistake("x and the curves must run over one index, as x[i] and M[i] do")
        if dimensions:
            units = [dimension_of(model, formula) for formula in formulas][1 : len(curves) + 1]
            for unit in [unit for unit in units if unit is not None][:1]:
                for curve in curves:
                    if not is_bare(curve) or model.shows_declared:
                        require(model, curve, unit)


def _check_span(model: Model, step: Step, figure: Figure, dimensions: bool) -> None:
    is_coordinate = figure.x.is_Symbol and model.quantity(figure.x).kind == "coordinate"
    open_ = any(end.is_infinite or free_variables(model, end) for end in figure.span)
    if not is_coordinate or len(figure.span) != 2 or open_:
        raise step.mistake("give a coordinate with a finite range, as (x, 0, l)")
    for end in figure.span if dimensions else ():
        require(model, end, dimension_of_unit(model.quantity(figure.x).unit))


def _check_element(model: Model, element: Element, dimensions: bool) -> None:
    places = [coordinate for point in element.points for coordinate in point]
    formulas, value, kind = [*places, element.slack, element.value], element.value, element.kind
    with _checking(model, f"sketch.{element.kind}", element.origin, formulas) as step:
        styles = _STYLES.get(element.kind, [element.style])
        if element.style not in styles:
            raise step.mistake(f"{element.style!r} is no choice. {suggest(element.style, styles)}")
        if kind == "numbers" and not (value.is_Symbol and model.quantity(value).kind == "index"):
            raise step.mistake("give an index and its positions, as in numbers(i, x[i])")
        if kind == "redundant" and not isinstance(value, sp.Symbol | sp.Indexed):
            raise step.mistake("give a quantity, as X or X[r]; its sense says which way it acts")
        if kind == "dead_load" and len(places) == 2 and not free_variables(model, places[0]):
            raise step.mistake("give both its ends, or positions over an index, as x[i]")
        if dimensions:
            lengths = places[:2] if kind == "redundant" else places
            for place in [*lengths, value] if kind == "axis" else lengths:
                if not is_bare(place):
                    require(model, place, dimension_of_unit("m"))
            if kind == "dead_load" and value != 0:
                require(model, value, dimension_of_unit("N/m"))


@contextmanager
def _checking(
    model: Model,
    name: str,
    origin: Origin,
    formulas: list[sp.Basic],
    along: Sequence[sp.Symbol] = (),
) -> Iterator[Step]:
    step = Step(name=name, says="", source="", section="", origin=origin)
    for formula in formulas:
        indices = [q.handle for q in model.quantities.values() if q.kind == "index"]
        check_formula(model, step, formula, (*along, *indices) if along else None)
    for symbol in sorted(symbols_in(*formulas)):
        if model.quantities[symbol].kind == "unknown" and not model.giver(symbol):
            raise step.mistake(f"it needs {symbol}, but no step solves for that")
    try:
        yield step
    except DimensionMismatch as error:
        raise step.mistake(f"wrong dimensions: {error}") from None
