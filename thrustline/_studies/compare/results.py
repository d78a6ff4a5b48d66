"""One case under two sets of assumptions, and by how much each result moves."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from thrustline._base.dimensions import Dimension, dimension_of_unit
from thrustline._base.extremes import Extremes
from thrustline._base.noise import NOISE, cleared, load_values, structure_sizes
from thrustline._base.numbering import numbers_of
from thrustline._base.spec import ResultSpec, spell
from thrustline._files.cases.record import CaseData
from thrustline.codegen.document.language import say
from thrustline.codegen.report.design import Design
from thrustline.codegen.report.sketch.placing import placed_elements

from ..combinations import Outcome, attempt, peak
from ..solved import design_of

_SHIFTED = (
    "The origins differ: x = 0 of the old side is at x = {shift} of the new. "
    "Results are compared at the same point, but loads keep their x on both sides."
)


@dataclass(frozen=True)
class Change:
    """A result on both sides, or one `part` of its envelope. A side that lacks it has None."""

    result: str
    part: str
    specs: tuple[ResultSpec, ResultSpec]
    old: Any
    new: Any
    old_x: Any = None
    new_x: Any = None
    numbers: tuple[list[range], ...] = ()  # the values of its indices, on each side
    extremes: tuple[Extremes | None, ...] = (None, None)  # of the whole structure
    along_unit: str = "m"
    shift: float | None = 0.0  # the new position less the old, of one point; None if unknown
    unlike: str = ""  # why the two sides are not compared

    @property
    def spec(self) -> ResultSpec:
        return self.specs[1]

    @property
    def values(self) -> tuple[Any, Any]:
        return self.old, self.new

    @property
    def positions(self) -> tuple[Any, Any]:
        return self.old_x, self.new_x

    @property
    def peaks(self) -> tuple[float | None, float | None]:
        def of(whole: Extremes | None, own: Any) -> float | None:
            if whole is None:
                return None if own is None else _peak(own)
            if self.part:
                return float(getattr(whole, self.part))
            return _peak([whole.max, whole.min][:: 1 if whole.max_at <= whole.min_at else -1])

        return of(self.extremes[0], self.old), of(self.extremes[1], self.new)

    @property
    def percent(self) -> float | None:
        """Of a single value, or of an array's greatest magnitude. From zero there is none."""
        old, new = self.peaks
        if old is None or new is None or self.spec.labels or self.unlike:
            return None
        if np.ndim(self.old) or np.ndim(self.new):
            old, new = abs(old), abs(new)
        return share(new - old, old)

    @property
    def has_same_points(self) -> bool:
        if not np.ndim(self.old) or np.shape(self.old) != np.shape(self.new) or self.unlike:
            return False
        if self.numbers and self.numbers[0] != self.numbers[1]:
            return False
        return self.old_x is None or self.new_x is None or _equal(self.old_x, self.new_x)

    @property
    def difference_percent(self) -> float | None:
        """The greatest difference at any point, if both arrays have the same points."""
        if not self.has_same_points:
            return None
        return share(abs(peak(self.new - self.old)), abs(peak(self.old)))

    def as_json(self) -> dict[str, Any]:
        pairs = zip(self.specs, self.values, strict=True)
        old, new = (None if x is None else spec.named(x) for spec, x in pairs)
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

    @cached_property
    def designs(self) -> list[Design | None]:
        return [design_of(x.result, x.values) if x.result else None for x in (self.old, self.new)]

    @cached_property
    def shift(self) -> float | None:
        """How far the origin has moved, as when side spans are added. The sketches tell."""
        old, new = (
            {
                (x.element.style, round(x.points[0][1][0] - x.points[0][0][0], 6)): x.points[0][0][
                    0
                ]
                for x in placed_elements(design, "dimension")
                if x.points[0][0][0] != x.points[0][1][0]
            }
            if design
            else {}
            for design in self.designs
        )
        return next((new[span] - start for span, start in old.items() if span in new), None)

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
        moves = [
            say("{name} from {old} to {new}", name=n, old=spell(old[n]), new=spell(new[n]))
            for n in self.changed
        ]
        return ", ".join(moves) or say("the same assumptions")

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
            shifts = {change.shift for change in pair.changes if change.shift}
            found += [_SHIFTED.format(shift=self.old.units.text(x, "m")) for x in shifts]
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
        both = [its.spec.results.get(n, specs[n]) for its in (old_case, new_case) for n in results]
        positions = {x.along for spec in both for x in spec.indices if x.along}
        old, new = (attempt(case, {*results, *positions}) for case in (old_case, new_case))
        sides = zip(self.labels, (old, new), strict=True)
        failures = [f"with {label}: {cause}" for label, side in sides for cause in side.errors]
        pair, sizes = Pair(old, new, [], failures), _sizes(old, new)
        for name in (name for name in results if name not in positions):
            found = (_change(pair, name, part, sizes) for part in ("", "max", "min"))
            pair.changes.extend(filter(None, found))
        return pair


