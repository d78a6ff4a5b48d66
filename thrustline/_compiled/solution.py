"""What C gives, made to read like the `Solution` of a NumPy module."""

from collections.abc import Callable, Iterator
from ctypes import string_at
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from thrustline._base.kernels.array import Array
from thrustline._base.kernels.notice import Notice, Solution

from .interface import NOTICE, Message

_BLOCK = 12_000  # designs in a run, so that the notices of one are found fast

Messages = Callable[[int], Any]  # the library's `message_at`


class Run(NamedTuple):
    notices: list[tuple[Array, Notice]]
    length: float | None


class Raised(NamedTuple):
    """One message, with the designs that raised it and a row of values for each, or for all."""

    message: int
    load: int
    key: int  # the address of its text
    designs: Array
    values: Array


def condensed(records: Array, status: Array, messages: Messages) -> list[Raised]:
    """Of a batch: a solved design's warnings, and the first cause of a failure."""
    # The records are wide, so each column is gathered once.
    designs, numbers = records["design"].copy(), records["message"].copy()
    kept = np.arange(len(records))
    if status[designs[0] : designs[-1] + 1].any():
        its = records["status"]
        kept = np.flatnonzero(its == status[designs])
        kept = kept[(its[kept] == 0) | (np.diff(designs[kept], prepend=-1) != 0)]
    found = []
    while len(kept):
        first = records[kept[0]]
        same = numbers[kept] == first["message"]
        if first["load"]:
            same &= (records["load"][kept] == first["load"]) & (
                records["key"][kept] == first["key"]
            )
        message, own, kept = int(first["message"]), kept[same], kept[~same]
        count = messages(message).contents.count
        values = records["values"][own if count else own[:1], :count]
        values = values[:1].copy() if (values == values[0]).all() else values
        found.append(Raised(message, int(first["load"]), int(first["key"]), designs[own], values))
    return found


class CompiledSolution(Solution):
    """Notices are put in words only when they are read."""

    def __init__(
        self,
        results: dict[str, Array],
        status: Array,
        raised: bytes | list[Raised],  # of one design, the records as they came
        length: float,
        messages: Messages,
    ) -> None:
        self.results, self.status = results, status
        self._raised, self._length, self._messages = raised, length, messages

    @cached_property
    def _shape(self) -> tuple[int, ...]:  # type: ignore[override]
        return np.shape(self.status)

    @cached_property
    def _starts(self) -> list[int]:  # type: ignore[override]
        return [*range(0, getattr(self.status, "size", 1), _BLOCK)]

    @cached_property
    def _runs(self) -> list[Run]:  # type: ignore[override]
        length = self._length if self._length == self._length else None
        return [
            Run([*self._in_block(start)] if self._raised else [], length) for start in self._starts
        ]

    def _in_block(self, start: int) -> Iterator[tuple[Array, Notice]]:
        if isinstance(self._raised, bytes):
            for _, _, *which, row in np.frombuffer(self._raised, NOTICE).tolist():
                yield np.ones(1, dtype=bool), self._notice(tuple(which), row[:, None])
            return
        size = min(self.status.size - start, _BLOCK)
        found: dict[tuple[int, ...], tuple[Array, Array]] = {}
        for its in self._raised:
            if its.designs[0] < start + size and its.designs[-1] >= start:
                own = slice(*its.designs.searchsorted([start, start + size]))
                blank = np.zeros(size, dtype=bool), np.zeros((its.values.shape[1], size))
                where, values = found.setdefault(its[:3], blank)
                where[its.designs[own] - start] = True
                values.T[its.designs[own] - start] = its.values[own if len(its.values) > 1 else 0]
        # Warnings are numbered in the order of the steps.
        for which, (where, values) in sorted(found.items()):
            if where.any():
                yield where, self._notice(which, values)

    def _notice(self, which: tuple[int, ...], values: Array) -> Notice:
        number, load, key = which
        its: Message = self._messages(number).contents
        shown = {
            its.names[n].decode(): (values[n], its.units[n].decode()) for n in range(its.count)
        }
        name = string_at(key).decode() if key else ""
        return Notice(
            its.status, f"loads[{load}].{name}" if load else name, its.text.decode(), shown
        )
