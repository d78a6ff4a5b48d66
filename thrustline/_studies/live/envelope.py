"""The greatest and least value of each result, with the live load placed at its worst."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from thrustline._base.errors import InputError
from thrustline._base.units import DisplayUnits
from thrustline._files.cases.loads import LiveLoad
from thrustline._solvers import Solver

from .bridge import Array, Bridge, Load, distinct, point
from .extremes import Envelope, Envelopes
from .placement import Traffic
from .record import Record
from .sampling import behaviour, behaviours, sample
from .search import improve
from .sections import Sections
from .whole import Whole

# Time and memory grow with the square of the entries, since each has its own placements.
_MOST_ENTRIES = 4001
_MOST_IMPROVED = 201
_CURVE_CORNERS, _MOST_CORNERS = 49, 201
_ONE_ROW = "Make a result of one of its rows."


def envelopes(
    solver: Solver,
    inputs: Mapping[str, Any],
    loads: Sequence[Load],
    live_load: LiveLoad | None,
    results: Iterable[str] | None = None,
    among: Collection[str] | None = None,
    units: DisplayUnits | None = None,
) -> Envelopes:
    """Place the live load at its worst for these results, or for all that can have an envelope.

    Those are the ones that are linear in the load, or extremes themselves; all, or `among` some.
    """
    if live_load is None:
        raise InputError("live_load: is missing, and envelopes need it")
    bridge = Bridge(solver, inputs, loads, units or DisplayUnits())
    traffic, specs = Traffic(live_load, bridge.length), bridge.spec.results
    if live_load.intensity:
        bridge.require("uniform")
    results = [results] if isinstance(results, str) else None if results is None else list(results)
    linear, peaks, idle = _moving_results(bridge, among if results is None else results)
    checks = [name for name in bridge.available if specs[name].check]
    if results is None:
        wanted = [name for name in specs if name in linear or name in peaks]
        wanted = [name for name in wanted if among is None or name in among]
    else:
        wanted = results
    for name in wanted:
        if name not in (*linear, *peaks, *checks):
            raise InputError(why_no_line(bridge, name, "envelope"))
    singles = [name for name in linear if not specs[name].per]
    passed_over = [
        why_no_line(bridge, name, "envelope")
        for name in bridge.available
        if specs[name].is_grid and results is None and _moves(bridge, name)
    ]
    if not (linear or peaks or checks):
        if passed_over:
            raise InputError(f"live_load: {passed_over[0]}")
        raise InputError(
            f"live_load: no result of {bridge.spec.theory} is linear in the load, and its "
            "derivation names no linearised form with t.nonlinear"
        )

    needs = {
        key
        for name in specs
        if among is None or name in among or specs[name].check
        for key in specs[name].needs
    }
    fed = [
        its.envelope[0] for key, its in bridge.spec.inputs.items() if its.envelope and key in needs
    ]
    # A check is worst where some result is, so with checks every array of entries is placed.
    placed = [n for n in linear if n in wanted or n in fed or (checks and not specs[n].between)]
    factors = [name for name in peaks if not specs[name].extreme]
    peaks = [name for name in peaks if name not in factors]
    factors = [name for name in factors if name in wanted or name in fed]
    if bridge.superposes:
        peaks = [name for name in peaks if name in wanted or name in fed]
        if set(singles) & set(placed):  # they share their samples
            placed = [name for name in linear if name in placed or name in singles]
    else:
        # In a search each result gains from the others, so all take part, whichever are wanted.
        sizes = dict(zip(linear, map(len, bridge.values(linear)), strict=True))
        placed = [name for name in linear if name in placed or sizes[name] <= _MOST_ENTRIES]
    names = list(dict.fromkeys([*placed, *singles])) or [*linear, *peaks, *checks, *factors][:1]
    record = Record(bridge, traffic, names, singles)
    method = _place(record, [name for name in placed if name not in idle])
    whole = Whole(record, linear, singles)
    overall = whole.record_of([*peaks, *checks])
    found = {name: _envelope(record, name) for name in placed}
    found |= {name: _envelope(overall, name) for name in [*peaks, *checks]}
    if factors:
        least = whole.least_of(factors, overall)
        found |= {name: _envelope(least, name) for name in factors}
    shown, worst = ({name: found[name] for name in names} for names in (wanted, checks))
    between = whole.extremes(wanted)
    warnings = [*record.notices.told.values(), *passed_over]
    made = Envelopes(bridge.spec, shown, worst, method, warnings, bridge.inputs, _between=between)
    return _with_derived(bridge, found, made)


def why_no_line(bridge: Bridge, result: str, what: str) -> str:
    """The message for a result that is not linear in the load."""
    bridge.check_name(result)
    if bridge.spec.results[result].is_grid:
        return f"{result}: runs over two indices, so it has no {what}. {_ONE_ROW}"
    for key in bridge.spec.results[result].needs:
        if bridge.spec.inputs[key].envelope:
            return f"{result}: is made from envelopes, so it has no {what} of its own"
        if bridge.inputs.get(key) is None:
            return f"{key}: is missing, and the result {result} needs it"
    linear = bridge.linearised
    if linear is bridge and behaviour(bridge, result) == "constant":
        cause = "does not change with a vertical load"
    else:
        cause = "is not linear in the load"
    others = ", ".join(_moving_results(bridge)[0]) or "none"
    return f"{result}: {cause}, so it has no {what}. These results have one: {others}"


def _moving_results(
    bridge: Bridge, asked: Collection[str] | None = None
) -> tuple[list[str], list[str], list[str]]:
    """Those that are linear in the load, and the extremes and factors of safety that are not.

    Last come those that a load changes only between their entries, as between two hinges.
    """
    linear, specs = bridge.coarse.linearised, bridge.spec.results
    shared = [name for name in bridge.available if name in linear.available]
    shared = [name for name in shared if not bridge.spec.results[name].is_grid]
    shared = [name for name in shared if not bridge.spec.results[name].labels]
    if asked is not None:  # a factor of safety on request is costly, and guides no placement
        fed = {its.envelope[0] for its in bridge.spec.inputs.values() if its.envelope}
        spared = {name for name, its in specs.items() if its.least and its.on_request} - fed
        shared = [name for name in shared if name in asked or name not in spared]
    found = behaviours(linear, shared)
    idle = [n for n in shared if found[n] != "linear" and linear.spec.results[n].between]
    for sections, names in Sections.all_along(linear, idle):
        found |= behaviours(sections, names)
    singles = [name for name in shared if not (specs[name].per or specs[name].check)]
    peaks = [name for name in singles if specs[name].extreme or specs[name].least]
    return (
        [name for name in shared if found[name] == "linear"],
        [name for name in peaks if found[name] == "nonlinear"],
        idle,
    )


def _moves(bridge: Bridge, result: str) -> bool:
    """Whether a load changes it, as it does not a mode's shape."""
    places = bridge.length * np.array([0.13, 0.52, 0.89])
    loaded = bridge.solve([result], [point(bridge.force_scale / 10, places)]).results[result]
    return not np.allclose(loaded, bridge.solve([result]).results[result], rtol=1e-9, atol=0)


