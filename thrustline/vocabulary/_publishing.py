"""The words of `Theory` that make results of quantities."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from thrustline._base.dimensions import PURE, dimension_of_unit
from thrustline._base.spec import (
    IndexSpec,
    ResultSpec,
    Whole,
)
from thrustline._base.text import suggest

from ._courses import Course
from ._lookups import handle_of
from ._matrices import flattened, is_matrix
from ._modes import Shapes
from ._origin import origin_of_call
from ._units import with_own_units
from ._writing import Writing

Along = str | Sequence[str | None] | None


class Publishing(Writing):
    """Names what a solver hands back."""

    def result(
        self,
        name: str,
        quantity: Any,
        *,
        along: Along = None,
        on_request: bool = False,
        listed: bool = False,
        least: bool = False,
    ) -> None:
        """Publish a quantity. `along` names the result that holds an array's positions.

        Unless told, that is an earlier result over the same index named `x` or `..._x`.
        Over two indices, `along` is a pair, and `y` and `z` are taken for positions too.
        A result `on_request` costs nothing until it is asked for, which commands and reports
        do by themselves if it is `listed`.
        Its greatest magnitude governs, or with `least` its least value, as for a factor of safety.
        A vector gives `name_1`, `name_2` and so on, but for entries that are always 0.
        """
        publish = partial(self._publish, check=False, listed=listed, least=least)
        if not is_matrix(quantity):
            publish(name, quantity, along, on_request)
            return
        if 1 not in quantity.shape:
            self._fail(name, "publish a matrix as its columns, each defined by itself")
        for number, entry in enumerate(flattened(quantity), start=1):
            if entry != 0:
                publish(f"{name}_{number}", entry, along, on_request)

    def extremes(
        self,
        name: str,
        formula: sp.Expr | None = None,
        span: tuple[sp.Symbol, sp.Expr | float, sp.Expr | float] | None = None,
        *,
        at: sp.Expr | None = None,
        left_out: str = "",
    ) -> None:
        """Say what the published array `name` is between its entries, for its true extremes.

        `formula` holds over a `span` of a coordinate, as `(x, 0, l)`, and belongs to the position
        `at`, which is the coordinate unless told. An index that is free in them runs over its own
        range. `left_out` is a sentence on what the theory misses between its points.
        """
        model = self._model
        if name not in model.results:
            self._fail(name, f"publish it with t.result first. {suggest(name, model.results)}")
        result = model.results[name]
        if not result.along or result.labels:
            self._fail(name, "it has no positions: publish an array with along=, after its `x`")
        if formula is not None or span is not None or not left_out:
            if formula is None or not isinstance(span, tuple | list) or len(span) != 3:
                self._fail(name, "give a formula and its range, as M(x), (x, 0, l), or left_out=")
            if name in model.courses:
                self._fail(name, f"its extremes are given already, at {model.courses[name].origin}")
            given = (formula, span[0] if at is None else at, *span)
            formula, at, s, first, last = (with_own_units(self._computed(name, x)) for x in given)
            model.courses[name] = Course(formula, at, s, first, last, origin_of_call())
        between, left_out = name in model.courses, left_out or result.left_out
        model.results[name] = replace(result, between=between, left_out=left_out)

    def constant_between(self, entry: sp.Expr, start: sp.Expr, end: sp.Expr) -> None:
        """Each entry of an array holds from `start` to `end`, so figures draw it in steps."""
        quantity = self._model.quantities.get(getattr(getattr(entry, "base", entry), "name", ""))
        if quantity is None or len(quantity.over) != 1:
            self._fail(str(entry), "give an array over one index, as Q[k], x[k - 1], x[k]")
        start, end = (with_own_units(self._computed(quantity.symbol, x)) for x in (start, end))
        self._model.stretches[quantity.symbol] = start, end, origin_of_call()

    def _publish(
        self,
        name: str,
        handle: Any,
        along: Along,
        on_request: bool,
        *,
        check: bool,
        listed: bool = False,
        least: bool = False,
    ) -> None:
        model = self._model
        self._check_name(name, model.results)
        handle = handle.gathered(name) if isinstance(handle, Shapes) else handle
        quantity = model.quantities.get(getattr(handle_of(handle), "name", ""))
        if quantity is None:
            self._fail(name, f"give {handle} a symbol with t.define first, and publish that")
        if check and quantity.names:
            self._fail(name, "a label is no utilisation; publish it with t.result")
        if check and (quantity.of or quantity.over or dimension_of_unit(quantity.unit) != PURE):
            self._fail(name, "a check is one pure number, such as the Maximum of force / strength")
        if quantity.of or len(quantity.over) > 2:
            self._fail(name, "a result is one number, or an array over one or two indices")
        indices = self._indices(name, quantity.over, along)
        per = " and ".join(index.noun for index in indices) or None
        along = indices[0].along if len(indices) == 1 else None
        model.results[name] = ResultSpec(
            quantity.symbol,
            str(quantity.unit) if check else quantity.unit,  # a verdict reads against 1, not 100 %
            quantity.meaning,
            per,
            along,
            on_request,
            check,
            indices=indices,
            labels=list(quantity.names) or None,
            listed=listed,
            least=least,
        )

    def _indices(self, name: str, over: tuple[sp.Symbol, ...], along: Along) -> list[IndexSpec]:
        model, found = self._model, []
        named = [along] * len(over) if along is None or isinstance(along, str) else list(along)
        if len(named) != len(over) or (len(over) == 2 and isinstance(along, str)):
            self._fail(name, 'give `along` a result for each index, as in along=("x", "y")')
        for index, place in zip(over, named, strict=True):
            beside = [
                k for k, x in model.results.items() if model.quantities[x.symbol].over == (index,)
            ]
            if place is None:
                ending = re.compile(r"(^|_)x$" if len(over) == 1 else r"(^|_)[xyz]$")
                lengths = (other for other in beside if model.results[other].unit == "m")
                place = next(filter(ending.search, lengths), None)
            elif len(over) == 2 and place not in beside:
                self._fail(
                    name, f"{place} is no earlier result over {index}. {suggest(place, beside)}"
                )
            first = self._as_data(model.expand(model.limits_of(index)[0], set(model.definitions)))
            found.append(IndexSpec(model.quantity(index).meaning, first, place))
        return found

    def _as_data(self, expr: sp.Basic) -> Whole:
        if isinstance(expr, sp.Rational):
            return int(expr) if expr.is_Integer else ["Rational", expr.p, expr.q]
        if isinstance(expr, sp.Float):
            return self._as_data(sp.Rational(str(expr)))
        if isinstance(expr, sp.Symbol):
            quantity = self._model.quantities.get(expr.name)
            return quantity.name if quantity else expr.name
        return [type(expr).__name__, *map(self._as_data, expr.args)]
