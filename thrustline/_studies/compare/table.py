"""The rows of a comparison. Each sets like against like: max against max, and at one place too."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thrustline._base.digits import figures_of_check, significant
from thrustline._base.extremes import SIDES, Side
from thrustline._base.kernels.array import Array
from thrustline._base.units import DisplayUnits
from thrustline.codegen.document.language import numeral, say
from thrustline.codegen.report.messages import reworded

from ..between import AT_ENTRIES, values_at
from .results import Change, Pair, share

SAME_PLACE = "at the same place"
_SAME = 1e-6  # of a length or a peak


class Reading(NamedTuple):
    """A value with its position, or else with the words for its entry."""

    value: float
    at: float | str = ""


@dataclass(frozen=True)
class Row:
    """`sense` is max or min of an array, `SAME_PLACE` below that, or nothing for a single value."""

    change: Change
    sense: str
    sides: tuple[Reading | None, Reading | None]
    leads: bool  # the first row of its change

    def cells(self, units: DisplayUnits, figures: int) -> list[str]:
        """Old and its place, new and its place, unit, change and difference."""
        change, cells = self.change, []
        for spec, side in zip(change.specs, self.sides, strict=True):
            if side is None:
                cells += ["-", ""]
                continue
            shown = figures_of_check(side.value, figures) if spec.check else figures
            value = significant(units.convert(side.value, spec.unit)[0], shown, whole=spec.whole)
            along = change.along_unit
            at = (
                side.at
                if isinstance(side.at, str)
                else numeral(units.text(side.at, along, figures))
            )
            cells += [spec.named(side.value) if spec.labels else numeral(value), at]
        unit = "; ".join(dict.fromkeys(units.convert(0, its.unit)[1] for its in change.specs))
        old, new = self.sides
        if old is None or new is None or change.unlike:
            moved = say("not alike") if change.unlike else "-"
        elif change.spec.labels:
            moved = say("same") if cells[0] == cells[2] else say("changes")
        elif old.value * new.value < 0:
            moved = say("other sign")
        else:
            moved = _percent(share(new.value - old.value, old.value), "+", say("from 0"))
        spread = _percent(change.difference_percent, "", "-")
        return [*cells, unit, moved, spread if change.spec.per and self.leads else ""]


def rows_of(pair: Pair) -> Iterator[Row]:
    for change in pair.changes:
        found: list[tuple[str, Reading | None, Reading | None]] = []
        if not any(map(np.ndim, change.values)):
            old, new = (None if x is None else Reading(x) for x in change.values)
            found.append((change.part, old, new))
        for sense in () if found else (x for x in SIDES if change.part in ("", x)):
            old, new = (_extreme(change, side, sense) for side in (0, 1))
            if sense == "min" and found and not any(x and x.value for x in (old, new)):
                continue
            moved = old and new and _has_moved(change, old.at, new.at)
            both = _at_one_place(pair, change, sense, old) if old and moved else None
            if both and new and old and both[0] == old and _close(both[1].value, new.value):
                new, both = Reading(new.value, both[1].at), None
            found += [(sense, old, new), *([(SAME_PLACE, *both)] if both else [])]
        yield from (Row(change, x[0], x[1:], not count) for count, x in enumerate(found))


def legend(pair: Pair) -> list[str]:
    text = [
        say("A change is in per cent of the old value; a positive one is a growth in magnitude.")
    ]
    if any(change.spec.per for change in pair.changes):
        text.append(
            say(
                "An array has its max and min on each side. Where they move, the next row has "
                "both sides at one place, if they share one. The difference is the greatest at "
                "any point, in per cent of the old peak."
            )
        )
    if any(change.part for change in pair.changes):
        text.append(say("The live load is in the envelopes, the checks and what is made of them."))
    text += dict.fromkeys(reworded(change.unlike) for change in pair.changes if change.unlike)
    old, new = (
        dict.fromkeys(x.specs[side].left_out for x in pair.changes if x.values[side] is not None)
        for side in (0, 1)
    )
    for note in filter(None, old | new):
        words = "On the old side: {note}" if note in old else "On the new side: {note}"
        told = reworded(note)
        text.append(told if note in old and note in new else say(words, note=told))
    return text


def _entry(change: Change, side: int, flat: int) -> Reading:
    values, x = np.asarray(change.values[side]), change.positions[side]
    if x is not None and values.ndim == 1:
        return Reading(float(values[flat]), float(x[flat]))
    place = np.unravel_index(flat, values.shape)
    indices = zip(change.specs[side].indices, change.numbers[side], place, strict=True)
    return Reading(float(values[place]), ", ".join(f"{i.noun} {ks[k]}" for i, ks, k in indices))


def _first_peak(values: Array, sense: Side) -> int:
    signed = np.ravel(values) * (1 if sense == "max" else -1)
    return int(np.argmax(signed >= signed.max() - 1e-10 * np.abs(signed).max()))


def _extreme(change: Change, side: int, sense: Side) -> Reading | None:
    values = change.values[side]
    if values is None or not np.size(values):
        return None
    entry = _entry(change, side, _first_peak(values, sense))
    if (whole := change.extremes[side]) is None:
        return entry
    value, at, _ = whole.side(sense)
    return entry if _close(value, entry.value) else Reading(value, at)


def _has_moved(change: Change, old: float | str, new: float | str) -> bool:
    if isinstance(old, str) or isinstance(new, str):
        return old != new
    return change.shift is None or not _close(old + change.shift, new)


def _at_one_place(
    pair: Pair, change: Change, sense: Side, old: Reading
) -> tuple[Reading, Reading] | None:
    """Where the old side has this extreme, or else at the worst of the entries that both have."""
    if change.unlike:
        return None
    result, whole = pair.new.result, change.extremes[1]
    formula = change.specs[1].between and whole and AT_ENTRIES not in whole.left_out
    if formula and result and not (change.part or isinstance(old.at, str) or change.shift is None):
        at = old.at + change.shift
        near = values_at(result.case.solver, result.inputs, result.loads, change.result, at)
        if near.size and np.isfinite(near).all():  # at a jump, the side of the same sense
            value = float(near[_first_peak(near, sense)])
            small = abs(value) < 10 * _SAME * abs(change.peaks[1] or 0)
            return old, Reading(0.0 if small else value, at)
    if not (shared := _shared(change)):
        return None
    first, second = shared[_first_peak(np.ravel(change.old)[[k for k, _ in shared]], sense)]
    return _entry(change, 0, first), _entry(change, 1, second)


def _shared(change: Change) -> list[tuple[int, int]]:
    """The entries of both sides that lie at one place, and are alone there."""
    if change.has_same_points:
        return [(k, k) for k in range(np.size(change.old))]
    old, new = change.positions
    if old is None or new is None or change.shift is None or change.spec.is_grid:
        return []
    reach, order = _SAME * max(np.ptp(old), np.ptp(new)), np.argsort(new)
    low, high = (np.searchsorted(new[order], old + change.shift + x) for x in (-reach, reach))
    alone = (high - low == 1) & (np.bincount(low, high > low)[low] == 1)
    return [(int(k), int(order[low[k]])) for k in np.flatnonzero(alone)]


def _close(first: float, second: float) -> bool:
    return abs(first - second) <= _SAME * max(abs(first), abs(second))


def _percent(value: float | None, sign: str, otherwise: str) -> str:
    if not value:
        return otherwise if value is None else "0 %"
    style = ".2f" if 0.005 <= abs(value) < 1e6 else ".2g" if 1e-4 <= abs(value) < 1 else ".1e"
    return numeral(f"{value:{sign}{style}} %")
