"""The notes of a case. Their images are only named here, and are read when a report needs them."""

import re
from dataclasses import dataclass
from pathlib import Path

from thrustline._base.units.numbers import quoted

from .mistakes import UNREAD, Mistakes
from .values import as_typed

_LONGEST = 20_000
# A blank line ends a paragraph, and so does the start of an item in a list.
_BETWEEN = re.compile(r"\n\s*\n|\n(?=\s*(?:[-–*•]|\(?\w{1,2}\)|\d{1,2}\.)\s)")


@dataclass(frozen=True)
class Note:
    paragraphs: list[str]
    image: str
    caption: str


def read_notes(given: object, mistakes: Mistakes) -> list[Note]:
    notes = []
    for number, table in enumerate(given if isinstance(given, list) else [given], start=1):
        key, before = f"notes[{number}]", len(mistakes.errors)
        table = {"text": table} if isinstance(table, str) and table != UNREAD else table
        its = mistakes.known(key, table, ("text", "image", "caption"), "key")
        for name, value in its.items():
            if not isinstance(value, str) or len(value) > _LONGEST:
                cause = f"must be text of at most {_LONGEST} characters, not {quoted(value)}"
                mistakes.add(f"{key}.{name}", cause)
        if len(mistakes.errors) > before:
            continue
        paragraphs = [x for x in map(as_typed, _BETWEEN.split(its.get("text", ""))) if x]
        note = Note(paragraphs, its.get("image", "").strip(), as_typed(its.get("caption", "")))
        if note.caption and not note.image:
            mistakes.add(f"{key}.caption", "needs an image; other words go under text")
        elif not (note.paragraphs or note.image):
            mistakes.add(key, "needs a text or an image")
        notes.append(note)
    return notes


def image_path(folder: Path, typed: str) -> Path:
    """A case that was written on Windows finds its images elsewhere too."""
    return folder / typed.replace("\\", "/")
