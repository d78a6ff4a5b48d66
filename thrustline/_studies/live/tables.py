"""Envelopes and influence lines as tables of plain text, for a terminal or a report."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from thrustline._base.text import headed

if TYPE_CHECKING:
    from thrustline._base.units import DisplayUnits

    from .envelope import Envelope, Envelopes


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]


def number(value: float, size: float, figures: int = 4) -> str:
    """With the decimals that give these figures to a number of this size."""
    if not size or abs(value) < 1e-9 * size:
        return "0"
    decimals = max(figures - 1 - math.floor(math.log10(size)), 0)
    if decimals > figures + 4:
        return f"{value:.{figures - 1}e}"
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def column(values: Any, size: float | None = None, figures: int = 4) -> list[str]:
    values = np.atleast_1d(values)
    size = float(np.abs(values).max()) if size is None else size
    return [number(float(value), size, figures) for value in values]


def envelope_tables(
    found: "Envelopes", units: "DisplayUnits", results: list[str], figures: int
) -> list[Table]:
    specs = found._spec.results
    chosen = [found[name] for name in results if name in found]
    singles = [envelope for envelope in chosen if not specs[envelope.result].per]
    # Of the accompanying results, a table has room for the first, which is the thrust of an arch.
    beside = next((name for e in found.values() for name in _placements(e)[0].accompanying), None)
    tables = []
    if singles:
        rows = []
        for envelope in singles:
            values, unit = units.convert(np.array([envelope.max, envelope.min]), envelope.unit)
            pairs = zip(
                ("max", "min"), column(values, figures=figures), _placements(envelope), strict=True
            )
            rows += [[headed(envelope.result, unit), *x, at.describe(units)] for *x, at in pairs]
        tables.append(
            Table("With the live load at its worst", ["result", "", "value", "live load"], rows)
        )
    tables += [_along(found, e, units, beside, figures) for e in chosen if specs[e.result].per]
    for name, value in found.derived.items():
        values, unit = units.convert(value, specs[name].unit)
        columns = {headed(name, unit): column(values, figures=figures)}
        if specs[name].per:
            columns = (
                _places(found._derived_x[name], len(value), specs[name].per, units, figures)
                | columns
            )
        tables.append(_table(f"{name}, from the envelopes", columns))
    if found.checks:
        rows = [
            [
                name,
                f"{c.max:.3f}",
                "fails" if c.max > 1 else "holds",
                c.max_placement.describe(units),
            ]
            for name, c in found.checks.items()
        ]
        header = ["check", "utilisation", "verdict", "live load"]
        tables.append(Table("Checks with the live load at its worst", header, rows))
    return tables


def _placements(envelope: "Envelope") -> list[Any]:
    if isinstance(envelope.max_placement, list):
        return [*envelope.max_placement, *envelope.min_placement]
    return [envelope.max_placement, envelope.min_placement]


def _along(
    found: "Envelopes",
    envelope: "Envelope",
    units: "DisplayUnits",
    beside: str | None,
    figures: int,
) -> Table:
    specs = found._spec.results
    columns = _places(envelope.x, len(envelope.max), specs[envelope.result].per, units, figures)
    both, unit = units.convert(np.array([envelope.max, envelope.min]), envelope.unit)
    for word, values in zip(("max", "min"), both, strict=True):
        placements = getattr(envelope, f"{word}_placement")
        columns[headed(word, unit)] = column(values, np.abs(both).max(), figures)
        if beside:
            others = np.array([placement.accompanying[beside] for placement in placements])
            others, its_unit = units.convert(others, specs[beside].unit)
            columns[headed(f"{beside} at {word}", its_unit)] = column(others, figures=figures)
        columns[f"live load for {word}"] = [placement.describe(units) for placement in placements]
    return _table(f"Envelope of {envelope.result}", columns)


def _places(
    x: Any, count: int, per: str | None, units: "DisplayUnits", figures: int
) -> dict[str, list[str]]:
    numbers = {per or "number": [str(k + 1) for k in range(count)]}
    if x is None:
        return numbers
    values, unit = units.convert(x, "m")
    return ({} if len(np.unique(x)) == count else numbers) | {
        headed("x", unit): column(values, figures=figures)
    }


def _table(title: str, columns: dict[str, list[str]]) -> Table:
    return Table(title, list(columns), [list(row) for row in zip(*columns.values(), strict=True)])
