"""The numbers that an array's index gives its entries, worked out without SymPy."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence, Sized
from fractions import Fraction
from typing import Any

import numpy as np

from .spec import ResultSpec, Spec, Whole

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "Add": lambda *terms: sum(terms), "Mul": lambda *factors: math.prod(factors),
    "Pow": operator.pow, "Mod": operator.mod, "Rational": Fraction,
    "floor": math.floor, "ceiling": math.ceil, "Max": max, "Min": min, "Abs": abs,
    "Equality": operator.eq, "Unequality": operator.ne, "BooleanTrue": lambda: True,
    "StrictLessThan": operator.lt, "LessThan": operator.le, "Not": operator.not_,
    "StrictGreaterThan": operator.gt, "GreaterThan": operator.ge,
    "And": lambda *tests: all(tests), "Or": lambda *tests: any(tests),
    "ExprCondPair": lambda *pair: pair,
    "Piecewise": lambda *pairs: next(value for value, holds in pairs if holds),
}  # fmt: skip


def numbers_of(spec: Spec, result: str, inputs: Mapping[str, Any], values: Any) -> list[range]:
    """For each index of a result, its values. `values` may have a batch's axes first."""
    indices = spec.results[result].indices

    def worked(formula: Whole) -> Any:
        if isinstance(formula, list):
            return _OPERATIONS[formula[0]](*map(worked, formula[1:]))
        if not isinstance(formula, str):
            return Fraction(formula)
        its = spec.inputs[formula]
        given = its.default if inputs.get(formula) is None else inputs[formula]
        if given is None and its.same_as:
            return worked(its.same_as)
        if given is None:
            counted = inputs.get(its.length_of or "")
            given = len(counted) if isinstance(counted, Sized) else 1
        return Fraction(int(np.ravel(given)[0]))

    sizes = np.shape(values)[np.ndim(values) - len(indices) :]
    try:
        firsts = [int(worked(index.first)) for index in indices]
    except (LookupError, ArithmeticError):  # an index that starts at floor(log(n)), say
        firsts = [1] * len(indices)
    return [range(first, first + size) for first, size in zip(firsts, sizes, strict=True)]


def runs_down(counts: tuple[int, ...]) -> int:
    """Which of two indices numbers the rows of a table: the longer one."""
    return int(counts[1] > counts[0])


def grid_rows(spec: ResultSpec, numbers: list[range], cells: Sequence[str]) -> list[list[str]]:
    """A result over two indices as a table with its header. `cells` are its flattened values."""
    down = runs_down(tuple(map(len, numbers)))
    texts = np.array(cells, dtype=object).reshape([len(own) for own in numbers])
    across = spec.indices[1 - down].noun
    header = [spec.indices[down].noun, *(f"{across} {k}" for k in numbers[1 - down])]
    lines = zip(numbers[down], texts.T if down else texts, strict=True)
    return [header, *([str(k), *line] for k, line in lines)]
