"""Checking the arguments that several public functions take."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from thrustline._base.errors import InputError
from thrustline._base.units.numbers import quoted
from thrustline._files.cases.dictionary import copied

if TYPE_CHECKING:
    from thrustline.codegen.document.options import Options


def by_name(argument: str, given: Mapping[str, Any] | None) -> dict[str, Any]:
    try:
        entries = {} if given is None else dict(given)
    except (TypeError, ValueError):
        raise InputError(f"{argument}: give a dictionary by name, not {quoted(given)}") from None
    return copied(entries)


def file_to_write(path: object) -> Path:
    return _path(path, "give the path of the file to write")


def document_options(
    paper: str, engine: str, template: object, language: object, decimal: str
) -> "Options":
    from thrustline.codegen.document.options import Options

    file = None if template is None else _path(template, "template: give the path of a file")
    words = _path(language, "language: give en, de or the path of a catalogue")
    return Options(str(paper), engine, file, str(words), str(decimal))


def _path(given: object, advice: str) -> Path:
    if not isinstance(given, str | PathLike) or "\0" in str(given):
        raise InputError(f"{advice}, not {quoted(given)}")
    return Path(given)
