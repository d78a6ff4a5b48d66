"""Derivatives from a solver that gives rates in one direction, with one side at a kink.

Its rate is NaN where it meets a kink. The rates just beside that place, on both sides, then tell
whether the result itself has one.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .array import Array
from .reals import _real_numbers
from .sides import _ASIDE, _RUNGS, _SIDES, _from_afar, _one_side, _peak

# What such a solver takes and gives beside the theory's own names.
_SEED = "d_{}_"
_FOLLOWS = "follows_{}_"
_NEAR_KINK = "near_"
_WARY = "wary_"
_RATE = ".rate"
_LENGTH = "length_"
_MODES = "modes_"
_REACH = 1e-9  # of an input: a kink as near as this counts as met
_ALWAYS_SIDED = 32  # so many are looked at from both sides in any case
_SIDES_AT_ONCE = 2000
_PLACED = ("position", "start", "end")

_Key: TypeAlias = str | tuple[int, str]  # an input, or a load's place and its key
_Solve: TypeAlias = Callable[[dict[str, Any], list[dict[str, Any]], list[str]], Any]


class _Facts(NamedTuple):
    """Of an input, or of a key of a load. What is not `real` has no rate."""

    unit: str
    real: bool = True
    usual: float | None = None
    role: str = ""  # a key's; for an input over an index, "list", or "counted" if it sets the size
    same_as: str = ""


class _Along:
    """Designs and directions. Each array has an axis for each of them, and then one for a list."""

    def __init__(
        self,
        solve: _Solve,
        facts: Mapping[str, _Facts],
        inputs: Mapping[str, Any],
        loads: Sequence[Mapping[str, Any]],
        directions: Sequence[Mapping[_Key, Any]],
    ) -> None:
        self._solve, self._kinds, self.count = solve, [x["kind"] for x in loads], len(directions)
        self._facts: dict[_Key, _Facts] = dict([*facts.items()])
        given: dict[_Key, Any] = {name: x for name, x in inputs.items() if x is not None}
        self._ends: list[_Key] = []  # those that are left out
        for place, load in enumerate(loads):
            given |= {(place, key): x for key, x in load.items() if key != "kind"}
            for name, its in facts.items():
                kind, _, own = name.rpartition(".")
                if kind == load["kind"]:
                    self._facts[place, own] = its
                    self._ends += [(place, own)] * (its.role == "end" and own not in load)
        directions = [dict(direction) for direction in directions]
        for key, its in self._facts.items():
            lent = its.same_as and given.get(its.same_as, facts[its.same_as].usual)
            if its.same_as and lent is not None and key not in given:
                given[key] = lent
                for direction in (x for x in directions if its.same_as in x):
                    direction[key] = np.add(direction.get(key, 0), direction[its.same_as])
        moved = dict.fromkeys(key for direction in directions for key in direction)
        for key in moved:
            given.setdefault(key, self._facts[key].usual or 0.0)
        self._others = {key: x for key, x in given.items() if key not in self._facts}
        arrays = {key: self._listed(key, x) for key, x in given.items() if key in self._facts}
        self.shape = np.broadcast_shapes(*(x.shape[:-1] for x in arrays.values()))
        self.size = math.prod(self.shape)
        self._values = {key: self._flat(x)[None] for key, x in arrays.items()}
        self.seeds: dict[_Key, Array] = {}
        for key in moved:
            each = {
                k: self._flat(self._listed(key, x[key]))
                for k, x in enumerate(directions)
                if key in x
            }
            shape = np.broadcast_shapes(*(x.shape for x in each.values()))
            self.seeds[key] = np.zeros((self.count, *shape))
            for number, rate in each.items():
                self.seeds[key][number] = rate

    def _listed(self, key: _Key, given: Any) -> Array:
        its = self._facts[key]
        value = np.asarray(_real_numbers(given) if its.real and type(given) is not float else given)
        plain = its.role == "list" and value.ndim == 1 and not isinstance(given, list | tuple)
        listed = its.role in ("list", "counted") and value.ndim and not plain
        return value if listed else value[..., None]

    def _flat(self, value: Array) -> Array:
        entries = value.shape[-1]
        whole = value if value.size == entries else np.broadcast_to(value, (*self.shape, entries))
        return whole.reshape(-1, entries)

    def _scales(self, values: Mapping[_Key, Array], seeds: Mapping[_Key, Array]) -> Array:
        """The least step along each direction that moves a value by its own size."""
        sizes = {key: _peak(x) for key, x in values.items() if self._facts[key].real}
        found: Array = np.inf
        for key, seed in seeds.items():
            its, size = self._facts[key], sizes[key]
            placed = its.role in _PLACED
            if placed or not size.all():  # one that may be 0 goes by its like
                like = [x for other, x in sizes.items() if self._facts[other].unit == its.unit]
                most = np.max(np.nan_to_num(np.broadcast_arrays(*like), posinf=0), axis=0)
                size = np.where(placed | (size == 0), np.where(most > 0, most, 1), size)
            found = np.fmin(found, size / _peak(seed))
        return np.where(np.isfinite(found), found, 1)

    def _call(
        self, values: Mapping[_Key, Array], others: Mapping[_Key, Array], asked: list[str]
    ) -> dict[str, Array]:
        given, shapes = dict(self._others), [(1, 1)]
        for key, value in values.items():
            shapes.append(value.shape[:2])
            its = self._facts.get(key)
            listed = value.shape[2] > 1 or (its and its.role in ("list", "counted"))
            if value.shape[:2] == (1, 1):
                given[key] = value[0, 0].tolist() if value.size > 1 else value.item()
            else:
                given[key] = value if listed else value[..., 0]
        given |= others
        loads = [{"kind": kind} for kind in self._kinds]
        for key in [key for key in given if isinstance(key, tuple)]:
            loads[key[0]][key[1]] = given.pop(key)
        solution = self._solve({str(key): x for key, x in given.items()}, loads, asked)
        lead, axes = np.broadcast_shapes(*shapes), np.ndim(solution.status)
        found = {name: np.asarray(solution.results[name]) for name in asked}
        return {name: np.broadcast_to(x, lead + x.shape[axes:]) for name, x in found.items()}

    def _rates_at(
        self,
        values: Mapping[_Key, Array],
        seeds: Mapping[_Key, Array],
        near: Array,
        wary: float,
        asked: list[str],
    ) -> dict[str, Array]:
        named: dict[_Key, Array] = {_NEAR_KINK: np.reshape(near, np.shape(near) or (1, 1, 1))}
        for key, seed in seeds.items():
            name = _SEED.format(key) if isinstance(key, str) else (key[0], _SEED.format(key[1]))
            named[name], self._facts[name] = seed, self._facts[key]._replace(real=False)
        others: dict[_Key, Array] = {_WARY: wary}
        for key in values:
            if isinstance(key, tuple) and self._facts[key].role == "end" and key not in self._ends:
                others[key[0], _FOLLOWS.format(key[1])] = 0.0
        return self._call({**values, **named}, others, asked)

    def _placed(self, values: Mapping[_Key, Array]) -> dict[_Key, Array]:
        """An end that was left out is held as its distance from the end of the structure."""
        found = {key: x for key, x in values.items() if key not in self._ends}
        if moved := [key for key in self._ends if key in values and values[key].any()]:
            length = self._call(found, {}, [_LENGTH])[_LENGTH][..., None]
            found |= {key: length + values[key] for key in moved}
        return found

    def values(self, results: Sequence[str]) -> dict[str, Array]:
        return self._call(self._placed(self._values), {}, list(results))

    def slopes(
        self, results: Sequence[str], careful: bool
    ) -> tuple[dict[str, Array], dict[str, Array]]:
        """By result and direction: the derivatives, and whether each design gave one side."""
        with np.errstate(all="ignore"):
            rates, kinks = self.flat_slopes(results, careful and self.size <= _ALWAYS_SIDED)
        lead = self.count, *self.shape
        rates = {name: x.reshape(*lead, *x.shape[2:]) for name, x in rates.items()}
        return rates, {name: x.reshape(lead) for name, x in kinks.items()}

    def _rates(self, results: Sequence[str]) -> dict[str, Array]:
        """Each direction is as long as its values, so that one reach serves for all."""
        largest = {
            key: np.fmax.reduce(abs(x), axis=1, keepdims=True) if self._facts[key].real else x
            for key, x in (self._values if self.size > 1 else {}).items()
        }
        seeds = {key: abs(x).max(axis=1, keepdims=True) for key, x in self.seeds.items()}
        scales = self._scales(self._values | largest, seeds) + np.zeros((self.count, 1, 1))
        scales = 2.0 ** np.round(np.log2(scales))
        seeds = {key: x * scales for key, x in self.seeds.items()}
        found = self._rates_at(
            self._placed(self._values), seeds, _REACH, 1.0, [x + _RATE for x in results]
        )
        rates, lead = {}, (self.count, self.size)
        for name in results:
            entries = found[name + _RATE].shape[2:]
            whole = np.broadcast_to(found[name + _RATE], lead + entries)
            rates[name] = whole / scales.reshape(-1, 1, *[1] * len(entries))
        return rates

    def flat_slopes(
        self, results: Sequence[str], careful: bool
    ) -> tuple[dict[str, Array], dict[str, Array]]:
        rates = self._rates(results)
        kinks = {name: np.zeros((self.count, self.size), dtype=bool) for name in results}
        first = rates[results[0]].reshape(self.count, self.size, -1)
        doubtful = np.isnan(first[..., 0]) | careful if first.size else ~kinks[results[0]]
        for key, seed in self.seeds.items():
            # Where a load is 0, so is all that it causes, and each magnitude has its kink.
            if self._facts[key].role not in _PLACED and not self._values[key].all():
                doubtful = doubtful | (~self._values[key].any(axis=2) & seed.any(axis=2))
        if not doubtful.any():
            return rates, kinks
        doubtful &= ~np.any([_lacks(x) for x in self.values(results).values()], axis=0)
        pairs = np.nonzero(doubtful)
        for start in range(0, len(pairs[0]), _SIDES_AT_ONCE):
            some = tuple(x[start : start + _SIDES_AT_ONCE] for x in pairs)
            for name, (rate, kink) in self._from_the_sides(results, some, rates).items():
                rates[name][some], kinks[name][some] = rate, kink
        if len(results) > 1:
            # One result without a derivative takes the others along, so they are tried apart.
            lost = (doubtful & np.any([_lacks(x) for x in rates.values()], axis=0)).any(axis=1)
            again = copy(self)
            again.count, again.seeds = lost.sum(), {k: x[lost] for k, x in self.seeds.items()}
            for some_results in (results[::2], results[1::2]) if lost.any() else ():
                own, flags = again.flat_slopes(some_results, careful)
                for name in some_results:
                    rates[name][lost], kinks[name][lost] = own[name], flags[name]
        return rates, kinks

    def _aside(
        self, results: Sequence[str], pairs: tuple[Array, ...], steps: Array
    ) -> tuple[dict[str, Array], Array]:
        """Values and rates [step, pair, entry] so many steps away, and the length of a step."""

        def picked(x: Array) -> Array:
            whole = self.count, self.size, x.shape[2]
            return x if x.shape[:2] == (1, 1) else np.broadcast_to(x, whole)[pairs][None]

        values = {key: picked(x) for key, x in self._values.items()}
        seeds, count = {key: picked(x) for key, x in self.seeds.items()}, len(pairs[0])
        scale = self._scales(values, seeds) + np.zeros((1, count, 1))
        away = _ASIDE * scale * np.reshape(steps, (-1, 1, 1))
        values |= {key: values[key] + away * seed for key, seed in seeds.items() if seed.any()}
        asked, near = [*results, *(name + _RATE for name in results)], _REACH * scale + 0 * away
        found = self._rates_at(self._placed(values), seeds, near, 0.0, asked)
        flat = {name: x.reshape(len(away), count, x[0, 0].size) for name, x in found.items()}
        return flat, _ASIDE * scale[0]

    def _from_the_sides(
        self, results: Sequence[str], pairs: tuple[Array, ...], rates: Mapping[str, Array]
    ) -> dict[str, tuple[Array, Array]]:
        found, step = self._aside(results, pairs, _SIDES)
        sides = {}
        for name in (name for name in results if rates[name].size):
            own = rates[name][pairs]
            values, along = found[name], found[name + _RATE]
            rate, kink, blurred = _one_side(own.reshape(len(own), -1), values, along, step)
            if (some := blurred[:, 0]).any():
                ladder = np.outer(_RUNGS, _SIDES[1:])
                far = self._aside([name], tuple(x[some] for x in pairs), ladder)[0][name + _RATE]
                far = far.reshape(len(ladder), 2, 2, *far.shape[1:])
                rate[some], kink[some] = _from_afar(far, rate[some], kink[some])
            sides[name] = rate.reshape(own.shape), kink[:, 0]
        return sides


def _lacks(values: Array) -> Array:
    return np.isnan(values).any(axis=tuple(range(2, values.ndim)))


class Derivatives(dict[str, dict[str, Array]]):
    """`[result][input]` is a derivative in SI units, shaped like the result.

    `kinks[result][input]` tells of each design whether it is one-sided, and `warnings` in words.
    """

    def __init__(
        self, by: Sequence[str], rates: Mapping[str, Any], kinks: Mapping[str, Any]
    ) -> None:
        def named(found: Mapping[str, Any]) -> dict[str, dict[str, Array]]:
            plain = {name: [x if x.ndim else x.item() for x in its] for name, its in found.items()}
            return {name: dict(zip(by, its, strict=True)) for name, its in plain.items()}

        super().__init__(named(rates))
        self.kinks = named(kinks)
        self.warnings: list[str] = []
        for name, each in kinks.items():
            if keys := [key for key, its in zip(by, each, strict=True) if its.any()]:
                self.warnings.append(
                    f"{name}: has a kink or a jump in {', '.join(keys)}. The derivative is that of "
                    "one side: for an increase, if there is one"
                )
        for name, each in rates.items():
            if keys := [key for key, its in zip(by, each, strict=True) if _has_nan(its)]:
                self.warnings.append(
                    f"{name}: has no derivative by {', '.join(keys)} where that is NaN. The slope "
                    "is infinite or has no formula, or the design has no solution"
                )


def _has_nan(values: Array) -> bool:
    return bool(np.isnan(values.sum()))
