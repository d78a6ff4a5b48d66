"""Showing C an input that is more than one number: a list, a batch, or the name of a row."""

import struct
from typing import Any

import numpy as np

from thrustline._base.kernels.array import Array
from thrustline._base.kernels.names import _place_of
from thrustline._base.kernels.reals import _real_numbers
from thrustline._base.spec import SHARES, InputSpec, Spec

from . import interface

# What a wrong call runs into here.
DECLINED = (ValueError, TypeError, LookupError, AttributeError, OverflowError, struct.error)
_FLOAT = np.dtype(np.float64)


class Argument:
    """The rules are those of `_Batch` in a NumPy module. `array` keeps alive what C reads."""

    def __init__(self, row: interface.Input, name: str, its: InputSpec, spec: Spec) -> None:
        def is_counted(key: str) -> bool:
            return key == SHARES or any(x.used and x.length_of == key for x in spec.inputs.values())

        self._row, self._spec, self._counted = row, its, bool(its.per) and is_counted(name)
        self._special = bool(its.rows or its.integer or its.per or not its.used)
        # C gives a follower the lender's values as they are read here.
        self._ambiguous = any(
            x.same_as == name and (bool(x.per), is_counted(key)) != (bool(its.per), self._counted)
            for key, x in spec.inputs.items()
        )
        self.sizes, self.size = bool(its.integer or its.per), 0.0
        self.array: Array = None
        self.shape: tuple[int, ...] = ()
        self._entries = 1

    def take(self, given: Any) -> bool:
        """Point C at the first design's values. Returns whether they make a batch."""
        its, row = self._spec, self._row
        if type(given) is np.ndarray and given.dtype is _FLOAT and given.ndim < 30:
            array = given
        else:
            array = given if its.rows or not its.used else np.asarray(_real_numbers(given))
        if not self._special:
            self.shape = array.shape
        elif not its.used:
            self.shape, array = np.shape(given), np.zeros(())
        elif its.rows:
            array = _rows(given, its.rows)
            self.shape = array.shape
        elif its.integer:
            self.size = array.item(0)
            if (array != self.size).any():
                raise ValueError
            self.shape, array = array.shape, np.array(self.size)
        elif array.ndim == 1 and not (self._counted or isinstance(given, list | tuple)):
            self.shape, self.size = array.shape, -len(array)
            row.length, self._entries = self.size, 1
        else:
            self.shape, self._entries = array.shape[:-1], array.shape[-1] if array.ndim else 1
            row.length = self.size = self._entries if self._entries > 1 or array.ndim == 1 else 0
        if not array.size or (self._ambiguous and array.ndim):
            raise ValueError
        if not array.flags.carray:
            # Along an axis that was broadcast, one value stands for all.
            kept = tuple(slice(None if step else 1) for step in array.strides[: len(self.shape)])
            array = np.array(array[kept], order="C")
        self.array = array
        row.values, row.stride = interface.address_of(array), 0
        return bool(self.shape)

    def spread(self, batch: tuple[int, ...]) -> int:
        """Over the batch. Returns how many values of each design must be spelled out, in a grid."""
        array, entries = self.array, self._entries
        if array.size > entries:
            self._row.stride = entries
            own = array.shape[: len(self.shape)]
            if own != batch:
                self.array = [
                    np.broadcast_to(array.reshape(*own, entries), (*batch, entries)),
                    None,
                ]
                return entries
        return 0

    def goes_along(self, batch: tuple[int, ...]) -> bool:
        """Whether it is a rate that goes by the first axis alone, or a value by the second."""
        own = (batch[0], 1) if self._row.name.endswith(b"_") else (1, batch[1])
        return self.shape == own and self.array.size in (self._entries, self._entries * max(own))

    def spell_out(self, first: int, designs: int) -> None:
        if type(self.array) is list:
            start = first * self._entries
            part = self.array[1] = self.array[0].flat[start : start + designs * self._entries]
            self._row.values = part.ctypes.data - 8 * start  # C counts from the batch's start


def batch_shape(varied: list[Argument]) -> tuple[int, ...]:
    shapes = {its.shape for its in varied}
    shape = np.broadcast_shapes(*shapes) if len(shapes) > 1 else varied[0].shape
    if 0 in shape:
        raise ValueError
    return shape


def _rows(given: Any, names: list[str]) -> Array:
    typed = np.asarray(given, dtype=object)
    texts = list(map(str, typed.flat))
    places = {text: _place_of(text, names) for text in set(texts)}
    if not all(places.values()):
        raise ValueError
    return np.array([places[text] for text in texts], dtype=float).reshape(typed.shape)
