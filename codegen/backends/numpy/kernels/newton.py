"""Nonlinear systems by Newton's method, damped design by design."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from thrustline._base.kernels.array import Array

from .dense import _designs, _join_vector, _places
from .iteration import _FLOOR, _MOST_PASSES, _STALLED, _TOLERANCE, _Iteration
from .run import _Run

# A step is cut back so often, and then taken anyway, to get out of a hollow that holds no root.
_MOST_CUTS = 8
_MOST_SETBACKS = 40
_ROUNDED = 1e-14
_EARLY = 30  # passes


class _Point(NamedTuple):
    """Where each design stands. An equation is measured by its terms, an unknown by its size."""

    values: Array
    excess: Array  # what the next trial takes from them
    weights: Array  # with which the gaps add up to 1 here
    floor: Array  # for the terms of an equation, which may all tend to 0
    error: Array
    step: Array


class _Newton(_Iteration):
    """Yields trials, and is told each equation's gap, the size of its terms and the correction.

    An unknown that is `one_sided` keeps its sign. The values that the steps read are `carried`
    along, and are cut down with the trials to the designs that are still at work.
    """

    def __init__(
        self,
        run: _Run,
        starts: Sequence[Array],
        sizes: Sequence[int | None],
        one_sided: Sequence[bool],
        carried: Sequence[Array],
    ) -> None:
        super().__init__(run)
        self._sizes, self._places, self._carried = sizes, _places(sizes)[0], carried
        self._one_sided = [p for p, flag in zip(self._places, one_sided, strict=True) if flag]
        self._start = _join_vector(starts, sizes).T

    def __iter__(self) -> Iterator[Sequence[Array]]:
        trial, carried, last = self._start, self._carried, None
        yield [*(trial[place] for place in self._places), *carried]
        count = _designs(trial, *carried, *(x for parts in self._given for x in parts))
        trial, designs = trial + np.zeros(count), np.arange(count)
        found, moving, self.failed = trial.copy(), np.ones(count, bool), np.ones(count, bool)
        self._cuts, self._setbacks, self._fast = np.zeros((3, count), int)
        for number in range(_MOST_PASSES):
            self._record(trial)
            point, gap = self._point(trial, last)
            if last is None:
                self._stuck = ~np.isfinite(point.excess + gap).all(axis=0)
            near = np.flatnonzero((point.error <= _STALLED) & moving)
            if len(near):
                near = near[self._are_roots(point, last, near, designs[near])]
                ends = trial.take(near, axis=1) - point.excess.take(near, axis=1)
                for row, values in zip(found, ends, strict=True):
                    row[designs[near]] = values
                self.failed[designs[near]] = moving[near] = False
            if last is None:
                moving &= ~self._stuck
            else:
                # What is left of the last gaps in their own direction. Growth across it does no
                # harm, and at first nor does a little along it, as in a curved valley.
                left = (gap * last.weights).sum(axis=0)
                better = (left > -0.9) & (left < (2 if number < _EARLY else 0.9))
                worse = np.flatnonzero(moving & ~(better & (point.step + point.error < np.inf)))
                self._damp(point, last, left, worse, designs)
                moving[worse] = self._setbacks[designs[worse]] < _MOST_SETBACKS
            if not (count := np.count_nonzero(moving)):
                break
            if carried and count < 0.8 * len(designs):
                kept = np.flatnonzero(moving)
                point = _Point(*(x.take(kept, axis=-1) for x in point))
                carried = [x.take(kept, axis=-1) if _designs(x) > 1 else x for x in carried]
                designs, moving = designs[kept], moving[kept]
            last, trial = point, point.values - point.excess
            if number == _EARLY:  # a multiple root at 0 would never be reached
                start = self._greatest(abs(self._start))[:, designs % self._start.shape[1]]
                trial[self._greatest(abs(trial)) < 1e-3 * start] = 0
            for place in self._one_sided:
                here = point.values[place]
                trial[place] = np.where(trial[place] / here < 0.2, 0.2 * here, trial[place])
            yield [*(trial[place] for place in self._places), *carried]
        # The steps in between are left at the solution, for all designs.
        yield [*(found[place] for place in self._places), *self._carried]

    def _point(self, trial: Array, last: _Point | None) -> tuple[_Point, Array]:
        gap, terms, excess = (
            _join_vector(parts, self._sizes, trial.shape[1]).T for parts in self._given
        )
        floor = 1e-300 if last is None else last.floor
        np.maximum(self._greatest(terms), floor, out=terms)
        misses = gap / terms
        squares = misses * misses
        misses /= terms
        misses /= squares.sum(axis=0)
        step = abs(excess) / (self._greatest(abs(trial)) + 1e-300)
        floor, error = np.maximum(_FLOOR * terms, floor), np.sqrt(squares.max(axis=0))
        return _Point(trial, excess, misses, floor, error, step.max(axis=0)), gap

    def _are_roots(self, point: _Point, last: _Point | None, near: Array, designs: Array) -> Array:
        """Of the points that nearly meet their equations, those that a last correction settles."""
        error, step = point.error[near], point.step[near]
        earlier, stride = (1, 1) if last is None else (last.error[near], last.step[near])
        stalled = step >= stride
        small = (step <= 10 * _STALLED) & (stalled | (step * step <= _TOLERANCE * stride))
        small &= (last is not None) | (step <= _TOLERANCE)
        # An unknown that is 0 but for rounding never has a small step. Nor has one that runs
        # off to infinity, but there the error only creeps down.
        self._fast[designs] |= error < 1e-3 * earlier
        rounded = (error < _ROUNDED) & ((earlier < 10 * _ROUNDED) | (error == 0))
        rounded &= (self._fast[designs] > 0) & ~small
        point.excess[:, near[rounded]] = 0
        return (small | rounded) & (point.floor.take(near, axis=1).max(axis=0) < np.inf)

    def _damp(self, point: _Point, last: _Point, left: Array, worse: Array, designs: Array) -> None:
        """Where the trial is no better, go back to the last point, with a shorter step."""
        cuts, left = self._cuts[designs[worse]], abs(left[worse])
        self._cuts[:] = 0
        if not len(worse):
            return
        error, defined = point.error[worse], np.isfinite(point.excess[:, worse]).all(axis=0)
        fine = ((left < 1) & (cuts > 0)) | (cuts >= _MOST_CUTS) | (error < _ROUNDED)
        back = ~(defined & (error < np.inf) & fine)
        worse = worse[back]
        for now, then in zip(point, last, strict=True):
            now[..., worse] = then[..., worse]
        point.excess[:, worse] *= np.fmax(1 / (1 + np.maximum(left[back], 1)), 0.1)
        self._cuts[designs[worse]] = cuts[back] + 1
        self._setbacks[designs[worse]] += 1

    def _greatest(self, magnitudes: Array) -> Array:
        for place in self._places:
            if isinstance(place, slice):
                magnitudes[place] = magnitudes[place].max(axis=0, initial=0)
        return magnitudes

    def explain(self, run: _Run, opening: str, /, **values: Array) -> None:
        cause = " At the start the equations are undefined, or their derivatives are singular."
        run.refuse(self.failed & self._stuck, opening + cause, **values)
