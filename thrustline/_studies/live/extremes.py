"""The envelopes that were found, as JSON and as tables of text."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from thrustline._base.digits import column, significant
from thrustline._base.extremes import Extremes
from thrustline._base.numbering import grid_rows, numbers_of
from thrustline._base.spec import Spec
from thrustline._base.text import headed
from thrustline._base.units import DisplayUnits

from ..between import greatest
from .bridge import Array
from .placement import Placement


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class Envelope:
    """The extremes of a result, other loads included. An array has a placement for each entry."""

    result: str
    unit: str
    x: Array | None
    max: Any
    min: Any
    max_placement: Any
    min_placement: Any

    def at_entries(self, left_out: str) -> Extremes:
        """The extremes of an array's entries; of equals, the first."""
        assert self.x is not None
        entries = np.arange(len(self.x))
        rows = np.stack([self.max, entries, self.min, entries], axis=-1)
        (top, i), (low, k) = (greatest(rows, sign) for sign in (1, -1))
        i, k = int(i), int(k)
        placements = self.max_placement[i], self.min_placement[k]
        return Extremes(top, low, float(self.x[i]), float(self.x[k]), left_out, *placements)

    def as_json(self) -> dict[str, Any]:
        def placed(where: Placement | list[Placement]) -> Any:
            return list(map(placed, where)) if isinstance(where, list) else dict(vars(where))

        return {
            "unit": self.unit,
            **({} if self.x is None else {"x": self.x.tolist()}),
            "max": np.asarray(self.max).tolist(),
            "min": np.asarray(self.min).tolist(),
            "max_placement": placed(self.max_placement),
            "min_placement": placed(self.min_placement),
        }


@dataclass(frozen=True, repr=False, eq=False)
class Envelopes(Mapping[str, Envelope]):
    """The envelope of each result by its name, with the checks at their worst.

    `inputs` are the extremes that the theory itself asks for, and `derived` what it makes of them.
    """

    _spec: Spec
    _envelopes: dict[str, Envelope]
    checks: dict[str, Envelope]
    method: str
    warnings: list[str]
    _given: Mapping[str, Any] = field(default_factory=dict)
    inputs: dict[str, Any] = field(default_factory=dict)
    derived: dict[str, Any] = field(default_factory=dict)
    _derived_x: dict[str, Array | None] = field(default_factory=dict)
    _between: dict[str, Extremes] = field(default_factory=dict)  # searched over all sections

    def __getitem__(self, result: str) -> Envelope:
        return self._envelopes[result]

    def __iter__(self) -> Iterator[str]:
        return iter(self._envelopes)

    def __len__(self) -> int:
        return len(self._envelopes)

    def __repr__(self) -> str:
        return f"<Envelopes of {', '.join(self)}>"

    @cached_property
    def extremes(self) -> dict[str, Extremes]:
        """By result along the structure, its extremes over all sections and all placements."""
        return {
            name: self._between.get(name) or its.at_entries(self._spec.results[name].left_out)
            for name, its in self.items()
            if its.x is not None and its.x.size
        }

    @property
    def failed(self) -> list[str]:
        """The checks that some placement takes above 1."""
        worst = {name: check.max for name, check in self.checks.items()}
        worst |= {k: value for k, value in self.derived.items() if self._spec.results[k].check}
        return [name for name, value in worst.items() if value > 1]

    def as_json(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "envelopes": {name: envelope.as_json() for name, envelope in self.items()},
            "checks": {
                name: {"value": check.max, "placement": dict(vars(check.max_placement))}
                for name, check in self.checks.items()
            },
            "derived": {
                name: {"value": np.asarray(value).tolist(), "unit": self._spec.results[name].unit}
                for name, value in self.derived.items()
            },
        }

    def tables(
        self, units: DisplayUnits, results: Iterable[str] | None = None, figures: int = 4
    ) -> list[Table]:
        """The envelopes of these results, then the derived results and the checks, as text."""
        chosen = [self[name] for name in (self if results is None else results) if name in self]
        singles = [its for its in chosen if not self._spec.results[its.result].per]
        arrays = [its for its in chosen if self._spec.results[its.result].per]
        return [
            *([_singles(singles, units, figures)] if singles else []),
            *(self._along(its, units, figures) for its in arrays),
            *(self._made_of_them(name, units, figures) for name in self.derived),
            *([_checks(self.checks, units)] if self.checks else []),
        ]

    def _along(self, envelope: Envelope, units: DisplayUnits, figures: int) -> Table:
        specs = self._spec.results
        # Of the accompanying results there is room for the first, which is the thrust of an arch.
        beside = next(iter(envelope.max_placement[0].accompanying), None)
        (numbers,) = numbers_of(self._spec, envelope.result, self._given, envelope.max)
        columns = _places(envelope.x, numbers, specs[envelope.result].per, units, figures)
        for word, unit, texts, placements in _sides(envelope, units, figures):
            columns[headed(word, unit)] = texts
            if beside:
                others = np.array([its.accompanying[beside] for its in placements])
                others, label = units.convert(others, specs[beside].unit)
                columns[headed(f"{beside} at {word}", label)] = column(others, figures=figures)
            columns[f"live load for {word}"] = [its.describe(units) for its in placements]
        return _table_of(f"Envelope of {envelope.result}", columns)

    def _made_of_them(self, name: str, units: DisplayUnits, figures: int) -> Table:
        spec, x = self._spec.results[name], self._derived_x[name]
        values, unit = units.convert(self.derived[name], spec.unit)
        numbers = numbers_of(self._spec, name, self._given, values)
        texts = column(np.ravel(values), figures=figures)
        texts = [significant(v, whole=True) for v in np.ravel(values)] if spec.whole else texts
        if spec.is_grid:
            header, *rows = grid_rows(spec, numbers, texts)
            return Table(f"{headed(name, unit)}, from the envelopes", header, rows)
        columns = _places(x, numbers[0], spec.per, units, figures) if spec.per else {}
        columns[headed(name, unit)] = texts
        return _table_of(f"{name}, from the envelopes", columns)


