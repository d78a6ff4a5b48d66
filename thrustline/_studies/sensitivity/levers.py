"""The values of a case that can move. A step of 1 doubles one, or adds 1 to one that is 0."""

from collections.abc import Callable, Collection, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from thrustline._base.kernels.array import Array
from thrustline._base.spec import FieldSpec, InputSpec
from thrustline._files.cases.loads import LiveLoad, load_key
from thrustline._files.cases.overrides import overridden
from thrustline._files.cases.record import CaseData
from thrustline.codegen.document.language import sayable

from ..derivatives import Direction, direction_of, real_keys
from ..governing import Changes, Loading
from ..live.bridge import Load
from ..sweep.columns import LIVE_INTENSITY

STEP, WAYS = 1e-3, (1, 2, -1, -2)
AXLES = "live_load.axles"
_AT_ONCE = 16  # levers in a batch
_SHIFTS = np.outer(8e-3 / 8 ** np.arange(6), np.linspace(-1, 1, 17))  # in shares of the length


@dataclass(frozen=True, eq=False)
class Lever:
    """`moves` has the file's values by name, each with what a step adds. A list has no `value`."""

    key: str
    spec: InputSpec | FieldSpec
    value: float | None
    moves: Mapping[str, tuple[Array, Array]]


def lever_of(case: CaseData, key: str) -> Lever:
    whole = case.whole or case
    if whole.live_load and key == LIVE_INTENSITY:
        lane = FieldSpec("", "N/m", sayable("Uniform live load"))
        return Lever(key, lane, whole.live_load.intensity, {})
    if key == AXLES:
        return Lever(key, FieldSpec("", "N", sayable("Forces of all axles")), None, {})
    spec: InputSpec | FieldSpec
    name, _, entry = (key, "", "") if load_key(key) else key.removesuffix("]").partition("[")
    if place := load_key(key):
        load = whole.loads[place[0] - 1]
        spec, given = case.spec.loads[load["kind"]].fields[place[1]], load[place[1]]
    else:
        spec = case.spec.inputs[name]
        given = whole.inputs.get(name, spec.default)
    values = np.asarray(given, dtype=float)
    moved = np.arange(values.size) == int(entry) - 1 if entry else np.ones(values.shape, bool)
    own = values[moved]
    value = None if own.size > 1 and own.any() else float(own.sum())
    return Lever(key, spec, value, {name: (values, moved * (values if own.any() else 1.0))})


def keys_of(case: CaseData) -> list[str]:
    live = case.live_load or LiveLoad()
    keys = [key for key in real_keys(case) if np.isfinite(lever_of(case, key).value or 0)]
    return keys + [LIVE_INTENSITY] * bool(live.intensity) + [AXLES] * bool(live.axles)


def movable(case: CaseData, keys: Sequence[str]) -> tuple[list[Lever], list[Lever]]:
    """The levers of these keys, and those that move freely either way.

    Like values that the theory lets move only together, as a survey and its span, are one lever.
    """
    each = {key: lever_of(case, key) for key in [*keys_of(case), *keys]}
    sized = [its for its in each.values() if its.value != 0]
    first = replace(next(iter(case.combinations.values()), case), live_load=None)
    valid = Moved(first, [], sized).beside([STEP] * len(sized), (1, -1))[1]
    stuck = [its for its, ways in zip(sized, valid, strict=True) if not ways.any()]
    for unit in dict.fromkeys(its.spec.unit for its in stuck):
        tied = [its for its in stuck if its.spec.unit == unit and its.key[-1] != "]"]
        if len(tied) > 1:
            key, moves = " + ".join(x.key for x in tied), [x for y in tied for x in y.moves.items()]
            joint = replace(min(tied, key=lambda x: x.value is None), key=key, moves=dict(moves))
            if Moved(first, [], [joint]).beside([STEP], (1, -1))[1].any():
                each |= {its.key: joint for its in tied}
    free = [its for its, ways in zip(sized, valid, strict=True) if ways.all()]
    return list(dict.fromkeys(each[key] for key in keys)), free


