"""Defining and stating matrices, as one step for each entry."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import sympy as sp

from ._matrices import flattened, scalar_equations
from ._steps import Definition, Whole
from ._writing import Writing

Units = str | Sequence[str | Sequence[str]]


class Entries(Writing):
    """The steps of one matrix know the `Whole`, so that a report shows them as one."""

    def _define_entries(
        self,
        whole: Whole,
        units: Units,
        formula: object,
        define: Callable[[str, str, str, sp.Expr], sp.Expr],
    ) -> sp.Matrix:
        matrix, first = sp.Matrix(formula), len(self._model.steps)
        is_vector, named = 1 in matrix.shape, dict[tuple[sp.Expr, str], sp.Expr]()
        for row, column in sorted(matrix.todok()):
            entry = matrix[row, column]
            unit = self._unit_at(whole.symbol, units, matrix.shape, row, column)
            if not is_vector:  # whose entries may each be wanted as a result
                if abs(entry.as_coeff_Mul()[0]) == 1 and entry.as_coeff_Mul()[1].is_Symbol:
                    continue
                if entry.is_Number and unit == "1":
                    continue
                if sign := next((s for s in (1, -1) if (s * entry, unit) in named), 0):
                    matrix[row, column] = sign * named[sign * entry, unit]
                    continue
            place = [row + column + 1] if is_vector else [row + 1, column + 1]
            label = ("," if max(matrix.shape) > 9 else "").join(map(str, place))
            symbol = f"{whole.symbol}{',' if '_' in whole.symbol else '_'}{label}"
            meaning = f"{whole.meaning}, entry {', '.join(map(str, place))}"
            matrix[row, column] = named[entry, unit] = define(symbol, unit, meaning, entry)
        self._gather(first, replace(whole, entries=matrix.as_immutable()))
        return matrix

    def _state_rows(
        self, whole: Whole, equation: object, state: Callable[[str, object], sp.Eq]
    ) -> sp.Eq:
        first = len(self._model.steps)
        for number, row in enumerate(scalar_equations(equation), start=1):
            state(f"{whole.symbol}, row {number}", row)
        self._gather(first, whole)
        return equation

    def _gather(self, first: int, whole: Whole) -> None:
        steps = self._model.steps
        steps[first:] = [replace(step, whole=whole) for step in steps[first:]]
        self._model.definitions |= {s.name: s for s in steps[first:] if isinstance(s, Definition)}

    def _unit_at(
        self, symbol: str, units: Units, shape: tuple[int, int], row: int, column: int
    ) -> str:
        """A list that is shorter than the matrix repeats, node after node."""
        if 1 in shape:
            units, shape, row = flattened(units), (max(shape), 1), row + column  # type: ignore[assignment]
        for size, place in zip(shape, (row, column), strict=True):
            if isinstance(units, list | tuple) and units and size % len(units) == 0:
                units = units[place % len(units)]
        if not isinstance(units, str):
            self._fail(
                symbol, "give one unit, or a list with a unit or a list of them for each row"
            )
        return units
