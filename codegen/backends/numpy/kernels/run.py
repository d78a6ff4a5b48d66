"""One pass over a block of designs: what its steps can ask for, and what they report."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from thrustline._base.kernels.array import Array
from thrustline._base.kernels.notice import BadInput, Notice
from thrustline._base.kernels.rounding import _below


class _Load(NamedTuple):
    """The keys of a kind of load with their roles and defaults, and the inputs it needs."""

    keys: Mapping[str, str]
    defaults: Mapping[str, float] = {}
    needs: tuple[str, ...] = ()


# Positions that came through a change of units may miss the end of the span by this share.
_END_TOLERANCE = 1e-9


class _Run:
    """What the steps know of a block of designs, and the notices that they raise."""

    kinds: Mapping[str, _Load]  # for loads
    given_loads: list[tuple[str, dict[str, Array]]]  # for loads
    wanted: frozenset[str]  # for requests
    further: bool  # for requests
    lengths: Mapping[str, int]  # for lists
    absent: set[str]  # for options
    length: Array = None  # for loads

    def __init__(self, single: bool) -> None:
        self.single = single
        self.undecided: list[Array] = []  # for checks
        self.notices: list[tuple[Array, Notice]] = []
        self.suspects: list[tuple[Array, Notice]] = []  # for tables

    def wants(self, *results: str) -> bool:  # for requests
        return not self.wanted.isdisjoint(results)

    def has(self, *inputs: str) -> bool:  # for options
        return self.absent.isdisjoint(inputs)

    def expect(self, valid: Array) -> None:  # for checks
        """Note the designs not proven valid. NaN can keep one from being refused, too."""
        if _anywhere(~valid):
            self.undecided.append(~valid)

    def reject(self, where: Array, key: str, text: str, /, **values: Array) -> None:
        self._note(where, 2, key, text, values)

    def refuse(self, where: Array, text: str, /, **values: Array) -> None:
        self._note(where, 1, "", text, values)

    def warn(self, where: Array, text: str, /, **values: Array) -> None:  # for warnings
        self._note(where, 0, "", text, values)

    def suspect(self, where: Array, text: str, /, **values: Array) -> None:  # for tables
        """Note why a value is NaN, which does no harm in a branch that is not taken."""
        if _anywhere(where):
            self._note(where, 1, "", text, values)
            self.suspects.append(self.notices.pop())

    def blame(self, where: Array) -> None:  # for tables
        for designs, notice in self.suspects:
            self._note(where & designs, 1, "", notice.text, notice.values)

    def per_index(self, key: str, values: Array, size: int, per: str) -> Array:  # for lists
        """A list input with one row for each value of its index."""
        given = self.lengths.get(key, size)
        if given == -size and size > 1:
            raise BadInput(
                key,
                f"{size} values could be one per {per} or one per design. Give a list for one "
                f"per {per}, or an array of shape ({size}, 1) for one per design",
            )
        if given >= 0 and given != size:
            raise BadInput(key, f"give one value, or one per {per}: {size} in all, not {given}")
        return values if len(values) == size else values.repeat(size, axis=0)

    def loads(self, kind: str, length: Array = None) -> list[tuple[Array, ...]]:  # for loads
        """The loads of one kind, each as the tuple of its keys, checked against `length`."""
        if length is not None:
            self.length = length
        return [
            self._placed(f"loads[{number}]", self.kinds[kind], values, length)
            for number, (its_kind, values) in enumerate(self.given_loads, start=1)
            if its_kind == kind
        ]

    def _placed(  # for loads
        self, name: str, kind: _Load, values: Mapping[str, Array], length: Array
    ) -> tuple[Array, ...]:
        placed, start = [], None
        for key, role in kind.keys.items():
            value = values.get(key)
            if value is None:
                value = length if role == "end" else np.float64(0)
            elif role in ("position", "start", "end"):
                outside = (value < 0) | (value > length)
                if _anywhere(outside):
                    self.reject(
                        abs(value - length / 2) > length * (0.5 + _END_TOLERANCE),
                        f"{name}.{key}",
                        "{at} is off the structure, which runs from 0 to {length}",
                        at=(value, "m"),
                        length=(length, "m"),
                    )
                    value = np.clip(value, 0, length)
            if role == "start":
                start = value
            elif role == "end" and start is not None:
                text = "the load ends at {end}, before it starts at {start}"
                backwards = _below(value, start)
                self.reject(backwards, f"{name}.{key}", text, end=(value, "m"), start=(start, "m"))
            placed.append(value)
        return tuple(placed)

    def _note(self, where: Array, status: int, key: str, text: str, values: Array) -> None:
        if _anywhere(where):
            where = np.atleast_1d(where)
            designs = where.reshape(-1, where.shape[-1]).any(axis=0)
            self.notices.append((designs, Notice(status, key, text, values)))


def _anywhere(flags: Array) -> bool:
    return bool(np.count_nonzero(flags) if type(flags) is np.ndarray else flags)
