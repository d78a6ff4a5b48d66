"""Where arrays and functions are worked: a result where it governs, and the rest to match it."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline._base.dimensions import dimension_of_unit
from thrustline._base.spec import ResultSpec
from thrustline.codegen.analysis.evaluate import At
from thrustline.vocabulary._formulas import REFERENCES, peel
from thrustline.vocabulary._functions import Maximum, Minimum, Position, is_endless, is_search
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._steps import Balance, Condition, Statement, Step

from .formulas.noise import Noise, place_in, spread
from .values import NO_VALUE, Values

_TRIED = 6  # of the places that ask for a quantity, and of further ones
_ONE_TERM, _ONE, _ZERO = 1, 2, 3  # how little a worked line shows


class Use(NamedTuple):
    """A value that a formula reads. If `summed`, it reads that array at other entries too."""

    quantity: Quantity
    at: At
    summed: bool = False


def uses(values: Values, expr: sp.Basic, at: At) -> Iterator[Use]:
    """Those in the branch taken, at an extreme, in a sum's greatest term or its last load."""
    if isinstance(expr, sp.Piecewise):
        yield from uses(values, values.branch(expr, at), at)
    elif is_search(expr) or isinstance(expr, Position):
        term, (variable, *_) = peel(expr)
        yield from uses(values, term, {**at, variable: values.extreme(expr, at)[1]})
    elif isinstance(expr, Maximum | Minimum):
        term, places = values.terms_of(expr, at)
        each, extreme = values.term_values(expr, at), values(expr, at)
        first = (abs(each - extreme) <= 1e-10 * abs(extreme)).argmax()
        yield from uses(values, term, places[int(first)])
    elif isinstance(expr, sp.Sum) and not is_endless(expr):
        (term, places), sizes = values.terms_of(expr, at), abs(values.term_values(expr, at))
        if places and values.model.quantity(expr.limits[-1][0]).counts_loads:
            yield from uses(values, term, places[max(np.flatnonzero(sizes), default=-1)])
        elif places:
            found = uses(values, term, places[int(sizes.argmax())])
            yield from (use._replace(summed=True) for use in found)
    elif isinstance(expr, REFERENCES):
        quantity = values.model.quantity(expr)
        if quantity.kind in ("defined", "unknown"):
            yield Use(quantity, place_in(values, expr, at))
        for argument in expr.args if quantity.of else ():
            yield from uses(values, argument, at)
    elif not isinstance(expr, ExprWithLimits):
        for part in expr.args:
            yield from uses(values, part, at)


def numbers_modes(model: Model, index: sp.Symbol) -> bool:
    return any(getattr(step, "over", None) == index for step in model.steps)


def precedence(spec: ResultSpec) -> tuple[bool, ...]:
    """Checks come first, then the usual results, and of those the moments along the structure."""
    return not spec.check, not spec.is_usual, not spec.per, spec.unit != "N*m"


def _is_designed_for(spec: ResultSpec) -> bool:
    """Whether its extreme matters, as that of a height on request does not."""
    return bool(spec.is_usual or spec.check or spec.least or dimension_of_unit(spec.unit).powers[0])


