"""From the bytes of a case file to its TOML tables."""

import re
import tomllib
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

from thrustline._base.typed_text import doubt_about, encoding_of, read_bytes
from thrustline._base.units.numbers import quoted

from .mistakes import UNREAD, Mistakes
from .quoting import MOST_KEY_PARTS, TYPESET, line_of_long_key, mended

LARGEST_FILE = 2 * 10**6
_MOST_REPAIRS = 200
_MOST_REREAD = 4 * 10**6  # characters, since each repair has the file parsed again


class _TypedFloat(float):
    """A number that keeps its digits where it stands for text, as revision 1.10 does."""

    def __init__(self, text: str) -> None:
        self._text = text

    def __repr__(self) -> str:
        return self._text


@dataclass(frozen=True)
class Document:
    """A parsed case file, and the lines that had to be left out of it."""

    path: Path | None
    folder: Path
    hash: str
    tables: dict[str, Any]
    errors: list[str]
    warnings: list[str]
    text: str = ""  # as strict TOML


def read_document(path: Path) -> Document:
    return parsed(read_bytes(path, LARGEST_FILE), path)


def parsed(data: bytes, path: Path) -> Document:
    """What a file at this path would say with these bytes."""
    mistakes = Mistakes(path)
    encoding = encoding_of([data])
    try:
        text = data.decode(encoding)
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        mistakes.add("", "this is not a text file in UTF-8, UTF-16 or code page 1252")
        raise mistakes.error()
    mistakes.warn(path.name, doubt_about(encoding, data))
    line_end = "\r\n" if "\r\n" in text else "\n"
    text = "\n".join(line.rstrip("\r") for line in text.split("\n"))
    text, doubts = mended(text.replace("\r", "\n"))
    for number, doubt in doubts:
        mistakes.warn(f"line {number}", doubt)
    if line := line_of_long_key(text):
        mistakes.add(f"line {line}", f"a key has more than {MOST_KEY_PARTS} dotted parts")
        raise mistakes.error()
    tables = _parse(lines := text.split("\n"), mistakes)
    digest, text = sha256(data).hexdigest()[:16], line_end.join(lines)
    return Document(
        path, path.absolute().parent, digest, tables, mistakes.errors, mistakes.warnings, text
    )


def _parse(lines: list[str], mistakes: Mistakes) -> dict[str, Any]:
    """Parse, stepping over each bad line of the form `key = value` to find what else is wrong."""
    for _ in range(min(_MOST_REPAIRS, 1 + _MOST_REREAD // (1 + sum(map(len, lines))))):
        try:
            return tomllib.loads("\n".join(lines) + "\n", parse_float=_TypedFloat)
        except tomllib.TOMLDecodeError as error:
            place = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error), re.DOTALL)
            if not place:
                mistakes.add("", f"not valid TOML: {error}")
                break
            cause, number = place[1], int(place[2])
        except (RecursionError, ValueError):
            mistakes.add("", "not valid TOML: a value is too long or too deeply nested")
            break
        line = lines[number - 1]
        if (plain := line.translate(TYPESET)) != line:
            lines[number - 1] = plain
            continue
        entry = re.fullmatch(r"\s*([\w-]+)\s*=\s*(.*)", line, re.ASCII)
        if re.match(r"""\s*+[\w.-]*+(?!\s*=)[^=\[{"'#]+=""", line, re.ASCII):
            cause = "a name with spaces, signs or accents goes in quotes"
        if not entry or entry[2].count("[") != entry[2].count("]"):
            mistakes.add(f"line {number}", f"not valid TOML: {cause}: {quoted(line.strip())}")
            break
        key, value = entry[1], entry[2].partition("#")[0].strip()
        twice = "overwrite" in cause
        mistakes.add(f"line {number}: {key}", "is given twice" if twice else _advice(value, cause))
        lines[number - 1] = "" if twice else f'{key} = "\\u0000{UNREAD[1:]}"'
    if not mistakes.errors:
        mistakes.add("", "not valid TOML: use plain quotation marks and spaces")
    raise mistakes.error()


def _advice(value: str, cause: str) -> str:
    if not value:
        return "has no value"
    if not re.search(r"""["'\[{]""", value):
        return f'put the value in quotes: "{value[:60]}"'
    return f"not valid TOML: {cause}"
