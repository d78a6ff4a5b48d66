"""A language as a file: each of our English sentences with its translation.

It is TOML, as case files are, so it needs no further library and no compiling.
"""

import json
import re
import tomllib
from pathlib import Path

from thrustline._base.errors import InputError
from thrustline._base.text import suggest
from thrustline._base.typed_text import encoding_of, read_bytes

from .language import PLACEHOLDER, Voice

_FOLDER = Path(__file__).with_name("languages")
_COMPLETE = _FOLDER / "de.toml"  # a test holds that it has the sentences of the code, and no others
_LARGEST = 10**6
_BLANK = """\
# A language for Thrustline's documents. Use it with --language FILE.
# Keep each {placeholder}, in any order. What you leave empty is printed in English.

language = ""  # its code, as "fr" or "de-CH"

[sentences]
"""


def file_of(language: str) -> Path | None:
    """The catalogue of a built-in language, or the user's own. English needs none."""
    known = {file.stem: file for file in sorted(_FOLDER.glob("*.toml"))}
    if language == "en" or language in known:
        return known.get(language)
    if not language.lower().endswith(".toml"):
        choices = ", ".join(["en", *known])
        raise InputError(f"language: {language!r} is not one of: {choices}, or a .toml catalogue")
    return Path(language)


def voice_of(language: str, comma: bool) -> Voice:
    if not (file := file_of(language)):
        return Voice(comma=comma)
    tag, sentences = _read(file)
    return Voice(tag, sentences, comma)


def doubts(language: str, used: Voice) -> list[str]:
    """The warnings on a catalogue, once a document has been made with it."""
    unknown = [*(used.sentences or {}).keys() - _read(_COMPLETE)[1]] if used.sentences else []
    found = (
        (list(used.missing), "sentences without a translation are in English"),
        (sorted(unknown), "entries that match no sentence of this version are not used"),
    )
    return [
        f"{language}: {cause}: {_quoted(keys[0])}" + f" and {len(keys) - 1} more" * bool(keys[1:])
        for keys, cause in found
        if keys
    ]


def blank_catalogue() -> str:
    return _BLANK + "".join(f'{_quoted(key)} = ""\n' for key in _read(_COMPLETE)[1])


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _read(file: Path) -> tuple[str, dict[str, str]]:
    data = read_bytes(file, _LARGEST)
    if (encoding := encoding_of([data])) == "cp1252":  # a guess, which fits few languages
        raise InputError(f"{file}: this is not UTF-8. Save it as that")
    try:
        content = tomllib.loads(re.sub(r"\r\n?", "\n", data.decode(encoding)))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: this is not valid TOML: {error}") from None
    tag, entries = content.pop("language", None), content.pop("sentences", None)
    if content:
        cause = "a catalogue holds `language`, and its entries under [sentences]"
        raise InputError(f"{file}: {_quoted(next(iter(content)))}: {cause}")
    if not isinstance(tag, str) or not re.fullmatch("[a-z]{2,3}(-[A-Za-z0-9]{2,8})*", tag):
        raise InputError(f'{file}: language: give its code, as "fr" or "de-CH"')
    if not isinstance(entries, dict):
        raise InputError(f"{file}: the table [sentences] is missing")
    for key, text in entries.items():
        if cause := _fault(key, text):
            raise InputError(f"{file}: {_quoted(key)}: {cause}")
    return tag, {key: text.strip() for key, text in entries.items() if text.strip()}


def _fault(key: str, text: object) -> str:
    if not isinstance(text, str):
        return "give the English sentence and its translation, each in quotes"
    wanted, given = PLACEHOLDER.findall(key), PLACEHOLDER.findall(text)
    if unknown := [name for name in given if name not in wanted]:
        return f"{{{unknown[0]}}} is not one of its placeholders. {suggest(unknown[0], wanted)}"
    if text.strip() and (lacking := [name for name in wanted if name not in given]):
        return f"the translation lacks {{{lacking[0]}}}"
    return ""