class Places:
    """Goes through the steps from the last, each of which asks for the values that it reads."""

    def __init__(
        self,
        noise: Noise,
        steps: Sequence[Step],
        results: Iterable[ResultSpec],
        shortened: Callable[[sp.Basic], sp.Basic],
    ) -> None:
        self._noise, self._values, self._model = noise, noise.values, noise.model
        self._shortened = shortened
        self._asked: dict[str, list[tuple[tuple[bool, int], At]]] = defaultdict(list)
        self._chosen: dict[str, At] = {}
        self._stations: dict[sp.Symbol, int] = {}
        ranks: dict[str, int] = {}
        for rank, spec in enumerate(sorted(results, key=precedence)):
            ranks.setdefault(spec.symbol, rank)
            quantity = self._model.quantities[spec.symbol]
            if quantity.over and (at := self._governing(quantity, least=spec.least)):
                self._keep(quantity, at if _is_designed_for(spec) else self._telling(quantity, at))
        for step in reversed(steps):
            if not isinstance(step, Condition | Balance | Statement):
                self._follow(step, ranks)

    def station(self, index: sp.Symbol) -> int:
        """Where the foremost array over an index is worked."""
        numbers = self._values.range_of(index)
        if self._starts_at_first(index):
            return numbers.start
        inner = numbers[1:-1] or numbers
        return self._stations.get(index, inner[len(inner) // 4])

    def of_array(self, quantity: Quantity) -> At:
        if quantity.symbol not in self._chosen:
            common = {index: self.station(index) for index in quantity.over}
            tried = [*self.asked(quantity), common]
            if all(self.triviality(quantity, at) for at in tried):
                first = quantity.over[0]
                beside = ({**tried[0], first: tried[0][first] + step} for step in (1, -1))
                tried += [
                    at
                    for at in beside
                    if at[first] in self._values.range_of(first)
                    and not self._starts_at_first(first)
                ]
                tried += spread(self._grid(quantity), _TRIED + 2)
                tried += filter(None, [self._governing(quantity, least=False)])
            self._keep(quantity, self.most_telling(quantity, tried))
        return self._chosen[quantity.symbol]

    def asked(self, quantity: Quantity) -> list[At]:
        """The places at which worked lines read a quantity, the foremost first."""

        def order(item: tuple[tuple[bool, int], At]) -> tuple[object, ...]:
            (summed, rank), at = item
            return sum(self._stations.get(v, k) != k for v, k in at.items()), summed, rank

        found = {
            tuple(at.values()): at for _, at in sorted(self._asked[quantity.symbol], key=order)
        }
        return list(found.values())[:_TRIED]

    def most_telling(self, quantity: Quantity, places: Sequence[At]) -> At:
        """The first at which the formula is not trivial, or else the least trivial."""
        telling = (at for at in places if not self.triviality(quantity, at))
        return next(telling, None) or min(places, key=lambda at: self.triviality(quantity, at))

    def triviality(self, quantity: Quantity, at: At) -> int:
        """0 unless the value is 0 or 1 there, all terms but one vanish, or it is a given point."""
        size = abs(self._value(quantity.reference, at))
        if not 0 < size < math.inf:
            return _ZERO
        if size == 1 and quantity.unit == "1":
            return _ONE
        model, over = self._model, quantity.over
        if len(over) == 2 and at[over[0]] == at[over[1]] and not numbers_modes(model, over[0]):
            return _ONE_TERM
        if its := model.interpolations.get(quantity.symbol):
            if [model.quantity(array).kind for array in its.arrays] == ["input"]:
                return 0  # at a given point it is looked up, and not worked
            return _ONE_TERM * any(self._value(axis.share, at) in (0, 1) for axis in its.axes)
        step = model.definitions.get(quantity.symbol)
        terms = sp.Add.make_args(self._shortened(step.expr)) if step else ()
        return _ONE_TERM * (len(terms) > 1 >= sum(self._value(x, at) != 0 for x in terms))

    def _follow(self, step: Step, ranks: dict[str, int]) -> None:
        for number, symbol in enumerate(step.gives):
            quantity, asked = self._model.quantities[symbol], self._asked[symbol]
            if not (asked or symbol in self._values.solved):
                continue
            rank = min([(symbol not in ranks, ranks.get(symbol, 1000)), *(x for x, _ in asked)])
            # Where a trivial line is passed over, what it reads still leads to the result.
            places = [] if symbol in ranks else self.asked(quantity)[:1]
            if quantity.of and asked:
                places.insert(0, self.most_telling(quantity, self.asked(quantity)))
            elif all(map(self._values.range_of, quantity.over)):
                places.insert(0, self.of_array(quantity) if quantity.over else {})
            formulas = getattr(step, "equations", ())[number : number + 1] or step.formulas
            for at in {tuple(at.values()): at for at in places}.values():
                with suppress(*NO_VALUE):
                    for formula in map(self._shortened, formulas):
                        for use in uses(self._values, formula, at):
                            ask = (rank[0] or use.summed, rank[1]), use.at
                            self._asked[use.quantity.symbol].append(ask)

    def _governing(self, quantity: Quantity, *, least: bool) -> At | None:
        """Of equal entries, one that is not trivial, and one at which others are worked."""
        places = self._grid(quantity)
        found = np.array([self._value(quantity.reference, at) for at in places])
        sizes = -found if least else abs(found)
        if not np.nan_to_num(found).any():
            return None
        top = np.nanmax(sizes)
        equal = [places[k] for k in np.flatnonzero(sizes >= top - 1e-10 * abs(top))]
        equal.sort(key=lambda at: sum(self._stations.get(v, k) != k for v, k in at.items()))
        return self.most_telling(quantity, equal[:_TRIED])

    def _telling(self, quantity: Quantity, at: At) -> At:
        """This entry, unless it is trivial and another is not."""
        common = {index: self.station(index) for index in quantity.over}
        return self.most_telling(quantity, [at, common, *spread(self._grid(quantity), _TRIED)])

    def _grid(self, quantity: Quantity) -> list[At]:
        """All entries, but of modes those of the first."""
        held = {i: self.station(i) for i in quantity.over if self._starts_at_first(i)}
        places = self._values.grid([index for index in quantity.over if index not in held])
        return [{i: {**at, **held}[i] for i in quantity.over} for at in places]

    def _keep(self, quantity: Quantity, at: At) -> None:
        self._chosen.setdefault(quantity.symbol, at)
        self._stations = {index: int(k) for index, k in at.items()} | self._stations

    def _starts_at_first(self, index: sp.Symbol) -> bool:
        return numbers_modes(self._model, index) or self._model.quantity(index).is_endless

    def _value(self, expr: sp.Basic, at: At) -> float:
        try:
            return self._noise.cleaned(expr, at)
        except NO_VALUE:
            return math.nan
