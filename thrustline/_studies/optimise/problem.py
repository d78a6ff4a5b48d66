"""The objective and the conditions as numbers, for many designs at once.

A design is a row of SI values, one for each variable. Where the greatest of many values counts,
each stays a column of its own, since the optimum often lies where two are equal.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thrustline._base.errors import InputError
from thrustline._base.governing import Sense, sense_of
from thrustline._base.kernels.array import Array
from thrustline._files.cases.record import CaseData

from ..governing import TINY, Loading, chosen
from .conditions import Condition, Term
from .variables import Variable

EQUAL = 1e-7  # the share by which the sides of an equality may differ
_ROUNDING = 1e-12
_BATCH = 4096  # designs times placements
SENSES: dict[str, Sense] = {"abs": "magnitude", "max": "max", "min": "min"}
# By combination and result, a row for each design.
Values = Mapping[str, Mapping[str, Array]]


class Rows(NamedTuple):
    """The greatest `cost` is to be least. Each condition's `excess` is to be at most 0, or 0."""

    cost: Array
    excess: list[Array]


@dataclass
class Problem:
    case: CaseData
    variables: Sequence[Variable]
    objective: Term | None
    maximise: bool
    conditions: Sequence[Condition]
    margin: float = 0.0  # by which a result is to stay within its limit

    def __post_init__(self) -> None:
        sides = [term for its in self.conditions for term in (its.left, its.right)]
        self.names = [*dict.fromkeys(x.result for x in [self.objective, *sides] if x and x.result)]
        each = self.case.combinations or {"": self.case}
        self.loadings = {name: Loading(its, self.names) for name, its in each.items()}
        self.live = any(its.live_load for its in each.values())
        fed = [name for its in self.loadings.values() for name, _ in its.fed.values()]
        self.wanted = {*self.names, *fed}  # of a solution, to judge it and to hold its placements
        self._sizes: dict[Condition, float] = {}  # of those whose limit gives none

    def prepare(self, designs: Array) -> None:
        """See from these designs whether the live load's length varies."""
        for loading in self.loadings.values():
            lengths = []
            for own, changes in self._batches(designs) if loading.case.live_load else ():
                with suppress(InputError):
                    lengths += loading.lengths(changes, len(own)).tolist()
            loading.length = lengths[0] if len({*lengths}) == 1 else None

    def rescaled(self, design: Array) -> bool:
        """Take the sizes of conditions from around this design. Says if one shrinks by much.

        In a wide range a result may be huge, and a share of that would pass for 0 here.
        """
        before, around = self._sizes, [design]
        for place, its in enumerate(self.variables):
            reach = max(abs(design[place]) / 4, 1e-9 * np.ptp(its.ends))
            if its.continuous:
                around += [self.with_one(design, place, design[place] + x) for x in (-reach, reach)]
        if not before or len(around) == 1:
            return False
        self._sizes = {}
        self.merit(np.array(around))
        self._sizes = {its: min(x, self._sizes.get(its, x)) for its, x in before.items()}
        return any(self._sizes[its] < x / 100 for its, x in before.items())

    def with_one(self, design: Array, place: int, value: float) -> Array:
        """The design with one other value, kept within its range."""
        moved = design.copy()
        moved[place] = np.clip(value, *self.variables[place].ends)
        return moved

    def merit(self, designs: Array) -> tuple[Array, Array]:
        """The cost of each, and by how much it fails: 0 if it passes, infinite if it is invalid."""
        cost, fault = np.full((2, len(designs)), np.inf)
        for own, changes in self._batches(designs):
            with suppress(InputError):  # as for a count that does not fit a list
                rows, valid = self._solved(designs[own], changes)
                cost[own] = rows.cost.max(axis=1)
                fault[own] = np.where(valid, self.faults(rows).max(axis=0, initial=0), np.inf)
        invalid = ~(np.isfinite(cost) & np.isfinite(fault))
        return np.where(invalid, np.inf, cost), np.where(invalid, np.inf, fault)

    def faults(self, rows: Rows) -> Array:
        """For each condition and design, how far it is beyond its limit and the margin."""
        each = [
            excess.max(axis=1) + self.reserve(its) if its.sign else abs(excess[:, 0]) - EQUAL
            for its, excess in zip(self.conditions, rows.excess, strict=True)
        ]
        return np.reshape(each, (len(each), len(rows.cost)))

    def reserve(self, condition: Condition) -> float:
        return self.margin if condition.sign and condition.has_result else 0.0

    def rows(self, designs: Array) -> Rows | None:
        """Of designs with the same choices, if all are valid."""
        with suppress(InputError):
            rows, valid = self._solved(designs, self._changes(designs))
            if valid.all() and all(np.isfinite(x).all() for x in (rows.cost, *rows.excess)):
                return rows
        return None

    def slopes(self, design: Array, places: Sequence[int]) -> Rows:
        """By the variables at these places, one row each."""
        changes = {k: np.ravel(x).tolist()[0] for k, x in self._changes(design[None]).items()}
        keys = [self.variables[place].key for place in places]
        values = {name: its.with_slopes(changes, keys) for name, its in self.loadings.items()}
        rows = self.of_values(design + 1j * TINY * np.eye(len(design))[places], values)
        slopes = [np.where(np.isnan(x), np.nan, x.imag / TINY) for x in (rows.cost, *rows.excess)]
        return Rows(slopes[0], slopes[1:])

    def of_values(self, designs: Array, values: Values) -> Rows:
        cost = np.zeros((len(designs), 1))
        if self.objective:
            cost = self._side(self.objective, -1 if self.maximise else 1, designs, values)
        return Rows(cost, [self._excess(its, designs, values) for its in self.conditions])

    def _excess(self, condition: Condition, designs: Array, values: Values) -> Array:
        if condition.only is not None:
            values = {condition.only: values[condition.only]}
        own = self._side(condition.left, condition.sign, designs, values)
        limit = self._side(condition.right, -condition.sign, designs, values)
        limit = limit if condition.sign else -limit
        if condition.left.result and condition.right.result:
            limit = chosen(limit, "max")
        if condition not in self._sizes and (condition.right.result or not limit.all()):
            sizes = np.abs(np.hstack([own, limit])).max(axis=1)
            if len(sizes := sizes[np.isfinite(sizes) & (sizes > 0)]):
                self._sizes[condition] = float(np.median(sizes))
        size = np.full((len(designs), 1), self._sizes.get(condition, 1.0))
        if not condition.right.result:
            size = np.where(limit.real == 0, size, limit * np.sign(limit.real))
        excess = (own + limit) / size
        if condition.check or not condition.sign:
            return excess
        if condition.relation in "<>":
            return excess + _ROUNDING
        # What is 0 by its nature, as the moment in a hinge, needs no margin to stay so.
        idle = (condition.right.factor == 0) & (np.abs(excess) < _ROUNDING)
        return excess - _ROUNDING - 3 * self.reserve(condition) * idle

    def _side(self, term: Term, sign: int, designs: Array, values: Values) -> Array:
        """The values whose greatest is `sign` times the term at its worst. For 0, what governs."""
        factor = (sign or 1) * self.factor(term, designs)
        if not term.result:
            return factor
        rows = np.hstack([its[term.result] for its in values.values() if term.result in its])
        if term.form == "abs":
            rows = np.hstack([rows, -rows])
        if not term.form:
            return factor * (rows if sign else chosen(rows, self.sense(term)))
        one = chosen(rows, "min" if term.form == "min" else "max")
        if not sign:
            return factor * one
        return factor * np.where((factor.real > 0) == (term.form != "min"), rows, one)

    def factor(self, term: Term, designs: Array) -> Array:
        """The term without its result, as a column."""
        factor = np.full((len(designs), 1), term.factor)
        for place, variable in enumerate(self.variables):
            if variable.key in term.powers:
                factor = factor * designs[:, [place]] ** term.powers[variable.key]
        return factor

    def sense(self, term: Term) -> Sense:
        return SENSES.get(term.form) or sense_of(self.case.spec.results[term.result])

    def _solved(self, designs: Array, changes: Mapping[str, Array]) -> tuple[Rows, Array]:
        found = {name: its.values(changes, len(designs)) for name, its in self.loadings.items()}
        values = {name: rows for name, (rows, _) in found.items()}
        return self.of_values(designs, values), np.all([ok for _, ok in found.values()], axis=0)

    def _batches(self, designs: Array) -> Iterator[tuple[Array, dict[str, Array]]]:
        """An integer sizes the arrays, so it is the same in a batch."""
        whole = [its.spec.integer for its in self.variables]
        groups = np.unique(designs[:, whole], axis=0, return_inverse=True)[1].ravel()
        order, size = np.argsort(groups), max(_BATCH // max(map(len, self.loadings.values())), 1)
        for group in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
            for own in np.array_split(group, -(-len(group) // size)):
                yield own, self._changes(designs[own])

    def _changes(self, designs: Array) -> dict[str, Array]:
        changes = {}
        for variable, values in zip(self.variables, designs.T, strict=True):
            if rows := variable.spec.rows:
                values = np.array(rows)[values.astype(int)]
            changes[variable.key] = int(values[0]) if variable.spec.integer else values
        return changes
