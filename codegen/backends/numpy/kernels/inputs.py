"""Casting inputs to float64, laying them out as a batch, and checking their ranges."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from thrustline._base.kernels.array import Array
from thrustline._base.kernels.notice import BadInput
from thrustline._base.kernels.reals import _real_numbers
from thrustline._base.kernels.rounding import _slack, _within

from .run import _anywhere, _Load, _Run
from .tables import _known_rows, _rows


@cache
def _open_ends(above: float, below: float) -> tuple[float, float]:
    """The ends of an open range, moved inwards past what equals them but for rounding."""
    return above + _slack(above), below - _slack(below)


class _Input(NamedTuple):
    """An input's SI unit and range."""

    unit: str
    above: float = -math.inf
    at_least: float = -math.inf
    at_most: float = math.inf
    below: float = math.inf
    integer: bool = False  # for integers
    listed: bool = False  # for lists
    length_of: str = ""  # for lists
    rows: Sequence[str] = ()  # for rows
    same_as: str = ""  # for followers
    lends: bool = False  # for followers

    def holds(self, value: Array) -> Array:
        above, below = _open_ends(self.above, self.below)
        strict = (value > above) & (value < below)  # false for NaN and infinity
        return strict & (value >= self.at_least) & (value <= self.at_most)

    def demand(self) -> str:
        unit = "" if self.unit == "1" else f" {self.unit}"
        bounds = zip(("above", "at least", "at most", "below"), self[1:5], strict=True)
        words = [f"{word} {bound:g}{unit}" for word, bound in bounds if math.isfinite(bound)]
        return "must be " + (" and ".join(words) or "a finite number")


def _checked(run: _Run, key: str, spec: _Input, value: Array) -> Array:
    if value.size == 1 and spec.holds(value.item() if value.ndim else float(value)):
        return value
    if _anywhere(~spec.holds(value)):
        value = _within(value, spec.at_least, spec.at_most)  # for bounds
        shown, wrong = value, ~spec.holds(value)
        if spec.listed:  # for lists
            shown = np.take_along_axis(value, wrong.argmax(axis=0)[None], axis=0)[0]
        run.reject(wrong, key, spec.demand() + ", not {value}", value=(shown, spec.unit))
    return value


def _refuse_loads(loads: Sequence[object]) -> None:
    if not np.iterable(loads) or [*loads]:
        raise BadInput("loads", "this theory takes none")


_ANY_NUMBER = _Input("1")


