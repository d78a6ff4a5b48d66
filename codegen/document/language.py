"""The language and the decimal mark of the document that is being made.

They hold only inside `speaking`, and only in its thread. Elsewhere all is English, with a point.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class Voice:
    """`sentences` is None for English. `missing` collects those that it was asked for in vain."""

    tag: str = "en"
    sentences: Mapping[str, str] | None = None
    comma: bool = False
    missing: dict[str, None] = field(default_factory=dict)

    @property
    def is_default(self) -> bool:
        return self.sentences is None and not self.comma


_ENGLISH = Voice()
_VOICE = ContextVar("voice", default=_ENGLISH)


@contextmanager
def speaking(own: Voice) -> Iterator[None]:
    token = _VOICE.set(own)
    try:
        yield
    finally:
        _VOICE.reset(token)


def voice() -> Voice:
    return _VOICE.get()


def has_words(sentence: str) -> bool:
    return any(map(str.isalpha, PLACEHOLDER.sub("", sentence)))


def translated(sentence: str) -> str:
    """With its placeholders, and with the spaces around it, which are no part of its key."""
    its, key = voice(), sentence.strip()
    if its.sentences is None or not has_words(key):
        return sentence
    if key not in its.sentences:
        its.missing[key] = None
    return sentence.replace(key, its.sentences.get(key, key))


def say(sentence: str, /, **parts: object) -> str:
    """One of our own sentences, with each `{name}` filled in. The parts stay as they are."""
    return PLACEHOLDER.sub(lambda found: str(parts[found[1]]), translated(sentence))


def sayable(sentence: str, *others: str) -> str:
    """Marks sentences for the catalogue that reach `say` by way of a variable."""
    return sentence


def numeral(text: str) -> str:
    """Numbers that we wrote as text, with the document's decimal mark."""
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text) if voice().comma else text


def separator() -> str:
    """What stands between listed numbers."""
    return "; " if voice().comma else ", "
