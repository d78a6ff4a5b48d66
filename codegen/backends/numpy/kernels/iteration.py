"""Fixed points and roots. Each class yields trial values, and is told what the steps gave."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from thrustline._base.kernels.array import Array

from .dense import _join_vector, _places, _split
from .run import _anywhere, _Run

_TOLERANCE = 1e-12
# In a large system rounding can stall the residual before _TOLERANCE; this much is accepted then.
_STALLED = 1e-8
_MOST_PASSES = 200
# An unknown that tends to 0 is measured against this share of what it has been, or of its scale.
_FLOOR = 1e-6
_VAST = 1e9
_NARROW = 1e-15


class _Iteration:
    """Keeps the passes of a single design for its report. `failed` marks designs without result."""

    def __init__(self, run: _Run) -> None:
        self._single = run.single
        self._given: Sequence[Array] = ()
        self.history: list[tuple[Sequence[Array], Sequence[Array]]] = []
        self.failed: Array = False

    def gives(self, *values: Array) -> None:
        self._given = values

    def _record(self, *trials: Array) -> None:
        if self._single:
            self.history.append((trials, self._given))


def _settled(error: Array, earlier: Array, size: Array) -> Array:
    return (error <= _TOLERANCE * size) | ((error <= _STALLED * size) & (error >= earlier))


class _Secant(_Iteration):
    """x = g(x) for one number, by the secant rule. It settles only where g' is below 1."""

    def __init__(self, run: _Run, start: Array, *bounds: Array, scale: Array = 0) -> None:
        super().__init__(run)
        self._scale = abs(np.ravel(scale)[0] if self._single else scale)
        self._start = np.clip(start, *bounds) if bounds else start + np.float64(0)
        self._bounds = [np.ravel(x)[0] for x in bounds] if self._single else bounds

    def __iter__(self) -> Iterator[Array]:
        # One design runs on single numbers, for which NumPy's `where` is slow.
        pick: Any = (lambda test, a, b: a if test else b) if self._single else np.where
        trial = earlier_trial = self._start.flat[0] if self._single else self._start
        floor = _FLOOR * (abs(trial) + self._scale)
        earlier: Array = np.inf
        done: Array = False
        for _ in range(_MOST_PASSES):
            yield trial
            self._record(trial)
            residual = (self._given[0].flat[0] if self._single else self._given[0]) - trial
            error = abs(residual)
            done = done | _settled(error, abs(earlier), 2 * abs(trial) + floor)
            moving = ~done & (error < np.inf)
            if not _anywhere(moving):
                break
            stride = (trial - earlier_trial) / (earlier - residual)
            step = residual * pick((stride > 0) & (stride < np.inf), stride, 1)
            if self._bounds:
                least, most = self._bounds
                room = pick(step > 0, most, least) - trial
                step = pick(abs(step) > abs(room), room, step)
            earlier_trial, earlier = trial, residual
            trial = trial + pick(moving, step, 0)
        self.failed = ~done


class _Anderson(_Iteration):
    """x = g(x) for several numbers and arrays, with Anderson's mixing of the last few passes."""

    _MEMORY = 5

    def __init__(
        self,
        run: _Run,
        starts: Sequence[Array],
        sizes: Sequence[int | None],
        *bounds: Sequence[Array],
        scales: Sequence[Array] = (),
    ) -> None:
        super().__init__(run)
        self._bounds = [_join_vector(side, sizes) for side in bounds]
        self._starts, self._sizes = starts, sizes
        self._least = _FLOOR * abs(_join_vector(scales, sizes)) if scales else 0

    def __iter__(self) -> Iterator[Sequence[Array]]:
        trial = start = _join_vector(self._starts, self._sizes)
        passes: list[tuple[Array, Array]] = []
        floor: Array = 0
        earlier: Array = np.inf
        done: Array = False
        for count in range(2 * _MOST_PASSES):
            trial = np.clip(trial, *self._bounds) if self._bounds else trial
            trials = _split(trial, self._sizes)
            yield trials
            self._record(*trials)
            update = _join_vector(self._given, self._sizes)
            update, trial = np.broadcast_arrays(update, trial)
            # Each unknown is measured against its own size, whatever its unit.
            size = self._size_of(np.maximum(abs(update), abs(trial)))
            floor = np.maximum(floor * (count != _MOST_PASSES + 1), _FLOOR * size)
            size = size + floor + self._least
            error = (abs(update - trial) / size).max(axis=1, keepdims=True)
            done, earlier = done | _settled(error, earlier, 1), error
            moving = ~done & (error < np.inf)
            if not moving.any():
                break
            passes = [*passes[-self._MEMORY :], (update, update - trial)]
            # Mixing can lose its way among bounds and kinks. Half steps then try afresh.
            if _MOST_PASSES <= count < 1.6 * _MOST_PASSES:
                following = start if count == _MOST_PASSES else (trial + update) / 2
            else:
                following = self._mix(passes, size)
            trial = np.where(moving, following, trial)
        self.failed = ~done[:, 0]

    def _size_of(self, magnitudes: Array) -> Array:
        for place in _places(self._sizes)[0]:
            if isinstance(place, slice):
                magnitudes[:, place] = magnitudes[:, place].max(axis=1, keepdims=True)
        return magnitudes + 1e-300

    @staticmethod
    def _mix(passes: Sequence[tuple[Array, Array]], size: Array) -> Array:
        update, residual = passes[-1]
        if len(passes) == 1:
            return update
        moves = np.stack([update - old for old, _ in passes[:-1]], axis=1)
        changes = np.stack([(residual - old) / size for _, old in passes[:-1]], axis=1)
        lengths = np.sqrt((changes**2).sum(axis=2, keepdims=True)) + 1e-300
        changes = np.nan_to_num(changes / lengths, posinf=0, neginf=0)
        gram = changes @ changes.swapaxes(1, 2) + 1e-10 * np.eye(len(passes) - 1)
        shares = np.linalg.solve(gram, changes @ (residual / size)[:, :, None]) / lengths
        return update - (shares * moves).sum(axis=1)