class _Batch:
    """What is given for all designs, each value with the batch as its last axis."""

    def __init__(
        self,
        inputs: Mapping[str, _Input],
        values: Sequence[Any],
        kinds: Mapping[str, _Load],  # for loads
        loads: Sequence[Mapping[str, Any]],  # for loads
    ) -> None:
        self._inputs, given = inputs, dict(zip(inputs, values, strict=True))
        for key, spec in inputs.items():  # for followers
            if spec.same_as and given[key] is None:
                given[key] = given[spec.same_as]
                if given[key] is None:
                    raise BadInput(spec.same_as, f"is missing: give it, or {key}")
        self._shapes: dict[str, tuple[int, ...]] = {}
        # A negative length is that of a flat array, which is read as a batch.  # for lists
        self._lengths: dict[str, int] = {}  # for lists
        self.absent = {key for key, value in given.items() if value is None}  # for options
        self._kinds = kinds  # for loads
        self._loads = self._read_loads(loads)  # for loads
        self._values = dict(given)
        self._strangers: dict[str, list[str]] = {key: [] for key in inputs}  # for rows
        for key in inputs:
            # These are read after the lists, which they may count.  # for integers
            if inputs[key].integer:  # for integers
                continue
            if key in self.absent:  # for options
                given[key] = math.nan
                # What only a kind of load needs has no effect without one.  # for loads
                if any(key in kind.needs for kind in kinds.values()):  # for loads
                    given[key] = 0.0
            if inputs[key].rows:  # for rows
                given[key] = _rows(given[key], inputs[key].rows, self._strangers[key])
            if inputs[key].listed:  # for lists
                self._values[key] = self._list(key, given[key])
                continue
            self._values[key] = self._batched(key, given[key])
        for key, spec in inputs.items():  # for integers
            if spec.integer:
                self._values[key] = self._whole(key, spec, given[key])
        try:
            self.shape = np.broadcast_shapes(*self._shapes.values()) if self._shapes else ()
        except ValueError:
            shapes = ", ".join(map(str, self._shapes.values()))
            raise BadInput(", ".join(self._shapes), f"shapes {shapes} make no batch") from None
        self.size = math.prod(self.shape)
        if not self.size:
            raise BadInput(", ".join(self._shapes), "the batch is empty")
        for key in self._shapes.keys() & self._values.keys() if self.shape else ():
            self._values[key] = self._flatten(key, self._values[key])
        for _, fields in self._loads if self.shape else ():  # for loads
            fields |= {key: self._flatten("", x) for key, x in fields.items() if x.ndim}

    def entries(self) -> int:  # for arrays
        """Roughly how long the arrays of one design are."""
        return 1 + sum(abs(value) for value in self._values.values() if type(value) is int)

    def block(self, part: slice) -> tuple[_Run, list[Array]]:
        """The run and the arguments of the steps for some of the designs."""
        run, values = _Run(single=self.size == 1), self._cut(self._values, part)
        run.lengths = self._lengths  # for lists
        run.absent = self.absent  # for options
        run.kinds = self._kinds  # for loads
        run.given_loads = [(kind, self._cut(x, part)) for kind, x in self._loads]  # for loads
        for key, spec in self._inputs.items():
            if spec.integer:  # for integers
                continue
            if key in self.absent:  # for options
                continue
            if spec.rows:  # for rows
                values[key] = _known_rows(run, key, values[key], spec.rows, self._strangers[key])
                continue
            values[key] = _checked(run, key, spec, values[key])
        for number, (_, fields) in enumerate(run.given_loads, start=1):  # for loads
            for key, value in fields.items():
                _checked(run, f"loads[{number}].{key}", _ANY_NUMBER, value)
        return run, list(values.values())

    def _cut(self, values: dict[str, Array], part: slice) -> dict[str, Array]:
        arrays = ((k, x) for k, x in values.items() if type(x) is np.ndarray) if self.shape else ()
        return values | {key: x[..., part] for key, x in arrays if x.shape[-1] == self.size}

    def _flatten(self, key: str, value: Array) -> Array:
        if type(value) is int:  # for integers
            return value
        if key and self._inputs[key].listed:  # for lists
            rows = value.shape[-1]
            return np.broadcast_to(value, (*self.shape, rows)).reshape(self.size, rows).T
        return np.broadcast_to(value, self.shape).reshape(-1)

    def _number(self, key: str, given: Any) -> Array:
        try:
            return np.float64(given) if type(given) is float else _real_numbers(given)
        except ValueError as error:
            raise BadInput(key, str(error)) from None

    def _batched(self, key: str, given: Any) -> Array:
        value = self._number(key, given)
        if value.ndim:
            self._shapes[key] = value.shape
        return value

    def _list(self, key: str, given: Any) -> Array:  # for lists
        """One value, or one for each index."""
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

    def _whole(self, key: str, spec: _Input, given: Any) -> int:  # for integers
        if given is None and spec.lends:  # for followers
            return 0
        if given is None and spec.length_of:  # for lists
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

    def _read_loads(self, loads: Any) -> list[tuple[str, dict[str, Array]]]:  # for loads
        try:
            tables = [dict(load) for load in loads]
        except (TypeError, ValueError):
            raise BadInput("loads", "give a list of dictionaries, each with its kind") from None
        return [self._load(number, load) for number, load in enumerate(tables, start=1)]

    def _load(self, number: int, load: Any) -> tuple[str, dict[str, Array]]:  # for loads
        name, kind = f"loads[{number}]", str(load.get("kind"))
        if kind not in self._kinds:
            raise BadInput(f"{name}.kind", f"must be one of: {', '.join(self._kinds)}")
        spec = self._kinds[kind]
        for key in self.absent.intersection(spec.needs):  # for options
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
