"""One pass over a block of designs: what its steps can ask for, and what they report."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .rounding import _below


class BadInput(ValueError):
    """An input that no design of the batch can use. `key` names it and `cause` says why."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(f"{key}: {cause}")
        self.key, self.cause = key, cause

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        return type(self), (self.key, self.cause)


class Notice(NamedTuple):
    """Bad input (status 2, in `key`), no valid solution (1) or a warning (0).

    Each `{name}` in `text` stands for `values[name]`, a number with its SI unit.
    """

    status: int
    key: str
    text: str
    values: Mapping[str, tuple[Array, str]]

    def __str__(self) -> str:
        shown = {
            name: f"{value:.6g} {unit}".removesuffix(" 1")
            for name, (value, unit) in self.values.items()
        }
        return (f"{self.key}: " if self.key else "") + self.text.format_map(shown)


class _Load(NamedTuple):
    """The keys of a kind of load with their roles and defaults, and the inputs it needs."""

    keys: Mapping[str, str]
    defaults: Mapping[str, float] = {}
    needs: tuple[str, ...] = ()


# Positions that came through a change of units may miss the end of the span by this share.
_END_TOLERANCE = 1e-9


class _Run:
    """Hands the loads of a block to the steps, and collects the notices that they raise."""

    def __init__(
        self,
        kinds: Mapping[str, _Load],
        loads: list[tuple[str, dict[str, Array]]],
        wanted: frozenset[str],
        lengths: Mapping[str, int],
        absent: set[str],
        single: bool,
    ) -> None:
        self._kinds, self._loads, self._wanted, self._lengths = kinds, loads, wanted, lengths
        self._absent, self.single, self.further = absent, single, False
        self.undecided: list[Array] = []
        self.length: Array = None
        self.notices: list[tuple[Array, Notice]] = []

    def wants(self, *results: str) -> bool:
        return not self._wanted.isdisjoint(results)

    def has(self, *inputs: str) -> bool:
        return self._absent.isdisjoint(inputs)

    def expect(self, valid: Array) -> None:
        """Note the designs not proven valid. NaN can keep one from being refused, too."""
        if _anywhere(~valid):
            self.undecided.append(~valid)

    def reject(self, where: Array, key: str, text: str, /, **values: tuple[Array, str]) -> None:
        self._note(where, 2, key, text, values)

    def refuse(self, where: Array, text: str, /, **values: tuple[Array, str]) -> None:
        self._note(where, 1, "", text, values)

    def warn(self, where: Array, text: str, /, **values: tuple[Array, str]) -> None:
        self._note(where, 0, "", text, values)

    def per_index(self, key: str, values: Array, size: int, per: str) -> Array:
        """A list input with one row for each value of its index."""
        given = self._lengths.get(key, size)
        if given == -size and size > 1:
            raise BadInput(
                key,
                f"{size} values could be one per {per} or one per design. Give a list for one "
                f"per {per}, or an array of shape ({size}, 1) for one per design",
            )
        if given >= 0 and given != size:
            raise BadInput(key, f"give one value, or one per {per}: {size} in all, not {given}")
        return values if len(values) == size else values.repeat(size, axis=0)

    def loads(self, kind: str, length: Array = None) -> list[tuple[Array, ...]]:
        """The loads of one kind, each as the tuple of its keys, checked against `length`."""
        if length is not None:
            self.length = length
        return [
            self._placed(f"loads[{number}]", self._kinds[kind], values, length)
            for number, (its_kind, values) in enumerate(self._loads, start=1)
            if its_kind == kind
        ]

    def _placed(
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

    def _note(
        self, where: Array, status: int, key: str, text: str, values: Mapping[str, Array]
    ) -> None:
        if _anywhere(where):
            where = np.atleast_1d(where)
            designs = where.reshape(-1, where.shape[-1]).any(axis=0)
            self.notices.append((designs, Notice(status, key, text, values)))


def _anywhere(flags: Array) -> bool:
    return bool(np.count_nonzero(flags) if type(flags) is np.ndarray else flags)