def _place(record: Record, results: list[str]) -> str:
    """Fill the record, and say how."""
    bridge, traffic = record.bridge, record.traffic
    rows, corners = [traffic.rows()], [np.array([0, bridge.length])]
    for name in results:
        if (count := len(record.entries[name])) > _MOST_ENTRIES:
            raise InputError(
                f"live_load: {name} has {count} values, and envelopes take at most "
                f"{_MOST_ENTRIES}. Use fewer stations or panels"
            )
    short = [name for name in results if len(record.entries[name]) <= _MOST_IMPROVED]
    # Lines refine each other, which shifts their placements. So only those share their samples
    # that are always placed together.
    shared = [name for name in short if not (bridge.superposes and bridge.spec.results[name].per)]
    for names in filter(None, [shared, *([name] for name in results if name not in shared)]):
        lines = sample(bridge.linearised, names)
        rows.append(traffic.worst(lines, (1, -1)))
        corners.append(lines.x)
    record.consider(traffic.joined(*rows))

    targets = [] if bridge.superposes else _to_improve(record, results)
    whole = short == results
    if targets and traffic.weight:
        x = distinct(np.concatenate(corners), bridge.length)
        # Lines with no more corners than there are stations are straight between them.
        if not 2 < len(x) <= np.clip(len(bridge.stations), _CURVE_CORNERS, _MOST_CORNERS):
            x = np.linspace(0, bridge.length, _CURVE_CORNERS)
        whole &= improve(record, np.concatenate(targets), x)
    if bridge.superposes:
        return "The live load is placed by the influence line of each value, and then solved."
    return (
        f"Results do not superpose. The live load is placed by influence lines with "
        f"{bridge.linearising}, and each placement is solved in full. A search then looks for "
        f"worse ones{'' if whole else ', in full only at the peaks and at evenly spaced entries'}."
    )


def _to_improve(record: Record, results: list[str]) -> list[Array]:
    """The targets to search for. In a long result, the rest gain from their neighbours."""
    sides = [record.entries[name] + side for name in results for side in (0, record.size)]
    return [
        np.union1d(own[:: -(-len(own) // _MOST_IMPROVED)], own[record.values[own].argmax()])
        for own in sides
    ]


def _envelope(record: Record, result: str) -> Envelope:
    spec, entries = record.bridge.spec.results[result], record.entries[result]
    extremes, placements = [], []
    for sign, targets in ((1, entries), (-1, entries + record.size)):
        values = sign * record.values[targets] + 0.0
        where = record.traffic.placements(record.rows[targets], record.accompanying(targets))
        extremes.append(values if spec.per else float(values[0]))
        placements.append(where if spec.per else where[0])
    return Envelope(result, spec.unit, record.bridge.positions_of(result), *extremes, *placements)


def _with_derived(bridge: Bridge, found: dict[str, Envelope], made: Envelopes) -> Envelopes:
    """Hand the theory the extremes that it asks for, and add what it makes of them."""
    filled = {
        name: np.asarray(getattr(found[spec.envelope[0]], spec.envelope[1])).tolist()
        for name, spec in bridge.spec.inputs.items()
        if spec.envelope and spec.used and spec.envelope[0] in found
    }
    fed = replace(bridge, inputs={**bridge.inputs, **filled})
    names = [name for name in fed.available if filled.keys() & bridge.spec.results[name].needs]
    if not names:
        return made
    solution = fed.solved(names)
    known = {notice.text for notice in bridge.base.notices()}
    return replace(
        made,
        inputs=filled,
        derived=solution.results,
        warnings=made.warnings + [fed.worded(n) for n in solution.notices() if n.text not in known],
        _derived_x={name: fed.positions_of(name) for name in names},
    )
