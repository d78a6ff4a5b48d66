"""Linear boundary-value problems over a batch, in which each design has a mesh of its own.

A row holds a factor for each state, and then a constant.
"""

from collections.abc import Callable, Generator, Sequence
from contextlib import suppress

import numpy as np

from thrustline._base.kernels.array import Array
from thrustline._base.kernels.quadrature import _edges

from .collocation import (
    _GAUSS_POINTS,
    _anchoring,
    _Collocated,
    _collocated,
    _graded,
    _halved,
    _nearness,
    _per_decay,
    _rates_of,
    _rows_on,
    _unresolved,
)

# It yields the points at which it needs the rows, and returns its mesh with the series there.
_Meshing = Generator[Array, Array, tuple[Array, Array]]
_MOST_HALVINGS = 300
_MOST_EDGE_VALUES = 4000


def _under_load(edges: Array, conditions: Array) -> _Meshing:
    """Solve one design, halving elements until its equations hold."""
    rows = yield from _rows_on(edges)
    finer = _graded(edges, rates := abs(_rates_of(rows)).max(axis=2))
    most = min(2 * len(finer) + _MOST_HALVINGS, _MOST_EDGE_VALUES / rows.shape[2])
    while len(finer) <= most:
        if len(finer) > len(edges):
            rows = yield from _rows_on(edges := finer)
            rates = abs(_rates_of(rows)).max(axis=2)
        solved = _collocated(edges, rows, conditions, _per_decay(edges, rows, rates))
        found = _Collocated(*(part[..., 0] for part in solved))
        if not (rough := _unresolved(edges, rows, rates, found)).any():
            return edges, found.series
        finer = _halved(edges, rough)
    raise ArithmeticError


class _Between:
    """The states that have these `slopes`, and for which the rows of each condition add to 0."""

    def __init__(
        self,
        slopes: Callable[[Array], Sequence[Sequence[Array]]],
        ends: tuple[Array, Array],
        breaks: Sequence[Array],
        conditions: Sequence[Sequence[tuple[Array, Sequence[Array]]]],
        method: Callable[[Array, Array], _Meshing] = _under_load,
        kept: int = 0,  # the number of series that `method` gives, if not one for each state
    ) -> None:
        terms = [(k, at, *row) for k, parts in enumerate(conditions) for at, row in parts]
        edges = _edges(*ends, [*breaks, *(term[1] for term in terms)], 1)[:-1]
        table, tried = _stacked_rows(terms), _stacked_rows(slopes(edges[:1]))
        count = max(table.shape[-1], tried.shape[-1], edges.shape[-1], np.size(ends[1]))
        edges = np.vstack([edges + np.zeros(count), ends[1] + np.zeros(count)])
        table, near = table[:, :, 0] + np.zeros(count), _nearness(edges)
        inside = (table[:, 1] >= edges[0] - near) & (table[:, 1] <= edges[-1] + near)
        valid = (edges[-1] - edges[0] > near) & inside.all(0) & np.isfinite(table).all((0, 1))
        apart = np.diff(edges, axis=0, prepend=-np.inf) > near / 4
        running = {k: method(edges[apart[:, k], k], table[..., k]) for k in np.flatnonzero(valid)}
        solved: dict[Array, tuple[Array, Array]] = {}
        rows: dict[Array, Array] = dict.fromkeys(running)
        while rows:
            asked = {}
            for k, given in rows.items():
                with suppress(ArithmeticError, np.linalg.LinAlgError):
                    try:
                        asked[k] = running[k].send(given)
                    except StopIteration as stop:
                        solved[k] = stop.value
            points = np.tile(edges[0], (max(map(len, asked.values()), default=0), 1))
            for k, own in asked.items():
                points[: len(own), k] = own
            found = _stacked_rows(slopes(points), points.shape) if asked else tried
            rows = {k: found[:, :, : len(own), k] for k, own in asked.items()}
        self.failed = np.array([k not in solved for k in range(count)])
        most = max((len(mesh) for mesh, _ in solved.values()), default=2)
        self._ends, self._mesh = edges[[0, -1]], np.full((most, count), np.inf)
        self.series = np.full((_GAUSS_POINTS + 1, kept or len(conditions), most - 1, count), np.nan)
        self._last = np.zeros(count, dtype=int)
        for k, (mesh, series) in solved.items():
            self._mesh[: len(mesh), k], self._last[k] = mesh, len(series) - 1
            # Anchored at its start, a state that is 0 there can be divided by the distance.
            anchored = _anchoring() @ series
            anchored[:, 0] *= abs(anchored[:, 0]) > 1e-14 * abs(series).sum(axis=1)
            self.series[:, :, : len(series), k] = anchored.transpose(1, 2, 0)

    def at(self, x: Array, rule: int | Sequence[Array], first: Array = 0) -> Array:
        """A state, or a row of the states from `first` on. It is NaN beyond the ends."""
        (lower, upper), design = self._ends, np.arange(len(self._last))
        if len(design) == 1:
            element: Array = self._mesh[1:, 0].searchsorted(x)
        else:
            element = sum(x > edge for edge in self._mesh[1:])
        element, near = np.minimum(element, self._last), _nearness(self._ends)
        left, right = self._mesh[element, design], self._mesh[element + 1, design]
        inside = (x >= lower - near) & (x <= upper + near)
        u = np.where(inside, np.clip(2 * (x - left) / (right - left), 0, 2), np.nan)

        def state(k: int) -> Array:
            series = self.series[:, first + k, element, design]
            return series[0] + u * np.polynomial.chebyshev.chebval(u - 1, series[1:], tensor=False)

        if isinstance(rule, int):
            return state(rule)
        return sum((f * state(k) for k, f in enumerate(rule[:-1]) if np.any(f)), rule[-1] + 0 * u)


def _constant_of(solved: _Between, state: int) -> Array:
    return solved.series[0, state, 0]


def _function_of(solved: _Between, *orders: int | Callable[..., Array]) -> Callable[..., Array]:
    """A function of place and order of derivative. Each order is a state, or has a row."""

    def value(x: Array, order: int = 0) -> Array:
        rule = orders[int(order)]
        return solved.at(x, rule if isinstance(rule, int) else rule(x))

    return value


def _stacked_rows(rows: Sequence[Sequence[Array]], shape: tuple[int, ...] = ()) -> Array:
    """Rows as one array, with further axes for the points and the batch."""
    shape = shape or (1, max(np.size(entry) for row in rows for entry in row))
    table = np.empty((len(rows), len(rows[0]), *shape))
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            table[i, j] = entry
    return table
