"""Collecting what is wrong with a file, to report it all at once."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from thrustline._base.errors import InputError
from thrustline._base.typed_text import one_of, printable
from thrustline._base.units.numbers import quoted

# Stands for a value whose line could not be read, and has been reported as such.
UNREAD = "\0unread"
NO_FILE = "case"  # what messages call a case that has none
_MOST_SHOWN = 50


class Mistakes:
    """The errors and warnings of one file, each under its key."""

    def __init__(self, path: Path | None) -> None:
        self.path = path or NO_FILE
        self.errors: list[str] = []
        self.warnings: list[str] = []

    def add(self, key: str, cause: str) -> None:
        if repr(UNREAD)[1:-1] not in cause:
            self.errors.append(f"{key}: {cause}" if key else cause)

    def warn(self, key: str, text: str) -> None:
        if text:
            self.warnings.append(f"{key}: {text}")

    @contextmanager
    def at(self, key: str) -> Iterator[None]:
        """Note an InputError from the block under `key`, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.add(key, str(error))

    def table(self, key: str, given: object) -> Mapping[str, Any]:
        if isinstance(given, Mapping):
            return given
        self.add(key, f"must be a table of names and values, not {quoted(given)}")
        return {}

    def known(self, key: str, given: object, names: Iterable[str], noun: str) -> dict[str, Any]:
        """The entries of a table under the known names that they mean."""
        entries: dict[str, Any] = {}
        names = list(names)
        for typed, value in self.table(key, given).items():
            with self.at(f"{key}.{typed}".lstrip(".")[:100]):
                name = one_of(str(typed), names, noun)
                if name in entries:
                    raise InputError(f"{name} is given twice")
                entries[name] = value
        return entries

    def error(self) -> InputError:
        errors = list(dict.fromkeys(self.errors))
        lines = errors[:_MOST_SHOWN]
        if len(errors) > _MOST_SHOWN:
            lines.append(f"and {len(errors) - _MOST_SHOWN} more mistakes")
        return InputError(printable("\n".join(f"{self.path}: {line}" for line in lines)))

    def raise_any(self) -> None:
        if self.errors:
            raise self.error()
