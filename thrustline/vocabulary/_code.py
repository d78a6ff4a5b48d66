"""Reading a derivation's own code: its instructions, where they stand, and its bare text."""

import dis
import re
from collections.abc import Iterable
from functools import lru_cache
from types import CodeType

Span = tuple[tuple[int, int], tuple[int, int]]  # from a line and column to another


@lru_cache(maxsize=256)
def _spans(code: CodeType) -> list[Span]:
    return [((a or 0, c or 0), (b or 0, d or 0)) for a, b, c, d in code.co_positions()]


def span_at(code: CodeType, offset: int) -> Span:
    return _spans(code)[offset // 2]


@lru_cache(maxsize=64)
def instructions_of(code: CodeType) -> list[tuple[dis.Instruction, Span]]:
    return [(x, span_at(code, x.offset)) for x in dis.get_instructions(code)]


def without_prose(lines: Iterable[str]) -> str:
    """Source text less its comments and its strings of one line."""
    return re.sub(r"\"[^\"\n]*\"|'[^'\n]*'|#.*", "", "".join(lines))
