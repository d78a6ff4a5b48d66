"""Putting an author's words into code so that they stay words."""

import json
import re
import textwrap

from thrustline._base.text import one_line

LINE_LENGTH = 100
_STRING_WIDTH = 24


def comment(text: str) -> str:
    # Linters and formatters obey comments that hold their names.
    directive = re.compile(r"\b(fmt|ruff|type|mypy|isort|yapf):|noqa", re.IGNORECASE)
    words = directive.sub(lambda found: f"{found[0][:-1]} {found[0][-1]}", one_line(text))
    return f"# {words}" if words else ""


def in_docstring(text: str) -> str:
    return one_line(text).replace("\\", "\\\\").replace('"', '\\"')


def string(text: str) -> str:
    """A literal, in several pieces if it is long."""
    pieces = textwrap.wrap(
        text, _STRING_WIDTH, drop_whitespace=False, replace_whitespace=False, expand_tabs=False
    )
    return " ".join(
        json.dumps(piece, ensure_ascii=not piece.isprintable()) for piece in pieces or [""]
    )
