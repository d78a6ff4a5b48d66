"""Nonlinear systems by Newton's method, damped design by design."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from thrustline._base.kernels.array import Array

from .dense import _designs, _join_vector, _places
from .iteration import _FLOOR, _MOST_PASSES, _Iteration
from .run import _Run

# A step is cut back so often, and then taken anyway, to get out of a hollow that holds no root.
_MOST_CUTS = 8
_MOST_SETBACKS = 50
_NEAR = 1e-7  # of which one more correction leaves the square
_ROUNDED = 1e-14
_EARLY = 30  # passes


class _Point(NamedTuple):
    """Where each design stands. An equation is measured by its terms, an unknown by its size."""

    values: Array
    excess: Array  # what the next trial takes from them
    weights: Array  # with which the gaps add up to the error squared
    floor: Array  # for the terms of an equation, which may all tend to 0
    allowed: Array  # for its gap, by the terms after one step, so that running away gains nothing
    error: Array


def _of(values: Array, designs: Array) -> Array:
    return values.take(designs, axis=-1, mode="clip")  # which spares a check of bounds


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
        self.searching = True
        self._start = _join_vector(starts, sizes).T

    def __iter__(self) -> Iterator[Sequence[Array]]:
        trial, carried, last, was_cut = self._start, self._carried, None, False
        yield [*(trial[place] for place in self._places), *carried]
        count = _designs(trial, *carried, *(x for parts in self._given for x in parts))
        trial, designs = trial + np.zeros(count), np.arange(count)
        found, moving, self.failed = trial.copy(), np.ones(count, bool), np.ones(count, bool)
        self._cuts, self._setbacks, self._fast = np.zeros((3, count), int)
        varies = [_designs(x) > 1 for x in carried]
        for number in range(_MOST_PASSES):
            self._record(trial)
            point, gap = self._point(trial, last)
            if last is None:
                self._stuck = ~np.isfinite(point.excess + gap).all(axis=0)
            near = ((point.error <= _NEAR) & moving).nonzero()[0]
            if len(near):
                near = near[self._are_roots(point, last, gap, near, designs[near])]
                ends, done = (
                    _of(trial, near) - _of(point.excess, near),
                    designs[near],
                )
                for row, values in zip(found, ends, strict=True):
                    row[done] = values
                self.failed[done] = moving[near] = False
            if last is None:
                moving &= ~self._stuck
            else:
                # What is left of the last gaps in their own direction. Growth across it does no
                # harm, and at first nor does a little along it, as in a curved valley.
                left = (gap * last.weights).sum(axis=0) / last.error**2
                better = (left > -0.9) & (left < (2 if number < _EARLY else 0.9))
                worse = np.flatnonzero(moving & ~(better & np.isfinite(point.excess.sum(axis=0))))
                if len(worse) or was_cut:
                    self._damp(point, last, left, worse, designs)
                    moving[worse] = self._setbacks[designs[worse]] < _MOST_SETBACKS
                was_cut = len(worse) > 0
            if not (busy := np.count_nonzero(moving)):
                break
            if carried and busy < 0.7 * len(designs):
                kept = np.flatnonzero(moving)
                point = _Point(*(_of(x, kept) for x in point))
                carried = [
                    _of(x, kept) if wide else x for x, wide in zip(carried, varies, strict=True)
                ]
                designs, moving = designs[kept], moving[kept]
            last, trial = point, point.values - point.excess
            if number == _EARLY:  # a multiple root at 0 would never be reached
                start = self._greatest(abs(self._start))[:, designs % self._start.shape[1]]
                trial[self._greatest(abs(trial)) < 1e-3 * start] = 0
            for place in self._one_sided:
                here = point.values[place]
                np.copyto(trial[place], 0.2 * here, where=trial[place] / here < 0.2)
            yield [*(trial[place] for place in self._places), *carried]
        # The steps in between are left at the solution, for all designs.
        self.searching = False
        yield [*(found[place] for place in self._places), *self._carried]

    def _point(self, trial: Array, last: _Point | None) -> tuple[_Point, Array]:
        gap, terms, excess = (
            _join_vector(parts, self._sizes, trial.shape[1]).T for parts in self._given
        )
        floor = 1e-300 if last is None else last.floor
        np.maximum(self._greatest(terms), floor, out=terms)
        weights = gap / terms
        error = np.sqrt((weights * weights).sum(axis=0))
        weights /= terms
        terms *= _FLOOR
        floor = np.maximum(terms, floor, out=terms)
        # An equation that holds at the start is free of that limit, as its terms may come late.
        allowed = np.minimum(last.allowed, floor) if last else np.where(gap, np.inf, np.nan)
        return _Point(trial, excess, weights, floor, allowed, error), gap

    def _step(self, point: _Point, some: Array) -> Array:
        sizes = self._greatest(abs(_of(point.values, some))) + 1e-300
        return (abs(_of(point.excess, some)) / sizes).max(axis=0)

    def _are_roots(
        self, point: _Point, last: _Point | None, gap: Array, near: Array, designs: Array
    ) -> Array:
        """Of the points that nearly meet their equations, those that a last correction settles."""
        error = point.error[near]
        if last is None:
            self._fast[designs] = error < 10 * _ROUNDED
            point.excess[:, near[error == 0]] = 0
            return (error == 0) & (point.floor[:, near] < np.inf).all(axis=0)
        earlier, step, stride = last.error[near], self._step(point, near), self._step(last, near)
        # On the way to infinity the error may vanish too, but it only creeps down.
        fast = (self._fast[designs] > 0) | ((error < 1e-3 * earlier) & (earlier > _ROUNDED))
        self._fast[designs] = fast
        small = (step >= stride) | (step * (step / stride) ** 2 <= _ROUNDED)
        small &= (step <= _NEAR) & (fast | (stride < 1e-3))
        # An unknown that is 0 but for rounding never has a small step.
        rounded = (error < _ROUNDED) & ((earlier < 10 * _ROUNDED) | (error == 0)) & fast & ~small
        point.excess[:, near[rounded]] = 0
        allowed = np.minimum(_of(last.allowed, near), _of(last.floor, near))
        return (small | rounded) & ~(abs(_of(gap, near)) > allowed).any(axis=0)

    def _damp(self, point: _Point, last: _Point, left: Array, worse: Array, designs: Array) -> None:
        """Where the trial is no better, go back to the last point, with a shorter step."""
        cuts, left = self._cuts[designs[worse]], abs(left[worse])
        self._cuts[:] = 0
        error, defined = point.error[worse], np.isfinite(point.excess[:, worse]).all(axis=0)
        fine = ((left < 1) & (cuts > 0)) | (cuts >= _MOST_CUTS) | (error < _ROUNDED)
        back = ~(defined & (error < np.inf) & fine)
        worse = worse[back]
        for now, then in zip(point, last, strict=True):
            now[..., worse] = then[..., worse]
        point.excess[:, worse] *= np.nan_to_num(np.clip(1 / (1 + left[back]), 0.1, 0.5), nan=0.3)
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
