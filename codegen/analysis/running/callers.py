"""Telling the user's frames from those of libraries, and what a frame is in the middle of.

It goes by compiled code, since a function of the host program may have no text.
"""

import dis
from bisect import bisect_right
from functools import lru_cache
from pathlib import Path
from types import FrameType

from thrustline._base.readings import is_installed
from thrustline.vocabulary._code import instructions_of

_NAMING = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_DEREF", "LOAD_FAST", "LOAD_ATTR", "LOAD_METHOD")
_COMPREHENSIONS = ("<listcomp>", "<genexpr>")


def is_users(frame: FrameType) -> bool:
    """Whether it runs neither Thrustline nor an installed library."""
    ours = str(frame.f_globals.get("__name__")).startswith("thrustline.")
    return not ours and not _is_library(frame.f_code.co_filename)


def operation(frame: FrameType) -> dis.Instruction:
    return instructions_of(frame.f_code)[_place(frame)][0]


def receiver(frame: FrameType) -> str:
    """The name of the function that gets the value now being computed, if it is an argument."""
    instructions, place = instructions_of(frame.f_code), _place(frame)
    inner, later = instructions[place][1], instructions[place + 1 :]
    following = next(its for its, _ in later if its.opname not in ("TO_BOOL", "EXTENDED_ARG"))
    if "JUMP" in following.opname and "_IF_" in following.opname:
        return ""  # Python itself decides on it
    for call, (start, end) in later:
        if call.opname.startswith("CALL") and start < inner[0] and inner[1] <= end:
            there = (its for its, span in reversed(instructions[:place]) if span[0] == start)
            return next((str(its.argval) for its in there if its.opname.startswith(_NAMING)), "")
    inside = frame.f_code.co_name in _COMPREHENSIONS
    return receiver(frame.f_back) if inside and frame.f_back else ""


def _place(frame: FrameType) -> int:
    instructions = instructions_of(frame.f_code)
    return bisect_right(instructions, frame.f_lasti, key=lambda its: its[0].offset) - 1


@lru_cache(maxsize=1024)
def _is_library(file: str) -> bool:
    return file.startswith(("<frozen", "<lambdify")) or is_installed(Path(file))
