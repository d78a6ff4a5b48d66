"""What is varied: a range or some choices, and each value as a case file would hold it."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from thrustline._base.errors import InputError
from thrustline._base.kernels.array import Array
from thrustline._base.spec import InputSpec
from thrustline._base.units.numbers import split_number
from thrustline._base.units.reading import scale
from thrustline._files.cases.loads import load_key
from thrustline._files.cases.mistakes import Mistakes
from thrustline._files.cases.record import CaseData
from thrustline._files.cases.values import range_fault

from ..sweep.columns import LIVE_INTENSITY, assumption_named, target
from ..sweep.designs import read_range

MOST_CHOICES = 100_000
_DECADES = 10  # a range whose ends differ by this factor is searched by its logarithm


@dataclass(frozen=True, eq=False)
class Variable:
    """`choices` are the SI values that it may take, or the two ends of a `continuous` one.

    A look-up's values count its rows from 0. Numbers that are no choice are written in `unit`.
    """

    key: str
    spec: InputSpec
    choices: dict[float, str]
    continuous: bool = False
    unit: str = ""
    whole: bool = False

    @property
    def ends(self) -> tuple[float, float]:
        return min(self.choices), max(self.choices)

    @property
    def _logarithmic(self) -> bool:
        low, high = sorted(map(abs, self.ends))
        return math.prod(self.ends) > 0 and high >= _DECADES * low

    def at(self, share: Array) -> Array:
        """The value so far along the range."""
        low, high = self.ends
        value = low * (high / low) ** share if self._logarithmic else low + share * (high - low)
        return np.where(share < 1, np.clip(value, low, high), high)

    def share_of(self, value: float) -> float:
        low, high = self.ends
        value = min(max(value, low), high)
        if self._logarithmic:
            return math.log(value / low) / math.log(high / low)
        return (value - low) / (high - low)

    def rate(self, value: float) -> float:
        """How fast the value changes with its share."""
        low, high = self.ends
        return value * math.log(high / low) if self._logarithmic else high - low

    def near(self, value: float, digits: int) -> dict[float, str]:
        """Values of so many digits around this one, with their texts. The nearest is first."""
        if not self.continuous:
            return {value: self.choices[value]}
        (low, high), size = self.ends, scale(self.unit, self.spec.unit).size
        step = 10.0 ** (math.floor(math.log10(abs(value / size) or 1)) + 1 - digits)
        numbers = [0.0] if abs(value) < 1e-9 * (high - low) and low <= 0 <= high else []
        for k in (0, 1, -1, 2, -2) if value else ():
            numbers.append(float(f"{(round(value / size / step) + k) * step:.{digits + 1}g}"))
        found: dict[float, str] = {}
        for number in numbers or [0.0]:
            inside = min(max(number * size, low), high)
            own = inside == number * size
            found.setdefault(inside, _text(number, self.unit) if own else self.choices[inside])
        return found


def read_variable(name: str, text: str, case: CaseData, mistakes: Mistakes) -> Variable:
    """From `LOW:HIGH`, from a list or `FIRST:LAST:COUNT` as in a sweep, or "" for all rows."""
    if assumption_named(name, case.spec):
        raise InputError("is an assumption: optimise under each choice, with --assume")
    key, spec = target(name, case)
    if not spec.used:
        raise InputError("has no effect under these assumptions")
    if key == LIVE_INTENSITY and not case.live_load:
        raise InputError("the live load does not act in this combination")
    if spec.rows:
        rows = read_range(name, text, case, mistakes).numbers.tolist() if text else spec.rows
        return Variable(key, spec, {float(spec.rows.index(row)): row for row in rows})
    unit = "" if spec.unit == "1" else f" {case.units.typed(spec.unit)}"
    colons, whole = text.count(":"), spec.integer or spec.symbol in case.spec.counts
    if not text or colons > 2 or ".." in text or " to " in text:
        raise InputError(f'give a range, as "{key}=2:8{unit}", or a list, as "{key}=2, 4, 8{unit}"')
    found = read_range(name, f"{text}:2" if colons == 1 else text, case, mistakes)
    numbers, typed = found.numbers.tolist(), found.column.unit
    if whole and any(number % 1 for number in numbers):
        raise InputError("every value must be a whole number")
    if whole and colons == 1:
        if abs(numbers[1] - numbers[0]) >= MOST_CHOICES:
            raise InputError(f"the range has more values than the limit, {MOST_CHOICES}")
        numbers = list(range(int(min(numbers)), int(max(numbers)) + 1))
    size = scale(typed, spec.unit).size
    numbers = [float(f"{number:.15g}") for number in numbers]
    choices = {number * size: _text(number, typed) for number in numbers}
    if fault := range_fault(list(choices), spec, case.units):
        raise InputError(fault)
    if not math.isfinite(max(choices) - min(choices)):
        raise InputError("the range is too wide")
    if isinstance(case.inputs.get(key), list):
        mistakes.warn(f"--vary {name}", f"one value for every {spec.per} replaces the case's list")
    continuous = colons == 1 and not whole and len(choices) > 1
    return Variable(key, spec, choices, continuous, _unit_in(case, key, spec) or typed, whole)


def own_value(case: CaseData, key: str) -> Array:
    """The SI value of an input or a load's key, without any factor, or None."""
    case = case.whole or case
    if place := load_key(key):
        return case.loads[place[0] - 1].get(place[1])
    if key == LIVE_INTENSITY:
        return case.live_load and case.live_load.intensity
    return case.inputs.get(key)


def _unit_in(case: CaseData, key: str, spec: InputSpec) -> str:
    """The unit that the case gives this value in."""
    case, place = case.whole or case, load_key(key)
    typed = case.entries[place[0] - 1].typed.get(place[1]) if place else case.typed.get(key)
    with suppress(InputError):
        unit = split_number(typed or "")[1]
        return unit if scale(unit, spec.unit) else ""
    return ""


def _text(number: float, unit: str) -> str:
    return f"{repr(number + 0.0).removesuffix('.0')} {unit}".strip()