def _change(pair: Pair, name: str, part: str, sizes: dict[Dimension, float]) -> Change | None:
    sides = pair.old, pair.new
    known = pair.old.case.spec.results | pair.new.case.spec.results
    before, after = (side.case.spec.results.get(name, known[name]) for side in sides)
    own = list(zip(sides, (before, after), strict=True))
    values = [_cleaned(_value(side, name, part), spec, sizes) for side, spec in own]
    if all(value is None for value in values):
        return None
    old_x, new_x = (_places(side, spec) for side, spec in own)
    numbers, extremes = [], []
    for (side, spec), value in zip(own, values, strict=True):
        case, whole = side.case, None if value is None else _whole(side, name, part)
        numbers.append([] if value is None else numbers_of(case.spec, name, case.inputs, value))
        top, low = _cleaned([whole.max, whole.min], spec, sizes) if whole else (0, 0)
        extremes.append(whole and replace(whole, max=top, min=low))
    along = after.along or before.along
    shift: float | None = 0.0
    unit = known[along].unit if along else "m"
    if old_x is not None and new_x is not None and old_x.size and new_x.size:
        ends = ([x.min(), x.max()] for x in (old_x, new_x))
        shift = 0.0 if _equal(*ends) else pair.shift if unit == "m" else None
    unlike = "" if any(x is None for x in values) else _unlike(pair, name, part, before, after)
    return Change(
        name, part, (before, after), values[0], values[1], old_x, new_x,
        tuple(numbers), tuple(extremes), unit, shift, unlike,
    )  # fmt: skip


def _unlike(pair: Pair, name: str, part: str, old: ResultSpec, new: ResultSpec) -> str:
    kinds = {(dimension_of_unit(x.unit), len(x.indices), bool(x.labels)) for x in (old, new)}
    if len(kinds) > 1:
        return f"{name} is another kind of quantity on each side, so it is not compared."
    if not part and has_live_load(pair.old, name) != has_live_load(pair.new, name):
        return f"{name} has the live load in it on one side only, so it is not compared."
    return ""


def has_live_load(side: Outcome, name: str) -> bool:
    """Whether the result itself has, and not only its envelope."""
    return side.envelopes is not None and name in {*side.envelopes.checks, *side.envelopes.derived}


def _equal(first: Any, second: Any) -> bool:
    same_shape = np.shape(first) == np.shape(second)
    return same_shape and np.allclose(first, second, rtol=1e-9, atol=1e-12)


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


def _whole(side: Outcome, name: str, part: str) -> Extremes | None:
    """The extremes between the entries too."""
    return (side.envelopes.extremes if part and side.envelopes else side.fixed_extremes).get(name)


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


def share(part: float, whole: float) -> float | None:
    if abs(part) <= NOISE * abs(whole):
        return 0.0
    return 100 * part / whole if whole else None
