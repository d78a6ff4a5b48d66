"""The influence line of one value of one result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from thrustline._base.errors import InputError
from thrustline._base.numbering import numbers_of
from thrustline._base.spec import UNBALANCED
from thrustline._base.units import DisplayUnits
from thrustline._files.cases.loads import LiveLoad
from thrustline._solvers import Solver

from .bridge import Array, Bridge, Load, point
from .envelope import envelopes, why_no_line
from .sampling import BESIDE, NOISE, behaviour, grid, ordinates, sample

# As shares of the length: a position that is the one asked for, and one that may stand in for it.
_SAME = 1e-5
_NEAR = 2e-3
_MOST_STATIONS = 2001


@dataclass(frozen=True)
class InfluenceLine:
    """The change of a result per newton of downward load at `x`, which is repeated at a jump.

    `unit` is the result's own. `at` and `number` say which entry of an array it is.
    """

    result: str
    meaning: str
    unit: str
    at: float | None
    number: int | None
    x: Array
    ordinate: Array
    method: str
    warnings: list[str]
    entry: str = ""  # as its index names it, such as "floor 0"

    @property
    def title(self) -> str:
        return f"Influence line of {self.result}"

    @property
    def ordinate_unit(self) -> str:
        return {"N": "1", "N*m": "m"}.get(self.unit, f"{self.unit}/N")

    def as_json(self) -> dict[str, Any]:
        return {
            "result": self.result,
            "at": None if self.at is None else {"value": self.at, "unit": "m"},
            "number": self.number,
            "x": {"value": self.x.tolist(), "unit": "m"},
            "ordinate": {"value": self.ordinate.tolist(), "unit": self.ordinate_unit},
            "method": self.method,
            "warnings": self.warnings,
        }


def influence_line(
    solver: Solver,
    inputs: Mapping[str, Any],
    result: str,
    *,
    at: float | None = None,
    number: int | None = None,
    loads: Sequence[Load] = (),
    live_load: LiveLoad | None = None,
    midway: bool = False,
    units: DisplayUnits | None = None,
) -> InfluenceLine:
    """The line of a single result, or of the entry of an array `at` a position or with a `number`.

    With `midway`, a nonlinear theory is linearised halfway to the loads and the live load.
    """
    full = Bridge(solver, inputs, loads, units or DisplayUnits())
    full.check_name(result)
    bridge = full.linearised
    lineless = result not in bridge.available or bridge.spec.results[result].is_grid
    if lineless or behaviour(bridge, result) != "linear":
        raise InputError(why_no_line(full, result, "influence line"))
    method, warnings = "Results superpose, so the line holds under any load.", []
    if bridge is not full:
        method = f"The line is that of the theory with {full.linearising}"
        if midway:
            bridge, words = _halfway(full, live_load)
            method += words
        method += "."
        warnings.append(f"Results do not superpose, so use this line only to place loads. {method}")
    elif midway:
        raise InputError("midway: results superpose here, so there is nothing to linearise")
    shown = grid(bridge)
    sampled, row, place = _entry(bridge, result, at, number)
    if at is not None and place is not None and abs(place - at) > _SAME * bridge.length:
        warnings.append(f"{result} has no value at {at:g} m. This is its line at {place:g} m.")
    x, y = _with_jumps(sampled, result, row, shown if place is None else _with(shown, place))
    # Beside the lines of the other entries, rounding shows for what it is, as at a hinge.
    inner = shown[1:-1]
    inner = inner[:: len(inner) // 12]
    noise = NOISE * np.abs(ordinates(bridge, result, inner)).max()
    spec = bridge.spec.results[result]
    warnings += _unbalanced(bridge, result, inner)
    number = row + 1 if spec.per and sampled is bridge else None
    return InfluenceLine(
        result, spec.meaning, spec.unit, place, number,
        x, np.where(np.abs(y) > 10 * noise, y, 0), method,
        warnings + [bridge.worded(notice) for notice in bridge.solved([result]).notices()],
        f"{spec.per} {_numbers(bridge, result)[row]}" if number else "",
    )  # fmt: skip


def _halfway(bridge: Bridge, live_load: LiveLoad | None) -> tuple[Bridge, str]:
    """The linearised bridge at half the greatest value of the result that the theory names."""
    nonlinear = bridge.spec.nonlinear
    if not (nonlinear and nonlinear.midway):
        raise InputError(f"midway: {bridge.spec.theory} has only one linearised form")
    key, result = nonlinear.midway
    if live_load is None:
        value = bridge.solved([result]).results[result]
    else:
        value = envelopes(bridge.solver, bridge.inputs, bridge.loads, live_load, result)[result].max
    words = f" and {key} = {value / 2:.6g} {bridge.spec.inputs[key].unit}, half of {result}"
    return replace(bridge.linearised, inputs={**bridge.inputs, key: value / 2}), words


def _numbers(bridge: Bridge, result: str) -> range:
    values = bridge.solved([result]).results[result]
    return numbers_of(bridge.spec, result, bridge.inputs, values)[0]


def _entry(
    bridge: Bridge, result: str, at: float | None, number: int | None
) -> tuple[Bridge, int, float | None]:
    """The bridge that has the value asked for, its place in the result, and its position."""
    per = bridge.spec.results[result].per
    if not per:
        if at is not None or number is not None:
            raise InputError(f"{result}: is one value, so it takes neither `at` nor `number`")
        return bridge, 0, None
    x, own = bridge.positions_of(result), _numbers(bridge, result)
    count, named = len(own), "" if own.start == 1 else f". Number 1 is {per} {own.start}"
    numbers = f"`number`, from 1 to {count}{named}"
    if at is not None and number is not None:
        raise InputError(f"{result}: give `at` or `number`, not both")
    if number is not None:
        if not isinstance(number, int | np.integer) or not 1 <= number <= count:
            raise InputError(f"number: {result} has the values 1 to {count}, not {number}{named}")
        return bridge, int(number) - 1, None if x is None else float(x[number - 1])
    if x is None:
        raise InputError(
            f"{result}: has one value per {per}, with no position. Choose by {numbers}"
        )
    if at is None:
        reach = f"`at`, from {x.min():g} m to {x.max():g} m"
        raise InputError(f"{result}: has one value per {per}. Choose by {reach}, or by {numbers}")
    length = bridge.length
    if not min(x.min(), 0) - _NEAR * length <= at <= max(x.max(), length) + _NEAR * length:
        raise InputError(f"at: {at:g} m is off the structure, which runs from 0 to {length:g} m")
    if np.abs(x - at).min() > _SAME * length and (finer := _with_station(bridge, at)):
        others = finer.positions_of(result)
        if others is not None and np.abs(others - at).min() < np.abs(x - at).min():
            bridge, x = finer, others
    row = int(np.abs(x - at).argmin())
    if abs(x[row] - at) > _NEAR * length:
        sides = [
            f"{pick(side):g} m" for pick, side in ((max, x[x < at]), (min, x[x > at])) if len(side)
        ]
        raise InputError(
            f"at: {result} has one value per {per}, and none at {at:g} m. "
            f"The nearest: {' and '.join(sides)}"
        )
    if len(same := np.flatnonzero(np.abs(x - x[row]) <= _SAME * length) + 1) > 1:
        choices = " or ".join(map(str, same))
        raise InputError(
            f"at: {result} has {len(same)} values there. Choose by `number`: {choices}"
        )
    return bridge, row, float(x[row])


def _with_station(bridge: Bridge, at: float) -> Bridge | None:
    """Where an input `stations` only says how often to give results, make one of them fall `at`."""
    spec = bridge.spec.inputs.get("stations")
    if spec is None or not spec.integer or spec.at_most is None:
        return None
    share = Fraction(at / bridge.length).limit_denominator(
        min(int(spec.at_most), _MOST_STATIONS) - 1
    )
    given = bridge.inputs.get("stations") or spec.default or 2
    intervals = share.denominator * -(-(int(given) - 1) // share.denominator)
    if intervals + 1 > spec.at_most:
        intervals = share.denominator
    return replace(bridge, inputs={**bridge.inputs, "stations": intervals + 1})


def _with(x: Array, place: float) -> Array:
    """The positions with one more, unless it is there or off the structure."""
    new = 0 < place < x[-1] and np.abs(x - place).min() > _SAME * x[-1]
    return np.sort(np.append(x, place)) if new else x


def _with_jumps(bridge: Bridge, result: str, row: int, x: Array) -> tuple[Array, Array]:
    """The line at these positions and on both sides of each jump. At an end, the inner side."""
    lines, length = sample(bridge, [result], row), bridge.length
    probes = x
    for jump in lines.jumps:
        sides = lines.x[jump : jump + 2]
        there = np.abs(x - sides.mean()) <= _SAME * length
        place = x[there][0] if there.any() else sides.mean()
        sides = sides[(sides > BESIDE * length / 2) & (sides < (1 - BESIDE / 2) * length)]
        x, probes = np.append(x[~there], [place] * len(sides)), np.append(probes[~there], sides)
    order = np.argsort(probes)
    x, probes = x[order], probes[order]
    y = lines.at(probes)[:, 0]
    # Between the positions that were sampled, chords are only near the line.
    new = ~np.isin(probes, grid(bridge))
    y[new] = ordinates(bridge, result, probes[new], row)[:, 0]
    return x, y


def _unbalanced(bridge: Bridge, result: str, places: Array) -> list[str]:
    """The balances that hold under the fixed loads, but fail under the moving one."""
    known = {notice.text for notice in bridge.solved([result]).notices()}
    solution = bridge.solve([result], [point(bridge.force_scale / 10, places)])
    found: dict[str, str] = {}
    for number, place in enumerate(places):
        for notice in solution.notices(number):
            if notice.text.startswith(UNBALANCED) and notice.text not in known:
                words = f"With a load at {place:g} m: {bridge.worded(notice)}"
                found.setdefault(notice.text, words)
    return list(found.values())
