"""Running text: strings, formulas and marked passages, and the colours that all output shares."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from .maths import Math, plain

Mark = Literal["strong", "quiet", "code", "good", "bad", "note", "inverse"]

COLOURS = {
    **{"ink": "1A1A1A", "quiet": "666666", "rule": "B4B4B4", "grid": "E4E4E4", "white": "FFFFFF"},
    **{"accent": "17457A", "good": "1B6B36", "bad": "B3261E", "note": "7A4E00"},
    **{"accenttint": "E6EDF6", "goodtint": "E3F2E6", "badtint": "FBE4E1", "notetint": "FFF2CF"},
    **{"orange": "C8620A", "teal": "0B8079", "purple": "7A4A9E"},
}


@dataclass(frozen=True)
class Marked:
    text: "Text"
    mark: Mark


Text: TypeAlias = str | Math | Marked | Sequence["Text"]


def pieces(text: Text, mark: Mark | None = None) -> Iterator[tuple[str | Math, Mark | None]]:
    """The strings and formulas of a text in order, each with its innermost mark."""
    if isinstance(text, Marked):
        yield from pieces(text.text, text.mark)
    elif isinstance(text, str | Math):
        yield text, mark
    else:
        for part in text:
            yield from pieces(part, mark)


def as_plain(text: Text) -> str:
    return "".join(p if isinstance(p, str) else plain(p) for p, _ in pieces(text))


BREAK = "\u200b"


def cleaned(text: str) -> str:
    """Composed, on one line, with control characters spelled out and very long words breakable."""

    def visible(letter: str) -> str:
        control = unicodedata.category(letter) in ("Cc", "Cs") or letter in "\ufffe\uffff"
        return code_point(letter) if control else letter

    text = re.sub(r"[ \t\r\n\f\v\x85\u2028\u2029]+", " ", unicodedata.normalize("NFC", text))
    text = text if text.isprintable() else "".join(map(visible, text))
    return re.sub(r"[^ ]{25,}", lambda word: BREAK.join(word[0]), text)


def unbroken(text: str) -> str:
    """Cleaned for a program that breaks long words by itself, so that they can be searched for."""
    return cleaned(text).replace(BREAK, "") or text[:1]


def code_point(letter: str) -> str:
    """What stands for a character that no font at hand has."""
    return f"[U+{ord(letter):04X}]"


def cited(source: str) -> str:
    """A citation that breaks only after its commas."""
    return ", ".join(x.replace(" ", "\xa0") if len(x) < 23 else x for x in source.split(", "))
