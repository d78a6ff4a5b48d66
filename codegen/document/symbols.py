"""Read the plain notation of symbols, such as `H_g`, `Delta x`, `Mbar_0` or `N_cr^true`."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

from . import maths as m
from .language import voice
from .maths import Math

_TEX_NAMES = {"λ": "lambda", "ς": "varsigma"}  # where Unicode has another
GREEK = {
    _TEX_NAMES.get(letter) or unicodedata.name(letter).split()[-1].lower(): letter
    for letter in "αβγδεζηθικλμνξοπρςστυφχψω"
}
GREEK |= {name.capitalize(): letter.upper() for name, letter in GREEK.items() if letter != "ς"}
GREEK |= {"varepsilon": "ε", "varphi": "φ", "vartheta": "ϑ", "lamda": "λ", "ell": "ℓ"}
PRIME = m.Sign("′")


def symbol(name: str, indices: Sequence[Math] = (), *, primes: int = 0) -> Math:
    """A symbol, with `indices` added to its subscript."""
    before, base, lower, upper = _parts(name)
    if lower[-1:] == tuple(indices[:1]) == (m.Letters("j"),):
        lower = lower[:-1]  # a load's symbol may hold its counter
    if indices[1:] and voice().comma:
        indices = [m.joined(indices, m.SEMICOLON)]
    lower, upper = (*lower, *indices), (*[PRIME] * primes, *upper)
    if lower or upper:
        below = m.joined(lower, m.COMMA) if lower else None
        base = m.Scripts(base, below, m.row(*upper) if upper else None)
    return m.row(*before, base)


@cache
def _parts(name: str) -> tuple[tuple[Math, ...], Math, tuple[Math, ...], tuple[Math, ...]]:
    if "/" in name and all(sides := [side.strip() for side in name.split("/")]):
        return (), m.Fenced(m.joined(map(symbol, sides), m.Word("/"))), (), ()  # a ratio in a table
    first, space, rest = name.partition(" ")
    if space and rest.strip() and ("_" not in first or re.match(r"\S*[_^]", rest)):
        before, *others = _parts(rest.strip())
        gap = () if first in ("Delta", "delta", "Δ", "δ", "d") else (m.THIN,)
        return ((symbol(first), *gap, *before), *others)  # type: ignore[return-value]
    head, *scripts = re.split(r"([_^])", name.replace("'", ""))
    marked = [(mark, text) for mark, text in zip(scripts[::2], scripts[1::2], strict=True) if text]
    if numbered := re.fullmatch(r"(\D+)(\d+)", head):
        head, marked = numbered[1], [("_", numbered[2]), *marked]
    lower = tuple(_script(text) for mark, text in marked if mark == "_")
    upper = tuple(_script(text) for mark, text in marked if mark == "^")
    return (), _base(head), lower, (*[PRIME] * name.count("'"), *upper)


def _base(text: str) -> Math:
    for accent in m.ACCENTS:
        stem = text.removesuffix(accent)
        if stem != text and (0 < len(stem) <= 2 or stem in GREEK):
            return m.Accent(accent, _base(stem))
    if text in GREEK:
        return m.Letters(GREEK[text])
    if text[:1] in ("d", "E", "G") and text[1:] in GREEK:
        return m.Letters(text[0] + GREEK[text[1:]])
    if not text.isalpha():
        return _script(text)
    return m.Letters(text) if len(text) <= 2 or text.isupper() else m.Word(text)


def _script(text: str) -> Math:
    def piece(part: str) -> Math:
        if part.isdecimal():
            return m.Digits(part) if part.isascii() else m.Word(part)
        if part in ("cr", "el", "pl", "eq", "Ed", "Rd"):
            return m.Word(part)
        if part.isalpha():
            return _base(part)
        if part in ",=+":
            return m.Sign(part)
        return {" ": m.THIN, "-": m.MINUS}.get(part, m.Word(part))

    return m.row(*map(piece, re.findall(r"\d+|[^\W\d_]+|.", text)))
