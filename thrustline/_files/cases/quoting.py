"""The quoted text of a case file, put as TOML needs it to say what its author typed."""

import json
import re

# What word processors and web pages make of quotation marks, spaces and minus signs.
TYPESET = str.maketrans(
    dict.fromkeys("“”„«»", '"')
    | dict.fromkeys("‘’‚", "'")
    | dict.fromkeys("\u00a0\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\ufeff\x1a", "")
    | {"\u2212": "-"}
)
MOST_KEY_PARTS = 10

_ENDS = r"(?=[ \t\u00a0\u2009\u202f\u3000\u200b\ufeff\x1a]*+(?:[,.=#\]}]|$))"
# Each kind takes all that it has looked at, so that the time is linear in the text.
_PIECE = re.compile(
    r"(?P<kept>#.*|'''[\s\S]*?(?:'{3,5}|\Z)"
    r'|"""(?:[^\\]|\\[\s\S]?)*?(?:"{3,5}|\Z)'
    rf"|'[^'\n]*+'{_ENDS})"
    rf'|"(?P<basic>(?:[^"\\\n]|\\.)*+)"{_ENDS}'
    # Without "=", lest a missing line break or comma make two entries into one text.
    rf'|["“”„«»](?P<double>[^=\n]*?)["“”«»]{_ENDS}'
    rf"|['‘’‚](?P<single>[^=\n]*?)['‘’]{_ENDS}"
    r"""|(?P<open>["“”„«»'‘’‚].*)"""
    r"|[^\x00-\x19\x1b-\x7f]",
    re.MULTILINE,
)
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|.)")
_PATH = re.compile(r"\b[A-Za-z]:\\|^\.{1,2}\\|^\\\\|\.py\s*$")


def mended(text: str) -> tuple[str, list[tuple[int, str]]]:
    """The text with plain quotation marks and with backslashes as typed, and warnings by line."""
    doubts: dict[str, int] = {}

    def mend(piece: re.Match[str]) -> str:
        if piece["kept"] or piece["open"]:
            return piece[0]
        if piece.lastgroup is None:
            return piece[0].translate(TYPESET)
        content = piece[piece.lastgroup]
        if piece["basic"] is None or _backslashes_meant(content):
            return json.dumps(content, ensure_ascii=False)
        for escape in _ESCAPE.finditer(content):
            if escape[1] in "nrt" and content[escape.end() : escape.end() + 1].islower():
                doubts.setdefault(escape[0], piece.start())
        return piece[0]

    return _PIECE.sub(mend, text), [
        (
            text.count("\n", 0, start) + 1,
            f"{escape} in double quotes is read as a space: to keep it, use single quotes",
        )
        for escape, start in doubts.items()
    ]


def line_of_long_key(text: str) -> int | None:
    """Where a key has too many dotted parts. Parsing takes memory by the square of their count."""

    def blank(piece: re.Match[str]) -> str:
        return piece[0] if piece["open"] else "s" + "\n" * piece[0].count("\n")

    bare = _PIECE.sub(blank, text)
    found = re.search(rf"(?:\.[^.,=\n]*+){{{MOST_KEY_PARTS}}}", bare)
    return bare.count("\n", 0, found.start()) + 1 if found else None


def _backslashes_meant(content: str) -> bool:
    """Whether TOML's escapes make no sense of the text, as in a Windows path."""
    escapes = {escape for escape in _ESCAPE.findall(content) if len(escape) == 1} - set('\\"')
    return bool(escapes - set("nrt") or (escapes and _PATH.search(content)))