class _Bracket(_Iteration):
    """f(x) = 0 between two values, entry by entry, by Chandrupatla's method."""

    def __init__(self, run: _Run, lower: Array, upper: Array) -> None:
        super().__init__(run)
        self._ends = lower + np.float64(0), upper + np.float64(0)

    def __iter__(self) -> Iterator[Array]:
        residuals = []
        for end in self._ends:
            yield end
            self._record(end)
            residuals.append(self._given[0])
        far, near, at_far, at_near = np.broadcast_arrays(*self._ends, *residuals)
        bracketed = np.sign(at_far) * np.sign(at_near) <= 0
        allowed = _STALLED * (abs(at_far) + abs(at_near))
        floor = 1e-8 * np.minimum(abs(far - near), 1)
        settled: Array = False
        dropped, at_dropped = near, at_near  # the end that the last trial took the place of
        for count in range(_MOST_PASSES):
            width = abs(far - near) / (abs(near) + floor)
            # The residual is judged against the last wide bracket: the first may be far steeper.
            change = 1e-3 * (abs(at_far) + abs(at_near))
            allowed = np.where((width > 1e-3) & (change < allowed), change, allowed)
            # Where a step inward no longer lessens the residual, only rounding is left of it.
            narrow = np.where((abs(at_near) < abs(at_dropped)) | (count == 0), _NARROW, _TOLERANCE)
            settled = settled | (width <= narrow)
            moving = bracketed & ~settled & (abs(at_near) > 0)
            if not moving.any():
                break
            # An inverse parabola through the three points, where that is monotonic; else half.
            place = (near - far) / (dropped - far)
            height = (at_near - at_far) / (at_dropped - at_far)
            smooth = (height**2 < place) & ((1 - height) ** 2 < 1 - place)
            bend = (dropped - near) / (far - near) * at_far / (at_dropped - at_near)
            share = at_near / (at_dropped - at_far) * (bend + at_dropped / (at_near - at_far))
            if not count:
                share = at_near / (at_near - at_far)
                smooth = (share > 0.01) & (share < 0.99)
            # A least step takes a point that has converged across the root, closing the bracket.
            least = 0.5 * _NARROW / width
            # If rounding kept it from crossing, the next steps grow.
            crept = abs(dropped - near) < _TOLERANCE * abs(near)
            rough = np.where(crept & (count > 0), np.minimum(8 * (1 - place), 0.5), 0.5)
            share = np.minimum(np.maximum(np.where(smooth, share, rough), least), 1 - least)
            trial = near + share * (far - near)
            # One that spans many powers of ten is halved in those.
            vast = ~smooth & (abs(far - near) > _VAST * (np.minimum(abs(far), abs(near)) + 1))
            if vast.any():
                trial = np.where(vast, np.sinh((np.arcsinh(far) + np.arcsinh(near)) / 2), trial)
            trial = np.where(moving, np.where(at_far == 0, far, trial), near)
            yield trial
            self._record(trial)
            at_trial = self._given[0]
            crossed = np.sign(at_trial) * np.sign(at_near) < 0
            dropped, at_dropped = np.where(crossed, far, near), np.where(crossed, at_far, at_near)
            far, at_far = np.where(crossed, near, far), np.where(crossed, at_near, at_far)
            near, at_near = trial, at_trial
        # A change of sign across a pole or a jump is no root.
        self.failed = ~bracketed | moving | ~(abs(at_near) <= allowed) | np.isinf(at_near)
        self._unbracketed, self._last = ~bracketed, near
        self._jumps = self.failed & bracketed & ~moving & ~np.isnan(at_near)
        self._at_ends = residuals

    def explain(
        self, run: _Run, unit: str, gap_unit: str, opening: str, /, **values: Array
    ) -> None:
        """Refuse the designs whose bracket is at fault, each for its first such entry."""

        def first(where: Array, value: Array) -> Array:
            where, value = np.broadcast_arrays(where, value)
            if where.ndim < 2:
                return value
            return np.take_along_axis(value, where.argmax(axis=0)[None], axis=0)[0]

        if _anywhere(where := self._unbracketed):
            a, b, at_a, at_b = (first(where, x) for x in (*self._ends, *self._at_ends))
            cause = (
                " The equation has no change of sign in its bracket: left side less right side "
                "is {_at_a} at {_a}, and {_at_b} at {_b}."
            )
            ends = {"_a": (a, unit), "_b": (b, unit)}
            gaps = {"_at_a": (at_a, gap_unit), "_at_b": (at_b, gap_unit)}
            run.refuse(where, opening + cause, **values, **ends, **gaps)
        if _anywhere(where := self._jumps):
            cause = " The equation changes sign at {_at} by a pole or a jump, which is no root."
            run.refuse(where, opening + cause, **values, _at=(first(where, self._last), unit))
