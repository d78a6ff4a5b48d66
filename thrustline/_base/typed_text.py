"""Reading users' text files, and the names in them, however they were saved and typed."""

import codecs
import re
from collections.abc import Iterable
from pathlib import Path
from unicodedata import normalize

from .errors import InputError
from .text import suggest

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def unreadable(path: Path, error: Exception) -> InputError:
    return InputError(f"{path}: cannot read the file: {getattr(error, 'strerror', '') or error}")


def too_large(path: Path, limit: int) -> InputError:
    return InputError(f"{path}: the file is larger than the limit of {limit // 10**6} MB")


def read_bytes(path: Path, limit: int) -> bytes:
    """The whole of a file, which is refused if it has more than `limit` bytes."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    if len(data) > limit:
        raise too_large(path, limit)
    return data


def encoding_of(chunks: Iterable[bytes]) -> str:
    """What a file's mark or zero bytes show; or else UTF-8 if it is that, and code page 1252."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for number, chunk in enumerate(chunks):
            if number == 0 and (marked := _marked(chunk[:400])):
                return marked
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def doubt_about(encoding: str, data: bytes) -> str:
    """A warning if text that was taken for code page 1252 is unlike any Western language."""
    if encoding == "cp1252" and re.search(
        rb"[\xc0-\xff]{3}|[\xc2\xc3][\x80-\xbf]|[\x80-\xff]{4}", data
    ):
        return (
            "is not UTF-8 and was read as code page 1252, which may garble text: save it as UTF-8"
        )
    return ""


def _marked(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def folded(name: str) -> str:
    """A name without the differences of letter case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_\-\u200b\ufeff]+", "_", normalize("NFKC", name).casefold()).strip("_")


def matching(name: str, known: Iterable[str]) -> str | None:
    """The known name that was meant: the very one, or the only one that is spelled like it."""
    names = list(known)
    if name.strip() in names:
        return name.strip()
    alike = [other for other in names if folded(other) == folded(name)]
    return alike[0] if len(alike) == 1 else None


def one_of(name: str, known: Iterable[str], noun: str) -> str:
    """The known name that was meant, or an error that offers the nearest."""
    names = list(known)
    found = matching(name, names)
    if found is None:
        raise InputError(f"no such {noun}. {suggest(folded(name[:100]), names)}")
    return found


def printable(text: str) -> str:
    """Users' text without the control characters that would act on a terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)
