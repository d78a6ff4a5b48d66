"""What an array is between its entries, so that a figure shows its peaks and its jumps."""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from thrustline._base.dimensions import dimension_of_unit
from thrustline._base.noise import cleared, structure_sizes
from thrustline.codegen.analysis.checks import free_variables
from thrustline.vocabulary._formulas import symbol_of

from .design import Design
from .solved import Array

Course = tuple[Array, Array]  # positions and values in SI. A position comes twice at a jump
_POLE = 5  # times the greatest entry


def between_entries(design: Design, x: sp.Expr, curve: sp.Expr, entries: Array) -> Course | None:
    """The course of a curve along `x`, if it is stepped, or is made of results that have one."""
    model = design.model
    if isinstance(curve, sp.Indexed) and curve == model.quantity(curve).reference:
        placed = x == getattr(design.positions.get(curve.indices[0]), "reference", None)
        if placed and (found := as_steps(design, symbol_of(curve), entries)):
            return found
    known = {
        design.quantity_of(name).reference: name
        for name, spec in model.results.items()
        if spec.between and x == design.quantity_of(str(spec.along)).reference
    }
    indices = set(free_variables(model, x))

    def varying(expr: sp.Expr) -> set[sp.Indexed]:
        return {entry for entry in expr.atoms(sp.Indexed) if entry.free_symbols & indices}

    while others := varying(curve) - {*known, x}:
        if not known or any(symbol_of(entry) not in model.definitions for entry in others):
            return None
        curve = curve.xreplace({entry: model.body(entry) for entry in others})
    parts = {entry: _course(design, known[entry]) for entry in varying(curve) - {x}}
    courses = {entry: course for entry, course in parts.items() if course}
    if not courses or len(courses) < len(parts):
        return None
    return courses.get(curve) or _combined(design, x, curve, courses, entries)


def as_steps(design: Design, symbol: str, entries: Sequence[float] | Array) -> Course | None:
    """If the derivation says that this array is constant along each of its stretches."""
    if symbol not in design.model.stretches:
        return None
    places = list(design.values.grid(design.model.quantities[symbol].over))
    ends = design.model.stretches[symbol][:2]
    x = np.sort([[design.value(end, at) for end in ends] for at in places])
    order = np.argsort(x[:, 0], kind="stable")
    return x[order].ravel(), np.repeat(np.asarray(entries)[order], 2)


def envelope_between(
    design: Design, name: str, entries: Array, sign: int, peak: tuple[float | None, float]
) -> Course | None:
    """One side of an envelope, which has the jumps of the fixed loads.

    What the live load adds is known at the entries and at the `peak`, and is straight in between.
    """
    spec = design.model.results[name]
    if steps := as_steps(design, spec.symbol, entries):
        return steps
    if not (spec.between and (fixed := _course(design, name))):
        return None
    x, y = _rising(fixed[0]), fixed[1]
    knots, added, (at, most) = design.result(str(spec.along)), entries - design.result(name), peak
    if at is not None:
        beside = np.interp(at + 1e-6 * np.ptp(x) * np.array([-1, 1]), x, y)
        knots, added = np.append(knots, at), np.append(added, most - sign * max(sign * beside))
    order, places = np.argsort(knots, kind="stable"), np.union1d(x, knots)
    whole = np.interp(places, x, y) + np.interp(places, knots[order], added[order])
    whole = sign * np.minimum(sign * whole, sign * most)
    whole[np.argmax(sign * whole)] = most
    return places, whole


def _course(design: Design, name: str) -> Course | None:
    specs = design.model.results
    if not (found := design.solved.course(name)):
        return None
    sizes = structure_sizes([(specs[k].unit, design.result(k)) for k in design.solved.results])
    return found[0], cleared(found[1], sizes.get(dimension_of_unit(specs[name].unit), 0))


def _rising(x: Array) -> Array:
    """With the two sides of each jump a hair apart."""
    return np.maximum.accumulate(x) + 1e-15 * np.abs(x).max() * np.arange(len(x))


def _combined(
    design: Design, x: sp.Expr, formula: sp.Expr, courses: dict[sp.Expr, Course], entries: Array
) -> Course | None:
    grid = np.concatenate([own for own, _ in courses.values()])
    hair = 1e-9 * np.ptp(grid)
    twice = np.concatenate([own[1:][np.diff(own) < hair] for own, _ in courses.values()])
    grid = np.union1d(grid, [twice - hair, twice + hair])
    given = {entry: np.interp(grid, _rising(own), y) for entry, (own, y) in courses.items()}
    stand_ins = {entry: sp.Dummy(real=True) for entry in [*given, x]}
    formula = formula.xreplace(stand_ins)
    rest = formula.free_symbols - {*stand_ins.values()}
    if formula.has(sp.Indexed, sp.Sum, sp.Integral) or free_variables(
        design.model, sp.Tuple(*rest)
    ):
        return None
    formula = formula.xreplace({symbol: sp.Float(design.value(symbol, {})) for symbol in rest})
    try:
        with np.errstate(all="ignore"):
            y = sp.lambdify([*stand_ins.values()], formula, "numpy")(*given.values(), grid)
    except (NameError, TypeError, ValueError, NotImplementedError):  # a function that NumPy lacks
        return None
    y = np.broadcast_to(y, grid.shape)
    return (grid, y) if np.abs(y).max() <= _POLE * np.abs(entries).max() else None
