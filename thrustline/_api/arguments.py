"""Checking the arguments that several public functions take."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from thrustline._base.errors import InputError
from thrustline._base.units.numbers import quoted
from thrustline._files.cases.dictionary import copied


def by_name(argument: str, given: Mapping[str, Any] | None) -> dict[str, Any]:
    try:
        entries = {} if given is None else dict(given)
    except (TypeError, ValueError):
        raise InputError(f"{argument}: give a dictionary by name, not {quoted(given)}") from None
    return copied(entries)


def file_to_write(path: object) -> Path:
    if not isinstance(path, str | PathLike) or "\0" in str(path):
        raise InputError(f"give the path of the file to write, not {quoted(path)}")
    return Path(path)
