"""Nonlinear systems by Newton's method, damped design by design."""

from collections.abc import Iterator, Sequence
from types import SimpleNamespace

import numpy as np

from thrustline._base.kernels.array import Array

from .dense import _designs, _join_vector, _places
from .iteration import _FLOOR, _MOST_PASSES, _STALLED, _TOLERANCE, _Iteration
from .run import _Run

# A step is cut back so often, and then taken anyway. So many of those end the search.
_MOST_CUTS = 8
_MOST_FORCED = 8
_MOST_CUTS_IF_UNDEFINED = 40
_ROUNDED = 1e-14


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
        self._start, self._one_sided = self._joined(starts), self._joined(one_sided) > 0

    def __iter__(self) -> Iterator[Sequence[Array]]:
        trial, carried = self._start, self._carried
        yield [*(trial[place] for place in self._places), *carried]
        given = [self._joined(parts) for parts in self._given]
        count = _designs(trial, *given, *carried)
        found = trial = trial + np.zeros(count)
        found, designs, nothing = found.copy(), np.arange(count), np.zeros(count)
        self.failed, self._stuck = np.ones(count, bool), ~np.isfinite(sum(given)).all(axis=0)
        # The last point that was accepted, and how the search from it stands.
        at = SimpleNamespace(
            point=trial, excess=0 * trial, weights=0 * trial, terms=0 * trial, peak=abs(trial),
            slope=nothing + np.inf, error=nothing + np.inf, step=nothing + np.inf,
            share=nothing, cuts=nothing + _MOST_CUTS_IF_UNDEFINED, forced=nothing,
            fast=nothing > 0, moving=nothing == 0,
        )  # fmt: skip
        for _ in range(_MOST_PASSES):
            self._record(trial)
            ends = np.flatnonzero(self._judge(at, trial, *given))
            found[:, designs[ends]], self.failed[designs[ends]] = trial[:, ends], False
            left = np.flatnonzero(at.moving)
            if not len(left):
                break
            if carried and len(left) < 0.7 * len(designs):
                at = SimpleNamespace(**{k: x.take(left, axis=-1) for k, x in vars(at).items()})
                carried = [x.take(left, axis=-1) if _designs(x) > 1 else x for x in carried]
                designs = designs[left]
            trial = self._following(at)
            yield [*(trial[place] for place in self._places), *carried]
            given = [self._joined(parts) for parts in self._given]
        if count > 1 or self.failed.any():  # the steps in between must be left at the solution
            yield [*(found[place] for place in self._places), *self._carried]

    def _judge(
        self, at: SimpleNamespace, trial: Array, gap: Array, terms: Array, excess: Array
    ) -> Array:
        """Move on to the trial, or cut the step back. Gives the designs for which it is a root."""
        # Each equation is measured by its own terms, and each unknown by its own size.
        terms = np.maximum(self._greatest(terms), _FLOOR * at.terms) + 1e-300
        misses, size = gap / terms, self._greatest(abs(trial))
        error, step = abs(misses).max(axis=0), (abs(excess) / (size + 1e-300)).max(axis=0)
        # What is left of the last gaps, in their direction. Growth across it does no harm.
        left = abs((gap * at.weights).sum(axis=0)) / at.slope
        defined = np.isfinite(excess + terms).all(axis=0) & (error < np.inf)
        better = (left < 1 - 0.1 * at.share) | (error < _ROUNDED)
        taken = defined & (better | (at.cuts >= _MOST_CUTS))
        small = (step <= _TOLERANCE) | ((step <= 10 * _STALLED) & (step >= at.step))
        # An unknown that is 0 but for rounding never has a small step. Nor has one that runs
        # off to infinity, but there the error only creeps down.
        at.fast |= taken & (error < _STALLED) & (error < 1e-3 * at.error)
        rounded = at.fast & (error < _ROUNDED) & (at.error < 10 * _ROUNDED)
        exact = (error == 0) & ((step == 0) | (size == 0).any(axis=0) | (at.error > _STALLED))
        root = (
            at.moving & (((error <= _STALLED) & small) | rounded | exact) & (terms < np.inf).all(0)
        )
        at.forced = at.forced + (taken & ~better)
        at.cuts = (at.cuts + 1) * ~taken
        at.moving &= ~root & (at.forced < _MOST_FORCED) & (at.cuts <= _MOST_CUTS_IF_UNDEFINED)
        shorter = np.where(defined, np.clip(1 / (1 + left), 0.1, 0.5), 0.25)
        at.share = np.where(taken, 1, at.share * shorter)
        news = {
            "point": trial, "excess": excess, "weights": misses / terms, "error": error,
            "step": step, "slope": (misses * misses).sum(axis=0),
            "terms": np.maximum(terms, at.terms), "peak": np.maximum(size, at.peak),
        }  # fmt: skip
        for name, new in news.items():
            setattr(at, name, np.where(taken, new, getattr(at, name)))
        return root

    def _following(self, at: SimpleNamespace) -> Array:
        trial = at.point - at.share * at.excess
        # One that has all but vanished is tried at 0, where a multiple root would never arrive.
        vanished = (self._greatest(abs(trial)) < 1e-10 * at.peak) & ~self._one_sided
        if vanished.any():
            trial[vanished] = at.peak[vanished] = 0
        if self._one_sided.any():
            trial = np.where(self._one_sided & (trial / at.point < 0.2), 0.2 * at.point, trial)
        return trial

    def _joined(self, parts: Sequence[Array]) -> Array:
        return _join_vector(parts, self._sizes).T

    def _greatest(self, magnitudes: Array) -> Array:
        for place in self._places:
            if isinstance(place, slice):
                magnitudes[place] = magnitudes[place].max(axis=0, initial=0)
        return magnitudes

    def explain(self, run: _Run, opening: str, /, **values: Array) -> None:
        cause = " At the start the equations are undefined, or their derivatives are singular."
        run.refuse(self.failed & self._stuck, opening + cause, **values)