def _places(
    x: Array | None, numbers: range, per: str | None, units: DisplayUnits, figures: int
) -> dict[str, list[str]]:
    """The first columns: positions, and numbers where positions do not tell the entries apart."""
    columns = {}
    if x is None or len(np.unique(x)) != len(numbers):
        columns[per or "number"] = list(map(str, numbers))
    if x is not None:
        values, unit = units.convert(x, "m")
        columns[headed("x", unit)] = column(values, figures=figures)
    return columns


def _table_of(title: str, columns: dict[str, list[str]]) -> Table:
    return Table(title, list(columns), [list(row) for row in zip(*columns.values(), strict=True)])


def _sides(
    envelope: Envelope, units: DisplayUnits, figures: int
) -> Iterator[tuple[str, str, list[str], Any]]:
    """For max and min: that word, the unit, the values to the same decimals, and the placement."""
    both, unit = units.convert(np.array([envelope.max, envelope.min]), envelope.unit)
    placements = envelope.max_placement, envelope.min_placement
    for word, values, placed in zip(("max", "min"), both, placements, strict=True):
        yield word, unit, column(values, np.abs(both).max(), figures), placed


def _singles(envelopes: list[Envelope], units: DisplayUnits, figures: int) -> Table:
    rows = [
        [headed(envelope.result, unit), word, *texts, placement.describe(units)]
        for envelope in envelopes
        for word, unit, texts, placement in _sides(envelope, units, figures)
    ]
    return Table("With the live load at its worst", ["result", "", "value", "live load"], rows)


def _checks(checks: Mapping[str, Envelope], units: DisplayUnits) -> Table:
    rows = [
        [name, f"{c.max:.3f}", "fails" if c.max > 1 else "holds", c.max_placement.describe(units)]
        for name, c in checks.items()
    ]
    header = ["check", "utilisation", "verdict", "live load"]
    return Table("Checks with the live load at its worst", header, rows)
