"""Telling the user's frames from those of libraries, and what a frame is in the middle of.

It goes by compiled code, since a function of the host program may have no text.
"""

import dis
from bisect import bisect_right
from functools import lru_cache
from pathlib import Path
from types import CodeType, FrameType

from thrustline._base.readings import is_installed

_NAMING = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_DEREF", "LOAD_FAST", "LOAD_ATTR", "LOAD_METHOD")
_COMPREHENSIONS = ("<listcomp>", "<genexpr>")
_Span = tuple[tuple[int, int], tuple[int, int]]


def is_users(frame: FrameType) -> bool:
    """Whether it runs neither Thrustline nor an installed library."""
    ours = str(frame.f_globals.get("__name__")).startswith("thrustline.")
    return not ours and not _is_library(frame.f_code.co_filename)


def operation(frame: FrameType) -> dis.Instruction:
    return _instructions(frame.f_code)[_place(frame)]


def receiver(frame: FrameType) -> str:
    """The name of the function that gets the value now being computed, if it is an argument."""
    instructions, place = _instructions(frame.f_code), _place(frame)
    inner, later = _span(instructions[place]), instructions[place + 1 :]
    following = next(its for its in later if its.opname not in ("TO_BOOL", "EXTENDED_ARG"))
    if "JUMP" in following.opname and "_IF_" in following.opname:
        return ""  # Python itself decides on it
    for call in later:
        start, end = _span(call)
        if call.opname.startswith("CALL") and start < inner[0] and inner[1] <= end:
            named = (its for its in instructions[:place] if its.opname.startswith(_NAMING))
            return next((str(x.argval) for x in reversed([*named]) if _span(x)[0] == start), "")
    inside = frame.f_code.co_name in _COMPREHENSIONS
    return receiver(frame.f_back) if inside and frame.f_back else ""


def _place(frame: FrameType) -> int:
    instructions = _instructions(frame.f_code)
    return bisect_right(instructions, frame.f_lasti, key=lambda its: its.offset) - 1


def _span(instruction: dis.Instruction) -> _Span:
    line, end_line, column, end_column = (x or 0 for x in instruction.positions or (0, 0, 0, 0))
    return (line, column), (end_line, end_column)


@lru_cache(maxsize=64)
def _instructions(code: CodeType) -> list[dis.Instruction]:
    return list(dis.get_instructions(code))


@lru_cache(maxsize=1024)
def _is_library(file: str) -> bool:
    return file.startswith(("<frozen", "<lambdify")) or is_installed(Path(file))
