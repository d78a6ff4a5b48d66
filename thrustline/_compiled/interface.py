"""The types of a generated C file's entry point, as `templates/solver.c.jinja` declares them."""

from ctypes import POINTER, Structure, addressof, c_char, c_char_p, c_double, c_void_p
from ctypes import c_longlong as Count
from typing import Any

import numpy as np

from thrustline._base.kernels.array import Array

DONE, BAD_INPUT, NO_MEMORY = range(3)


def address_of(array: Array) -> int:
    """Of one that is contiguous, writable and not empty. NumPy's own way is slower."""
    return addressof(c_char.from_buffer(array))


def _members(**types: type) -> list[tuple[str, Any]]:
    return list(types.items())


class Input(Structure):
    _fields_ = _members(name=c_char_p, values=c_void_p, stride=Count, length=Count, step=Count)


class Load(Structure):
    _fields_ = _members(kind=c_char_p, keys=POINTER(Input), key_count=Count)


class Result(Structure):
    _fields_ = _members(
        name=c_char_p, values=c_void_p, length=Count, stride=Count, step=Count, axes=Count,
        shape=Count * 4,
    )  # fmt: skip


class Problem(Structure):
    _fields_ = _members(
        inputs=POINTER(Input), input_count=Count, loads=POINTER(Load), load_count=Count,
        results=POINTER(Result), result_count=Count, status=c_void_p, flags=c_void_p,
    )  # fmt: skip


class Message(Structure):
    _fields_ = _members(
        status=Count, key=c_char_p, text=c_char_p, count=Count,
        names=POINTER(c_char_p), units=POINTER(c_char_p),
    )  # fmt: skip


class Report(Structure):
    _fields_ = _members(
        notices=c_void_p, room=Count, count=Count, length=c_double,
        key=c_char * 120, cause=c_char * 392,
    )  # fmt: skip


NOTICE = np.dtype(
    [
        *((name, np.int64) for name in ("design", "status", "message", "load")),
        ("key", np.uintp),
        ("values", np.float64, 16),
    ],
    align=True,
)
