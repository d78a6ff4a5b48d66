"""The word of `Theory` that interpolates. It is made of arrays, a search and a linear system."""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Literal, TypeAlias, TypeVar

import sympy as sp

from thrustline._base.dimensions import Unit, dimension_of_unit
from thrustline._base.errors import InputError

from . import _pieces as pieces
from ._lookups import Lookups
from ._points import from_file, listed_points
from ._tabular import Axis, Covered, Entry, Interpolation, Tabled

Outside = Literal["refuse", "hold", "extend"]
Side: TypeAlias = Literal["left", "right"] | sp.Expr
_Made = TypeVar("_Made")
_PURE = Unit("1")
_BEYOND = {
    "refuse": "",
    "hold": ", and constant beyond",
    "extend": ", and extended",
}


class Curve:
    """A function through points. Call it, its `slope`, or its `integral` from the first point."""

    def __init__(self, of_order: Callable[[int], Callable[..., sp.Expr]]) -> None:
        self._of_order = of_order

    def __call__(self, *at: sp.Expr | float) -> sp.Expr:
        return self._of_order(0)(*at)

    def slope(self, at: sp.Expr | float) -> sp.Expr:
        return self._of_order(-1)(at)

    def integral(self, to: sp.Expr | float, times: int = 1) -> sp.Expr:
        """In closed form, and repeated so many `times`."""
        if type(times) is not int or times < 1:
            raise ValueError("an integral is repeated a whole number of times, at least once")
        return self._of_order(times)(to)


