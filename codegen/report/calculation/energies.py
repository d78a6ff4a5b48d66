"""Rayleigh's quotient in parts, for a critical value whose matrices are sums of products."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import sympy as sp

from thrustline._base.dimensions import Dimension, dimension_of_unit
from thrustline.codegen.analysis.dimensions import dimension_of
from thrustline.codegen.analysis.linear import linear_form
from thrustline.vocabulary._formulas import peel, symbol_of
from thrustline.vocabulary._model import Quantity

from ..design import Design
from .eigenvalues import Mode, Recheck
from .whole import Array, column_of


class Part(NamedTuple):
    """The `terms` of one sum over `index`, each of which holds the `array` in the shape twice."""

    array: Quantity
    index: sp.Symbol
    numbers: range
    terms: Array


class Side(NamedTuple):
    parts: list[Part]
    dimension: Dimension


def energies(design: Design, check: Recheck, mode: Mode, row: int) -> list[Side]:
    """Of the fixed and the varying side, or none. `row` has the greatest entry, taken as 1."""
    model, step, number = design.model, check.step, check.entries[row].number
    form, unknown = linear_form(model, step), step.unknowns[number]
    (key, factor), *others = form.equations[number].terms.items()
    if others or not unknown.is_Indexed or (column := column_of(form, key)) is None:
        return []
    own, (index,) = dimension_of_unit(model.quantity(unknown).unit), unknown.indices
    shape = mode.shape / design.display.working(own).of(mode.shape[row])
    amplitudes = {x.at[index]: shape[k] for k, x in enumerate(check.entries) if x.number == number}
    formulas = factor.xreplace({step.parameter: sp.S.Zero}), -factor.diff(step.parameter)
    sides = []
    for formula, matrix in zip(formulas, (mode.fixed, mode.moved), strict=True):
        if not formula.is_Indexed or symbol_of(formula) not in model.definitions:
            return []
        parts = list(_parts(design, model.body(formula), (index, column), amplitudes))
        # Only a true split adds up to the whole.
        if not np.isclose(sum(x.terms.sum() for x in parts), shape @ matrix @ shape, 1e-6, 0):
            return []
        dimension = (dimension_of(model, formula) or Dimension()) * own * own
        sides.append(Side(sorted(parts, key=lambda x: -abs(x.terms.sum())), dimension))
    return sides


def _parts(
    design: Design, total: sp.Expr, pair: tuple[sp.Symbol, ...], amplitudes: dict[int, float]
) -> Iterator[Part]:
    values, entries, sizes = design.values, np.array([*amplitudes]), [*amplitudes.values()]
    for part in sp.Add.make_args(total):
        outside, inner = part.as_independent(sp.Sum, as_Add=False)
        if not isinstance(inner, sp.Sum):
            continue
        term, (index, first, last) = peel(inner)
        arrays = [x for v in pair for x in term.atoms(sp.Indexed) if x.has(v)]
        weight = outside * term.xreplace(dict.fromkeys(arrays, sp.S.One))
        if len(arrays) != len(pair) or weight.has(*pair):
            continue
        numbers = values.between(first, last, {})
        terms = values.at_each(weight, index, np.array(numbers, float), {})
        for array, variable in zip(arrays, pair, strict=True):
            terms *= [values.at_each(array, variable, entries, {index: k}) @ sizes for k in numbers]
        if terms.any():
            yield Part(design.model.quantity(arrays[0]), index, numbers, terms)
