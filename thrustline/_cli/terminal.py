"""Writing to standard output and error, whatever they are connected to."""

import codecs
import io
import json
import os
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

import typer

from thrustline._base.errors import InputError
from thrustline._base.typed_text import printable

_IN_ASCII = {"·": "*", "×": "x", "°": "deg", "−": "-", "–": "-", "µ": "u", "⁻": "^-"}


def prepare_streams() -> None:
    """Spell out what the terminal's encoding lacks, instead of failing on it."""
    codecs.register_error("thrustline.spell", _spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="thrustline.spell")


def say(text: str) -> None:
    """Print to standard output. No character in `text` is markup."""
    _write(sys.stdout, printable(text) + "\n")


def say_file(text: str) -> None:
    """Print the text of a file, as UTF-8 where it is redirected to one."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors)
    say(text.removesuffix("\n"))


def say_json(data: Any) -> None:
    """Print JSON, in which NumPy's arrays and numbers may stand."""
    say(json.dumps(data, default=lambda value: value.tolist(), allow_nan=False))


def complain(level: str, text: str) -> None:
    """Print an "error" or a "warning" to standard error."""
    indented = printable(text).replace("\n", "\n" + " " * (len(level) + 2))
    _write(sys.stderr, f"{level}: {indented}\n")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        complain("warning", warning)


def fail_on(errors: Sequence[str]) -> None:
    """End the command with status 1 if there are any."""
    if errors:
        complain("error", "\n".join(errors))
        raise typer.Exit(1)


def table(rows: Iterable[Sequence[str]], align: str) -> str:
    """Rows in columns, each aligned by its "<" or ">". Nothing is ever cut to fit a terminal."""
    cells = list(rows)
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            f"{cell:{side}{width}}"
            for cell, side, width in zip(row, align, widths, strict=True)
            if width
        ).rstrip()
        for row in cells
    )


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        # What is still buffered must not fail again when Python exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        # A reader that has seen enough, such as `head`, changes neither the work nor its status.
        closed = isinstance(error, BrokenPipeError) or (os.name == "nt" and error.errno == 22)
        if not closed and stream is sys.stdout:
            raise InputError(f"cannot write to standard output: {error.strerror}") from None


def _spelled(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _IN_ASCII.get(character) or plain or "?", error.start + 1