class Moved(Loading):
    """A loading whose changes are steps of levers."""

    def __init__(self, case: CaseData, names: Collection[str], levers: Sequence[Lever]) -> None:
        super().__init__(case, names)
        self.levers = {its.key: its for its in levers}

    def beside(self, steps: Sequence[float], ways: Sequence[int] = WAYS) -> tuple[Array, Array]:
        """For each lever and each multiple of its step: the rows, and whether they are valid."""
        keys, rows, valid = list(self.levers), list[Array](), list[Array]()
        for start in range(0, len(keys), _AT_ONCE):
            some = np.kron(np.diag(steps[start : start + _AT_ONCE]), ways)
            found, ok = self.values(dict(zip(keys[start:], some, strict=False)), some.shape[1])
            rows += [x.reshape(len(some), len(ways), -1) for x in found.values()]
            valid += list(ok.reshape(len(some), -1))
        return np.concatenate(rows or [[]]), np.array(valid)

    def slopes_of(self, wanted: Array) -> Array:
        """For each lever, the rows that are `wanted`, with their slopes. Others are not solved."""
        if self.fed or not wanted.any():
            return np.full((len(self.levers), 1), np.nan + 0j)
        some, wanted = copy(self), wanted.reshape(len(self), -1)
        some._held = dict.fromkeys(compress(self._held, wanted.any(axis=1)))  # noqa: SLF001
        (rows,) = some.with_slopes(dict.fromkeys(self.levers, 0.0), [*self.levers]).values()
        return rows[:, wanted[wanted.any(axis=1)].ravel()]

    def follow(self, changes: Changes, start: int, score: Callable[[Array], Array]) -> float:
        """The best score near a held placement after some steps. Without any, it is held too."""
        some, held = copy(self), [*self._held][start]
        some.length, best = self.lengths(changes, 1)[0], (-np.inf, held)
        place = np.array([held.share, *held.edges])
        free = np.eye(len(place))[[held.heading != 0, *(0 < x < 1 for x in held.edges)]]
        for shifts in _SHIFTS if len(free) else ():
            # The train and each edge move by themselves, since their gains all but add up.
            tried = (place + shifts[:, None, None] * free).reshape(-1, len(place)).tolist()
            each = [held._replace(share=x[0], edges=tuple(x[1:])) for x in tried]
            some._held = dict.fromkeys(each)  # noqa: SLF001
            (rows,) = some.values(changes, 1)[0].values()
            found = dict(zip(dict.fromkeys(each), score(rows.reshape(len(some), -1)), strict=True))
            scores = np.nan_to_num([found[its] for its in each], nan=-np.inf)
            best = max(best, (scores.max(), each[scores.argmax()]))
            place += shifts[scores.reshape(len(shifts), -1).argmax(axis=0)] @ free
        if not changes:
            self._held[best[1]] = None
        return best[0]

    def design(self, steps: Mapping[str, float]) -> CaseData:
        """The combination after these steps, to be solved anew."""
        inputs, loads = self._arguments(steps)
        if live := self.case.live_load:
            axles = [(force * (1 + steps.get(AXLES, 0)), offset) for force, offset in live.axles]
            live = LiveLoad(self._intensity(steps) or 0.0, axles)
        return replace(self.case, inputs=inputs, loads=[*map(dict, loads)], live_load=live)

    def _arguments(self, changes: Changes) -> tuple[dict[str, Array], list[Load]]:
        specs, own = self.case.spec.inputs, dict[str, Array]()
        for key in (key for key in changes if np.any(changes[key])):
            for name, (value, rate) in self.levers[key].moves.items():
                listed = name in specs and specs[name].per and np.ndim(changes[key])
                step = np.multiply.outer(changes[key], np.atleast_1d(rate) if listed else rate)
                own[name] = own.get(name, value) + step
        one = all(np.ndim(x) == 0 for x in changes.values())
        return overridden(self.case, {k: x.tolist() if one else x for k, x in own.items()})[:2]

    def _intensity(self, changes: Changes) -> Array:
        intensity = super()._intensity({})
        return intensity and intensity * (1 + changes.get(LIVE_INTENSITY, 0))

    def _under_placements(self, changes: Changes, count: int) -> tuple[Changes, list[Load]]:
        inputs, loads = super()._under_placements(changes, count)
        for k, load in self._axles(loads).items() if np.any(changes.get(AXLES, 0)) else ():
            loads[k] = {**load, "force": load["force"] * np.repeat(1 + changes[AXLES], len(self))}
        return inputs, loads

    @cached_property
    def _placing(self) -> list[str]:
        """The levers that change the placed loads, as all do that change the length."""
        if not self.case.live_load:
            return []
        steps = STEP * np.eye(len(self.levers), len(self.levers) + 1)
        *each, own = self.lengths(dict(zip(self.levers, steps, strict=True)), len(steps) + 1)
        return [LIVE_INTENSITY, *compress(self.levers, np.not_equal(each, own))]

    def _axles(self, loads: list[Load]) -> dict[int, Load]:
        return {k: x for k, x in enumerate(loads) if k >= len(self.case.loads) and "at" in x}

    def _direction(self, changes: Changes, key: str) -> Direction:
        if key == AXLES:
            axles = self._axles(self._under_placements({}, 1)[1])
            return Direction(loads={(k, "force"): x["force"] for k, x in axles.items()})
        inputs: dict[str, Array] = {}
        loads = self._moving(changes, key) if key in self._placing else {}
        for name, (_, rate) in self.levers[key].moves.items():
            own = direction_of(self.case, name)
            inputs |= {k: (x * rate).tolist() for k, x in own.inputs.items()}
            loads |= {k: x * rate for k, x in own.loads.items()}
        return Direction(inputs, loads)
