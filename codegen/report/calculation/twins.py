"""Steps that only repeat an earlier one: a function an array, or an array's entry a result."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from thrustline.codegen.analysis.evaluate import At
from thrustline.vocabulary._steps import Definition, Step

from ..design import Design
from ..formulas.noise import spread

_COMPARED = 7  # entries


class Twin(NamedTuple):
    """An array's step, and the entry at which a function is worked."""

    step: Definition
    entry: At


def twin_of(design: Design, steps: Sequence[Step], step: Definition, at: At) -> Twin | None:
    """None unless the place `at` is an entry's, whose value is then in the report already."""
    quantities = design.model.quantities
    own = quantities[step.name]
    if design.in_full or len(own.of) != 1 or step not in steps or step.expr.is_Function:
        return None
    (x,) = own.of
    earlier = [s for s in steps[: steps.index(step)] if isinstance(s, Definition)]
    arrays = {s: quantities[s.name] for s in earlier if len(quantities[s.name].over) == 1}
    tabled = {design.quantity_of(name).symbol for name in design.tabled}
    for other, array in arrays.items():
        if array.unit != own.unit or other.expr.is_Function or step.name in other.uses:
            continue
        entries = list(design.values.grid(array.over))
        known = entries if other.name in tabled else [design.place_of(array) or {}]
        for positions in arrays.values():
            if positions.over != array.over or positions.unit != design.model.quantity(x).unit:
                continue
            there = (k for k in known if _agree(design.value(positions.reference, k), at[x]))
            if entry := next(there, None):
                tried = [entry, *spread(entries, _COMPARED)]
                values = [design.value(array.reference, k) for k in tried]
                places = ({x: design.value(positions.reference, k)} for k in tried)
                same = map(_agree, values, (design.value(own.reference, p) for p in places))
                if len(set(values)) > 2 and all(same):
                    return Twin(other, entry)
    return None


def repeated_result(design: Design, steps: Sequence[Step], step: Definition) -> Definition | None:
    """The single result that an array of integrals would give again, where it is worked."""
    quantities = design.model.quantities
    own = quantities[step.name]
    if design.in_full or not own.over or step not in steps or not step.expr.has(sp.Integral):
        return None
    value = design.value(own.reference, design.place_of(own) or {})
    results = {design.quantity_of(name).symbol for name in design.outcomes}
    for other in steps[: steps.index(step)]:
        if isinstance(other, Definition) and other.name in results and other.reference.is_Symbol:
            same = value != 0 and _agree(value, design.value(other.reference, {}))
            if same and quantities[other.name].unit == own.unit and other.name not in step.uses:
                return other
    return None


def _agree(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-9)
