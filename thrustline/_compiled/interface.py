"""The types of a generated C file's entry point, as `templates/solver.c.jinja` declares them."""

from ctypes import POINTER, Structure, c_char, c_char_p, c_double, c_longlong, c_void_p

import numpy as np

DONE, BAD_INPUT, NO_MEMORY = range(3)


def _counts(*names: str) -> list[tuple[str, type[c_longlong]]]:
    return [(name, c_longlong) for name in names]


class Input(Structure):
    _fields_ = [("name", c_char_p), ("values", c_void_p), *_counts("stride", "length", "step")]


class Load(Structure):
    _fields_ = [("kind", c_char_p), ("keys", POINTER(Input)), *_counts("key_count")]


class Result(Structure):
    _fields_ = [
        ("name", c_char_p),
        ("values", c_void_p),
        *_counts("length", "stride", "step", "axes"),
        ("shape", c_longlong * 4),
    ]


class Problem(Structure):
    _fields_ = [
        *[("inputs", POINTER(Input)), *_counts("input_count")],
        *[("loads", POINTER(Load)), *_counts("load_count")],
        *[("results", POINTER(Result)), *_counts("result_count")],
        *[("status", c_void_p), ("flags", c_void_p)],
    ]


class Message(Structure):
    _fields_ = [
        *[*_counts("status"), ("key", c_char_p), ("text", c_char_p), *_counts("count")],
        *[("names", POINTER(c_char_p)), ("units", POINTER(c_char_p))],
    ]


class Report(Structure):
    _fields_ = [
        *[("notices", c_void_p), *_counts("room", "count"), ("length", c_double)],
        *[("key", c_char * 120), ("cause", c_char * 392)],
    ]


NOTICE = np.dtype(
    [
        *((name, np.int64) for name in ("design", "status", "message", "load")),
        ("key", np.uintp),
        ("values", np.float64, 16),
    ],
    align=True,
)
