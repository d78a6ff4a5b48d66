"""Breaking long lines of Python: at the loosest joints first, and then inside brackets."""

import re
import textwrap
from collections.abc import Iterable, Iterator

from .text import LINE_LENGTH

_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')
_STRINGS = re.compile(f"{_STRING.pattern}( {_STRING.pattern})*")
_BRACKET = re.compile(r"([][(){}])")
# The spaces at which a line may break, from the loosest to the tightest.
_JOINTS = (
    " (?=for )",
    "(?<=,) ",
    " (?=[|&] )",
    " (?=[<>=!]=? )",
    " (?=[-+] )",
    " (?=[*/] )",
    '(?<=") (?=")',
    r" (?=\*\* )",
)
_ASSIGNED = re.compile(r"return |.*? \|?= ")


def laid_out(lines: Iterable[str]) -> str:
    text = "\n".join(_mended(part) for line in lines for part in _statement(line))
    return re.sub(r"\n{3,}", "\n\n", text)


def _mended(line: str) -> str:
    """Pieces of a string that came to lie on one line, joined again."""
    if '" "' not in line or line.lstrip().startswith("#"):
        return line
    return _STRINGS.sub(
        lambda run: '"' + "".join(x[1:-1] for x in _STRING.findall(run[0])) + '"', line
    )


def _statement(line: str) -> list[str]:
    text = line.lstrip()
    margin = line.removesuffix(text)
    if len(_mended(line)) <= LINE_LENGTH:
        return [line]
    if text.startswith("# "):
        words = textwrap.wrap(text[2:], LINE_LENGTH - len(margin) - 2, break_on_hyphens=False)
        return [f"{margin}# {part}" for part in words]
    head = _ASSIGNED.match(_outline(text))
    if head and (len(_pieces(text[head.end() :])) > 1 or text[-1] not in ")]}"):
        text = f"{text[: head.end()]}({text[head.end() :]})"
    return _opened(text, margin)


def _outline(text: str) -> str:
    """The text with all that lies in strings and brackets blotted out."""
    outline, depth = [], 0
    for run in _BRACKET.split(_STRING.sub(lambda found: '"' * len(found[0]), text)):
        depth -= run in (")", "]", "}")
        outline.append("\0" * len(run) if depth else run)
        depth += run in ("(", "[", "{")
    return "".join(outline)


def _pieces(text: str) -> list[str]:
    outline = _outline(text)
    for joint in _JOINTS:
        if cuts := [found.start() for found in re.finditer(joint, outline)]:
            return [text[a + 1 : b] for a, b in zip([-1, *cuts], [*cuts, None], strict=True)]
    return [text]


def _filled(text: str, margin: str) -> Iterator[str]:
    """What stands inside brackets, with as many pieces on each line as fit."""
    pieces, line = _pieces(text), ""
    for piece in pieces:
        if line and len(_mended(f"{margin}{line} {piece}")) > LINE_LENGTH:
            yield margin + line
            line = ""
        if len(_mended(margin + piece)) <= LINE_LENGTH:
            line = f"{line} {piece}".lstrip()
        else:
            yield from _filled(piece, margin) if len(pieces) > 1 else _opened(piece, margin)
    if line:
        yield margin + line


def _opened(text: str, margin: str) -> list[str]:
    """The longest pair of brackets opened, and then others while a line is too long."""
    inside = max(re.finditer("\0+", _outline(text)), key=lambda x: len(x[0]), default=None)
    if inside is None or len(margin + text) <= LINE_LENGTH:
        return [margin + text]
    head, body, tail = text[: inside.start() - 1], text[slice(*inside.span())], text[inside.end() :]
    *before, opening = _opened(head + " ", margin)
    closing, *after = _opened(" " + tail[1:], margin)
    return [
        *before,
        opening[:-1] + text[inside.start() - 1],
        *_filled(body, margin + "    "),
        margin + tail[0] + closing[len(margin) + 1 :],
        *after,
    ]
