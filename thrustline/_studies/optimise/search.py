"""Searching the ranges for one set of choices: a batch, then SLSQP from the best of it."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from thrustline._base.errors import BackendError, DerivationError
from thrustline._base.kernels.array import Array

from .problem import Problem, Rows

_ALMOST = 1e-6  # a fault that rounding or a closer search will mend
_STRETCH = 10  # a range's length to SLSQP, whose first step then stays near its start
_FIRST_STEPS, _STEPS = 20, 60  # from each start, and from the best
_DIFFERENCE = 1e-6  # of a range


class Found(NamedTuple):
    """Sorts from best to worst. `fault` is 0 where it all but passes."""

    fault: float
    cost: float
    design: tuple[float, ...]


class _Invalid(Exception):
    """SLSQP has stepped where there is no valid solution."""


@dataclass
class Search:
    """Works in shares of the ranges of the continuous variables. The others are a `choice`'s."""

    problem: Problem
    own: Array  # the case's own design, which is a start too
    points: int  # of the first batch
    starts: int
    exact: bool = True  # whether every gradient so far was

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
        ends = [self._descend(choice, shares[own], _FIRST_STEPS) for own in starts]
        ends.sort(key=lambda end: end[0][:2])  # of equals, the one from the case's own design
        # One that is not settled may yet pass the best, though not from far behind.
        kept = [ends[0], *(end for end in ends[1:3] if not end[1] and _apart(end[0], ends[0][0]))]
        return min((self._finish(choice, *end) for end in kept), key=lambda its: its[:2])

    def _finish(self, choice: Array, found: Found, settled: bool) -> Found:
        if not settled:  # once more, with the scales of where it has got to
            found, settled = self._descend(choice, self.shares(np.array(found.design)))
        if settled or not np.isfinite(found.fault):
            return found
        further = self._evolve(choice, found)
        if further.fault or any(not its.sign for its in self.problem.conditions):
            further = self._descend(choice, self.shares(np.array(further.design)))[0]
        return min(found, further)

    def _descend(self, choice: Array, start: Array, steps: int = _STEPS) -> tuple[Found, bool]:
        """The best that SLSQP meets, and whether that is an optimum by its gradients.

        A further unknown bounds all costs from above, and is what is minimised.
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
                raise _Invalid
            return self._slopes(choice, np.array(shares), rows)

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
            slopes = joined(slopes_at(*z[:count] / _STRETCH))
            return np.column_stack([-slopes.T / _STRETCH, is_cost])

        def constraint(kind: str, own: Array) -> dict[str, object]:
            return {"type": kind, "fun": lambda z: room(z)[own], "jac": lambda z: rates(z)[own]}

        size = max(np.abs(slopes_at(*start).cost[:, top]).max(), 1e-3 * abs(level)) or 1.0
        with suppress(_Invalid):
            minimize(
                lambda z: z[-1], np.append(start * _STRETCH, 0), method="SLSQP",
                jac=lambda z: np.eye(count + 1)[-1],
                bounds=[(0, _STRETCH)] * count + [(None, None)],
                constraints=[constraint("ineq", ~is_equal), constraint("eq", is_equal)],
                options={"maxiter": steps, "ftol": 1e-13},
            )  # fmt: skip
        last, shares = seen[-1]
        best, its_shares = min(seen[::-1], key=lambda one: one[0][:2])
        if last.fault > _ALMOST or (not best.fault and best.cost < last.cost - 1e-6 * size):
            last, shares = best, its_shares
        # At an optimum, the gradients of what binds hold that of the cost in balance.
        z = np.append(np.array(shares) * _STRETCH, (last.cost - level) / size)
        binding = rates(z)[np.abs(room(z)) < _ALMOST]
        ends = np.eye(count + 1)[:count]
        sides = ends[np.array(shares) < 1e-9], -ends[np.array(shares) > 1 - 1e-9]
        held = np.vstack([binding, -rates(z)[is_equal], *sides])
        unbalanced = nnls(held.T, np.eye(count + 1)[-1], maxiter=50 * len(held))[1]
        if last.fault > _ALMOST:
            return last, False
        return last._replace(fault=0.0), unbalanced < 1e-6

    def _slopes(self, choice: Array, shares: Array, rows: Rows) -> Rows:
        """By the shares. Differences stand in where the theory has no derivative."""
        design = self.designs(choice, shares[None])[0]
        with suppress(DerivationError, BackendError):
            found = self.problem.slopes(design, self.places)
            rates = [[v.rate(x)] for v, x in zip(self._ranges, design[self.places], strict=True)]
            if all(np.isfinite(x).all() for x in (found.cost, *found.excess)):
                return Rows(found.cost * rates, [x * rates for x in found.excess])
        self.exact = False
        for way in (1, -1):
            steps = np.where(abs(shares + way * _DIFFERENCE - 0.5) < 0.5, way, -way) * _DIFFERENCE
            if moved := self.problem.rows(self.designs(choice, shares + np.diag(steps))):
                pairs = zip((moved.cost, *moved.excess), (rows.cost, *rows.excess), strict=True)
                cost, *excess = ((new - old) / steps[:, None] for new, old in pairs)
                return Rows(cost, excess)
        return Rows(
            0 * rows.cost.repeat(len(shares), 0), [0 * x * shares[:, None] for x in rows.excess]
        )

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


def _apart(one: Found, other: Found) -> bool:
    return not np.allclose(one.design, other.design, rtol=0.05, atol=0)
