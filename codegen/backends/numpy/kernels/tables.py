"""Rows by name, the entries of tables, and results that are labels."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from thrustline._base.kernels.array import Array
from thrustline._base.kernels.names import _not_among, _place_of
from thrustline._base.kernels.rounding import _above, _below

from .run import _Run


def _rows(given: Any, names: Sequence[str], strangers: list[str]) -> Array:
    """The place of each name. One that is no row gets minus its place among the `strangers`."""
    typed = np.asarray(given, dtype=object)
    texts = list(map(str, typed.flat))
    places = {text: _place_of(text, names) for text in dict.fromkeys(texts)}
    strangers[:] = [text for text, place in places.items() if not place]
    places |= {text: -place for place, text in enumerate(strangers, 1)}
    return np.array([places[text] for text in texts], dtype=float).reshape(typed.shape)[()]


def _known_rows(
    run: _Run, key: str, rows: Array, names: Sequence[str], strangers: list[str]
) -> Array:
    for row in np.unique(np.minimum(rows, 0)) if strangers else ():
        if row:
            cause = _not_among(strangers[int(-row) - 1], names)
            run.reject(rows == row, key, cause.replace("{", "{{").replace("}", "}}"))
    return np.where(rows > 0, rows, np.nan)[()]


def _looked_up(run: _Run, row: Array, lack: str, column: Sequence[float]) -> Array:
    """The entries in these rows, counted from 1. An empty cell is NaN."""
    within = (row >= 1) & (row <= len(column))  # it may not be, in a branch that is not taken
    entries = np.array([np.nan, *column])[np.where(within, row, 0).astype(np.intp)]
    run.suspect(np.isnan(entries) & (row >= 1), lack)
    return entries


def _covered(run: _Run, x: Array, low: Array, high: Array, unit: str, text: str) -> Array:
    """1 between the ends of a table, and NaN outside."""
    size = np.maximum(abs(low), abs(high))
    outside = _below(x, low, size) | _above(x, high, size)
    if np.any(outside):
        beyond = np.atleast_1d(np.where(outside, x, np.nan))
        least, most = (f.reduce(beyond.reshape(-1, beyond.shape[-1])) for f in (np.fmin, np.fmax))
        shown = np.where(most > high, most, least)
        run.suspect(outside, text, value=(shown, unit), low=(low, unit), high=(high, unit))
    return np.where(outside | np.isnan(x), np.nan, 1.0)


def _labelled(solution: Any, labels: Mapping[str, Sequence[str]]) -> Any:
    """The solution with text for these results, which is empty where a design failed."""
    solution._places = {name: solution.results[name] for name in labels & solution.results.keys()}
    for name, places in solution._places.items():
        texts = np.array(["", *labels[name]])[np.nan_to_num(places).astype(np.intp)]
        solution.results[name] = texts if np.ndim(places) else str(texts)
    return solution
