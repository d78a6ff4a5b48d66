"""C as text: an author's words that stay words, names that are free, and lines that fit."""

import re
import textwrap
from collections.abc import Iterable, Iterator

from thrustline._base.text import one_line

LINE_LENGTH = 100
KEYWORDS = frozenset(
    """alignas alignof asm auto bool break case char const constexpr continue default do double else
    enum extern false float for goto if inline int long nullptr register restrict return short
    signed sizeof static static_assert struct switch thread_local true typedef typeof typeof_unqual
    union unsigned void volatile while
    WIN32 WIN64 WINNT i386 linux mips pixel sparc sun unix vector""".split()  # noqa: SIM905
)  # the last are macros that some compilers define

_WORDS = re.compile(r'/\*.*?\*/|"(?:[^"\\]|\\.)*"', re.DOTALL)
_NAME = re.compile(r"(?<![\w.])(?<!->)[A-Za-z_]\w*")
# What follows a space at which a line may break, from the loosest to the tightest.
_JOINTS = (("?", ":"), ("|", "&"), ("<", ">", "==", "!="), ("+ ", "- "), ("* ", "/ "))


def words(text: str) -> str:
    """For a comment, which it can neither close nor open, and where it forms no trigraph."""
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", one_line(text))


def comment(text: str) -> list[str]:
    return [f"/* {words(text)} */"] if words(text) else []


def string(text: str) -> str:
    """A literal of its bytes in UTF-8, in several pieces if it is long."""
    pieces = textwrap.wrap(
        text, 76, drop_whitespace=False, replace_whitespace=False, expand_tabs=False
    )
    encoded = (piece.encode(errors="replace") for piece in pieces or [""])
    return " ".join('"' + "".join(map(_escaped, piece)) + '"' for piece in encoded)


def _escaped(byte: int) -> str:
    return "\\" * (chr(byte) in '"\\?') + chr(byte) if 32 <= byte < 127 else f"\\{byte:03o}"


def names_in(code: str) -> list[str]:
    """The identifiers in their order, but for the members of structures."""
    return list(dict.fromkeys(_NAME.findall(_WORDS.sub(" ", code))))


def renamed(code: str, names: dict[str, str]) -> str:
    return _NAME.sub(lambda found: names.get(found[0], found[0]), code)


def indented(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" if line else line for line in lines]


def braced(head: str, lines: Iterable[str]) -> list[str]:
    return [f"{head} {{".lstrip(), *indented(lines), "}"]


def laid_out(lines: Iterable[str]) -> str:
    text = "\n".join(part for line in lines for part in _broken(line))
    return re.sub(r"(?<=\n\n)\n+|(?<=\{\n)\n+", "", text).strip("\n")


def _broken(line: str) -> Iterator[str]:
    text = line.lstrip()
    margin = line.removesuffix(text)
    if len(line) <= LINE_LENGTH:
        yield line
    elif text.startswith("/*"):
        *first, last = textwrap.wrap(
            text.removesuffix(" */"), LINE_LENGTH - 3, initial_indent=margin,
            subsequent_indent=margin + " * ", break_long_words=False, break_on_hyphens=False,
        )  # fmt: skip
        yield from (*first, f"{last} */")
    else:
        start, joints, lead = 0, list(_joints(text)), margin
        while len(lead) + len(text) - start > LINE_LENGTH:
            room = LINE_LENGTH - len(lead)
            ahead = [joint for joint in joints if joint[1] > start]
            fitting = [joint for joint in ahead if joint[1] <= start + room] or ahead[:1]
            if not fitting:
                break
            late = [joint for joint in fitting if joint[1] > start + room // 3] or fitting
            cut = min(late, key=lambda joint: (joint[0], -joint[1]))[1]
            yield lead + text[start:cut]
            start, lead = cut + 1, margin + "    "
        yield lead + text[start:]


def _joints(text: str) -> Iterator[tuple[int, int]]:
    """How tight each is, and where."""
    outline, depth = _WORDS.sub(lambda found: '"' * len(found[0]), text), 0
    for found in re.finditer(r"[][(){} ]", outline):
        place = found.start()
        depth += (found[0] in "([{") - (found[0] in ")]}")
        if found[0] != " ":
            continue
        ranks = [n for n, signs in enumerate(_JOINTS, 1) if outline.startswith(signs, place + 1)]
        if outline[place - 1] in ",;" or outline[place - 1 : place + 2] == '" "':
            yield 10 * depth, place
        elif ranks:
            yield 10 * depth + ranks[0], place
