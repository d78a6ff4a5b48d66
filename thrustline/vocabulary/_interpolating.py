"""The word of `Theory` that interpolates. It is made of arrays, a search and a linear system."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from math import factorial
from pathlib import Path
from typing import Literal

import sympy as sp

from thrustline._base.dimensions import Unit, dimension_of_unit
from thrustline._base.errors import InputError

from ._lookups import Lookups
from ._points import from_file, listed_points
from ._tabular import Axis, Covered, Entry, Interpolation, Tabled

Outside = Literal["refuse", "hold", "extend"]
Side = Literal["left", "right"] | sp.Expr
_SHARE = sp.Dummy("share")
_BEYOND = {
    "refuse": "",
    "hold": " Beyond its ends, it keeps their values.",
    "extend": " Beyond its ends, the end pieces go on.",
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
        outside: Outside = "refuse",
        side: Side = "right",
        sheet: str | None = None,
        says: str = "",
        source: str = "",
    ) -> Curve | sp.Symbol:
        """A function `of` one or two coordinates through points, or its value `at` quantities.

        `points` are `{x: y}`, pairs, two arrays `(x, y)`, a grid `{x: {y: z}}`, or a file with
        these `columns`. A repeated abscissa is a step. A value at a point belongs to the piece on
        its `side`, or on the side towards a position.
        """
        variables = [v for x in (of, at) for v in (x if isinstance(x, Sequence) else [x])]
        with self._reading(symbol):
            kinds = {self._kind_of(variable) for variable in variables}
            single = kinds <= {"input", "defined", "unknown"}
            if len(variables) not in (1, 2) or not (
                kinds == {"coordinate"} if of != () else single
            ):
                raise InputError("give `of` one or two coordinates, or `at` declared quantities")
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
        pairs = zip(variables, abscissae, strict=True)
        axes = tuple(self._axis(symbol, x, its, outside, side) for x, its in pairs)
        arguments = {} if single else {"of": tuple(variables)}
        bends = [self._bends(symbol, axes[0], values)] if spline else []
        how = "A cubic spline" if spline else "Linear" if len(axes) == 1 else "Bilinear"
        says = f"{says} {how} between the points.{_BEYOND[outside]}".strip()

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
            if len(axes) > 1:
                formula = self._bilinear(axes, values, hold=outside == "hold")
            else:
                sums = [running(times) for times in range(1, order + 1)]
                formula = self._along(axes[0], [values, *bends], order, sums, outside == "hold")
            common = {} if order else {"says": says, "source": source}
            handle = self.define(name, its_unit, words, formula, **arguments, **common)
            shown = () if order < 0 else tuple(sums) if order else (values, *bends)
            self._model.interpolations[name] = Interpolation(axes, shown)
            return handle

        @cache
        def running(times: int) -> sp.IndexedBase:
            """The repeated integral at each point."""
            x, j = axes[0].points, axes[0].index
            first, last = self._model.limits_of(j)
            k = self._shared(("piece", j), lambda: self._index(f"k_{j}", first, last - 1, "piece"))
            earlier = [running(n) for n in range(1, times)]
            gain = _piece(x, [values, *bends], k, times, sp.S.One, [*earlier, None], sp.Indexed)
            words = f"Integral {times} of {symbol} up to a point"
            total, its_unit = sp.Sum(gain, (k, first, j - 1)), self._unit_of(values, x, times)
            return self._helper(f"I{times} {symbol}^p", its_unit, words, total, over=j)

        handle = of_order(0)
        return handle if single else Curve(of_order)

    def _kind_of(self, variable: object) -> str:
        known = isinstance(variable, sp.Symbol) and self._model.quantities.get(variable.name)
        return known.kind if known and not known.names else ""

    def _shared(self, key: object, make: Callable[[], sp.Expr]) -> sp.Expr:
        """What all interpolations over the same abscissae have in common."""
        made = vars(self).setdefault("_made", {})
        if key not in made:
            made[key] = make()
        return made[key]

    def _index(self, wish: str, first: object, last: object, noun: str) -> sp.Symbol:
        return self.index(self._free_symbol(wish), first, last, noun)

    def _helper(
        self, wish: str, unit: str, meaning: str, formula: object, **shape: object
    ) -> sp.Expr:
        """A definition that the report shows as a part of the interpolation."""
        name = self._free_symbol(wish, f"{wish}^p")
        self._model.within_interpolations.add(name)
        return self.define(name, unit, meaning, formula, **shape)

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
            self._index(
                f"{letter}_{symbol}".replace("_", ",").replace(",", "_", 1), 1, len(its), "point"
            )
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
            array = self._helper(f"{name}^p", its_unit, f"{words}, at a point", formula, over=over)
            self._model.columns[array.name] = tuple(numbers)
            arrays.append(array)
        return arrays

    def _axis(
        self, symbol: str, variable: sp.Symbol, x: sp.IndexedBase, outside: Outside, side: Side
    ) -> Axis:
        (j,), unit = self._model.quantity(x).over, self._model.quantity(x).unit
        first, last = self._model.limits_of(j)
        self._shared(("order", x), lambda: self._demand_order(x, j))
        of = {"of": variable} if self._kind_of(variable) == "coordinate" else {}

        def piece() -> sp.Expr:
            lack = (
                f"{symbol}: {variable} = {{value}} is outside its table, from {{low}} to {{high}}"
            )
            ends = (x[first], x[last]) if outside == "refuse" else (-sp.oo, sp.oo)
            if isinstance(side, str):
                passed = x[j] <= variable if side == "right" else x[j] < variable
            else:
                near = (x[last] - x[first]) / 10**11
                edge = x[j] + sp.Piecewise((-near, x[j] <= side + near), (near, True))
                words = "Where a piece starts"
                passed = self._helper(f"{x}^e", unit, words, edge, over=j)[j] < variable
            count = sp.Sum(sp.Piecewise((1, passed), (0, True)), (j, first + 1, last - 1))
            number = Covered.of(lack)(variable, *ends) + count + first - 1
            words = f"Number of the point that starts the piece in which {variable} lies"
            wish = self._free_symbol("k", "m", f"k_{x}".replace("^", "")) + "^p"
            found = self._helper(wish, Unit("1"), words, number, **of)
            return found(variable) if of else found

        key = (x, variable, side, outside == "refuse")
        return Axis(variable, x, j, self._shared(key, piece))

    def _demand_order(self, x: sp.IndexedBase, j: sp.Symbol) -> None:
        quantity, (first, last) = self._model.quantity(x), self._model.limits_of(j)
        if None not in self._model.columns.get(quantity.symbol, [None]):
            return  # constants, which were checked when they were read
        k = self._shared(("piece", j), lambda: self._index(f"k_{j}", first, last - 1, "piece"))
        cause = "must grow from each point to the next; only an inner point may repeat, for a step"
        ends = sp.Eq(k, first) | sp.Eq(k, last - 1)
        for wrong in (x[k + 1] < x[k]) | (ends & (x[k + 1] <= x[k])), last <= first:
            if quantity.kind == "input":
                self.reject(wrong, quantity.name, cause)
            else:
                self.refuse(wrong, f"{quantity.symbol} {cause}.")

    def _bends(self, symbol: str, axis: Axis, y: sp.IndexedBase) -> sp.IndexedBase:
        """The second derivatives of a spline. A step parts it into two."""
        x, j = axis.points, axis.index
        first, last = self._model.limits_of(j)
        words = f"Second derivative of {symbol} at a point"
        c = self.unknown(self._free_symbol(f"{symbol}''"), self._unit_of(y, x, -2), words, over=j)
        before, after = x[j] - x[j - 1], x[j + 1] - x[j]
        starts = sp.Eq(j, first) | sp.Eq(x[j], x[j - 1])
        ends = sp.Eq(j, last) | sp.Eq(x[j], x[j + 1])
        alone = sp.Eq(j, last - 1) | sp.Eq(x[j + 1], x[j + 2])
        turn = (y[j + 1] - y[j]) / after - (y[j] - y[j - 1]) / before
        kink = (before * c[j - 1] + after * c[j + 1] - 6 * turn) / (x[j + 1] - x[j - 1]) + 2 * c[j]
        role = sp.Piecewise(
            (0, starts & ends), (1, ends), (0, starts & alone), (2, starts), (3, True)
        )
        words = "0 at the start of a single piece, 1 at an end, 2 at a start, and 3 inside"
        role = self._shared(
            ("role", x), lambda: self._helper("r^p", Unit("1"), words, role, over=j)
        )
        forms = (c[j], c[j] - c[j - 1], c[j] - c[j + 1])
        equation = sp.Piecewise(
            *((f, sp.Eq(role[j], n)) for n, f in enumerate(forms)), (kink, True)
        )
        says = f"The spline {symbol} has no kink at any point, and is a parabola in its end pieces."
        self.solve(c, sp.Eq(equation, 0), says=says)
        return c

    def _along(
        self,
        axis: Axis,
        arrays: list[sp.IndexedBase],
        order: int,
        sums: list[sp.IndexedBase],
        hold: bool,
    ) -> sp.Expr:
        x, at = axis.points, axis.variable
        inside = _piece(x, arrays, axis.piece, order, _share(axis), sums, Entry)
        if not hold:
            return inside

        def beyond(end: sp.Expr) -> sp.Expr:
            known = [*reversed(sums), arrays[0]] if order >= 0 else []
            return sp.Add(
                *(a[end] * (at - x[end]) ** n / factorial(n) for n, a in enumerate(known))
            )

        first, last = self._model.limits_of(axis.index)
        return sp.Piecewise(
            (beyond(first), at < x[first]), (beyond(last), at > x[last]), (inside, True)
        )

    def _bilinear(self, axes: Sequence[Axis], values: sp.IndexedBase, *, hold: bool) -> sp.Expr:
        u, v = map(_share, axes)
        if hold:
            u, v = (sp.Piecewise((0, s < 0), (1, s > 1), (s, True)) for s in (u, v))
        k, m = (axis.piece for axis in axes)
        corners = product(enumerate((1 - u, u)), enumerate((1 - v, v)))
        return sp.Add(*(Entry(values, k + i, m + j) * p * q for (i, p), (j, q) in corners))


def _share(axis: Axis) -> sp.Expr:
    start, end = (Entry(axis.points, axis.piece + n) for n in (0, 1))
    return (axis.variable - start) / (end - start)


def _piece(
    x: sp.IndexedBase,
    arrays: list[sp.IndexedBase],
    k: sp.Expr,
    order: int,
    share: sp.Expr,
    sums: Sequence[sp.IndexedBase | None],
    entry: type[sp.Indexed],
) -> sp.Expr:
    """The curve at a share of piece k: its slope for `order` -1, and else integrated so often."""
    width = entry(x, k + 1) - entry(x, k)
    start, end = (entry(arrays[0], k + n) for n in (0, 1))
    terms = [(start, sp.S.One, 0), (end - start, _SHARE, 0)]
    for bend in arrays[1:]:
        terms += [
            (entry(bend, k + n), (s**3 - s) / 6, 2) for n, s in enumerate((1 - _SHARE, _SHARE))
        ]
    total = sp.S.Zero
    for size, weight, power in terms:
        shape = sp.Poly(weight, _SHARE)
        shape = shape.diff() if order < 0 else shape.integrate((_SHARE, order))
        factors = (
            size,
            width ** (power + order),
            sp.factor(shape.as_expr()).xreplace({_SHARE: share}),
        )
        total += sp.Mul(*factors)
    for n, known in enumerate(reversed(sums)):
        total += 0 if known is None else entry(known, k) * (share * width) ** n / factorial(n)
    return total
