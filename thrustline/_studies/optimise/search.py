"""Searching the ranges for one set of choices: a batch, then SLSQP from the best of it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from thrustline._base.errors import BackendError, DerivationError, InputError
from thrustline._base.kernels.array import Array

from .problem import Problem, Rows

_ALMOST = 1e-6  # a fault that rounding or a closer search will mend
_STRETCH = 8  # a range's length to SLSQP, whose first step then stays near its start
_FIRST_STEPS, _STEPS, _LAST_STEPS = 20, 60, 5  # from each start, from the best, and to confirm it
_DIFFERENCE = 1e-6  # of a range


class Found(NamedTuple):
    """Sorts from best to worst. `fault` is 0 where it all but passes."""

    fault: float
    cost: float
    design: tuple[float, ...]


class _Stop(Exception):
    """SLSQP has stepped where there is no valid solution, or where it has been before."""


@dataclass
class Search:
    """Works in shares of the ranges of the continuous variables. The others are a `choice`'s."""

    problem: Problem
    own: Array  # the case's own design, which is a start too
    points: int  # of the first batch
    starts: int
    lacking: bool = False  # whether the theory has failed to give a derivative

    def __post_init__(self) -> None:
        variables = self.problem.variables
        self.places = [place for place, its in enumerate(variables) if its.continuous]
        self._ranges = [variables[place] for place in self.places]

    def designs(self, choice: Array, shares: Array) -> Array:
        designs = np.tile(choice, (len(shares), 1))
        for place, variable, share in zip(self.places, self._ranges, shares.T, strict=True):
            designs[:, place] = variable.at(share)
        return designs

    def shares(self, design: Array) -> Array:
        return np.array([*map(lambda v, x: v.share_of(x), self._ranges, design[self.places])])

    def spread(self, points: int) -> Array:
        """The case's own design, the lowest and highest corner, and seeded points all over."""
        count = len(self.places)
        steps = np.tile(np.arange(0.5, points)[:, None] / points, count)
        even = np.random.default_rng(0).permuted(steps, axis=0)  # a Latin hypercube
        return np.vstack([self.shares(self.own), np.zeros(count), np.ones(count), even])

    def best(self, choice: Array, near: bool = False) -> Found:
        """Over the whole of the ranges, or only `near` the values that `choice` has."""
        if near and (found := self._descend(choice, self.shares(choice)))[0].fault == 0:
            return self._finish(choice, *found)
        for points in (self.points, 16 * self.points):
            shares = self.spread(points)
            cost, fault = self.problem.merit(self.designs(choice, shares))
            if np.isfinite(fault).any():
                break
        else:
            return Found(np.inf, np.inf, tuple(self.designs(choice, shares[:1])[0]))
        # A start is the best among its neighbours, so each is likely to have a valley of its own.
        order = np.lexsort((cost, fault))
        order, ranked, starts = order[np.isfinite(fault[order])], shares[order], []
        for rank, own in enumerate(order):
            distances = np.abs(ranked - shares[own]).sum(axis=1)
            if rank == np.argsort(distances, kind="stable")[: 2 + 2 * len(self.places)].min():
                starts.append(own)
            if len(starts) == self.starts:
                break
        starts = [*dict.fromkeys([0] * bool(np.isfinite(fault[0])) + starts)]
        ends: list[tuple[Found, bool]] = []
        for own in starts:
            known = [found for found, settled in ends if settled]
            ends.append(self._descend(choice, shares[own], _FIRST_STEPS, known))
        ends.sort(key=lambda end: end[0][:2])  # of equals, the one from the case's own design
        # One that is not settled may yet pass the best, though not from far behind.
        kept = [
            ends[0],
            *(end for end in ends[1:3] if not end[1] and self._apart(end[0], ends[0][0])),
        ]
        return min((self._finish(choice, *end) for end in kept), key=lambda its: its[:2])

    def _finish(self, choice: Array, found: Found, settled: bool) -> Found:
        if not settled:  # once more, with the scales of where it has got to
            found, settled = self._descend(choice, self.shares(np.array(found.design)))
        if settled and self.problem.live:
            last = self._descend(
                choice, self.shares(np.array(found.design)), _LAST_STEPS, exact=True
            )
            return last[0] if last[1] else found
        if settled or not np.isfinite(found.fault):
            return found
        further = self._evolve(choice, found)
        if further.fault or any(not its.sign for its in self.problem.conditions):
            further = self._descend(choice, self.shares(np.array(further.design)))[0]
        return min(found, further)

    def _descend(
        self,
        choice: Array,
        start: Array,
        steps: int = _STEPS,
        known: Sequence[Found] = (),
        exact: bool = False,
    ) -> tuple[Found, bool]:
        """The best that SLSQP meets, and whether that is an optimum by its gradients.

        A further unknown bounds all costs from above, and is what is minimised. Exact slopes
        under all placements of a live load cost some fifty solutions, so there they only finish.
        """
        from scipy.optimize import minimize, nnls

        problem, count = self.problem, len(start)
        equal = np.array([not its.sign for its in problem.conditions], dtype=bool)
        reserves = np.array([2 * problem.reserve(its) for its in problem.conditions])
        seen: list[tuple[Found, tuple[float, ...]]] = []

        @lru_cache(maxsize=4)
        def rows_at(*shares: float) -> Rows | None:
            design = self.designs(choice, np.array([shares]))
            if rows := problem.rows(design):
                fault = problem.faults(rows).max(initial=0)
                seen.append((Found(fault, rows.cost.max(), tuple(design[0])), shares))
            return rows

        @lru_cache(maxsize=4)
        def slopes_at(*shares: float) -> Rows:
            if not (rows := rows_at(*shares)):
                raise _Stop
            return self._slopes(choice, np.array(shares), rows, exact or not problem.live)

        if not (first := rows_at(*start)):
            return Found(np.inf, np.inf, tuple(self.designs(choice, start[None])[0])), False
        level, top = first.cost.max(), first.cost.argmax()
        owners = np.repeat(np.arange(len(equal)), [x.shape[1] for x in first.excess])
        is_equal = np.append(np.zeros(first.cost.size, dtype=bool), equal[owners])
        is_cost = np.arange(len(is_equal)) < first.cost.size
        kept = np.append(np.zeros(first.cost.size), reserves[owners])

        def joined(rows: Rows) -> Array:
            return np.hstack([rows.cost / size, *rows.excess])

        def room(z: Array) -> Array:
            if not (rows := rows_at(*z[:count] / _STRETCH)):
                return np.full(len(is_cost), -1e3)  # so that the step is shortened
            return is_cost * (z[-1] + level / size) - joined(rows)[0] - kept

        def rates(z: Array) -> Array:
            if not all(self._apart(seen[-1][0], other) for other in known):
                raise _Stop
            slopes = joined(slopes_at(*z[:count] / _STRETCH))
            return np.column_stack([-slopes.T / _STRETCH, is_cost])

        def constraint(kind: str, own: Array) -> dict[str, object]:
            return {"type": kind, "fun": lambda z: room(z)[own], "jac": lambda z: rates(z)[own]}

        size = max(np.abs(slopes_at(*start).cost[:, top]).max(), 1e-3 * abs(level)) or 1.0
        with suppress(_Stop):
            minimize(
                lambda z: z[-1], np.append(start * _STRETCH, 0), method="SLSQP",
                jac=lambda z: np.eye(count + 1)[-1],
                bounds=[(0, _STRETCH)] * count + [(None, None)],
                constraints=[constraint("ineq", ~is_equal), constraint("eq", is_equal)],
                options={"maxiter": steps, "ftol": 1e-12},
            )  # fmt: skip
        last, shares = seen[-1]
        for other in known:
            if not self._apart(last, other):
                return other, True
        best, its_shares = min(seen[::-1], key=lambda one: one[0][:2])
        if last.fault > _ALMOST or (not best.fault and best.cost < last.cost - 1e-6 * size):
            last, shares = best, its_shares
        if last.fault > _ALMOST:
            return last, False
        # At an optimum, the gradients of what binds hold that of the cost in balance.
        z, axes = (
            np.append(np.multiply(shares, _STRETCH), (last.cost - level) / size),
            np.eye(count + 1),
        )
        with suppress(_Stop, RuntimeError):
            binding = [rates(z)[np.abs(room(z)) < _ALMOST], -rates(z)[is_equal]]
            ends = [axes[:-1][z[:-1] < 1e-9], -axes[:-1][z[:-1] > _STRETCH - 1e-9]]
            if nnls(np.vstack([*binding, *ends]).T, axes[-1])[1] < 1e-6:
                return last._replace(fault=0.0), True
        return last._replace(fault=0.0), False

    def _slopes(self, choice: Array, shares: Array, rows: Rows, exact: bool) -> Rows:
        """By the shares: the theory's own derivatives, or else differences."""
        design = self.designs(choice, shares[None])[0]
        if exact:
            with suppress(DerivationError, BackendError, InputError):
                found = self.problem.slopes(design, self.places)
                rates = [
                    [v.rate(x)] for v, x in zip(self._ranges, design[self.places], strict=True)
                ]
                if all(np.isfinite(x).all() for x in (found.cost, *found.excess)):
                    return Rows(found.cost * rates, [x * rates for x in found.excess])
            self.lacking = True
        count = len(shares)
        for ways in ((1, -1), (1, 0), (0, -1), (0, 0)):  # a side may have no valid solution
            ahead, behind = (np.clip(shares + x * _DIFFERENCE * np.eye(count), 0, 1) for x in ways)
            if moved := self.problem.rows(self.designs(choice, np.vstack([ahead, behind]))):
                break
        steps = np.maximum(np.diag(ahead - behind), _DIFFERENCE / 1e3)[:, None]
        parts = [x.repeat(2 * count, axis=0) for x in (rows.cost, *rows.excess)]
        parts = [moved.cost, *moved.excess] if moved else parts
        cost, *excess = ((x[:count] - x[count:]) / steps for x in parts)
        return Rows(cost, excess)

    def _evolve(self, choice: Array, found: Found) -> Found:
        """A search without gradients: for a kink, a jump, or the edge of the valid solutions."""
        from scipy.optimize import differential_evolution

        start, count = self.shares(np.array(found.design)), len(self.places)
        size = abs(found.cost) or 1.0
        seeking = any(not its.sign for its in self.problem.conditions)

        def merit(shares: Array) -> Array:
            cost, fault = self.problem.merit(self.designs(choice, shares.T))
            cost = np.arcsinh((cost - found.cost) / size)
            # Hardly a design meets an equality by chance, so there a fault only has its price.
            ranked = np.where(fault > 0, 1e3 + np.log1p(fault), cost)
            return np.minimum(cost + 1e2 * fault if seeking and not found.fault else ranked, 1e9)

        members = 16 + 8 * count
        around = np.random.default_rng(0).normal(0, 0.1, (members - 1, count))
        inside = 1 - abs(1 - abs(start + around))  # mirrored at the ends
        shares = differential_evolution(
            merit, [(0, 1)] * count, init=np.vstack([start, inside]), seed=0, polish=False,
            recombination=0.9, mutation=(0.4, 0.9), maxiter=40 + 60 * count, tol=0,
            atol=1e-5 if found.fault > 1e-2 else 1e-9, vectorized=True, updating="deferred",
        ).x  # fmt: skip
        design = self.designs(choice, shares[None])
        (cost,), (fault,) = self.problem.merit(design)
        return Found(fault if fault > _ALMOST else 0.0, cost, tuple(design[0]))

    def _apart(self, one: Found, other: Found) -> bool:
        """By 1 % of a range, or of a value."""
        designs = np.array([one.design, other.design])
        near = np.allclose(self.shares(designs[0]), self.shares(designs[1]), rtol=0, atol=0.01)
        return not (near and np.allclose(designs[0], designs[1], rtol=0.01, atol=0))