class Interpolating(Lookups):
    solve: Callable[..., object]
    reject: Callable[..., None]

    def interpolate(
        self,
        symbol: str,
        unit: str,
        meaning: str,
        points: object,
        *,
        of: sp.Symbol | Sequence[sp.Symbol] = (),
        at: sp.Symbol | Sequence[sp.Symbol] = (),
        columns: Sequence[str] = (),
        spline: bool = False,
        steps: bool = True,
        outside: Outside = "refuse",
        side: Side = "right",
        sheet: str | None = None,
        says: str = "",
        source: str = "",
    ) -> Curve | sp.Symbol:
        """A function `of` one or two coordinates through points, or its value `at` quantities.

        `points` are `{x: y}`, pairs, two arrays `(x, y)`, a grid `{x: {y: z}}`, or a file with
        these `columns`. A repeated abscissa is a step. A value at a point belongs to the piece on
        its `side`, or on the side towards a position. Without `steps`, a point that is given twice
        counts once, and a spline runs smoothly through it.
        """
        variables = [v for x in (of, at) for v in (x if isinstance(x, Sequence) else [x])]
        with self._reading(symbol):
            kinds = {self._kind_of(variable) for variable in variables}
            single = kinds <= {"input", "defined", "unknown"}
            fit = kinds == {"coordinate"} if of != () else single
            if len(variables) not in (1, 2) or not fit:
                raise InputError("give one or two: `of` coordinates, or `at` inputs or definitions")
            if outside not in _BEYOND or (isinstance(side, str) and side not in ("left", "right")):
                raise InputError(
                    '`outside` is "refuse", "hold" or "extend"; `side` "left" or "right"'
                )
            if spline and len(variables) > 1:
                raise InputError("a spline has one variable; two are interpolated linearly")
            unit = self._unit(symbol, unit)
            if isinstance(points, str | Path):
                source = source or Path(points).name
                points = from_file(self._file(points, sheet), columns, len(variables))
            *abscissae, values = self._arrays(symbol, unit, meaning, points, variables)
        pairs = enumerate(zip(variables, abscissae, strict=True))
        axes = tuple(self._axis(symbol, x, its, outside, side, n > 0) for n, (x, its) in pairs)
        axis, arguments = axes[0], {} if single else {"of": tuple(variables)}
        if not steps and len(axes) == 1:
            self._demand_no_step(axis, values)
        bend, smooth = self._bends(symbol, axis, values, steps) if spline else (None, None)
        arrays = (values,) if bend is None else (values, bend)
        changes = [*map(self._change, (axis.points, values))] if len(axes) == 1 else []
        how = "A cubic spline" if spline else "Linear" if len(axes) == 1 else "Bilinear"
        says = f"{says} {how} between the points{_BEYOND[outside]}.".strip()

        @cache
        def of_order(order: int) -> sp.Expr:
            if order and len(axes) > 1:
                self._fail(symbol, "with two variables, use SymPy's diff and Integral")
            name, its_unit, words = symbol, unit, meaning
            if order:
                name = self._free_symbol(f"{symbol}'" if order < 0 else f"I{order} {symbol}")
                its_unit = self._unit_of(values, axes[0].points, order)
                what = (
                    "Slope" if order < 0 else "Integral" if order == 1 else f"{order}-fold integral"
                )
                words = f"{what} of {symbol}" + (", from its first point" if order > 0 else "")
            sums = tuple(map(running, range(1, order + 1)))
            if len(axes) > 1:
                formula = pieces.bilinear(axes, values, hold=outside == "hold")
            else:
                formula = pieces.in_piece(changes, arrays, axis.piece, axis.share, order, sums)
            if outside == "hold" and len(axes) == 1:
                known = (*sums[::-1], values) if order >= 0 else ()
                formula = pieces.held(formula, axis, self._model.limits_of(axis.index), known)
            common = {} if order else {"says": says, "source": source}
            handle = self.define(name, its_unit, words, formula, **arguments, **common)
            shown = (sums, None, order) if order else (arrays, smooth, 0)
            self._model.interpolations[name] = Interpolation(axes, *shown)
            return handle

        @cache
        def running(times: int) -> sp.IndexedBase:
            """The repeated integral at each point."""
            x, j, k = axis.points, axis.index, self._over_pieces(axis.index)
            gain = pieces.in_piece(
                changes, arrays, k, sp.S.One, times, [*map(running, range(1, times))]
            )
            total = sp.Sum(gain, (k, self._model.limits_of(j)[0], j - 1))
            words, its_unit = f"Integral of {symbol} up to a point", self._unit_of(values, x, times)
            return self._helper(f"I{times} {symbol}", its_unit, words, total, over=j)

        handle = of_order(0)
        return handle if single else Curve(of_order)

    def _kind_of(self, variable: object) -> str:
        known = isinstance(variable, sp.Symbol) and self._model.quantities.get(variable.name)
        return known.kind if known and not known.names else ""

    def _shared(self, key: object, make: Callable[[], _Made]) -> _Made:
        """What all interpolations over the same abscissae have in common."""
        made: dict[object, _Made] = vars(self).setdefault("_made", {})
        if key not in made:
            made[key] = make()
        return made[key]

    def _own(self, wish: str) -> str:
        """A symbol that no author takes: underscores at its end are not printed."""
        return self._own(f"{wish}_") if wish[-1] != "_" or wish in self._model.quantities else wish

    def _over_pieces(self, j: sp.Symbol) -> sp.Symbol:
        first, last = self._model.limits_of(j)
        return self._shared(
            ("piece", j), lambda: self.index(self._own("k"), first, last - 1, "piece")
        )

    def _helper(
        self, wish: str, unit: str, meaning: str, formula: object, **shape: object
    ) -> sp.Expr:
        """A definition that is constant within a piece, and shown as a part of the whole."""
        self._model.within_interpolations.add(name := self._own(wish))
        return self.define(name, unit, meaning, formula, **shape)

    def _change(self, array: sp.IndexedBase) -> sp.IndexedBase:
        """From each point to the next."""
        quantity = self._model.quantity(array)
        k, words = self._over_pieces(quantity.over[0]), f"Change of {array} over a piece"
        name, change = f"Delta {array}", array[k + 1] - array[k]
        return self._shared(name, lambda: self._helper(name, quantity.unit, words, change, over=k))

    def _unit_of(self, values: sp.IndexedBase, x: sp.IndexedBase, power: int) -> Unit:
        own, along = (dimension_of_unit(self._model.quantity(q).unit) for q in (values, x))
        return Unit(str(own * along**power) or "1")

    def _arrays(
        self, symbol: str, unit: str, meaning: str, points: object, variables: list[sp.Symbol]
    ) -> list[sp.IndexedBase]:
        """The abscissae along each variable, and then the values."""
        along = [self._model.quantity(variable) for variable in variables]
        units = [*(quantity.unit for quantity in along), unit]
        if isinstance(points, Sequence) and any(isinstance(x, sp.IndexedBase) for x in points):
            given = [self._model.quantity(x) for x in points if isinstance(x, sp.IndexedBase)]
            indices = tuple(index for quantity in given[:-1] for index in quantity.over)
            if len(given) != len(units) or len(indices) != len(along) or given[-1].over != indices:
                raise InputError(
                    "give an array for each variable, and the values over their indices"
                )
            for quantity, wanted in zip(given, units, strict=True):
                if dimension_of_unit(quantity.unit) != dimension_of_unit(wanted):
                    raise InputError(
                        f"{quantity.symbol} is in {quantity.unit}, and not in {wanted}"
                    )
            return list(points)
        lists = listed_points(points, units)
        indices = tuple(
            self.index(self._own(letter), 1, len(its), "point")
            for letter, its in zip("ij", lists[:-1], strict=False)
        )
        row = indices[0] if len(indices) == 1 else (indices[0] - 1) * len(lists[1]) + indices[1]
        shapes = [*((index, index) for index in indices), (indices, row)]
        names = [*((q.symbol, q.meaning) for q in along), (symbol, meaning)]
        arrays = []
        for (name, words), its_unit, cells, (over, place) in zip(
            names, units, lists, shapes, strict=True
        ):
            numbers = [None if isinstance(cell, sp.Expr) else cell for cell in cells]
            lack = f"{symbol}: its table has an empty cell here"
            filled = [0.0 if isinstance(cell, sp.Expr) else cell for cell in cells]
            listed = Tabled.of(filled, its_unit, lack)(place)
            formulas = [
                (c, sp.Eq(place, n)) for n, c in enumerate(cells, 1) if isinstance(c, sp.Expr)
            ]
            formula = sp.Piecewise(*formulas, (listed, True))
            array = self._helper(name, its_unit, f"{words}, at a point", formula, over=over)
            self._model.columns[array.name] = tuple(numbers)
            arrays.append(array)
        return arrays

    def _axis(
        self,
        symbol: str,
        variable: sp.Symbol,
        x: sp.IndexedBase,
        outside: Outside,
        side: Side,
        second: bool,
    ) -> Axis:
        (j,), unit = self._model.quantity(x).over, self._model.quantity(x).unit
        first, last = self._model.limits_of(j)
        self._shared(("order", x), lambda: self._demand_order(x, j))
        of = {"of": variable} if self._kind_of(variable) == "coordinate" else {}

        def placed(handle: sp.Expr) -> sp.Expr:
            return handle(variable) if of else handle

        def axis() -> Axis:
            lack = (
                f"{symbol}: {variable} = {{value}} is outside its table, from {{low}} to {{high}}"
            )
            ends = (x[first], x[last]) if outside == "refuse" else (-sp.oo, sp.oo)
            if isinstance(side, str):
                passed = x[j] <= variable if side == "right" else x[j] < variable
            else:
                size = sp.Max(abs(x[first]), abs(x[last])) / 10**12
                near = self._helper("near", unit, "More than a comparison's rounding", size)
                way = sp.Piecewise((-1, x[j] <= side + near), (1, True))
                edge = x[j] + near * self._helper("way", _PURE, "Side", way, over=j)[j]
                passed = self._helper("edge", unit, "Start of a piece", edge, over=j)[j] < variable
            count = sp.Sum(sp.Piecewise((1, passed), (0, True)), (j, first + 1, last - 1))
            number = Covered.of(lack)(variable, *ends) + count + first - 1
            words = f"Number of the point that starts the piece in which {variable} lies"
            k = placed(self._helper(j.name, _PURE, words, number, **of))
            share = (variable - Entry(x, k)) / Entry(self._change(x), k)
            name = self._own(f"{'mu' if second else 'lambda'}_{variable}".replace(" ", ""))
            words = f"Share of its piece that lies before {variable}"
            return Axis(variable, x, j, k, placed(self.define(name, _PURE, words, share, **of)))

        return self._shared((x, variable, side, outside == "refuse", second), axis)

    def _demand_order(self, x: sp.IndexedBase, j: sp.Symbol) -> None:
        quantity, (first, last) = self._model.quantity(x), self._model.limits_of(j)
        if None not in self._model.columns.get(quantity.symbol, [None]):
            return  # constants, which were checked when they were read
        k = self._over_pieces(j)
        cause = "must grow from each point to the next; only an inner point may repeat, for a step"
        ends = sp.Eq(k, first) | sp.Eq(k, last - 1)
        for wrong in (x[k + 1] < x[k]) | (ends & (x[k + 1] <= x[k])), last <= first:
            self._demand(x, wrong, cause)

    def _demand_no_step(self, axis: Axis, y: sp.IndexedBase) -> None:
        x, k = axis.points, self._over_pieces(axis.index)
        twice = sp.Eq(x[k], x[k + 1])
        thrice = twice & sp.Eq(x[sp.Max(k - 1, self._model.limits_of(k)[0])], x[k])
        self._demand(x, thrice, "may hold a point twice, but not three times")
        cause = "must be the same at both entries of a point that is given twice"
        self._demand(y, twice & sp.Ne(y[k], y[k + 1]), cause)

    def _demand(self, array: sp.IndexedBase, wrong: sp.Basic, cause: str) -> None:
        quantity = self._model.quantity(array)
        if quantity.kind == "input":
            self.reject(wrong, quantity.name, cause)
        else:
            self.refuse(wrong, f"{quantity.symbol} {cause}.")

    def _bends(
        self, symbol: str, axis: Axis, y: sp.IndexedBase, steps: bool
    ) -> tuple[sp.IndexedBase, sp.Eq]:
        """The second derivatives of a spline, and their equation at an inner point."""
        x, j = axis.points, axis.index
        name, words = self._own(f"{symbol}''"), f"Second derivative of {symbol} at a point"
        c = self.unknown(name, self._unit_of(y, x, -2), words, over=j)
        role = pieces.role_in_spline(axis, *self._model.limits_of(j), steps=steps)
        words = "Kind of a spline's equation"
        roles = self._shared(
            ("role", x, steps), lambda: self._helper("role", _PURE, words, role, over=j)
        )
        smooth = pieces.without_kink(axis, y, c)
        says = f"The spline {symbol} has no kink at any point, and is a parabola in its end pieces."
        inner = [smooth] if steps else [smooth, pieces.without_kink(axis, y, c, twice=True)]
        self.solve(c, pieces.spline_equation(axis, inner, c, roles), says=says)
        return c, smooth
