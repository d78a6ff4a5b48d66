"""The word of `Theory` for eigenvalues and their shapes."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import sympy as sp

from thrustline._base.dimensions import Unit, dimension_of_unit

from ._formulas import index_of, symbol_of
from ._solving import Solving
from ._steps import Modes, Spectrum


@dataclass(frozen=True)
class Shapes:
    """The shapes of several unknowns, which unpack into one array for each.

    Of single unknowns, `shapes[r, k]` is unknown k in mode r, and `shapes[r]` is a column of all.
    If the unknowns came as a list, and not as a matrix, `shapes[0]` is the array of the first.
    """

    arrays: tuple[sp.IndexedBase, ...]
    listed: bool
    gathered: Callable[[str], sp.IndexedBase]  # as one array, for the result of this name

    def __iter__(self) -> Iterator[sp.IndexedBase]:
        return iter(self.arrays)

    def __len__(self) -> int:
        return len(self.arrays)

    def __getitem__(self, key: Any) -> Any:
        if self.listed and isinstance(key, int):
            return self.arrays[key]
        mode, entry = key if isinstance(key, tuple) else (key, slice(None))
        if isinstance(entry, slice):
            return sp.Matrix([array[mode] for array in self.arrays[entry]])
        if sp.S(entry).is_Integer:
            return self.arrays[entry][mode]
        return sp.Piecewise(*((x[mode], sp.Eq(entry, k)) for k, x in enumerate(self.arrays)))


class Modal(Solving):
    """Appends an eigenvalue problem."""

    define: Callable[..., Any]

    def modes(
        self,
        symbol: str,
        meaning: str,
        parameter: sp.Symbol,
        unknowns: Any,
        equations: Any,
        *,
        over: sp.Symbol | None = None,
        between: tuple[sp.Expr | float, sp.Expr | float] | None = None,
        says: str = "",
        source: str = "",
    ) -> tuple[Any, Any]:
        """The least positive values of `parameter` at which unloaded equations have a solution,
        one for each value of the index `over`, and those solutions as `shapes[mode, entry]`.

        The equations are as for `solve`, and linear in `parameter` or in a power of it. The entry
        of greatest magnitude in a shape is +1. Without `over`, there is only the least mode.
        For unknown functions `between` two ends, the shapes are functions: `shapes(mode, x)`.
        """
        model = self._model
        declared = model.quantities.get(getattr(parameter, "name", ""))
        if declared is None or declared.kind != "unknown" or declared.over or declared.of:
            self._fail(symbol, f"declare the parameter {parameter} with t.unknown, as one number")
        if between is None:
            common = self._linear(unknowns, equations, says, source)
            common["name"], moving = symbol, common["unknowns"]
        else:
            along = self._boundary_value(unknowns, equations, between, says, source)
            moving = along.unknowns
        numbered = self._variables(symbol, over, "index")
        if parameter in moving:
            self._fail(symbol, f"{parameter} is the parameter, so leave it out of the unknowns")
        if len(numbered) > 1 or any(numbered == index_of(u) != () for u in moving):
            self._fail(symbol, 'give the modes an index of their own: t.index("r", 1, 3, "mode")')
        if numbered and model.limits_of(numbered[0])[0] not in (0, 1):
            self._fail(symbol, "the modes run from the least, so their index starts at 1 or 0")
        varied = model.depending_on({parameter.name, *map(symbol_of, moving)})
        values = self._declare(symbol, "unknown", declared.unit, meaning, over=numbered)
        if between is not None:
            opened = model.expand(sp.Tuple(*along.formulas), varied)
            lead = next(unknown for unknown in moving if unknown.args)
            shapes = [self._shape(unknown, lead, numbered) for unknown in moving]
            names = tuple(shape.name for shape in shapes)
            spectrum = Spectrum(parameter, opened, _power_of(parameter, opened), over, names)
            model.steps.append(replace(along, name=symbol, spectrum=spectrum))
            model.solved_functions |= {name for name in names if model.quantities[name].of}
            return values, shapes if isinstance(unknowns, list | tuple) else shapes[0]
        opened = model.expand(sp.Tuple(*(x for e in common["equations"] for x in e.args)), varied)
        shapes = [self._shape(unknown, moving[0], numbered) for unknown in moving]
        step = Modes(
            parameter=parameter, opened=opened, power=_power_of(parameter, opened),
            over=next(iter(numbered), None), shapes=tuple(x.name for x in shapes), **common,
        )  # fmt: skip
        model.steps.append(step)
        listed = isinstance(unknowns, list | tuple)
        if not listed and not isinstance(unknowns, sp.MatrixBase):
            return values, shapes[0]
        if numbered:
            return values, Shapes(tuple(shapes), listed, partial(self._gathered, step))
        return values, shapes if listed else sp.Matrix(shapes)

    def _gathered(self, step: Modes, name: str) -> sp.IndexedBase:
        shapes = [self._model.quantities[symbol] for symbol in step.shapes]
        if any(index_of(u) for u in step.unknowns) or len({x.unit for x in shapes}) > 1:
            remedy = "so unpack them, as in `sway, turn = shapes`, and publish each by itself"
            self._fail(name, f"these shapes differ in their units or are arrays, {remedy}")
        index = self.index(self._unused("k"), 1, len(shapes), "unknown")
        entries = [(x.reference, sp.Eq(index, k)) for k, x in enumerate(shapes, start=1)]
        formula = sp.Piecewise(*entries[:-1], (shapes[-1].reference, True))
        symbol, over = self._unused("Phi"), (step.over, index)
        return self.define(symbol, shapes[0].unit, "Shape of a mode", formula, over=over)

    def _unused(self, symbol: str) -> str:
        return self._unused(f"{symbol}'") if symbol in self._model.quantities else symbol

    def _shape(self, unknown: sp.Expr, first: sp.Expr, numbered: tuple[sp.Symbol, ...]) -> Any:
        """The unknown under a hat, per unit of the first unknown."""
        own, lead = self._model.quantity(unknown), self._model.quantity(first)
        symbol = re.sub(r"[^\W\d_]+(?![^_]* )", r"\g<0>hat", own.symbol, count=1)
        unit = Unit(str(dimension_of_unit(own.unit) / dimension_of_unit(lead.unit)))
        meaning = f"{own.meaning.removesuffix('.')}, as the shape of a mode"
        declare = partial(self._declare, self._unused(symbol), "unknown", unit, meaning)
        return declare(of=(*numbered, *own.of)) if own.of else declare(over=(*numbered, *own.over))


def _power_of(parameter: sp.Symbol, expr: sp.Basic) -> sp.Rational:
    """The one power in which the parameter stands, or else 1."""
    powers = {x for x in expr.atoms(sp.Pow) if x.base == parameter and x.exp.is_Rational}
    bare = expr.xreplace(dict.fromkeys(powers, sp.Dummy())).has(parameter)
    return powers.pop().exp if len(powers) == 1 and not bare else sp.S.One
