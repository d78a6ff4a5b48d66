"""Casting inputs to float64, laying them out as a batch, and checking their ranges."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .arrays import Array
from .reals import _real_numbers
from .rounding import _above, _below, _within
from .run import BadInput, _anywhere, _Load, _Run


class _Input(NamedTuple):
    """An input's SI unit and range. A `listed` one takes one value, or one for each index."""

    unit: str
    above: float = -math.inf
    at_least: float = -math.inf
    at_most: float = math.inf
    below: float = math.inf
    integer: bool = False
    listed: bool = False
    length_of: str = ""

    def holds(self, value: Array) -> Array:
        strict = _above(value, self.above) & _below(value, self.below)  # false for NaN and infinity
        return strict & (value >= self.at_least) & (value <= self.at_most)

    def demand(self) -> str:
        unit = "" if self.unit == "1" else f" {self.unit}"
        bounds = zip(("above", "at least", "at most", "below"), self[1:5], strict=True)
        words = [f"{word} {bound:g}{unit}" for word, bound in bounds if math.isfinite(bound)]
        return "must be " + (" and ".join(words) or "a finite number")


_ANY_NUMBER = _Input("1")


class _Batch:
    """The inputs and loads of all designs, each with the batch as its last axis."""

    def __init__(
        self,
        inputs: Mapping[str, _Input],
        kinds: Mapping[str, _Load],
        given: Mapping[str, Any],
        loads: Sequence[Mapping[str, Any]],
    ) -> None:
        self._inputs, self._kinds = inputs, kinds
        self._shapes: dict[str, tuple[int, ...]] = {}
        self._lengths: dict[str, int] = {}  # negative for a flat array, which is read as a batch
        self.absent = {key for key, value in given.items() if value is None}
        try:
            tables = [dict(load) for load in loads]
        except (TypeError, ValueError):
            raise BadInput("loads", "give a list of dictionaries, each with its kind") from None
        self._loads = [self._load(number, load) for number, load in enumerate(tables, start=1)]
        self._values = {
            key: self._input(key, spec, given[key])
            for key, spec in inputs.items()
            if not spec.integer
        }
        self._values |= {
            key: self._whole(key, spec, given[key]) for key, spec in inputs.items() if spec.integer
        }
        self.shape = self._common_shape()
        self.size = math.prod(self.shape)
        if self.shape:
            for key in self._shapes.keys() & self._values.keys():
                self._values[key] = self._flatten(self._values[key], inputs[key].listed)
            for _, values in self._loads:
                values |= {k: self._flatten(v, False) for k, v in values.items() if v.ndim}

    @property
    def entries(self) -> int:
        """Roughly how long the arrays of one design are."""
        return 1 + sum(abs(value) for value in self._values.values() if type(value) is int)

    def block(self, part: slice, wanted: frozenset[str]) -> tuple[_Run, list[Array]]:
        """The run and the arguments of the steps for some of the designs."""
        values, loads = dict(self._values), self._loads
        if self.shape:
            values = {key: self._cut(value, part) for key, value in values.items()}
            loads = [(kind, {k: self._cut(v, part) for k, v in x.items()}) for kind, x in loads]
        run = _Run(self._kinds, loads, wanted, self._lengths, self.absent, single=self.size == 1)
        for key, spec in self._inputs.items():
            if not spec.integer and key not in self.absent:
                values[key] = self._check(run, key, spec, values[key])
        for number, (_, fields) in enumerate(loads, start=1):
            for key, value in fields.items():
                self._check(run, f"loads[{number}].{key}", _ANY_NUMBER, value)
        return run, [values[key] for key in self._inputs]

    @staticmethod
    def _check(run: _Run, key: str, spec: _Input, value: Array) -> Array:
        if value.size == 1 and spec.holds(value.item() if value.ndim else float(value)):
            return value
        if _anywhere(~spec.holds(value)):
            shown = value = _within(value, spec.at_least, spec.at_most)
            wrong = ~spec.holds(value)
            if spec.listed:
                shown = np.take_along_axis(value, wrong.argmax(axis=0)[None], axis=0)[0]
            run.reject(wrong, key, spec.demand() + ", not {value}", value=(shown, spec.unit))
        return value

    def _cut(self, value: Array, part: slice) -> Array:
        varies = type(value) is np.ndarray and value.shape[-1] == self.size
        return value[..., part] if varies else value

    def _number(self, key: str, given: Any) -> Array:
        if type(given) is float:
            return np.float64(given)
        try:
            return _real_numbers(given)
        except ValueError as error:
            raise BadInput(key, str(error)) from None

    def _batched(self, key: str, given: Any) -> Array:
        value = self._number(key, given)
        if value.ndim:
            self._shapes[key] = value.shape
        return value

    def _input(self, key: str, spec: _Input, given: Any) -> Array:
        if given is None:
            # What only a kind of load needs has no effect without one; the rest must not be used.
            given = 0.0 if any(key in kind.needs for kind in self._kinds.values()) else math.nan
        if not spec.listed:
            return self._batched(key, given)
        value = self._number(key, given)
        counted = any(other.length_of == key for other in self._inputs.values())
        if value.ndim == 1 and (counted or isinstance(given, list | tuple)):
            self._lengths[key] = len(value)
        elif value.ndim == 1:
            self._lengths[key], value = -len(value), value[:, None]
        elif value.ndim > 1 and value.shape[-1] != 1:
            self._lengths[key] = value.shape[-1]
        if value.ndim < 2:
            return value.reshape(-1, 1)
        self._shapes[key] = value.shape[:-1]
        return value

    def _whole(self, key: str, spec: _Input, given: Any) -> int:
        if given is None and spec.length_of:
            key, given = spec.length_of, self._lengths.get(spec.length_of, 1)
            if not spec.holds(given):
                raise BadInput(key, f"the number of values {spec.demand()}, not {given}")
        if type(given) is not int or abs(given) > 2**53:
            values = np.unique(self._batched(key, given))
            if len(values) != 1:
                raise BadInput(key, "sizes the arrays, so it must be the same for all designs")
            if not values[0].is_integer():
                raise BadInput(key, f"must be a whole number, not {values[0]:g}")
            given = int(values[0])
        if not spec.holds(given):
            raise BadInput(key, f"{spec.demand()}, not {given}")
        return given

    def _load(self, number: int, load: Mapping[str, Any]) -> tuple[str, dict[str, Array]]:
        name, kind = f"loads[{number}]", str(load.get("kind"))
        if kind not in self._kinds:
            raise BadInput(f"{name}.kind", f"must be one of: {', '.join(self._kinds) or 'none'}")
        spec = self._kinds[kind]
        for key in self.absent.intersection(spec.needs):
            raise BadInput(key, f"is missing, and a {kind} load needs it")
        values = {}
        for key, given in {**spec.defaults, **load}.items():
            if key in spec.keys:
                values[key] = self._batched(f"{name}.{key}", given)
            elif key != "kind":
                raise BadInput(f"{name}.{key}", f"a {kind} load has only: {', '.join(spec.keys)}")
        for key, role in spec.keys.items():
            if key not in values and role not in ("start", "end"):
                raise BadInput(f"{name}.{key}", "is missing")
        return kind, values

    def _common_shape(self) -> tuple[int, ...]:
        try:
            shape = np.broadcast_shapes(*self._shapes.values()) if self._shapes else ()
        except ValueError:
            shapes = ", ".join(map(str, self._shapes.values()))
            raise BadInput(", ".join(self._shapes), f"shapes {shapes} make no batch") from None
        if 0 in shape:
            raise BadInput(", ".join(self._shapes), "the batch is empty")
        return shape

    def _flatten(self, value: Array, listed: bool) -> Array:
        if listed:
            rows = value.shape[-1]
            return np.broadcast_to(value, (*self.shape, rows)).reshape(self.size, rows).T
        return value if type(value) is int else np.broadcast_to(value, self.shape).reshape(-1)
