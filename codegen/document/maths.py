"""Typeset mathematics as a tree that knows no typesetter."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

RELATIONS = frozenset("=≠<>≤≥≈")
ADDITIONS = frozenset("+−±")


class Math:
    """A piece of a formula."""


@dataclass(frozen=True)
class Letters(Math):
    """Italic letters, Latin or Greek."""

    text: str


@dataclass(frozen=True)
class Digits(Math):
    """A number without sign or exponent. A space in it groups thousands."""

    text: str


@dataclass(frozen=True)
class Word(Math):
    """Upright text: a function's name, a label or a unit."""

    text: str


@dataclass(frozen=True)
class Sign(Math):
    """An operator, a relation, a punctuation mark or another single symbol."""

    text: str


@dataclass(frozen=True)
class Gap(Math):
    em: float


@dataclass(frozen=True)
class Row(Math):
    items: tuple[Math, ...]


@dataclass(frozen=True)
class Fraction(Math):
    above: Math
    below: Math


@dataclass(frozen=True)
class Scripts(Math):
    base: Math
    lower: Math | None = None
    upper: Math | None = None


@dataclass(frozen=True)
class Fenced(Math):
    """`body` between a pair of brackets that grow with it."""

    body: Math
    pair: Literal["()", "[]", "||", "⌊⌋", "⌈⌉", "⟨⟩"] = "()"


@dataclass(frozen=True)
class Bracket(Math):
    """One half of a pair whose other half may stand on another line."""

    text: str
    tall: bool
    opens: bool


@dataclass(frozen=True)
class Radical(Math):
    body: Math


@dataclass(frozen=True)
class Accent(Math):
    kind: str  # bar, hat, tilde, dot or ddot
    base: Math


@dataclass(frozen=True)
class Big(Math):
    """A sum, an integral, or `max` or `min` over a range, without its term."""

    sign: str
    lower: Math | None = None
    upper: Math | None = None


@dataclass(frozen=True)
class Cases(Math):
    """Values, each with the words that say where it holds."""

    branches: tuple[tuple[Math, Math], ...]


@dataclass(frozen=True)
class Matrix(Math):
    """Rows of centred cells, in square brackets."""

    rows: tuple[tuple[Math, ...], ...]


@dataclass(frozen=True)
class Strong(Math):
    """A result, set off from the working."""

    body: Math


@dataclass(frozen=True)
class Phantom(Math):
    """A blank as wide as `body`."""

    body: Math


THIN, SPACE, QUAD = Gap(0.17), Gap(0.33), Gap(1)
PLUS, MINUS, TIMES, EQUALS, COMMA, SEMICOLON, DOTS = map(Sign, "+−·=,;⋯")


def row(*items: Math) -> Math:
    """The items side by side, with inner rows opened."""
    flat = tuple(part for item in items for part in items_of(item))
    return flat[0] if len(flat) == 1 else Row(flat)


def matrix(rows: Iterable[Iterable[Math]]) -> Math:
    return Matrix(tuple(map(tuple, rows)))


def items_of(math: Math) -> tuple[Math, ...]:
    return math.items if isinstance(math, Row) else (math,)


def joined(items: Iterable[Math], *between: Math) -> Math:
    return row(*[part for item in items for part in (*between, item)][len(between) :])


def words(text: str) -> Math:
    """Words between two formulas, such as "if"."""
    return row(SPACE, Word(text), SPACE)


def aired(math: Math) -> Math:
    """For `plain`: with room around each sum's signs and after a large one, but not in scripts."""
    match math:
        case Row(items):
            found: list[Math] = []
            for before, item in zip((EQUALS, *items), items, strict=False):
                binary = item in (PLUS, MINUS) and not isinstance(before, Sign | Gap | Big)
                after = binary or item == COMMA or isinstance(item, Big)
                found += [*[SPACE] * binary, aired(item), *[SPACE] * after]
            return Row(tuple(found))
        case Fraction(above, below):
            return Fraction(aired(above), aired(below))
        case Fenced(body) | Radical(body):
            return replace(math, body=aired(body))
        case Scripts(base, lower, Sign("′") as prime):
            return Scripts(Row((aired(base), prime)), lower)
        case Scripts(base):
            return replace(math, base=aired(base))
        case Cases(branches):
            return Cases(tuple((aired(value), aired(where)) for value, where in branches))
    return math


def plain(math: Math) -> str:
    """One line of plain text, for where nothing can be typeset."""

    def grouped(part: Math) -> str:
        return f"({plain(part)})" if isinstance(part, Row | Fraction) else plain(part)

    match math:
        case Sign(text) if text in RELATIONS:
            return f" {text} "
        case Letters(text) | Digits(text) | Word(text) | Sign(text) | Bracket(text):
            return text
        case Row(items):
            return "".join(map(plain, items))
        case Fraction(above, below):
            return f"{grouped(above)}/{grouped(below)}"
        case Scripts(_, lower, upper) | Big(_, lower, upper):
            base = math.sign if isinstance(math, Big) else plain(math.base)
            scripts = (mark + grouped(s) for mark, s in (("_", lower), ("^", upper)) if s)
            return base + "".join(scripts)
        case Fenced(body, pair):
            return pair[0] + plain(body) + pair[1]
        case Radical(body):
            return "√" + grouped(body)
        case Accent(kind, base):
            return plain(base) + ACCENTS[kind]
        case Cases(branches):
            return "{" + "; ".join(f"{plain(a)} {plain(b)}" for a, b in branches) + "}"
        case Matrix(rows):
            return "[" + "; ".join(", ".join(map(plain, cells)) for cells in rows) + "]"
        case Strong(body):
            return plain(body)
    return " "


ACCENTS = {"bar": "\u0304", "hat": "\u0302", "tilde": "\u0303", "ddot": "\u0308", "dot": "\u0307"}
