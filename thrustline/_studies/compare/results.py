"""One case under two sets of assumptions, and by how much each result moves."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from thrustline._base.digits import significant
from thrustline._base.dimensions import Dimension, dimension_of_unit
from thrustline._base.noise import NOISE, cleared, load_values, structure_sizes
from thrustline._base.numbering import numbers_of
from thrustline._base.spec import ResultSpec, spell
from thrustline._base.units import DisplayUnits
from thrustline._files.cases.record import CaseData

from ..combinations import Outcome, attempt, peak


@dataclass(frozen=True)
class Change:
    """A result on both sides, or one `part` of its envelope. A side that lacks it has None."""

    result: str
    part: str
    spec: ResultSpec
    old: Any
    new: Any
    old_x: Any = None
    new_x: Any = None
    numbers: tuple[list[range], ...] = ()  # the values of its indices, on each side
    extremes: tuple[Any, Any] = (None, None)  # of the whole structure, which the peaks are among

    @property
    def name(self) -> str:
        return f"{self.result} {self.part}".strip()

    @property
    def peaks(self) -> tuple[float | None, float | None]:
        pairs = zip(self.extremes, (self.old, self.new), strict=True)
        sides = (own if whole is None else whole for whole, own in pairs)
        old, new = (None if side is None else _peak(side) for side in sides)
        return old, new

    @property
    def percent(self) -> float | None:
        """Of a single value, or of an array's greatest magnitude. From zero there is none."""
        old, new = self.peaks
        if old is None or new is None or self.spec.labels:
            return None
        if np.ndim(self.old) or np.ndim(self.new):
            old, new = abs(old), abs(new)
        return _share(new - old, old)

    @property
    def difference_percent(self) -> float | None:
        """The greatest difference at any point, if both arrays have the same points."""
        if not np.ndim(self.old) or np.shape(self.old) != np.shape(self.new):
            return None
        if self.numbers and self.numbers[0] != self.numbers[1]:
            return None
        placed = self.old_x is not None and self.new_x is not None
        if placed and not np.allclose(self.old_x, self.new_x, rtol=1e-9, atol=1e-12):
            return None
        return _share(abs(peak(self.new - self.old)), abs(peak(self.old)))

    def as_json(self) -> dict[str, Any]:
        old, new = (None if x is None else self.spec.named(x) for x in (self.old, self.new))
        entry = {"unit": self.spec.unit, "old": old, "new": new}
        entry["change_percent"] = self.percent
        if self.spec.per:
            entry["old_peak"], entry["new_peak"] = self.peaks
            entry["difference_percent"] = self.difference_percent
            entry |= {"old_x": self.old_x, "new_x": self.new_x} if self.spec.along else {}
        return entry


@dataclass(frozen=True)
class Pair:
    """One combination, solved on both sides."""

    old: Outcome
    new: Outcome
    changes: list[Change]
    failures: list[str]

    @property
    def legend(self) -> str:
        text = "A change is in per cent of the old value; a positive one is a growth in magnitude."
        if any(change.spec.per for change in self.changes):
            text += (
                " An array shows its value of greatest magnitude, and the greatest difference at"
                " any point in per cent of that."
            )
        if any(change.part for change in self.changes):
            text += " The live load is in max, min, the checks and what is made of them."
        notes = dict.fromkeys(change.spec.left_out for change in self.changes)
        return " ".join([text, *filter(None, notes)])

    def rows(self, units: DisplayUnits, figures: int) -> list[list[str]]:
        """A table with its header."""
        rows = [["result", "old", "new", "unit", "change", "difference"]]
        for change in self.changes:
            unit, peaks = change.spec.unit, change.peaks
            values = [
                "-"
                if v is None
                else significant(units.convert(v, unit)[0], figures, whole=change.spec.whole)
                for v in peaks
            ]
            moved = "-" if None in peaks else _percent(change.percent, "+", "from 0")
            if change.spec.labels:
                values = ["-" if v is None else change.spec.named(v) for v in peaks]
                moved = "-" if None in peaks else "same" if peaks[0] == peaks[1] else "changes"
            spread = _percent(change.difference_percent, "", "-") if change.spec.per else ""
            rows.append([change.name, *values, units.convert(0, unit)[1], moved, spread])
        return rows

    def as_json(self) -> dict[str, Any]:
        found: dict[str, Any] = {"results": {}}
        for change in self.changes:
            if change.part:
                envelope = found.setdefault("envelopes", {}).setdefault(change.result, {})
                envelope[change.part] = change.as_json()
            else:
                found["results"][change.result] = change.as_json()
        return found | {"errors": self.failures}


