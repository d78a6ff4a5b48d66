"""Lowering `t.extremes` to further results on request, which only the solver gets to see."""

from dataclasses import replace
from functools import partial

import sympy as sp

from thrustline._base.spec import PEAKS, PLACES, SHARES, VALUES, InputSpec, ResultSpec, Spec
from thrustline.codegen.analysis.checks import free_variables
from thrustline.vocabulary._courses import Course
from thrustline.vocabulary._formulas import substitute
from thrustline.vocabulary._functions import Maximum, MaximumAt, Minimum, MinimumAt
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._origin import Origin
from thrustline.vocabulary._steps import Definition

_COUNT = f"{SHARES}count_"
_MOST_SHARES = 100_000


def with_courses(model: Model) -> Model:
    """A copy of the model that also gives each course's peaks, and its values at chosen places."""
    if not model.courses:
        return model
    model = copy_of(model)
    origin = next(iter(model.courses.values())).origin
    count, j, q = (sp.Symbol(name, integer=True) for name in (".n", ".j", ".q"))
    shares = sp.IndexedBase(".shares", real=True)
    meaning = "Where the results named .values are given, from 0 to 1 along a member or each panel"
    model.inputs[SHARES] = InputSpec(shares.name, "1", meaning, default=0.5, per="place")
    model.inputs[_COUNT] = InputSpec(
        count.name, "1", "Their number",
        at_least=1, at_most=_MOST_SHARES, integer=True, length_of=SHARES,
    )  # fmt: skip
    declared = partial(Quantity, unit="1", meaning="place", origin=origin)
    for quantity in (
        declared(symbol=count.name, handle=count, kind="input", name=_COUNT),
        declared(symbol=j.name, handle=j, kind="index", limits=(sp.S.One, count)),
        declared(symbol=q.name, handle=q, kind="index", limits=(sp.S.One, sp.S(4))),
        declared(symbol=shares.name, handle=shares, kind="input", name=SHARES, over=(j,)),
    ):
        model.quantities[quantity.symbol] = quantity
    for name, given in model.courses.items():
        course, unit = _from_the_left(model, given), model.results[name].unit
        s, limits = course.coordinate, (course.coordinate, course.first, course.last)
        peaks = [
            part
            for value, place in ((Maximum, MaximumAt), (Minimum, MinimumAt))
            for part in (
                value(course.formula, limits),
                substitute(course.at, {s: place(course.formula, limits)}),
            )
        ]
        # As one array, they share one search.
        listed = sp.Piecewise(
            *((x, sp.Eq(q, k) if k < len(peaks) else True) for k, x in enumerate(peaks, start=1)),
            evaluate=False,
        )
        there = {s: course.first + (course.last - course.first) * shares[j]}
        for ending, formula, index, its_unit, words in (
            (PEAKS, listed, q, unit, "Greatest value, its position, least value, its position"),
            (VALUES, substitute(course.formula, there), j, unit, f"At the {SHARES}"),
            (PLACES, substitute(course.at, there), j, "m", "Their positions"),
        ):
            panels = [x for x in free_variables(model, sp.Tuple(*course.parts)) if x != s]
            publish(model, name + ending, formula, (*panels, index), its_unit, words, course.origin)
    return model


def without_courses(spec: Spec) -> Spec:
    """The description of a solver for its users."""
    inputs = {name: its for name, its in spec.inputs.items() if not is_hidden(its.symbol)}
    results = {name: its for name, its in spec.results.items() if not is_hidden(its.symbol)}
    return replace(spec, inputs=inputs, results=results)


def is_hidden(symbol: str) -> bool:
    return symbol.startswith(".")


def is_rate(symbol: str) -> bool:
    """Whether it is that of an input or a load's key, for derivatives."""
    return symbol.startswith("d.")


def _from_the_left(model: Model, course: Course) -> Course:
    """With a coordinate that grows with the position, so that of equal peaks the left is taken."""
    s = course.coordinate
    if not sp.diff(model.expand(course.at, model.functions), s).is_negative:
        return course
    turned = {s: -s}
    formula, at = (substitute(part, turned) for part in (course.formula, course.at))
    return replace(course, formula=formula, at=at, first=-course.last, last=-course.first)


def copy_of(model: Model) -> Model:
    """One to which hidden inputs and results can be added."""
    own = ("quantities", "inputs", "results", "steps", "definitions")
    return replace(model, **{key: getattr(model, key).copy() for key in own})


def publish(
    model: Model,
    name: str,
    formula: sp.Expr,
    over: tuple[sp.Symbol, ...],
    unit: str,
    meaning: str,
    origin: Origin,
) -> None:
    """Add a hidden result on request."""
    handle = (sp.IndexedBase if over else sp.Symbol)(f".{name}", real=True)
    model.quantities[handle.name] = Quantity(
        symbol=handle.name, kind="defined", unit=unit, meaning=f"{name}: {meaning}",
        handle=handle, origin=origin, over=over,
    )  # fmt: skip
    model.definitions[handle.name] = Definition(
        name=handle.name, says="", source="", section="", origin=origin,
        reference=handle[over] if over else handle, stated=formula, derived=formula, expr=formula,
    )  # fmt: skip
    model.steps.append(model.definitions[handle.name])
    per = " and ".join(model.quantity(index).meaning for index in over)
    model.results[name] = ResultSpec(handle.name, unit, meaning, per or None, on_request=True)
