"""The least positive μ at which y' = (A + μ B) y meets its conditions, with the shapes.

A row holds the factors in A and then those in B. All eigenvalues of the collocated problem are
found at once, on elements that are short against the waves of the highest, so none is skipped.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from thrustline._base.kernels.array import Array

from .boundary import _Between, _Meshing
from .collocation import (
    _GAUSS_POINTS,
    _Collocated,
    _collocated,
    _gauss_rule,
    _graded,
    _halved,
    _per_decay,
    _rates_of,
    _rows_on,
    _unresolved,
)

_MOST_NODAL_FORCES = 1100
_MOST_TURN = 6.0  # radians in an element


class _ModesBetween(_Between):
    """μ is a `power` of the values wanted. `swings` forbids a negative one, and else the last
    series tells of one. `lead` is the state whose greatest magnitude is +1."""

    def __init__(
        self,
        problem: tuple[Array, Array, Array, Array],
        modes: int,
        lead: int,
        power: float,
        swings: bool,
    ) -> None:
        self.size = len(problem[-1])
        method = partial(_free_motion, modes=modes, lead=lead, swings=swings)
        super().__init__(*problem, method, modes * (self.size + 1) + 1)
        self.all_values = self.series[0, modes * self.size : -1, 0] ** (1 / power)


def _values_of(solved: _ModesBetween, numbered: bool, state: int | None = None) -> Array:
    """The eigenvalues, or a constant state in each mode."""
    values = solved.all_values
    if state is not None:
        values = solved.series[0, state : len(values) * solved.size : solved.size, 0]
    return values if numbered else values[0]


def _shape_of(
    solved: _ModesBetween, first: int | None, *orders: int | Callable[..., Sequence[Array]]
) -> Callable[..., Array]:
    """A function of the mode's number from `first`, of place, and of the order of derivative."""

    def value(number: Array, x: Array, order: int = 0) -> Array:
        rule, mode = orders[int(order)], number - (first or 0)
        exists = np.isin(mode, np.arange(len(solved.all_values)))
        mode = np.where(exists, mode, 0).astype(int)
        x = np.where(exists, x, np.nan)
        own = solved.all_values[mode, np.arange(len(solved.failed))]
        return solved.at(x, rule if isinstance(rule, int) else rule(x, own), mode * solved.size)

    return partial(value, 0) if first is None else value


def _free_motion(edges: Array, conditions: Array, modes: int, lead: int, swings: bool) -> _Meshing:
    rows = yield from _rows_on(edges)
    size = rows.shape[2]
    edges = _graded(edges, abs(_rates_of(rows)).max(axis=2))
    while len(edges) <= modes / 2:
        edges = _halved(edges, np.diff(edges) > 0)
    while True:
        rows = yield from _rows_on(edges)
        solved, influence = _influences(edges, rows, conditions)
        inverses, forces = np.linalg.eig(influence)
        real = abs(inverses.imag) <= 1e-7 * abs(inverses)
        sizable = real & (inverses.real > 1e-13 * abs(inverses).max())
        chosen = np.argsort(-np.where(sizable, inverses.real, 0), kind="stable")[:modes]
        if sizable.sum() < modes:
            edges = _halved(edges, np.diff(edges) > 0)
            continue
        values, shapes, rough = 1 / inverses[chosen].real, [], False
        # Rounding can turn a repeated eigenvalue into a complex pair, whose parts are its shapes.
        vectors = np.where(inverses.imag < 0, forces.imag, forces.real)[:, chosen]
        for value, vector in zip(values, vectors.T, strict=True):
            found = _Collocated(*(part @ vector for part in solved))
            own = np.concatenate(
                [rows[..., :size] + value * rows[..., size:], 0 * rows[..., :1]], 3
            )
            rates = _rates_of(own)
            rough |= abs(rates.imag).max(axis=(1, 2)) * np.diff(edges) > _MOST_TURN
            rough |= _unresolved(edges, own, abs(rates).max(axis=2), found)
            shapes.append(found.series)
        if not np.any(rough):
            break
        edges = _halved(edges, rough)
    negative = -inverses.real[real & (inverses.real < -0.01 / values[-1])]
    if (~real & (abs(inverses) * values[-1] > 1)).any() or (swings and len(negative)):
        raise ArithmeticError
    # If the reversed load buckles it at the same value, its stability says nothing of the sign.
    reverses = len(negative) and abs(negative.max() * values[0] - 1) > 1e-6
    constants = np.zeros((len(edges) - 1, _GAUSS_POINTS + 1, modes + 1))
    constants[:, 0] = *values, reverses
    return edges, np.concatenate([*(x / _crest(x[..., lead]) for x in shapes), constants], axis=2)


def _influences(edges: Array, rows: Array, conditions: Array) -> tuple[_Collocated, Array]:
    """The solutions under a unit of each force that μ drives, and the forces B y that they give."""
    size, nodes = rows.shape[2], _gauss_rule()[0]
    element, node, row = np.nonzero(rows[:, 1:-1, :, size:].any(axis=3))
    (ends,), along = np.nonzero(conditions[:, 2 + size :].any(axis=1)), len(row)
    if not 0 < along + len(ends) <= _MOST_NODAL_FORCES or len(edges) > _MOST_NODAL_FORCES / 8:
        raise ArithmeticError
    loads = np.zeros((*rows.shape[:3], along + len(ends)))
    loads[element, node + 1, row, np.arange(along)] = 1
    terms = np.zeros((len(conditions), loads.shape[3]))
    terms[ends, along + np.arange(len(ends))] = 1
    couplings = _per_decay(edges, rows, abs(_rates_of(rows)))
    loaded = np.concatenate([rows[..., :size], loads], axis=3)
    solved = _collocated(edges, loaded, np.hstack([conditions[:, : 2 + size], terms]), couplings)
    waves = np.polynomial.chebyshev.chebvander(2 * nodes - 1, _GAUSS_POINTS)
    states = np.tensordot(waves, solved.series, (1, 1))[node, element]
    at_ends = solved.ends[abs(edges - conditions[ends, 1:2]).argmin(axis=1)]
    factors = np.vstack([rows[element, node + 1, row, size:], conditions[ends, 2 + size :]])
    return solved, np.einsum("fs,fsk->fk", factors, np.concatenate([states, at_ends]))


def _crest(series: Array) -> Array:
    """The value of greatest magnitude; of two that are equal, the first."""
    chebyshev, terms = np.polynomial.chebyshev, series.T[:, :, None]
    u = np.linspace(-1, 1, 9) + np.zeros((len(series), 1))
    slope, bend = chebyshev.chebder(terms), chebyshev.chebder(terms, 2)
    sampled = chebyshev.chebval(u, terms, tensor=False)
    for _ in range(6):
        step = chebyshev.chebval(u, slope, tensor=False) / chebyshev.chebval(u, bend, tensor=False)
        u = np.clip(u - np.clip(np.nan_to_num(step), -0.25, 0.25), -1, 1)
    values = np.stack([sampled, chebyshev.chebval(u, terms, tensor=False)], axis=2).ravel()
    greatest = abs(values).max()
    return np.copysign(greatest, values[np.argmax(abs(values) > (1 - 1e-8) * greatest)])