class Comparison:
    """Solves each combination on both sides. A side without a solution leaves the other shown."""

    def __init__(self, old: CaseData, new: CaseData, results: Collection[str]) -> None:
        self.old, self.new = old, new
        self.changed = [n for n, choice in old.spec.chosen.items() if new.spec.chosen[n] != choice]
        self.labels = [
            ", ".join(f"{name} = {spell(case.spec.chosen[name])}" for name in self.changed) or side
            for side, case in (("old", old), ("new", new))
        ]
        self.pairs = {
            name: self._pair(case, new.combinations.get(name, new), results)
            for name, case in (old.combinations or {"": old}).items()
        }

    @property
    def subject(self) -> str:
        old, new = self.old.spec.chosen, self.new.spec.chosen
        moves = [f"{n} from {spell(old[n])} to {spell(new[n])}" for n in self.changed]
        return ", ".join(moves) or "the same assumptions"

    @property
    def failures(self) -> list[str]:
        return [failure for pair in self.pairs.values() for failure in pair.failures]

    @property
    def warnings(self) -> list[str]:
        """Each once, naming its side unless both have it."""
        found = [] if self.changed else ["Both sides have the same assumptions."]
        for name, pair in self.pairs.items():
            prefix = f"combination {name}: " if name else ""
            sides = (pair.old, pair.new)
            for label, own, other in zip(self.labels, sides, sides[::-1], strict=True):
                found += [
                    prefix + (warning if warning in other.warnings else f"with {label}: {warning}")
                    for warning in own.warnings
                    # An input is in the file for the side that uses it, so the other keeps quiet.
                    if warning not in own.case.warnings or warning in other.case.warnings
                ]
        return list(dict.fromkeys(found))

    def _pair(self, old_case: CaseData, new_case: CaseData, results: Collection[str]) -> Pair:
        specs = old_case.spec.results | new_case.spec.results
        positions = {x.along for name in results for x in specs[name].indices if x.along}
        old, new = (attempt(case, {*results, *positions}) for case in (old_case, new_case))
        sizes = _sizes(old, new)
        changes = []
        for name in (name for name in results if name not in positions):
            places = [_places(side, specs[name]) for side in (old, new)]
            for part in ("", "max", "min"):
                values = [
                    _cleaned(_value(side, name, part), specs[name], sizes) for side in (old, new)
                ]
                if any(value is not None for value in values):
                    numbers = tuple(
                        [] if value is None else numbers_of(case.spec, name, case.inputs, value)
                        for case, value in zip((old_case, new_case), values, strict=True)
                    )
                    change = Change(name, part, specs[name], *values, *places)
                    before, after = (
                        _cleaned(_whole(side, name, part), specs[name], sizes)
                        for side in (old, new)
                    )
                    changes.append(replace(change, numbers=numbers, extremes=(before, after)))
        sides = zip(self.labels, (old, new), strict=True)
        failures = [f"with {label}: {cause}" for label, side in sides for cause in side.errors]
        return Pair(old, new, changes, failures)


def _places(side: Outcome, spec: ResultSpec) -> Any:
    """The positions along each index that has any, one after another."""
    found = [side.values[index.along] for index in spec.indices if index.along in side.values]
    return np.concatenate(found) if found else None


def _value(side: Outcome, name: str, part: str) -> Any:
    if not part:
        return side.utilisations.get(name, side.values.get(name))
    return (
        getattr(side.envelopes[name], part) if side.envelopes and name in side.envelopes else None
    )


def _whole(side: Outcome, name: str, part: str) -> list[float] | None:
    """The extremes between the entries too. Of an envelope's `part` there is one."""
    its = (side.extremes if part else side.fixed_extremes).get(name)
    if its is None or _value(side, name, part) is None:
        return None
    if part:
        return [getattr(its, part)]
    return [its.max, its.min] if its.max_at <= its.min_at else [its.min, its.max]


def _sizes(*sides: Outcome) -> dict[Dimension, float]:
    """The force and the length of the structure, beside which rounding error shows."""
    known = []
    for side in sides:
        case, spec = side.case, side.case.spec
        known += [(spec.results[name].unit, value) for name, value in side.values.items()]
        known += [
            (spec.inputs[n].unit, x) for n, x in case.inputs.items() if not spec.inputs[n].rows
        ]
        known += load_values(spec, case.loads)
    return structure_sizes(known)


def _cleaned(value: Any, spec: ResultSpec, sizes: dict[Dimension, float]) -> Any:
    """With rounding error as zero, lest a change between two such errors be reported."""
    if value is None:
        return None
    cleaned = cleared(value, sizes.get(dimension_of_unit(spec.unit), 0))
    return cleaned if cleaned.ndim else float(cleaned)


def _peak(values: Any) -> float:
    """Of two magnitudes that are equal but for rounding, the first."""
    flat = np.ravel(values)
    return float(flat[np.argmax(abs(flat) >= abs(peak(flat)) * (1 - NOISE))]) if flat.size else 0.0


def _share(part: float, whole: float) -> float | None:
    if abs(part) <= NOISE * abs(whole):
        return 0.0
    return 100 * part / whole if whole else None


def _percent(value: float | None, sign: str, otherwise: str) -> str:
    if not value:
        return otherwise if value is None else "0 %"
    return f"{value:{sign}.2f} %" if 0.005 <= abs(value) < 1e6 else f"{value:{sign}.1e} %"
