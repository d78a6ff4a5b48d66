"""Putting an author's words into code so that they stay words."""

import re
import textwrap

LINE_LENGTH = 100
_STRING_WIDTH = 72


def one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def comment(text: str) -> str:
    # Linters and formatters obey comments that hold their names.
    directive = re.compile(r"\b(fmt|ruff|type|mypy|isort|yapf):|noqa", re.IGNORECASE)
    words = directive.sub(lambda found: f"{found[0][:-1]} {found[0][-1]}", one_line(text))
    return f"# {words}" if words else ""


def wrap_comments(lines: list[str]) -> list[str]:
    """The formatter breaks long code, but leaves comments as they are."""
    wrapped = []
    for line in lines:
        margin, mark, words = line.partition("# ")
        if mark and margin.isspace():
            width = LINE_LENGTH - len(margin + mark)
            wrapped += [
                margin + mark + x for x in textwrap.wrap(words, width, break_on_hyphens=False)
            ]
        else:
            wrapped.append(line)
    return wrapped


def in_docstring(text: str) -> str:
    return one_line(text).replace("\\", "\\\\").replace('"', '\\"')


def string(text: str) -> str:
    """A literal, in several pieces if it is long."""
    pieces = textwrap.wrap(one_line(text), _STRING_WIDTH, drop_whitespace=False)
    return " ".join(map(repr, pieces or [""]))


def indent(lines: list[str]) -> list[str]:
    return [f"    {line}" if line else line for line in lines]
