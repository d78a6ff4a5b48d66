"""Read the plain notation of symbols, such as `H_g`, `Delta x`, `Mbar_0` or `N_cr^true`."""

import re
from collections.abc import Sequence
from functools import cache

from .maths import (
    ACCENTS,
    COMMA,
    MINUS,
    THIN,
    Accent,
    Digits,
    Letters,
    Math,
    Scripts,
    Sign,
    Word,
    joined,
    row,
)

_NAMES = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "epsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
    "omicron",
    "pi",
    "rho",
    "varsigma",
    "sigma",
    "tau",
    "upsilon",
    "phi",
    "chi",
    "psi",
    "omega",
]
GREEK = {name: chr(ord("α") + number) for number, name in enumerate(_NAMES)}
GREEK |= {name.capitalize(): GREEK[name].upper() for name in _NAMES if name != "varsigma"}
GREEK |= {"varepsilon": "ε", "varphi": "φ", "vartheta": "ϑ", "lamda": "λ", "ell": "ℓ"}
PRIME = Sign("′")


def symbol(name: str, indices: Sequence[Math] = (), *, primes: int = 0) -> Math:
    """A symbol, with `indices` added to its subscript."""
    before, base, lower, upper = _parts(name)
    if lower[-1:] == tuple(indices[:1]) == (Letters("j"),):  # a load's symbol may hold its counter
        lower = lower[:-1]
    lower, upper = (*lower, *indices), (*[PRIME] * primes, *upper)
    if lower or upper:
        base = Scripts(
            base, joined(lower, COMMA) if lower else None, row(*upper) if upper else None
        )
    return row(*before, base)


@cache
def _parts(name: str) -> tuple[tuple[Math, ...], Math, tuple[Math, ...], tuple[Math, ...]]:
    first, space, rest = name.partition(" ")
    if space and rest.strip() and ("_" not in first or re.match(r"\S*[_^]", rest)):
        before, *others = _parts(rest.strip())
        gap = () if first in ("Delta", "delta", "Δ", "δ", "d") else (THIN,)
        return ((symbol(first), *gap, *before), *others)  # type: ignore[return-value]
    head, *scripts = re.split(r"([_^])", name.replace("'", ""))
    marked = [(mark, text) for mark, text in zip(scripts[::2], scripts[1::2], strict=True) if text]
    if numbered := re.fullmatch(r"(\D+)(\d+)", head):
        head, marked = numbered[1], [("_", numbered[2]), *marked]
    lower = tuple(_script(text) for mark, text in marked if mark == "_")
    upper = tuple(_script(text) for mark, text in marked if mark == "^")
    return (), _base(head), lower, (*[PRIME] * name.count("'"), *upper)


def _base(text: str) -> Math:
    for accent in ACCENTS:
        stem = text.removesuffix(accent)
        if stem != text and (0 < len(stem) <= 2 or stem in GREEK):
            return Accent(accent, _base(stem))
    if text in GREEK:
        return Letters(GREEK[text])
    if text[:1] in ("d", "E", "G") and text[1:] in GREEK:
        return Letters(text[0] + GREEK[text[1:]])
    if not text.isalpha():
        return _script(text)
    return Letters(text) if len(text) <= 2 or text.isupper() else Word(text)


def _script(text: str) -> Math:
    def piece(part: str) -> Math:
        if part.isdecimal():
            return Digits(part) if part.isascii() else Word(part)
        if part in ("cr", "el", "pl", "eq", "Ed", "Rd"):
            return Word(part)
        if part.isalpha():
            return _base(part)
        return {" ": THIN, "-": MINUS}.get(part) or (Sign(part) if part in ",=+" else Word(part))

    return row(*map(piece, re.findall(r"\d+|[^\W\d_]+|.", text)))
